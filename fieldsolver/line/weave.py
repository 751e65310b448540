"""What a braid adds to the line that was solved with its equivalent tube (`materials.braid`).

With the braid's own current i, and the currents i_in within it and i_out = i_in + i, its holes and the gap
between its layers store twice the energy

    M_hole i^2 + mu0 h / (4 pi D) ((i_in + i_out)^2 + tan(alpha)^2 i^2).

The mean of i_in and i_out gives the gap a field round the axis, and the two layers' opposite twist one along
it. The cross term of i_in and i_out is Tyni's transfer inductance. A sum of squares keeps L passive.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fieldsolver.line.circuits import energy_of
from fieldsolver.line.read_only import frozen
from fieldsolver.line.result import Screen
from fieldsolver.line.solve import LineSolution, static_line_of
from fieldsolver.materials.braid import Braid
from fieldsolver.model_error import Omission, sweep_warnings
from fieldsolver.section.braids import braids_of, sides_of_braid

_TINY = 1e-300  # keeps 0 / 0 at 0


def with_weaves(solution: LineSolution, model_error: np.ndarray) -> tuple[LineSolution, np.ndarray]:
    """The solution and its model error, with those of the braids."""
    layout, terminals, rlgc = solution.fields.layout, solution.fields.terminals, solution.rlgc
    if not (braids := list(braids_of(layout))):
        return solution, model_error
    added, screens, doubts = np.zeros_like(solution.static.L), dict(solution.screens), {}
    of_losses = []
    for patch, braid in braids:
        name = str(patch.conductor)
        own = terminals.net_current({name})
        within = terminals.net_current(sides_of_braid(layout, patch, braid)[0])
        added += layout.lay_factor * _inductance(braid, own, within)
        of_loss, of_phase = _doubt(braid, solution, is_near=(own != 0) | (within != 0))
        doubts[name] = of_loss + of_phase
        of_losses.append(of_loss)
        if name in screens:
            screens[name] = _leaking(screens[name], braid, rlgc.frequency, layout.lay_factor)

    static = static_line_of(
        solution.fields,
        capacitance=solution.static.C,
        inductance=solution.static.L + added,
        error=solution.static.error,
        peak_fields=solution.static.peak_fields,
        energy=energy_of(solution.static.circuits),
    )
    woven = replace(
        solution,
        static=static,
        rlgc=replace(rlgc, L=rlgc.L + added),
        screens=screens,
        loss_doubt=np.max(of_losses, axis=0),
        warnings=(*solution.warnings, *_warnings(doubts, rlgc.frequency)),
    )
    return woven, np.minimum(model_error + np.max(list(doubts.values()), axis=0), 1.0)


def _inductance(braid: Braid, own: np.ndarray, within: np.ndarray) -> np.ndarray:
    of_own = braid.hole_inductance + braid.gap_inductance * math.tan(braid.angle) ** 2
    both_sides = 2 * within + own
    return of_own * np.outer(own, own) + braid.gap_inductance * np.outer(both_sides, both_sides)


def _leaking(tube: Screen, braid: Braid, frequencies: np.ndarray, lay_factor: float) -> Screen:
    whole = tube.transfer_impedance + 2j * np.pi * frequencies * braid.transfer_inductance * lay_factor
    return Screen(
        transfer_impedance=frozen(whole),
        error=frozen(tube.error * np.abs(tube.transfer_impedance) / np.abs(whole).clip(_TINY)),
        model_error=frozen(braid.transfer_doubt(frequencies)),
    )


def _doubt(braid: Braid, solution: LineSolution, is_near: np.ndarray) -> np.ndarray:
    """Of alpha and of beta, in the worst of the circuits that use one of these signals."""
    rows, rlgc = solution.fields.terminals.rows, solution.rlgc
    rows = rows[rows[:, is_near].any(axis=1)]

    def least(matrices: np.ndarray) -> np.ndarray:
        return ((rows @ matrices) * rows).sum(axis=-1).min(axis=-1, initial=np.inf).clip(_TINY)

    of_loss = braid.resistance_doubt(rlgc.frequency) / least(rlgc.R)
    of_phase = np.full(len(of_loss), braid.inductance_doubt / (2 * least(solution.static.L)))
    return np.where(rlgc.frequency > 0, [of_loss, of_phase], 0)


def _warnings(doubts: dict[str, np.ndarray], frequencies: np.ndarray) -> list[str]:
    name = max(doubts, key=lambda name: doubts[name].max(initial=0))
    cause = f"a smooth tube stands in for the wires of braid '{name}', which may lose more"
    omission = Omission(error=doubts[name], cause=cause, mend="Compare with the maker's attenuation.")
    return sweep_warnings([omission], frequencies)
