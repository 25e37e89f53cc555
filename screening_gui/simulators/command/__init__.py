"""A simulator that is a program, started once for each run."""
