"""Tables of rankings: `reader` finds the header, and `layout` what the columns mean."""
