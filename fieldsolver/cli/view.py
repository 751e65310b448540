"""`fieldsolver view` and `fieldsolver report`."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fieldsolver.cli.blocks import Block, Values
from fieldsolver.cli.pictures import WINDOW_BLOCK, check_drive
from fieldsolver.cli.printing import print_json, say, showing_progress
from fieldsolver.cli.shared import PER, SectionArgument, Shared, shared_block
from fieldsolver.errors import InputError
from fieldsolver.options import VIEWED_SOLVERS, Option, check_taken, options_of
from fieldsolver.output import check_output
from fieldsolver.study.solvers import solver_named
from fieldsolver.tables import per_length

if TYPE_CHECKING:
    from fieldsolver.section.section import Section

ModesOption = Annotated[
    bool, typer.Option("--modes", help="Solve a line's full-wave modes, as `modes` does.")
]
SolverBlock = Annotated[Values, Block(*options_of(*VIEWED_SOLVERS))]
SharedBlock = Annotated[Shared, shared_block(PER)]


def view(
    section: SectionArgument,
    *,
    solver: SolverBlock,
    geometry: Annotated[
        bool, typer.Option("--geometry", help="Show the section alone, without solving.")
    ] = False,
    as_modes: ModesOption = False,
    shared: SharedBlock,
    look: Annotated[Values, WINDOW_BLOCK],
) -> None:
    """Explore the fields in a window."""
    from fieldsolver.view.options import read_options

    cable = shared.open_section(section)
    kind = _solver_for(cable, solver, wants_modes=as_modes or "mode" in look)
    if "drive" in look and kind != "line":
        raise InputError("--drive is for lines, and this shows modes. Use --mode.")
    options = read_options(kind, None, look | {"per": shared.per})
    check_drive(cable, look.get("drive"))
    _need_display(section)
    if geometry:
        from fieldsolver.view.window import SectionWindow

        SectionWindow(cable.layout(), say).run()
        return
    result = _solve(cable, kind, solver)
    shared.print(result, cable.name)
    sys.stdout.flush()
    from fieldsolver.sampling.subjects import all_subjects, subject_of
    from fieldsolver.view.explorer import FieldWindow

    subjects, first = all_subjects(result, options), subject_of(result, options)
    names = [subject.name for subject in subjects]
    if first.name not in names:
        subjects, names = [first, *subjects], [first.name]
    FieldWindow(subjects, names.index(first.name), options, say).run()


def report(
    section: SectionArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="The file to write.")],
    *,
    solver: SolverBlock,
    as_modes: ModesOption = False,
    shared: SharedBlock,
) -> None:
    """Write one HTML file with the drawing, the tables, the charts and a field viewer."""
    from fieldsolver.view.options import REPORT_ENDINGS

    per_length(shared.per)
    check_output(output, REPORT_ENDINGS)
    cable = shared.open_section(section)
    kind = _solver_for(cable, solver, wants_modes=as_modes)
    result = _solve(cable, kind, solver)
    from fieldsolver.view.report import write_report

    with showing_progress():
        write_report(result, output, shared.per)
    if shared.as_json:
        print_json(result.to_dict())
    for warning in result.warnings:
        say(f"Warning: {warning}")
    say(f"Wrote {output} ({output.stat().st_size / 1e6:.1f} MB).")


def _given(solver: Values) -> list[Option]:
    return [option for option in options_of(*VIEWED_SOLVERS) if option.is_given(solver.get(option.keyword))]


def _solver_for(section: Section, solver: Values, *, wants_modes: bool) -> str:
    """A line is solved as one, unless an option is given that only `modes` takes."""
    given = _given(solver)
    suits_line = not wants_modes and all("line" in option.solvers for option in given)
    kind = "line" if section.layout().is_line and suits_line else "modes"
    check_taken(kind, given)
    return kind


def _solve(section: Section, kind: str, solver: Values) -> Any:
    options = {option.keyword: solver[option.keyword] for option in _given(solver)}
    if kind == "modes" and "frequency" not in options and "wavelength" not in options:
        if section.suggested_frequency is None:
            raise InputError("The modes of a guide depend on the frequency. Give --freq or --wavelength.")
        options["frequency"] = section.suggested_frequency
    with showing_progress():
        return solver_named(kind)(section, **options)


def _need_display(section: str) -> None:
    from fieldsolver.view.render import can_open_window

    is_headless = sys.platform not in ("win32", "darwin") and not os.environ.get("DISPLAY")
    if is_headless or not can_open_window():
        cause = "There is no display" if is_headless else "The display cannot be reached, or has no OpenGL"
        raise InputError(
            f"{cause}, so no window can open. "
            f"`fieldsolver report {section} -o report.html` writes the same viewer as a web page."
        )


COMMANDS: dict[str, Callable[..., None]] = {"view": view, "report": report}
