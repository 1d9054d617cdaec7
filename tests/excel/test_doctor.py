"""The doctor on a pretend Windows: each known problem is found, and comes with its remedy."""

import contextlib
import dataclasses
import os
import signal
import sys
import zipfile
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from xlcurve.errors import XlcurveError
from xlcurve.excel import probe, windows
from xlcurve.excel.doctor import doctor, setup, trial
from xlcurve.excel.install import install, uninstall
from xlcurve.excel.packaging import RIBBON_PART, build_xlsx
from xlcurve.excel.probe import builds_curve, connects
from xlcurve.excel.profile import Profile, read_installed

EXCEL = r"HKEY_LOCAL_MACHINE\SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
DEFENDER = r"HKEY_LOCAL_MACHINE\SOFTWARE\Policies\Microsoft\Windows Defender"
RULES = DEFENDER + r"\Windows Defender Exploit Guard\ASR\Rules"
CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
TRUSTED = r"HKEY_CURRENT_USER\SOFTWARE\Microsoft\Office\16.0\Excel\Security\Trusted Locations"
POLICY = r"HKEY_CURRENT_USER\SOFTWARE\Policies\Microsoft\Office\16.0\Excel\Security"


class FakeExcel:
    """As much of xlwings' App and Book as the trial uses, over a sheet of two rows."""

    def __init__(self):
        self.rows = [[0.5, "label"], [0.25, None]]
        self.formula_result, self.macro_result, self.closed = 0.5, 0.25, False
        self.opened, self.addin_results = [], [0.8, True]
        self.api = SimpleNamespace(
            CalculateFull=lambda: self.put(0, self.formula_result),
            Workbooks=SimpleNamespace(Open=self.opened.append),
        )
        blank = SimpleNamespace(sheets=[SimpleNamespace(range=self.new_cell)], close=lambda: None)
        self.books = SimpleNamespace(open=lambda path: self, add=lambda: blank)
        cleared = SimpleNamespace(clear_contents=lambda: self.put(1, None))
        named = SimpleNamespace(refers_to_range=cleared)
        self.names = dict.fromkeys(trial.MONTE_CARLO_RESULTS, named)
        area = SimpleNamespace(api=SimpleNamespace(Value2=self.rows))
        self.sheets = {"Kriging": SimpleNamespace(range=lambda first, last: area)}

    def new_cell(self, at):
        return SimpleNamespace(api=SimpleNamespace(Value2=self.addin_results[at[0] - 1]))

    def put(self, row, value):
        self.rows[row][0] = value

    def macro(self, name):
        return {"RunMonteCarlo": lambda: self.put(1, self.macro_result)}[name]

    def close(self):
        self.closed = True


def example():
    def write(book):
        sheet = book.add_worksheet("Kriging")
        sheet.write_row(0, 0, [0.5, "label"])
        sheet.write(1, 0, 0.25)

    return build_xlsx(write)


@pytest.fixture
def pc(profile, tmp_path, monkeypatch):
    """A healthy Windows machine, with xlcurve installed."""
    registry = {(EXCEL, ""): r"C:\Program Files\Microsoft Office\root\Office16\EXCEL.EXE"}
    home, excel = Profile.at(profile), FakeExcel()
    monkeypatch.setattr(windows, "is_windows", lambda: True)
    monkeypatch.setattr(windows, "registry_value", lambda *key: registry.get(key))
    monkeypatch.setattr(windows, "own_excel", lambda: contextlib.nullcontext(excel))
    monkeypatch.setattr(probe, "connects", lambda python, dll: None)
    monkeypatch.setenv("LOCALAPPDATA", str(home.local))
    monkeypatch.setenv("APPDATA", str(home.appdata))
    monkeypatch.chdir(tmp_path)
    install(example)
    return SimpleNamespace(registry=registry, home=home, excel=excel, folder=tmp_path)


def assert_problem(topic, *words):
    """The doctor finds one problem, and its text and remedy hold `words`."""
    lines, healthy = doctor(example)
    (index,) = [i for i, line in enumerate(lines) if line.startswith("PROBLEM")]
    assert not healthy and lines[index].startswith(f"PROBLEM {topic}:")
    assert "Remedy: " in lines[index + 1]
    for word in words:
        assert word in lines[index] + lines[index + 1]


def record(pc, **changes):
    settings = dataclasses.replace(read_installed(pc.home.settings), **changes)
    pc.home.settings.write_bytes(settings.encode())


def test_a_healthy_machine_passes_the_trial_in_excel(pc):
    lines, healthy = doctor(example)
    assert healthy and pc.excel.closed and pc.excel.opened == [str(pc.home.addin)]
    assert [line.split(":")[0] for line in lines[-5:-2]] == [
        "ok      Add-in in Excel",
        "ok      Formulas in Excel",
        "ok      Monte Carlo button",
    ]
    assert "Formulas in Excel" not in str(doctor(None).lines)


def test_elsewhere_it_runs_python_and_says_what_works(monkeypatch):
    monkeypatch.setattr(windows, "is_windows", lambda: False)
    lines, healthy = doctor(example)
    assert healthy and "builds a curve" in lines[0] and "--out report.xlsx" in str(lines)


def test_nothing_installed(pc):
    pc.home.settings.unlink()
    assert_problem("Settings", "xlcurve install")
    assert not pc.excel.closed


def test_damaged_settings(pc):
    pc.home.settings.write_bytes(b"junk")
    assert_problem("Settings", "damaged", "xlcurve install")


def test_a_missing_addin(pc):
    pc.home.addin.unlink()
    assert_problem("Add-in", "xlcurve install")


def test_a_damaged_addin(pc):
    content = bytearray(pc.home.addin.read_bytes())
    start = content.index(RIBBON_PART.encode()) + len(RIBBON_PART)
    content[start : start + 20] = b"\xff" * 20
    pc.home.addin.write_bytes(content)
    assert_problem("Add-in", "damaged", "Move it", "xlcurve install")
    with pytest.raises(XlcurveError, match="damaged"):
        install(example)
    assert uninstall()[0].startswith("Kept")


def test_an_interpreter_that_has_gone(pc, monkeypatch):
    monkeypatch.setattr(probe, "builds_curve", builds_curve)
    record(pc, python=str(pc.folder / "python.exe"))
    assert_problem("Python", "missing", "xlcurve install")


@pytest.mark.parametrize(
    ("code", "said"), [("print('9.9')", "has xlcurve 9.9"), ("import win32gone", "win32gone")]
)
def test_an_interpreter_with_another_or_a_broken_package(pc, monkeypatch, code, said):
    monkeypatch.setattr(probe, "builds_curve", builds_curve)
    monkeypatch.setattr(probe, "_BUILD", code)
    assert_problem("Python", said, "xlcurve install")


def test_an_addin_of_another_version(pc, monkeypatch):
    monkeypatch.setattr(setup, "VERSION", "9.9")
    assert_problem("Settings", "9.9", "xlcurve install")


def test_a_dll_taken_by_antivirus(pc):
    (pc.folder / "xlwings64-0.37.8.dll").unlink()
    assert_problem("xlwings DLLs", "xlwings64", "antivirus")


def test_python_in_onedrive(pc, monkeypatch):
    monkeypatch.setenv("OneDriveCommercial", sys.prefix)
    assert_problem("OneDrive", "outside OneDrive")


@pytest.mark.parametrize(
    ("key", "value", "topic", "said"),
    [
        ((EXCEL, ""), r"C:\Program Files\WindowsApps\Excel\EXCEL.EXE", "Office", "office.com"),
        ((EXCEL, ""), None, "Office", "not installed"),
        ((RULES, CHILD_PROCESSES), "1", "Defender", "child processes"),
        (
            (DEFENDER + r"\Policy Manager", "ASRRules"),
            f"{CHILD_PROCESSES}=2|92E97FA1-2EDF-4476-BDD6-9DD0B4DDDC7B=1",
            "Defender",
            "Win32 API",
        ),
        ((TRUSTED, "AllLocationsDisabled"), "1", "Macros", "Trust Center"),
        ((POLICY, "DisableAllAddins"), "1", "Macros", "all add-ins"),
        ((POLICY, "RequireAddinSig"), "1", "Macros", "sign"),
    ],
)
def test_problems_in_the_registry(pc, key, value, topic, said):
    pc.registry[key] = value
    assert_problem(topic, said)


def test_excel_2013_has_macro_settings_of_its_own(pc):
    pc.registry[EXCEL, ""] = r"C:\Program Files\Microsoft Office\Office15\EXCEL.EXE"
    pc.registry[TRUSTED.replace("16.0", "15.0"), "AllLocationsDisabled"] = "1"
    assert_problem("Macros", "Trust Center")


def test_a_defender_rule_that_only_audits_is_no_problem(pc):
    pc.registry[RULES, CHILD_PROCESSES] = "2"
    assert doctor(example).healthy


def test_the_rule_of_signatures_is_named_at_install_and_met_by_a_signature(pc):
    pc.registry[POLICY, "NoTBPromptUnsignedAddin"] = "1"
    assert doctor(None).healthy
    pc.registry[POLICY, "RequireAddinSig"] = "1"
    assert_problem("Macros", "RequireAddinSig", "will not say")
    assert "Excel will not load it" in str(install(example))
    with zipfile.ZipFile(pc.home.addin, "a") as addin:
        addin.writestr("xl/vbaProjectSignatureV3.bin", b"signature")
    assert doctor(None).healthy
    assert "was signed" in str(install(example))


def test_a_python_that_the_dll_does_not_reach(pc, monkeypatch):
    monkeypatch.setattr(probe, "connects", connects)
    monkeypatch.setattr(probe, "_CONNECT", "raise SystemExit('hr = -2147024891')")
    assert_problem("Connection", "hr = -2147024891")
    assert not pc.excel.opened


def test_an_addin_that_excel_does_not_load(pc):
    pc.excel.addin_results[0] = -2146826259
    assert_problem("Add-in in Excel", "gives #NAME?")


def test_one_file_holds_the_findings_and_the_log_until_uninstall(pc):
    pc.home.log.parent.mkdir(parents=True)
    pc.home.log.write_text("The start failed.")
    lines, _ = doctor(None)
    report = pc.home.report.read_text(encoding="utf-8")
    assert str(pc.home.report) in lines[-1]
    assert lines[0] in report and "The start failed." in report and "xlwings 0.37.8" in report
    uninstall()
    assert not pc.home.log.parent.exists()


def test_a_downloaded_workbook(pc):
    (pc.folder / "book.xlsm").touch()
    (pc.folder / "book.xlsm:Zone.Identifier").write_bytes(b"[ZoneTransfer]\r\nZoneId=3\r\n")
    assert_problem("Downloaded workbooks", "book.xlsm", "Unblock")


def test_a_workbook_linked_to_an_addin_path(pc):
    with zipfile.ZipFile(pc.folder / "desk.xlsx", "w") as book:
        book.writestr("xl/externalLinks/_rels/externalLink1.xml.rels", r'"C:\a\xlcurve.xlam"')
    assert "desk.xlsx" in str(doctor(example).lines) and "Change Source" in str(
        doctor(example).lines
    )


@pytest.mark.parametrize("result", [0.5001, "#XLCURVE! Python stopped", -2146826259, None])
def test_a_formula_that_differs_in_excel(pc, result):
    pc.excel.formula_result = result
    lines, healthy = doctor(example)
    assert not healthy and f"Formulas in Excel: Kriging!A1 is {result!r}" in "".join(lines)


def test_a_button_that_writes_nothing(pc):
    pc.excel.macro_result = None
    assert_problem("Monte Carlo button", "Kriging!A2")


def test_an_excel_that_refuses(pc):
    error = Exception(-2147418111, "Call was rejected by callee.", None, None)
    error.hresult = error.args[0]
    pc.excel.macro = MagicMock(side_effect=error)
    assert_problem("Trial in Excel", "finish: Call was rejected by callee. (COM error 0x80010001)")
    assert pc.excel.closed


def test_only_our_own_excel_is_closed(monkeypatch):
    xlwings = MagicMock()
    monkeypatch.setitem(sys.modules, "xlwings", xlwings)
    with pytest.raises(KeyError), windows.own_excel() as app:
        raise KeyError
    xlwings.App.assert_called_once_with(visible=False, add_book=False)
    assert [call[0] for call in app.method_calls] == ["api.Quit"]


def test_a_process_that_python_leaves_behind_does_not_hold_up_the_check(monkeypatch):
    waits = "[sys.executable, '-c', 'import time; time.sleep(600)']"
    monkeypatch.setattr(probe, "_BUILD", f"import subprocess; print(subprocess.Popen({waits}).pid)")
    left_behind = builds_curve(sys.executable)
    assert left_behind.isdigit()
    os.kill(int(left_behind), signal.SIGTERM)
