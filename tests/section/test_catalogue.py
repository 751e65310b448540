"""The shipped sections, the schema and the manual's examples."""

import json
import re
import tomllib
from itertools import combinations
from pathlib import Path

import pytest

from fieldsolver import Section, load
from fieldsolver.materials.builtin import BUILT_IN
from fieldsolver.section.files import catalogue
from fieldsolver.section.schema import json_schema

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("entry", catalogue(), ids=lambda entry: entry.name)
def test_every_section_loads_and_is_documented(entry):
    section = load(entry.name)
    assert section.name == entry.title
    assert [parameter.name for parameter in entry.parameters if parameter.comment] == list(section.parameters)
    assert f"| `{entry.name}` | {entry.description} |" in page("catalogue.md")
    assert f"`{' '.join(section.parameters)}`" in page("catalogue.md")


@pytest.mark.parametrize("name", ["star-quad", "screened-pair", "quad-cable-4x4", "mks-quad"])
@pytest.mark.parametrize("d", [0.9, 1.2])
def test_insulated_wires_fit_their_sheath_at_any_twist(name, d):
    section = load(name, d=d)
    turns = {group: 0.8 * index for index, group in enumerate(section.twists())}
    sheath, *others = section.layout(turns).patches
    coats = [(patch.center, abs(patch.loops[0][0].u)) for patch in others if not patch.conductor]
    assert max(abs(center) + radius for center, radius in coats) < abs(sheath.loops[1][0].u)
    assert min(abs(a - b) - r - s for (a, r), (b, s) in combinations(coats, 2)) > -1e-15


def test_suggested_working_points():
    assert load("wr90").suggested_frequency == 1e10
    assert load("step-fibre").suggested_frequency == pytest.approx(193.4145e12)
    assert load("coax").suggested_frequency is None


def test_published_schema_is_current():
    """To renew it, write json.dumps(json_schema(), indent=1) to the file."""
    assert json.loads(page("section.schema.json")) == json.loads(json.dumps(json_schema()))


def test_the_schema_describes_the_keys_of_a_material():
    assert "S/m" in json_schema()["$defs"]["Material"]["properties"]["sigma"]["description"]


def test_every_built_in_material_is_documented():
    assert [name for name in BUILT_IN if f"| `{name}`" not in page("materials.md")] == []


@pytest.mark.parametrize("name", ["section-files.md", "materials.md", "optical-materials.md", "catalogue.md"])
def test_examples_in_the_manual_run(name):
    examples = re.findall(r"```(toml|python)\n(.*?)```", page(name), re.DOTALL)
    assert examples
    for language, code in examples:
        if language == "python":
            exec(code, {})
        else:
            assert Section(**tomllib.loads(code)).layout().unit_length > 0
