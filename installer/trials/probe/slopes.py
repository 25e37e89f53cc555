SLOPES = (0, 3)
