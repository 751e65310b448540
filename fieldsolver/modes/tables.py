"""Modes and cutoffs as tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from fieldsolver.constants import C0
from fieldsolver.modes.mode import Mode
from fieldsolver.modes.result import Cutoff, CutoffsResult, ModePoint, ModesResult
from fieldsolver.tables import DB_PER_NEPER, Column, Table, engineering, per_length, table_of

_GROUP_INDEX_ERROR = 10  # times that of beta, in choosing the digits that are shown
_LONGEST_FOR_MICRONS = 1e-4  # wavelength in metres: beyond it a mode's size is given in mm
_FINEST_FRACTION, _FINEST_DISPERSION = 1e-3, 1e-3  # the least errors shown: absolute, and relative
_FINEST_LOSS, _FINEST_DEGREES = 1e-5, 1e-3  # more digits would mean nothing to a measurement


def modes_tables(result: ModesResult, per: str) -> list[Table]:
    points = [point for point in result.points if point.modes]
    return [table for point in points for table in (_mode_table(point, per), *_supermode_tables(point))]


def _supermode_tables(point: ModePoint) -> list[Table]:
    """One row for each pair whose splitting is resolved."""
    odd = [mode for mode in point.modes if mode.supermode == "odd"]
    even = [mode for mode in point.modes if mode.supermode == "even" and mode.splitting]
    if not even:
        return []
    partners = [_partner(mode, odd) for mode in even]
    splittings, lengths, errors = np.array(
        [(mode.splitting, mode.coupling_length, mode.coupling_error) for mode in even], dtype=float
    ).T
    columns = [
        Column("splitting of n_eff", "", list(splittings), list(errors * splittings), prefixed=False),
        Column("coupling length", "m", list(lengths), list(errors * lengths)),
    ]
    labels = {"even": [mode.label for mode in even], "odd": [mode.label for mode in partners]}
    return [table_of("Supermodes", labels, columns, errors=errors)]


def _partner(mode: Mode, others: Sequence[Mode]) -> Mode:
    """The two polarisations of round cores may share their splitting."""
    alike = (other for other in others if other.splitting == mode.splitting)
    return min(alike, key=lambda other: abs(other.te_fraction - mode.te_fraction))


def cutoffs_tables(result: CutoffsResult, per: str) -> list[Table]:
    errors = np.array([mode.error for mode in result.modes])
    lengths = np.array([C0 / mode.cutoff if mode.cutoff else np.nan for mode in result.modes])
    columns = [
        Column("cutoff", "Hz", list(result.cutoff), list(errors * result.cutoff)),
        Column("vacuum wavelength", "m", list(lengths), list(errors * lengths)),
    ]
    return [table_of("Cutoffs", _names(result.modes), columns, errors=errors)]


def _names(modes: Sequence[Mode | Cutoff]) -> dict[str, list[str]]:
    labels = {"mode": [mode.label for mode in modes]}
    others = [mode.lp or mode.alias or "" for mode in modes]
    return labels | ({"also": others} if any(others) else {})


def _mode_table(point: ModePoint, per: str) -> Table:
    modes, radius = point.modes, point.modes[0].bend_radius

    def column(head: str, unit: str, name: str, scale: float, relative_errors: Any) -> Column:
        values = np.array([getattr(mode, name) for mode in modes], dtype=float) * scale
        return Column(head, unit, list(values), list(relative_errors * np.abs(values)), prefixed=False)

    errors = np.array([mode.error for mode in modes])
    # Below cutoff beta is the lesser part of gamma, and has the error of the whole.
    of_beta = errors * np.array([max(abs(mode.alpha / mode.beta), 1) if mode.beta else 1 for mode in modes])
    columns = [column("n_eff", "", "n_eff", 1, of_beta), column("beta", "rad/m", "beta", 1, of_beta)]
    if any(mode.alpha or mode.alpha_error for mode in modes):
        columns.append(_loss_column(modes, per, per_length(per)))
        if radius:
            columns.append(_loss_column(modes, "turn", 2 * np.pi * abs(radius)))
    if any(mode.Z0 is not None for mode in modes):
        columns += _impedance_columns(modes)
    columns.append(column("group index", "", "group_index", 1, _GROUP_INDEX_ERROR * of_beta))
    if any(mode.name.startswith(("quasi-TE-", "quasi-TM-", "hybrid-")) for mode in modes):
        fractions = [mode.te_fraction for mode in modes]
        doubts = list(np.maximum(np.sqrt(errors), _FINEST_FRACTION))
        columns.append(Column("TE fraction", "", fractions, doubts, prefixed=False))
    if len({mode.lp for mode in modes if mode.lp}) > 1:
        columns.append(_delay_column(modes))
    if any(mode.mode_field_diameter for mode in modes):
        unit, scale = ("um", 1e6) if point.wavelength < _LONGEST_FOR_MICRONS else ("mm", 1e3)
        columns.append(column("MFD", unit, "mode_field_diameter", scale, np.sqrt(errors)))
        columns.append(column("A_eff", f"{unit}^2", "effective_area", scale**2, np.sqrt(errors)))
    if any(mode.dispersion is not None for mode in modes):
        columns.append(
            column("D", "ps/(nm km)", "dispersion", 1e6, np.maximum(np.sqrt(errors), _FINEST_DISPERSION))
        )
    title = f"Modes at {engineering(point.frequency, 'Hz')} (wavelength {engineering(point.wavelength, 'm')})"
    if radius:
        title += f", bend radius {engineering(radius, 'm')}"
    leaky = [mode.label for mode in modes if mode.leaky]
    note = f"Leaky: {', '.join(leaky)}." if leaky else ""
    model_errors = [mode.model_error for mode in modes]
    return table_of(title, _names(modes), columns, note, errors, model_errors if any(model_errors) else None)


def _loss_column(modes: Sequence[Mode], per: str, length: float) -> Column:
    scale = DB_PER_NEPER * length
    return Column(
        "loss",
        f"dB/{per}",
        values=[mode.alpha * scale for mode in modes],
        errors=[max(mode.alpha_error, _FINEST_LOSS * abs(mode.alpha)) * scale for mode in modes],
        prefixed=False,
        is_magnitude=all(mode.alpha >= 0 for mode in modes),  # gain is a negative loss
    )


def _delay_column(modes: Sequence[Mode]) -> Column:
    """A multimode fibre's group delays, after that of its first mode."""
    delays = np.array([mode.group_index for mode in modes]) / C0 * 1e15
    errors = _GROUP_INDEX_ERROR * np.array([mode.error for mode in modes]) * delays
    return Column("delay", "ps/km", list(delays - delays[0]), list(errors + errors[0]), prefixed=False)


def _impedance_columns(modes: Sequence[Mode]) -> list[Column]:
    """A dash for a mode that carries no net current. The angle is left out where all are real."""
    values = np.array([np.nan if mode.Z0 is None else mode.Z0 for mode in modes], dtype=complex)
    errors = np.array([mode.Z0_error or 0.0 for mode in modes])
    sizes, angles = np.abs(values), np.angle(values, deg=True)
    angle_errors = np.maximum(np.degrees(errors), _FINEST_DEGREES)
    columns = [Column("|Z0|", "ohm", list(sizes), list(errors * sizes), prefixed=False)]
    if (np.abs(angles) > angle_errors).any():
        columns.append(Column("angle", "deg", list(angles), list(angle_errors), prefixed=False))
    return columns
