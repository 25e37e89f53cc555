"""Step 4: the screening as it happens."""
