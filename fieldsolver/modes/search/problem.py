"""What a search is given and what it returns, with the window and the test of convergence that all share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from fieldsolver.fem.eigen import Ritz
from fieldsolver.modes.eigenpairs import Eigenpairs
from fieldsolver.modes.media import INDEX_ROUNDING
from fieldsolver.modes.pencil import Pencil
from fieldsolver.modes.plan import SearchPlan
from fieldsolver.modes.request import LineWaves, StraightModes

# A shift stays above the highest possible mode, which a TEM wave reaches, by a little of the modes' spacing.
_CLOSED_HEADROOM = 0.05  # of that beta^2
_MOST_CLOSED_HEADROOM = 0.5  # in scaled lengths, a hollow guide's first beta^2 are a few units apart
_OPEN_HEADROOM = 0.02  # of the window
# Ending open space at the radius R parts the continuum into levels about 1 / R^2 apart. In that unit:
_LEAST_OPEN_HEADROOM = 0.5  # for a line in one medium, whose window has no width
_BELOW_CLADDING = 0.2  # between a TEM wave and the continuum's first level
_WIDE_WINDOW = 1e3  # a window this wide can spare a margin above the waves of a layered surrounding

_ABOVE_SLAB = 1e-4  # of the window: the mesh's error in a slab's own mode

# A thin film's short-range plasmon widens the window without limit, while its long-range one nears the light
# line. Over that line, the margin is then taken of no more than this share of its beta^2.
_PLASMON_WINDOW = 0.02

_ITERATION_SHARE = 1e-3  # of the tolerance, that is left to the eigenvalue iteration
_LEAST_RESIDUAL = 1e-10  # rounding allows no less
_MOST_RESIDUAL = 1e-7  # the fields need no more, however loose the tolerance

# The scouted beta^2 is rough, so the shift stays above it by a share of:
_OF_HEIGHT = 0.02  # its height above the continuum, in an open guide
_OF_SPREAD = 0.3  # the spread of the scouted modes
_OF_TRANSVERSE = 0.02  # its transverse wavenumber squared, with which its error grows
_OF_DEPTH = 1e-3  # its depth under the top of the window


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Find `count` modes of `pencil`: the highest, or those nearest to the effective index `near`."""

    pencil: Pencil
    plan: SearchPlan
    count: int
    near: float | None
    tol: float
    line: LineWaves | None = None  # if given, the modes that carry these waves
    followed: StraightModes | None = None  # if given, the modes that these become in a bend
    evanescent: bool = False  # the count goes on below cutoff
    enough_residual: float = _LEAST_RESIDUAL  # the iteration never goes further
    doubt: float = 0.0  # share of the last mode's depth under `top` by which another parity's may yet pass it
    is_one_parity: bool = False  # its modes will be merged with those of the others

    @property
    def highest(self) -> float:
        """The largest beta^2 that a mode can have."""
        return self.plan.highest * self.pencil.k**2

    @property
    def cladding(self) -> float:
        """beta^2 of the slowest wave that the surroundings carry on their own."""
        around = self.plan.surroundings
        return around.slowest * self.pencil.k**2 if around else 0.0

    @property
    def top(self) -> float:
        """The top of the window: a shift that is above every mode, and safely off the first."""
        if not self.plan.is_open:
            return self.highest + min(_CLOSED_HEADROOM * self.highest, _MOST_CLOSED_HEADROOM)
        headroom = _OPEN_HEADROOM * (self.highest - self.cladding)
        return self.highest + max(headroom, _LEAST_OPEN_HEADROOM / self.plan.radius**2)

    @property
    def floor(self) -> float:
        """The bottom of the window: just under a uniform cladding, to keep a TEM wave; just over a slab."""
        around = self.plan.surroundings
        if around is None:
            return 0.0
        if self.plan.lowest is not None:
            return self.plan.lowest * self.pencil.k**2
        window, radius = self.top - self.cladding, self.plan.radius
        if around.has_film or (around.is_layered and window > _WIDE_WINDOW / radius**2):
            is_light_line = not around.has_film and np.isclose(
                around.slowest, max(around.media), rtol=INDEX_ROUNDING, atol=0
            )
            if is_light_line and self.pencil.is_negative.any():
                window = min(window, _PLASMON_WINDOW * self.cladding)
            return self.cladding + _ABOVE_SLAB * window
        return self.cladding - _BELOW_CLADDING / radius**2

    def is_converged(self, ritz: Ritz) -> np.ndarray:
        """A Ritz value errs by about its residual times its distance from the shift."""
        allowed = _ITERATION_SHARE * self.tol * np.abs(ritz.values) / ritz.distances
        return ritz.residuals < np.maximum(np.minimum(allowed, _MOST_RESIDUAL), self.enough_residual)

    def iteration_error(self, squares: np.ndarray) -> np.ndarray:
        """The most that `is_converged` lets through, relative to beta."""
        if self.plan.is_seeded:  # its shifts lie beside the modes, and it iterates to rounding
            return np.zeros(len(squares))
        return np.minimum(_ITERATION_SHARE * self.tol, _MOST_RESIDUAL * self.highest / np.abs(squares)) / 2


@dataclass(frozen=True, kw_only=True)
class WarmStart:
    """What one search tells the next, on a finer mesh of the same guide."""

    shift: float | None = None  # just above the first mode
    width: int = 0  # of a block that is wider than any degenerate set
    scouted: np.ndarray | None = None  # beta of the first modes, from a cheap solve
    levels: np.ndarray | None = None  # n_eff^2 of the modes that seeds have led to
    line_indices: np.ndarray | None = None  # of a line's own modes
    by_parity: Mapping[int, WarmStart] = field(default_factory=dict)  # with mirror lines
    kept: Mapping[int, int] = field(default_factory=dict)  # how many modes of each parity were wanted
    quotas: Mapping[int, int] | None = None  # if known, the most that each parity can have among those wanted
    held: np.ndarray | None = None  # in a bend: the share of each straight mode that the modes found hold


@dataclass(frozen=True, kw_only=True)
class Findings:
    modes: Eigenpairs  # the wanted ones, and any that are degenerate with the last
    start: WarmStart
    borderline: Eigenpairs | None = None  # just below cutoff on this mesh, and so perhaps truly above it
    warnings: tuple[str, ...] = ()


def shift_above(rough: Problem, squares: np.ndarray) -> float | None:
    first, top = squares.max(), rough.top
    if rough.plan.is_open:
        margin = _OF_HEIGHT * (first - rough.floor)
    else:
        transverse = min(top, rough.pencil.k**2) - first  # in vacuum, or in the densest medium if less
        margin = max(_OF_SPREAD * np.ptp(squares), _OF_TRANSVERSE * transverse, _OF_DEPTH * (top - first))
    return min(first + margin, top) if margin > 0 else None
