"""Tries sections in worker processes, so that a crash or a hang costs only its own section."""

from __future__ import annotations

import multiprocessing
import signal
import time
from collections import deque
from collections.abc import Iterable, Iterator
from multiprocessing.connection import Connection, wait

from trials.family import Family
from trials.outcome import CRASH, HANG, Outcome, Ticket, try_section

# A worker that waits for ever uses no CPU, so the clock stops it, with room for a busy machine.
_CLOCK_OVER_CPU = 10
_POLL_SECONDS = 1.0


def _serve(pipe: Connection, families: dict[str, Family], patience: float) -> None:
    """SIGPROF ends the process after `patience` seconds of CPU, even inside compiled code."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    while ticket := pipe.recv():
        signal.setitimer(signal.ITIMER_PROF, patience)
        pipe.send(try_section(families[ticket.family], ticket))


class _Worker:
    def __init__(self, families: dict[str, Family], patience: float) -> None:
        self.pipe, far_end = multiprocessing.Pipe()
        self._patience = patience
        self._process = multiprocessing.get_context("fork").Process(
            target=_serve, args=(far_end, families, patience)
        )
        self._process.start()
        far_end.close()

    def give(self, ticket: Ticket) -> None:
        self._ticket, self._deadline = ticket, time.monotonic() + _CLOCK_OVER_CPU * self._patience
        self.pipe.send(ticket)

    def outcome(self) -> Outcome | None:
        """None while it is at work."""
        hang = Outcome(self._ticket, HANG, f"No result in {self._patience:g} s.", seconds=self._patience)
        if not self.pipe.poll():
            return hang if time.monotonic() > self._deadline else None
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            self._process.join()
        if self._process.exitcode == -signal.SIGPROF:
            return hang
        return Outcome(self._ticket, CRASH, f"The process died with status {self._process.exitcode}.")

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def try_all(
    families: dict[str, Family], tickets: Iterable[Ticket], *, workers: int, patience: float
) -> Iterator[Outcome]:
    """In the order in which they finish."""
    waiting = deque(tickets)
    busy: list[_Worker] = []
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                busy.append(_Worker(families, patience))
                busy[-1].give(waiting.popleft())
            wait([worker.pipe for worker in busy], _POLL_SECONDS)
            for worker in list(busy):
                if (outcome := worker.outcome()) is None:
                    continue
                if waiting and outcome.fault not in (CRASH, HANG):
                    worker.give(waiting.popleft())
                else:
                    worker.stop()
                    busy.remove(worker)
                yield outcome
    finally:
        for worker in busy:
            worker.stop()
