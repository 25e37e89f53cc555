"""The published methods that split groups of factors."""
