"""A quantity is a dotted path into a command's JSON. This reads it, with its unit and absolute error."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fieldsolver.errors import InputError, suggest
from fieldsolver.notation.units import shown
from fieldsolver.tables import DB_PER_NEPER

_LOSSES = ("R", "G")
_UNBALANCES = ("k1", "k2", "k3", "e1", "e2", "e3")
_UNITS = {
    name: unit
    for unit, names in {
        "F/m": ("C", "C_partial", "C1", "C0", "c", *_UNBALANCES),
        "H/m": ("L", "m"),
        "ohm/m": ("R", "R_error", "r", "Z1", "transfer_impedance"),
        "S/m": ("G", "G_error", "g"),
        "ohm": ("Z0", "Z_odd", "Z_even", "Z_common", "Zc", "wave_impedance", "load"),
        "Np/m": ("alpha", "alpha_error"),
        "rad/m": ("beta",),
        "1/m": ("gamma", "field"),  # a peak field is in V/m per volt
        "dB/m": ("loss_db",),
        "dB": ("loss_db_per_turn",),
        "Hz": ("frequency", "cutoff"),
        "m": ("wavelength", "x", "y", "mode_field_diameter", "coupling_length", "bend_radius"),
        "m/s": ("velocity", "velocities"),
        "m^2": ("effective_area",),
        "s/m^2": ("dispersion",),
    }.items()
    for name in names
}
# The complex keys, each with the number of lists that lie above its [re, im].
_COMPLEX = {
    "Z0": 0,
    "Z1": 0,
    "Z_odd": 0,
    "Z_even": 0,
    "Z_common": 0,
    "load": 0,
    "wave_impedance": 0,
    "transfer_impedance": 0,
    "gamma": 1,
    "Zc": 2,
}
_PARTS: dict[str, Callable[[complex], float]] = {
    "re": lambda z: z.real,
    "im": lambda z: z.imag,
    "abs": abs,
    "deg": lambda z: math.degrees(cmath.phase(z)),
}
_MODE_LOSSES = {"alpha": 1.0, "loss_db": DB_PER_NEPER}  # for each Np/m
# What is read off a mode's field errs as the root of gamma's error, as in the table of modes.
_OF_MODE_FIELD = ("effective_area", "mode_field_diameter", "dispersion")
_SHARES_OF_MODE_FIELD = ("te_fraction", "power_share")
_GROUP_INDEX_MARGIN = 10  # likewise; it is a derivative of beta
_COUPLINGS = {"c": "C", "g": "G", "m": "L", "r": "R"}  # each is a difference of that matrix's entries
_MATRICES = ("R", "L", "G", "C", "C_partial", "Zc")
_NAMED = (
    "circuits",
    "systems",
    "couplings",
    "quads",
    "peak_fields",
    "screens",
    "pairs",
    "modes",
    "power_share",
    "loss_share",
    "energy_share",
)

_DEAD_ENDS: dict[type, str] = {list: "is empty", dict: "is empty", str: "is text"}  # of a path
Step = tuple[str, Any]  # a key, and what it leads to


@dataclass(frozen=True)
class Reading:
    value: float  # NaN where the JSON has null
    uncertainty: float  # absolute
    unit: str
    model_error: float = math.nan  # of the point or the mode; NaN if the result has none


class Absent(InputError):
    """The mode or the material is not among those of this point; another point may have it."""


def check_quantities(given: object) -> list[str]:
    paths = [given] if isinstance(given, str) else given
    if (
        not isinstance(paths, Sequence)
        or not paths
        or not all(isinstance(p, str) and p.strip() for p in paths)
    ):
        raise InputError(
            f"quantity: {shown(given)} names nothing. "
            "Give a path into the JSON, such as static.circuits.core.Z0."
        )
    return list(dict.fromkeys(re.sub(r"\[([^][]*)\]", r".\1", path.strip()) for path in paths))


def read(result: dict[str, Any], path: str) -> dict[str, Reading]:
    """One reading under the path itself, or one for each thing that its stars stand for."""
    parts, points = path.split("."), result.get("points", [])
    if points and parts[0] in points[0]:
        if len(points) > 1:
            return dict(_walk(path, ["points", "*", *parts], [], [("", result)]))
        return dict(_walk(path, parts, [], [("", result), ("points", points), ("0", points[0])]))
    if parts[0] in result:
        return dict(_walk(path, parts, [], [("", result)]))
    if parts[0] in result.get("static", ()):
        mend = f"Did you mean 'static.{path}'?" + ("" if points else " Otherwise give a frequency.")
    else:
        mend = suggest(parts[0], [key for key in ("static", "modes") if key in result] + list(*points[:1]))
    raise InputError(f"quantity '{path}': the result has no '{parts[0]}'. {mend}")


def _walk(path: str, parts: list[str], done: list[str], trail: list[Step]) -> Iterator[tuple[str, Reading]]:
    node, where = trail[-1][1], ".".join(done)
    if node is None or (isinstance(node, int | float) and not parts):
        reading = _reading(trail, parts[-1] if parts else "")
        yield ".".join([*done, *parts]), replace(reading, model_error=_model_error(trail))
        return
    children = _children(trail)
    if not children:
        has = _DEAD_ENDS.get(type(node), "has no parts")
        mend = "Give a frequency." if where == "points" else "Name a number in the JSON."
        raise (Absent if trail[-1][0] == "modes" else InputError)(f"quantity '{path}': {where} {has}. {mend}")
    if not parts:
        raise InputError(f"quantity '{path}': it is not one number. Go on to a part. {suggest('', children)}")
    if parts[0] == "*":
        for key, child in children.items():
            yield from _walk(path, parts[1:], [*done, key], [*trail, (key, child)])
        return
    known = _aliases(node) | children
    for size in range(len(parts), 0, -1):  # a name may hold dots
        if (key := ".".join(parts[:size])) in known:
            yield from _walk(path, parts[size:], [*done, key], [*trail, (key, known[key])])
            return
    kind = Absent if trail[-1][0] in ("modes", "energy_share") else InputError
    raise kind(f"quantity '{path}': {where} has no '{parts[0]}'. {suggest(parts[0], children)}")


def _field(trail: list[Step]) -> int:
    """The place in the trail of the last key that the format fixes, as against a name or an index."""
    place, is_name = 0, False
    for number in range(1, len(trail)):
        if not is_name and isinstance(trail[number - 1][1], dict):
            place = number
        is_name = place == number and trail[number][0] in _NAMED
    return place


def _children(trail: list[Step]) -> dict[str, Any]:
    node, place = trail[-1][1], _field(trail)
    if not isinstance(node, list):
        return node if isinstance(node, dict) else {}
    key, depth = trail[place][0], len(trail) - 1 - place
    if _COMPLEX.get(key) == depth:
        return {name: part(complex(*node)) for name, part in _PARTS.items()}
    if key in _MATRICES:
        return dict(zip(trail[0][1]["conductors"], node, strict=True))
    return {item["label"] if key == "modes" else str(number): item for number, item in enumerate(node)}


def _aliases(node: Any) -> dict[str, Any]:
    """An item of a list also answers to its index, and the first mode of a name to that name."""
    if not isinstance(node, list):
        return {}
    names = {item["name"]: item for item in node[::-1] if isinstance(item, dict) and "name" in item}
    return {str(number): item for number, item in enumerate(node)} | names


def _reading(trail: list[Step], unreached: str) -> Reading:
    """`unreached` is the last part of a path that a null has cut short."""
    place = _field(trail)
    key, (last, value), owner = trail[place][0], trail[-1], trail[place - 1][1]
    # A loss of `crosstalk` has its own error, which is null where the loss is not resolved.
    if (own := re.sub("(_min|_error)?_db$", "_error_db", key)) in owner and key.endswith("_db"):
        uncertainty = 0.0 if key == own else math.inf if owner[own] is None else owner[own]
        return Reading(math.nan if value is None else value, uncertainty, "dB")
    unit = "deg" if "deg" in (last, unreached) and key in _COMPLEX else _UNITS.get(key, "")
    if unit == "ohm" and _is_of_system(trail, place):
        unit = "ohm/m"  # its Z0 is that of the zero sequence
    if value is None:
        return Reading(math.nan, math.nan, unit)
    uncertainty = _own_uncertainty(key, value, owner)
    if uncertainty is None:
        uncertainty = _inherited_uncertainty(trail, place, is_angle=unit == "deg")
    return Reading(float(value), uncertainty, unit)


def _is_of_system(trail: list[Step], place: int) -> bool:
    return place > 2 and trail[place - 2][0] == "systems"


def _own_uncertainty(key: str, value: float, owner: dict[str, Any]) -> float | None:
    """Of a value that has a rule or an error of its own in its `owner`, the record that holds the key."""
    if key.endswith("error") or key in ("frequency", "wavelength", "bend_radius"):
        return 0.0
    if key in _MODE_LOSSES and "alpha_error" in owner:
        return owner["alpha_error"] * _MODE_LOSSES[key]
    if key == "loss_db_per_turn":
        return owner["alpha_error"] * DB_PER_NEPER * 2 * math.pi * abs(owner["bend_radius"])
    if key in ("splitting", "coupling_length"):
        return value * owner["coupling_error"]
    if key in _OF_MODE_FIELD:
        return abs(value) * math.sqrt(owner["error"])
    if key in _SHARES_OF_MODE_FIELD:
        return math.sqrt(owner["error"])
    if key == "group_index":
        return abs(value) * _GROUP_INDEX_MARGIN * owner["error"]
    if key == "energy_share":
        return owner["energy_share_error"]
    return None


def _inherited_uncertainty(trail: list[Step], place: int, *, is_angle: bool) -> float:
    """The relative error of the nearest record that states one, times the size that it is relative to.

    What is derived from two matrices, as a circuit's Z0 is, has twice the error of either.
    """
    key, value, owner = trail[place][0], trail[-1][1], trail[place - 1][1]
    holder = next((n for _, n in trail[place - 1 :: -1] if isinstance(n, dict) and _has_error(n)), {})
    error = owner["Z0_error"] if key == "Z0" and "Z0_error" in owner else holder.get("error", 0.0)
    if is_angle:
        return math.degrees(2 * error)
    if key in _COMPLEX and isinstance(trail[-2][1], list) and not _is_of_system(trail, place):
        return 2 * error * math.hypot(*trail[-2][1])
    if key in _MATRICES and owner is holder:
        return _entry_error(holder, key)
    if key in _COUPLINGS:
        return 2 * _entry_error(holder, _COUPLINGS[key])
    if key in _UNBALANCES:
        return 4 * error * _largest(holder["C"])
    if key == "loss_share":  # a small share errs as much as a large one
        return 2 * error
    # Of a circuit's R or G, a wave solution may have put this much in the other.
    shift = (
        holder[f"{key}_error"] - error * _largest(holder[key])
        if key in _LOSSES and "R_error" in holder
        else 0
    )
    return (error * abs(value) + shift) * (1 if owner is holder else 2)


def _entry_error(holder: dict[str, Any], matrix: str) -> float:
    """A matrix errs in proportion to its largest entry, unless it states its own error."""
    return holder.get(f"{matrix}_error") or holder.get("error", 0.0) * _largest(holder[matrix])


def _model_error(trail: list[Step]) -> float:
    found = (node.get("model_error") for _, node in reversed(trail) if isinstance(node, dict))
    return next((error for error in found if isinstance(error, int | float)), math.nan)


def _has_error(node: dict[str, Any]) -> bool:
    return isinstance(node.get("error"), int | float)


def _largest(matrix: list) -> float:
    return float(np.nanmax(np.abs(np.array(matrix, dtype=float))))
