"""Expands groups: each is evaluated once, then its copies are placed and named."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from fieldsolver.errors import suggest
from fieldsolver.geometry.outlines import direction
from fieldsolver.section import model, shape_model
from fieldsolver.section.assembly import Assembly, Branches, Twist, moved_patch
from fieldsolver.section.layout import Patch
from fieldsolver.section.plausibility import note_lay_in_per_cent
from fieldsolver.section.scope import Scope, Value
from fieldsolver.section.shapes import Painter
from fieldsolver.section.vanishing import circuits_without, quads_without

MAX_SHAPES = 50_000
MAX_CURVES = 500_000
_MOST_LAY_FACTOR = 1e6  # far beyond any coil


def assemble(
    owner: model.SectionFile | shape_model.Group,
    prefix: str,
    painter: Painter,
    doubled: Callable[[list[Patch]], list[Patch]] | None = None,
) -> Assembly:
    """Everything inside a file or one copy of a group. `prefix` begins the keys; `doubled` adds images."""
    scope = painter.scope
    whole = Assembly()
    for name, branches in owner.circuits.items():
        whole.circuits[name] = f"{prefix}circuits.{name}", branches
    for name, wires in owner.quads.items():
        whole.quads[name] = f"{prefix}quads.{name}", (wires,)
    for number, shape in enumerate(owner.shapes, 1):
        key, start = f"{prefix}shapes[{number}]", len(whole.patches)
        if isinstance(shape, shape_model.Group):
            _add_group(whole, shape, key, painter)
        else:
            patches = _painted(whole, shape, key, painter)
            whole.patches += patches
            whole.curve_count += sum(len(patch.sheet) + sum(map(len, patch.loops)) for patch in patches)
        if doubled and not isinstance(shape, shape_model.Coating):  # a coat has covered the images too
            whole.patches[start:] = doubled(whole.patches[start:])
        _check_size(whole.size, whole.curve_count, key, scope)
    if not prefix and (gone := whole.gone):
        whole.circuits, whole.quads = circuits_without(whole.circuits, gone), quads_without(whole.quads, gone)
    return whole


def _painted(
    whole: Assembly, shape: shape_model.Simple | shape_model.Coating, key: str, painter: Painter
) -> list[Patch]:
    if not isinstance(shape, shape_model.Coating):
        patches = painter.paint(shape, key)
        if shape.conductor and not patches:
            whole.vanished[shape.conductor] = key
        return patches
    from fieldsolver.section.coats import coat_patches

    if any(not shape.on or patch.conductor in shape.on for patch in whole.twisted):
        message = "this coat would not turn with the twisted group that it covers. Move it into the group."
        raise painter.scope.refusal(key, message)
    return coat_patches(shape, key, whole.patches, whole.vanished, painter)


def _check_size(shapes: int, curves: int, key: str, scope: Scope) -> None:
    if shapes > MAX_SHAPES or curves > MAX_CURVES:
        message = f"the section passes the limit of {MAX_SHAPES} shapes or {MAX_CURVES} edges. Use fewer."
        raise scope.refusal(key, message)


def _add_group(whole: Assembly, group: shape_model.Group, key: str, painter: Painter) -> None:
    scope = painter.scope
    if not group.shapes:
        raise scope.refusal(f"{key}.shapes", "the group is empty. Add a shape or remove the group.")
    inner = assemble(group, f"{key}.", replace(painter, mirrors=()))
    inner.patches = _lengthened(inner.patches, group, key, scope)
    count = 1 if group.count is None else scope.count(group.count, f"{key}.count")
    _check_size(
        whole.size + count * max(inner.size, 1), whole.curve_count + count * inner.curve_count, key, scope
    )
    conductors = (*inner.conductors, *sorted(inner.gone))
    for name in group.shared:
        if name not in conductors:
            message = f"'{name}' is not a conductor of this group. {suggest(name, conductors)}"
            raise scope.refusal(f"{key}.shared", message)
    own = set(conductors) - set(group.shared)
    if group.name is None and count > 1 and own:
        raise scope.refusal(
            key,
            f"every copy would have a conductor '{min(own)}'. "
            f'Give the group a name to keep them apart, or bond them with shared = ["{min(own)}"].',
        )
    lays = _lay_lengths(group, count, key, scope)
    if any(lays) and any(patch.bounds for patch in inner.patches):
        raise scope.refusal(key, "an unbounded rectangle cannot be twisted. Move it out of the group.")
    for index, (factor, offset) in enumerate(_placements(group, count, key, scope)):
        name = "" if group.name is None else group.name + ("" if group.count is None else str(index + 1))
        # A twisted group with no name, such as a cable's core, needs one only for its angle.
        label = name or (_spare_label(whole, inner) if lays[index] else "")
        if label:
            _check_unused(whole.instances, [label], "group", key, scope)
            whole.instances.add(label)
        if lays[index]:
            start = len(whole.patches)
            whole.twists.append(
                Twist(
                    name=label,
                    lay_length=lays[index],
                    center=offset,
                    first=start,
                    last=start + len(inner.patches),
                )
            )
        _add_copy(whole, inner, f"{name}_" if name else "", own, factor, offset, key, scope)


def lay_factor(value: Value, key: str, scope: Scope) -> float:
    factor = scope.number(value, key)
    if not 1 <= factor <= _MOST_LAY_FACTOR:
        cause = "below 1" if factor < 1 else "too large"
        message = f"{factor:g} is {cause}. Give the length of wire per length of cable, such as 1.02."
        raise scope.refusal(key, message)
    note_lay_in_per_cent(factor, key, scope)
    return float(factor)


def _lengthened(patches: list[Patch], group: shape_model.Group, key: str, scope: Scope) -> list[Patch]:
    """With the group's own lay factor in its metal."""
    factor = lay_factor(group.lay_factor, f"{key}.lay_factor", scope)
    if factor == 1:
        return patches
    metals = {patch.medium: patch.medium.lengthened(factor) for patch in patches if patch.conductor}
    if all(before == after for before, after in metals.items()):
        message = "it has no effect, since it lengthens only real metal. For L and C, give the section one."
        scope.note(f"{key}.lay_factor", message)
    return [
        replace(p, medium=metals[p.medium], lay_factor=p.lay_factor * factor) if p.conductor else p
        for p in patches
    ]


def _spare_label(whole: Assembly, inner: Assembly) -> str:
    labels = (f"layer{number}" for number in itertools.count(len(whole.twists) + 1))
    return next(label for label in labels if label not in whole.instances and label not in inner.instances)


def _add_copy(
    whole: Assembly,
    inner: Assembly,
    prefix: str,
    own: set[str],
    factor: complex,
    offset: complex,
    key: str,
    scope: Scope,
) -> None:
    def rename(conductor: str) -> str:
        return prefix + conductor if conductor in own else conductor

    start = len(whole.patches)
    for patch in inner.patches:
        moved = moved_patch(patch, factor, offset, scope)
        whole.patches.append(replace(moved, conductor=rename(patch.conductor)) if patch.conductor else moved)
    whole.curve_count += inner.curve_count
    whole.vanished |= {rename(name): where for name, where in inner.vanished.items()}
    whole.twists += [
        replace(
            twist,
            name=prefix + twist.name,
            center=factor * twist.center + offset,
            first=start + twist.first,
            last=start + twist.last,
        )
        for twist in inner.twists
    ]
    instances = sorted(prefix + name for name in inner.instances)
    _check_unused(whole.instances, instances, "group", key, scope)
    whole.instances.update(instances)
    for kind, target, entries in (
        ("circuit", whole.circuits, inner.circuits),
        ("quad", whole.quads, inner.quads),
    ):
        _check_unused(target, [prefix + name for name in entries], kind, key, scope)
        for name, (where, branches) in entries.items():
            target[prefix + name] = where, _renamed(branches, rename)


def _renamed(branches: Branches, rename: Callable[[str], str]) -> Branches:
    return tuple(tuple(map(rename, branch)) for branch in branches)


def _check_unused(
    taken: Mapping[str, object] | set[str], names: Iterable[str], kind: str, key: str, scope: Scope
) -> None:
    for name in names:
        if name in taken:
            raise scope.refusal(
                key, f"there is already a {kind} '{name}'. Give this group a name of its own."
            )


def _placements(
    group: shape_model.Group, count: int, key: str, scope: Scope
) -> list[tuple[complex, complex]]:
    """The factor and offset of each copy."""
    center = scope.point(group.center, f"{key}.center")
    angle = scope.number(group.angle, f"{key}.angle", "angle")
    if group.step is None:
        radius = scope.size(group.radius or 0.0, f"{key}.radius", or_zero=True)
        turns = [direction(angle + 360 * index / count) for index in range(count)]
        return [(turn, center + radius * turn) for turn in turns]
    if group.radius is not None:
        raise scope.refusal(key, "it has both a radius and a step. Keep radius for a circle, step for a row.")
    if group.count is None:
        raise scope.refusal(key, "it has a step but no count. Add the number of copies.")
    step = scope.point(group.step, f"{key}.step")
    return [(direction(angle), center + index * step) for index in range(count)]


def _lay_lengths(group: shape_model.Group, count: int, key: str, scope: Scope) -> Sequence[float]:
    """One per copy, with 0 for a copy that runs straight."""
    key += ".lay_length"
    if not isinstance(group.lay_length, tuple):
        return [scope.length(group.lay_length or 0.0, key)] * count
    if len(group.lay_length) != count:
        message = f"it has {len(group.lay_length)} values for {count} copies. Give one, or one per copy."
        raise scope.refusal(key, message)
    return [scope.length(value, key) for value in group.lay_length]
