"""Damage to nested tables and lists, and their text as TOML."""

from __future__ import annotations

import copy
import json
import re
from collections.abc import Iterator, Sequence
from datetime import date
from random import Random
from typing import Any

from trials.fuzz import mutations, phrases

_MISTYPED = (
    True,
    "",
    [],
    {},
    [[]],
    [{}],
    {"a": {}},
    [1],
    [1, 2, 3],
    [[0, 0], [0, 0]],
    "a",
    1,
    date(2000, 1, 1),
)
_DEPTHS = (1, 1, 1, 2, 30, 60)

Slot = tuple[Any, Any]  # a table and a key, or a list and an index


def slots(tree: Any) -> Iterator[Slot]:
    for key in list(tree) if isinstance(tree, dict) else range(len(tree)):
        yield tree, key
        if isinstance(tree[key], dict | list):
            yield from slots(tree[key])


def mutate(random: Random, tree: dict, donor: dict) -> None:
    """One fault. `donor` is another sound tree, from which keys and values are taken."""
    if not (own := list(slots(tree))):
        return
    if random.random() < 0.6:
        _mutate_number(random, tree)
        return
    owner, key = random.choice(own)
    match random.randrange(8):
        case 0:
            del owner[key]
        case 1:
            owner[key] = copy.deepcopy(random.choice(_MISTYPED))
        case 2:
            other, other_key = random.choice(own)
            owner[key] = copy.deepcopy(other[other_key])
        case 3 | 4:
            _graft(random, own, donor)
        case 5 if isinstance(owner, dict):
            owner[random.choice((*mutations.WORDS, phrases.mistyped(random, key)))] = owner.pop(key)
        case 5:
            for _ in range(random.choice(_DEPTHS)):
                owner[key] = [owner[key]]
        case _:
            owner[key] = _changed(random, owner[key], _parameters(tree))


def _mutate_number(random: Random, tree: dict) -> None:
    """A fault that the file model lets through, and that so reaches the shapes and the materials."""
    if not (leaves := [(owner, key) for owner, key in slots(tree) if _is_numeric(owner[key])]):
        return
    owner, key = random.choice(leaves)
    if isinstance(owner[key], str) or random.random() < 0.2:
        owner[key] = _changed(random, owner[key], _parameters(tree))
    else:  # another's value makes things touch
        other, other_key = random.choice(leaves)
        owner[key] = (
            other[other_key] if random.random() < 0.2 else mutations.number(random, float(owner[key]))
        )


def _parameters(tree: dict) -> list[str]:
    return list(tree["parameters"]) if isinstance(tree.get("parameters"), dict) else []


def _is_numeric(value: Any) -> bool:
    return isinstance(value, int | float) or (isinstance(value, str) and bool(re.search(r"\b[0-9]", value)))


def _graft(random: Random, own: list[Slot], donor: dict) -> None:
    """A key of the donor, put in a table that is like its own."""
    source, key = random.choice([slot for slot in slots(donor) if isinstance(slot[0], dict)])
    tables = [table for table, _ in own if isinstance(table, dict)]
    alike = [
        table for table in tables if table.keys() & source.keys() and table.get("type") == source.get("type")
    ]
    random.choice(alike or tables)[key] = copy.deepcopy(source[key])


def _changed(random: Random, value: Any, names: Sequence[str]) -> Any:
    if isinstance(value, dict):
        return dict(random.sample(list(value.items()), len(value)))
    if isinstance(value, list):
        mutations.rearrange(random, value)
        return [copy.deepcopy(item) for item in value]
    if random.random() < 0.15:
        return phrases.expression(random, [*names, "x", "r"])
    if isinstance(value, str):
        if random.random() < 0.3:
            return f"({value}) * {mutations.number(random, 1.0)!r}"
        return random.choice((mutations.with_numeral, mutations.with_numeral, phrases.mistyped))(
            random, value
        )
    if isinstance(value, int) and random.random() < 0.3:
        return mutations.whole(random, value)
    return mutations.number(random, float(value) if isinstance(value, int | float) else 1.0)


def toml_text(tree: dict) -> str:
    """With a [table] or a [[table]] for each at the top level, as people write it."""
    plain, tables = [], []
    for key, value in tree.items():
        if isinstance(value, dict):
            tables += [f"[{_key(key)}]", *_pairs(value)]
        elif isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            tables += [line for item in value for line in (f"[[{_key(key)}]]", *_pairs(item))]
        else:
            plain += _pairs({key: value})
    return "\n".join([*plain, *tables, ""])


def _key(key: str) -> str:
    return key if re.fullmatch("[A-Za-z0-9_-]+", key) else _inline(key)


def _pairs(table: dict) -> list[str]:
    return [f"{_key(key)} = {_inline(value)}" for key, value in table.items()]


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)
