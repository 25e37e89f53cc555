"""Adaptive screening: random runs, a cross-fitted predictor, and unbiased scores."""

from screening_gui.methods.adaptive.forecast import Forecast, expected_runs
from screening_gui.methods.adaptive.procedure import ADAPTIVE
from screening_gui.methods.adaptive.settings import AdaptiveSettings, check_cap
from screening_gui.methods.adaptive.verdicts import reclassify

__all__ = ["ADAPTIVE", "AdaptiveSettings", "Forecast", "check_cap", "expected_runs", "reclassify"]
