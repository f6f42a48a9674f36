"""The numerical methods that fit a tree to distances. These modules import NumPy.

`matrices` and `correlation` produce a distance matrix. `fit` then chooses a method from `joining`
or `branches`, each of which returns a `Skeleton`, and measures how well the result fits.
"""
