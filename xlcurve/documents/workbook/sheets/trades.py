"""A book of trades on the desk's curve: its value, ladder, hedge, scenarios and payments."""

from xlcurve.analytics.settings import HEDGES
from xlcurve.documents.style import DF, GENERAL, MONEY, RATE
from xlcurve.documents.workbook import illustrative, parts
from xlcurve.documents.workbook.expressions import Operand, call, excel, if_number
from xlcurve.documents.workbook.parts import DATE_OR_YEARS, MONEY_OR_NONE, RATE_OR_PRICE
from xlcurve.documents.workbook.ranges import Range
from xlcurve.documents.workbook.sheet import GAP, TEXT, WIDTH, Sheet
from xlcurve.documents.workbook.sheets.desk import QUOTE_ROWS

_TRADE_ROWS = 12
_PAYMENT_ROWS = 300
_INTRO = (
    "A row for each trade, valued on the Desk sheet's curve. A start may be past, and a blank one "
    "is spot. pv includes accrued interest, lower to upper is its band, and dv01 is its change "
    "when every quote rises by 1 bp. The trades are illustrative; amounts are dollars."
)
_PAYMENTS_INTRO = (
    "Every payment still to come in the Book sheet's trades, with its rate, discount factor and "
    "value. The values add up to the book's. The trades are illustrative; amounts are dollars."
)
_LADDER_NOTE = (
    "The local ladder puts each payment's risk in the quotes beside it. A positive hedge receives "
    "fixed, or buys futures: 1,000,000 is one SFR lot, and 5,000,000 one SER lot."
)
_COLUMNS = {
    "Name": TEXT,
    "Type": TEXT,
    "Side": TEXT,
    "Start": DATE_OR_YEARS,
    "Maturity": DATE_OR_YEARS,
    "Notional": MONEY,
    "Rate": RATE_OR_PRICE,
}
_STEEPER = [["2Y", -0.001], ["10Y", 0], ["30Y", 0.002]]


def build(desk: Sheet) -> Sheet:
    widths = (15, 12, *[WIDTH] * 3, 13, WIDTH, GAP, 15, 14, WIDTH, 14, WIDTH, 13, 13)
    sheet = Sheet("Book", "A book: its value, risk and hedge (illustrative)", _INTRO, widths)
    curve, bands = desk.names["desk_curve"], desk.names["desk_bands"]
    sheet.section("B5:H5", "Trades (illustrative)")
    spare = _TRADE_ROWS - len(illustrative.BOOK)
    trades = sheet.named("book_trades", sheet.table("B6", _COLUMNS, illustrative.BOOK, spare))
    sheet.section("J5:P5", "Each trade's value")
    numbers = [TEXT, MONEY, MONEY, RATE_OR_PRICE, MONEY, MONEY_OR_NONE, MONEY_OR_NONE]
    valued = call("CURVE_TRADES", curve, trades, bands)
    sheet.named(
        "book_values", sheet.result("J6", valued, numbers, height=_TRADE_ROWS + 1, headed=True)
    )

    sheet.section("B20:H20", "The whole book's value")
    value = sheet.named(
        "book_value", parts.value(sheet, "B21:H21", call("CURVE_PV", curve, trades, bands))
    )
    _ladder(sheet, curve, trades)
    _scenarios(sheet, curve, trades, bands, value.cell(0, 1))
    return parts.finish(sheet, borrowed=[curve], listed="B:H")


def _ladder(sheet: Sheet, curve: Range, trades: Range) -> None:
    sheet.section("J20:K20", "Local ladder")
    columns = {"Quote": TEXT, "Dollars per bp": MONEY}
    risk = call("CURVE_RISK", curve, trades, "risk=local")
    ladder = sheet.named("book_risk", sheet.results_under("J21", columns, risk, QUOTE_ROWS))
    title = "The ladder: each quote up by 1 bp"
    parts.bar_chart(sheet, "B27:H43", title, parts.RISK, ladder.column(0), ladder.column(1))

    sheet.section("O20:P20", "Kind of hedge")
    choice = parts.choice("Hedge", HEDGES, "book_hedge_kind", "local")._replace(hint="")
    sheet.settings("O21:P21", [choice])
    sheet.text("O23:P31", _LADDER_NOTE)
    sheet.section("L20:M20", "Hedge")
    hedge = call("CURVE_HEDGE", curve, trades, "hedge=" & sheet.names["book_hedge_kind"])
    notionals = sheet.results_under("L21", {"Quote": TEXT, "Notional": MONEY}, hedge, QUOTE_ROWS)
    sheet.named("book_hedge", notionals)


def _scenarios(sheet: Sheet, curve: Range, trades: Range, bands: Range, today: Range) -> None:
    sheet.section("B45:E45", "Scenarios")
    sheet.header(
        "B46", {"Scenario": TEXT, "Input": GENERAL, "Curve cell": GENERAL, "pv moves": MONEY}
    )
    sheet.section("G45:H45", "Steeper by")
    steeper = sheet.table("G46", {"Tenor": GENERAL, "Shift": "0.00%"}, _STEEPER, spare=1).part(1)
    up = sheet.values("C47", [[0.0025]], ["0.00%"])
    sheet.text("C48", "on the right", "hint")
    later = sheet.values("C49", [["3M"]], [GENERAL])
    sheet.text("B50:E51", "As time passes, the payments made meanwhile leave the pv.", "aside")
    scenarios: tuple[tuple[str, str, tuple[Operand, ...]], ...] = (
        ("All quotes up", "parallel_curve", (up,)),
        ("Steeper", "steeper_curve", (steeper,)),
        ("Time passes", "later_curve", (0, "horizon=" & later)),
    )
    for row, (label, name, shift) in enumerate(scenarios, start=47):
        sheet.text(f"B{row}", label, "label")
        moved = sheet.curve(f"D{row}", name, call("CURVE_SHIFT", curve, *shift))
        value = excel("INDEX", call("CURVE_PV", moved, trades, bands), 1, 2)
        sheet.named(f"{name}_change", sheet.result(f"E{row}", value - today, MONEY))


def build_payments(desk: Sheet, book: Sheet) -> Sheet:
    widths = (16, 10, *[12] * 3, WIDTH, 14, WIDTH, 14, GAP, 24, 20)
    sheet = Sheet("Payments", "The book's payments (illustrative)", _PAYMENTS_INTRO, widths)
    curve = desk.names["desk_curve"]
    sheet.section("B5:J5", "Payments")
    numbers = [*[TEXT] * 5, RATE, MONEY, DF, MONEY]
    formula = call("CURVE_CASHFLOWS", curve, book.names["book_trades"])
    payments = sheet.result("B6", formula, numbers, height=_PAYMENT_ROWS, headed=True)
    sheet.named("book_payments", payments)
    sheet.breaks += range(6, len(formula.rows) + 6)
    values = payments.part(1).column(8)
    sheet.section("L5:M5", "Reconciliation")
    sheet.text("L6", "Sum of pv", "label")
    sheet.named(
        "payments_total", sheet.result("M6", excel("SUM", if_number(values, values)), MONEY)
    )
    sheet.text("L7", "The book's pv", "label")
    sheet.result("M7", book.names["book_value"].cell(0, 1), MONEY)
    return parts.finish(sheet, borrowed=[curve], listed="L:M")
