"""The keys of a section file. Docstrings here become the descriptions in the JSON Schema."""

from __future__ import annotations

from typing import Literal

from fieldsolver.section.material_model import Material
from fieldsolver.section.shape_model import Group, Painted, Shape
from fieldsolver.section.values import (
    Circuit,
    Groups,
    Key,
    Name,
    Names,
    Pair,
    Phases,
    Quad,
    Table,
    Value,
)

FORMAT = 1


Wall = Literal["electric", "magnetic"]


class Boundary(Table):
    """Electric walls are part of the ground. A bound that is inf, or an absent pair, leaves a side open."""

    x: Pair | None = None
    y: Pair | None = None
    left: Wall = "electric"
    right: Wall = "electric"
    bottom: Wall = "electric"
    top: Wall = "electric"


class Symmetry(Table):
    """The shapes are a half or a quarter, and are mirrored into the whole."""

    x: Value | None = None
    """Where the upright mirror line lies."""
    y: Value | None = None
    """Where the level mirror line lies."""
    shared: Names = ()
    """Conductors that are bonded to their images, although they do not reach the lines."""


class Mesh(Table):
    """A mesh made elsewhere, in place of shapes."""

    file: str
    groups: dict[Key, Painted] = {}


class Bonding(Table):
    """Conductors that are held at the ground's potential, and leave the matrices."""

    single_point: Names = ()
    """They carry no net current."""
    both_ends: Names = ()
    """They have no voltage drop, and may touch the ground."""
    cross: Groups = ()
    """Each group carries one current, and its drops sum to zero."""


class SectionFile(Table):
    """A two-dimensional cross-section for fieldsolver."""

    format: Literal[1] = 1
    name: Name | None = None
    description: str = ""
    unit: str
    """Of bare lengths: nm, um, mm, cm, m, km, mil, in or ft."""
    background: Name = "vacuum"
    ground: Name | None = None
    floating: Names = ()
    """Conductors with no net charge and no net current."""
    transposed: Names = ()
    """Conductors whose separate shapes carry equal currents, as in litz wire or twisted armour."""
    lay_factor: Value = 1
    """Length of wire per length of cable."""
    frequency: Value | None = None
    """A suggested working point."""
    wavelength: Value | None = None
    """A suggested working point."""
    parameters: dict[str, Value] = {}
    materials: dict[Key, Material] = {}
    shapes: list[Shape] = []
    """Painted in order: a later shape covers an earlier one."""
    circuits: dict[Key, Circuit] = {}
    quads: dict[Key, Quad] = {}
    systems: dict[Key, Phases] = {}
    """The three phases of each system, in their order."""
    bonding: Bonding | None = None
    boundary: Boundary | None = None
    symmetry: Symmetry | None = None
    mesh: Mesh | None = None


def written_shapes(owner: SectionFile | Group, prefix: str = "") -> dict[str, object]:
    """Each shape that is no group, in order, by the key that its patches have."""
    shapes: dict[str, object] = {}
    for number, shape in enumerate(owner.shapes, 1):
        key = f"{prefix}shapes[{number}]"
        shapes |= written_shapes(shape, f"{key}.") if isinstance(shape, Group) else {key: shape}
    return shapes
