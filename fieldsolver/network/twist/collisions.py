"""Refuses a twisted group whose shapes sweep through the outline of a neighbour."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from fieldsolver.network.twist.spans import Span, edge_spans, outline_spans
from fieldsolver.section.assembly import Twist
from fieldsolver.section.layout import Layout

_NO_GROUP = -1  # the owner of what lies in no twisted group


def holds(outer: Twist, inner: Twist) -> bool:
    return outer.first <= inner.first and inner.last <= outer.last


class _GroupTree:
    """Which group directly owns each group and each patch. A group comes before those that it holds."""

    def __init__(self, layout: Layout, twists: Sequence[Twist]) -> None:
        self._layout, self._twists = layout, twists
        self._parents = [
            max((earlier for earlier in range(group) if holds(twists[earlier], twist)), default=_NO_GROUP)
            for group, twist in enumerate(twists)
        ]
        self._owners = np.full(len(layout.patches), _NO_GROUP)
        for group, twist in enumerate(twists):
            self._owners[twist.first : twist.last] = group

    def contents(self, group: int, axis: complex, without: int | None = None) -> Iterator[tuple[str, Span]]:
        """The name and span of each outline in a group. An inner group counts with all that it sweeps."""
        for index in np.flatnonzero(self._owners == group):
            patch = self._layout.patches[index]
            name = f"conductor '{patch.conductor}'" if patch.conductor else patch.key
            for span in outline_spans(patch, axis):
                yield name, span
        for child, twist in enumerate(self._twists):
            if self._parents[child] == group and child != without:
                for _, span in self.contents(child, twist.center):
                    yield f"group '{twist.name}'", span.seen_from(abs(twist.center - axis))

    def neighbours(self, group: int) -> Iterator[tuple[str, Span]]:
        """The name and span, about the group's axis, of each outline that does not turn with it."""
        axis = self._twists[group].center
        yield from self.contents(self._parents[group], axis, without=group)
        if self._layout.walls:
            for span in edge_spans(self._layout.walls.bounds, axis):
                yield "the boundary", span


def check_collisions(layout: Layout, twists: Sequence[Twist]) -> None:
    tree = _GroupTree(layout, twists)
    for group, twist in enumerate(twists):
        swept = {span for _, span in tree.contents(group, twist.center) if not span.is_concentric}
        for name, neighbour in tree.neighbours(group):
            if any(span.overlaps(neighbour) for span in swept):
                radius = max(span.outer for span in swept) / layout.unit_length
                group_key = layout.patches[twist.first].key.rpartition(".")[0]
                raise layout.refusal(
                    group_key,
                    f"group '{twist.name}' would collide with {name} as it turns: it sweeps a circle of "
                    f"radius {radius:.5g} {layout.unit}. Move them apart, or take its lay_length away.",
                )
