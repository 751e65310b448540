"""Sweeps, searches and tolerance studies as tables."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from fieldsolver.study.optimize import OptimizeResult
from fieldsolver.study.readings import column, short_names
from fieldsolver.study.spliced_crosstalk import SplicedCrosstalk
from fieldsolver.study.spread import ToleranceResult, Yield
from fieldsolver.study.sweep import SweepResult, describe_point
from fieldsolver.tables import Table, engineering, relative_error, table_of

_MOST_FAILURES = 20  # that are listed
_LEVELS = (0, 1, 3, 4)  # the nominal, the mean and the percentiles: of a loss, these are losses too


def sweep_tables(result: SweepResult, per: str) -> list[Table]:
    grids = np.meshgrid(*result.parameters.values(), indexing="ij")
    labels = {
        name: [f"{v:.6g}" for v in grid.flat] for name, grid in zip(result.parameters, grids, strict=True)
    }
    columns = [
        column(
            short, result.units[name], per, result.values[name].ravel(), result.uncertainties[name].ravel()
        )
        for name, short in short_names(result.values).items()
    ]
    note = f"Lengths among the parameters are in {result.section.unit}."
    model_errors = np.fmax.reduce([errors.ravel() for errors in result.model_errors.values()])
    tables = [table_of("Sweep", labels, columns, note, model_errors=_if_any(model_errors))]
    if result.failures:
        listed = islice(result.failures.items(), _MOST_FAILURES)
        rows = [[describe_point(result.parameters, at), cause] for at, cause in listed]
        note = "--json has all." if len(result.failures) > _MOST_FAILURES else ""
        tables.append(Table("Failed points", ["point", "cause"], rows, note=note))
    return tables


def optimum_tables(result: OptimizeResult, per: str) -> list[Table]:
    name = short_names([result.quantity])[result.quantity]
    labels = {result.parameter: [f"{result.best:.6g}"], "+-": [f"{result.best_uncertainty:.1g}"]}
    title = {"target": "On target", "min": "Least value", "max": "Greatest value"}[result.goal]
    note = f"{result.solves} solves. A length among the parameters is in {result.section.unit}."
    columns = [column(name, result.unit, per, result.value, result.uncertainty)]
    return [table_of(title, labels, columns, note, model_errors=_if_any(np.array([result.model_error])))]


def _if_any(model_errors: np.ndarray) -> np.ndarray | None:
    return model_errors if (model_errors > 0).any() else None


def tolerance_tables(result: ToleranceResult, per: str) -> list[Table]:
    tables = _scatter_tables(result, per)
    if result.within_limits:
        tables.append(_yield_table(result.within_limits))
    if result.crosstalk:
        tables.append(_crosstalk_table(result.crosstalk))
    return tables


def _scatter_tables(result: ToleranceResult, per: str) -> list[Table]:
    """The sensitivities and the distribution. A quantity has one prefix in both."""
    count = len(next(iter(result.deviations.values())))
    distributions, sensitivities = [], []
    for name, short in short_names(result.quantities).items():
        spread = result.quantities[name]
        statistics = [spread.mean, spread.std, spread.percentiles["5"], spread.percentiles["95"]]
        figures = [spread.nominal, *statistics, spread.noise]
        changes = [spread.sensitivities[key] * scatter.std for key, scatter in result.scatter.items()]
        # Statistics show one digit past the standard error of the mean, and changes four digits at most.
        sampling = max(spread.noise, spread.std / math.sqrt(count) / 10)
        errors = [spread.noise, *[sampling] * len(statistics), spread.noise / 10]
        errors += [max(spread.noise, abs(change) / 1e4) for change in changes]
        numbers = column(short, spread.unit, per, [*figures, *changes], errors)
        head, cells = replace(numbers, is_magnitude=False).cells()
        for place in _LEVELS:
            cells[place] = numbers.cells()[1][place]
        distributions.append([head, *cells[: len(figures)]])
        sensitivities.append([head, *cells[len(figures) :]])
    steps = [f"{name} +{scatter.std:.3g}" for name, scatter in result.scatter.items()]
    note = f"The first-order change for one standard deviation. Lengths are in {result.section.unit}."
    header = ["quantity", "nominal", "mean", "std", "5 %", "95 %", "mesh noise"]
    model_errors = np.array([spread.model_error for spread in result.quantities.values()])
    if _if_any(model_errors) is not None:
        header.append("model error")
        for row, error in zip(distributions, model_errors, strict=True):
            row.append(relative_error(error))
    return [
        Table("Sensitivities", ["quantity", *steps], sensitivities, note=note),
        Table("Distribution", header, distributions, note=f"{count} samples, seed {result.seed}."),
    ]


def _yield_table(good: Yield) -> Table:
    row = [f"{100 * good.fraction:.1f} %", f"{100 * good.low:.1f} to {100 * good.high:.1f} %"]
    return Table("Yield", ["within all limits", "95 % interval"], [row])


def _crosstalk_table(crosstalk: Sequence[SplicedCrosstalk]) -> Table:
    rows = []
    for row in crosstalk:
        losses = row.next_db, row.next_db_99, row.protection_db, row.protection_db_99
        cells = [f"{loss:.1f}" if row.resolved else "unresolved" for loss in losses]
        rows.append([row.pair, engineering(row.frequency, "Hz"), *cells])
    header = ["pair", "frequency", "NEXT rms", "NEXT 99 %", "protection rms", "protection 99 %"]
    note = "99 % of cables do better than that column."
    return Table("Crosstalk of the spliced cable (dB)", header, rows, note=note)
