"""What most sheets are made of: axes, settings, curve cells, and the list of formulas."""

from collections.abc import Iterable, Sequence

from xlcurve.documents import style
from xlcurve.documents.charts import Axis, Series
from xlcurve.documents.workbook import status
from xlcurve.documents.workbook.expressions import Expr, Operand, call, excel, if_number
from xlcurve.documents.workbook.ranges import Area, Range
from xlcurve.documents.workbook.sheet import GAP, TEXT, WIDTH, Place, Setting, Sheet, area_of
from xlcurve.documents.workbook.workings import Workings
from xlcurve.methods import METHOD, METHODS

# Inputs in B:E, results in G:R.
COLUMNS = (*[WIDTH] * 4, GAP, *[WIDTH] * 12)

DISCOUNT = Axis("Discount factor (value today of 1)", "0.00")
ZERO = Axis("Zero rate (% a year, continuous)", "0.0%")
FORWARD = Axis("Forward rate (% a year)", "0.0%")
DISTANCE = Axis("Distance from the curve (bp)")
RISK = Axis("Change in value (dollars)", style.MONEY)
SURVIVAL = Axis("Probability of survival (%)", style.PERCENT, high=1)

SPARE_SETTING = Setting(None, None)
# For columns that mix instruments: no rate is as high as 1, and no maturity is 1,000 years.
RATE_OR_PRICE = f"[>=1]0.000#;{style.RATE}"
DATE_OR_YEARS = f"[>=1000]{style.DATE};General"
QUOTE_COLUMNS = {
    "Name": TEXT,
    "Type": TEXT,
    "Start": DATE_OR_YEARS,
    "Maturity": DATE_OR_YEARS,
    "Quote": RATE_OR_PRICE,
}
BOUND_COLUMNS = {"Years": style.YEARS, "Lower": style.DF, "Upper": style.DF}
# Where there is no number a formula gives a sentence, too long for its cell.
MONEY_OR_NONE = '#,##0;-#,##0;0;"none"'


def band_columns(middle: str, number: str = style.RATE) -> dict[str, str]:
    """The headings of a band, with their number format."""
    return dict.fromkeys(("Lower", middle, "Upper"), number)


def zero_rates(discount_factors: Expr, times: Expr) -> Expr:
    return -excel("LN", discount_factors) / times


def choice(key: str, choices: Iterable[str], name: str, chosen: str | None = None) -> Setting:
    """A drop-down, which starts at `chosen` or else at the first choice."""
    listed = list(choices)
    return Setting(key, chosen or listed[0], "choose from the list", name=name, choices=listed)


def method(name: str) -> Setting:
    return choice("method", METHODS, name, METHOD.default)


def horizon(sheet: Sheet, at: str, years: float, name: str) -> Range:
    """The labelled input that says how far the charts go."""
    return sheet.settings(at, [Setting("Charts to", years, "years", name=name)])


def curve_cell(
    sheet: Sheet, at: Place, name: str, *arguments: Operand, label: str = "Curve cell"
) -> Range:
    """A labelled CURVE cell in the first two columns of `at`, with its name in the rest."""
    area = area_of(at)
    sheet.text(area.sized(1, 1), label, "label")
    if area.right > area.left + 1:
        sheet.text(area._replace(left=area.left + 2), f"named {name}", "hint")
    return sheet.curve(area.moved(across=1), name, call("CURVE", *arguments))


def maturities(sheet: Sheet, at: str, given: Sequence[float | str], spare: int) -> Range:
    """A headed column of maturities at which to read a curve."""
    columns = {"Maturity": DATE_OR_YEARS}
    return sheet.table(at, columns, [[maturity] for maturity in given], spare).part(1)


def value(sheet: Sheet, at: str, formula: Expr) -> Range:
    """The rows of CURVE_PV in the first two columns of `at`, and what they mean in the rest."""
    area = Area.parse(at)
    cells = sheet.result(area, formula, [TEXT, MONEY_OR_NONE])
    beside = area._replace(left=area.left + 2)
    sheet.text(beside, "on the curve", "hint")
    for row, meaning in ((1, "the band"), (3, "on any arbitrage-free curve")):
        first = cells.cell(row, 1)
        both = beside.moved(down=row).sized(2, len(beside.column_numbers))
        sheet.formula(both, if_number(first, meaning, first), role="aside")
    return cells


def bar_chart(sheet: Sheet, at: str, title: str, axis: Axis, names: Range, values: Range) -> None:
    """A column for each instrument, from a copy whose spare rows are blank in every program."""
    copies = Workings(sheet)
    x = copies.add("Chart data", ["Instrument"], TEXT, if_number(values, names))
    y = copies.add(" ", ["Value"], axis.number, if_number(values, values))
    sheet.chart(at, title, Axis("Instrument", upright=True), axis, [Series(title, x, y)], gap=50)


def finish(sheet: Sheet, *, borrowed: Sequence[Range] = (), listed: str | None = None) -> Sheet:
    """Add the drop-downs' choices, the status line at the top and the formulas at the foot.

    Args:
        borrowed: The curve cells of other sheets that this one's results rest on.
        listed: The columns under which the formulas stand, if others must stay free for a spill.
    """
    _lists(sheet)
    message = status.first_message(sheet, [*borrowed, *sheet.curves])
    line = sheet.status(message, status.ALL_WELL)
    sheet.named(f"{sheet.name.lower().replace(' ', '_').replace('-', '_')}_status", line)
    _formula_list(sheet, Area.parse(listed.replace(":", "1:") + "1") if listed else sheet.across(0))
    return sheet


def _lists(sheet: Sheet) -> None:
    """Put each drop-down's choices in cells, since Excel limits a typed list to 255 characters."""
    written: dict[tuple[str, ...], Range] = {}
    for area, choices in sheet.choices:
        if (key := tuple(choices)) not in written:
            top = sheet.beyond()
            sheet.section(top, "Choices")
            written[key] = sheet.values(top.moved(down=1), [[one] for one in key], [TEXT], "label")
        sheet.lists.append((area, written[key]))


def _formula_list(sheet: Sheet, columns: Area) -> None:
    """List the first of each way in which the sheet uses xlcurve's formulas, with its cell."""
    uses: dict[tuple[object, ...], str] = {}
    for cells, formula in sheet.results:
        text = sheet.local(f"{cells.cell().address}:  ={formula.text}")
        uses.setdefault(
            (formula.functions, text.count(",")), text.replace("$", "").replace(",", ", ")
        )
    line = columns.moved(down=sheet.last_row(columns) + 2)
    sheet.section(line, "The formulas on this sheet")
    small = sheet.width(line) * 10 / 9  # its type is 9 points, not 10
    for text in uses.values():
        line = line._replace(top=line.bottom + 1)
        line = line._replace(bottom=line.bottom + style.count_lines(text, small))
        sheet.text(line, text, "code")
