"""The worker's loop. A job is a line of JSON on standard input, and so is each message about it."""

from __future__ import annotations

import json
import os
import queue
import sys
import threading
from collections.abc import Callable
from typing import Any

from fieldsolver.errors import InputError, SolveError
from fieldsolver.interpreters import answer_pipe
from fieldsolver.memory import explained
from fieldsolver.notes import collecting_notes
from fieldsolver.progress import listening

CANCEL = {"task": "cancel"}


class _Cancelled(BaseException):
    """No solver's fallback may catch it."""


def serve() -> None:
    from fieldsolver.app.wording import reworded  # here, as the tasks are

    answers, jobs, is_cancelled = answer_pipe(), queue.SimpleQueue[dict[str, Any]](), threading.Event()

    def listen() -> None:
        for line in sys.stdin.buffer:
            if (job := json.loads(line)) == CANCEL:
                is_cancelled.set()
            else:
                is_cancelled.clear()
                jobs.put(job)
        os._exit(0)  # the server has gone, even in the middle of a solve

    def write(message: dict[str, Any]) -> None:
        answers.write(json.dumps(message, allow_nan=False).encode() + b"\n")
        answers.flush()

    def send(kind: str, /, **content: Any) -> None:
        if is_cancelled.is_set():
            raise _Cancelled
        write(reworded({"type": kind, **content}, job))

    tasks = _tasks()
    threading.Thread(target=listen, daemon=True).start()
    write({"type": "ready"})
    while True:
        job = jobs.get()
        with collecting_notes() as notes, listening(lambda text: send("progress", text=text)):
            try:
                tasks[job["task"]](job, send)
                ending: dict[str, Any] = {"type": "done"}
            except _Cancelled:
                ending = {"type": "cancelled"}
            except Exception as problem:
                line = getattr(problem, "line", None)
                ending = {"type": "failed", "text": _worded(problem), "line": line, "warnings": list(notes)}
                # Without memory, its libraries may have been left in any state.
                ending["is_spent"] = isinstance(problem, MemoryError)
        write(reworded(ending, job))


def _tasks() -> dict[str, Callable[..., None]]:
    """Imported here, since the server imports this module and needs no solver."""
    from fieldsolver.app import downloads, outlines, solving, studies

    return {
        "show": solving.show,
        "study": studies.study,
        "download": downloads.download,
        "gallery": outlines.gallery,
        "start": outlines.start_from_drawing,
    }


def _worded(problem: Exception) -> str:
    if isinstance(problem, MemoryError):
        return str(explained(problem))
    if isinstance(problem, InputError | SolveError):
        return str(problem)
    return f"fieldsolver has a fault here ({type(problem).__name__}: {problem}). Please report it."
