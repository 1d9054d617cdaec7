"""Work over many dates, on every core, with a progress bar."""

import contextlib
import multiprocessing
import os
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from typing import TypeVar

from tqdm import tqdm

from xlcurve.cli import console
from xlcurve.errors import XlcurveError

_Item = TypeVar("_Item")
_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_MOST_ON_WINDOWS = 61
_AHEAD = 4  # Batches for each worker, so that none waits and memory stays flat.
_QUIET_SECONDS = 1.0
_LOG_SECONDS = 10.0


def cores() -> int:
    """How many cores this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def run_all(
    define: Callable[[_Item], _Task],
    work: Callable[[_Task], _Result],
    items: Sequence[_Item],
    jobs: int | None,
    batch: int,
) -> Iterator[_Result | XlcurveError]:
    """`work(define(item))` for each item in order, or the error that either raised.

    Args:
        define: Makes a task, in this process.
        work: A module's function. It and the tasks are pickled.
        jobs: The number of processes. None is every core that has several batches to do.
        batch: How many tasks a worker takes at once.
    """
    count = len(items)
    processes = min(jobs or min(cores(), count // (_AHEAD * batch)), count, _MOST_ON_WINDOWS)
    batches = (_run_batch(define, items[at : at + batch]) for at in range(0, count, batch))
    if processes > 1:
        done = _in_workers(work, batches, processes)
    else:
        done = (_run_batch(work, each) for each in batches)
    with _progress(count) as advance:
        for results in done:
            advance(len(results))
            yield from results


@contextlib.contextmanager
def _progress(count: int) -> Iterator[Callable[[int], None]]:
    """A function to call with each batch's size: it draws a bar, or in a log writes whole lines."""
    if sys.stderr is not None and sys.stderr.isatty():
        with tqdm(total=count, unit="curve", delay=_QUIET_SECONDS, mininterval=0.2) as bar:

            def draw(size: int) -> None:
                bar.update(size)
                # The caller goes on to its summary without waiting for this generator to end.
                if bar.n == count:
                    bar.close()

            yield draw
        return
    finished, due = 0, time.monotonic() + _LOG_SECONDS

    def write(size: int) -> None:
        nonlocal finished, due
        finished += size
        if time.monotonic() >= due:
            console.tell(f"{finished}/{count} curves")
            due = time.monotonic() + _LOG_SECONDS

    yield write


def _run_batch(
    work: Callable[[_Task], _Result], tasks: Sequence[_Task | XlcurveError]
) -> list[_Result | XlcurveError]:
    results: list[_Result | XlcurveError] = []
    for task in tasks:
        try:
            results.append(task if isinstance(task, XlcurveError) else work(task))
        except XlcurveError as error:
            results.append(error)
    return results


def _in_workers(
    work: Callable[[_Task], _Result], batches: Iterator[list[_Task | XlcurveError]], processes: int
) -> Iterator[list[_Result | XlcurveError]]:
    # Windows can only spawn. Doing so everywhere keeps one behaviour, and never forks a thread.
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _ignore_interrupts)
    waiting: deque[Future[list[_Result | XlcurveError]]] = deque()
    try:
        for batch in batches:
            waiting.append(pool.submit(_run_batch, work, batch))
            if len(waiting) > _AHEAD * processes:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    except BrokenExecutor:
        raise XlcurveError(
            "A worker process was stopped, perhaps for lack of memory. Try again with --jobs 1."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _ignore_interrupts() -> None:
    """Ctrl-C reaches every process. Only the main one should answer it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
