"""The NetworkX backend "ytree". `import networkx` loads this file, so it imports nothing."""
