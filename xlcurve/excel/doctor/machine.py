"""Checks of Office, of Windows' security settings, and of the user's workbooks."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

from xlcurve.excel import policies, windows
from xlcurve.excel.doctor.finding import Finding
from xlcurve.excel.packaging import peek
from xlcurve.excel.profile import Profile

_DEFENDER = r"HKEY_LOCAL_MACHINE\SOFTWARE\{}Microsoft\Windows Defender"
_RULES = _DEFENDER + r"\Windows Defender Exploit Guard\ASR\Rules"
_BLOCKING_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": (
        "Block all Office applications from creating child processes"
    ),
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}
_BLOCK_OR_WARN = ("1", "6")
_MOST_WORKBOOKS = 200
_LARGEST_MARK = 100_000


def findings(home: Profile) -> Iterator[Finding]:
    if windows.is_windows():
        yield from (_office(home), _defender(), *_macro_settings(home))
    else:
        text = "Office, Defender and macro settings are checked only on Windows."
        yield Finding("note", "System", text)
    yield Finding(
        "note",
        "Speed",
        "Each formula is one call to Python: give T a whole range, rather than a formula per cell."
        "\nThe Function Wizard calculates an existing formula at each keystroke: "
        "edit a slow one in the formula bar.",
    )


def workbooks(folder: Path) -> Iterator[Finding]:
    """Check the workbooks in `folder` for blocked macros and for links to an add-in."""
    found = sorted(itertools.islice(folder.glob("*.xls[xm]"), _MOST_WORKBOOKS))
    if blocked := [path.name for path in found if path.suffix == ".xlsm" and _downloaded(path)]:
        yield Finding(
            "PROBLEM",
            "Downloaded workbooks",
            f"Excel blocks the macros of {', '.join(blocked)}.",
            "If you trust the file, right-click it, choose Properties and tick Unblock.",
        )
    else:
        yield Finding("ok", "Downloaded workbooks", f"None is blocked in {folder}.")
    if linked := [path.name for path in found if _links_to_addin(path)]:
        yield Finding(
            "note",
            "Links to the add-in",
            f"{', '.join(linked)}: these store the add-in's path, which differs between users.",
            "The add-in repairs the link on opening. If a formula still shows a path, use "
            "Data > Edit Links > Change Source and pick your own xlcurve.xlam.",
        )
    else:
        yield Finding("ok", "Links to the add-in", f"No workbook in {folder} has one.")


def _office(home: Profile) -> Finding:
    path = policies.excel_path()
    packages = home.local / "Packages"
    if "WindowsApps" in (path or "") or (
        not path and any(packages.glob("Microsoft.Office.Desktop*"))
    ):
        return Finding(
            "PROBLEM",
            "Office",
            "Excel is from the Microsoft Store, and cannot connect to Python.",
            "Uninstall it, and install Office from office.com with the same licence.",
        )
    if not path:
        remedy = "Install Excel, or use: xlcurve build FILE --out report.xlsx"
        return Finding("PROBLEM", "Office", "Excel is not installed.", remedy)
    return Finding("ok", "Office", path)


def _defender() -> Finding:
    # Intune keeps its rules in one text: id=mode|id=mode.
    managed = (policies.setting(_DEFENDER + r"\Policy Manager", "ASRRules") or "").lower()
    modes = dict(re.findall(r"([\da-f-]{36})=(\d)", managed))
    blocking = [
        f'"{title}" ({rule})'
        for rule, title in _BLOCKING_RULES.items()
        if (policies.setting(_RULES, rule) or modes.get(rule)) in _BLOCK_OR_WARN
    ]
    if blocking:
        return Finding(
            "PROBLEM",
            "Defender",
            f"These rules stop Excel from starting Python: {'; '.join(blocking)}.",
            "Ask IT to exclude xlcurve's Python, add-in and workbooks from them. "
            "If the trial in Excel passes, that has been done.",
        )
    return Finding("ok", "Defender", "No rule that this user can read blocks Python.")


def _macro_settings(home: Profile) -> Iterator[Finding]:
    if obstacles := list(policies.obstacles(home.addin)):
        yield from (Finding("PROBLEM", "Macros", *obstacle) for obstacle in obstacles)
    elif policies.security("VBAWarnings") in ("3", "4"):
        text = "Unsigned macros are off: the add-in runs, but the example workbook does not."
        yield Finding("note", "Macros", text, policies.CHANGE_IT)
    else:
        yield Finding("ok", "Macros", "Excel's settings allow them.")


def _downloaded(path: Path) -> bool:
    """Whether a file has the mark of the web, a stream that NTFS keeps beside its content."""
    try:
        with open(f"{path}:Zone.Identifier", "rb") as mark:
            return bool(re.search(rb"ZoneId=[34]", mark.read(_LARGEST_MARK)))
    except OSError:
        return False


def _links_to_addin(path: Path) -> bool:
    return any(b"xlcurve.xlam" in link.lower() for link in peek(path, "externalLinks/_rels/"))
