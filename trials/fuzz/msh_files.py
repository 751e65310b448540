"""Writes a mesh as MSH by way of rows of typed numbers, so that binary files are damaged number by number."""

from __future__ import annotations

import struct
from collections import defaultdict
from random import Random
from typing import NamedTuple

from fieldsolver.formats.msh_records import ELEMENT_TYPES
from trials.fuzz import mutations

_INT, _SIZE, _DOUBLE, _TEXT = (
    "i",
    "q",
    "d",
    "text",
)  # as `struct` names them; and a count that is never binary

Row = list[tuple[str, float]]
Sections = dict[str, list[Row]]


class Element(NamedTuple):
    code: int
    group: int
    nodes: list[int]


class Grid(NamedTuple):
    nodes: list[tuple[int, list[float]]]  # each tag and place
    elements: list[Element]
    names: dict[tuple[int, int], str]  # by the dimension and number of a group


def _row(kind: str, *values: float) -> Row:
    return [(kind, value) for value in values]


def msh_file(random: Random, grid: Grid, *, is_damaged: bool) -> bytes:
    version = random.choice(("2.2", "2.2", "4.1", "4.1", "4"))
    byte_order = random.choice(("", "", "<", "<", ">"))  # none for text
    is_parametric, is_partitioned = random.random() < 0.2, random.random() < 0.2
    if version == "2.2":
        sections = _version_2(grid, is_binary=bool(byte_order), is_parametric=is_parametric)
    else:
        sections = _version_4(grid, is_first=version == "4", is_parametric=is_parametric)
        sections |= _entities(grid, is_first=version == "4", is_partitioned=is_partitioned)
    for _ in mutations.some(random) if is_damaged else ():
        _damage(random, random.choice(list(sections.values())))
    names = [f'{dimension} {number} "{name}"\n' for (dimension, number), name in grid.names.items()]
    header = f"{version} {int(bool(byte_order))} 8\n".encode()
    bodies = {
        "MeshFormat": header + (struct.pack(f"{byte_order}i", 1) + b"\n" if byte_order else b""),
        "PhysicalNames": f"{len(names)}\n{''.join(names)}".encode(),
    } | {name: _body(rows, byte_order) for name, rows in sections.items()}
    parts = [b"$%s\n%s$End%s\n" % (name.encode(), body, name.encode()) for name, body in bodies.items()]
    if is_damaged and random.random() < 0.15:
        mutations.rearrange(random, parts)
    if byte_order:
        return mutations.sometimes_damaged(random, b"".join(parts))
    text = b"".join(parts).decode()
    return mutations.saved(random, mutations.with_numeral(random, text) if random.random() < 0.1 else text)


def _damage(random: Random, rows: list[Row]) -> None:
    """The first rows hold the counts, and get more than their share."""
    row = random.choice(random.choice((rows, rows[:2]))) if rows else []
    if not row or random.random() < 0.25:
        mutations.rearrange(random, random.choice((rows, row)))
        return
    column = random.randrange(len(row))
    kind, old = row[column]
    row[column] = (
        kind,
        mutations.number(random, old) if kind == _DOUBLE else mutations.whole(random, int(old)),
    )


def _body(rows: list[Row], byte_order: str) -> bytes:
    if not byte_order:
        return "".join(" ".join(str(value) for _, value in row) + "\n" for row in rows).encode()
    return b"".join(_packed(kind, value, byte_order) for row in rows for kind, value in row) + b"\n"


def _packed(kind: str, value: float, byte_order: str) -> bytes:
    if kind == _TEXT:
        return f"{value}\n".encode()
    if kind == _DOUBLE:
        return struct.pack(byte_order + kind, value)
    return struct.pack(byte_order + kind.upper(), int(value) % 256 ** struct.calcsize(byte_order + kind))


def _version_2(grid: Grid, *, is_binary: bool, is_parametric: bool) -> Sections:
    on_entity = _row(_INT, 2, 1) + _row(_DOUBLE, 0.5, 0.5) if is_parametric else []
    nodes = [_row(_INT, tag) + _row(_DOUBLE, *place) + on_entity for tag, place in grid.nodes]
    elements = [
        _row(_INT, *((code, 1, 2, number) if is_binary else (number, code, 2)), group, 1, *tags)
        for number, (code, group, tags) in enumerate(grid.elements, 1)
    ]
    return {
        "ParametricNodes" if is_parametric else "Nodes": [_row(_TEXT, len(nodes)), *nodes],
        "Elements": [_row(_TEXT, len(elements)), *elements],
    }


def _entity_tag(group: int) -> int:
    """Each group is one entity."""
    return 100 + group


def _version_4(grid: Grid, *, is_first: bool, is_parametric: bool) -> Sections:
    def totals(blocks: int, count: int) -> Row:
        return _row(_SIZE, blocks, count, *(() if is_first else (1, count)))

    def header(dimension: int, tag: int, kind: int, count: int) -> Row:
        return _row(_INT, *((tag, dimension) if is_first else (dimension, tag)), kind) + _row(_SIZE, count)

    tag_type = _INT if is_first else _SIZE
    tags = [_row(tag_type, tag) for tag, _ in grid.nodes]
    places = [_row(_DOUBLE, *place, *((0.5, 0.5) if is_parametric else ())) for _, place in grid.nodes]
    nodes = [totals(1, len(tags)), header(2, 1, int(is_parametric), len(tags))]
    nodes += [tag + place for tag, place in zip(tags, places, strict=True)] if is_first else tags + places
    blocks = defaultdict(list)
    for number, (code, group, own) in enumerate(grid.elements, 1):
        blocks[code, group].append(_row(tag_type, number, *own))
    elements = [totals(len(blocks), len(grid.elements))]
    for (code, group), rows in blocks.items():
        elements += [header(ELEMENT_TYPES[code].dimension, _entity_tag(group), code, len(rows)), *rows]
    return {"Nodes": nodes, "Elements": elements}


def _entities(grid: Grid, *, is_first: bool, is_partitioned: bool) -> Sections:
    keys = sorted({(0, 0)} | {(ELEMENT_TYPES[code].dimension, group) for code, group, _ in grid.elements})
    rows = [_row(_SIZE, 1, 0)] if is_partitioned else []  # one partition, and no ghosts
    rows.append(_row(_SIZE, *(sum(dimension == own for dimension, _ in keys) for own in range(4))))
    for dimension, group in keys:
        parent = _row(_INT, dimension, 1) + _row(_SIZE, 1) + _row(_INT, 1) if is_partitioned else []
        box = _row(_DOUBLE, *[0.0] * (6 if dimension or is_first else 3))
        bounds = _row(_SIZE, 0) if dimension else []
        rows.append(
            _row(_INT, _entity_tag(group)) + parent + box + _row(_SIZE, 1) + _row(_INT, group) + bounds
        )
    return {"PartitionedEntities" if is_partitioned else "Entities": rows}
