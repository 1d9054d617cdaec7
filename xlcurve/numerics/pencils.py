"""Many covariances of the form `variance * signal + noise`, solved together.

For one signal they are a matrix pencil. Whitening one of its two matrices and rotating the other to
tridiagonal form makes every member tridiagonal, at a third of the cost of making them diagonal.
"""

from itertools import pairwise

import numpy as np
from scipy.linalg import lapack

from xlcurve.numerics.arrays import Array

# Noise can be whitened safely if each variable has this standard deviation of it to itself.
_LEAST_NOISE = 5e-6
# Up to this size the rotation goes on to diagonal form, which is cheap there and quicker to solve.
_MOST_DIAGONALISED = 20


class Pencils:
    """The covariances C of n rates, for each of s variances and h signals.

    Args:
        mixes, parts: (h, p) and (p, n, n). Each mix of the parts is a positive definite signal.
        noise: (n, n), which may be singular.
        variances: (s,).

    Attributes:
        log_determinants: (s, h).
    """

    def __init__(self, mixes: Array, parts: Array, noise: Array, variances: Array) -> None:
        # Either way `_axes @ _shared` takes C to `scale * (shift * I + tridiagonal)`.
        whiten, singular = _inverse_root(noise)
        if not singular and (whiten.diagonal() < 1 / _LEAST_NOISE).all():
            # All signals have the same noise, so one factorisation serves.
            self._shared, self._axes = whiten, np.tensordot(mixes, whiten @ parts @ whiten.T, 1)
            tridiagonal, shifts = _tridiagonalise(self._axes), 1 / variances
            self._scales = variances[:, None]
        else:
            whiten = np.array([_inverse_root(each)[0] for each in np.tensordot(mixes, parts, 1)])
            self._shared, self._axes = np.eye(len(noise)), whiten
            # With no noise, the members differ only in scale.
            zeros = np.zeros((len(noise), len(mixes)))
            tridiagonal, shifts = (zeros, zeros[:0]), np.ones(1)
            if noise.any():
                rotations = whiten @ noise @ whiten.mT
                tridiagonal, shifts = _tridiagonalise(rotations), variances
                self._axes = rotations @ whiten
            self._scales = (variances / shifts)[:, None]
        pivots, self._multipliers = _factorise(*tridiagonal, shifts)
        volume = np.log(np.einsum("...ii->...i", whiten)).sum(axis=-1)
        logs = sum(map(np.log, pivots), np.zeros(pivots.shape[1:]))
        self.log_determinants = len(noise) * np.log(self._scales) + logs - 2 * volume
        self._precisions = np.reciprocal(pivots, out=pivots)

    def _innovations(self, y: Array) -> Array:
        """Values (n,) as independent ones, by forward substitution.

        The shape is (n, s, h), or (n, 1, h) where the variance makes no difference.
        """
        count, size, _ = self._axes.shape
        rotated = self._axes.reshape(count * size, size).dot(self._shared.dot(y))
        rows = rotated.reshape(count, 1, size).T.copy()
        if self._multipliers:
            rows = rows.repeat(len(self._multipliers[0]), axis=1)
            for multiplier, (before, row) in zip(self._multipliers, pairwise(rows), strict=True):
                row -= multiplier * before
        return rows

    def distances(self, y: Array) -> Array:
        """yᵀC⁻¹y, the squared Mahalanobis distances (s, h) of some values (n,)."""
        squares = self._innovations(y)
        squares *= squares
        return np.einsum("ish,ish->sh", self._precisions, squares) / self._scales

    def solve(self, y: Array, weights: Array) -> Array:
        """Sums (h, k, n) of C⁻¹y over the variances, for `weights` of shape (h, k, s)."""
        solved = self._innovations(y) * self._precisions
        for at in reversed(range(len(self._multipliers))):
            solved[at] -= self._multipliers[at] * solved[at + 1]
        solved = np.broadcast_to(solved.T, (len(self._axes), len(self._scales), len(y)))
        return weights / self._scales.T @ solved @ self._axes @ self._shared


def _inverse_root(matrix: Array) -> tuple[Array, bool]:
    """The inverse of a matrix's lower Cholesky factor, and whether it has none."""
    if not matrix.size:
        return matrix, False
    root, singular = lapack.dpotrf(matrix, lower=1)
    return lapack.dtrtri(root, lower=1)[0], bool(singular)


def _tridiagonalise(matrices: Array) -> tuple[Array, Array]:
    """Overwrite each symmetric A of (h, n, n) with the rotation Q that makes QAQᵀ tridiagonal.

    Returns the diagonals (n, h) of those, and the entries (n - 1, h) beside them, or none if they
    are diagonal.
    """
    if matrices.shape[1] <= _MOST_DIAGONALISED:
        values, vectors = np.linalg.eigh(matrices)
        matrices[:] = vectors.mT
        return values.T, values.T[:0]
    # Transposed, each is in Fortran's order, so LAPACK works on it where it lies.
    reduced = [lapack.dsytrd(each, lower=1, overwrite_a=1) for each in matrices.mT]
    reflectors, diagonals, besides, scales, _ = zip(*reduced, strict=True)
    for each, scale in zip(reflectors, scales, strict=True):
        lapack.dorghr(each, scale, overwrite_a=1)
    return np.array(diagonals).T, np.array(besides).T


def _factorise(diagonals: Array, besides: Array, shifts: Array) -> tuple[Array, list[Array]]:
    """Each tridiagonal plus each shift as LDLᵀ: D (n, s, h), and the n - 1 entries of L under 1."""
    least = shifts[:, None].repeat(diagonals.shape[1], axis=1)
    # Only rounding can take a pivot under its shift.
    pivots = np.maximum(diagonals, 0.0, order="C")[:, None] + least
    multipliers = []
    for beside, (before, pivot) in zip(besides.copy(), pairwise(pivots), strict=False):
        multipliers.append(beside / before)
        pivot -= multipliers[-1] * beside
        np.maximum(pivot, least, out=pivot)
    return pivots, multipliers
