"""Rows of n and k against wavelength, checked and made into an index, whatever file they are from."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

from fieldsolver.errors import InputError
from fieldsolver.materials.optical import ComplexIndex, IndexTable
from fieldsolver.notation.numerals import NUMBER
from fieldsolver.notation.units import shown

MAX_ROWS = 100_000
_MOST_INDEX = 1e6
_MICRONS = (1e-9, 1e15)  # from gamma rays to below 1 Hz. Far beyond, the slopes between rows overflow

Rows = list[tuple[float, float, str]]  # wavelength, value, and where it is written


@dataclass(frozen=True)
class OpticalConstants:
    index: ComplexIndex
    microns: tuple[float, float]  # where both n and k are known
    doubts: tuple[str, ...] = ()


def read_number(word: str, where: str) -> float:
    if not re.fullmatch(f"[-+]?{NUMBER}", word) or not math.isfinite(float(word)):
        raise InputError(f"{where}: {shown(word)} is not a number. Write it as 1.55 or 2e-4.")
    return float(word)


def is_wavelength(microns: float) -> bool:
    return _MICRONS[0] <= microns <= _MICRONS[1]


def index_table(name: str, rows: Rows, microns_per_unit: float = 1.0) -> IndexTable:
    """Measured series may overlap, so rows of one wavelength give their mean."""
    if not 0 < len(rows) <= MAX_ROWS:
        raise InputError(
            f"it has {len(rows)} rows of {name}. Give 1 to {MAX_ROWS} rows of wavelength, n and k."
        )
    by_wavelength: dict[float, list[float]] = {}
    for wavelength, value, where in rows:
        microns = wavelength * microns_per_unit
        if not is_wavelength(microns) or abs(value) > _MOST_INDEX or (name == "n" and value < 0):
            raise InputError(
                f"{where}: no material has {name} = {value:g} at the wavelength {wavelength:g}. "
                "The columns are wavelength, n and k."
            )
        by_wavelength.setdefault(microns, []).append(value)
    rising = tuple(sorted(by_wavelength))
    return IndexTable(rising, tuple(sum(by_wavelength[w]) / len(by_wavelength[w]) for w in rising))


def joined_constants(
    parts: dict[str, Any], spans: list[tuple[float, float]], doubts: tuple[str, ...] = ()
) -> OpticalConstants:
    if "n" not in parts:
        raise InputError("it gives no n. Use a file that has n, or both n and k.")
    shortest, longest = max(span[0] for span in spans), min(span[1] for span in spans)
    if shortest > longest:
        raise InputError("its n and its k have no wavelength in common. Remove the k.")
    return OpticalConstants(ComplexIndex(parts["n"], parts.get("k")), (shortest, longest), doubts)
