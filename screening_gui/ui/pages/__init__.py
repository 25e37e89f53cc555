"""The start page, and one package for each of the five steps."""
