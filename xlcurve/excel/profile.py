"""Where the add-in lives in a user's profile, and the settings file that records it."""

import configparser
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from pathlib import Path

from xlcurve.errors import XlcurveError

FORMAT = 1
DEADLINE_SECONDS = 120
LONGEST_DEADLINE = 86_400
_SECTION = "xlcurve"
_LARGEST = 100_000


@dataclass
class Profile:
    """The files of one user, in the folders that Windows calls %APPDATA% and %LOCALAPPDATA%.

    Attributes:
        addin: Excel loads, and trusts, whatever is in XLSTART: no registry entry is needed.
        failed_start: Why the server last failed to start, for the VBA to show.
        report: What `doctor` writes.
        folders: The folders that the files need, each after its parent.
    """

    appdata: Path
    local: Path

    def __post_init__(self) -> None:
        roaming, local = self.appdata / "xlcurve", self.local / "xlcurve"
        self.addin = self.appdata / "Microsoft" / "Excel" / "XLSTART" / "xlcurve.xlam"
        self.settings = roaming / "settings.ini"
        self.example = roaming / "CurveKriging.xlsm"
        self.log = local / "server.log"
        self.failed_start = local / "failed-start.ini"
        self.report = local / "doctor.txt"
        self.pywin32_cache = local / "gen_py"
        self.folders = [self.appdata.parent, *reversed(self.addin.parents[:4]), roaming]

    @classmethod
    def at(cls, folder: Path | None) -> "Profile":
        """The profile in `folder`, such as C:\\Users\\name, or else this user's."""
        if folder is None:
            appdata = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
            return cls(appdata, Path(os.environ.get("LOCALAPPDATA") or appdata.parent / "Local"))
        if not folder.is_dir():
            raise XlcurveError(f"There is no folder {folder}. Give a user's profile folder.")
        return cls(*(folder.absolute() / "AppData" / name for name in ("Roaming", "Local")))


@dataclass(frozen=True)
class Installed:
    """What `xlcurve install` recorded. The VBA reads `python`, `dll_folder` and `example`.

    Attributes:
        version: Of the package that wrote the add-in.
        python: The interpreter that Excel starts.
        dll_folder: Holds xlwings' two DLLs.
        example: The example workbook.
        example_sha256: The example as written, to tell whether the user has changed it.
        created_folders: The names, between commas, of the profile's folders that were made.
        deadline: The seconds that a call may take. Older files have none.
    """

    version: str
    python: str
    dll_folder: str
    example: str
    example_sha256: str
    created_folders: str
    deadline: int = DEADLINE_SECONDS

    def encode(self) -> bytes:
        return ini_bytes({"format": FORMAT, **asdict(self)})


def ini_bytes(entries: Mapping[str, object]) -> bytes:
    """UTF-16 with its mark, the one encoding in which Windows reads any letter from an .ini."""
    lines = [f"\ufeff[{_SECTION}]", *(f"{key}={value}" for key, value in entries.items())]
    return "".join(f"{line}\r\n" for line in lines).encode("utf-16-le", "replace")


class NewerSettings(XlcurveError):
    """The settings file is in a format that a later release brought."""


def read_installed(path: Path) -> Installed | None:
    """The settings in `path`, or None if there is no such file. Unknown keys are ignored."""
    parser = configparser.ConfigParser(interpolation=None)
    try:
        with path.open(encoding="utf-16") as file:
            parser.read_string(file.read(_LARGEST))
        section = parser[_SECTION]
        if int(section["format"]) <= FORMAT:
            deadline = section.getint("deadline", DEADLINE_SECONDS)
            if not 1 <= deadline <= LONGEST_DEADLINE:
                raise ValueError(deadline)
            names = [field.name for field in fields(Installed) if field.type is str]
            return Installed(**{name: section[name] for name in names}, deadline=deadline)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError, KeyError, configparser.Error):
        raise XlcurveError(f"{path} is damaged. Run: xlcurve install") from None
    raise NewerSettings(f"{path} is from a newer xlcurve. Upgrade xlcurve, or delete that file.")
