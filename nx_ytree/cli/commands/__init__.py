"""The commands. Each has its own module, whose `register(subparsers)` adds it to the parser."""
