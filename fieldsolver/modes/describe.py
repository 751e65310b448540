"""From converged eigenpairs to oriented, ordered, named and measured modes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fieldsolver.mesh.mesh import Mesh
from fieldsolver.model_error import total_error
from fieldsolver.modes.box_walls import core_level
from fieldsolver.modes.converge import ConvergedModes
from fieldsolver.modes.cores import Core, Well
from fieldsolver.modes.dispersion import chromatic_dispersion, group_indices_of
from fieldsolver.modes.domain import tem_count
from fieldsolver.modes.eigenpairs import Eigenpairs, forward_root, is_below_cutoff
from fieldsolver.modes.estimate import EIGENVALUE_ROUNDING
from fieldsolver.modes.families import Round, find_family
from fieldsolver.modes.fields import ModeFields
from fieldsolver.modes.leakage import is_held_by_gain_or_loss
from fieldsolver.modes.measure import measure, mode_field
from fieldsolver.modes.mirrored import MirroredPencil
from fieldsolver.modes.mode import Mode
from fieldsolver.modes.names import WEAK_CONTRAST, Context, guides_weakly, name_modes, orient
from fieldsolver.modes.of_lines import own_rows, power_current_impedance, signal_conductors
from fieldsolver.modes.omissions import mode_omissions
from fieldsolver.modes.outlines import Circles
from fieldsolver.modes.pencil import Pencil
from fieldsolver.modes.search.problem import Problem
from fieldsolver.modes.search.seeded import lie_in_core
from fieldsolver.modes.symmetry import supermode_offsets
from fieldsolver.section.layout import Layout

_MESH_SPLITTING = 0.2  # of the error: a smaller gap between degenerate modes is made by the mesh
_SAME_LEAKAGE = 0.1  # relative
_DISTANCE_DECIMALS = 12  # so that rounding does not choose among modes that are equally near


@dataclass(frozen=True, kw_only=True)
class _Oriented:
    beta: np.ndarray  # complex, scaled
    errors: np.ndarray
    vectors: np.ndarray
    sets: list[np.ndarray]  # the rows of each degenerate set


def describe_modes(layout: Layout, solved: ConvergedModes, dispersion: bool) -> tuple[list[Mode], list[bool]]:
    """The modes by falling beta, and for each whether its name is only a kind and a running number."""
    if not len(solved.modes):
        return [], []
    problem, pencil = solved.problem, solved.problem.pencil
    context = _naming_context(solved)
    oriented = _oriented(solved, context)
    found = _by_falling_beta(oriented, _supermode_offsets(pencil, oriented, context))
    fields = ModeFields.of(pencil, found.beta**2, found.vectors)
    signals = signal_conductors(layout, solved)
    pairs = Eigenpairs(pencil=pencil, squares=found.beta**2, vectors=found.vectors)
    own = own_rows(solved, pairs, signals)
    model_errors = total_error(mode_omissions(solved.plan, pairs), len(pairs))
    is_held = (found.beta**2).real > core_level(layout, pencil.space.mesh, solved.request) * pencil.k**2
    held = frozenset(np.flatnonzero(is_held).tolist())
    context = replace(context, own_rows=own, held_rows=held, signal_count=len(signals))
    names = name_modes(fields, found.sets, context)

    rows = _requested_rows(solved, found.beta)
    vectors = found.vectors[:, rows]
    group_indices = group_indices_of(
        problem, solved.start, found.beta[rows], vectors, map(fields.single, rows)
    )
    slopes = chromatic_dispersion(solved, vectors) if dispersion else [None] * len(rows)
    field_free = _field_free_mesh(solved)
    modes = []
    for row, group_index, slope in zip(rows, group_indices, slopes, strict=True):
        beta, name = found.beta[row], names[row]
        field, integrals = measure(fields.single(row), pencil, beta)
        is_leaky = solved.plan.has_pml and (layout.bend is not None or _leaks(problem, beta))
        alpha = -beta.imag if is_leaky or pencil.has_loss or is_below_cutoff(beta) else 0.0
        impedance = power_current_impedance(solved, field, beta, float(found.errors[row]), signals)
        mode = Mode(
            name=name.name,
            variant=name.variant,
            alias=name.alias,
            lp=name.lp,
            frequency=pencil.frequency,
            n_eff=float(beta.real / pencil.k),
            beta=float(beta.real / pencil.space.mesh.scale),
            alpha=float((alpha if pencil.has_gain else max(0.0, alpha)) / pencil.space.mesh.scale),
            group_index=float(group_index),
            dispersion=slope,
            error=float(found.errors[row]),
            model_error=float(model_errors[row]),
            leaky=is_leaky,
            field=mode_field(layout, name.label, field, pencil, beta, field_free),
            Z0=impedance.value if impedance else None,
            Z0_error=impedance.error if impedance else None,
            **integrals,
        )
        modes.append(mode)
    return modes, [names[row].is_generic for row in rows]


def _leaks(problem: Problem, beta: complex) -> bool:
    """Of a straight guide. The least lossy medium of open space is the last to let a field decay."""
    pencil = problem.pencil
    if beta.real**2 >= problem.cladding:
        return False
    least_loss = (pencil.permittivity / pencil.inverse_mu)[:, pencil.space.mesh.ring > 0].imag.max()
    cladding = complex(problem.cladding, least_loss * pencil.k**2)
    return bool(problem.line) or not is_held_by_gain_or_loss(beta**2, cladding, has_gain=pencil.has_gain)


def _naming_context(solved: ConvergedModes) -> Context:
    plan, pencil = solved.plan, solved.problem.pencil
    mesh, cladding = plan.guide, plan.surroundings.slowest if plan.surroundings else 1.0
    family = find_family(pencil.space.mesh, plan.largest_transverse, outlined=mesh)
    is_weak = guides_weakly(mesh, plan.highest / cladding)
    if (core := plan.core) and core.is_round and lie_in_core(solved.problem, solved.modes).all():
        family = _family_of_core(core, pencil.space.mesh, plan.window.bottom, pencil.k)
        is_weak = core.top < WEAK_CONTRAST * (core.barrier if isinstance(core, Well) else plan.window.bottom)
    return Context(
        family=family,
        # Far below cutoff, H_z = curl e / k would magnify the mesh's error over E_z.
        k=np.sqrt(np.maximum(-solved.modes.squares.real, pencil.k**2)),
        tem_count=tem_count(mesh),
        is_open=plan.is_open,
        is_weak=is_weak,
        is_complete=solved.request.near is None,
        is_screened=solved.request.keeps_outside,
        parities=pencil.vectors.parities_of(solved.modes.vectors)
        if isinstance(pencil, MirroredPencil)
        else None,
    )


def _family_of_core(core: Core, mesh: Mesh, lowest: float, k: float) -> Round:
    """A round core's modes take a round fibre's names from the field within it, whatever lies outside."""
    circles = Circles(
        center=(core.circle.center - mesh.origin) / mesh.scale,
        radii=np.array([0, core.circle.radius / mesh.scale]),
        is_open=True,
        is_handed=False,
    )
    return Round(mesh, circles, k * np.sqrt(abs(core.top - lowest)))


def _oriented(solved: ConvergedModes, context: Context) -> _Oriented:
    """Modes that agree within their errors are mixed into the usual polarisations.

    A mixture has the mean beta^2 of its parts, weighted by their |E|^2. Their spread adds to its error.
    """
    squares, vectors = solved.modes.squares, solved.modes.vectors
    fields = ModeFields.of(solved.modes.pencil, squares, vectors)
    margins = (solved.errors + EIGENVALUE_ROUNDING) * np.abs(squares)
    values = _parted_by_leakage(squares, margins) if solved.plan.core else squares
    mix, sets = orient(fields, values, margins, context)
    if len(sets) == len(squares):
        return _Oriented(beta=forward_root(squares), errors=solved.errors, vectors=vectors, sets=sets)
    energies = (np.abs(np.linalg.inv(mix)) ** 2).sum(axis=0)  # within a set, the mixtures are orthonormal
    weights = np.abs(mix) ** 2 * energies[:, None]
    weights /= weights.sum(axis=0)
    mixed = squares @ weights
    spread = np.abs(squares[:, None] / mixed - 1) / 2
    errors = ((solved.errors[:, None] + spread) * weights).sum(axis=0)
    return _Oriented(beta=forward_root(mixed), errors=errors, vectors=vectors @ mix, sets=sets)


def _supermode_offsets(pencil: Pencil, found: _Oriented, context: Context) -> np.ndarray:
    """The part of each beta that is sure even within a degenerate set. A round guide or a tube has none."""
    offsets = np.zeros(len(found.beta))
    if context.parities is not None and context.family is None:
        for rows in (rows for rows in found.sets if len(rows) > 1):
            offsets[rows] = supermode_offsets(pencil, found.beta[rows], found.vectors[:, rows])
    return np.where(np.abs(offsets) > EIGENVALUE_ROUNDING * np.abs(found.beta), offsets, 0.0)


def _parted_by_leakage(squares: np.ndarray, margins: np.ndarray) -> np.ndarray:
    """Values that lie within their margins only if the leakages agree too, which have digits of their own."""
    leakage = np.abs(squares.imag) + EIGENVALUE_ROUNDING * np.abs(squares)
    return squares.real + 2j * margins.max() * np.log(leakage) / _SAME_LEAKAGE


def _by_falling_beta(found: _Oriented, offsets: np.ndarray) -> _Oriented:
    """Tied modes share one beta, but for their `offsets`. Otherwise they keep the order of their orientation,
    so rounding cannot shuffle them.
    """
    turns = np.where(is_below_cutoff(found.beta), -1j, 1)  # these go on by falling -alpha
    beta, in_order = found.beta * turns - offsets, []
    sets = sorted(found.sets, key=lambda rows: -(beta + offsets)[rows].real.mean())
    for rows in sets:
        ties = _ties(rows, beta, found.errors)
        for tie in ties:
            beta.real[tie] = beta.real[tie].mean() + offsets[tie]
        tied = np.concatenate(ties)
        in_order.append(tied[np.argsort(-beta.real[tied], kind="stable")])
    order = np.concatenate(in_order)
    set_ends = np.cumsum([len(rows) for rows in sets])
    return _Oriented(
        beta=(beta / turns)[order] + 0.0,  # adding zero turns -0.0 into 0.0
        errors=found.errors[order],
        vectors=found.vectors[:, order],
        sets=np.split(np.arange(len(order)), set_ends[:-1]),
    )


def _ties(rows: np.ndarray, beta: np.ndarray, errors: np.ndarray) -> list[np.ndarray]:
    """The members of one set by falling beta, in groups that only the mesh has split."""
    order = rows[np.argsort(-beta[rows].real, kind="stable")]
    least_gaps = (_MESH_SPLITTING * errors[order[1:]] + EIGENVALUE_ROUNDING) * np.abs(beta[order[1:]])
    is_gap = -np.diff(beta[order].real) > least_gaps
    return [np.sort(tie) for tie in np.split(order, np.flatnonzero(is_gap) + 1)]


def _requested_rows(solved: ConvergedModes, beta: np.ndarray) -> np.ndarray:
    """A search returns whole degenerate sets, and so may have more modes than were asked for."""
    near, limit = solved.request.near, solved.request.limit
    if near is None:
        return np.arange(min(len(beta), limit))
    distances = np.abs(beta - near * solved.modes.pencil.k).round(_DISTANCE_DECIMALS)
    return np.sort(np.argsort(distances, kind="stable")[:limit])


def _field_free_mesh(solved: ConvergedModes) -> Mesh | None:
    """The metal and the cavities outside the guiding domain."""
    whole = solved.plan.whole
    is_left_out = ~np.isin(whole.parent, solved.modes.pencil.space.mesh.parent)
    return whole.submesh(is_left_out) if is_left_out.any() else None
