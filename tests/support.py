"""Reference values and real market data, for every test."""

import csv
import json
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
REFERENCE = json.loads((ROOT / "tests" / "reference.json").read_text())
OIS, CDS = REFERENCE["ois"], REFERENCE["cds"]


def example(name):
    """The rows of an example file, named without its suffix."""
    return list(csv.reader((EXAMPLES / f"{name}.csv").read_text().splitlines()))


def market_data(name):
    """The path of a vendor's file, which is not ours to ship. Skips the test without it."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the market data file {name} is not beside the project")
    return path
