"""Finds a consensus, and tries to prove it optimal. Needs the `fast` extra."""
