"""The part of the complex plane of n = gamma / (j k) that one grid resolves and one search covers.

It is sized by Weyl's law (see `modes.window`), and widened until it holds the modes that are wanted.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fieldsolver.modes.radial.stack import Stack
from fieldsolver.modes.request import ModeRequest
from fieldsolver.modes.search.filters import CUTOFF_SQUARE
from fieldsolver.modes.window import IndexProfile, with_spares

LEAST_GAP = 1e-11  # of the cladding's n^2: nearer to it, rounding cannot tell a mode from free space
LEAST_LEAKY_GAP = 1e-8  # below it: a leaky field so near to its cutoff lies almost wholly in open space
_FIRST_GAP = 0.05  # of the contrast: a few modes are first sought above this, where their tails are short
_SURFACE_WAVE_SPAN = 1e-3  # of n^2: about how far real metal raises a wave above the light line
_WIDENING, _DISC_WIDENING = 4, 2
_BORDER = 0.01  # of the window's depth
_WIDEST_DISC = 2  # over the highest index


def index_profile(stack: Stack) -> IndexProfile:
    samples = stack.samples
    areas = np.pi * (samples.outer**2 - samples.inner**2)
    return IndexProfile(squares=samples.squares, areas=areas * stack.k**2)


@dataclass(frozen=True, kw_only=True)
class Window:
    """The modes whose `rank` is below `limit`: the highest, or those in a disc about `near`."""

    stack: Stack
    near: float | None
    limit: float

    @classmethod
    def first(cls, stack: Stack, request: ModeRequest) -> Window:
        profile, wanted = index_profile(stack), with_spares(request.sought)
        if request.near is None:
            bottom = profile.level_below(stack.top, wanted, stack.floor)
            if request.count and stack.guide.is_open:
                bottom = max(bottom, stack.floor + _FIRST_GAP * (stack.top - stack.floor))
            return cls(stack=stack, near=None, limit=-np.sqrt(max(bottom, _lowest(stack))))
        highest = float(profile.squares.max(initial=0))
        bottom = profile.level_below(min(request.near**2, highest), wanted, 0.0)
        return cls(stack=stack, near=request.near, limit=request.near - np.sqrt(bottom))

    def rank(self, indices: np.ndarray) -> np.ndarray:
        return -indices.real if self.near is None else np.abs(indices - self.near)

    def holds_safely(self, rank: float) -> bool:
        """Whether a mode of this rank stays inside when a better grid moves it."""
        depth = self.limit + np.sqrt(self.top) if self.near is None else self.limit
        return rank < self.limit - _BORDER * depth

    def lowest_index(self, rank: float) -> float:
        """The least Re n of a mode of this rank."""
        return -rank if self.near is None else max(self.near - rank, 0.0)

    @cached_property
    def bottom(self) -> float:
        """The least n^2."""
        return self.lowest_index(self.limit) ** 2

    @cached_property
    def top(self) -> float:
        """The largest n^2 to resolve."""
        highest = max(self.stack.top, self.bottom)
        if self.near is not None:
            edge = (self.near + self.limit) ** 2
            return edge if self.stack.has_surface_waves else min(edge, highest + self.stack.floor)
        return highest * (1 + _SURFACE_WAVE_SPAN) if self.stack.has_surface_waves else highest

    @property
    def is_whole(self) -> bool:
        """Whether a wider one would hold no further mode."""
        if self.near is None:
            return self.limit >= -np.sqrt(_lowest(self.stack))
        return self.limit >= _WIDEST_DISC * max(self.near, np.sqrt(self.stack.top))

    @property
    def has_guided(self) -> bool:
        """Whether it may hold modes that do not radiate."""
        stack = self.stack
        return self.top > stack.floor and (stack.top > stack.floor or stack.has_surface_waves)

    @property
    def has_leaky(self) -> bool:
        return self.near is not None and self.bottom < self.stack.floor

    def widened(self) -> Window:
        if self.near is not None:
            return replace(self, limit=_DISC_WIDENING * self.limit)
        bottom = self.stack.top - _WIDENING * (self.stack.top - self.bottom)
        return replace(self, limit=-np.sqrt(max(bottom, _lowest(self.stack))))


def _lowest(stack: Stack) -> float:
    return max(stack.floor * (1 + LEAST_GAP), CUTOFF_SQUARE)
