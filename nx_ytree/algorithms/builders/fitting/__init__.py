"""The numerical work of fitting a tree to distances. Its modules import NumPy."""
