"""Two-level factorial designs, fixed and sequential."""
