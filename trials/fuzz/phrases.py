"""Values as people type them, and as they mistype them."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from fieldsolver.notation.expressions import FUNCTIONS
from fieldsolver.notation.units import UNITS
from trials.fuzz import mutations

_FORMS = (
    "1/16",
    "3 1/8",
    "3-1/8",
    "1/0",
    "0/0",
    "½",
    "1⅝",
    "1 000 000",
    "1_000",
    "1,500",
    ".5",
    "5.",
    "2.4e9",
)
_FORMS += (
    "24 AWG",
    "AWG 24",
    "AWG24",
    "#4/0 AWG",
    "0000 AWG",
    "7/0.2",
    "19/36",
    "7/32 AWG",
    "24 AWG/7",
    "0",
    "1",
)
_SPELLINGS = (
    "G",
    "M",
    "k",
    "m",
    "µm",
    "Ω",
    '"',
    "°",
    "microns",
    "inches",
    "in.",
    "megohm",
    "oz/ft²",
    "mm²",
    "%",
)
_SPELLINGS += (
    "ohm/sq",
    "pH/□",
    "ohm/1000 ft",
    "ohm/0 ft",
    "Ω·cm",
    "sq mm",
    "мм",
    "ГГц",
    "dB",
    "pF/km",
    "MCM",
    "°C",
)
_MARKS = (
    *"+-*/(),:.=#^%_ e\"'[]×·−⁄\xa0\u200b\n",
    "**",
    "//",
    ":log",
    ":uniform",
    "inf",
    "pi",
    "lambda",
    "not",
)
_DEPTHS = (3, 30, 99, 150, 900)


def quantity(random: Random, kind: str | None = None) -> str:
    usual = f"{10 ** random.uniform(-2, 3):.3g}"
    number = random.choice((usual, usual, random.choice(_FORMS), mutations.numeral(random, usual)))
    if random.random() < 0.15:
        number = mutations.with_numeral(random, number)
    units = list(UNITS[kind if kind and random.random() < 0.9 else random.choice(list(UNITS))])
    unit = random.choice(("", "", random.choice(units), random.choice(units), random.choice(_SPELLINGS)))
    if random.random() < 0.1:
        unit = random.choice((str.upper, str.lower, str.title))(unit)
    return f"{number}{random.choice(('', ' '))}{unit}".strip()


def expression(random: Random, names: Sequence[str], depth: int = 2) -> str:
    def operand() -> str:
        return expression(random, names, depth - 1)

    match random.randrange(9 if depth else 3):
        case 0:
            return quantity(random, "length")
        case 1:
            return random.choice([*names, "pi"])
        case 2:
            return repr(mutations.number(random, 1.0))
        case 3 | 4 | 5:
            return f"{operand()}{random.choice((' + ', '-', '*', '/', ' / ', '**'))}{operand()}"
        case 6 | 7:
            name = random.choice(list(FUNCTIONS))
            return f"{name}({', '.join(operand() for _ in range(FUNCTIONS[name][1] or 3))})"
        case _:
            times = random.choice(_DEPTHS) if random.random() < 0.2 else 1
            before, after = random.choice((("(", ")"), ("-", ""), ("abs(", ")"), ("1+", ""), ("", "**2")))
            return before * times + operand() + after * times


def mistyped(random: Random, text: str) -> str:
    letters = list(text)
    for _ in mutations.some(random):
        mutations.rearrange(random, letters, _MARKS + mutations.WORDS)
    return "".join(letters)
