"""Calls of formulas that run in Python and read as a sheet would show them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from xlcurve.formulas.results import Result


class Example(NamedTuple):
    """A formula with its arguments: values, rows of cells or formulas. None is left out."""

    function: Callable[..., Result]
    arguments: tuple[Any, ...]

    def values(self) -> list[Any]:
        """The arguments as a sheet would pass them."""
        return [each.run() if isinstance(each, Example) else each for each in self.arguments]

    def run(self) -> Result:
        """The formula's result."""
        return self.function(*self.values())

    def text(self) -> str:
        """The formula as it is typed, with ranges written out as array constants."""
        return f"={self.function.__name__}({', '.join(map(_written, self.arguments))})"


def _written(value: Any) -> str:
    if isinstance(value, Example):
        return value.text()[1:]
    if isinstance(value, list):
        return "{" + ";".join(",".join(map(_written, row)) for row in value) + "}"
    return "" if value is None else f'"{value}"' if isinstance(value, str) else f"{value:.15g}"
