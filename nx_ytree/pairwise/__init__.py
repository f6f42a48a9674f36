"""Runs any metric on many pairs of rankings: matrices, neighbours and k-medoids."""
