"""The swap distance: for one pair, and as a `Measure` of many."""
