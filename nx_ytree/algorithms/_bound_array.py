"""Pickles of release 0.1.0 name this module."""

from nx_ytree.engine import labelled as labelled
