"""What parallel wires leave out of twisted ones: a helix is longer than its axis.

At the radius r and the lay length p it is sqrt(1 + (2 pi r / p)^2) times as long, and alpha and beta grow
by about as much. A section's `lay_factor` stands for that. A group's lengthens only its metal, which
is all that counts at 0 Hz.
"""

from __future__ import annotations

import math

import numpy as np

from fieldsolver.model_error import NOTABLE, model_warning
from fieldsolver.network.twist.spans import outline_spans
from fieldsolver.section.assembly import Twist
from fieldsolver.section.layout import Patch
from fieldsolver.section.section import Section, assembly_of


def with_helices(
    section: Section, frequency: np.ndarray, model_error: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """The model error plus the length of wire that the `lay_factor` lacks, and the warning if one is due."""
    if not section.twists() or not len(model_error):
        return model_error, []
    lengths, of_groups = _wire_per_metre(section)
    lacking = np.where(frequency > 0, lengths.max(), (lengths / of_groups).max())
    shortfall = np.maximum(lacking / section.layout().lay_factor - 1, 0)
    total = np.minimum(model_error + shortfall, 1)
    tips_the_sum = model_error.max() <= NOTABLE < total.max()
    if shortfall.max() <= NOTABLE and not tips_the_sum:
        return total, []
    cause = "the twisted wires are longer than the cable, and are solved as straight"
    mend = f"Give the section lay_factor = {lengths.max():.3f}"
    if of_groups[lengths.argmax()] > 1:
        mend += " in place of the group's, which lengthens the metal but not the outer L or C"
    size = total.max() if tips_the_sum else shortfall.max()
    return total, [model_warning(size, "along the lays", cause, f"{mend}.")]


def _wire_per_metre(section: Section) -> np.ndarray:
    """Of each shape of metal: its helix's, and its groups' `lay_factor`. Lays within lays multiply."""
    twists = assembly_of(section).twists

    def length(index: int, patch: Patch) -> float:
        return math.prod(_helix_length(patch, twist) for twist in twists if twist.first <= index < twist.last)

    metals = ((index, patch) for index, patch in enumerate(section.layout().patches) if patch.conductor)
    return np.array([(length(index, patch), patch.lay_factor) for index, patch in metals] or [(1, 1)]).T


def _helix_length(patch: Patch, twist: Twist) -> float:
    """Per metre of its axis. A tube round the axis stays where it is."""
    if all(span.is_concentric for span in outline_spans(patch, twist.center)):
        return 1.0
    return math.hypot(1, math.tau * abs(patch.center - twist.center) / twist.lay_length)
