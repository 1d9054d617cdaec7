"""The unit that the size of a file's numbers shows."""

from collections import Counter
from collections.abc import Callable, Mapping
from statistics import median
from typing import Literal, NoReturn

from xlcurve.errors import XlcurveError
from xlcurve.inputs.cells.contents import Dialect
from xlcurve.inputs.cells.numbers import HIGHEST_BARE, LOWEST_BARE, SCALES, Number, Unit, loosely
from xlcurve.market.quotes import Kind

# What a number is: a rate or yield, a CDS spread, a basis spread, a bond's coupon or a CDS's.
Sort = Literal["rate", "cds", "basis", "coupon", "running"]
SORTS: dict[Kind | None, Sort] = {
    **dict.fromkeys(("swap", "deposit", "fra", "zero", "bill"), "rate"),
    "cds": "cds",
    "basis": "basis",
}
_HIGHEST_PRICE = 150.0
_WIDEST_BASIS = 0.02
_FEW = 0.02


def _numbers(cells: Counter[object], dialect: Dialect) -> list[Number]:
    """The numbers among counted cells, each as often as it occurs."""
    found = ((loosely(cell, dialect), count) for cell, count in cells.items())
    return [number for number, count in found if number for _ in range(count)]


def infer_unit(cells: Mapping[Sort, Counter[object]], dialect: Dialect, what: str) -> Unit | None:
    """The one unit in which the bare numbers make sense. None if there is no bare number."""
    numbers = {sort: _numbers(counted, dialect) for sort, counted in cells.items()}
    bare = {
        sort: values
        for sort, found in numbers.items()
        if any(values := [value for value, own in found if own is None])
    }
    if not bare:
        return None
    sort = next(each for each in _INFER if each in bare)
    values = bare[sort]
    unit = _INFER[sort](values)
    if unit is None:
        _ambiguous(values, what)
    if max(map(abs, bare.get("basis", [0.0]))) / SCALES[unit] > _WIDEST_BASIS:
        raise XlcurveError(
            "The basis spreads seem to be in another unit than the rates. Write each with its own, "
            "as in 8.9bp, or set unit if they share one."
        )
    marked = [value for value, own in numbers[sort] if own is not None]
    if marked:
        # Among 4.25% and 4.10%, a bare 0.2 or 0.04 is more likely a slip than a decimal.
        own, others = median(values) / SCALES[unit], median(marked)
        if abs(own - others) > max(0.03, abs(others)):
            _ambiguous(values, what)
    return unit


def _ambiguous(values: list[float], what: str) -> NoReturn:
    raise XlcurveError(
        f"The unit of the {what} is ambiguous: they run from {min(values):.6g} to "
        f"{max(values):.6g}. Set unit=percent, unit=bp or unit=decimal. If they are prices or "
        "spreads, set their type, as in type=future or type=cds."
    )


def finely_written(values: list[float]) -> bool:
    """Whether any has more decimals than a quote in percent does."""
    return any(round(value, 4) != value for value in values)


def _of_rates(values: list[float]) -> Unit | None:
    if max(map(abs, values)) > 100 * HIGHEST_BARE:
        return "bp" if median(values) > _HIGHEST_PRICE else None
    inside = [abs(value) for value in values if LOWEST_BARE <= value <= HIGHEST_BARE]
    outside = [abs(value) for value in values if not LOWEST_BARE <= value <= HIGHEST_BARE]
    if not outside:
        # 0.004 to 0.21 is a curve near zero in percent far more often than one that climbs to 21%.
        steep = max(values) > 0.1 and min(values) < max(values) / 4
        return None if steep and not finely_written(values) else "decimal"
    # A few stray numbers must not turn a file of decimals into percent.
    apart = len(inside) > len(outside) and min(outside) > 20 * max(inside)
    return None if apart or len(outside) < _FEW * len(values) else "percent"


def _of_cds(values: list[float]) -> Unit | None:
    if median(values) > 100 * HIGHEST_BARE or (
        max(values) > 100 * HIGHEST_BARE and min(values) > 1
    ):
        return "bp"
    if max(values) <= 0.1 or (max(values) < 1 and median(values) <= HIGHEST_BARE):
        return "decimal" if max(values) <= 0.1 or finely_written(values) else None
    return None


def _of_basis(values: list[float]) -> Unit | None:
    widest = max(map(abs, values))
    return "decimal" if widest < 0.01 else "bp" if widest > 100 * _WIDEST_BASIS else None


def _of_coupons(values: list[float]) -> Unit | None:
    """Bonds pay 0.005%, 0.1% and 0.25% a year, and others pay 10% and 12.5%."""
    both = all(value in (0.0, 0.005) or 0.1 <= value <= HIGHEST_BARE for value in values)
    return None if both else _of_rates(values)


def _of_running(values: list[float]) -> Unit | None:
    """Standard coupons run from 25 to 1,000 basis points."""
    return "bp" if max(values) >= 25 else "percent" if max(values) >= 0.25 else "decimal"


_INFER: dict[Sort, Callable[[list[float]], Unit | None]] = {
    "rate": _of_rates,
    "cds": _of_cds,
    "basis": _of_basis,
    "coupon": _of_coupons,
    "running": _of_running,
}
