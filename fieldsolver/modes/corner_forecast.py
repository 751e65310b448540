"""How many layers each corner needs, from the modes of a cheap solve on the first mesh.

A tip is an element that touches the corner, and a mild corner has s >= MILD_CORNER.
The error in a tip with the field r^s falls as order^(-4s). A `load` is an error over the tolerance.
"""

from __future__ import annotations

import numpy as np

from fieldsolver.fem.estimate import estimate_error, tip_vertices
from fieldsolver.fem.hp import deepened_layers
from fieldsolver.fem.linear import selection
from fieldsolver.mesh.grading import MILD_CORNER, USUAL_GRADING, Grading, MildGrading
from fieldsolver.modes.eigenpairs import Eigenpairs
from fieldsolver.modes.estimate import discretisation_indicators
from fieldsolver.modes.fields import ModeFields

_TIP_SHARE = 0.25  # of a coarse tip's error at the low order: the rest is the smooth field's
# Fitted: at this order, the median over 93 corners of 30 guides. Two in three lie within a factor of 2.
_MILD_TIP_ERROR, _FITTED_ORDER = 0.055, 5
_MILD_TARGET = 0.19  # the load of all corners together: a higher one loses more in second passes
_LEAST_GAIN = 1.5  # a layer that gains less leaves the rest to a higher order


def corner_grading(exponents: np.ndarray, order: int) -> Grading:
    least = float(exponents.min())
    return MildGrading(order=order, exponent=least) if least >= MILD_CORNER else USUAL_GRADING


def foreseen_layers(modes: Eigenpairs, exponents: np.ndarray, order: int, tol: float) -> np.ndarray:
    """For each vertex of the first mesh, in a solve at this `order`."""
    space, none = modes.pencil.part.space, np.zeros(len(exponents), dtype=int)
    if exponents.min() >= 1:
        return none
    if isinstance(grading := corner_grading(exponents, order), MildGrading):
        loads = _mild_tip_errors(modes, exponents) * (_FITTED_ORDER / order) ** (4 * exponents) / tol
        return _fewest_layers(loads, grading.remainders)
    estimate = estimate_error(space.mesh, space.order, discretisation_indicators(modes, exponents), exponents)
    is_tip = estimate.tip_exponent < 1
    gain = _TIP_SHARE * (space.order / order) ** (4 * estimate.tip_exponent[is_tip])
    return deepened_layers(
        none, estimate.tip_vertex[is_tip], estimate.shares[:, is_tip] * gain / tol, exponents
    )


def _mild_tip_errors(modes: Eigenpairs, exponents: np.ndarray) -> np.ndarray:
    """(modes, vertices) with no layers, at _FITTED_ORDER. The coarse tips' own estimate is mostly smooth.

    It is the geometric mean of two rough guesses: (1 - s)^2 times the electric energy round the corner; and
    the part of that energy's top degree which the magnetic field does not share, as only e is singular.
    """
    pencil = modes.pencil.part
    fields, mesh = ModeFields.on_part(modes.pencil, modes.squares, modes.vectors), pencil.space.mesh
    values, weights = fields.values(), np.abs(pencil.space.weights)
    powers = np.abs(((values.e * values.w.conj()).sum(axis=0) * weights * pencil.inverse_mu).sum(axis=(1, 2)))
    shares = pencil.k**2 * np.abs(pencil.permittivity[0, :, 0]) / np.abs(2 * modes.squares * powers)[:, None]
    whole = (np.abs(values.e) ** 2 * weights).sum(axis=(0, 3))
    e, w, *_ = fields.top_degree_norms()
    singular = (np.sqrt(e[0]) - np.sqrt(w[0])) ** 2
    at_corner = selection(tip_vertices(mesh, exponents), len(exponents))
    guesses = (shares * whole) @ at_corner * (1 - exponents) ** 2, (shares * singular) @ at_corner
    return _MILD_TIP_ERROR * np.sqrt(guesses[0] * guesses[1])


def _fewest_layers(loads: np.ndarray, remainders: np.ndarray) -> np.ndarray:
    """For `loads` (modes, vertices): one layer after another goes to the worst mode's worst corner."""
    layers = np.zeros(loads.shape[1], dtype=int)
    useful = np.count_nonzero(remainders[:-1] > _LEAST_GAIN * remainders[1:])
    while True:
        left = np.where(layers < useful, loads * remainders[layers], 0)
        worst = left[left.sum(axis=1).argmax()]
        if not worst.sum() > _MILD_TARGET:
            return layers
        layers[worst.argmax()] += 1
