"""The effects from end to end: random corners, a cross-fitted predictor and its scores."""
