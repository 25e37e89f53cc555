"""Frozen, validated values: what a study asks and what it found."""
