"""The fields of a bonded line: E of the joined conductors, and H and J of the tied currents."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fieldsolver.fem.field import Field, merged
from fieldsolver.line.bonding.ties import Ties
from fieldsolver.line.choice import solve_by_choice
from fieldsolver.line.domain import LineDomain
from fieldsolver.line.peaks import PeakField
from fieldsolver.line.rlgc import RLGC
from fieldsolver.line.solve import SWEEP_TOLERANCE, LineSolution
from fieldsolver.line.stand_ins import with_stand_ins_corrected
from fieldsolver.line.survey import Losses, Survey
from fieldsolver.line.swept_peaks import SweptPeak
from fieldsolver.line.terminals import Drive, Terminals
from fieldsolver.materials.medium import Medium
from fieldsolver.methods import MethodChoice
from fieldsolver.section.layout import Layout


@dataclass(frozen=True, eq=False, kw_only=True)
class BondedFields:
    layout: Layout
    electric: LineSolution
    separate: LineSolution
    currents: Ties

    @property
    def terminals(self) -> Terminals:
        return self.electric.fields.terminals

    @property
    def survey(self) -> Survey:
        return self.separate.fields.survey

    @property
    def domain(self) -> LineDomain:
        return self.electric.fields.domain

    @property
    def carriers(self) -> frozenset[Medium]:
        return self.separate.fields.carriers

    def swept_peaks(
        self, frequencies: np.ndarray, static: Mapping[str, PeakField], static_error: float
    ) -> Mapping[str, SweptPeak]:
        return self.electric.fields.swept_peaks(frequencies, static, static_error)

    def range_warnings(self, frequencies: np.ndarray) -> list[str]:
        return self.separate.fields.range_warnings(frequencies)

    def series_losses(self, frequencies: np.ndarray, currents: np.ndarray) -> Losses:
        return self.separate.fields.series_losses(frequencies, self.transfers() @ currents)

    def transfers(self) -> np.ndarray:
        """The separate signals' currents for 1 A in each signal, at each frequency of the solve."""
        return self._transfers(self.separate.rlgc)

    def shunt_losses(self, frequencies: np.ndarray, potentials: np.ndarray) -> Losses:
        return self.electric.fields.shunt_losses(frequencies, potentials)

    def field(self, drive: Drive, frequency: float | None) -> Field:
        driven = self.terminals.drive(drive, self.electric.static.C).currents
        currents = self._transfer(frequency) @ driven
        on_each = dict(zip(self.separate.fields.terminals.signals, currents.tolist(), strict=True))
        magnetic = self.separate.fields.field(on_each, frequency)
        return merged(self.layout, self.electric.fields.field(drive, frequency), magnetic)

    def _transfer(self, frequency: float | None) -> np.ndarray:
        """The separate signals' currents for 1 A in each signal. Between two frequencies it takes a solve."""
        static, rlgc = self.separate.static.L[None], self.separate.rlgc
        if frequency is None or not self.currents.free.size:
            return self.currents.transfer(np.zeros_like(static), static, np.zeros(1))[0].real
        if frequency not in rlgc.frequency:
            plain = solve_by_choice(
                self.separate.fields.layout,
                np.array([frequency]),
                MethodChoice(self.separate.method, False),
                static_tol=SWEEP_TOLERANCE,
                sweep_tol=SWEEP_TOLERANCE,
            )
            rlgc = with_stand_ins_corrected(plain, np.zeros(1))[0].rlgc
        return self._transfers(rlgc.at(rlgc.frequency == frequency))[0]

    def _transfers(self, rlgc: RLGC) -> np.ndarray:
        inductance = np.where(np.isnan(rlgc.L), self.separate.static.L, rlgc.L)
        return self.currents.transfer(rlgc.R, inductance, 2 * np.pi * rlgc.frequency)
