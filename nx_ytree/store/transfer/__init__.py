"""The export file, which moves data between stores."""
