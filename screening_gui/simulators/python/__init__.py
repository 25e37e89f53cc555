"""A simulator that is a Python function."""
