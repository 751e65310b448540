"""The angles on which a twisted section's R, L, G and C depend."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from fieldsolver.line.terminals import Terminals
from fieldsolver.network.twist.collisions import check_collisions, holds
from fieldsolver.network.twist.spans import outline_spans
from fieldsolver.network.twist.symmetry import Exchange, find_exchanges, find_symmetry, no_symmetry
from fieldsolver.section.assembly import Twist
from fieldsolver.section.layout import Layout
from fieldsolver.section.section import Section, assembly_of

FEWEST_ANGLES, MOST_ANGLES = 4, 256  # fewer cannot test their own fit, and each costs a field solve


@dataclass(frozen=True, kw_only=True)
class Rotor:
    """A group that turns against its surroundings."""

    name: str
    rate: float  # rad/m
    names: tuple[str, ...]  # of all the cable's wires
    wires: frozenset[int]  # those that it moves
    folds: int  # a turn by 2 pi/folds maps it on to itself,
    successor: tuple[int, ...]  # and brings each wire to the place of this one


def find_rotors(section: Section, terminals: Terminals, *, may_turn_ground: bool = True) -> tuple[Rotor, ...]:
    """Empty if the matrices are the same all along the line.

    The wires are the signals. If the ground lies in a group, it follows them as one more: see `reference`.
    """
    check_collisions(section.layout(), _twists_of(section))
    twists, frame_rate = _against_surroundings(section)
    if not turning_groups(section):
        return ()

    layout, wires = section.layout(), terminals.signals
    members = [{patch.conductor for patch in layout.patches[twist.first : twist.last]} for twist in twists]
    is_ground_a_wire = not (layout.walls or layout.bonding.names)
    if may_turn_ground and is_ground_a_wire and any(terminals.ground in names for names in members):
        wires = (*wires, terminals.ground)
    rotors = []
    for place, (twist, names) in enumerate(zip(twists, members, strict=True)):
        holds_groups = any(holds(twist, other) for other in twists[place + 1 :])
        symmetry = no_symmetry(wires) if holds_groups else find_symmetry(section, twist, wires)
        rotor = Rotor(
            name=twist.name,
            rate=math.tau / twist.lay_length - frame_rate,
            names=wires,
            wires=frozenset(k for k, name in enumerate(wires) if name in names),
            folds=symmetry.folds,
            successor=symmetry.successor,
        )
        rotors.append(rotor)
    return tuple(rotors)


def exchanges_of(section: Section, rotors: Sequence[Rotor]) -> list[Exchange]:
    twists, _ = _against_surroundings(section)
    if any(holds(outer, inner) for outer, inner in combinations(twists, 2)):
        return [Exchange.identity(len(twists), len(rotors[0].names))]
    return find_exchanges(section.layout(), twists, rotors[0].names)


def turning_groups(section: Section) -> list[str]:
    """The names of the groups whose angle changes the matrices."""
    twists, frame_rate = _against_surroundings(section)
    return [twist.name for twist in twists if math.tau / twist.lay_length != frame_rate]


def _twists_of(section: Section) -> list[Twist]:
    return [twist for twist in assembly_of(section).twists if twist.first < twist.last]


def _against_surroundings(section: Section) -> tuple[list[Twist], float]:
    """A group in round surroundings can be held still, while all inside it turns the other way.

    Returns the other groups, and the rate at which that frame turns.
    """
    twists, frame_rate = _twists_of(section), 0.0
    while twists and _first_has_round_surroundings(section.layout(), twists):
        frame_rate = math.tau / twists.pop(0).lay_length
    return twists, frame_rate


def _first_has_round_surroundings(layout: Layout, twists: Sequence[Twist]) -> bool:
    """Whether the first group holds all the others, and nothing outside it marks a direction."""
    twist = twists[0]
    media = [layout.background, *(patch.medium for patch in layout.patches)]
    if layout.walls or any(medium.is_graded or medium.eps_r[0] != medium.eps_r[1] for medium in media):
        return False
    if not all(holds(twist, other) for other in twists):
        return False
    outside = layout.patches[: twist.first] + layout.patches[twist.last :]
    return all(span.is_concentric for patch in outside for span in outline_spans(patch, twist.center))
