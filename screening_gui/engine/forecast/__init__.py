"""How many runs a screening will take, as a range. Nothing here is stored with a result."""
