"""Ways to turn factor values and a seed into responses."""
