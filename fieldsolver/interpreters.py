"""Fresh interpreters that talk over pipes. Unlike those of `multiprocessing`, they never import the caller's
script, so it needs no main guard."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import BinaryIO

KILLED = -9  # the status after SIGKILL, which is how a system that is out of memory ends a process
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Ctrl-C is the parent's to handle. On Windows a console of its own, without a window, does that.
_OWN_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def start_interpreter(serve: Callable[[], None]) -> subprocess.Popen[bytes]:
    """Runs a module's function, which reads standard input and writes to `answer_pipe`. May raise OSError."""
    if getattr(sys, "frozen", False) or not sys.executable:
        raise OSError("there is no interpreter to start")
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {serve.__module__} import {serve.__name__} as serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
        start_new_session=True,
        creationflags=_OWN_CONSOLE,
    )


def answer_pipe() -> BinaryIO:
    """In the new interpreter. What a library prints from here on does not get into the answers."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return answers


def stop_interpreter(process: subprocess.Popen[bytes]) -> None:
    assert process.stdin
    process.kill()
    process.wait()
    with suppress(OSError):
        process.stdin.close()
