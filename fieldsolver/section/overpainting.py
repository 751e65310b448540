"""Metal of a stated size, of which later shapes paint a part away: it then has less area than was asked.

These are ordinary painting, and pass: a shape that lies wholly within the metal, as a core or a bore does,
and plain metal of the same conductor, as solder is.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from fieldsolver.geometry.boxes import points_within
from fieldsolver.geometry.curves import Arc
from fieldsolver.geometry.measures import circle_about, clearance, polyline
from fieldsolver.geometry.neighbours import Neighbours
from fieldsolver.geometry.winding import encloses
from fieldsolver.section.layout import Patch
from fieldsolver.section.scope import Scope

_NOTABLE_LOSS = 0.01  # of the area: rounded sizes, and overlaps that are drawn to make a contact, take less
_LEAST_OVERLAP = 1e-3  # of the area: a dozen neighbours that take less are not notable together
_SAMPLES = 2000  # of the ring round a shape; they give its lost share to some tenths of a per cent
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)  # spreads them evenly
_STEPS = 32  # to a circle, of an outline that is not round
_CHORD_MARGIN = 1.01  # the outline bulges beyond its chords


def note_overpainted(patches: Sequence[Patch], scope: Scope) -> None:
    """One note for each shape as it is written, however many strands and copies it has."""
    if not any(patch.has_stated_size for patch in patches):
        return
    patches = [patch for patch in patches if patch.loops or patch.bounds]
    rings, noted = _Rings(patches), set()
    for number, later in sorted(_overlaps(patches, rings).items()):
        metal = patches[number]
        if metal.key in noted:
            continue
        points = rings.samples(number)
        share, culprit = _lost_share(metal, points, [patches[other] for other in sorted(later)])
        if share > _NOTABLE_LOSS:
            noted.add(metal.key)
            is_own = culprit.key == metal.key or culprit.key.startswith(f"{metal.key}.")
            painter = "its other copies" if is_own else culprit.key
            scope.note(
                metal.key,
                f"about {100 * share:.0f} % of this metal of '{metal.conductor}' is painted over by "
                f"{painter}, and only the rest is solved. Check their sizes, places and count.",
            )


class _Rings:
    """The ring that holds each bounded patch. A circle or a ring is its own."""

    def __init__(self, patches: Sequence[Patch]) -> None:
        columns = zip(*map(_ring_round, patches), strict=True)
        self.centers, self.inner, self.outer, self.is_exact = map(np.array, columns)

    def overlap(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """As a share of the first one's area."""
        distance = np.abs(self.centers[first] - self.centers[second])
        radii = np.array([self.outer, self.inner])
        lenses = _lens(*np.broadcast_arrays(radii[:, None, first], radii[:, second], distance))
        common = lenses[0, 0] - lenses[0, 1] - lenses[1, 0] + lenses[1, 1]
        return common / (np.pi * (self.outer[first] ** 2 - self.inner[first] ** 2))

    def samples(self, number: int) -> np.ndarray:
        steps, inner, outer = np.arange(_SAMPLES), self.inner[number], self.outer[number]
        radii = np.sqrt(inner**2 + (outer**2 - inner**2) * (steps + 0.5) / _SAMPLES)
        return self.centers[number] + radii * np.exp(1j * _GOLDEN_ANGLE * steps)


def _ring_round(patch: Patch) -> tuple[complex, float, float, bool]:
    if patch.bounds:
        return 0j, 0.0, 0.0, False
    arcs = [arc for arc, *rest in patch.loops if not rest and isinstance(arc, Arc) and arc.is_circular]
    if len(arcs) == len(patch.loops) <= 2 and arcs[0].center == arcs[-1].center:
        radii = sorted(abs(arc.u) for arc in arcs)
        return arcs[0].center, radii[0] if len(arcs) > 1 else 0.0, radii[-1], True
    center, radius = circle_about(_outline(patch))
    return center, 0.0, _CHORD_MARGIN * radius, False


def _outline(patch: Patch) -> np.ndarray:
    return np.concatenate([polyline(loop, _STEPS) for loop in patch.loops])


def _lens(a: np.ndarray, b: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """The area that two discs of radii a and b have in common."""
    area = np.where(distance <= np.abs(a - b), np.pi * np.minimum(a, b) ** 2, 0.0)
    cross = (distance > np.abs(a - b)) & (distance < a + b)
    if not cross.any():
        return area
    a, b, d = a[cross], b[cross], distance[cross]
    for own, other in ((a, b), (b, a)):
        half_angle = np.arccos(np.clip((d**2 + own**2 - other**2) / (2 * d * own), -1, 1))
        area[cross] += own**2 * (half_angle - np.sin(2 * half_angle) / 2)
    return area


def _overlaps(patches: Sequence[Patch], rings: _Rings) -> dict[int, set[int]]:
    """For metal of a stated size, the later patches that may cover some of it."""
    is_sized = np.array([patch.has_stated_size for patch in patches])
    # Of two rings that meet, the larger finds the other within its own diameter.
    pairs = Neighbours(rings.centers).within(rings.centers, 2 * rings.outer)
    first, second = np.minimum(*pairs), np.maximum(*pairs)
    is_suspect = (first < second) & is_sized[first] & rings.is_exact[second]
    is_suspect[is_suspect] = rings.overlap(first[is_suspect], second[is_suspect]) > _LEAST_OVERLAP
    found: dict[int, set[int]] = {}
    for metal, later in zip(first[is_suspect].tolist(), second[is_suspect].tolist(), strict=True):
        found.setdefault(metal, set()).add(later)
    for later in np.flatnonzero(~rings.is_exact).tolist():
        for metal in _reached_by(patches[later], later, rings, np.flatnonzero(is_sized[:later])):
            found.setdefault(metal, set()).add(later)
    return found


def _reached_by(patch: Patch, number: int, rings: _Rings, earlier: np.ndarray) -> Iterator[int]:
    """Those whose rings reach into a patch that is not round."""
    centers, reach = rings.centers[earlier], rings.outer[earlier] * (1 - _LEAST_OVERLAP)
    if patch.bounds:
        left, right, bottom, top = patch.bounds
        nearest = centers.real.clip(left, right) + 1j * centers.imag.clip(bottom, top)
        yield from earlier[np.abs(centers - nearest) < reach].tolist()
        return
    is_near = np.abs(centers - rings.centers[number]) < reach + rings.outer[number]
    if is_near.any():
        reaches = clearance(patch.loops, centers[is_near]) < reach[is_near]
        reaches[~reaches] = encloses(patch.loops, centers[is_near][~reaches])
        yield from earlier[is_near][reaches].tolist()


def _lost_share(metal: Patch, points: np.ndarray, later: Sequence[Patch]) -> tuple[float, Patch]:
    """The share of the metal that is lost, and the patch that takes most."""
    points = points[encloses(metal.loops, points)]
    seen, taken = np.arange(len(points)), np.zeros(len(later))
    for number, patch in reversed(list(enumerate(later))):
        if patch.bounds:
            covered = points_within(np.array(patch.bounds), points[seen])
        else:
            covered = np.flatnonzero(encloses(patch.loops, points[seen]))
        seen = np.delete(seen, covered)
        if len(covered) and not _is_ordinary(metal, patch):
            taken[number] = len(covered)
    return float(taken.sum()) / max(len(points), 1), later[int(taken.argmax())]


def _is_ordinary(metal: Patch, later: Patch) -> bool:
    if later.conductor == metal.conductor and not later.has_stated_size:
        return True
    if later.bounds or later.key == metal.key:
        return False
    spares_the_rims = not encloses(later.loops, _outline(metal)).any()
    return spares_the_rims and bool(encloses(metal.loops, _outline(later)).all())
