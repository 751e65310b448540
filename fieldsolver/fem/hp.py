"""Mark and refine: more corner layers, a higher order (p) or smaller elements (h).

Where the field is r^s, geometric layers take the error out of the tip. Elsewhere one more order multiplies
an element's error by its decay d, so the order rises until few elements still err, and those are bisected.

Errors here are `loads`, (quantities, elements): an element's share of a quantity's error, over the error
that the quantity is allowed. A quantity meets its tolerance when its loads sum to 1 or less.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fieldsolver.fem.estimate import ErrorEstimate
from fieldsolver.mesh.grading import CORNER_RATIO, MOST_LAYERS, USUAL_GRADING, Grading
from fieldsolver.mesh.mesh import NONE, Mesh
from fieldsolver.mesh.refine import bisect, corner_layers, prepare_corners

HIGHEST_ORDER = 12  # an element's work grows as order^6, so beyond this it is bisected instead

# The next pass aims below the tolerance, so that it is likely to be the last.
_TIP_TARGET = 0.25  # the load that deeper layers leave in all tips together
_SMOOTH_TARGET = 0.5  # the load that marking leaves in the other elements
_SMOOTH_ACCEPTED = 0.7  # up to this load they stay as they are, and only the layers change

_UNLAYERED_TIP_ERROR = 3  # times (1 - s)^2: an ample first guess at a corner's error in a capacitance
_SLOW_DECAY = 0.3  # a tip that decays more slowly holds a weak singularity, though its s is 1
_RIVAL_CORNER = 0.1  # corners with this much of the worst one's load share the target with it
_DECAY_RANGE = (0.03, 0.9)  # one more order is trusted to gain something, but no more than 30 times
_MOST_ORDER_STEP = 3  # a decay measured on two degrees predicts no further
_FEW_ELEMENTS = 0.1  # bisecting this fraction adds about as many unknowns as one more order


@dataclass(frozen=True, kw_only=True)
class Discretisation:
    """What the refinement loop changes from pass to pass."""

    mesh: Mesh  # without its corner layers, which are cut afresh in each pass
    layers: np.ndarray  # how many round each vertex
    order: int
    grading: Grading = USUAL_GRADING
    exact_corners: tuple[int, ...] = ()  # the vertices that have corner elements in place of layers

    def with_corners_prepared(self) -> Discretisation:
        """The same, on a mesh in which every corner has narrow elements of its own."""
        corners = np.array([*np.flatnonzero(self.layers), *self.exact_corners], dtype=int)
        mesh = prepare_corners(self.mesh, corners, self.grading.widest_wedges(self.layers[corners]))
        return replace(self, mesh=mesh, layers=np.pad(self.layers, (0, len(mesh.points) - len(self.layers))))

    def graded_mesh(self) -> tuple[Mesh, np.ndarray]:
        """The mesh with its layers, and the element of `mesh` that each of its elements was cut from."""
        return corner_layers(self.mesh, self.layers, self.grading)


def starting_layers(exponents: np.ndarray, goal: float, corner_weight: np.ndarray | float) -> np.ndarray:
    """Layers for each vertex, from a guess at the error that its singularity would leave without any."""
    singular_count = np.count_nonzero(exponents < 1)
    load = _UNLAYERED_TIP_ERROR * corner_weight * (1 - exponents) ** 2 / goal
    return layers_to_gain(load * np.sqrt(singular_count), exponents)


def layers_to_gain(factor: np.ndarray, exponents: np.ndarray) -> np.ndarray:
    """The layers that divide a tip's error by `factor`. Each multiplies the energy of r^s by ratio^(2s)."""
    layers = np.log(np.maximum(factor, 1)) / (-2 * exponents * np.log(CORNER_RATIO))
    return np.minimum(np.ceil(layers), MOST_LAYERS).astype(int)


def refine(
    current: Discretisation,
    estimate: ErrorEstimate,
    *,
    allowed: np.ndarray,
    exponents: np.ndarray,
    source: np.ndarray,
) -> Discretisation:
    """A discretisation that should bring each quantity's error within what it is `allowed`.

    `source` has, for each element of the estimate, the element of `current.mesh` that it was cut from.
    """
    is_failing = estimate.totals > allowed
    loads = estimate.shares[is_failing] / allowed[is_failing, None]
    decay = _decay_of_worst_quantity(loads, estimate.decay[is_failing])

    is_singular = estimate.tip_exponent < 1
    tip = estimate.tip_vertex
    takes_layers = (tip != NONE) & (is_singular | (current.layers[tip] > 0) | (decay > _SLOW_DECAY))
    layers = deepened_layers(current.layers, tip[takes_layers], loads[:, takes_layers], exponents)

    smooth_loads = np.where(is_singular, 0.0, loads)
    if smooth_loads.sum(axis=1).max() <= _SMOOTH_ACCEPTED:
        return replace(current, layers=layers)

    is_layered = (layers[current.mesh.triangles] > 0).any(axis=1)[source]
    order, marked = choose_order(smooth_loads, decay, current.order, is_layered)
    mesh = bisect(current.mesh, np.unique(source[marked])) if marked.any() else current.mesh
    return replace(current, mesh=mesh, layers=layers, order=order)


def _decay_of_worst_quantity(loads: np.ndarray, decay: np.ndarray) -> np.ndarray:
    """For each element, the decay of the quantity that has the largest load in it."""
    return np.clip(decay[loads.argmax(axis=0), np.arange(loads.shape[1])], *_DECAY_RANGE)


def deepened_layers(
    layers: np.ndarray, tip_vertex: np.ndarray, tip_loads: np.ndarray, exponents: np.ndarray
) -> np.ndarray:
    """Layers for each vertex that bring these tips, each with its vertex and loads, down to their target."""
    corners, corner_of_tip = np.unique(tip_vertex, return_inverse=True)
    if not len(corners):
        return layers
    loads = np.array([np.bincount(corner_of_tip, row, len(corners)) for row in tip_loads])
    is_rival = loads > _RIVAL_CORNER * loads.max(axis=1, keepdims=True)
    rivals = np.maximum(np.count_nonzero(is_rival, axis=1), 1)
    gain = (loads * rivals[:, None]).max(axis=0) / _TIP_TARGET
    deeper = layers.copy()
    deeper[corners] = np.minimum(layers[corners] + layers_to_gain(gain, exponents[corners]), MOST_LAYERS)
    return deeper


def choose_order(
    loads: np.ndarray, decay: np.ndarray, order: int, is_layered: np.ndarray
) -> tuple[int, np.ndarray]:
    """The hp decision: the lowest order at which few elements remain to be bisected, and those elements.

    Corner layers are left to the order if possible: bisection only repeats their shapes on a smaller scale.
    """
    highest = min(order + _MOST_ORDER_STEP, HIGHEST_ORDER)
    for candidate in range(order, highest + 1):
        marked = dorfler_marking(loads * decay ** (candidate - order), _SMOOTH_TARGET)
        are_few = np.count_nonzero(marked) / len(marked) < _FEW_ELEMENTS
        if are_few and not (marked & is_layered).any():
            break
    return candidate, marked


def dorfler_marking(loads: np.ndarray, remainder: float) -> np.ndarray:
    """Mark, for each quantity, the fewest elements without which its loads sum to at most `remainder`.

    This is the bulk criterion of Dörfler, SIAM J. Numer. Anal. 33 (1996) 1106, with the bulk set by the
    tolerance instead of as a fixed fraction.
    """
    smallest_first = np.argsort(loads, axis=1)
    running_sum = np.cumsum(np.take_along_axis(loads, smallest_first, axis=1), axis=1)
    marked = np.zeros(loads.shape[1], dtype=bool)
    marked[smallest_first[running_sum > remainder]] = True
    return marked
