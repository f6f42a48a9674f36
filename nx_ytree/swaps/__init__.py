"""The swap distance: the least total cost of swaps that turn one ranking into another.

Two rankings give a permutation of the tree's nodes. Picture a *token* on each node v that must
reach its *goal*, the image of v. The path from v to its goal is an *arc*. A swap exchanges the
tokens of two nodes, and costs the length of the path between them. The *displacement* D is the
total length of the arcs. No swaps cost less than D/2, and what they cost beyond that is their
*excess*. docs/theory.md has the proofs.

Start at `solvers`, which chooses the method for each class of tree.

- Paths and Y-trees: `y_tree` (the distance) and `star_sorting` (the swaps).
- Stars with more branches: `star` (the bounds), with `star_sweep`, `star_pairing` and
  `star_sorting`.
- Other trees: `lower_bound`, `upper_bound`, and `search`, which `pair_search` drives.
- One pair of rankings: `pair` and `long_pair`.
- Many rankings: `matrix`, with the kernels in `y_matrix` and `tree_matrix`; and `consensus`.

All lengths are exact integers. The sweep, the bounds and the search run both as plain Python and
compiled by Numba, from the same source. So they keep to Numba's subset of Python, and only add,
subtract and compare lengths, which are integers of several limbs when compiled. They use `depth[0]`
or `length[0]` as zero, because it has the right type in both cases.
"""
