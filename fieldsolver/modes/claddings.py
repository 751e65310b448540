"""The slowest wave that an open guide's surroundings carry on their own. A guided mode is slower still.

Far along each axis, only the shapes that reach infinity are left, and the section is a stack of plane layers.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise, product

import numpy as np

from fieldsolver.constants import C0
from fieldsolver.mesh.mesh import Region
from fieldsolver.modes.media import INDEX_ROUNDING, permittivity, without_loss
from fieldsolver.modes.skew_slab import skew_index_squared
from fieldsolver.modes.skin import complex_depth, conducts
from fieldsolver.modes.slab import MAGNETIC, Dielectric, Layer, Walls, fundamental_index_squared
from fieldsolver.section.layout import SIDES, Layout

_FAR = 1e6  # half sizes: where the surroundings are looked at, beyond the reach of any graded core
# A graded medium becomes a staircase with steps here, in half sizes: 0.02 apart in the middle, out to 200.
_GRADED_STEPS = np.sinh(np.linspace(-6, 6, 601))


@dataclass(frozen=True, kw_only=True)
class Surroundings:
    slowest: float  # index squared
    media: tuple[float, ...]  # index squared of each dielectric
    half_spaces: tuple[float, ...]  # the same of those that are endless across the layers too
    is_layered: bool  # by dielectrics or by metal
    has_film: bool  # a layer with a higher index than its own modes have, or one between planes of real metal
    has_metal_film: bool = False  # of a metal in light; it counts as a film too


@dataclass(frozen=True)
class _Metal:
    depth: float  # the reactive depth of its surface in metres; zero if it is perfect


@dataclass(frozen=True)
class _Band:
    """A region that reaches infinity, and its bounds across the stack."""

    region: Region
    low: float
    high: float


_Stack = list[tuple[float, Dielectric | _Metal]]  # each layer's thickness and material


def surroundings(layout: Layout, center: complex, size: float, frequency: float) -> Surroundings:
    """Of a section with this centre and half size, in metres."""
    k = 2 * np.pi * frequency / C0
    stacks = [
        _far_stack(layout, center, size, frequency, axis=axis, sign=sign) for axis, sign in _outlooks(layout)
    ]
    stacks = [stack for place, stack in enumerate(stacks) if stack not in stacks[:place]]
    slabs = [slab for stack in stacks for slab in _slabs(stack) if not all(each.is_metal for each in slab[0])]
    slowest = max((_slowest_wave(layers, walls, k) for layers, walls in slabs), default=0.0)
    layers = [layer for slab, _ in slabs for layer in slab if not layer.is_metal]
    media = tuple(layer.material.light for layer in layers)
    has_real_plates = any(None not in walls and not set(walls) <= {0, MAGNETIC} for _, walls in slabs)
    has_metal_film = any(each.is_metal and np.isfinite(each.thickness) for slab, _ in slabs for each in slab)
    return Surroundings(
        slowest=slowest,
        media=media,
        half_spaces=tuple(n2 for n2, layer in zip(media, layers, strict=True) if np.isinf(layer.thickness)),
        is_layered=any(len(stack) > 1 for stack in stacks),
        has_film=has_real_plates or has_metal_film or max(media, default=0) > slowest * (1 + INDEX_ROUNDING),
        has_metal_film=has_metal_film,
    )


def _outlooks(layout: Layout) -> list[tuple[int, int]]:
    """The axis and the sign of each open side. One serves for all where a uniform medium lies all round."""
    sides = list(product((0, 1), (1, -1)))
    if layout.walls:
        return [(axis, sign) for axis, sign in sides if SIDES[2 * axis + (sign > 0)] in layout.walls.open]
    is_uniform = not layout.background.is_graded and not any(patch.bounds for patch in layout.patches)
    return sides[:1] if is_uniform else sides


def tilt_notes(layout: Layout, frequency: float) -> Iterator[str]:
    """The layers' own waves are found without the xz and yz entries of their permittivity."""
    if layout.walls and not layout.walls.open:
        return
    endless = [layout.background, *(patch.medium for patch in layout.patches if patch.bounds)]
    tilted = [
        medium.name
        for medium in endless
        if medium.off_diagonal is not None and medium.off_diagonal_permittivity(frequency)[1:].any()
    ]
    if tilted:
        yield (
            f"The cutoff in the unbounded crystal '{tilted[0]}' is taken without its xz and yz entries, "
            "so a mode near cutoff may be missed, or may leak. Check with --near."
        )


def _slowest_wave(layers: list[Layer], walls: Walls, k: float) -> float:
    is_coupled = any(layer.material.eps_skew for layer in layers)
    return (skew_index_squared if is_coupled else fundamental_index_squared)(layers, walls, k)


def _slabs(stack: _Stack) -> Iterator[tuple[list[Layer], Walls]]:
    """Metal parts a stack into slabs that do not feel each other: runs of dielectrics, with their walls."""
    layers: list[Layer] = []
    wall_below: float | None = None
    for thickness, material in stack:
        if isinstance(material, Dielectric):
            layers.append(Layer(thickness, material))
            continue
        if layers:
            yield layers, (wall_below, material.depth)
        layers, wall_below = [], material.depth
    if layers:
        yield layers, (wall_below, None)


def _far_stack(
    layout: Layout, center: complex, size: float, frequency: float, *, axis: int, sign: int
) -> _Stack:
    """The layers far along x (`axis` 0) or y (1), on the side of `sign`. Like neighbours are joined."""
    far = sign * _FAR * size
    middle = center.imag if axis == 0 else center.real
    bands = _bands(layout, axis, sign)
    media = [layout.background, *(patch.medium for patch in layout.patches if patch.conductor is None)]
    # Where nothing insulates, the modes travel in the conducting medium itself.
    has_insulator = not all(conducts(medium, frequency) for medium in media)
    cuts = {bound for band in bands for bound in (band.low, band.high)}
    if any(band.region.medium.is_graded for band in bands):
        cuts |= set(middle + size * _GRADED_STEPS)
    if layout.walls:
        first, last = layout.walls.bounds[2:] if axis == 0 else layout.walls.bounds[:2]
        cuts = {min(max(cut, first), last) for cut in cuts}
    slices: _Stack = []
    for low, high in pairwise(sorted(cuts)):
        topmost = next(band for band in reversed(bands) if band.low <= low and high <= band.high)
        across = np.clip(middle, low, high) if np.isinf(high - low) else (low + high) / 2
        point = complex(far, across) if axis == 0 else complex(across, far)
        region = topmost.region
        if conducts(region.medium, frequency) and (region.conductor or has_insulator):
            slices.append((high - low, _Metal(complex_depth(region.medium, frequency).real)))
        else:
            slices.append((high - low, _dielectric(region, point, axis, frequency)))
    if layout.walls:
        before, after = (_wall_layers(layout, side) for side in SIDES[2 - 2 * axis : 4 - 2 * axis])
        slices = [*before, *slices, *after]
    return [
        (sum(thickness for thickness, _ in alike), material)
        for material, alike in groupby(slices, key=lambda each: each[1])
    ]


def _wall_layers(layout: Layout, side: str) -> _Stack:
    """A wall ends the stack as a half space of metal would."""
    if not layout.walls or side in layout.walls.open:
        return []
    return [(np.inf, _Metal(MAGNETIC if side in layout.walls.magnetic else 0.0))]


def _bands(layout: Layout, axis: int, sign: int) -> list[_Band]:
    """The background and the patches that reach infinity in one direction, in the order of painting."""
    bands = [_Band(Region(layout.background), low=-np.inf, high=np.inf)]
    for patch in layout.patches:
        if not patch.bounds:
            continue
        x_range, y_range = patch.bounds[:2], patch.bounds[2:]
        (start, end), (low, high) = (x_range, y_range) if axis == 0 else (y_range, x_range)
        if np.isinf(end if sign > 0 else start):
            bands.append(_Band(Region.of(patch), low=low, high=high))
    return bands


def _dielectric(region: Region, point: complex, axis: int, frequency: float) -> Dielectric:
    """Without its loss, in a layer that runs along `axis`."""
    eps = without_loss(permittivity(region, np.array([point]), frequency)[:, 0])
    medium = region.medium
    skew = 0.0 if medium.off_diagonal is None else medium.off_diagonal_permittivity(frequency)[0].real
    return Dielectric(
        eps_along=eps[axis], eps_across=eps[1 - axis], eps_axial=eps[2], mu=medium.mu_r, eps_skew=skew
    )
