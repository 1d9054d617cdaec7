"""Office files whose bytes depend only on their sources."""

import contextlib
import datetime as dt
import io
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import xlsxwriter

from xlcurve.excel.vba import ribbon_xml, vba_source

Writer = Callable[[Any], None]
"""Fills the XlsxWriter workbook that it is given."""

RIBBON_PART = "customUI/customUI14.xml"
# What zipfile raises for a file that is missing, damaged, encrypted or no archive.
_UNREADABLE = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)
_LARGEST_PART = 100_000
_VBA_PART = "xl/vbaProject.bin"
_BOOK_TYPE = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"
_ADDIN_TYPE = b"application/vnd.ms-excel.addin.macroEnabled.main+xml"
_RIBBON_RELATIONSHIP = (
    f'<Relationship Id="xlcurveRibbon" Target="{RIBBON_PART}" '
    'Type="http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"/>'
).encode()
_CREATED = dt.datetime(2000, 1, 1)
# Excel recalculates, on opening, a file whose calculation engine is older than its own.
_CURRENT_ENGINE = 191029


def build_xlsx(write: Writer) -> bytes:
    """A macro-free workbook, which recalculates when it is opened."""
    return zipped(_written(write))


def build_xlsm(write: Writer, modules: Mapping[str, str] | None = None) -> bytes:
    """A workbook that holds every formula's wrapper, and `modules` (name: VBA source) too.

    It opens on its cached values, so it can be read without Python or with macros blocked.
    """
    return zipped(_with_macros(write, modules or {}))


def build_xlam() -> bytes:
    """The add-in: every formula's wrapper, and the ribbon tab."""

    def write(book: Any) -> None:
        book.add_worksheet()
        book.set_properties({"title": "xlcurve", "comments": "Discount and credit curves"})

    modules = {name: vba_source(name) for name in ("XlcurveRibbon", "XlcurveLinks")}
    content = _with_macros(write, {**modules, "ThisWorkbook": vba_source("AddinWorkbook")})
    content["[Content_Types].xml"] = content["[Content_Types].xml"].replace(_BOOK_TYPE, _ADDIN_TYPE)
    end = b"</Relationships>"
    content["_rels/.rels"] = content["_rels/.rels"].replace(end, _RIBBON_RELATIONSHIP + end)
    content[RIBBON_PART] = ribbon_xml()
    return zipped(content)


def parts(package: bytes) -> dict[str, bytes]:
    """The files inside an Office file, which are equal even where two builds of zlib differ."""
    with zipfile.ZipFile(io.BytesIO(package)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def peek(path: Path, part: str) -> Iterator[bytes]:
    """The start of each file whose name holds `part` in an Office file, while it can be read."""
    with contextlib.suppress(*_UNREADABLE), zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if part in name:
                yield archive.open(name).read(_LARGEST_PART)


def _with_macros(write: Writer, modules: Mapping[str, str]) -> dict[str, bytes]:
    def write_with_project(book: Any) -> None:
        write(book)
        _name_for_vba(book)
        book.add_vba_project(io.BytesIO(_vba_project(len(book.worksheets()), modules)), True)
        book.set_calc_mode("auto", _CURRENT_ENGINE)
        book.calc_on_load = False

    return _written(write_with_project)


def _name_for_vba(book: Any) -> None:
    book.set_vba_name("ThisWorkbook")
    for number, sheet in enumerate(book.worksheets(), 1):
        sheet.set_vba_name(f"Sheet{number}")


def _vba_project(sheet_count: int, modules: Mapping[str, str]) -> bytes:
    """pyOpenVBA makes a project only inside a workbook, so it gets a blank one of equal sheets."""
    from pyopenvba import ExcelFile

    # This loads numpy, without which `doctor` and `uninstall` must still run.
    from xlcurve.excel.wrappers import shared_modules

    def write_blank(book: Any) -> None:
        for _ in range(sheet_count):
            book.add_worksheet()
        _name_for_vba(book)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "blank.xlsm")
        path.write_bytes(build_xlsx(write_blank))
        with ExcelFile(path) as host:
            project = host.add_vba_project()
            sources = {"ThisWorkbook": vba_source("ThisWorkbook"), **shared_modules(), **modules}
            host.set_module("ThisWorkbook", _crlf(sources.pop("ThisWorkbook")))
            for name, source in sources.items():
                project.add_module(name, _crlf(source))
            host.save()
        return parts(path.read_bytes())[_VBA_PART]


def _crlf(source: str) -> str:
    return "".join(f"{line}\r\n" for line in source.splitlines())


def _written(write: Writer) -> dict[str, bytes]:
    stream = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    book = xlsxwriter.Workbook(stream, options)
    write(book)
    book.set_properties({**book.doc_properties, "created": _CREATED})
    book.close()
    return parts(stream.getvalue())


def zipped(content: Mapping[str, bytes]) -> bytes:
    """An archive of these files, whose bytes depend on nothing else."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in content.items():
            entry = zipfile.ZipInfo(name)  # dated 1980
            entry.create_system = 0
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return stream.getvalue()
