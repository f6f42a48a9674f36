"""Read and write files of trees.

Reading has three steps: `formats` picks a reader, the reader collects nodes and edges in a
`listing.Listing`, and `checked_tree` checks that they form a tree. The package `table` is the
reader for tables of every kind.
"""
