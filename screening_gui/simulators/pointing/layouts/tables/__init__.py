"""Rows and columns: between delimiters, between blanks, or in fixed fields."""
