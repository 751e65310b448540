"""The many circuits and couplings of a large cable, cut down to what a table can show."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from fieldsolver.line.circuit_pairs import Kind, Pairs
from fieldsolver.tables import Column

ALL_NOTE = "--json has every circuit and coupling."
STATISTICS: dict[str, Any] = {"least": np.min, "mean": np.mean, "greatest": np.max}


def strongest_of(
    couplings: Mapping[str, Kind], circuits: Mapping[str, Any], count: int, **own_keys: str
) -> dict[str, Kind]:
    """`own_keys` names the circuit's value against which each of a coupling's is weighed."""
    own = {
        field: np.array([getattr(circuit, key) for circuit in circuits.values()]).T
        for field, key in own_keys.items()
    }
    return cast(Pairs[Kind], couplings).strongest(count, **own)


def spread_of(columns: Sequence[Column]) -> Column:
    """One column of each circuit as one for all: each row becomes its least, mean and greatest."""
    values = np.array([column.values for column in columns])
    errors = np.array([column.errors for column in columns]).max(axis=0)
    spread = np.column_stack([statistic(values, axis=0) for statistic in STATISTICS.values()])
    return replace(columns[0], values=list(spread.flat), errors=list(errors.repeat(len(STATISTICS))))


def joined(columns: Sequence[Column]) -> Column:
    """One below the other, and so under one prefix."""
    values = [value for column in columns for value in column.values]
    return replace(columns[0], values=values, errors=[error for column in columns for error in column.errors])
