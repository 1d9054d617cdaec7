"""The page of formulas, from their catalogue."""

from typing import Any

from xlcurve.documents.reference.markdown import GENERATED, table
from xlcurve.formulas.catalogue import FORMULAS, Formula

_SHOWN_ROWS, _SHOWN_COLUMNS = 8, 10
_INTRODUCTION = f"""\
# Formulas

{GENERATED}

Each formula is also a Python function of the same name in `xlcurve.formulas`.
[Inputs](inputs.md) describes quote tables, and [Settings](settings.md) the settings.
Start with [`CURVE`](#curve), which every `CURVE_` formula reads. The `KRIGE_` formulas,
`OIS_BOUNDS`, `CDS_BOUNDS` and `VASICEK_YIELD` are the papers' methods in one step.

- `[x]` is optional, and a blank cell counts as left out.
- Rates are decimals, as a cell formatted as % holds them. Text such as `4.25%` or `58bp` carries
  its unit. Results are always decimals.
- A result with several cells spills. In Excel 2019 and older, select the cells first and enter the
  formula with Ctrl+Shift+Enter.
- A failure has a message that starts `#XLCURVE!` and gives the cause and the remedy. It comes with
  `#N/A`, so that a `SUM` cannot read it as 0: see
  [Troubleshooting](troubleshooting.md#a-formula-fails). `CURVE_ERROR(cell)`, which exists only in
  Excel, gives a cell's message.
- The same inputs give the same result: sampling is seeded, and nothing reads the clock.

The examples write ranges as array constants, so they can be pasted into a cell of an
English-language Excel. Their results are rounded.
"""


def formulas_page() -> str:
    index = table(
        ["Formula", "Gives"], [[f"[`{f.name}`](#{f.name.lower()})", f.summary] for f in FORMULAS]
    )
    return "\n".join([_INTRODUCTION, index, *map(_section, FORMULAS)])


def signature(formula: Formula) -> str:
    """A formula with its arguments, the optional ones in brackets."""
    names = [f"[{each.name}]" if each.optional else each.name for each in formula.arguments]
    return f"{formula.name}({', '.join(names)})"


def _section(formula: Formula) -> str:
    arguments = [[f"`{each.name}`", each.help] for each in formula.arguments]
    result = formula.example.run()
    shown = [[_shown(cell) for cell in row[:_SHOWN_COLUMNS]] for row in result[:_SHOWN_ROWS]]
    cut = len(result) > _SHOWN_ROWS or len(result[0]) > _SHOWN_COLUMNS
    return "\n".join(
        [
            f"## {formula.name}\n",
            f"`{signature(formula)}`\n",
            f"{formula.summary}\n",
            table(["Argument", "Meaning"], arguments),
            f"Result: {formula.result}\n",
            f"```\n{formula.example.text()}\n```\n",
            *(["The result begins:\n"] if cut else []),
            table([chr(ord("A") + column) for column in range(len(shown[0]))], shown),
        ]
    )


def _shown(cell: Any) -> str:
    if isinstance(cell, str):
        return cell if len(cell) <= 60 else f"{cell[:30]}..."
    # Few enough digits to be the same on every machine.
    return f"{float(f'{round(cell, 6):.5g}') + 0.0:.12g}"
