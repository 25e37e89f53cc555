"""The main window, the open study and the work that they start."""
