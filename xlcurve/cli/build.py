"""`xlcurve build`: one curve, as CSV or as the validation report."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from xlcurve.analytics.bands import band, check_enough
from xlcurve.analytics.fit import fit_table
from xlcurve.analytics.remedies import build
from xlcurve.cli import console, points, tables
from xlcurve.cli.sources import Curves, Request
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration
from xlcurve.inputs.wording import counted

HEADER = ("tenor", "t", "df", "zero", "fwd", "df_lower", "df_upper")


def run(request: Request, at: Sequence[str], on: str | None, out: Path | None) -> None:
    """Build the curve, and print or write it."""
    curves = Curves(request)
    console.check_output(out, [".xlsx", ".csv"], curves.paths)
    calibration, notices, warning = one_curve(curves, on)
    asked = points.asked(points.split(at), calibration.market.date, curves.main.settings)
    if out is not None and out.suffix.lower() == ".xlsx":
        from xlcurve.documents.report import write_report

        write_report(out, calibration, curves.paths, notices, asked, warning)
    else:
        rows = points.table(calibration, asked)
        edges = _edges(calibration, [row[1] for row in rows], notices)
        notices += _flags(calibration)
        tables.deliver(HEADER, [a + b for a, b in zip(rows, edges, strict=True)], out, "tenor")
    console.notices(notices)
    if warning:
        console.tell(f"Warning: {warning}")
    if out is not None:
        console.tell(f"Wrote {out}")


def one_curve(curves: Curves, on: str | None) -> tuple[Calibration, list[str], str | None]:
    """The curve of a file or of one of its dates, what was assumed, and any warning."""
    date = _date(curves, on)
    try:
        definition = curves.definition(date)
        calibration = build(definition)
    except XlcurveError as error:
        if curves.main.dates:
            raise XlcurveError(f"{date}: {error}") from None
        raise
    check_enough(definition.sampling)
    notices = list(dict.fromkeys([*curves.notices, *curves.main.notices]))
    warning = curves.main.thin(date) if date and curves.main.dates else None
    if curves.main.dates and on is None:
        quotes = counted(len(definition.quotes.values), "quote")
        notices.append(f"This is the curve of {date}, from {quotes}. --on DATE picks another.")
    return calibration, notices, warning


def _date(curves: Curves, on: str | None) -> datetime.date | None:
    content = curves.main
    date = content.settings.get("date")
    if not content.dates:
        if on is not None:
            raise XlcurveError(
                f"--on picks a date from a history, and {curves.main.path.name} holds one curve's "
                "quotes. Give their date with --set date=DATE."
            )
        return date
    if on is None:
        return date or content.dates[-1]
    picked = curves.date(on, "--on")
    if date not in (None, picked):
        raise XlcurveError(f"--on is {picked} and the setting date is {date}. Remove one.")
    return picked


def _edges(calibration: Calibration, t: list[float], notices: list[str]) -> list[list[Any]]:
    try:
        return band(calibration, t, "df", calibration.definition.sampling)[:, ::2].tolist()
    except XlcurveError as error:
        notices.append(f"df_lower and df_upper are empty. {error}")
        return [[None, None]] * len(t)


def _flags(calibration: Calibration) -> list[str]:
    """The quotes that the others make implausible, where the method can tell at no cost."""
    if calibration.definition.options.method.name != "forward":
        return []
    return [f"{row.instrument}: {row.flag}" for row in fit_table(calibration) if row.flag]
