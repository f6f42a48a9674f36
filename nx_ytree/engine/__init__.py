"""Turns checked rankings into numbers, picks a kernel, and runs it on many pairs."""
