"""`optimize`: where a bounded parameter makes a quantity meet a target, or be least or greatest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from fieldsolver.errors import InputError
from fieldsolver.methods import SolvedBy, method_keys
from fieldsolver.notation.lists import note_missing_unit
from fieldsolver.notation.units import shown
from fieldsolver.section.noting import with_notes
from fieldsolver.section.section import Section
from fieldsolver.showing import Figure, FilePath, Tabulated, shower
from fieldsolver.study.bend_radius import with_radius_parameter
from fieldsolver.study.job import Options, make_job
from fieldsolver.study.quantities import check_quantities
from fieldsolver.study.readings import frozen
from fieldsolver.study.runner import running
from fieldsolver.study.search import Curve, find_extreme, find_target
from fieldsolver.study.values import check_parameters, number, two_ends
from fieldsolver.tables import plain

_PEAK_FIELD_TOLERANCE = 1e-10  # a field errs as the root of the energy


@dataclass(frozen=True, eq=False, repr=False)
class OptimizeResult(SolvedBy, Tabulated):
    section: Section  # with the parameter at its best value
    command: str
    parameter: str
    best: float  # in the section's unit
    best_uncertainty: float  # how far the solver's error could move it
    quantity: str
    unit: str
    goal: str  # "target", "min" or "max"
    target: float | None
    value: float  # of the quantity at `best`, SI
    uncertainty: float
    trials: Mapping[str, np.ndarray]  # "parameter", "value" and "uncertainty" of each solve, in order
    resumed: int
    warnings: tuple[str, ...]
    model_error: float  # at `best`: relative, of alpha or beta; NaN if the result has none

    @property
    def solves(self) -> int:
        return len(self.trials["value"])

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        fields = {name: value for name, value in vars(self).items() if name != "section"}
        trials = [dict(zip(self.trials, row, strict=True)) for row in zip(*self.trials.values(), strict=True)]
        return plain(
            {
                "name": self.section.name,
                **fields,
                **method_keys(self),
                "trials": trials,
                "solves": self.solves,
            }
        )

    def plot(self, path: FilePath | None = None, *, per: str = "m") -> Figure:
        """Every solve of the search."""
        return shower(self, "plot")(self, path, per)

    def __repr__(self) -> str:
        return f"<OptimizeResult {self.parameter} = {self.best:.6g}: {self.quantity} = {self.value:.6g}>"


@with_notes
def optimize(
    section: Section,
    parameter: Mapping[str, Sequence[float | str] | str],
    quantity: str,
    *,
    target: float | str | None = None,
    goal: str | None = None,
    **options: Unpack[Options],
) -> OptimizeResult:
    """Search `parameter`, such as {"w": (0.5, 6)}, for a `target`, or for the `goal` "min" or "max".

    A target that the bounds do not reach raises SolveError with the range that was found.
    """
    paths = check_quantities(quantity)
    section, options = with_radius_parameter(section, parameter, options)
    job = make_job(section, paths, options)
    given = check_parameters(section, parameter, "w=0.5:6")
    if len(given) > 1 or len(paths) > 1:
        raise InputError("optimize takes one parameter and one quantity. Map more with sweep.")
    if (target is None) == (goal is None) or goal not in (None, "min", "max"):
        raise InputError("give one aim: a target, or the goal 'min' or 'max'.")
    ((name, span),) = given.items()
    bounds = _read_bounds(section, span, name)
    if goal and job.tol is None:  # an extreme is placed only to the root of the error
        is_peak = "peak_fields" in paths[0]
        job = replace(job, tol=job.tight_tol and (_PEAK_FIELD_TOLERANCE if is_peak else job.tight_tol))
    with running(job, options) as runner:
        curve = Curve(runner, job, name=name, bounds=bounds, quantity=paths[0])
        found = find_extreme(curve, 1 if goal == "min" else -1) if goal else find_target(curve, target)
    place, warnings = found.place, list(found.warnings)
    if curve.problems:
        warnings.append(curve.describe_failures())
    best = curve.x(place)
    return OptimizeResult(
        section=section.with_parameters(**{name: best}),
        command=job.command,
        parameter=name,
        best=best,
        best_uncertainty=curve.width_in_x(place, found.width),
        quantity=paths[0],
        unit=curve.unit,
        goal=goal or "target",
        target=found.target,
        value=curve.known[place].value,
        uncertainty=curve.known[place].uncertainty,
        model_error=curve.known[place].model_error,
        trials=frozen(_trials(curve)),
        resumed=runner.resumed,
        **runner.methods,
        warnings=(*warnings, *runner.warnings),
    )


def _read_bounds(section: Section, span: Sequence[float | str] | str, name: str) -> list[float]:
    ends = two_ends(span, name)
    bounds = [number(section, end, name) for end in ends]
    if isinstance(span, str):
        note_missing_unit(span, ends, bounds, name)
    if not bounds[0] < bounds[1]:
        raise InputError(f"{name}: {shown(span)} is an empty range. Put the lower bound first.")
    return bounds


def _trials(curve: Curve) -> dict[str, list[float]]:
    return {
        "parameter": [curve.x(u) for u in curve.known],
        "value": [reading.value for reading in curve.known.values()],
        "uncertainty": [reading.uncertainty for reading in curve.known.values()],
    }
