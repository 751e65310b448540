"""What the modes of a line have besides: which of them are the line's own, and their impedances."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fieldsolver.constants import FREE_SPACE_IMPEDANCE
from fieldsolver.fem.estimate import estimate_error
from fieldsolver.fem.resonance import windings
from fieldsolver.mesh.conductors import (
    conductor_names,
    enclosing_conductor,
    parted_conductors,
    unbounded_conductors,
)
from fieldsolver.modes.converge import ConvergedModes
from fieldsolver.modes.currents import cross_powers, go_current, impedance_indicators, net_currents, reactions
from fieldsolver.modes.domain import tem_count
from fieldsolver.modes.eigenpairs import Eigenpairs
from fieldsolver.modes.fields import ModeFields
from fieldsolver.modes.search.carried import MAJORITY
from fieldsolver.modes.static_fields import StaticFields, best_carriers
from fieldsolver.section.layout import Layout

# Down to this share, a mode without a cutoff stays the line's own as dispersion draws it into the dielectric.
_LEAST_OWN_SHARE = 0.1
_LEAST_CURRENT = 1e-5  # Z_free |I|^2 / 2P: below it, or below the mode's error, a net current is noise


@dataclass(frozen=True, kw_only=True)
class Impedance:
    value: complex  # 2 P / |I|^2
    error: float  # relative


def signal_conductors(layout: Layout, solved: ConvergedModes) -> list[str]:
    """All round the field but the reference. A lone wire in open space returns through that space."""
    mesh = solved.plan.guide
    names = conductor_names(mesh)
    if not names or windings(mesh):
        return []
    if len(names) == 1:
        return names if solved.plan.is_open and not unbounded_conductors(solved.plan.whole) else []
    reference = layout.ground or enclosing_conductor(solved.plan.whole)
    reference = reference if reference in names else names[-1]
    return [name for name in names if name != reference]


def own_rows(solved: ConvergedModes, modes: Eigenpairs, signals: list[str]) -> frozenset[int]:
    """The modes that carry the conductors' static fields. `modes` come by falling beta."""
    mesh, request = solved.plan.guide, solved.request
    if solved.problem.line:
        return frozenset(range(len(modes)))
    without_cutoff = tem_count(mesh) if request.near is None else 0
    has_unnamed_return = (modes.pencil.is_conducting & ~modes.pencil.space.mesh.is_metal).any()
    if not signals or (len(conductor_names(mesh)) < 2 and not has_unnamed_return):
        return frozenset(range(without_cutoff))
    # Separate pieces of one conductor carry further waves without a cutoff, between each other.
    if parted_conductors(mesh):
        without_cutoff = 0
    elif without_cutoff and not solved.plan.is_open:
        return frozenset(range(without_cutoff))
    rows, shares = best_carriers(StaticFields(modes.pencil, signals).amplitudes(modes))
    return frozenset(rows[shares > np.where(rows < without_cutoff, _LEAST_OWN_SHARE, MAJORITY)].tolist())


def power_current_impedance(
    solved: ConvergedModes, mode: ModeFields, beta: complex, error: float, signals: list[str]
) -> Impedance | None:
    """Of one mode whose gamma has this error, or None if no conductor carries a net current."""
    if not signals:
        return None
    pencil, betas = solved.modes.pencil, np.array([beta])
    currents = net_currents(pencil, mode, betas, signals)
    current = go_current(currents)[0]
    if pencil.space.mapping.absorption:  # with the strongest current as the zero of phase
        phase = np.angle(currents[np.abs(currents).argmax(), 0])
        twice_power = reactions(pencil, mode.values(), betas)[0] * np.exp(-2j * phase)
    else:
        twice_power = cross_powers(pencil, mode.values(), betas)[0, 0]
    if FREE_SPACE_IMPEDANCE * current**2 < max(error, _LEAST_CURRENT) * abs(twice_power):
        return None
    if not solved.problem.line:  # whose error covers the impedance already
        space, indicators = pencil.space, impedance_indicators(pencil, mode, with_loss=False)
        exponents = pencil.exponents_on_whole(solved.exponents)
        error += float(estimate_error(space.mesh, space.order, indicators, exponents).totals[0])
    return Impedance(value=complex(twice_power / current**2), error=error)
