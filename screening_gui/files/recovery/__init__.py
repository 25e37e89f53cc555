"""Saves what can be read of a damaged study file."""
