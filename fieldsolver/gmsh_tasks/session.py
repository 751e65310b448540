"""A Gmsh session in this process, from start to end. The only module that imports Gmsh."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from inspect import signature
from typing import Any

from fieldsolver.errors import SolveError
from fieldsolver.gmsh_tasks.process_state import sparing_the_process

# Earlier versions take over Ctrl-C as they are imported, which also fails off the main thread.
_FIRST_THAT_SPARES_SIGNALS = (4, 12)
_HEAD_BYTES = 4096  # gmsh.py states its version in its first lines
# Be silent and repeatable, and raise on an error.
_OPTIONS = {"General.Terminal": 0, "General.NumThreads": 1, "General.AbortOnError": 2}


def can_start_here() -> bool:
    """Whether a session in this process would disturb nobody."""
    if _version_on_disk() < _FIRST_THAT_SPARES_SIGNALS:
        return False
    return "gmsh" not in sys.modules or not _import_gmsh().isInitialized()


@cache
def _version_on_disk() -> tuple[int, int]:
    """Found without an import. A Gmsh without source, as in a packed application, is taken to be recent."""
    try:
        spec = find_spec("gmsh")
        with open(spec.origin if spec and spec.origin else "", "rb") as source:
            stated = re.search(rb'GMSH_API_VERSION = "(\d+)\.(\d+)', source.read(_HEAD_BYTES))
    except (OSError, ValueError):
        stated = None
    return (int(stated[1]), int(stated[2])) if stated else _FIRST_THAT_SPARES_SIGNALS


@contextmanager
def fresh_session() -> Iterator[Any]:
    """The `gmsh` module with an empty model. No user configuration is read."""
    gmsh = _import_gmsh()
    options = {"interruptible": False} if _takes_interruptible(gmsh.initialize) else {}
    with sparing_the_process():
        gmsh.initialize([], False, **options)
    try:
        for name, value in _OPTIONS.items():
            gmsh.option.setNumber(name, value)
        gmsh.model.add("fieldsolver")
        yield gmsh
    finally:
        gmsh.finalize()


@cache
def _takes_interruptible(initialize: Callable[..., None]) -> bool:
    return "interruptible" in signature(initialize).parameters


def _import_gmsh() -> Any:
    try:
        import gmsh
    except (ImportError, OSError) as problem:
        raise SolveError(f"Gmsh cannot be loaded ({problem}). {_how_to_install()}") from None
    return gmsh


def _how_to_install() -> str:
    if sys.platform != "linux":
        return "Run: python -m pip install --force-reinstall gmsh"
    return (
        "On Debian or Ubuntu, run: sudo apt-get install libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 "
        "libxinerama1 libgomp1. On ARM, install python3-gmsh and make the virtual environment with "
        "--system-site-packages."
    )
