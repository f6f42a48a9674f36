"""Reads the inputs of commands. Each module defines the flags for the input that it reads."""
