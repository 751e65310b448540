"""A body, or a group of them, as a scattering matrix; and how several combine into one.

It takes the incoming harmonics a at its ports and the charges Q of its pieces, and gives the outgoing
harmonics q and the pieces' potentials:

    q = reflection a + emission Q        potentials = emission' a + potential Q.

Charges are given, not solved for, so a resistance only ever adds to `potential`, and 0 Hz is no hard case.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np


@dataclass(frozen=True, eq=False, kw_only=True)
class Descent:
    """The way back from a group to the field at its parts."""

    incoming: np.ndarray  # for each case: at the parts' ports, from the group's own and its charges
    ports: list[slice]
    pieces: list[slice]
    parts: list[Descent | None]  # of a hollow body, that of its bore
    has_groups: bool  # as its parts; or else bodies

    def at_bodies(
        self, incoming: np.ndarray, charges: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray, Descent | None]]:
        """Each body's incoming harmonics, its charges, and the way into its bore. A column is a drive.

        Matrices are those of the first case, and stacks of them those of all.
        """
        steps = self.incoming if charges.ndim == 3 else self.incoming[0]
        at_parts = steps @ np.concatenate([incoming, charges], axis=-2)
        for part, ports, pieces in zip(self.parts, self.ports, self.pieces, strict=True):
            if self.has_groups and part:
                yield from part.at_bodies(at_parts[..., ports, :], charges[..., pieces, :])
            else:
                yield at_parts[..., ports, :], charges[..., pieces, :], part


@dataclass(frozen=True, eq=False, kw_only=True)
class Scatterer:
    reflection: np.ndarray  # (cases, ports, ports)
    emission: np.ndarray  # (cases, ports, pieces)
    potential: np.ndarray  # (cases, pieces, pieces)
    descent: Descent | None = None
    is_group: bool = False
    is_solid: bool = False  # with no bore, each harmonic reflects alone, and only harmonic 0 is emitted


def coupled(
    parts: Sequence[Scatterer],
    interaction: np.ndarray,
    to_ports: np.ndarray,
    *,
    dtype: type,
    trace_as: type | None,
) -> Scatterer:
    """The group in which the parts see each other: a = interaction q + to_ports' a_outer.

    `to_ports` gives the group's outgoing harmonics from the parts'. A descent is kept in the type `trace_as`.
    """
    apart = _Solids(parts, dtype) if all(part.is_solid for part in parts) else _Uncoupled(parts, dtype)
    sources = _sources(to_ports, apart.after_emission(interaction))
    incoming = _with_echoes(apart.after_reflection(interaction), sources)
    return apart.group(incoming, to_ports, trace_as)


def paired(
    parts: Sequence[Scatterer],
    across: np.ndarray,
    to_ports: np.ndarray,
    *,
    dtype: type,
    trace_as: type | None,
) -> Scatterer:
    """`coupled` for two groups, of which the first sees `across` of the second, and neither sees itself.

    The second's harmonics are eliminated, which leaves a Schur complement of half the size.
    """
    apart = _Uncoupled(parts, dtype)
    (first, second), (first_pieces, second_pieces) = apart.ports, apart.pieces
    back = across.swapaxes(1, 2)
    from_first, from_second = back @ parts[0].reflection, across @ parts[1].reflection
    emitted: np.ndarray = np.zeros((apart.cases, second.stop, second_pieces.stop), dtype=dtype)
    np.matmul(back, parts[0].emission, out=emitted[:, second, first_pieces])
    np.matmul(across, parts[1].emission, out=emitted[:, first, second_pieces])

    incoming = _sources(to_ports, emitted)
    del emitted
    incoming[:, first] += from_second @ incoming[:, second]
    incoming[:, first] = _with_echoes(from_second @ from_first, incoming[:, first])
    incoming[:, second] += from_first @ incoming[:, first]
    return apart.group(incoming, to_ports, trace_as)


class _Uncoupled:
    """Parts side by side, whose matrices are the blocks on a diagonal."""

    def __init__(self, parts: Sequence[Scatterer], dtype: type) -> None:
        self._parts, self._dtype, self.cases = parts, dtype, len(parts[0].emission)
        self.ports = _slices([part.emission.shape[1] for part in parts])
        self.pieces = _slices([part.emission.shape[2] for part in parts])

    def after_reflection(self, matrix: np.ndarray) -> np.ndarray:
        """matrix @ reflection."""
        return self._times_blocks(matrix, [part.reflection for part in self._parts], self.ports)

    def after_emission(self, matrix: np.ndarray) -> np.ndarray:
        """matrix @ emission."""
        return self._times_blocks(matrix, [part.emission for part in self._parts], self.pieces)

    def potentials(self, incoming: np.ndarray) -> np.ndarray:
        """emission' @ incoming."""
        result: np.ndarray = np.empty((self.cases, self.pieces[-1].stop, incoming.shape[2]), self._dtype)
        for part, ports, pieces in zip(self._parts, self.ports, self.pieces, strict=True):
            np.matmul(part.emission.swapaxes(1, 2), incoming[:, ports], out=result[:, pieces])
        return result

    def group(self, incoming: np.ndarray, to_ports: np.ndarray, trace_as: type | None) -> Scatterer:
        """From what comes in at the parts: a column for each of the group's ports, and then of its pieces."""
        outer, potentials = to_ports.shape[-2], self.potentials(incoming)
        potential = potentials[..., outer:]
        for part, pieces in zip(self._parts, self.pieces, strict=True):
            potential[:, pieces, pieces] += part.potential
        return Scatterer(
            reflection=self.after_reflection(to_ports) @ incoming[..., :outer],
            emission=potentials[..., :outer].swapaxes(1, 2),  # by reciprocity
            potential=potential,
            descent=self._descent(incoming.astype(trace_as, copy=False)) if trace_as else None,
            is_group=True,
        )

    def _descent(self, incoming: np.ndarray) -> Descent:
        return Descent(
            incoming=incoming,
            ports=self.ports,
            pieces=self.pieces,
            parts=[part.descent for part in self._parts],
            has_groups=self._parts[0].is_group,
        )

    def _times_blocks(self, matrix: np.ndarray, blocks: list[np.ndarray], columns: list[slice]) -> np.ndarray:
        result: np.ndarray = np.empty((self.cases, matrix.shape[-2], columns[-1].stop), self._dtype)
        for block, ports, own in zip(blocks, self.ports, columns, strict=True):
            np.matmul(matrix[..., ports], block, out=result[..., own])
        return result


class _Solids(_Uncoupled):
    """Their reflection only scales, and their emission only selects, so neither needs a product."""

    def __init__(self, parts: Sequence[Scatterer], dtype: type) -> None:
        super().__init__(parts, dtype)
        factors = np.concatenate([part.reflection.diagonal(axis1=1, axis2=2) for part in parts], axis=1)
        self._factors: np.ndarray = factors.astype(dtype, copy=False)[:, None]
        counts = [part.emission.shape[2] for part in parts]
        self._port_of_piece = np.array([ports.start for ports in self.ports]).repeat(counts)

    def after_reflection(self, matrix: np.ndarray) -> np.ndarray:
        return matrix * self._factors

    def after_emission(self, matrix: np.ndarray) -> np.ndarray:
        return matrix.take(self._port_of_piece, axis=-1)

    def potentials(self, incoming: np.ndarray) -> np.ndarray:
        return incoming.take(self._port_of_piece, axis=1)


def alone(body: Scatterer, *, is_traced: bool) -> Scatterer:
    """A body with nothing round it, and no port but that of its surface's potential."""
    count = body.emission.shape[2]
    descent = Descent(
        incoming=np.eye(1, 1 + count)[None],
        ports=[slice(1)],
        pieces=[slice(count)],
        parts=[body.descent],
        has_groups=False,
    )
    return replace(body, descent=descent if is_traced else None)


def _sources(to_ports: np.ndarray, emitted: np.ndarray) -> np.ndarray:
    """What reaches the parts before any reflection: from each outer port, and then from each charge."""
    (cases, ports, pieces), outer = emitted.shape, to_ports.shape[-2]
    sources = np.empty((cases, ports, outer + pieces), dtype=np.result_type(to_ports, emitted))
    sources[..., :outer], sources[..., outer:] = to_ports.swapaxes(-1, -2), emitted
    return sources


def _with_echoes(echo: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """The a that solves a = echo a + sources. It overwrites `echo`."""
    diagonal = np.arange(echo.shape[1])
    echo[:, diagonal, diagonal] -= 1
    incoming = np.linalg.solve(echo, sources)
    return np.negative(incoming, out=incoming)


def _slices(sizes: list[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
