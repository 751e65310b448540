"""The eigenproblem in k^2 whose eigenvalues are the cutoffs, on one mesh, with its error indicators.

A closed guide's modes begin at beta = 0, where they are the resonances of its cross-section. An open guide's
begin on the cladding's light line, beta = k n.

Both are the pencil of Lee, Sun and Cendes, IEEE Trans. Microwave Theory Tech. 39 (1991) 1262 (see `pencil`),
with beta fixed. At beta = 0 it is curl(curl E / mu) = k^2 eps E; `light_line` has the other form.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fieldsolver.errors import InputError
from fieldsolver.fem.adapt import Trial
from fieldsolver.fem.resonance import resonances
from fieldsolver.fem.space import Property, Space
from fieldsolver.mesh.mesh import NONE, Mesh, Region
from fieldsolver.modes.domain import outer_radius
from fieldsolver.modes.fields import ModeFields
from fieldsolver.modes.light_line import light_line
from fieldsolver.section.layout import Layout

_SAME_PERMITTIVITY = 1e-12  # relative
_CLOSED_FLOOR, _OPEN_FLOOR = 5e-11, 1e-10  # the error that the eigenvalue iteration and rounding leave
_TRUNCATION = 2  # over R^2: the error from ending open space at the scaled radius R


@dataclass(frozen=True)
class CutoffFields:
    squares: np.ndarray  # of the scaled vacuum wavenumbers
    fields: ModeFields


@dataclass(frozen=True, kw_only=True)
class CutoffProblem:
    """The first `count` cutoffs above zero, with the materials as they are at `frequency`."""

    layout: Layout
    count: int
    frequency: float | None

    def solve(self, mesh: Mesh, order: int) -> Trial[CutoffFields]:
        space = Space(mesh, order)
        return self._on_light_line(space) if mesh.ring.any() else self._at_resonance(space)

    def _at_resonance(self, space: Space) -> Trial[CutoffFields]:
        mesh, material = space.mesh, real_permittivity(self.frequency)
        permittivity = space.material(material)
        found = resonances(space, permittivity, self.count)
        fields = ModeFields.split(found.vector_space, found.fields, np.ones(len(found.squares)))
        inverse_mu = mesh.per_region([1 / region.medium.mu_r for region in mesh.regions])[:, None]
        both = [_energies(fields.pick([row]), permittivity, inverse_mu) for row in range(len(fields))]
        energies, of_curl = np.swapaxes(both, 0, 1)
        totals = energies.sum(axis=1, keepdims=True)
        # The Rayleigh quotient squares what rounding in the slivers of a thin layer did to the eigenvalue.
        squares = np.sort(of_curl.sum(axis=1) / totals[:, 0])
        # k^2 is a Rayleigh quotient: a change d in its form moves k by the share d / (2 k^2 int eps E^2).
        indicators = fields.indicators(np.zeros(len(squares)), squares, permittivity, inverse_mu)
        indicators /= 2 * squares[:, None] * totals
        indicators += energies / totals * space.quadrature_error(material)
        answer = CutoffFields(squares, fields)
        return Trial(answer=answer, indicators=indicators, mesh=mesh, floor=_CLOSED_FLOOR)

    def _on_light_line(self, space: Space) -> Trial[CutoffFields]:
        mesh, material = space.mesh, real_permittivity(self.frequency)
        permittivity = space.material(material)
        cladding = cladding_permittivity(self.layout, mesh, permittivity)
        squares, fields, indicators = light_line(space, permittivity, cladding, self.count)
        if (quadrature := space.quadrature_error(material)).any():
            # A cutoff depends on the contrast, of which an error in eps is a larger share.
            contrast = np.abs(permittivity - cladding)
            modes = [fields.pick([row]) for row in range(len(fields))]
            whole = np.array([_energies(mode, permittivity, 1.0)[0] for mode in modes])
            guiding = np.array([_energies(mode, contrast, 1.0)[0].sum() for mode in modes])
            indicators += quadrature * whole / (2 * guiding[:, None])
        mu = mesh.regions[mesh.region[0]].medium.mu_r
        return Trial(
            answer=CutoffFields(squares / mu, _inside_frame(fields)),
            indicators=indicators,
            mesh=mesh,
            floor=_OPEN_FLOOR + _TRUNCATION / outer_radius(mesh) ** 2,
        )


def real_permittivity(frequency: float | None) -> Property:
    def lossless(region: Region, points: np.ndarray) -> np.ndarray:
        eps = region.medium.permittivity(frequency, points, region.center).real
        if (eps <= 0).any():
            raise InputError(
                f"material '{region.medium.name}': its permittivity is negative, and cutoffs take metal only "
                "as a perfect conductor. Run `modes` over a band."
            )
        return eps

    return lossless


def cladding_permittivity(layout: Layout, mesh: Mesh, permittivity: np.ndarray) -> float:
    """Of an open guide. One that has no single light line, or no core, is refused."""
    rim = permittivity[:, mesh.ring == mesh.ring.max()]
    has_metal = (mesh.edge_region != NONE).any()
    permeabilities = {mesh.regions[number].medium.mu_r for number in np.unique(mesh.region)}
    if has_metal or layout.walls or np.ptp(rim) > _SAME_PERMITTIVITY * rim.max() or len(permeabilities) > 1:
        raise layout.refusal(
            "",
            "cutoffs are solved for guides that metal or a [boundary] closes, and for non-magnetic "
            "dielectric guides in one uniform cladding. Close this one, or run `modes` over a band.",
        )
    if permittivity.max() <= rim.max() * (1 + _SAME_PERMITTIVITY):
        raise layout.refusal(
            "", "nothing has a higher index than the background, so no mode is guided. Use `modes --near`."
        )
    return float(rim.max())


def _energies(mode: ModeFields, permittivity: np.ndarray, inverse_mu: np.ndarray | float) -> np.ndarray:
    """int eps E^2 and int (curl E)^2 / mu, over each element."""
    values = mode.values()
    electric = np.array([*values.e, np.abs(mode.axial[0]) * values.p])[:, 0]
    curl = np.array([*(values.w - values.e), values.curl])[:, 0]
    densities = np.array([electric**2 * permittivity, curl**2 * inverse_mu])
    return (densities * mode.space.weights).sum(axis=(1, 3))


def _inside_frame(fields: ModeFields) -> ModeFields:
    """Fields at cutoff reach infinity, so their names are read from the part inside the frame."""
    is_inside = (fields.space.mesh.ring == 0)[:, None, None]
    a, phi, p = (np.where(is_inside, part, 0) for part in (fields.a, fields.phi, fields.p))
    return replace(fields, a=a, phi=phi, p=p)
