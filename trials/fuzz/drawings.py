"""Drawings, read by layer, by points and as `new --from` does; and GeoJSON within a section."""

from __future__ import annotations

import copy
import json
from pathlib import Path
from random import Random

import fieldsolver as fs
from fieldsolver.cli.drawing_starter import drawing_lines
from fieldsolver.section.starting_drawing import read_starting_drawing
from trials.fuzz import dxf_files, mutations, sections, step_files, svg_files, trees
from trials.fuzz.reader import SECTION, Files, Reader, seed_texts

# Each gives a damaged file, and the layers that it had.
_MAKERS = {"dxf": dxf_files.make, "svg": svg_files.make, "step": step_files.make}
_SHARES = {"dxf": 8, "svg": 8, "step": 2, "geojson": 2}  # STEP is the slowest to read
_GEOMETRIES = json.loads(seed_texts("geometries.json")[0])


def make(random: Random) -> Files:
    (suffix,) = random.choices(list(_SHARES), list(_SHARES.values()))
    if suffix == "geojson":
        return _geojson(random)
    name = f"drawing.{suffix}"
    content, layers = _MAKERS[suffix](random)
    shape = {"type": "drawing", "file": name, "material": "ptfe"}
    match random.randrange(4):
        case 0:
            return {name: content, SECTION: b""}  # `new --from` writes it
        case 1:
            shapes = [shape | {"at": [0.4, 0.1]}]
        case _:
            shapes = [shape | {"layer": layer} for layer in layers]
            shapes[-1] |= {"material": "copper", "conductor": "core"}
    return {name: content, SECTION: trees.toml_text({"unit": "mm", "shapes": shapes}).encode()}


def _geojson(random: Random) -> Files:
    tree = {"geometry": copy.deepcopy(random.choice(_GEOMETRIES))}
    for _ in mutations.some(random):
        trees.mutate(random, tree, random.choice(_GEOMETRIES))
    shape = {"type": "geojson", "material": "pec", "conductor": "core"} | tree
    return {SECTION: trees.toml_text({"unit": "mm", "shapes": [shape]}).encode()}


def read(path: Path) -> object:
    section = path.with_name(SECTION)
    if section.read_bytes():
        return sections.read(path)
    drawing = read_starting_drawing(path)
    section.write_text("\n".join(drawing_lines(drawing, f'file = "{path.name}"')), encoding="utf-8")
    return drawing, fs.load(section).layout()


READER = Reader("drawings", make, read, places=r"(drawing\.\w+|section\.toml): ")
