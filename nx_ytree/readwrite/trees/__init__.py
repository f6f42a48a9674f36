"""Read and write files of trees.

Reading has three steps: `formats` picks a reader, the reader collects nodes and edges in a
`listing.Listing`, and `validation` checks that they form a tree. A step that cannot go on without
the user raises a `doubts.Doubt`. The package `table` is the reader for tables of every kind.
"""
