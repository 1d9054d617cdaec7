"""A range that was read on one date reads on the next as if it were new."""

import pytest

from tests.inputs.screens import screen
from xlcurve.errors import XlcurveError
from xlcurve.inputs.settings import parse_settings
from xlcurve.inputs.tables import reader

DATES = ("2025-04-10", "2025-06-23", "2015-03-02", "2030-01-15", None, "2025-04-10")
HEADER = ["type", "start", "maturity", "quote"]
SWAP = ["swap", None, "2Y", 0.04]
# On each of these the date bears in another way.
TABLES = {
    "a date": [HEADER, SWAP, ["swap", None, "2027-05-14", 0.04]],
    "a start": [HEADER, SWAP, ["swap", "14-May-27", "5Y", 0.04]],
    "a code": [HEADER, SWAP, ["future", None, "SFRZ5", 96.0]],
    "a meeting": [HEADER, SWAP, ["meeting", None, "2025-06-18", None]],
    "a past meeting": [HEADER, SWAP, ["meeting", None, "2025-01-29", None]],
    "a bill in a time of low rates": [HEADER, ["bill", None, "3M", 0.05]],
    "today's factor": [HEADER, SWAP, ["df", None, "2025-04-10", 1.0]],
    "accrued interest": [["maturity", "coupon", "price", "accrued"], [4.5, 0.04, 99.5, 2.0]],
    "a history": [["date", "1Y", "2Y"], ["2025-04-10", 0.04, 0.041], ["2025-06-23", 0.03, 0.031]],
    "one date": [["date", "1Y", "2Y"], ["2025-04-10", 0.04, 0.041]],
}


def outcome(rows, settings, date):
    try:
        return reader.read_range(rows, parse_settings(f"{settings}; date={date or ''}"))
    except XlcurveError as error:
        return str(error)


def assert_as_new(monkeypatch, rows, settings):
    for date in DATES:
        found = outcome(rows, settings, date)
        with monkeypatch.context() as patch:
            patch.setattr(reader._pickers, "get", lambda shape: None)
            assert found == outcome(rows, settings, date)


@pytest.mark.parametrize("name", TABLES)
def test_a_table_on_which_the_date_bears(monkeypatch, name):
    assert not isinstance(outcome(TABLES[name], "", DATES[0]), str)
    assert_as_new(monkeypatch, TABLES[name], "")


def test_generated_screens(monkeypatch):
    for rows, settings, _ in map(screen, range(40)):
        assert_as_new(monkeypatch, rows, settings)


def test_a_table_of_tenors_is_not_read_again(monkeypatch):
    rows = [HEADER, SWAP, ["fra", "3M", "6M", 0.04]]
    quotes, _ = outcome(rows, "", DATES[0])
    monkeypatch.delattr(reader, "read_listing")
    again, settings = outcome(rows, "", DATES[1])
    assert again == quotes
    assert str(settings["date"]) == DATES[1]
