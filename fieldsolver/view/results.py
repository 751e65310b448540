"""What `plot` and a notebook call for lines, modes and cutoffs."""

from __future__ import annotations

from typing import Any

from matplotlib.figure import Figure

from fieldsolver.fem.threads import one_blas_thread
from fieldsolver.line.result import LineResult
from fieldsolver.modes.result import CutoffsResult, ModesResult
from fieldsolver.sampling.subjects import FieldResult, all_subjects, line_frequency, line_subjects, subject_of
from fieldsolver.showing import FilePath
from fieldsolver.view import curves
from fieldsolver.view.atlas import atlas_figure
from fieldsolver.view.capacitances import capacitance_figure
from fieldsolver.view.charts import notebook_image, saved
from fieldsolver.view.drawing import section_figure
from fieldsolver.view.options import Options, read_options
from fieldsolver.view.picture import field_figure, write_animation
from fieldsolver.view.render import warm_up
from fieldsolver.view.solid import solid_figure

_MOST_NOTEBOOK_MODES = 12


def plot_line(result: LineResult, path: FilePath | None = None, **options: Any) -> Figure | None:
    """The figure, which is also saved if there is a path. An animation is only saved."""
    chosen = read_options("line", path, options)
    picture = _picture(result, chosen)
    if picture == "curves":
        return saved(curves.line_figure(result, chosen.per), path)
    if picture == "capacitances":
        return saved(capacitance_figure(result, chosen.frame, chosen.per), path)
    if picture == "atlas":
        frequency = line_frequency(result, chosen.at)
        return saved(atlas_figure(line_subjects(result, frequency, chosen.per, wires=False), chosen), path)
    return _draw(picture, result, chosen, path)


def plot_modes(result: ModesResult, path: FilePath | None = None, **options: Any) -> Figure | None:
    chosen = read_options("modes", path, options)
    picture = _picture(result, chosen)
    if picture == "curves":
        return saved(curves.modes_figure(result, chosen.per), path)
    if picture == "atlas":
        return saved(atlas_figure(all_subjects(result, chosen), chosen), path)
    return _draw(picture, result, chosen, path)


def plot_cutoffs(result: CutoffsResult, path: FilePath | None = None, **options: Any) -> Figure:
    read_options("cutoffs", path, options)
    return saved(curves.cutoffs_figure(result), path)


def notebook_picture(result: FieldResult) -> str:
    return notebook_image(lambda: _usual_figure(result), result.section.name)


def _usual_figure(result: FieldResult) -> Figure:
    """Drawn by Matplotlib alone, since PyVista takes seconds to start."""
    if len(set(result.frequency)) > 1:
        return curves.sweep_figure(result, "m")
    if isinstance(result, ModesResult) and len(modes := all_subjects(result, Options())) > 1:
        return atlas_figure(modes[:_MOST_NOTEBOOK_MODES], Options())
    return field_figure(subject_of(result, Options()), Options(), with_pyvista=False)


def _picture(result: FieldResult, chosen: Options) -> str:
    return chosen.picture or (
        "curves" if len(set(result.frequency)) > 1 and not chosen.asks_for_field else "field"
    )


def _draw(picture: str, result: FieldResult, chosen: Options, path: FilePath | None) -> Figure | None:
    if picture == "section":
        return saved(section_figure(result.section.layout(), chosen.frame), path)
    subject = subject_of(result, chosen)
    with one_blas_thread():
        if picture == "animation":
            assert path is not None
            write_animation(subject, chosen, path)
            return None
        warm_up()
        return saved((solid_figure if picture == "3d" else field_figure)(subject, chosen), path)
