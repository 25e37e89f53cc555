"""The tabs that show what the stored runs can tell."""
