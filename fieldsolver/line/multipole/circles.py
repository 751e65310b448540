"""A layout as circles that do not cross, each with what fills it; and perhaps one plane of metal."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fieldsolver.geometry.curves import Arc
from fieldsolver.geometry.graphs import membership
from fieldsolver.geometry.neighbours import Neighbours
from fieldsolver.mesh.conductors import hidden_conductor, short_circuit
from fieldsolver.methods import Unsuited
from fieldsolver.section.layout import Layout, Patch

OUTSIDE = -1  # stands for the background, as a circle's parent or as its patch
# Each in radii of the smaller circle.
_SAME = 1e-12
_TOUCHING = 1e-7  # a smaller gap is a contact, as for the mesher
_MOST_OVERLAP = 1e-5  # rounded coordinates make such an overlap; its area goes into the error
_ROUNDING = 4e-15  # of the coordinates


@dataclass(frozen=True, kw_only=True)
class Plane:
    """Unbounded metal. A point's (z - origin) / along has its height above the metal as imaginary part."""

    patch: Patch
    origin: complex
    along: complex
    thickness: float  # infinite for a half space

    def local(self, points: np.ndarray) -> np.ndarray:
        return (points - self.origin) / self.along

    def mirrored(self, points: np.ndarray) -> np.ndarray:
        return self.origin + self.along * self.local(points).conj()


@dataclass(frozen=True, eq=False, kw_only=True)
class Circles:
    """Those that part two different fillings, the largest first."""

    centers: np.ndarray
    radii: np.ndarray
    parents: np.ndarray  # the smallest circle round each
    fills: list[Patch]  # what is seen just inside each; the background comes last
    plane: Plane | None
    overlap: float  # the deepest that is taken for a contact, over the radius


class _Pairs(NamedTuple):
    larger: np.ndarray
    smaller: np.ndarray


class _Windings(NamedTuple):
    """For each circle."""

    patch: np.ndarray
    sign: np.ndarray  # 1 for its outline, -1 for a hole


class _Relations(NamedTuple):
    nested: _Pairs  # copies and selves included
    touching: _Pairs
    is_copy: np.ndarray  # whether each circle repeats an earlier one
    overlap: float


def find_circles(layout: Layout) -> Circles:
    """Refuses shorts and hidden conductors as the mesher does."""
    centers, radii, windings = _outlines(layout)
    nested, touching, is_copy, overlap = _relations(layout, centers, radii, windings)
    background = Patch(key="background", medium=layout.background)
    fills = [*(_painted(layout, windings, nested, background)), background]
    parents = np.full(len(radii), OUTSIDE)
    is_proper = ~is_copy[nested.larger] & (nested.larger < nested.smaller)
    np.maximum.at(parents, nested.smaller[is_proper], nested.larger[is_proper])

    number = np.full(len(radii) + 1, OUTSIDE)  # among the visible; an invisible one takes its parent's
    visible: list[int] = []
    for circle in np.flatnonzero(~is_copy).tolist():
        inside, outside = fills[circle], fills[parents[circle]]
        if (inside.conductor, inside.label, inside.medium) == (
            outside.conductor,
            outside.label,
            outside.medium,
        ):
            number[circle] = number[parents[circle]]
        else:
            number[circle] = len(visible)
            visible.append(circle)
    if not visible:
        raise Unsuited("it has no round wire")
    circles = Circles(
        centers=centers[visible],
        radii=radii[visible],
        parents=number[parents[visible]],
        fills=[*(fills[circle] for circle in visible), background],
        plane=_plane(layout, centers, radii),
        overlap=overlap,
    )
    is_visible = membership(len(radii), np.array(visible))
    are_visible = is_visible[touching.larger] & is_visible[touching.smaller]
    _check_conductors(layout, circles, _Pairs(*(number[ends[are_visible]] for ends in touching)))
    return circles


def _outlines(layout: Layout) -> tuple[np.ndarray, np.ndarray, _Windings]:
    """Centres and radii, the largest first."""
    arcs, owners = [], []
    for number, patch in enumerate(layout.patches):
        for first, *others in patch.loops:
            if others or not (isinstance(first, Arc) and first.is_circular and first.is_closed):
                raise Unsuited(f"{patch.key} is not round")
            arcs.append(first)
            owners.append(number)
        if patch.sheet:
            raise Unsuited(f"{patch.key} has no thickness")
    if not arcs:
        raise Unsuited("it has no round wire")
    radii = np.array([abs(arc.u) for arc in arcs])
    order = np.argsort(-radii, kind="stable")
    signs = np.sign([arc.last - arc.first for arc in arcs])
    windings = _Windings(np.array(owners)[order], signs[order])
    return np.array([arc.center for arc in arcs], dtype=complex)[order], radii[order], windings


def _relations(layout: Layout, centers: np.ndarray, radii: np.ndarray, windings: _Windings) -> _Relations:
    larger, smaller = Neighbours(centers).within(centers, 2 * radii * (1 + _TOUCHING))
    distance, big, small = np.abs(centers[larger] - centers[smaller]), radii[larger], radii[smaller]
    rounding = _ROUNDING * (np.abs(centers[larger]) + big)
    is_ordered, is_same = larger < smaller, distance + np.abs(big - small) <= _SAME * small + rounding
    inner_gap, outer_gap = big - small - distance, distance - big - small
    gap = np.where(is_ordered & ~is_same, (np.maximum(inner_gap, outer_gap) + rounding) / small, np.inf)
    crosses = gap < -_MOST_OVERLAP
    if crosses.any():
        ends = larger[crosses][0], smaller[crosses][0]
        first, second = (layout.patches[windings.patch[end]].key for end in ends)
        raise Unsuited(f"the outlines of {first} and {second} cross")
    is_nested, touches = is_same | (is_ordered & (inner_gap > outer_gap)), gap <= _TOUCHING
    return _Relations(
        nested=_Pairs(larger[is_nested], smaller[is_nested]),
        touching=_Pairs(larger[touches], smaller[touches]),
        is_copy=membership(len(radii), smaller[is_ordered & is_same]),
        overlap=float(-gap.min(initial=0)),
    )


def _painted(layout: Layout, windings: _Windings, nested: _Pairs, background: Patch) -> list[Patch]:
    """Just inside each circle, the last patch that winds round it."""
    count = len(windings.patch)
    keys, pair = np.unique(windings.patch[nested.larger] * count + nested.smaller, return_inverse=True)
    patch, circle = np.divmod(keys[np.bincount(pair, windings.sign[nested.larger]) > 0], count)
    last = np.full(count, OUTSIDE)
    np.maximum.at(last, circle, patch)
    patches = (*layout.patches, background)
    return [patches[number] for number in last.tolist()]


def _plane(layout: Layout, centers: np.ndarray, radii: np.ndarray) -> Plane | None:
    unbounded = [patch for patch in layout.patches if patch.bounds]
    if not unbounded:
        return None
    patch = unbounded[-1]
    if len(unbounded) > 1 or not patch.conductor:
        key = next((patch.key for patch in unbounded if not patch.conductor), patch.key)
        raise Unsuited(f"{key} is unbounded, and only one plane of metal may be")
    assert patch.bounds
    left, right, bottom, top = patch.bounds
    faces: list[tuple[complex, complex]] = []
    if np.isinf([left, right]).all():
        faces = [(complex(0, top), 1), (complex(0, bottom), -1)]
    elif np.isinf([bottom, top]).all():
        faces = [(complex(right, 0), -1j), (complex(left, 0), 1j)]
    for origin, along in faces:
        plane = Plane(patch=patch, origin=origin, along=along, thickness=min(right - left, top - bottom))
        if (
            np.isfinite(origin)
            and (plane.local(centers).imag >= radii * (1 - _SAME) - _ROUNDING * np.abs(centers)).all()
        ):
            return plane
    raise Unsuited(f"{patch.key} is no plane with all the wires on one side of it")


def _check_conductors(layout: Layout, circles: Circles, touching: _Pairs) -> None:
    fills, parents, plane = circles.fills, circles.parents.tolist(), circles.plane
    present = {fill.conductor for fill in fills} | ({plane.patch.conductor} if plane else set())
    if hidden := [name for name in layout.conductors if name not in present]:
        raise hidden_conductor(layout, hidden[0])

    def check(circle: int, others: list[Patch], direction: complex) -> None:
        """Both sides of a circle meet the `others` at one point of it."""
        metals = [fill for fill in (fills[circle], fills[parents[circle]], *others) if fill.conductor]
        if clashing := [fill for fill in metals if fill.conductor != metals[0].conductor]:
            first, second = sorted((metals[0], clashing[0]), key=layout.patches.index)
            point = circles.centers[circle] + circles.radii[circle] * direction / abs(direction)
            raise short_circuit(layout, first, second, complex(point))

    for circle in range(len(parents)):
        check(circle, [], 1)
    for larger, smaller in zip(touching.larger.tolist(), touching.smaller.tolist(), strict=True):
        sides = [fills[smaller], fills[parents[smaller]]]
        check(larger, sides, circles.centers[smaller] - circles.centers[larger])
    if plane:
        rests_on_it = plane.local(circles.centers).imag <= circles.radii * (1 + _TOUCHING)
        for circle in np.flatnonzero(rests_on_it).tolist():
            check(circle, [plane.patch], -1j * plane.along)
