"""The kinds of metamodel. Each is fitted on the training runs alone."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from screening_gui.methods.auxiliary.metamodel.sample import TRAINING, VALIDATION, Sample
from screening_gui.study.expression import Expression
from screening_gui.study.response import Response
from screening_gui.study.space import Floats

Predictor = Callable[[Floats], Floats]  # of coded points

# Stored results refer to these by position: add new ones at the end.
TITLES = (
    "Quadratic",
    "Kriging",
    "Neural network, direct",
    "Neural networks, one for each part",
    "Neural network, joint",
)
QUADRATIC, KRIGING, DIRECT, SEPARATE, JOINT = range(len(TITLES))
LEAST_RUNS = (10, 3, 3)  # good ones for training, validation and test
_HIDDEN_NODES = 10  # the best that Alam et al. found
_PENALTIES = (1e-3, 3e-2, 1.0)


def fit(kind: int, sample: Sample, response: Response) -> Predictor | None:
    """None where this kind does not apply to the response."""
    import sklearn  # noqa: F401  (its libraries must be loaded for the limit to reach them)
    from threadpoolctl import threadpool_limits

    # Threads only slow matrices this small. Held-out runs judge a fit that did not converge.
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        predictor = _fit(kind, sample, response)
    if predictor is None or response.screened_type == "continuous":
        return predictor
    most = 1.0 if response.screened_type == "binary" else np.inf
    return lambda x: np.clip(predictor(x), 0.0, most)


def _fit(kind: int, sample: Sample, response: Response) -> Predictor | None:
    own = [response.name]
    if kind in (QUADRATIC, KRIGING, DIRECT):
        learner = {QUADRATIC: _quadratic, KRIGING: _kriging, DIRECT: _network}[kind]
        return _combined([_scaled(learner, sample, own)], own, None)
    expression = Expression(response.expression) if response.expression else None
    if expression:
        parts = list(dict.fromkeys(expression.names))
    else:
        parts = own + [r.name for r in sample.responses if not r.derived and r is not response]
    usable = bool(parts) and all(name in sample.y for name in parts)
    if not usable or any(len(sample.part(role, parts)[0]) < LEAST_RUNS[role] for role in (0, 1)):
        return None
    if kind == SEPARATE and expression:
        return _combined([_scaled(_network, sample, [name]) for name in parts], parts, expression)
    if kind == JOINT and len(parts) > 1:
        return _combined([_scaled(_network, sample, parts)], parts, expression)
    return None


def _combined(
    models: list[Predictor], names: list[str], expression: Expression | None
) -> Predictor:
    def predict(x: Floats) -> Floats:
        columns = np.hstack([model(x) for model in models])
        if expression is None:
            return columns[:, 0]
        return np.array([expression(dict(zip(names, r, strict=True))) for r in columns.tolist()])

    return predict


def _scaled(learner: Callable[..., Any], sample: Sample, names: Sequence[str]) -> Predictor:
    """Learners see inputs in [-1, 1] and outputs of unit variance."""
    (x, y), (held_x, held_y) = sample.part(TRAINING, names), sample.part(VALIDATION, names)
    centre, spread = y.mean(axis=0), np.where(y.std(axis=0) > 0, y.std(axis=0), 1.0)

    def target(values: Floats) -> Floats:
        standard: Floats = (values - centre) / spread
        return standard[:, 0] if len(names) == 1 else standard

    model = learner(2 * x - 1, target(y), (2 * held_x - 1, target(held_y)), sample.seed % 2**32)
    return lambda at: centre + spread * model.predict(2 * at - 1).reshape(len(at), -1)


def _quadratic(x: Floats, y: Floats, *_: Any) -> Any:
    from sklearn.linear_model import RidgeCV
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import PolynomialFeatures

    terms = PolynomialFeatures(2, include_bias=False)
    return make_pipeline(terms, RidgeCV(np.logspace(-6, 2, 17))).fit(x, y)


def _kriging(x: Floats, y: Floats, *_: Any) -> Any:
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel

    lengths = np.full(x.shape[1], np.sqrt(x.shape[1]) / 2)
    smooth = ConstantKernel(1.0, (1e-2, 1e3)) * RBF(lengths, (5e-2, 1e3))
    return GaussianProcessRegressor(smooth + WhiteKernel(0.05, (1e-6, 10))).fit(x, y)


def _network(x: Floats, y: Floats, held: tuple[Floats, Floats], seed: int) -> Any:
    from sklearn.neural_network import MLPRegressor

    networks = [
        MLPRegressor(
            hidden_layer_sizes=(_HIDDEN_NODES,),
            activation="tanh",
            solver="lbfgs",
            alpha=penalty,
            max_iter=600,
            random_state=seed,
        ).fit(x, y)
        for penalty in _PENALTIES
    ]
    return min(networks, key=lambda net: float(np.mean((net.predict(held[0]) - held[1]) ** 2)))
