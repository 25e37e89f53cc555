"""Step 1: connect the simulator and try it."""
