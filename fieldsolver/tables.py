"""Results for people: numbers cut to the digits that their error supports, in plain tables."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any

from fieldsolver.errors import InputError, suggest
from fieldsolver.notation.spellings import unit_symbol

_PREFIXES = dict(zip(range(-6, 6), ["a", "f", "p", "n", "u", "m", "", "k", "M", "G", "T", "P"], strict=True))
_COARSE = 0.1  # of a size: a larger error is printed beside it
MOST_ROWS = 24  # of a matrix that is printed
DB_PER_NEPER = 20 / math.log(10)
PER = {
    "m": 1.0,
    "km": 1e3,
    "cm": 1e-2,
    "mm": 1e-3,
    "in": 0.0254,
    "ft": 0.3048,
    "kft": 304.8,
    "mile": 1609.344,
}


@dataclass(frozen=True)
class Table:
    """Every cell is plain text. The first column names the row."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""

    def html(self) -> str:
        head = "".join(f'<th scope="col">{escape(cell)}</th>' for cell in self.header)
        rows = [(escape(row[0]), "".join(f"<td>{escape(c)}</td>" for c in row[1:])) for row in self.rows]
        body = "".join(f'<tr><th scope="row">{name}</th>{cells}</tr>' for name, cells in rows)
        note = f"<p>{escape(self.note)}</p>" if self.note else ""
        caption = f"<caption>{escape(self.title)}</caption>"
        return f"<table>{caption}<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{note}"


def as_html(tables: Iterable[Table], warnings: Iterable[str]) -> str:
    return "".join([*(table.html() for table in tables), *(f"<p>Warning: {escape(w)}</p>" for w in warnings)])


def per_symbol(per: str) -> str:
    """The key of PER for any spelling of it, such as "kilometres"."""
    if (symbol := unit_symbol(str(per))) not in PER:
        raise InputError(f"per: '{per}' is not a length to give values per. {suggest(per, PER)}")
    return symbol


def per_length(per: str) -> float:
    return PER[per_symbol(per)]


def prefix_for(size: float) -> tuple[float, str]:
    """The factor and engineering prefix that bring a size between 1 and 1000."""
    power = min(max(math.floor(math.log10(size * (1 + 1e-12)) / 3), -6), 5) if 0 < size < math.inf else 0
    return 1000.0**power, _PREFIXES[power]


def rounded(value: float, error: float) -> str:
    """A value down to the first digit that its absolute `error` can change."""
    if not math.isfinite(value):
        return "-"
    error = max(error, abs(value) * 1e-12)
    if not 0 < error < math.inf:
        return "0" if error == 0 else "-"
    decimals = -math.ceil(math.log10(error))
    if round(value, decimals) == 0:
        return "0"
    if abs(value) < 1e-4 or abs(value) >= 1e9:
        return f"{value:.{max(math.floor(math.log10(abs(value))) + decimals, 0)}e}"
    return f"{round(value, decimals):.{max(decimals, 0)}f}"


def magnitude(value: float, error: float) -> str:
    """A loss or another size. It shows as 0 only if it is exactly that, and as a bound if unresolved."""
    if not math.isfinite(value) or not math.isfinite(error) or error == 0:
        return rounded(value, error)
    if error >= abs(value):
        return f"below {_rounded_up(abs(value) + error)}"
    if error > _COARSE * abs(value):
        return f"{float(f'{value:.2g}'):g} +-{_rounded_up(error)}"
    return rounded(value, min(error, abs(value) / 100))  # two digits at least


def _rounded_up(size: float) -> str:
    """To one digit."""
    step = 10.0 ** math.floor(math.log10(size))
    return f"{math.ceil(size / step) * step:g}"


def engineering(value: float, unit: str, digits: int = 6) -> str:
    factor, prefix = prefix_for(abs(value))
    number = float(f"{value / factor:.{digits}g}")
    return f"{number:.{max(digits, 4)}g} {prefix}{unit}"  # 710, and not 7.1e+02


def with_micro_sign(text: str) -> str:
    """For pictures: "um" or "3 uH" with a Greek letter. Tables stay plain, for any terminal."""
    return " ".join(f"µ{word[1:]}" if word.startswith("u") else word for word in text.split(" "))


@dataclass(frozen=True)
class Column:
    """Values with absolute errors, under one prefix."""

    name: str
    unit: str
    values: Sequence[float]
    errors: Sequence[float]
    prefixed: bool = True
    is_magnitude: bool = False  # such as a loss
    shared_size: float | None = None  # chooses the prefix in place of its own size

    @property
    def size(self) -> float:
        pairs = zip(self.values, self.errors, strict=True)
        sizes = [abs(value) if abs(value) > error else 1e3 * error for value, error in pairs]
        return max((size for size in sizes if math.isfinite(size)), default=0)

    def cells(self) -> tuple[str, list[str]]:
        pairs = zip(self.values, self.errors, strict=True)
        size = self.size if self.shared_size is None else self.shared_size
        factor, prefix = prefix_for(size) if self.prefixed and self.unit else (1.0, "")
        head = f"{self.name} ({prefix}{self.unit})" if self.unit else self.name
        text = magnitude if self.is_magnitude else rounded
        return head, [text(value / factor, error / factor) for value, error in pairs]


def under_one_prefix(columns: Sequence[Column]) -> list[Column]:
    """For quantities that are compared with each other."""
    size = max(column.size for column in columns)
    return [replace(column, shared_size=size) for column in columns]


def relative_error(error: float) -> str:
    if not math.isfinite(error):
        return "-"
    return f"{error:.0e}" if error else "0"


def table_of(
    title: str,
    labels: Mapping[str, Sequence[str]],
    columns: Sequence[Column],
    note: str = "",
    errors: Any = None,
    model_errors: Any = None,
) -> Table:
    """Columns of text, then of numbers, then of relative errors and model errors if there are any."""
    parts = [*labels.items(), *(column.cells() for column in columns)]
    if errors is not None:
        parts.append(("error", [relative_error(error) for error in errors]))
    if model_errors is not None:
        parts.append(("model error", [relative_error(error) for error in model_errors]))
    return Table(
        title, [head for head, _ in parts], list(zip(*(cells for _, cells in parts), strict=True)), note
    )


def matrix_table(
    title: str,
    unit: str,
    names: Sequence[str],
    matrix: Any,
    error: float,
    note: str = "",
    is_loss: bool = False,
) -> Table:
    """If it `is_loss`, its diagonal holds losses."""
    factor, prefix = prefix_for(float(abs(matrix).max()))
    shown = names[:MOST_ROWS]
    rows = [
        [name, *(rounded(value / factor, error / factor) for value in row[:MOST_ROWS])]
        for name, row in zip(shown, matrix, strict=False)
    ]
    if is_loss:
        for k, row in enumerate(rows):
            row[1 + k] = magnitude(matrix[k, k] / factor, error / factor)
    if len(names) > MOST_ROWS:
        note = f"{note} The first {MOST_ROWS} of {len(names)} conductors; --matrices has all.".strip()
    return Table(f"{title} ({prefix}{unit})", ["", *shown], rows, note)


def plain(value: Any) -> Any:
    """JSON's types alone: a complex number is [re, im], and what is not finite is None."""
    if hasattr(value, "tolist"):
        is_simple = value.dtype.kind == "f" and value.size and math.isfinite(abs(value).max())
        return value.tolist() if is_simple else plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, complex):
        return [value.real, value.imag] if math.isfinite(abs(value)) else None
    return None if isinstance(value, float) and not math.isfinite(value) else value
