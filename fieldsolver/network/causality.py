"""A loss tangent that is the same at all frequencies, with a constant permittivity, is not causal.

By the Kramers-Kronig relations such a loss makes the capacitance fall with the frequency:

    dC / d ln f = -(2 / pi) G / omega.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fieldsolver.materials.dispersion import DjordjevicSarkar
from fieldsolver.materials.medium import Medium
from fieldsolver.materials.table import DebyeTable
from fieldsolver.network.rlgc import LoopRLGC
from fieldsolver.network.route import Route
from fieldsolver.network.solved_route import SolvedRoute

CAUSAL_MEND = 'Give it a causal model, such as djordjevic_sarkar = { frequency = "1 GHz" }.'


def acausal_medium(route: Route) -> Medium | None:
    """The dielectric with the largest constant loss tangent, if there is one."""
    dielectrics = (medium for medium, conductor in _media(route) if conductor is None)
    constant = [
        m for m in dielectrics if m.tan_delta and not isinstance(m.dispersion, DjordjevicSarkar | DebyeTable)
    ]
    return max(constant, key=lambda medium: medium.tan_delta, default=None)


def _media(route: Route) -> Iterator[tuple[Medium, str | None]]:
    """Of every background, shape and group of a mesh, each with its conductor."""
    for run in route.runs:
        layout = run.section.layout()
        parts = layout.mesh_file.groups.values() if layout.mesh_file else layout.patches
        yield layout.background, None
        yield from ((part.medium, part.conductor) for part in parts)


def magnetic_loss_warnings(route: Route) -> list[str]:
    """A constant mu_tan_delta is no more causal, and has no model that is."""
    names = [medium.name for medium, _ in _media(route) if medium.mu_tan_delta]
    return [
        f"The constant mu_tan_delta of '{name}' is not causal, so edges start early. It holds near one "
        "frequency: compare with a run without it."
        for name in dict.fromkeys(names)
    ]


def made_causal(solved: SolvedRoute, tan_delta: float, frequency: float) -> SolvedRoute:
    """The cable whose capacitances stay as they are at `frequency`, and fall as its loss demands.

    Of G, no more than `tan_delta` omega C counts: the rest is conduction, which is causal.
    """

    def causal(rlgc: LoopRLGC) -> LoopRLGC:
        values = rlgc.values.copy()
        loss, capacitance = values[2] / (2 * np.pi * rlgc.frequency[:, None, None]), values[3]
        tangent = np.abs(loss).max(axis=(1, 2)) / np.abs(capacitance).max(axis=(1, 2))
        share = tan_delta / np.maximum(tangent, tan_delta)
        capacitance -= 2 / np.pi * loss * (share * np.log(rlgc.frequency / frequency))[:, None, None]
        return replace(rlgc, values=values)

    return solved.changed(causal)
