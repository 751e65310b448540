"""The painter's algorithm: later shapes hide earlier ones.

The outlines of all shapes, and a frame round them, form a planar arrangement. Each of its pieces has on
either side the last patch that covers that side. The pieces that part two regions, or carry a sheet, are
the interfaces that the mesh must follow.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fieldsolver.geometry.arrangement import (
    MOST_CROSSINGS,
    SMALLEST_FEATURE,
    Arrangement,
    CurveTooSmall,
    Piece,
    TooManyCrossings,
    arrange,
)
from fieldsolver.geometry.boxes import Bounds, points_within, union, widened
from fieldsolver.geometry.crossings import extent
from fieldsolver.geometry.curves import Curve, Loop, Segment
from fieldsolver.geometry.measures import ROOM_FOR_GAPS, widest_gap
from fieldsolver.geometry.winding import encloses
from fieldsolver.mesh.mesh import NONE, Region
from fieldsolver.section.layout import SIDES, Layout, Patch

# In half sizes of the section.
_MARGIN = 0.4  # between an open section and its frame: room for well-shaped triangles
_LEAST_HALF_SIDE = 0.6  # a flat section still gets a nearly square frame, as the rings of open space need
_EMPTY = 1e-14  # an endless rectangle that the frame clips to this width lies outside it

_SHARE_OF_GAP = 0.4  # to a bend's centre; under a half, since a lone wall doubles the margin opposite it
_MOST_HIDDEN = 10  # shapes that are warned of


@dataclass(frozen=True, eq=False)
class Interface:
    """A visible piece of an outline, with the regions beside it and on it."""

    curve: Curve
    span: tuple[float, float]
    ends: tuple[int, int]
    left: int
    right: int  # NONE beyond the frame
    sheet: int  # or NONE
    side: str | None  # of SIDES, if it is part of the frame


@dataclass(frozen=True, eq=False)
class Painting:
    """Lengths are scaled: a point in metres is origin + scale * z."""

    vertices: np.ndarray
    interfaces: list[Interface]
    regions: tuple[Region, ...]
    frame: Bounds
    origin: complex
    scale: float
    snap_error: float  # how far outlines were moved to meet, over the smallest curve
    notes: tuple[str, ...]  # warnings of shapes that cannot be seen


@dataclass(frozen=True, eq=False)
class _TopPatches:
    """For each piece, the last patch to its left, to its right and on it; NONE where there is none."""

    left: np.ndarray
    right: np.ndarray
    sheet: np.ndarray


def paint(layout: Layout, view: tuple[complex, float, Bounds] | None = None) -> Painting:
    """The whole section, or the `view` of it that an origin, a scale and a frame give."""
    origin, scale, frame = view or _frame(layout)
    outlines = [_scaled_outline(patch, origin, scale, frame) for patch in layout.patches]
    curves, patch_of = list(_rectangle(frame)), [NONE] * len(SIDES)
    for patch, loops in enumerate(outlines):
        for loop in loops:
            curves += loop
            patch_of += [patch] * len(loop)
    # A drawing's region may pass from one curve to another that it touches only to within a tolerance.
    gap = max((widest_gap(loop) for patch in layout.patches for loop in patch.loops), default=0.0)
    arrangement = _arranged(layout, curves, patch_of, slack=ROOM_FOR_GAPS * gap / scale)
    for piece in arrangement.pieces:
        _check_sheets(layout, piece, patch_of)

    middles = np.array([piece.curve.at(piece.middle) for piece in arrangement.pieces])
    top = _top_patches(layout, outlines, arrangement.pieces, patch_of, middles)
    regions, region_of = _regions(layout)
    in_frame = points_within(widened(np.array(frame), arrangement.tolerance), middles)
    framed = (_interface(arrangement.pieces[row], row, top, region_of) for row in in_frame.tolist())
    return Painting(
        vertices=arrangement.vertices,
        interfaces=[piece for piece in framed if piece.left != piece.right or piece.sheet != NONE],
        regions=regions,
        frame=frame,
        origin=origin,
        scale=scale,
        snap_error=arrangement.snap_error,
        notes=_hidden_shapes(layout, _visible_patches(arrangement.pieces, in_frame, top)),
    )


def _frame(layout: Layout) -> tuple[complex, float, Bounds]:
    """The centre and half size of the section, and the scaled box that Gmsh fills."""
    boxes = section_boxes(layout)
    x, y = (values[np.isfinite(values)] for values in (boxes[:, :2], boxes[:, 2:]))
    if not len(x) or not len(y) or np.ptp(x) + np.ptp(y) == 0:
        raise layout.refusal("shapes", "no shape has a finite size. Add one, or a [boundary].")
    centre = complex(x.max() + x.min(), y.max() + y.min()) / 2
    width, height = x.max() - x.min(), y.max() - y.min()
    scale = max(width, height) / 2
    half_width, half_height = width / 2 / scale, height / 2 / scale
    is_open = [not layout.walls or side in layout.walls.open for side in SIDES]
    most_margin = np.inf
    if layout.bend and is_open[layout.bend.radius < 0]:  # the frame keeps off the centre of curvature
        most_margin = _SHARE_OF_GAP * (abs(centre.real + layout.bend.radius) / scale - half_width)
    half_width, shift_x = _with_margins(half_width, *is_open[:2], most=most_margin)
    half_height, shift_y = _with_margins(half_height, *is_open[2:])
    frame = (-half_width, half_width, -half_height, half_height)
    return centre + scale * complex(shift_x, shift_y), scale, frame


def _with_margins(
    half: float, is_low_open: bool, is_high_open: bool, *, most: float = np.inf
) -> tuple[float, float]:
    """The frame's half length along one axis, and the shift of its middle away from a lone wall."""
    padded = min(max(half, _LEAST_HALF_SIDE) + _MARGIN, half + most) if is_low_open or is_high_open else half
    return padded, (padded - half) * (is_high_open - is_low_open)


def section_boxes(layout: Layout) -> np.ndarray:
    """Rows of bounds: those of the walls, and along an open side those of each curve and endless shape."""
    boxes = []
    if not layout.is_boxed:
        boxes = [patch.bounds for patch in layout.patches if patch.bounds]
        for patch in layout.patches:
            boxes += [extent(curve) for loop in (*patch.loops, patch.sheet) for curve in loop]
    if layout.walls:
        boxes = [layout.walls.bounds, *map(layout.walls.clipped, boxes)]
    return np.array(boxes).reshape(-1, 4)


def _rectangle(bounds: Bounds) -> Loop:
    """Anticlockwise, with the sides in the order of SIDES."""
    x0, x1, y0, y1 = bounds
    a, b, c, d = complex(x0, y0), complex(x1, y0), complex(x1, y1), complex(x0, y1)
    return Segment(d, a), Segment(b, c), Segment(a, b), Segment(c, d)


def _scaled_outline(patch: Patch, origin: complex, scale: float, frame: Bounds) -> tuple[Loop, ...]:
    """The patch's curves in scaled coordinates. An endless rectangle is clipped to the frame."""
    if patch.bounds is None:
        loops = patch.loops or (patch.sheet,)
        return tuple(tuple(curve.moved(1 / scale, -origin / scale) for curve in loop) for loop in loops)
    x0, x1 = np.clip((np.array(patch.bounds[:2]) - origin.real) / scale, *frame[:2])
    y0, y1 = np.clip((np.array(patch.bounds[2:]) - origin.imag) / scale, *frame[2:])
    return (_rectangle((x0, x1, y0, y1)),) if min(x1 - x0, y1 - y0) > _EMPTY else ()


def _arranged(layout: Layout, curves: list[Curve], patch_of: list[int], slack: float) -> Arrangement:
    """The arrangement, with its failures worded for the author of the section."""
    try:
        return arrange(curves, slack=slack)
    except CurveTooSmall as problem:
        patch = patch_of[problem.index]
        raise layout.refusal(
            "boundary" if patch == NONE else layout.patches[patch].key,
            f"this shape has a side under {SMALLEST_FEATURE:g} of the whole section, too small to mesh. "
            "Check its sizes and units, or draw thin metal as a strip.",
        ) from None
    except TooManyCrossings:
        raise layout.refusal(
            "shapes", f"the outlines cross over {MOST_CROSSINGS} times. Check that copies do not pile up."
        ) from None


def _check_sheets(layout: Layout, piece: Piece, patch_of: list[int]) -> None:
    """Two strips on one line touch: the later one would otherwise hide the short circuit."""
    patches = [layout.patches[patch_of[curve]] for curve, _ in piece.owners if patch_of[curve] != NONE]
    names = list(dict.fromkeys(patch.conductor for patch in patches if patch.sheet))
    if len(names) > 1:
        raise layout.refusal(
            patches[-1].key,
            f"conductors '{names[0]}' and '{names[1]}' lie on each other. Part them, or give them one name.",
        )


def _top_patches(
    layout: Layout,
    outlines: list[tuple[Loop, ...]],
    pieces: list[Piece],
    patch_of: list[int],
    middles: np.ndarray,
) -> _TopPatches:
    """Paint in order. A patch covers the left of its own outline, and both sides of a piece inside it."""
    own_pieces: list[list[tuple[int, bool]]] = [[] for _ in layout.patches]
    for row, piece in enumerate(pieces):
        for curve, same_way in piece.owners:
            if patch_of[curve] != NONE:
                own_pieces[patch_of[curve]].append((row, same_way))

    left, right, sheet = np.full((3, len(pieces)), NONE)
    for patch, (loops, own) in enumerate(zip(outlines, own_pieces, strict=True)):
        own_rows = [row for row, _ in own]
        if layout.patches[patch].sheet:
            sheet[own_rows] = patch
        elif loops:
            left[[row for row, same_way in own if same_way]] = patch
            right[[row for row, same_way in own if not same_way]] = patch
            box = union(np.array([extent(curve) for loop in loops for curve in loop]))
            near = points_within(box, middles)
            near = near[(left[near] != patch) & (right[near] != patch)]  # off its own outline
            if len(near):
                inside = near[encloses(loops, middles[near])]
                left[inside] = right[inside] = patch
    sheet[sheet < np.minimum(left, right)] = NONE  # later patches cover both its sides
    return _TopPatches(left=left, right=right, sheet=sheet)


def _visible_patches(pieces: list[Piece], in_frame: np.ndarray, top: _TopPatches) -> set[int]:
    """Every face has an edge, so what can be seen lies beside or on a piece. The frame's right is outside."""
    inner = [row for row in in_frame.tolist() if pieces[row].owners[0].curve >= len(SIDES)]
    return {*top.left[in_frame].tolist(), *top.right[inner].tolist(), *top.sheet[in_frame].tolist()} - {NONE}


def _hidden_shapes(layout: Layout, visible: set[int]) -> tuple[str, ...]:
    """One copy or strand in sight is enough. A conductor that is wholly lost is refused later instead."""
    seen_keys = {layout.patches[patch].key for patch in visible}
    seen_conductors = {None, *(layout.patches[patch].conductor for patch in visible)}
    hidden = (p.key for p in layout.patches if p.key not in seen_keys and p.conductor in seen_conductors)
    cause = "later shapes cover it wholly" + (", or it lies outside the [boundary]" if layout.walls else "")
    message = f"it has no effect: {cause}. Shapes are painted in order, so list the outer first."
    return tuple(layout.source.warning(key, message) for key in list(dict.fromkeys(hidden))[:_MOST_HIDDEN])


def _regions(layout: Layout) -> tuple[tuple[Region, ...], dict[int, int]]:
    """The distinct regions, and the region of each patch. That of NONE is the background."""
    numbers = {Region(layout.background, key="background"): 0}
    region_of = {NONE: 0}
    for index, patch in enumerate(layout.patches):
        region_of[index] = numbers.setdefault(Region.of(patch), len(numbers))
    return tuple(numbers), region_of


def _interface(piece: Piece, row: int, top: _TopPatches, region_of: dict[int, int]) -> Interface:
    first_owner = piece.owners[0].curve
    side = SIDES[first_owner] if first_owner < len(SIDES) else None  # the frame's curves come first
    return Interface(
        curve=piece.curve,
        span=piece.span,
        ends=piece.ends,
        left=region_of[top.left[row]],
        right=NONE if side else region_of[top.right[row]],
        sheet=NONE if top.sheet[row] == NONE else region_of[top.sheet[row]],
        side=side,
    )
