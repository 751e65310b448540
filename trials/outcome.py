"""What came of one random section, and the file in which a run keeps that."""

from __future__ import annotations

import json
import time
import traceback
import warnings
import zlib
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fieldsolver.errors import InputError, SolveError
from fieldsolver.validation.case import SolverWarning
from fieldsolver.validation.checks import Check
from fieldsolver.validation.formulas import RangeWarning
from trials.family import Family

CRASH, HANG, REFUSAL = "crash", "hang", "false refusal"
WRONG_COUNT, UNDERSTATED = "missed or false mode", "error above the stated one"
FAULTS = (CRASH, HANG, REFUSAL, WRONG_COUNT, UNDERSTATED)


class Ticket(NamedTuple):
    """All that is needed to draw a section again."""

    family: str
    number: int
    seed: int

    def __str__(self) -> str:
        return f"{self.family}:{self.number}"


@dataclass(frozen=True)
class Outcome:
    ticket: Ticket
    fault: str = ""
    detail: str = ""
    is_warned: bool = False
    margin: float | None = None  # the least of allowed over found difference, among the stated errors
    seconds: float = 0.0  # of CPU


def try_section(family: Family, ticket: Ticket) -> Outcome:
    """The generator hangs on the family's name, so that a new family leaves the others' sections alone."""
    random = np.random.default_rng([ticket.seed, zlib.crc32(family.name.encode()), ticket.number])
    start = time.process_time()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SolverWarning)
        warnings.simplefilter("ignore", RangeWarning)
        warnings.simplefilter("error", RuntimeWarning)  # an overflow or a NaN would reach a user's screen
        try:
            outcome = _judged(ticket, list(family.draw(random)))
        except (InputError, SolveError) as problem:
            outcome = Outcome(ticket, REFUSAL, str(problem))
        except Exception:
            outcome = Outcome(ticket, CRASH, traceback.format_exc(limit=-6))
    said = list(dict.fromkeys(str(each.message) for each in caught if each.category is SolverWarning))
    detail = "\n".join([outcome.detail, *(f"Warned: {text}" for text in said)]).strip()
    return replace(outcome, detail=detail, is_warned=bool(said), seconds=time.process_time() - start)


def _judged(ticket: Ticket, checks: list[Check]) -> Outcome:
    if not checks:
        return Outcome(ticket, CRASH, "The family checked nothing.")
    stated = [check for check in checks if check.estimate is not None and check.difference > 0]
    margin = min((check.allowed / check.difference for check in stated), default=None)
    failed = [check for check in checks if not check.passed]
    if not failed:
        return Outcome(ticket, margin=margin)
    is_count = any(check.allowed == 0 and check.estimate is None for check in failed)
    detail = "\n".join(
        f"{check.quantity}: {check.solver:.12g} against {check.reference:.12g}, "
        f"off by {check.difference:.2g} where {check.allowed:.2g} is allowed"
        for check in failed
    )
    return Outcome(ticket, WRONG_COUNT if is_count else UNDERSTATED, detail, margin=margin)


def read_outcomes(path: Path) -> dict[Ticket, Outcome]:
    """A section's last line counts. A line that an interruption cut short is tried again."""
    outcomes = {}
    for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else ():
        try:
            record = json.loads(line)
        except json.JSONDecodeError:
            continue
        outcome = Outcome(**record | {"ticket": Ticket(*record["ticket"])})
        outcomes[outcome.ticket] = outcome
    return outcomes


def keep_outcomes(path: Path, outcomes: Iterable[Outcome]) -> Iterable[Outcome]:
    """Passes each on once it is in the file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", encoding="utf-8") as file:
        for outcome in outcomes:
            file.write("\n" + json.dumps(asdict(outcome)))  # a new line, even after one that was cut short
            file.flush()
            yield outcome
