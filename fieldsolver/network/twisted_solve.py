"""The field solves of a twisted cable: a few angles over the whole sweep, and the rest at its nodes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from fieldsolver.fem.adapt import tolerance_warnings
from fieldsolver.methods import method_fields, repeated_solves
from fieldsolver.network.loop_matrices import LoopMatrices, solve_loops
from fieldsolver.network.route import CableOptions
from fieldsolver.network.twist.nodes import Nodes, find_nodes
from fieldsolver.network.twist.ripple import Ripple
from fieldsolver.network.twist.rotors import FEWEST_ANGLES, MOST_ANGLES
from fieldsolver.network.twist.sampling import Turns, affordable_angles, solve_turned
from fieldsolver.network.wiring import find_wiring
from fieldsolver.progress import listening, report
from fieldsolver.section.layout import Layout
from fieldsolver.section.section import Section


def solve_twisted(
    section: Section, turns: Turns, frequency: tuple[float, ...], options: CableOptions
) -> tuple[LoopMatrices, Ripple]:
    """The mean along the cable, and the variation about it.

    The model error and the warnings hardly depend on the angle, so the first speaks for all.
    """
    assert options.tol is not None
    tol, count, options = options.tol, options.angles, replace(options, angles=None)
    wiring, solved = find_wiring(section), []
    for number in range(FEWEST_ANGLES):
        report(f"twist: angle {number + 1}, at every frequency")
        with listening(None), repeated_solves():
            solved.append(_solve_cached(_turned(section, turns, number), frequency, options, number == 0))
    first = solved[0]

    # Nodes would lose the minute entries that cross a screen, and the seams between waves and statics.
    has_nodes = len(wiring.cavities) == 1 and not options.full_wave
    nodes = find_nodes(np.array([matrices.values for matrices in solved]), tol) if has_nodes else None
    rows = nodes.rows if nodes else np.arange(len(frequency))
    at_nodes = np.array(frequency)[rows]
    node_options = replace(options, band_top=np.inf) if nodes else options

    def solve(number: int) -> np.ndarray:
        if number < FEWEST_ANGLES:
            return solved[number].values[:, rows]
        turned_section = _turned(section, turns, number)
        solved.append(_solve_cached(turned_section, tuple(at_nodes.tolist()), node_options, False))
        return solved[-1].values

    most = affordable_angles(len(wiring.terminals.names), "mesh" if options.full_wave else first.method)
    turned = solve_turned(turns, solve, tol=tol, count=count, most=most, frequency=at_nodes)
    field_error, entry_errors = _field_errors(solved, nodes)
    fit_error = max(turned.error.max(), nodes.error) if nodes else turned.error
    error = np.maximum(field_error, fit_error)
    warnings = [*first.warnings, *turned.warnings]
    if first.error.max() <= tol:
        warnings += tolerance_warnings(tol, field_error, "R, L, G and C")
    ripple = Ripple(
        turned=turned, field_errors=entry_errors, weights=nodes.weights if nodes else None, tol=tol
    )
    mean = replace(
        first, values=ripple.mean(), error=error, warnings=tuple(warnings), **method_fields(*solved)
    )
    return mean, ripple


def _field_errors(solved: list[LoopMatrices], nodes: Nodes | None) -> tuple[np.ndarray, np.ndarray]:
    """Of the worst angle: relative at each frequency, and absolute for each entry at each node."""
    if nodes is None:
        relative = np.max([matrices.error for matrices in solved], axis=0)
        return relative, np.max([matrices.entry_errors for matrices in solved], axis=0)
    first, worst = solved[0], max(matrices.error.max() for matrices in solved)
    sizes = np.abs(first.values[:, nodes.rows]).max(axis=(2, 3), keepdims=True)
    return np.full(len(first.error), worst), (worst + nodes.error) * sizes * np.ones(first.values.shape[2:])


@dataclass(frozen=True, kw_only=True)
class _TurnedSection:
    """A cache key that leaves out the lay lengths, so that a search over them solves the field only once."""

    section: Section = field(compare=False)
    layout: Layout = field(compare=False)
    identity: tuple  # the whole layout but its file: the model error depends on the circuits too


def _turned(section: Section, turns: Turns, number: int) -> _TurnedSection:
    layout = turns.layout(number)
    values = (value for name, value in vars(layout).items() if name != "source")
    identity = tuple(tuple(value.items()) if isinstance(value, Mapping) else value for value in values)
    return _TurnedSection(section=section, layout=layout, identity=identity)


@lru_cache(maxsize=MOST_ANGLES)
def _solve_cached(
    turned: _TurnedSection, frequency: tuple[float, ...], options: CableOptions, is_judged: bool
) -> LoopMatrices:
    return solve_loops(turned.section, turned.layout, frequency, options, is_judged)
