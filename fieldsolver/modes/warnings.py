"""What a mode solve at one frequency left out, assumed, or did not reach."""

from __future__ import annotations

import numpy as np

from fieldsolver.fem.adapt import tolerance_warnings
from fieldsolver.mesh.conductors import range_warnings
from fieldsolver.model_error import NOTABLE, Omission, model_warning
from fieldsolver.modes.absorber import absorber_warnings
from fieldsolver.modes.converge import ConvergedModes
from fieldsolver.modes.eigenpairs import Eigenpairs, forward_root
from fieldsolver.modes.fields import ModeFields
from fieldsolver.modes.inward_wave import inward_wave_warnings
from fieldsolver.modes.metal_corners import corner_warnings, resonance_warnings
from fieldsolver.modes.mode import Mode
from fieldsolver.modes.near_walls import wall_warnings
from fieldsolver.modes.omissions import mode_omissions
from fieldsolver.modes.request import MOST_MODES, ModeRequest
from fieldsolver.tables import engineering


def mode_warnings(solved: ConvergedModes, modes: list[Mode], dispersion: bool) -> list[str]:
    plan, request = solved.plan, solved.request
    at = engineering(request.frequency, "Hz")
    warnings = [*plan.whole.notes, *solved.search_warnings]
    if solved.has_undecided_mode:
        warnings.append(undecided_warning(at))
    warnings += model_warnings(solved, modes) + derivative_warnings(modes, dispersion, at)
    warnings += tolerance_warnings(
        request.tol, np.array([mode.error for mode in modes]), f"the modes at {at}"
    )
    if not request.near:
        warnings += resonance_warnings(plan.mesh, request.frequency)
    is_short = any(mode.error > request.tol for mode in modes)
    warnings += corner_warnings(plan.mesh, request.frequency, is_short=is_short, is_ranked=not request.near)
    if plan.has_pml and modes:
        warnings += _pml_warnings(solved, modes)
    warnings += wall_warnings(request, modes)
    warnings += range_warnings(plan.mesh, [request.frequency])
    return warnings + _count_warnings(solved, len(modes), at)


def _row_of(solved: ConvergedModes, mode: Mode) -> int:
    """Among the eigenpairs: that of the nearest beta."""
    beta = forward_root(solved.modes.squares) / solved.plan.mesh.scale
    return int(np.abs(beta - complex(mode.beta, -mode.alpha)).argmin())


def _pml_warnings(solved: ConvergedModes, modes: list[Mode]) -> list[str]:
    pairs = solved.modes.pick(np.array([_row_of(solved, mode) for mode in modes]))
    fields, around = ModeFields.of(pairs.pencil, pairs.squares, pairs.vectors), solved.plan.surroundings
    intensities = fields.element_intensities()
    shares, tails = _shares_in_absorber(solved, modes, pairs, intensities)
    warnings = absorber_warnings(modes, shares, tails, cladding=around.slowest if around else 0.0)
    return warnings + (inward_wave_warnings(pairs.pencil, around, modes, intensities) if around else [])


def _shares_in_absorber(
    solved: ConvergedModes, modes: list[Mode], pairs: Eigenpairs, intensities: np.ndarray
) -> tuple[list[float], list[float]]:
    """And apart from them the tails of a core's or a bend's modes. A line's wave counts only if leaky."""
    mesh = pairs.pencil.space.mesh
    absorbs = mesh.may_absorb
    shares = intensities[:, absorbs].sum(axis=1) / intensities.sum(axis=1)
    if (solved.plan.core or mesh.curvature) and all(mode.leaky for mode in modes):
        pencil = pairs.pencil
        light = pencil.k**2 * (pencil.permittivity.real.max(axis=(0, 2)) / pencil.inverse_mu[:, 0]).real
        if mesh.curvature:  # beyond its caustic a tail radiates
            light = light * np.max(np.real(pencil.space.arc), axis=1) ** 2
        decays = (light < pairs.squares.real[:, None]) & absorbs
        tails = (intensities * decays).sum(axis=1) / intensities.sum(axis=1)
        return (shares - tails).tolist(), tails.tolist()
    counts = [mode.leaky or not solved.request.line for mode in modes]
    return np.where(counts, shares, 0.0).tolist(), []


def undecided_warning(at: str) -> str:
    return f"A mode is too near its cutoff at {at} to tell if it propagates; it is left out."


def model_warnings(solved: ConvergedModes, modes: list[Mode]) -> list[str]:
    """Of the physics that is left out: one for each omission that is the largest in a mode that it spoils."""
    if not any(mode.model_error > NOTABLE for mode in modes):
        return []
    omissions = mode_omissions(solved.plan, solved.modes)
    worst: dict[Omission, Mode] = {}
    for mode in sorted(modes, key=lambda mode: mode.model_error):
        if mode.model_error > NOTABLE:
            row = _row_of(solved, mode)
            worst[omissions[np.argmax([omission.error[row] for omission in omissions])]] = mode
    at = engineering(solved.request.frequency, "Hz")
    return [
        model_warning(mode.model_error, f"in {mode.label} at {at}", omission.cause, omission.mend)
        for omission, mode in worst.items()
    ]


def derivative_warnings(modes: list[Mode], dispersion: bool, at: str) -> list[str]:
    """The searches beside the solve did not find every mode again."""
    lost = [
        mode.label for mode in modes if np.isnan(mode.group_index) or (dispersion and mode.dispersion is None)
    ]
    if not lost:
        return []
    return [
        f"The group index or the dispersion of {', '.join(lost)} is unknown at {at}: a further search "
        "that it needs did not find the mode again. It may be too near its cutoff."
    ]


def _count_warnings(solved: ConvergedModes, given: int, at: str) -> list[str]:
    expected = min(solved.plan.line_waves, solved.request.limit)
    is_screened = solved.request.keeps_outside or not solved.plan.is_open
    if given < expected and is_screened and not solved.request.near:
        return [
            f"Only {given} of the line's {expected} waves propagate at {at}. The others die within a radian, "
            "or are too slow to be found. `--circuit` and `line --freq` give them."
        ]
    return count_warnings(solved.request, given=given, found=len(solved.modes), is_open=solved.plan.is_open)


def count_warnings(request: ModeRequest, *, given: int, found: int, is_open: bool) -> list[str]:
    """There are fewer modes than were asked for, or more than are given."""
    count, at = request.count, engineering(request.frequency, "Hz")
    if not given and not is_open:
        nothing = f"Nothing propagates at {at}. `cutoffs` shows where the first mode starts."
        return [f"{nothing} {request.unit_hint}".strip()]
    if not given and request.unit_hint:
        return [f"No mode was found at {at}. {request.unit_hint}"]
    if request.lists_core:  # its count is not the user's
        missing = min(request.limit, len(request.seeds)) - given
        lost = f"{missing} mode(s) of the core were not found at {at}: they may leak too fast. Try --near."
        return [lost] if missing > 0 else []
    if not given and request.near:
        return [f"No mode was found at {at}. Try another --near."]
    if not given:
        return [f"No guided mode was found at {at}. For leaky modes give --near and --count."]
    if count and given < count:
        return [f"Only {given} of the {count} modes asked for were found at {at}."]
    if not count and found > MOST_MODES:
        return [f"At {at} there are more than {MOST_MODES} modes; these are the first. --count gives more."]
    return []
