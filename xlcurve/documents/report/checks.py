"""Whether the quotes hold an arbitrage, and whether each agrees with the others."""

from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np

from xlcurve.analytics.fit import QuoteFit
from xlcurve.analytics.flags import FEWEST_JUDGED
from xlcurve.documents import style
from xlcurve.documents.charts import MATURITY, Axis, Chart, Series
from xlcurve.documents.report.curve import names
from xlcurve.documents.report.page import Column, Outcome, Page, Shown, quote_format
from xlcurve.errors import ArbitrageError, XlcurveError
from xlcurve.fitting.calibrate import Calibration, independent
from xlcurve.fitting.floor import candidates, check_arbitrage, last_quote_range, strictly_feasible
from xlcurve.fitting.settings import Floor
from xlcurve.inputs.wording import counted, listed
from xlcurve.market.conditions import Conditions

# Each quote's range takes two linear programmes.
_MOST_RANGES = 100
_SCAN_POINTS = 20_000
_BP = Axis("Basis points")


def lowest_forward(calibration: Calibration) -> tuple[float, float]:
    """The least forward rate up to the last quote, on a fine grid, and when it falls."""
    t = np.linspace(0, calibration.conditions.times[-1], _SCAN_POINTS)
    forwards = calibration.curve.forward(t)
    return round(float(forwards.min()), 9) + 0.0, float(t[forwards.argmin()])


def write_arbitrage(page: Page, calibration: Calibration) -> Outcome:
    """The quotes, taken as exact, against the floor; then the curve against it."""
    page.begin(
        "Arbitrage check",
        "A linear programme asks whether any curve at all fits the quotes exactly with forward "
        "rates above the floor. It does not use the method, and it ignores noise.",
        (32, 14, 14, 14, 14, 14, 40),
    )
    curve = calibration.curve
    exact = Conditions(curve.conditions.legs, curve.conditions.quotes)
    floor = _usual_floor(exact, calibration.definition.options.floor)
    outcome = _outcome(exact, floor, floorless=curve.floor is None)
    rate, when = lowest_forward(calibration)
    page.section("Result")
    page.labelled("Arbitrage", outcome.text, outcome.role)
    binds = "shapes the curve" if curve.binds else "does not touch the curve"
    own = "None." if curve.floor is None else f"{_percent(curve.floor)}, which {binds}."
    page.labelled("Floor", own)
    page.labelled(
        f"Lowest {names(calibration)[2].lower()}",
        f"{rate:.4%}, at {when:.2f} years, among {_SCAN_POINTS:,} points up to the last quote.",
    )
    page.section("The range that each quote may take, given the shorter ones")
    if len(exact) > _MOST_RANGES:
        page.text(f"Ranges are given for up to {_MOST_RANGES} quotes.", "note")
        return outcome
    page.text(
        f"With no forward below {_percent(floor)}. A blank is no limit. The slack is the distance "
        "to the nearer limit.",
        "note",
    )
    columns = [Column("Instrument"), Column("Years", style.YEARS)]
    columns += [Column(name, style.RATE) for name in ("Lowest", "Quote", "Highest")]
    columns += [Column("Slack (bp)", "#,##0.00"), Column("")]
    page.table(columns, _ranges(exact, floor))
    return outcome


def _usual_floor(exact: Conditions, setting: Floor) -> float:
    """The floor to hold the quotes to: the automatic one, if the curve was allowed any forward."""
    *preferred, last = candidates(exact, "auto" if setting == "none" else setting)
    return 0.0 if last is None or (preferred and strictly_feasible(exact, 0.0)) else last


def _outcome(exact: Conditions, floor: float, *, floorless: bool) -> Outcome:
    try:
        independent(exact)  # Names two quotes of one instrument, which noise may have excused.
        check_arbitrage(exact, floor, strict=False)
    except XlcurveError as error:
        floored = floorless and isinstance(error, ArbitrageError)
        excuse = "has no floor" if floored else "does not fit every quote exactly"
        return Outcome("bad", f"{error} The curve was built because it {excuse}.")
    return Outcome("good", f"None: the quotes allow every forward to be {_percent(floor)} or more.")


def _percent(rate: float) -> str:
    return f"{100 * rate:g}%"


def _ranges(exact: Conditions, floor: float) -> Iterator[list[object]]:
    """Rows up to the first quote outside its range. Past it no curve is left to give one."""
    for row, contract in enumerate(exact.legs.contracts):
        low, high = last_quote_range(exact.take(range(row + 1)), floor)
        quote = exact.quotes[row]
        # Rounded, so that the solver's error does not put a quote at a limit outside it.
        slack = round(min(quote - low, high - quote) / abs(exact.per_bp[row]), 3) + 0.0
        shown = [Shown(value, quote_format(contract)) for value in (low, quote, high)]
        note = "Outside its range" if slack < 0 else None
        yield [contract.label, exact.legs.maturities[row], *shown, slack, note]
        if note:
            return


def mean_miss(fits: Sequence[QuoteFit]) -> float | None:
    """The mean absolute leave-one-out error, in basis points."""
    misses = [abs(fit.loo_bp) for fit in fits if fit.loo_bp is not None]
    return fmean(misses) if misses else None


def write_fit(page: Page, calibration: Calibration, fits: Sequence[QuoteFit]) -> Outcome:
    """Each quote on the curve, and on a curve built without it."""
    page.begin(
        "Fit and leave-one-out errors",
        "An error is the curve's value less the quote, in basis points of rate or yield. The "
        "leave-one-out error is that of a curve built without the quote: it shows how well the "
        "method fills gaps, and which quotes disagree with the rest. For the first and last quotes "
        "it is an extrapolation.",
        (32, 12, 14, 14, 14, 16, 44),
    )
    first = page.leave_for_charts(2)
    page.section("Quote by quote")
    legs = calibration.conditions.legs
    columns = [Column("Instrument"), Column("Years", style.YEARS)]
    columns += [Column("Quote", style.RATE), Column("Fitted", style.RATE)]
    columns += [Column("Error (bp)", "0.0000"), Column("Leave-one-out error (bp)", style.BP)]
    errors = [round(fit.error_bp, 6) + 0.0 for fit in fits]
    rows = [
        [
            fit.instrument,
            years,
            Shown(fit.quote, number),
            Shown(fit.fitted, number),
            error,
            *fit[4:],
        ]
        for fit, years, error, number in zip(
            fits, legs.maturities, errors, map(quote_format, legs.contracts), strict=True
        )
    ]
    table = page.table([*columns, Column("Flag")], rows)
    reach = _BP if any(errors) else _BP._replace(low=-1, high=1)
    drawn = []
    for title, axis, column in (("Fit error", reach, 4), ("Leave-one-out error", _BP, 5)):
        dots = Series(title, table.cells(1), table.cells(column), "points", style.BLUE)
        drawn.append(Chart(title, MATURITY, axis, [dots]))
    page.draw(first, drawn)
    miss, flagged = mean_miss(fits), [fit.instrument for fit in fits if fit.flag]
    mean = "" if miss is None else f" The mean absolute leave-one-out error is {miss:,.2f} bp."
    if flagged:
        return Outcome(
            "bad", f"{counted(len(flagged), 'quote')} to check: {listed(flagged)}.{mean}"
        )
    if len(calibration.kept) < FEWEST_JUDGED:
        return Outcome("note", f"Not checked: a flag needs {FEWEST_JUDGED} quotes or more.{mean}")
    return Outcome("good", f"No quote is flagged as implausible.{mean}")
