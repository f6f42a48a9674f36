"""Frozen value classes. Import the public ones from `nx_ytree`."""
