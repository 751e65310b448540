import codecs
import csv
import json
import os
import signal
import subprocess
import sys
import time

import pytest

from fieldsolver.cli.main import main
from fieldsolver.cli.printing import showing_progress
from fieldsolver.output import writing
from fieldsolver.progress import report
from fieldsolver.tables import rounded

COAX = """unit = "mm"
[[shapes]]
type = "ring"
inner_radius = 3
outer_radius = 4
material = "copper"
conductor = "shield"
[[shapes]]
type = "circle"
radius = 1
material = "copper"
conductor = "{name}"
"""


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["fieldsolver", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_tables_name_the_matrices_the_reference_and_the_units(run):
    status, out, err = run("line", "star-quad", "--per", "km", "--set", "d=0.9")
    assert (status, err) == (0, "")
    for words in (
        "Maxwell capacitance matrix (nF/km)",
        "Partial capacitances",
        "Reference: sheath",
        "k1",
        "Peak",
    ):
        assert words in out


def test_json_has_the_promised_keys(run):
    line = json.loads(run("line", "star-quad", "--freq", "1kHz", "--tol", "1e-2", "--json")[1])
    assert {"conductors", "ground", "static", "points", "warnings"} <= line.keys()
    assert {"C", "C_partial", "L", "error", "circuits", "couplings", "quads"} <= line["static"].keys()
    point = line["points"][0]
    assert {"frequency", "R", "L", "G", "C", "error"} <= point.keys()
    assert {"R", "L", "G", "C", "alpha", "beta", "Z0"} <= point["circuits"]["I"].keys()
    assert list(point["couplings"]) == ["I/II", "I/phantom", "II/phantom"]
    assert (
        point["couplings"]["I/II"].keys() == {"c", "g", "m", "r"} and len(point["circuits"]["I"]["Z0"]) == 2
    )
    point = json.loads(run("modes", "wr90", "--wavelength", "30mm", "--json")[1])["points"][0]
    assert point["wavelength"] == pytest.approx(0.03)
    assert {"name", "n_eff", "beta", "alpha", "group_index", "error"} <= point["modes"][0].keys()
    modes = json.loads(run("cutoffs", "coax", "--count", "2", "--json")[1])["modes"]
    assert [(mode["name"], mode["cutoff"] > 0, mode["error"] > 0) for mode in modes] == [
        ("TEM", False, False),
        ("TE11", True, True),
    ]


def test_names_stay_text(run, tmp_path):
    (tmp_path / "a.toml").write_text(COAX.format(name="=[bold]жила[red]"), encoding="utf-8")
    status, out, _ = run("line", "a.toml", "--freq", "1kHz,2kHz", "--tol", "1e-2", "--csv", "a.csv")
    assert status == 0 and "=[bold]жила[red]" in out
    assert (tmp_path / "a.csv").read_bytes().startswith(codecs.BOM_UTF8)  # for Excel
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    assert [row[:2] for row in rows[1:]] == [["'=[bold]жила[red]", "1000.0"], ["'=[bold]жила[red]", "2000.0"]]


def test_new_copies_a_section_that_solves_and_overwrites_nothing(run, tmp_path):
    assert "star-quad" in run("list")[1] and "diameter" in run("list", "coax")[1]
    assert run("new", "coax")[0] == 0 and run("line", "coax.toml", "--tol", "1e-2")[0] == 0
    (tmp_path / "coax.toml").write_text("mine")
    assert run("new", "coax")[0] == 2 and (tmp_path / "coax.toml").read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["line", "star-qaud"], "star-quad"),
        (["line", "coax", "--set", "d"], "NAME=VALUE"),
        (["line", "coax", "--freq", "ten"], "ten"),
        (["line", "coax", "--tol", "nan"], "tol"),
        (["line", "coax", "--per", "league"], "per"),
        (["line", "coax", "--csv", "nowhere/a.csv"], "does not exist"),
        (["modes", "wr90"], "--freq"),
        (["list", "coaks"], "coax"),
    ],
)
def test_bad_input_is_status_two_and_one_message(run, arguments, words):
    status, out, err = run(*arguments)
    assert (status, out) == (2, "") and words in err and len(err.splitlines()) == 1


def test_solving_imports_nothing_that_draws_and_help_nothing_that_solves():
    script = (
        "import sys, fieldsolver.cli.main\n"
        "assert 'numpy' not in sys.modules\n"
        "import fieldsolver as fs\n"
        "fs.solve_line(fs.load('coax'), 1e3, tol=1e-2); fs.solve_modes(fs.load('wr90'), 1e10, tol=1e-2)\n"
        "assert not {'vtk', 'vtkmodules', 'pyvista', 'matplotlib'} & sys.modules.keys()"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize("hears_warnings", [True, False])
def test_a_closed_pipe_loses_no_warning_and_no_file(tmp_path, hears_warnings):
    reader, writer = os.pipe()
    os.close(reader)
    words = "line", "coax", "--freq", "90GHz", "--tol", "1e-2", "--csv", "out.csv"
    done = subprocess.run(
        [sys.executable, "-m", "fieldsolver", *words],
        cwd=tmp_path,
        stdout=writer,
        stderr=subprocess.PIPE if hears_warnings else writer,
    )
    os.close(writer)
    assert done.returncode == 0 and len((tmp_path / "out.csv").read_text("ascii").splitlines()) == 2
    assert not hears_warnings or done.stderr.splitlines()[-1].startswith(b"Warning:")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "a.txt").write_text("old")
    with pytest.raises(ZeroDivisionError), writing(path) as draft:
        draft.write_text("half")
        raise ZeroDivisionError
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a.txt", "old")]


@pytest.mark.parametrize(
    ("value", "doubt", "text"),
    [(12.34567, 3e-4, "12.346"), (1234.5, 30, "1200"), (-1e-9, 1e-3, "0"), (2.5e-7, 1e-10, "2.500e-07")],
)
def test_tables_show_the_digits_that_the_error_supports(value, doubt, text):
    assert rounded(value, doubt) == text


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_does_not_wait_for_compiled_code_and_leaves_no_draft(tmp_path):
    """The key derivation stands in for a factorisation that would run for an hour."""
    script = """
import hashlib, signal
from fieldsolver.cli.interrupt import prompt_interrupts
from fieldsolver.output import writing
signal.signal(signal.SIGINT, signal.default_int_handler)
with prompt_interrupts(), writing("out.csv") as draft:
    draft.write_text("half")
    print("ready", flush=True)
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)
"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, stdout=subprocess.PIPE) as child:
        try:
            assert child.stdout.readline().strip() == b"ready"
            time.sleep(0.3)
            child.send_signal(signal.SIGINT)
            assert child.wait(60) == 130
        finally:
            child.kill()
    assert list(tmp_path.iterdir()) == []


def test_a_small_line_loads_neither_the_tree_nor_f2py():
    script = (
        "import sys\n"
        "from fieldsolver.cli.main import main\n"
        "sys.argv[1:] = ['line', 'coax']\n"
        "try: main()\n"
        "except SystemExit as end: assert not end.code\n"
        "assert not {'scipy.spatial', 'scipy.special', 'numpy.f2py.f2py2e'} & sys.modules.keys()\n"
        "assert not {'fieldsolver.line.impedance', 'fieldsolver.fem.eigen'} & sys.modules.keys()\n"
        "import numpy.testing\n"
        "numpy.testing.assert_equal(1, 1)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_every_listed_name_stands_apart_from_its_title(run):
    names = {entry["name"] for entry in json.loads(run("list", "--json")[1])["sections"]}
    assert names <= set(run("list")[1].split())


def test_progress_on_a_terminal_needs_no_escape_code(monkeypatch, capsys):
    """The classic Windows console prints one as text."""
    monkeypatch.setattr("fieldsolver.cli.printing._QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with showing_progress():
        report("meshing")
    printed = capsys.readouterr().err
    assert "meshing" in printed and "\x1b" not in printed
