"""The settings of Excel's Trust Center that keep the add-in from loading."""

import re
from collections.abc import Iterator
from pathlib import Path

from xlcurve.excel import windows
from xlcurve.excel.packaging import peek

_EXCEL_PATH = r"SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
_OFFICE = r"HKEY_CURRENT_USER\SOFTWARE\{}Microsoft\Office"
_POLICY_THEN_LOCAL = ("Policies\\", "")
CHANGE_IT = "Change it under File > Options > Trust Center > Trust Center Settings, or ask IT."
_SIGN_IT = "Have IT sign the add-in, as xlcurve's installation guide describes, or lift the rule."


def obstacles(addin: Path) -> Iterator[tuple[str, str]]:
    """Each reason why Excel would not load `addin` for this user, with its remedy."""
    if security("DisableAllAddins") == "1":
        yield "Excel is set to disable all add-ins (DisableAllAddins).", CHANGE_IT
    if security("RequireAddinSig") == "1" and not is_signed(addin):
        text = "Excel loads only signed add-ins (RequireAddinSig), and this one is not signed."
        # On its own, this value has no effect.
        if security("NoTBPromptUnsignedAddin") == "1":
            text += " Excel will not say that it has blocked it (NoTBPromptUnsignedAddin)."
        yield text, _SIGN_IT
    if security("AllLocationsDisabled", r"\Trusted Locations") == "1" and not is_signed(addin):
        text = "Trusted locations are disabled, and the add-in relies on XLSTART being one."
        yield text, CHANGE_IT


def is_signed(addin: Path) -> bool:
    """Whether the VBA has a signature. Only Excel can say whether it trusts the signer."""
    return any(peek(addin, "vbaProjectSignature"))


def security(name: str, subkey: str = "") -> str | None:
    """One of the installed Excel's security settings."""
    # Excel 2010 is in Office14 and 2013 in Office15. All later ones are 16.
    folder = re.search(r"Office(1[45])\\", excel_path() or "", re.I)
    return setting(rf"{_OFFICE}\{folder[1] if folder else 16}.0\Excel\Security{subkey}", name)


def setting(key: str, name: str) -> str | None:
    """A registry value, from group policy if that sets it. `key` has {} where Policies goes."""
    values = (windows.registry_value(key.format(where), name) for where in _POLICY_THEN_LOCAL)
    return next((value for value in values if value is not None), None)


def excel_path() -> str | None:
    hives = ("HKEY_CURRENT_USER", "HKEY_LOCAL_MACHINE")
    paths = (windows.registry_value(f"{hive}\\{_EXCEL_PATH}", "") for hive in hives)
    return next(filter(None, paths), None)
