"""Arithmetic over factors, and the constraints that it states between them."""
