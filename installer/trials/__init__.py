"""Install what was built as a user would, and use it."""
