"""`solve_modes`: the guided, propagating or leaky modes at each frequency.

Each frequency is solved on its own (`converge`) and described (`describe`). `tracking` then gives a mode
the same label at all of them. A concentric guide may be solved by `radial` instead.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fieldsolver.constants import C0
from fieldsolver.errors import InputError
from fieldsolver.fem.adapt import check_tolerance
from fieldsolver.fem.threads import one_blas_thread
from fieldsolver.methods import Method, MethodChoice, SecondMethod, solve_by_method
from fieldsolver.modes.bend.radius import bent_layout
from fieldsolver.modes.bend.solve import bent_point
from fieldsolver.modes.claddings import tilt_notes
from fieldsolver.modes.leaky import (
    for_radial,
    guides_nothing,
    seeded,
    solver_with_cores,
    with_core_modes,
    without_thick_jacket,
)
from fieldsolver.modes.pipe_names import PipeNames
from fieldsolver.modes.radial.choice import is_round_fibre, mesh_is_slow, mode_differences
from fieldsolver.modes.radial.guide import concentric_guide
from fieldsolver.modes.radial.modes import checked_stack, radial_modes
from fieldsolver.modes.request import TOLERANCE, ModeRequest, check_count, check_near
from fieldsolver.modes.result import ModePoint, ModesResult
from fieldsolver.modes.rings import channel_notes
from fieldsolver.modes.sweep.points import Point
from fieldsolver.modes.tracking import track, turned_warnings
from fieldsolver.modes.unit_hint import unit_hint
from fieldsolver.notation.units import parse_values
from fieldsolver.notes import note
from fieldsolver.progress import within
from fieldsolver.section.bonding import refuse_for_modes
from fieldsolver.section.braids import tube_notes
from fieldsolver.section.data_sheets import segment_notes
from fieldsolver.section.layout import Layout
from fieldsolver.section.light import layout_for_modes
from fieldsolver.section.noting import with_notes
from fieldsolver.section.section import Section, check_section
from fieldsolver.tables import engineering

_LEAST_VALUE = 1e-100  # Hz or metres: the square of anything smaller, or of its inverse, may not be a float


@with_notes
def solve_modes(
    section: Section,
    frequency: ArrayLike | str | None = None,
    *,
    wavelength: ArrayLike | str | None = None,
    count: int | None = None,
    near: float | None = None,
    evanescent: bool = False,
    tol: float | None = None,
    dispersion: bool = False,
    circuit: str | None = None,
    bend_radius: float | str | None = None,
    method: Method = "auto",
    cross_check: bool = False,
) -> ModesResult:
    """The modes at each frequency in Hz, or vacuum wavelength in metres, by falling effective index.

    Without `count`, all that propagate or are guided; if none is, the leaky ones of the core.
    With `near`, the `count` whose complex index is nearest to it, leaky ones included.
    With `circuit`, only the mode that carries that circuit of a line.
    With `evanescent`, the `count` goes on below the cutoff of a closed guide, by rising alpha.
    `dispersion` adds chromatic dispersion, for two more solves. With `bend_radius`, a length or the name of
    a parameter, the guide curves about x = -R.
    """
    layout = check_section(section).layout()
    refuse_for_modes(layout)
    if bend_radius is not None:
        layout = bent_layout(section, bend_radius)
    for warning in (*tube_notes(layout), *segment_notes(layout)):
        note(warning)
    frequencies = _frequencies(section, frequency, wavelength)
    hint_at = partial(unit_hint, layout, is_by_wavelength=wavelength is not None)
    try:
        layout = layout_for_modes(layout, frequencies)
    except InputError:
        if hint := hint_at(frequencies[0]):  # it may be why a material has no value
            note(hint)
        raise
    tol = TOLERANCE if tol is None else check_tolerance(tol)
    choice = MethodChoice(method, bool(cross_check))
    with one_blas_thread():
        requests = _requests(layout, frequencies, count=count, near=near, circuit=circuit, tol=tol)
        requests = [replace(request, unit_hint=hint_at(request.frequency)) for request in requests]
        if evanescent:
            requests = [request.past_cutoff() for request in requests]
        lowest = min(requests, key=lambda each: each.frequency)
        layout, jacket_warnings = without_thick_jacket(layout, lowest)
        for warning in jacket_warnings:
            note(warning)
        radial = SecondMethod(
            name="radial",
            solve=partial(_solve_radially, section, layout, requests, dispersion),
            mesh_is_slow=choice.method == "auto"
            and (
                bool(jacket_warnings)
                or guides_nothing(layout, requests[0])
                or mesh_is_slow(layout, requests, dispersion)
            ),
            shortfall=lambda result: float(np.nanmax(result.error, initial=0)) / tol,
            differences=mode_differences,
            may_lack_some=lambda result: bool(result.warnings),  # a search that gives up says so
            found=lambda result: sum(len(point.modes) for point in result.points),
        )
        by_mesh = partial(_solve_on_mesh, section, layout, requests, dispersion)
        result = solve_by_method(choice, layout.source, by_mesh=by_mesh, second=radial)
    reaches_cutoff = near is None and any(len(point.modes) != count for point in result.points)
    if reaches_cutoff:
        for warning in (*tilt_notes(layout, frequencies[0]), *channel_notes(layout, lowest)):
            note(warning)
    return result


def _solve_on_mesh(
    section: Section, layout: Layout, requests: list[ModeRequest], dispersion: bool
) -> ModesResult:
    if layout.bend:
        return _solve_each(section, layout, requests, partial(bent_point, layout, dispersion=dispersion))
    requests = [replace(each, is_round_fibre=is_round_fibre(layout, each.frequency)) for each in requests]
    return _solve_each(section, layout, requests, solver_with_cores(layout, requests, dispersion))


def _solve_radially(
    section: Section, layout: Layout, requests: list[ModeRequest], dispersion: bool
) -> ModesResult:
    guide = concentric_guide(layout)
    stacks = {request.frequency: checked_stack(guide, request) for request in requests}

    def solve_point(request: ModeRequest) -> Point:
        modes, warnings = radial_modes(stacks[request.frequency], for_radial(guide, request), dispersion)
        return modes, [False] * len(modes), warnings

    def solve_asked(asked: ModeRequest) -> Point:
        return with_core_modes(layout, solve_point, asked if asked.near else seeded(layout, asked), asked)

    return _solve_each(section, layout, requests, solve_asked)


def _solve_each(
    section: Section, layout: Layout, requests: list[ModeRequest], solve_point: Callable[[ModeRequest], Point]
) -> ModesResult:
    frequencies = np.array([request.frequency for request in requests])
    modes_at, is_generic_at, warnings = [], [], []
    pipe_names = PipeNames(layout)
    for request in requests:
        with within(engineering(request.frequency, "Hz") if len(frequencies) > 1 else ""):
            modes, is_generic, point_warnings = solve_point(request)
        modes_at.append(pipe_names.renamed(modes) if request.near is None else modes)
        is_generic_at.append(is_generic)
        warnings += point_warnings
    points = tuple(
        ModePoint(frequency=hertz, wavelength=C0 / hertz, modes=tuple(modes))
        for hertz, modes in zip(
            frequencies.tolist(), track(modes_at, is_generic_at, frequencies), strict=True
        )
    )
    if len(points) > 1:
        followed = (mode for point in points for mode in point.modes)
        warnings += [text for mode in followed for text in turned_warnings(mode.label, mode.te_fraction)]
    return ModesResult(section=section, points=points, warnings=tuple(dict.fromkeys(warnings)))


def _requests(
    layout: Layout,
    frequencies: np.ndarray,
    *,
    count: int | None,
    near: float | None,
    circuit: str | None,
    tol: float,
) -> list[ModeRequest]:
    if circuit is None:
        count = None if count is None else check_count(count)
        if near is not None:
            near, count = check_near(near), count or 1
        return [ModeRequest(frequency=f, count=count, near=near, tol=tol) for f in frequencies.tolist()]
    if near is not None or count not in (None, 1):
        raise InputError("circuit: one mode carries a circuit. Leave out --count and --near.")
    if layout.bend:
        raise InputError("circuit: its waves are those of a straight line. With --bend-radius, use --near.")
    from fieldsolver.modes.circuit import circuit_waves

    waves = circuit_waves(layout, circuit, frequencies)
    return [ModeRequest.for_line(f, wave, tol) for f, wave in zip(frequencies.tolist(), waves, strict=True)]


def _frequencies(section: Section, frequency: object, wavelength: object) -> np.ndarray:
    if (frequency is None) == (wavelength is None):
        hint = f" This section suggests {engineering(f, 'Hz')}." if (f := section.suggested_frequency) else ""
        raise InputError(
            f"Modes need a frequency or a wavelength, and not both: give --freq or --wavelength.{hint}"
        )
    what, kind = ("frequency", "frequency") if wavelength is None else ("wavelength", "length")
    values = parse_values(frequency if wavelength is None else wavelength, kind, what)
    if values.min() <= _LEAST_VALUE:
        raise InputError(f"{what}: {values.min():g} is not above zero. Give a positive {what}.")
    return values if wavelength is None else C0 / values
