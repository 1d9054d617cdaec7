"""Pointwise confidence bands: in closed form where a method has one, or else from paths."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from xlcurve import limits
from xlcurve.analytics.measures import INSTANT, par_blocks, quotes_on, read, read_at
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration, Fit
from xlcurve.fitting.closed_form import ClosedForm
from xlcurve.fitting.curve import Measure, Paths, RandomCurve
from xlcurve.fitting.settings import Sampling
from xlcurve.market.dates.tenors import Point
from xlcurve.market.legs import Legs
from xlcurve.methods import named
from xlcurve.numerics.arrays import Array, Indices, blocks

# Paths are drawn in batches and read in blocks of T, so memory holds coefficients, not curves.
_BATCH = 20_000
_BLOCK_CELLS = 4_000_000
_MOST_PATH_QUOTES = 50_000_000
_SIDES = np.array([[-1.0], [1.0]])

OnPaths = Callable[[Paths, Indices], Array]


class Values(NamedTuple):
    """k numbers that depend on the curve's discount factors at m times, such as prices.

    Attributes:
        on_curve: (k,), the values on the fitted curve.
        times: (m,), in years.
        gradient: (k, m), d(value)/d(discount factor) there, as a numpy array or a sparse csr_array.
        on_paths: Gives some rows of the values on sampled curves, of shape (rows, paths).
    """

    on_curve: Array
    times: Array
    gradient: Any
    on_paths: OnPaths


def methods_with_bands(fit: Fit) -> str:
    """Those that would honour this curve's meetings and turns, as a message lists them."""
    return named(lambda method: method.random and (method.steps or not fit.options.jumps))


def random_curve(fit: Fit) -> RandomCurve:
    """The curve, if its method gives a distribution."""
    if not isinstance(fit.curve, RandomCurve):
        raise XlcurveError(
            f"The method {fit.options.method.name} gives one curve, with no "
            f"band or paths. Use method {methods_with_bands(fit)}."
        )
    return fit.curve


def draw(fit: Fit, count: int, seed: int) -> list[Paths]:
    """`count` paths, in batches."""
    curve = random_curve(fit)
    limits.check(count, min(limits.PATHS, _MOST_PATH_QUOTES // len(curve.conditions)), "paths")
    # Seeds that differ by one must not share batches.
    seeds = np.random.SeedSequence(seed).generate_state(-(-count // _BATCH), np.uint64)
    return [
        _batch(curve, min(_BATCH, count - index * _BATCH), int(each))
        for index, each in enumerate(seeds)
    ]


@lru_cache(maxsize=2)
def _batch(curve: RandomCurve, count: int, seed: int) -> Paths:
    """A sheet's bands of discount factors, zero rates and forwards share one draw."""
    return curve.sample(count, seed)


@lru_cache(maxsize=8)
def _closed_form(curve: RandomCurve) -> ClosedForm | None:
    """A sheet's bands share this too. It is too large to stay with every curve that is cached."""
    return curve.closed_form()


def paths(
    calibration: Calibration, points: Sequence[Point], measure: Measure, count: int, seed: int
) -> Array:
    """A measure on sampled curves, of shape (points, count)."""
    limits.check(len(points) * count, limits.RESULT_CELLS, "result cells")
    batches = draw(calibration, count, seed)
    return np.hstack([read(calibration, batch, measure, points) for batch in batches])


def band(
    calibration: Calibration, points: Sequence[Point], measure: Measure, sampling: Sampling
) -> Array:
    """Lower edge, curve and upper edge at each point, of shape (points, 3)."""
    curve = random_curve(calibration)
    if measure == "par":
        rates = (fair_quotes(calibration, legs) for legs in par_blocks(calibration, points))
        return np.vstack([band_of(calibration, each, sampling) for each in rates])
    t = calibration.market.times(points)
    middle = read_at(curve, measure, t)
    if (edges := curve.exact_band(measure, t, sampling.level)) is not None:
        return _holding(middle, *edges)

    def on_paths(paths: Paths, rows: Indices) -> Array:
        return read_at(paths, measure, t[rows])

    if (closed := _closed_form(curve)) is None:
        return _holding(middle, *_sampled(calibration, on_paths, np.arange(len(t)), sampling))
    if measure == "fwd":
        return _holding(middle, *_forward_edges(calibration, closed, t, sampling))
    half, weights = closed.of_zero_rates(np.maximum(t, INSTANT), sampling.level)
    # Where only paths count, the closed form may be wide enough to overflow.
    moves = _SIDES * np.where(weights < 1, half, 0.0)
    quick = middle + moves if measure == "zero" else middle * np.exp(moves * t)
    return _holding(middle, *_blended(calibration, quick, weights, on_paths, sampling))


def band_of(fit: Fit, values: Values, sampling: Sampling) -> Array:
    """Lower edge, value on the curve and upper edge of each of k values, of shape (k, 3)."""
    curve, (middle, times, gradient, on_paths) = random_curve(fit), values
    if (closed := _closed_form(curve)) is None:
        return _holding(middle, *_sampled(fit, on_paths, np.arange(len(middle)), sampling))
    half, weights = closed.of_values(gradient, times, curve.df(times), sampling.level)
    return _holding(middle, *_blended(fit, middle + _SIDES * half, weights, on_paths, sampling))


def fair_quotes(fit: Fit, legs: Legs) -> Values:
    """The quotes at which some instruments are fair."""
    levels, gradient = legs.gradient(fit.curve.df(legs.times))
    quotes = legs.quotes_at(levels)
    gradient /= legs.level_slopes(quotes)[:, None]
    return Values(quotes, legs.times, gradient, lambda on, rows: quotes_on(on, legs.take(rows)))


def _forward_edges(fit: Fit, closed: ClosedForm, t: Array, sampling: Sampling) -> Array:
    """The forward's band is found at the knots, and is straight between them like the curve.

    A path is straight there too, so it strays less between two knots than at either. That says
    where the knots are and nothing of the market, and would give the band saw-teeth.
    """
    knots = closed.knots(t.max())
    middle = fit.curve.forward(knots)
    half, weights = closed.of_forwards(len(knots), sampling.level)
    edges = _blended(
        fit, middle + _SIDES * half, weights, lambda on, rows: on.forward(knots[rows]), sampling
    )
    below, above = map(closed.even, np.maximum(_SIDES * (edges - middle), 0.0))
    floor = -np.inf if fit.curve.floor is None else fit.curve.floor
    edges = np.array([np.maximum(middle - below, floor), middle + above])
    return np.array([np.interp(t, knots, edge) for edge in edges])


def _holding(middle: Array, lower: Array, upper: Array) -> Array:
    """The band, widened to hold a curve that lies on its floor, under nearly all its paths."""
    return np.column_stack([np.minimum(lower, middle), middle, np.maximum(upper, middle)])


def _blended(
    fit: Fit, edges: Array, weights: Array, on_paths: OnPaths, sampling: Sampling
) -> Array:
    """Edges (2, k) in closed form, moved towards those of the paths by each value's weight."""
    if len(rows := np.flatnonzero(weights)):
        edges[:, rows] *= 1 - weights[rows]
        edges[:, rows] += weights[rows] * _sampled(fit, on_paths, rows, sampling)
    return edges


def _sampled(fit: Fit, on_paths: OnPaths, rows: Indices, sampling: Sampling) -> Array:
    """The edges (2, rows) of some values, from paths."""
    check_enough(sampling)
    limits.check(len(rows) * sampling.paths, limits.READINGS, "points times paths")
    batches = draw(fit, sampling.paths, sampling.seed)
    edges = np.empty((2, len(rows)))
    for block in blocks(len(rows), sampling.paths, _BLOCK_CELLS):
        drawn = np.hstack([on_paths(batch, rows[block]) for batch in batches])
        edges[:, block] = central(drawn, sampling.level)
    return edges


def check_enough(sampling: Sampling) -> None:
    """With no path beyond its edges, a band would be narrower than its level says."""
    needed = int(np.ceil(2 / (1 - sampling.level) - 1e-6))
    if sampling.paths < needed:
        raise XlcurveError(
            f"paths={sampling.paths} is too few for a {100 * sampling.level:g}% band. "
            f"Use at least {needed:,}, or a lower level."
        )


def central(samples: Array, level: float) -> Array:
    """The edges (2, ...) of the middle `level` of samples on the last axis, which it reorders."""
    count = samples.shape[-1]
    position = (count - 1) * (1 - level) / 2
    outer = int(position)
    edges: list[Array] = []
    # Two partitions at one place each are several times quicker than np.quantile.
    for index, beyond in (
        (outer + 1, np.s_[..., : outer + 1]),
        (count - outer - 2, np.s_[..., count - outer - 1 :]),
    ):
        samples.partition(index)
        inner, tail = samples[..., index], samples[beyond]
        next_out = tail.min(axis=-1) if edges else tail.max(axis=-1)
        edges.append(next_out + (position - outer) * (inner - next_out))
    return np.array(edges)
