"""The headers of a trade table, which tell it from a list of flows."""

from typing import Any

from xlcurve.inputs.cells import contents
from xlcurve.inputs.tables import notionals
from xlcurve.inputs.tables.vocabulary import OVERRIDES, Vocabulary

TRADES = Vocabulary(
    {
        "maturity": ("maturitydate enddate end terminationdate expiry", "tenor term years"),
        "notional": (
            "notionals notionalamount nominal principal face faceamount",
            " ".join(notionals.HEADERS),
            "size",
        ),
        "rate": ("fixedrate coupon couponrate cpn", "fixed strike"),
        "name": ("trade tradeid id deal dealid label", "instrument ticker isin cusip"),
        "type": ("tradetype instrumenttype kind product",),
        "start": (
            "startdate effectivedate effective valuedate",
            "effdate startdt",
            "issuedate dated dateddate",
        ),
        "side": (
            "direction payreceive payrec buysell",
            "payrcv recpay receivepay payorreceive payerreceiver pr bs longshort",
            "position",
        ),
        "spread": ("floatingspread floatspread margin", "sprd"),
        "currency": ("ccy",),
        "convention": ("index floatingindex floatindex",),
        "dealt": ("tradedate dealdate",),
        "first_coupon": ("firstcoupondate",),
        **dict.fromkeys(("convexity", *OVERRIDES), ()),
        "frequency": (
            "freq fixedfrequency",
            "fixedfreq fixedlegfrequency couponfrequency cpnfreq",
        ),
        "daycount": ("daycounter daycountconvention fixeddaycount", "dcc"),
    },
    needs=(("maturity",), ("notional",), ("rate", "spread", "price")),
    in_turn=("maturity", "name", "rate"),
)
_TITLE_ROWS = 30


def is_trade_table(value: Any) -> bool:
    """Whether an argument has a column of notionals, and so is not a list of flows."""
    rows = contents.trimmed(contents.grid(value, "flows"))
    head = rows[:_TITLE_ROWS]
    upright = TRADES.names(cell for row in head if contents.used(row) > 2 for cell in row)
    sideways = TRADES.names(row[0] for row in head if len(rows) > 2)
    return (
        bool(upright & {"notional", "side"})
        or upright >= {"maturity", "rate"}
        or sideways >= {"notional", "maturity"}
    )
