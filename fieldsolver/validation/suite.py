"""`run`: choose the cases and solve them."""

from __future__ import annotations

import multiprocessing
import signal
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed

from fieldsolver.errors import InputError, SolveError, suggest
from fieldsolver.progress import report, within

from .case import Case, CaseResult
from .cases import (
    bends,
    cable_limits,
    cables,
    catalogue,
    estimate,
    feeders,
    fibres,
    guide_limits,
    guides,
    models,
    multipoles,
    protection,
    published,
    radial,
    routes,
    static_limits,
    statics,
    wideband,
    wideband_limits,
    worked_examples,
)
from .report import KINDS, Report

_MODULES = (
    *(statics, wideband, multipoles, cables, guides, fibres, bends, radial),
    *(worked_examples, published, feeders),
    *(static_limits, wideband_limits, cable_limits, guide_limits, protection, routes),
    *(estimate, models, catalogue),
)
CASES = {
    item.name: item
    for kind in KINDS
    for module in _MODULES
    for item in vars(module).values()
    if isinstance(item, Case) and item.kind == kind
}


def chosen(names: Sequence[str]) -> list[Case]:
    """A name is that of a case, or of a kind: then it stands for that kind's default cases."""
    for name in names:
        if not isinstance(name, str) or name not in (*CASES, *KINDS):
            raise InputError(
                f"'{name}' is not a validation case. {suggest(str(name), [*KINDS, *CASES])} "
                "`fieldsolver validate --list` shows all."
            )
    return [
        case
        for case in CASES.values()
        if case.name in names or (case.is_default and (not names or case.kind in names))
    ]


def run(*names: str) -> Report:
    """Solve the named cases or kinds of case; with no name, the whole suite."""
    cases, results = chosen(names), []
    for number, case in enumerate(cases, 1):
        heading = f"{number} of {len(cases)}, {case.name}"
        report(heading)
        with within(heading):
            results.append(case.run())
    return Report(tuple(results))


def _run_case(name: str) -> CaseResult:
    return CASES[name].run()


def run_all_on(cores: int) -> Report:
    """The whole suite in several processes, for the command: a script would need a main guard."""
    names = [case.name for case in chosen([])]
    with ProcessPoolExecutor(cores, multiprocessing.get_context("spawn")) as pool:
        try:
            handler = signal.signal(signal.SIGINT, signal.SIG_IGN)  # the workers inherit this
            futures = {name: pool.submit(_run_case, name) for name in reversed(names)}  # the long ones first
            signal.signal(signal.SIGINT, handler)
            for number, _ in enumerate(as_completed(futures.values()), 1):
                report(f"{number} of {len(names)} cases done")
            return Report(tuple(futures[name].result() for name in names))
        except BrokenExecutor:
            raise SolveError("a worker process died, most likely for want of memory.") from None
        finally:
            for worker in multiprocessing.active_children():
                worker.kill()
