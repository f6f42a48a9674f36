"""Formats the results of commands, and prints them or writes them to files."""
