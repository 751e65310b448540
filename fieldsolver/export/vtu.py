"""A field as a VTU file, in SI units."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import meshio
import numpy as np

from fieldsolver.output import check_output, writing
from fieldsolver.sampling.frame import xyz
from fieldsolver.sampling.sampled import SampledField
from fieldsolver.sampling.selection import Selection, read_given, require_path
from fieldsolver.sampling.subjects import FieldResult, kind_of, subject_of
from fieldsolver.sampling.tiles import Detail
from fieldsolver.showing import FilePath

_ENDINGS = (".vtu",)
_OPTIONS = {"line": ("drive", "at", "frame"), "modes": ("mode", "at", "frame")}
_DETAIL = Detail(steps=100, most_points=150_000, least=4, margin=0.5)


def read_field_options(kind: str, path: FilePath, given: Mapping[str, Any]) -> Selection:
    """`kind` is "line" or "modes". Needs no result, so a command can refuse before it solves."""
    found = read_given(given, _OPTIONS[kind])
    check_output(require_path(path), _ENDINGS)
    return Selection(**found)


def write_fields(result: FieldResult, path: FilePath, **options: Any) -> None:
    chosen = read_field_options(kind_of(result), path, options)
    sampled = SampledField(subject_of(result, chosen), chosen.frame, _DETAIL)
    # The mesh of the current density has the skin layers.
    tiles = sampled.tiles("J" if "J" in sampled.field.quantities else "E")
    arrays: dict = {}
    for name in sampled.field.quantities:
        values = sampled.values(name, tiles)
        arrays[f"{name}_real"] = np.squeeze(values.real.T).copy()
        arrays[f"{name}_imag"] = np.squeeze(values.imag.T).copy()
        if len(values) == 3:
            arrays[f"{name}_magnitude"] = np.linalg.norm(values, axis=0)
    arrays["power_flow"] = sampled.values("S", tiles)[0].real.copy()
    cells: dict = {"region": [tiles.region.astype(np.int32)], "metal": [tiles.is_metal.astype(np.uint8)]}
    grid = meshio.Mesh(xyz(tiles.points * sampled.unit), [("triangle", tiles.triangles)], arrays, cells)
    with writing(path, _ENDINGS) as draft:
        meshio.write(draft, grid, file_format="vtu")
