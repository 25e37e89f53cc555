"""A model in the FMI standard, versions 2 and 3, run through fmpy."""
