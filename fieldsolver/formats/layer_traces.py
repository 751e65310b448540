"""The layers of a drawing as traces: their gaps closed, their shared borders made one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from fieldsolver.errors import InputError
from fieldsolver.formats import region_notes
from fieldsolver.formats.drawing import Layer
from fieldsolver.geometry.arrangement import SMALLEST_FEATURE, CurveTooSmall, TooManyCrossings
from fieldsolver.geometry.curves import Curve
from fieldsolver.geometry.faces import MOST_MEETINGS, UnclearCrossings
from fieldsolver.geometry.leaning import leaning, rests_on
from fieldsolver.geometry.measures import ends, size_of
from fieldsolver.geometry.solids import Figure
from fieldsolver.geometry.traces import Trace, cleaned, line_traces
from fieldsolver.geometry.welding import MOST_NEIGHBOURS, Shift, weld

MAX_CURVES = 50_000  # on the layers that are used
_WORTH_SAYING = 1e-6  # of an outline's size: a smaller move changes no result at the usual tolerances


class LayerTraces:
    """Of the `layers`, and of those `others` on which their open lines end."""

    def __init__(self, layers: Sequence[Layer], others: Sequence[Layer]) -> None:
        room = MAX_CURVES - sum(len(_curves(layer)) for layer in layers)
        if room < 0:
            raise InputError(f"it is over the limit of {MAX_CURVES} curves. Export the section alone.")
        self.notes: dict[str, list[str]] = {layer.name: [] for layer in (*layers, *others)}
        traces = [trace for layer in layers for trace in self._layer_traces(layer)]
        loose = [trace for trace in traces if trace.kind == "loose"]
        for layer in others if loose else ():
            if len(curves := _curves(layer)) <= room and rests_on(loose, curves):
                room -= len(curves)
                traces += self._layer_traces(layer)
        self.traces = self._welded(traces)
        if loose and len({trace.layer for trace in self.traces}) > 1:
            with suppress(CurveTooSmall, TooManyCrossings, UnclearCrossings):  # each layer may be sound alone
                self._close_against_others()

    def _layer_traces(self, layer: Layer) -> list[Trace]:
        # Piled copies count once, and to weld each to all the others would take long.
        layer = replace(
            layer, paths=tuple(dict.fromkeys(layer.paths)), fills=tuple(dict.fromkeys(layer.fills))
        )
        rims = [[curve for path in fill.rim for curve in path] for fill in layer.fills]
        curves = _curves(layer)
        size = size_of(curves) if curves else 0.0
        traces, widest = line_traces(layer.paths, size, layer.name)
        for fill, rim in zip(layer.fills, rims, strict=True):
            closed, gap = cleaned(rim, size)
            widest = max(widest, gap)
            if closed:
                traces.append(Trace(tuple(closed), fill.rule, layer.name, fill.is_tile))
        if widest > _WORTH_SAYING * size:
            self.notes[layer.name].append(f"gaps of up to {widest:.2g} between its lines were closed.")
        return traces

    def _welded(self, traces: list[Trace]) -> list[Trace]:
        if not traces:
            return []
        with refusing_tangles():
            outlines, shifts = weld([trace.curves for trace in traces])
        widest: dict[str, Shift] = {}
        for trace, shift in zip(traces, shifts, strict=True):
            least = max(widest.get(trace.layer, Shift()).distance, _WORTH_SAYING * size_of(trace.curves))
            if shift.distance > least:
                widest[trace.layer] = shift
        for name, shift in widest.items():
            self.notes[name].append(region_notes.welded(shift))
        return [
            replace(trace, curves=curves) for trace, curves in zip(traces, outlines, strict=True) if curves
        ]

    def _close_against_others(self) -> None:
        figure = Figure(self.traces)
        closed: set[int] = set()
        fills: list[Trace] = []
        for layer in dict.fromkeys(trace.layer for trace in self.traces if trace.kind == "loose"):
            found = leaning(figure, layer)
            closed |= found.lines
            fills += found.fills
            if found.is_doubtful:
                corner = region_notes.place(ends(found.fills[0].curves[0])[0])
                self.notes[layer].append(
                    f"its open lines divide an area of other layers near {corner}, and the inner or smaller "
                    "part is taken as its own. To choose regions yourself, give `at`."
                )
        self.traces = [trace for number, trace in enumerate(self.traces) if number not in closed] + fills


def _curves(layer: Layer) -> list[Curve]:
    rims = (path for fill in layer.fills for path in fill.rim)
    return [curve for path in (*layer.paths, *rims) for curve in path]


@contextmanager
def refusing_tangles() -> Iterator[None]:
    try:
        yield
    except CurveTooSmall:
        raise InputError(
            f"it has a curve under {SMALLEST_FEATURE:g} of the whole in size. "
            "Delete what lies far from the section."
        ) from None
    except UnclearCrossings:
        raise InputError(
            "some of its curves are so flat, or run so close together, that their crossings cannot be told. "
            "Delete slivers and squashed shapes."
        ) from None
    except TooManyCrossings:
        raise InputError(
            f"its curves lie over each other past the limit of {MOST_NEIGHBOURS} pairs or {MOST_MEETINGS} "
            "crossings. Delete exploded hatching and piled copies, or freeze their layers."
        ) from None
