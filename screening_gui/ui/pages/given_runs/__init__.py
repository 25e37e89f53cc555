"""Runs that the user already has: analysed alone, or brought into a study."""
