"""A family of random sections: one function that draws a section, solves it and checks the result."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from numpy.random import Generator

from fieldsolver.validation.checks import Check

Reference = Literal["exact answer", "other method", "twin"]
Draw = Callable[[Generator], Iterable[Check]]


@dataclass(frozen=True)
class Family:
    """Every section that `draw` makes is valid and within the manual's limits, so a refusal is false.

    A failed `counted` check is a missed or false mode, and any other an error above the stated one.
    A result that passes through `validation.case.unwarned` has its warnings counted. They excuse no miss.
    """

    name: str
    title: str
    solver: str
    reference: Reference
    sections: int  # in every 10,000
    draw: Draw


def family(solver: str, reference: Reference, *, sections: int) -> Callable[[Draw], Family]:
    """The function names the family, and the first line of its docstring says what it draws."""

    def make(draw: Draw) -> Family:
        return Family(
            name=draw.__name__.replace("_", "-"),
            title=(draw.__doc__ or "").partition("\n")[0].rstrip("."),
            solver=solver,
            reference=reference,
            sections=sections,
            draw=draw,
        )

    return make
