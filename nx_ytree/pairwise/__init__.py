"""Runs any metric on many pairs of rankings.

A metric provides a `Measure` (in `measure`), which encodes rankings and chooses a `Kernel` (in
`kernel`) to compare them. The modules `matrix`, `paired`, `neighbours`, `k_medoids` and
`assessment` use only those two interfaces.
"""
