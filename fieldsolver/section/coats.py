"""A coat: a layer of even thickness on what is painted so far, such as solder mask, an oxide or plating.

It fills open space: the background, air and vacuum. On named conductors it also grows into the insulation
that they were painted over, so a wire in a dielectric is plated all round, but a trace not under its foot.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from fieldsolver.errors import suggest
from fieldsolver.geometry.arrangement import CurveTooSmall, TooManyCrossings
from fieldsolver.geometry.offsets import Folded
from fieldsolver.geometry.overlay import OpenOutline
from fieldsolver.progress import report
from fieldsolver.section import shape_model
from fieldsolver.section.layout import Patch
from fieldsolver.section.shapes import Painter
from fieldsolver.section.surfaces import Surfaces

_OPEN_SPACE = ("air", "vacuum")


def coat_patches(
    coat: shape_model.Coating, key: str, painted: Sequence[Patch], vanished: Collection[str], painter: Painter
) -> list[Patch]:
    """`vanished` are conductors that were drawn with no thickness."""
    scope = painter.scope
    names = _named_conductors(coat, key, painted, vanished, painter)
    is_plating = bool(coat.on) and painter.materials.is_metal(coat.material, f"{key}.material")
    mend = 'To plate conductors, name them: on = ["NAME"].'
    medium = painter.materials.medium(
        coat.material, f"{key}.material", coat.on[0] if is_plating and coat.on else None, mend
    )
    thickness = scope.size(coat.thickness, f"{key}.thickness", or_zero=True)
    if not thickness or (coat.on and not names):
        return []
    if not painted:
        raise scope.refusal(
            key, "nothing is painted before this coat. List it after the shapes that it covers."
        )

    report(f"outlines: laying the coat {key}")
    blank = Patch(key=key, medium=medium, coat=None if is_plating else "named" if names else "all")
    try:
        surfaces = Surfaces(painted, thickness)
        is_open = np.array([*(_is_open_space(patch, painter.background) for patch in painted), True])
        if names:
            found = _on_conductors(surfaces, names, is_open, blank, painter)
        else:
            found = _checked(surfaces.layer(~is_open, is_open, blank), key, "the shapes before it", painter)
    except Folded as fold:
        place = surfaces.in_metres(fold.point) / scope.unit_length
        message = (
            f"near ({place.real:.4g}, {place.imag:.4g}) a hollow curve has a radius below it. "
            "Make the coat thinner, or draw that curve with lines and circular arcs."
        )
        raise scope.refusal(f"{key}.thickness", message) from None
    except (CurveTooSmall, OpenOutline, TooManyCrossings):
        message = (
            "the coat's outline is too fine for the size of the section. Check the sizes and their units."
        )
        raise scope.refusal(f"{key}.thickness", message) from None
    return found


def _named_conductors(
    coat: shape_model.Coating, key: str, painted: Sequence[Patch], vanished: Collection[str], painter: Painter
) -> list[str]:
    if coat.on == ():
        raise painter.scope.refusal(f"{key}.on", "it is empty. Name a conductor, or remove the key.")
    known = dict.fromkeys(patch.conductor for patch in painted if patch.conductor)
    for name in coat.on or ():
        if name not in known and name not in vanished:
            hint = suggest(name, known) if known else "List the coat after it."
            message = f"'{name}' is not a conductor that is painted before this coat. {hint}"
            raise painter.scope.refusal(f"{key}.on", message)
    return [name for name in dict.fromkeys(coat.on or ()) if name in known]


def _is_open_space(patch: Patch, background: str) -> bool:
    return not (patch.conductor or patch.coat) and patch.medium.name in (background, *_OPEN_SPACE)


def _on_conductors(
    surfaces: Surfaces, names: list[str], is_open: np.ndarray, blank: Patch, painter: Painter
) -> list[Patch]:
    """Those that lie in the same shapes are coated together, so that their coats merge without a seam."""
    patches, is_plating = surfaces.patches, blank.coat is None
    bodies: dict[tuple[str | None, frozenset[int]], tuple[list[str], set[int]]] = {}
    for name in names:
        metal = {number for number, patch in enumerate(patches) if patch.conductor == name}
        body = _with_coats(surfaces, metal, names, blank, painter)
        beneath = {number for own in metal for number in surfaces.painted_over_by(own)} - body
        hosts = frozenset(number for number in beneath if not patches[number].conductor)
        owners, numbers = bodies.setdefault((name if is_plating else None, hosts), ([], set()))
        owners.append(name)
        numbers |= body
    found, every = [], np.arange(len(is_open))
    for (conductor, hosts), (owners, numbers) in bodies.items():
        is_body = np.isin(every, list(numbers))
        may_fill = (is_open | np.isin(every, list(hosts))) & ~is_body
        layer = surfaces.layer(is_body, may_fill, replace(blank, conductor=conductor))
        found += _checked(layer, blank.key, " and ".join(f"'{name}'" for name in owners), painter)
    return sorted(found, key=lambda patch: bool(patch.sheet))


def _with_coats(
    surfaces: Surfaces, metal: set[int], names: list[str], blank: Patch, painter: Painter
) -> set[int]:
    """A conductor's patches, and the earlier coats that lie on it."""
    patches, body, waiting = surfaces.patches, set(metal), list(metal)
    name = patches[waiting[0]].conductor
    while waiting:
        for number in surfaces.neighbours(waiting.pop()) - body:
            earlier = patches[number]
            if not earlier.coat:
                continue
            others = [patches[other] for other in surfaces.neighbours(number)]
            is_on_more = any(
                other.conductor not in names
                if other.conductor
                else earlier.coat == "all"
                and not other.coat
                and not _is_open_space(other, painter.background)
                for other in others
            )
            if blank.coat is None or is_on_more:
                why = "plating needs bare metal" if blank.coat is None else "that one covers more than it"
                message = f"'{name}' lies under the coat {earlier.key}, and {why}. List this coat first."
                raise painter.scope.refusal(f"{blank.key}.on", message)
            body.add(number)
            waiting.append(number)
    return body


def _checked(layer: list[Patch], key: str, subject: str, painter: Painter) -> list[Patch]:
    if not layer:
        message = f"no surface of {subject} lies open, so nothing is coated there. List the coat earlier."
        painter.scope.note(key, message)
    return layer
