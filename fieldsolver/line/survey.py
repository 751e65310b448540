"""What every method tells of a solved line, beyond its matrices."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fieldsolver.fem.field import Field
from fieldsolver.fem.reference import triangle_rule
from fieldsolver.line.coefficients import media_of, reluctivity, sampled_permittivity
from fieldsolver.line.domain import LineDomain
from fieldsolver.line.peaks import PeakField
from fieldsolver.line.swept_peaks import SweptPeak
from fieldsolver.line.terminals import Drive, Terminals
from fieldsolver.materials.medium import Medium
from fieldsolver.mesh.conductors import conductor_numbers, unbounded_conductors
from fieldsolver.mesh.mesh import NONE
from fieldsolver.section.layout import Layout

_SAMPLES = triangle_rule(3)[0]  # of each element, for the range of a graded material

Losses = dict[str, np.ndarray]  # W/m of wire in each conductor or other material: (frequencies, drives)


@dataclass(frozen=True, kw_only=True)
class Survey:
    """The sizes and the materials from which the model's error is bounded."""

    width: float  # in metres, the diagonal of the box round the signals and the nearest point of the ground
    dielectrics: list[Medium]  # that hold a field
    far_media: list[Medium]  # those that reach infinity; none if the field is enclosed
    index_contrast: float  # the range of n^2 over the dielectrics and their axes
    metals: list[tuple[str, Medium]]  # each with its conductor
    endless_metals: list[tuple[str, Medium]]


class SolvedFields(Protocol):
    @property
    def layout(self) -> Layout: ...

    @property
    def terminals(self) -> Terminals: ...

    @property
    def survey(self) -> Survey: ...

    @property
    def domain(self) -> LineDomain:
        """A method without a mesh makes one when this is first read, so never read it of a large cable."""

    @property
    def carriers(self) -> frozenset[Medium]:
        """The media whose axial current was solved for, beyond the conduction of the conductors."""

    def field(self, drive: Drive, frequency: float | None) -> Field: ...

    def series_losses(self, frequencies: np.ndarray, currents: np.ndarray) -> Losses:
        """At all the frequencies that were solved, for r.m.s. currents (frequencies, signals, drives)."""

    def shunt_losses(self, frequencies: np.ndarray, potentials: np.ndarray) -> Losses:
        """Likewise."""

    def swept_peaks(
        self, frequencies: np.ndarray, static: Mapping[str, PeakField], static_error: float
    ) -> Mapping[str, SweptPeak]: ...

    def range_warnings(self, frequencies: np.ndarray) -> list[str]:
        """Where the line carries other waves than its own, or a material's data do not hold."""


def survey_mesh(domain: LineDomain) -> Survey:
    mesh, endless = domain.dielectric, unbounded_conductors(domain.whole)
    metals = [(region.conductor, region.medium) for region in domain.whole.regions if region.conductor]
    squares = sampled_permittivity(mesh, _SAMPLES) / reluctivity(mesh)[:, None]
    return Survey(
        width=_field_width(domain),
        dielectrics=media_of(mesh),
        far_media=[mesh.regions[number].medium for number in np.unique(mesh.region[mesh.ring > 0])],
        index_contrast=float(np.ptp(squares)),
        metals=metals,
        endless_metals=[(name, medium) for name, medium in metals if name in endless],
    )


def box_diagonal(points: np.ndarray) -> float:
    return float(np.hypot(np.ptp(points.real), np.ptp(points.imag)))


def _field_width(domain: LineDomain) -> float:
    mesh, terminals = domain.dielectric, domain.terminals
    number = conductor_numbers(mesh, terminals.names)[mesh.edge_region]
    is_ground = number == len(terminals.names) - 1
    is_near = np.isin(np.arange(len(number)), mesh.element_edges[mesh.ring == 0])
    points = mesh.points[mesh.edges[(number != NONE) & ~is_ground & is_near]].ravel()
    ground = mesh.points[mesh.edges[is_ground]].ravel()
    if len(ground):
        points = np.append(points, ground[np.abs(ground - points.mean()).argmin()])
    return box_diagonal(points) * mesh.scale
