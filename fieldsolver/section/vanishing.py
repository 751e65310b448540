"""A rectangle of no thickness paints nothing, unless its conductor has nothing else: then it is a strip.

One that is unbounded cannot be a strip. Its conductor may go with it, and so may its circuits.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from fieldsolver.section import shape_model
from fieldsolver.section.assembly import Branches
from fieldsolver.section.layout import Patch
from fieldsolver.section.scope import Scope

Named = dict[str, tuple[str, Branches]]  # circuits or quads, each with its key
STRIP_MEND = 'For metal of no thickness, use type = "strip".'


def spare_strips(patches: Sequence[Patch], written: Mapping[str, object]) -> frozenset[str]:
    """The keys of the flat rectangles whose conductors have other shapes. Plating is none."""
    flat = {patch.key for patch in patches if _is_flat(patch, written)}
    drawn = (patch for patch in patches if not isinstance(written.get(patch.key), shape_model.Coating))
    solid = {patch.conductor for patch in drawn if patch.key not in flat}
    return frozenset(patch.key for patch in patches if patch.key in flat and patch.conductor in solid)


def plated_strips(patches: Sequence[Patch], written: Mapping[str, object]) -> set[int]:
    """The places of the flat rectangles that plating covers. It is all their metal, so they can go."""
    found = set()
    for place, patch in enumerate(patches):
        if not _is_flat(patch, written):
            continue
        if plating := [other for other in patches if other.conductor == patch.conductor and not other.sheet]:
            from fieldsolver.section.surfaces import Surfaces

            if Surfaces([patch, *plating], 0.0).lies_on_areas(0):
                found.add(place)
    return found


def note_strips(patches: Sequence[Patch], written: Mapping[str, object], scope: Scope) -> None:
    for key in dict.fromkeys(patch.key for patch in patches if _is_flat(patch, written)):
        scope.note(key, "the rectangle has no thickness, so it is taken as a strip.")


def _is_flat(patch: Patch, written: Mapping[str, object]) -> bool:
    return bool(patch.sheet) and isinstance(written.get(patch.key), shape_model.Rectangle)


def note_vanished(vanished: Mapping[str, str], left: Collection[str], scope: Scope) -> None:
    """`vanished` has the key of each conductor's empty rectangle, and `left` are those that are painted."""
    for key, name in {key: name for name, key in vanished.items()}.items():
        loss = f"this part of '{name}' is" if name in left else f"conductor '{name}' and its circuits are"
        scope.note(key, f"the rectangle has no thickness, so {loss} left out. {STRIP_MEND}")


def circuits_without(circuits: Named, gone: Collection[str]) -> Named:
    """A circuit lasts while each branch has a conductor."""
    thinned = {
        name: (key, tuple(tuple(wire for wire in branch if wire not in gone) for branch in branches))
        for name, (key, branches) in circuits.items()
    }
    return {name: entry for name, entry in thinned.items() if all(entry[1])}


def quads_without(quads: Named, gone: Collection[str]) -> Named:
    return {name: (key, (wires,)) for name, (key, (wires,)) in quads.items() if set(wires).isdisjoint(gone)}
