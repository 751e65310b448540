"""Reads n and k against wavelength: a page of the refractiveindex.info database, or a CSV."""

from __future__ import annotations

import re
from typing import Any

from fieldsolver.errors import InputError
from fieldsolver.formats.index_csv import read_index_csv
from fieldsolver.formats.index_rows import (
    OpticalConstants,
    Rows,
    index_table,
    is_wavelength,
    joined_constants,
    read_number,
)
from fieldsolver.materials.optical import FORMULAS, Formula, IndexTable
from fieldsolver.notation.numerals import plain_typography
from fieldsolver.notation.units import shown

MAX_BYTES = 5_000_000
_MAX_NESTING = 50  # of YAML's brackets, whose parser recurses


def read_optical_constants(text: str) -> OpticalConstants:
    text = plain_typography(text)
    return _read_page(text) if re.search(r"(?m)^ *(DATA|REFERENCES) *:", text) else read_index_csv(text)


def _read_page(text: str) -> OpticalConstants:
    parts: dict[str, Formula | IndexTable] = {}
    spans = []
    for entry in _entries(text):
        kind = " ".join(str(entry.get("type", "")).split()).casefold()
        if kind in ("tabulated n", "tabulated k", "tabulated nk"):
            found: dict[str, Any] = _page_tables(entry.get("data"), kind.split()[1])
            spans += [(table.microns[0], table.microns[-1]) for table in found.values()]
        elif kind in (f"formula {number}" for number in FORMULAS):
            found = {"n": _formula(int(kind.split()[1]), entry)}
            spans.append(_span(entry))
        else:
            raise InputError(
                f"its type {shown(kind)} gives no linear index. Use a page of formula 1 to 9, or of "
                "tabulated n, k or nk."
            )
        if twice := found.keys() & parts.keys():
            raise InputError(f"its DATA give {min(twice)} twice. Keep one entry.")
        parts |= found
    return joined_constants(parts, spans)


def _entries(text: str) -> list[dict[str, Any]]:
    import yaml

    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # it builds only text, lists and tables
    try:
        depth = 0
        for event in yaml.parse(text, loader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if depth > _MAX_NESTING or isinstance(event, yaml.AliasEvent):
                raise InputError("it has aliases or deep nesting, which no page has. Save the page again.")
        page = yaml.load(text, loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f" at line {mark.line + 1}" if mark else ""
        raise InputError(
            f"it is not valid YAML{where}. Indent with spaces, or save the page again."
        ) from None
    entries = page.get("DATA") if isinstance(page, dict) else None
    if not entries or not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError("it has no list of DATA. Save a material's page as its full database record.")
    return entries


def _numbers(written: Any, where: str) -> list[float]:
    words = written if isinstance(written, list) else str(written or "").split()
    return [read_number(str(word), where) for word in words]


def _formula(kind: int, entry: dict[str, Any]) -> Formula:
    coefficients, most = _numbers(entry.get("coefficients"), "coefficients"), FORMULAS[kind][1]
    if not coefficients or any(coefficients[most:]):
        raise InputError(f"formula {kind} has {len(coefficients)} coefficients. Give 1 to {most}.")
    return Formula(kind, tuple(coefficients[:most]))


def _span(entry: dict[str, Any]) -> tuple[float, float]:
    ends = _numbers(entry.get("wavelength_range") or entry.get("range"), "wavelength_range")
    if len(ends) != 2 or not all(map(is_wavelength, ends)):
        raise InputError("a formula needs its wavelength_range. Give two wavelengths in um.")
    return min(ends), max(ends)


def _page_tables(data: Any, names: str) -> dict[str, IndexTable]:
    rows: dict[str, Rows] = {name: [] for name in names}
    for number, line in enumerate(filter(str.strip, str(data or "").splitlines()), 1):
        where = f"row {number} of its data"
        values = _numbers(line, where)
        if len(values) != 1 + len(names):
            raise InputError(f"{where} has {len(values)} numbers. Give wavelength, {', '.join(names)}.")
        for name, value in zip(names, values[1:], strict=True):
            rows[name].append((values[0], value, where))
    return {name: index_table(name, own) for name, own in rows.items()}
