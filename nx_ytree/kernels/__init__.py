"""Internal: the mathematics on integers and arrays, with no labels and no graphs."""
