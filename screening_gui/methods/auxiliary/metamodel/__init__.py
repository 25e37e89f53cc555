"""A fast stand-in for the simulator over its important factors, after Alam et al. (2004)."""
