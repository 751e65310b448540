"""Radial elements as the second method of `solve_modes` and `solve_cutoffs`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fieldsolver.methods import Difference, Unsuited
from fieldsolver.modes.radial.guide import concentric_guide
from fieldsolver.modes.radial.stack import Stack
from fieldsolver.modes.radial.window import index_profile
from fieldsolver.modes.request import ModeRequest
from fieldsolver.modes.result import CutoffsResult, ModesResult
from fieldsolver.modes.window import FUNDAMENTAL_MODES
from fieldsolver.section.layout import Layout
from fieldsolver.tables import engineering

# About what the mesh takes, in seconds; see docs/speed.md.
_SLOW = 1.0
_PER_FREQUENCY, _PER_MODE = 0.05, 0.08
_PER_MODE_ABOVE = 0.01  # it must resolve those above `near` as well
_FOR_METAL, _FOR_DISPERSION, _FOR_ABSORBER = 2, 2, 6  # factors; an absorbing layer's own modes are ruled out
_PER_MODE_AND_V = 0.002  # the larger an open guide, the steeper the decay at its rim and the closer its modes
_QUICK_CUTOFFS = 12  # of a closed guide. In an open one, the first above zero already takes a second or two


def mesh_is_slow(layout: Layout, requests: list[ModeRequest], dispersion: bool) -> bool:
    """False if radial elements cannot take the section."""
    request = max(requests, key=lambda each: each.frequency)
    try:
        stack = Stack.at(concentric_guide(layout), request.frequency)
        profile = index_profile(stack)
    except Unsuited:
        return False
    modes = (
        request.limit
        if request.near
        else min(request.limit, profile.modes_above(stack.floor) + FUNDAMENTAL_MODES)
    )
    seconds = _PER_FREQUENCY + _PER_MODE * modes
    if stack.guide.is_open:
        seconds += _PER_MODE_AND_V * _normalised_frequency(profile.modes_above(stack.floor)) * modes
    if request.near:
        seconds += _PER_MODE_ABOVE * profile.modes_above(request.near**2)
        seconds *= _FOR_ABSORBER if stack.guide.is_open else 1
    seconds *= _FOR_METAL if stack.has_surface_waves else 1
    seconds *= _FOR_DISPERSION if dispersion else 1
    return seconds * len(requests) > _SLOW


def is_round_fibre(layout: Layout, frequency: float) -> bool:
    """Of dielectrics alone, and the same when it is turned by any angle."""
    try:
        return not layout.conductors and bool(Stack.at(concentric_guide(layout), frequency).squares)
    except Unsuited:  # it is not concentric, or a material differs between x and y
        return False


def _normalised_frequency(guided: float) -> float:
    """V, of the step fibre that guides so many modes: about V^2 / 2."""
    return float(np.sqrt(2 * guided))


def mesh_is_slow_for_cutoffs(layout: Layout, count: int) -> bool:
    """False if radial elements cannot take the section."""
    try:
        return count > (FUNDAMENTAL_MODES if concentric_guide(layout).is_open else _QUICK_CUTOFFS)
    except Unsuited:
        return False


def mode_differences(first: ModesResult, second: ModesResult) -> Iterator[Difference]:
    """Each mode against the nearest of the other list. The two methods model real metal differently."""
    from scipy.optimize import linear_sum_assignment  # slow to load

    for one, other in zip(first.points, second.points, strict=True):
        at = engineering(one.frequency, "Hz")
        if len(one.modes) != len(other.modes):
            yield Difference(
                f"the number of modes at {at} ({len(one.modes)} and {len(other.modes)})", 1.0, 0.0
            )
            continue
        gammas = [np.array([complex(m.alpha, m.beta) for m in point.modes]) for point in (one, other)]
        distances = np.abs(gammas[0][:, None] / gammas[1] - 1)
        for row, column in zip(*linear_sum_assignment(distances**2), strict=True):
            pair = one.modes[row], other.modes[column]
            allowed = sum(mode.error + mode.model_error for mode in pair)
            yield Difference(f"gamma of {pair[0].label} at {at}", float(distances[row, column]), allowed)


def cutoff_differences(first: CutoffsResult, second: CutoffsResult) -> Iterator[Difference]:
    for one, other in zip(first.modes, second.modes, strict=True):
        if larger := max(one.cutoff, other.cutoff):
            size = abs(one.cutoff - other.cutoff) / larger
            yield Difference(f"the cutoff of {one.label}", size, one.error + other.error)
