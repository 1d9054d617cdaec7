"""Notionals of the quoted instruments that offset a position, and the risk that remains."""

from typing import NamedTuple

import numpy as np

from xlcurve.analytics.chain import Built, Link, chain_of, slopes_through
from xlcurve.analytics.flows import Exposure, OfTime, Position, discounting
from xlcurve.analytics.risk import ByQuote, risk
from xlcurve.analytics.value import no_band
from xlcurve.fitting.calibrate import Calibration
from xlcurve.fitting.curve import RandomCurve
from xlcurve.market.conditions import BP
from xlcurve.market.payments import OWN
from xlcurve.numerics.arrays import Array, Indices

_KEY_RATE_STEP = 0.25
# The size of a move in forward rates, where the method has no covariance to give it.
_MOVE = 0.01
_MEAN_REVERSION = 0.1
# A notional this much smaller than the largest is rounding.
_DUST = 1e-11


class _Exposures(NamedTuple):
    """Changes in value for d moves: of the flows (d,), and of a unit of each instrument (n, d)."""

    flows: Array
    instruments: Array

    def left(self, notionals: Array) -> float:
        """The root of the sum of squares of the changes, once `notionals` are added."""
        return float(np.linalg.norm(self.flows + notionals @ self.instruments))

    def best(self, rows: Indices) -> Array:
        """The notionals (n,), in some `rows` alone, that leave least."""
        chosen, notionals = self.instruments[rows], np.zeros(len(self.instruments))
        sizes = np.linalg.norm(chosen, axis=1)
        notionals[rows] = np.linalg.lstsq(chosen.T / sizes, -self.flows)[0] / sizes
        return notionals


class _Book:
    """An exposure to a curve, beside a unit of each quoted instrument dealt at its quote."""

    def __init__(self, calibration: Calibration, exposure: Exposure) -> None:
        self.calibration = calibration
        self.conditions = conditions = calibration.conditions
        self.exposure = exposure
        p = calibration.curve.df(conditions.times)
        rows = _unit_values(calibration, p)[:, None] * conditions.legs.rows(p, conditions.levels)
        self.units = Exposure(conditions.times, rows)
        self.own_slopes = _own_slopes(calibration)

    def by_key_rate(self, size: float) -> _Exposures:
        """The forward curve rises by each triangle in turn, of height `size` if of usual width."""
        horizons = self._horizons()
        gaps = np.pad(np.diff(horizons), 1, mode="edge")
        # So that the sum of squares still weighs all times alike where horizons crowd.
        heights = size * np.sqrt(2 * _KEY_RATE_STEP / (gaps[:-1] + gaps[1:]))
        flows, instruments = self._triangles(horizons)
        return _Exposures(flows * heights, instruments * heights)

    def by_covariance(self) -> _Exposures:
        """Each independent standard normal variable behind the curve's moves rises by 1.

        The covariance is the one before the quotes are known: after, they have no variance.
        """
        curve = self.calibration.curve
        if isinstance(curve, RandomCurve):
            return self._exposures(curve.moves)
        horizons = self._horizons()
        since = horizons[:, None] - horizons
        shocks = np.sqrt(-np.expm1(-2 * _MEAN_REVERSION * np.diff(horizons, prepend=-np.inf)))
        # The Cholesky factor of a Vasicek rate's stationary covariance.
        factor = _MOVE * np.tril(np.exp(-_MEAN_REVERSION * since)) * shocks
        flows, instruments = self._triangles(horizons)
        return _Exposures(flows @ factor, instruments @ factor)

    def with_noise(self, exposures: _Exposures) -> _Exposures:
        """Add a move for each noisy quote, which strays from the curve by its standard error."""
        noise = self.conditions.noise
        strays = np.diag(self.own_slopes * noise)[:, noise > 0]
        flows = np.pad(exposures.flows, (0, strays.shape[1]))
        return _Exposures(flows, np.hstack([exposures.instruments, strays]))

    def _horizons(self) -> Array:
        """Every three months, and the maturities that are too close for those to tell apart."""
        ends = np.unique(self.conditions.legs.maturities)
        steps = np.ceil(max(ends[-1], self.exposure.times[-1]) / _KEY_RATE_STEP)
        close = np.diff(ends, prepend=0.0, append=np.inf) < _KEY_RATE_STEP
        crowded = ends[close[:-1] | close[1:]].round(9)
        return np.union1d(np.arange(steps + 1) * _KEY_RATE_STEP, crowded)

    def _triangles(self, horizons: Array) -> _Exposures:
        """Filipović and Willems, section 4.1: -Σ amount·df(t)·∫shift, for shifts of height 1."""
        starts, gaps = horizons[:-1], np.diff(horizons)

        def moves(t: Array) -> Array:
            spent = np.clip(t[:, None] - starts, 0.0, gaps)
            rising = spent**2 / (2 * gaps)
            areas = np.pad(rising, ((0, 0), (1, 0))) + np.pad(spent - rising, ((0, 0), (0, 1)))
            return -self.calibration.curve.df(t)[:, None] * areas

        return self._exposures(moves)

    def _exposures(self, moves: OfTime) -> _Exposures:
        """From the change in the curve (k, d) at any k times."""
        width = moves(self.exposure.times[:1]).shape[1]
        return _Exposures(self.exposure.total(moves, width), self.units.total(moves, width))


def hedge(calibration: Calibration, position: Position, kind: str = "delta") -> ByQuote:
    """The notionals to deal. Positive receives fixed, lends, buys or sells protection.

    Each curve's instruments bring exposures to the curves under it, which are hedged in turn.
    """

    def offset(link: Link, exposure: Exposure) -> Array:
        """The slope in each quote that the hedge takes away."""
        if not isinstance(link, Built):
            return link.slopes(exposure)
        book = _Book(link.calibration, exposure)
        exposures = book.by_key_rate(_MOVE) if kind == "keyrate" else book.by_covariance()
        return -book.with_noise(exposures).best(link.calibration.kept) * book.own_slopes

    chain = chain_of(calibration, local=kind == "local")
    hedged = None if kind in ("delta", "local") else offset
    found = zip(chain, slopes_through(chain, position.exposures, hedged), strict=False)
    dealt = [(link, slopes) for link, slopes in found if isinstance(link, Built)]
    notionals = np.concatenate([-slopes / _own_slopes(link.calibration) for link, slopes in dealt])
    notionals[np.abs(notionals) <= _DUST * np.abs(notionals).max()] = 0.0
    return ByQuote([label for link, _ in dealt for label in link.labels], notionals)


def remaining_risk(
    calibration: Calibration, position: Position, notionals: Array
) -> list[tuple[str, float | str]]:
    """The risk for 1 bp without and with the notionals of a `hedge`, and what no hedge removes.

    The quotes are those of every curve, and the key rates and the covariance this curve's alone.
    An instrument is marked at its own quote, so no other quote moves it.
    """
    unhedged = risk(calibration, position).values
    hedged, first, dealt = unhedged.copy(), 0, 0
    for link in chain_of(calibration)[: None if len(position.exposures) > 1 else 1]:
        count = len(link.labels)
        if isinstance(link, Built):
            per_unit = _own_slopes(link.calibration) * link.per_bp
            hedged[first : first + count] += notionals[dealt : dealt + count] * per_unit
            dealt += count
        first += count
    book = _Book(calibration, position.exposures[OWN])
    key_rates, own = book.by_key_rate(BP), notionals[: len(calibration.conditions)]
    rows: list[tuple[str, float | str]] = [
        ("quote_risk_unhedged", float(np.linalg.norm(unhedged))),
        ("quote_risk_hedged", float(np.linalg.norm(hedged))),
        ("keyrate_risk_unhedged", key_rates.left(0 * own)),
        ("keyrate_risk_hedged", key_rates.left(own)),
    ]
    if not isinstance(calibration.curve, RandomCurve):
        return [*rows, ("sd_unhedgeable", no_band(calibration))]
    # Only the least variance means anything: a prior's own level is as good as unknown.
    exposures = book.with_noise(book.by_covariance())
    return [*rows, ("sd_unhedgeable", exposures.left(exposures.best(calibration.kept)))]


def _own_slopes(calibration: Calibration) -> Array:
    """What a unit of each instrument gains for a rise of 1 in its own quote."""
    p = calibration.curve.df(calibration.conditions.times)
    return _unit_values(calibration, p) * calibration.conditions.value_slopes(p)


def _unit_values(calibration: Calibration, p: Array) -> Array:
    """What turns each instrument's `numerator - level·denominator` into money for its holder."""
    legs, market, curve = calibration.conditions.legs, calibration.market, calibration.curve
    values = np.ones(len(legs))
    own = np.array([each.kind not in ("swap", "basis", "cds") for each in legs.contracts])
    if legs.credit:
        values[own] = discounting(calibration, legs.maturities[own])
    elif market.discount is not None:
        # A deposit or FRA fixes at its start, from which the other curve discounts it.
        values[own] = market.discount_factors(legs.starts[own]) / curve.df(legs.starts[own])
    # A future's gain is paid today, at a fixed sum for each basis point.
    margins = np.array([each.margin for each in legs.instruments])
    values = np.where(margins > 0, margins / (legs.denominator @ p), values)
    return values * [each.direction for each in legs.instruments]
