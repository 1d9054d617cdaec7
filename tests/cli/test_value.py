"""`xlcurve value`, its report, and --fixings."""

import subprocess

import openpyxl
import pytest

from tests.books import TODAY, built, fixings_of, quote_table, records
from tests.cli import refusal, run
from tests.documents.report.test_report import beside, under, values
from tests.excel.libreoffice import PATIENCE, require_libreoffice
from tests.formulas.sheet import plain
from xlcurve import formulas as f
from xlcurve.documents.report import trades as report

SET = ("--set", f"date={TODAY}; convention=USD-SOFR")
TRADES = [
    ["name", "type", "start", "maturity", "notional", "rate", "side"],
    ["=1+1", "swap", "2023-11-15", "2033-11-15", "100m", "2.5%", "pay"],
    ["Old", "swap", "2020-01-15", "2022-01-18", "5m", "1%", "receive"],
    ["Strip", "future", None, "SFRH5", "50m", "95.62", "buy"],
    ["Loan", "deposit", "2025-03-03", "2025-09-03", "20m", "4.3%", "lend"],
]


@pytest.fixture
def files(tmp_path):
    percent = [["Date", "SOFR"], *([day, 100 * rate] for day, rate in fixings_of("USD-SOFR"))]
    for name, rows in {"quotes": quote_table(), "trades": TRADES, "sofr": percent}.items():
        lines = (",".join(str(cell or "") for cell in row) for row in rows)
        (tmp_path / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")
    return tmp_path / "quotes.csv", tmp_path / "trades.csv", "--fixings", tmp_path / "sofr.csv"


def test_it_prints_what_the_formulas_give(files):
    cell, outcome = built("USD-SOFR"), run("value", *files, *SET)
    for name in ("pv", "accrued", "dv01", "lower"):
        expected = [each[name] for each in records(f.CURVE_TRADES(cell, TRADES))]
        assert outcome.column(name) == pytest.approx(expected, rel=1e-6)
    assert "sofr.csv: No unit is given" in outcome.err
    ladder = run("value", *files, *SET, "--risk", "--set", "risk=local").column("risk")
    assert ladder == pytest.approx([v for _, v in plain(f.CURVE_RISK(cell, TRADES, "risk=local"))])
    dealt = run("value", *files, *SET, "--hedge", "--set", "hedge=local").column("notional")
    assert dealt == pytest.approx([v for _, v in plain(f.CURVE_HEDGE(cell, TRADES, "hedge=local"))])


def test_faults_name_their_cause(files):
    assert "row" not in (text := refusal("value", *files[:2], *SET))
    assert "line 2 (=1+1)" in text and "SOFR fixing of 2024-11-15" in text
    assert "--risk" in refusal("value", *files, *SET, "--set", "risk=local")
    assert "more --fixings" in refusal("value", *files, *files[2:], *SET)
    assert "also an input" in refusal("value", *files, *SET, "--out", files[1])


def test_a_history_takes_a_running_future(files):
    days = ("2025-04-09", "2025-04-10")
    rows = [
        f"{day},{name},{quote}" for day in days for name, quote in (("SFRH5", 95.6), ("2Y", "4%"))
    ]
    files[0].write_text("\n".join(["date,maturity,quote", *rows]), encoding="utf-8")
    settings = ("--set", "convention=USD-SOFR")
    outcome = run("history", files[0], *settings, *files[2:], "--at", "1Y", "--jobs", 1)
    assert [row["date"] for row in outcome.rows] == list(days)
    assert "fixings" in refusal("build", files[0], *settings)


def test_the_reports_formulas_add_up_the_payments(files, tmp_path):
    soffice, _ = require_libreoffice()
    assert run("value", *files, *SET, "--out", tmp_path / "book.xlsx").status == 0
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert book["Trades"]["B4"].data_type == "s"
    book.save(tmp_path / "bare.xlsx")  # That drops the saved values.
    book["Payments"]["I4"] = 0.5
    book.save(tmp_path / "altered.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "done"]
    names = [tmp_path / name for name in ("bare.xlsx", "altered.xlsx")]
    subprocess.run([soffice, profile, *convert, *names], check=True, timeout=PATIENCE)
    fresh, altered = (
        {row[1]: row[2] for row in reversed(list(sheet.values))}
        for each in names
        for sheet in [
            openpyxl.load_workbook(tmp_path / "done" / each.name, data_only=True)["Summary"]
        ]
    )
    assert fresh["Value"] == pytest.approx(f.CURVE_PV(built("USD-SOFR"), TRADES)[0][1])
    assert fresh["Payments"].startswith("Passed") and altered["Payments"].startswith("Failed")


def test_the_stored_check_is_true_without_recalculating(files, tmp_path, monkeypatch):
    def stored(name):
        assert run("value", *files, *SET, "--out", tmp_path / name).status == 0
        return beside(values(tmp_path / name)["Summary"], "Payments")

    assert stored("whole.xlsx").startswith("Passed")
    whole = report.cash_flows
    monkeypatch.setattr(report, "cash_flows", lambda book: [own[1:] for own in whole(book)])
    assert stored("cut.xlsx").startswith("Failed")


def test_the_report_lists_each_fixing_once(files, tmp_path):
    assert run("value", *files, *SET, "--out", tmp_path / "book.xlsx").status == 0
    sheets = values(tmp_path / "book.xlsx")
    rows = [row for sheet in sheets.values() for row in sheet]
    listed = under(sheets["Inputs"], "Fixing")
    given = {str(day): rate for day, rate in fixings_of("USD-SOFR")}
    assert f"{len(listed)}, from" in beside(sheets["Settings"], "fixings")
    for fixing in listed:
        assert fixing["Fixing"] == pytest.approx(given[f"{fixing['Date']:%Y-%m-%d}"])
        assert sum(fixing["Date"] in row and fixing["Fixing"] in row for row in rows) == 1
    assert {fixing["Index"] for fixing in listed} == {"USD-SOFR"}
    assert beside(sheets["Summary"], "Fixings") == "On the Inputs sheet."
    again = run("build", f"{tmp_path / 'book.xlsx'}; sheet=Inputs", *SET)
    assert again.status == 0 and "no quote" not in again.err


def test_the_report_says_if_there_are_no_fixings(files, tmp_path):
    files[1].write_text("maturity,notional,rate\n5Y,1m,4.1%", encoding="utf-8")
    assert run("value", *files[:2], *SET, "--out", tmp_path / "book.xlsx").status == 0
    assert beside(values(tmp_path / "book.xlsx")["Summary"], "Fixings") == "None were given."


def test_a_spread_in_doubt_is_settled_by_its_own_header(files):
    rows = "\n5Y,1m,4.1,2\n"
    files[1].write_text(f"maturity,notional,rate,spread{rows}", encoding="utf-8")
    assert "spread (bp)" in refusal("value", *files, *SET)
    files[1].write_text(f"maturity,notional,rate,spread (bp){rows}", encoding="utf-8")
    table = [["maturity", "notional", "rate", "spread"], ["5Y", 1e6, 0.041, 0.0002]]
    expected = f.CURVE_TRADES(built("USD-SOFR"), table)[1][1]
    assert run("value", *files, *SET).column("pv") == pytest.approx([expected])
