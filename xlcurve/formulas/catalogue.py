"""The one list of formulas, from which the VBA wrappers, their help and the reference are made.

Excel's Function Wizard takes at most 255 characters for each text.
"""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

from xlcurve.formulas import bonds, curves, one_step, surface, trades
from xlcurve.formulas.examples import Example
from xlcurve.formulas.results import Result
from xlcurve.inputs.bonds import BOND_KEYS
from xlcurve.methods import METHODS


class Argument(NamedTuple):
    """An argument of a formula. An optional one may be left out, or blank."""

    name: str
    help: str
    optional: bool


class Formula(NamedTuple):
    """A worksheet function.

    `shaped_like` says what decides the result's size: "cell" (always one), "table" (always
    several), or the name of the argument for each of whose cells there is one value. `keys` are
    the settings that it takes; CURVE's depend on the method.
    """

    name: str
    function: Callable[..., Result]
    summary: str
    arguments: tuple[Argument, ...]
    result: str
    example: Example
    shaped_like: str
    keys: frozenset[str] = frozenset()


_SETTINGS = "A two-column range, or text such as"
_YEARS = "in years or as tenors such as 18M"
_POINT = "years, a tenor such as 18M or, on a curve with a date, a date"
_HELP = {
    "quotes": "Par swap rates, in a row or column: decimals, cells formatted as %, or text such as "
    "4.25% or 58bp. A blank one is left out.",
    "maturities": f"The maturity of each quote, {_YEARS}, in any order.",
    "kernel": "matern52 (the default), matern32, gaussian or exponential.",
    "theta": "The kernel's length scale in years. Left out, it is cross-validated.",
    "curve": "A cell that holds a CURVE formula.",
    "T": f"Where to read the curve: each cell is {_POINT}. A blank gives a blank.",
    "measure": "df (the default), zero, fwd or par.",
    "flows": "A trade table, as for CURVE_TRADES. Or rows of time and amount, such as SWAP_FLOWS "
    f"gives, where a time is {_POINT}.",
    "trades": "Trades under a header row. Columns: maturity, notional, rate and, where needed, "
    "name, type, start, side, spread, and any part of the convention. A positive notional "
    "receives fixed.",
}
_UNDATED_T = f"Where to read the curve, {_YEARS}. The default is the maturities."
_KRIGE = one_step.KRIGE_KEYS, "floor=-1%; knots=50"

_RATES = (0.00072, 0.00153, 0.00287, 0.00639, 0.00993, 0.01447)
_TENORS = ("1Y", "2Y", "3Y", "5Y", "7Y", "10Y")


def _column(*cells: Any) -> Result:
    return [[cell] for cell in cells]


_QUOTES, _MATURITIES = _column(*_RATES), _column(*_TENORS)
_TIMES = _column(0.5, 4.0, 8.5)
_TABLE = [["maturity", "quote"], *map(list, zip(_TENORS, _RATES, strict=True))]
_CURVE = Example(curves.CURVE, (_TABLE,))
_MONTHS = [["maturity", "quote"], ["1W", 0.0433], ["3M", 0.0424], ["6M", 0.0406], ["1Y", 0.0379]]
_DATED = Example(curves.CURVE, (_TABLE, "date=2025-04-10; convention=EUR-ESTR"))
_TRADES = [
    ["maturity", "notional", "rate"],
    ["2Y", 5_000_000.0, 0.002],
    ["4Y", -2_000_000.0, 0.005],
]
_FLOWS = [[4.0, 500_000.0], [8.5, 1_000_000.0]]


def _formula(
    function: Any,
    result: str,
    example: tuple[Any, ...],
    takes: tuple[frozenset[str], str] = (frozenset(), ""),
    **own: str,
) -> Formula:
    """A formula's entry.

    It `takes` some settings, given with an example. `own` is the help of the arguments that differ
    from the usual.
    """
    keys, written = takes
    parameters = inspect.signature(function).parameters
    helps = _HELP | {"settings": f'{_SETTINGS} "{written}". Keys: {", ".join(sorted(keys))}.'}
    helps |= own if "curve" in parameters else {"T": _UNDATED_T, **own}
    arguments = tuple(
        Argument(name, helps[name], each.default is None) for name, each in parameters.items()
    )
    name, summary, call = function.__name__, function.__doc__, Example(function, example)
    return Formula(name, function, summary, arguments, result, call, function.shaped_like, keys)


FORMULAS = (
    _formula(
        one_step.KRIGE_DF,
        "A discount factor for each T, in the shape of T.",
        (_QUOTES, _MATURITIES, "matern52", 20.0, _TIMES),
        _KRIGE,
    ),
    _formula(
        one_step.KRIGE_BAND,
        "A row for each T: lower, most likely, upper.",
        (_QUOTES, _MATURITIES, "matern52", 20.0, _TIMES),
        _KRIGE,
    ),
    _formula(
        one_step.KRIGE_PARAMS,
        "Rows of label and value: theta, sigma, loo_error, floor, knots, jitter.",
        (_QUOTES, _MATURITIES),
        _KRIGE,
    ),
    _formula(
        one_step.KRIGE_CV,
        "A sum of squares for each theta, in the shape of thetas.",
        (_QUOTES, _MATURITIES, "matern52", _column(5.0, 10.0, 20.0)),
        (one_step.CV_KEYS, "floor=-1%; knots=50"),
        thetas="The length scales to try, in years.",
    ),
    _formula(
        surface.KRIGE_SURFACE,
        "A row for each date and a column for each T. With band=all, three rows for each date: "
        "lower, most likely, upper.",
        (
            [[0.020, 0.024, 0.029], [0.021, 0.026, 0.030], [0.019, 0.025, 0.031]],
            _column("1Y", "5Y", "10Y"),
            _column("2013-03-28", "2013-04-30", "2013-05-31"),
            _TIMES,
        ),
        (surface.SURFACE_KEYS, "band=all"),
        quotes="Par swap rates or CDS spreads: a row for each date and a column for each maturity. "
        "Any may be blank.",
        maturities=f"The maturity of each column of quotes, {_YEARS}.",
        dates="The quotation date of each row of quotes.",
        at_dates="The dates at which to read the surface, from the first quoted to the last. The "
        "default is dates.",
    ),
    _formula(
        one_step.OIS_BOUNDS,
        "A row for each T: T, lower, upper.",
        (_QUOTES, _MATURITIES, _TIMES),
        (one_step.OIS_KEYS, "bounds=recursive"),
    ),
    _formula(
        one_step.CDS_BOUNDS,
        "A row for each T: T, lower, upper.",
        (
            _column("58bp", "54bp", "52bp", "49bp"),
            _column("3Y", "5Y", "7Y", "10Y"),
            0.4,
            0.03,
        ),
        (one_step.CDS_KEYS, "unit=bp"),
        spreads="Par CDS spreads with quarterly premiums: decimals, or text such as 58bp.",
        recovery="The recovery rate. The default is 40%.",
        rate="What discounts the CDS: a flat continuous rate, or a CURVE cell with no date. The "
        "default is 0.",
    ),
    _formula(
        one_step.VASICEK_YIELD,
        "A row for each T: lower, mean, upper.",
        (
            _column(0.02, 0.028, 0.035, 0.04),
            _column(1.0, 3.0, 5.0, 10.0),
            *(0.015, 0.3, 0.05, 0.02, _TIMES),
        ),
        (one_step.VASICEK_KEYS, "level=99%"),
        yields="Continuously compounded zero yields: decimals, or text such as 4.25%.",
        maturities=f"The maturity of each yield, {_YEARS}, in any order.",
        r0="Today's short rate.",
        k="The speed of mean reversion, per year.",
        mean="The level that the short rate reverts to.",
        sigma="The short rate's volatility, per square root of a year, such as 2%.",
        covariance="The uncertainty of the given yields, in decimals: a covariance matrix, or a "
        "column of standard deviations. Left out, they are exact.",
    ),
    _formula(
        curves.CURVE,
        "One cell: a label, then the inputs themselves, for the other formulas to read.",
        (_TABLE, "date=2013-05-31; convention=EUR-EONIA"),
        table="Quotes under a header row. Columns: maturity, quote and, where needed, type, start, "
        "coupon, bid, ask, noise, name, convexity, upfront, and any part of the convention.",
        settings=f'{_SETTINGS} "date=2025-04-10; convention=USD-SOFR". method is '
        f"{', '.join(METHODS)} (by default the first). Other keys: unit, floor, noise.",
        discount="What discounts CDS or term-rate swaps: a CURVE cell, or a flat continuous rate.",
        reference="The CURVE cell of the other leg of basis swaps.",
        fixings="The past values of the curve's own index: two columns, of date and rate.",
        base="The CURVE cell whose shape this curve borrows where its own quotes are silent: the "
        "last close, or the swap curve under a few bonds.",
    ),
    _formula(curves.CURVE_DF, "A value for each T, in the shape of T.", (_CURVE, _TIMES)),
    _formula(
        curves.CURVE_ZERO,
        "A rate for each T, in the shape of T.",
        (_CURVE, _TIMES, "annual"),
        compounding="continuous (the default), simple, annual, semiannual, quarterly, monthly, or "
        "a number of times a year.",
    ),
    _formula(
        curves.CURVE_FWD,
        "A rate for each T, in the shape of T.",
        (_CURVE, _TIMES),
        end="The end of a simple forward rate, counted like T: one for all, or one for each T. "
        "Left out, forwards are instantaneous.",
    ),
    _formula(
        curves.CURVE_PAR,
        "A rate for each T, in the shape of T.",
        (_CURVE, _TIMES),
        T=f"The maturities: each cell is {_POINT}. A blank gives a blank.",
        start="A forward start: one for all, or one for each T. Like T it counts from spot, so "
        "five years in one year is T 6Y with start 1Y.",
    ),
    _formula(
        curves.CURVE_BAND,
        "A row for each T: lower, curve, upper.",
        (_CURVE, _TIMES, "zero"),
        (curves.BAND_KEYS, "level=99%"),
    ),
    _formula(curves.CURVE_BOUNDS, "A row for each T: T, lower, upper.", (_CURVE, _TIMES)),
    _formula(
        curves.CURVE_PATHS,
        "A row for each T and a column for each path.",
        (_CURVE, _TIMES, 3.0),
        (curves.BAND_KEYS, "seed=7"),
        n="The number of paths.",
    ),
    _formula(
        curves.CURVE_FIT,
        "A header, then a row for each quote: instrument, quote, fitted, error_bp, loo_bp, flag.",
        (_CURVE,),
    ),
    _formula(
        curves.CURVE_MEETINGS,
        "A header, then a row for each meeting: meeting, rate, change_bp, total_bp, and the band "
        "of the change, lower_bp and upper_bp.",
        (Example(curves.CURVE, (_MONTHS, "date=2025-04-10; convention=USD-SOFR; meetings=auto")),),
        (curves.BAND_KEYS, "level=99%"),
    ),
    _formula(curves.CURVE_INFO, "Rows of label and value.", (_CURVE,)),
    _formula(
        trades.SWAP_FLOWS,
        "Rows of time and amount.",
        (_CURVE, "4Y", 0.005, 1_000_000.0),
        maturity=f"When the swap ends, counted from spot: {_POINT}.",
        rate="The fixed rate received: a decimal, or text such as 4.25%.",
        notional="The notional. The default is 1; a negative one pays fixed.",
        start="A forward start, counted from spot like maturity.",
    ),
    _formula(
        trades.CURVE_PV,
        "Rows of label and value: pv, lower and upper (the band), min and max (model-free).",
        (_CURVE, _FLOWS),
        (trades.VALUE_KEYS, "level=99%"),
    ),
    _formula(
        curves.CURVE_JACOBIAN,
        "A row for each T and a column for each quote, per unit of that quote.",
        (_CURVE, _TIMES),
    ),
    _formula(
        trades.CURVE_RISK,
        "A row for each quote: instrument, change in value. For a trade table, the quotes of the "
        "discount and reference curves follow.",
        (_CURVE, _FLOWS),
        (trades.RISK_KEYS, "risk=local"),
    ),
    _formula(
        trades.CURVE_HEDGE,
        "A row for each quote: instrument, notional. A positive notional receives fixed, lends, "
        "buys, or sells protection. For a trade table, the other curves' quotes follow.",
        (_CURVE, _FLOWS),
        (trades.HEDGE_KEYS, "hedge=local; residual=yes"),
    ),
    _formula(
        trades.CURVE_TRADES,
        "A header, then a row for each trade: trade, pv, accrued, par, dv01, lower, upper.",
        (_DATED, _TRADES),
        (trades.VALUE_KEYS, "level=99%"),
    ),
    _formula(
        trades.CURVE_CASHFLOWS,
        "A header, then a row for each payment: trade, leg, start, end, pay, rate, amount, df, pv.",
        (_DATED, _TRADES),
    ),
    _formula(
        trades.CURVE_SHIFT,
        "One cell, as CURVE gives.",
        (_DATED, "10bp", "horizon=3M"),
        (trades.SHIFT_KEYS, "horizon=3M"),
        shift="The move in every quote, those of the discount and reference curves too: one rate "
        "such as 10bp, or rows of tenor and rate.",
    ),
    _formula(
        bonds.CURVE_BONDS,
        "A header, then a row for each bond: bond, price, accrued, yield, duration, fair_price, "
        "lower, upper, z_spread, asset_swap.",
        (
            _DATED,
            [["coupon", "maturity", "price"], [0.01, "2031-08-15", 100.5]],
            "convention=DE-BUND",
        ),
        (BOND_KEYS, "convention=UK-GILT"),
        bonds="A quote table of bonds: maturity, coupon and price. A row with no price is measured "
        "at its fair price.",
        settings=f'{_SETTINGS} "convention=UK-GILT". The bonds\' convention, by default the '
        "curve's, with any changes to it; and level, paths and seed.",
    ),
)
