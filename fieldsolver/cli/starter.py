"""A first section file for a drawing or a mesh."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from itertools import count
from pathlib import Path

import numpy as np

from fieldsolver.cli.drawing_starter import drawing_lines, quoted, save_picture
from fieldsolver.errors import InputError, located
from fieldsolver.formats.drawing import READERS
from fieldsolver.formats.name_guesses import GROUND_WORDS, Guess, guesses, words
from fieldsolver.geometry.cells import CURVES, KINDS, RIM, CellMesh, Group
from fieldsolver.notation.text import MAX_ATTACHED_BYTES, read_bytes
from fieldsolver.notes import note
from fieldsolver.output import writing
from fieldsolver.section.starting_drawing import read_starting_drawing

_ADVICE = (
    "# The materials are guesses: check each one. Metal needs a `conductor` name, and a",
    "# dielectric must have none. Define materials under [materials], like foam = { eps_r = 1.45 }.",
)


def write_starter(source: Path, output: Path) -> list[Path]:
    """Write the section file, and for a drawing the picture of its regions. Returns what was written."""
    if source.suffix.lower() not in (*READERS, ".msh"):
        raise InputError(f"{source}: --from takes a drawing ({', '.join(READERS)}) or a Gmsh mesh (.msh).")
    try:
        path = Path(os.path.relpath(source.parent.resolve() / source.name, output.parent.resolve()))
    except ValueError:  # another drive
        path = source.resolve()
    file, pictures = f"file = {quoted(path.as_posix())}", []
    if source.suffix.lower() == ".msh":
        lines = _mesh(source, file)
    else:
        drawing = read_starting_drawing(source)
        lines, pictures = drawing_lines(drawing, file), [_unused_picture(output)]
        save_picture(drawing, f"The regions of {source.name}", pictures[0])
    with writing(output) as draft:
        draft.write_text("\n".join([*_ADVICE, f"name = {quoted(source.stem)}", *lines, ""]), encoding="utf-8")
    return [output, *pictures]


def _unused_picture(output: Path) -> Path:
    names = (f"{output.stem}-regions{f'-{number}' if number > 1 else ''}.png" for number in count(1))
    return next(path for path in map(output.with_name, names) if not os.path.lexists(path))


def _paint(name: str, guess: Guess, metal: str) -> list[str]:
    if guess.is_metal:
        return [f"conductor = {quoted(name)}", f'material = "{metal}"']
    return [f'material = "{guess.material or "vacuum"}"']


def _mesh(source: Path, file: str) -> list[str]:
    from fieldsolver.formats.msh import read_msh

    content = read_bytes(source, MAX_ATTACHED_BYTES)
    try:
        msh = read_msh(content)
    except InputError as problem:
        raise InputError(f"{source}: {problem}") from None
    if not msh.groups:
        raise InputError(
            f"{source}: it has no physical groups. In Gmsh, make one for each material and conductor."
        )
    width = max(np.ptp(msh.points.real), np.ptp(msh.points.imag))
    unit = f'unit = "mm"  # a guess: a mesh states no unit, and this one is {width:.4g} wide'
    lines = ["", "[mesh]", file]
    conductors = {}
    groups = {msh.key(group): group for group in msh.groups}
    by_name = guesses(list(groups))
    doubt = "its unit, mm, is a guess, and so are the materials, from the groups' names."
    note(located(str(source), "", doubt))
    for key, group in groups.items():
        guess, metal = _guess_of_group(key, groups, by_name.get(key, Guess(is_metal=False)))
        if guess.is_metal:
            conductors[key] = group
        paint = ", ".join(_paint(key, guess, metal))
        bare = key if re.fullmatch("[A-Za-z0-9_-]+", key) else quoted(key)
        lines.append(f"groups.{bare} = {{ {paint} }}  # {KINDS[group.dimension]}s")
    if len(conductors) < 2:
        return [unit, *lines]
    ground = max(conductors, key=lambda key: _claim_to_ground(key, conductors[key], msh))
    note(located(str(source), "", f"'{ground}' is taken as the ground."))
    return [unit, f"ground = {quoted(ground)}  # a guess", *lines]


def _guess_of_group(key: str, groups: Mapping[str, Group], by_name: Guess) -> tuple[Guess, str]:
    """With the metal that it is of, if it is one. Curves are perfect metal, and what has a rim is metal."""
    if groups[key].dimension == CURVES:
        is_wall = re.search("open|symmetry|magnetic|pmc", key, re.I)
        is_rim = key.endswith(RIM) and key.removesuffix(RIM) in groups  # of metal that has its own entry
        return Guess(is_metal=not (is_wall or is_rim)), "pec"
    return Guess(is_metal=True) if key + RIM in groups else by_name, by_name.metal


def _claim_to_ground(name: str, group: Group, msh: CellMesh) -> tuple[bool, float]:
    """It is named as ground; failing that, it is the widest, as one is that encloses the rest."""
    blocks = (cells for cells in (*msh.curves, *msh.surfaces) if group in cells.groups)
    points = msh.points[np.concatenate([cells.corners.ravel() for cells in blocks])]
    diagonal = float(np.hypot(np.ptp(points.real), np.ptp(points.imag)))
    return bool(GROUND_WORDS.intersection(words(name))), diagonal
