"""Test models with known answers."""
