"""A SOFR screen as a desk has it, the sheet that checks its curve, and its fixings."""

from xlcurve.documents.charts import MATURITY, Axis
from xlcurve.documents.style import BP, COUNT, DATE, DF, PALETTE, PERCENT, RATE
from xlcurve.documents.workbook import illustrative, parts, workings
from xlcurve.documents.workbook.expressions import call
from xlcurve.documents.workbook.parts import DATE_OR_YEARS, RATE_OR_PRICE
from xlcurve.documents.workbook.sheet import GAP, TEXT, WIDTH, Setting, Sheet
from xlcurve.documents.workbook.workings import ChartData
from xlcurve.market.conventions import PRESETS

QUOTE_ROWS = 42
_MEETING_ROWS = 15
_FIXING_ROWS = 320
_PATHS = 3
_INTRO = (
    "CURVE turns the screen into one cell, which every other CURVE_ formula reads. The overnight "
    "rate steps at the Fed's meetings, and is higher over the year end (the row of type turn). "
    "SFRZ6 has begun, so it needs the Fixings sheet. The quotes are illustrative, not market data: "
    "paste your own over them, then set the date and the convention. Name and Start are optional."
)
_CHECKS_INTRO = (
    "error_bp is the repricing error. loo_bp is how far a quote is from what the other quotes "
    "imply; a flag marks one that they make implausible. On the right is every setting in force."
)
_FIXINGS_INTRO = (
    "Past values of the index, in any order. A future or a swap whose period has begun needs each "
    "day's since then; a missing one is named, and never filled in. Add new ones in the empty "
    "rows at the foot. These are illustrative, not the published SOFR."
)
_SETTINGS = (
    Setting("date", illustrative.TODAY, "of the curve", DATE, "desk_date"),
    parts.choice(
        "convention", [name for name in PRESETS if name != "CDS"], "desk_convention", "USD-SOFR"
    ),
    parts.method("desk_method"),
    Setting("meetings", "auto", "the central bank's published dates"),
    Setting("futures_vol", 0.009, "for the futures' convexity", "0.00%"),
    Setting(None, None, "any other setting, such as unit and percent"),
    parts.SPARE_SETTING,
)
_BANDS = (
    Setting("level", 0.95, "of every band here and on the Book sheet", PERCENT),
    Setting("paths", 2_000, "drawn only where a band nears the floor", COUNT),
)


def build(fixings: Sheet) -> Sheet:
    widths = (WIDTH, 15, *[WIDTH] * 3, GAP, *[WIDTH] * 6, GAP, *[WIDTH] * 6)
    sheet = Sheet("Desk", "A SOFR curve from a screen (illustrative)", _INTRO, widths)
    sheet.section("B5:F5", "Settings")
    settings = sheet.settings("B6:F6", _SETTINGS)
    parts.horizon(sheet, "B13:F13", 40, "desk_horizon")
    sheet.settings("B14:F14", [Setting("Front to", 1.5, "years", name="desk_front")])
    sheet.section("B17:F17", "Quotes (illustrative)")
    rows = [[row[2] if row[0] == "future" else None, *row] for row in illustrative.SCREEN]
    table = sheet.table("B18", parts.QUOTE_COLUMNS, rows, QUOTE_ROWS - len(rows))
    given = sheet.named("desk_table", table), sheet.named("desk_settings", settings)
    past = fixings.names["desk_fixings"]
    curve = parts.curve_cell(sheet, "B15:F15", "desk_curve", *given, None, None, past)

    sheet.section("O56:T56", "Settings of the bands")
    bands = sheet.named("desk_bands", sheet.settings("O57:T57", _BANDS))

    sheet.section("H22:M22", "The overnight rate after each meeting, and the band of its change")
    meetings = sheet.result(
        "H23",
        call("CURVE_MEETINGS", curve, bands),
        [TEXT, RATE, *["0.0"] * 4],
        height=_MEETING_ROWS,
        headed=True,
    )
    sheet.named("desk_meetings", meetings)
    _readings(sheet)
    _charts(sheet)
    return parts.finish(sheet)


def _readings(sheet: Sheet) -> None:
    curve, bands = sheet.names["desk_curve"], sheet.names["desk_bands"]
    sheet.section("O22:Q22", "Read the curve")
    sheet.section("R22:T22", "Par rate, with its band")
    tenors = ["6M", "1Y", "18M", "2Y", "5Y", "11Y", "13Y", "17Y", "22Y", "27Y", "35Y"]
    times = sheet.named("desk_times", parts.maturities(sheet, "O23", tenors, spare=3))
    discount = sheet.results_under("P23", {"Discount": DF}, call("CURVE_DF", curve, times))
    sheet.named("desk_df", discount)
    sheet.results_under("Q23", {"Zero rate": RATE}, call("CURVE_ZERO", curve, times))
    par = call("CURVE_BAND", curve, times, "par", bands)
    sheet.results_under("R23", parts.band_columns("Par rate"), par)

    sheet.section("H56:K56", "Forward periods")
    rows = [["3M", "6M"], ["1Y", "2Y"], ["5Y", "10Y"], ["10Y", "20Y"], ["20Y", "30Y"]]
    period = sheet.table("H57", {"From": DATE_OR_YEARS, "To": DATE_OR_YEARS}, rows, spare=2).part(1)
    start, end = period.column(0), period.column(1)
    sheet.results_under("J57", {"Simple rate": RATE}, call("CURVE_FWD", curve, start, end))
    sheet.results_under("K57", {"Swap rate": RATE}, call("CURVE_PAR", curve, end, start))


def _charts(sheet: Sheet) -> None:
    curve, bands = sheet.names["desk_curve"], sheet.names["desk_bands"]
    front = ChartData.up_to(sheet, sheet.names["desk_front"], steps=180)
    steps = front.curve("Forward rate", RATE, curve, "fwd", bands)
    title = "Forward rates at the front: the turn, and each meeting"
    sheet.chart("H5:M20", title, MATURITY, Axis("% a year (continuous, ACT/365)", "0.0%"), steps)

    points = ChartData.up_to(sheet, sheet.names["desk_horizon"], steps=160)
    times, lines = points.times, []
    measures = {"Par": "CURVE_PAR", "Zero": "CURVE_ZERO", "Forward": "CURVE_FWD"}
    for (name, formula), colour in zip(measures.items(), PALETTE, strict=False):
        rates = points.add(name, ["Rate"], RATE, call(formula, curve, times))
        lines.append(points.line(name, rates, colour))
    sheet.chart("O5:T20", "The whole curve", MATURITY, Axis("Rate (% a year)", "0.0%"), lines)

    forwards = points.band("Forward rate", RATE, call("CURVE_BAND", curve, times, "fwd", bands))
    *band, middle = points.close_up(forwards)
    headings = [f"Path {number + 1}" for number in range(_PATHS)]
    drawn = points.add("Paths", headings, RATE, call("CURVE_PATHS", curve, times, _PATHS, "fwd"))
    apart = points.less("Less the curve (bp)", drawn, forwards.column(1), headings)
    lines = [*band, *workings.paths("Other curves that fit", times, apart), middle]
    sheet.chart("H39:M54", "How sure each forward rate is", MATURITY, parts.DISTANCE, lines)

    pars = points.band("Par rate", RATE, call("CURVE_BAND", curve, times, "par", bands))
    title = "How sure each par rate is"
    sheet.chart("O39:T54", title, MATURITY, parts.DISTANCE, points.close_up(pars))


def build_checks(desk: Sheet) -> Sheet:
    widths = (22, *[WIDTH] * 4, 44, GAP, 28, 46)
    sheet = Sheet("Desk checks", "Checks on the desk curve (illustrative)", _CHECKS_INTRO, widths)
    curve = desk.names["desk_curve"]
    sheet.section("B5:G5", "How each quote is fitted")
    numbers = [TEXT, RATE_OR_PRICE, RATE_OR_PRICE, BP, BP, TEXT]
    fit = sheet.result("B6", call("CURVE_FIT", curve), numbers, height=QUOTE_ROWS + 1, headed=True)
    sheet.named("desk_fit", fit)
    sheet.section("I5:J5", "Settings in force")
    # The ou and cir methods add a row for each quote.
    info = call("CURVE_INFO", curve)
    sheet.results_under("I6", {"Setting": TEXT, "Value": TEXT}, info, QUOTE_ROWS + 30)
    return parts.finish(sheet, borrowed=[curve], listed="B:G")


def build_fixings() -> Sheet:
    sheet = Sheet("Fixings", "SOFR fixings (illustrative)", _FIXINGS_INTRO, (13, WIDTH, 120))
    rows = illustrative.fixings()
    table = sheet.table("B4", {"Date": DATE, "Rate": "0.00%"}, rows, _FIXING_ROWS - len(rows))
    sheet.named("desk_fixings", table)
    sheet.breaks += table.area.row_numbers
    return sheet
