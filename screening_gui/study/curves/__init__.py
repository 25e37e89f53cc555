"""Curves: the value itself, a run's outputs that hold some, and their summaries as responses."""

from screening_gui.study.curves.curve import MAX_POINTS, SUMMARIES, Curve, CurveError, common_grid

__all__ = ["MAX_POINTS", "SUMMARIES", "Curve", "CurveError", "common_grid"]
