"""`[symmetry]`: a half or a quarter is drawn, and the layout gets the whole. No solver knows of it.

Each shape's image is painted straight after it, under the same conductor's name, so that a later coat covers
both. At the end, the images of conductors that stay clear of a line get names of their own.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from fieldsolver.errors import suggest
from fieldsolver.geometry.curves import Loop
from fieldsolver.materials.medium import Medium
from fieldsolver.section import model, shape_model
from fieldsolver.section.assembly import Assembly, Branches
from fieldsolver.section.layout import SIDES, Layout, Patch, Walls
from fieldsolver.section.mirror_lines import MirrorLine, box_of, box_of_curves, coincide
from fieldsolver.section.rectangles import wall_slope
from fieldsolver.section.scope import Scope

_WHOLE = "Draw the whole section, without [symmetry]."
_PAIR = "pair"  # the circuit of a lone signal and its image
_ALIKE_BOXES = 1e-3  # of their size: the boxes of patches whose outlines are worth comparing


class Symmetry:
    """`doubled` takes each shape, then `name_images` the assembly, and `completed` the layout."""

    def __init__(self, file: model.SectionFile, table: model.Symmetry, scope: Scope) -> None:
        if file.mesh:
            raise scope.refusal("symmetry", "a [mesh] cannot be mirrored. Mesh the whole section.")
        places = {axis: value for axis, value in (("x", table.x), ("y", table.y)) if value is not None}
        if not places:
            raise scope.refusal("symmetry", "it has no mirror line. Add x = 0 for a left or right half.")
        self._scope, self._shared = scope, table.shared
        self._written = model.written_shapes(file)
        self.lines = tuple(MirrorLine(x, scope.length(at, f"symmetry.{x}")) for x, at in places.items())
        self._drawn: dict[str, tuple[int, str]] = {}  # by axis, the side drawn, and the first shape there
        self._joined: dict[str, set[str | None]] = {axis: {*table.shared, file.ground} for axis in places}
        self._images: dict[str, dict[str, str]] = {}  # by "x", "y" and "xy", each conductor's image

    def doubled(self, patches: list[Patch]) -> list[Patch]:
        """The patches of one shape or group, with the images that it lacks."""
        for line in self.lines:
            patches = list(self._with_images(patches, line))
        return patches

    def _with_images(self, patches: list[Patch], line: MirrorLine) -> Iterator[Patch]:
        boxes = np.array([box_of(patch) for patch in patches])
        for patch, box in zip(patches, boxes, strict=True):
            if patch.winding:
                raise self._scope.refusal(patch.key, f"a helix is not its own mirror image. {_WHOLE}")
            self._check_grading(patch.medium, line, patch.key)
            image = line.image(patch)
            slack = 0.0 if patch.bounds else _ALIKE_BOXES * max(box[1] - box[0], box[3] - box[2])
            alike = np.flatnonzero(np.isclose(boxes, box_of(image), atol=slack).all(axis=1))
            yield patch
            if any(coincide(image, patches[number]) for number in alike):
                self._joined[line.axis].add(patch.conductor)
            else:
                self._check_side(patch, line)
                self._note_notch(patch, line)
                yield image

    def _check_side(self, patch: Patch, line: MirrorLine) -> None:
        low, high = line.span(box_of(patch))
        if low < 0 < high:
            message = (
                f"it crosses the mirror line {self._shown(line)}, but is not symmetric about it. "
                "End it at the line, or centre it there."
            )
            raise self._scope.refusal(patch.key, message)
        side = 1 if high > 0 else -1
        drawn, first = self._drawn.setdefault(line.axis, (side, patch.key))
        if side != drawn:
            message = (
                f"it lies on the other side of the mirror line {self._shown(line)} from {first}. "
                "Draw one side only, and the shapes that are centred on the line."
            )
            raise self._scope.refusal(patch.key, message)

    def _note_notch(self, patch: Patch, line: MirrorLine) -> None:
        """For what `cut_shapes` cannot draw whole."""
        shape, scope = self._written.get(patch.key), self._scope
        if not isinstance(shape, shape_model.Rectangle | shape_model.Polygon) or patch.sheet:
            return
        is_sloped = (
            isinstance(shape, shape_model.Rectangle)
            and line.axis == "x"
            and wall_slope(shape, patch.key, scope)
        )
        is_rounded = scope.length(shape.corner_radius, f"{patch.key}.corner_radius")
        if (is_sloped or is_rounded) and line.ends_at(box_of(patch)):
            message = (
                f"it keeps its {'sloping wall' if is_sloped else 'round corners'} at the mirror line "
                f"{self._shown(line)}, which leaves a notch. If none is meant, draw it whole, centred there."
            )
            scope.note(patch.key, message)

    def _check_grading(self, medium: Medium, line: MirrorLine, key: str) -> None:
        if medium.profile and any(line.axis in term.names for term in medium.profile.expressions):
            message = f"'{medium.name}' varies with {line.axis}, and a grading is not mirrored. {_WHOLE}"
            raise self._scope.refusal(key, message)
        # The r of the background is measured from the origin, and that of a shape from its own centre.
        unmirrored = {line.axis, "r"} if key == "background" and line.place else {line.axis}
        changes = medium.index_change.profiles if medium.index_change else ()
        if used := unmirrored & {name for c in changes for term in c.expressions for name in term.names}:
            message = (
                f"'{medium.name}' varies with {min(used)}, and a grading is not mirrored: its expression "
                f"holds as written on both sides of {self._shown(line)}. Check that it is symmetric there."
            )
            self._scope.note(key, message)  # no refusal, since files must keep opening
        entries = dict(zip(("xy", "xz", "yz"), medium.off_diagonal or (0, 0, 0), strict=True))
        if odd := [name for name, value in entries.items() if value and line.axis in name]:
            message = (
                f"'{medium.name}' keeps its entry {odd[0]} on both sides of {self._shown(line)}, as one "
                "crystal does. A mirror image would have the opposite sign: for that, draw both halves."
            )
            self._scope.note(key, message)

    def _shown(self, line: MirrorLine) -> str:
        return f"{line.axis} = {line.place / self._scope.unit_length:g} {self._scope.unit}"

    def name_images(self, whole: Assembly) -> None:
        """Conductor a has the images a_x, a_y and a_xy, but for the lines across which it is joined."""
        if whole.twists:
            message = f"a twisted group turns out of its mirror symmetry. {_WHOLE}"
            raise self._scope.refusal("symmetry", message)
        drawn = whole.conductors
        for name in self._shared:
            if name not in drawn and name not in whole.vanished:
                message = f"'{name}' is not a conductor. {suggest(name, drawn)}"
                raise self._scope.refusal("symmetry.shared", message)
        for line in self.lines:
            self._join_across(line, whole.patches)
        whole.patches = [part for patch in whole.patches for part in self._named_parts(patch)]

        axes = "".join(line.axis for line in self.lines)
        suffixes = [suffix for suffix in ("x", "y", "xy") if suffix in axes]
        for name in drawn:
            for image in {self._name(name, suffix) for suffix in suffixes} - {name}:
                if image in drawn:
                    message = f"'{image}' is the name of the image of '{name}'. Rename that conductor."
                    raise self._scope.refusal("symmetry", message)
        for across in suffixes:
            self._images[across] = {
                self._name(name, suffix): self._name(name, "".join(set(suffix) ^ set(across)))
                for name in drawn
                for suffix in ("", *suffixes)
            }

    def _join_across(self, line: MirrorLine, patches: Sequence[Patch]) -> None:
        """Metal that is drawn up to the line is meant to join its image. Plating that grows to it is not."""
        joined = self._joined[line.axis]
        reaching = [patch for patch in patches if patch.conductor and _reaches(patch, line)]
        joined |= {
            p.conductor for p in reaching if not isinstance(self._written.get(p.key), shape_model.Coating)
        }
        for patch in reaching:
            if (name := patch.conductor) not in joined:
                message = (
                    f"the plating reaches the mirror line {self._shown(line)}, and shorts '{name}' to its "
                    f'image. Make it thinner, or to join them add shared = ["{name}"] to [symmetry].'
                )
                raise self._scope.refusal(f"{patch.key}.thickness", message)

    def _name(self, conductor: str, across: str) -> str:
        suffix = "".join(axis for axis in sorted(across) if conductor not in self._joined[axis])
        return f"{conductor}_{suffix}" if suffix else conductor

    def _named_parts(self, patch: Patch) -> Iterator[Patch]:
        """Plating may be one patch, with outlines on a conductor and on its images."""
        name = patch.conductor
        if name is None or patch.bounds:
            yield patch
            return
        parted = [line for line in self.lines if name not in self._joined[line.axis]]
        parts: dict[str, list[Loop]] = {}
        for outline in _outlines(patch):
            box = box_of_curves(outline)
            across = "".join(line.axis for line in parted if line.side(box) != self._drawn[line.axis][0])
            parts.setdefault(self._name(name, across), []).append(outline)
        for conductor, outlines in parts.items():
            if patch.sheet:
                yield replace(patch, conductor=conductor, sheet=tuple(chain(*outlines)))
            else:
                yield replace(patch, conductor=conductor, loops=tuple(outlines))

    def completed(self, layout: Layout) -> Layout:
        """With the whole box, and with the images in every list and table that names conductors."""
        walls = layout.walls
        for line in self.lines:
            self._check_background(layout.background, line)
            walls = walls and self._whole_box(walls, line)
        bonding, closed = layout.bonding, self._with_their_images
        crossed = self._with_image_entries({str(k): (names,) for k, names in enumerate(bonding.cross)})
        layout = replace(
            layout,
            walls=walls if walls and len(walls.open) < len(SIDES) else None,
            floating=closed(layout.floating),
            transposed=closed(layout.transposed),
            circuits={
                name: (go, back) for name, (go, back) in self._with_image_entries(layout.circuits).items()
            },
            quads=self._with_image_groups(layout.quads),
            systems=self._with_image_groups(layout.systems),
            bonding=replace(
                bonding,
                single_point=closed(bonding.single_point),
                both_ends=closed(bonding.both_ends),
                cross=tuple(names for (names,) in crossed.values()),
            ),
        )
        return replace(layout, circuits=layout.circuits or self._lone_pair(layout))

    def _check_background(self, medium: Medium, line: MirrorLine) -> None:
        self._check_grading(medium, line, "background")
        if line.place and medium.profile and any("r" in term.names for term in medium.profile.expressions):
            message = (
                f"its r is measured from the origin, off the mirror line. Move the line to {line.axis} = 0."
            )
            raise self._scope.refusal("background", message)

    def _whole_box(self, walls: Walls, line: MirrorLine) -> Walls:
        """A wall on the line is where the half was cut off, so it goes."""
        first = 0 if line.axis == "x" else 2
        sides, (low, high) = SIDES[first : first + 2], line.span(walls.bounds)
        if low and high:
            is_alike = (sides[0] in walls.magnetic) == (sides[1] in walls.magnetic)
            if is_alike and np.isclose(-low, high, atol=0):
                return walls
            message = (
                f"the {sides[0]} and {sides[1]} walls are not each other's images in {self._shown(line)}. "
                "Put one of them on that line, or make them alike and centre them on it."
            )
            raise self._scope.refusal(f"boundary.{line.axis}", message)
        cut, kept = (1, 0) if low else (0, 1)
        bounds = list(walls.bounds)
        bounds[first + cut] = 2 * line.place - bounds[first + kept]
        magnetic = walls.magnetic - {sides[cut]} | ({sides[cut]} if sides[kept] in walls.magnetic else set())
        return Walls((bounds[0], bounds[1], bounds[2], bounds[3]), magnetic)

    def _with_their_images(self, names: Sequence[str]) -> tuple[str, ...]:
        images = (image.get(name, name) for image in self._images.values() for name in names)
        return tuple(dict.fromkeys([*names, *images]))

    def _with_image_entries(self, entries: Mapping[str, Branches]) -> dict[str, Branches]:
        """Entry c gets the images c_x, c_y and c_xy, unless an entry has those conductors already."""
        whole = dict(entries)
        present = {frozenset(chain(*branches)) for branches in entries.values()}
        for suffix, image in self._images.items():
            for name, branches in entries.items():
                mirrored = tuple(tuple(image.get(wire, wire) for wire in branch) for branch in branches)
                if (wires := frozenset(chain(*mirrored))) in present:
                    continue
                if (label := f"{name}_{suffix}") in whole:
                    message = f"'{label}' is the name of the image of '{name}'. Rename it."
                    raise self._scope.refusal("symmetry", message)
                present.add(wires)
                whole[label] = mirrored
        return whole

    def _with_image_groups(self, groups: Mapping[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        whole = self._with_image_entries({name: (wires,) for name, wires in groups.items()})
        return {name: wires for name, (wires,) in whole.items()}

    def _lone_pair(self, layout: Layout) -> dict[str, tuple[tuple[str, ...], tuple[str, ...]]]:
        """A half with one signal is half a pair, and only a circuit has odd and even impedances."""
        idle = {layout.ground, *layout.floating, *layout.bonding.names}
        signals = [name for name in layout.conductors if name not in idle]
        parted = [name for name in signals if len(self._with_their_images([name])) > 1]
        has_ground = layout.ground or layout.has_electric_wall
        screens = 0 if has_ground else 1  # the solver takes the one that encloses the others for the ground
        is_pair = len(parted) == 2 == len(signals) - screens and layout.ground not in self._with_their_images(
            parted
        )
        return {_PAIR: ((parted[0],), (parted[1],))} if is_pair else {}


def _outlines(patch: Patch) -> list[Loop]:
    """Its loops, or each curve of its sheet."""
    return [*patch.loops, *((curve,) for curve in patch.sheet)]


def _reaches(patch: Patch, line: MirrorLine) -> bool:
    """Unbounded metal meets its image at infinity."""
    return bool(patch.bounds) or any(not line.side(box_of_curves(part)) for part in _outlines(patch))
