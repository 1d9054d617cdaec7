"""Runs a little code in the Python that Excel starts, and in the same way."""

import subprocess
from tempfile import TemporaryFile
from typing import IO

from xlcurve.errors import XlcurveError
from xlcurve.excel.launch import ISOLATION, ONE_THREAD

_PATIENCE = 180  # seconds; xlwings' DLL waits two minutes for a server
# Loads what the server loads, and builds a curve whose answer is known.
_BUILD = """
from xlcurve.excel.launch import load
load()
from xlcurve.excel import udfs
((curve,),) = udfs.CURVE((("maturity", "quote"), (1, 0.02)))
((discount,),) = udfs.CURVE_DF(curve, 1)
assert abs(discount * 1.02 - 1) < 1e-9, "a discount factor is wrong"
import highspy  # Only bounds load it.
print(udfs.VERSION)
"""
_CONNECT = "import sys; from xlcurve.excel.connection import check; check(*sys.argv[1:])"


def builds_curve(python: str) -> str:
    """The version of xlcurve with which `python` builds a curve. This compiles its bytecode."""
    return _run(python, _BUILD)


def connects(python: str, dll: str) -> None:
    """Check that `python`, started by xlwings' DLL, builds a curve over COM."""
    _run(python, _CONNECT, dll, python)


def _run(python: str, code: str, *arguments: str) -> str:
    """The last line of output. An `XlcurveError` has the cause of a failure, as Python gave it."""
    utf8 = "import sys;sys.stderr.reconfigure(encoding='utf-8')"
    command = [python, *ISOLATION, "-c", f"{ONE_THREAD};{utf8}\n{code}", *arguments]
    # Not pipes: any process that it left behind would hold those open, even past the timeout.
    with TemporaryFile() as out, TemporaryFile() as errors:
        try:
            done = subprocess.run(command, input=b"", stdout=out, stderr=errors, timeout=_PATIENCE)
        except OSError as error:
            raise XlcurveError(f"it is missing or does not start ({error.strerror})") from None
        except subprocess.TimeoutExpired:
            raise XlcurveError(f"it gave no answer in {_PATIENCE} s") from None
        if done.returncode:
            raise XlcurveError(_last_line(errors) or f"it exited with code {done.returncode}")
        return _last_line(out)


def _last_line(file: IO[bytes]) -> str:
    file.seek(0)
    return file.read().decode(errors="replace").strip().rpartition("\n")[2]
