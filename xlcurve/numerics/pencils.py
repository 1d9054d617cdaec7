"""Many covariances of the form `variance * signal + noise`, solved together.

For one signal they are a matrix pencil. Whitening one of its two matrices and rotating the other to
tridiagonal form makes every member tridiagonal, at a third of the cost of making them diagonal.
"""

import numpy as np
from scipy.linalg import lapack

from xlcurve.numerics.arrays import Array

# Noise can be whitened safely if each variable has this standard deviation of it to itself.
_LEAST_NOISE = 5e-6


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
            rotations = whiten @ noise @ whiten.mT
            tridiagonal = _tridiagonalise(rotations)
            self._shared, self._axes = np.eye(len(noise)), rotations @ whiten
            # With no noise, the members differ only in scale.
            shifts = variances if noise.any() else np.ones(1)
            self._scales = (variances / shifts)[:, None]
        pivots, self._multipliers = _eliminate(*tridiagonal, shifts)
        volume = np.log(np.einsum("...ii->...i", whiten)).sum(axis=-1)
        logs = sum(map(np.log, pivots), np.zeros(pivots.shape[1:]))
        self.log_determinants = logs + len(noise) * np.log(self._scales) - 2 * volume
        self._precisions = np.reciprocal(pivots, out=pivots)

    def _innovations(self, y: Array) -> Array:
        """Values (n,) as independent variables (n, s, h), by forward substitution."""
        size, shifts, count = self._precisions.shape
        rotated = self._axes.reshape(count * size, size).dot(self._shared.dot(y))
        innovations = rotated.reshape(count, 1, size).T.repeat(shifts, axis=1)
        rows = list(innovations)
        for row, before, multiplier in zip(rows[1:], rows, self._multipliers, strict=False):
            row -= multiplier * before
        return innovations

    def distances(self, y: Array) -> Array:
        """yᵀC⁻¹y, the squared Mahalanobis distances (s, h) of some values (n,)."""
        squares = self._innovations(y)
        squares *= squares
        return np.einsum("ish,ish->sh", squares, self._precisions) / self._scales

    def solve(self, y: Array, weights: Array) -> Array:
        """Sums (h, k, n) of C⁻¹y over the variances, for `weights` of shape (h, k, s)."""
        solved = self._innovations(y)
        solved *= self._precisions
        for at in reversed(range(len(y) - 1)):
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

    Returns the diagonals (n, h) of those, and the entries (n - 1, h) beside them.
    """
    if matrices.shape[1] < 2:
        diagonals = np.einsum("hii->ih", matrices).copy()
        matrices[:] = 1.0
        return diagonals, diagonals[:0]
    bands = []
    for matrix in matrices.mT:
        packed, diagonal, beside, scales, _ = lapack.dsytrd(matrix, lower=1, overwrite_a=1)
        matrix[:] = lapack.dorghr(packed, scales, overwrite_a=1)[0]
        bands.append((diagonal, beside))
    diagonals, besides = (np.array(each).T.copy() for each in zip(*bands, strict=True))
    return diagonals, besides


def _eliminate(diagonals: Array, besides: Array, shifts: Array) -> tuple[Array, list[Array]]:
    """LDLᵀ of each tridiagonal plus each shift: D (n, s, h), and L's n - 1 multipliers."""
    least = shifts[:, None].repeat(diagonals.shape[1], axis=1)
    pivots, multipliers = diagonals[:, None] + least, []
    # Only rounding can take a pivot under its shift.
    np.maximum(pivots[:1], least, out=pivots[:1])
    for pivot, before, beside in zip(pivots[1:], pivots, besides, strict=False):
        multipliers.append(beside / before)
        pivot -= multipliers[-1] * beside
        np.maximum(pivot, least, out=pivot)
    return pivots, multipliers
