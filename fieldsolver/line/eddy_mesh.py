"""The mesh for eddy currents: it goes inside real metal, and as far out as the return current spreads."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from fieldsolver.constants import MU0
from fieldsolver.line.coefficients import london_term, magnetic_exponents, skin_depth
from fieldsolver.line.open_boundary import field_reach, open_space
from fieldsolver.line.terminals import Terminals
from fieldsolver.materials.medium import Medium
from fieldsolver.mesh.build import build_mesh
from fieldsolver.mesh.conductors import cavities, sheet_edges
from fieldsolver.mesh.grading import MOST_LAYERS, Grading
from fieldsolver.mesh.mesh import NONE, Mesh
from fieldsolver.section.layout import Layout, Patch

_THINNEST_SKIN = 1e-10  # of the section's size; coordinates have too few digits for thinner layers
_METAL_CORNER_EXPONENT = 0.9  # just singular: the corner gets layers, and the error estimate adds more
# R weighs a corner far more than C does, and its field changes its law in the skin: the layers shrink slowly.
METAL_GRADING = Grading((0.42, 0.42, 0.42, 0.35, 0.25))
# Measured on traces: tips of one skin depth leave this error in R, and it grows as this power of their size.
_ERROR_OF_SKIN_TIP = 5e-7
_TIP_ERROR_POWER = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class EddyMesh:
    """Its lengths are in half sizes of the section."""

    whole: Mesh
    conducting: Mesh  # without perfect metal and the spaces that it shuts off
    reach: float  # of the near field
    thinnest_skin: np.ndarray  # each region's skin depth at the highest frequency
    thickest_skin: np.ndarray  # and at the lowest
    sheet_depths: np.ndarray  # of each region that is a sheet with loss: how near to its edge the loss crowds

    def corner_exponents(self) -> np.ndarray:
        """Seen from further than a skin depth, a corner of real metal is as singular as a perfect one."""
        exponents = magnetic_exponents(self.conducting)
        outside = self.whole.submesh(~self.whole.is_metal)
        if not len(outside) or not np.isfinite(self.thinnest_skin).any():
            return exponents
        is_sharp = magnetic_exponents(outside) < 1
        return np.where(is_sharp, np.minimum(exponents, _METAL_CORNER_EXPONENT), exponents)

    def layers_to_skin(self, exponents: np.ndarray, tol: float) -> np.ndarray:
        """For each singular vertex, the layers that bring its tips down to about a skin depth."""
        mesh = self.conducting
        size, depth = np.zeros(len(mesh.points)), np.full(len(mesh.points), np.inf)
        np.maximum.at(size, mesh.edges, mesh.edge_lengths[:, None])
        np.minimum.at(depth, mesh.triangles, self.thinnest_skin[mesh.region, None])
        on_sheet = sheet_edges(mesh)
        np.minimum.at(depth, mesh.edges[on_sheet], self.sheet_depths[mesh.edge_region[on_sheet], None])
        corners = np.flatnonzero(exponents < 1)
        tip = depth[corners] * (tol / _ERROR_OF_SKIN_TIP) ** (1 / _TIP_ERROR_POWER)
        radii = np.r_[1, METAL_GRADING.radii(MOST_LAYERS)]
        layers = np.zeros(len(mesh.points), dtype=int)
        layers[corners] = np.count_nonzero(size[corners, None] * radii > tip[:, None], axis=1)
        return np.minimum(layers, MOST_LAYERS)


def has_real_metal(mesh: Mesh) -> bool:
    return any(region.conductor and region.medium.has_impedance for region in mesh.regions)


def check_metals(layout: Layout) -> None:
    """Refuse metal whose resistance is infinite."""
    for patch in _real_metal(layout):
        if patch.sheet:
            raise layout.refusal(
                patch.key,
                f"a strip of {patch.medium.name} with no thickness has no finite resistance. "
                'Give it a `thickness` or a material with a `sheet_resistance`, or use material = "pec".',
            )


def spreads_without_end(layout: Layout, carriers: Collection[Medium] = ()) -> bool:
    """Whether a direct current can: it then meets no resistance, and L is infinite."""
    return any(not medium.london_depth for medium, _ in _unbounded_paths(layout, carriers))


def mesh_metal(
    layout: Layout,
    terminals: Terminals,
    frequencies: np.ndarray,
    tol: float,
    carriers: Collection[Medium] = (),
) -> EddyMesh:
    """`carriers` are the media outside the conductors in which eddy currents flow too."""
    reach, lowest, highest = field_reach(layout), frequencies.min(), frequencies.max()
    paths = _unbounded_paths(layout, carriers)
    spread = max((_current_spread(medium, thickness, lowest) for medium, thickness in paths), default=0.0)
    whole = build_mesh(layout, lambda size: open_space(size, size * reach + spread, tol), inside_metal=True)
    _check_insides_are_meshed(layout, whole)
    conducting = _without_perfect_metal(whole, terminals)
    thinnest_skin = _skin_depths(conducting, highest, carriers)
    _check_skin_can_be_meshed(layout, conducting, thinnest_skin, highest)
    return EddyMesh(
        whole=whole,
        conducting=conducting,
        reach=reach + spread / conducting.scale,
        thinnest_skin=thinnest_skin,
        thickest_skin=_skin_depths(conducting, lowest, carriers),
        sheet_depths=np.array([_sheet_depth(r.medium, highest) for r in whole.regions]) / whole.scale,
    )


def _real_metal(layout: Layout) -> list[Patch]:
    return [patch for patch in layout.patches if patch.conductor and not patch.medium.is_perfect]


def _unbounded_paths(layout: Layout, carriers: Collection[Medium]) -> list[tuple[Medium, float]]:
    """The real metals and the carriers that run on to infinity, each with its thickness in metres."""
    boxes = []
    if layout.background in carriers and not layout.mesh_file:
        boxes.append((layout.background, (-np.inf, np.inf, -np.inf, np.inf)))
    for patch in (*_real_metal(layout), *(patch for patch in layout.patches if patch.medium in carriers)):
        if patch.bounds:
            boxes.append((patch.medium, patch.bounds))
    paths = []
    for medium, box in boxes:
        left, right, bottom, top = layout.walls.clipped(box) if layout.walls else box
        thickness, width = sorted((right - left, top - bottom))
        if thickness > 0 and np.isinf(width):
            paths.append((medium, thickness))
    return paths


def _current_spread(medium: Medium, thickness: float, frequency: float) -> float:
    """How far, in metres, the current in an unbounded path spreads: delta, or delta^2 / t in a thin plane."""
    inverse_depth_squared = np.pi * frequency * MU0 * medium.sigma + london_term(medium) / 2
    if not inverse_depth_squared:
        return 0.0
    return max(np.sqrt(medium.mu_r / inverse_depth_squared), 1 / (inverse_depth_squared * thickness))


def _without_perfect_metal(whole: Mesh, terminals: Terminals) -> Mesh:
    """Of the spaces that perfect metal parts, keep those with real metal, a sheet or two conductors."""
    is_perfect = [region.conductor is not None and region.medium.is_perfect for region in whole.regions]
    is_outside = ~whole.per_region(is_perfect)
    outside = whole.submesh(is_outside)
    cavity, bounding = cavities(outside, terminals.names)
    has_field = np.array([len(around) > 1 for around in bounding])
    has_field[cavity[outside.is_metal | sheet_edges(outside)[outside.element_edges].any(axis=1)]] = True
    kept = np.zeros(len(whole), dtype=bool)
    kept[is_outside] = has_field[cavity]
    return whole.submesh(kept)


def _skin_depths(mesh: Mesh, frequency: float, carriers: Collection[Medium]) -> np.ndarray:
    depths = [
        skin_depth(region.medium, frequency) if region.conductor or region.medium in carriers else np.inf
        for region in mesh.regions
    ]
    return np.array(depths) / mesh.scale


def _sheet_depth(medium: Medium, frequency: float) -> float:
    sheet = medium.sheet
    return abs(sheet.depth(frequency)) if sheet and sheet.resistance and frequency else np.inf


def _check_insides_are_meshed(layout: Layout, whole: Mesh) -> None:
    outlines = [whole.regions[k] for k in np.unique(whole.edge_region[whole.edge_region != NONE])]
    hollow = [region for region in outlines if not region.medium.is_perfect]
    if hollow:
        raise layout.refusal(
            hollow[0].key,
            f"conductor '{hollow[0].conductor}' is only an outline, so it has no inside for eddy currents. "
            'Mesh its inside, or use material = "pec".',
        )


def _check_skin_can_be_meshed(layout: Layout, mesh: Mesh, depths: np.ndarray, frequency: float) -> None:
    if depths.min() < _THINNEST_SKIN:
        region = mesh.regions[depths.argmin()]
        raise layout.refusal(
            region.key,
            f"at {frequency:g} Hz the skin depth in '{region.conductor or region.medium.name}' is under "
            f'{_THINNEST_SKIN:g} of the section. Lower the frequency, or use material = "pec".',
        )
