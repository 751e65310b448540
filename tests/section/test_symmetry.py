import math

import numpy as np
import pytest

import fieldsolver as fs
from fieldsolver.geometry.curves import Arc, Bezier, Segment
from fieldsolver.geometry.measures import enclosed_area
from fieldsolver.materials.medium import Medium
from fieldsolver.section.layout import Patch
from fieldsolver.section.mirror_lines import MirrorLine, coincide

INF = math.inf


def wire(name, x, y=0, radius=0.3):
    return {"type": "circle", "center": [x, y], "radius": radius, "material": "copper", "conductor": name}


def block(name, x, y, material="pec"):
    return {"type": "rectangle", "x": x, "y": y, "material": material, "conductor": name}


def section(*shapes, **keys):
    return fs.Section(**{"unit": "mm", "shapes": shapes} | keys)


def mirrored(*shapes, **keys):
    return section(*shapes, **{"symmetry": {"x": 0}} | keys)


SCREEN = {"type": "ring", "inner_radius": 3, "outer_radius": 3.2, "material": "copper", "conductor": "screen"}


def test_half_a_masked_and_plated_pair_gives_the_whole_pair():
    """The mask bridges the gap, and so crosses the line."""
    coats = [
        {"type": "coat", "material": "pec", "thickness": 0.01, "on": ["a"]},
        {"type": "coat", "material": "ptfe", "thickness": 0.08},
    ]
    trace = block("a", [1.07, 1.3], [0.1, 0.135]) | {"wall_angle": 70}
    board = [block("plane", [1, INF], [-INF, 0]), block(None, [1, INF], [0, 0.1], "fr4")]
    half = section(*board, trace, *coats, ground="plane", symmetry={"x": 1})
    whole = section(
        *(shape | {"x": None} for shape in board),
        trace,
        trace | {"x": [0.7, 0.93], "conductor": "b"},
        coats[0] | {"on": ["a", "b"]},
        coats[1],
        ground="plane",
        circuits={"pair": ["a", "b"]},
    )
    found, expected = fs.solve_line(half, tol=1e-3), fs.solve_line(whole, tol=1e-3)
    assert list(found.conductors) == ["a", "a_x"] and not found.warnings
    np.testing.assert_allclose(found.static.C, expected.static.C, rtol=1e-3)
    for key in ("Z_odd", "Z_even"):
        assert getattr(found.circuits["pair"], key) == pytest.approx(
            getattr(expected.circuits["pair"], key), rel=1e-3
        )


@pytest.mark.parametrize("cut", ["electric", "magnetic"])
def test_the_wall_of_a_half_model_gives_one_mode_of_the_whole(cut):
    box = {"x": [-2, 0], "y": [0, 2], "left": "magnetic", "right": cut}
    half = {"ground": "box", "boundary": box}
    one = fs.solve_line(section(wire("a", -0.6, 0.8), **half), tol=1e-5)
    both = fs.solve_line(mirrored(wire("a", -0.6, 0.8), **half), tol=1e-5)
    mode = both.circuits["pair"].Z_odd if cut == "electric" else both.circuits["pair"].Z_even
    assert mode == pytest.approx(one.circuits["a"].Z0, rel=2e-5)


def test_a_quarter_of_a_coax_joins_up_into_the_coax():
    quarter = {"type": "sector", "angles": [90, 180], "material": "pec"}
    core = quarter | {"outer_radius": 1, "conductor": "core"}
    screen = quarter | {"inner_radius": 3, "outer_radius": 4, "conductor": "screen"}
    found = fs.solve_line(section(core, screen, symmetry={"x": 0, "y": 0}), tol=1e-5)
    assert found.static.C[0, 0] == pytest.approx(2 * math.pi * 8.8541878e-12 / math.log(3), rel=1e-5)


def test_a_quarter_of_a_quad_has_the_losses_of_the_whole_and_keeps_the_multipoles():
    places = {"a": (1, 0.8), "a_y": (1, -0.8), "a_x": (-1, 0.8), "a_xy": (-1, -0.8)}
    quarter = section(SCREEN, wire("a", 1, 0.8), symmetry={"x": 0, "y": 0}, circuits={"I": ["a", "a_xy"]})
    assert quarter.layout().circuits == {"I": (("a",), ("a_xy",)), "I_x": (("a_x",), ("a_y",))}
    whole = section(SCREEN, *(wire(name, *at) for name, at in places.items()))
    found, expected = (fs.solve_line(s, frequency=1e6, method="multipole") for s in (quarter, whole))
    assert found.conductors == expected.conductors
    np.testing.assert_allclose(found.R, expected.R, rtol=1e-8)
    np.testing.assert_allclose(found.C, expected.C, rtol=1e-8)


def test_who_joins_an_image_and_who_gets_a_new_name():
    stranded = wire("middle", 0, 2) | {"type": "wire", "strands": 7}
    layout = mirrored(
        *(stranded, block("half", [0, 1], [0, 1]), wire("earth", 5), wire("tied", 6), wire("idle", 7)),
        *(wire("a", 8), wire("b", 9), wire("sheath", 10)),
        symmetry={"x": 0, "shared": ["tied"]},
        ground="earth",
        floating=["idle"],
        circuits={"c": ["a", "b"]},
        bonding={"both_ends": ["sheath"]},
    ).layout()
    assert layout.conductors[:6] == ("middle", "half", "earth", "tied", "idle", "idle_x")
    assert sum(patch.conductor == "middle" for patch in layout.patches) == 7
    assert layout.floating == ("idle", "idle_x") and layout.bonding.both_ends == ("sheath", "sheath_x")
    assert layout.circuits["c_x"] == (("a_x",), ("b_x",))


def test_a_wire_may_return_through_its_image():
    found = fs.solve_line(mirrored(wire("a", 1), ground="a_x"))
    assert found.static.C[0, 0] == pytest.approx(math.pi * 8.8541878e-12 / math.acosh(1 / 0.3), rel=1e-6)


@pytest.mark.parametrize("axis", "xy")
def test_an_image_keeps_its_inside_on_the_left(axis):
    arc = Arc(1 + 1j, 2 + 1j, -0.5 + 1j, 0.3, 2.0)
    start, end = (complex(arc.at(t)) for t in (0, 1))
    loop = (arc, Bezier((end, -1j, 1 - 1j), (1, 0.7, 1)), Segment(1 - 1j, start))
    (image,) = MirrorLine(axis, 5).image(Patch("shape", Medium("air"), loops=(loop,))).loops
    assert enclosed_area(image) == pytest.approx(enclosed_area(loop)) and enclosed_area(loop) > 0
    point = complex(arc.at(0.25))
    assert image[2].at(0.75) == pytest.approx(
        10 - point.conjugate() if axis == "x" else 10j + point.conjugate()
    )


HELIX = {"type": "helix", "radius": 1, "pitch": 1, "material": "pec", "conductor": "h"}
TWISTED = {"type": "group", "lay_length": 20, "center": [3, 0], "shapes": [wire("a", 1), wire("b", -1)]}


@pytest.mark.parametrize(
    ("shapes", "keys", "message"),
    [
        ([wire("a", 0.1)], {}, r"shapes\[1\].*crosses the mirror line x = 0 mm"),
        ([block(None, [-1, INF], [0, 1], "fr4")], {}, "crosses the mirror line"),
        ([block("a", [-1, 1], [0, 1]) | {"angle": 30}], {}, "crosses the mirror line"),
        ([wire("a", 1), wire("b", -1)], {}, r"shapes\[2\].*other side .* from shapes\[1\]"),
        ([wire("a", 1), wire("a_x", 2)], {}, "'a_x' is the name of the image of 'a'"),
        ([TWISTED], {}, "twisted group"),
        ([HELIX], {}, "helix is not its own"),
        ([wire("a", 1)], {"symmetry": {}}, "no mirror line"),
        ([wire("a", 1)], {"symmetry": {"x": 0, "shared": ["aa"]}}, "Did you mean 'a'"),
        ([wire("a", 1)], {"boundary": {"x": [-1, 2], "y": [-1, 1]}}, "boundary.x.*not each other's images"),
        ([wire("a", 1)], {"boundary": {"x": [-2, 2], "y": [-1, 1], "left": "magnetic"}}, "not each other's"),
        ([wire("a", 1)], {"background": "m", "materials": {"m": {"eps_r": "9 + x"}}}, "'m' varies with x"),
    ],
)
def test_what_has_no_such_symmetry_is_refused(shapes, keys, message):
    with pytest.raises(fs.InputError, match=message):
        mirrored(*shapes, **keys)


def test_a_turned_crystal_warns_that_it_is_not_mirrored():
    def warnings(xy, yz):
        materials = {"m": {"eps_r": [[4, xy, 0], [xy, 5, yz], [0, yz, 4]]}}
        return "".join(mirrored(block(None, [0, 1], [0, 1], "m"), materials=materials).warnings)

    assert "keeps its entry xy" in warnings(0.5, 0)
    assert warnings(0, 0.5) == ""


@pytest.mark.parametrize("key", ["delta_n", "k", "germania"])
def test_a_graded_change_of_index_warns_that_it_is_not_mirrored(key):
    def warnings(coordinate, *shapes, **keys):
        materials = {"m": {"base": "silica", key: f"0.05 + 0.01 * {coordinate}"}}
        return "".join(mirrored(*shapes, materials=materials, **keys).warnings)

    core = block(None, [0, 1], [0, 1], "m")
    assert "varies with x, and a grading is not mirrored" in warnings("x", core)
    assert "varies with r" in warnings("r", wire("a", 2), background="m", symmetry={"x": 1})
    assert warnings("y", core) == warnings("r", core) == warnings("r", wire("a", 2), background="m") == ""


def test_a_mesh_is_not_mirrored(tmp_path):
    (tmp_path / "half.msh").write_text("")
    with pytest.raises(fs.InputError, match="cannot be mirrored"):
        mirrored(mesh={"file": tmp_path / "half.msh"})


@pytest.mark.parametrize("thickness", [1, 1.01])
def test_plating_that_grows_up_to_the_line_is_a_short(thickness):
    shapes = (
        block("a", [1, 2], [0, 1]),
        {"type": "coat", "material": "pec", "thickness": thickness, "on": "a"},
    )
    with pytest.raises(fs.InputError, match="shorts 'a' to its image"):
        mirrored(*shapes)
    assert mirrored(*shapes, symmetry={"x": 0, "shared": ["a"]}).layout().conductors == ("a",)


ROUND, SLOPED = {"corner_radius": 0.2}, {"wall_angle": 70}


def polygon(*points):
    return {"type": "polygon", "points": points, "material": "pec", "conductor": "a"} | ROUND


@pytest.mark.parametrize(
    ("cut", "lines", "whole"),
    [
        (block("a", [0, 2], [1, 2]) | SLOPED, "x", block("a", [-2, 2], [1, 2]) | SLOPED),
        (block("a", [-2, 0], [0, 1]) | ROUND, "xy", block("a", [-2, 2], [-1, 1]) | ROUND),
        (polygon([0, 0], [2, 0], [0, 2]), "x", polygon([-2, 0], [2, 0], [0, 2])),
        (
            block("a", [1, 5], [0, 1]) | ROUND | {"wall_angle": 45},
            "y",
            polygon([1, 0], [2, -1], [4, -1], [5, 0], [4, 1], [2, 1]),
        ),
    ],
)
def test_a_shape_that_is_cut_at_the_line_has_no_notch(cut, lines, whole):
    found = section(cut, symmetry=dict.fromkeys(lines, 0))
    (patch,), (meant,) = found.layout().patches, section(whole).layout().patches
    assert coincide(patch, meant) and not found.warnings


def test_a_notch_in_a_group_is_warned_of():
    group = {"type": "group", "center": [1, 0], "shapes": [block("a", [-1, 1], [0, 1]) | SLOPED]}
    assert "notch" in mirrored(group).warnings[0]
