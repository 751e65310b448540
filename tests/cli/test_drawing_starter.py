"""`new --from`, and the regions, points and guesses behind it."""

from math import cos, log, pi, sin

import ezdxf
import pytest

import fieldsolver as fs
from fieldsolver.cli import starter
from fieldsolver.cli.catalogue import new
from fieldsolver.constants import EPS0
from fieldsolver.formats.name_guesses import Guess, guesses
from fieldsolver.formats.regions import arranged
from fieldsolver.geometry.measures import enclosed_area
from fieldsolver.notes import collecting_notes


def circles(path, *rows, units=4):
    drawing = ezdxf.new(units=units)
    for layer, x, radius in rows:
        drawing.modelspace().add_circle((x, 0), radius, {"layer": layer})
    drawing.saveas(path)
    return path


@pytest.fixture
def start(tmp_path, monkeypatch):
    """The section that is written for some circles, and what the command says. It draws no picture."""
    monkeypatch.setattr(starter, "save_picture", lambda *arguments: None)

    def section_and_notes(*rows, **options):
        with collecting_notes() as notes:
            new(source=circles(tmp_path / "a.dxf", *rows, **options), output=tmp_path / "a.toml")
        return fs.load(tmp_path / "a.toml"), " ".join(notes)

    return section_and_notes


def painted(section, area):
    """The area over pi of each conductor, and of each other material."""
    areas = {}
    for patch in section.layout().patches:
        name = patch.conductor or patch.medium.name
        areas[name] = areas.get(name, 0) + area(patch) / pi
    return areas


COAX = [("0", 0, radius) for radius in (1, 2.3, 2.6)]
TOUCHING_PAIR = [("0", x, radius) for x in (-1, 1) for radius in (0.5, 1)]


def test_a_coax_on_layer_0_solves_and_says_what_is_guessed(tmp_path):
    (tmp_path / "a-regions.png").write_text("mine")
    new(source=circles(tmp_path / "a.dxf", *COAX), output=tmp_path / "a.toml")
    result = fs.solve_line(fs.load(tmp_path / "a.toml"))
    assert result.static.C[0, 0] / EPS0 == pytest.approx(2 * pi / log(2.3), rel=1e-6)
    assert ["are guesses: copper" in warning for warning in result.warnings] == [True]
    assert (tmp_path / "a-regions.png").read_text() == "mine"
    assert (tmp_path / "a-regions-2.png").read_bytes().startswith(b"\x89PNG")


def test_a_jacketed_pair_on_layer_0(start, area):
    section, said = start(*TOUCHING_PAIR, *(("0", 0, radius) for radius in (2, 2.1, 3)))
    exact = {"wire_1": 0.25, "wire_2": 0.25, "screen": 0.41, "vacuum": 9 - 0.91}
    assert painted(section, area) == pytest.approx(exact)
    assert section.layout().ground == "screen"
    assert "'screen' as the ground" in said


def test_separate_parts_of_a_layer_are_conductors_and_touching_layers_one(start, area):
    wires = [("Cu wires", x, 0.5) for x in (-1, 1)]
    screen = [("foil", 0, 3), ("foil", 0, 3.1), ("drain", 2.5, 0.5)]
    section, said = start(*wires, *screen, ("PTFE", 0, 3), ("border", 0, 9))
    exact = {"Cu wires_1": 0.25, "Cu wires_2": 0.25, "foil": 0.61 + 0.25, "ptfe": 8.25}
    assert painted(section, area) == pytest.approx(exact)
    assert section.layout().ground == "foil"
    assert "'PTFE' is taken as ptfe" in said
    assert "'border' is taken for annotation" in said


@pytest.mark.parametrize("decimals", [3, 6])
def test_stray_lines_a_frame_and_rounded_strands_do_not_mislead(tmp_path, monkeypatch, decimals):
    monkeypatch.setattr(starter, "save_picture", lambda *arguments: None)
    drawing = ezdxf.readfile(circles(tmp_path / "a.dxf", ("0", 0, 0.2), *COAX[1:], ("Border", 0, 9)))
    for angle in (0.1 + k * pi / 3 for k in range(6)):
        drawing.modelspace().add_circle([round(0.4 * f(angle), decimals) for f in (cos, sin)], 0.2)
    drawing.modelspace().add_line((-3, 0), (3, 0))
    drawing.save()
    new(source=tmp_path / "a.dxf", output=tmp_path / "a.toml")
    exact = {"wire": 7 * 0.04, "screen": 2.6**2 - 2.3**2, "vacuum": 2.3**2 - 7 * 0.04}
    section = fs.load(tmp_path / "a.toml")
    areas = painted(section, lambda patch: 1e6 * sum(map(enclosed_area, patch.loops)))
    assert areas == pytest.approx(exact, rel=1e-3)
    # Seven strands have the capacitance of a round wire of 0.939 of their overall diameter.
    capacitance = fs.solve_line(section, tol=1e-3).static.C[0, 0]
    assert capacitance / EPS0 == pytest.approx(2 * pi / log(2.3 / (0.939 * 0.6)), rel=1e-2)


def test_lines_that_overshoot_are_kept_and_hidden_layers_are_not(tmp_path, monkeypatch, area):
    monkeypatch.setattr(starter, "save_picture", lambda *arguments: None)
    rows = [("shield", 0, 2), ("shield", 0, 3), ("old", 0, 1.9), ("older", 0, 1.8)]
    drawing = ezdxf.readfile(circles(tmp_path / "a.dxf", *rows))
    drawing.layers.add("old").freeze()
    drawing.layers.add("older").off()
    for at in (-1, 1):
        drawing.modelspace().add_line((-1.2, at), (1.2, at), {"layer": "core"})
        drawing.modelspace().add_line((at, -1.2), (at, 1.2), {"layer": "core"})
    drawing.save()
    with collecting_notes() as notes:
        new(source=tmp_path / "a.dxf", output=tmp_path / "a.toml")
    assert painted(fs.load(tmp_path / "a.toml"), area) == pytest.approx({"shield": 5, "core": 4 / pi})
    assert all(words in " ".join(notes) for words in ("'old' is frozen", "'older' is switched off"))


def test_points_are_in_the_sections_unit_where_the_drawings_is_none_of_ours(start, area):
    section, _ = start(*COAX, units=14)
    assert painted(section, area)["wire"] == pytest.approx(100**2)


def test_regions_are_listed_with_their_points_areas_and_layers(tmp_path):
    path = circles(tmp_path / "a.dxf", ("fill", 0, 2), ("core", 0.5, 1))
    fill, core = arranged(path.read_bytes(), ".dxf", frozenset([None])).regions
    assert (fill.layer, core.layers) == ("fill", ("core", "fill"))
    assert [fill.area, core.area] == pytest.approx([3 * pi, pi])
    assert abs(fill.point) < 2 and abs(fill.point - 0.5) > 1 > abs(core.point - 0.5)
    assert [len(fill.loops), fill.neighbours] == [2, {1}]


@pytest.mark.parametrize(
    ("keys", "outcome"),
    [
        ({"at": [0, 0]}, 1),
        ({"at": [["0.15 cm", 0], [0, 0], [0, 0.5]]}, 4),
        ({"at": [0, 0], "layer": "tube"}, 4),
        ({"at": [9, 0]}, r"no closed region holds \(9, 0\)"),
        ({"at": [0, 2]}, "lies on a line"),
        ({"at": [1, 2, 3]}, "is not two values"),
        ({"at": [], "layer": "tube"}, "picks nothing"),
        ({}, "picks nothing"),
    ],
)
def test_points_pick_regions(tmp_path, area, keys, outcome):
    path = circles(tmp_path / "a.dxf", ("core", 0, 1), ("tube", 0, 2), ("tube", 0, 3))
    shapes = [{"type": "drawing", "file": path, "material": "pvc", **keys}]
    if isinstance(outcome, str):
        with pytest.raises(fs.InputError, match=outcome):
            fs.Section(unit="mm", shapes=shapes)
    else:
        (patch,) = fs.Section(unit="mm", shapes=shapes).layout().patches
        assert area(patch) == pytest.approx(outcome * pi)


@pytest.mark.parametrize(
    ("names", "guess"),
    [
        (["wire_insulation"], Guess(False)),
        (["background"], None),
        (["wireless"], None),
        (["InnerWires2"], Guess(True)),
        (["ALUMINUM-FOIL"], Guess(True, "aluminium")),
        (["Brass"], Guess(True, "brass")),
        (["FR-4 core"], Guess(False, "fr4")),
        (["SiO2"], Guess(False, "silica")),
        (["silicon dioxide cladding"], Guess(False, "silica")),
        (["Si3N4_core"], Guess(False, "silicon_nitride")),
        (["Silicon Nitride"], Guess(False, "silicon_nitride")),
        (["LiNbO3 slab"], Guess(False, "lithium_niobate")),
        (["Si core"], Guess(False, "silicon")),
        (["PVC sheath"], Guess(False, "pvc")),
        (["PE conductor"], Guess(True)),
        (["sheath", "core"], Guess(True)),
        (["sheath", "braid"], Guess(False)),
        (["core", "cladding"], Guess(False)),
    ],
)
def test_names_count_by_whole_words(names, guess):
    assert guesses(names).get(names[0]) == guess
