"""Coming by a study file, and handing one on: new, opened, recovered or in a bundle."""
