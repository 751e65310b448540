"""The fuzzer itself, and a few of its inputs for each reader."""

import math
import tomllib
import warnings

import pytest

import fieldsolver as fs
from fieldsolver.section.material_model import Material
from fieldsolver.section.model import SectionFile
from fieldsolver.section.shape_model import SHAPES

pytest.importorskip("resource")  # the fuzzer needs POSIX

from trials.fuzz import READERS, judge, sections, trees
from trials.fuzz.reader import Reader


@pytest.mark.parametrize("name", READERS)
def test_a_reader_only_reads_or_refuses(name, tmp_path):
    outcomes = [judge.judge(READERS[name], READERS[name].input(0, k), tmp_path) for k in range(36)]
    assert [outcome for outcome in outcomes if outcome.verdict == "fault"] == []
    assert {outcome.verdict for outcome in outcomes} == {"read", "refused"}
    assert READERS[name].input(0, 7) == READERS[name].input(0, 7) != READERS[name].input(1, 7)


def test_the_seeds_hold_every_key():
    seeds = [tomllib.loads(text) for group in sections.seed_groups() for text in group]
    tables = [owner for seed in seeds for owner, _ in trees.slots(seed) if isinstance(owner, dict)]
    assert {*SectionFile.model_fields, *Material.model_fields} <= {key for table in tables for key in table}
    assert set(SHAPES) <= {table.get("type") for table in tables}
    shape_keys = {key for table in tables if table.get("type") in SHAPES for key in table}
    assert {key for shape in SHAPES.values() for key in shape.model_fields} <= shape_keys


def refuse(message):
    raise fs.InputError(message)


@pytest.mark.parametrize(
    ("read", "kind"),
    [
        (lambda _: 1 / 0, "ZeroDivisionError"),
        (lambda _: [{"a": math.nan}], "not finite"),
        (lambda _: warnings.warn("overflow", RuntimeWarning, stacklevel=1), "RuntimeWarning"),
        (lambda _: refuse("it is wrong."), "message with no place"),
        (lambda _: refuse("a.txt: " + "word " * 200), "long message"),
        (lambda _: any(False for _ in iter(int, 1)), "hang"),
    ],
)
def test_each_kind_of_fault_is_seen(read, kind, tmp_path, monkeypatch):
    monkeypatch.setattr(judge, "MAX_SILENCE", 0.05 if kind == "hang" else 10)
    outcome = judge.judge(Reader("faulty", dict, read, places="a.txt: "), {"a.txt": b""}, tmp_path)
    assert outcome.verdict == "fault" and outcome.kind.startswith(kind)


def test_an_input_reads_nothing_outside_its_folder(tmp_path):
    (tmp_path / "film.csv").write_text("1.5,2\n")
    text = b'unit = "um"\nmaterials.film.file = "../film.csv"'
    assert "outside" in judge.judge(READERS["sections"], {"section.toml": text}, tmp_path / "in").detail
