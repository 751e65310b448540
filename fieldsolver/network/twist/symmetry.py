"""Symmetry: the least turn of a twisted group that only exchanges its wires, and the turns and
mirrorings of the whole section that only exchange its groups."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fieldsolver.network.twist.spans import TOUCHING, curves_of, is_circle
from fieldsolver.section.assembly import Twist
from fieldsolver.section.layout import Layout, Patch
from fieldsolver.section.section import Section

_MOST_FOLDS = 12  # a higher symmetry is found as one of its divisors, or not at all, which only costs angles
_MOMENT_POINTS = 12  # on a curve: enough for its moments up to the third
_SAME_PLACE = 1e-9  # of an outline's size: a smaller gap is the rounding of the turn

_Moves = set[tuple[str | None, str | None]]  # a patch's conductor, and that of the patch that it lands on


class Symmetry(NamedTuple):
    folds: int  # a turn by 2 pi/folds maps the group on to itself,
    successor: tuple[int, ...]  # and brings each wire to the place of this one


class Exchange(NamedTuple):
    """A turn or a mirroring of the whole section brings each group, and each wire, to the place of these."""

    groups: np.ndarray
    wires: np.ndarray
    sense: int  # -1 for a mirroring, which reverses every angle

    @classmethod
    def identity(cls, groups: int, wires: int) -> Exchange:
        return cls(np.arange(groups), np.arange(wires), 1)

    def then(self, other: Exchange) -> Exchange:
        return Exchange(other.groups[self.groups], other.wires[self.wires], self.sense * other.sense)


def no_symmetry(wires: Sequence[str]) -> Symmetry:
    return Symmetry(folds=1, successor=tuple(range(len(wires))))


def find_symmetry(section: Section, twist: Twist, wires: Sequence[str]) -> Symmetry:
    """The one with the most folds."""
    patches = section.layout().patches
    own, others = patches[twist.first : twist.last], patches[: twist.first] + patches[twist.last :]
    if any(patch.medium.is_graded for patch in own) or _painting_order_matters(own):
        return no_symmetry(wires)
    fixed = ({patch.conductor for patch in own} - set(wires)) | {None, *(patch.conductor for patch in others)}
    fixed |= set(section.layout().bonding.names)
    moments = [_moments(patch) for patch in own]
    for folds in range(_MOST_FOLDS, 1, -1):
        turned = section.layout({twist.name: math.tau / folds}).patches[twist.first : twist.last]
        moves = _landings(turned, [_moments(patch) for patch in turned], own, moments)
        if moves is not None and _is_permutation(moves, fixed):
            lands_on = dict(moves)
            successor = tuple(wires.index(lands_on.get(name) or name) for name in wires)
            return Symmetry(folds=folds, successor=successor)
    return no_symmetry(wires)


def find_exchanges(layout: Layout, twists: Sequence[Twist], wires: Sequence[str]) -> list[Exchange]:
    """For groups that lie side by side; the identity first. Each gives one more sample for each solve."""
    found = [Exchange.identity(len(twists), len(wires))]
    if len(twists) < 2 or not _looks_alike_all_round(layout):
        return found
    centers = np.array([twist.center for twist in twists])
    for folds in range(min(len(twists), _MOST_FOLDS), 1, -1):
        if turn := _exchange(layout, twists, wires, np.exp(1j * math.tau / folds), sense=1):
            for _ in range(folds - 1):
                found.append(found[-1].then(turn))
            break
    arm = max(centers - centers.mean(), key=abs)  # the mirror is tried along this
    if arm and (mirror := _exchange(layout, twists, wires, arm / arm.conjugate(), sense=-1)):
        found += [exchange.then(mirror) for exchange in found]
    return found


def _looks_alike_all_round(layout: Layout) -> bool:
    """Whether nothing but the outlines tells one direction, or one conductor, from another."""
    media = [layout.background, *(patch.medium for patch in layout.patches)]
    return not (
        any(
            medium.is_graded or medium.face_roughness or medium.eps_r[0] != medium.eps_r[1]
            for medium in media
        )
        or any(patch.bounds for patch in layout.patches)
        or layout.walls
        or layout.bonding.names
        or layout.transposed
    )


def _exchange(
    layout: Layout, twists: Sequence[Twist], wires: Sequence[str], turn: complex, *, sense: int
) -> Exchange | None:
    """That of z -> turn z about the groups' centroid, or with the conjugate of z if `sense` is -1.

    None unless each group lands on a group, and what is in no group on itself.
    """
    patches, centers = layout.patches, np.array([twist.center for twist in twists])
    origin = np.array([centers.mean(), 0, 0, 0])

    def moved(moments: np.ndarray) -> np.ndarray:
        offsets = moments - origin
        return origin + (offsets if sense > 0 else offsets.conj()) * np.array([turn, 1, turn**2, turn**3])

    gaps = np.abs(moved(np.outer(centers, [1, 0, 0, 0]))[:, :1] - centers)
    groups = gaps.argmin(axis=1)
    if gaps.min(axis=1).max() > _SAME_PLACE * gaps.max() or len(set(groups)) < len(groups):
        return None
    parts = [patches[twist.first : twist.last] for twist in twists]
    outside = [patch for k, patch in enumerate(patches) if not any(t.first <= k < t.last for t in twists)]
    moves: _Moves = set()
    for part, target in [*zip(parts, (parts[group] for group in groups), strict=True), (outside, outside)]:
        landings = _landings(
            part, [moved(_moments(patch)) for patch in part], target, list(map(_moments, target))
        )
        if landings is None or len(part) != len(target):
            return None
        moves |= landings
    if not _is_permutation(moves, {None, *layout.conductors} - set(wires)) or _painting_order_matters(
        patches
    ):
        return None
    lands_on = dict(moves)
    return Exchange(groups, np.array([wires.index(lands_on.get(name) or name) for name in wires]), sense)


def _landings(
    turned: Sequence[Patch],
    turned_moments: Sequence[np.ndarray],
    own: Sequence[Patch],
    own_moments: Sequence[np.ndarray],
) -> _Moves | None:
    """None unless each turned patch lands on a patch of the same outline and medium."""
    moves: _Moves = set()
    for patch, moments in zip(turned, turned_moments, strict=True):
        twins = [
            twin
            for twin, twin_moments in zip(own, own_moments, strict=True)
            if twin.medium == patch.medium and _coincide(moments, twin_moments)
        ]
        if not twins:
            return None
        moves.add((patch.conductor, twins[0].conductor))
    return moves


def _is_permutation(moves: _Moves, fixed: set[str | None]) -> bool:
    """Whether conductors land on conductors one to one, and each `fixed` one on itself."""
    lands_on = dict(moves)
    is_one_to_one = len(moves) == len(lands_on) == len(set(lands_on.values()))
    return is_one_to_one and all(lands_on.get(name, name) == name for name in fixed)


def _moments(patch: Patch) -> np.ndarray:
    """Each curve's centroid, size, and second and third complex moments, all as lengths: (curve, 4).

    They tell outlines apart, wherever each begins and whichever way it runs.
    """
    rows = []
    for curve in curves_of(patch):
        if is_circle(curve):
            rows.append([curve.center, abs(curve.u), 0, 0])
        else:
            points = curve.at((np.arange(_MOMENT_POINTS) + 0.5) / _MOMENT_POINTS)
            offsets = points - points.mean()
            size = np.abs(offsets).mean()
            rows.append([points.mean(), size, (offsets**2).mean() / size, (offsets**3).mean() / size**2])
    return np.array(rows, dtype=complex)


def _coincide(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether each curve of one outline has the moments of some curve of the other."""
    if first.shape != second.shape:
        return False
    gaps_to_nearest = np.abs(first[:, None] - second).max(axis=2).min(axis=1)
    size = np.abs(first[:, 1]).max()
    return bool(gaps_to_nearest.max() <= _SAME_PLACE * size)


def _painting_order_matters(patches: Sequence[Patch]) -> bool:
    """Where circles of different media cross, the later has the overlap, which like outlines do not show."""
    circles = [(curve, patch.medium) for patch in patches for curve in curves_of(patch) if is_circle(curve)]
    return any(
        _circles_cross(abs(later.center - earlier.center), abs(later.u), abs(earlier.u))
        and later_medium != earlier_medium
        for (earlier, earlier_medium), (later, later_medium) in combinations(circles, 2)
    )


def _circles_cross(distance: float, radius: float, other_radius: float) -> bool:
    touching_inside = abs(radius - other_radius) * (1 + TOUCHING) + TOUCHING * radius
    touching_outside = (radius + other_radius) * (1 - TOUCHING)
    return touching_inside < distance < touching_outside
