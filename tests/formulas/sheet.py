"""Inputs as a sheet holds them, and checks of what comes back."""

import math

import numpy as np

from tests.support import OIS
from xlcurve.formulas import CURVE, CURVE_FIT
from xlcurve.formulas.results import UNEXPECTED, Failure

QUOTES, MATURITIES = OIS["quotes"], OIS["maturities"]


def table(maturities=MATURITIES, quotes=QUOTES):
    return [["maturity", "quote"], *map(list, zip(maturities, quotes, strict=True))]


def failed(result):
    return isinstance(result[0][0], Failure)


def plain(result):
    """A result that is no failure, and holds only what a cell can."""
    assert not failed(result), result[0][0]
    assert type(result) is list
    assert {(type(row), len(row)) for row in result} == {(list, len(result[0]))}
    for cell in (cell for row in result for cell in row):
        assert type(cell) in (float, int, str), type(cell)
        assert type(cell) is str or math.isfinite(cell)
    return result


def numbers(result):
    return np.array(plain(result), dtype=float)


def message(result):
    """The text of a failure that was meant."""
    assert failed(result), result
    ((text,),) = result
    assert text.startswith("#XLCURVE! ")
    assert UNEXPECTED not in text, text
    return text


def curve(*arguments):
    ((cell,),) = plain(CURVE(*arguments))
    return cell


def worst_error_bp(cell):
    return max(abs(row[3]) for row in plain(CURVE_FIT(cell))[1:])
