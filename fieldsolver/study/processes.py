"""Solves points in worker processes on this machine. One that dies costs only its own point."""

from __future__ import annotations

import os
import pickle
import queue
import sys
import threading
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress

from fieldsolver.interpreters import KILLED, answer_pipe, start_interpreter, stop_interpreter
from fieldsolver.memory import WORKERS_MEND
from fieldsolver.study.job import Changes, failure, solve_point

_READY = "ready"
_WAIT_SECONDS = 0.2  # on Windows an endless wait ignores Ctrl-C


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def serve() -> None:
    """A worker's life: answer until the pipe closes."""
    answers = answer_pipe()
    answer, packed = _READY, b""
    while True:
        answers.write(answer.encode() + b"\n")
        answers.flush()
        try:
            job, changes = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        packed = job or packed
        answer = solve_point(packed, changes)


class _Worker:
    def __init__(self, answers: queue.Queue[tuple[_Worker, str | None]]) -> None:
        self.is_ready, self.packed = False, b""
        self.point: int | None = None
        self._process = start_interpreter(serve)
        threading.Thread(target=self._listen, args=(answers,), daemon=True).start()

    def _listen(self, answers: queue.Queue[tuple[_Worker, str | None]]) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                text = line.decode(errors="replace").strip()
                if line.endswith(b"\n") and (text == _READY or text.startswith('{"')):
                    answers.put((self, text))
        answers.put((self, None))

    def give(self, point: int, packed: bytes, changes: Changes) -> None:
        assert self._process.stdin
        self.point = point
        with suppress(OSError):  # it has died, which its listener reports
            pickle.dump((None if packed is self.packed else packed, dict(changes)), self._process.stdin)
            self._process.stdin.flush()
        self.packed = packed

    def stop(self) -> None:
        stop_interpreter(self._process)

    def cause_of_death(self) -> str:
        status = self._process.returncode
        if status == KILLED:
            return f"killed as the system kills when memory runs out. {WORKERS_MEND}"
        return f"with status {status}: it crashed, perhaps for want of memory. {WORKERS_MEND}"


class Processes:
    """Workers start when there is work for them, and stay until `close`."""

    def __init__(self, most: int) -> None:
        self._most = most if most > 1 else 0
        self._workers: list[_Worker] = []
        self._answers: queue.Queue[tuple[_Worker, str | None]] = queue.Queue()
        self.warnings: list[str] = []

    def solve(self, packed: bytes, points: Mapping[int, Changes]) -> Iterator[tuple[int, str]]:
        """Each point's number and record, as they finish."""
        waiting, crashed = deque(points), set()
        while True:
            busy = len([worker for worker in self._workers if worker.point is not None])
            if not waiting and not busy:
                return
            self._start_workers(min(self._most, busy + len(waiting)))
            if not self._workers:
                point = waiting.popleft()
                yield point, solve_point(packed, points[point])
                continue
            for worker in self._workers:
                if waiting and worker.is_ready and worker.point is None:
                    worker.give(waiting[0], packed, points[waiting.popleft()])
            try:
                worker, answer = self._answers.get(timeout=_WAIT_SECONDS)
            except queue.Empty:
                continue
            held, worker.point = worker.point, None
            if answer is None:
                self._remove_dead(worker)
                if held is not None and held not in crashed:
                    crashed.add(held)
                    waiting.appendleft(held)
                    continue
                answer = failure(f"its worker process died twice, {worker.cause_of_death()}")
            worker.is_ready = True
            if held is not None:
                yield held, answer

    def _start_workers(self, count: int) -> None:
        try:
            while len(self._workers) < count:
                self._workers.append(_Worker(self._answers))
        except OSError:
            self._start_no_more()

    def _remove_dead(self, worker: _Worker) -> None:
        worker.stop()
        self._workers.remove(worker)
        if not worker.is_ready:
            self._start_no_more()

    def _start_no_more(self) -> None:
        self._most = 0
        self.warnings = ["Worker processes could not be started, so the study ran on fewer cores."]

    def close(self) -> None:
        while self._workers:
            self._workers.pop().stop()
