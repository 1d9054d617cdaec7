"""Fitting the forward curve, and what can be asked of the result."""

from contextlib import suppress
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from xlcurve import limits
from xlcurve.errors import FitError, XlcurveError
from xlcurve.fitting.admissible import Admissible
from xlcurve.fitting.curve import Parameters, Paths, RandomCurve
from xlcurve.fitting.method import Method, Options
from xlcurve.fitting.settings import NOISE, UFR
from xlcurve.market.conditions import Conditions
from xlcurve.market.legs import Legs
from xlcurve.methods.forward.bands import ForwardBands
from xlcurve.methods.forward.edge import edge_mode
from xlcurve.methods.forward.evidence import Hyperposterior
from xlcurve.methods.forward.forwards import Forwards, OneCurve
from xlcurve.methods.forward.jumps import estimated
from xlcurve.methods.forward.layout import Layout
from xlcurve.methods.forward.mode import Mode, Problem
from xlcurve.methods.forward.model import Model
from xlcurve.methods.forward.paths import Sampler
from xlcurve.methods.forward.prior import PARTS, SCATTER
from xlcurve.methods.forward.slopes import PriorMoves, slopes
from xlcurve.methods.forward.spread import Spread
from xlcurve.numerics.arrays import Array, Mask

_ON_FLOOR = 1e-10
_TOLERANCE = 1e-8
# `floor=auto` lets a curve fall to this multiple of the lowest average forward between two quotes,
# less the first of these margins at which the quotes fit.
_DEPTH = 2.0
_SLACKS = (_TOLERANCE, 1e-6, 5e-6, 2.5e-5)


_UFR = UFR.meaning(
    "The continuously compounded rate that the forward tends to past the last quote. Left out, "
    "the forward stays level.",
    None,
)


class Forward(Method):
    """The most likely forward curve, under the Gaussian prior that the quotes themselves favour."""

    name = "forward"
    settings = (NOISE, _UFR)
    steps = borrows = random = True

    def __init__(self, legs: Legs, noisy: Mask, options: Options) -> None:
        self._ufr, base = _UFR.of(options), options.base
        # A floor that follows the curve's averages would cut off a turn, or a base's own trough.
        self._automatic = options.floor == "auto" and not options.jumps.turns and base is None
        if base is not None and self._ufr is not None:
            base = base.up_to(max(base.last_pillar, legs.times[-1]))
        layout = Layout(legs, noisy, options.jumps, base)
        # The size of the noise ticks too where it is a bid-ask spread.
        self._model = lru_cache(1)(lambda noise: Model(legs, layout, np.frombuffer(noise)))

    def solve(self, conditions: Conditions, floor: float | None) -> "ForwardCurve":
        ufr = self._ufr
        if ufr is not None and floor is not None and ufr < floor:
            raise XlcurveError(
                f"ufr={100 * ufr:g}% is below the floor of {100 * floor:g}%. "
                "Raise ufr, or lower the floor setting."
            )
        model = self._model(conditions.noise.tobytes())
        rates, rate_slopes = model.flat.of(conditions.levels)
        rates -= model.mean_rates
        hyper = model.sizes.evidence.weigh(rates)
        problem = model.problem(conditions, model.sizes, hyper, model.layout)
        free = problem.free_mode(model.guess.dot(rates - hyper.level))
        try:
            mode = _above_floor(problem, free, floor, automatic=self._automatic)
        except FitError:
            if floor is None or len(problem.layout.knots) > limits.KNOTS:
                raise
            if (p := Admissible(conditions, floor - _TOLERANCE).interior_point()) is None:
                raise
            problem = model.problem(conditions, model.sizes, hyper, model.fine_layout)
            mode = edge_mode(problem, floor, p)
        solution = Solution(model, rate_slopes, hyper, problem, mode)
        return ForwardCurve(conditions, floor, ufr, solution)


def _above_floor(
    problem: Problem, free: Mode | None, floor: float | None, *, automatic: bool
) -> Mode:
    """The mode that keeps the floor, given the `free` one that need not."""
    if free is None:
        return problem.careful_mode(floor, None)
    if floor is None:
        return free
    lowest = free.values.min()
    if automatic and floor < 0 and lowest < 0:
        # The automatic floor drops from 0 to below -1% the moment that a forward has to be
        # negative. Letting the curve down only as far as it needs keeps it from jumping.
        areas = problem.layout.areas
        averages = areas / areas.sum(axis=1, keepdims=True)
        weights = _DEPTH * averages[(averages @ free.values).argmin()]
        weights *= weights @ free.values < 0
        for slack in _SLACKS:
            if (held_at := float(weights @ free.values) - slack) > max(floor, lowest):
                with suppress(FitError):
                    return problem.careful_mode(held_at, free.values)._replace(
                        moving_floor=(weights, free)
                    )
    return free if lowest >= floor else problem.careful_mode(floor, free.values)


class Solution(NamedTuple):
    """The steps of a fit, from which its risk and its paths follow.

    `rate_slopes` is d(level)/d(flat rate) for each quote.
    """

    model: Model
    rate_slopes: Array
    hyper: Hyperposterior
    problem: Problem
    mode: Mode


class ForwardCurve(RandomCurve):
    """Forwards that are straight between knots, and level or bound for the ufr after the last."""

    def __init__(
        self, conditions: Conditions, floor: float | None, ufr: float | None, solution: Solution
    ) -> None:
        self._model, self._rate_slopes, self._hyper, self._problem, self._mode = solution
        self._layout = self._problem.layout
        values, tail = self._mode.values, self._layout.tail
        binds = floor is not None and bool(values.min() < floor + _ON_FLOOR)
        super().__init__(conditions, floor, binds=binds)
        self._ufr = ufr
        self.turns = estimated(self._layout.events, self._layout.knots, values)
        self._forwards = OneCurve(tail.basis, tail.extend(values, ufr))

    def df(self, t: Array) -> Array:
        return self._forwards.df(t)

    def forward(self, t: Array) -> Array:
        return self._forwards.forward(t)

    def jacobian(self, t: Array) -> Array:
        return self._slopes.integral(t) * -self.df(t)[:, None]

    @cached_property
    def _slopes(self) -> Forwards:
        """d(forwards)/d(quote), as a curve for each quote. Only the floor is held fixed."""
        conditions, model = self.conditions, self._model
        rates = conditions.legs.level_slopes(conditions.quotes) / self._rate_slopes
        sizes = model.sizes.slopes(self._hyper) * rates
        moves = PriorMoves(rates / len(rates), sizes, model.scatter_noise, sizes[SCATTER])
        changes = slopes(self._problem, self._mode, moves)
        return self._layout.extended(changes, fading=self._ufr is not None)

    def parameters(self) -> Parameters:
        return {
            "ufr": "none" if self._ufr is None else self._ufr,
            "ufr_compounding": "continuous",
            "knots": len(self._layout.knots),
            **{f"size_{part}": size for part, size in zip(PARTS, self.sizes, strict=True)},
        }

    @property
    def sizes(self) -> tuple[float, ...]:
        """The standard deviations of the prior's parts."""
        return tuple(np.sqrt(self._band_prior[0].variances).tolist())

    @property
    def knots(self) -> Array:
        """Where the forward bends or jumps."""
        return self._layout.knots if self._ufr is None else self._layout.tail.knots

    @cached_property
    def _band_prior(self) -> tuple[Hyperposterior, Problem]:
        """The prior that says how sure the curve is."""
        sizes = self._model.band_sizes
        hyper = sizes.evidence.weigh(self._hyper.rates)
        return hyper, self._model.problem(self.conditions, sizes, hyper, self._layout)

    def sample(self, count: int, seed: int) -> Paths:
        sampler = Sampler(self._band_prior[1], self._mode, self.floor)
        return sampler.paths(count, seed, self._ufr)

    def closed_form(self) -> ForwardBands:
        problem, (values, held, _), tail = self._band_prior[1], self._mode, self._layout.tail
        clearance = tail.extend(values, self._ufr) - (-np.inf if self.floor is None else self.floor)
        spread = Spread(problem, values, held[:0])
        return ForwardBands(problem, spread, clearance, fading=self._ufr is not None)

    def moves(self, t: Array) -> Array:
        return self._prior_moves.integral(t) * -self.df(t)[:, None]

    @cached_property
    def _prior_moves(self) -> Forwards:
        tail = self._layout.tail
        quoted = self._layout.extended(
            self._band_prior[1].factor(), fading=self._ufr is not None
        ).values
        return Forwards(tail.knots, np.hstack([quoted, tail.moves(self._problem.rate)]))

    def leave_one_out(self) -> Array:
        return self._folds(self._problem, self._model.sizes.without_each(self._hyper))[0]

    def predict_each(self) -> tuple[Array, Array]:
        """Each quote as the others imply it, and the standard error of that.

        No zigzag rougher than a real market's is believed, though many quotes join in it.
        """
        hyper, problem = self._band_prior
        return self._folds(problem, self._model.band_sizes.without_each(hyper, believable=True))

    def _folds(self, problem: Problem, variances: Array) -> tuple[Array, Array]:
        """Implied quotes and their errors, for the parts' `variances` (n, parts) without each.

        This is in closed form: the quotes are made linear around the curve, with no floor.
        """
        conditions = problem.conditions
        levels, gradient = problem.gradient(self._mode.values)
        targets = gradient @ (self._mode.values - problem.mean) + conditions.levels - levels
        parts = gradient @ self._layout.parts @ gradient.T
        sizes, fold_of = np.unique(variances, axis=0, return_inverse=True)
        precisions = np.linalg.inv(
            np.tensordot(sizes, parts, 1) + np.diag(conditions.level_noise**2)
        )
        own = precisions[fold_of.ravel(), np.arange(len(levels))]
        ticks = conditions.legs.level_slopes(conditions.quotes)
        # Hundreds of exact quotes, days apart, can leave rounding where a precision should be.
        precision = np.where(own.diagonal() > 0, own.diagonal(), np.nan)
        errors = precision**-0.5 * problem.widening(conditions.legs.maturities)
        return conditions.quotes - own @ targets / precision / ticks, errors / np.abs(ticks)
