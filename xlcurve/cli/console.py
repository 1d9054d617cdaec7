"""Standard output and standard error, whatever is at the other end."""

import contextlib
import csv
import errno
import io
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from xlcurve.errors import XlcurveError

Rows = Iterable[Sequence[object]]

# A spreadsheet that opens a CSV runs a cell that starts with one of these.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class ReaderLeft(Exception):
    """Standard output was closed, as `head` does. There is nothing more to do or say."""


def prepare() -> None:
    """Write UTF-8 to pipes and files, where Windows would use its 8-bit code page.

    A character that the encoding lacks, if the user has chosen one, shows as an escape.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")


def notices(messages: Iterable[str]) -> None:
    """Say, once each, what was assumed or left out."""
    for message in dict.fromkeys(messages):
        tell(f"Note: {message}")


def tell(message: str) -> None:
    """One line on standard error, clear of any progress bar."""
    from tqdm import tqdm

    line = "".join(char if char.isprintable() else " " for char in message)
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            tqdm.write(line, file=sys.stderr, nolock=True)


def write(text: str) -> None:
    """Put text on standard output."""
    try:
        print(text, end="", flush=True)
    except OSError as failure:
        # Python flushes again as it exits, and would complain there.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if failure.errno in (errno.EPIPE, errno.EINVAL):  # Windows gives the second.
            raise ReaderLeft from None
        raise XlcurveError(f"The output cannot be written: {failure.strerror}.") from None


def write_lines(lines: Iterable[str]) -> None:
    """Put lines on standard output."""
    write("".join(f"{line}\n" for line in lines))


def as_csv(rows: Rows) -> str:
    """Rows as CSV: numbers to 12 digits, None as a blank, and text that no sheet will run."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_field, row) for row in rows)
    return text.getvalue()


def _field(cell: object) -> object:
    if isinstance(cell, float):
        return f"{cell + 0.0:.12g}"
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def check_output(out: Path | None, suffixes: Sequence[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work, an output that cannot or should not be written."""
    if out is None:
        return
    from xlcurve.saving import check_writable

    if out.suffix.lower() not in suffixes:
        raise XlcurveError(f"The output {out} must be a file that ends in {' or '.join(suffixes)}.")
    check_writable(out)
    if out.exists() and any(os.path.exists(path) and out.samefile(path) for path in inputs):
        raise XlcurveError(f"The output {out} is also an input. Give it another name.")


def deliver(blocks: Iterable[str], out: Path | None) -> None:
    """Send text to standard output as it comes, or to a file once all of it has come."""
    if out is None:
        for block in blocks:
            write(block)
    else:
        from xlcurve.saving import save

        save(out, (block.encode(errors="backslashreplace") for block in blocks))
