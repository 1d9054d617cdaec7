"""A built curve as the base of another."""

import datetime
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np

from xlcurve.errors import XlcurveError
from xlcurve.fitting.base import MOST_KNOTS, MOST_PILLARS, MOST_UNCERTAINTIES, Base, Uncertainty
from xlcurve.fitting.calibrate import Calibration, calibrate, fit_conditions
from xlcurve.fitting.curve import Curve
from xlcurve.fitting.definition import Definition
from xlcurve.fitting.method import Options
from xlcurve.market.conditions import Conditions
from xlcurve.market.lags import accrual_ends
from xlcurve.market.market import Market
from xlcurve.market.quotes import Contract
from xlcurve.methods.forward import jumps
from xlcurve.methods.forward.change import left_open
from xlcurve.methods.forward.curve import Forward, ForwardCurve
from xlcurve.methods.forward.forwards import OneCurve, integrals
from xlcurve.methods.forward.grid import subdivide
from xlcurve.methods.forward.tail import Tail
from xlcurve.numerics.arrays import Array
from xlcurve.numerics.bases import IntegratedHats

# A knot that changes -log P by less than this is not kept. Nor are digits past these decimals.
_NEGLIGIBLE = 1e-10
_TIME_DECIMALS, _RATE_DECIMALS = 11, 10
# Another method's curve is followed to this in the zero rate, by halving steps so many times.
_FOLLOWED, _REFINEMENTS = 3e-7, 4
# Pillars nearer than this, in log(1 + t), are one tenor on two dates.
_SAME_TENOR = 0.01


def based_on(definition: Definition, base: Definition) -> Definition:
    """A curve that borrows the shape of another."""
    return definition._replace(base=_base(base, definition.date))


@lru_cache(maxsize=8)
def _base(base: Definition, date: datetime.date | None) -> Base:
    """Where a base is quoted by tenor, it is those quotes that carry over to a later date.

    Its forwards alone would give quotes that differ with where the weekends fall: by a third of a
    basis point for par yields, which is as much as a day's news moves them against each other.
    """
    calibration = calibrate(base)
    if date and base.date and date > base.date and _by_tenor(calibration):
        with suppress(XlcurveError):
            calibration = calibrate(base._replace(date=date))
    snapshot = _snapshot(calibration.curve, calibration.options, base)
    if base.base is not None and (date is None or date != base.date):
        with suppress(XlcurveError):
            snapshot = _renewed(calibration, snapshot)
    return snapshot._replace(label=base.label, date=base.date)


def _by_tenor(calibration: Calibration) -> bool:
    """Whether nothing in a curve's inputs is tied to a date."""
    definition = calibration.definition
    points = [
        point for each in definition.quotes.contracts for point in (each.start, each.maturity)
    ]
    others = [definition.discount, definition.reference]
    tied = any(isinstance(each, datetime.date | Definition) for each in [*points, *others])
    return not (tied or calibration.options.jumps)


def _snapshot(curve: Curve, options: Options, definition: Definition) -> Base:
    """The curve's forwards, and what its quotes and those of its own bases left open."""
    events = options.jumps._replace(turns=curve.turns)
    if isinstance(curve, ForwardCurve):
        knots = curve.knots
        forwards, sizes = curve.forward(knots), curve.sizes
    else:
        knots, forwards = _sampled(curve, jumps.edges(events))
        # Only this method says how far a curve could be off between its quotes.
        judge = fit_conditions(curve.conditions, Options(Forward, "none", jumps=events)).curve
        assert isinstance(judge, ForwardCurve)
        sizes = judge.sizes
    for turn in curve.turns:
        forwards = forwards - (turn.spread or 0.0) * jumps.during(turn, knots)
    knots, forwards = _simplified(knots, forwards)
    own = Uncertainty(options.base is not None, sizes, *_pins(curve.conditions))
    return Base(
        definition.label,
        definition.date,
        definition.convention,
        definition.quotes.credit,
        tuple(knots.round(_TIME_DECIMALS).tolist()),
        tuple(forwards.round(_RATE_DECIMALS).tolist()),
        events,
        _uncertainties(own, options.base),
    )


def _renewed(calibration: Calibration, chain: Base) -> Base:
    """A curve on a base, with no more of that base than is still worth passing on.

    Each change leaves ripples between the quotes, which no later quote sees, and along a chain they
    would add up without end. So the curve is drawn afresh through its own quotes, and through its
    values at those earlier pillars where it is surer than its own quotes alone would be.
    """
    curve = calibration.curve

    def fitted(conditions: Conditions, options: Options) -> Base:
        return _snapshot(fit_conditions(conditions, options).curve, options, calibration.definition)

    alone = fitted(curve.conditions, calibration.options._replace(base=None))
    own = alone.uncertainties[0].pillars
    earlier = _others(chain.uncertainties[0].pillars, own)
    knots = subdivide(np.union1d([0.0, *own], earlier))
    rows = integrals(knots, earlier)
    with_base, without = (
        np.diag(rows @ left_open(knots, each) @ rows.T) for each in (chain, alone)
    )
    if not (with_base < without).any():
        return alone
    t = np.union1d(own, earlier[with_base < without])
    legs = Market().legs(tuple(Contract(time, "df") for time in t.tolist()))
    options = Options(Forward, "none" if curve.floor is None else curve.floor, jumps=chain.jumps)
    redrawn = fitted(Conditions(legs, curve.df(t)), options)
    repriced = fitted(curve.conditions, calibration.options._replace(base=redrawn))
    return repriced._replace(uncertainties=chain.uncertainties)


def _sampled(curve: Curve, edges: Array) -> tuple[Array, Array]:
    """Straight forwards that follow any curve, with shorter steps where it bends most."""
    points = np.unique([0.0, *curve.conditions.legs.maturities, *edges])
    points = points[np.diff(points, prepend=-1.0) > 1e-6]
    before, after = (curve.forward(points[1:] + side * 1e-8) for side in (-1, 1))
    knots = jumps.with_jumps(Tail(subdivide(points)).knots, points[1:][abs(after - before) > 1e-7])
    for _ in range(_REFINEMENTS):
        starts, steps = knots[:-1], np.diff(knots)
        t = starts + steps / 4
        finer, forwards = _through(curve, knots)
        straight = OneCurve(IntegratedHats(finer), forwards)
        poor = np.abs(straight.df(t) - curve.df(t)) > _FOLLOWED * t * curve.df(t)
        if curve.floor is not None:
            poor |= straight.forward(starts + steps / 2) < curve.floor - _FOLLOWED
        poor &= steps > 1e-4
        knots = np.union1d(knots, (starts + steps / 2)[poor])
    return _through(curve, knots)


def _through(curve: Curve, knots: Array) -> tuple[Array, Array]:
    """A curve's forwards at some knots, and between each two the one that keeps its integral."""
    forwards, steps = curve.forward(jumps.sides(knots)), np.diff(knots)
    logs = np.log(np.maximum(curve.df(knots), 1e-300))
    middles = -2 * np.diff(logs) / steps - (forwards[1:] + forwards[:-1]) / 2
    halved = np.flatnonzero(~jumps.just_before(knots)[:-1] & (logs[1:] > -600))
    return (
        np.insert(knots, halved + 1, knots[halved] + steps[halved] / 2),
        np.insert(forwards, halved + 1, middles[halved]),
    )


def _simplified(knots: Array, forwards: Array) -> tuple[Array, Array]:
    """The curve without the knots that it hardly bends at, and within the limit (Visvalingam)."""
    while len(knots) > 2:
        steps, rises = np.diff(knots), np.diff(forwards)
        areas = np.abs(steps[1:] * rises[:-1] - steps[:-1] * rises[1:]) / 2
        least = int(areas.argmin())
        if areas[least] > _NEGLIGIBLE and len(knots) <= MOST_KNOTS:
            break
        knots, forwards = np.delete(knots, least + 1), np.delete(forwards, least + 1)
    level = len(knots) > 2 and abs(forwards[-1] - forwards[-2]) < _NEGLIGIBLE
    return (knots[:-1], forwards[:-1]) if level else (knots, forwards)


def _pins(conditions: Conditions) -> tuple[tuple[float, ...], float]:
    """The times to which some quotes give the par rate, and its standard error."""
    legs = conditions.legs
    pillars = _thinned(accrual_ends(legs))
    errors = conditions.level_noise / legs.flat_rates(conditions.levels)[1]
    # Each pillar stands for its share of the quotes.
    noise = np.sqrt(np.mean(errors**2) * len(pillars) / len(legs))
    return pillars, float(f"{noise:.4g}")


def _thinned(times: Array) -> tuple[float, ...]:
    times = np.unique(times.round(4))
    places = np.linspace(0, len(times) - 1, min(len(times), MOST_PILLARS)).round().astype(int)
    return tuple(np.maximum(times[places], 1e-4).tolist())


def _others(pillars: Sequence[float], known: Sequence[float]) -> Array:
    """The pillars that are not of the same tenor as a known one."""
    apart = np.abs(np.log1p(pillars)[:, None] - np.log1p(known)).min(axis=1)
    return np.array(pillars)[apart > _SAME_TENOR]


def _uncertainties(own: Uncertainty, earlier: Base | None) -> tuple[Uncertainty, ...]:
    """What earlier bases left open is now pinned at this curve's pillars too.

    Changes that are pinned at the same tenors add up, as they do on days with the same few quotes.
    """
    found = [own]
    for each in reversed(() if earlier is None else earlier.uncertainties):
        others = _others(each.pillars, found[0].pillars)
        if each.of_change and (not len(others) or len(found) == MOST_UNCERTAINTIES - 1):
            found[0] = found[0]._replace(sizes=tuple(np.hypot(each.sizes, found[0].sizes).tolist()))
        else:
            pillars = _thinned(np.append(found[0].pillars, others))
            noise = each.noise if len(others) else min(each.noise, found[0].noise)
            found.insert(0, each._replace(pillars=pillars, noise=noise))
    return tuple(
        each._replace(sizes=tuple(float(f"{size:.4g}") for size in each.sizes)) for each in found
    )
