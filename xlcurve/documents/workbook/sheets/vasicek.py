"""The Vasicek model conditioned on yields, for people coming from the Sitmo sheet."""

from xlcurve.documents.charts import MATURITY, Axis, Series
from xlcurve.documents.style import GENERAL, PERCENT, RATE
from xlcurve.documents.workbook import parts
from xlcurve.documents.workbook.expressions import Expr, call
from xlcurve.documents.workbook.ranges import Range
from xlcurve.documents.workbook.sheet import Setting, Sheet
from xlcurve.documents.workbook.workings import ChartData

YIELD = Axis("Yield (% a year, continuous)", "0.0%")

_INTRO = (
    "The short rate follows dr = k (mean − r) dt + sigma dW, and must average out to the yields "
    "you give. This is the model of the Sitmo sheet, for any number of yields. Give a yield a "
    "standard deviation and the band opens around it. The numbers here are illustrative, not "
    "market data. For scenarios, see the Monte Carlo sheet."
)
_MODEL = (
    Setting("r0", 0.015, "today's short rate", RATE, "vasicek_r0"),
    Setting("k", 0.3, "speed of reversion, a year", GENERAL, "vasicek_k"),
    Setting("mean", 0.05, "long-run rate (Sitmo's Θ)", RATE, "vasicek_mean"),
    Setting("sigma", 0.02, "volatility of the short rate", RATE, "vasicek_sigma"),
    Setting("level", 0.95, "of the band", PERCENT),
)
# Years, yield, standard deviation.
_YIELDS = [
    [1, 0.020, 0.0],
    [3, 0.028, 0.0],
    [5, 0.035, 0.001],
    [7, 0.038, 0.001],
    [10, 0.040, 0.002],
    [15, 0.042, 0.003],
]


def build() -> Sheet:
    sheet = Sheet("Vasicek", "The Vasicek model, conditioned on yields", _INTRO, parts.COLUMNS)
    sheet.section("B5:E5", "Model")
    model = sheet.settings("B6:E6", _MODEL)
    sheet.named("vasicek_settings", model.row(4))
    sheet.named(
        "vasicek_inputs", model.above(parts.horizon(sheet, "B11:E11", 20, "vasicek_horizon"))
    )

    sheet.section("B13:E13", "Yields (illustrative)")
    columns = {"Years": GENERAL, "Yield": RATE, "St. deviation": RATE}
    table = sheet.named("vasicek_table", sheet.table("B14", columns, _YIELDS, spare=18).part(1))
    maturities = sheet.named("vasicek_maturities", table.column(0))
    yields = sheet.named("vasicek_yields", table.column(1))
    deviations = sheet.named("vasicek_deviations", table.column(2))
    parameters = [sheet.names[f"vasicek_{setting.key}"] for setting in _MODEL[:4]]

    def band(times: Range, covariance: Range | None) -> Expr:
        settings = sheet.names["vasicek_settings"]
        return call("VASICEK_YIELD", yields, maturities, *parameters, times, covariance, settings)

    sheet.section("G26:G26", "Read at")
    times = parts.maturities(sheet, "G27", [0.5, 2, 4, 5, 7, 10, 12.5, 20], spare=3)
    points = ChartData.up_to(sheet, sheet.names["vasicek_horizon"], steps=160)
    for chart, heading, at, title, covariance in (
        ("G5:L24", "H26:J26", "H27", "Yields known exactly", None),
        ("M5:R24", "M26:O26", "M27", "Yields with their standard deviations", deviations),
    ):
        sheet.section(heading, title)
        found = sheet.results_under(at, parts.band_columns("Mean"), band(times, covariance))
        sheet.named("vasicek_uncertain" if covariance else "vasicek_exact", found)
        drawn = points.band(title, RATE, band(points.times, covariance))
        lines = [
            *points.shaded("Band", drawn),
            points.line("Mean", drawn.column(1)),
            Series("Given yields", maturities, yields, "points"),
        ]
        sheet.chart(chart, title, MATURITY, YIELD, lines)
    return parts.finish(sheet)
