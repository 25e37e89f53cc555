"""Step 5: the answer, and what to do with it."""
