"""`sweep`: quantities over a range or a grid of parameters."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from types import MappingProxyType
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from fieldsolver.errors import InputError
from fieldsolver.methods import SolvedBy, method_keys
from fieldsolver.section.noting import with_notes
from fieldsolver.section.section import Section
from fieldsolver.showing import Figure, FilePath, Tabulated, shower
from fieldsolver.study.bend_radius import with_radius_parameter
from fieldsolver.study.job import Options, Record, make_job
from fieldsolver.study.mode_labels import ModeLabels
from fieldsolver.study.quantities import check_quantities
from fieldsolver.study.readings import check_paths, frozen, gather
from fieldsolver.study.runner import running
from fieldsolver.study.values import MOST_POINTS, axis, check_parameters
from fieldsolver.tables import plain


@dataclass(frozen=True, eq=False, repr=False)
class SweepResult(SolvedBy, Tabulated):
    """Arrays have one axis for each parameter, in the order given, and NaN where there is no value."""

    section: Section
    command: str
    parameters: Mapping[str, np.ndarray]  # each axis, in the section's unit
    values: Mapping[str, np.ndarray]  # SI, by quantity
    uncertainties: Mapping[str, np.ndarray]  # absolute, from the solver's error estimate
    units: Mapping[str, str]
    failures: Mapping[tuple[int, ...], str]  # by index into the arrays
    resumed: int  # points that an earlier run had saved
    warnings: tuple[str, ...]
    model_errors: Mapping[str, np.ndarray]  # relative, of alpha or beta; NaN where the result has none

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        points = [
            {
                "parameters": {
                    name: axis[k] for (name, axis), k in zip(self.parameters.items(), at, strict=True)
                },
                "values": {name: values[at] for name, values in self.values.items()},
                "uncertainties": {
                    name: uncertainties[at] for name, uncertainties in self.uncertainties.items()
                },
                "model_errors": {name: errors[at] for name, errors in self.model_errors.items()},
                "failure": self.failures.get(at),
            }
            for at in np.ndindex(*map(len, self.parameters.values()))
        ]
        head = {"name": self.section.name, "command": self.command, "parameters": self.parameters}
        return plain(
            head
            | {
                "units": self.units,
                "points": points,
                "resumed": self.resumed,
                **method_keys(self),
                "warnings": self.warnings,
            }
        )

    def plot(self, path: FilePath | None = None, *, per: str = "m") -> Figure:
        """Each quantity against the parameter with the most values."""
        return shower(self, "plot")(self, path, per)

    def __repr__(self) -> str:
        shape = " x ".join(f"{len(values)} {name}" for name, values in self.parameters.items())
        return f"<SweepResult {self.section.name!r}: {shape}>"


@with_notes
def sweep(
    section: Section,
    parameters: Mapping[str, ArrayLike | str],
    quantities: str | Sequence[str],
    **options: Unpack[Options],
) -> SweepResult:
    """Solve every combination of the parameters' values, and read the quantities from each result.

    Values are a sequence, or text such as "0.5:3:11" or "35um,70um". A quantity is a dotted path into the
    JSON of a command, such as "static.circuits.trace.Z0" or "modes.*.cutoff".
    """
    paths = check_quantities(quantities)
    section, options = with_radius_parameter(section, parameters, options)
    job = make_job(section, paths, options)
    given = check_parameters(section, parameters, "w=1:3:11")
    axes = {name: axis(section, values, name) for name, values in given.items()}
    shape = tuple(map(len, axes.values()))
    points = _grid_points(axes)
    with running(job, options) as runner:
        found = gather(_tracked(runner.run(job, points, partial(check_paths, paths)), shape, paths), paths)
    places = list(np.ndindex(*shape))
    failures = {places[point]: cause for point, cause in found.failures.items()}

    def on_grid(columns: Mapping[str, np.ndarray]) -> Mapping[str, np.ndarray]:
        return frozen({name: column.reshape(shape) for name, column in columns.items()})

    warnings = list(runner.warnings)
    if failures:
        at, cause = next(iter(failures.items()))
        first = describe_point(axes, at)
        warnings.append(f"{len(failures)} of {len(points)} points failed, the first at {first}: {cause}")
    warnings += [
        f"{name} is not finite at any point." for name, v in found.values.items() if np.isnan(v).all()
    ]
    return SweepResult(
        section=section,
        command=job.command,
        parameters=frozen(axes),
        values=on_grid(found.values),
        uncertainties=on_grid(found.uncertainties),
        model_errors=on_grid(found.model_errors),
        units=MappingProxyType(found.units),
        failures=MappingProxyType(failures),
        resumed=runner.resumed,
        **runner.methods,
        warnings=tuple(warnings),
    )


def _grid_points(axes: Mapping[str, np.ndarray]) -> list[dict[str, float]]:
    """The last axis runs fastest."""
    count = math.prod(map(len, axes.values()))
    if count > MOST_POINTS:
        raise InputError(f"the grid has {count:,} points, over the limit of {MOST_POINTS:,}. Thin it.")
    return [dict(zip(axes, values, strict=True)) for values in product(*(a.tolist() for a in axes.values()))]


def _tracked(records: Iterable[Record], shape: tuple[int, ...], paths: Sequence[str]) -> Iterator[Record]:
    """In the order of the grid, whatever the order of solving: each point follows one a step before it."""
    labels = ModeLabels(paths)
    for point, (record, at) in enumerate(zip(records, np.ndindex(*shape), strict=True)):
        moving = max((k for k, index in enumerate(at) if index), default=0)
        labels.relabel(record, point, point - math.prod(shape[moving + 1 :]))
        yield record


def describe_point(axes: Mapping[str, np.ndarray], at: tuple[int, ...]) -> str:
    return ", ".join(f"{name} = {values[k]:.6g}" for (name, values), k in zip(axes.items(), at, strict=True))
