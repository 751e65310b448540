"""The numbers in one section of an MSH file, read in order, whether they are text or binary."""

from __future__ import annotations

import warnings

import numpy as np

INT, SIZE, DOUBLE = "int", "size_t", "double"  # the C types in which Gmsh's manual gives the format


class TextNumbers:
    """Reading past the end, or a fraction where a whole number is due, is a ValueError."""

    def __init__(self, section: bytes) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # at a stray word, older NumPy only warns
            self._values = np.fromstring(section, sep=" ") if section.strip() else np.zeros(0)
        self._position = 0

    def records(self, count: int, *fields: tuple[str, int]) -> list[np.ndarray]:
        """For each field, which is a type and a width, an array (count, width)."""
        widths = [width for _, width in fields]
        end = self._position + count * sum(widths)
        if min(count, *widths) < 0 or end > len(self._values):
            raise ValueError("the section is cut short")
        table = self._values[self._position : end].reshape(count, sum(widths))
        self._position = end
        columns = np.split(table, np.cumsum(widths)[:-1], axis=1)
        return [
            column if kind == DOUBLE else _whole(column)
            for column, (kind, _) in zip(columns, fields, strict=True)
        ]

    def rest(self) -> np.ndarray:
        """All that is left, as integers."""
        return take(self, INT, len(self._values) - self._position)

    @property
    def is_spent(self) -> bool:
        return self._position == len(self._values)


def _whole(values: np.ndarray) -> np.ndarray:
    if not (np.abs(values) < 2.0**53).all() or (values % 1).any():
        raise ValueError("a whole number is due")
    return values.astype(np.int64)


class BinaryNumbers:
    """`byte_order` is "<" or ">"."""

    def __init__(self, section: bytes, byte_order: str, size_bytes: int) -> None:
        self._section, self._position = section, 0
        self._types = {INT: f"{byte_order}i4", SIZE: f"{byte_order}i{size_bytes}", DOUBLE: f"{byte_order}f8"}

    def records(self, count: int, *fields: tuple[str, int]) -> list[np.ndarray]:
        """For each field, which is a type and a width, an array (count, width)."""
        if not 0 <= count <= len(self._section):
            raise ValueError("a count is out of range")
        record = np.dtype([("", self._types[kind], (width,)) for kind, width in fields])
        table = np.frombuffer(self._section, record, count, self._position)
        self._position += table.nbytes
        return [
            table[name].astype(float if kind == DOUBLE else np.int64)
            for name, (kind, _) in zip(record.names or (), fields, strict=True)
        ]

    def rest(self) -> np.ndarray:
        """All that is left, as integers."""
        return take(self, INT, (len(self._section) - self._position) // np.dtype(self._types[INT]).itemsize)

    @property
    def is_spent(self) -> bool:
        return not self._section[self._position :].strip()


Numbers = TextNumbers | BinaryNumbers


def take(numbers: Numbers, kind: str, count: int) -> np.ndarray:
    """The next `count` numbers, all of one type."""
    return numbers.records(count, (kind, 1))[0].ravel()


def take_one(numbers: Numbers, kind: str) -> int:
    return int(take(numbers, kind, 1)[0])


def take_tags(numbers: Numbers) -> list[int]:
    """A count, and then so many tags."""
    return take(numbers, INT, take_one(numbers, SIZE)).tolist()
