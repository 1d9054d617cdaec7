"""Checks of what `xlcurve install` wrote, and of the Python that it names."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from xlcurve.errors import XlcurveError
from xlcurve.excel import windows
from xlcurve.excel.doctor.finding import Finding
from xlcurve.excel.install import is_our_addin
from xlcurve.excel.launch import ISOLATION
from xlcurve.excel.profile import Installed, Profile, read_installed
from xlcurve.excel.vba import vba_source
from xlcurve.version import VERSION

TOPICS = SETTINGS, ADDIN, PYTHON, DLLS = "Settings", "Add-in", "Python", "xlwings DLLs"
_INSTALL = "Close Excel and run: xlcurve install"
_REINSTALL = f"Reinstall the xlcurve package. {_INSTALL}"
_PATIENCE = 120
# Loads what the server loads, and builds a curve whose answer is known.
_PROBE = """
import sys, xlwings
from xlcurve.excel.launch import spare_other_excels
spare_other_excels()
from xlcurve.excel import udfs
assert sys.platform != "win32" or xlwings.has_pywin32, "pywin32 does not load"
((curve,),) = udfs.CURVE((("maturity", "quote"), (1, 0.02)))
((discount,),) = udfs.CURVE_DF(curve, 1)
assert abs(discount * 1.02 - 1) < 1e-9, "a discount factor is wrong"
print(udfs.VERSION)
"""


def findings(home: Profile) -> Iterator[Finding]:
    try:
        installed = read_installed(home.settings)
    except XlcurveError as error:
        cause, _, remedy = str(error).rpartition(". ")
        yield Finding("PROBLEM", SETTINGS, f"{cause}.", remedy)
        return
    if installed is None:
        yield Finding("PROBLEM", SETTINGS, "No interpreter is set up for Excel.", _INSTALL)
        return
    if installed.version == VERSION:
        yield Finding("ok", SETTINGS, str(home.settings))
    else:
        text = f"Excel is set up for xlcurve {installed.version}, but this is {VERSION}."
        yield Finding("PROBLEM", SETTINGS, text, _INSTALL)
    if is_our_addin(home.addin):
        yield Finding("ok", ADDIN, str(home.addin))
    elif home.addin.exists():
        text = f"{home.addin} is damaged, or is not xlcurve's add-in."
        yield Finding("PROBLEM", ADDIN, text, f"Move it. {_INSTALL}")
    else:
        yield Finding("PROBLEM", ADDIN, f"{home.addin} is missing.", _INSTALL)
    yield _python(installed.python, installed.version)
    yield _dlls(installed)
    yield _onedrive(installed)


def this_python() -> Finding:
    return _python(sys.executable, VERSION)


def _python(python: str, version: str) -> Finding:
    try:
        probe = subprocess.run(
            [python, *ISOLATION, "-c", _PROBE],
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE,
        )
    except (OSError, subprocess.TimeoutExpired):
        return Finding("PROBLEM", PYTHON, f"{python} is missing or does not start.", _INSTALL)
    if probe.returncode:
        cause = probe.stderr.strip().rpartition("\n")[2]
        return Finding("PROBLEM", PYTHON, f"{python} cannot run xlcurve: {cause}", _REINSTALL)
    if (found := probe.stdout.strip().rpartition("\n")[2]) != version:
        text = f"{python} has xlcurve {found}, but Excel is set up for {version}."
        return Finding("PROBLEM", PYTHON, text, _INSTALL)
    return Finding("ok", PYTHON, f"{python} builds a curve with xlcurve {version}.")


def _dlls(installed: Installed) -> Finding:
    if not windows.is_windows():
        return Finding("note", DLLS, "Not checked: xlwings ships them only for Windows.")
    names = sorted(set(re.findall(r'"(xlwings\d\d-[\d.]+\.dll)"', vba_source("XlcurveTransport"))))
    if missing := [name for name in names if not Path(installed.dll_folder, name).is_file()]:
        return Finding(
            "PROBLEM",
            DLLS,
            f"{installed.dll_folder} lacks {' and '.join(missing)}.",
            f"Have the antivirus software restore and allow these files. Or: {_REINSTALL}",
        )
    return Finding("ok", DLLS, installed.dll_folder)


def _onedrive(installed: Installed) -> Finding:
    python = Path(installed.python)
    roots = [os.environ.get(f"OneDrive{kind}") for kind in ("", "Consumer", "Commercial")]
    if any(root and python.is_relative_to(root) for root in roots):
        return Finding(
            "PROBLEM",
            "OneDrive",
            "Python is in a synchronised folder, whose files OneDrive locks and takes offline.",
            f"Install xlcurve outside OneDrive. {_INSTALL}",
        )
    return Finding("ok", "OneDrive", "Python is outside it. Workbooks may be anywhere.")
