import numpy as np
import pytest

from fieldsolver.geometry.arrangement import CurveTooSmall, Owner, arrange
from fieldsolver.geometry.crossings import nearest
from fieldsolver.geometry.curves import Arc, Bezier, Segment
from fieldsolver.geometry.faces import Faces
from fieldsolver.geometry.outlines import polygon, reverse
from fieldsolver.geometry.winding import encloses

SQUARE = polygon([0, 1, 1 + 1j, 1j])


@pytest.mark.parametrize(
    ("curves", "vertices", "pieces"),
    [
        ([Arc.circular(0, 1)], 1, 1),
        ([Segment(-1, 1), Segment(-1j, 1j)], 5, 4),
        ([Arc.circular(0, 1), Arc.circular(1, 1)], 2, 4),
        ([Arc.circular(0, 1), Arc.circular(2, 1)], 1, 2),
        ([Arc(0, 2, 0.5j), Arc.circular(0, 1)], 4, 8),
        ([Arc(0, 2, 1j), Arc.circular(0, 1)], 2, 4),
        ([Bezier((-1, 2j, 1), (1, 1, 1)), Segment(-1 + 0.5j, 1 + 0.5j)], 6, 6),
        ([*SQUARE, *(side.moved(1, 1) for side in SQUARE)], 6, 7),
    ],
)
@pytest.mark.parametrize("turn", [1, np.exp(0.7j)])
def test_curves_are_cut_where_they_cross_or_touch(curves, vertices, pieces, turn):
    found = arrange([curve.moved(turn, 0.1j) for curve in curves])
    assert (len(found.vertices), len(found.pieces)) == (vertices, pieces)
    for piece in found.pieces:
        assert piece.curve.at(piece.span) == pytest.approx(found.vertices[list(piece.ends)], abs=1e-9)


def test_projection_onto_a_spline_is_exact():
    spline = Bezier((0, 1 + 2j, 3 + 2j, 4), (1, 0.7, 1.5, 1))
    t = np.random.default_rng(0).uniform(0.01, 0.99, 50)
    assert nearest(spline, spline.at(t) + 0.02j * spline.velocity(t)) == pytest.approx(t, abs=1e-13)
    assert spline.part(0.2, 0.7).at(t) == pytest.approx(spline.at(0.2 + 0.5 * t), abs=1e-13)


@pytest.mark.parametrize("turn", [1, np.exp(0.7j), 1e3j])
def test_faces_between_curves_that_touch(turn):
    circles = [Arc.circular(0, 2), Arc.circular(1, 1), Arc.circular(-1, 1), Arc.circular(1.5, 0.5)]
    faces = Faces([curve.moved(turn, 5) for curve in [*circles, Segment(3, 4), Arc.circular(-1, 0.1)]])
    assert np.sort(faces.areas[1:]) / np.pi / abs(turn) ** 2 == pytest.approx([0.01, 0.25, 0.75, 0.99, 1, 1])


def test_a_shared_piece_is_kept_once_and_knows_its_curves():
    pieces = arrange([Segment(0, 2), Segment(3, 1)]).pieces
    forwards, backwards = Owner(0, same_way=True), Owner(1, same_way=False)
    assert [piece.owners for piece in pieces] == [
        [forwards],
        [forwards, backwards],
        [Owner(1, same_way=True)],
    ]


def test_a_tiny_gap_is_closed_and_reported():
    found = arrange([Segment(-1, 1), Segment(1e-8j, 1j)])
    assert (len(found.vertices), len(found.pieces)) == (4, 3)
    assert found.snap_error == pytest.approx(1e-8)


def test_a_curve_that_is_too_small_is_named():
    with pytest.raises(CurveTooSmall) as refusal:
        arrange([Segment(0, 1), Arc.circular(0.5j, 1e-10)])
    assert refusal.value.index == 1


def test_winding_numbers_find_a_ring_even_beside_its_arcs():
    halves = (Arc.circular(0, 1, 0, np.pi), Arc.circular(0, 1, np.pi, 2 * np.pi))
    radii = np.array([0.2, 0.5 - 1e-9, 0.5 + 1e-9, 1 - 1e-9, 1 + 1e-9, 3])
    inside = encloses((halves, reverse((Arc.circular(0, 0.5),))), radii * np.exp(0.4j))
    assert inside.tolist() == [False, False, True, True, False, False]


def test_many_curves_through_one_point_make_one_vertex_there():
    spokes = [Segment(0.3 - turn, 0.3 + turn) for turn in np.exp(1j * np.linspace(0, 3, 120))]
    assert len(arrange(spokes).vertices) == 2 * 120 + 1
