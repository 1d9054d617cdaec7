import pytest

from tests.markets import built, written
from xlcurve.analytics.info import info


@pytest.mark.parametrize("bond", ["", "bond,2026-05-15,4%,100"])
@pytest.mark.parametrize(
    ("settings", "daycount", "year"), [("", "ACT/360", 360), ("daycount=ACT/365", "ACT/365F", 365)]
)
def test_the_day_count_shown_for_bills_is_the_one_that_prices_them(bond, settings, daycount, year):
    rows = written(f"type,maturity,coupon,quote bill,13W,,4% {bond}")
    calibration = built(rows, f"date=2024-01-10; method=loglinear; {settings}")
    assert dict(info(calibration))["money_daycount"] == daycount
    end = calibration.conditions.legs.maturities[:1]
    assert calibration.curve.df(end) == pytest.approx(1 - 0.04 * 91 / year, abs=1e-12)
