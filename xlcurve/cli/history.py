"""`xlcurve history`: the curve of every date."""

import datetime
from collections.abc import Iterator, Sequence
from pathlib import Path

from xlcurve.analytics.remedies import build
from xlcurve.cli import console, points, tables
from xlcurve.cli.sources import Curves, Request
from xlcurve.cli.workers import run_all
from xlcurve.errors import XlcurveError
from xlcurve.fitting.definition import Definition
from xlcurve.inputs.wording import counted
from xlcurve.market.dates.tenors import Point

HEADER = ("date", "tenor", "t", "df", "zero")
_BATCH = 16
_Task = tuple[Definition, Sequence[Point]]


def run(
    request: Request,
    at: Sequence[str],
    first: str | None,
    last: str | None,
    out: Path | None,
    jobs: int | None,
) -> None:
    """Build every date. One that fails is reported; only if all do is that the command's error."""
    curves = Curves(request)
    console.check_output(out, [".csv"], curves.paths)
    dates, cells = curves.dates(first, last), points.split(at)

    def define(date: datetime.date) -> _Task:
        return curves.definition(date), points.asked(cells, date, curves.main.settings)

    results = run_all(define, _rows, dates, jobs, _BATCH)
    failed: list[str] = []

    def blocks() -> Iterator[str]:
        # A fault in the settings fails every date, so nothing is said until one builds.
        outcomes = zip(results, dates, strict=True)
        for result, date in outcomes:
            if isinstance(result, list):
                break
            failed.append(f"{date}: {result}")
        else:
            raise XlcurveError(f"No date could be built. {failed[-1]}")
        console.notices(curves.notices)
        for line in failed:
            console.tell(f"Not built: {line}")
        table = tables.Table(HEADER, out, "tenor")
        yield table.text(result)
        for result, date in outcomes:
            if isinstance(result, list):
                yield table.text(result)
            else:
                failed.append(f"{date}: {result}")
                console.tell(f"Not built: {failed[-1]}")

    console.deliver(blocks(), out)
    built = f"{len(dates) - len(failed):,} of {counted(len(dates), 'date')}"
    console.tell(f"Built {built}" + ("." if out is None else f", in {out}"))


def _rows(task: _Task) -> list[list[object]]:
    definition, asked = task
    return [[definition.date, *row[:-1]] for row in points.table(build(definition), asked)]
