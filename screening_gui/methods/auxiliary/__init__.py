"""Studies that come before or after a screening: the pilot, confirmation and metamodels."""
