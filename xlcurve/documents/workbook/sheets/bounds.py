"""Model-free bounds on the OIS curve and on AIG's survival."""

from xlcurve.documents.charts import MATURITY, Axis, Series, edges
from xlcurve.documents.style import GENERAL, PERCENT, RATE
from xlcurve.documents.workbook import data, parts
from xlcurve.documents.workbook.expressions import call, if_number
from xlcurve.documents.workbook.sheet import Setting, Sheet
from xlcurve.documents.workbook.sheets.kriging import QUOTE_ROWS
from xlcurve.documents.workbook.workings import ChartData

_CDS_ROWS = 10
_INTRO = (
    "Every arbitrage-free curve that reprices the quotes lies between these bounds, whatever model "
    "made it. Where the bounds meet, the market has fixed the value; the rest is the modeller's "
    "choice. Quotes that no such curve fits get a message that names the first one at fault. "
    "The table takes the OIS quotes as exact; the charts allow for the Kriging sheet's noise."
)


def build(kriging: Sheet) -> Sheet:
    sheet = Sheet("Bounds", "What the quotes alone allow", _INTRO, parts.COLUMNS)
    _rates(sheet, kriging)
    _credit(sheet)
    return parts.finish(sheet)


def _rates(sheet: Sheet, kriging: Sheet) -> None:
    names = kriging.names
    given, floor = (names["ois_quotes"], names["ois_maturities"]), names["krige_floor"]
    sheet.section("B5:E5", "Discount factors, from the Kriging sheet's quotes")
    formula = call("OIS_BOUNDS", *given, None, floor)
    found = sheet.results_under("B6", parts.BOUND_COLUMNS, formula, QUOTE_ROWS)
    sheet.named("ois_limits", found)
    width = if_number(found.column(2), (found.column(2) - found.column(1)) * 10_000)
    sheet.results_under("E6", {"Width (bp)": "0.0"}, width)

    times, curve, limits = (names[f"krige_chart_{key}"] for key in ("times", "curve", "limits"))
    lines = [
        *edges("Model-free bounds", times, limits.column(0), limits.column(1), "bound"),
        Series("Kriged", times, curve),
    ]
    sheet.chart("G5:L30", "OIS discount factors", MATURITY, parts.DISCOUNT, lines)
    points = ChartData.up_to(sheet, names["krige_horizon"], steps=len(times.rows))
    apart = (limits - curve) * 10_000
    distances = points.derived("Less the curve (bp)", ["Lower", "Upper"], "0.0", curve, apart)
    axis = Axis("Bound less the kriged discount factor (bp of notional)", "#,##0")
    lines = points.dashed("Bounds", distances)
    sheet.chart("M5:R30", "How far each bound is from the curve", MATURITY, axis, lines)


def _credit(sheet: Sheet) -> None:
    sheet.section("B32:E32", "AIG's CDS, 17 December 2007")
    terms = sheet.settings(
        "B33:E33",
        [
            Setting("Recovery", 0.4, "of notional, on default", PERCENT),
            Setting("Rate", 0.03, "flat and continuous", RATE),
        ],
    )
    parts.horizon(sheet, "B35:E35", 10, "cds_horizon")
    columns = {"Maturity": GENERAL, "Spread (bp)": "0.0"}
    table = sheet.table("B36", columns, data.AIG, spare=_CDS_ROWS - len(data.AIG)).part(1)
    given = (
        sheet.named("cds_spreads", table.column(1)),
        sheet.named("cds_maturities", table.column(0)),
        sheet.named("cds_recovery", terms.cell(0, 1)),
        sheet.named("cds_rate", terms.cell(1, 1)),
    )
    sheet.text(
        "G33:L34",
        "The sharp bounds come from a linear programme, and some curve attains each. "
        "The recursion of Cousin and Niang is simpler, and wider.",
    )
    sheet.section("G32:L32", "Survival probabilities")
    for at, kind in (("G35:I35", "sharp"), ("J35:L35", "recursive")):
        title = sheet.text(at, kind.capitalize(), "term")
        formula = call("CDS_BOUNDS", *given, None, f"unit=bp; bounds={kind}")
        sheet.results_under(title.area.moved(down=1), parts.BOUND_COLUMNS, formula, _CDS_ROWS)

    points = ChartData.up_to(sheet, sheet.names["cds_horizon"], steps=40)
    limits = points.bounds("AIG's survival", call("CDS_BOUNDS", *given, points.times, "unit=bp"))
    lines = points.dashed("Sharp bounds", limits)
    sheet.chart("M32:R46", "AIG's survival: sharp bounds", MATURITY, parts.SURVIVAL, lines)
