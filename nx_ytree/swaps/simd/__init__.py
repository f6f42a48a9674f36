"""SIMD kernels for matrices of swap distances on a path or a Y-tree."""
