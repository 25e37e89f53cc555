"""Lists of factors in the files that users bring."""
