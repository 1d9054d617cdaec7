"""The unit that a number format shows: a percentage, or text after the number."""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

# Quoted or escaped text, and the character after _ (a space of its width) or * (a filler).
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_BRACKETS = re.compile(r"\[[^]]*]")
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


class _Section(NamedTuple):
    """A part of a format, between semicolons, and the numbers that it applies to."""

    comparison: str
    bound: float
    percentage: bool


def is_percentage(value: float, number_format: str) -> bool:
    """Whether Excel shows `value` times 100 with a % sign. A literal % does not scale."""
    *conditional, last = _sections(number_format)
    for section in conditional:
        if _COMPARISONS[section.comparison](value, section.bound):
            return section.percentage
    return last.percentage


@lru_cache(maxsize=256)
def literal_unit(number_format: str) -> str:
    """The unit that a format writes after a number without scaling it."""
    shown = (each for each in _LITERAL.findall(number_format) if each[0] not in "_*")
    text = "".join(shown).replace("\\", "").lower()
    return "%" if "%" in text else "bp" if re.search("(?<!g)bp", text) else ""


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[_Section]:
    codes = [code for code in _LITERAL.sub("", number_format).split(";")[:3] if "@" not in code]
    # Without conditions, the sections are for positive numbers, negative ones and zero.
    defaults = (">" if len(codes) == 3 else ">=", "<", "=")
    sections = []
    for code, default in zip(codes or [""], defaults, strict=False):
        condition = _CONDITION.search(code)
        comparison, bound = (condition[1], float(condition[2])) if condition else (default, 0.0)
        sections.append(_Section(comparison, bound, "%" in _BRACKETS.sub("", code)))
    return sections
