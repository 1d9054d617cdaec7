"""The most likely curve of equation 14, and paths drawn around it."""

from collections.abc import Sequence
from functools import cached_property

from xlcurve.errors import FitError, XlcurveError
from xlcurve.fitting.curve import Curve, Parameters, Paths, RandomCurve
from xlcurve.fitting.method import Method, Options
from xlcurve.fitting.posterior import most_likely
from xlcurve.fitting.settings import NOISE
from xlcurve.market.conditions import Conditions
from xlcurve.market.legs import Legs
from xlcurve.methods.krige.crossval import Folds, cross_validated_theta, likeliest
from xlcurve.methods.krige.prior import (
    JITTER,
    KERNEL,
    KNOTS,
    SCALE,
    THETA,
    Grid,
    fine_grid,
    given_scale,
    grid_for,
)
from xlcurve.methods.krige.splines import Splines
from xlcurve.numerics.arrays import Array, Mask
from xlcurve.numerics.qp import InfeasibleError

# With fewer quotes than this, θ is this multiple of the last maturity.
_LEAST_QUOTES, _FEW_QUOTES_THETA = 3, 5.0
_TOO_FEW = f"cannot be estimated from fewer than {_LEAST_QUOTES} quotes"


class KrigedCurve(RandomCurve):
    """The mode of the process given the quotes and the floor."""

    def __init__(
        self,
        conditions: Conditions,
        floor: float | None,
        grid: Grid,
        theta: float | None,
        sigma: float | None,
    ) -> None:
        self._grid, self._given_sigma = grid, sigma
        if theta is None and len(conditions) < _LEAST_QUOTES:
            theta = _FEW_QUOTES_THETA * float(grid.knots[-1])
        # With exact quotes the mode does not depend on σ, so the fit uses 1.
        self._fitted_sigma = 1.0
        if conditions.noisy:
            self._theta, self._fitted_sigma = likeliest(conditions, grid, floor, theta, sigma)
        else:
            self._theta = theta or cross_validated_theta(conditions, grid, floor)
        self._factor = grid.factor(self._theta)
        self._posterior = most_likely(
            conditions, grid.prior(self._theta, floor, self._fitted_sigma)
        )
        super().__init__(conditions, floor, binds=self._posterior.binds)
        self._mode = self._splines(self._posterior.z)

    def _splines(self, z: Array) -> Splines:
        coefficients = self._factor.coefficients(self._fitted_sigma * z)
        if self.floor is not None:
            self._grid.basis.clip_rises(coefficients)
        return Splines(self._grid.basis, coefficients, self.floor)

    def df(self, t: Array) -> Array:
        return self._mode.df(t)

    def forward(self, t: Array) -> Array:
        return self._mode.forward(t)

    def jacobian(self, t: Array) -> Array:
        moves = self._fitted_sigma * self._factor.spread @ self._posterior.sensitivity
        return self._mode.changes(moves.T, t)

    def folds(self, theta: float) -> Folds:
        """The leave-one-out fits at some θ."""
        prior = self._grid.prior(theta, self.floor, self._fitted_sigma)
        return Folds(self.conditions, prior, self._posterior.p)

    @cached_property
    def _folds(self) -> Folds:
        return self.folds(self._theta)

    @cached_property
    def _sigma(self) -> float | None:
        if self._given_sigma is not None:
            return self._given_sigma
        if len(self.conditions) < _LEAST_QUOTES:
            return None
        return self._fitted_sigma if self.conditions.noisy else self._folds.sigma() or None

    def _known_sigma(self) -> float:
        if self._sigma is None:
            raise XlcurveError(
                f"The width of a kriging band {_TOO_FEW}. Add quotes, or give the sigma setting."
            )
        return self._sigma

    def sample(self, count: int, seed: int) -> Paths:
        scale = self._known_sigma() / self._fitted_sigma
        return self._splines(self._posterior.sample(count, seed, scale))

    def moves(self, t: Array) -> Array:
        return self._mode.changes(self._known_sigma() * self._factor.spread.T, t)

    def leave_one_out(self) -> Array:
        return self._posterior.implied_quotes(self._folds.errors())

    def parameters(self) -> Parameters:
        return {
            "kernel": self._grid.kernel,
            "theta": self._theta,
            "sigma": _TOO_FEW if self._sigma is None else self._sigma,
            "loo_error": self._folds.sum_of_squares(),
            "knots": len(self._grid.knots) - 1,
            "jitter": self._factor.jitter,
        }


class Kriging(Method):
    """Constrained kriging of the discount factors, with θ cross-validated if it is not given."""

    name = "krige"
    settings = (NOISE, KERNEL, THETA, SCALE, KNOTS, JITTER)
    held = ("theta", "sigma")
    random = True

    def __init__(self, legs: Legs, noisy: Mask, options: Options) -> None:
        self._given = THETA.of(options), given_scale(options)
        self._knots, self._jitter = KNOTS.of(options), JITTER.of(options)
        self._grid = grid_for(legs, noisy, self._knots, KERNEL.of(options), self._jitter)

    def solve(self, conditions: Conditions, floor: float | None) -> KrigedCurve:
        try:
            return KrigedCurve(conditions, floor, self._grid, *self._given)
        except FitError:
            if self._knots is not None:
                raise FitError(
                    f"No curve on knots={self._knots} fits the quotes above the floor. "
                    "Raise knots, or leave it out so that they adapt."
                ) from None
            # Quotes close to an arbitrage need forwards that turn sharply.
            finer = fine_grid(conditions, self._grid, self._jitter)
            if finer is None:
                raise
            return KrigedCurve(conditions, floor, finer, *self._given)


def loo_errors(curve: Curve, thetas: Sequence[float]) -> list[float]:
    """The leave-one-out sum of squares at each θ, on the knots and floor of a kriged curve."""
    assert isinstance(curve, KrigedCurve)
    errors = []
    for theta in thetas:
        try:
            errors.append(curve.folds(theta).sum_of_squares())
        except InfeasibleError:
            raise FitError(
                f"With theta {theta:g} the kernel is too stiff to fit the quotes. "
                "Use a smaller theta, or raise the jitter setting."
            ) from None
    return errors
