"""The Run Monte Carlo button's page, and the two sheets that its macro fills.

The macro (vba/MonteCarlo.bas) finds everything by the names given here. The workbook ships with
the results of the same calls that it makes.
"""

import functools
from collections.abc import Sequence

from xlcurve.documents.charts import MATURITY, Series
from xlcurve.documents.style import COUNT, DF, GENERAL, RATE, YEARS
from xlcurve.documents.workbook import parts, workings
from xlcurve.documents.workbook.expressions import Expr, Rows, excel
from xlcurve.documents.workbook.ranges import Area, Range
from xlcurve.documents.workbook.sheet import GAP, TEXT, Setting, Sheet
from xlcurve.documents.workbook.sheets.vasicek import YIELD
from xlcurve.excel import montecarlo

DONE = "Done: the last run finished."
CURRENT = "These results match the inputs."
STALE = "The inputs have changed since this run. Press Run Monte Carlo."
_STAMP_ROWS = 2_000  # so that rows can be inserted in a table of quotes

_INTRO = (
    "The button samples curves that reprice every quote on the Kriging sheet, and scenarios that "
    "meet the yields on the Vasicek sheet. It writes them as plain numbers, with the inputs that "
    "made them, on the sheets MC kriging and MC Vasicek. The same seed gives the same numbers."
)
_WRITTEN = "Written by the Run Monte Carlo button. On the left are the inputs of that run."
_MEASURES = (
    ("df", "Discount factors", DF, parts.DISCOUNT, "G7:L22"),
    ("zero", "Zero rates", RATE, parts.ZERO, "M7:R22"),
    ("fwd", "Forward rates", RATE, parts.FORWARD, "G23:L38"),
)


def build(kriging: Sheet, vasicek: Sheet) -> list[Sheet]:
    sheet = Sheet("Monte Carlo", "Monte Carlo", _INTRO, parts.COLUMNS)
    sheet.section("B7:E7", "The next run")
    settings = [
        Setting("paths", 20_000, "up to 1,000,000", COUNT, "mc_paths"),
        Setting("seed", 0, "any whole number from 0", name="mc_seed"),
    ]
    run = sheet.named("mc_run", sheet.settings("B8:E8", settings))
    sheet.button("B11:D12", "Run Monte Carlo", "RunMonteCarlo")
    sheet.section("B14:E14", "The run shown")
    sheet.named("mc_stamp_run", sheet.values("B15", run.rows, [TEXT, COUNT], "output"))
    sheet.text(
        "B18:E21",
        "The kriging bands are quantiles of all the paths; the charts draw a few paths besides. "
        "The Vasicek band is exact, so it does not depend on the number of paths.",
    )
    sheet.heights[4] = 30
    sheet.named("mc_outcome", sheet.text(sheet.across(4), DONE, "good"))
    sheet.outcomes.append((sheet.across(4), DONE))

    beside = workings.Workings(sheet)
    results = [_kriging(sheet, beside, kriging), _vasicek(sheet, beside, vasicek)]
    names = kriging.names | vasicek.names | results[0].names | results[1].names
    pairs = [(run, sheet.names["mc_stamp_run"])]
    for live in ("krige_inputs", "ois_table", "vasicek_inputs", "vasicek_table"):
        pairs.append((names[live], names[f"mc_stamp_{live}"]))
    counts = [count for pair in pairs for count in _differences(*pair)]
    cells = [beside.add("Changed", ["Cells"], COUNT, count) for count in counts]
    changes = excel("SUM", functools.reduce(Range.joined, cells))
    state = excel("IF", excel("IFERROR", changes, 1).equals(0), CURRENT, STALE)
    state = sheet.named("mc_state", sheet.status(state, CURRENT))
    sheet.heights[5] = 6
    for written in results:
        written.status(state, CURRENT)
    return [sheet, *results]


def _differences(live: Range, stamp: Range) -> tuple[Expr, Expr]:
    """How many cells differ, as text so that a blank is not 0; and 1 if their counts do."""
    last = f"INDEX({stamp.text},ROWS({live.text}),{len(live.rows[0])})"
    same_size = Expr(f"INDEX({stamp.text},1,1):{last}", stamp.rows[: len(live.rows)])
    cells = excel("SUMPRODUCT", (live & "").differs(same_size & "") * 1)
    return cells, excel("COUNT", live).differs(excel("COUNT", stamp)) * 1


def _stamp(sheet: Sheet, at: str, live: Range, numbers: Sequence[str], *, grows: bool) -> None:
    stamp = sheet.values(at, live.rows, numbers, "output")
    spare: Rows = [[None] * len(numbers)] * (_STAMP_ROWS if grows else 0)
    sheet.named(f"mc_stamp_{live.text}", Range(sheet.name, stamp.area, stamp.rows + spare))


def _written(sheet: Sheet, at: Area, title: str, name: str, number: str, rows: Rows) -> Range:
    paths = [f"Path {count}" for count in range(1, len(rows[0]) - 3)]
    columns = {"Years": YEARS} | dict.fromkeys(["Lower", "Curve", "Upper", *paths], number)
    sheet.section(at.sized(1, len(columns)), title)
    sheet.header(at.moved(down=1), columns)
    return sheet.named(name, sheet.values(at.moved(down=2), rows, list(columns.values()), "output"))


def _lines(beside: workings.Workings, cells: Range, middle: str, paths: str) -> list[Series]:
    times = cells.column(0)
    return [
        *beside.shading("Band", times, cells.columns(1, 4)),
        *workings.paths(paths, times, cells.columns(4)),
        Series(middle, times, cells.column(2)),
    ]


def _kriging(page: Sheet, beside: workings.Workings, kriging: Sheet) -> Sheet:
    block = 4 + montecarlo.KRIGING_PATHS
    widths = (10, 10, *[GAP, 6, *[8.5] * (block - 1)] * len(_MEASURES))
    sheet = Sheet("MC kriging", "Monte Carlo results: kriging", _WRITTEN, widths)
    names = kriging.names
    sheet.section("B5:C5", "Settings")
    _stamp(sheet, "B6", names["krige_inputs"], [TEXT, GENERAL], grows=False)
    sheet.section("B16:C16", "Quotes")
    _stamp(sheet, "B17", names["ois_table"], [GENERAL, RATE], grows=True)
    table, settings = names["ois_table"].rows, names["krige_curve_settings"].rows
    horizon = names["krige_horizon"].rows
    paths, seed = page.names["mc_paths"].rows, page.names["mc_seed"].rows
    for index, (measure, title, number, axis, place) in enumerate(_MEASURES):
        rows = montecarlo.sample_kriging(table, settings, horizon, paths, seed, measure)
        at = Area.parse("E5").moved(across=index * (block + 1))
        cells = _written(sheet, at, title, f"mc_{measure}", number, rows)
        page.chart(
            place,
            f"Kriging: {title.lower()}",
            MATURITY,
            axis,
            _lines(beside, cells, "Most likely", "Sample paths"),
        )
    return sheet


def _vasicek(page: Sheet, beside: workings.Workings, vasicek: Sheet) -> Sheet:
    widths = (10, 10, 10, GAP, 7, *[9] * (3 + montecarlo.VASICEK_PATHS))
    sheet = Sheet("MC Vasicek", "Monte Carlo results: Vasicek", _WRITTEN, widths)
    names = vasicek.names
    sheet.section("B5:D5", "Model")
    _stamp(sheet, "B6", names["vasicek_inputs"], [TEXT, GENERAL], grows=False)
    sheet.section("B13:D13", "Yields (illustrative)")
    sheet.header("B14", {"Years": GENERAL, "Yield": RATE, "St. dev.": RATE})
    _stamp(sheet, "B15", names["vasicek_table"], [GENERAL, RATE, RATE], grows=True)
    keys = ("yields", "maturities", "r0", "k", "mean", "sigma", "horizon", "deviations", "settings")
    given = [names[f"vasicek_{key}"].rows for key in keys]
    given.append(page.names["mc_seed"].rows)
    rows = montecarlo.sample_vasicek(*given)
    cells = _written(sheet, Area.parse("F5"), "Yields", "mc_vasicek", RATE, rows)
    page.chart(
        "M23:R38", "Vasicek: yields", MATURITY, YIELD, _lines(beside, cells, "Mean", "Scenarios")
    )
    return sheet
