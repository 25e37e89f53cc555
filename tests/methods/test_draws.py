import numpy as np
import pytest

from screening_gui.methods.draws import Draws


@pytest.mark.skipif(np.lib.NumpyVersion(np.__version__) >= "2.5.0", reason="It may have changed.")
@pytest.mark.parametrize("seed", range(20))
def test_the_draws_are_those_of_the_generator_that_release_1_used(seed):
    ours, theirs = Draws(seed), np.random.default_rng(seed)
    limits = np.array([2, 1, 7, 3 * 2**30, 3 * 2**30, 1, 5])  # the large ones often reject a word
    table, chances = np.arange(21).reshape(7, 3), np.full(2 + seed, 1 / (2 + seed))
    for draw, peer in (
        (lambda: ours.integers(limits), lambda: theirs.integers(limits)),
        (lambda: ours.random(3), lambda: theirs.random(3)),
        (lambda: ours.permutation(9), lambda: theirs.permutation(9)),
        (lambda: ours.integers(11), lambda: theirs.choice(11)),
        (lambda: ours.shuffled_columns(table), lambda: theirs.permuted(table, axis=0)),
        (lambda: ours.multinomial(9, chances, 50), lambda: theirs.multinomial(9, chances, 50)),
    ):
        assert np.array_equal(draw(), peer())
