import numpy as np
import pytest

from xlcurve.numerics.pencils import Pencils

VARIANCES = np.geomspace(1e-7, 1e-1, 5)
# Standard errors. The first two are whitened, and with the others the signals are.
NOISES = {
    "equal": lambda rng, size: np.full(size, 1e-4),
    "uneven": lambda rng, size: 10 ** rng.uniform(-5, -1, size),
    "tiny": lambda rng, size: np.full(size, 1e-9),
    "on some": lambda rng, size: 1e-3 * (np.arange(size) % 2),
    "none": lambda rng, size: np.zeros(size),
}


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("size", [0, 1, 2, 12, 21, 47])
def test_every_member_is_solved_as_a_dense_matrix_is(size, noise):
    rng = np.random.default_rng(size)
    roots = rng.normal(size=(3, size, size + 2)) * 0.9 ** np.arange(size + 2)
    mixes, parts = 10 ** rng.uniform(-3, 0, (4, 3)), roots @ roots.mT
    errors = np.diag(NOISES[noise](rng, size) ** 2)
    y, weights = 1e-3 * rng.normal(size=size), rng.uniform(size=(4, 2, len(VARIANCES)))
    pencils = Pencils(mixes, parts, errors, VARIANCES)

    dense = VARIANCES[:, None, None, None] * np.tensordot(mixes, parts, 1) + errors
    solved = np.linalg.inv(dense) @ y
    sums = np.einsum("hks,shn->hkn", weights, solved)
    assert pencils.log_determinants == pytest.approx(np.linalg.slogdet(dense)[1], abs=1e-6)
    assert pencils.distances(y) == pytest.approx(solved @ y, rel=1e-6)
    assert pencils.solve(y, weights) == pytest.approx(sums, abs=1e-6 * abs(sums).max(initial=0))


def test_noise_that_swamps_the_signal_by_more_than_the_digits_leaves_every_member_definite():
    rng = np.random.default_rng(0)
    one = rng.normal(size=(30, 1))
    pencils = Pencils(np.ones((1, 1)), 1e-12 * np.eye(30)[None], one @ one.T, VARIANCES)
    assert np.isfinite(pencils.log_determinants).all()
    assert (pencils.distances(rng.normal(size=30)) > 0).all()
