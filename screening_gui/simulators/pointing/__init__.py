"""Coupling by mouse: a number in an input becomes a factor, and one in an output a response."""
