"""Damage that suits any format: to numbers, words, lists of records, and bytes."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from random import Random
from typing import TypeVar

Item = TypeVar("Item")

NUMBER = re.compile(r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_SMALL = (0.0, -0.0, 5e-324, 1e-310, 1e-300, 1e-200, 1e-160, 1e-100, 1e-30, 1e-15, 1e-12, 1e-9, 1e-6, 1e-3)
_LARGE = (1e3, 1e6, 1e9, 1e12, 1e15, 1e20, 1e29, 1e50, 1e99, 1e154, 1e200, 1e299, 1.7e308, math.inf, math.nan)
_USUAL = (0.5, 1.0, 2.0, 45.0, 90.0, 180.0, 360.0, math.pi, math.tau)
_WHOLE = (0, 1, -1, 2, 3, 4, 7, 19, 100, 255, 1000, 9999, 65536, 10**6, 2**31 - 1, 2**31, 2**63, 10**30)
_NO_NUMBERS = (
    "",
    " ",
    "-",
    ".",
    "1e",
    "1e999",
    "-1e999",
    "1e-999",
    "NaN",
    "-inf",
    "Infinity",
    "1,5",
    "1.2.3",
)
_NO_NUMBERS += (
    "0x10",
    "1_0",
    "--1",
    "1 2",
    "1j",
    "٣",
    "²",
    "１",
    "−1",
    "9" * 400,
    "9" * 5000,
    "0." + "0" * 400 + "1",
)
WORDS = (
    "",
    " ",
    "a",
    "0",
    "none",
    "true",
    "µ",
    "ß",
    "İ",
    "жила",
    "芯",
    "😀",
    "\u202e",
    "\x1b[2J",
    "a\nb",
    "\t",
)
WORDS += ("%s", "{0}", "\\", "'", '"', "a.b", "a[1]", "(", "*", "w" * 190, "w" * 5000)
_ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1251", "cp932", "utf-7")
_REPEATS = (1, 1, 1, 2, 5, 50)


def some(random: Random) -> range:
    """How many faults one input gets: mostly so few that it stays nearly sound."""
    return range(random.choice((1, 1, 1, 1, 2, 2, 2, 3, 4, 8)))


def number(random: Random, old: float) -> float:
    """An extreme value, or one so near the old that what touched now all but touches."""
    match random.randrange(6):
        case 0 | 1:
            return random.choice((1, 1, -1)) * random.choice(_SMALL + _LARGE)
        case 2:
            return random.choice((-old, old / 2, 2 * old, old + 1, old - 1, *_USUAL))
        case 3:
            return old + random.choice((1, -1)) * 10 ** random.uniform(-16, -1) * (abs(old) or 1)
        case 4:
            return old * 10 ** random.uniform(-9, 9)
        case _:
            return old + random.gauss(0, abs(old) or 1)


def factor(random: Random) -> float:
    """For all coordinates at once."""
    return random.choice((1, 1, -1)) * random.choice((*_SMALL, *_LARGE[:-2]))


def whole(random: Random, old: int) -> int:
    return random.choice(_WHOLE if random.random() < 0.5 else (old + 1, old - 1, -old, random.randrange(70)))


def numeral(random: Random, old: str) -> str:
    """In place of a written number. Now and then it is none."""
    if random.random() < 0.12 or not NUMBER.fullmatch(old):
        return random.choice(_NO_NUMBERS)
    if re.fullmatch("-?[0-9]{1,30}", old) and random.random() < 0.4:
        return str(whole(random, int(old)))
    return repr(number(random, float(old)))


def with_numeral(random: Random, text: str) -> str:
    """With one of its numbers changed. A text that has none becomes an odd word."""
    if not (numbers := list(NUMBER.finditer(text))):
        return random.choice(WORDS)
    found = random.choice(numbers)
    return text[: found.start()] + numeral(random, found[0]) + text[found.end() :]


def rearrange(random: Random, items: list[Item], spares: Sequence[Item] = ()) -> None:
    """Drops, repeats, moves or cuts off some, or adds one of the spares."""
    if spares and (not items or random.random() < 0.3):
        items.insert(random.randint(0, len(items)), random.choice(spares))
        return
    if not items:
        return
    first, other = random.randrange(len(items)), random.randrange(len(items))
    run = slice(first, first + random.choice((1, 1, 1, 2, 5)))
    match random.randrange(9):
        case 0 | 1 | 2:
            del items[run]
        case 3 | 4:
            items[run] = items[run] * (1 + random.choice(_REPEATS))
        case 5 | 6:
            items[first], items[other] = items[other], items[first]
        case 7:
            items.reverse()
        case _:
            del items[first:]


def saved(random: Random, text: str) -> bytes:
    """Mostly as UTF-8; else in another encoding, with other line ends, or with damaged bytes."""
    if random.random() < 0.05:
        text = text.replace("\n", random.choice(("\r\n", "\r", "\r\r\n", " \n", "\n\n", "\x85", "\x0c\n")))
    encoding = random.choice(_ENCODINGS) if random.random() < 0.05 else "utf-8"
    return sometimes_damaged(random, text.encode(encoding, "replace"))


def sometimes_damaged(random: Random, content: bytes) -> bytes:
    if random.random() > 0.08:
        return content
    for _ in some(random):
        place = random.randint(0, len(content))
        noise = random.choice(
            (random.randbytes(random.choice((1, 1, 4, 40))), b"", b"\0", b"\xff" * 8, b"\n")
        )
        dropped = random.choice((0, 1, len(noise), len(noise), 20, len(content)))
        content = content[:place] + noise + content[place + dropped :]
    return content
