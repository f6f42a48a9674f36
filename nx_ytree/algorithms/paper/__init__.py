"""The algorithms of the paper, as published. Import them from `nx_ytree.paper`."""
