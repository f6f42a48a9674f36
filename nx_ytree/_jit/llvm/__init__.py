"""Machine code written by hand. Only this package leans on Numba's internals.

It is imported when a kernel that needs it is first called, so a failure here can be survived.
"""
