"""The VBA that the workbook and the add-in share: written modules and generated wrappers."""

from xlcurve import limits
from xlcurve.excel.launch import PROTOCOL, SERVER_ARGUMENTS
from xlcurve.excel.vba import vba_source
from xlcurve.formulas.catalogue import FORMULAS, Formula
from xlcurve.version import VERSION

HELP_LENGTH = 255  # MacroOptions refuses a longer text.
_WRITTEN = ("XlcurveCalls", "XlcurveRanges", "XlcurveTransport", "XlcurveWizard")
_PAIRED = ("start", "end")  # With a single T, these give the result its shape.
_VBA_KEYWORDS = frozenset({"end", "date", "type"})


def shared_modules() -> dict[str, str]:
    """The standard modules that make every formula work in the file that holds them."""
    modules = {name: vba_source(name) for name in _WRITTEN}
    return {"XlcurveFormulas": _formulas_module(), "XlcurveFacts": _facts_module(), **modules}


def _formulas_module() -> str:
    header = "' Generated from the list of formulas in Python.\nOption Explicit\n"
    return "\n".join([header, *map(_wrapper, FORMULAS)])


def _wrapper(formula: Formula) -> str:
    names = [argument.name for argument in formula.arguments]
    variables = [f"{name}_" if name.lower() in _VBA_KEYWORDS else name for name in names]
    # All optional: for a missing one Python names it, where Excel would show a bare #VALUE!.
    parameters = ", ".join(f"Optional {variable} As Variant" for variable in variables)
    fixed_sizes = {"cell": "XLCURVE_ONE_CELL", "table": "XLCURVE_MANY_CELLS"}
    sized_by = fixed_sizes.get(formula.shaped_like) or names.index(formula.shaped_like)
    paired = [names.index(name) for name in _PAIRED if formula.shaped_like == "T" and name in names]
    return (
        f"Public Function {formula.name}({parameters}) As Variant\n"
        f'    {formula.name} = XlcurveCell("{formula.name}", '
        f"Array({', '.join(variables)}), {', '.join(map(str, [sized_by, *paired]))})\n"
        "End Function\n"
    )


def _facts_module() -> str:
    return "\n".join(
        [
            "' Generated from Python: constants, and the texts of the Function Wizard.",
            "Option Explicit",
            "Option Private Module",
            "",
            f"Public Const XLCURVE_VERSION As String = {_literal(VERSION)}",
            f"Public Const XLCURVE_PROTOCOL As Long = {PROTOCOL}",
            f"Public Const XLCURVE_CELL_LIMIT As Long = {limits.RESULT_CELLS}",
            f"Public Const XLCURVE_SERVER_ARGUMENTS As String = {_literal(SERVER_ARGUMENTS)}",
            "",
            "Public Sub DescribeFormulas()",
            *map(_description, FORMULAS),
            "End Sub",
            "",
        ]
    )


def _description(formula: Formula) -> str:
    texts = [
        ("Optional. " if argument.optional else "") + argument.help
        for argument in formula.arguments
    ]
    for text in (formula.summary, *texts):
        if len(text) > HELP_LENGTH:
            raise ValueError(f"A help text of {formula.name} is too long for Excel: {text}")
    listed = ", _\n        ".join(map(_literal, texts))
    return (
        f'    DescribeFormula "{formula.name}", {_literal(formula.summary)}, Array( _\n'
        f"        {listed})"
    )


def _literal(text: str) -> str:
    """A VBA expression for `text` in ASCII, which reads the same in every code page."""
    escaped = text.replace('"', '""')
    spelled = (c if " " <= c <= "~" else f'" & ChrW({ord(c)}) & "' for c in escaped)
    return f'"{"".join(spelled)}"'
