"""The long trial's runner, on families that fail on purpose."""

import os
import sys
import warnings

import numpy as np
import pytest

from fieldsolver.errors import SolveError
from fieldsolver.validation.case import SolverWarning
from fieldsolver.validation.checks import counted, exact
from trials import outcome, sections
from trials.family import family

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the workers are forked")
two_sections = family("line", "exact answer", sections=2)


@two_sections
def sound(random):
    warnings.warn("near a limit", SolverWarning, stacklevel=1)
    yield exact("C", "F/m", 1 + 1e-6 * random.uniform(0.1, 0.5), 1, 1e-6)


@two_sections
def understated(random):
    yield exact("C", "F/m", 1.1, 1, 1e-6)


@two_sections
def short_of_a_mode(random):
    yield counted("modes", 1, 2)


@two_sections
def refused(random):
    raise SolveError("no mesh")


@two_sections
def overflowing(random):
    yield exact("C", "F/m", np.exp(1e3), 1, np.inf)


@two_sections
def dying(random):
    os._exit(3)


@two_sections
def unchecked(random):
    return []


@two_sections
def endless(random):
    while True:
        pass


FAULTS = {
    sound: "",
    understated: outcome.UNDERSTATED,
    short_of_a_mode: outcome.WRONG_COUNT,
    refused: outcome.REFUSAL,
    overflowing: outcome.CRASH,
    dying: outcome.CRASH,
    unchecked: outcome.CRASH,
    endless: outcome.HANG,
}


@pytest.fixture
def run(monkeypatch, tmp_path):
    monkeypatch.setattr(sections, "all_families", lambda: {each.name: each for each in FAULTS})
    return lambda *words: sections.main([*words, "--resume", str(tmp_path / "kept"), "--patience", "0.3"])


def test_each_kind_of_fault_is_counted(run, tmp_path, capsys):
    assert run("--workers", "2") == 1
    found = outcome.read_outcomes(tmp_path / "kept")
    wanted = {(each.name, number, 1978): fault for each, fault in FAULTS.items() for number in (0, 1)}
    assert {ticket: each.fault for ticket, each in found.items()} == wanted
    assert "| all |  |  | 16 | 2 | 6 | 2 | 2 | 2 | 2 |" in capsys.readouterr().out
    assert 2 < found["sound", 0, 1978].margin < 10.1
    assert found["sound", 0, 1978].margin != found["sound", 1, 1978].margin


def test_a_run_resumes_past_a_cut_line_and_tries_only_faults_again(run, tmp_path):
    def lines():
        return (tmp_path / "kept").read_text().strip().splitlines()

    assert run("sound:0") == 0
    with (tmp_path / "kept").open("a") as file:
        file.write('\n{"ticket": ["sou')
    assert run("sound", "refused:1") == run("sound", "refused:1") == 1
    assert len(lines()) == 4
    run("sound", "refused:1", "--again")
    assert len(lines()) == 5
    assert "refused" in lines()[-1]
