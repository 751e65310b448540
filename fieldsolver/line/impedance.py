"""The series impedance: R and L at each frequency, from the eddy currents in smooth metal.

On each mesh of the refinement: cut layers for the skin, assemble the A formulation (`eddy`), reduce it to a
small model of all frequencies (`reduced_model`), and estimate the error (`eddy_error`).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fieldsolver.constants import MU0
from fieldsolver.fem.adapt import Refined, Trial, refine_until, starting_order
from fieldsolver.fem.hp import HIGHEST_ORDER
from fieldsolver.fem.space import Space
from fieldsolver.line.eddy import VERTEX_FUNCTIONS, EddySystem
from fieldsolver.line.eddy_drives import ScreenLoops, find_drives
from fieldsolver.line.eddy_error import Checkpoints, estimate_error
from fieldsolver.line.eddy_mesh import METAL_GRADING, mesh_metal, spreads_without_end
from fieldsolver.line.open_boundary import truncation_error
from fieldsolver.line.reduced_model import ReducedModel, reduce
from fieldsolver.line.rlgc import SeriesMatrices, series_impedance
from fieldsolver.line.terminals import Terminals
from fieldsolver.mesh.boundary_layers import boundary_layers
from fieldsolver.mesh.mesh import Mesh
from fieldsolver.section.layout import Layout

_EXTRA_ORDERS = 2  # over those of statics: the current decays and turns within each layer of the skin
# Where several corner layers lie outside the skin, an order gains only 3/4 of a digit, which tells at last.
_STEEP_LAYERS = 4
_TIGHT_IF_STEEP = 3e-6


@dataclass(frozen=True, kw_only=True)
class TransferImpedance:
    """In ohm/m at each frequency."""

    value: np.ndarray
    error: np.ndarray


@dataclass(frozen=True, eq=False, kw_only=True)
class AxialField:
    """Element coefficients (elements, functions), for one drive."""

    mesh: Mesh
    order: int
    potential: np.ndarray  # A / mu0, but for a constant in each conductor
    density: np.ndarray  # J


@dataclass(frozen=True, kw_only=True)
class Impedance:
    series: SeriesMatrices  # of the signals
    transfer: dict[str, TransferImpedance]  # by screen
    system: EddySystem
    model: ReducedModel
    whole: Mesh  # with the perfect metal that the system leaves out
    gather: np.ndarray  # the amplitudes of the system's first drives, from the signals' currents

    def axial_field(self, frequency: float, currents: np.ndarray) -> AxialField:
        currents = self.gather @ currents
        system, signals, omega = self.system, slice(len(currents)), 2 * np.pi * frequency
        of_drives = self.model.field(omega) if omega else system.direct_current_field()
        potential = system.element_coefficients(of_drives[:, signals] @ currents[:, None])[..., 0]
        density = -(1j * omega * MU0 * system.sigma + system.london)[:, None] * potential
        density[:, VERTEX_FUNCTIONS] += (system.dc_density[:, signals] @ currents)[:, None]
        space = system.space
        return AxialField(mesh=space.mesh, order=space.order, potential=potential, density=density)


def solve_impedance(
    layout: Layout, terminals: Terminals, frequencies: np.ndarray, tol: float
) -> Refined[Impedance]:
    """Its `errors` are the relative ones of R and L at each frequency."""
    is_endless = (frequencies == 0) & spreads_without_end(layout)
    frequencies = np.where(is_endless, lowest_alternating(frequencies), frequencies)
    metal = mesh_metal(layout, terminals, frequencies, tol)
    drives = find_drives(metal.whole, terminals, layout.equal_currents)
    checkpoints = Checkpoints(frequencies)
    omega = 2 * np.pi * frequencies

    def solve_on_mesh(mesh: Mesh, order: int) -> Trial[Impedance]:
        layered, source = boundary_layers(mesh, metal.thinnest_skin, metal.thickest_skin)
        system = EddySystem(Space(layered, order), terminals, drives.currents)
        reduction = reduce(system, omega, tol)
        series = _series_matrices(system, reduction.model, frequencies)
        error = estimate_error(system, reduction, series, drives, checkpoints)
        series.resistance[is_endless], series.inductance[is_endless] = system.resistance_if_endless, np.nan
        asked = np.where(is_endless, 0, omega)
        answer = Impedance(
            series=SeriesMatrices(
                resistance=drives.spread(series.resistance),
                inductance=drives.spread(series.inductance),
            ),
            transfer={
                name: TransferImpedance(value=_transfer(series, loops, asked), error=error.of_transfer[name])
                for name, loops in drives.screens.items()
            },
            system=system,
            model=reduction.model,
            whole=metal.whole,
            gather=drives.gather,
        )
        floor = error.of_reduction + truncation_error(layered, metal.reach)
        return Trial(answer=answer, indicators=error.indicators, mesh=layered, source=source, floor=floor)

    exponents, order = metal.corner_exponents(), eddy_order(tol)
    layers = metal.layers_to_skin(exponents, tol)
    if tol < _TIGHT_IF_STEEP and layers.max() >= _STEEP_LAYERS:
        order = min(order + 1, HIGHEST_ORDER)
    refined = refine_until(
        tol,
        metal.conducting,
        exponents,
        solve_on_mesh,
        order=order,
        least_layers=layers,
        grading=METAL_GRADING,
        label="resistance",
    )
    at_checkpoints = refined.errors.reshape(len(checkpoints.rows), -1).max(axis=1)
    return replace(refined, errors=checkpoints.spread(at_checkpoints))


def eddy_order(tol: float) -> int:
    """The first order to try."""
    return starting_order(tol) + _EXTRA_ORDERS


def lowest_alternating(frequencies: np.ndarray) -> float:
    """The lowest frequency above 0 Hz, or 0 if there is none. It sizes the mesh for a current with no end."""
    return float(frequencies[frequencies > 0].min(initial=frequencies.max()))


def _series_matrices(system: EddySystem, model: ReducedModel, frequencies: np.ndarray) -> SeriesMatrices:
    """R and L of all the drives."""
    eddy = model.impedance(2 * np.pi * frequencies)
    return SeriesMatrices(resistance=eddy.resistance + system.resistance, inductance=eddy.inductance)


def _transfer(series: SeriesMatrices, loops: ScreenLoops, omega: np.ndarray) -> np.ndarray:
    """The two loops pass through the screen in opposite directions; hence the sign."""
    inner, outer = loops.inner, loops.outer
    return -series_impedance(series.resistance[:, inner, outer], series.inductance[:, inner, outer], omega)
