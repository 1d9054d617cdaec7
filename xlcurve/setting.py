"""A setting's declaration: its name, what it may hold, its default and its help.

Each is declared beside the code that reads it. `inputs.values` turns a cell into the value.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Protocol, TypeVar

_Value = TypeVar("_Value", covariant=True)
_Other = TypeVar("_Other")

# The settings that were given, by name, each checked and in its canonical form.
Settings = Mapping[str, Any]


class Given(Protocol):
    """Whatever holds the values of settings, by name."""

    def get(self, name: str, default: Any, /) -> Any: ...


class Domain:
    """What a setting may hold."""


@dataclass(frozen=True)
class Real(Domain):
    """A number from `low` to `high`."""

    low: float
    high: float


class Years(Real):
    """A length of time, which may be written as a tenor."""


@dataclass(frozen=True)
class Whole(Domain):
    """A whole number from `low` to `high`."""

    low: int
    high: int


@dataclass(frozen=True)
class Share(Domain):
    """A share, such as a probability, from `low` to `high`."""

    low: float
    high: float
    example: str


@dataclass(frozen=True)
class Rate(Domain):
    """A rate that is not a quote, so that `unit` does not apply to it; or one of some `words`."""

    words: tuple[str, ...] = ()


@dataclass(frozen=True)
class Choice(Domain):
    """One of some `names`. `aliases` are other words for them, in lower case with no spaces."""

    names: Sequence[str]
    aliases: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Name(Domain):
    """A name that `canonical` knows. It raises an error that ends in a remedy for any other."""

    canonical: Callable[[str], str]
    examples: Sequence[str]


@dataclass(frozen=True)
class Frequency(Domain):
    """One of some `counts` of payments a year, as a number, a word or a tenor."""

    counts: tuple[int, ...]


class YesNo(Domain):
    """Yes or no."""


class Date(Domain):
    """A date."""


class Dates(Domain):
    """Some dates, separated by commas. The value is a sorted tuple."""


class Text(Domain):
    """Any text."""


class Texts(Domain):
    """Any text, which may be given several times. The value is a tuple."""


class Noise(Domain):
    """A standard deviation, kept with the unit that it was written in; or `bidask`."""


@dataclass(frozen=True, eq=False)
class Setting(Generic[_Value]):
    """A key of the `settings` argument.

    Attributes:
        default: The value where none is given. For None, `help` says what happens.
        auto: Whether the word `auto` asks for the default.
    """

    name: str
    domain: Domain
    help: str
    default: Any = None
    auto: bool = False

    def of(self, settings: Given) -> _Value:
        """Its value: the one given, or the default."""
        return settings.get(self.name, self.default)

    def meaning(self, help: str, default: _Other) -> "Setting[float | _Other]":
        """A number that several methods take, with what it means to one of them."""
        return replace(self, help=help, default=default)  # type: ignore[return-value]


def keys(settings: Iterable[Setting[Any]]) -> frozenset[str]:
    """The names of some settings."""
    return frozenset(setting.name for setting in settings)


def among(settings: Settings, names: frozenset[str]) -> tuple[tuple[str, Any], ...]:
    """The settings that have some names, sorted by name, as a value that can key a cache."""
    return tuple((key, settings[key]) for key in sorted(names.intersection(settings)))
