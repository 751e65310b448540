"""Reads n and k against wavelength: a page of the refractiveindex.info database, or a CSV."""

from __future__ import annotations

import csv
import math
import re
from dataclasses import dataclass, replace
from typing import Any

from fieldsolver.errors import InputError
from fieldsolver.formats.loss_columns import extinction_per_micron, is_loss
from fieldsolver.materials.optical import FORMULAS, ComplexIndex, Formula, IndexTable
from fieldsolver.notation.numerals import NUMBER, plain_typography
from fieldsolver.notation.units import shown

MAX_BYTES = 5_000_000
MAX_ROWS = 100_000
_MAX_NESTING = 50  # of YAML's brackets, whose parser recurses
_MICRONS_PER_UNIT = {
    "nm": 1e-3,
    "um": 1.0,
    "µm": 1.0,
    "μm": 1.0,
    "micron": 1.0,
    "microns": 1.0,
    "mm": 1e3,
    "m": 1e6,
}
_OTHER_UNITS = {"ev", "hz", "ghz", "thz", "cm", "å", "angstrom", "energy", "frequency", "freq", "wavenumber"}
_HEADS = {
    "wavelength": {"wl", "wavelength", "wavelengths", "lambda", "λ", "lam", "wvl", *_MICRONS_PER_UNIT},
    "k": {"k", "κ", "kappa", "extinction", "imag", "im"},
    "n": {"n", "index", "real", "re"},
}
# Wavelengths with no unit are in um, unless all lie beyond these: light is then meant in another unit.
_LEAST_NANOMETRES, _MOST_METRES = 100, 1e-3
_MOST_INDEX = 1e6
_MICRONS = (1e-9, 1e15)  # from gamma rays to below 1 Hz. Far beyond, the slopes between rows overflow
_MOST_NAMED = 4  # unread columns, in a warning
_NUMERIC = re.compile(r"[-+]?\.?[0-9][-+0-9.,eE ]*|(?i:nan|inf)")
_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")  # of a spreadsheet

_Rows = list[tuple[float, float, str]]  # wavelength, value, and where it is written


@dataclass(frozen=True)
class OpticalConstants:
    index: ComplexIndex
    microns: tuple[float, float]  # where both n and k are known
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Header:
    columns: list[str | None]  # wavelength, n, k or loss; None if it is not read
    unit: str | None  # of the wavelength
    heads: list[str]  # as written
    where: str


def read_optical_constants(text: str) -> OpticalConstants:
    text = plain_typography(text)
    return _read_page(text) if re.search(r"(?m)^ *(DATA|REFERENCES) *:", text) else _read_csv(text)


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
    return _constants(parts, spans)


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
    return [_number(str(word), where) for word in words]


def _number(word: str, where: str) -> float:
    if not re.fullmatch(f"[-+]?{NUMBER}", word) or not math.isfinite(float(word)):
        raise InputError(f"{where}: {shown(word)} is not a number. Write it as 1.55 or 2e-4.")
    return float(word)


def _formula(kind: int, entry: dict[str, Any]) -> Formula:
    coefficients, most = _numbers(entry.get("coefficients"), "coefficients"), FORMULAS[kind][1]
    if not coefficients or any(coefficients[most:]):
        raise InputError(f"formula {kind} has {len(coefficients)} coefficients. Give 1 to {most}.")
    return Formula(kind, tuple(coefficients[:most]))


def _is_wavelength(microns: float) -> bool:
    return _MICRONS[0] <= microns <= _MICRONS[1]


def _span(entry: dict[str, Any]) -> tuple[float, float]:
    ends = _numbers(entry.get("wavelength_range") or entry.get("range"), "wavelength_range")
    if len(ends) != 2 or not all(map(_is_wavelength, ends)):
        raise InputError("a formula needs its wavelength_range. Give two wavelengths in um.")
    return min(ends), max(ends)


def _page_tables(data: Any, names: str) -> dict[str, IndexTable]:
    rows: dict[str, _Rows] = {name: [] for name in names}
    for number, line in enumerate(filter(str.strip, str(data or "").splitlines()), 1):
        where = f"row {number} of its data"
        values = _numbers(line, where)
        if len(values) != 1 + len(names):
            raise InputError(f"{where} has {len(values)} numbers. Give wavelength, {', '.join(names)}.")
        for name, value in zip(names, values[1:], strict=True):
            rows[name].append((values[0], value, where))
    return {name: _table(name, own) for name, own in rows.items()}


def _table(name: str, rows: _Rows, microns_per_unit: float = 1.0) -> IndexTable:
    """Measured series may overlap, so rows of one wavelength give their mean."""
    if not 0 < len(rows) <= MAX_ROWS:
        raise InputError(
            f"it has {len(rows)} rows of {name}. Give 1 to {MAX_ROWS} rows of wavelength, n and k."
        )
    by_wavelength: dict[float, list[float]] = {}
    for wavelength, value, where in rows:
        microns = wavelength * microns_per_unit
        if not _is_wavelength(microns) or abs(value) > _MOST_INDEX or (name == "n" and value < 0):
            raise InputError(
                f"{where}: no material has {name} = {value:g} at the wavelength {wavelength:g}. "
                "The columns are wavelength, n and k."
            )
        by_wavelength.setdefault(microns, []).append(value)
    rising = tuple(sorted(by_wavelength))
    return IndexTable(rising, tuple(sum(by_wavelength[w]) / len(by_wavelength[w]) for w in rising))


def _constants(
    parts: dict[str, Any], spans: list[tuple[float, float]], doubts: tuple[str, ...] = ()
) -> OpticalConstants:
    if "n" not in parts:
        raise InputError("it gives no n. Use a file that has n, or both n and k.")
    shortest, longest = max(span[0] for span in spans), min(span[1] for span in spans)
    if shortest > longest:
        raise InputError("its n and its k have no wavelength in common. Remove the k.")
    return OpticalConstants(ComplexIndex(parts["n"], parts.get("k")), (shortest, longest), doubts)


def _read_csv(text: str) -> OpticalConstants:
    """A header may stand before each block of rows, as where the database's own export lists n, then k."""
    rows: dict[str, _Rows] = {"n": [], "k": []}
    columns: list[str | None] = []
    unit, above = None, []  # the lines of words since the last row
    losses: _Rows = []  # k over the wavelength in um
    heads: list[str] = []
    unread: dict[str, None] = {}
    per_micron = 0.0
    written: list[str] = []  # the wavelengths
    for where, cells in _cells(text):
        is_row = any(map(_NUMERIC.fullmatch, cells if columns or len(cells) > 2 else cells[:1])) or any(
            map(_ERROR.match, cells)
        )
        if _is_comment(cells[0]) or not is_row:
            above.append((where, cells))
            continue
        if header := _header_among(above, len(cells)):
            columns, unit, heads = header.columns, header.unit or unit, header.heads
            if "loss" in columns:
                per_micron = extinction_per_micron(heads[columns.index("loss")], header.where)
        elif not columns:
            if not 2 <= len(cells) <= 3:
                message = "Give wavelength, n and k, or name the columns."
                raise InputError(f"{where} has {len(cells)} values. {message}")
            columns = ["wavelength", "n", "k"][: len(cells)]  # type: ignore[assignment]
        above = []
        if len(cells) > len(columns) or any(columns[len(cells) :]):
            message = "Fill in each, with 0 for no k."
            raise InputError(f"{where} has {len(cells)} values, and should have {len(columns)}. {message}")
        row = {name: _number(cell, where) for name, cell in zip(columns, cells, strict=False) if name}
        written.append(cells[columns.index("wavelength")])
        for name in rows.keys() & row.keys():
            rows[name].append((row["wavelength"], row[name], where))
        if "loss" in row:
            losses.append((row["wavelength"], row["loss"] * per_micron, where))
        unread |= {
            head: None for head, name, cell in zip(heads, columns, cells, strict=False) if cell and not name
        }
    unit, doubts = (
        (unit, _thousands_doubt(written, unit)) if unit else _unstated_unit([row[0] for row in rows["n"]])
    )
    if losses and rows["k"]:
        raise InputError("it gives both k and a loss. Keep one.")
    rows["k"] += [(w, loss * w * _MICRONS_PER_UNIT[unit], where) for w, loss, where in losses]
    if unread:
        names = ", ".join(map(shown, list(unread)[:_MOST_NAMED])) + (
            " and others" if len(unread) > _MOST_NAMED else ""
        )
        doubts += (f'it has columns that are not read: {names}. Name a loss "k", or as in "loss (dB/cm)".',)
    tables = {
        name: _table(name, own, _MICRONS_PER_UNIT[unit]) for name, own in rows.items() if own or name == "n"
    }
    return _constants(tables, [(table.microns[0], table.microns[-1]) for table in tables.values()], doubts)


def _cells(text: str) -> list[tuple[str, list[str]]]:
    """Of each line that has any. Where no comma parts them, a comma in a number is a decimal one."""
    lines = list(enumerate(text.splitlines(), 1))
    numeric = [line for _, line in lines if re.match(r"""[\s"',;|]*[-+]?\.?[0-9]""", line)]
    sample = numeric[len(numeric) // 2].strip() if numeric else ""
    delimiter = next((mark for mark in ";\t|" if mark in sample), None)
    if delimiter is None and "," in sample and not re.search(r"[0-9] +[-+]?[0-9]", sample):
        delimiter = ","
    found = []
    for number, line in lines:
        try:
            cells = (
                next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
                if delimiter
                else re.sub(r"\s+(?=[(\[])|(?<=[#%])\s+", "", line).split()
            )
        except csv.Error:
            raise InputError(f"line {number} is no row of a table. Give wavelength, n and k.") from None
        cells = [re.sub(r"^([-+]?[0-9]*),(?=[0-9])", r"\1.", cell.strip(" \t'")) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            found.append((f"line {number}", cells))
    starts = [next(n for n, cell in enumerate(cells) if cell) for _, cells in found]
    margin = min(starts, default=0)  # empty columns on the left
    return [(where, cells[margin:]) for where, cells in found]


def _is_comment(cell: str) -> bool:
    return cell.startswith(("#", "%")) and not _ERROR.match(cell)


def _header_among(lines: list[tuple[str, list[str]]], width: int) -> _Header | None:
    """The nearest above a row of this `width`. Titles and comments that name an index are passed over."""
    units = [cells[0].strip("()[]") for _, cells in lines if cells[0].strip("()[]") in _MICRONS_PER_UNIT]
    for where, cells in reversed(lines):
        try:
            if len(cells) >= width and (header := _header(cells, where)):
                return replace(header, unit=header.unit or min(units, default=None))
        except InputError:
            if len(cells) == width and not _is_comment(cells[0]) and not units:
                raise
    return None


def _header(cells: list[str], where: str) -> _Header | None:
    """None for a line of other words."""
    words = [set(re.findall(r"[^\W\d_]+", cell.casefold())) for cell in cells]
    columns = [next((name for name, heads in _HEADS.items() if own & heads), None) for own in words]
    losses = [place for place, cell in enumerate(cells) if is_loss(cell, words[place])]
    for place in losses:
        columns[place], words[place] = None, set()  # its unit is not the wavelength's
    if losses and "k" not in columns:
        columns[losses[0]] = "loss"
    for cell, own in zip(cells, words, strict=True):
        is_other_abscissa = own & _OTHER_UNITS and ("wavelength" not in columns or own & _HEADS["wavelength"])
        if is_other_abscissa or any(word.startswith(("eps", "ε", "permittivity")) for word in own):
            raise InputError(f"{where}: a column holds {shown(cell)}. Give wavelength in nm or um, n and k.")
    if not _HEADS.keys() & columns and columns[2:] != ["loss"]:  # which must not pass for k
        return None
    named = [name for name in columns if name]
    if "wavelength" not in named or len(named) < 2 or len(set(named)) < len(named):
        raise InputError(f"{where}: the columns are not clear. Name them wavelength, n and k, each once.")
    units = words[columns.index("wavelength")] & _MICRONS_PER_UNIT.keys()
    return _Header(columns, min(units, default=None), cells, where)


def _thousands_doubt(wavelengths: list[str], unit: str) -> tuple[str, ...]:
    """A spreadsheet may write 1550 nm as 1,550 or 1.550."""
    short = [word for word in wavelengths if float(word) < _LEAST_NANOMETRES]
    if unit != "nm" or not short or not all(re.fullmatch(r"[1-9][0-9]?\.[0-9]{3}", word) for word in short):
        return ()
    return (
        f"its wavelength {short[0]} is read as {float(short[0]):g} nm, an X-ray. "
        f"If it is {short[0].replace('.', '')} nm, write it with no thousands separator.",
    )


def _unstated_unit(wavelengths: list[float]) -> tuple[str, tuple[str, ...]]:
    if wavelengths and min(wavelengths) >= _LEAST_NANOMETRES:
        unit = "nm"
    elif wavelengths and max(wavelengths) < _MOST_METRES:
        unit = "m"
    else:
        return "um", ()
    return unit, (
        f'its wavelengths are taken in {unit}. State their unit in a header: "wavelength ({unit}),n,k".',
    )
