"""Morris's method of elementary effects."""
