"""Plots of what the stored runs show. Each draws the subject that its view carries."""
