"""How the values of `options` are read. `--help` loads this, so units load only when one is read."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fieldsolver.errors import InputError

_LARGEST_COUNT = 100_000  # of modes or angles: more is a slip
ALL_OTHERS = "*"  # among loads by circuit

# From a value and its keyword to plain SI data. A study hashes that into the key of each saved point, so two
# spellings of one value must give the same data, and released data must never change its form.
Parser = Callable[[Any, str], Any]


def _refusal(keyword: str, value: object, cause_and_mend: str) -> InputError:
    from fieldsolver.notation.units import shown

    return InputError(f"{keyword}: {shown(value)} {cause_and_mend}")


def read_quantity(dimension: str, value: object, keyword: str) -> float:
    from fieldsolver.notation.units import parse_quantity

    return parse_quantity(value, dimension, keyword)


def read_quantities(dimension: str, value: object, keyword: str) -> list[float]:
    from fieldsolver.notation.units import parse_values

    return parse_values(value, dimension, keyword).tolist()


def read_count(value: object, keyword: str) -> int:
    from fieldsolver.notation.units import whole_number

    return whole_number(value, keyword, 1, _LARGEST_COUNT)


def read_switch(value: object, keyword: str) -> bool:
    if not isinstance(value, bool):
        raise _refusal(keyword, value, "will not do. Give True or False.")
    return value


def read_name(value: object, keyword: str) -> str:
    if not isinstance(value, str):
        raise _refusal(keyword, value, "is not a name. Give it as text.")
    return value


def read_length_or_parameter(value: object, keyword: str) -> float | str:
    return (
        value if isinstance(value, str) and value.isidentifier() else read_quantity("length", value, keyword)
    )


def read_effective_index(value: object, keyword: str) -> float:
    if not isinstance(value, int | float):
        raise _refusal(keyword, value, "is not an effective index. Give a number.")
    return float(value)


def read_relative_error(value: object, keyword: str) -> float:
    if not (isinstance(value, float) and 0 < value < 1):
        raise _refusal(keyword, value, "is not a relative error. Give a number between 0 and 1.")
    return value


def read_decibels(value: object, keyword: str) -> float:
    try:
        return float(str(value).lower().removesuffix("db"))
    except ValueError:
        raise _refusal(keyword, value, "is not a loss. Give a number of dB, such as 65.") from None


def read_one_or_by_name(parse: Parser, value: object, keyword: str) -> Any:
    if isinstance(value, Mapping):
        return {str(name): parse(item, keyword) for name, item in value.items()}
    return parse(value, keyword)


def values_by_name(items: Sequence[str], flag: str, every: Sequence[str] = ()) -> dict[str, str]:
    """NAME=VALUE items. A bare value serves all of `every` that have none."""
    values: dict[str, str] = {}
    for item in sorted(items, key=lambda item: "=" in item):
        name, equals, value = item.rpartition("=")
        if not equals and not every:
            raise InputError(f"{flag}: '{item}' is not CONDUCTOR=VALUE. Write it like {flag} power=100.")
        values |= dict.fromkeys([name.strip()] if equals else every, value)
    return values


def read_loads(items: Sequence[str]) -> str | dict[str, str]:
    """A lone bare value stays one, since saved points are keyed by it."""
    loads = values_by_name(items, "--load", every=(ALL_OTHERS,))
    return loads[ALL_OTHERS] if list(loads) == [ALL_OTHERS] else loads
