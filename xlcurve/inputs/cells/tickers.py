"""Vendors' tickers for swaps, such as USOSFR1F. `tickers.csv` has the roots."""

import re
from typing import NamedTuple

from xlcurve.inputs.cells.contents import fold, refuse
from xlcurve.market.conventions import PRESETS
from xlcurve.market.data import read_table
from xlcurve.market.dates.tenors import Tenor
from xlcurve.market.settings import CONVENTION, MIXED
from xlcurve.setting import Settings

_MONTHS = " abcdefghijk"
_LONGEST = 80


class Index(NamedTuple):
    """The rate that an instrument is on. `frequency` is a term rate's payments a year."""

    currency: str
    name: str
    frequency: int | None = None

    def check(self, code: object, where: str, settings: Settings) -> None:
        """Refuse an instrument of another market than the curve's, unless that is meant."""
        convention = CONVENTION.of(settings)
        if convention is None or MIXED.of(settings) or self._fits(convention):
            return
        own = next((name for name in PRESETS if self.name and self._fits(name)), None)
        tenor = f" {12 // self.frequency}M" if self.frequency else ""
        refuse(
            code,
            where,
            f"That is an instrument on {self.currency} {self.name or 'rates'}{tenor}, and the "
            f"convention is {convention}. Remove it{f', or set convention={own}' if own else ''}. "
            "If you mean to mix markets, set mixed=yes.",
        )

    def _fits(self, convention: str) -> bool:
        preset = PRESETS[convention]
        return (
            self.currency == preset.currency
            and self.name in ("", preset.index_name)
            and self.frequency in (None, preset.index_frequency)
        )


class Ticker(NamedTuple):
    """What a ticker names, and the words after it."""

    root: str
    tenor: Tenor
    kind: str
    underlying: Index
    rest: str


_ROOTS = {
    (row["root"].lower(), row["suffix"].lower()): row
    for row in read_table("tickers.csv", "xlcurve.inputs.cells")
}
_TICKER = re.compile(
    rf"({'|'.join(root for root, _ in _ROOTS)})(\d{{0,2}})([a-kz]?)(v3|q|)(?![a-z\d])(.*)"
)


def parse_ticker(text: str) -> Ticker | None:
    """The swap or fixing that a text such as "USOSFR2Z BGN Curncy" names, if any."""
    match = _TICKER.fullmatch(fold(text[:_LONGEST]))
    if not match or (row := _ROOTS.get((match[1], match[4]))) is None:
        return None
    count, letter = float(match[2] or 0), match[3]
    if row["kind"] == "deposit":
        tenor = Tenor(1.0, "ON")
    elif letter == "z":
        tenor = Tenor(count, "W")
    else:
        tenor = Tenor(12 * count + _MONTHS.index(letter), "M") if letter else Tenor(count, "Y")
    index = Index(row["currency"], row["index"], int(row["frequency"] or 0) or None)
    return Ticker(match[1], tenor, row["kind"], index, match[5]) if tenor.length else None
