"""Just-in-time compilation with Numba, and the SIMD vectors and wide integers that it lacks."""
