"""Reads the files that a section names: its mesh, its optical constants and its drawings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

from fieldsolver.errors import InputError
from fieldsolver.formats import optical_constants
from fieldsolver.notation.text import MAX_ATTACHED_BYTES, read_bytes
from fieldsolver.section.drawings import DrawnShape
from fieldsolver.section.model import SectionFile, written_shapes
from fieldsolver.section.scope import Scope


def with_attachments(
    known: Mapping[str, bytes], file: SectionFile, folder: Path, scope: Scope
) -> dict[str, bytes]:
    """The bytes of each by its name. Those that are not `known` are read from `folder`."""
    files = dict(known)
    for key, name in _attachments(file):
        if name not in files:
            limit = optical_constants.MAX_BYTES if key.startswith("materials.") else MAX_ATTACHED_BYTES
            try:
                files[name] = read_bytes(folder / name.replace("\\", "/"), limit)
            except InputError as error:
                raise scope.refusal(key, str(error)) from None
    return files


def _attachments(file: SectionFile) -> Iterator[tuple[str, str]]:
    """The key and the name of each."""
    if file.mesh:
        yield "mesh.file", file.mesh.file
    for name, material in file.materials.items():
        yield from ((f"materials.{name}.file", path) for path in material.file)
    for key, shape in written_shapes(file).items():
        if isinstance(shape, DrawnShape):
            yield f"{key}.file", shape.file
