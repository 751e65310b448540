"""How bonds and transpositions tie the currents of the separate conductors, and Kron's reduction by them.

The currents are D i + F x. A column of D is 1 A in a signal and back in the ground, shared equally among the
strands of each. A column of F is a loop that the bonds close through the ground, so no voltage drives it:

    F' Z (D i + F x) = 0        T = D - F (F' Z F)^-1 F' Z D        Z_tied = T' Z T.

Since F' Z T = 0, that is also T^H Z T, which gives R and L each as a sum of energies, with no cancellation.
The potentials are tied in the same way, with Y for Z: a column of F is then a floating transposed conductor.

Source: Kron, Tensor Analysis of Networks, Wiley, 1939.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fieldsolver.line.bonding.layouts import Strands
from fieldsolver.line.rlgc import largest_entries, symmetrised
from fieldsolver.line.terminals import Terminals
from fieldsolver.section.layout import Layout

_NEARLY_DIRECT = 1e-9  # of R / L: at this angular frequency the currents are those of 0 Hz


class Tied(NamedTuple):
    loss: np.ndarray  # R or G, (frequencies, signals, signals)
    storage: np.ndarray  # L or C
    amplification: np.ndarray  # of the separate matrices' relative error, at each frequency


@dataclass(frozen=True, eq=False, kw_only=True)
class Ties:
    driven: np.ndarray  # D
    free: np.ndarray  # F

    def transfer(self, loss: np.ndarray, storage: np.ndarray, omega: np.ndarray) -> np.ndarray:
        """T, (frequencies, separate signals, signals), for the matrices loss + j omega storage."""
        rate = largest_entries(loss) / largest_entries(storage)
        stand_in = np.where(omega > 0, omega, np.where(rate > 0, _NEARLY_DIRECT * rate, 1))
        drops = self.free.T @ (loss + 1j * stand_in[:, None, None] * storage)
        transfer = self.driven - self.free @ np.linalg.solve(drops @ self.free, drops @ self.driven)
        return np.where(omega[:, None, None] > 0, transfer, transfer.real)

    def tied(self, loss: np.ndarray, storage: np.ndarray, omega: np.ndarray) -> Tied:
        transfer = self.transfer(loss, storage, omega)
        lost, stored = ((transfer.conj().swapaxes(1, 2) @ part @ transfer).real for part in (loss, storage))
        # Z_tied is stationary in T, so it errs by T' dZ T. With T = a + jb, that mixes dR and omega dL.
        a, b = (np.abs(part).sum(axis=1).max(axis=1, initial=0) for part in (transfer.real, transfer.imag))
        of_loss, of_storage = largest_entries(loss), largest_entries(storage)
        in_loss = (a**2 + b**2) * of_loss + 2 * a * b * omega * of_storage
        in_storage = (a**2 + b**2) * of_storage + 2 * a * b * _ratio(of_loss, omega)
        amplification = np.maximum(
            _ratio(in_loss, largest_entries(lost)), _ratio(in_storage, largest_entries(stored))
        )
        return Tied(symmetrised(lost), symmetrised(stored), np.maximum(amplification, 1))


def current_ties(layout: Layout, strands: Strands, terminals: Terminals, separate: Terminals) -> Ties:
    """A sheath that is bonded at a single point is in no column, and so carries nothing.

    Sheaths that are crossed with the ground carry one current with it, and so share the return equally.
    """
    ground, crossed = terminals.ground, layout.bonding.cross
    returns = next((group for group in crossed if ground in group), (ground,))
    back = equal_shares(returns, strands, separate).mean(axis=1, keepdims=True)

    def loop(names: Sequence[str]) -> np.ndarray:
        return (equal_shares(names, strands, separate) - back).sum(axis=1)

    def columns(groups: Sequence[Sequence[str]]) -> np.ndarray:
        return np.reshape([loop(group) for group in groups], (len(groups), len(separate.signals))).T

    closed = [
        *([name] for name in layout.bonding.both_ends),
        *(group for group in crossed if ground not in group),
    ]
    return Ties(driven=columns([[name] for name in terminals.signals]), free=columns(closed))


def potential_ties(strands: Strands, terminals: Terminals, separate: Terminals) -> Ties:
    floating = [name for name in terminals.floating if name in strands]
    return Ties(
        driven=_indicators(terminals.signals, strands, separate),
        free=_indicators(floating, strands, separate),
    )


def equal_shares(names: Sequence[str], strands: Strands, separate: Terminals) -> np.ndarray:
    """A column for each conductor: the separate signals' currents when it carries 1 A."""
    return _indicators(names, strands, separate) / [len(strands.get(name, [name])) for name in names]


def _indicators(names: Sequence[str], strands: Strands, separate: Terminals) -> np.ndarray:
    """A column for each conductor, with 1 at each of the separate signals that it is made of."""
    columns = [np.isin(separate.signals, strands.get(name, [name])) for name in names]
    return np.reshape(columns, (len(names), len(separate.signals))).T.astype(float)


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """0 where there is nothing to be relative to."""
    return np.divide(top, bottom, out=np.zeros(len(top)), where=bottom > 0)
