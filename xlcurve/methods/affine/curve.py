"""The mean levels that fit the quotes, and whether their curve is admissible."""

from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from xlcurve.errors import FitError, XlcurveError
from xlcurve.fitting.bootstrap import FLOOR_TOLERANCE, BootstrappedCurve, Shape, Terms, pillars_of
from xlcurve.fitting.curve import Curve, Parameters
from xlcurve.fitting.floor import check_above_floor
from xlcurve.fitting.method import Method, Options
from xlcurve.fitting.settings import R0, SIGMA, K
from xlcurve.market.conditions import Conditions
from xlcurve.market.legs import Legs
from xlcurve.methods.affine.short_rates import DRIVERS, CoxIngersollRoss, Model, OrnsteinUhlenbeck
from xlcurve.numerics.arrays import Array, Mask
from xlcurve.setting import Choice, Real, Setting

_K = K.meaning(
    "The speed of mean reversion, per year. Left out, it suits the gaps between the quotes.", None
)
_BROWNIAN_SIGMA, _JUMP_SIGMA = 0.01, 1.0
_OU_SIGMA = SIGMA.meaning("The driver's scale. Left out, it is 1%, or 1 with jumps.", None)
_CIR_SIGMA = SIGMA.meaning("The volatility, per square root of the rate.", 0.1)
_DRIVER: Setting[str | None] = Setting(
    "driver",
    Choice(DRIVERS, {"ig": "inverse-gaussian"}),
    "What shocks the short rate. Left out, it is `brownian`, or `gamma` if `lambda` is given.",
)
_C: Setting[float] = Setting("c", Real(0.0, 1e6), "The speed of the driver's clock.", 1.0)
_LAMBDA: Setting[float] = Setting(
    "lambda", Real(1e-6, 1e9), "The larger it is, the smaller are the driver's jumps.", 200.0
)

_SPEED_STEP = 4.0
_SPEEDS_TRIED = 8
_SCAN = np.linspace(0.0, 1.0, 17)
_ZOOMS = 6
# After this many decay times the forward has reached its level to the last digit.
_DECAY_TIMES = 36.0

Function = Callable[[Array], Array]


class _MeanLevels(Shape):
    """Equations 36 and 42. With no `r0`, the short rate starts at the first mean level."""

    def __init__(self, pillars: Array, model: Model, r0: float | None) -> None:
        super().__init__(pillars)
        self.model = model
        self.r0 = r0

    def exponent(self, t: Array) -> Terms:
        return self._terms(t, self.model.drift, self.model.loading, self.model.ramp)

    def forward(self, t: Array) -> Terms:
        return self._terms(t, self.model.drift_rate, self.model.loading_rate, self.model.ramp_rate)

    def _terms(self, t: Array, drift: Function, loading: Function, ramp: Function) -> Terms:
        basis = -np.diff(ramp(np.maximum(t[:, None] - self.starts, 0.0)), append=0.0)
        if self.r0 is not None:
            return drift(t) + self.r0 * loading(t), basis
        basis[:, 0] += loading(t)
        return drift(t), basis


class _AffineCurve(BootstrappedCurve):
    """What both models share: the check of the floor, and the report of their levels."""

    remedy = ", or try a larger k, a smaller sigma or another r0"

    def __init__(
        self, conditions: Conditions, floor: float | None, shape: _MeanLevels, settings: Parameters
    ) -> None:
        super().__init__(conditions, floor, shape)
        self.r0 = float(self.levels[0]) if shape.r0 is None else shape.r0
        self._settings = settings
        self.lowest = self._lowest_forwards()
        self.check_floor(self.lowest)

    def _lowest_forwards(self) -> Array:
        """The lowest forward on each piece, which is at one of its ends.

        A cumulant is convex, so equation 53 is concave: the turning point that Proposition 4.10
        also tests is always a maximum.
        """
        ends = self.forward(np.concatenate([[0.0], self.shape.pillars]))
        return np.minimum(ends[:-1], ends[1:])

    @property
    def _bound(self) -> float:
        """The floor, or with none the paper's bound of 0."""
        return self.floor or 0.0

    def _admissibility(self) -> Parameters:
        under = self.lowest < self._bound - FLOOR_TOLERANCE
        return {"admissible": self._yes_unless(under, "the forward")}

    def _yes_unless(self, under: Mask, what: str) -> str:
        if not under.any():
            return "yes"
        label = self.conditions.label(int(np.argmax(under)))
        return f"no: {what} for {label} is under {self._bound:.4%}"

    def parameters(self) -> Parameters:
        found: Parameters = {"r0": self.r0, **self._settings, **self._admissibility()}
        found["lowest_forward"] = float(self.lowest.min())
        for row, level in enumerate(self.levels):
            label = f"mean to {self.conditions.label(row)}"
            found[f"{label} ({row + 1})" if label in found else label] = float(level)
        return found


class _SquareRootCurve(_AffineCurve):
    def _lowest_forwards(self) -> Array:
        """Scan each piece and close in on its lowest point: here the forward can dip inside one."""
        starts, pillars = self.shape.starts, self.shape.pillars
        decay = np.hypot(float(self._settings["k"]), np.sqrt(2) * float(self._settings["sigma"]))
        lowest = super()._lowest_forwards()
        low, high = starts, np.minimum(pillars, starts + _DECAY_TIMES / decay)
        rows = np.arange(len(starts))
        grid = _SCAN**2
        for _ in range(_ZOOMS):
            t = low[:, None] + (high - low)[:, None] * grid
            forwards = self.forward(t.ravel()).reshape(t.shape)
            best = forwards.argmin(axis=1)
            lowest[rows] = np.minimum(lowest[rows], forwards.min(axis=1))
            # Only the pieces that could hold the curve's lowest point, or break the floor, go on.
            reach = np.abs(np.diff(forwards)).max(axis=1)
            near = np.flatnonzero(lowest[rows] - reach <= max(lowest.min(), self._bound))
            low = t[near, np.maximum(best[near] - 1, 0)]
            high = t[near, np.minimum(best[near] + 1, len(grid) - 1)]
            rows, grid = rows[near], _SCAN
        return lowest

    def _admissibility(self) -> Parameters:
        """Proposition 4.11 is sufficient for the floor, and necessary for the model to exist."""
        under = self.levels < self._bound - FLOOR_TOLERANCE
        under[0] |= self.r0 < self._bound
        answer = self._yes_unless(under, "r0 or the mean level" if under[0] else "the mean level")
        return {**super()._admissibility(), "levels_admissible": answer}


class _Affine(Method):
    """Builds at the given speed of mean reversion, or at the first default that keeps the floor.

    A forward that is too high at one pillar is too low at the next, and only mean reversion damps
    that zigzag. So the default decays within a typical gap. As k grows the curve tends to the
    log-linear one.
    """

    held = ("k",)

    def __init__(self, legs: Legs, noisy: Mask, options: Options) -> None:
        self._pillars, self._r0 = pillars_of(legs, self.name), R0.of(options)
        k = _K.of(options)
        if k == 0:
            raise XlcurveError(
                "With k=0 the mean levels cannot move the curve to fit the quotes. "
                "Give a k above 0, or leave it out."
            )
        first = float(max(1, round(1 / np.median(np.diff(self._pillars, prepend=0.0)))))
        self._speeds = [k] if k else [first * _SPEED_STEP**n for n in range(_SPEEDS_TRIED)]

    @abstractmethod
    def _curve(self, conditions: Conditions, floor: float | None, k: float) -> Curve: ...

    def solve(self, conditions: Conditions, floor: float | None) -> Curve:
        check_above_floor("r0", self._r0, floor)
        for k in self._speeds[:-1]:
            with suppress(FitError):
                return self._curve(conditions, floor, k)
        return self._curve(conditions, floor, self._speeds[-1])


class Ou(_Affine):
    """A Lévy-driven Ornstein-Uhlenbeck short rate, with bootstrapped mean levels."""

    name = "ou"
    settings = (R0, _K, _OU_SIGMA, _DRIVER, _C, _LAMBDA)

    def __init__(self, legs: Legs, noisy: Mask, options: Options) -> None:
        sized = _LAMBDA.name in options.settings
        driver = _DRIVER.of(options) or ("gamma" if sized else "brownian")
        jumps = driver != "brownian"
        if sized and not jumps:
            raise XlcurveError(
                "lambda sets the size of jumps, and driver=brownian has none. "
                "Remove lambda, or set driver=gamma or driver=inverse-gaussian."
            )
        super().__init__(legs, noisy, options)
        if (sigma := _OU_SIGMA.of(options)) is None:
            sigma = _JUMP_SIGMA if jumps else _BROWNIAN_SIGMA
        c, lam = _C.of(options), _LAMBDA.of(options)
        self._driver = sigma, driver, c, lam
        self._shown: Parameters = {"sigma": sigma, "driver": driver, "c": c}
        if jumps:
            self._shown["lambda"] = lam

    def _curve(self, conditions: Conditions, floor: float | None, k: float) -> Curve:
        shape = _MeanLevels(self._pillars, OrnsteinUhlenbeck(k, *self._driver), self._r0)
        return _AffineCurve(conditions, floor, shape, {"k": k, **self._shown})


class Cir(_Affine):
    """A square-root process for the short rate less the floor, with bootstrapped mean levels."""

    name = "cir"
    settings = (R0, _K, _CIR_SIGMA)

    def __init__(self, legs: Legs, noisy: Mask, options: Options) -> None:
        super().__init__(legs, noisy, options)
        self._sigma = _CIR_SIGMA.of(options)

    def _curve(self, conditions: Conditions, floor: float | None, k: float) -> Curve:
        shape = _MeanLevels(self._pillars, CoxIngersollRoss(k, self._sigma, floor or 0.0), self._r0)
        return _SquareRootCurve(conditions, floor, shape, {"k": k, "sigma": self._sigma})
