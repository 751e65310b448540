"""The numbers that set a study up, as typed or as passed. Parameters are in the section's unit."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from fieldsolver.errors import InputError, suggest
from fieldsolver.notation.lists import note_missing_unit, note_split_number
from fieldsolver.notation.numerals import DECIMAL_COMMA, NUMBER, comma_mend, tidy
from fieldsolver.notation.spellings import unit_symbol
from fieldsolver.notation.units import shown, spaced, split_quantity, whole_number
from fieldsolver.notes import note
from fieldsolver.section.scope import Scope
from fieldsolver.section.section import Section, is_metal_area, is_wire_radius
from fieldsolver.section.source import Source
from fieldsolver.tables import PER

MOST_POINTS = 100_000
_PREFIXES = dict(zip([*"afpnum", "", *"kMGTP"], [float(f"1e{n}") for n in range(-18, 18, 3)], strict=True))


def check_parameters(section: Section, given: object, example: str) -> Mapping[str, Any]:
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"no parameter is varied. Name one, as in {example}.")
    if unknown := [name for name in given if name not in section.parameters]:
        name = unknown[0]
        raise InputError(f"{shown(name)} is not a parameter. {suggest(str(name), section.parameters)}")
    return given


def number(section: Section, value: object, name: str) -> float:
    """A number, a quantity such as "35 um", or an expression of the nominal parameters."""
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise InputError(f"{name}: {shown(value)} is not a number. Give one such as 0.9 or '35 um'.")
    written = value if isinstance(value, str) else float(value)
    scope = Scope(Source(""), section.unit, section.parameters)
    if is_wire_radius(section, name):
        scope.check_radius(written, name)
    if is_metal_area(section, name) and scope.is_gauge(written, name):
        return math.pi / 4 * scope.number(written, name, kind=None) ** 2
    return float(scope.number(written, name, kind=None))


def axis(section: Section, given: object, name: str) -> np.ndarray:
    """From a sequence, a comma list, START:STOP:COUNT or START:STOP:COUNT:log."""
    if isinstance(given, str) and ":" in given:
        return _range(section, given, name)
    if isinstance(given, str) and given.replace(",", "").strip():
        return _listed(section, given, name)
    if isinstance(given, str):
        given = []
    elif isinstance(given, np.ndarray):
        given = given.tolist()
    values = [number(section, item, name) for item in (given if isinstance(given, Iterable) else [given])]
    if not values:
        raise InputError(f"{name}: no value is given. Write a list, or START:STOP:COUNT.")
    return np.array(values)


def _listed(section: Section, text: str, name: str) -> np.ndarray:
    items = [item for item in text.split(",") if item.strip()]
    values = [number(section, item, name) for item in items]
    note_split_number(text, name)
    note_missing_unit(text, items, values, name)
    if re.fullmatch(rf"{NUMBER} ?- ?{NUMBER} ?\w*", tidy(text)):
        note(f"{name}: {shown(text)} is read as one subtraction. For a range, write START:STOP:COUNT.")
    return np.array(values)


def _range(section: Section, text: str, name: str) -> np.ndarray:
    parts = [part.strip() for part in text.split(":")]
    spacing = parts.pop().lower() if len(parts) == 4 else "lin"
    if re.search(r"\d,\d", text):
        raise InputError(f"{name}: {shown(text)} is not a range. {DECIMAL_COMMA}")
    if len(parts) != 3 or spacing not in ("lin", "log") or not re.fullmatch("[0-9]{1,9}", parts[2]):
        raise InputError(
            f"{name}: {shown(text)} is not a range. Write START:STOP:COUNT or START:STOP:COUNT:log."
        )
    start, stop = (number(section, part, name) for part in parts[:2])
    note_missing_unit(text, parts[:2], [start, stop], name)
    count = whole_number(int(parts[2]), f"{name}: the count", 1, MOST_POINTS)
    values = spaced(start, stop, count, spacing, name)
    return np.array([float(f"{value:.14g}") for value in values])  # 0.3, not 0.30000000000000004


def two_ends(given: object, name: str) -> tuple[Any, Any]:
    """From "LOW:HIGH" or a pair. An end that is left out is None."""
    ends = [end.strip() or None for end in given.split(":")] if isinstance(given, str) else given
    if not isinstance(ends, list | tuple | np.ndarray) or len(ends) != 2:
        raise InputError(f"{name}: {shown(given)} is not two bounds. Write LOW:HIGH.")
    return ends[0], ends[1]


def level(value: object, unit: str, what: str) -> float:
    """A target or a limit in SI: a bare number, or one with the quantity's unit, such as "20 pF/km"."""
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    text = tidy(value) if isinstance(value, str) else ""
    amount, written = split_quantity(text) or (math.nan, "")
    base, _, per = unit.partition("/")
    lengths = {f"/{name}": size for name, size in PER.items()} if per == "m" else {unit[len(base) :]: 1.0}
    prefixes = _PREFIXES if base.isalpha() else {"": 1.0}
    factors = {p + base + tail: f / size for p, f in prefixes.items() for tail, size in lengths.items()}
    if base.isalpha() and not per and base != "dB":
        factors = {prefix: factor for prefix, factor in prefixes.items() if prefix != "m"} | factors  # 2.4G
    word = "/".join(map(unit_symbol, written.split("/")))
    amount *= factors.get(word, math.nan) if word else 1.0
    if not math.isfinite(amount):
        with_unit = f", bare in SI or in {unit} with any prefix" if unit else ""
        mend = comma_mend(text) if re.search(r"\d,\d", text) else f"Give a number{with_unit}."
        raise InputError(f"{what}: {shown(value)} will not do. {mend}")
    return amount
