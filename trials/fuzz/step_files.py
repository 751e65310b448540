"""STEP files that Gmsh writes, damaged number by number, reference by reference and entity by entity."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from random import Random
from typing import Any

from fieldsolver.formats.step import MAX_SECONDS
from fieldsolver.gmsh_tasks.run import run_in_gmsh
from trials.fuzz import mutations

_REAL = re.compile(r"(?<![#\w.])-?[0-9]+\.[0-9]*(?:E[-+]?[0-9]+)?")
_SWAPS = (
    (".T.", ".F."),
    (".F.", ".T."),
    (".MILLI.", "$"),
    (".MILLI.", ".KILO."),
    (".MILLI.", ".NANO."),
    ("CIRCLE", "ELLIPSE"),
    ("FACE_BOUND", "FACE_OUTER_BOUND"),
    ("PLANE", "CYLINDRICAL_SURFACE"),
    ("'part'", "'\\X2\\04360438\\X0\\'"),
    ("(", "(("),
    (",", ",$,"),
)


def _coax(occ: Any) -> None:
    occ.cut([(2, occ.addDisk(0, 0, 0, 4, 4))], [(2, occ.addDisk(0, 0, 0, 3, 2))])
    occ.addDisk(0, 0, 0, 1, 1)


def _tilted_bar(occ: Any) -> None:
    occ.rotate([(2, occ.addRectangle(-1, -1, 0, 3, 2, roundedRadius=0.5))], 0, 0, 0, 1, 1, 0, 0.5)


def _spline_face(occ: Any) -> None:
    points = [occ.addPoint(x, y, 0) for x, y in ((-1, -1), (2, -1), (3, 2), (0, 3), (-1, 1))]
    curves = [occ.addBSpline(points, weights=[1, 2, 1, 0.5, 1]), occ.addLine(points[-1], points[0])]
    occ.addPlaneSurface([occ.addCurveLoop(curves)])


def _free_curves(occ: Any) -> None:
    occ.addCircle(0, 0, 0, 1)
    occ.addEllipse(0, 0, 0, 3, 2)


_FIGURES = {_coax: ["part"], _tilted_bar: ["part"], _spline_face: ["part"], _free_curves: ["curves"]}


def _written(gmsh: Any, draw: Callable[[Any], None]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        draw(gmsh.model.occ)
        gmsh.model.occ.synchronize()
        gmsh.write(str(Path(folder, "seed.step")))
        return Path(folder, "seed.step").read_text(encoding="utf-8")


@cache
def _seed(draw: Callable[[Any], None]) -> tuple[str, ...]:
    """Its statements, without the date and the running numbers, which differ from run to run."""
    text = run_in_gmsh(_written, draw, seconds=MAX_SECONDS)  # in the second process, since it prints
    text = re.sub(r"\s*\n\s*", "", text)
    text = re.sub(r"FILE_NAME\(.*?\);", "FILE_NAME('','',(''),(''),'','','');", text)
    text = re.sub("'Open CASCADE STEP translator[^']*'", "'part'", text)
    text = re.sub(r"(NEXT_ASSEMBLY_USAGE_OCCURRENCE\()'\d+'", r"\1''", text)
    return tuple(text.split(";")[:-1])


def make(random: Random) -> tuple[bytes, list[str]]:
    draw = random.choice(list(_FIGURES))
    statements = list(_seed(draw))
    for _ in mutations.some(random):
        if statements:
            _damage(random, statements)
    return mutations.saved(random, "".join(f"{each};\n" for each in statements)), _FIGURES[draw]


def _damage(random: Random, statements: list[str]) -> None:
    def change(pattern: str | re.Pattern[str], new: Callable[[str], str]) -> None:
        places = [(row, at) for row, text in enumerate(statements) for at in re.finditer(pattern, text)]
        if places:
            row, at = random.choice(places)
            statements[row] = at.string[: at.start()] + new(at[0]) + at.string[at.end() :]

    def real(value: float) -> str:
        return f"{value:.16E}"

    match random.randrange(12):
        case 0:
            mutations.rearrange(random, statements)
        case 1 | 2:
            change(r"(?<=[(,])#\d+", lambda old: f"#{max(1, int(old[1:]) + random.randint(-9, 9))}")
        case 3:
            change(r"(?<=[(,])#\d+", lambda old: random.choice(("$", "*", "", "()", f"{old},{old}")))
        case 4:
            old, new = random.choice(_SWAPS)
            change(re.escape(old), lambda _: new)
        case 5:
            change(r"(?<=[(,])[0-9][0-9.]*", lambda old: mutations.numeral(random, old))
        case 6:
            change("'part'", lambda _: f"'{random.choice(mutations.WORDS)}'")
        case 7:
            factor = mutations.factor(random)
            for row, text in enumerate(statements):
                if re.search("CARTESIAN_POINT|CIRCLE|ELLIPSE", text):
                    statements[row] = _REAL.sub(lambda at: real(float(at[0]) * factor), text)
        case _:
            change(_REAL, lambda old: real(mutations.number(random, float(old))))
