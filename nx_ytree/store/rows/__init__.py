"""Conversion of trees, profiles, links and clusters to database rows, and back.

Encoding validates the data, so that bad input raises an error before anything is written.
"""
