"""Curves through more exact quotes than can have three steps each."""

import numpy as np
import pytest

from tests.formulas.sheet import curve, message, table
from xlcurve import formulas as f
from xlcurve.numerics import qp


def swaps(count, years):
    maturities = np.linspace(0, years, count + 1)[1:]
    return maturities.tolist(), (0.04 - 0.02 * np.exp(-maturities / 8)).tolist()


@pytest.mark.parametrize(("count", "settings"), [(700, ""), (1_001, "method=krige; theta=20")])
def test_the_forward_does_not_zigzag(count, settings):
    quotes, t = table(*swaps(count, count / 10)), np.linspace(1.5, 60, 2_000)
    forwards, steps = (
        np.ravel(f.CURVE_FWD(curve(quotes, each), t)) for each in (settings, "method=loglinear")
    )
    assert np.abs(forwards - steps).max() < 1e-3


def test_an_arbitrage_is_named_though_the_floor_is_too_much_work(monkeypatch):
    monkeypatch.setattr(qp, "_MOST_WORK", 0)
    maturities, quotes = swaps(21, 21)
    quotes[10] -= 0.01
    assert "Arbitrage: 11Y" in message(f.CURVE(table(maturities, quotes)))
