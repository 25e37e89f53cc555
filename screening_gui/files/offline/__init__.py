"""Batches that are carried to an offline simulator, and the results that come back."""
