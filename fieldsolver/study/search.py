"""The search along one parameter: Brent's methods for a root and a minimum, to the solver's error."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fieldsolver.errors import InputError, SolveError
from fieldsolver.study.job import Job
from fieldsolver.study.mode_labels import ModeLabels, names_a_numbered_mode
from fieldsolver.study.quantities import Absent, Reading, read
from fieldsolver.study.readings import check_paths, refusal_of
from fieldsolver.study.runner import Runner
from fieldsolver.study.values import level
from fieldsolver.tables import engineering

# Places and widths are in u, which runs from 0 to 1 between the bounds.
_SCAN = np.linspace(0, 1, 7).tolist()
_FINEST = 1e-5  # of the range, in placing an extreme
_MOST_STEPS = 60
_COARSEST = 1e-2  # in placing an extreme, however flat it is
_EDGE_BISECTIONS = 6  # towards the places that cannot be solved
_STEP_FROM_EDGE = 0.02  # of the way to the next place, to see whether the best value lies just inside
_WIDEST_FIT = 0.02  # half the span of the cubic through an extreme
_FIT_SAMPLES = 20_001  # at which that cubic's least value is sought
_ROOT_PRECISION = 1e-10  # so fine that the solver's error ends the search first
_SLOPE_UNCERTAINTIES = 20  # two values that differ by this many give a slope clear of the noise
# A root that misses by more than both of these is a jump in the quantity.
_JUMP_UNCERTAINTIES, _JUMP_SHARE_OF_RISE = 10, 1e-6


class Found(NamedTuple):
    place: float
    width: float  # how far the solver's error could move it
    warnings: Sequence[str] = ()
    target: float | None = None  # in SI


class Curve:
    """The quantity over u from 0 to 1. Positive bounds are spaced by ratio, which straightens most."""

    def __init__(self, runner: Runner, job: Job, name: str, bounds: Sequence[float], quantity: str) -> None:
        self._runner, self._job, self._bounds = runner, job, bounds
        self.name, self.quantity, self.unit = name, quantity, ""
        self.known: dict[float, Reading] = {}
        self.problems: dict[float, Exception] = {}
        self._labels = ModeLabels([quantity])

    @property
    def is_bend_loss(self) -> bool:
        return "bend_radius" in self._job.options and self.unit in ("dB", "dB/m", "Np/m")

    def x(self, u: float) -> float:
        low, high = self._bounds
        return high if u == 1 else low * (high / low) ** u if low > 0 else low + u * (high - low)

    def width_in_x(self, u: float, width: float) -> float:
        """To the farther side, within the bounds."""
        return max(abs(self.x(min(max(u + side * width, 0), 1)) - self.x(u)) for side in (-1, 1))

    def solve(self, places: Sequence[float]) -> None:
        if not self.known and names_a_numbered_mode(self.quantity):
            places = sorted({*places, *_SCAN})  # it is followed from the lower bound, in short steps
        places = [u for u in places if u not in self.known]
        points, check = [{self.name: self.x(u)} for u in places], partial(check_paths, [self.quantity])
        records = self._runner.run(self._job, points, check, f"search, solve {len(self.known) + len(places)}")
        for u, record in zip(places, records, strict=True):
            self._labels.relabel(record, u, self._nearest_solved(u))
            self.known[u], where = Reading(math.nan, math.nan, ""), f"at {self.name} = {self.x(u):.6g}"
            if "failure" in record:
                self.problems[u] = refusal_of(record, where)
                continue
            try:
                readings = read(record["result"], self.quantity)
            except Absent as absence:
                self.problems[u] = InputError(f"{where}: {absence}")
                continue
            if len(readings) > 1:
                raise InputError(
                    f"quantity '{self.quantity}': it is {len(readings)} numbers. "
                    f"Name one, such as {min(readings)}."
                )
            (self.known[u],) = readings.values()
            self.unit = self.known[u].unit
            if not math.isfinite(self.known[u].value + self.known[u].uncertainty):
                self.problems[u] = SolveError(f"{where}: {self.quantity} is not finite, or not resolved.")

    def _nearest_solved(self, u: float) -> float:
        return min(set(self.known) - set(self.problems), key=lambda place: abs(place - u), default=u)

    def at(self, u: float) -> Reading:
        self.solve([u := float(u)])
        if u in self.problems:
            raise SolveError(f"the search cannot go on {self.problems[u]} Narrow the bounds.")
        return self.known[u]

    def solved_places(self) -> list[float]:
        """The places with a value, rising."""
        if len(self.problems) == len(self.known):
            raise next(iter(self.problems.values()))
        return sorted(set(self.known) - set(self.problems))

    def towards_failures(self) -> None:
        """Close in on where the section stops making sense, since the answer may lie just short of it."""
        for _ in range(_EDGE_BISECTIONS):
            pairs = pairwise(sorted(self.known))
            self.solve([(a + b) / 2 for a, b in pairs if (a in self.problems) != (b in self.problems)])

    def describe_failures(self) -> str:
        return f"{len(self.problems)} solves failed, the first {next(iter(self.problems.values()))}"

    def with_unit(self, value: float) -> str:
        is_prefixed = self.unit[:1].isalpha() and self.unit[:2] not in ("dB", "de", "m^")
        return engineering(value, self.unit) if is_prefixed else f"{value:.6g} {self.unit}".strip()


def find_target(curve: Curve, given: object) -> Found:
    """The lowest place at which the quantity meets the target."""
    from scipy.optimize import brentq

    curve.solve([0.0, 1.0])
    if len(curve.problems) == 2:
        curve.solve(_SCAN)
    curve.solved_places()  # refuses if there is none
    target = level(given, curve.unit, "target")

    def miss(u: float) -> float:
        """Zero within the solver's error, which ends the search."""
        reading = curve.at(u)
        if abs(reading.value - target) <= reading.uncertainty:
            return 0.0
        if curve.is_bend_loss and target > 0 and (size := max(reading.value, reading.uncertainty)) > 0:
            return math.log(size / target)  # it falls exponentially with the radius
        return reading.value - target

    def brackets() -> list[tuple[float, float]]:
        pairs = (pair for pair in pairwise(sorted(curve.known)) if not set(pair) & set(curve.problems))
        return [(a, b) for a, b in pairs if np.sign(miss(a)) * np.sign(miss(b)) <= 0]

    if not brackets():
        curve.solve(_SCAN)
    if not brackets():
        # It may dip to the target between samples.
        find_extreme(curve, 1 if miss(curve.solved_places()[0]) > 0 else -1)
    if not (found := brackets()):
        raise _out_of_reach(curve, target)
    low, high = found[0]
    place = float(brentq(miss, low, high, xtol=_ROOT_PRECISION, maxiter=_MOST_STEPS, disp=False))
    _check_no_jump(curve, place, target, rise=abs(curve.at(high).value - curve.at(low).value))
    warnings = [
        f"The target is also met between {curve.name} = {curve.x(a):.6g} and {curve.x(b):.6g}."
        for a, b in found[1:]
        if a != place
    ]
    return Found(place, _width_of_root(curve, place, target), warnings, target)


def _check_no_jump(curve: Curve, place: float, target: float, rise: float) -> None:
    """Brent's method closes in on a jump as it does on a root. `rise` is that over the first bracket."""
    reading = curve.at(place)
    if abs(reading.value - target) > max(
        _JUMP_UNCERTAINTIES * reading.uncertainty, _JUMP_SHARE_OF_RISE * rise
    ):
        raise SolveError(
            f"{curve.quantity} jumps past the target {curve.with_unit(target)} at {curve.name} = "
            f"{curve.x(place):.6g}, where it is {curve.with_unit(reading.value)}. Look at a sweep."
        )


def _width_of_root(curve: Curve, place: float, target: float) -> float:
    """The residual and the error, over the slope to the nearest value that stands clear of the noise."""
    reading = curve.at(place)
    rises = {u: curve.known[u].value - reading.value for u in curve.solved_places()}
    clear = [u for u, rise in rises.items() if abs(rise) > _SLOPE_UNCERTAINTIES * reading.uncertainty]
    if not clear:
        return 1.0
    near = min(clear, key=lambda u: abs(u - place))
    return abs((near - place) / rises[near]) * (abs(reading.value - target) + reading.uncertainty)


def _out_of_reach(curve: Curve, target: float) -> SolveError:
    places = sorted(curve.solved_places(), key=lambda u: curve.known[u].value)
    ends = (
        f"{curve.with_unit(curve.known[u].value)} at {curve.name} = {curve.x(u):.6g}"
        for u in (places[0], places[-1])
    )
    failed = f" {curve.describe_failures()}" if curve.problems else ""
    return SolveError(
        f"the target {curve.with_unit(target)} is out of reach: "
        f"{curve.quantity} runs from {' to '.join(ends)}. "
        f"Widen the bounds, or change another parameter.{failed}"
    )


def find_extreme(curve: Curve, sign: int) -> Found:
    """The place where sign * value is least."""
    from scipy.optimize import minimize_scalar

    def height(u: float) -> float:
        return sign * curve.at(u).value

    def around_best() -> tuple[float | None, float, float | None]:
        best, places = min(curve.solved_places(), key=height), [None, *sorted(curve.known), None]
        before, after = (places[places.index(best) + side] for side in (-1, 1))
        return None if before in curve.problems else before, best, None if after in curve.problems else after

    curve.solve(_SCAN)
    before, best, after = around_best()
    if curve.problems and None in (before, after):
        curve.towards_failures()
        before, best, after = around_best()
    readings = [curve.known[u] for u in curve.solved_places()]
    if np.ptp([each.value for each in readings]) <= 2 * max(each.uncertainty for each in readings):
        return Found(
            best, 1.0, [f"{curve.quantity} does not change with {curve.name} by more than its error."]
        )
    if before is None or after is None:
        inner = next((u for u in (before, after) if u is not None), best)
        curve.solve([best + _STEP_FROM_EDGE * (inner - best)])
        before, best, after = around_best()
        if before is None or after is None:
            edge = "a bound" if best in (0, 1) else "the edge of what could be solved"
            return Found(best, 0.0, [f"The best value lies at {edge}, {curve.name} = {curve.x(best):.6g}."])
    # Where the parabola through three points rises by less than twice the error, any place could be the best.
    slopes = [(height(u) - height(best)) / (u - best) for u in (before, after)]
    bend = (slopes[1] - slopes[0]) / (after - before)
    width = math.sqrt(2 * curve.known[best].uncertainty / bend) if bend > 0 else 1.0
    precision = max(_FINEST, min(width / 4, _COARSEST))
    minimize_scalar(height, bounds=(before, after), options={"xatol": precision, "maxiter": _MOST_STEPS})
    best = min(curve.solved_places(), key=height)
    return Found(_polished(curve, sign, best, min(width, _WIDEST_FIT)), max(width, precision))


def _polished(curve: Curve, sign: int, best: float, step: float) -> float:
    """Near an extreme, mesh noise decides which solve looks best. A cubic over a span sees past it."""
    offsets = np.array([-1, -0.5, 0, 0.5, 1])
    places = (best + step * offsets).tolist()
    if step < 4 * _FINEST or places[0] < 0 or places[-1] > 1:
        return best
    curve.solve(places)
    if set(places) & set(curve.problems):
        return best
    fit = np.polynomial.Polynomial.fit(offsets, [sign * curve.known[u].value for u in places], 3)
    fine = np.linspace(-1, 1, _FIT_SAMPLES)
    curve.solve([place := best + step * float(fine[fit(fine).argmin()])])
    rise = sign * (curve.known[place].value - curve.known[best].value)
    return place if rise <= curve.known[best].uncertainty else best
