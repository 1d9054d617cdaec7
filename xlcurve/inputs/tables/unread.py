"""Columns of a blotter that are not read, and yet would change what its rows are worth.

A blotter has many columns that do not matter, so an unknown header is no fault. It is one where
the header or the cells show a term that the row otherwise lacks, such as who pays.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells import numbers
from xlcurve.inputs.cells.contents import as_text, show, squeeze
from xlcurve.inputs.cells.dates import is_date
from xlcurve.inputs.cells.tenors import parse_tenor
from xlcurve.inputs.grid import Row
from xlcurve.inputs.tables.headers import name_of
from xlcurve.inputs.tables.notionals import is_side
from xlcurve.inputs.tables.table import Table
from xlcurve.inputs.values import read_value
from xlcurve.market.conventions import PRESETS, canonical
from xlcurve.market.quotes import Kind
from xlcurve.market.settings import FREQUENCY

_CURRENCIES = {each.currency for each in PRESETS.values() if each.currency} | {
    "CNH", "CNY", "DKK", "HKD", "HUF", "ILS", "INR", "KRW", "SGD", "ZAR",
}  # fmt: skip
_INDICES = {each.index_name for each in PRESETS.values() if each.index_name} | {"LIBOR"}
_NO = {"n", "no", "false", "none", "bullet", "na", ""}
_ENDED = ("cancel", "terminated", "unwound", "void", "deleted", "rejected", "novated")
_LEAST_SERIAL = 20_000


class Clue(NamedTuple):
    """A column whose header matches a pattern, and which has a cell that `tells`.

    Attributes:
        advice: What the cell suggests and what to do, in which {key} names the column.
        unless: The column that makes it idle in a row that fills it.
        kinds: The types of row that it matters to, if not all.
    """

    header: str
    tells: Callable[[Any], object]
    advice: str
    unless: str = ""
    kinds: tuple[Kind, ...] = ()


def check_unread(
    table: Table,
    columns: Mapping[str, Collection[int]],
    rows: Sequence[tuple[Row, Kind | None]],
    clues: Iterable[Clue],
) -> None:
    """Refuse a table with a column that is not among `columns`, and that a clue points to."""
    known = {*table.ignored, *table.filters, *(at for found in columns.values() for at in found)}
    unread = [at for at in range(len(table.header.cells)) if at not in known]
    for clue, at in product(clues, unread):
        if not re.search(clue.header, name_of(table.header.at(at)).replace("_", " ")):
            continue
        seen, instead = {""}, columns.get(clue.unless, ())
        for row, kind in rows:
            cell = row.at(at)
            if (clue.kinds and kind not in clue.kinds) or as_text(cell) in seen:
                continue
            if any(row.at(place) is not None for place in instead):
                continue
            seen.add(as_text(cell))
            if _tells(clue, cell):
                key = table.key(at)
                raise XlcurveError(
                    f"The column {table.shown(at)} is not read, but has {show(cell)} in "
                    f"{table.place(row)}. {clue.advice.format(key=key)} If it does not matter, "
                    f"leave it out, as with ignore={key}."
                )


def _tells(clue: Clue, cell: Any) -> object:
    """A cell that cannot be read as the clue reads it tells nothing."""
    with suppress(XlcurveError):
        return clue.tells(cell)
    return False


def _term(name: str, header: str, tells: Callable[[Any], object], *kinds: Kind) -> Clue:
    return Clue(header, tells, f"If that is the trade's {name}, head it {name}.", name, kinds)


def _is_when(cell: Any) -> bool:
    number = numbers.loosely(cell)
    return bool(parse_tenor(cell) or is_date(cell) or (number and number.value > _LEAST_SERIAL))


def _is_yes(cell: Any) -> bool:
    number = numbers.loosely(cell)
    return bool(number.value) if number else squeeze(as_text(cell)) not in _NO


TERMS = (
    _term("side", "", is_side),
    Clue(
        r"^(is )?(pay|rec|receive|rcv) ?(fixed)?\??$|^(is ?)?(payer|receiver)\??$",
        lambda cell: squeeze(as_text(cell)) in ("y", "yes", "true", "fixed", "float", "floating"),
        "Say who pays in a column headed side, with pay or receive.",
        "side",
    ),
    _term("start", r"\b(start|eff|fwd|forward|begin|settle)", _is_when, "swap", "basis", "deposit"),
    _term("spread", r"\bfl\w*.*(sprd|spread|margin)", _is_yes, "swap"),
    _term(
        "daycount", r"^(?!.*\bfl)", lambda cell: re.match(r"(30e?|act\w*)/(3|act)", name_of(cell))
    ),
    _term("frequency", r"^(?!.*\b(fl|reset|fixing|compound)).*freq", _is_yes),
    Clue(r"amorti[sz]|\bamort\b", _is_yes, "A notional is constant: give each step a row."),
    Clue(
        r"\b(status|state)\b",
        lambda cell: name_of(cell).startswith(_ENDED),
        "Keep the live trades with a setting such as where={key}:live.",
    ),
)


def other_currency(currency: str) -> Clue:
    """A column of currencies that are not all the curve's, if that is known."""
    others = _CURRENCIES - {currency} if currency else set()
    advice = f"The curve is in {currency}: keep its rows with where={{key}}:{currency}."
    return Clue("", lambda cell: as_text(cell).upper() in others, advice, "currency")


def other_index(index: str) -> Clue:
    """A column of floating indices that are not all the curve's, if that is known."""
    others = _INDICES - {index} if index else set()
    return Clue(
        r"index|\bfl|option|underlying",
        lambda cell: others.intersection(re.findall("[A-Z]+", as_text(cell).upper())),
        f"The curve's index is {index}: value that trade on a curve of its own.",
        "convention",
        ("swap", "fra", "future"),
    )


def other_tenor(frequency: int | None) -> Clue:
    """A column of floating frequencies that are not all those of the curve's term index, if any."""
    return Clue(
        r"\b(fl|reset|index).*(freq|tenor)",
        lambda cell: frequency not in (None, read_value(FREQUENCY, cell, "The frequency")),
        f"The curve's index fixes {frequency} times a year: value that trade on its own index.",
        kinds=("swap", "fra"),
    )


def other_preset(convention: str | None) -> Clue:
    """A column of the conventions of bonds, which are not all those of the settings."""
    return Clue(
        "^convention$",
        lambda cell: canonical("convention", as_text(cell)) != convention,
        "The setting convention is that of every bond: give each market a formula of its own.",
    )


def other_recovery(recovery: float) -> Clue:
    """A column of recovery rates that are not all the curve's, in percent or as decimals."""

    def differs(cell: Any) -> object:
        number = numbers.loosely(cell)
        return number and all(round(number.value / by, 9) != round(recovery, 9) for by in (1, 100))

    advice = f"A CDS takes the curve's, of {recovery:.4g}: build the curve with that recovery."
    return Clue(r"\brecovery|^rr$", differs, advice, kinds=("cds",))


def several_names() -> Clue:
    """A column of reference entities that are not all one."""
    names: set[str] = set()

    def is_another(cell: Any) -> bool:
        names.add(name_of(cell))
        return len(names) > 1

    advice = "A credit curve is that of one name: keep its rows with where={key}:NAME."
    header = r"^(ref\w*\.? ?(entity|name)|entity|issuer|obligor)$"
    return Clue(header, is_another, advice, kinds=("cds",))
