"""Gmsh meshes, MSH 2.2, 4.0 and 4.1, as text and binary: a grid, damaged as a mesh and then as a file."""

from __future__ import annotations

from pathlib import Path
from random import Random

import fieldsolver as fs
from fieldsolver.cli.starter import write_starter
from fieldsolver.formats.msh_records import ELEMENT_TYPES
from fieldsolver.mesh.imported import imported_mesh
from trials.fuzz import mutations, trees
from trials.fuzz.msh_files import Element, Grid, msh_file
from trials.fuzz.reader import SECTION, Files, Reader

_NAME = "grid.msh"
_CORE, _FILL, _SHIELD, _STRIP = 1, 2, 3, 4  # the physical groups
_NAMES = {(2, _CORE): "core", (2, _FILL): "fill", (1, _SHIELD): "shield", (1, _STRIP): "strip"}
_GROUPS = {
    "core": {"material": "copper", "conductor": "core"},
    "fill": {"material": "ptfe"},
    "shield": {"material": "pec", "conductor": "shield"},
    "strip": {"material": "pec", "conductor": "strip"},
}
# Gmsh's codes for a line and a cell of each order.
_TYPES = ((1, 2), (1, 2), (1, 3), (8, 9), (8, 16), (8, 10), (26, 21), (26, 20), (27, 23), (66, 56))
_CELLS = 4  # along each side


def sound_grid(line: int, cell: int) -> Grid:
    """A square shield, with a square core and a strip in it."""
    tags: dict[complex, int] = {}

    def element(code: int, group: int, corners: list[complex]) -> Element:
        kind = ELEMENT_TYPES[code]
        sides = list(zip(corners, corners[1:] + corners[:1], strict=True))[: kind.sides]
        points = corners + [a + (b - a) * k / kind.order for a, b in sides for k in range(1, kind.order)]
        points += [sum(corners) / len(corners)] * (kind.nodes - len(points))
        rounded = [complex(round(point.real, 12), round(point.imag, 12)) for point in points]
        return Element(code, group, [tags.setdefault(point, len(tags) + 1) for point in rounded])

    elements = [element(line, _STRIP, [3 + 1j, 3 + 2j])]
    for k in range(_CELLS):
        for start, step in ((k, 1), (k + _CELLS * 1j, 1), (k * 1j, 1j), (_CELLS + k * 1j, 1j)):
            elements.append(element(line, _SHIELD, [complex(start), complex(start + step)]))
    for corner in (complex(x, y) for x in range(_CELLS) for y in range(_CELLS)):
        a, b, c, d = (corner + step for step in (0, 1, 1 + 1j, 1j))
        cells = [[a, b, c, d]] if ELEMENT_TYPES[cell].corners == 4 else [[a, b, c], [a, c, d]]
        elements += [element(cell, _CORE if corner == 1 + 1j else _FILL, corners) for corners in cells]
    return Grid([(tag, [point.real, point.imag, 0.0]) for point, tag in tags.items()], elements, dict(_NAMES))


def make(random: Random) -> Files:
    grid = sound_grid(*random.choice(_TYPES))
    is_file_damaged = random.random() < 0.35
    for _ in () if is_file_damaged else mutations.some(random):
        if grid.nodes and grid.elements:
            random.choice((_move_nodes, _move_nodes, _change_elements, _change_elements, _regroup))(
                random, grid
            )
    files = {_NAME: msh_file(random, grid, is_damaged=is_file_damaged)}
    if random.random() < 0.25:
        return files | {SECTION: b""}  # `new --from` writes it
    section = {"unit": "mm", "ground": "shield", "mesh": {"file": _NAME, "groups": _GROUPS}}
    return files | {SECTION: trees.toml_text(section).encode()}


def _move_nodes(random: Random, grid: Grid) -> None:
    (_, place), (_, other) = random.choices(grid.nodes, k=2)
    axis = random.choice((0, 0, 1, 1, 2))
    match random.randrange(8):
        case 0:
            place[:] = other
        case 1:
            factor, axes = mutations.factor(random), random.choice(((0, 1), (axis,)))
            for _, each in grid.nodes:
                each[:] = [value * factor if own in axes else value for own, value in enumerate(each)]
        case 2:
            slope, shift = mutations.number(random, 1.0), random.choice((0, mutations.factor(random)))
            for _, each in grid.nodes:
                each[axis] += slope * each[axis - 1] + shift
        case 3:
            mutations.rearrange(random, grid.nodes)
        case _:
            place[axis] = mutations.number(random, place[axis])


def _change_elements(random: Random, grid: Grid) -> None:
    element = random.choice(grid.elements)
    which = random.randrange(len(element.nodes))
    match random.randrange(6):
        case 0:
            element.nodes[which] = random.choice(grid.nodes)[0]
        case 1:
            element.nodes.reverse()
        case 2:  # a node of its own, where the shared one was or nearly
            place = list(dict(grid.nodes).get(element.nodes[which], [0.0] * 3))
            place[0] += random.choice((0, 10 ** random.uniform(-15, -2)))
            element.nodes[which] = max(tag for tag, _ in grid.nodes) + 1
            grid.nodes.append((element.nodes[which], place))
        case 3:
            code = random.choice(list(ELEMENT_TYPES))
            nodes = (element.nodes * ELEMENT_TYPES[code].nodes)[: ELEMENT_TYPES[code].nodes]
            grid.elements[grid.elements.index(element)] = Element(code, element.group, nodes)
        case _:
            mutations.rearrange(random, grid.elements)


def _regroup(random: Random, grid: Grid) -> None:
    element, key = random.choice(grid.elements), random.choice(list(_NAMES))
    regrouped = element._replace(group=random.choice((0, -element.group, 9, key[1])))
    match random.randrange(4):
        case 0:
            grid.names[key] = random.choice((*mutations.WORDS, *_GROUPS, "1", "curve_3", "core_rim", "open"))
        case 1:
            grid.names.pop(key, None)
        case 2:
            grid.elements.append(regrouped)
        case _:
            grid.elements[grid.elements.index(element)] = regrouped


def read(path: Path) -> object:
    section = path.with_name(SECTION)
    if not section.read_bytes():
        section = path.with_name("new-section.toml")
        write_starter(path, section)
    mesh = imported_mesh(fs.load(section).layout())
    return mesh.points, mesh.macros, mesh.origin, mesh.scale


READER = Reader("meshes", make, read, places=r"(grid\.msh|section\.toml): ")
