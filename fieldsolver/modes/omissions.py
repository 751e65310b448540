"""The model error of each mode: what the physics left out would do to its alpha or its beta.

An omission would add a term t to x* (A + beta^2 B) x, and so move beta by t / (2 beta x* B x). Each t is
estimated from the solved field.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fieldsolver.fem.reference import gauss_rule, points_on_sides
from fieldsolver.fem.resonance import windings
from fieldsolver.fem.vector import solid_edges
from fieldsolver.mesh.mesh import NONE, Region
from fieldsolver.model_error import Omission
from fieldsolver.modes.eigenpairs import Eigenpairs, forward_root, is_below_cutoff
from fieldsolver.modes.fields import ModeFields, Values
from fieldsolver.modes.metal import MOST_MISS
from fieldsolver.modes.outside import screened_space
from fieldsolver.modes.plan import SearchPlan
from fieldsolver.modes.skin import complex_depth, decay_rate, skin_depth
from fieldsolver.modes.walls import impedance_edges

_EDGE_POINTS = 4  # an estimate needs no more
_MOST_LOSS_ANGLE = 4  # times that of kappa: a superconductor's term is nearly all reactive
_UNKNOWN_WIRE = 0.2  # of a flat wall's loss: a row of touching round wires has about that much more
_TWO_ROOTS = 0.2  # Im / Re of q^2: with less loss, only the leaky root is a wave of the line
_FELT_TAIL = 0.03  # q times the half size
_NEAR_LIGHT = 0.1  # q^2 / k^2
_BETWEEN_ROOTS = 0.5  # the roots of a wire 10 m over soil differ by 35 % in alpha at 10 MHz
_RESONANCE = np.sqrt(2)  # a reactive load may cancel the reactive half of a screen's impedance
_LEAST_RATE = 1e-100  # scaled: a TEM wave may lie on the light line of the space outside
_TINY = 1e-300  # keeps 0 / 0 away from a mode without loss


def mode_omissions(plan: SearchPlan, modes: Eigenpairs) -> list[Omission]:
    """Each with an error for every mode."""
    terms = _Terms(plan, modes)
    return [
        *terms.of_walls(),
        *terms.of_strips(),
        *terms.of_outside(),
        *terms.of_helices(),
        *terms.of_lay(),
        *terms.of_fast_waves(),
    ]


def outside_matters(plan: SearchPlan, modes: Eigenpairs) -> bool:
    """Whether the space outside a screen may move a mode by as much as takes the solve inside metal."""
    if not len(modes):
        return False
    return any(omission.error.max() > MOST_MISS for omission in _Terms(plan, modes).of_outside())


class _Terms:
    def __init__(self, plan: SearchPlan, modes: Eigenpairs) -> None:
        self._plan, self._modes, self._pencil = plan, modes, modes.pencil
        self._mesh, self._beta = modes.pencil.space.mesh, forward_root(modes.squares)

    def _error(self, reactive: np.ndarray, lossy: np.ndarray) -> np.ndarray:
        """The worse relative change of beta and of alpha, from the sizes of a term's two parts."""
        beta = self._beta
        per_term = 1 / (2 * np.abs(beta) * self._pencil.power_norms(beta, self._modes.vectors))
        of_alpha = lossy * per_term / np.maximum(-beta.imag, lossy * per_term + _TINY)
        is_cut_off = is_below_cutoff(beta)  # then both parts are held against alpha
        of_beta = reactive * per_term / np.where(is_cut_off, np.abs(beta.imag), beta.real)
        return np.maximum(of_beta, of_alpha)

    def of_walls(self) -> Iterator[Omission]:
        """A surface impedance, with what `metal` says that it misses."""
        mesh = self._mesh
        numbers = np.unique(mesh.edge_region[impedance_edges(mesh)])
        if not len(numbers):
            return
        misses = self._plan.wall_misses[numbers]
        x, (wall_a, _, wall_b) = self._modes.vectors[: self._pencil.vectors.outer_size], self._pencil.walls
        term = (x.conj() * (wall_a @ x + np.abs(self._beta) ** 2 * (wall_b @ x))).sum(axis=0) * misses.max()
        yield Omission(
            error=self._error(np.abs(term.real), np.abs(term.imag)),
            cause=f"a surface impedance stands in for '{mesh.regions[numbers[misses.argmax()]].conductor}'",
            mend="Give it an inside if it is only an outline, and else round its corners.",
        )

    def of_strips(self) -> Iterator[Omission]:
        """A strip of real metal counts as perfect. With a thickness, each face would add d |H_tan|^2."""
        mesh, frequency = self._mesh, self._pencil.frequency
        is_inner = solid_edges(mesh) & ~mesh.is_boundary
        for number in np.unique(mesh.edge_region[is_inner]):
            region = mesh.regions[number]
            if region.is_sheet and not region.medium.is_perfect:
                values, ds = self._along(
                    *np.nonzero((is_inner & (mesh.edge_region == number))[mesh.element_edges])
                )
                magnetic = np.abs(self._beta) ** 2 * _integral(values.w, ds) + _integral(values.curl, ds)
                depth = complex_depth(region.medium, frequency) / mesh.scale
                yield Omission(
                    error=self._error(depth.real * magnetic, abs(depth.imag) * magnetic),
                    cause=f"strip '{region.conductor}' has no thickness, so its loss is left out",
                    mend="Give it one.",
                )

    def of_outside(self) -> Iterator[Omission]:
        """Behind metal that is solved inside, a magnetic wall stands in for the space that it screens.

        Whatever is there can at most short E_tan, which then drives the screen's own admittance kappa / mu.
        Plain insulators take less: round a screen of radius R they hold at most R |B_normal|^2 in the
        multipoles, and E_tan drives a displacement current round the screen and one along it.
        """
        mesh, frequency = self._mesh, self._pencil.frequency
        outside = screened_space(mesh, self._plan.whole, frequency)
        if outside is None:
            return
        values, ds = self._along(outside.elements, outside.sides)
        radius, squares = ds.sum() / (2 * np.pi), np.abs(self._modes.squares)
        screens = [mesh.regions[number] for number in np.unique(mesh.region[outside.elements])]
        admittance = max(abs(decay_rate(s.medium, frequency)) / s.medium.mu_r for s in screens) * mesh.scale
        term = _RESONANCE * admittance * (squares * _integral(values.p, ds) + _integral(values.e, ds))
        if outside.is_plain:
            k2 = self._pencil.k**2
            q = np.sqrt(np.abs(self._modes.squares - k2 * outside.far_permittivities[:, None])) + _LEAST_RATE
            along = k2 * outside.densest / q**2 * (q + 1 / (radius * np.maximum(-np.log(q * radius), 1)))
            monopole = np.abs((values.p * ds).sum(axis=(1, 2))) ** 2 / ds.sum()
            in_insulator = squares * (radius * _integral(values.w, ds) + along * monopole)
            in_insulator += (q + 1 / radius) * _integral(values.e, ds)
            term = np.minimum(term, in_insulator.max(axis=0))
        loss_angle = _MOST_LOSS_ANGLE * max(np.angle(decay_rate(s.medium, frequency)) for s in screens)
        yield Omission(
            error=self._error(term, term * (min(loss_angle, 1) if outside.is_lossless else 1)),
            cause=f"the field goes through '{screens[0].conductor}', and the space outside it is left out",
            mend="Make it thicker, or draw a wide pec ring round it. `modes --circuit` solves outside too.",
        )

    def of_helices(self) -> Iterator[Omission]:
        """A sheet stands in for the turns, whose own field is worth a depth of pitch / (2 pi) or less."""
        mesh, vectors, first = self._mesh, self._pencil.vectors, 0
        x = self._modes.vectors[: vectors.outer_size]
        for region, edges, _ in windings(mesh):
            assert region.winding is not None
            currents = (x.conj() * (vectors.sheet(edges, first, region.center)[2] @ x)).sum(axis=0).real
            first += len(edges) * vectors.space.order
            depth = complex_depth(region.medium, self._pencil.frequency) / mesh.scale
            reactive = _grid_depth(region) / mesh.scale * currents
            yield Omission(
                error=self._error(
                    reactive, _wire_miss(region, self._pencil.frequency) * abs(depth.imag) * currents
                ),
                cause=f"a smooth sheet stands in for the turns of helix '{region.conductor}'",
                mend="Give its `pitch` and `wire_diameter`; the sheet holds for close turns of thick wire.",
            )

    def of_lay(self) -> Iterator[Omission]:
        if excess := self._plan.lay_factor - 1:
            yield Omission(
                error=np.full(len(self._modes), abs(excess)),
                cause="`lay_factor` is left out, so they are per metre of wire and not of cable",
                mend="Multiply both by it, or use `line`.",
            )

    def of_fast_waves(self) -> Iterator[Omission]:
        """A lossy line's wave, a little faster than light beside it, has a bound root and a leaky one.

        They differ once the tail is felt within the section. A driven current then follows neither.
        """
        around, k = self._plan.surroundings, self._pencil.k
        if around and around.half_spaces and (self._plan.guide.edge_region != NONE).any():
            gaps = self._modes.squares[:, None] - k**2 * np.array(around.half_spaces)
            is_between = (gaps.real < 0) & (np.abs(gaps.imag) > _TWO_ROOTS * -gaps.real)
            is_felt = (np.abs(gaps) > _FELT_TAIL**2) & (np.abs(gaps) < _NEAR_LIGHT * k**2)
            yield Omission(
                error=np.where((is_between & is_felt).any(axis=1), _BETWEEN_ROOTS, 0),
                cause="the wave is faster than light beside the line, so it does not die as one exponential",
                mend="Take its loss as a guide only.",
            )

    def _along(self, elements: np.ndarray, sides: np.ndarray) -> tuple[Values, np.ndarray]:
        """The fields at Gauss points on these sides of elements, and ds there."""
        modes, mesh = self._modes, self._mesh
        t, weights = gauss_rule(_EDGE_POINTS)
        fields = ModeFields.of(self._pencil, modes.squares, modes.vectors)
        values = fields.values(elements, points_on_sides(sides, t))
        return values, np.outer(mesh.edge_lengths[mesh.element_edges[elements, sides]], weights)


def _integral(field: np.ndarray, ds: np.ndarray) -> np.ndarray:
    """int |field|^2 ds for each mode, of a scalar or a vector."""
    by_component = (np.abs(field) ** 2 * ds).sum(axis=(-2, -1))
    return np.atleast_2d(by_component).sum(axis=0)


def _grid_depth(helix: Region) -> float:
    """In metres. Thin wires have pitch / (2 pi) ln(pitch / (pi diameter)); thick ones shift the wall."""
    assert helix.winding is not None
    pitch, diameter = abs(helix.winding.pitch), helix.winding.wire_diameter
    logarithm = abs(np.log(pitch / (np.pi * diameter))) if pitch and diameter else 1.0
    return pitch / (2 * np.pi) * max(logarithm, 1.0) + (diameter or 0.0) / 2


def _wire_miss(helix: Region, frequency: float) -> float:
    """Of the wire's own loss: the first order in its curvature, if its size is known."""
    assert helix.winding is not None
    if not (helix.winding.pitch and helix.winding.wire_diameter):
        return _UNKNOWN_WIRE
    return 2 * skin_depth(helix.medium, frequency) / helix.winding.wire_diameter
