"""Which method solves a line, and whether the job can fit in memory at all."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fieldsolver.geometry.curves import Arc
from fieldsolver.line.rlgc import largest_entries
from fieldsolver.line.solve import LineSolution, solve_quasi_tem
from fieldsolver.memory import check_fits
from fieldsolver.methods import Difference, MethodChoice, SecondMethod, solve_by_method
from fieldsolver.section.layout import Layout

# The mesh's time on one core, fitted to cables of round wires.
_SECONDS_PER_OUTLINE = 0.015
_SECONDS_PER_METAL, _SECONDS_PER_METAL_SQUARED = 0.13, 0.01  # for eddy currents, by outlines of real metal
_SECONDS_PER_PLANE = 2.0  # of real metal
_SECONDS_PER_LAYER = 0.01  # between concentric circles, times the root of its radius over its thickness
_TOUCHING = 1e-7  # of the radius: a thinner layer is not meshed
_SLOW_SECONDS, _VAST_SECONDS = 1.0, 60.0
# One step of the multipoles may take so many times the mesh's time: as its rival, or when they are asked for.
_PATIENCE, _PATIENCE_IF_ASKED = 1, 10
_LEAST_SECONDS, _LEAST_SECONDS_IF_ASKED = 0.3, 30.0

# The least that a solve holds at once. Only what surely cannot fit is refused.
_STATIC_MATRICES, _MATRICES_PER_FREQUENCY = 7, 12
_MESH_BYTES_PER_OUTLINE = 1e6
_EDDY_BYTES_PER_OUTLINE_AND_SIGNAL = 1e5


def solve_by_choice(
    layout: Layout, frequencies: np.ndarray, choice: MethodChoice, *, static_tol: float, sweep_tol: float
) -> LineSolution:
    signals = len(layout.conductors) - len(layout.floating) - 1
    job = f"{signals:,} conductors" + (
        f" at {len(frequencies):,} frequencies" if len(frequencies) > 1 else ""
    )
    for_matrices = 8.0 * signals**2 * (_STATIC_MATRICES + _MATRICES_PER_FREQUENCY * len(frequencies))
    mend = "It grows as the square of their number. Solve a part of the cable, or bond wires under one name."
    check_fits(for_matrices, f"the matrices of {job}", layout.source.name, mend)
    outlines, metals = _outline_counts(layout, frequencies)
    mesh_seconds = _mesh_seconds(layout, frequencies)

    def by_mesh() -> LineSolution:
        needed = _MESH_BYTES_PER_OUTLINE * outlines + _EDDY_BYTES_PER_OUTLINE_AND_SIGNAL * metals * signals
        mend = "Simplify the section. If all its wires are round, --method multipole needs far less."
        check_fits(for_matrices + needed, f"the mesh and the matrices of {job}", layout.source.name, mend)
        return solve_quasi_tem(layout, frequencies, static_tol=static_tol, sweep_tol=sweep_tol)

    def by_multipoles() -> LineSolution:
        from fieldsolver.line.multipole.solve import solve_by_multipoles

        if choice.method == "auto" and not choice.cross_check:
            seconds = max(_PATIENCE * mesh_seconds, _LEAST_SECONDS)
        else:
            seconds = max(_PATIENCE_IF_ASKED * mesh_seconds, _LEAST_SECONDS_IF_ASKED)
        return solve_by_multipoles(
            layout, frequencies, static_tol=static_tol, sweep_tol=sweep_tol, seconds=seconds
        )

    second = SecondMethod(
        name="multipole",
        solve=by_multipoles,
        mesh_is_slow=mesh_seconds > _SLOW_SECONDS,
        mesh_is_vast=mesh_seconds > _VAST_SECONDS,
        shortfall=lambda line: max(
            line.static.error / static_tol, line.rlgc.error.max(initial=0) / sweep_tol
        ),
        differences=_differences,
    )
    return solve_by_method(choice, layout.source, by_mesh=by_mesh, second=second)


def _outline_counts(layout: Layout, frequencies: np.ndarray) -> tuple[int, int]:
    """All, and those round eddy currents."""
    real = (patch for patch in layout.patches if patch.conductor and not patch.medium.is_perfect)
    metals = sum(len(patch.loops) for patch in real) if len(frequencies) else 0
    return sum(len(patch.loops) for patch in layout.patches), metals


def _mesh_seconds(layout: Layout, frequencies: np.ndarray) -> float:
    outlines, metals = _outline_counts(layout, frequencies)
    seconds = _SECONDS_PER_OUTLINE * outlines + _SECONDS_PER_METAL * metals
    if metals and any(patch.bounds and not patch.medium.is_perfect for patch in layout.patches):
        seconds += _SECONDS_PER_PLANE
    return seconds + _SECONDS_PER_METAL_SQUARED * metals**2 + thinnest_layer_seconds(layout)


def thinnest_layer_seconds(layout: Layout) -> float:
    """The chords along a thin coat are so short that they bulge by less than its thickness."""
    arcs = (loop[0] for patch in layout.patches for loop in patch.loops if isinstance(loop[0], Arc))
    circles = sorted((arc.center.real, arc.center.imag, abs(arc.u)) for arc in arcs)
    layers = (1 - inner[2] / outer[2] for inner, outer in pairwise(circles) if inner[:2] == outer[:2])
    return _SECONDS_PER_LAYER / min((layer for layer in layers if layer > _TOUCHING), default=np.inf) ** 0.5


def _differences(first: LineSolution, second: LineSolution) -> Iterator[Difference]:
    for name in "CL":
        size = _relative(getattr(first.static, name), getattr(second.static, name))
        yield Difference(f"the static {name}", float(size), first.static.error + second.static.error)
    allowed = first.rlgc.error + second.rlgc.error
    for name in "RLGC":
        sizes = _relative(getattr(first.rlgc, name), getattr(second.rlgc, name))
        for frequency, size, limit in zip(first.rlgc.frequency, sizes, allowed, strict=True):
            yield Difference(f"{name} at {frequency:g} Hz", float(size), float(limit))


def _relative(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    largest = np.maximum(largest_entries(first), largest_entries(second))
    return largest_entries(first - second) / np.where(largest > 0, largest, 1)
