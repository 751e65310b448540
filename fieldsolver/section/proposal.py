"""A first reading of a drawing: a material for each region, a conductor for each metal part, and a ground.

The names of the layers decide where they can. Otherwise the form does: a solid island or a thin ring is
metal, and what lies against metal is not.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull

from fieldsolver.formats.listing import Area, Region
from fieldsolver.formats.name_guesses import GROUND_WORDS, SCREEN_WORDS, Guess, guesses, is_core, words
from fieldsolver.formats.regions import ArrangedDrawing
from fieldsolver.geometry.boxes import overlapping_pairs, points_within, union, widened
from fieldsolver.geometry.graphs import connected_labels
from fieldsolver.geometry.measures import boxes_of, clearance, enclosed_area, polyline
from fieldsolver.geometry.plane import xy
from fieldsolver.geometry.winding import encloses
from fieldsolver.section.sheet_frame import frame_regions

_METAL, _INSULATOR, _NOTHING = "copper", "polyethylene", "vacuum"  # where no name gives a material
_LAMINATE = "fr4"
_USUAL_UNIT = 1e-3  # m, of a drawing that states none
_CONVEX = 0.9  # of its convex hull: a region that fills less, between others, is the space that they leave
_THIN_RING = 0.5  # the least share of a screen's outline that its bore takes, if that holds several regions
_IN_CONTACT = 3e-3  # of the root of the smaller area: metal this near was drawn to touch, as strands are
_POINT_CONTACT = 0.3  # of the rim: with more of it so near, the gap is a film
_CONTACT_STEPS = 256  # to a circle: its nearest point is then missed by far less
_HULL_STEPS = 64  # to a circle


class Paint(NamedTuple):
    material: str
    conductor: str | None = None
    layer: str | None = None  # whose name it follows


@dataclass(frozen=True)
class Proposal:
    paints: tuple[Paint | None, ...]  # for each region; None leaves it to the background
    ground: str | None
    notes: tuple[str, ...]  # each guess, as a sentence


def propose(sheet: ArrangedDrawing) -> Proposal:
    """For `sheet.regions`. It is made without the stray lines that cut through them."""
    regions = sheet.bare_regions()
    frame = frame_regions(regions, sheet.drawing.unit.metres if sheet.drawing.unit else _USUAL_UNIT)
    painters = [None if row in frame else region.layer for row, region in enumerate(regions)]
    used = list(dict.fromkeys(filter(None, painters)))
    named = guesses(used)
    named |= dict.fromkeys(_board_cores(regions, named), Guess(is_metal=False, material=_LAMINATE))
    notes = (
        ["a rectangle of a paper's size is taken for the sheet's frame, and is left out."] if frame else []
    )
    if any(guess.is_metal for guess in named.values()) or (used and len(named) == len(used)):
        paints = [_by_name(name, named.get(name)) if name else None for name in painters]
        notes += [_name_note(_by_name(name, named.get(name)), name in named) for name in used]
    else:
        paints = _by_form(regions, named, frame)
        notes += [_name_note(_by_name(name, guess), True) for name, guess in named.items()]
        notes.append(
            f"no layer's name tells of metal, so solid islands and thin rings are taken as {_METAL}, "
            f"and the rest as {_NOTHING}."
        )
    paints = _with_conductors(regions, paints)
    ground = _ground(regions, paints)
    if ground:
        notes.append(f"each separate metal part is taken as a conductor, and '{ground}' as the ground.")
    elif any(paint and paint.conductor for paint in paints):
        notes.append("all the metal is one conductor. A line needs a second, or a [boundary].")
    points = np.array([region.point for region in sheet.regions])
    paint_of = {
        row: paint
        for region, paint in zip(regions, paints, strict=True)
        for row in _held(region.loops, points)
    }
    return Proposal(paints=tuple(map(paint_of.get, range(len(points)))), ground=ground, notes=tuple(notes))


def _board_cores(regions: Sequence[Region], named: dict[str, Guess]) -> Iterator[str]:
    """The layers called core that, as metal, would short a ground or two other layers."""
    metals = {name for name, guess in named.items() if guess.is_metal}
    for region in regions:
        if region.layer in metals and is_core(region.layer):
            beside = metals & {regions[row].layer for row in region.neighbours} - {region.layer}
            if len(beside) > 1 or any(GROUND_WORDS.intersection(words(name)) for name in beside):
                yield region.layer


def _by_name(layer: str, guess: Guess | None) -> Paint:
    if guess and guess.is_metal:
        return Paint(guess.material or _METAL, conductor=layer, layer=layer)
    return Paint((guess and guess.material) or _INSULATOR, layer=layer)


def _name_note(paint: Paint, is_known: bool) -> str:
    reason = "a guess from its name" if is_known else "though its name suggests nothing"
    return f"layer '{paint.layer}' is taken as {paint.material}, {reason}."


def _by_form(regions: Sequence[Region], named: dict[str, Guess], frame: set[int]) -> list[Paint | None]:
    paints: list[Paint | None] = [
        _by_name(region.layer, named[region.layer]) if region.layer in named else Paint(_NOTHING)
        for region in regions
    ]
    unknown = [row for row, region in enumerate(regions) if region.layer not in named and row not in frame]
    islands = [row for row in unknown if _is_island(regions[row])]
    rings = [row for row in unknown if _is_ring(row, regions)]
    metal: set[int] = set()
    for row in sorted(islands, key=lambda row: regions[row].area) + sorted(
        rings, key=lambda row: -_bore(regions[row])
    ):
        if not regions[row].neighbours & metal:
            metal.add(row)
            paints[row] = Paint(_METAL, conductor="screen" if row in rings else "wire")
    return [None if row in frame else paint for row, paint in enumerate(paints)]


def _is_island(region: Region) -> bool:
    if len(region.loops) > 1:
        return False
    if len(region.neighbours) < 2:
        return True
    points = polyline(region.loops[0], _HULL_STEPS)
    return region.area > _CONVEX * ConvexHull(xy(points - points[0]), qhull_options="QJ").volume


def _bore(region: Region) -> float:
    """The share of its outline that its holes take."""
    return 1 - region.area / enclosed_area(region.loops[0])


def _is_ring(row: int, regions: Sequence[Region]) -> bool:
    region = regions[row]
    if len(region.loops) != 2:
        return False
    return _bore(region) > _THIN_RING or len(region.neighbours.intersection(_within(region, regions))) == 1


def _within(outer: Region, regions: Sequence[Region]) -> list[int]:
    """The regions inside the outline of one, itself among them."""
    return _held(outer.loops[:1], np.array([region.point for region in regions]))


def _held(loops: Area, points: np.ndarray) -> list[int]:
    near = points_within(union(boxes_of(loops[0])), points)
    return near[encloses(loops, points[near])].tolist()


def _contacts(regions: Sequence[Region], rows: list[int]) -> Iterator[tuple[int, int]]:
    """The pairs of these regions that touch, or all but touch."""
    boxes = np.array([union(boxes_of(regions[row].loops[0])) for row in rows]).reshape(-1, 4)
    gaps = _IN_CONTACT * np.sqrt([regions[row].area for row in rows])
    for pair in overlapping_pairs(widened(boxes, gaps[:, None])):
        small, large = sorted(pair, key=gaps.__getitem__)
        rim = np.concatenate([polyline(loop, _CONTACT_STEPS) for loop in regions[rows[small]].loops])
        one, other = regions[rows[small]], regions[rows[large]]
        is_insulated = _is_coated(one, other, rows) or _is_coated(other, one, rows)
        if rows[small] in other.touching or (
            not is_insulated and 0 < np.mean(clearance(other.loops, rim) < gaps[small]) < _POINT_CONTACT
        ):
            yield rows[small], rows[large]


def _is_coated(region: Region, other: Region, metal: list[int]) -> bool:
    """Whether it lies in one insulator, which the other does not reach."""
    return len(region.touching) == 1 and region.touching.isdisjoint([*other.touching, *metal])


def _with_conductors(regions: Sequence[Region], paints: list[Paint | None]) -> list[Paint | None]:
    """Metal that touches is one conductor, and so is all that is named as ground. The rest is numbered."""
    stems = {row: paint.conductor for row, paint in enumerate(paints) if paint and paint.conductor}
    grounds = [row for row, stem in stems.items() if GROUND_WORDS.intersection(words(stem))]
    links = [*_contacts(regions, list(stems)), *((grounds[0], row) for row in grounds)]
    part = connected_labels(len(regions), *np.array(links, dtype=int).reshape(-1, 2).T).tolist()
    leaders: dict[int, int] = {}  # the region that names each part: a ground, else the largest
    for row in sorted(stems, key=lambda row: (row not in grounds, -regions[row].area)):
        leaders.setdefault(part[row], row)
    counts, taken, names = Counter(stems[row] for row in leaders.values()), set(stems.values()), {}
    numbers: Counter[str] = Counter()
    for row in sorted(leaders.values()):
        name = stem = stems[row]
        while counts[stem] > 1 and name in taken:
            numbers[stem] += 1
            name = f"{stem}_{numbers[stem]}"
        taken.add(name)
        names[part[row]] = name
    return [
        paint._replace(conductor=names[part[row]]) if paint and row in stems else paint
        for row, paint in enumerate(paints)
    ]


def _ground(regions: Sequence[Region], paints: list[Paint | None]) -> str | None:
    """The conductor that is named as ground; else that which encloses the most; else the largest screen."""
    rows: dict[str, list[int]] = {}
    for row, paint in enumerate(paints):
        if paint and paint.conductor:
            rows.setdefault(paint.conductor, []).append(row)
    metal = {row for own in rows.values() for row in own}

    def claim(name: str) -> tuple[bool, int, bool, float]:
        hollow = (regions[row] for row in rows[name] if len(regions[row].loops) > 1)
        enclosed = {row for region in hollow for row in _within(region, regions)} & metal - set(rows[name])
        own = set(words(name))
        # Rounded, so that the first of equals wins.
        area = float(f"{sum(regions[row].area for row in rows[name]):.6g}")
        return bool(own & GROUND_WORDS), len(enclosed), bool(own & SCREEN_WORDS), area

    return max(rows, key=claim) if len(rows) > 1 else None
