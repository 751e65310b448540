"""A warning where a wall of the [boundary] cuts short a field that a dielectric guides.

Moving a wall outwards by dn changes beta by Slater's formula, for a mode of power P:

    d(beta) / dn = omega / (4 P) int (mu |H|^2 - eps |E|^2) dl,    up to its sign.

Where the field dies towards the wall as exp(-q n), taking the wall away changes beta by that over 2 q.
A wall towards which it does not die is meant: it is a mirror line, or it does the guiding. But a core's
mode may be clear of the walls though a denser substrate meets them. It then dies along their lighter parts.
"""

from __future__ import annotations

import numpy as np

from fieldsolver.constants import C0, EPS0, MU0
from fieldsolver.fem.field import layout_of, parts_of
from fieldsolver.mesh.mesh import Mesh
from fieldsolver.modes.bend_walls import arc_at, is_outer, mirror_warnings, whispering_warnings
from fieldsolver.modes.box_walls import Wall, dies_towards, reached_walls
from fieldsolver.modes.mode import Mode, first_few, is_of_line
from fieldsolver.modes.request import ModeRequest
from fieldsolver.modes.window import IndexProfile
from fieldsolver.section.layout import SIDES, Layout
from fieldsolver.tables import engineering

_SURELY_GUIDED = 1.5  # modes by Weyl's law, V^2 / 2: such a core holds most of its first mode
_CLEAR = 0.1  # of the least energy density that a pipe's mode leaves on its walls
_MEND = "Move it out, or open that side with inf. If it is real metal or a mirror line, all is well."
_MEND_INSIDE = "Move it out, or open that side with inf. It is no mirror line, but may be real metal."
_MEND_OUTSIDE = (
    "Open that side with inf, to let the bend radiate. It is no mirror line, but may be real metal."
)


def wall_warnings(request: ModeRequest, modes: list[Mode]) -> list[str]:
    if not modes or not (layout := layout_of(modes[0].field)).walls:
        return []
    guided = [mode for mode in modes if not is_of_line(mode)]  # a line's ground is meant
    if not guided and not layout.bend:
        return []
    walls = reached_walls(layout, parts_of(modes[0].field)[0].mesh, request)
    mirrors = mirror_warnings(modes, walls) if layout.bend else []
    if not guided:
        return mirrors
    return mirrors + (whispering_warnings(guided, walls) or _tail_warnings(request, guided, walls))


def _tail_warnings(request: ModeRequest, modes: list[Mode], walls: list[Wall]) -> list[str]:
    mesh, at = parts_of(modes[0].field)[0].mesh, engineering(request.frequency, "Hz")
    if request.near is None and walls and _is_squeezed_out(mesh, walls, modes[0]):
        return [
            f"The [boundary] is so near the core that at {at} no mode is slower than light in the cladding: "
            "these are modes of the box. If its walls are not real, move them out or open them with inf."
        ]
    return _cut_warnings(request, modes, walls, at) + _leak_warnings(modes, walls)


def _leak_warnings(modes: list[Mode], walls: list[Wall]) -> list[str]:
    if not (leaking := [mode.label for mode in modes if _is_over_substrate(mode, walls)]):
        return []
    return [
        f"The [boundary] sends back what {first_few(leaking)} would leak into the denser layer at its "
        "walls, so that loss is left out. If they are not real, remove them and make the layer unbounded."
    ]


def _cut_warnings(request: ModeRequest, modes: list[Mode], walls: list[Wall], at: str) -> list[str]:
    """Of the mode and the wall with the largest change, if that is above the tolerance."""
    changes = [(_change(mode, wall), mode, wall) for mode in modes for wall in _walls_in_tail(mode, walls)]
    changes = [each for each in changes if each[0] > max(request.tol, each[1].error)]
    if not changes:
        return []
    change, mode, wall = max(changes, key=lambda each: each[0])
    return [
        f"The {wall.side} wall cuts the field of {mode.label} short at {at}, and moves its n_eff by about "
        f"{change * mode.n_eff:.0e}. {_mend(layout_of(mode.field), wall)}"
    ]


def _mend(layout: Layout, wall: Wall) -> str:
    if not layout.bend or not wall.is_upright:
        return _MEND
    return _MEND_OUTSIDE if is_outer(layout, wall) else _MEND_INSIDE


def _walls_in_tail(mode: Mode, walls: list[Wall]) -> list[Wall]:
    """None where the mode runs between two facing walls: the box is then a loaded pipe."""
    if _is_over_substrate(mode, walls):
        return [part for wall in walls if (part := wall.lighter_than((mode.n_eff / arc_at(mode, wall)) ** 2))]
    return [] if _facing_walls(mode, walls) else [wall for wall in walls if not _is_denser(wall, mode)]


def _is_denser(wall: Wall, mode: Mode) -> bool:
    return not dies_towards(mode, wall.level * arc_at(mode, wall) ** 2)


def _facing_walls(mode: Mode, walls: list[Wall]) -> list[tuple[Wall, Wall]]:
    """The pairs between which the mode could run."""
    denser = {wall.side: wall for wall in walls if _is_denser(wall, mode)}
    return [
        (denser[one], denser[other]) for one, other in (SIDES[:2], SIDES[2:]) if {one, other} <= {*denser}
    ]


def _is_over_substrate(mode: Mode, walls: list[Wall]) -> bool:
    """Whether it could run between facing walls, and yet a core in a lighter cladding holds it off them."""
    pairs = _facing_walls(mode, walls)
    is_clad = any(dies_towards(mode, wall.squares.min() * arc_at(mode, wall) ** 2) for wall in walls)
    return bool(pairs) and is_clad and all(_is_clear_of(mode, pair) for pair in pairs)


def _is_clear_of(mode: Mode, facing: tuple[Wall, Wall]) -> bool:
    """A wave that runs between two walls leaves on them at least (k_x / k)^2 of its mean energy density."""
    width = abs(facing[1].place - facing[0].place)
    mean = mode.group_index / C0 / width  # a mode of 1 W stores n_g / c in each metre
    on_walls = sum((sum(_energy_densities(mode, wall)) * wall.lengths).sum() for wall in facing) / 2
    return bool(on_walls < _CLEAR * mean * min(np.pi / (width * mode.beta), 1) ** 2)


def _energy_densities(mode: Mode, wall: Wall) -> tuple[np.ndarray, np.ndarray]:
    """Electric and magnetic, as means over time."""
    values = parts_of(mode.field)[0].values(wall.elements, wall.reference)
    electric = EPS0 / 4 * (wall.eps[..., None] * np.abs(values["E"]) ** 2).sum(axis=0)
    return electric, MU0 / 4 * wall.mu[:, None] * (np.abs(values["H"]) ** 2).sum(axis=0)


def _is_squeezed_out(mesh: Mesh, walls: list[Wall], first: Mode) -> bool:
    """Whether a core that is clear of the walls would guide a mode, and yet the first is not guided."""
    level = max(wall.level * arc_at(first, wall) ** 2 for wall in walls)
    if dies_towards(first, level):
        return False
    return IndexProfile.of(mesh, first.frequency).modes_above(level) > _SURELY_GUIDED


def _change(mode: Mode, wall: Wall) -> float:
    """Of beta, relative. The mode carries 1 W."""
    (electric, magnetic), omega = _energy_densities(mode, wall), 2 * np.pi * mode.frequency
    slope = omega * (np.abs(magnetic - electric) * wall.lengths).sum()
    arc = arc_at(mode, wall)
    decay_rate = omega / C0 * np.sqrt((mode.n_eff / arc) ** 2 - wall.level)
    return float(slope * arc / (2 * decay_rate * mode.beta))
