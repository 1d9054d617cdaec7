"""The workbook's quotes, from the papers' tables. A test checks them against examples/.

OIS and AIG: Cousin and Niang, "On the range of admissible term-structures", Tables 1 and 2.
The rest: Filipović and Willems, "Exact smooth term-structure estimation", Tables 1 to 3.
"""

from datetime import date

from xlcurve.documents.workbook.expressions import Rows


def rates(before: list[str | None], tenors: str, basis_points: str) -> Rows:
    """Rows of tenor and rate, each after the cells `before`."""
    pairs = zip(tenors.split(), basis_points.split(), strict=True)
    return [[*before, tenor, float(f"{quote}e-4")] for tenor, quote in pairs]


_TO_TEN = "1Y 2Y 3Y 4Y 5Y 6Y 7Y 8Y 9Y 10Y"
_SWAPS = f"{_TO_TEN} 11Y 12Y 15Y 20Y 25Y 30Y"
_BASIS = f"{_TO_TEN} 15Y 20Y 25Y 30Y"

# Maturity, par rate.
OIS = rates(
    [],
    f"{_TO_TEN} 15Y 20Y 30Y 40Y",
    "7.2 15.3 28.7 45.4 63.9 82.1 99.3 115.7 130.9 144.7 193.0 211.6 218.2 220.9",
)

AIG_DATE = date(2007, 12, 17)
# Maturity, spread in basis points.
AIG: Rows = [["3Y", 58], ["5Y", 54], ["7Y", 52], ["10Y", 49]]

GILTS_DATE = date(1996, 9, 4)
# Type, coupon, maturity, dirty price.
GILTS: Rows = [
    ["bond", 0.1, date(1996, 11, 15), 103.82],
    ["bond", 0.0975, date(1998, 1, 19), 106.04],
    ["bond", 0.1225, date(1999, 3, 26), 118.44],
    ["bond", 0.09, date(2000, 3, 3), 106.28],
    ["bond", 0.07, date(2001, 11, 6), 101.15],
    ["bond", 0.0975, date(2002, 8, 27), 111.06],
    ["bond", 0.085, date(2005, 12, 7), 106.24],
    ["bond", 0.0775, date(2006, 9, 8), 98.49],
    ["bond", 0.09, date(2008, 10, 13), 110.87],
]

USD_DATE = date(2012, 10, 1)
# Type, start, maturity, rate or price.
USD: Rows = [
    *rates(["deposit", None], "1D 1M 3M", "15.01 21.35 35.53"),
    ["future", date(2012, 12, 19), date(2013, 3, 20), 99.685],
    ["future", date(2013, 3, 20), date(2013, 6, 19), 99.675],
    ["future", date(2013, 6, 19), date(2013, 9, 18), 99.655],
    ["future", date(2013, 9, 18), date(2013, 12, 18), 99.645],
    ["future", date(2013, 12, 18), date(2014, 3, 19), 99.620],
    *rates(
        ["swap", None],
        "2Y 3Y 4Y 5Y 7Y 10Y 15Y 20Y 30Y",
        "36.1 43.1 56.4 75.4 117.4 168.3 219.2 240.5 257.9",
    ),
]

EUR_DATE = date(2013, 11, 4)
EONIA = [
    *rates(["deposit"], "O/N", "9.2"),
    *rates(["ois"], "1M 3M 6M 9M", "10.2 10.9 10.8 12.1"),
    *rates(
        ["ois"],
        _SWAPS,
        "13.0 20.5 33.4 53.3 74.2 95.2 114.5 132.8 147.9 162.5 175.7 187.2 212.4 231.7 238.5 240.6",
    ),
]
EURIBOR_6M = [
    *rates(["deposit"], "6M", "34.2"),
    *rates(
        ["swap"],
        _SWAPS,
        "38.6 48.2 65.6 87.0 109.7 130.6 150.3 167.7 183.3 197.3 "
        "209.5 219.9 241.8 257.0 261.8 262.5",
    ),
]
EURIBOR_3M = [
    *rates(["deposit"], "3M", "22.7"),
    *rates(
        ["basis"],
        _BASIS,
        "10.85 12.15 12.85 13.00 12.95 12.70 12.35 11.90 11.40 10.90 8.85 7.40 6.50 5.90",
    ),
]
EURIBOR_1M = [
    *rates(["deposit"], "1M", "12.9"),
    *rates(
        ["basis"],
        _BASIS,
        "8.90 10.90 12.60 13.70 14.20 14.30 14.20 14.00 13.80 13.60 11.80 10.10 8.90 8.10",
    ),
]
