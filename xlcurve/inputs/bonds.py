"""A table of bonds and its settings, as the bonds that are measured against a curve."""

import math
from typing import Any

from xlcurve.analytics.bonds import bond_market
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration
from xlcurve.fitting.settings import SAMPLING, Sampling
from xlcurve.inputs.cells.contents import grid, trimmed
from xlcurve.inputs.cells.numbers import is_number
from xlcurve.inputs.settings import read_settings
from xlcurve.inputs.tables import settings as tables
from xlcurve.inputs.tables import unread
from xlcurve.inputs.tables.contracts import TERM_KEYS
from xlcurve.inputs.tables.layout import find_range
from xlcurve.inputs.tables.quote_columns import is_by_product
from xlcurve.inputs.tables.tall import read_tall
from xlcurve.inputs.tables.vocabulary import BONDS
from xlcurve.market.market import Market
from xlcurve.market.quotes import Quotes
from xlcurve.market.settings import CONVENTION, DATE, HOLIDAYS, MIXED, ROW_TERMS
from xlcurve.setting import Settings, among, keys

BOND_KEYS = keys((CONVENTION, *ROW_TERMS, HOLIDAYS, MIXED, *tables.SETTINGS, *SAMPLING)) - {
    "compounding",
    "pay_lag",
    "date_column",
    "epoch",
}


def read_bond_table(
    calibration: Calibration, table: Any, settings: Any
) -> tuple[Market, Quotes, Sampling]:
    """The bonds' market, their prices, and how to draw their bands."""
    given = read_settings(settings, BOND_KEYS, "CURVE_BONDS")
    if not trimmed(grid(table, "bonds")):
        raise XlcurveError(
            "bonds is empty. Give a header with maturity, coupon and price, and rows."
        )
    market = bond_market(calibration, CONVENTION.of(given), among(given, TERM_KEYS))
    known = {DATE.name: market.date, CONVENTION.name: market.convention}
    reading = dict(market.overrides) | given | {key: each for key, each in known.items() if each}
    terms = market.terms("bond")
    currency = "" if terms.mixed else terms.currency or calibration.market.terms().currency
    quotes = _read_bonds(table, {"type": "bond", **reading}, currency)
    return market, quotes, calibration.definition.sampling.given(given)


def _read_bonds(value: Any, settings: Settings, currency: str) -> Quotes:
    """A quote for every row, so that results stand beside them. One with no price is NaN."""
    table = find_range(value, BONDS, settings)
    listing = read_tall(table)
    quotes = listing.prepare(settings)[0].quotes()
    entries = (listing.entries.get(None) or listing.entries[DATE.of(settings)])()
    if len(quotes.values) < len(entries):
        raise XlcurveError(
            "bonds has a row with nothing to measure, such as one that is repaid by the day that "
            "it settles. Remove that row."
        )
    clues = unread.other_currency(currency), unread.other_preset(CONVENTION.of(settings))
    unread.check_unread(table, {}, [(entry.row, entry.kind) for entry in entries], clues)
    for at in table.headings if all(map(math.isnan, quotes.values)) else ():
        if is_by_product(table, at) and any(is_number(entry.row.at(at)) for entry in entries):
            raise XlcurveError(
                f"The column {table.shown(at)} is not read: a bond is measured from its price. "
                f"Add prices, or for fair prices leave it out, as with ignore={table.key(at)}."
            )
    return quotes
