"""The most likely surface: exact on every date, and above its floor at every maturity and date."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from xlcurve.errors import FitError, XlcurveError
from xlcurve.fitting.calibrate import independent
from xlcurve.fitting.floor import candidates, resolve_floor
from xlcurve.fitting.settings import FLOOR
from xlcurve.market.conditions import Conditions
from xlcurve.methods.krige.prior import KNOTS, given_scale, overdetermined
from xlcurve.methods.surface.prior import DATE_THETA, Dates, maturity_factor
from xlcurve.methods.surface.result import Surface
from xlcurve.numerics.arrays import Array
from xlcurve.numerics.field import Field, Planes
from xlcurve.numerics.gaussian import Conditioned, Region
from xlcurve.numerics.qp import InfeasibleError
from xlcurve.setting import Settings

_REPRICED = 1e-10
_SLACK = 1e-8
# Quotes that pin a forward to the floor leave no slack at all, and rounding could close it.
_ROUNDING = 1e-12
_DATE_THETAS = (0.0025, 0.05, 1.0, 20.0, 400.0)


def fit_surface(
    conditions: Sequence[Conditions], dates: Array, labels: Sequence[str], settings: Settings
) -> Surface:
    """Krige exact, linear conditions, one set for each of some distinct dates in any order.

    `dates` are numbers on any one scale, and `labels` name them in messages.
    """
    problem = _Problem(conditions, dates, labels, settings)
    try:
        return problem.solve()
    except np.linalg.LinAlgError:
        raise FitError(
            "The dates are too closely tied to tell apart. Lower the date_theta setting."
        ) from None


class _Problem:
    """The quotes in order of date, and the prior that they are fitted with."""

    def __init__(
        self, given: Sequence[Conditions], dates: Array, labels: Sequence[str], settings: Settings
    ) -> None:
        order = np.argsort(dates, kind="stable")
        for repeat in order[1:][np.diff(dates[order]) == 0][:1]:
            raise XlcurveError(f"The date {labels[repeat]} has two rows of quotes. Remove one.")
        self._given = [given[row] for row in order]
        self._labels = [labels[row] for row in order]
        self._settings, self._dates = settings, Dates(dates[order], settings)
        self._maturities = maturity_factor(given, settings, len(self._dates.knots))
        self._conditions = []
        for day, each in enumerate(self._given):
            with self._on(day):
                self._conditions.append(independent(each))

    @contextmanager
    def _on(self, day: int) -> Iterator[None]:
        """Name the date in any message."""
        try:
            yield
        except XlcurveError as error:
            # A surface takes no noise.
            text = str(error).replace(", or set noise to fit between them", "")
            raise type(error)(f"On {self._labels[day]}: {text}") from None

    def solve(self) -> Surface:
        floor, planes = self._above_floor()
        theta = DATE_THETA.of(self._settings) or self._likeliest_theta(planes)
        field = self._field(planes, theta)
        constraints, offsets = self._maturities.constraints(floor)
        offsets = offsets + _ROUNDING

        def within_constraints(z: Array) -> Array:
            """Each knot's z, or the nearest feasible point that fits as it does."""
            z = z.copy()
            for knot in np.flatnonzero((z @ constraints.T + offsets).min(axis=1) < 0).tolist():
                try:
                    z[knot] = Region(z[knot], planes.basis(knot), constraints, offsets).mode
                except InfeasibleError:
                    day = int(np.searchsorted(self._dates.quoted, knot))
                    raise self._too_stiff(day, "the quotes above the floor") from None
            return z

        # A date that cannot be fitted on these knots is named before the search could stall on it.
        within_constraints(field.mean)
        values = self._maturities.coefficients(within_constraints(field.mode(constraints, offsets)))
        if floor is not None:
            self._maturities.basis.clip_rises(values)
        self._check_fit(values, floor)
        count = sum(map(len, self._conditions))
        sigma = given_scale(self._settings) or float(np.sqrt(field.length / count))
        return Surface(self._maturities, self._dates, field, values, floor, sigma, theta)

    def _field(self, planes: Planes, theta: float) -> Field:
        return Field(planes, *self._dates.precision(planes.centres.shape[1], theta))

    def _likeliest_theta(self, planes: Planes) -> float:
        """How closely the dates are tied: by likelihood, with ever finer steps in log θ."""

        def deviance(theta: float) -> float:
            try:
                return self._field(planes, theta).deviance()
            except np.linalg.LinAlgError:
                return np.inf

        if len(self._given) == 1:
            return 1.0
        tried = {theta: deviance(theta) for theta in _DATE_THETAS}
        for power in (1 / 2, 1 / 4, 1 / 8):
            best = min(tried, key=tried.__getitem__)
            for theta in (best / 20**power, best * 20**power):
                if _DATE_THETAS[0] < theta < _DATE_THETAS[-1]:
                    tried[theta] = deviance(theta)
        return min(tried, key=tried.__getitem__)

    def _above_floor(self) -> tuple[float | None, Planes]:
        """The lowest of the floors that the dates would have alone, and the planes for it."""
        setting = FLOOR.of(self._settings)
        preferred = [candidates(each, setting)[0] for each in self._conditions]
        first = floor = max(preferred, key=lambda each: each or 0.0)
        planes = self._planes(first)
        if first is not None:
            floor = min(self._own_floor(day, planes, first) for day in range(len(preferred)))
        if floor != first:
            planes = self._planes(floor)
        return floor, planes

    def _own_floor(self, day: int, planes: Planes, floor: float) -> float:
        """A curve that fits with slack above `floor` is quicker to find than the LP's proof."""
        knot = self._dates.quoted[day]
        constraints, offsets = self._maturities.constraints(floor)
        with suppress(InfeasibleError):
            Region(planes.centres[knot], planes.basis(knot), constraints, offsets - _SLACK)
            return candidates(self._conditions[day], FLOOR.of(self._settings))[0] or 0.0
        with self._on(day):
            return resolve_floor(self._conditions[day], FLOOR.of(self._settings)) or 0.0

    def _rows(self, conditions: Conditions, floor: float | None) -> Array:
        """Equation 19 on one date's values at the knots."""
        times = conditions.times
        rows = conditions.legs.rows(np.ones(len(times)), conditions.levels)
        return rows * np.exp(-(floor or 0.0) * times) @ self._maturities.basis.design(times)

    def _planes(self, floor: float | None) -> Planes:
        mean, spread = self._maturities.mean, self._maturities.spread
        size, count = spread.shape[1], len(self._dates.knots)
        centres, bases = [np.zeros(size)] * count, [np.eye(size)] * count
        for day, knot in enumerate(self._dates.quoted):
            conditions = self._conditions[day]
            for row in overdetermined(self._maturities.basis.knots, conditions.legs.maturities)[:1]:
                raise self._too_stiff(day, f"the quotes up to {conditions.label(row)}")
            rows = self._rows(conditions, floor)
            try:
                plane = Conditioned(rows @ spread, -(rows @ mean))
            except InfeasibleError:
                raise self._too_stiff(day, "the quotes") from None
            centres[knot], bases[knot] = plane.mean, plane.free
        return Planes(centres, bases)

    def _check_fit(self, values: Array, floor: float | None) -> None:
        for day, conditions in enumerate(self._given):
            times = conditions.times
            p = self._maturities.basis.values(values[self._dates.quoted[day]], times)
            levels = np.divide(*conditions.legs.values(p * np.exp(-(floor or 0.0) * times)))
            for row in np.flatnonzero(~(np.abs(levels - conditions.levels) <= _REPRICED))[:1]:
                raise self._too_stiff(day, conditions.label(row))

    def _too_stiff(self, day: int, what: str) -> FitError:
        knots = KNOTS.of(self._settings)
        remedy = (
            f"with knots={knots}. Raise knots, or leave it out so that they adapt."
            if knots
            else "with this kernel. Check the quotes, or lower theta or the floor."
        )
        return FitError(f"On {self._labels[day]}: no surface fits {what} {remedy}")
