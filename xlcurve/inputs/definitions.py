"""Quotes and their settings as the definition of a curve."""

from functools import cache
from typing import Any

from xlcurve.errors import XlcurveError
from xlcurve.fitting.definition import Definition
from xlcurve.fitting.jumps import MEETINGS, scheduled
from xlcurve.fitting.method import Method, Options
from xlcurve.fitting.settings import FLOOR, Sampling
from xlcurve.inputs.settings import ANY_CURVE, check_keys
from xlcurve.inputs.tables.contracts import TERM_KEYS
from xlcurve.inputs.tables.reader import read_range
from xlcurve.market.quotes import Quotes
from xlcurve.market.settings import CONVENTION, DATE, RECOVERY, SPREAD
from xlcurve.methods import METHOD, METHODS, named
from xlcurve.setting import Settings, among, keys

MOST_CURVES = 32


def define(
    table: Any,
    settings: Settings,
    discount: Definition | float | None = None,
    reference: Definition | None = None,
) -> Definition:
    """The curve that a table and its settings define."""
    check_method(settings)
    return definition_of(*read_range(table, settings), discount, reference)


def definition_of(
    quotes: Quotes,
    settings: Settings,
    discount: Definition | float | None = None,
    reference: Definition | None = None,
) -> Definition:
    """The curve that quotes and settings define. Other settings are passed over."""
    _check_credit(settings, quotes)
    if MEETINGS.of(settings) == "auto":
        # The dates go into the cell, so that a later schedule leaves a stored curve alone.
        events = scheduled(CONVENTION.of(settings), DATE.of(settings))
        quotes = quotes._replace(events=quotes.events + events)
    definition = Definition(
        quotes,
        Options.of(METHODS[METHOD.of(settings)], settings),
        DATE.of(settings),
        CONVENTION.of(settings),
        among(settings, TERM_KEYS),
        RECOVERY.of(settings),
        discount,
        reference,
        Sampling().given(settings),
    )
    if _count(definition) > MOST_CURVES:
        raise XlcurveError(
            f"This curve rests on more than the limit of {MOST_CURVES} curves, through discount "
            "and reference. Use a shorter chain."
        )
    return definition


def _check_credit(settings: Settings, quotes: Quotes) -> None:
    """Refuse what only a credit curve, or only a curve of rates, can take."""
    for key in (RECOVERY.name, SPREAD.name):
        if key in settings and not quotes.credit:
            raise XlcurveError(
                f"The setting {key} is for CDS, and no quote is one. Remove it, or set type=cds."
            )
    if FLOOR.of(settings) not in ("auto", 0.0) and quotes.credit:
        raise XlcurveError(
            "The setting floor has no effect on a credit curve, whose floor is always 0 because "
            "survival cannot rise. Remove it. To fit spreads that clash, set noise."
        )


def _count(definition: Definition) -> int:
    others = (definition.discount, definition.reference)
    return 1 + sum(_count(other) for other in others if isinstance(other, Definition))


@cache
def _allowed(method: type[Method]) -> frozenset[str]:
    return keys(ANY_CURVE) | method.takes()


def check_method(settings: Settings) -> None:
    """Refuse a setting that would have no effect on a curve of the method that they choose."""
    method = METHODS[METHOD.of(settings)]
    if settings.keys() <= _allowed(method):
        return
    for key in settings:
        if key not in _allowed(method) and any(key in each.takes() for each in METHODS.values()):
            own = ", ".join(sorted(keys((FLOOR, *method.settings))))
            raise XlcurveError(
                f"The setting {key} has no effect on method={method.name}, which takes {own}. "
                f"Remove it, or use method {named(lambda each: key in each.takes())}."  # noqa: B023
            )
    if "rate" in settings:
        raise XlcurveError("The setting rate has no effect on a CURVE. Give the rate as discount.")
    check_keys(settings, _allowed(method), "a CURVE")
