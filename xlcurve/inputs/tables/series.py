"""What a label says of a series: its tenor, and what its numbers measure.

`series.csv` has publishers' codes.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from xlcurve.inputs.cells.contents import squeeze
from xlcurve.inputs.cells.tenors import parse_tenor
from xlcurve.inputs.cells.tickers import Index, parse_ticker
from xlcurve.inputs.grid import Row
from xlcurve.inputs.tables.headers import name_of, without_unit
from xlcurve.market.data import read_table
from xlcurve.market.dates.tenors import Tenor

# The first that a header's words match is what its numbers are.
_MEASURES = {
    "df": r"\bdfs?\b|discount ?factor",
    "forward": r"fwd|forward",
    "real": r"indexed|index linked|inflation|\btips\b",
    "zero": r"^(?!.*swap).*(\bzero|\bzc\b|\bspot(?! ?start))",
    "par": r"\bpar(\b|rate|yield|spread)",
    "dirty": r"dirty|full ?price",
    "clean": r"clean",
    "yield": r"yield|\byld|\bytm|\bbey\b|(bond|coupon) equivalent|investment rate",
    "discount": r"discount",
}
# A title often names the curve that the quotes are for, so it counts only if it names no others.
_TITLE = re.compile(r"\b(zero|zero coupon|spot|forward) (curve|rate|yield)")
_OF_INPUTS = re.compile(r"swap|\bpar\b|quote|input|bootstrap")
_COMPOUNDING = re.compile(r"(?<![a-z])((?:semi[ _-]?)?annual)(?:ly)?(?![a-z])")
_TOKEN = re.compile(r"(?<![\d.,])\d+(?:[.,]\d+)?[ ._-]?[^\W\d_]+|\b[ots]/n\b|(?<=[ _])on$")
_SIDES = re.compile(r"(?<![a-z])(bid|ask|offer|mid)(?![a-z])")
_CODES = [
    (re.compile(rf"(?<![a-z\d]){row['pattern']}(?![\w.])"), row)
    for row in read_table("series.csv", "xlcurve.inputs.tables")
]
_PARTS_OF_YEAR = {"tenths": 10, "hundredths": 100}


class Series(NamedTuple):
    """What a label such as "Spread5y", "10 Yr Bid (%)" or "ZC025YR" says.

    Attributes:
        tenor: A tenor, or exact years.
        name: The words around the tenor, less the side and the unit.
        side: The quote table's column that it fills: quote, bid or ask.
        others: Other tenors in the label, as in "Euribor 6M 5Y" or "10Y-2Y".
    """

    tenor: Tenor | float
    name: str = ""
    side: str = "quote"
    measure: str = ""
    compounding: str = ""
    underlying: Index | None = None
    others: tuple[Tenor, ...] = ()

    @property
    def maturity(self) -> str | float:
        """The cell that a row of a quote table would have for it, with every digit."""
        if not isinstance(self.tenor, Tenor):
            return self.tenor
        length, unit = self.tenor
        return unit if len(unit) == 2 else f"{length:.15g}{unit}"


@lru_cache(maxsize=1024)
def _measure(header: str) -> str:
    words = re.sub(r"[\W\d_]+", " ", header)
    return next((name for name, pattern in _MEASURES.items() if re.search(pattern, words)), "")


def measure(header: object) -> str:
    """What a header says that its numbers are: a key of `_MEASURES`, or nothing."""
    return _measure(name_of(header))


def compounding(header: object) -> str:
    """How often a header says that its rates compound, if it does."""
    match = _COMPOUNDING.search(name_of(header))
    return squeeze(match[1]) if match else ""


def title_measure(titles: Iterable[Row], *, curves: bool) -> str:
    """What the rows above a table agree that its numbers are: zero, forward, or nothing.

    Args:
        curves: Whether the name of a curve counts, and not only that of rates or yields.
    """
    texts = [re.sub(r"[\W_]+", " ", name_of(cell)) for row in titles for cell in row.filled]
    found = {
        match[1]
        for text in texts
        for match in _TITLE.finditer(text)
        if curves or match[2] != "curve"
    }
    measures = set(map(measure, found))
    return measures.pop() if len(measures) == 1 and not any(map(_OF_INPUTS.search, texts)) else ""


def publisher(labels: Iterable[object]) -> Series | None:
    """What the labels of the rows under a header show about a publisher's table, if anything."""
    names = set(map(name_of, labels))
    marks = (row for code, row in _CODES if not code.groups and row["pattern"] in names)
    return next(
        (Series(0.0, "", "quote", row["measure"], row["compounding"]) for row in marks), None
    )


@lru_cache(maxsize=1024)
def coded(text: str, titles: str = "") -> Series | None:
    """The series that a ticker or a publisher's code names. `titles` is the text above it."""
    if ticker := parse_ticker(text):
        name = ticker.root + re.sub("bgnl?|cmp[lnt]|curncy|index", "", squeeze(ticker.rest))
        deposit = ticker.kind == "deposit"
        return Series(ticker.tenor, name, measure="deposit" * deposit, underlying=ticker.underlying)
    for code, row in _CODES:
        if code.groups and row["beside"] in titles and (match := code.search(name_of(text))):
            tenor: Tenor | float | None = parse_tenor(f"{match[1]} {row['unit']}")
            if row["unit"] in _PARTS_OF_YEAR:
                tenor = int(match[1]) / _PARTS_OF_YEAR[row["unit"]]
            if tenor:
                return Series(tenor, row["series"], "quote", row["measure"], row["compounding"])
    return None


@lru_cache(maxsize=1024)
def tenor_header(header: str) -> Series | None:
    """The series in a header that has a tenor, alone, among other words or in a code."""
    text, side = without_unit(header)[0], "quote"
    if match := _SIDES.search(text):
        side = {"mid": "quote", "offer": "ask"}.get(match[1], match[1])
        text = (text[: match.start()] + text[match.end() :]).strip(" _-()")
    if tenor := parse_tenor(text):
        return Series(tenor, side=side)
    if series := coded(text):
        return series._replace(name=series.name.removesuffix("px"), side=side)
    found = [
        (tenor, token)
        for token in _TOKEN.finditer(text)
        # R writes "1 Mo" as X1.Mo.
        if (tenor := parse_tenor(re.sub(r"\.(?=\D)", " ", token[0])))
    ]
    if not found:
        return None
    tenor, token = found[-1]
    name = squeeze(text[: token.start()] + text[token.end() :])
    others = tuple(other for other, _ in found[:-1])
    return Series(tenor, name, side, measure(text), compounding(text), others=others)
