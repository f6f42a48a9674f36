"""Kernels that Numba compiles. Importing any module here needs the `fast` extra."""
