"""Step 2: the factor table."""
