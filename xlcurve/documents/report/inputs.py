"""What the curve was built from: the quotes, the settings and the software."""

import datetime
import platform
from collections.abc import Iterator
from importlib import metadata

from xlcurve.analytics.info import info
from xlcurve.documents import style
from xlcurve.documents.report.page import Column, Page, Shown, Table, quote_format
from xlcurve.fitting.calibrate import Calibration, calibrate
from xlcurve.fitting.definition import Definition
from xlcurve.fitting.jumps import Jumps, day
from xlcurve.market.dates.tenors import Point, describe
from xlcurve.version import VERSION

QUOTE = 5  # The quotes' column in the table of inputs.
_LIBRARIES = ("numpy", "scipy", "quadprog", "highspy", "holidays", "XlsxWriter", "openpyxl")
_SHARES = ("floor", "recovery", "discount", "level", "ufr", "r0", "mean", "cra")


def curves(calibration: Calibration) -> Iterator[tuple[str, Calibration]]:
    """The curve and each that it rests on, once, with the part that it plays."""
    seen = {calibration.definition}
    queue = [("", calibration)]
    for role, each in queue:
        yield role or "curve", each
        for part in ("discount", "reference"):
            other = getattr(each.definition, part)
            if isinstance(other, Definition) and other not in seen:
                seen.add(other)
                name = f"{role}'s {part}" if role else f"{part} curve"
                queue.append((name, calibrate(other)))


def write_inputs(page: Page, calibration: Calibration) -> Table:
    """The quotes of every curve, and all else that it was given. Returns the main one's quotes."""
    page.begin(
        "Inputs",
        "The quotes as they were read. Rates and upfronts are decimals, shown as percentages; "
        "prices are per 100. Noise is a quote's standard error, and a quote with none is fitted "
        "exactly.",
        (32, 12, 12, 12, 10, 11, 11, 11, 11, 11, 30),
    )
    tables = []
    for role, each in curves(calibration):
        page.section(f"Quotes of the {role}")
        tables.append(_quotes(page, each))
        _jumps(page, each, role)
        _fixings(page, each, role)
        _base(page, each, role)
    return tables[0]


def _point(point: Point | None) -> object:
    return point if point is None or isinstance(point, datetime.date) else describe(point)


def _quotes(page: Page, calibration: Calibration) -> Table:
    conditions = calibration.conditions
    columns = [Column("Instrument"), Column("Type")]
    columns += [Column("Start", style.GENERAL), Column("Maturity", style.GENERAL)]
    columns += [Column(name, "0.0000%") for name in ("Coupon", "Quote", "Bid", "Ask", "Noise")]
    columns += [Column("Convexity", "0.0000%"), Column("Own convention")]
    rows = []
    for row, contract in enumerate(conditions.legs.contracts):
        quote, bid, ask = conditions.quotes[row], conditions.bid[row], conditions.ask[row]
        sides = (None, None) if bid == ask == quote else (bid, ask)
        numbers = (quote, *sides, conditions.noise[row] or None)
        rows.append(
            [
                contract.label,
                contract.kind,
                _point(contract.start),
                _point(contract.maturity),
                contract.coupon,
                *(Shown(number, quote_format(contract)) for number in numbers),
                contract.convexity,
                "; ".join(f"{key}={value}" for key, value in contract.overrides),
            ]
        )
    return page.table(columns, rows)


def _jumps(page: Page, calibration: Calibration, role: str) -> None:
    jumps, market = calibration.options.jumps, calibration.market
    if not jumps:
        return
    page.section(f"Meetings and turns of the {role}")
    own = Jumps.of(calibration.definition.quotes.events, market)
    rows: list[list[object]] = []
    for time in jumps.meetings:
        source = "Given" if time in own.meetings else "From the base"
        rows.append([source, "meeting", None, day(market.date, time), None])
    for turn, fitted in zip(jumps.turns, calibration.curve.turns, strict=True):
        given = "Given" if turn.spread is not None else "Estimated from the quotes"
        days = (day(market.date, time) for time in (turn.start, turn.end))
        spread = (fitted.spread or 0.0) / market.accrual(0.0, 1.0)
        rows.append([given if turn in own.turns else "From the base", "turn", *days, spread])
    columns = [Column("Source"), Column("Type"), Column("Start", style.GENERAL)]
    page.table([*columns, Column("Maturity", style.GENERAL), Column("Spread", "0.0000%")], rows)


def _fixings(page: Page, calibration: Calibration, role: str) -> None:
    if fixings := calibration.definition.fixings:
        page.section(f"Fixings of the {role}")
        page.text("Those that a running period can need, as they were read.", "note")
        columns = [Column("Index"), Column("Date", style.DATE), Column("Fixing", "0.00000%")]
        page.table(columns, [(calibration.market.convention, *each) for each in fixings])


def _base(page: Page, calibration: Calibration, role: str) -> None:
    if (base := calibration.options.base) is None:
        return
    page.section(f"Base of the {role}")
    page.text(
        f"{base.label}. These are its continuously compounded forwards without any turn, as "
        "carried to this curve's date. They are straight between rows, and level after the last."
    )
    page.table(
        [Column("Years", "0.000000"), Column("Forward", "0.0000%")],
        list(zip(base.knots, base.forwards, strict=True)),
    )


def write_settings(page: Page, calibration: Calibration) -> None:
    """Every setting of every curve, and the versions of the software."""
    page.begin(
        "Settings and versions",
        "Every setting in force, those chosen automatically too, as CURVE_INFO gives them. The "
        "same quotes, settings and versions give the same curve and the same bands.",
        (34, 60),
    )
    page.sheet.set_portrait()
    for role, each in curves(calibration):
        page.section(f"Settings of the {role}")
        page.table(
            [Column("Setting"), Column("Value")],
            [(key, Shown(value, _format(key, value))) for key, value in info(each)],
        )
    page.section("Software")
    versions = [("xlcurve", VERSION), *((name, metadata.version(name)) for name in _LIBRARIES)]
    versions += [("Python", platform.python_version()), ("System", platform.system())]
    page.table([Column("Package"), Column("Version")], versions)


def _format(key: str, value: object) -> str:
    if key in _SHARES or key.startswith("turn "):
        return "0.00##%"
    if isinstance(value, float) and value != round(value, 6):
        return "0.000000" if abs(value) >= 1e-3 else "0.0000E+00"
    return style.GENERAL
