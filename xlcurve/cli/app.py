"""The commands and their options. Each imports its work when it runs, so that help is quick."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from xlcurve.cli import addin, console
from xlcurve.cli.wildcards import all_files, one_file
from xlcurve.version import VERSION

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_NONE: list[str] = []  # The default of an option that may be repeated.


class Half(StrEnum):
    earlier = "earlier"
    later = "later"


File = Annotated[
    str,
    Argument(metavar="FILE", callback=one_file, help="A CSV, TSV, xlsx or xlsm file of quotes."),
]
Set = Annotated[
    list[str],
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="A setting of the curve or of the file, such as convention=USD-SOFR, unit=percent or "
        "type=cds. Repeat it for more.",
    ),
]
At = Annotated[
    list[str],
    Option(metavar="T,...", help="Years, tenors or dates to show. Default: the maturities."),
]
Discount = Annotated[
    str | None,
    Option(
        metavar="RATE|FILE",
        callback=one_file,
        help="What discounts CDS or term-rate swaps: a flat rate such as 3%, or a file with its "
        'settings, as in "estr.csv; convention=EUR-ESTR".',
    ),
]
References = Annotated[
    list[str],
    Option(
        metavar="FILE",
        callback=all_files,
        help="The curve of the other leg of basis swaps, written as for --discount. Repeat it if "
        "that curve has a reference of its own.",
    ),
]
BaseFile = Annotated[
    str | None,
    Option(
        "--base",
        metavar="FILE|previous",
        callback=one_file,
        help="The curve whose shape to borrow where the quotes are silent, written as for "
        "--discount. For a history, previous is the date before.",
    ),
]
FixingFiles = Annotated[
    list[str],
    Option(
        "--fixings",
        metavar="FILE",
        callback=all_files,
        help="The past values of the curve's index: dates and rates. Repeat it for the index of "
        "each --reference.",
    ),
]
On = Annotated[
    str | None, Option(metavar="DATE", help="The date of a history. Default: the latest.")
]
Csv = Annotated[Path | None, Option(metavar="X.csv", help="Write this file instead of printing.")]
First = Annotated[str | None, Option("--from", metavar="DATE", help="The first date to use.")]
Last = Annotated[str | None, Option("--to", metavar="DATE", help="The last date to use.")]
Jobs = Annotated[
    int | None, Option(min=1, metavar="N", help="Processes to use. Default: one for each core.")
]


@app.callback(invoke_without_command=True)
def xlcurve(
    context: typer.Context,
    version: Annotated[bool, Option("--version", help="Show the version and exit.")] = False,
) -> None:
    """Discount and credit curves from market quotes, with confidence bands."""
    if version or context.invoked_subcommand is None:
        console.write_lines([f"xlcurve {VERSION}" if version else context.get_help()])
        raise typer.Exit


@app.command()
def build(
    file: File,
    settings: Set = _NONE,
    at: At = _NONE,
    on: On = None,
    discount: Discount = None,
    reference: References = _NONE,
    fixings: FixingFiles = _NONE,
    base: BaseFile = None,
    out: Annotated[
        Path | None,
        Option(metavar="X.xlsx|X.csv", help="Write the validation report, or the CSV, to a file."),
    ] = None,
) -> None:
    """Print a curve with its band, or write its validation report."""
    from xlcurve.cli.build import run
    from xlcurve.cli.sources import Request

    run(Request(file, settings, discount, reference, base, fixings), at, on, out)


@app.command()
def value(
    quotes: Annotated[
        str,
        Argument(metavar="QUOTES", callback=one_file, help="A file of quotes, as for build."),
    ],
    trades: Annotated[
        str,
        Argument(
            metavar="TRADES",
            callback=one_file,
            help='A trade table. It may carry its own settings: "book.csv; unit=percent".',
        ),
    ],
    settings: Set = _NONE,
    risk: Annotated[
        bool,
        Option("--risk", help="Give the book's ladder. --set risk=local makes it the local one."),
    ] = False,
    hedge: Annotated[
        bool,
        Option("--hedge", help="Give the notionals that hedge it, as --set hedge=local chooses."),
    ] = False,
    on: On = None,
    discount: Discount = None,
    reference: References = _NONE,
    fixings: FixingFiles = _NONE,
    base: BaseFile = None,
    out: Annotated[
        Path | None,
        Option(metavar="X.xlsx|X.csv", help="Write the valuation report, or the CSV, to a file."),
    ] = None,
) -> None:
    """Value a file of trades, or write their valuation report."""
    from xlcurve.cli.sources import Request
    from xlcurve.cli.value import run

    request = Request(quotes, settings, discount, reference, base, fixings)
    run(request, trades, on, out, ["risk"] * risk + ["hedge"] * hedge)


@app.command()
def history(
    file: File,
    settings: Set = _NONE,
    at: At = _NONE,
    first: First = None,
    last: Last = None,
    discount: Discount = None,
    reference: References = _NONE,
    fixings: FixingFiles = _NONE,
    base: BaseFile = None,
    out: Csv = None,
    jobs: Jobs = None,
) -> None:
    """Build the curve of every date in a history."""
    from xlcurve.cli.history import run
    from xlcurve.cli.sources import Request

    run(Request(file, settings, discount, reference, base, fixings), at, first, last, out, jobs)


@app.command()
def backtest(
    files: Annotated[
        list[str],
        Argument(
            metavar="FILE...",
            callback=all_files,
            help='Histories. Each may carry its own settings: "sofr.csv; convention=USD-SOFR".',
        ),
    ],
    settings: Set = _NONE,
    methods: Annotated[
        list[str],
        Option(
            metavar="NAME,...",
            help="The methods to compare, or all. Default: forward and loglinear.",
        ),
    ] = _NONE,
    first: First = None,
    last: Last = None,
    half: Annotated[Half | None, Option(help="Use one half of each file's dates.")] = None,
    dates: Annotated[
        str, Option(metavar="N|all", help="How many evenly spaced dates to take from each file.")
    ] = "100",
    min_tenor: Annotated[str, Option(metavar="T", help="The shortest quote to hide.")] = "2Y",
    max_tenor: Annotated[str | None, Option(metavar="T", help="The longest quote to hide.")] = None,
    keep: Annotated[
        list[str],
        Option(
            metavar="T,...",
            help="Keep these tenors, and hide all others at once. last is the longest.",
        ),
    ] = _NONE,
    discount: Discount = None,
    reference: References = _NONE,
    fixings: FixingFiles = _NONE,
    base: BaseFile = None,
    out: Csv = None,
    jobs: Jobs = None,
) -> None:
    """Hide quotes, and score each method's error and band."""
    from xlcurve.cli.backtest import Sample, run
    from xlcurve.cli.sources import Request

    requests = [Request(file, settings, discount, reference, base, fixings) for file in files]
    sample = Sample(first, last, half, dates, min_tenor, max_tenor, keep)
    run(requests, methods, sample, out, jobs)


app.add_typer(addin.commands)
