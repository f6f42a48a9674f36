"""The public functions, one topic a file. Import them from `nx_ytree`."""
