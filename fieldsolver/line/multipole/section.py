"""A section of round wires, ready to be solved, with the facts that the model's bounds ask of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from fieldsolver.constants import MU0
from fieldsolver.line.multipole.bodies import Body, Cavity
from fieldsolver.line.multipole.conductors import Conductors
from fieldsolver.line.multipole.physics import Magnetic
from fieldsolver.line.survey import Survey, box_diagonal
from fieldsolver.materials.medium import Medium
from fieldsolver.section.layout import Layout

_NEAR_ZERO = 1e-14  # |k r|^2 of the frequency that stands for 0 Hz: R and L are at their limits to rounding


@dataclass(frozen=True, eq=False, kw_only=True)
class WireSection:
    layout: Layout
    root: Cavity
    conductors: Conductors

    @cached_property
    def bodies(self) -> list[Body]:
        return [body for cavity in self.root.with_bores() for body in cavity.bodies]

    @cached_property
    def dielectrics(self) -> list[Medium]:
        """Those between two conductors or more, which hold the electric field."""
        return list(dict.fromkeys(medium for space in self.conductors.spaces for medium in space.media))

    @cached_property
    def real_metals(self) -> list[Medium]:
        return [
            m for m in dict.fromkeys(piece.medium for piece in self.conductors.pieces) if not m.is_perfect
        ]

    @cached_property
    def thinness(self) -> float:
        """The largest ratio of a layer's radius to its thickness. Coats on each other count as one."""
        stacks = {body.stack for body in self.bodies}
        runs = []
        for stack in stacks:
            solid = (layer for layer in stack.layers if not layer.is_film)
            for is_metal, group in groupby(solid, key=lambda layer: layer.is_metal):
                run = list(group)
                runs += [[layer] for layer in run] if is_metal else [run]
        return max((run[-1].outer / (run[-1].outer - run[0].inner) for run in runs), default=1.0)

    def magnetic_at(self, frequencies: np.ndarray) -> Magnetic:
        """With a frequency for 0 Hz at which the skin is far deeper than the section."""
        sigma = max((metal.sigma * metal.mu_r for metal in self.real_metals), default=0)
        near_zero = _NEAR_ZERO / (2 * np.pi * MU0 * (sigma or 1) * self.root.radius**2)
        return Magnetic(np.where(frequencies > 0, frequencies, near_zero))

    def survey(self) -> Survey:
        is_open = any(space.radius == np.inf for space in self.conductors.spaces)
        last = self.conductors.pieces[-1]
        return Survey(
            width=self._field_width(),
            dielectrics=self.dielectrics,
            far_media=[self.root.medium] if is_open else [],
            index_contrast=float(np.ptp([medium.eps_r[0] * medium.mu_r for medium in self.dielectrics])),
            metals=list(dict.fromkeys((piece.conductor, piece.medium) for piece in self.conductors.pieces)),
            endless_metals=[(last.conductor, last.medium)] if self.root.plane else [],
        )

    def _field_width(self) -> float:
        ground, plane = self.conductors.terminals.ground, self.root.plane
        corners, of_ground = [], []
        for body in self.bodies:
            metals = (layer for layer in body.stack.layers if layer.is_metal)
            for piece, layer in zip(body.own_pieces, metals, strict=True):
                if piece.conductor == ground:
                    of_ground += [(body.center, layer.inner or layer.outer), (body.center, layer.outer)]
                else:
                    corners += [body.center - layer.outer * (1 + 1j), body.center + layer.outer * (1 + 1j)]
        corners = corners or [self.root.center]
        middle = np.asarray(np.mean(corners))
        nearest = [center + radius * np.exp(1j * np.angle(middle - center)) for center, radius in of_ground]
        if plane:
            nearest.append(plane.origin + plane.along * plane.local(middle).real)
        return box_diagonal(np.array([*corners, min(nearest, key=lambda point: abs(point - middle))]))
