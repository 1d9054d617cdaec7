"""What a method is, and the choice of one with its parameters."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from xlcurve.fitting.base import Base
from xlcurve.fitting.curve import Curve
from xlcurve.fitting.jumps import Jumps
from xlcurve.fitting.settings import FIT, FLOOR, NOISE, SAMPLING, Floor
from xlcurve.market.conditions import Conditions
from xlcurve.market.legs import Legs
from xlcurve.numerics.arrays import Indices, Mask
from xlcurve.setting import Setting, Settings, keys


class Method(ABC):
    """A way to build a curve. Making one prepares it for some instruments; `solve` fits quotes.

    An instance is kept while quotes tick, so whatever does not depend on them belongs in
    `__init__`. It gets n independent instruments in order of maturity, a flag for each whose quote
    is `noisy`, and the options.

    Attributes:
        name: The value of the setting `method`.
        settings: Those that it reads, beside `floor`. With `NOISE` it takes noisy quotes.
        required: Those of them that have to be given.
        held: The parameters that it chooses from the quotes, and that its risk holds fixed.
        steps: Whether it honours meetings and turns.
        borrows: Whether it can borrow the shape of a base curve.
        random: Whether it gives a `RandomCurve`, and so bands and paths.
    """

    name: ClassVar[str]
    settings: ClassVar[tuple[Setting[Any], ...]] = ()
    required: ClassVar[tuple[Setting[Any], ...]] = ()
    held: ClassVar[tuple[str, ...]] = ()
    steps: ClassVar[bool] = False
    borrows: ClassVar[bool] = False
    random: ClassVar[bool] = False

    @abstractmethod
    def __init__(self, legs: Legs, noisy: Mask, options: "Options") -> None: ...

    @abstractmethod
    def solve(self, conditions: Conditions, floor: float | None) -> Curve:
        """The curve that fits with no forward under `floor`. Raises `FitError` if it finds none."""

    @classmethod
    def inputs(cls, conditions: Conditions, options: "Options") -> tuple[Conditions, Indices]:
        """What it fits, if it leaves quotes out or adjusts them, and the row that each is from."""
        return conditions, np.arange(len(conditions))

    @classmethod
    def takes(cls) -> frozenset[str]:
        """The names of the settings that have an effect on it."""
        return keys((FLOOR, *cls.settings, *SAMPLING * cls.random))


class Options(NamedTuple):
    """A method with the parameters that were given for it, as one hashable value.

    `calibrate` adds the `jumps` and the `base`, whose times count from the curve's date.
    """

    method: type[Method]
    floor: Floor = FLOOR.default
    parameters: tuple[tuple[str, Any], ...] = ()
    jumps: Jumps = Jumps()
    base: Base | None = None

    @classmethod
    def of(cls, method: type[Method], settings: Settings) -> "Options":
        """Those of the settings that a method reads. Noise is not one: it goes with the quotes."""
        names = [each.name for each in method.settings if each is not NOISE]
        given = tuple((name, settings[name]) for name in names if name in settings)
        return cls(method, FLOOR.of(settings), given)

    @property
    def settings(self) -> Settings:
        """The floor and the parameters, by name."""
        return {FLOOR.name: self.floor, **dict(self.parameters)}

    def get(self, name: str, default: Any) -> Any:
        return self.settings.get(name, default)

    @property
    def in_range(self) -> bool:
        """Whether each quote may lie anywhere between its bid and its ask."""
        return (FIT.name, "bidask") in self.parameters

    def inexact(self, conditions: Conditions) -> Mask:
        """Which quotes need not be met exactly."""
        return conditions.bid != conditions.ask if self.in_range else conditions.noise > 0
