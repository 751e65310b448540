"""The table of a run's counts, and its place in the manual."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from fieldsolver.output import writing
from trials.family import Family
from trials.outcome import FAULTS, Outcome

_START, _END = "<!-- table: written by trials.sections --write -->", "<!-- end of table -->"


def _row(heading: list[str], outcomes: Sequence[Outcome]) -> list[str]:
    margins = [each.margin for each in outcomes if each.margin is not None]
    least, median = (f"{value:.3g}" for value in np.percentile(margins, [0, 50])) if margins else ("-", "-")
    return [
        *heading,
        str(len(outcomes)),
        str(sum(each.is_warned for each in outcomes)),
        *(str(sum(each.fault == fault for each in outcomes)) for fault in FAULTS),
        least,
        median,
        f"{np.mean([each.seconds for each in outcomes]):.2f}",
    ]


def counts_table(families: Mapping[str, Family], outcomes: Sequence[Outcome]) -> str:
    """In Markdown."""
    header = ["family", "solver", "against", "sections", "warned", *FAULTS, "least margin", "median", "CPU s"]
    rows = [header, ["---"] * len(header)]
    for name, family in families.items():
        if own := [each for each in outcomes if each.ticket.family == name]:
            rows.append(_row([name, family.solver, family.reference], own))
    if outcomes:
        rows.append(_row(["all", "", ""], outcomes))
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def rewrite(page: Path, table: str) -> None:
    before, _, rest = page.read_text(encoding="utf-8").partition(_START)
    with writing(page) as draft:
        draft.write_text(f"{before}{_START}\n{table}\n{_END}{rest.partition(_END)[2]}", encoding="utf-8")
