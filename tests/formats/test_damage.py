"""Small cases of the faults that fuzzing has found in the readers."""

import struct

import pytest

import fieldsolver as fs
from fieldsolver.cli.shared import Shared
from fieldsolver.cli.study import named_values
from fieldsolver.formats.drawing import read_drawing
from fieldsolver.formats.msh import read_msh
from fieldsolver.formats.optical_constants import read_optical_constants
from fieldsolver.formats.regions import arranged
from fieldsolver.study.scatter import parse_scatter
from fieldsolver.study.values import axis

pytestmark = pytest.mark.filterwarnings("error")


def dxf(entities):
    return "\n".join(f"0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF".split()).encode()


def regions(content, suffix):
    return arranged(content, suffix, frozenset([None])).regions


def svg(body):
    return f"<svg>{body}</svg>".encode()


@pytest.mark.parametrize("word", ["w" * 5000, "\x1b[2J"], ids=["endless", "escape"])
@pytest.mark.parametrize(
    "read",
    [
        lambda word: Shared(settings=[word]).open_section("coax"),
        lambda word: named_values([word], "--vary", "d=1"),
        lambda word: fs.Section(unit="mm", parameters={word: 1, "a": "b"}),
        lambda word: fs.Section(unit="mm", mesh={"file": word}),
    ],
)
def test_a_message_stays_short_and_printable(read, word):
    with pytest.raises(fs.InputError) as refusal:
        read(word)
    assert len(str(refusal.value)) < 300 and str(refusal.value).isprintable()


@pytest.mark.parametrize(
    "text",
    [
        "wl (um),n\n4e-301,3.5\n9e-301,3.4\n",
        "DATA:\n- type: formula 1\n  wavelength_range: 0.5 5e-324\n  coefficients: 1\n",
    ],
)
def test_a_wavelength_beyond_any_light_is_refused(text):
    with pytest.raises(fs.InputError, match="wavelength"):
        read_optical_constants(text)


def test_thousands_of_nanometres_are_doubted():
    (doubt,) = read_optical_constants('wavelength (nm),n\n950,1.5\n"1,550",1.4\n').doubts
    assert "1.55 nm" in doubt and "1550 nm" in doubt
    assert not read_optical_constants("wavelength (nm),n\n1.24,1\n13.5,0.99\n").doubts
    assert not read_optical_constants("wavelength (um),n\n1.550,1.4\n").doubts


def test_a_vast_count_in_a_binary_mesh_is_refused():
    head = b"$MeshFormat\n2.2 1 8\n" + struct.pack("<i", 1) + b"\n$EndMeshFormat\n"
    with pytest.raises(fs.InputError, match="damaged"):
        read_msh(head + b"$Nodes\n%d\n\n$EndNodes\n" % 10**30)


def test_a_dot_on_another_layer_is_passed_over():
    drawing = dxf("0 CIRCLE 8 a 40 1 0 LINE 8 a 10 2 20 0 11 3 21 0 0 LINE 8 b 0 CIRCLE 8 b 40 5")
    assert len(arranged(drawing, ".dxf", frozenset("a")).solids("a")) == 1


def test_piled_copies_are_welded_once():
    pile = svg('<path d="M0 0C1 0 2 1 2 2C1 3 0 1 0 0"/>' * 600)
    assert len(regions(pile, ".svg")) == 1


def test_a_fill_that_covers_nothing_is_refused():
    drawing = svg('<path d="M0 0H1V1Z M0 0H1V1Z" fill-rule="evenodd"/>')
    with pytest.raises(fs.InputError, match="no closed outline"):
        regions(drawing, ".svg")
    with pytest.raises(fs.InputError, match="no closed outline"):
        arranged(drawing, ".svg", frozenset([None])).picked(None, [5j])


def test_crossings_that_cannot_be_told_make_no_region_of_negative_area():
    sliver = '<path d="M2 0A2 2 0 0 1 -2 0a2 1 0 1 1 4 0Z" transform="matrix(1 0 360 1 0 0)"/>'
    with pytest.raises(fs.InputError, match="crossings cannot be told"):
        regions(
            svg(f'<circle r="1"/><ellipse rx="3" ry="1.5" transform="rotate(30 .5 0) skewY(10)"/>{sliver}'),
            ".svg",
        )


def test_a_step_file_with_nan_never_reaches_opencascade():
    text = b"ISO-10303-21;DATA;#1=CARTESIAN_POINT('',(2.,NAN,0.));ENDSEC;END-ISO-10303-21;"
    with pytest.raises(fs.InputError, match="NAN stands where a number is due"):
        read_drawing(text, ".step")


def test_gauge_zero_may_stand_beside_a_bare_number():
    assert axis(fs.load("coax"), "0 AWG, 9", "d") == pytest.approx([8.251, 9], abs=5e-4)


@pytest.mark.parametrize(
    "read",
    [
        lambda coax: axis(coax, "-1.7e308:1.7e308:3", "d"),
        lambda coax: parse_scatter(coax.with_parameters(eps_r=1e6), "eps_r", "1e308%"),
    ],
)
def test_a_study_refuses_values_that_would_overflow(read):
    with pytest.raises(fs.InputError, match="too large"):
        read(fs.load("coax"))


def test_a_fit_point_that_all_but_repeats_counts_once():
    def spline(extra):
        return dxf(f"0 SPLINE 70 9 71 3 11 2 21 0 11 0 21 1 {extra} 11 -2 21 0 11 0 21 -1")

    assert read_drawing(spline("11 1e-10 21 1"), ".dxf") == read_drawing(spline(""), ".dxf")


def test_a_count_that_would_overflow_is_refused():
    with pytest.raises(fs.InputError, match="wires_per_carrier: .* over the limit"):
        fs.load("rg58-braid", wires=1.7e308)
