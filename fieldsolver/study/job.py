"""What a study asks at each point, and the solve of one point, wherever it runs."""

from __future__ import annotations

import base64
import hashlib
import json
import os
import pickle
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypedDict

from numpy.typing import ArrayLike

from fieldsolver.errors import InputError, SolveError, suggest
from fieldsolver.memory import WORKERS_MEND, explained
from fieldsolver.methods import Method, repeated_solves
from fieldsolver.notation.units import shown
from fieldsolver.notes import collecting_notes
from fieldsolver.options import STUDIED_SOLVERS, check_taken, options_of
from fieldsolver.progress import listening
from fieldsolver.section.section import Section, check_section
from fieldsolver.study.solvers import solver_named
from fieldsolver.version import __version__

Changes = Mapping[str, float | str]  # the parameters of one point
# {"result": the command's JSON, "marks": signatures of its modes, "model": MODEL},
# or {"failure": ..., "bad_input": ...}
Record = dict[str, Any]

GENERIC_NAME = re.compile(r"(.*)-\d+( .*)?")  # a mode known only by a running number, and its variant
MODEL = 3  # marks a record: rises when results are corrected. Those of the first release have no mark
_TIGHT_TOLERANCE = 1e-8  # places an extreme to about its root, 1e-4


class Options(TypedDict, total=False):
    """The keywords that every study takes. Those from `frequency` to `cross_check` go to the command.

    `fieldsolver.options` declares them. They stand here for type checkers, and a test holds the two together.
    """

    command: str | None  # line, modes, cutoffs or crosstalk; by default told from the quantities
    frequency: ArrayLike | str | None
    wavelength: ArrayLike | str | None
    count: int | None
    near: float | None
    evanescent: bool
    dispersion: bool
    circuit: str | None
    bend_radius: float | str | None
    full_wave: bool
    averaged: bool
    length: float | str | None
    load: float | str | Mapping[str, float | str] | None
    limit: float | str | Mapping[str, float | str] | None
    angles: int | None
    tol: float | None
    method: Method
    cross_check: bool
    workers: int | None  # processes; by default one for each core, and 1 solves in this one
    scheduler: str | None  # the address of a Dask scheduler
    save: str | os.PathLike[str] | None  # a file that keeps the finished points


@dataclass(frozen=True, kw_only=True)
class Job:
    section: Section
    command: str
    options: Mapping[str, Any]
    tol: float | None

    @cached_property
    def packed(self) -> bytes:
        """All that a worker needs, the section's files included."""
        return pickle.dumps((self.section, self.command, dict(self.options), self.tol))

    @cached_property
    def digest(self) -> str:
        # The fingerprint has the parameters' values, but s = "2 * d" and s = 2 part ways once d changes.
        written = self.section.to_dict().get("parameters", {})
        inputs = [__version__, self.section.fingerprint(), written, self.command]
        return _hashed([*inputs, dict(self.options), self.tol])

    def key(self, changes: Changes) -> str:
        """Equal only for points with equal inputs."""
        return _hashed([self.digest, dict(changes)])

    @property
    def tight_tol(self) -> float | None:
        """For studies that live on small differences. Eddy currents cost too much to tighten unasked."""
        return (
            None
            if self.command in ("line", "crosstalk") and "frequency" in self.options
            else _TIGHT_TOLERANCE
        )


def _hashed(inputs: list) -> str:
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()


def make_job(section: Section, quantities: Sequence[str], options: Mapping[str, Any]) -> Job:
    check_section(section)
    if unknown := [name for name in options if name not in Options.__annotations__]:
        name = unknown[0]
        raise InputError(f"{name}: a study has no such option. {suggest(name, Options.__annotations__)}")
    given = [
        option for option in options_of(*STUDIED_SOLVERS) if option.is_given(options.get(option.keyword))
    ]
    keywords = [option.keyword for option in given]
    command = options.get("command") or _common_command(quantities, keywords)
    if command not in STUDIED_SOLVERS:
        raise InputError(
            f"command: {shown(command)} cannot be studied. {suggest(str(command), STUDIED_SOLVERS)}"
        )
    check_taken(command, given)
    required = [option.keyword for option in options_of(command) if command in option.required_by]
    if not set(required) <= set(keywords):
        raise InputError(f"{command} needs a {' and a '.join(required)}. Give both.")
    values = {}
    for option in given:
        assert option.parse
        values[option.keyword] = option.parse(options[option.keyword], option.keyword)
    tol = values.pop("tol", None)  # a study may tighten it
    return Job(section=section, command=command, options=values, tol=tol)


def _common_command(quantities: Sequence[str], keywords: Sequence[str]) -> str:
    commands = {_command_of(quantity, keywords) for quantity in quantities}
    if len(commands) > 1:
        raise InputError(
            f"the quantities come from {' and '.join(sorted(commands))}. Run a study for each command."
        )
    return commands.pop()


def _command_of(quantity: str, given: Sequence[str]) -> str:
    parts = quantity.split(".")
    head, *rest = parts[2:] if parts[0] == "points" and len(parts) > 2 else parts
    if head == "pairs" or (head == "circuits" and "length" in given):
        return "crosstalk"
    if head != "modes":
        return "line"
    has_frequency = parts[0] == "points" or "frequency" in given or "wavelength" in given
    return "cutoffs" if rest[-1:] == ["cutoff"] and not has_frequency else "modes"


_unpacked = lru_cache(maxsize=2)(pickle.loads)


def solve_point(packed: bytes, changes: Changes) -> str:
    """One point's record as JSON text. A failure is a record too."""
    with collecting_notes():  # those of a failed point must not pass for the whole study's
        return _record(packed, changes)


def _record(packed: bytes, changes: Changes) -> str:
    try:
        section, command, options, tol = _unpacked(packed)
        with listening(None), repeated_solves():
            result = solver_named(command)(section.with_parameters(**changes), **options, tol=tol)
        signatures = _mode_signatures(result, command) if command in ("modes", "cutoffs") else {}
        return json.dumps({"result": result.to_dict(), "marks": signatures, "model": MODEL}, allow_nan=False)
    except MemoryError as problem:
        return failure(f"{explained(problem)} {WORKERS_MEND}")
    except (InputError, SolveError) as problem:
        return failure(str(problem), isinstance(problem, InputError))
    except Exception as problem:  # one point in a thousand must not cost the others
        return failure(f"the solver failed ({type(problem).__name__}: {problem}).")


def failure(message: str, bad_input: bool = False) -> str:
    return json.dumps({"failure": message, "bad_input": bad_input})


def _mode_signatures(result: Any, command: str) -> dict[str, str]:
    """Samples of the field of each mode that has only a running number, by which to know it again."""
    from fieldsolver.modes.tracking import signature

    if command == "cutoffs":
        signatures = result.signatures
    else:
        rising = sorted(result.points, key=lambda point: point.frequency)
        modes = {m.label: m for point in rising for m in point.modes if GENERIC_NAME.fullmatch(m.label)}
        signatures = {label: signature(mode) for label, mode in modes.items()}
    return {
        label: base64.b64encode(each.astype("<c8").tobytes()).decode() for label, each in signatures.items()
    }
