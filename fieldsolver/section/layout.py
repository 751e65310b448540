"""A section with every expression evaluated and every group expanded, in metres: what solvers read."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isinf
from typing import Literal

from fieldsolver.errors import InputError
from fieldsolver.geometry.boxes import Bounds
from fieldsolver.geometry.cells import CellMesh
from fieldsolver.geometry.curves import Curve, Loop
from fieldsolver.materials.medium import Medium
from fieldsolver.section.source import Source

SIDES = ("left", "right", "bottom", "top")  # in the order of Bounds
_PLACE_DECIMALS = 12  # of the unit: a message shows rounding noise as 0


@dataclass(frozen=True)
class Winding:
    """A wall that conducts only along its wire."""

    pitch: float
    wire_diameter: float | None


@dataclass(frozen=True)
class Patch:
    """One painted shape. Exactly one of `loops`, `bounds` and `sheet` is given."""

    key: str  # where the user wrote it, such as "shapes[3].shapes[1]"
    medium: Medium
    conductor: str | None = None
    center: complex = 0j  # the origin of r in a graded material
    loops: tuple[Loop, ...] = ()  # closed outlines, the inside on their left: holes run clockwise
    bounds: Bounds | None = None  # a rectangle with at least one infinite bound
    sheet: tuple[Curve, ...] = ()  # metal of no thickness
    winding: Winding | None = None  # makes the sheet, one anticlockwise circle, a helix
    label: str | None = None  # the conductor as the user named it, where bonding has renamed it
    # What an insulating coat was laid on. Only later coats read it.
    coat: Literal["all", "named"] | None = field(default=None, compare=False)
    # Only warnings read these two: the metal is a wire's, a core's or a braid's; its groups' lay factor.
    has_stated_size: bool = field(default=False, compare=False)
    lay_factor: float = field(default=1.0, compare=False)


@dataclass(frozen=True)
class Walls:
    """The box that bounds a section. A side at infinity is open, and at least one is not."""

    bounds: Bounds
    magnetic: frozenset[str] = frozenset()  # of SIDES; the other walls are electric

    @property
    def open(self) -> frozenset[str]:
        return frozenset(side for side, bound in zip(SIDES, self.bounds, strict=True) if isinf(bound))

    @property
    def electric(self) -> frozenset[str]:
        return frozenset(SIDES) - self.magnetic - self.open

    def clipped(self, box: Bounds) -> Bounds:
        """The part of a box between the walls. One that lies behind a wall is flattened onto it."""
        left, right, bottom, top = self.bounds
        x0, x1 = (min(max(x, left), right) for x in box[:2])
        y0, y1 = (min(max(y, bottom), top) for y in box[2:])
        return x0, x1, y0, y1


@dataclass(frozen=True)
class Bend:
    """The guide curves about x = -radius. A mode solve adds it; the rest is its plan for open space."""

    radius: float
    tail: float = 0.0  # how far beyond the frame the modes are followed before a PML begins
    caustic: float = 0.0  # how far outwards from x = 0 they begin to radiate; the PML begins no later
    stretch: float = 1.0  # on the depth of the PML
    turning: float = 0.0  # how far inwards a leaky wave runs before it turns back
    absorbs_inside: bool = False  # that is too far to follow it, so the PML takes it


@dataclass(frozen=True)
class MeshGroup:
    """What fills a physical group of an imported mesh."""

    medium: Medium
    conductor: str | None
    label: str | None = None  # as in a patch


@dataclass(frozen=True)
class MeshFile:
    """A mesh made elsewhere, already read, and what the section file says of its groups."""

    name: str  # of the file, for messages
    cells: CellMesh = field(repr=False)  # in the section's unit
    groups: Mapping[str, MeshGroup]


@dataclass(frozen=True)
class Bonding:
    """The conductors that are held at the ground's potential, by the current that each may carry."""

    single_point: tuple[str, ...] = ()  # none
    both_ends: tuple[str, ...] = ()  # that which leaves it no voltage drop
    cross: tuple[tuple[str, ...], ...] = ()  # one in each group, which makes their drops sum to zero

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.single_point, *self.both_ends, *(name for group in self.cross for name in group))


@dataclass(frozen=True)
class Layout:
    source: Source  # for messages
    name: str
    unit: str
    unit_length: float  # metres per unit
    background: Medium
    patches: tuple[Patch, ...]  # in painting order
    conductors: tuple[str, ...]  # in order of first appearance
    ground: str | None = None  # as given; the solver infers it otherwise
    floating: tuple[str, ...] = ()
    circuits: Mapping[str, tuple[tuple[str, ...], tuple[str, ...]]] = field(default_factory=dict)
    quads: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    systems: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # three phases each
    bonding: Bonding = Bonding()
    transposed: tuple[str, ...] = ()  # conductors whose separate shapes carry equal currents
    walls: Walls | None = None
    lay_factor: float = 1.0  # length of wire per length of cable
    mesh_file: MeshFile | None = None
    bend: Bend | None = None
    # Conductors that will only ever carry equal currents. A solver may leave R and L of other currents out.
    equal_currents: tuple[tuple[str, ...], ...] = field(default=(), compare=False)

    @property
    def is_boxed(self) -> bool:
        """Whether walls close all four sides."""
        return self.walls is not None and not self.walls.open

    @property
    def is_line(self) -> bool:
        """Two conductors make a line, electric walls counting as one; a helix makes a guide."""
        has_walls = self.has_electric_wall and self.ground not in self.conductors
        is_wound = any(patch.winding for patch in self.patches)
        return not is_wound and len(self.conductors) >= (1 if has_walls else 2)

    @property
    def has_electric_wall(self) -> bool:
        return self.walls is not None and bool(self.walls.electric)

    def refusal(self, key: str, message: str) -> InputError:
        return self.source.refusal(key, message)

    def place(self, point: complex, digits: int = 5) -> str:
        """A point in metres as the user would write it."""
        # Adding zero turns -0.0 into 0.0.
        x, y = (round(value / self.unit_length, _PLACE_DECIMALS) + 0.0 for value in (point.real, point.imag))
        # Whole units are never rounded away: 1013 mm is not 1.01e+03 mm.
        across, up = (
            f"{value:.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}" for value in (x, y)
        )
        return f"({across}, {up}) {self.unit}"
