"""A list of modes or cutoffs held against another: none missed, none false, and each within its error."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.constants import c

import fieldsolver as fs
from fieldsolver.validation.case import unwarned
from fieldsolver.validation.cases._draws import _spread as spread
from fieldsolver.validation.cases._matching import paired
from fieldsolver.validation.checks import CLOSED_FORM, Check, at_most, counted, exact, tightest
from trials.twins import Twin, random_twin

TIGHTER = 30  # a reference's tolerance lies so far below that of the result
SPARE = 2  # modes that a reference has beyond the count, since the last may tie with the next
_LOSS_ROUNDING = 1e-14  # of gamma: what an exact root leaves in alpha


@dataclass(frozen=True)
class Level:
    """A mode's complex index n_eff - j alpha / k, which no rescaling changes, or else its cutoff."""

    name: str
    value: complex
    error: float = CLOSED_FORM  # relative
    loss_error: float = 0.0  # absolute, of the imaginary part

    @property
    def margin(self) -> float:
        return self.error * abs(self.value)


def random_tol(random: Generator, tightest: float, loosest: float = 1e-2) -> float:
    return float(f"{spread(random, tightest, loosest):.1e}")


def random_size(random: Generator) -> float:
    """From nanometres to kilometres."""
    return spread(random, 1e-8, 1e3)


def random_count(random: Generator, most: int) -> int:
    return int(spread(random, 1, most + 1))


def hertz(k: float) -> float:
    """At this vacuum wavenumber."""
    return float(c * k / (2 * np.pi))


def levels(modes: Sequence[Any], *, with_model_error: bool = False) -> list[Level]:
    """The model error counts against a reference that models metal in another way."""

    def level(mode: Any) -> Level:
        k, model = 2 * np.pi * mode.frequency / c, mode.model_error if with_model_error else 0.0
        loss_error = (mode.alpha_error + model * abs(mode.alpha)) / k
        return Level(mode.label, complex(mode.n_eff, -mode.alpha / k), mode.error + model, loss_error)

    return [level(mode) for mode in modes]


def cutoff_levels(result: Any, scale: float = 1.0) -> list[Level]:
    return [Level(mode.label, mode.cutoff * scale, mode.error + CLOSED_FORM) for mode in result.modes]


def shortfall_check(result: Any, errors: Any, tol: float) -> Check:
    """Fails if an error above the tolerance is not warned of."""
    is_warned = any("was not reached" in warning for warning in result.warnings)
    worst = 0.0 if is_warned else float(np.nanmax(errors, initial=0))
    return at_most("stated error with no warning", worst, tol)


def _height(value: complex, near: float | None) -> float:
    """Modes are listed by falling height."""
    if near is not None:
        return -abs(value - near)
    return value.real if value.real > abs(value.imag) else -abs(value.imag)


def _agreement(
    found: Sequence[Level],
    wanted: Sequence[Level],
    count: int | None,
    height: Callable[[complex], float],
    floor: float,
) -> Iterator[Check]:
    """A mode may lack a partner only at the height of `floor` or below, or of the last of a full list."""
    pairs = paired([each.value for each in found], [each.value for each in wanted])
    end = floor
    if len(found) == count:
        end = max(floor, min(height(each.value) + each.margin for each in found))
    lone_found = [each for row, each in enumerate(found) if row not in {i for i, _ in pairs}]
    lone_wanted = [each for row, each in enumerate(wanted) if row not in {j for _, j in pairs}]
    yield counted("missed modes", sum(height(each.value) - each.margin > end for each in lone_wanted), 0)
    yield counted("false modes", sum(height(each.value) - each.margin > floor for each in lone_found), 0)
    yield from value_checks([(found[i], wanted[j]) for i, j in pairs])


def value_checks(pairs: Sequence[tuple[Level, Level]]) -> Iterator[Check]:
    """The worst of the values, and the worst of the losses, which have errors of their own."""
    values = [exact(own.name, "", own.value, other.value, own.error, other.error) for own, other in pairs]
    losses = [
        exact(
            f"loss of {own.name}",
            "",
            own.value.imag,
            other.value.imag,
            own.loss_error / abs(other.value.imag),
            (other.loss_error + _LOSS_ROUNDING * abs(other.value)) / abs(other.value.imag),
        )
        for own, other in pairs
        if own.loss_error and other.value.imag
    ]
    yield from (tightest(checks) for checks in (values, losses) if checks)


@dataclass(frozen=True)
class ModeTrial:
    """One call of `solve_modes`. `cladding` is the index below which an open guide has no guided mode."""

    section: fs.Section
    frequency: float
    tol: float
    count: int | None = None
    method: str = "mesh"
    near: float | None = None
    evanescent: bool = False
    bend_radius: float | None = None
    cladding: float = 0.0

    def solve(self, **changes: Any) -> Any:
        names = ("section", "frequency", "tol", "count", "method", "near", "evanescent", "bend_radius")
        return fs.solve_modes(**({name: getattr(self, name) for name in names} | changes))

    def reference(self, **changes: Any) -> list[Level]:
        """At a tighter tolerance, and with some more modes."""
        more = {"tol": self.tol / TIGHTER, "count": self.count and self.count + SPARE}
        return levels(self.solve(**(more | changes)).points[0].modes)

    def against(self, wanted: Sequence[Level], *, with_model_error: bool = True) -> Iterator[Check]:
        result = unwarned(self.solve())
        yield shortfall_check(result, result.error, self.tol)
        yield from self.compare(levels(result.points[0].modes, with_model_error=with_model_error), wanted)

    def against_twin(self, twin: Twin, **changes: Any) -> Iterator[Check]:
        section, frequency = twin.of(self.section), twin.frequency(self.frequency)
        wanted = self.reference(section=section, frequency=frequency, **changes)
        return self.against(wanted, with_model_error=False)

    def compare(self, found: Sequence[Level], wanted: Sequence[Level]) -> Iterator[Check]:
        """By the manual, a mode within the tolerance of the cladding's index may be missed."""
        floor = self.cladding * (1 + self.tol) if self.cladding and self.near is None else -np.inf
        return _agreement(found, wanted, self.count, lambda value: _height(value, self.near), floor)


def cutoff_checks(
    section: fs.Section, count: int, tol: float, method: Any, wanted: Sequence[Level]
) -> Iterator[Check]:
    result = unwarned(fs.solve_cutoffs(section, count, tol=tol, method=method))
    yield shortfall_check(result, [mode.error for mode in result.modes], tol)
    yield counted("cutoffs", len(result.modes), count)
    yield from _agreement(cutoff_levels(result), wanted, count, lambda value: -value.real, -np.inf)


def twin_cutoff_checks(
    random: Generator, section: fs.Section, size: float, count: int, tol: float
) -> Iterator[Check]:
    twin = random_twin(random, section, size)
    finer = fs.solve_cutoffs(twin.of(section), count + SPARE, tol=tol / TIGHTER)
    return cutoff_checks(section, count, tol, "auto", cutoff_levels(finer, twin.scale))
