"""The add-in's commands. Each imports its work when it runs, so that help is quick."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from xlcurve.cli import console

commands = typer.Typer()

Profile = Annotated[
    Path | None,
    Option(
        metavar="FOLDER",
        help="A Windows user profile folder (the one holding AppData). Default: yours.",
    ),
]


@commands.command()
def workbook(
    path: Annotated[Path, Argument(metavar="[PATH]", help="A file, or a folder.")] = Path(),
    values: Annotated[
        bool,
        Option("--values", help="Write CurveKriging-values.xlsx, which has no formulas or macros."),
    ] = False,
) -> None:
    """Write a fresh copy of the example workbook, CurveKriging.xlsm."""
    from xlcurve.documents.workbook import values_bytes, workbook_bytes
    from xlcurve.saving import save

    name = Path("CurveKriging-values.xlsx" if values else "CurveKriging.xlsm")
    target = path / name if path.is_dir() else path
    console.check_output(target, [name.suffix])
    save(target, values_bytes() if values else workbook_bytes())
    console.tell(f"Wrote {target}")


@commands.command()
def install(
    profile: Profile = None,
    deadline: Annotated[
        int | None,
        Option(metavar="SECONDS", help="How long a formula may take. Default: as before, or 120."),
    ] = None,
) -> None:
    """Install the Excel add-in for this user."""
    from xlcurve.excel.install import install

    console.write_lines(install(_example, profile, deadline))


@commands.command()
def uninstall(profile: Profile = None) -> None:
    """Remove what `install` wrote."""
    from xlcurve.excel.install import uninstall

    console.write_lines(uninstall(profile))


@commands.command()
def doctor(
    profile: Profile = None,
    no_excel: Annotated[bool, Option("--no-excel", help="Do not start Excel.")] = False,
) -> None:
    """Check the installation, and print the remedy for each fault."""
    from xlcurve.excel.doctor import doctor

    diagnosis = doctor(None if no_excel else _example, profile)
    console.write_lines(diagnosis.lines)
    raise typer.Exit(0 if diagnosis.healthy else 1)


@commands.command()
def wheels(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where to put them.")],
    python: Annotated[
        str | None, Option(metavar="3.N", help="The other PC's Python. Default: this one's.")
    ] = None,
) -> None:
    """Gather the wheels for a Windows PC with no internet."""
    from xlcurve.excel.wheels import gather

    console.write_lines(gather(folder, python))


def _example() -> bytes:
    """The example workbook. Building it loads numpy, without which `doctor` must still run."""
    from xlcurve.documents.workbook import workbook_bytes

    return workbook_bytes()
