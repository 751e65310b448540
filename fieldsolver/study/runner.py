"""Runs the points of a study: here, in processes or on a cluster, and never twice."""

from __future__ import annotations

import json
import os
import re
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from fieldsolver.errors import InputError
from fieldsolver.file_roles import once_outputs_are_written
from fieldsolver.methods import MethodFields, SolvedBy, method_fields, read_method_keys
from fieldsolver.model_error import NOTABLE
from fieldsolver.notation.units import shown, whole_number
from fieldsolver.progress import report
from fieldsolver.study.cluster import Cluster
from fieldsolver.study.job import MODEL, Changes, Job, Options, Record
from fieldsolver.study.processes import Processes, usable_cores
from fieldsolver.study.saved import SavedPoints

_BAR_WIDTH = 24  # characters
_MOST_WARNINGS = 6  # of the solver's that a study repeats
_NUMBER = re.compile(r"(?<= )\d[\d.e+-]*(?: [a-zA-Z]?(?:Hz|V))?")  # with the prefix of its unit
_MOST_WORKERS = 1024
_LONGEST_IN_SECONDS = 100  # a longer wait is given in minutes


class Runner:
    def __init__(self, saved: SavedPoints, engine: Callable[[], Processes | Cluster]) -> None:
        self._saved, self._start = saved, engine
        self._engine: Processes | Cluster | None = None
        self._seen: set[str] = set()
        self._solver_warnings: Counter[str] = Counter()
        self._solved_by: list[SolvedBy] = []
        self._worst_model: dict[str, tuple[float, str]] = {}  # by kind: the largest model error, and the text
        self._outdated = 0
        self.resumed = 0  # points that an earlier run had saved

    def run(
        self, job: Job, points: Sequence[Changes], check: Callable[[Record], object], label: str = ""
    ) -> Iterator[Record]:
        """The records in the order of the points. `check` sees the first result early, and may refuse it."""
        keys = [job.key(changes) for changes in points]
        first: dict[str, int] = {}  # of the points that share a key, only the first is solved
        for number, key in enumerate(keys):
            first.setdefault(key, number)
        done = {key: record for key in first if (record := self._saved.get(key))}
        fresh = set(first) - self._seen
        self.resumed += len(fresh & set(done))
        self._seen |= fresh
        is_checked = bool(done)
        if done:
            check(json.loads(next(iter(done.values()))))
        if todo := {number: points[number] for key, number in first.items() if key not in done}:
            self._engine = self._engine or self._start()
            start, before = time.monotonic(), len(done)
            for number, record in self._engine.solve(job.packed, todo):
                done[keys[number]] = record
                if record.startswith('{"result"'):  # a failure may be passing, so a later run tries again
                    self._saved.add(keys[number], points[number], record)
                    if not is_checked:
                        check(json.loads(record))
                        is_checked = True
                left = (time.monotonic() - start) * (len(first) - len(done)) / (len(done) - before)
                report(f"{label} {_bar(len(done), len(first), left)}".strip())
        return (self._noted(job, json.loads(done[key]), key, fresh) for key in keys)

    def _noted(self, job: Job, record: Record, key: str, fresh: set[str]) -> Record:
        if key in fresh:
            fresh.remove(key)
            if "result" in record:
                self._solved_by.append(read_method_keys(record["result"]))
                self._count_warnings(job, record["result"])
                if record.get("model") != MODEL:
                    self._outdated += 1
        return record

    def _count_warnings(self, job: Job, result: dict[str, Any]) -> None:
        """Where the model error is notable, warnings that differ only in their numbers count as one.

        Its text is that of the worst point. A missed tolerance has a size of its own, and stays apart.
        """
        holders = [item for point in result.get("points", ()) for item in point.get("modes", [point])]
        model_error = max((holder.get("model_error") or 0 for holder in holders), default=0)
        # The study gives the section's own once, and not by point.
        texts = [text for text in result.get("warnings", ()) if text not in job.section.warnings]
        kinds = {
            _NUMBER.sub("#", text) if model_error > NOTABLE and "tolerance" not in text else text: text
            for text in texts
        }
        self._solver_warnings.update(kinds.keys())
        for kind, text in kinds.items():
            self._worst_model[kind] = max(self._worst_model.get(kind, (0.0, "")), (model_error, text))

    @property
    def methods(self) -> MethodFields:
        return method_fields(*self._solved_by)

    @property
    def solves(self) -> int:
        return len(self._seen)

    @property
    def warnings(self) -> list[str]:
        """The solver's own, the commonest first, then those of the run."""
        common = [(self._worst_model[kind][1], n) for kind, n in self._solver_warnings.most_common()]
        lines = [
            text if n == self.solves else f"At {n} of {self.solves} points: {text}"
            for text, n in common[:_MOST_WARNINGS]
        ]
        if len(common) > _MOST_WARNINGS:
            lines.append(f"{len(common) - _MOST_WARNINGS} more warnings of the solver are left out.")
        if self._outdated:
            lines.append(
                f"{self._outdated} points were saved by an earlier fieldsolver. They have no model error, "
                "and may hold results that have since been corrected. "
                "To solve them again, --save to a new file."
            )
        return [
            *lines,
            *(self._engine.warnings if self._engine else ()),
            *filter(None, [self._saved.problem]),
        ]

    def close(self) -> None:
        if self._engine:
            self._engine.close()


def _bar(done: int, total: int, seconds: float) -> str:
    filled = _BAR_WIDTH * done // total
    left = f"{seconds:.0f} s" if seconds < _LONGEST_IN_SECONDS else f"{seconds / 60:.0f} min"
    return f"[{'#' * filled}{'-' * (_BAR_WIDTH - filled)}] {done}/{total}, {left} left" if total > 1 else ""


@contextmanager
def running(job: Job, options: Options) -> Iterator[Runner]:
    """However the block ends, the workers stop. If it does not end well, the finished points stay saved."""
    workers, scheduler, save = options.get("workers"), options.get("scheduler"), options.get("save")
    if scheduler is not None and workers is not None:
        raise InputError("workers: a cluster has its own. Give either workers or a scheduler.")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(
            f"scheduler: {shown(scheduler)} is not an address. Give one like tcp://127.0.0.1:8786."
        )
    if save is not None and not isinstance(save, str | os.PathLike):
        raise InputError(f"save: {shown(save)} is not a path. Give the name of a file.")
    count = usable_cores() if workers is None else whole_number(workers, "workers", 1, _MOST_WORKERS)
    saved = SavedPoints(save, job.digest)
    runner = Runner(saved, lambda: Cluster(scheduler) if scheduler else Processes(count))
    try:
        yield runner
    finally:
        runner.close()
    once_outputs_are_written(saved.finish)
