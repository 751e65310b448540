"""The net axial current that a mode puts on each conductor, and its power-current impedance.

Ampere's law round conductor i is taken in its weak form, with a function chi that is 1 on that conductor and
0 on the others. Unlike a contour integral of H, it converges as fast as the energy:

    I_i = -beta / (k Z) int [ (e + grad p) . grad chi / mu - k^2 eps_zz p chi ]    outside the metal

Z is the impedance of free space. Impedances follow Marks and Williams, "A general waveguide circuit theory",
J. Res. NIST 97 (1992) 533.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fieldsolver.constants import FREE_SPACE_IMPEDANCE
from fieldsolver.fem.indicators import TopDegreeEnergy
from fieldsolver.fem.space import Space, to_physical
from fieldsolver.modes.fields import ModeFields, Values
from fieldsolver.modes.pencil import Pencil
from fieldsolver.modes.static_fields import signal_of_vertices

_LEAST_LOSS = 1e-12  # of the electric energy: G is not resolved below it


def net_currents(pencil: Pencil, fields: ModeFields, beta: np.ndarray, signals: Sequence[str]) -> np.ndarray:
    """(signals, modes) in A, for fields in V/m. chi is the sum of the conductor's vertex functions."""
    space, mesh = pencil.space, pencil.space.mesh
    signal = signal_of_vertices(space, signals)[mesh.triangles]
    currents = np.zeros((len(signals), len(beta)), dtype=complex)
    for number in range(len(signals)):
        rows = np.flatnonzero((signal == number).any(axis=1) & ~mesh.is_metal)
        chi = np.einsum("nf,cqf->cnq", np.where(signal[rows] == number, 1.0, 0.0), space.scalars[..., :3])
        slope = to_physical(space.inverse[:, :, rows], chi[1:])
        values = fields.values(rows, space.reference)
        magnetic = pencil.inverse_mu[rows] * (values.w * slope[:, None]).sum(axis=0)
        displacement = pencil.k**2 * pencil.permittivity[2, rows] * values.p * chi[0]
        currents[number] = ((magnetic - displacement) * space.weights[rows]).sum(axis=(1, 2))
    return -beta / (pencil.k * FREE_SPACE_IMPEDANCE) * currents * mesh.scale


def cross_powers(pencil: Pencil, values: Values, beta: np.ndarray) -> np.ndarray:
    """int E_m x conj(H_n) . z in W, as (m, n). On the diagonal it is twice the complex power."""
    weights = pencil.inverse_mu.conj() * np.abs(pencil.space.weights) * pencil.space.mesh.scale**2
    products = np.einsum("cmeq,cneq->mn", values.e * weights, values.w.conj(), optimize=True)
    return products * beta.conj() / (pencil.k * FREE_SPACE_IMPEDANCE)


def reactions(pencil: Pencil, values: Values, beta: np.ndarray) -> np.ndarray:
    """int E x H . z of each mode in W, with no conjugate. It stands for the power where there is a PML.

    A leaky mode's power is unbounded, and what a PML leaves of it depends on the PML. This integral is
    analytic, and so does not. The two agree wherever H has one phase.
    """
    weights = pencil.inverse_mu * pencil.space.weights * pencil.space.mesh.scale**2
    return (values.e * values.w * weights).sum(axis=(0, 2, 3)) * beta / (pencil.k * FREE_SPACE_IMPEDANCE)


def go_current(currents: np.ndarray) -> np.ndarray:
    """Of each mode: half the sum of all sizes, the ground's included, which takes what the signals leave."""
    return (np.abs(currents).sum(axis=0) + np.abs(currents.sum(axis=0))) / 2


def impedance_indicators(pencil: Pencil, fields: ModeFields, *, with_loss: bool = True) -> np.ndarray:
    """(2 degrees, modes, elements), relative to Z0.

    As Z0^2 = L / C, it errs as the electric and the magnetic energy do. In beta the two errors cancel.
    `with_loss` asks the same accuracy of the energy in the lossy dielectrics alone, which gives G.
    """
    space = Space(pencil.space.mesh, pencil.space.order) if pencil.space.mapping.absorption else pencil.space
    top_degrees = TopDegreeEnergy(
        space, pencil.vectors.vector_table, weights=space.metric(1.0, 1.0), degree=space.order - 1
    )
    eps, nu = np.abs(pencil.permittivity[:2]).max(axis=(0, 2)), np.abs(pencil.inverse_mu[:, 0])
    eps_loss = np.abs(pencil.permittivity[:2].imag).max(axis=(0, 2)) * (with_loss & ~space.mesh.is_metal)
    of_e = top_degrees(np.concatenate([fields.a, fields.phi], axis=1))
    of_h = top_degrees(np.concatenate([fields.a, fields.phi + fields.p], axis=1))
    indicators = np.empty_like(of_e)
    for row in range(len(fields)):
        values = fields.pick([row]).values()
        e2, h2 = ((np.abs(part[:, 0]) ** 2 * space.weights).sum(axis=(0, 2)) for part in (values.e, values.w))
        of_energy = (eps * of_e[:, row] / (eps @ e2) + nu * of_h[:, row] / (nu @ h2)) / 2
        of_loss = eps_loss * of_e[:, row] / max(eps_loss @ e2, _LEAST_LOSS * eps @ e2)
        indicators[:, row] = np.maximum(of_energy, of_loss)
    return indicators
