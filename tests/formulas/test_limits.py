"""A request past a limit is refused before anything of its size is allocated."""

import subprocess
import sys
import tracemalloc

import pytest

from tests.formulas.sheet import MATURITIES, QUOTES, curve, message, table
from xlcurve import formulas as f

MANY = [0.05 * n for n in range(1, 2002)]
TIMES = [1.0] * 20_000
WIDE = table(MANY[:300], [0.02] * 300)


@pytest.mark.parametrize(
    ("call", "limit"),
    [
        (lambda c: f.KRIGE_DF([0.02] * 2001, MANY), "2,000"),
        (lambda c: f.CURVE(table(MANY, [0.02] * 2001)), "2,000"),
        (lambda c: f.KRIGE_DF(QUOTES, MATURITIES, None, 20, 1, "knots=1e9"), "2,000"),
        (lambda c: f.KRIGE_DF([0.02], [1e9]), "200 years"),
        (lambda c: f.CURVE_DF(c, 201), "200 years"),
        (lambda c: f.SWAP_FLOWS(c, "9999Y", 0.02), "200 years"),
        (lambda c: f.CURVE_BAND(c, 5, None, "paths=1e7"), "1,000,000"),
        (lambda c: f.CURVE_PATHS(c, 5, 1e12), "1,000,000"),
        (lambda c: f.CURVE_PATHS(c, [1, 2, 3, 4, 5, 6], 1e6), "5,000,000"),
        (lambda c: f.CURVE_PATHS(c, [1] + [None] * 9, 1e6), "5,000,000"),
        (lambda c: f.CURVE_DF(c, [TIMES] * 300), "5,000,000"),
        (lambda c: f.CURVE_JACOBIAN(curve(WIDE, "method=loglinear"), TIMES), "5,000,000"),
        (lambda c: f.KRIGE_SURFACE([[0.02], [0.02]], 1, [1, 2], TIMES, [1.5] * 300), "5,000,000"),
        (lambda c: f.KRIGE_CV(QUOTES, MATURITIES, None, TIMES), "1,000"),
        (lambda c: f.CURVE_PV(c, [[1, 1]] * 100_001), "100,000"),
    ],
)
def test_a_limit_is_named(call, limit):
    cell = curve(table())
    tracemalloc.start()
    try:
        text = message(call(cell))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert f"limit of {limit}" in text
    assert peak < 20e6


@pytest.mark.parametrize(
    "call",
    [
        lambda c, t: f.CURVE_BAND(c, t),
        lambda c, t: f.CURVE_BOUNDS(c, t),
        lambda c, t: f.CURVE_PATHS(c, t, 3),
        lambda c, t: f.CURVE_JACOBIAN(c, t),
        lambda c, t: f.KRIGE_BAND(QUOTES, MATURITIES, None, 20, t),
        lambda c, t: f.OIS_BOUNDS(QUOTES, MATURITIES, t),
        lambda c, t: f.CDS_BOUNDS([0.01], [5], 0.4, 0.02, t),
        lambda c, t: f.VASICEK_YIELD([0.02], [5], 0.02, 0.1, 0.03, 0.01, t),
        lambda c, t: f.KRIGE_SURFACE([[0.02], [0.02]], 1, [1, 2], t, [1, 1.5, 2]),
    ],
)
def test_too_many_results_are_refused_before_a_point_is_read(call):
    assert "limit of 5,000,000" in message(call(curve(table()), [["no time"]] * 1_700_000))


def test_a_chain_of_curves_is_bounded():
    cell = None
    for _ in range(32):
        cell = curve(table([1], [0.02]), "method=loglinear", cell)
    assert "limit of 32 curves" in message(f.CURVE(table([1], [0.02]), None, cell))


def test_a_formula_loads_no_heavy_library():
    script = (
        "import sys, xlcurve; assert 'numpy' not in sys.modules\n"
        "from xlcurve.formulas import *\n"
        "heavy = ['pandas', 'holidays', 'xlwings', 'scipy.optimize', 'scipy.stats']\n"
        "CURVE_DF(CURVE([['maturity', 'quote'], [1, 0.02], [2, 0.03]]), 1.5)\n"
        "print([name for name in heavy if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr
