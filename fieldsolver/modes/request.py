"""What a mode solve is asked for at one frequency, and the checks of a user's arguments."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Integral, Real

import numpy as np

from fieldsolver.constants import C0
from fieldsolver.errors import InputError
from fieldsolver.modes.cores import Cavity, Well

TOLERANCE = 1e-6  # the default, relative to gamma or to a cutoff
MOST_MODES = 250  # that are given when no count is asked for
MOST_COUNT = 1000
_LOWEST_INDEX, _HIGHEST_INDEX = 1e-3, 1e4  # that `near` may be


@dataclass(frozen=True, eq=False, kw_only=True)
class LineWaves:
    """Waves of a line as the quasi-TEM model has them. The modes that carry them are wanted."""

    signals: tuple[str, ...]  # all other conductors are at zero
    voltages: np.ndarray  # (signals, waves)
    indices: np.ndarray  # gamma / (j k) of each wave
    least_share: float = 0.0  # of a wave's power: the search gives up if the best mode takes less

    def moved_to(self, indices: np.ndarray) -> LineWaves:
        """With better indices, given in any order. The waves keep their order of speed."""
        moved = np.empty(len(indices), dtype=complex)
        moved[np.argsort(self.indices.real)] = indices[np.argsort(indices.real)]
        return replace(self, indices=moved)


@dataclass(frozen=True, eq=False, kw_only=True)
class StraightModes:
    """The modes of a straight guide, at quadrature points. Those that they become in a bend are wanted."""

    indices: np.ndarray  # about the n_eff that each will have
    points: np.ndarray  # x + j y in metres
    root_areas: np.ndarray  # of the points, in metres
    fields: np.ndarray  # (modes, 2, points): E_t times that root, as unit vectors

    def overlaps(self, samples: np.ndarray) -> np.ndarray:
        """(others, modes): the squared products with other fields that are sampled in the same way."""
        return np.abs(np.tensordot(samples, self.fields.conj(), axes=((1, 2), (1, 2)))) ** 2


@dataclass(frozen=True, kw_only=True)
class ModeRequest:
    frequency: float  # Hz
    count: int | None = None  # None asks for all that propagate or are guided
    near: float | None = None  # an effective index; None asks for the highest
    evanescent: bool = False  # the count goes on below cutoff
    tol: float = TOLERANCE
    line: LineWaves | None = None
    followed: StraightModes | None = None
    keeps_outside: bool = False  # of a closed screen. Only a `line` has a search that passes over its modes
    unit_hint: str = ""  # the mend to offer if there is no mode, where the frequency may lack its unit
    is_round_fibre: bool = False  # so each mode that is polarised along y has its equal along x
    # What `leaky` knows beforehand.
    core: Well | Cavity | None = None
    seeds: tuple[float, ...] = ()  # n_eff^2 of modes that are wanted, roughly, and falling
    is_seeded: bool = False  # no other mode is wanted
    lists_core: bool = False  # `near` is not the user's: it stands above the core's first modes

    @classmethod
    def for_line(cls, frequency: float, waves: LineWaves, tol: float) -> ModeRequest:
        near = float(waves.indices.real.max())
        return cls(frequency=frequency, count=len(waves.indices), near=near, tol=tol, line=waves)

    def past_cutoff(self) -> ModeRequest:
        """The same, with the modes below cutoff."""
        if self.near is not None:
            raise InputError("evanescent: it goes on from the first mode. Leave out --near and --circuit.")
        if self.count is None:
            raise InputError(
                "evanescent: the modes below cutoff never end. Say how many in all with --count."
            )
        return replace(self, evanescent=True)

    @property
    def k(self) -> float:
        """The vacuum wavenumber in rad/m."""
        return 2 * np.pi * self.frequency / C0

    @property
    def limit(self) -> int:
        """The most modes to give."""
        return self.count or MOST_MODES

    @property
    def sought(self) -> int:
        """The most modes to look for. Without a count, one beyond the limit shows that there are more."""
        return self.count or MOST_MODES + 1


def check_count(count: object) -> int:
    if isinstance(count, bool) or not isinstance(count, Integral) or not 1 <= int(count) <= MOST_COUNT:
        raise InputError(
            f"count: {count!r} is not a number of modes. Give a whole number from 1 to {MOST_COUNT}."
        )
    return int(count)


def check_near(near: float) -> float:
    if isinstance(near, bool) or not isinstance(near, Real) or not _LOWEST_INDEX <= near <= _HIGHEST_INDEX:
        raise InputError(
            f"near: {near!r} is not an effective index. "
            f"Give a number from {_LOWEST_INDEX:g} to {_HIGHEST_INDEX:g}."
        )
    return near
