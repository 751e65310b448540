"""Reads a CSV of n and k against wavelength, as databases and spreadsheets write it."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass, field, replace

from fieldsolver.errors import InputError
from fieldsolver.formats.index_rows import (
    OpticalConstants,
    Rows,
    index_table,
    joined_constants,
    read_number,
)
from fieldsolver.formats.loss_columns import extinction_per_micron, is_loss
from fieldsolver.notation.units import shown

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
_MOST_NAMED = 4  # unread columns, in a warning
_NUMERIC = re.compile(r"[-+]?\.?[0-9][-+0-9.,eE ]*|(?i:nan|inf)")
_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")  # of a spreadsheet


@dataclass(frozen=True)
class _Header:
    columns: list[str | None]  # wavelength, n, k or loss; None if it is not read
    unit: str | None  # of the wavelength
    heads: list[str]  # as written
    where: str


def read_index_csv(text: str) -> OpticalConstants:
    """A header may stand before each block of rows, as where the database's own export lists n, then k."""
    sheet = _Sheet()
    above: list[tuple[str, list[str]]] = []  # the lines of words since the last row
    for where, cells in _cells(text):
        if not sheet.is_row(cells):
            above.append((where, cells))
            continue
        if header := _header_among(above, len(cells)):
            sheet.take_header(header)
        above = []
        sheet.take_row(cells, where)
    return sheet.constants()


@dataclass
class _Sheet:
    """The header in force, and the rows read so far."""

    columns: list[str | None] = field(default_factory=list)
    heads: list[str] = field(default_factory=list)
    unit: str | None = None
    extinction_per_micron: float = 0.0  # of a unit in the column of loss
    rows: dict[str, Rows] = field(default_factory=lambda: {"n": [], "k": []})
    losses: Rows = field(default_factory=list)  # k over the wavelength in um
    written_wavelengths: list[str] = field(default_factory=list)
    unread_heads: dict[str, None] = field(default_factory=dict)

    def is_row(self, cells: list[str]) -> bool:
        telling = cells if self.columns or len(cells) > 2 else cells[:1]
        has_values = any(map(_NUMERIC.fullmatch, telling)) or any(map(_ERROR.match, cells))
        return has_values and not _is_comment(cells[0])

    def take_header(self, header: _Header) -> None:
        if self.unit and header.unit and _MICRONS_PER_UNIT[header.unit] != _MICRONS_PER_UNIT[self.unit]:
            raise InputError(
                f"{header.where}: its wavelengths are in {header.unit}, and those above in {self.unit}. "
                "Give them all in one unit."
            )
        self.columns, self.heads, self.unit = header.columns, header.heads, header.unit or self.unit
        if "loss" in self.columns:
            head = self.heads[self.columns.index("loss")]
            self.extinction_per_micron = extinction_per_micron(head, header.where)

    def take_row(self, cells: list[str], where: str) -> None:
        columns = self.columns = self.columns or _unnamed_columns(len(cells), where)
        if len(cells) > len(columns) or any(columns[len(cells) :]):
            message = "Fill in each, with 0 for no k."
            raise InputError(f"{where} has {len(cells)} values, and should have {len(columns)}. {message}")
        row = {name: read_number(cell, where) for name, cell in zip(columns, cells, strict=False) if name}
        self.written_wavelengths.append(cells[columns.index("wavelength")])
        for name in self.rows.keys() & row.keys():
            self.rows[name].append((row["wavelength"], row[name], where))
        if "loss" in row:
            self.losses.append((row["wavelength"], row["loss"] * self.extinction_per_micron, where))
        for head, column, cell in zip(self.heads, columns, cells, strict=False):
            if cell and not column:
                self.unread_heads[head] = None

    def constants(self) -> OpticalConstants:
        if self.unit:
            unit, doubts = self.unit, _thousands_doubt(self.written_wavelengths, self.unit)
        else:
            unit, doubts = _unstated_unit([row[0] for row in self.rows["n"]])
        if self.losses and self.rows["k"]:
            raise InputError("it gives both k and a loss. Keep one.")
        microns = _MICRONS_PER_UNIT[unit]
        tables = {"n": index_table("n", self.rows["n"], microns)}
        if k_rows := self.rows["k"] or [(w, loss * w * microns, where) for w, loss, where in self.losses]:
            tables["k"] = index_table("k", k_rows, microns)
        spans = [(table.microns[0], table.microns[-1]) for table in tables.values()]
        return joined_constants(tables, spans, doubts + _unread_doubt(list(self.unread_heads)))


def _unnamed_columns(count: int, where: str) -> list[str | None]:
    if not 2 <= count <= 3:
        raise InputError(f"{where} has {count} values. Give wavelength, n and k, or name the columns.")
    columns: list[str | None] = ["wavelength", "n", "k"]
    return columns[:count]


def _unread_doubt(heads: list[str]) -> tuple[str, ...]:
    if not heads:
        return ()
    names = ", ".join(map(shown, heads[:_MOST_NAMED])) + (" and others" if len(heads) > _MOST_NAMED else "")
    return (f'it has columns that are not read: {names}. Name a loss "k", or as in "loss (dB/cm)".',)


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
