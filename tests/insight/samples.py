"""Samples and findings made by hand, from models whose shapes are known."""

from dataclasses import replace

import numpy as np

from screening_gui.insight.fits.curved import Curves
from screening_gui.insight.sample import Sample
from screening_gui.report.columns import View
from screening_gui.study.factor import Factor
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.space import Space

ISHIGAMI = [Factor(f"x{number}", -np.pi, np.pi) for number in range(1, 7)]


def ishigami(x):
    return np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2


def sample_of(space, coded, y):
    corners = np.zeros((0, (len(space) + 7) // 8), np.uint8)
    return Sample(space, coded.astype(np.float32), corners, {"y": y}, np.isnan(y))


def found_with(important, units):
    found = Findings.unknown("y", units)
    verdicts = np.where(np.arange(units) < important, Verdict.IMPORTANT, Verdict.UNIMPORTANT)
    return replace(found, verdicts=verdicts.astype(np.int8))


def explained(factors, model, important, *, runs=100, noise=0.0, seed=0, unit="", chance=False):
    """The first `important` factors matter. `model` takes real values."""
    space, rng = Space(factors), np.random.default_rng(seed)
    coded = space.draw(rng.random((runs, len(space))))
    y = model(space.numeric(coded)) + noise * rng.standard_normal(runs)
    y = (rng.random(runs) < y).astype(float) if chance else y
    found = found_with(important, len(space))
    view = View(space.units, found, unit, (), chance, unit)
    return view, Curves(sample_of(space, coded, y), found, lambda: None, chance=chance)
