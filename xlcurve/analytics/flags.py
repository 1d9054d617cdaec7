"""Quotes that the others make implausible.

They are judged by the forward method with no floor, whichever method built the curve, since only
its standard errors have been checked against real markets. It is given the curve's meetings, turns
and base, so with a base it is each quote's move that is judged.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xlcurve.errors import FitError
from xlcurve.fitting.calibrate import prepare
from xlcurve.fitting.method import Options
from xlcurve.market.conditions import Conditions
from xlcurve.market.legs import Legs
from xlcurve.methods.forward.curve import Forward, ForwardCurve
from xlcurve.methods.forward.grid import MANY_NOISY

# Misses in standard errors: enough to look at the rest without the quote, and enough to flag it.
_SUSPECT = 2.5
_IMPLAUSIBLE = 8.0
# However smooth the others are, a miss smaller than this is within a market's bid and ask.
_LEAST_BP = 3.0
_LEAST_OTHERS = 3
FEWEST_JUDGED = _LEAST_OTHERS + 1
_MOST_ROUNDS = 12
_MOST_WORK = 2e9
_MEDIAN_NORMAL_MISS = 0.6745


class _Suspect(NamedTuple):
    row: int
    miss_bp: float
    surprise: float


def implausible(conditions: Conditions, own: Options) -> dict[int, float]:
    """The rows to flag, each with the quote that the unflagged ones imply.

    The conditions are independent and in order of maturity. Bad quotes make their neighbours look
    bad and hide each other, so the worst is set aside and the rest are judged again, as in
    Rosner's test for several outliers.
    """
    count, options = len(conditions), Options(Forward, jumps=own.jumps, base=own.base)
    rounds = min(_MOST_ROUNDS, count - _LEAST_OTHERS, count // 3, 1 + int(_MOST_WORK / count**3))
    rows, others = list(range(count)), conditions
    suspects: list[_Suspect] = []
    try:
        for _ in range(rounds):
            if (worst := _worst(others, options)).surprise < _SUSPECT:
                break
            suspects.append(worst._replace(row=rows.pop(worst.row)))
            others = _some(conditions, rows)
        while suspects and suspects[-1].surprise < _IMPLAUSIBLE:
            suspects.pop()
        return _confirmed(conditions, options, suspects) if suspects else {}
    except FitError:
        return {}


def _some(conditions: Conditions, rows: list[int]) -> Conditions:
    """A quote stays bad for many ticks. The others keep their legs, and so their prepared fit."""
    return conditions.take(rows, _taken(conditions.legs, tuple(rows)))


_taken = lru_cache(maxsize=_MOST_ROUNDS + 1)(Legs.take)


def _unfloored(conditions: Conditions, options: Options) -> ForwardCurve:
    method = prepare(conditions, options).method
    assert isinstance(method, Forward)
    return method.solve(conditions, None)


def _worst(conditions: Conditions, options: Options) -> _Suspect:
    with np.errstate(all="ignore"):
        implied, errors = _unfloored(conditions, options).predict_each()
    misses = np.abs(implied - conditions.quotes)
    surprises = np.nan_to_num(misses / errors)
    if len(conditions) > MANY_NOISY:
        # So many quotes show by their own scatter what miss is usual.
        surprises /= max(1.0, np.median(surprises) / _MEDIAN_NORMAL_MISS)
    misses_bp = misses / np.abs(conditions.per_bp)
    surprises[misses_bp < _LEAST_BP] = 0.0
    row = int(surprises.argmax())
    return _Suspect(row, float(misses_bp[row]), float(surprises[row]))


def _confirmed(
    conditions: Conditions, options: Options, suspects: list[_Suspect]
) -> dict[int, float]:
    """Clear the suspects that only looked bad beside others."""
    rest = np.setdiff1d(np.arange(len(conditions)), [suspect.row for suspect in suspects])
    with np.errstate(all="ignore"):
        curve = _unfloored(_some(conditions, rest.tolist()), options)
    implied = conditions.legs.quotes(curve.df(conditions.times))
    misses_bp = np.abs((implied - conditions.quotes) / conditions.per_bp)
    return {
        row: float(implied[row])
        for row, miss_bp, _ in suspects
        if misses_bp[row] > max(_LEAST_BP, miss_bp / 2)
    }
