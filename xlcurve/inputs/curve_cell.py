"""The CURVE cell: a readable label, then the curve's inputs as JSON in a zlib stream.

The JSON holds a quote table and settings in the words that users write them in. So it owes nothing
to the classes here, and reading it back is the same check that any table gets.
"""

import base64
import datetime
import json
import re
import zlib
from functools import lru_cache
from typing import Any

from xlcurve.errors import XlcurveError
from xlcurve.fitting.definition import Definition
from xlcurve.fitting.settings import NOISE
from xlcurve.inputs import stored_base
from xlcurve.inputs.cells import contents
from xlcurve.inputs.cells.numbers import HIGHEST_BARE, model_rate, rate
from xlcurve.inputs.definitions import MOST_CURVES, define
from xlcurve.inputs.memo import Memo
from xlcurve.inputs.settings import KEYS, parse_settings
from xlcurve.inputs.tables.settings import PRICE_FORMAT
from xlcurve.market.conventions import resolve
from xlcurve.market.dates.tenors import Point, Tenor
from xlcurve.market.quotes import Contract, Event, Quotes
from xlcurve.market.settings import MIXED
from xlcurve.setting import Dates, Domain, Rate

FORMAT = 2
CELL_CHARACTERS = 32_767
UNPACKED_BYTES = 2_000_000

_MARK = "[xlcurve "
_BODY = re.compile(r"(\d{1,6}):([A-Za-z0-9+/=]*)\]")
_to_json = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_known: Memo[Definition] = Memo(128)
_Columns = dict[str, list[Any]]


def encode(definition: Definition, *, check: bool = False) -> str:
    """The text of the cell. With `check`, its label says that CURVE_FIT should be looked at."""
    content = _to_json(_content(definition)).encode()
    # A short curve is stored as it is: compressing it would be a tenth of a tick.
    packer = zlib.compressobj(0, memLevel=1) if len(content) < 4096 else zlib.compressobj(9)
    packed = base64.b64encode(packer.compress(content) + packer.flush()).decode()
    text = f"{definition.label}{', check' * check} {_MARK}{FORMAT}:{packed}]"
    if len(text) > CELL_CHARACTERS or len(content) > UNPACKED_BYTES:
        raise XlcurveError(
            f"The curve's inputs take {len(text):,} characters, and the limit of a cell is "
            f"{CELL_CHARACTERS:,}. Use fewer quotes, shorter names or fewer decimals."
        )
    return text


def remember(text: str, definition: Definition) -> None:
    """Spare `decode` the work for a cell just encoded from a definition that `define` gave."""
    _known.put(text, definition)


def is_curve(cell: Any) -> bool:
    """Whether a cell is meant as a CURVE cell, sound or not."""
    return isinstance(cell, str) and (_MARK in cell or cell.startswith("Curve "))


def decode(text: Any, where: str = "curve") -> Definition:
    """The definition in a cell. Its content is data: nothing in it is ever executed."""
    if not is_curve(text) or text.startswith(contents.FAILURE):
        contents.refuse(text, where, "Give the cell that holds a CURVE formula.")
    definition = _known.get(text)
    if definition is None:
        definition = _decode(text, where)
        remember(text, definition)
    return definition


def _damaged(where: str, cause: str) -> XlcurveError:
    return XlcurveError(f"The CURVE cell given as {where} is damaged: {cause}. Recalculate CURVE.")


def _decode(text: str, where: str) -> Definition:
    body = text.strip().partition(_MARK)[2]
    version = re.match(r"\d{1,6}(?=:)", body)
    if version and int(version[0]) > FORMAT:
        raise XlcurveError(
            f"The CURVE cell given as {where} is from a newer version of xlcurve (format "
            f"{version[0]}; this one reads up to {FORMAT}). Upgrade xlcurve, or recalculate CURVE."
        )
    match = _BODY.fullmatch(body) if len(text) <= CELL_CHARACTERS else None
    if not match or int(match[1]) == 0:
        raise _damaged(where, "it was cut short or edited")
    unpacker = zlib.decompressobj()
    try:
        unpacked = unpacker.decompress(
            base64.b64decode(match[2], validate=True), UNPACKED_BYTES + 1
        )
        whole = unpacker.eof and not unpacker.unused_data
        content = json.loads(unpacked) if whole else None
    except (ValueError, RecursionError, zlib.error):
        raise _damaged(where, "it was cut short or edited") from None
    if len(unpacked) > UNPACKED_BYTES:
        raise _damaged(where, f"it unpacks past the limit of {UNPACKED_BYTES:,} bytes")
    try:
        return _definition(content, int(match[1]), MOST_CURVES)
    except XlcurveError as error:
        raise _damaged(where, str(error).rstrip(".")) from None


def _definition(content: Any, version: int, depth: int) -> Definition:
    if not (
        depth
        and isinstance(content, dict)
        and content.keys()
        <= {"settings", "table", "read", "discount", "reference", "fixings", "base"}
        and isinstance(settings := content.get("settings"), dict)
        and isinstance(table := content.get("table"), dict)
        and all(isinstance(column, list) for column in table.values())
        and len(set(map(len, table.values()))) == 1
        and isinstance(reading := content.get("read", {}), dict)
        and all(isinstance(text, str) for text in reading.values())
    ):
        raise XlcurveError("it does not hold a curve's inputs")
    discount, reference = content.get("discount"), content.get("reference")
    if isinstance(discount, dict):
        discount = _definition(discount, version, depth - 1)
    elif discount is not None:
        discount = model_rate(discount, "discount")
    if reference is not None:
        reference = _definition(reference, version, depth - 1)
    rows = [tuple(table), *zip(*table.values(), strict=True)]
    # Its prices are decimals, however they were first written.
    given = {**parse_settings(settings), PRICE_FORMAT.name: "decimal"}
    if version == 1 and _mixes_currencies(given.get("convention"), discount, reference):
        given[MIXED.name] = True  # Format 1 allowed that with no setting.
    definition = define(rows, given, discount, reference)
    return definition._replace(
        # How the user's own table was read, not this copy of it.
        quotes=definition.quotes._replace(reading=tuple(reading.items())),
        fixings=_fixings(content.get("fixings", {})),
        base=stored_base.read(content["base"]) if "base" in content else None,
    )


def _mixes_currencies(convention: str | None, *others: Definition | float | None) -> bool:
    names = [convention, *(each.convention for each in others if isinstance(each, Definition))]
    return len({resolve(name, (), "swap").currency for name in names} - {""}) > 1


def _fixings(stored: Any) -> tuple[tuple[datetime.date, float], ...]:
    try:
        days = {datetime.date.fromisoformat(day): cell for day, cell in stored.items()}
    except (AttributeError, ValueError):
        raise XlcurveError("its fixings are not rates by date") from None
    return tuple((day, rate(days[day], f"The fixing of {day}", "decimal")) for day in sorted(days))


def _percent(value: float) -> str:
    """A rate as text with a unit, which reads back to the last bit."""
    digits, _, power = repr(value).partition("e")
    return f"{digits}e{int(power or 0) + 2}%"


def _rate(value: Any) -> Any:
    return _percent(value) if isinstance(value, float) and abs(value) > HIGHEST_BARE else value


def _written(domain: Domain, value: Any) -> Any:
    if isinstance(domain, Dates):
        return ",".join(map(str, value))
    return _rate(value) if isinstance(domain, Rate) else value


def _content(definition: Definition) -> dict[str, Any]:
    """Defaults are written out, so that a release which changes one leaves old cells alone."""
    method = definition.options.method
    given = {**dict(definition.overrides), "method": method.name, **definition.options.settings}
    settings: dict[str, Any] = {"unit": "decimal"}
    for key, value in given.items():
        settings[key] = _written(KEYS[key].domain, value)
    if definition.date is not None:
        settings["date"] = definition.date.isoformat()
    if definition.convention is not None:
        settings["convention"] = definition.convention
    if method.random:
        settings.update(zip(definition.sampling._fields, definition.sampling, strict=True))
    terms, upfront = _terms(definition.quotes.contracts)
    if "cds" in terms["type"]:
        settings["recovery"] = definition.recovery
        if definition.quotes.quoted_spreads:
            settings["spread"] = "quoted"
    table = terms | _numbers(definition.quotes, upfront, NOISE in method.settings)
    content: dict[str, Any] = {
        "settings": settings,
        "table": _with(table, definition.quotes.events),
    }
    if definition.quotes.reading:
        content["read"] = dict(definition.quotes.reading)
    if definition.fixings:
        content["fixings"] = {day.isoformat(): value for day, value in definition.fixings}
    if definition.base is not None:
        content["base"] = stored_base.content(definition.base)
    for role, other in (("discount", definition.discount), ("reference", definition.reference)):
        if other is not None:
            content[role] = _content(other) if isinstance(other, Definition) else _rate(other)
    return content


def _with(table: _Columns, events: tuple[Event, ...]) -> _Columns:
    """A table of quotes, with a row under them for each event."""
    if not events:
        return table
    more: _Columns = {
        "maturity": [_point(each.maturity) for each in events],
        "type": [each.kind for each in events],
        "start": [_point(each.start) for each in events],
        "quote": [each.spread and _percent(each.spread) for each in events],
    }
    above, below = [None] * len(table["type"]), [None] * len(events)
    return _in_use({name: table.get(name, above) + more.get(name, below) for name in table | more})


def _point(point: Point | None) -> float | str | None:
    if isinstance(point, Tenor) and len(point.unit) == 1:
        return f"{point.length:.6f}".rstrip("0").rstrip(".") + point.unit
    return point if point is None or isinstance(point, int | float) else str(point)


def _in_use(columns: _Columns) -> _Columns:
    return {name: each for name, each in columns.items() if each.count(None) < len(each)}


@lru_cache(maxsize=32)
def _terms(contracts: tuple[Contract, ...]) -> tuple[_Columns, list[bool]]:
    """The columns that stay the same from tick to tick, and which rows are quoted upfront."""
    columns: _Columns = {
        "maturity": [_point(each.maturity) for each in contracts],
        "type": [each.kind for each in contracts],
        "start": [_point(each.start) for each in contracts],
        "coupon": [each.coupon for each in contracts],
        "first_coupon": [_point(each.first_coupon) for each in contracts],
        "convexity": [each.convexity for each in contracts],
        "name": [each.name or None for each in contracts],
    }
    for key in sorted({key for each in contracts for key, _ in each.overrides}):
        columns[key] = [dict(each.overrides).get(key) for each in contracts]
    return _in_use(columns), [each.priced and each.kind == "cds" for each in contracts]


def _numbers(quotes: Quotes, upfront: list[bool], takes_noise: bool) -> _Columns:
    """The columns of numbers, less the mids and half spreads that a bid and an ask imply."""
    values = quotes.values
    if not (quotes.noise or quotes.rate_noise or quotes.bid or any(upfront)):
        return {"quote": list(values)}
    zeros = (0.0,) * len(values)
    columns: _Columns = {name: [] for name in ("quote", "upfront", "bid", "ask", "noise")}
    ranges = (quotes.bid or values, quotes.ask or values)
    errors = (quotes.noise or zeros, quotes.rate_noise or zeros)
    for value, up, bid, ask, noise, rate_noise in zip(
        values, upfront, *ranges, *errors, strict=True
    ):
        at_mid = bid != ask and value == (bid + ask) / 2 and not up
        half = abs(ask - bid) / 2
        written: float | str | None = noise
        if rate_noise:
            written = _percent(rate_noise)
        elif noise == (half if at_mid and takes_noise else 0.0):
            written = None
        elif noise and noise == half:
            written = "bidask"
        sides = (None, None) if bid == ask == value else (bid, ask)
        row = (None if at_mid or up else value, value if up else None, *sides, written)
        for column, cell in zip(columns.values(), row, strict=True):
            column.append(cell)
    return _in_use(columns)
