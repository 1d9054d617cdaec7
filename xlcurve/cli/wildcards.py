"""Wildcards in the names of input files, which Windows' shells leave to the program."""

import glob
import os

from xlcurve.errors import XlcurveError


def all_files(names: list[str]) -> list[str]:
    """The names, with each pattern replaced by the files that it matches."""
    return [match for name in names for match in _matches(name)]


def one_file(name: str | None) -> str | None:
    """The name, or the one file that it matches."""
    if name is None:
        return None
    first, *others = _matches(name)
    if others:
        raise XlcurveError(f"{name} matches both {first} and {others[0]}. Name one file.")
    return first


def _matches(name: str) -> list[str]:
    """Only * and ? are wildcards, as on Windows, where browsers name downloads like q[1].csv."""
    if os.path.exists(name):
        return [name]
    return sorted(glob.glob(name.replace("[", "[[]"), recursive=True)) or [name]
