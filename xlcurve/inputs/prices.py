"""Which of a table's columns holds a row's quote, where rates stand beside prices."""

import re
from functools import lru_cache

from xlcurve.inputs.cells import fold
from xlcurve.market.quotes import Kind

BOND_NEEDS_PRICE = (
    "A bond is quoted by its price per 100, in a column headed price. If it is not a bond, give "
    "its type."
)


@lru_cache(maxsize=256)
def quote_sources(kind: Kind | None, header: str, *, prices: bool) -> tuple[str, ...]:
    """Where a row's quote may be, best first: "quote", the column under `header`, or "price".

    Args:
        kind: None for a row that may be a bond whose coupon is missing.
        prices: The table also has a column of prices.
    """
    words = fold(header)
    by_product = bool(re.search("yield|spread", words))
    if not prices:
        return () if kind == "bond" and by_product else ("quote",)
    if kind in ("cds", "zero"):
        return ("quote",)
    if re.match(r"(quotes?|mid)\b", words):
        return "quote", "price"
    if kind == "bond":
        return ("price",)
    if kind is None or (by_product and kind in ("bill", "future")):
        return "price", "quote"
    return "quote", "price"
