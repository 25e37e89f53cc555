"""From runs that a screening did not draw to what its method may learn from."""
