"""The check inside the ranges: random points, a surrogate, and bounds on each total variance."""
