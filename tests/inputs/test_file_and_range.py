"""A table gives the same quotes as a file and as a range, but for the stated policy."""

import random
from itertools import permutations

import pytest

from tests.inputs.files import read
from tests.inputs.files.test_histories import SAME_HISTORY
from tests.inputs.files.test_tables import SAME_CURVE
from tests.inputs.screens import as_csv, as_range, screen
from tests.support import EXAMPLES
from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells.points import years
from xlcurve.inputs.files import text
from xlcurve.inputs.settings import parse_settings
from xlcurve.inputs.tables import reader
from xlcurve.inputs.tables.layout import find_range
from xlcurve.inputs.tables.reader import read_range
from xlcurve.inputs.tables.vocabulary import QUOTES


def in_range(rows, settings=""):
    return read_range(rows, parse_settings(settings))[0]


def in_file(folder, content, settings=""):
    return read(folder, content, settings).read()[0]


def assert_same(first, second):
    assert first.contracts == second.contracts
    for name in ("values", "noise", "bid", "ask"):
        assert getattr(first, name) == pytest.approx(getattr(second, name), abs=1e-15)


def opened(content):
    """A file's cells, at the separator that gives the most of them."""
    content = text.decode(content if isinstance(content, bytes) else content.encode(), None, [])
    grids = ([row.cells for row in grid.rows] for grid in text.grids(content))
    return as_range(as_csv(max(grids, key=lambda rows: sum(len(row) > 1 for row in rows))))


# A file may infer a unit from size, take a mark for no quote, and assume a header.
MESSAGES = {"missing marks": "Give a number", "no header": "Include a header row"}
OWN_UNITS = ("decimals", "own units", "row of units", "unit in a title", "a column of rate units")


@pytest.mark.parametrize("name", SAME_CURVE)
def test_each_way_to_save_a_table(tmp_path, name):
    rows, settings = opened(SAME_CURVE[name]), "unit=percent" * (name not in OWN_UNITS)
    if name in MESSAGES:
        with pytest.raises(XlcurveError, match=MESSAGES[name]):
            in_range(rows, settings)
    else:
        assert_same(in_range(rows, settings), in_file(tmp_path, SAME_CURVE[name]))


@pytest.mark.parametrize("name", SAME_HISTORY)
def test_each_way_to_save_a_history(tmp_path, name):
    content, settings = SAME_HISTORY[name], "date=2024-01-02; unit=percent"
    assert_same(in_range(opened(content), settings), in_file(tmp_path, content, settings))


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.csv")), ids=lambda path: path.stem)
def test_each_example(tmp_path, path):
    content, settings = path.read_text(), f"date={path.stem[-10:]}"
    assert_same(in_range(as_range(content), settings), in_file(tmp_path, content, settings))


def test_generated_screens(tmp_path):
    for rows, settings, expected in map(screen, range(300)):
        quotes = in_range(rows, settings)
        assert_same(quotes, in_file(tmp_path, as_csv(rows), settings))
        months = [round(12 * years(each.maturity)) for each in quotes.contracts]
        assert dict(zip(months, quotes.values, strict=True)) == pytest.approx(expected)


def outcome(rows, settings):
    try:
        return in_range(rows, settings)
    except XlcurveError as error:
        return str(error)


MIXED = [
    ["type", "maturity", "coupon", "rate", "price", "Change"],
    ["future", 1.0, None, None, 96.0, 0.1],
    ["bill", 0.5, None, 0.04, None, 0.1],
    ["bond", 5.0, 0.04, 0.041, 99.5, 0.1],
]
TICKS = (0.0, 0.03, 0.2, 4.0, 95.0, 400.0, float("nan"), "3%", "99-16", "#N/A", "-", "", None, True)


def afresh(monkeypatch, rows, settings):
    with monkeypatch.context() as patch:
        patch.setattr(reader._pickers, "get", lambda shape: None)
        return outcome(rows, settings)


def test_a_tick_reads_as_a_fresh_table_does(monkeypatch):
    rng = random.Random(0)
    for seed in range(150):
        rows, settings, _ = screen(seed) if seed % 3 else (MIXED, "", None)
        outcome(rows, settings)
        rows = [list(row) for row in rows]
        row = rng.choice(rows[1:])
        row[rng.randrange(len(row))] = rng.choice(TICKS)
        assert outcome(rows, settings) == afresh(monkeypatch, rows, settings)


def column(header, *terms, title=()):
    """What lays out some numbers as a table, each after its maturity and some terms."""
    return lambda numbers: [
        *title,
        ["maturity", *header],
        *([f"{months}M", *terms, number] for months, number in enumerate(numbers, 1)),
    ]


# A table, its settings, and numbers for it that are each to be read in their own way.
PASTES = {
    "a unit in the header": (column(["Rate (%)"]), "", [0.0], [0.12], [4.0], ["3%"], ["0.12"]),
    "another unit in the setting": (column(["Rate (%)"]), "unit=bp", [0.0], [4.0]),
    "a unit in the title": (column(["rate"], title=[["In %", None]]), "", [0.0], [0.1], [4.0]),
    "upfronts": (column(["coupon", "Upfront (%)"], 0.01), "", [0.0], [0.12], [4.0]),
    "bonds": (
        column(["coupon", "price"], 0.04),
        "",
        [round(99.5 + 0.05 * row, 2) for row in range(9)],
        [round(99.01 + 0.03 * row, 2) for row in range(9)],
    ),
    "bills in 2012": (column(["rate"]), "type=bill; date=2012-03-01", ["0.1%"], ["0.12"], ["96"]),
    "a number for no quote": (column(["rate"]), "missing=0", [0.03, 0.03], [0.0, 0.03]),
    "rows kept by their quote": (column(["rate"]), "where=rate:0.03", [0.03], [0.04]),
    "a vendor's column before it opens": (
        lambda last: [["Tenor", "PX_LAST", "par"], ["2Y", last, 0.04], ["5Y", last, 0.041]],
        "",
        *(99_999.0, "Closed 16:30", 0.045, "4.5%"),
    ),
    "a vendor's bids": (column(["mid", "PX_BID"], "40bp"), "unit=bp", [45_000.0], [39.0]),
    "a vendor's spreads": (column(["PX_LAST"]), "type=cds; unit=bp", [12_000.0], [900.0]),
    "a tenor twice": (lambda rate: [["1Y", "1 Yr"], [rate, 0.03]], "", 0.03, 0.04),
    "a date twice": (lambda rate: [["date", "1Y"], [45_000, rate], [45_000, 0.03]], "", 0.03, 0.04),
}


@pytest.mark.parametrize("name", PASTES)
def test_pasted_numbers_read_as_a_fresh_table_does(monkeypatch, name):
    table, settings, *pastes = PASTES[name]
    for before, after in permutations(map(table, pastes), 2):
        afresh(monkeypatch, before, settings)
        assert outcome(after, settings) == afresh(monkeypatch, after, settings)


def test_a_tick_does_not_read_the_layout_again(monkeypatch):
    for rows, settings, _ in map(screen, range(40)):
        before = in_range(rows, settings)
        listing = reader.read_listing(
            find_range(rows, QUOTES, parse_settings(settings), reader.LAYOUTS)
        )
        first = listing.prepare(parse_settings(settings))[0].fields[0].cell
        moved = "2.5%" if isinstance(first, str) else first * 1.01
        with monkeypatch.context() as patch:
            patch.delattr(reader, "read_listing")
            ticked = in_range(
                [[moved if cell is first else cell for cell in row] for row in rows], settings
            )
        assert ticked.contracts is before.contracts
        assert ticked.values != before.values
