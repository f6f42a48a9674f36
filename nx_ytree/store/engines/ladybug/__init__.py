"""The embedded engine, which keeps a store in one LadybugDB file."""
