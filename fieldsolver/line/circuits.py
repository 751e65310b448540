"""From the conductors' matrices to circuits and their couplings.

A circuit is a row t of `Terminals.rows`: its voltage is t V, and its current or charge is shared among the
conductors as t'. With T all the rows, the circuits' series matrices are T R T' and T L T', and their
potential coefficients are P = T C^-1 T'.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from fieldsolver.constants import C0
from fieldsolver.line.circuit_pairs import Pairs
from fieldsolver.line.energy import EnergyShares
from fieldsolver.line.read_only import frozen
from fieldsolver.line.rlgc import RLGC, largest_entries, series_impedance
from fieldsolver.line.terminals import Terminals

_SINGULAR = 1e-13  # a 2 x 2 determinant below this share of its terms is rounding
_NEAR_ZERO_SHARE = 1e-8  # of the relaxation rate G / C: its square, the error of the limit, is rounding
_SPARSE_FROM = 100  # circuits: for fewer, dense products are quicker
PAIR_IMPEDANCES = ("Z_odd", "Z_even", "Z_common")


@dataclass(frozen=True)
class StaticCircuit:
    C: float  # working capacitance: all other circuits carry no charge
    L: float
    Z0: float
    eps_eff: float
    # Of a pair of single conductors, and else None: see `_pair_impedances`.
    Z_odd: float | None = None
    Z_even: float | None = None
    Z_common: float | None = None
    _energy: tuple[EnergyShares, int] | None = field(default=None, repr=False, compare=False)  # and its place

    @property
    def energy_share(self) -> dict[str, float] | None:
        """Of the electric energy, by material. It is computed when first read; a mean over lays has none."""
        return self._energy[0].of_circuit(self._energy[1]) if self._energy else None

    @property
    def energy_share_error(self) -> float | None:
        """Absolute: no share errs by more."""
        return self._energy[0].error_of_circuit(self._energy[1]) if self._energy else None


@dataclass(frozen=True)
class StaticCoupling:
    c: float  # coupling capacitance
    m: float  # mutual inductance


@dataclass(frozen=True, eq=False)
class Circuit:
    """Each value is an array over the frequencies."""

    R: np.ndarray
    L: np.ndarray
    G: np.ndarray
    C: np.ndarray
    alpha: np.ndarray
    beta: np.ndarray
    Z0: np.ndarray
    velocity: np.ndarray
    loss_share: Mapping[str, np.ndarray]  # by conductor and material; found when first read
    # Of a pair of single conductors, and else None.
    Z_odd: np.ndarray | None = None
    Z_even: np.ndarray | None = None
    Z_common: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Coupling:
    """The mutual C, G, L and R of two circuits. Each value is an array over the frequencies."""

    c: np.ndarray
    g: np.ndarray
    m: np.ndarray
    r: np.ndarray


def static_circuits(
    terminals: Terminals, elastance: np.ndarray, inductance: np.ndarray, energy: EnergyShares | None = None
) -> tuple[dict[str, StaticCircuit], Pairs[StaticCoupling]]:
    """`elastance` is the inverse of the Maxwell matrix."""
    names = list(terminals.branches)
    rows = terminals.rows if len(names) < _SPARSE_FROM else sparse.csr_matrix(terminals.rows)
    working, coupling = _shunts(rows @ elastance @ rows.T)
    loops = rows @ inductance @ rows.T
    circuits = {
        name: StaticCircuit(
            C=c,
            L=loop,
            Z0=(loop / c) ** 0.5,
            eps_eff=C0**2 * loop * c,
            _energy=(energy, k) if energy else None,
        )
        for k, (name, c, loop) in enumerate(
            zip(names, working.tolist(), _diagonal(loops).tolist(), strict=True)
        )
    }
    for name, wires in _pairs(terminals).items():
        common = float(_in_common(inductance, wires) * _in_common(elastance, wires)) ** 0.5
        circuits[name] = replace(circuits[name], **_pair_impedances(circuits[name].Z0, common))
    return circuits, Pairs(names, StaticCoupling, c=coupling, m=loops)


def energy_of(circuits: Mapping[str, StaticCircuit]) -> EnergyShares | None:
    """For another result with the same circuits and the same electric field."""
    held = next(iter(circuits.values()))._energy  # noqa: SLF001
    return held[0] if held else None


def circuits_at(terminals: Terminals, rlgc: RLGC) -> tuple[dict[str, Circuit], Pairs[Coupling]]:
    """The circuits and their couplings at each frequency."""
    if not len(rlgc.frequency):
        return _at_no_frequency(terminals)
    names, rows = list(terminals.branches), terminals.rows
    resistance, inductance = rows @ rlgc.R @ rows.T, rows @ rlgc.L @ rows.T
    # G and C are reduced together, as the complex capacitance Y / (j omega) = C - j G / omega.
    omega = _nonzero_omega(rlgc)
    elastance = np.linalg.inv(rlgc.C - 1j * rlgc.G / omega[:, None, None])
    working, coupling = _shunts(rows @ elastance @ rows.T)
    circuits = {
        name: _circuit(
            rlgc.frequency,
            R=resistance[:, k, k],
            L=inductance[:, k, k],
            G=_not_negative(-omega * working[:, k].imag),
            C=working[:, k].real,
        )
        for k, name in enumerate(names)
    }
    for name, wires in _pairs(terminals).items():
        shunt = 1 / _in_common(elastance, wires)
        common = _circuit(
            rlgc.frequency,
            R=_in_common(rlgc.R, wires),
            L=_in_common(rlgc.L, wires),
            G=_not_negative(-omega * shunt.imag),
            C=shunt.real,
        )
        with np.errstate(invalid="ignore"):  # at 0 Hz an impedance may be infinite
            impedances = _pair_impedances(circuits[name].Z0, common.Z0)
        impedances = {key: frozen(z) for key, z in impedances.items()}
        circuits[name] = replace(circuits[name], **impedances)
    couplings = Pairs(
        names,
        Coupling,
        c=frozen(coupling.real),
        g=frozen(-omega[:, None, None] * coupling.imag + 0.0),  # + 0.0 turns -0 into 0
        m=frozen(inductance),
        r=frozen(resistance),
    )
    return circuits, couplings


def _at_no_frequency(terminals: Terminals) -> tuple[dict[str, Circuit], Pairs[Coupling]]:
    names, pairs = list(terminals.branches), _pairs(terminals)
    real, impedance = frozen(np.zeros(0)), frozen(np.zeros(0, dtype=complex))
    single = Circuit(
        R=real, L=real, G=real, C=real, alpha=real, beta=real, Z0=impedance, velocity=real, loss_share={}
    )
    pair = replace(single, Z_odd=impedance, Z_even=impedance, Z_common=impedance)
    mutual = frozen(np.zeros((0, len(names), len(names))))
    couplings = Pairs(names, Coupling, c=mutual, g=mutual, m=mutual, r=mutual)
    return {name: pair if name in pairs else single for name in names}, couplings


def _pairs(terminals: Terminals) -> dict[str, tuple[int, int]]:
    """The circuits of two single conductors, neither of them the ground, with their places in a matrix."""
    place = {name: number for number, name in enumerate(terminals.signals)}
    return {
        name: (place[go[0]], place[back[0]])
        for name, (go, back) in terminals.branches.items()
        if len(go) == len(back) == 1 and go[0] in place and back[0] in place
    }


def _in_common(matrices: np.ndarray, wires: tuple[int, int]) -> np.ndarray:
    """t M t' of the circuit that goes on both wires and returns through the ground: t = (1/2, 1/2)."""
    a, b = wires
    return (matrices[..., a, a] + matrices[..., a, b] + matrices[..., b, a] + matrices[..., b, b]) / 4


def _pair_impedances(differential: Any, common: Any) -> dict[str, Any]:
    """The odd and even impedances are those of one wire: the two are in series, or in parallel."""
    return {"Z_odd": differential / 2, "Z_even": 2 * common, "Z_common": common}


def _circuit(frequency: np.ndarray, *, R: np.ndarray, L: np.ndarray, G: np.ndarray, C: np.ndarray) -> Circuit:
    """A two-conductor line: gamma = sqrt(Z Y) and Z0 = sqrt(Z / Y)."""
    omega = 2 * np.pi * frequency
    series, shunt = series_impedance(R, L, omega), G + 1j * omega * C
    gamma = np.sqrt(series * shunt)
    beta = np.abs(gamma.imag)
    is_lossless_at_zero = (series == 0) & (shunt == 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        impedance = np.sqrt(np.where(is_lossless_at_zero, L / C, series / shunt))
        velocity = omega / beta
    return Circuit(
        R=frozen(R),
        L=frozen(L),
        G=frozen(G),
        C=frozen(C),
        alpha=frozen(gamma.real),
        beta=frozen(beta),
        Z0=frozen(impedance),
        velocity=frozen(velocity),
        loss_share={},  # it needs the fields
    )


def _nonzero_omega(rlgc: RLGC) -> np.ndarray:
    """The angular frequencies, with a very low one for 0 Hz, where the split into G and C is a limit."""
    omega = 2 * np.pi * rlgc.frequency
    relaxation = largest_entries(rlgc.G) / largest_entries(rlgc.C)
    near_zero = np.where(relaxation > 0, _NEAR_ZERO_SHARE * relaxation, 1)  # without G, any serves
    return np.where(omega > 0, omega, near_zero)


def _shunts(potential: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The working capacitances 1 / P_ii, and the coupling capacitances P_ij / (P_ii P_jj - P_ij^2).

    A coupling is that of two circuits while no other carries a charge: minus the off-diagonal entry of the
    inverse of their 2 x 2 block of P. It is NaN for a circuit with itself, or with its own copy.
    """
    own = _diagonal(potential)
    products = own[..., :, None] * own[..., None, :]
    determinant = products - potential**2
    are_distinct = np.abs(determinant) > _SINGULAR * np.abs(products)
    coupling = np.divide(potential, determinant, out=np.full_like(potential, np.nan), where=are_distinct)
    return 1 / own, coupling


def _diagonal(matrices: np.ndarray) -> np.ndarray:
    return np.diagonal(matrices, axis1=-2, axis2=-1)


def _not_negative(values: np.ndarray) -> np.ndarray:
    return np.maximum(values, 0) + 0.0  # + 0.0 turns -0 into 0
