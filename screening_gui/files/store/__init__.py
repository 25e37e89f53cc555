"""The study file: its database, its runs and its screenings."""
