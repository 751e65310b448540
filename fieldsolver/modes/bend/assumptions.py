"""Warnings of what a bend takes a section to mean: that x = 0 is its axis, and that crystals turn with it."""

from __future__ import annotations

import numpy as np

from fieldsolver.materials.medium import Medium
from fieldsolver.modes.bend_walls import ends_along_x
from fieldsolver.modes.jackets import medium_square
from fieldsolver.section.layout import Layout, Patch

_OFF_CENTRE = 0.25  # of the guide's width: with its middle further from x = 0, it was not drawn about that
_NOTABLE_SHIFT = 1e-4  # of the radius, and so of n_eff
_ROUNDING = 1e-9  # permittivities that differ by a smaller share are equal


def assumption_warnings(layout: Layout, frequency: float) -> list[str]:
    return _off_centre_warnings(layout, frequency) + _crystal_warnings(layout, frequency)


def _off_centre_warnings(layout: Layout, frequency: float) -> list[str]:
    """The text is the same for every radius, so a study gives it once."""
    assert layout.bend
    if not (ends := _ends_of_guide(layout, frequency)):
        return []
    middle, width = (min(ends) + max(ends)) / 2, max(ends) - min(ends)
    if abs(middle) <= max(_OFF_CENTRE * width, _NOTABLE_SHIFT * abs(layout.bend.radius)):
        return []
    offset, sign = f"{abs(middle) / layout.unit_length:.4g} {layout.unit}", "+" if middle > 0 else "-"
    return [
        f"The guide's middle is at x = {middle / layout.unit_length:.4g} {layout.unit}, so its own radius is "
        f"R {sign} {offset}. n_eff, beta, the group index and the loss per length refer to the arc along "
        f"x = 0, and are (R {sign} {offset}) / R times its own. Centre it on x = 0, unless that is meant."
    ]


def _ends_of_guide(layout: Layout, frequency: float) -> list[float]:
    """Of its cores, if it is open and dielectric. Otherwise of all that is drawn."""
    if layout.mesh_file:
        x = np.asarray(layout.mesh_file.cells.points).real * layout.unit_length
        return [float(x.min()), float(x.max())]
    bounded = [patch for patch in layout.patches if np.isfinite(ends_along_x(patch)).all()]
    if layout.walls and np.isfinite(layout.walls.bounds[:2]).all():
        return [*layout.walls.bounds[:2], *_cores_ends(layout, bounded, frequency)]
    return _cores_ends(layout, bounded, frequency)


def _cores_ends(layout: Layout, bounded: list[Patch], frequency: float) -> list[float]:
    media = {layout.background, *(patch.medium for patch in bounded)}
    if bounded and not layout.conductors and not any(medium.is_graded for medium in media):
        squares = {medium: medium_square(medium, frequency) for medium in media}
        densest = [patch for patch in bounded if squares[patch.medium] == max(squares.values())]
        bounded = densest or bounded  # a holey fibre's core is its background
    return [x for patch in bounded for x in ends_along_x(patch)]


def _crystal_warnings(layout: Layout, frequency: float) -> list[str]:
    media = [layout.background, *(patch.medium for patch in layout.patches)]
    media += [group.medium for group in layout.mesh_file.groups.values()] if layout.mesh_file else []
    names = dict.fromkeys(f"'{medium.name}'" for medium in media if _changes_as_it_turns(medium, frequency))
    if not names:
        return []
    return [
        f"The axes of {', '.join(names)} are taken to turn with the bend: x stays radial, and z along the "
        "guide. In a ring cut from one crystal they do not, and these modes hold only near the place where "
        "the axes lie as given."
    ]


def _changes_as_it_turns(medium: Medium, frequency: float) -> bool:
    """About y, the axis of the bend."""
    if medium.profile or medium.is_perfect:  # one number at each place, or none
        return False
    xx, _, zz = medium.ungraded_permittivity(frequency)
    return bool(abs(xx - zz) > _ROUNDING * abs(xx) or medium.off_diagonal_permittivity(frequency).any())
