"""Running out of memory is reported as that, with a size and a mend."""

import sys

import numpy as np
import pytest

import fieldsolver as fs
from fieldsolver.cli.main import main
from fieldsolver.fem import linear, superlu


def allocate_too_much(*_, **__):
    np.empty(2**57)


@pytest.mark.parametrize(
    "problem",
    [
        RuntimeError("SUPERLU_MALLOC fails for buf in intCalloc() at line 173 in file memory.c"),
        SystemError("gstrf was called with invalid arguments"),
        MemoryError(),
    ],
)
def test_superlu_without_memory_is_not_singular_and_is_not_tried_again(monkeypatch, problem):
    calls = []

    def splu(*_, **__):
        calls.append(1)
        raise problem

    monkeypatch.setattr(superlu, "splu", splu)
    with pytest.raises(fs.SolveError, match=r"memory for [\d,]+ coupled equations.*looser") as caught:
        fs.solve_line(fs.load("coax"), 1e3, tol=1e-2, method="mesh")
    assert isinstance(caught.value, MemoryError) and len(calls) == 1


def test_a_solve_and_a_study_give_the_size(monkeypatch, tmp_path):
    monkeypatch.setattr(linear.StaticCondensation, "__init__", allocate_too_much)
    with pytest.raises(MemoryError, match=r"about [\d,]+ unknowns \(Unable to allocate 1.00 EiB"):
        fs.solve_line(fs.load("coax"), tol=1e-2, method="mesh")
    with pytest.raises(fs.SolveError, match="not enough memory.*fewer workers"):
        fs.sweep(
            fs.load("coax"),
            {"d": [1]},
            "static.circuits.core.Z0",
            method="mesh",
            workers=1,
            save=tmp_path / "points",
        )


def test_a_command_gives_the_size_wherever_memory_ends(monkeypatch, capsys):
    monkeypatch.setattr("json.dumps", allocate_too_much)
    monkeypatch.setattr(sys, "argv", ["fieldsolver", "line", "coax", "--tol", "1e-2", "--json"])
    with pytest.raises(SystemExit) as stop:
        main()
    message = capsys.readouterr().err
    assert stop.value.code == 1 and "not enough memory" in message and "1.00 EiB" in message
