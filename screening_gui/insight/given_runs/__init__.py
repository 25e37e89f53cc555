"""Ranks the factors of a table of runs, with no simulator and no error rate."""
