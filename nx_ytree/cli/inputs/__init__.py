"""What commands read. Each kind of input keeps its flags beside the code that reads it."""
