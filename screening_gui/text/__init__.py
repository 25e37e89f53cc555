"""Decoding and numerals, for every reader and writer of text."""
