"""A curve with all those that it rests on, and how a move in one passes on to the next.

When a discount or reference curve moves, the instruments of a curve that rests on it are no longer
fair at their quotes. That curve is rebuilt, just as if its quotes had moved the other way, but
for a little `reshaping`.
"""

from collections import deque
from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache, partial
from typing import Any

import numpy as np

from xlcurve.analytics.flows import Exposure, OfTime
from xlcurve.analytics.local import local_jacobian
from xlcurve.analytics.reshaping import reshaped
from xlcurve.fitting.calibrate import Calibration, calibrate
from xlcurve.fitting.definition import Definition
from xlcurve.market.conditions import BP
from xlcurve.market.payments import DISCOUNT, OWN, REFERENCE
from xlcurve.market.quoted_spreads import QuotedSpreads
from xlcurve.numerics.arrays import Array, blocks

_ROLES = {DISCOUNT: "discount", REFERENCE: "reference"}


class Link:
    """One curve of a chain, with n quotes. This kind is a flat rate, which is its own one quote.

    Attributes:
        df, jacobian: At k times, the curve (k,) and d(df)/d(quote), of shape (k, n).
        labels, per_bp: Of the quotes. The latter is each one's change for 1 bp.
        rests_on: Its discount and reference curves, by their place in `CURVES`.
    """

    equivalent: Callable[[int], tuple[Array, Any]]

    def __init__(self, prefix: str, rate: float) -> None:
        self.df: OfTime = lambda t: np.exp(-rate * t)
        self.jacobian: OfTime = lambda t: (-t * self.df(t))[:, None]
        self.labels, self.per_bp = [f"{prefix}rate"], np.array([BP])
        self.rests_on: dict[int, Link] = {}

    @cached_property
    def depth(self) -> int:
        """More than that of any curve which it rests on."""
        return 1 + max((other.depth for other in self.rests_on.values()), default=0)

    def slopes(self, exposure: Exposure) -> Array:
        """d(value)/d(quote), each quote in its own unit."""
        # An exposure may have no times, and its total then has no shape.
        return np.zeros(len(self.labels)) + exposure.total(self.jacobian, len(self.labels))

    def log_changes(self, t: Array, moves: Array) -> Array:
        """The change in log df for some moves in the quotes."""
        changes = [self.jacobian(t[block]) @ moves for block in blocks(len(t), len(moves))]
        return np.concatenate([t[:0], *changes]) / self.df(t)


_Changes = dict[Link, OfTime]


class Built(Link):
    """A curve that is built from quotes. If `local`, it moves as a log-linear curve would."""

    def __init__(self, prefix: str, calibration: Calibration, *, local: bool) -> None:
        self.prefix, self.calibration, self.rests_on = prefix, calibration, {}
        self.labels = [prefix + label for label in calibration.definition.quotes.labels]
        self.per_bp = calibration.conditions.per_bp
        self.local = local
        self.df = calibration.curve.df
        self.jacobian = local_jacobian(calibration) if local else calibration.jacobian
        self.equivalent = cache(self._equivalent)

    def _equivalent(self, curve: int) -> tuple[Array, Any]:
        """Times (m,), and the move in the quotes (n, m) that a move in log df there amounts to."""
        market, conditions = self.calibration.market, self.calibration.conditions
        legs, count = conditions.legs, len(conditions)
        terms = market.quoted(legs.contracts)[1]

        def ratio_slopes(values: Array, rows: Any, below: int) -> Any:
            """Of some numerators over their denominators (1) or their annuities (2)."""
            sums = np.bincount(terms.rows, values, 3 * count)[:, None]
            slopes, under = terms.slopes(values, curve, 3 * count), rows + below * count
            return (slopes[rows] - slopes[under] * (sums[rows] / sums[under])) / sums[under]

        values = terms.values(terms.factors(market.curves(self.df)))
        level_slopes = legs.level_slopes(conditions.quotes)[:, None]
        moves = -ratio_slopes(values, np.arange(count), 1) / level_slopes
        if isinstance(legs, QuotedSpreads):
            # The upfront that a quoted spread stands for moves too, as on its own flat curve.
            rows, hazards = legs.flat_rows, np.zeros(count)
            hazards[rows] = legs.hazards(conditions.quotes)
            flat, (_, survived, _) = terms.on_own_curve(market.curves(self.df))
            flat = flat * np.exp(-hazards[terms.rows % count] * survived)
            moves = moves.toarray()
            moves[rows] += ratio_slopes(flat, rows, 1) / level_slopes[rows] - ratio_slopes(
                flat, rows, 2
            )
        return terms.dates[curve], moves


@lru_cache(maxsize=8)
def chain_of(calibration: Calibration, *, local: bool = False) -> list[Link]:
    """The curve, then those that it rests on, nearest first. One that is met twice is one link."""
    first = Built("", calibration, local=local)
    links: dict[Definition | float, Link] = {calibration.definition: first}
    waiting = deque([first])
    while waiting:
        link = waiting.popleft()
        for curve, role in _ROLES.items():
            other, prefix = getattr(link.calibration.definition, role), f"{link.prefix}{role}: "
            if isinstance(other, Definition) and other not in links:
                waiting.append(Built(prefix, calibrate(other), local=local))
                links[other] = waiting[-1]
            if other is not None:
                link.rests_on[curve] = links.get(other) or links.setdefault(
                    other, Link(prefix, other)
                )
    return list(links.values())


def slopes_through(
    chain: list[Link],
    exposures: Sequence[Exposure],
    hedged: Callable[[Link, Exposure], Array] | None = None,
) -> list[Array]:
    """d(value)/d(quote) for each link, given a value's exposures to the first one's `CURVES`.

    With one exposure, only the first link moves. With `hedged`, these are instead the slopes that a
    hedge of each link's exposure takes away.
    """
    slopes_of = hedged or Link.slopes
    if len(exposures) == 1:
        return [slopes_of(chain[0], exposures[OWN])]
    felt: dict[Link, list[Exposure]] = {link: [] for link in chain}
    for curve, link in {OWN: chain[0], **chain[0].rests_on}.items():
        felt[link].append(exposures[curve])
    slopes, netted = {}, {}
    for link in sorted(chain, key=lambda each: -each.depth):
        netted[link] = Exposure.netted(*map(np.concatenate, zip(*felt[link], strict=True)))
        slopes[link] = slopes_of(link, netted[link])
        for curve, other in link.rests_on.items():
            times, moves = link.equivalent(curve)
            felt[other].append(Exposure(times, slopes[link] @ moves / other.df(times)))
    for link in chain[1:] if hedged is None else ():
        for row, reshapings in enumerate(_reshapings(tuple(chain), link)):
            for other, change in reshapings.items():
                times, weights = netted[other]
                slopes[link][row] += weights @ (other.df(times) * change(times)) / link.per_bp[row]
    return [slopes[link] for link in chain]


def _passed_on(chain: Sequence[Link], own: dict[Link, Array]) -> tuple[_Changes, _Changes]:
    """Each link's change in log df for moves in their `own` quotes, and any reshaping in that."""
    changes: _Changes = {}
    reshapings: _Changes = {}
    for link in sorted(chain, key=lambda each: each.depth):
        under = {curve: changes[other] for curve, other in link.rests_on.items()}
        moves = np.zeros(len(link.per_bp))
        for curve, change in under.items():
            times, equivalent = link.equivalent(curve)
            moves += equivalent @ change(times)
        changes[link] = partial(link.log_changes, moves=moves + own.get(link, 0.0))
        if isinstance(link, Built) and not link.local and moves.any():
            reshapings[link] = reshaped(link.calibration, under, moves)
            changes[link] = partial(_sum, (changes[link], reshapings[link]))
    return changes, reshapings


def _sum(changes: Sequence[OfTime], t: Array) -> Array:
    return sum((change(t) for change in changes), 0 * t)


@lru_cache(maxsize=8)
def _reshapings(chain: tuple[Link, ...], link: Link) -> list[_Changes]:
    """How 1 bp in each of a link's quotes reshapes the curves that rest on it."""
    return [_passed_on(chain, {link: move})[1] for move in np.diag(link.per_bp)]


def parallel_changes(chain: list[Link], dates: Sequence[Array], *, alone: bool) -> list[Array]:
    """The change in log df of the first link's `CURVES`, at their `dates`, for 1 bp in each quote.

    That is every quote in the chain, unless the first curve's move `alone`.
    """
    changes = _passed_on(chain, {link: link.per_bp for link in (chain[:1] if alone else chain)})[0]
    links = {OWN: chain[0], **chain[0].rests_on}
    return [changes[links[curve]](t) if len(t) else t for curve, t in enumerate(dates)]
