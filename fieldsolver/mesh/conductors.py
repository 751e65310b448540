"""What the mesh shows about conductors: whether they are whole and apart, and which encloses the rest."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf

import numpy as np

from fieldsolver.errors import InputError
from fieldsolver.geometry.graphs import connected_labels
from fieldsolver.materials.medium import Medium
from fieldsolver.mesh.mesh import NONE, Mesh, Region
from fieldsolver.section.layout import Layout, Patch

_WALL_KEY = "boundary"  # in the section file
_WALL_NAME = "boundary"  # of their conductor, if no ground is named


def wall_region(layout: Layout) -> Region:
    """Electric walls are part of the ground. This is the last region of every mesh."""
    return Region(Medium("pec", sigma=inf), layout.ground or _WALL_NAME, is_sheet=True, key=_WALL_KEY)


def conductor_names(mesh: Mesh) -> list[str]:
    """The conductors that the mesh holds, walls included."""
    present = np.union1d(mesh.region, mesh.edge_region[mesh.edge_region != NONE])
    names = (mesh.regions[number].conductor for number in present)
    return list(dict.fromkeys(name for name in names if name is not None))


def conductor_numbers(mesh: Mesh, names: list[str]) -> np.ndarray:
    """For each region, its conductor's place in `names`, or NONE. Indexing it with NONE gives NONE."""
    place = {name: number for number, name in enumerate(names)}
    return np.array([*(place.get(region.conductor or "", NONE) for region in mesh.regions), NONE])


def sheet_edges(mesh: Mesh) -> np.ndarray:
    """Whether each edge lies on a sheet with an impedance."""
    return np.array([*(region.medium.sheet is not None for region in mesh.regions), False])[mesh.edge_region]


def conductor_width(mesh: Mesh, name: str) -> float:
    """The diagonal of its box, to two digits, so that like wires are equal."""
    is_own = conductor_numbers(mesh, [name]) != NONE
    vertices = np.r_[
        mesh.triangles[is_own[mesh.region]].ravel(), mesh.edges[is_own[mesh.edge_region]].ravel()
    ]
    points = mesh.points[vertices]
    return float(f"{np.hypot(np.ptp(points.real), np.ptp(points.imag)):.2g}")


def check_conductors(layout: Layout, mesh: Mesh) -> None:
    """Refuse conductors that cannot be seen, or that touch another."""
    if not layout.conductors:
        return
    names = conductor_names(mesh)
    if hidden := [name for name in layout.conductors if name not in names]:
        raise hidden_conductor(layout, hidden[0])
    conductor = conductor_numbers(mesh, names)
    if both_ends := layout.bonding.both_ends:  # these are parts of the ground
        parts = [*both_ends, layout.ground or enclosing_conductor(mesh) or both_ends[0]]
        conductor[conductor_numbers(mesh, parts) != NONE] = len(names)
    if contact := _first_contact(mesh, conductor):
        raise short_circuit(layout, *contact)


def _first_contact(mesh: Mesh, conductor: np.ndarray) -> tuple[Region, Region, complex] | None:
    """Two regions with different numbers in `conductor` that share a vertex, and its place in metres."""
    vertices = np.r_[mesh.triangles.ravel(), mesh.edges.ravel()]
    regions = np.r_[np.repeat(mesh.region, 3), np.repeat(mesh.edge_region, 2)]
    is_metal = conductor[regions] != NONE
    vertices, regions = vertices[is_metal], regions[is_metal]
    owner = np.full(len(mesh.points), NONE)
    owner[vertices] = regions  # any one of the metal regions at each vertex
    clashes = np.flatnonzero(conductor[owner[vertices]] != conductor[regions])
    if not len(clashes):
        return None
    vertex = vertices[clashes[0]]
    first, second = sorted((owner[vertex], regions[clashes[0]]))
    return mesh.regions[first], mesh.regions[second], complex(mesh.to_metres(mesh.points[vertex]))


def hidden_conductor(layout: Layout, name: str) -> InputError:
    key = next((patch.key for patch in layout.patches if patch.conductor == name), "mesh")
    cause = "a later shape hides it" + (", or it lies outside the [boundary]" if layout.walls else "")
    return layout.refusal(
        key,
        f"nothing is left of conductor '{name}': {cause}. "
        "Shapes are painted in order, so list insulation before its wire.",
    )


def short_circuit(
    layout: Layout, first: Region | Patch, second: Region | Patch, point: complex
) -> InputError:
    place = layout.place(point)
    if second.key == _WALL_KEY:
        return layout.refusal(
            first.key,
            f"conductor '{first.conductor}' touches an electric wall at {place}, which is part of the "
            "ground. Part them, make that wall magnetic, or name this conductor as the ground.",
        )
    one, other = (part.label or part.conductor for part in (first, second))
    if one == other:
        message = f"two strands of '{one}' touch at {place}, so they cannot be transposed. Leave a small gap."
        return layout.refusal(second.key, message)
    mend = "Part them, or give them one name if they are bonded."
    endless = {patch.conductor for patch in layout.patches if patch.bounds}
    if len(bare := {one, other} - endless) == 1:
        mend += f' A bare earth wire keeps its name with both_ends = ["{bare.pop()}"] under [bonding].'
    return layout.refusal(second.key, f"conductors '{one}' and '{other}' touch at {place}. {mend}")


def unbounded_conductors(mesh: Mesh) -> list[str]:
    """Those that run on through the rings of open space, as the walls of a half-open boundary do."""
    linings = mesh.edge_region[mesh.element_edges[mesh.ring > 0]]
    numbers = np.union1d(mesh.region[mesh.ring > 0], linings[linings != NONE])
    names = (mesh.regions[number].conductor for number in numbers)
    return list(dict.fromkeys(name for name in names if name is not None))


def conductor_parts(mesh: Mesh) -> dict[str, np.ndarray]:
    """For each conductor, a label at each vertex that is shared where its metal touches; NONE off it."""
    names = conductor_names(mesh)
    number = conductor_numbers(mesh, names)
    owner = number[mesh.edge_region]
    owner[mesh.element_edges[mesh.is_metal]] = number[mesh.region[mesh.is_metal], None]
    ends = mesh.edges[owner != NONE]
    part, at_vertex = connected_labels(len(mesh.points), *ends.T), np.full(len(mesh.points), NONE)
    at_vertex[ends] = owner[owner != NONE, None]
    return {name: np.where(at_vertex == place, part, NONE) for place, name in enumerate(names)}


def parted_conductors(mesh: Mesh) -> list[str]:
    """Those with several parts that do not touch within this mesh."""
    return [name for name, part in conductor_parts(mesh).items() if len(np.unique(part[part != NONE])) > 1]


def cavities(field: Mesh, names: list[str]) -> tuple[np.ndarray, list[set[int]]]:
    """The spaces that metal parts from each other: each element's space, and the conductors round each."""
    edge_conductor = conductor_numbers(field, names)[field.edge_region]
    space = field.components(edge_conductor != NONE)
    around: list[set[int]] = [set() for _ in range(space.max(initial=-1) + 1)]
    touching = edge_conductor[field.element_edges]
    rows, _ = np.nonzero(touching != NONE)
    for label, conductor in set(zip(space[rows].tolist(), touching[touching != NONE].tolist(), strict=True)):
        around[label].add(conductor)
    return space, around


def enclosing_conductor(mesh: Mesh) -> str | None:
    """The one conductor that reaches infinity, forms the walls, or hides all others from outside."""
    if names := unbounded_conductors(mesh):
        return names[0]
    wall = len(mesh.regions) - 1
    if mesh.regions[wall].key == _WALL_KEY and (mesh.edge_region == wall).any():
        return mesh.regions[wall].conductor
    if mesh.is_metal.all():
        return None
    names = conductor_names(mesh)
    outermost = _facing_open_space(mesh, names) if mesh.ring.any() else _at_rightmost_vertex(mesh, names)
    return names[outermost.pop()] if len(outermost) == 1 else None


def _facing_open_space(mesh: Mesh, names: list[str]) -> set[int]:
    field = mesh.submesh(~mesh.is_metal)
    space, around = cavities(field, names)
    return set().union(*(around[label] for label in np.unique(space[field.ring > 0])))


def _at_rightmost_vertex(mesh: Mesh, names: list[str]) -> set[int]:
    """With no open space, metal that encloses the rest must hold every extreme point of the mesh."""
    vertex = mesh.triangles.flat[mesh.points[mesh.triangles].real.argmax()]
    sheets = mesh.edge_region[(mesh.edges == vertex).any(axis=1)]
    solids = mesh.region[(mesh.triangles == vertex).any(axis=1)]
    return set(conductor_numbers(mesh, names)[np.r_[sheets, solids]]) - {NONE}


def range_warnings(mesh: Mesh, frequencies: Iterable[float]) -> list[str]:
    """For the media that fill the mesh, and the metals that bound it, whose data do not hold there."""
    numbers = np.union1d(mesh.region, mesh.edge_region[mesh.edge_region != NONE])
    warnings = (mesh.regions[number].medium.range_warning(f) for f in frequencies for number in numbers)
    return list(dict.fromkeys(filter(None, warnings)))
