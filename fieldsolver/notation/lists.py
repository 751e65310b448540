"""Lists and ranges that are valid, but were likely meant otherwise. They stand, with a warning."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from fieldsolver.notation.numerals import NUMBER, THOUSANDS, comma_mend, tidy
from fieldsolver.notes import note

_LONGEST_QUOTED = 70  # characters
_WIDEST_STEP = 20  # 50,400 is a likely list, and 12,500 is not
_ITEM = re.compile(rf"([-+]?{NUMBER}) ?([^\W\d]+)?")


def note_split_number(text: str, what: str) -> None:
    """A comma list of whole numbers that looks like 1,000,000 or 16,7, or a number that looks like a list."""
    if re.fullmatch(r"[1-9][0-9]{0,2}(?: [1-9][0-9]{2})+ ?[^\W\d]*", text.strip()):
        note(f"{what}: '{text[:_LONGEST_QUOTED]}' is read as one number. For a list, put commas between.")
    text = tidy(text)
    if not re.fullmatch(r"[0-9]+(?:,[0-9]+)+(?:\.[0-9]+)?", text):
        return
    items = text.split(",")
    values = [float(item) for item in items]
    has_leading_zero = any(re.match("0[0-9]", item) for item in items[1:])
    is_rising = all(low < high for low, high in pairwise(values))
    is_falling = len(values) > 2 and all(high > low for high, low in pairwise(values))
    leaps = re.fullmatch(THOUSANDS, text) and values[1] > _WIDEST_STEP * values[0]
    if has_leading_zero or leaps or not (is_rising or is_falling):
        note(
            f"{what}: '{text[:_LONGEST_QUOTED]}' is read as a list of {len(items)} values. "
            f"{comma_mend(text)} For a list, put a space after each comma."
        )


def note_missing_unit(text: str, items: Sequence[object], values: Sequence[float], what: str) -> None:
    """A bare number beside one with a unit, as in 1:10GHz:10. `values` are the items as they were read."""
    read = [(_ITEM.fullmatch(tidy(str(item))), value) for item, value in zip(items, values, strict=True)]
    for (first, first_value), (second, second_value) in pairwise(read):
        if not (first and second and first_value and second_value) or bool(first[2]) == bool(second[2]):
            continue
        low, high = abs(float(first[1])), abs(float(second[1]))
        if not (low and high):  # 0 AWG has a size, but no ratio to another number
            continue
        as_read = math.log(abs(second_value)) - math.log(abs(first_value))
        with_one_unit = math.log(high) - math.log(low)
        # 50:1MHz rises as it is, and would not with MHz on both.
        is_sound = not first[2] and as_read > 0 >= with_one_unit
        if abs(with_one_unit) < abs(as_read) and not is_sound and not math.isclose(with_one_unit, as_read):
            bare, unit = (second[1], first[2]) if first[2] else (first[1], second[2])
            note(
                f"{what}: in '{tidy(text)[:_LONGEST_QUOTED]}', {bare} has no unit and is not read as "
                f"{bare}{unit}. Give each value its own unit."
            )
            return
