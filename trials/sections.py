"""Solve random sections, and count the faults. docs/trials.md gives the method.

The exit status is 1 if there is a fault.
"""

from __future__ import annotations

import argparse
import math
import pkgutil
import signal
import sys
from collections.abc import Iterable, Mapping
from importlib import import_module
from pathlib import Path

import trials.families
from fieldsolver.errors import suggest
from fieldsolver.fem.threads import one_blas_thread
from trials.counts import counts_table, rewrite
from trials.family import Family
from trials.outcome import Outcome, Ticket, keep_outcomes, read_outcomes
from trials.workers import try_all

PAGE = Path(__file__).parents[1] / "docs" / "trials.md"
_PROGRESS_EVERY = 100  # sections


def all_families() -> dict[str, Family]:
    names = [each.name for each in pkgutil.iter_modules(trials.families.__path__, "trials.families.")]
    members = (member for name in names for member in vars(import_module(name)).values())
    return {member.name: member for member in members if isinstance(member, Family)}


def tickets_of(names: Iterable[str], families: Mapping[str, Family], share: float, seed: int) -> list[Ticket]:
    """The families are interleaved, so that a run that is cut short is a fair sample."""
    tickets = []
    for text in names:
        name, _, number = text.partition(":")
        numbers = [int(number)] if number else range(math.ceil(share * families[name].sections))
        tickets += [Ticket(name, each, seed) for each in numbers]
    return sorted(set(tickets), key=lambda each: (each.number / families[each.family].sections, each))


def _arguments(families: Mapping[str, Family], words: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m trials.sections", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="FAMILY[:NUMBER]", help="a family, or one of its sections; else all")
    add("--list", action="store_true", help="show the families")
    add("--share", type=float, default=1.0, help="of each family's sections, such as 0.01")
    add("--seed", type=int, default=1978)
    add("--resume", type=Path, metavar="FILE", help="keep the outcomes here, and skip those that it has")
    add("--again", action="store_true", help="with --resume: try its faults again")
    add("--workers", type=int, default=1)
    add("--patience", type=float, default=120, help="CPU seconds after which a section counts as a hang")
    add("--write", action="store_true", help="rewrite the table in docs/trials.md")
    given = parser.parse_args(words)
    for name, colon, number in (text.partition(":") for text in given.names):
        if name not in families:
            parser.error(f"no family is called '{name}'. {suggest(name, families)}")
        if colon and not number.isdecimal():
            parser.error(f"'{number}' is not the number of a section. Write, say, {name}:12.")
    if not all(0 < value < math.inf for value in (given.share, given.workers, given.patience, given.seed)):
        parser.error("--share, --workers, --patience and --seed must be above 0")
    if given.write and (given.names or given.share != 1):
        parser.error("--write replaces the whole table, so name no family and no --share")
    return given


def _show(outcome: Outcome, *, is_named: bool) -> None:
    if outcome.fault or is_named:
        lines = [f"{outcome.ticket}: {outcome.fault or 'no fault'}", *outcome.detail.splitlines()]
        print("\n    ".join(lines), flush=True)


def main(words: list[str] | None = None) -> int:
    families = all_families()
    given = _arguments(families, words)
    if given.list:
        print("\n".join(f"{each.name} ({each.sections}): {each.title}" for each in families.values()))
        return 0
    tickets = tickets_of(given.names or families, families, given.share, given.seed)
    kept = read_outcomes(given.resume) if given.resume else {}
    done = {each: kept[each] for each in tickets if each in kept and not (given.again and kept[each].fault)}
    for outcome in done.values():
        _show(outcome, is_named=str(outcome.ticket) in given.names)
    waiting = [each for each in tickets if each not in done]
    fresh = try_all(families, waiting, workers=given.workers, patience=given.patience)
    try:
        with one_blas_thread():
            for outcome in keep_outcomes(given.resume, fresh) if given.resume else fresh:
                done[outcome.ticket] = outcome
                _show(outcome, is_named=str(outcome.ticket) in given.names)
                if len(done) % _PROGRESS_EVERY == 0:
                    print(f"{len(done)} of {len(tickets)} sections", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    finally:
        print(table := counts_table(families, list(done.values())))
    if given.write:
        rewrite(PAGE, table)
    return int(any(outcome.fault for outcome in done.values()))


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the workers are stopped too
    sys.exit(main())
