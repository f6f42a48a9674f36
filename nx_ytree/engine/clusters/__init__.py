"""Weighted k-medoids, and the silhouette. Needs the `fast` extra."""
