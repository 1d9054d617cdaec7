"""The command line. Results go to standard output, and everything else to standard error."""

import os
import sys
from collections.abc import Sequence

from xlcurve.cli import console
from xlcurve.errors import XlcurveError

__all__ = ["main"]

_BAD_INPUT = 2
_INTERRUPTED = 130
_BLAS_THREADS = (
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "OMP_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    # Threads only slow matrices this small. numpy reads these as it loads, here and in workers.
    os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))
    console.prepare()
    import typer

    from xlcurve.cli.app import app

    typed = [_at_home(each) for each in (sys.argv[1:] if arguments is None else arguments)]
    try:
        # Typer would take every argument for a pattern on Windows, even the name of an output.
        return app(typed, "xlcurve", standalone_mode=False, windows_expand_args=False) or 0
    except console.ReaderLeft:
        return 0
    except XlcurveError as error:
        problem = str(error)
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        command = context.command_path if context else "xlcurve"
        problem = f"{error.format_message().rstrip('.')}. See `{command} --help`."
        problem = problem.replace("?.", "?")
    except (KeyboardInterrupt, typer.Abort):
        return _INTERRUPTED
    except MemoryError:
        problem = "There is not enough memory. Use fewer quotes, dates, points or paths."
    console.tell(f"Error: {problem}")
    return _BAD_INPUT


def _at_home(argument: str) -> str:
    """Windows' shells leave ~ for the program to expand."""
    return os.path.expanduser(argument) if argument[:2] in ("~", "~/", "~\\") else argument
