"""The corners that the check adds, and the effects from end to end that they give."""
