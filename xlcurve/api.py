"""The Python interface: the curve formulas as one class, on numpy and pandas objects."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from xlcurve import limits
from xlcurve.analytics import bands, measures
from xlcurve.analytics.bonds import COLUMNS, measure_bonds
from xlcurve.analytics.bounds import curve_bounds
from xlcurve.analytics.cashflows import CashFlow, cash_flows
from xlcurve.analytics.fit import QuoteFit, fit_table, needs_check
from xlcurve.analytics.flows import Position
from xlcurve.analytics.hedge import hedge, remaining_risk
from xlcurve.analytics.info import info
from xlcurve.analytics.meetings import Meeting, meetings
from xlcurve.analytics.remedies import build
from xlcurve.analytics.risk import ByQuote, risk
from xlcurve.analytics.settings import HEDGE, RISK
from xlcurve.analytics.shift import scenario
from xlcurve.analytics.trades import Valuation
from xlcurve.analytics.value import Value, present_value, swap_flows
from xlcurve.errors import XlcurveError
from xlcurve.fitting.calibrate import Calibration
from xlcurve.fitting.curve import Measure
from xlcurve.fitting.definition import Definition
from xlcurve.fitting.settings import SAMPLING, Sampling
from xlcurve.inputs import arguments, curve_cell
from xlcurve.inputs.bonds import read_bond_table
from xlcurve.inputs.cells import numbers
from xlcurve.inputs.cells.contents import line
from xlcurve.inputs.definitions import define
from xlcurve.inputs.fixings import with_fixings
from xlcurve.inputs.positions import read_horizon, read_position, read_shift
from xlcurve.inputs.settings import pairs, parse_settings, read_settings
from xlcurve.inputs.tables.fixings import read_fixings
from xlcurve.inputs.tables.frames import as_cells, as_flows, as_table, is_collection
from xlcurve.inputs.tables.trade_columns import is_trade_table
from xlcurve.inputs.tables.trades import KEYS, read_trades
from xlcurve.inputs.times import Times, finite, paired, read_times
from xlcurve.inputs.values import read_value
from xlcurve.market.dates.tenors import Point
from xlcurve.methods.forward.snapshot import based_on
from xlcurve.numerics.arrays import Array
from xlcurve.setting import keys

if TYPE_CHECKING:
    import pandas as pd

When = float | str | datetime.date
Whens = Iterable[Any]
Flows = Iterable[Any] | Mapping[Any, float]


def build_curve(
    table: Any,
    settings: str | Mapping[str, Any] | None = None,
    *,
    discount: "Curve | float | None" = None,
    reference: "Curve | None" = None,
    fixings: Any = None,
    base: "Curve | None" = None,
    **more: Any,
) -> "Curve":
    """Fit a curve to quotes, as the CURVE formula does.

    Args:
        table: A DataFrame, a mapping of columns, a list of records or rows under a header, with
            the columns `maturity`, `quote` and any others. Or a Series or mapping of quotes by
            maturity. NaN is a blank.
        settings: The formula's settings, as text or a mapping.
        discount: What discounts CDS or term-rate swaps: a curve, or a flat continuous rate.
        reference: The curve of the other leg of basis swaps.
        fixings: Past values of the curve's own index: a Series or mapping of rates by date, or a
            table of date and rate.
        base: The curve whose shape this one borrows where its own quotes are silent.
        more: Settings as keywords. Write `lambda` as `lambda_`.

    Raises:
        XlcurveError: The input gives no curve. The text names the cause and the remedy.

    >>> curve = build_curve({"1Y": 0.04, "2Y": 0.038, "5Y": 0.036}, method="loglinear")
    >>> round(curve.df("1Y"), 6)
    0.961538
    """
    if not (reference is None or isinstance(reference, Curve)):
        raise XlcurveError("reference is not a Curve. Give the curve of the other leg.")
    if not (base is None or isinstance(base, Curve)):
        raise XlcurveError("base is not a Curve. Give the curve whose shape this one borrows.")
    given = parse_settings(_joined(settings, more))
    definition = define(
        as_table(table),
        given,
        discount._calibration.definition
        if isinstance(discount, Curve)
        else arguments.read_discount(discount, "discount"),
        None if reference is None else reference._calibration.definition,
    )
    definition = with_fixings(definition, read_fixings(_as_pairs(fixings), given))
    if base is not None:
        definition = based_on(definition, base._calibration.definition)
    return _built(definition)


class Curve:
    """A curve of discount factors or survival probabilities, from `build_curve`. It never changes.

    `t` is a point, or k of them in any iterable: years, tenors such as "18M" or, if the curve has
    a date, dates. `flows` are rows of time and amount, a DataFrame with a column `amount`, or a
    mapping or Series of amounts by time; or they are `trades`, a table in any form that
    `build_curve` takes. Rates are decimals, and results by quote are in the table's order.

    >>> curve = build_curve({"1Y": 0.04, "2Y": 0.038, "5Y": 0.036, "10Y": 0.037})
    >>> curve.par(["2Y", "10Y"]).round(6)
    array([0.038, 0.037])
    >>> lower, middle, upper = curve.band(7.5, "zero")[0]
    >>> bool(lower < middle < upper)
    True
    """

    def __init__(self, calibration: Calibration) -> None:
        self._calibration = calibration

    @classmethod
    def from_cell(cls, text: str) -> "Curve":
        """The curve in the text of a CURVE cell."""
        return cls(build(curve_cell.decode(text)))

    def to_cell(self) -> str:
        """The text of a CURVE cell, which any formula or later release reads as this curve."""
        return curve_cell.encode(self._calibration.definition, check=needs_check(self._calibration))

    def __repr__(self) -> str:
        return f"<{self._calibration.definition.label}{', check' * needs_check(self._calibration)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _built, (self._calibration.definition,)

    def _times(self, t: Any, where: str = "t") -> Times:
        times = read_times(as_cells(t), where, self._calibration.market.date)
        if times.filled is not None or times.shape[1] > 1:
            raise XlcurveError(f"{where} must be one point, or a flat list with none missing.")
        return times

    def _paired(self, t: Any, other: Any, where: str) -> tuple[Times, list[Point] | None]:
        times = self._times(t)
        return (times, None) if other is None else paired(times, self._times(other, where), where)

    def _years(self, times: Times) -> Array:
        return times.on(self._calibration.market)

    def _position(self, flows: Flows) -> Position:
        # An iterator can be read only once.
        flows = list(flows) if isinstance(flows, Iterator) else flows
        rows = as_table(flows) if _holds_trades(flows) else as_flows(flows)
        return read_position(rows, self._calibration, {}, blanks=False)

    def _valuation(self, trades: Any, settings: Mapping[str, Any]) -> Valuation:
        calibration = self._calibration
        return Valuation(calibration, read_trades(as_table(trades), calibration, settings))

    def _sampling(self, **given: Any) -> Sampling:
        return self._calibration.definition.sampling.given(parse_settings(given))

    # A str is an iterable too, but the first overload of each pair takes it.
    @overload
    def df(self, t: When) -> float: ...
    @overload
    def df(self, t: Whens) -> Array: ...
    def df(self, t: When | Whens) -> float | Array:
        """Discount factors, or survival probabilities."""
        times = self._times(t)
        return _like(self._calibration.curve.df(self._years(times)), times, t)

    @overload
    def zero(self, t: When, compounding: str | int = ...) -> float: ...
    @overload
    def zero(self, t: Whens, compounding: str | int = ...) -> Array: ...
    def zero(self, t: When | Whens, compounding: str | int = "continuous") -> float | Array:
        """Zero rates. `compounding` is a name such as "annual" or "simple", or times a year."""
        times, periods = self._times(t), arguments.read_compounding(compounding)
        rates = measures.zero_rates(self._calibration.curve, self._years(times), periods)
        return _like(rates, times, t)

    @overload
    def forward(self, t: When, end: When | None = ...) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def forward(self, t: When | Whens, end: When | Whens | None = ...) -> Array: ...
    def forward(self, t: When | Whens, end: When | Whens | None = None) -> float | Array:
        """Instantaneous forward or hazard rates, or simple forward rates from `t` to `end`."""
        times, ends = self._paired(t, end, "end")
        if ends is None:
            return _like(self._calibration.curve.forward(self._years(times)), times, t)
        return _like(measures.simple_forwards(self._calibration, times.points, ends), times, t, end)

    @overload
    def par(self, t: When, start: When | None = ...) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def par(self, t: When | Whens, start: When | Whens | None = ...) -> Array: ...
    def par(self, t: When | Whens, start: When | Whens | None = None) -> float | Array:
        """Par rates or spreads in the curve's convention. `t` and `start` both count from spot."""
        times, starts = self._paired(t, start, "start")
        rates = measures.par_rates(self._calibration, self._calibration.curve, times.points, starts)
        return _like(rates, times, t, start)

    def band(
        self,
        t: When | Whens,
        measure: Measure = "df",
        *,
        level: float | None = None,
        paths: int | None = None,
        seed: int | None = None,
    ) -> Array:
        """Lower edge, curve and upper edge, of shape (k, 3). Defaults are the curve's settings."""
        times, how = self._times(t), self._sampling(level=level, paths=paths, seed=seed)
        what = arguments.read_measure(measure)
        return finite(bands.band(self._calibration, times.points, what, how), times)

    def bounds(self, t: When | Whens) -> Array:
        """The lowest and highest value of any arbitrage-free curve that fits, of shape (k, 2)."""
        times = self._times(t)
        return finite(curve_bounds(self._calibration, self._years(times)), times)

    def paths(
        self, t: When | Whens, n: int, measure: Measure = "df", *, seed: int | None = None
    ) -> Array:
        """Curves drawn from those that fit, of shape (k, n)."""
        times, count = self._times(t), numbers.whole(n, "n", 1, limits.PATHS)
        what, how = arguments.read_measure(measure), self._sampling(seed=seed)
        return finite(bands.paths(self._calibration, times.points, what, count, how.seed), times)

    def jacobian(self, t: When | Whens) -> Array:
        """d(df)/d(quote), of shape (k, quotes), each quote in its own unit."""
        times = self._times(t)
        size = len(times.points) * len(self._calibration.conditions)
        limits.check(size, limits.RESULT_CELLS, "result cells")
        return finite(self._calibration.jacobian(self._years(times)), times)

    def fit(self) -> "pd.DataFrame":
        """A row for each quote: instrument, quote, fitted, error_bp, loo_bp and flag."""
        return _frame(fit_table(self._calibration), QuoteFit._fields)

    def meetings(
        self, *, level: float | None = None, paths: int | None = None, seed: int | None = None
    ) -> "pd.DataFrame":
        """A row for each meeting: meeting, rate, change_bp, total_bp, lower_bp and upper_bp."""
        how = self._sampling(level=level, paths=paths, seed=seed)
        return _frame(meetings(self._calibration, how), Meeting._fields)

    def info(self) -> dict[str, float | int | str]:
        """Every setting in force, those chosen automatically too, and the version."""
        return dict(info(self._calibration))

    def swap_flows(
        self, maturity: When, rate: float, notional: float = 1.0, start: When | None = None
    ) -> Array:
        """A receiver swap as rows of time and amount, of shape (flows, 2)."""
        terms = arguments.read_swap(maturity, rate, notional, start, self._calibration.market.date)
        return np.column_stack(swap_flows(self._calibration, *terms))

    def pv(
        self,
        flows: Flows,
        *,
        level: float | None = None,
        paths: int | None = None,
        seed: int | None = None,
    ) -> Value:
        """The value `pv`, its band `lower` to `upper`, and its model-free range `min` to `max`.

        Where a curve has no band or no range, those fields hold a sentence that says why.
        """
        how = self._sampling(level=level, paths=paths, seed=seed)
        return present_value(self._calibration, self._position(flows), how)

    def risk(self, flows: Flows, kind: Literal["curve", "local"] = "curve") -> "pd.Series":
        """The change in value when each quote rises by 1 bp. For trades, those of every curve."""
        how = read_value(RISK, kind, "kind")
        return _series(risk(self._calibration, self._position(flows), how), "risk")

    def hedge(
        self, flows: Flows, kind: Literal["delta", "keyrate", "variance", "local"] = "delta"
    ) -> "pd.Series":
        """The notional of each quoted instrument that hedges the flows."""
        how = read_value(HEDGE, kind, "kind")
        return _series(hedge(self._calibration, self._position(flows), how), "notional")

    def remaining_risk(self, flows: Flows, notionals: Iterable[float]) -> dict[str, float | str]:
        """The risk of the flows without and with a notional of each quoted instrument."""
        position = self._position(flows)
        instruments = hedge(self._calibration, position).labels
        if hasattr(notionals, "items"):
            if [label for label, _ in notionals.items()] != instruments:
                raise XlcurveError(
                    "The notionals' labels are not the instruments in the table's order. Keep the "
                    "index that hedge gives, or give a plain list."
                )
            notionals = [notional for _, notional in notionals.items()]
        cells = line(as_cells(notionals), "notionals")
        held = np.array([numbers.number(cell, "A notional") for cell in cells])
        if len(held) != len(instruments):
            raise XlcurveError(f"There are {len(held)} notionals. Give one for each quote.")
        return dict(remaining_risk(self._calibration, position, held))

    def trades(
        self, trades: Any, settings: str | Mapping[str, Any] | None = None, **more: Any
    ) -> "pd.DataFrame":
        """A row for each trade: trade, pv, accrued, par, dv01, lower and upper."""
        given = read_settings(_joined(settings, more), KEYS | keys(SAMPLING), "trades")
        how = self._calibration.definition.sampling.given(given)
        return _frame(self._valuation(trades, given).table(how)._asdict())

    def cashflows(self, trades: Any) -> "pd.DataFrame":
        """A row for each payment: trade, leg, start, end, pay, rate, amount, df and pv."""
        flows = cash_flows(self._valuation(trades, {}))
        return _frame([flow for own in flows for flow in own], CashFlow._fields)

    def bonds(
        self, table: Any, settings: str | Mapping[str, Any] | None = None, **more: Any
    ) -> "pd.DataFrame":
        """A row for each bond: its price, yield, duration, fair price with a band, and spreads."""
        read = read_bond_table(self._calibration, as_table(table), _joined(settings, more))
        return _frame(measure_bonds(self._calibration, *read), COLUMNS)

    def shift(self, shift: Any = 0.0, *, horizon: When | None = None) -> "Curve":
        """The curve with every quote moved: by one rate, or by a mapping or rows of them by tenor.

        With a `horizon` its date moves on too, and its zero rates stay as they are by tenor.
        """
        calibration = self._calibration
        until = read_horizon(parse_settings({"horizon": as_cells(horizon)}), calibration)
        return _built(scenario(calibration, read_shift(_as_pairs(shift), calibration), until))


def _joined(settings: Any, more: Mapping[str, Any]) -> list[tuple[Any, Any]]:
    return [*pairs(settings), *((key, as_cells(value)) for key, value in more.items())]


def _holds_trades(flows: Any) -> bool:
    """Whether it has the columns of a trade table, in any form that `as_table` takes."""
    if hasattr(flows, "columns"):
        return is_trade_table([[*flows.columns, flows.index.name]])
    first = flows[0] if isinstance(flows, list | tuple) and flows else flows
    return is_trade_table([list(first)] if isinstance(first, Mapping) else as_cells(flows))


def _as_pairs(value: Any) -> Any:
    """Rows of two cells, from those or from values by key."""
    if hasattr(value, "columns") and len(value.columns) == 1:
        value = value.iloc[:, 0]
    columns = isinstance(value, Mapping) and any(map(is_collection, value.values()))
    if hasattr(value, "columns") or columns:
        return as_table(value if columns else {name: value[name].tolist() for name in value})
    return as_cells(value.items() if hasattr(value, "items") else value)


def _frame(data: Any, columns: Iterable[str] | None = None) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(data, columns=columns)


def _series(by_quote: ByQuote, name: str) -> "pd.Series":
    import pandas as pd

    return pd.Series(by_quote.values, pd.Index(by_quote.labels, name="instrument"), name=name)


def _built(definition: Definition) -> Curve:
    return Curve(build(definition))


def _like(values: Array, times: Times, *given: Any) -> float | Array:
    """A float if each argument was one point, and otherwise an array."""
    finite(values, times)
    return values if any(map(is_collection, given)) else float(values[0])
