"""Text files: their encoding and their separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from xlcurve import limits
from xlcurve.errors import XlcurveError
from xlcurve.inputs.grid import MOST_COLUMNS, Grid, Row

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# A code page has no mark, but a tenor such as 10年 gives an Asian one away.
_TELLTALES = (("cp932", "年"), ("gbk", "年"), ("cp950", "年"), ("cp949", "년"))
# Commas come late because they may be decimal marks, and spaces last because tenors hold them.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_DECLARED = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*[\r\n]', re.IGNORECASE)
_TRIMMED = " \t\r\n\u00a0\u202f\u3000\u200b\u200e\u200f\ufeff\x1a"
_HEAD_BYTES = 10_000


def decode(data: bytes, encoding: str | None, notices: list[str]) -> str:
    """The text of a file, in `encoding` or else the one that its bytes show."""
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _decode_unmarked(data, notices)
    except LookupError:
        raise XlcurveError(
            f"encoding={encoding} is not an encoding. Use a name such as utf-8, cp1252 or cp932."
        ) from None
    except UnicodeError:
        raise XlcurveError(
            f"The file is not valid {encoding} text. Save it again as CSV UTF-8, or name its "
            "encoding, as in encoding=cp1252."
        ) from None
    if "\0" in text:
        raise XlcurveError("The file is neither text nor a workbook. Save it as CSV or xlsx.")
    return text.lstrip("\ufeff")


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:_HEAD_BYTES]
    for zeros, name in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return name
    return None


def _decode_unmarked(data: bytes, notices: list[str]) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    loose = data.decode("utf-8", "replace")
    stray = loose.count("\ufffd")
    if len(data) - len(loose) > 2 * stray:  # Most of what is not ASCII is UTF-8.
        return loose
    head = data[:_HEAD_BYTES]
    encoding = next(
        (
            name
            for name, year in _TELLTALES
            if re.search(rf"\d ?{year}", head.decode(name, "replace"))
        ),
        "cp1252",
    )
    notices.append(
        f"The file is not UTF-8, so it was read as {encoding}. If names look wrong, set encoding."
    )
    return data.decode(encoding, "replace")


def grids(text: str) -> Iterator[Grid]:
    """The text split at each separator that it may use. With none, it is one column."""
    declared = _DECLARED.match(text)
    separators = [declared[1]] if declared else [each for each in _SEPARATORS if each in text]
    for separator in separators or [","]:
        yield Grid(_rows(text, separator, skip=bool(declared)), separator=separator)


def _rows(text: str, separator: str, *, skip: bool) -> Iterator[Row]:
    lines: Iterator[str] = io.StringIO(text, newline=None)
    if separator == " ":
        lines = map(str.strip, lines)
    number = 1
    try:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        for fields in reader:
            limits.check(len(fields), MOST_COLUMNS, "columns")
            if reader.line_num > number and _swallows_rows(fields, separator):
                raise csv.Error
            cells: list[object] = [field.strip(_TRIMMED) or None for field in fields]
            if any(cells) and not (skip and number == 1):
                yield Row(number, cells)
            number = reader.line_num + 1
    except csv.Error:
        raise XlcurveError(
            f'Line {number} has a quotation mark (") that is not closed, or a cell that is far '
            "too long. Correct that line."
        ) from None


def _swallows_rows(fields: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds what look like the next rows of the table."""
    row = re.compile(rf"\n[^\n]*{re.escape(separator)} *-?\d")
    return any(row.search(field[:_HEAD_BYTES]) for field in fields)
