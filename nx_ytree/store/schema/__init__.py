"""The stored format: its tables, its catalogue, and the encoding of values."""
