"""Just-in-time compilation with Numba, and the SIMD vectors and wide integers that Numba lacks.

- `entry_point` marks a function that Python calls and that is compiled on first use.
- `decorators` marks the functions that an entry point calls.
- `compiler` gives these functions to Numba, and manages the cache on disk.
- `limbs` and `simd` declare wide integers and SIMD vectors, and `llvm/` implements them.
"""
