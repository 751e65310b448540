"""The pencil of a section with mirror lines. It falls apart into one small pencil for each parity.

Searches and error estimates work on the part. Everything else sees whole fields on the whole mesh, which is
made only when it is asked for.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from fieldsolver.fem.linear import StaticCondensation
from fieldsolver.fem.mirrored import MirroredVectors
from fieldsolver.fem.space import Space
from fieldsolver.mesh.mirrored import Mirrors, with_mirror_walls
from fieldsolver.mesh.symmetry import are_alike
from fieldsolver.modes.element_forms import AffineForms, QuadratureForms
from fieldsolver.modes.media import permittivity, wavenumber
from fieldsolver.modes.pencil import Pencil
from fieldsolver.modes.walls import wall_matrices


@dataclass
class _SharedElements:
    """Parities differ only in their walls. One after another is counted or searched at the same shift."""

    forms: QuadratureForms | AffineForms | None = None
    square: complex | None = None
    condensed: StaticCondensation | None = None


class _PartPencil(Pencil):
    shared: _SharedElements | None = None

    @cached_property
    def _forms(self) -> QuadratureForms | AffineForms:
        shared = self.shared or _SharedElements()
        if shared.forms is None:
            shared.forms = super()._forms
        return shared.forms

    def _condensed(self, square: complex) -> StaticCondensation:
        shared = self.shared or _SharedElements()
        if shared.condensed is None or shared.square != square:
            shared.condensed = None  # frees its memory first
            shared.condensed, shared.square = super()._condensed(square), square
        return shared.condensed.regathered(self.vectors.gather)


class MirroredPencil(Pencil):
    """On the space of the part, for fields of these `parities`. It has no helix, and nothing conducts."""

    quadratic = False

    def __init__(
        self,
        on_part: Space,
        frequency: float,
        mirrors: Mirrors,
        parities: Sequence[int],
        *,
        enlargement: float = 1.0,
        vectors: MirroredVectors | None = None,
    ) -> None:
        self._on_part, self._mirrors, self.parities = on_part, mirrors, tuple(parities)
        self.frequency, self.enlargement = frequency, enlargement
        self.k = enlargement * wavenumber(on_part.mesh, frequency)
        self._pencils: dict[int, Pencil] = {}
        shared = _SharedElements() if len(self.parities) > 1 else None
        parts = dict(vectors.parts) if vectors else {}
        for parity in self.parities:
            if known := parts.get(parity):
                space = known.space
            else:
                space = on_part.relabelled(with_mirror_walls(on_part.mesh, mirrors, parity))
            self._pencils[parity] = pencil = _PartPencil(
                space, frequency, enlargement=enlargement, vectors=known
            )
            pencil.shared = shared
        if vectors is None or tuple(vectors.parts) != self.parities:
            parts = {parity: pencil.vectors for parity, pencil in self._pencils.items()}
            vectors = MirroredVectors(on_part.mesh, mirrors, parts)
        self.vectors: MirroredVectors = vectors

    def _varied(self, frequency: float, parities: Sequence[int], enlargement: float = 1.0) -> MirroredPencil:
        return MirroredPencil(
            self._on_part, frequency, self._mirrors, parities, enlargement=enlargement, vectors=self.vectors
        )

    def at(self, frequency: float) -> MirroredPencil:
        return self._varied(frequency, self.parities)

    def enlarged(self, factor: float) -> MirroredPencil:
        return self._varied(self.frequency, self.parities, factor)

    def one_order_lower(self) -> MirroredPencil:
        space = self._on_part
        lower = Space(space.mesh, space.order - 1, space.mapping.absorption)
        return MirroredPencil(lower, self.frequency, self._mirrors, self.parities)

    def with_parities(self, parities: Sequence[int]) -> MirroredPencil:
        return self._varied(self.frequency, parities)

    @property
    def parts(self) -> dict[int, Pencil]:
        return self._pencils

    def exponents_on_whole(self, exponents: np.ndarray) -> np.ndarray:
        return np.append(exponents, 1.0)[np.minimum(self.vectors.reflection.source, len(exponents))]

    @property
    def has_symmetric_profiles(self) -> bool:
        """Whether graded media are alike in all copies, at every point where the whole solve would look."""
        if not any(region.medium.is_graded for region in self._on_part.mesh.regions):
            return True
        copies = np.split(self.permittivity, self.vectors.copies, axis=1)
        return all(are_alike(copies[0], copy) for copy in copies[1:])

    @property
    def space(self) -> Space:  # type: ignore[override]
        return self.vectors.space

    @cached_property
    def permittivity(self) -> np.ndarray:  # type: ignore[override]
        return self.space.material(partial(permittivity, frequency=self.frequency))

    @cached_property
    def inverse_mu(self) -> np.ndarray:  # type: ignore[override]
        return np.tile(self.part.inverse_mu, (self.vectors.copies, 1))

    @cached_property
    def is_conducting(self) -> np.ndarray:  # type: ignore[override]
        return np.tile(self.part.is_conducting, self.vectors.copies)

    @cached_property
    def walls(self) -> tuple[sparse.csr_matrix, ...]:  # type: ignore[override]
        return wall_matrices(self.vectors, self.frequency)

    @property
    def dtype(self) -> type:
        return self.part.dtype

    @property
    def has_walls(self) -> bool:  # type: ignore[override]
        return self.part.has_walls

    @property
    def has_loss(self) -> bool:
        return self.part.has_loss

    def power_norms(self, beta: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        of_parts = [
            part.power_norms(beta, self.vectors.projected(p, vectors)) for p, part in self.parts.items()
        ]
        return self.vectors.copies * np.sum(of_parts, axis=0)

    def rounding(self, vectors: np.ndarray) -> np.ndarray:
        """On the part."""
        return np.sum(
            [part.rounding(self.vectors.projected(p, vectors)) for p, part in self.parts.items()], 0
        )
