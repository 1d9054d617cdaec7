"""What a sheet passes: scalars, rows and columns, with blanks and errors among them."""

import difflib
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, NoReturn, TypeVar

from xlcurve import limits
from xlcurve.errors import XlcurveError

FAILURE = "#XLCURVE! "
Rows = Sequence[Sequence[Any]]
_Choice = TypeVar("_Choice")

# COM gives an error cell as this number plus the code of Excel's XlCVError.
_COM_ERROR = -2146828288
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
    2051: "#BUSY!",
}
# Excel's errors in any language (#NV, #¡VALOR!), and vendors' texts that begin with one.
_ERROR_TEXT = re.compile(r"#(N/?[ADVB]\b.*|GETTING_DATA|[^\W\d][\w/ ]*[!?]|[¡¿].*|#+)", re.I | re.S)
_DASHES = dict.fromkeys(map(ord, "−–—‐‑"), "-")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))
_LONGEST_SHOWN = 40
_NEAR = 0.7
_BLOCK = 4096
_ROWS = {list, tuple}


class Dialect(NamedTuple):
    """How a table or file writes numbers and dates. It settles only what a text leaves open.

    Attributes:
        decimal: The decimal mark, for a text such as 1,250.
        day_first: The order of a date such as 03/04/2025.
        first_year: The earliest year that two digits can stand for.
    """

    decimal: Literal[".", ","] | None = None
    day_first: bool | None = None
    first_year: int = 1970


PLAIN = Dialect()


class Percent(float):
    """A number that its cell shows as a percentage: 0.0425, where the user sees 4.25%."""


class Uncalculated(str):
    """A formula that was saved without its value: an error that shows its address, as #B3! does."""


class PassedOn(XlcurveError):
    """An argument held another formula's failure. The text is that failure's, unchanged."""


def is_blank(cell: Any) -> bool:
    """Whether a cell is empty, or holds nothing but spaces."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def error_name(cell: Any) -> str | None:
    """What an error cell shows, such as #N/A. None for any other cell."""
    if isinstance(cell, str):
        text = cell.strip()
        return text[:_LONGEST_SHOWN] if text[:1] == "#" and _ERROR_TEXT.fullmatch(text) else None
    if isinstance(cell, float) and not math.isfinite(cell):
        return "#NUM!"
    if isinstance(cell, int | float) and _COM_ERROR + 2000 <= cell < _COM_ERROR + 2100:
        return _ERRORS.get(int(cell) - _COM_ERROR, "#UNKNOWN!")
    return None


def check(cell: Any, where: str) -> None:
    """Refuse an error cell, and pass on another formula's failure."""
    if isinstance(cell, str) and cell.startswith(FAILURE):
        raise PassedOn(cell[len(FAILURE) :])
    if isinstance(cell, Uncalculated):
        raise XlcurveError(
            f"The formula in {cell[1:-1]} was saved without its value. Open the file in Excel and "
            "save it again, or paste the quotes as values."
        )
    if name := error_name(cell):
        raise XlcurveError(
            f"{where} holds the error {name}. Correct or clear that cell, or wait for its data."
        )


def show(cell: Any) -> str:
    """A cell as a message quotes it."""
    if is_blank(cell):
        return "blank"
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return f"{cell:.10g}" if abs(cell) < 1e300 else "too large"
    text = " ".join(str(cell).split()).removesuffix(" 00:00:00")
    text = "".join(char if char.isprintable() else "?" for char in text[: _LONGEST_SHOWN + 1])
    if len(text) > _LONGEST_SHOWN:
        text = text[:_LONGEST_SHOWN] + "..."
    return f'"{text}"' if isinstance(cell, str) else text


def as_text(cell: Any) -> str:
    """What a cell shows, in full."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell if isinstance(cell, str) else "" if cell is None else show(cell)


def refuse(cell: Any, where: str, remedy: str) -> NoReturn:
    """Raise the error for a cell that does not hold what `where` needs."""
    check(cell, where)
    raise XlcurveError(f"{where} is {show(cell)}. {remedy}")


def fold(text: str) -> str:
    """Text in lower case, without accents, wide characters, typographic dashes or extra spaces."""
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text.translate(_DASHES | _INVISIBLE))
        text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", parts))
    return " ".join(text.lower().split())


def squeeze(text: str) -> str:
    """A name without the case, spaces and joining marks that do not matter in it."""
    return re.sub(r"[\s_./-]", "", fold(text))


def suggest(word: str, names: Iterable[str]) -> str | None:
    """The name that `word` is nearest to, if any is near."""
    by_squeezed = {squeeze(name): name for name in names}
    word = squeeze(word[:_LONGEST_SHOWN])
    # A slip seldom changes the first letter, while TIPS is much like strips.
    alike = [name for name in by_squeezed if name[:1] == word[:1] or name in word]
    found = difflib.get_close_matches(word, alike, 1, _NEAR)
    return by_squeezed[found[0]] if found else None


def choice(cell: Any, where: str, spellings: Mapping[str, _Choice]) -> _Choice:
    """The value that a cell names. The keys of `spellings` are squeezed."""
    if isinstance(cell, str) and (key := squeeze(cell)) in spellings:
        return spellings[key]
    names = ", ".join(dict.fromkeys(map(str, spellings.values())))
    near = suggest(cell, spellings) if isinstance(cell, str) else None
    hint = f"Did you mean {spellings[near]}? " if near else ""
    refuse(cell, where, f"{hint}Use one of: {names}.")


def spellings(*names: str, **aliases: str) -> dict[str, str]:
    """The table that `choice` takes, for some names and other ways to write them."""
    return {squeeze(name): name for name in names} | aliases


def grid(value: Any, where: str) -> Rows:
    """An argument as rows of equal length. A scalar is one cell, and a flat list a column."""
    if not isinstance(value, list | tuple):
        if not hasattr(value, "tolist"):
            return [[value]]
        limits.check(getattr(value, "size", 0), limits.RESULT_CELLS, f"cells in {where}")
        # In a finer unit, numpy's dates and periods would come out as counts of nanoseconds.
        if type(value).__module__ == "numpy" and value.dtype.kind in "mM":
            value = value.astype(f"{value.dtype.kind}8[D]")
        listed = value.tolist()
        return grid(listed, where) if isinstance(listed, list) else [[listed]]
    kinds = set(map(type, value))
    if kinds.isdisjoint(_ROWS):
        limits.check(len(value), limits.RESULT_CELLS, f"cells in {where}")
        return list(zip(value)) or [[None]]
    if not kinds <= _ROWS:
        raise XlcurveError(f"{where} mixes rows with single values. Give a list of rows.")
    widths = set(map(len, value))
    if len(widths) == 1 and 0 not in widths:
        return value
    width = max(*widths, 1)
    limits.check(len(value) * width, limits.RESULT_CELLS, f"cells in {where}")
    return [[*row, *[None] * (width - len(row))] for row in value]


def trimmed(rows: Rows) -> Rows:
    """Rows without the blank ones at the end."""
    end = used(rows, lambda row: all(map(is_blank, row)))
    return rows if end == len(rows) else rows[:end]


def line(value: Any, where: str) -> Sequence[Any]:
    """The cells of one row or one column, blanks included."""
    if type(value) is list and 0 < len(value) < _BLOCK:
        kinds = set(map(type, value))
        if kinds.isdisjoint(_ROWS):
            return value
        if kinds <= _ROWS and set(map(len, value)) == {1}:
            return [row[0] for row in value]
    rows = grid(value, where)
    if len(rows) == 1:
        return rows[0]
    if len(rows[0]) == 1:
        filled = trimmed(rows) if len(rows) > _BLOCK else rows
        return [row[0] for row in filled] + [None] * (len(rows) - len(filled))
    check_all(rows, where)
    raise XlcurveError(
        f"{where} has {len(rows):,} rows and {len(rows[0]):,} columns. Give one row or one column."
    )


def used(cells: Sequence[Any], blank: Callable[[Any], bool] = is_blank) -> int:
    """The count of cells up to the last that is not blank. A whole column is cut in blocks."""
    end = len(cells)
    while end > _BLOCK and blank(last := cells[end - 1]):
        if cells[end - _BLOCK : end].count(last) < _BLOCK:
            break
        end -= _BLOCK
    while end and blank(cells[end - 1]):
        end -= 1
    return end


def check_all(rows: Rows, where: str) -> None:
    """Refuse a range that begins with an error, as the result of a failed formula does."""
    if rows:
        check(rows[0][0], where)


def single(value: Any, where: str) -> Any:
    """The one cell of an argument, or None if it is blank."""
    if isinstance(value, list | tuple) or hasattr(value, "tolist"):
        rows = trimmed(grid(value, where))
        if not rows:
            return None
        if len(rows) > 1 or used(rows[0]) > 1:
            check_all(rows, where)
            raise XlcurveError(f"{where} has several cells. Give one value.")
        value = rows[0][0]
    return None if is_blank(value) else value


def transposed(rows: Rows) -> Rows:
    """The columns of a grid, as rows."""
    return list(zip(*rows, strict=True))
