"""The mathematics, on integers and arrays only. docs/theory.md has the proofs.

`y_distance`, `span` and the bounds run as they are, and `compiled` hands the same functions to
Numba. So they keep to its subset of Python, and only add, subtract and compare lengths.
`depth[0]` is their zero, as it has the right type on both routes.
"""
