"""What NetworkX's entry points load. Importing this package imports nothing else."""
