"""The two ways in which a run fails on purpose."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

_ENDLESS_WORD = re.compile(r"(?<!\S)(\S{60})\S{41,}(\S{60})")  # over 160 characters: its two ends tell it


class InputError(ValueError):
    """The section or an argument is wrong. The message names the place, the cause and the mend."""

    key: str = ""  # in the section, such as "shapes[2].radius"
    line: int | None = None  # in its file, from 1


class SolveError(RuntimeError):
    """The input is sound, but the solver could not produce a result."""


def refusal(source: str, key: str, message: str, line: int | None = None) -> InputError:
    error = InputError(located(source, key, message, line))
    error.key, error.line = key, line
    return error


def located(source: str, key: str, message: str, line: int | None = None) -> str:
    """'file: line 3: key: cause. Mend.', with nothing in it that a terminal would obey."""
    key, message = (_ENDLESS_WORD.sub(r"\1...\2", part) for part in (key, message))
    text = ": ".join(part for part in (source, f"line {line}" if line else "", key, message) if part)
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists the first few."""
    by_folded = {name.casefold(): name for name in known}
    if near := get_close_matches(word.casefold(), by_folded, n=1):
        return f"Did you mean '{by_folded[near[0]]}'?"
    names = list(by_folded.values())
    if not names:
        return "None is defined."
    return f"Choose from: {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}."
