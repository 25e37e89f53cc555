"""Other tools on the same models. Each gives a mask of the factors that it calls important.

None has a rule for that, so a share is cut where ours is: midway between the roots of 1 % and 5 %.
"""

import numpy as np

CUT = (0.01**0.5 + 0.05**0.5) ** 2 / 4
_TRAJECTORIES = 10


def morris(model, units, runs, seed):
    """SALib's, with its default four levels. The squares of mu* stand in for shares."""
    from SALib.analyze.morris import analyze
    from SALib.sample.morris import sample

    problem = {"num_vars": units, "names": [*map(str, range(units))], "bounds": [[0, 1]] * units}
    x = sample(problem, _TRAJECTORIES, seed=seed + 1)
    squares = np.asarray(analyze(problem, x, model(x), num_resamples=2, seed=1)["mu_star"]) ** 2
    return squares > CUT * squares.sum(), len(x)


def _random_runs(model, units, runs, seed):
    import openturns as ot

    ot.Log.Show(ot.Log.NONE)
    x = np.random.default_rng([seed, 2]).random((runs, units))
    return ot, ot.Sample(x), ot.Sample(model(x)[:, None])


def chaos(model, units, runs, seed):
    """OpenTURNS's sparse chaos by LARS: degree 4 in each factor, and every product of two."""
    ot, x, y = _random_runs(model, units, runs, seed)
    order = ot.HyperbolicAnisotropicEnumerateFunction(units, 0.5)
    basis = ot.OrthogonalProductPolynomialFactory([ot.LegendreFactory()] * units, order)
    size = 1 + 4 * units + units * (units - 1) // 2
    selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
    fit = ot.FunctionalChaosAlgorithm(
        x,
        y,
        ot.JointDistribution([ot.Uniform(0, 1)] * units),
        ot.FixedStrategy(basis, size),
        ot.LeastSquaresStrategy(selection),
    )
    fit.run()
    indices = ot.FunctionalChaosSobolIndices(fit.getResult())
    return np.array([indices.getSobolTotalIndex(unit) > CUT for unit in range(units)]), runs


def hsic(model, units, runs, seed):
    """OpenTURNS's test of independence, at 1 %."""
    ot, x, y = _random_runs(model, units, runs, seed)
    spreads = [*x.computeStandardDeviation(), y.computeStandardDeviation()[0] or 1]
    kernels = [ot.SquaredExponential([spread]) for spread in spreads]
    test = ot.HSICEstimatorGlobalSensitivity(kernels, x, y, ot.HSICUStat())
    return np.array(test.getPValuesAsymptotic()) < 0.01, runs


PEERS = {"Morris (SALib)": morris, "Sparse chaos (OpenTURNS)": chaos, "HSIC (OpenTURNS)": hsic}
