"""Puts the add-in where Excel loads it, for one user, and takes it away again."""

import contextlib
import hashlib
import importlib.metadata
import re
import shutil
import sys
import sysconfig
from collections.abc import Callable
from pathlib import Path

from xlcurve.errors import XlcurveError
from xlcurve.excel import policies, probe, windows
from xlcurve.excel.packaging import RIBBON_PART, build_xlam, peek
from xlcurve.excel.profile import (
    DEADLINE_SECONDS,
    LONGEST_DEADLINE,
    Installed,
    NewerSettings,
    Profile,
    read_installed,
)
from xlcurve.excel.vba import vba_source
from xlcurve.saving import save
from xlcurve.version import VERSION

ELSEWHERE = (
    "The formulas need Excel for Windows: xlwings has no worksheet functions on other systems.",
    "What works here:",
    "  xlcurve build FILE --out report.xlsx   a curve and its validation report, without macros",
    "  xlcurve workbook --values              the example workbook's numbers and charts",
    "  import xlcurve                         the Python API",
)
_UNFIT_PLATFORMS = {
    "win32": "a 32-bit Python, for which there is no scipy",
    "win-arm64": "an ARM64 Python, for which xlwings has no DLLs",
}
# Where `uvx`, `uv run --with` and `uv run --isolated` make their environments.
_UV_CACHE = re.compile(r"\\(archive|builds|environments)-v\d+\\")


def install(
    build_example: Callable[[], bytes], profile: Path | None = None, deadline: int | None = None
) -> list[str]:
    """Write the add-in, the example workbook and the settings. Returns what to tell the user.

    Args:
        build_example: Gives the example workbook.
        profile: A Windows profile folder, the one that holds AppData. Default: this user's.
        deadline: The seconds that a call may take. Default: as installed before, or two minutes.
    """
    if deadline is not None and not 1 <= deadline <= LONGEST_DEADLINE:
        raise XlcurveError(f"The deadline is {deadline}. Give 1 to {LONGEST_DEADLINE:,} seconds.")
    if profile is None and not windows.is_windows():
        return ["Nothing was installed.", *ELSEWHERE]
    home = Profile.at(profile)
    before = _recorded(home)
    python = _startable_python()
    if windows.is_windows():
        _check_python(python)
    if home.addin.exists() and not is_our_addin(home.addin):
        raise XlcurveError(
            f"{home.addin} is damaged, or is not xlcurve's add-in. Move it, and install again."
        )
    addin, example = build_xlam(), build_example()

    created = _create_folders(home) | _created_folders(before)
    was_signed = policies.is_signed(home.addin)
    _write(home.addin, addin)
    lines = [f"Add-in:  {home.addin}", f"Python:  {python}", f"Example: {home.example}"]
    if was_signed:
        lines.append("The add-in that this replaces was signed. Have this one signed too.")
    ours = {_digest(example), before.example_sha256 if before else ""}
    if home.example.exists() and _digest(_read(home.example)) not in ours:
        lines.append("The example has been edited, so it is kept. Move it to get a fresh one.")
    else:
        _write(home.example, example)
    settings = Installed(
        version=VERSION,
        python=python,
        dll_folder=str(dll_folder()),
        example=str(home.example),
        example_sha256=_digest(example),
        created_folders=",".join(sorted(created)),
        deadline=deadline or (before.deadline if before else DEADLINE_SECONDS),
    )
    _write(home.settings, settings.encode())
    if not windows.is_windows():
        return [*lines, "This Python is not a Windows one, so Excel cannot start it."]
    lines.append(f'Where a message says to run xlcurve, this works: "{sys.executable}" -m xlcurve')
    if blocked := [" ".join(each) for each in policies.obstacles(home.addin)]:
        return [*lines, f"xlcurve {VERSION} is installed, but Excel will not load it.", *blocked]
    return [*lines, f"xlcurve {VERSION} is installed. Restart Excel: it has an xlcurve tab."]


def uninstall(profile: Path | None = None) -> list[str]:
    """Remove what `install` wrote, and nothing else. Returns what to tell the user."""
    if profile is None and not windows.is_windows():
        return ["Nothing to remove: the add-in is installed only on Windows."]
    home = Profile.at(profile)
    before = _recorded(home)
    lines = []
    if home.addin.exists():
        lines.append(_remove_if(is_our_addin(home.addin), home.addin))
    if home.example.exists():
        unchanged = before is not None and _digest(_read(home.example)) == before.example_sha256
        lines.append(_remove_if(unchanged, home.example))
    if home.settings.exists():
        lines.append(_remove_if(True, home.settings))
    _remove_working_files(home)
    for folder in reversed(home.folders):
        if folder.name in _created_folders(before):
            with contextlib.suppress(OSError):  # Something else has been put in it since.
                folder.rmdir()
    return lines or ["Nothing to remove: the add-in is not installed."]


def is_our_addin(path: Path) -> bool:
    """Whether a file is the add-in of any release, by the ribbon tab that they all have."""
    return any(b'id="xlcurveTab"' in ribbon for ribbon in peek(path, RIBBON_PART))


def dll_folder() -> Path:
    """Where the installer put xlwings' DLLs: the environment's root, unless installed --user."""
    for file in importlib.metadata.files("xlwings") or ():
        if file.name.startswith("xlwings64") and file.suffix == ".dll":
            return Path(str(file.locate())).resolve().parent
    return Path(sys.prefix)


def declared_dlls() -> list[str]:
    """The DLLs that the VBA loads: for 32-bit Excel, and for 64-bit."""
    return sorted(set(re.findall(r'"(xlwings\d\d-[\d.]+\.dll)"', vba_source("XlcurveTransport"))))


def missing_dlls(folder: Path) -> list[str]:
    return [name for name in declared_dlls() if not (folder / name).is_file()]


def _check_python(python: str) -> None:
    """Refuse a Python that cannot serve Excel. The trial also spares the first formula a wait."""
    if (platform := sysconfig.get_platform()) in _UNFIT_PLATFORMS:
        raise XlcurveError(
            f"This is {_UNFIT_PLATFORMS[platform]}. Install xlcurve into the 64-bit (x86-64) "
            "Python from python.org, which also serves 32-bit Excel and runs on ARM PCs."
        )
    if missing := missing_dlls(dll_folder()):
        raise XlcurveError(
            f"{dll_folder()} lacks {' and '.join(missing)}. Have the antivirus software allow "
            "these files, and reinstall xlwings from its wheel for 64-bit (x86-64) Python."
        )
    try:
        probe.builds_curve(python)
    except XlcurveError as error:
        raise XlcurveError(
            f"{python} cannot run xlcurve: {error}. Install xlcurve into a new environment."
        ) from None


def _startable_python() -> str:
    """This interpreter, under a name that survives xlwings' DLL.

    The DLL takes its command line in the 8-bit code page, and expands any $(NAME) in it.
    """
    remedy = "Install xlcurve with `uv tool install`, or into a Python from python.org."
    if "WindowsApps" in sys.base_prefix:
        raise XlcurveError(f"Python from the Microsoft Store hides its files from Excel. {remedy}")
    if _UV_CACHE.search(sys.prefix) and windows.is_windows():
        raise XlcurveError(f"This Python is in uv's cache, which gets emptied. {remedy}")
    for name in (sys.executable, windows.short_path(sys.executable)):
        if windows.fits_code_page(name) and "$(" not in name:
            return name
    raise XlcurveError(
        f"Excel cannot start {sys.executable}, because of a character in that path. "
        "Install xlcurve in a folder with a plain name, such as C:\\xlcurve."
    )


def _recorded(home: Profile) -> Installed | None:
    try:
        return read_installed(home.settings)
    except NewerSettings:
        raise
    except XlcurveError:
        return None  # Installing is the remedy for damaged settings.


def _created_folders(installed: Installed | None) -> set[str]:
    return set(filter(None, installed.created_folders.split(","))) if installed else set()


def _create_folders(home: Profile) -> set[str]:
    missing = [folder for folder in home.folders if not folder.is_dir()]
    for folder in missing:
        try:
            folder.mkdir(parents=True)
        except OSError as error:
            raise XlcurveError(
                f"Cannot create {folder}: {error.strerror}. Check that you may write there."
            ) from None
    return {folder.name for folder in missing}


def _write(path: Path, content: bytes) -> None:
    # A running Excel locks the add-in; an unchanged one need not be touched.
    if not (path.exists() and _read(path) == content):
        save(path, content)


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise XlcurveError(f"Cannot read {path}: {error.strerror}. Close Excel first.") from None


def _remove_working_files(home: Profile) -> None:
    """What the server and the doctor wrote. Their folder may also hold the Python environment."""
    shutil.rmtree(home.pywin32_cache, ignore_errors=True)
    for path in (home.log, home.failed_start, home.report):
        with contextlib.suppress(OSError):
            path.unlink()
    with contextlib.suppress(OSError):
        home.log.parent.rmdir()


def _remove_if(ours: bool, path: Path) -> str:
    if not ours:
        return f"Kept {path}: it is not as xlcurve wrote it."
    try:
        path.unlink()
    except OSError as error:
        raise XlcurveError(f"Cannot remove {path}: {error.strerror}. Close Excel first.") from None
    return f"Removed {path}"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
