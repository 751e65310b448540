"""The modes that carry a line's quasi-TEM waves, leaky or not.

The iteration starts from the pencil's response to the static fields, which holds little but the wanted
modes. The shares of all modes in those fields sum to one, so a mode with over half has no rival: that is
this search's proof.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fieldsolver.errors import SolveError
from fieldsolver.fem.eigen import BlockArnoldi, clusters
from fieldsolver.mesh.conductors import parted_conductors
from fieldsolver.modes.eigenpairs import Eigenpairs
from fieldsolver.modes.pencil import Pencil
from fieldsolver.modes.request import LineWaves
from fieldsolver.modes.search.problem import Findings, Problem, WarmStart
from fieldsolver.modes.search.shift_invert import shift_invert
from fieldsolver.modes.static_fields import StaticFields, best_carriers
from fieldsolver.tables import engineering

MAJORITY = 0.5
_NEARLY_ALL = 0.9  # a smaller share is warned of
_BONDED = 0.99  # the same if a conductor has separate parts: beta is then 0.1 % off a bonded line's
_LITTLE_LOSS = 0.2  # Im / Re of beta^2; loss lowers beta^2 from its estimate by less than that share
_MOST_STEPS = 24  # a mode beside the shift needs under ten
_MOST_SHIFTS = 3  # for a mode that lies far from its estimate, or among those of open space
_LIKELY_PER_WAVE = 12  # Ritz pairs from which the next shift is chosen
_STEPS_BETWEEN_CHECKS = 2
_RESIDUAL = 1e-7  # the fields are then right to this, and beta^2 to far better
_LEAST_SHARE = 1e-2  # below it, a mode has nothing to do with the line
# One shift serves the waves that are nearer to each other than to the modes of the surroundings.
_SHARED_SHIFT = 0.15  # of the distance to those, on either side
_SHIFT_OFFSET = 1e-3  # of that distance too: an estimate may be the eigenvalue to all its digits
_LEAST_DISTANCE = 1e-6  # of beta^2: a TEM wave lies on its cladding's light line


@dataclass(frozen=True, kw_only=True)
class Carriers:
    modes: Eigenpairs  # one for each wave
    shares: np.ndarray  # of the power of the waves, that each takes
    rest: float  # the share of all modes that were not seen


def modes_of_line(problem: Problem, waves: LineWaves, start: WarmStart) -> Findings:
    if start.line_indices is not None:
        waves = waves.moved_to(start.line_indices)
    pencil = problem.pencil
    found = carrying_modes(pencil, waves, problem.cladding)
    start = replace(start, line_indices=np.sqrt(found.modes.squares + 0j) / pencil.k)
    return Findings(modes=found.modes, start=start, warnings=_share_warnings(pencil, found.shares))


def _share_warnings(pencil: Pencil, shares: np.ndarray) -> tuple[str, ...]:
    mesh, share = pencil.space.mesh, shares.min()
    head = f"At {engineering(pencil.frequency, 'Hz')} the line's own mode takes only {100 * share:.0f} %"
    if share < _BONDED and (parted := parted_conductors(mesh)):
        return (
            f"{head} of the power that drives it: no vias join the parts of '{parted[0]}' in a mode. "
            "If the line has close ones, draw them as walls of metal, or use `line --full-wave`.",
        )
    # Earth is no equipotential, so a part of any static field dies away in it near the source.
    is_over_earth = (pencil.is_conducting & (mesh.ring > 0)).any()
    if share < (MAJORITY if is_over_earth else _NEARLY_ALL):
        return (f"{head} of the power that drives it. The rest travels in other modes, which `modes` lists.",)
    return ()


def carrying_modes(pencil: Pencil, waves: LineWaves, cladding: float) -> Carriers:
    """`cladding` is beta^2 of the slowest wave that the surroundings carry, and zero in a closed section."""
    statics = StaticFields(pencil, waves.signals)
    estimates = (waves.indices * pencil.k) ** 2
    distances = np.maximum(np.abs(estimates - cladding), _LEAST_DISTANCE * np.abs(estimates))
    floor = _lowest_square(pencil, estimates)
    candidates = []
    for rows in clusters(estimates, _SHARED_SHIFT * distances):
        shift = estimates[rows].mean() + _SHIFT_OFFSET * distances[rows].min()
        drive = _Drive(statics, waves.voltages[:, rows], floor)
        for _ in range(_MOST_SHIFTS):
            converged, shift = _iterate(pencil, drive, shift.real if pencil.dtype is float else shift)
            if shift is None:
                break
        candidates.append(converged)
    found = _Drive(statics, waves.voltages, floor).carriers_among(Eigenpairs.joined(candidates))
    if len(found.modes) < len(estimates) or found.shares.min() < max(_LEAST_SHARE, waves.least_share):
        raise SolveError(
            f"at {pencil.frequency:.4g} Hz no mode was found that carries the line's wave. "
            "It may leak too fast to be one. Try a lower frequency, or look for it with `modes --near`."
        )
    return found


def _lowest_square(pencil: Pencil, estimates: np.ndarray) -> float:
    """Dispersion only slows a line of little loss: a faster mode is a higher one, whatever its share."""
    is_lossy = (np.abs(estimates.imag) > _LITTLE_LOSS * estimates.real).any()
    if is_lossy or pencil.space.mapping.absorption or parted_conductors(pencil.space.mesh):
        return -np.inf
    return (1 - _LITTLE_LOSS) * float(estimates.real.min())


class _Drive:
    """The static fields of some columns of voltages. Below `floor` in beta^2 lie the higher modes."""

    def __init__(self, statics: StaticFields, voltages: np.ndarray, floor: float) -> None:
        self.statics, self.voltages, self._floor = statics, voltages, floor
        self._span = np.linalg.qr(statics.directions(voltages))[0]

    def carriers_among(self, modes: Eigenpairs) -> Carriers:
        if not len(modes):
            return Carriers(modes=modes, shares=np.zeros(0), rest=1.0)
        amplitudes = self._span.T @ self.statics.amplitudes(modes)
        # Earth makes a wave much faster than its estimate too, but also much lossier.
        squares, floor = modes.squares, self._floor
        is_higher = (squares.real < floor) & (np.abs(squares.imag) < _LITTLE_LOSS * floor)
        rows, shares = best_carriers(np.where(is_higher, 0, amplitudes))
        rest = abs(len(amplitudes) - (np.abs(amplitudes) ** 2).sum())
        return Carriers(modes=modes.pick(rows), shares=shares, rest=float(rest))


def _iterate(pencil: Pencil, drive: _Drive, shift: complex) -> tuple[Eigenpairs, complex | None]:
    """Block Arnoldi iteration, until the converged carriers take more than any unseen mode could.

    If they never do, it also gives a better shift: the Ritz values that carry most so far.
    """
    factored = pencil.factored(shift)
    width, voltages = drive.voltages.shape[1], drive.voltages
    if pencil.dtype is float:  # a real basis of their span
        voltages = np.linalg.svd(np.c_[voltages.real, voltages.imag])[0][:, :width]
    response = factored.condensed.solve(factored.factor, drive.statics.loads @ voltages)
    start = response[~pencil.vectors.mask("u")]
    krylov = BlockArnoldi(shift_invert(pencil, shift, factored), width, start / np.linalg.norm(start, axis=0))
    converged = Eigenpairs.none(pencil)
    for step in range(_MOST_STEPS):
        krylov.step()
        if step % _STEPS_BETWEEN_CHECKS and not krylov.is_exhausted:
            continue
        ritz = krylov.ritz_pairs()
        rows = np.flatnonzero(ritz.residuals < _RESIDUAL)
        if len(rows) >= width and len(rows) > len(converged):
            converged = Eigenpairs.of(pencil, ritz, rows)
            found = drive.carriers_among(converged)
            if found.shares.min() > np.clip(found.rest, _LEAST_SHARE, MAJORITY):
                return converged, None
        if krylov.is_exhausted:
            return converged, None
    ritz = krylov.ritz_pairs()
    likely = Eigenpairs.of(pencil, ritz, np.argsort(ritz.residuals)[: _LIKELY_PER_WAVE * width])
    better = drive.carriers_among(likely).modes.squares.mean()
    return converged, better + _SHIFT_OFFSET * (shift - better)
