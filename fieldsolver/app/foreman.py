"""Gives the worker process one job at a time. All of it runs in the server's event loop."""

from __future__ import annotations

import asyncio
import json
import subprocess
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from fieldsolver.app.worker import CANCEL, serve
from fieldsolver.interpreters import KILLED, start_interpreter, stop_interpreter

Message = dict[str, Any]

# A worker stops at its next report of progress. One that makes none for so long is replaced, which takes
# about as long again.
_PATIENCE = 3.0  # seconds
# A rough solve that is younger may finish. Otherwise no result would be seen while a slider moves.
_SLIDER_GRACE = 1.0  # seconds


class Foreman:
    def __init__(self, deliver: Callable[[Message, Message], None]) -> None:
        """`deliver` takes a job and a message about it. The last is "done", "failed" or "cancelled"."""
        self._deliver, self._loop = deliver, asyncio.get_running_loop()
        self._waiting: deque[Message] = deque()
        self._running: Message | None = None
        self._started, self._is_cancelled, self._is_ready = 0.0, False, False
        self._timer: asyncio.TimerHandle | None = None
        self._process: subprocess.Popen[bytes] | None = None
        self._hire()

    def add(self, job: Message) -> None:
        """After those that are waiting."""
        self._waiting.append(job)
        self._advance()

    def cancel(self, *, only: tuple[str, ...] | None = None, spares_rough: bool = False) -> None:
        """All jobs, or only those of some tasks."""
        for job in [job for job in self._waiting if only is None or job["task"] in only]:
            self._waiting.remove(job)
            self._deliver(job, {"type": "cancelled"})
        running = self._running
        if running and not self._is_cancelled and (only is None or running["task"] in only):
            if spares_rough and running.get("is_rough"):
                self._at(self._started + _SLIDER_GRACE, self._stop_job)
            else:
                self._stop_job()

    def close(self) -> None:
        process, self._process = self._process, None
        self._running, self._is_ready = None, False
        self._at(None)
        if process:
            stop_interpreter(process)

    def _at(self, time: float | None, action: Callable[[], None] = lambda: None) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None if time is None else self._loop.call_at(time, action)

    def _stop_job(self) -> None:
        assert self._running
        self._is_cancelled = True
        self._deliver(self._running, {"type": "cancelled"})
        self._write(CANCEL)
        self._at(self._loop.time() + _PATIENCE, self._replace)

    def _replace(self) -> None:
        self.close()
        self._advance()

    def _hire(self) -> None:
        process = self._process = start_interpreter(serve)

        def listen() -> None:
            assert process.stdout
            with process.stdout, suppress(RuntimeError):  # the loop has closed
                with suppress(ValueError):  # its last line is torn
                    for line in process.stdout:
                        self._loop.call_soon_threadsafe(self._hear, process, json.loads(line))
                self._loop.call_soon_threadsafe(self._bury, process)

        threading.Thread(target=listen, daemon=True).start()

    def _write(self, message: Message) -> None:
        assert self._process and self._process.stdin
        with suppress(OSError):  # it has died, as its listener will tell
            self._process.stdin.write(json.dumps(message).encode() + b"\n")
            self._process.stdin.flush()

    def _advance(self) -> None:
        if self._waiting and not self._process:
            try:
                self._hire()
            except OSError as problem:
                self._fail(self._waiting.popleft(), f"The solver's process cannot start ({problem}).")
        if self._waiting and self._is_ready and not self._running:
            self._running, self._is_cancelled = self._waiting.popleft(), False
            self._started = self._loop.time()
            self._write(self._running)

    def _hear(self, process: subprocess.Popen[bytes], message: Message) -> None:
        if process is not self._process:
            return
        job, is_wanted = self._running, not self._is_cancelled
        if message["type"] in ("ready", "done", "failed", "cancelled"):
            self._running, self._is_ready = None, True
            self._at(None)
        if job and is_wanted:
            self._deliver(job, message)
        if message.get("is_spent"):
            self.close()
        self._advance()

    def _bury(self, process: subprocess.Popen[bytes]) -> None:
        if process is not self._process:
            return
        job = None if self._is_cancelled else self._running
        if not self._is_ready and self._waiting:  # a worker that cannot start must not be hired for ever
            job = self._waiting.popleft()
        self.close()
        cause = "was killed, perhaps for lack of memory" if process.returncode == KILLED else "crashed"
        if job:
            self._fail(
                job, f"The solver's process {cause}. Your text is safe, and the next edit starts another."
            )
        self._advance()

    def _fail(self, job: Message, text: str) -> None:
        self._deliver(job, {"type": "failed", "text": text, "line": None, "warnings": []})
