"""A small made-up sample: a tree of seven drinks, and twelve rankings of them."""
