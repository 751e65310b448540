"""Cut curved elements into flat tiles. No two elements share a point, so that jumps stay sharp."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from fieldsolver.geometry.plane import cross
from fieldsolver.mesh.mesh import EDGES, Mesh
from fieldsolver.sampling.frame import Frame

_NODES = np.array([[0, 1, 0, 0.5, 0.5, 0], [0, 0, 1, 0, 0.5, 0.5]])  # the vertices, then the edges' middles
_FINEST = 6  # an edge has at most 2^6 steps
_TURN = 0.12  # radians that one step of a curved edge may turn
_ROUNDED_DOWN = 0.3  # of a level: a fifth too few steps is better than twice too many
_SAGS_PER_PITCH = 30  # a step may stray from its curve by so small a part of the usual step's length
_EDGES_PER_PITCH = 50  # a shorter edge is too small for its turning to show
_COARSER_OUTSIDE = 8  # steps beyond the frame are longer by this times their distance from its centre


@dataclass(frozen=True)
class Detail:
    steps: int  # across the frame
    most_points: int
    least: int = 1  # steps along each edge: more than one where the viewer can zoom in
    margin: float = 0.0  # tiles reach this many frames beyond the frame


PRINT = Detail(steps=170, most_points=300_000)
SMALL = Detail(steps=64, most_points=60_000)
ZOOMABLE = Detail(steps=110, most_points=120_000, least=4, margin=1.0)


@dataclass(frozen=True, eq=False)
class Block:
    """Elements that are all sampled at the same reference points."""

    mesh: Mesh
    elements: np.ndarray
    reference: np.ndarray


@dataclass(frozen=True, eq=False)
class Tiles:
    points: np.ndarray
    triangles: np.ndarray
    region: np.ndarray  # of each triangle
    is_metal: np.ndarray
    blocks: list[Block]
    kept: np.ndarray  # `points`, among all the blocks' points in order

    @cached_property
    def areas(self) -> np.ndarray:
        a, b, c = self.points[self.triangles].T
        return np.abs(cross(b - a, c - a)) / 2


@cache
def _lattice(steps: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Reference points, the triangles between them, and the points along each edge from its lower vertex."""
    i, j = np.nonzero(np.add.outer(np.arange(steps + 1), np.arange(steps + 1)) <= steps)
    number = np.zeros((steps + 2, steps + 2), dtype=int)
    number[i, j] = np.arange(len(i))
    right, above = number[i + 1, j], number[i, j + 1]
    upright = np.c_[number[i, j], right, above][i + j < steps]
    inverted = np.c_[right, number[i + 1, j + 1], above][i + j < steps - 1]
    k = np.arange(steps + 1)
    sides = np.array([number[k, 0], number[steps - k, k], number[0, k]])
    return np.array([i, j]) / steps, np.vstack([upright, inverted]), sides


def tessellate(meshes: Sequence[tuple[Mesh, bool]], unit: float, frame: Frame, detail: Detail) -> Tiles:
    """Each mesh comes with whether its field varies; if not, only its curves call for small tiles."""
    wanted = [_wanted_steps(mesh, varies, unit, frame, detail) for mesh, varies in meshes]
    levels = _levels([steps for _, steps in wanted], detail.most_points)
    blocks, points, count = [], [np.zeros(0, dtype=complex)], 0
    triangles, regions, metal = [np.zeros((0, 3), dtype=int)], [np.zeros(0, dtype=int)], [np.zeros(0, bool)]
    for (mesh, _), (elements, _), level in zip(meshes, wanted, levels, strict=True):
        edge_level = np.full(len(mesh.edges), _FINEST)
        np.minimum.at(edge_level, mesh.element_edges[elements], level[:, None])
        for value in np.unique(level):
            chosen = elements[level == value]
            reference, cells, sides = _lattice(2**value)
            numbers = _stitched(
                reference.shape[1], sides, 2 ** (value - edge_level[mesh.element_edges[chosen]])
            )
            numbers += count + reference.shape[1] * np.arange(len(chosen))[:, None]
            blocks.append(Block(mesh, chosen, reference))
            points.append(mesh.to_metres(mesh.map(reference, chosen)[0]).ravel() / unit)
            triangles.append(numbers[:, cells].reshape(-1, 3))
            regions.append(np.repeat(mesh.region[chosen], len(cells)))
            metal.append(np.repeat(mesh.is_metal[chosen], len(cells)))
            count += numbers.size
    placed, joined = np.concatenate(points), np.concatenate(triangles)
    a, b, c = joined.T
    shown = (a != b) & (b != c) & (a != c) & frame.padded(detail.margin).meets(placed[joined])
    # Metal that was not solved in may have folded triangles: it goes first, for the rest to cover.
    shown = np.flatnonzero(shown)[np.argsort(~np.concatenate(metal)[shown], kind="stable")]
    is_used = np.bincount(joined[shown].ravel(), minlength=count) > 0
    renumbered, kept = (np.cumsum(is_used) - 1)[joined[shown]], np.flatnonzero(is_used)
    region, is_metal = np.concatenate(regions)[shown], np.concatenate(metal)[shown]
    return Tiles(
        points=placed[kept], triangles=renumbered, region=region, is_metal=is_metal, blocks=blocks, kept=kept
    )


def _levels(wanted_steps: list[np.ndarray], most_points: int) -> list[np.ndarray]:
    """Each element gets 2^level steps. All are coarsened alike until their points are few enough."""
    exact = [np.log2(steps) - _ROUNDED_DOWN for steps in wanted_steps]
    for coarsening in np.arange(0, _FINEST + 1, 0.25):
        levels = [np.clip(np.ceil(each - coarsening), 0, _FINEST).astype(int) for each in exact]
        if sum(((2**level + 1) * (2**level + 2) // 2).sum() for level in levels) <= most_points:
            break
    return levels


def _wanted_steps(
    mesh: Mesh, varies: bool, unit: float, frame: Frame, detail: Detail
) -> tuple[np.ndarray, np.ndarray]:
    """The elements in sight, and the steps that each needs for its size and for its curvature."""
    nodes = mesh.to_metres(mesh.map(_NODES)[0]) / unit
    start, end = nodes[:, EDGES[:, 0]], nodes[:, EDGES[:, 1]]
    length = np.maximum(np.abs(end - start), 1e-15 * frame.size)
    sag = np.abs(cross(end - start, nodes[:, 3:] - start)) / length
    pitch = frame.size / detail.steps
    # An arc turns by 8 sag / length, and n steps leave sag / n^2.
    turning = np.where(length > pitch / _EDGES_PER_PITCH, 8 * sag / length / _TURN, 0)
    steps = np.maximum(np.maximum(np.sqrt(_SAGS_PER_PITCH * sag / pitch), turning).max(axis=1), 1)
    if varies:
        distance = np.maximum(np.abs(nodes - frame.centre).min(axis=1) / frame.size, 0.5)
        by_size = length.max(axis=1) / pitch / np.where(frame.meets(nodes), 1, _COARSER_OUTSIDE * distance)
        steps = np.maximum(np.maximum(steps, by_size), detail.least)
    elements = np.flatnonzero(frame.padded(detail.margin).meets(nodes, sag.max(axis=1)))
    return elements, steps[elements]


def _stitched(count: int, sides: np.ndarray, strides: np.ndarray) -> np.ndarray:
    """Point numbers for each element. Beside a coarser one it uses only their common points: no cracks."""
    numbers = np.tile(np.arange(count), (len(strides), 1))
    for side, stride in zip(sides, strides.T[..., None], strict=True):
        numbers[:, side] = side[(np.arange(len(side)) + stride // 2) // stride * stride]
    return numbers
