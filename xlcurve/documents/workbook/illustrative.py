"""A made-up dollar market for the desk's sheets. None of it is market data.

The quotes are those of one curve, rounded as screens round them. Its overnight rate starts at
3.66%, steps down by 38.5 bp over the meetings of 2027, has a year-end turn of 12 bp, and then
rises smoothly to a hump. The futures have the convexity of a volatility of 0.9%. The Treasuries
yield 15 to 40 bp more, and each is moved by up to 5 bp of its own.
"""

from datetime import date, timedelta

from xlcurve.documents.workbook.data import rates
from xlcurve.documents.workbook.expressions import Rows
from xlcurve.market.conventions import PRESETS
from xlcurve.market.dates.calendars import Calendar

TODAY = date(2026, 12, 18)
YESTERDAY = date(2026, 12, 17)

_FUTURES = {
    "SFRZ6": 96.34,  # Its period began on 16 December.
    "SERG7": 96.38,
    "SERJ7": 96.495,
    "SERK7": 96.55,
    "SFRH7": 96.51,
    "SFRM7": 96.645,
    "SFRU7": 96.695,
    "SFRZ7": 96.705,
    "SFRH8": 96.68,
    "SFRM8": 96.65,
    "SFRU8": 96.615,
}
_LONG = "3Y 4Y 5Y 6Y 7Y 8Y 9Y 10Y 12Y 15Y 20Y 25Y 30Y 40Y"
_SWAPS = rates(
    ["ois", None],
    _LONG,
    "345.5 350.5 356.5 362.9 369.0 374.9 380.3 385.2 393.5 402.4 409.6 410.4 407.9 400.0",
)
# Type, start, maturity, rate or price.
SCREEN: Rows = [
    ["turn", date(2026, 12, 31), date(2027, 1, 4), 0.0012],
    *rates(["ois", None], "1W 1M", "366.1 368.1"),
    *(["future", None, code, price] for code, price in _FUTURES.items()),
    *_SWAPS,
]

# Maturity, par rate.
CLOSE = rates(
    [],
    f"1M 3M 6M 1Y 18M 2Y {_LONG}",
    "368.5 366.2 359.6 351.1 345.7 345.8 "
    "348.4 353.5 359.4 365.6 371.7 377.4 382.8 387.6 395.8 404.4 411.4 412.0 409.4 401.4",
)
LIVE = rates([], "1M 2Y 5Y 10Y 30Y", "368.1 343.0 356.5 385.2 407.9")

# Name, type, side, start, maturity, notional, rate or price.
BOOK: Rows = [
    ["Old 5Y", "swap", "receive", date(2024, 6, 20), date(2029, 6, 20), 150e6, 0.04125],
    ["Old 10Y", "swap", "pay", date(2023, 3, 15), date(2033, 3, 15), 80e6, 0.0335],
    ["Old 30Y", "swap", "receive", date(2024, 9, 18), date(2054, 9, 18), 25e6, 0.03875],
    ["New 13Y", "swap", "receive", None, "13Y", 100e6, 0.0398],
    ["New 17Y", "swap", "pay", None, "17Y", 60e6, 0.04055],
    ["5Y5Y", "swap", "pay", "5Y", "10Y", 50e6, 0.0415],
    ["Sep 27 future", "future", "buy", None, "SFRU7", 400e6, 96.66],
]

# Coupon, maturity, clean price in 32nds.
TREASURIES: Rows = [
    [0.03875, date(2027, 11, 30), "100-05+"],
    [0.03625, date(2028, 5, 31), "99-30+"],
    [0.03375, date(2028, 11, 30), "99-16"],
    [0.0425, date(2029, 6, 30), "101-10+"],
    [0.035, date(2029, 12, 15), "99-12"],
    [0.00625, date(2030, 8, 15), "89-06"],
    [0.04125, date(2031, 3, 31), "101-05"],
    [0.03625, date(2031, 11, 30), "99-01"],
    [0.02875, date(2032, 5, 15), "94-27+"],
    [0.03875, date(2033, 11, 30), "98-31"],
    [0.04375, date(2034, 5, 15), "101-27"],
    [0.04625, date(2035, 2, 15), "103-01"],
    [0.0425, date(2035, 8, 15), "100-17+"],
    [0.04125, date(2036, 5, 15), "99-08+"],
    [0.0425, date(2036, 11, 15), "100-05+"],
]

_FIRST_FIXING = date(2025, 12, 15)
_LAST_CUT = date(2026, 9, 17)


def fixings() -> Rows:
    """A year of dates and rates, newest first: one cut, and a rise at the turn of each month."""
    days = Calendar(PRESETS["USD-SOFR"].calendar)
    rows: Rows = []
    for back in range((YESTERDAY - _FIRST_FIXING).days + 1):
        day = YESTERDAY - timedelta(back)
        if days.is_open(day):
            level = 366 if day >= _LAST_CUT else 391
            wobble = (0, 0, 1, 0, -1, -1, 0, 1, 0, 0, -1)[back % 11]
            rise = 6 if days.is_month_end(day) else 3 if day.day <= 2 else 0
            rows.append([day, (level + wobble + rise) / 10_000])
    return rows
