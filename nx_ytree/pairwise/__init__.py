"""Runs any metric on many pairs of rankings.

A metric provides a `Measure` (in `measure`), which encodes rankings and chooses a `Kernel` (in
`kernel`) to compare them. The modules `matrix`, `paired`, `neighbours` and `k_medoids` use only
those two interfaces.
"""
