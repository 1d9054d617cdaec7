"""The valuation report: a book's values, as formulas that add up its payments."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from xlcurve.analytics.cashflows import CashFlow, cash_flows
from xlcurve.analytics.risk import ByQuote, risk
from xlcurve.analytics.trades import TradeValues, Valuation
from xlcurve.analytics.value import Value, present_value
from xlcurve.documents import style
from xlcurve.documents.report.inputs import curves, write_inputs, write_settings
from xlcurve.documents.report.page import Column, Formula, Page, Shown, Table
from xlcurve.documents.report.summary import begin_summary, end_summary, fingerprint
from xlcurve.excel.packaging import build_xlsx
from xlcurve.inputs.wording import counted
from xlcurve.saving import save

_SHEETS = {
    "Trades": "Each trade's value as the sum of its payments, with its band and its DV01.",
    "Payments": "Every payment that is still to come. Paste other discount factors here to test.",
    "Risk": "The change in the book's value for 1 bp in each quote of every curve.",
    "Inputs": "The quotes as they were read, and those of any curve that this one rests on.",
    "Settings": "Every setting in force, and the versions of the software.",
}
_CENTS, _RATE = "#,##0.00;-#,##0.00;0.00", "0.0000%"
_PASSED = "Passed"
# As a share of the largest notional.
_TOLERANCE = 1e-9
# Columns that formulas refer to.
_AMOUNT, _FACTOR, _PAYMENT_VALUE = 6, 7, 8
_VALUE, _ACCRUED, _DV01, _OURS, _GAP = 4, 5, 7, 10, 11


def write_valuation(
    path: Path, valuation: Valuation, ladder: str, sources: Sequence[Path], notices: Sequence[str]
) -> None:
    """Write the report of some trades. `ladder` is the setting `risk`."""
    calibration, position = valuation.calibration, valuation.position()
    sampling, flows = calibration.definition.sampling, cash_flows(valuation)
    values, whole = valuation.table(sampling), present_value(calibration, position, sampling)

    def write(book: Any) -> None:
        styles = style.Styles(book)
        summary, *others = (Page(book, styles, name) for name in ("Summary", *_SHEETS))
        trades, payments, changes, inputs, settings = others
        paid = _write_payments(payments, flows)
        table, gaps = _write_trades(trades, valuation, values, flows, paid)
        _write_risk(changes, risk(calibration, position, ladder), ladder)
        write_inputs(inputs, calibration)
        write_settings(settings, calibration)
        _write_summary(summary, valuation, values, whole, table)
        _write_check(summary, valuation, table, gaps)
        summary.section("The curve")
        summary.labelled("Curve", calibration.definition.label)
        fixed = any(each.definition.fixings for _, each in curves(calibration))
        summary.labelled("Fixings", "On the Inputs sheet." if fixed else "None were given.")
        for source in sources:
            summary.labelled("File", source.name + fingerprint(source))
        end_summary(summary, notices, _SHEETS)

    save(path, build_xlsx(write))


def _write_payments(page: Page, flows: list[list[CashFlow]]) -> Table:
    page.begin(
        "Payments",
        "Each value is the amount times the discount factor. Money received is positive. Floating "
        "amounts are the fixings so far, then the curve's forwards. A CDS's amounts are those of "
        "its contract, so its factors also hold the chance that they are paid.",
        (30, 12, 12, 12, 12, 11, 18, 15, 18),
    )
    when = [Column(name, "0.0000") for name in ("Start", "End", "Pay")]
    columns = [Column("Trade"), Column("Leg"), *when, Column("Rate", _RATE)]
    columns += [Column("Amount", _CENTS), Column("Discount factor", "0.0000000000")]
    listed = [flow for own in flows for flow in own]
    here = page.next_table(len(listed))
    rows = (
        [
            *flow[:-1],
            Formula(f"{here.cell(row, _AMOUNT)}*{here.cell(row, _FACTOR)}", flow.pv),
        ]
        for row, flow in enumerate(listed)
    )
    return page.table([*columns, Column("Value", _CENTS)], rows, freeze=True)


def _write_trades(
    page: Page,
    valuation: Valuation,
    values: TradeValues,
    flows: list[list[CashFlow]],
    payments: Table,
) -> tuple[Table, list[float]]:
    """Also returns each trade's payments, summed, less its value."""
    level = valuation.calibration.definition.sampling.level
    page.begin(
        "Trades",
        "Each value is the sum of the trade's payments on the next sheet, and includes accrued "
        f"interest. A positive notional receives fixed, lends, owns or sells protection. The "
        f"{100 * level:g}% band is what today's quotes leave open, not how far they may move.",
        (30, 9, 16, 10, 17, 15, 10, 13, 17, 17, 17, 12),
    )
    columns = [Column("Trade"), Column("Type"), Column("Notional", style.MONEY)]
    columns += [Column("Rate", _RATE), Column("Value", _CENTS), Column("Accrued", _CENTS)]
    columns += [Column("Par", _RATE), Column("DV01", _CENTS)]
    columns += [Column(name, _CENTS) for name in ("Band: lower", "Band: upper", "Value by xlcurve")]
    here, rows, first = page.next_table(len(flows)), [], 0
    measures, gaps = zip(*values, strict=True), []
    for row, (trade, own) in enumerate(zip(valuation.book.trades, flows, strict=True)):
        label, pv, accrued, par, dv01, *edges = next(measures)
        paid = sum(flow.pv for flow in own)
        gaps.append(paid - pv)
        cells = payments.link(first, _PAYMENT_VALUE, first + len(own) - 1) if own else "0"
        shown, first = "0.0000" if trade.contract.priced else _RATE, first + len(own)
        rows.append(
            [
                *(label, trade.contract.kind, trade.notional, Shown(trade.rate, shown)),
                *(Formula(f"SUM({cells})", paid), accrued, Shown(par, shown), dv01),
                *(None if isinstance(edge, str) else edge for edge in edges),
                *(pv, Formula(f"{here.cell(row, _VALUE)}-{here.cell(row, _OURS)}", gaps[-1])),
            ]
        )
    return page.table([*columns, Column("Difference", _CENTS)], rows, freeze=True), gaps


def _write_risk(page: Page, ladder: ByQuote, kind: str) -> None:
    how = {
        "curve": "Each curve moves as its own method makes it.",
        "local": "Each curve moves as a log-linear curve through its pillars would.",
    }
    page.begin(
        "Risk",
        f"The change in the book's value when one quote rises by 1 bp. {how[kind]} A move in a "
        "discount or reference curve also rebuilds the curves that rest on it.",
        (44, 22),
    )
    here, last = page.next_table(len(ladder.labels)), len(ladder.labels) - 1
    total = Formula(f"SUM({here.cell(0, 1)}:{here.cell(last, 1)})", float(ladder.values.sum()))
    rows = [*zip(ladder.labels, ladder.values.tolist(), strict=True), ("Total", total)]
    page.table([Column("Instrument"), Column("Change in value", _CENTS)], rows, freeze=True)


def _write_summary(
    page: Page, valuation: Valuation, values: TradeValues, whole: Value, trades: Table
) -> None:
    live = "The values of payments, of trades and of the book"
    begin_summary(page, "Valuation report", live, (24, 24, 80))
    page.section(f"The book: {counted(trades.length, 'trade')}")

    def cells(column: int) -> str:
        return trades.link(0, column, trades.length - 1)

    band = f"The {100 * valuation.calibration.definition.sampling.level:g}% band of the whole book."
    bounds = "Over every curve that fits the quotes with forwards above the floor."
    rows: list[tuple[str, object, str]] = [
        ("Value", Formula(f"SUM({cells(_VALUE)})", whole.pv), "With accrued interest."),
        ("Accrued", Formula(f"SUM({cells(_ACCRUED)})", sum(values.accrued)), ""),
        ("DV01", Formula(f"SUM({cells(_DV01)})", sum(values.dv01)), "For 1 bp in every quote."),
    ]
    names = ("Band: lower", "Band: upper", "Model-free: least", "Model-free: most")
    for name, end, note in zip(names, whole[1:], (band, "", bounds, ""), strict=True):
        rows.append((name, None, end) if isinstance(end, str) else (name, end, note))
    page.table([Column("Measure"), Column("Amount", _CENTS), Column("Note")], rows)


def _write_check(page: Page, valuation: Valuation, trades: Table, gaps: list[float]) -> None:
    """Its outcome is stored too, for a viewer that does not recalculate."""
    page.section("Checks")
    near = _TOLERANCE * max(1.0, *(abs(trade.notional) for trade in valuation.book.trades))
    passed = f"{_PASSED}: each trade's payments add up to its value."
    failed = "Failed: the payments of some trade do not add up to its value. See Trades."
    cells = trades.link(0, _GAP, trades.length - 1)
    rule = f'IF(MAX(MAX({cells}),-MIN({cells}))<={near:.3G},"{passed}","{failed}")'
    outcome = Formula(rule, passed if all(abs(gap) <= near for gap in gaps) else failed)
    page.warn_unless(page.labelled("Payments", outcome, "good"), _PASSED)
