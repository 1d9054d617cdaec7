"""`xlcurve backtest`: how well each method predicts a quote that it was not shown."""

import datetime
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xlcurve import limits
from xlcurve.analytics.backtest import Case, Hiding, Score, hide_quotes, summarise
from xlcurve.cli import console, points, tables
from xlcurve.cli.sources import Curves, Request
from xlcurve.cli.workers import run_all
from xlcurve.errors import XlcurveError
from xlcurve.fitting.definition import Definition
from xlcurve.fitting.jumps import MEETINGS
from xlcurve.inputs.cells.contents import choice, fold, spellings
from xlcurve.inputs.cells.numbers import whole
from xlcurve.inputs.cells.points import point, years
from xlcurve.inputs.wording import counted
from xlcurve.methods import METHODS
from xlcurve.setting import keys

_METHODS = ("forward", "loglinear")
_PATHS = 2_000
_BATCH = 2
_DECIMALS = 4
_METHOD_KEYS = frozenset[str]().union(*(method.takes() for method in METHODS.values()))


class Sample(NamedTuple):
    """Which quotes to hide, as the options were typed."""

    first: str | None
    last: str | None
    half: str | None
    dates: str
    min_tenor: str
    max_tenor: str | None = None
    keep: Sequence[str] = ()


class _Run(NamedTuple):
    """One method on one date of one file."""

    name: str
    curves: Curves
    date: datetime.date
    settings: dict[str, Any]

    def definition(self) -> Definition:
        based = METHODS[self.settings["method"]].borrows
        return self.curves.definition(self.date, self.settings, based=based)


def run(
    requests: Sequence[Request],
    methods: Sequence[str],
    sample: Sample,
    out: Path | None,
    jobs: int | None,
) -> None:
    """Score the methods on each file, and on all the files together."""
    hiding = _hiding(sample)
    files = [Curves(request) for request in requests]
    console.check_output(out, [".csv"], [path for curves in files for path in curves.paths])
    names = _names(files, requests)
    runs, notices = [], []
    for name, curves in zip(names, files, strict=True):
        dates, among = _dates(curves, sample)
        notices.append(
            f"{name}: {len(dates):,} of {counted(among, 'date')}, {dates[0]} to {dates[-1]}."
        )
        runs += [
            _Run(name, curves, day, each) for each in _settings(curves, methods) for day in dates
        ]
    work = partial(hide_quotes, hiding=hiding)
    results = run_all(_Run.definition, work, runs, jobs, _BATCH)
    cases, failures = _by_file(runs, results, sample.min_tenor)
    tables.deliver(("file", *Score._fields), list(_scores(cases)), out)
    for name, curves in zip(names, files, strict=True):
        notices += [f"{name}: {notice}" for notice in curves.notices]
    if paths := {each.settings["paths"] for each in runs if "paths" in each.settings}:
        notices.append(f"Bands are from {min(paths):,} paths. Set paths for more, or --dates all.")
    console.notices(notices)
    for line in failures:
        console.tell(f"Left out: {line}")
    if out is not None:
        console.tell(f"Wrote {out}")


def _hiding(sample: Sample) -> Hiding:
    def length(text: str, option: str) -> float:
        return math.inf if fold(text) == "last" else years(point(text, option))

    return Hiding(
        length(sample.min_tenor, "--min-tenor"),
        length(sample.max_tenor or "last", "--max-tenor"),
        tuple(length(each, "--keep") for each in points.split(sample.keep)),
    )


def _names(files: Sequence[Curves], requests: Sequence[Request]) -> list[str]:
    """Each file's name, or its whole argument where two share a name."""
    short = [curves.main.path.name for curves in files]
    names = [n if short.count(n) == 1 else r.file for n, r in zip(short, requests, strict=True)]
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise XlcurveError(f"{name} is given twice. Remove one.")
    return names


def _dates(curves: Curves, sample: Sample) -> tuple[list[datetime.date], int]:
    """The dates to use, and how many they were taken from."""
    dates = curves.dates(sample.first, sample.last)
    if sample.half is not None and len(dates) > 1:
        middle = len(dates) // 2
        dates = dates[:middle] if sample.half == "earlier" else dates[middle:]
    if curves.on_previous and len(dates) > 1 and not curves.before(dates[0]):
        dates = dates[1:]  # The history's first date has no base.
    if fold(sample.dates) == "all":
        return dates, len(dates)
    count = min(whole(sample.dates, "--dates", 1, limits.RESULT_CELLS), len(dates))
    return [dates[round(at)] for at in np.linspace(0, len(dates) - 1, count)], len(dates)


def _settings(curves: Curves, asked: Sequence[str]) -> list[dict[str, Any]]:
    """Each method's settings: the shared ones, and those that it reads."""
    given: dict[str, Any] = dict(curves.main.settings)
    words = [word for text in asked for word in text.split(",")]
    if words and "method" in given:
        raise XlcurveError("--methods and the setting method are both given. Remove one.")
    known = spellings(*METHODS, "all")
    names = [choice(word, "--methods", known) for word in words]
    if "all" in names:
        names = [name for name, each in METHODS.items() if keys(each.required) <= given.keys()]
    found = []
    for name in dict.fromkeys(names or ([given["method"]] if "method" in given else _METHODS)):
        method = METHODS[name]
        unread = _METHOD_KEYS - method.takes() | {"level"}
        if not method.steps:
            unread |= {MEETINGS.name}
        own = {key: value for key, value in given.items() if key not in unread}
        found.append(({"paths": _PATHS} if method.random else {}) | own | {"method": name})
    for key in given:
        if not any(key in each for each in found):
            raise XlcurveError(f"The setting {key} has no effect on this backtest. Remove it.")
    return found


def _by_file(
    runs: Sequence[_Run], results: Iterable[list[Case] | XlcurveError], min_tenor: str
) -> tuple[dict[str, list[Case]], list[str]]:
    """Each file's cases, and a line for each date that failed. A file with no case is an error."""
    cases: dict[str, list[Case]] = {each.name: [] for each in runs}
    failures: dict[str, dict[datetime.date, str]] = {name: {} for name in cases}
    for result, each in zip(results, runs, strict=True):
        if isinstance(result, XlcurveError):
            failures[each.name][each.date] = f"{each.name}, {each.date}: {result}"
        else:
            cases[each.name] += result
    for name, own in cases.items():
        if not own:
            nothing = f"{name} has no quote of {min_tenor} or more that can be hidden."
            raise XlcurveError(next(iter(failures[name].values()), f"{nothing} Lower --min-tenor."))
    return cases, [line for failed in failures.values() for line in failed.values()]


def _scores(cases: dict[str, list[Case]]) -> Iterator[list[object]]:
    scored = [(name, score) for name, own in cases.items() for score in summarise(own)]
    if len(cases) > 1:
        pooled = summarise(case for own in cases.values() for case in own)
        scored += [("all", score) for score in pooled if score.tenor == "all"]
    for name, score in scored:
        yield [name, *(round(x, _DECIMALS) if isinstance(x, float) else x for x in score)]
