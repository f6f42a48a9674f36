"""What all file formats share: decoding, delimited tables, numbers, labels and safe output."""
