"""Files of rankings."""
