"""The patches of expanded groups, with their names and twists; and how a twist turns them."""

from __future__ import annotations

import cmath
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from fieldsolver.section.layout import Patch
from fieldsolver.section.scope import Scope

Branches = tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Twist:
    name: str
    lay_length: float
    center: complex
    first: int  # it turns the patches from `first` up to `last`
    last: int


@dataclass
class Assembly:
    """Shapes in their own frame, under the names they have there. Circuits and quads keep their keys."""

    patches: list[Patch] = field(default_factory=list)
    circuits: dict[str, tuple[str, Branches]] = field(default_factory=dict)
    quads: dict[str, tuple[str, Branches]] = field(default_factory=dict)
    twists: list[Twist] = field(default_factory=list)  # an outer group before those inside it
    instances: set[str] = field(default_factory=set)
    curve_count: int = 0
    vanished: dict[str, str] = field(default_factory=dict)  # conductors with an empty rectangle, and its key

    @property
    def conductors(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(patch.conductor for patch in self.patches if patch.conductor))

    @property
    def twisted(self) -> list[Patch]:
        return [patch for twist in self.twists for patch in self.patches[twist.first : twist.last]]

    @property
    def gone(self) -> set[str]:
        """The conductors of which nothing is painted."""
        return self.vanished.keys() - self.conductors if self.vanished else set()

    @property
    def size(self) -> int:
        return max(map(len, (self.patches, self.circuits, self.quads, self.twists, self.instances)))

    def remove(self, places: set[int]) -> None:
        def moved_up(place: int) -> int:
            return place - sum(removed < place for removed in places)

        self.patches = [patch for place, patch in enumerate(self.patches) if place not in places]
        self.twists = [replace(t, first=moved_up(t.first), last=moved_up(t.last)) for t in self.twists]


def turned(whole: Assembly, turns: Mapping[str, float], scope: Scope) -> list[Patch]:
    """The patches with twisted groups turned by angles in radians, each measured from fixed axes."""
    frames = [(1 + 0j, 0j)] * len(whole.patches)
    for twist in whole.twists:
        if twist.first < twist.last:
            # The groups around it carry its centre along, but do not turn it: back-twist.
            factor, offset = frames[twist.first]
            own = cmath.rect(1, turns.get(twist.name, 0.0))
            frame = own, (factor - own) * twist.center + offset
            frames[twist.first : twist.last] = [frame] * (twist.last - twist.first)
    return [moved_patch(patch, *frame, scope) for patch, frame in zip(whole.patches, frames, strict=True)]


def moved_patch(patch: Patch, factor: complex, offset: complex, scope: Scope) -> Patch:
    """Its image under z -> factor * z + offset."""
    if factor == 1 and offset == 0:
        return patch
    bounds = patch.bounds
    if bounds:
        if factor != 1:
            message = "an unbounded rectangle cannot be turned. Bound it, or move it out of the group."
            raise scope.refusal(patch.key, message)
        x0, x1, y0, y1 = bounds
        bounds = x0 + offset.real, x1 + offset.real, y0 + offset.imag, y1 + offset.imag
    return replace(
        patch,
        center=factor * patch.center + offset,
        loops=tuple(tuple(curve.moved(factor, offset) for curve in loop) for loop in patch.loops),
        sheet=tuple(curve.moved(factor, offset) for curve in patch.sheet),
        bounds=bounds,
    )
