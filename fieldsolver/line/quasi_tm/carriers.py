"""Carriers: the media whose axial current, (sigma + j omega eps) E_z, changes R or L.

The conduction current of a named conductor is always solved for, so a metal is a carrier only for its eps.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fieldsolver.constants import EPS0
from fieldsolver.fem.space import Space
from fieldsolver.line.coefficients import elements_of, media_of
from fieldsolver.line.eddy_mesh import has_real_metal
from fieldsolver.line.rlgc import RLGC, largest_entries
from fieldsolver.materials.medium import Medium
from fieldsolver.mesh.mesh import Mesh
from fieldsolver.section.materials import METAL_SIGMA
from fieldsolver.tables import engineering

# In conduction currents. Beyond this a medium is a dielectric, whose axial displacement current is as small
# as the axial magnetic field that the model drops; kept alone, it would bring false waves and resonances.
_MOST_DISPLACEMENT = 3
_INSULATING = 1e-6  # S/m, below the driest ground: an unbounded medium with less is no return path
_FAR_FIELD_AREA = 10  # in areas of the section: what a dipole's field adds to it, out to a skin depth
_TOLERANCE_MARGIN = 10  # each medium that is left out must matter this far below the tolerance
_DISPLACEMENT_MARGIN = 2  # so that the larger of that error and the solve's own covers their sum
_LEAST_SERIES_SHARE = 1e-2  # of the loss in G: a smaller R is measured against this, as it may be zero
_LEAST_LOSS = 1e-8  # and so is a smaller R / |Z|


def axial_admittivity(sigma: float, permittivity: complex, frequency: float) -> complex:
    """sigma + j omega eps in S/m, with the displacement current capped. `permittivity` is relative."""
    displacement = 2j * np.pi * frequency * EPS0 * permittivity
    most = _MOST_DISPLACEMENT * sigma
    return sigma + (displacement if abs(displacement) <= most else displacement * most / abs(displacement))


def least_resistance(rlgc: RLGC) -> np.ndarray:
    """At each frequency, the R in ohm/m below which its own digits mean nothing for the line's loss."""
    series, shunt = map(largest_entries, rlgc.series_and_shunt())
    shunt_loss = np.divide(largest_entries(rlgc.G), shunt, out=np.zeros(len(shunt)), where=shunt > 0)
    return series * (_LEAST_SERIES_SHARE * shunt_loss + _LEAST_LOSS)


def conducting_media(whole: Mesh) -> list[Medium]:
    """Those with a conductivity that fill some element outside the conductors."""
    regions = (whole.regions[number] for number in np.unique(whole.region))
    return list(dict.fromkeys(r.medium for r in regions if r.conductor is None and r.medium.sigma))


def find_carriers(whole: Mesh, metal_alone: RLGC, tol: float) -> frozenset[Medium]:
    metals = displacing(metals_of(whole), metal_alone, least=tol / _TOLERANCE_MARGIN)
    return frozenset(metals) | _carrying_media(whole, metal_alone, tol)


def displacement_warnings(mesh: Mesh, frequency: float) -> list[str]:
    """For the metals that are dielectrics at this frequency."""
    limits = {
        medium.name: _MOST_DISPLACEMENT / (2 * np.pi * medium.relaxation_time) for medium in metals_of(mesh)
    }
    return [
        f"Above {engineering(limit, 'Hz', 2)} '{name}' is more a dielectric than a metal, and most of its "
        "displacement current is left out. Check with `modes`."
        for name, limit in sorted(limits.items())
        if frequency > limit
    ]


def metals_of(mesh: Mesh) -> set[Medium]:
    return {region.medium for region in mesh.regions if region.conductor and _is_metal(region.medium)}


def _is_metal(medium: Medium) -> bool:
    """Not earth or water, whose admittance matters first and needs the wave solution."""
    return METAL_SIGMA <= medium.sigma < np.inf and not medium.london_depth


def displacing(media: Iterable[Medium], metal_alone: RLGC, *, least: float) -> list[Medium]:
    """The metals whose displacement current is over this share of their conduction current."""
    omega = 2 * np.pi * metal_alone.frequency.max()
    return [medium for medium in media if _is_metal(medium) and omega * medium.relaxation_time > least]


def with_displacement_error(rlgc: RLGC, ohmic: Iterable[Medium]) -> RLGC:
    """For metals that were solved with no displacement current, which would divide Z by 1 + j omega tau.

    With tau = eps / sigma, that takes R tau from L: a notable share in a wire of a few nanometres.
    """
    tau = max((medium.relaxation_time for medium in ohmic if _is_metal(medium)), default=0.0)
    omega = 2 * np.pi * rlgc.frequency
    rate = np.where(omega > 0, np.maximum(omega, largest_entries(rlgc.R) / largest_entries(rlgc.L)), 0)
    return replace(rlgc, error=np.maximum(rlgc.error, np.minimum(_DISPLACEMENT_MARGIN * tau * rate, 1)))


def carries(medium: Medium, metal_alone: RLGC, tol: float, *, area: float, is_unbounded: bool) -> bool:
    """By a bound: E_z is nowhere above Z I, so a medium of area S changes Z by at most |y| S |Z|^2."""
    if is_unbounded:
        if medium.sigma >= _INSULATING:
            return True
        area *= _FAR_FIELD_AREA
    series = largest_entries(metal_alone.series_and_shunt()[0])
    allowed = tol / _TOLERANCE_MARGIN * (largest_entries(metal_alone.R) + least_resistance(metal_alone))
    return bool(((1 + _MOST_DISPLACEMENT) * medium.sigma * area * series**2 > allowed).any())


def _carrying_media(whole: Mesh, metal_alone: RLGC, tol: float) -> frozenset[Medium]:
    media = conducting_media(whole)
    if not media:
        return frozenset()
    outside = whole.submesh(~whole.is_metal)
    if not has_real_metal(whole) and _is_one_uniform_medium(outside):
        return frozenset()  # the wave is TEM, and has no E_z
    areas = Space(outside, 1).weights.sum(axis=1) * outside.scale**2

    def is_carrier(medium: Medium) -> bool:
        inside, is_far = elements_of(outside, medium), outside.ring > 0
        area, is_unbounded = areas[inside & ~is_far].sum(), bool((inside & is_far).any())
        return carries(medium, metal_alone, tol, area=area, is_unbounded=is_unbounded)

    return frozenset(filter(is_carrier, media))


def _is_one_uniform_medium(mesh: Mesh) -> bool:
    medium, *others = media_of(mesh)
    return not others and not medium.is_graded and medium.eps_r[0] == medium.eps_r[1]
