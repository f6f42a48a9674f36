"""Trees from what users have."""
