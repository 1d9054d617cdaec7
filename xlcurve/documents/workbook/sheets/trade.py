"""Filipović and Willems' 13-year swap as cash flows: its value, histogram, risk and hedge."""

import datetime

from xlcurve.analytics.settings import HEDGES
from xlcurve.documents.charts import Axis, Series
from xlcurve.documents.style import DATE, GENERAL, MONEY, PERCENT, RATE, YEARS
from xlcurve.documents.workbook import data, parts
from xlcurve.documents.workbook.expressions import Expr, call, excel, if_number
from xlcurve.documents.workbook.parts import DATE_OR_YEARS
from xlcurve.documents.workbook.ranges import Range
from xlcurve.documents.workbook.sheet import GAP, TEXT, WIDTH, Setting, Sheet
from xlcurve.documents.workbook.workings import ChartData, Workings

_QUOTE_ROWS = 22
_FLOW_ROWS = 62  # thirty years, twice a year
_BINS = 15
_DRAWS = 1_000
_INTRO = (
    "No 13-year swap is quoted, so its value depends on the curve between 10 and 15 years. pv is "
    "its value on the curve, lower to upper is the band, and no arbitrage-free curve takes it "
    "outside min to max. The trade is illustrative; the quotes are dollar deposits, futures and "
    "swaps of 1 October 2012. SWAP_FLOWS gives one new swap; for real trades, see the Book sheet."
)
_HEDGE_NOTE = (
    "The delta hedge cancels the risk to every quote, local the local ladder, keyrate the risk to "
    "bumps of the forward curve, and variance leaves the least uncertainty. A positive notional "
    "receives fixed. Under the notionals is the risk in dollars without and with the hedge, and "
    "the part that no hedge in these instruments removes."
)


def build() -> Sheet:
    widths = (WIDTH, 13, *[WIDTH] * 3, GAP, 18, 13, *[10] * 3, GAP, 24, 14, GAP, 9, 14)
    sheet = Sheet("Trade", "One swap as cash flows: dollars, 1 October 2012", _INTRO, widths)
    curve = _curve(sheet)
    sheet.section("B5:F5", "The swap")
    terms = (
        Setting("Maturity", "13Y", "a tenor or a date", DATE_OR_YEARS, "trade_maturity"),
        Setting("Fixed rate", 0.021, "received", RATE, "trade_rate"),
        Setting("Notional", 100_000_000, "dollars; negative pays fixed", MONEY, "trade_notional"),
        Setting("Start", None, "blank: spot", DATE_OR_YEARS, "trade_start"),
        parts.choice("Hedge", HEDGES, "trade_hedge_kind", "keyrate"),
    )
    sheet.settings("B6:F6", terms)
    maturity, rate, notional, start, kind = (sheet.names[str(term.name)] for term in terms)
    par = call("CURVE_PAR", curve, maturity, start)
    sheet.settings("B11:F11", [Setting("Par rate", par, number=RATE)])
    # Nested in each formula that needs it, because the number of flows changes with the swap.
    flows = call("SWAP_FLOWS", curve, maturity, rate, notional, start)

    sheet.section("B13:F13", "Its value (dollars)")
    value = sheet.named(
        "trade_value", parts.value(sheet, "B14:F14", call("CURVE_PV", curve, flows))
    )
    _risk(sheet, curve, flows)
    sheet.section("N29:O29", "Hedge")
    columns = {"Instrument": TEXT, "Notional": parts.MONEY_OR_NONE}
    hedge = call("CURVE_HEDGE", curve, flows, "residual=yes; hedge=" & kind)
    sheet.named("trade_hedge", sheet.results_under("N30", columns, hedge, _QUOTE_ROWS + 5))
    sheet.text("H25:R27", _HEDGE_NOTE)
    sheet.section("Q29:R29", "Cash flows")
    listed = sheet.results_under("Q30", {"Years": YEARS, "Dollars": MONEY}, flows, _FLOW_ROWS)
    _histogram(sheet, curve, listed, value)
    return parts.finish(sheet, listed="B:L")


def _curve(sheet: Sheet) -> Range:
    sheet.section("B20:F20", "The curve")
    settings = sheet.settings(
        "B21:F21",
        [
            Setting("date", data.USD_DATE, "of the curve", DATE),
            parts.method("trade_method"),
            Setting("calendar", "US"),
            Setting("spot_lag", 2, "business days"),
            Setting("daycount", "ACT/360"),
            Setting(None, None, "any other setting"),
        ],
    )
    sheet.section("B29:F29", "Quotes")
    rows = [[_name(row[1], row[2]), *row] for row in data.USD]
    table = sheet.table("B30", parts.QUOTE_COLUMNS, rows, _QUOTE_ROWS - len(rows))
    given = sheet.named("trade_table", table), sheet.named("trade_settings", settings)
    return parts.curve_cell(sheet, "B27:F27", "trade_curve", *given)


def _name(start: datetime.date | None, maturity: str) -> str:
    """A future goes by its exchange code, and the rest by their tenors."""
    return f"ED{'HMUZ'[start.month // 3 - 1]}{start.year % 10}" if start else maturity


def _risk(sheet: Sheet, curve: Range, flows: Expr) -> None:
    sheet.section("H29:I29", "Risk")
    columns = {"Instrument": TEXT, "Dollars per bp": MONEY}
    risk = sheet.results_under("H30", columns, call("CURVE_RISK", curve, flows), _QUOTE_ROWS)
    sheet.named("trade_risk", risk)
    sheet.section("J29:L29", "d(discount) / d(quote), at")
    times = sheet.values("J30", [["5Y", "13Y", "25Y"]], [GENERAL] * 3)
    jacobian = excel("TRANSPOSE", call("CURVE_JACOBIAN", curve, times))
    sheet.result("J31", jacobian, "0.000", height=_QUOTE_ROWS)
    title = "Risk: each quote up by 1 bp"
    parts.bar_chart(sheet, "M5:R23", title, parts.RISK, risk.column(0), risk.column(1))


def _histogram(sheet: Sheet, curve: Range, flows: Range, value: Range) -> None:
    """The swap's value on sampled curves, counted in bins that span twice the band."""
    steps = Workings(sheet)
    # A spare row becomes a payment of nothing today.
    padded = steps.add("Cash flows", ["Years", "Dollars"], GENERAL, if_number(flows, flows, 0))
    paths = excel("TRANSPOSE", call("CURVE_PATHS", curve, padded.column(0), _DRAWS))
    # A method with no band has no paths.
    priced = excel("IFERROR", excel("MMULT", paths, padded.column(1)), "")
    values = steps.add("Each curve", ["Value"], MONEY, priced)
    lower, upper = value.cell(1, 1), value.cell(2, 1)
    step = steps.add("Bins", ["Width"], MONEY, if_number(lower, (upper - lower) / (_BINS // 2), 0))

    middle = (lower + upper) / 2
    centres = [if_number(lower, middle + step * (index - _BINS // 2)) for index in range(_BINS)]
    points = ChartData(sheet, centres, "Value", MONEY)
    counts = excel("FREQUENCY", values, points.times.part(0, -1) + step / 2)
    shares = points.add("Histogram", ["Share"], "0.0%", excel("IFERROR", counts / _DRAWS, 0))
    sheet.named("trade_histogram", shares)
    x = Axis("Value (thousands of dollars; the end bars hold the tails)", "#,##0,")
    bars = [Series("Curves", points.times, shares)]
    title = f"The value on {_DRAWS:,} curves that fit the quotes"
    sheet.chart("H5:L23", title, x, Axis("Share of curves (%)", PERCENT), bars, gap=10)
