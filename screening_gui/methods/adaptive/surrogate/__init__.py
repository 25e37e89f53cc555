"""A sparse polynomial chaos that predicts new runs. A poor one costs runs, never validity."""
