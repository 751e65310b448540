"""What the commands print: messages, progress, tables and JSON."""

from __future__ import annotations

import json
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from fieldsolver.notes import collecting_notes
from fieldsolver.progress import listening

if TYPE_CHECKING:
    from fieldsolver.tables import Table

_QUIET_SECONDS = 1.5  # before a run shows what it is doing; with the start of Python, two
_TERMINAL_SECONDS, _LOG_SECONDS = 0.1, 5.0  # between two lines of progress
_PROGRESS_WIDTH = 78  # a line that wraps cannot be rewritten
_WIPE_LINE = f"\r{' ' * _PROGRESS_WIDTH}\r"  # the classic Windows console prints an escape code as text
_ENDLESS_WIDTH = 10_000


def printable(text: str) -> str:
    """Names come from users' files: their control characters must not reach the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


@contextmanager
def saying_notes() -> Iterator[None]:
    """Round a command: prints the notes that no result took, as when it solves nothing or fails."""
    with collecting_notes() as notes:
        try:
            yield
        finally:
            for message in notes:
                say(f"Warning: {message}")


@contextmanager
def showing_progress(first: str = "") -> Iterator[None]:
    """One line that is rewritten on a terminal; in a log, a line every few seconds.

    A timer shows the latest message when the quiet time ends, as the step under way may be a long one.
    """
    is_terminal, due, is_shown = sys.stderr.isatty(), time.monotonic() + _QUIET_SECONDS, False
    latest = first

    def show(message: str) -> None:
        nonlocal due, is_shown, latest
        latest = message
        if message and time.monotonic() >= due:
            due, is_shown = time.monotonic() + (_TERMINAL_SECONDS if is_terminal else _LOG_SECONDS), True
            text = printable(message)
            line = f"{_WIPE_LINE}{text[:_PROGRESS_WIDTH]}" if is_terminal else text + "\n"
            print(line, end="", file=sys.stderr, flush=True)

    timer = threading.Timer(min(_QUIET_SECONDS, threading.TIMEOUT_MAX), lambda: show(latest))
    timer.daemon = True
    timer.start()
    try:
        with listening(show):
            yield
    finally:
        timer.cancel()
        timer.join()
        if is_terminal and is_shown:
            print(_WIPE_LINE, end="", file=sys.stderr, flush=True)


def print_json(data: Any) -> None:
    print(json.dumps(data, allow_nan=False))


def print_tables(tables: Iterable[Table], heading: str = "") -> None:
    """Tables keep their natural width, so that no number is ever cut short."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text

    console = Console(width=_ENDLESS_WIDTH, highlight=False)
    if heading:
        console.print(Text(printable(heading) + "\n", style="bold"))
    for table in tables:
        grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1))
        for k, head in enumerate(table.header):
            is_text = k == 0 or not any(row[k][:1].isdigit() or row[k][:1] == "-" for row in table.rows)
            grid.add_column(Text(printable(head)), justify="left" if is_text else "right")
        for row in table.rows:
            grid.add_row(*(Text(printable(cell)) for cell in row))
        console.print(Text(printable(table.title), style="bold"))
        console.print(grid)
        console.print(Text(f" {printable(table.note)}\n" if table.note else "", style="dim"))


def print_result(result: Any, as_json: bool, heading: str, per: str = "m") -> None:
    """Any result with `to_dict`, `tables` and `warnings`."""
    with showing_progress("preparing the result"):
        prepared = result.to_dict() if as_json else result.tables(per)
    if as_json:
        print_json(prepared)
    else:
        print_tables(prepared, heading)
    for warning in result.warnings:
        say(f"Warning: {warning}")
