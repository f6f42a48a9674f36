"""The database engines, behind one protocol."""
