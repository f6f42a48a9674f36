"""SIMD kernels for matrices of swap distances on a path or a Y-tree.

The distance is half the displacement (D/2) plus the excess, which the sweep finds.
`swaps/y_tree.py` computes both for one pair, and docs/theory.md defines the terms. These kernels
compare one ranking with many others at once, with one SIMD lane for each of the others.

- `tiles` has the entry points. Read it first.
- `tables` describes the tree, with its lengths split into limbs.
- `sums` computes D/2, and writes the results.
- `memo` adds the excess on a small tree, and `sweep` adds it on a tree of any size.

As in `swaps/y_tree.py`, the centre is node 0, and the branches a, b and c are the ranges of nodes
`a0:b0`, `b0:c0` and `c0:stop`, each numbered outwards. A ranking is a row of nodes, and each of its
columns is a *place*.
"""
