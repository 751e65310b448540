"""The walls of a [boundary] as a mode meets them: each with the layers that run into it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fieldsolver.constants import C0
from fieldsolver.fem.reference import gauss_rule, points_on_sides
from fieldsolver.mesh.mesh import Mesh
from fieldsolver.modes.media import INDEX_ROUNDING, permittivity
from fieldsolver.modes.mode import Mode
from fieldsolver.modes.request import ModeRequest
from fieldsolver.modes.skin import conducts
from fieldsolver.modes.slab import Dielectric, Layer, fundamental_index_squared
from fieldsolver.section.layout import SIDES, Layout

_ON_WALL = 1e-9  # in half sizes
_EDGE_POINTS = 4  # an estimate needs no more


@dataclass(frozen=True, kw_only=True)
class Wall:
    side: str
    place: float  # its x or y, in metres
    starts: np.ndarray  # of its edges, rising along it, in metres
    elements: np.ndarray
    reference: np.ndarray  # (2, elements, points) along it
    lengths: np.ndarray  # (elements, points): dl in metres
    eps: np.ndarray  # (3, elements)
    mu: np.ndarray
    level: float  # n_eff^2 of the slowest wave of the layers that meet it: a slower mode dies towards it

    @property
    def is_upright(self) -> bool:
        return self.side in SIDES[:2]

    @property
    def squares(self) -> np.ndarray:
        """n^2 at each edge."""
        return self.eps.max(axis=0) * self.mu

    def lighter_than(self, square: float) -> Wall | None:
        """The edges whose n^2 is below this, if any."""
        if not (kept := self.squares < square).any():
            return None
        along = {name: getattr(self, name)[kept] for name in ("starts", "elements", "lengths", "mu")}
        level = self.level if self.level < square else self.squares[kept].max()
        return replace(self, **along, reference=self.reference[:, kept], eps=self.eps[:, kept], level=level)


def reached_walls(layout: Layout, mesh: Mesh, request: ModeRequest) -> list[Wall]:
    bounds = zip(SIDES, layout.walls.bounds, strict=True) if layout.walls else ()
    return [wall for side, bound in bounds if (wall := _wall(mesh, side, bound, request))]


def dies_towards(mode: Mode, level: float) -> bool:
    """Whether Re(n^2) is above the level by more than its error. Loss or gain alone raises (Re n)^2."""
    extinction = mode.alpha * C0 / (2 * np.pi * mode.frequency)
    return mode.n_eff**2 * (1 - 2 * mode.error) - extinction**2 > level


def core_level(layout: Layout, mesh: Mesh, request: ModeRequest) -> float:
    """n_eff^2 above which a mode in a box runs between no two facing walls, so that a core guides it."""
    if not layout.walls or layout.walls.open or layout.conductors or len(np.unique(mesh.region)) == 1:
        return np.inf
    levels = {wall.side: wall.level for wall in reached_walls(layout, mesh, request)}
    if len(levels) < len(SIDES):
        return np.inf
    arc = max(1 + x / layout.bend.radius for x in layout.walls.bounds[:2]) if layout.bend else 1.0
    level = max(min(levels[side] for side in facing) for facing in (SIDES[:2], SIDES[2:]))
    return level * arc**2 * (1 + INDEX_ROUNDING)


def _wall(mesh: Mesh, side: str, bound: float, request: ModeRequest) -> Wall | None:
    """None if the side is open or the field does not reach it."""
    is_upright, ends = side in SIDES[:2], mesh.to_metres(mesh.points[mesh.edges])
    across, along = (ends.real, ends.imag) if is_upright else (ends.imag, ends.real)
    is_on = (np.abs(across - bound) < _ON_WALL * mesh.scale).all(axis=1)
    elements, local = np.nonzero(is_on[mesh.element_edges])
    if not len(elements):
        return None
    order = np.argsort(along[mesh.element_edges[elements, local]].mean(axis=1))
    elements, local = elements[order], local[order]
    edges, regions = mesh.element_edges[elements, local], [mesh.regions[n] for n in mesh.region[elements]]
    middles, lengths = ends[edges].mean(axis=1), mesh.edge_lengths[edges] * mesh.scale
    eps = np.hstack([permittivity(r, middles[[n]], request.frequency).real for n, r in enumerate(regions)])
    mu = np.array([region.medium.mu_r for region in regions])
    level = np.inf
    if eps.min() > 0 and not any(conducts(region.medium, request.frequency) for region in regions):
        level = _level(eps[[1, 0, 2]] if is_upright else eps, mu, lengths, request.k)
    t, weights = gauss_rule(_EDGE_POINTS)
    return Wall(
        side=side,
        place=bound,
        starts=along[edges].min(axis=1),
        elements=elements,
        reference=points_on_sides(local, t),
        lengths=np.outer(lengths, weights),
        eps=eps,
        mu=mu,
        level=level,
    )


def _level(eps: np.ndarray, mu: np.ndarray, lengths: np.ndarray, k: float) -> float:
    """Each edge is a layer that runs away from the wall. `eps` is along the wall, away from it, and axial."""
    materials = [
        Dielectric(eps_across=across, eps_along=along, eps_axial=axial, mu=own)
        for (across, along, axial), own in zip(eps.T, mu, strict=True)
    ]
    layers = [Layer(np.inf, materials[0]), *map(Layer, lengths, materials), Layer(np.inf, materials[-1])]
    return fundamental_index_squared(layers[:1] if len(set(materials)) == 1 else layers, (None, None), k)
