"""The kriged OIS curve. Other sheets take their quotes and settings from this one."""

from xlcurve.documents.charts import MATURITY
from xlcurve.documents.style import DF, GENERAL, PERCENT, RATE, SMALL
from xlcurve.documents.workbook import data, parts
from xlcurve.documents.workbook.expressions import call, if_number
from xlcurve.documents.workbook.sheet import TEXT, Setting, Sheet
from xlcurve.documents.workbook.workings import ChartData
from xlcurve.numerics.kernels import KERNELS

QUOTE_ROWS = 24

_INTRO = (
    "Fourteen quotes do not fix a forty-year curve. Kriging gives the most likely curve that "
    "reprices them all, and a band around it; the dashed bounds hold every arbitrage-free curve. "
    "Change any yellow cell, or type a quote in an empty row. This band is not calibrated to real "
    "markets: to trade on one, use the Desk sheet's default method."
)
_SETTINGS = (
    Setting("method", "krige", role="output"),
    parts.choice("kernel", KERNELS, "krige_kernel", "matern52"),
    Setting("theta", None, "years; blank: cross-validated", name="krige_theta"),
    Setting("floor", "auto", "lowest forward rate allowed", RATE),
    Setting("knots", None, "blank: adapts to the quotes"),
    Setting("noise", None, "such as 0.5bp; blank: exact", RATE),
    Setting("sigma", None, "blank: cross-validated"),
    Setting("level", 0.95, "of the band", PERCENT),
)


def build() -> Sheet:
    sheet = Sheet("Kriging", "The kriged curve: OIS, 31 May 2013", _INTRO, parts.COLUMNS)
    sheet.section("B5:E5", "Settings")
    every_setting = sheet.named("krige_curve_settings", sheet.settings("B6:E6", _SETTINGS))
    sheet.named("krige_settings", every_setting.part(3))
    sheet.named("krige_floor", every_setting.row(3))
    horizon = parts.horizon(sheet, "B14:E14", 40, "krige_horizon")
    sheet.named("krige_inputs", every_setting.above(horizon))

    sheet.section("B17:E17", "Par rates, and the curve at each")
    columns = {"Maturity": GENERAL, "Quote": RATE}
    table = sheet.table("B18", columns, data.OIS, spare=QUOTE_ROWS - len(data.OIS))
    sheet.named("ois_table", table)
    sheet.named("ois_maturities", table.part(1).column(0))
    sheet.named("ois_quotes", table.part(1).column(1))

    _tables(sheet)
    _charts(sheet)
    return parts.finish(sheet)


def _tables(sheet: Sheet) -> None:
    names = sheet.names
    quotes, maturities = names["ois_quotes"], names["ois_maturities"]
    kernel, settings = names["krige_kernel"], names["krige_settings"]
    given = (quotes, maturities, kernel, names["krige_theta"])

    at_quotes = call("KRIGE_DF", *given, maturities, settings)
    discount = sheet.results_under("D18", {"Discount": DF}, at_quotes)
    curve = parts.curve_cell(
        sheet, "B15:E15", "krige_curve", names["ois_table"], names["krige_curve_settings"]
    )
    sheet.results_under("E18", {"Zero rate": RATE}, call("CURVE_ZERO", curve, maturities))
    sheet.named("ois_discounts", discount)

    sheet.section("G34:H34", "At any maturity")
    sheet.section("I34:L34", "With its band")
    times = parts.maturities(sheet, "G35", [0.5, 12, 17.5, 25, 35], spare=2)
    times = sheet.named("krige_times", times)
    likeliest = call("KRIGE_DF", *given, times, settings)
    sheet.named("krige_discounts", sheet.results_under("H35", {"Discount": DF}, likeliest))
    band = sheet.results_under(
        "I35",
        parts.band_columns("Most likely", DF),
        call("KRIGE_BAND", *given, times, settings),
    )
    width = if_number(band.column(2), (band.column(2) - band.column(0)) * 10_000)
    sheet.results_under("L35", {"Width (bp)": "0.0"}, width)

    sheet.section("N34:O34", "Cross-validation chooses")
    chosen = call("KRIGE_PARAMS", quotes, maturities, kernel, settings)
    values = sheet.results_under("N35", {"Parameter": TEXT, "Value": GENERAL}, chosen).column(1)
    for row, number in enumerate(("0.0", "0.000", SMALL, RATE)):
        sheet.reformat(values.cell(row), number)

    sheet.section("Q34:R34", "Leave-one-out error")
    thetas = sheet.table("Q35", {"Theta": GENERAL}, [[10], [20], [30], [40], [60]], spare=2)
    errors = call("KRIGE_CV", quotes, maturities, kernel, thetas.part(1), settings)
    sheet.results_under("R35", {"Squares": SMALL}, errors)


def _charts(sheet: Sheet) -> None:
    names = sheet.names
    points = ChartData.up_to(sheet, names["krige_horizon"], steps=160)
    times, curve = points.times, names["krige_curve"]
    given = [names[key] for key in ("ois_quotes", "ois_maturities", "krige_kernel", "krige_theta")]

    band = call("KRIGE_BAND", *given, times, names["krige_settings"])
    df = points.band("Discount factor", DF, band)
    # OIS_BOUNDS takes no noise, so a noisy curve would be drawn outside its bounds.
    limits = points.bounds("Its bounds", call("CURVE_BOUNDS", curve, times))
    fwd = points.band("Forward rate", RATE, call("CURVE_BAND", curve, times, "fwd"))
    zero = points.band("Zero rate", RATE, call("CURVE_BAND", curve, times, "zero"))
    # The highest discount factor is the lowest rate.
    rates = parts.zero_rates(limits, times)
    zero_limits = points.derived("Its bounds", ["Upper", "Lower"], RATE, limits, rates)

    for at, title, axis, cells, outer in (
        ("G5:L18", "Discount factors", parts.DISCOUNT, df, limits),
        ("M5:R18", "Zero rates", parts.ZERO, zero, zero_limits),
        ("G19:L32", "Forward rates", parts.FORWARD, fwd, None),
    ):
        lines = points.shaded("Band", cells)
        lines += points.dashed("Model-free bounds", outer) if outer else []
        lines.append(points.line("Most likely", cells.column(1)))
        sheet.chart(at, title, MATURITY, axis, lines)
    title = "The band of zero rates, close up"
    sheet.chart("M19:R32", title, MATURITY, parts.DISTANCE, points.close_up(zero))
    # The Bounds sheet draws these too.
    sheet.named("krige_chart_times", times)
    sheet.named("krige_chart_curve", df.column(1))
    sheet.named("krige_chart_limits", limits)
