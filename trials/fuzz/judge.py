"""Tries one input, within limits of time and memory, and says what came out. It needs POSIX timers."""

from __future__ import annotations

import cmath
import dataclasses
import os
import re
import signal
import time
import traceback
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import psutil

from fieldsolver.errors import InputError
from fieldsolver.file_roles import reading_only_within
from fieldsolver.notes import collecting_notes
from fieldsolver.progress import listening
from trials.fuzz.reader import Files, Reader

MAX_SILENCE, MAX_SECONDS = 10.0, 120.0  # of CPU: with no sign of progress, and for one input
MAX_MESSAGE = 700  # characters of a refusal, without the folder: about five lines of a terminal
_TIMED_OUT = "not read within the limit"  # STEP is read in another process, which our timer does not see
# An open side; perfect metal; and the formula of a graded material, which is checked where it is evaluated.
_MAY_BE_INFINITE = ("bounds", "sigma", "steps")


class Outcome(NamedTuple):
    verdict: Literal["read", "refused", "fault"]
    kind: str = ""  # of a fault: the same for all that have one cause
    detail: str = ""


class _OutOfTime(BaseException):
    """No Exception, lest a reader take it for damage."""


def cpu_seconds() -> float:
    """With those of the process in which OpenCASCADE reads STEP."""
    ended = os.times()
    seconds = time.process_time() + ended.children_user + ended.children_system
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            seconds += sum(child.cpu_times()[:2])
    return seconds


def write_files(files: Files, folder: Path) -> Path:
    """Returns the path of the first."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder / next(iter(files))


def judge(reader: Reader, files: Files, folder: Path) -> Outcome:
    """Whatever paths the input names, nothing outside `folder` is opened."""
    path = write_files(files, folder)
    with warnings.catch_warnings(record=True) as caught, collecting_notes(), reading_only_within(folder):
        warnings.simplefilter("always")
        outcome = _outcome(reader, path)
    if caught and outcome.verdict != "fault":
        first = caught[0]
        kind = f"{first.category.__name__} at {Path(first.filename).name}:{first.lineno}"
        return Outcome("fault", kind, str(first.message))
    return outcome


def _outcome(reader: Reader, path: Path) -> Outcome:
    try:
        with _time_limit():
            result = reader.read(path)
    except InputError as refusal:
        return _of_refusal(str(refusal).replace(str(path.parent), ""), reader)
    except _OutOfTime:
        return Outcome("fault", "hang", traceback.format_exc())
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        ours = [frame for frame in frames if Path(frame.filename).parent.parent.name == "fieldsolver"]
        last = (ours or frames)[-1]
        kind = f"{type(error).__name__} at {Path(last.filename).name}:{last.lineno}"
        return Outcome("fault", kind, traceback.format_exc())
    if field := next(_not_finite(result, "result"), None):
        return Outcome("fault", f"not finite: {field}")
    return Outcome("read")


def _of_refusal(message: str, reader: Reader) -> Outcome:
    if _TIMED_OUT in message:
        return Outcome("fault", "hang in OpenCASCADE", message)
    if len(message) > MAX_MESSAGE:
        return Outcome("fault", f"long message: ...{message[-25:]}", message)
    if not message.isprintable():
        return Outcome("fault", f"unprintable message: ...{message[-25:]!r}", repr(message))
    if not re.search(reader.places, message):
        return Outcome("fault", f"message with no place: ...{message[-25:]}", message)
    return Outcome("refused", detail=message)


@contextmanager
def _time_limit() -> Iterator[None]:
    def interrupt(*_: object) -> None:
        raise _OutOfTime

    def wait_longer(_: str) -> None:
        if time.process_time() < deadline:
            signal.setitimer(signal.ITIMER_PROF, MAX_SILENCE)

    handler, deadline = signal.signal(signal.SIGPROF, interrupt), time.process_time() + MAX_SECONDS
    signal.setitimer(signal.ITIMER_PROF, MAX_SILENCE)
    try:
        with listening(wait_longer):
            yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, handler)


def _not_finite(value: object, field: str) -> Iterator[str]:
    """The names of the fields that hold such a number, at any depth."""
    if isinstance(value, float | complex):
        if cmath.isnan(value) or (cmath.isinf(value) and field not in _MAY_BE_INFINITE):
            yield field
    elif isinstance(value, np.ndarray):
        if value.dtype.kind in "fc" and not np.isfinite(value).all():
            yield field
    elif dataclasses.is_dataclass(value):
        for own in dataclasses.fields(value):
            yield from _not_finite(getattr(value, own.name), own.name)
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _not_finite(item, field)
