"""Charts of results: a line's parameters, dispersion and loss, and the order of cutoffs."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fieldsolver.constants import C0
from fieldsolver.errors import InputError, SolveError
from fieldsolver.line.result import LineResult
from fieldsolver.modes.cutoffs import solve_cutoffs
from fieldsolver.modes.result import CutoffsResult, ModesResult
from fieldsolver.sampling.subjects import LIGHT
from fieldsolver.tables import DB_PER_NEPER, engineering, per_length, prefix_for, with_micro_sign
from fieldsolver.view.charts import COLOURS, Panel, Series, chart, plain, sheet

_MOST_CURVES = 10
_MOST_MODES = 30
_MOST_CUTOFFS = 60
_WIDE_RATIO = 30  # of the largest value to the least: a wider range gets a logarithmic axis
_SAME_CURVE = 5e-3  # of a curve's range: about the width of its line
_SAME_MARK = 0.012  # of the sweep: the labels of closer cutoffs would overlap
_UNRESOLVED = 0.5  # a transfer impedance with a larger relative error is not drawn


def _is_wide(values: np.ndarray) -> bool:
    positive = values[values > 0]
    return len(positive) > 0 and positive.max() > _WIDE_RATIO * positive.min()


def _need_sweep(frequencies: np.ndarray) -> None:
    if len(np.unique(frequencies)) < 2:
        raise InputError("picture: curves need several frequencies. Give a range such as 1GHz:10GHz:19.")


def _frequency_axis(frequencies: np.ndarray) -> tuple[str, float, bool]:
    """A label, the hertz in its unit, and whether it is logarithmic."""
    if _is_wide(frequencies) and (
        frequencies.min() > 0 or np.ptp(np.diff(frequencies)) > 1e-6 * frequencies.max()
    ):
        return "frequency (Hz)", 1.0, True
    factor, prefix = prefix_for(frequencies.max())
    return f"frequency ({prefix}Hz)", factor, False


def _series(labels: list[str], x: np.ndarray, rows: np.ndarray) -> list[Series]:
    """A curve that would hide an earlier one is dashed."""

    def is_copy(k: int) -> bool:
        known = rows[k][np.isfinite(rows[k])]
        near = _SAME_CURVE * np.ptp(known) if len(known) else 0
        return any(np.allclose(rows[k], other, rtol=1e-5, atol=near, equal_nan=True) for other in rows[:k])

    return [Series(label, x, rows[k], "dashed" if is_copy(k) else "line") for k, label in enumerate(labels)]


def sweep_figure(result: LineResult | ModesResult, per: str) -> Figure:
    return line_figure(result, per) if isinstance(result, LineResult) else modes_figure(result, per)


def line_figure(result: LineResult, per: str) -> Figure:
    _need_sweep(result.frequency)
    order, length = np.argsort(result.frequency), per_length(per)
    xlabel, hertz, xlog = _frequency_axis(result.frequency[order])
    circuits = dict(islice(result.circuits.items(), _MOST_CURVES))

    def panel(name: str, unit: str, curves: Mapping[str, np.ndarray], may_log: bool = True) -> Panel:
        values = np.array(list(curves.values()))[:, order]
        values[~np.isfinite(values)] = np.nan
        ylog = may_log and _is_wide(values)
        factor, prefix = (1.0, "") if ylog or unit[:1] in "dΩ" else prefix_for(np.nan_to_num(values).max())
        series = _series(list(curves), result.frequency[order] / hertz, values / factor)
        return Panel(
            xlabel,
            f"{name} ({with_micro_sign(prefix)}{unit})" if unit else name,
            series,
            xlog=xlog,
            ylog=ylog,
        )

    def each(attribute: str, scale: float) -> dict[str, np.ndarray]:
        return {name: np.abs(getattr(circuit, attribute)) * scale for name, circuit in circuits.items()}

    panels = [
        panel("R", f"Ω/{per}", each("R", length)),
        panel("L", f"H/{per}", each("L", length), may_log=False),
    ]
    if result.G.any():
        panels += [
            panel("G", f"S/{per}", each("G", length)),
            panel("C", f"F/{per}", each("C", length), may_log=False),
        ]
    panels += [
        panel("loss", f"dB/{per}", each("alpha", length * DB_PER_NEPER)),
        panel("|Z0|", "Ω", each("Z0", 1)),
        panel("velocity / c", "", each("velocity", 1 / C0), may_log=False),
    ]
    screens = {
        n: np.where(s.error < _UNRESOLVED, abs(s.transfer_impedance) * length, np.nan)
        for n, s in result.screens.items()
    }
    if screens:
        panels.append(panel("transfer impedance", f"Ω/{per}", screens))
    more = f": the first {_MOST_CURVES} circuits" if len(result.circuits) > _MOST_CURVES else ""
    return chart(result.section.name + more, panels)


def _cutoffs(result: ModesResult) -> dict[str, float]:
    """The cutoffs within the sweep. Modes that share one share its mark."""
    low, high = min(result.frequency), max(result.frequency)
    if np.isfinite(result.n_eff).all():
        return {}
    try:
        modes = solve_cutoffs(result.section, count=min(len(result.labels), _MOST_MODES), tol=1e-4).modes
    except (InputError, SolveError):  # not every open guide has cutoffs that can be solved for
        return {}
    groups: list[tuple[float, list[str]]] = []
    for mode in (mode for mode in modes if low <= mode.cutoff <= high):
        if not groups or mode.cutoff - groups[-1][0] > _SAME_MARK * (high - low):
            groups.append((mode.cutoff, []))
        groups[-1][1].append(mode.name)
    return {", ".join(dict.fromkeys(names)): cutoff for cutoff, names in groups}


def modes_figure(result: ModesResult, per: str) -> Figure:
    frequencies = np.asarray(result.frequency)
    _need_sweep(frequencies)
    if not len(result.labels):
        raise InputError("No mode propagates at these frequencies, so there is nothing to draw. Raise them.")
    order = np.argsort(frequencies)
    xlabel, hertz, xlog = _frequency_axis(frequencies[order])
    is_light = frequencies.min() > LIGHT

    def across(frequency: Any) -> Any:
        return C0 / frequency * 1e6 if is_light else frequency / hertz

    # The two members of a degenerate pair have one curve.
    names = {mode.label: mode.name for point in result.points for mode in point.modes}
    columns: dict[str, int] = {}
    for k, label in enumerate(result.labels[:_MOST_MODES]):
        twin = columns.get(names.get(label, label))
        if twin is None:
            columns[names.get(label, label)] = k
        elif not np.allclose(result.n_eff[:, k], result.n_eff[:, twin], rtol=1e-5, atol=0, equal_nan=True):
            columns[label] = k
    marks = {name: across(cutoff) for name, cutoff in _cutoffs(result).items()}

    def panel(ylabel: str, values: np.ndarray, ylog: bool = False, named: bool = False) -> Panel:
        series = _series(list(columns), across(frequencies[order]), values[order].T[list(columns.values())])
        vlines = marks if named else {" " * (k + 1): x for k, x in enumerate(marks.values())}
        return Panel(
            "wavelength (µm)" if is_light else xlabel, ylabel, series, xlog=xlog, ylog=ylog, vlines=vlines
        )

    panels = [panel("effective index", result.n_eff, named=True), panel("group index", result.group_index)]
    loss = result.alpha * DB_PER_NEPER * per_length(per)
    if (loss > 0).any():
        panels.append(panel(f"loss (dB/{per})", loss, ylog=True))
    if any(mode.alpha < -mode.alpha_error for point in result.points for mode in point.modes):
        panels.append(panel(f"gain (dB/{per})", -loss, ylog=True))
    return chart(f"{result.section.name}: dispersion{', with cutoffs dotted' if marks else ''}", panels)


def cutoffs_figure(result: CutoffsResult) -> Figure:
    """A bar for each mode, over the frequencies at which it propagates."""
    modes = result.modes[:_MOST_CUTOFFS]
    cutoffs = np.array([mode.cutoff for mode in modes])
    factor, prefix = prefix_for(cutoffs.max(initial=0))
    end = 1.4 * cutoffs.max(initial=0) / factor or 1.0
    figure = sheet(7.5, 1.5 + 0.27 * len(modes))
    axes, rows = figure.add_subplot(), np.arange(len(modes))
    families = list(dict.fromkeys(mode.name[:2] for mode in modes))
    colours = [COLOURS[families.index(mode.name[:2]) % len(COLOURS)] for mode in modes]
    axes.barh(rows, end - cutoffs / factor, 0.62, cutoffs / factor, color=colours)
    for row, cutoff in enumerate(cutoffs):
        text = engineering(cutoff, "Hz", 5) if cutoff else "no cutoff"
        text += f", {C0 / cutoff * 1e9:.5g} nm" if cutoff > LIGHT else ""
        axes.annotate(
            text,
            (cutoff / factor, row),
            (4, -0.5),
            textcoords="offset points",
            va="center",
            color="white",
            fontsize=8,
        )
    axes.set_yticks(rows, [plain(mode.label) for mode in modes])
    axes.set(xlim=(0, end), ylim=(len(modes) - 0.4, -0.6), xlabel=f"frequency ({prefix}Hz)", axisbelow=True)
    axes.grid(axis="x", color="0.88", linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_title(plain(f"{result.section.name}: where each mode propagates"), wrap=True)
    return figure
