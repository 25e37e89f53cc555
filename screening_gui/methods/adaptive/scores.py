"""Unbiased estimates of effects, from runs and their held-out residuals.

Run i scores a term t, a factor or a product of two, with 2·(b_t + t_i·r_i). Here b_t is the term's
exact coefficient in a predictor that never saw run i, and r_i is that predictor's residual.
"""

import numpy as np

from screening_gui.study.space import Floats, Ints


def mean_scores(
    terms: Floats, coefficients: Floats, residuals: Floats, fold: Ints, unseen: float
) -> tuple[Floats, Floats]:
    """Each term's mean score and its standard error.

    `terms` is (runs, terms) of ±1 and `coefficients` is (folds, terms). `unseen` joins the sum of
    squares, for the large residuals that a short sample tends to lack.
    """
    runs = len(residuals)
    member = fold == np.arange(len(coefficients))[:, None]
    sizes = member.sum(axis=1)
    corrections = (member * residuals) @ terms
    centre = sizes @ coefficients / runs
    offsets = coefficients - centre
    correction = corrections.sum(axis=0) / runs
    squares = (
        residuals @ residuals
        + sizes @ offsets**2
        + 2 * (offsets * corrections).sum(axis=0)
        - runs * correction**2
    )
    variance = (np.maximum(squares, 0) + unseen) / (runs * (runs - 1))
    return 2 * (centre + correction), 2 * np.sqrt(variance)
