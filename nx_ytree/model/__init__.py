"""Immutable value classes, and the validation that turns a caller's input into them.

Import the public classes from `nx_ytree`. Inside the package, a tree is a `NumberedTree` (from
`tree.as_tree`) and a collection of rankings is a `CodedProfile` (from `validation.as_profile`).
"""
