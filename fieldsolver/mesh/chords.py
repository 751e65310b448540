"""Chords: the edges into which the interfaces are divided, each with the span of curve that it stands for."""

from __future__ import annotations

import numpy as np

from fieldsolver.geometry.curves import Arc, Bezier, Curve, Segment
from fieldsolver.geometry.graphs import membership
from fieldsolver.mesh.blending import BULGE_NODES, BULGE_TERMS, fit_bulge
from fieldsolver.mesh.junctions import classify_vertices
from fieldsolver.mesh.painting import Painting

ALL = slice(None)


class Chords:
    """A division that starts with one chord for each interface, and is cut in place.

    A cut chord keeps its row for its first part, and its second part is appended.
    """

    def __init__(self, painting: Painting) -> None:
        self.interfaces = interfaces = painting.interfaces
        self.vertex_kinds = classify_vertices(interfaces)
        self.points = painting.vertices
        # For each chord.
        self.interface = np.arange(len(interfaces))
        self.span = np.array([interface.span for interface in interfaces])
        self.ends = np.array([interface.ends for interface in interfaces])
        # For each interface.
        self._ends = self.ends.copy()
        self._sides = np.array([(interface.left, interface.right) for interface in interfaces])
        self._on_frame = np.array([interface.side is not None for interface in interfaces])
        self._is_straight = np.array([isinstance(interface.curve, Segment) for interface in interfaces])
        self._is_spline = np.array([isinstance(interface.curve, Bezier) for interface in interfaces])
        self._terms = np.array([_common_form(interface.curve) for interface in interfaces]).T

    def __len__(self) -> int:
        return len(self.interface)

    @property
    def sides(self) -> np.ndarray:
        """The regions (n, 2) to the left and to the right of each chord."""
        return self._sides[self.interface]

    @property
    def interface_ends(self) -> np.ndarray:
        """The vertices (n, 2) at the ends of each chord's whole interface."""
        return self._ends[self.interface]

    @property
    def on_frame(self) -> np.ndarray:
        return self._on_frame[self.interface]

    @property
    def is_straight(self) -> np.ndarray:
        return self._is_straight[self.interface]

    @property
    def is_spline(self) -> np.ndarray:
        return self._is_spline[self.interface]

    @property
    def is_cusp(self) -> np.ndarray:
        """For each point."""
        return membership(len(self.points), self.vertex_kinds.cusps)

    def region_beside(self, rows: np.ndarray, is_right: np.ndarray) -> np.ndarray:
        return self._sides[self.interface[rows], is_right.astype(int)]

    def at(self, rows: np.ndarray | slice, fractions: np.ndarray) -> np.ndarray:
        """Points (n, q) on the curves, at these fractions of the chords' spans."""
        anchors = self._terms[0, self.interface[rows], None]
        return anchors + self.from_anchor(rows, fractions)

    def from_anchor(self, rows: np.ndarray | slice, fractions: np.ndarray) -> np.ndarray:
        """As `at`, less each curve's anchor. Differences of these keep their digits on a small far circle."""
        interface, span = self.interface[rows], self.span[rows]
        t = span[:, :1] + (span[:, 1:] - span[:, :1]) * fractions
        _, along, u, v, first, sweep = self._terms[:, interface, None]
        angle = first.real + sweep.real * t
        points = along * t + u * np.cos(angle) + v * np.sin(angle)
        for row in self._is_spline[interface].nonzero()[0]:
            points[row] = self.interfaces[interface[row]].curve.at(t[row])
        return points

    def offsets(self, rows: np.ndarray, s: np.ndarray) -> np.ndarray:
        """The vectors (n, q) from each chord to its curve, for s from -1 at its start to 1 at its end."""
        fractions = (1 + s) / 2
        points = self.from_anchor(rows, np.append([0, 1], fractions))
        start, end = points[:, :1], points[:, 1:2]
        return points[:, 2:] - start - (end - start) * fractions

    def bulges(self) -> np.ndarray:
        """Each chord's polynomial for the blending map."""
        bulges = np.zeros((len(self), BULGE_TERMS), dtype=complex)
        curved = np.flatnonzero(~self.is_straight)
        bulges[curved] = fit_bulge(self.offsets(curved, BULGE_NODES))
        return bulges

    def cut(self, rows: np.ndarray, fractions: np.ndarray) -> None:
        """Cut each of these chords at its own fraction of its span."""
        second_span, second_ends = self.span[rows], self.ends[rows]
        low, high = second_span.T
        new = len(self.points) + np.arange(len(rows))
        self.points = np.concatenate([self.points, self.at(rows, fractions[:, None])[:, 0]])
        self.span[rows, 1] = second_span[:, 0] = low + (high - low) * fractions
        self.ends[rows, 1] = second_ends[:, 0] = new
        self.interface = np.concatenate([self.interface, self.interface[rows]])
        self.span = np.concatenate([self.span, second_span])
        self.ends = np.concatenate([self.ends, second_ends])

    def halve(self, marked: np.ndarray) -> None:
        """Halve the marked chords, and all that share a cusp with one: there they must stay equally long."""
        is_halved_cusp = self.is_cusp & membership(len(self.points), self.ends[marked])
        rows = np.flatnonzero(marked | is_halved_cusp[self.ends].any(axis=1))
        self.cut(rows, np.full(len(rows), 0.5))


def _common_form(curve: Curve) -> tuple[complex, ...]:
    """The six terms of anchor + along t + u cos(first + sweep t) + v sin(first + sweep t).

    In this form all segments and arcs are evaluated at once. A spline has none, and evaluates itself.
    """
    if isinstance(curve, Segment):
        return curve.start, curve.end - curve.start, 0, 0, 0, 0
    if isinstance(curve, Arc):
        return curve.center, 0, curve.u, curve.v, curve.first, curve.last - curve.first
    return (0j,) * 6
