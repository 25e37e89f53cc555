"""The fits that explain a response: curves where runs lie inside the ranges, else lines."""
