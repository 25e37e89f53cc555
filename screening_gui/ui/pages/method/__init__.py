"""Step 3: the wizard that chooses a method and its settings."""
