"""Quantities with units, as typed on a command line or passed to the API. Bare numbers are SI."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from numbers import Integral, Real

import numpy as np

from fieldsolver.errors import InputError
from fieldsolver.notation.lists import note_missing_unit, note_split_number
from fieldsolver.notation.numerals import DECIMAL_COMMA as DECIMAL_COMMA
from fieldsolver.notation.numerals import (
    FRACTION,
    GAUGE,
    GROUPED_NUMBER,
    NUMBER,
    comma_mend,
    fraction_value,
    gauge_diameter,
    is_proper,
    plain_number,
    plain_typography,
    tidy,
)
from fieldsolver.notation.spellings import foreign_unit_mend, unit_symbol

MAX_VALUES = 100_000
_LONGEST_SHOWN = 70  # characters of a value in a message
_LARGEST_END = 1e300  # of a range, so that its span is finite
LENGTH_UNITS = {  # those that a section may have as its own
    "nm": 1e-9,
    "um": 1e-6,
    "mm": 1e-3,
    "cm": 1e-2,
    "m": 1.0,
    "km": 1e3,
    "mil": 25.4e-6,
    "in": 0.0254,
    "ft": 0.3048,
}
_OUNCE = 35e-6  # m: the nominal thickness of copper foil that weighs one ounce per square foot
_OTHER_LENGTHS = {
    "angstrom": 1e-10,
    "uin": 25.4e-9,
    "oz": _OUNCE,
    "yd": 0.9144,
    "kft": 304.8,
    "mile": 1609.344,
}
_CIRCULAR_MIL = math.pi / 4 * 25.4e-6**2  # the area of a circle one mil across
UNITS = {
    "area": {f"{unit}2": LENGTH_UNITS[unit] ** 2 for unit in ("um", "mm", "cm", "m", "in")}
    | {"cmil": _CIRCULAR_MIL, "kcmil": 1e3 * _CIRCULAR_MIL},
    "angle": {"deg": 1.0},  # angles stay in degrees
    "length": LENGTH_UNITS | _OTHER_LENGTHS,
    "frequency": {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12},
    "time": {"fs": 1e-15, "ps": 1e-12, "ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0},
    "resistance": {"mohm": 1e-3, "ohm": 1.0, "kohm": 1e3, "Mohm": 1e6, "Gohm": 1e9},
    "inductance": {"fH": 1e-15, "pH": 1e-12, "nH": 1e-9, "uH": 1e-6},
    "voltage": {"uV": 1e-6, "mV": 1e-3, "V": 1.0, "kV": 1e3, "MV": 1e6},
    "current": {"uA": 1e-6, "mA": 1e-3, "A": 1.0, "kA": 1e3},
    "conductivity": {"uS/m": 1e-6, "mS/m": 1e-3, "S/m": 1.0, "kS/m": 1e3, "MS/m": 1e6}
    | {"uS/cm": 1e-4, "mS/cm": 0.1, "S/cm": 100.0},
    "resistance per length": {
        f"{ohm}/{length}": size / (LENGTH_UNITS | _OTHER_LENGTHS)[length]
        for ohm, size in (("ohm", 1.0), ("mohm", 1e-3), ("uohm", 1e-6))
        for length in ("m", "km", "ft", "kft", "mile")
    }
    | {"ohm/100 m": 1e-2, "ohm/100 ft": 1 / 30.48},
    "resistivity": {"nohm m": 1e-9, "uohm m": 1e-6, "ohm m": 1.0, "kohm m": 1e3}
    | {"uohm cm": 1e-8, "mohm cm": 1e-5, "ohm cm": 1e-2, "kohm cm": 10.0}
    | {"ohm mm2/m": 1e-6, "ohm mm2/km": 1e-9},
}
BARE_UNITS = {"frequency": "Hz", "time": "s", "resistance": "ohm", "voltage": "V", "current": "A"}
BARE_UNITS |= {"inductance": "H", "area": "m2", "angle": "deg"}
BARE_UNITS |= {"length": "m", "conductivity": "S/m"}
BARE_UNITS |= {"resistance per length": "ohm/m", "resistivity": "ohm m"}
_QUANTITY = re.compile(
    rf"(?P<sign>[-+]?)(?:{FRACTION}|(?P<number>{GROUPED_NUMBER}|{NUMBER})) ?(?P<unit>[^\W\d][\w/ -]*)?"
)
# What a decimal comma looks like: 1,5GHz, 1,5:3:4 or a lone 1,5e9. Lists such as 50,60 and 1,1e9 pass.
_SPLIT_NUMBER = re.compile(
    r"(?:^|[,:]) *[-+]?[0-9]+,[0-9]+ *(?![eE][-+0-9])(?:[^\W\d]|:)|^ *[1-9],(?!1[eE])[0-9]+[eE][-+0-9]+ *$"
)


def shown(value: object) -> str:
    """A value cut to a length that fits in a message."""
    text = repr(value)
    return text if len(text) <= _LONGEST_SHOWN else f"{text[: _LONGEST_SHOWN - 4]}...{text[-1]}"


def find_unit(word: str, kind: str) -> str | None:
    """The table's spelling of a unit. Case is free, except that it tells milli from mega."""
    symbol = unit_symbol(word)
    matches = [unit for unit in UNITS[kind] if unit.lower() == symbol.lower()]
    is_spelt_out = word.lower().startswith(("milli", "meg"))
    if len(matches) > 1 or symbol in ("mHz", "Mm") or symbol.startswith("Mohm") or is_spelt_out:
        matches = [unit for unit in matches if unit[0] == symbol[0]]
    return matches[0] if matches else None


def find_prefixed_unit(prefix: str, kind: str) -> str | None:
    """The unit that a lone prefix stands for, as in 2.4G. Its case always tells milli from mega."""
    prefix = unit_symbol(prefix)
    unit = find_unit(prefix + BARE_UNITS[kind], kind) if re.fullmatch("(?i)[fpnumkgt]", prefix) else None
    return None if unit and prefix in "mM" and unit[0] != prefix else unit


def rescale(number: float, unit: float, target: float = 1.0) -> float:
    """number * unit / target in decimal, so that 35 um is exactly the float 0.035 in mm."""
    return float(Decimal(repr(number)) * Decimal(repr(unit)) / Decimal(repr(target)))


def whole_number(value: object, what: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{what}: {shown(value)} will not do. Give a whole number from {least} to {most}.")
    return int(value)


def parse_quantity(value: object, kind: str, what: str) -> float:
    """One finite value in SI. `kind` is a key of UNITS, and `what` names the option in messages."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, str):
        number = _parse_text(value, kind, what)
    elif isinstance(value, Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            raise InputError(f"{what}: the number is too large. Give a finite {kind}.") from None
    else:
        raise InputError(f"{what}: {shown(value)} is not a {kind}. {_example(kind)}")
    if not math.isfinite(number):
        raise InputError(f"{what}: {shown(value)} is not finite. {_example(kind)}")
    return number


def parse_values(value: object, kind: str, what: str) -> np.ndarray:
    """Values in SI from a number, a sequence, a comma list, START:STOP:COUNT or START:STOP:COUNT:log."""
    if isinstance(value, str):
        value = plain_typography(value)
        items: Sequence[object] = _split_list(value, kind, what)
    elif isinstance(value, np.ndarray):
        items = np.atleast_1d(value).tolist()
    elif isinstance(value, Sequence) and not isinstance(value, bytes):
        items = value
    else:
        items = [value]
    values: list[float] = []
    for item in items:
        if isinstance(item, str) and ":" in item:
            values.extend(_parse_range(item, kind, what))
        else:
            values.append(parse_quantity(item, kind, what))
        if len(values) > MAX_VALUES:
            raise InputError(f"{what}: more than the limit of {MAX_VALUES} values. Ask for fewer.")
    if not values:
        raise InputError(f"{what}: no value is given. {_example(kind)}")
    if isinstance(value, str) and ":" not in value:
        note_split_number(value, what)
        note_missing_unit(value, items, values, what)
    return np.array(values, dtype=float)


def _example(kind: str) -> str:
    return f"Give a number, bare in SI or with one of the units {', '.join(UNITS[kind])}."


def parse_number(text: str) -> float:
    """A value with no unit, in any typography."""
    try:
        return float(tidy(text))
    except ValueError:
        raise InputError(
            f"{shown(text)} is not a number. {_mend(text) or 'Give one with no unit.'}"
        ) from None


def split_quantity(text: str) -> tuple[float, str] | None:
    """The number, and the word after it if there is one."""
    found = _QUANTITY.fullmatch(tidy(text))
    if not found or (found["whole"] and not is_proper(found)):
        return None
    number = plain_number(found["number"]) if found["number"] else fraction_value(found)
    return -number if found["sign"] == "-" else number, found["unit"] or ""


def _mend(text: str) -> str | None:
    return comma_mend(text) if re.search(r"\d,\d", text) else None


def _parse_text(text: str, kind: str, what: str) -> float:
    if kind == "length" and (gauge := re.fullmatch(GAUGE, tidy(text))):
        try:
            return gauge_diameter(gauge)
        except InputError as problem:
            raise InputError(f"{what}: {problem}") from None
    if not (quantity := split_quantity(text)):
        mend = _mend(text) or foreign_unit_mend(text) or _example(kind)
        raise InputError(f"{what}: {shown(text)} is not a {kind}. {mend}")
    number, word = quantity
    if not word:
        return number
    unit = find_unit(word, kind) or find_prefixed_unit(word, kind)
    if unit is None:
        raise InputError(f"{what}: {shown(word)} is not a unit of {kind}. {_example(kind)}")
    return rescale(number, UNITS[kind][unit])


def _rises_from_zero(text: str, kind: str, what: str) -> bool:
    """As 0,1GHz,10GHz does. Its later commas part values, so its first is no decimal one."""
    first, _, rest = text.partition(",")
    items = [item for item in rest.split(",") if item.strip()]
    if first.strip() != "0" or len(items) < 2 or rest[0] == "0" or ":" in rest or _SPLIT_NUMBER.search(rest):
        return False
    return bool((np.diff([parse_quantity(item, kind, what) for item in items]) > 0).all())


def _split_list(text: str, kind: str, what: str) -> list[str]:
    if _SPLIT_NUMBER.search(text) and not _rises_from_zero(text, kind, what):
        raise InputError(
            f"{what}: {shown(text)} is ambiguous. {comma_mend(text)} "
            "For a list, put a space after each comma or a unit on each value."
        )
    return [item for item in text.split(",") if item.strip()]


def _parse_range(text: str, kind: str, what: str) -> np.ndarray:
    parts = [part.strip() for part in text.split(":")]
    spacing = parts.pop().lower() if len(parts) == 4 else "lin"
    if len(parts) != 3 or spacing not in ("lin", "log"):
        raise InputError(
            f"{what}: {shown(text)} is not a range. Write START:STOP:COUNT or START:STOP:COUNT:log."
        )
    start, stop = (parse_quantity(part, kind, what) for part in parts[:2])
    if not re.fullmatch("[0-9]{1,9}", parts[2]) or not 1 <= int(parts[2]) <= MAX_VALUES:
        raise InputError(
            f"{what}: {shown(parts[2])} is not a count. In START:STOP:COUNT give a whole number "
            f"from 1 to the limit of {MAX_VALUES}."
        )
    note_missing_unit(text, parts[:2], [start, stop], what)
    return spaced(start, stop, int(parts[2]), spacing, what)


def spaced(start: float, stop: float, count: int, spacing: str, what: str) -> np.ndarray:
    """The values of a range, whose `spacing` is lin or log."""
    if max(abs(start), abs(stop)) > _LARGEST_END:
        raise InputError(f"{what}: the ends of the range are too large. Check their exponents.")
    if spacing == "lin":
        return np.linspace(start, stop, count)
    if min(start, stop) <= 0:
        raise InputError(f"{what}: a log range cannot reach 0 or below. Give two positive ends.")
    return np.geomspace(start, stop, count)
