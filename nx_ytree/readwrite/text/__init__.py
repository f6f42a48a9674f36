"""From bytes to text, tables, numbers and labels, and back."""
