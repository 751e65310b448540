"""`tolerance`: what manufacturing scatter does to quantities."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from types import MappingProxyType
from typing import Unpack

import numpy as np

from fieldsolver.errors import InputError, SolveError
from fieldsolver.notation.units import parse_quantity, shown, whole_number
from fieldsolver.section.noting import with_notes
from fieldsolver.section.section import Section
from fieldsolver.study import spliced_crosstalk
from fieldsolver.study.bend_radius import with_radius_parameter
from fieldsolver.study.job import Changes, Job, Options, Record, make_job
from fieldsolver.study.mode_labels import ModeLabels
from fieldsolver.study.quantities import check_quantities, read
from fieldsolver.study.readings import Readings, check_paths, frozen, gather, refusal_of
from fieldsolver.study.runner import Runner, running
from fieldsolver.study.scatter import Scatter, deviated, parse_scatter
from fieldsolver.study.spread import PERCENTILES, Spread, ToleranceResult, Yield
from fieldsolver.study.values import MOST_POINTS, check_parameters, level, two_ends

_SIGNAL_TO_NOISE = 20  # an effect should be this many times the solver's error

Limits = Mapping[str, Sequence[float | str | None] | str]


@with_notes
def tolerance(
    section: Section,
    scatter: Mapping[str, float | str],
    quantities: str | Sequence[str] = (),
    *,
    limits: Limits | None = None,
    samples: int = 200,
    seed: int = 0,
    pieces: int | None = None,
    **options: Unpack[Options],
) -> ToleranceResult:
    """Sensitivities, a Monte Carlo distribution of full solves, and the yield against `limits`.

    `scatter` gives standard deviations, as in {"dx": "20 um", "d": "1%", "t": "0.01:uniform"}, and `limits`
    a (low, high) for some quantities. With `pieces`, a `length` and a `frequency`, it adds the crosstalk
    of a cable of that length, spliced from so many random lengths.
    """
    bounds = _read_limits(limits)
    is_only_limits = bounds and isinstance(quantities, list | tuple) and not quantities
    paths = list(dict.fromkeys([*([] if is_only_limits else check_quantities(quantities)), *bounds]))
    length = None if pieces is None else _cable_length(options, pieces)
    section, options = with_radius_parameter(section, scatter, options, needs_nominal=True)
    job = make_job(section, paths, options if pieces is None else {**options, "length": None})
    if pieces is not None and (job.command != "line" or min(job.options.get("frequency", [0])) <= 0):
        raise InputError("pieces: the sum needs quantities of `line`, and a frequency above 0. Give both.")
    given = check_parameters(section, scatter, "d=1%")
    scatters = {name: parse_scatter(section, name, size) for name, size in given.items()}
    samples, seed = whole_number(samples, "samples", 2, MOST_POINTS), whole_number(seed, "seed", 0, 2**63)
    draws = {name: s.draw(name, seed, samples) for name, s in scatters.items()}
    with running(job, options) as runner:
        job, nominal, probes = _sensitivity_solves(runner, job, scatters, paths)
        spans = _spans(bounds, nominal)
        if length:
            spliced_crosstalk.check_nominal(nominal["result"])
        solved = runner.run(job, _sample_points(section, draws), partial(check_paths, paths), "samples")
        records = _tracked(chain([nominal], solved), paths)
        couplings: list[np.ndarray] = []
        found = gather(_collecting_couplings(records, couplings) if length else records, paths)

    failures = _failed_samples(found, samples)
    spreads = {name: _spread(name, found, probes, scatters, spans) for name in found.values}
    crosstalk: tuple[spliced_crosstalk.SplicedCrosstalk, ...] = ()
    if length and pieces:
        crosstalk = spliced_crosstalk.spliced(nominal["result"], couplings[1:], length, pieces, seed)
    return ToleranceResult(
        section=section,
        command=job.command,
        seed=seed,
        scatter=MappingProxyType(scatters),
        deviations=frozen(draws),
        quantities=MappingProxyType(spreads),
        within_limits=_yield([spread for name, spread in spreads.items() if name in spans]),
        crosstalk=crosstalk,
        failures=MappingProxyType(failures),
        resumed=runner.resumed,
        **runner.methods,
        warnings=(
            *_warnings(spreads, failures, probes),
            *runner.warnings,
            *spliced_crosstalk.splice_warnings(crosstalk),
        ),
    )


def _read_limits(limits: Limits | None) -> dict[str, tuple]:
    """The two ends of each, as given: their unit is known only once the quantity has been solved for."""
    if not isinstance(limits, Mapping | None):
        raise InputError(
            f"limits: {shown(limits)} will not do. Give a (low, high) for each quantity, by name."
        )
    return {check_quantities(path)[0]: two_ends(span, path) for path, span in (limits or {}).items()}


def _cable_length(options: Options, pieces: int) -> float:
    whole_number(pieces, "pieces", 1, spliced_crosstalk.MOST_PIECES)
    given = options.get("length")
    if given is None or not (length := parse_quantity(given, "length", "length")) > 0:
        raise InputError("pieces: give the length of the whole cable too, such as 5km.")
    return length


def _sample_points(section: Section, draws: Mapping[str, np.ndarray]) -> list[Changes]:
    written = section.to_dict()["parameters"]
    return [
        {name: deviated(written[name], float(draw)) for name, draw in zip(draws, sample, strict=True)}
        for sample in zip(*draws.values(), strict=True)
    ]


def _sensitivity_solves(
    runner: Runner, job: Job, scatters: Mapping[str, Scatter], paths: list[str]
) -> tuple[Job, Record, Readings]:
    """The nominal point, then one standard deviation up and down in each parameter.

    If the solver's error hides those steps, they are solved again by a tighter job, which is returned.
    """
    written = job.section.to_dict()["parameters"]
    steps = [
        {name: deviated(written[name], side * s.std)} for name, s in scatters.items() for side in (1, -1)
    ]
    nominal, probes = _probe(runner, job, [{}, *steps], paths)
    if job.tol is None and job.tight_tol and any(_is_near_noise(probes, name) for name in probes.values):
        job = replace(job, tol=job.tight_tol)
        nominal, probes = _probe(runner, job, [{}, *steps], paths)
    return job, nominal, probes


def _probe(runner: Runner, job: Job, points: list[Changes], paths: list[str]) -> tuple[Record, Readings]:
    records = list(runner.run(job, points, partial(check_paths, paths), "sensitivities"))
    if "failure" in records[0]:
        raise refusal_of(records[0], "the nominal section failed")
    return records[0], gather(_tracked(records, paths), paths)


def _tracked(records: Iterable[Record], paths: Sequence[str]) -> Iterator[Record]:
    """Every point follows the first, which is the nominal one."""
    labels = ModeLabels(paths)
    for point, record in enumerate(records):
        labels.relabel(record, min(point, 1), 0)
        yield record


def _collecting_couplings(records: Iterable[Record], couplings: list[np.ndarray]) -> Iterator[Record]:
    for record in records:
        if "result" in record:
            couplings.append(spliced_crosstalk.couplings_of(record["result"]))
        yield record


def _is_near_noise(probes: Readings, name: str) -> bool:
    values, uncertainties = probes.values[name], probes.uncertainties[name]
    known = np.isfinite(values)
    return bool(known.any() and np.ptp(values[known]) / 2 < _SIGNAL_TO_NOISE * uncertainties[known].max())


def _spans(bounds: Mapping[str, tuple], nominal: Record) -> dict[str, tuple[float, float]]:
    spans = {}
    for path, ends in bounds.items():
        for name, reading in read(nominal["result"], path).items():
            low, high = (
                free if end is None or end == free else level(end, reading.unit, f"the limit of {path}")
                for end, free in zip(ends, (-math.inf, math.inf), strict=True)
            )
            if not low < high:
                raise InputError(f"the limits of {path} leave no room. Put the lower one first.")
            spans[name] = low, high
    return spans


def _failed_samples(found: Readings, samples: int) -> dict[int, str]:
    """Point 0 is the nominal one. A standard deviation needs two samples that did not fail."""
    failures = {point - 1: cause for point, cause in found.failures.items()}
    if len(failures) > samples - 2:
        raise SolveError(f"{len(failures)} of {samples} samples failed; the first: {failures[min(failures)]}")
    return failures


def _yield(limited: Sequence[Spread]) -> Yield | None:
    passed = [(each.samples >= each.limits[0]) & (each.samples <= each.limits[1]) for each in limited]
    return Yield.of(np.all(passed, axis=0)) if passed else None


def _spread(
    name: str, found: Readings, probes: Readings, scatters: Mapping[str, Scatter], spans: Mapping[str, tuple]
) -> Spread:
    nominal, samples = float(found.values[name][0]), frozen({name: found.values[name][1:]})[name]
    known = samples[np.isfinite(samples)]
    known = known if len(known) > 1 else np.full(2, np.nan)
    sides = probes.values.get(name, np.full(1 + 2 * len(scatters), np.nan))[1:].reshape(-1, 2)
    slopes = {}
    for (parameter, scatter), (up, down) in zip(scatters.items(), sides.tolist(), strict=True):
        halves = [half for half in (up - nominal, nominal - down) if math.isfinite(half)]
        slopes[parameter] = sum(halves) / len(halves) / scatter.std if halves else math.nan
    return Spread(
        unit=found.units[name],
        nominal=nominal,
        mean=float(known.mean()),
        std=float(known.std(ddof=1)),
        noise=float(np.fmax.reduce(found.uncertainties[name], initial=0)),
        percentiles=MappingProxyType({str(p): float(np.percentile(known, p)) for p in PERCENTILES}),
        sensitivities=MappingProxyType(slopes),
        limits=spans.get(name, (-math.inf, math.inf)),
        samples=samples,
        model_error=float(np.fmax.reduce(found.model_errors[name])),
    )


def _warnings(spreads: Mapping[str, Spread], failures: Mapping[int, str], probes: Readings) -> Iterator[str]:
    for name, spread in spreads.items():
        if missing := int(np.isnan(spread.samples).sum()) - len(failures):
            yield f"{name} has no value in {missing} samples, which its statistics leave out."
        if spread.std < _SIGNAL_TO_NOISE * spread.noise:
            yield (
                f"The spread of {name}, {spread.std:.1e}, "
                f"is under {_SIGNAL_TO_NOISE} times the mesh noise of "
                f"{spread.noise:.1e}. Either the scatter does not move it, or it needs a tighter tolerance."
            )
    if failures:
        cause = next(iter(failures.values()))
        yield (
            f"{len(failures)} samples failed. The statistics leave them out, and the yield counts them as "
            f"rejects. The first: {cause}"
        )
    if probes.failures:
        cause = next(iter(probes.failures.values()))
        yield f"A step of one standard deviation failed, so a sensitivity is one-sided or missing: {cause}"
