"""What can be worked out from a result and its stored runs. Nothing here runs the simulator."""
