import subprocess
import sys
from unittest import mock

import pytest

from tests.cli import COMMAND, OIS_FILE, refusal, run, run_apart
from tests.support import ROOT
from xlcurve.cli import console, wildcards, workers
from xlcurve.version import VERSION


def test_version_and_help():
    assert run("--version") == (0, f"xlcurve {VERSION}\n", "")
    for command in ("build", "history", "backtest", "workbook", "install", "uninstall", "doctor"):
        assert command in run().out
        assert run(command, "--help").out.startswith(f"Usage: xlcurve {command}")


@pytest.mark.parametrize(
    "arguments", [["bild"], ["build"], ["build", "a", "b"], ["history", "a", "--jobs", "0"]]
)
def test_a_usage_error_is_one_line(arguments):
    assert "--help" in refusal(*arguments)


def test_help_loads_no_numerical_library():
    script = "import sys, xlcurve.cli as c; c.main(['-h']); sys.exit('numpy' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True)
    assert done.returncode == 0


@pytest.mark.parametrize(("command", "said"), [("doctor", "Remedy"), ("uninstall", "Nothing")])
def test_repairs_run_where_numpy_is_broken(tmp_path, command, said):
    script = "import sys; sys.modules['numpy'] = None; import xlcurve.cli as c; c.main()"
    arguments = [sys.executable, "-c", script, command, "--profile", tmp_path]
    done = subprocess.run(arguments, cwd=ROOT, capture_output=True)
    assert (done.returncode, done.stderr, said in done.stdout.decode()) == (0, b"", True)


def test_a_closed_pipe_is_quiet():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "build", OIS_FILE], cwd=ROOT, **pipes) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_console_that_lacks_a_character():
    status, _, err = run_apart("build", "金利.csv", PYTHONIOENCODING="ascii")
    assert (status, err.count("\n")) == (2, 1)
    assert "\\u91d1" in err


def test_text_stays_text_in_csv():
    assert console.as_csv([["=1+1", "@SUM(A1)", "-x", -1.5, None]]) == "'=1+1,'@SUM(A1),'-x,-1.5,\n"


def test_a_log_gets_progress_in_whole_lines(capsys, monkeypatch):
    monkeypatch.setattr(workers, "_LOG_SECONDS", 0)
    assert list(workers.run_all(int, abs, [-1, -2, 3], 1, 2)) == [1, 2, 3]
    assert capsys.readouterr() == ("", "2/3 curves\n3/3 curves\n")


def test_the_bar_is_finished_before_the_last_result_is_used(capsys, monkeypatch):
    monkeypatch.setattr(workers, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    results = workers.run_all(int, abs, [-1, -2, 3], 1, 2)
    assert [next(results) for _ in range(3)] == [1, 2, 3]
    err = capsys.readouterr().err
    assert "3/3" in err and err.endswith("\n")


def test_the_workbook_goes_to_a_file_or_a_folder(tmp_path):
    with mock.patch("xlcurve.documents.workbook.workbook_bytes", return_value=b"live"):
        for path in (tmp_path, tmp_path / "mine.xlsm"):
            assert run("workbook", path).status == 0
    written = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    assert written == {"CurveKriging.xlsm": b"live", "mine.xlsm": b"live"}
    assert ".xlsm" in refusal("workbook", tmp_path / "mine.xlsx")
    with mock.patch("xlcurve.documents.workbook.values_bytes", return_value=b"values"):
        assert run("workbook", tmp_path, "--values").status == 0
    assert (tmp_path / "CurveKriging-values.xlsx").read_bytes() == b"values"


def test_doctor_fails_on_a_profile_with_no_add_in(tmp_path):
    (tmp_path / "AppData").mkdir()
    status, out, _ = run("doctor", "--profile", tmp_path, "--no-excel")
    assert (status, "xlcurve install" in out) == (1, True)
    assert run("uninstall", "--profile", tmp_path).status == 0


def test_only_a_missing_input_with_a_star_or_a_question_mark_is_a_pattern(tmp_path):
    folder = tmp_path / "data [old]"
    folder.mkdir()
    (folder / "q1.csv").write_text("maturity,quote\n1,1%\n")
    assert "q[1].csv" in refusal("build", folder / "q[1].csv")
    assert run("build", folder / "q*.csv").column("df") == [pytest.approx(1 / 1.01)]
    (folder / "q[1].csv").write_text("maturity,quote\n1,2%\n")
    assert run("build", folder / "q[1].csv").column("df") == [pytest.approx(1 / 1.02)]
    assert "Name one file" in refusal("build", folder / "q*.csv")
    assert wildcards.all_files([str(folder / "*.csv")]) == sorted(map(str, folder.iterdir()))
