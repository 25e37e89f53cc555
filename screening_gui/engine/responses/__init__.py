"""What the driver makes of outputs: which responses, on what grid, and with what remarks."""
