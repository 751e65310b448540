"""Divide the interfaces into as few chords as the curves and their neighbours allow.

The division starts even. Then chords are halved until none breaks one of four rules:

1. Turning: its curve turns by no more than an arc of 60 degrees.
2. Fit: the bulge polynomial follows its curve to rounding.
3. Grading: it is not much longer than the local feature size nearby.
4. Clearance: its curve has room to bulge beside other chords.
"""

from __future__ import annotations

from math import ceil

import numpy as np

from fieldsolver.errors import SolveError
from fieldsolver.geometry.graphs import membership
from fieldsolver.geometry.neighbours import Neighbours
from fieldsolver.geometry.plane import cross, from_segment
from fieldsolver.mesh.blending import BULGE_NODES, BULGE_TERMS, fit_bulge
from fieldsolver.mesh.chords import ALL, Chords
from fieldsolver.mesh.mesh import NONE
from fieldsolver.mesh.painting import Painting

MOST_CHORDS = 400_000  # bounds the time and memory of meshing
TOO_CLOSE = "some outlines run too close together to be meshed. Part them, or make them meet."
_MOST_HALVINGS = 60  # by then a chord is below the rounding of its ends
_FRAME_CHORD = 1.5  # the longest on the frame, in half sizes of the section: the rings repeat its shape
_STEPS = 32  # of the polyline that measures an interface's length and turning
_STEP_FRACTIONS = np.linspace(0, 1, _STEPS + 1)
_QUARTERS = np.linspace(0, 1, 5)  # the polyline that stands for a chord's curve

_MOST_TURN = np.radians(60.1)  # just over 60, so that rounding leaves a circle six chords
_LEAST_TURNS = 1e-9  # keeps a straight interface from dividing by zero
_SAGITTA_SLACK = 1.05  # so that an arc of the full turn is not halved

_FIT_PROBES = np.array([-0.6, 0.0, 0.85])  # values of s that lie between BULGE_NODES
_FIT_ERROR = 1e-11  # of the chord's length: far below any tolerance of a solve
_COORDINATE_ERROR = 1e-14  # the rounding of a spline's points, which no halving mends

_NEIGHBOURHOOD = 1.3  # in a chord's lengths: the others whose middles are this near can limit it
_SIZE_JUMP = 2.1  # just over 2, so that halving a chord does not halve its neighbours
_GROWTH = 1.2  # of the allowed length, per distance from the feature that limits it
_CORNER_SIZE = 1.2  # of a corner's distance from another outline: its own triangles fit in that gap

# In sagittas, the gap that a curve needs to another.
_ROOM_TO_BULGE = 4  # on the side where it bulges into an element, whose Jacobian must stay positive
_ROOM_TO_PASS = 1.5  # elsewhere, where only the chords must not cross


def divide(painting: Painting, needed: np.ndarray, longest: np.ndarray) -> Chords:
    """For each region, `needed` says whether it will be solved on, and `longest` limits its chords."""
    chords = Chords(painting)
    limits = np.append(longest, np.inf)[chords.sides].min(axis=1)  # a side of NONE has no limit
    _divide_evenly(chords, np.where(chords.on_frame, np.minimum(limits, _FRAME_CHORD), limits))
    halve_until_fit(chords, needed)
    return chords


def halve_until_fit(chords: Chords, needed: np.ndarray) -> None:
    for _ in range(_MOST_HALVINGS):
        marked = _too_long(chords, needed)
        if not marked.any():
            return
        if len(chords) > MOST_CHORDS:
            break
        chords.halve(marked)
    raise SolveError(TOO_CLOSE)


def _divide_evenly(chords: Chords, longest: np.ndarray) -> None:
    """Even chords along each interface. All that meet at a cusp get one length, or its element would fold."""
    steps = np.diff(chords.from_anchor(ALL, _STEP_FRACTIONS), axis=1)
    lengths = np.abs(steps).sum(axis=1)
    # The polyline has one bend fewer than it has steps.
    turns = np.abs(np.angle(steps[:, 1:] * np.conj(steps[:, :-1]))).sum(axis=1) * _STEPS / (_STEPS - 1)
    even = np.minimum(lengths / np.maximum(turns / _MOST_TURN, _LEAST_TURNS), longest)
    if (lengths / even).sum() > MOST_CHORDS:
        raise SolveError(f"the outlines need more than {MOST_CHORDS} edges.")
    tips, is_straight = _lengths_at_cusps(chords, lengths, even), chords.is_straight
    travelled = np.zeros((len(steps), _STEPS + 1))
    np.cumsum(np.abs(steps), axis=1, out=travelled[:, 1:])
    cuts = []
    for row, (first, last) in enumerate(tips.tolist()):
        # A lone curved chord could share both ends with another, and leave no triangle between them.
        fewest = 1 if is_straight[row] or first or last else 2
        stops = _stops(lengths[row], even[row], first, last, fewest)
        cuts.append(np.interp(stops, travelled[row], _STEP_FRACTIONS))
    _cut_at(chords, cuts)


def _lengths_at_cusps(chords: Chords, lengths: np.ndarray, even: np.ndarray) -> np.ndarray:
    """The length (n, 2) of each interface's first and last chord, where it ends in a cusp; else 0."""
    at_cusp = chords.is_cusp[chords.ends]
    affordable = np.minimum(lengths / (1 + np.count_nonzero(at_cusp, axis=1)), even)
    shortest = np.full(len(chords.points), np.inf)
    np.minimum.at(shortest, chords.ends, affordable[:, None])
    return np.where(at_cusp, shortest[chords.ends], 0)


def _stops(length: float, even: float, first: float, last: float, fewest: int) -> np.ndarray:
    """The arc lengths at which to cut an interface: past its `first` tip, before its `last`, and evenly."""
    count = max(ceil((length - first - last) / even), fewest)
    stops = first + np.arange(count + 1) * ((length - last - first) / count)
    if first == 0:
        stops = stops[1:]
    return stops[:-1] if last == 0 else stops


def _cut_at(chords: Chords, cuts: list[np.ndarray]) -> None:
    """Cut each whole interface at its rising fractions.

    Cutting from the far end leaves each one's own row as the part still to be cut.
    """
    left_to_cut = np.ones(len(cuts))
    for rank in range(1, max(map(len, cuts)) + 1):
        rows = np.array([row for row, fractions in enumerate(cuts) if len(fractions) >= rank])
        fractions = np.array([cuts[row][-rank] for row in rows])
        chords.cut(rows, fractions / left_to_cut[rows])
        left_to_cut[rows] = fractions


def _too_long(chords: Chords, needed: np.ndarray) -> np.ndarray:
    """Whether each chord breaks one of the four rules."""
    start, end = chords.points[chords.ends.T]
    length, trace = np.abs(end - start), chords.at(ALL, _QUARTERS)
    sagitta = np.abs(cross((end - start) / length, trace.T - start)).max(axis=0)
    sagitta[chords.is_straight] = 0
    # An arc that turns by an angle a has a sagitta of length * tan(a / 4) / 2.
    marked = sagitta > length * np.tan(_MOST_TURN / 4) / 2 * _SAGITTA_SLACK
    marked[_badly_fitted(chords, length)] = True
    chord, other = _neighbour_pairs((start + end) / 2, length)
    other_ends, own_ends = chords.ends[other], chords.ends[chord]
    is_foreign = (other_ends != own_ends[:, :1]) & (other_ends != own_ends[:, 1:])
    marked[_badly_graded(chords, chord, other, is_foreign, length)] = True
    may_collide = is_foreign[:, 0] & is_foreign[:, 1] & _are_within_reach(chord, other, trace, sagitta)
    marked[_cramped(chords, chord[may_collide], other[may_collide], trace, sagitta, needed)] = True
    return marked


def _badly_fitted(chords: Chords, length: np.ndarray) -> np.ndarray:
    """The chords of splines that the bulge polynomial does not follow. On arcs, the turning rule suffices."""
    rows, s = np.flatnonzero(chords.is_spline), _FIT_PROBES
    if not len(rows):
        return rows
    bulge = fit_bulge(chords.offsets(rows, BULGE_NODES)) @ np.vander(s, BULGE_TERMS, increasing=True).T
    error = np.abs(bulge * (1 - s**2) - chords.offsets(rows, s)).max(axis=1)
    return rows[error > _FIT_ERROR * length[rows] + _COORDINATE_ERROR]


def _neighbour_pairs(middle: np.ndarray, length: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of chords of which one is in the other's neighbourhood, each pair in both orders."""
    chord, other = Neighbours(middle).within(middle, _NEIGHBOURHOOD * length)
    chord, other = chord[chord != other], other[chord != other]
    # The reverse of a pair has been found too if the other chord is longer.
    is_one_way = length[other] <= length[chord]
    return np.append(chord, other[is_one_way]), np.append(other, chord[is_one_way])


def _badly_graded(
    chords: Chords, chord: np.ndarray, other: np.ndarray, is_foreign: np.ndarray, length: np.ndarray
) -> np.ndarray:
    """The chords longer than _SIZE_JUMP * size + _GROWTH * distance, for an end of some other chord.

    The size at that end is the other's length, or less at a corner near another outline. `is_foreign`
    (pairs, 2) says which ends of the other are no ends of the chord.
    """
    other_ends = chords.ends[other]
    size = length[other, None].repeat(2, axis=1)

    def distance(pair: np.ndarray, which: np.ndarray) -> np.ndarray:
        start, end = chords.points[chords.ends[chord[pair]].T]
        return np.abs(from_segment(chords.points[other_ends[pair, which]], start, end))

    # A cusp looks alike at every scale: halving its tip to match the chords along its sides would not end.
    if len(chords.vertex_kinds.cusps):
        tips = np.where(chords.is_cusp[chords.ends], chords.ends, NONE)[chord]
        for origin in chords.interface_ends[other].T:
            size[(tips[:, 0] == origin) | (tips[:, 1] == origin)] = np.inf

    at_corner = is_foreign & membership(len(chords.points), chords.vertex_kinds.corners)[other_ends]
    corner_gap = np.full(len(chords.points), np.inf)
    np.minimum.at(corner_gap, other_ends[at_corner], distance(*at_corner.nonzero()))
    allowed = _SIZE_JUMP * np.minimum(size, _CORNER_SIZE * corner_gap[other_ends])
    pair, which = (length[chord, None] > allowed).nonzero()
    return chord[pair[length[chord[pair]] > allowed[pair, which] + _GROWTH * distance(pair, which)]]


def _are_within_reach(
    chord: np.ndarray, other: np.ndarray, trace: np.ndarray, sagitta: np.ndarray
) -> np.ndarray:
    """The pairs that `_cramped` need look at, by circles round the polylines that it measures."""
    middle = trace[:, len(_QUARTERS) // 2]
    radii = np.abs(trace - middle[:, None]).T
    reach = np.where(sagitta > 0, radii[1:-1].max(axis=0) + _ROOM_TO_BULGE * sagitta, -np.inf)
    return np.abs(middle[chord] - middle[other]) <= reach[chord] + radii.max(axis=0)[other]


def _cramped(
    chords: Chords,
    chord: np.ndarray,
    other: np.ndarray,
    trace: np.ndarray,
    sagitta: np.ndarray,
    needed: np.ndarray,
) -> np.ndarray:
    """The curved chords whose sagitta is too large for their gap to another, with which they share no end."""
    if not len(chord):
        return chord
    # From each step of the other's polyline to each inner point of the chord's.
    gaps = from_segment(trace[chord, 1:-1, None], trace[other, None, :-1], trace[other, None, 1:])
    gaps = gaps.reshape(len(chord), -1)
    gap = gaps[np.arange(len(chord)), np.abs(gaps).argmin(axis=1)]
    start, end = chords.points[chords.ends[chord].T]
    other_is_right = cross(end - start, gap) > 0
    bulges_right = cross(end - start, trace[chord, len(_QUARTERS) // 2] - start) < 0
    is_needed = np.append(needed, False)[chords.region_beside(chord, other_is_right)]
    room = np.where(is_needed & (other_is_right == bulges_right), _ROOM_TO_BULGE, _ROOM_TO_PASS)
    return chord[np.abs(gap) < sagitta[chord] * room]
