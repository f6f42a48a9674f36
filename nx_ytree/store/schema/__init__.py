"""What a store holds, in each version of its format."""
