"""One HTML file that holds a result: its drawing, inputs, tables, charts and a field viewer."""

from __future__ import annotations

import base64
import json
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from fieldsolver.line.result import LineResult
from fieldsolver.materials.medium import Medium
from fieldsolver.materials.table import DebyeTable
from fieldsolver.materials.words import permittivity_in_words
from fieldsolver.output import writing
from fieldsolver.sampling.subjects import FieldResult, all_subjects
from fieldsolver.section.section import Section
from fieldsolver.tables import Table, per_symbol
from fieldsolver.version import __version__
from fieldsolver.view import curves
from fieldsolver.view.capacitances import capacitance_figure
from fieldsolver.view.charts import svg
from fieldsolver.view.drawing import section_figure
from fieldsolver.view.options import REPORT_ENDINGS, Options
from fieldsolver.view.packing import pack

_FOLDER = Path(__file__).parent
_MOST_FIELDS = 16
_SCRIPTS = ("raster.js", "painter.js", "cutaway.js", "viewer.js", "report.js")


def write_report(result: FieldResult, path: str | os.PathLike[str], per: str = "m") -> None:
    section = result.section
    has_field = isinstance(result, LineResult) or any(point.modes for point in result.points)
    subjects = all_subjects(result, Options(per=per_symbol(per))) if has_field else []
    fields, payload = pack(subjects[:_MOST_FIELDS]) if subjects else ({"views": []}, b"")
    tables = result.tables(per)
    if isinstance(result, LineResult) and len(result.frequency):
        static = replace(result, frequency=result.frequency[:0]).tables(per)
        tables = [table for table in static if table not in tables] + tables
    environment = Environment(loader=FileSystemLoader(_FOLDER), autoescape=True, undefined=StrictUndefined)
    page = environment.get_template("report.html").render(
        name=section.name,
        description=section.to_dict().get("description", ""),
        warnings=result.warnings,
        kind="Drive" if isinstance(result, LineResult) else "Mode",
        fields=fields,
        field_count=len(subjects),
        payload=base64.b64encode(payload).decode(),
        drawing=_address(section_figure(section.layout())),
        inputs=[Markup(table.html()) for table in _inputs(section)],
        source=json.dumps(section.to_dict(), indent=1, ensure_ascii=False),
        tables=[Markup(table.html()) for table in tables],
        charts=[(title, _address(figure)) for title, figure in _charts(result, per, has_field)],
        version=__version__,
        style=Markup((_FOLDER / "report.css").read_text(encoding="utf-8")),
        script=Markup("".join((_FOLDER / name).read_text(encoding="utf-8") for name in _SCRIPTS)),
    )
    with writing(path, REPORT_ENDINGS) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")


def _address(figure: Figure) -> str:
    """As an image, a chart can run nothing and shares no identifiers with another."""
    return "data:image/svg+xml;base64," + base64.b64encode(svg(figure).encode()).decode()


def _charts(result: FieldResult, per: str, has_field: bool) -> Iterator[tuple[str, Figure]]:
    if isinstance(result, LineResult) and len(result.conductors) > 1:
        yield "Partial capacitances drawn over the section", capacitance_figure(result, None, per)
    if len(set(result.frequency)) > 1 and has_field:
        yield "Curves over frequency", curves.sweep_figure(result, per)


def _inputs(section: Section) -> Iterator[Table]:
    layout, written = section.layout(), section.to_dict().get("parameters", {})
    rows = [
        [name, f"{value:.6g}", written[name] if isinstance(written.get(name), str) else ""]
        for name, value in section.parameters.items()
    ]
    if rows:
        yield Table("Parameters", ["name", "value", "as written"], rows, f"Lengths are in {section.unit}.")
    parts = layout.mesh_file.groups.values() if layout.mesh_file else layout.patches
    media = {medium.name: medium for medium in (layout.background, *(part.medium for part in parts))}
    header = ["name", "eps_r", "tan_delta", "sigma (S/m)", "mu_r"]
    yield Table("Materials", header, [_material_row(medium) for medium in media.values()])
    bonds = {kind: names for kind, names in vars(layout.bonding).items() if kind != "cross"}
    ties = [*bonds.items(), *(("cross", group) for group in layout.bonding.cross)]
    ties += [("transposed", layout.transposed), *((f"system {k}", v) for k, v in layout.systems.items())]
    if rows := [[kind, ", ".join(names)] for kind, names in ties if names]:
        yield Table("Bonding and systems", ["", "conductors"], rows)
    if layout.circuits:
        yield Table(
            "Circuits",
            ["name", "go", "return"],
            [[name, *map(", ".join, both)] for name, both in layout.circuits.items()],
        )


def _material_row(medium: Medium) -> list[str]:
    eps_r, tan_delta = permittivity_in_words(medium), f"{medium.tan_delta:.4g}"
    if isinstance(medium.dispersion, DebyeTable):
        eps_r, tan_delta = f"a table: {medium.dispersion.summary()}", f"up to {tan_delta}"
    sigma = "perfect" if medium.is_perfect else f"{medium.sigma:.4g}"
    if sheet := medium.sheet:
        sigma = f"a sheet of {sheet.resistance:.4g} ohm and {sheet.inductance:.4g} H per square"
    mu_r = f"{medium.mu_r:.4g}" + (f" (1 - {medium.mu_tan_delta:.4g} j)" if medium.mu_tan_delta else "")
    return [medium.name, eps_r, tan_delta, sigma, mu_r]
