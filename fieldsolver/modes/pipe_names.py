"""A hybrid mode of a layered round pipe takes the name that it has at its cutoff.

There it is purely TE or TM. Further up its field passes between the two kinds, so the field cannot name it.
But the dispersion curves of one azimuthal order do not cross: the j-th highest begins at the j-th cutoff.
A curve that dips below its cutoff is met twice, the second time as a backward wave.
"""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fieldsolver.errors import SolveError
from fieldsolver.methods import Unsuited
from fieldsolver.modes.eigenpairs import is_below_cutoff
from fieldsolver.modes.families import Pattern
from fieldsolver.modes.media import permittivity
from fieldsolver.modes.mode import Mode
from fieldsolver.modes.names import family_name
from fieldsolver.modes.radial.cutoffs import checked_ideal_stack, first_of_order
from fieldsolver.modes.radial.guide import concentric_guide
from fieldsolver.section.layout import Layout

_HYBRID = re.compile(r"T[EM](?:([1-9])\d|([1-9]\d*),\d+)")  # as `family_name` writes one; captures the order
_MOST_LOSS_TANGENT = 0.01  # curves with unlike losses do cross, as those of a lossy lining
_SPARE_CUTOFFS = 2  # a sweep soon asks for more


class PipeNames:
    """Renames the modes of one section, frequency by frequency. It leaves those of any other guide alone."""

    def __init__(self, layout: Layout) -> None:
        self._cutoffs: dict[int, list[Pattern]] = {}  # by azimuthal order
        self._stack = None
        if layout.conductors:
            with suppress(Unsuited):
                guide = concentric_guide(layout)
                if not (guide.is_open or guide.is_uniformly_filled):
                    self._stack = checked_ideal_stack(guide)

    def renamed(self, modes: list[Mode]) -> list[Mode]:
        """`modes` are the first ones, in order."""
        if not modes or not self._has_ordered_curves(modes[0].frequency):
            return modes
        try:
            return self._by_rank(modes)
        except SolveError:  # the names from the field stand
            return modes

    def _has_ordered_curves(self, frequency: float) -> bool:
        if self._stack is None:
            return False
        guide = self._stack.guide
        for layer in guide.cavity:
            middle = guide.center + guide.scale * (layer.inner + layer.outer) / 2
            eps = permittivity(layer.region, np.array([middle]), frequency)
            if (np.abs(eps.imag) > _MOST_LOSS_TANGENT * eps.real).any():
                return False
        return True

    def _by_rank(self, modes: list[Mode]) -> list[Mode]:
        renamed = list(modes)
        met, curves = Counter[tuple[int, str]](), Counter[tuple[int, str]]()
        for row, mode in enumerate(modes):
            if not (match := _HYBRID.fullmatch(mode.name)):
                continue
            order, variant = series = int(match[1] or match[2]), mode.variant.partition(" ")[0]
            met[series] += 1
            if is_below_cutoff(complex(mode.beta, mode.alpha)):
                rank = met[series]
            elif mode.group_index < 0 and curves[series]:
                rank, variant = curves[series], f"{variant} backward"
                curves[series] -= 1
            else:
                curves[series] += 1
                rank = curves[series]
            name = family_name(self._cutoff(order, rank), is_rectangular=False, has_lp_groups=False)
            renamed[row] = replace(mode, name=name.name, variant=variant, alias=name.alias)
        if len({mode.label for mode in renamed}) < len(modes):  # a curve with two dips
            return modes
        for mode in renamed:
            mode.field.title = mode.label
        return renamed

    def _cutoff(self, order: int, rank: int) -> Pattern:
        assert self._stack
        if len(self._cutoffs.get(order, ())) < rank:
            self._cutoffs[order] = first_of_order(self._stack, order, rank + _SPARE_CUTOFFS)
        return self._cutoffs[order][rank - 1]
