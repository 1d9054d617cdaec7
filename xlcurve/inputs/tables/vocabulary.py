"""The headers that name each column of a table."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from xlcurve.inputs.cells.contents import squeeze
from xlcurve.inputs.tables.headers import length_unit, without_unit
from xlcurve.inputs.tables.settings import words
from xlcurve.market.settings import ROW_TERMS


class Heading(NamedTuple):
    """The column that a header names. Of two for one column, the lower `tier` and `rank` wins."""

    name: str
    tier: int
    rank: int


class Vocabulary:
    """The columns that one kind of table may have.

    Args:
        columns: Each name with its other headers, in tiers from best to worst. A tier is words
            between spaces, in lower case with no marks. The name itself comes before them all.
        needs: What makes a row a header: a column from each of these groups.
        in_turn: The columns that may have several headers of one tier. A row then takes the first
            of them that it fills. For any other column, two are ambiguous.
    """

    def __init__(
        self,
        columns: Mapping[str, Sequence[str]],
        needs: Sequence[Sequence[str]],
        in_turn: Collection[str] = (),
    ) -> None:
        self.needs = needs
        self.words = {
            word: Heading(name, tier, rank if name in in_turn else 0)
            for name, tiers in columns.items()
            for tier, text in enumerate((squeeze(name), *tiers))
            for rank, word in enumerate(text.split())
        }

    def heading(self, cell: Any) -> Heading | None:
        """The column that a header such as Maturity, rate_pct or Term (days) names, if any."""
        return self.words.get(_word(cell)) if isinstance(cell, str) else None

    def name(self, cell: Any) -> str:
        """That column's name. Empty if there is none."""
        heading = self.heading(cell)
        return heading.name if heading else ""

    def names(self, cells: Iterable[Any]) -> set[str]:
        """The names of the columns among some headers."""
        return set(map(self.name, cells)) - {""}


@lru_cache(maxsize=1024)
def _word(header: str) -> str:
    if length := length_unit(header):
        return length
    text = without_unit(header.rstrip(":"))[0]
    aside = r"\(.*\)$" if text.startswith("date") else r"[(\[](?:years?|yrs?|y|[£$€¥])[)\]]$"
    return squeeze(re.sub(aside, "", text))


SIDES = ("quote", "bid", "ask")
QUOTED = (*SIDES, "upfront")
OVERRIDES = {setting.name: setting for setting in ROW_TERMS}
PRICED = (*QUOTED, "price", "dirty_price")
_USUAL = {
    "maturity": "maturities maturitydate enddate end tenor tenors term years",
    "quote": "quotes mid rate rates parrate spread spreads yield yields",
    "ask": "offer",
    "type": "instrumenttype kind",
    "start": "startdate effectivedate",
    "first_coupon": "firstcoupondate",
    "coupon": "cpn couponrate",
    "accrued": "accruedinterest",
    "name": "instrument label ticker isin cusip",
    "convexity": "convexityadjustment",
    "frequency": "freq",
    "daycount": "daycounter daycountconvention",
    "date": "dates curvedate quotedate tradedate valuationdate businessdate asof asofdate "
    "observationdate timeperiod datetime timestamp",
    "recovery": "recoveryrate",
    "unit": "units",
    "term_unit": "termunits tenorunit tenorunits",
}
# After a column's name and its usual words come two tiers from `words.csv`.
VENDORS, LAST_RESORT = 2, 3
_TIERS = (_USUAL, words("header"), words("last_resort"))
_COLUMNS = {
    name: [tier.get(name, "") for tier in _TIERS]
    for name in (*_USUAL, *PRICED, "noise", *OVERRIDES)
}
QUOTES = Vocabulary(_COLUMNS, (("maturity",), PRICED), ("maturity", "name"))
# A list of bonds to measure, which need have no prices.
BONDS = Vocabulary(_COLUMNS, (("maturity",), ("coupon", *PRICED)), ("maturity", "name"))
