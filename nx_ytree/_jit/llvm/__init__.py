"""The LLVM code of the intrinsics. This is the only package that depends on Numba's internals.

A module here is imported when an entry point that needs it is first called. If a release of Numba
breaks it, that entry point uses its fallback.
"""
