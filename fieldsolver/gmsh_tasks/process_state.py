"""Gmsh starts as if it owned the process: it resets signal handlers, the locale and two paths."""

from __future__ import annotations

import ctypes
import locale
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache

_STANDARD_SIGNALS = range(1, 32)
_Action = ctypes.c_char * 512  # more than any system's struct sigaction, which is only stored and handed back
# The whole first, for the categories that Python has no name for; then the parts, in case that is refused.
_LOCALE_CATEGORIES = (
    locale.LC_ALL,
    locale.LC_COLLATE,
    locale.LC_CTYPE,
    locale.LC_MONETARY,
    locale.LC_NUMERIC,
    locale.LC_TIME,
)


@cache
def _sigaction() -> Callable[..., int] | None:
    """The signal module works only in the main thread, and knows no handler that compiled code has set."""
    return ctypes.CDLL(None).sigaction if os.name == "posix" else None


@contextmanager
def sparing_the_process() -> Iterator[None]:
    """Without this, a closed pipe or socket kills the caller, and so does a hang-up under nohup."""
    sigaction = _sigaction()
    actions = {}
    for number in _STANDARD_SIGNALS:
        action = _Action()
        if sigaction and sigaction(number, None, action) == 0:
            actions[number] = action
    languages = {category: locale.setlocale(category) for category in _LOCALE_CATEGORIES}
    try:
        yield
    finally:
        if sigaction:
            for number, action in actions.items():
                sigaction(number, action, None)
        _restore_locale(languages)
        for name in ("PATH", "PYTHONPATH"):  # os.environ still holds the caller's values
            if name in os.environ:
                os.putenv(name, os.environ[name])
            else:
                os.unsetenv(name)


def _restore_locale(languages: dict[int, str]) -> None:
    """Windows may refuse a name that it gave, such as Turkish_Türkiye.1254."""
    for category, name in languages.items():
        if locale.setlocale(category) == name:
            continue
        try:
            locale.setlocale(category, name)
        except locale.Error:
            with suppress(locale.Error):  # such a name comes from the user's own settings
                locale.setlocale(category, "")
