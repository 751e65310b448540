"""A solid wire stands in for a segmented one, and a smooth tube for a braid. This adds what they lack."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from fieldsolver.constants import MU0
from fieldsolver.line.solve import LineSolution
from fieldsolver.line.weave import with_weaves


def with_stand_ins_corrected(
    solution: LineSolution, model_error: np.ndarray
) -> tuple[LineSolution, np.ndarray]:
    return with_weaves(_with_stated_gmr(solution), model_error)


def _with_stated_gmr(solution: LineSolution) -> LineSolution:
    """With the inner inductance that a segmented wire has by its GMR, beyond the solid wire's.

    The wires of one conductor are taken to share its current equally, as those of a bundle do.
    """
    layout, terminals, rlgc = solution.fields.layout, solution.fields.terminals, solution.rlgc
    sheets = [(patch.conductor, patch.medium.data_sheet) for patch in layout.patches if patch.conductor]
    segmented = [(name, sheet) for name, sheet in sheets if sheet and sheet.is_segmented]
    if not segmented:
        return solution
    counts, added = Counter(name for name, _ in sheets), np.zeros(rlgc.L.shape)
    for name, sheet in segmented:
        net = terminals.net_current({name})
        lacking = np.array([sheet.lacking_at(frequency) for frequency in rlgc.frequency])
        added += sheet.lay_factor * lacking[:, None, None] * np.outer(net, net) / counts[name] ** 2
    return replace(solution, rlgc=replace(rlgc, L=rlgc.L + layout.lay_factor * MU0 / (2 * np.pi) * added))
