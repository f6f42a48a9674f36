"""Trees, profiles and links to rows, and back."""
