"""One field, ready to draw: what pictures, the window and the report are all made from."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fieldsolver.errors import InputError
from fieldsolver.mesh.reference_triangle import VERTICES
from fieldsolver.sampling.framing import weighted_quantile
from fieldsolver.sampling.raster import Raster
from fieldsolver.sampling.sampled import SampledField, varies
from fieldsolver.view import edges
from fieldsolver.view.quantities import QUANTITIES, Quantity, Scale, strongest_phase
from fieldsolver.view.streamlines import arrows, streamlines

_NOISE = 1e-4  # of a vector's peak: a component below it is the solver's error, and is drawn as zero
_THINNEST_SKIN = 300  # skins to the frame: a thinner one is drawn as a band along the surface
# The share of the area, or of a band's current, that the colours cover. The rest is clipped,
_COVERED, _COVERED_IN_DB, _COVERED_OF_BAND = 0.996, 0.9995, 0.8
_WORTH_CLIPPING = 1.6  # if the true peak is at least this much higher
_PIXELS_PER_LINE = 20  # of the image on which field lines are traced
# Of the peak. A line's field runs from metal to metal however weak it is; a mode's fades away.
_FAINTEST_OF_MODE, _FAINTEST_OF_LINE, _FAINTEST_WITH_CURRENTS = 0.05, 0.002, 0.01
_CROWDING = 0.45  # of the peak: where a line's field is stronger, its lines may crowd together
_MOST_EQUIPOTENTIALS = 22
# Eight points on each edge of the reference triangle, in turn.
_RIM = np.hstack([np.linspace(VERTICES[:, k - 1], VERTICES[:, k], 8, endpoint=False).T for k in range(3)])


@dataclass(frozen=True)
class FieldLines:
    lines: list[np.ndarray]
    places: np.ndarray  # of the arrows
    directions: np.ndarray
    phase: float  # at which they were traced

    def strength(self, phase: float | None) -> float:
        """From -1 to 1: lines fade and turn round over a period."""
        return 1.0 if phase is None else float(np.cos(np.radians(phase - self.phase)))


class Scene(SampledField):
    """A sampled field with what a picture adds: colour scales, outlines and field lines."""

    @cached_property
    def quantities(self) -> list[Quantity]:
        """Those that this field has. A line has no axial components."""
        sources = {*self.field.quantities, "S", *(["K"] if self.rim("K").values.any() else [])}
        absent = () if self.subject.is_mode else ("Et", "Ez", "Ht", "Hz")
        return [q for q in QUANTITIES.values() if q.source in sources and q.name not in absent]

    @property
    def default_quantity(self) -> Quantity:
        return QUANTITIES["J" if self.parts("J") else "E"]

    def require(self, quantity: Quantity) -> None:
        if quantity.source == "K" and quantity not in self.quantities:
            raise InputError("quantity: no metal in sight carries a wall current. Choose another, such as H.")
        if not self.parts(quantity.source):
            mend = (
                "Give a frequency, and metal that is not perfect"
                if quantity.source == "J"
                else "Choose another"
            )
            names = ", ".join(q.name for q in self.quantities)
            raise InputError(f"quantity: this field has no {quantity.name}. {mend}; it has {names}.")

    def raster(self, source: str, longest: int) -> Raster:
        key = self.tiles(source), self.frame, longest
        if key not in self._shared:
            self._shared[key] = Raster(*key)
        return self._shared[key]

    def rim(self, source: str) -> edges.Rim:
        if ("rim", source) not in self._own:
            self._own["rim", source] = edges.rim(self.parts(source), source, self.unit, self.reach)
        return self._own["rim", source]

    def rim_of(self, quantity: Quantity) -> edges.Rim | None:
        """Where to draw along the metal: a wall current, or a current density too shallow to be seen."""
        if quantity.source == "J":
            tiles, rim = self.tiles("J"), self.rim("J")
            current = np.abs(self.values("J")[0])[tiles.triangles].mean(axis=1) @ tiles.areas
            surface = np.abs(rim.segment_values[0]) @ np.abs(np.diff(rim.segments))[:, 0]
            return rim if current < surface * self.frame.size / _THINNEST_SKIN else None
        return self.rim("K") if quantity.source == "K" else None

    def metal(self, quantity: Quantity) -> np.ndarray:
        """The tiles that are drawn as plain metal: those with no field of their own to show."""
        tiles = self.tiles(quantity.source)
        if quantity.source in ("H", "J") and self.parts("J") and not self.rim_of(quantity):
            return tiles.is_metal & ~self._has_field(quantity.source)
        return tiles.is_metal

    def void(self, quantity: Quantity) -> np.ndarray:
        """The tiles that no field reaches, such as those outside a screen."""
        return ~self.metal(quantity) & ~self._has_field(quantity.source) & (quantity.source != "J")

    def _has_field(self, source: str) -> np.ndarray:
        return np.asarray(self.values(source)[:, self.tiles(source).triangles].any(axis=(0, 2)))

    def shown(self, quantity: Quantity, phase: float | None) -> np.ndarray:
        """Real values at the points of the quantity's tiles."""
        if quantity.source == "K" or not quantity.components:
            return np.zeros(len(self.tiles(quantity.source).points))
        return quantity.at(self.values(quantity.source), self.phase_for(quantity, phase))

    def phase_for(self, quantity: Quantity, phase: float | None) -> float | None:
        """With no phase asked for, a signed quantity is drawn when it is strongest."""
        if phase is not None or not quantity.is_signed:
            return phase
        values = self.values(quantity.source)[list(quantity.components)]
        return strongest_phase(values) if self.subject.has_phase else 0.0

    def scale(self, quantity: Quantity, db: bool = False) -> Scale:
        """One scale for all phases. The unbounded field at a sharp corner does not set it."""
        if rim := self.rim_of(quantity):
            values, places = rim.segment_values, rim.segments.mean(axis=1)
            weights, corners = np.abs(np.diff(rim.segments))[:, 0], np.arange(len(places))[:, None]
        else:
            tiles, values = self.tiles(quantity.source), self.values(quantity.source)
            weights, corners, places = tiles.areas, tiles.triangles, tiles.points[tiles.triangles[:, 0]]
        if self.frame.holds(places).any():
            weights = np.where(self.frame.holds(places), weights, 0)
        sizes = quantity.amplitude(values)[corners].max(axis=1)
        if rim:  # by current, or a wide and weak earth would outweigh the wires
            weights = weights * sizes
        top = float(sizes[weights > 0].max(initial=0))
        usual = _usual_peak(sizes, weights, _COVERED_IN_DB if db else _COVERED_OF_BAND if rim else _COVERED)
        peak = top if top < _WORTH_CLIPPING * usual or quantity.source == "potential" else usual
        floor = _NOISE * _usual_peak(np.abs(values).max(axis=0)[corners].max(axis=1), weights, 0.99)
        if peak < 10 * floor or not peak:
            peak = floor / _NOISE or 1.0
        is_diverging = quantity.is_signed and not db
        if quantity.source == "S" or (quantity.source == "potential" and not self.subject.has_phase):
            is_diverging &= bool(values.real.min() < -0.01 * peak)
        return Scale(quantity, peak, is_diverging=is_diverging, is_clipped=top > peak, db=db)

    @cached_property
    def outlines(self) -> dict[str, list[np.ndarray]]:
        return edges.outlines((part.mesh for part in self.parts("E")), self.unit, self.reach)

    @cached_property
    def damped(self) -> list[np.ndarray]:
        """The outlines of the elements of an absorbing layer, if any is in sight."""
        outlines: list[np.ndarray] = []
        for part in self.parts("E"):
            if part.is_damped is not None and part.is_damped.any():
                points, _ = part.mesh.map(_RIM, np.flatnonzero(part.is_damped))
                outlines.extend(part.mesh.to_metres(points) / self.unit)
        return outlines if any(self.frame.holds(outline).any() for outline in outlines) else []

    def mesh_lines(self, source: str) -> list[np.ndarray]:
        meshes = [part.mesh for part in self.parts(source) if varies(part)]
        return [
            curve
            for mesh in meshes
            for curve in edges.edge_curves(mesh, np.ones(len(mesh.edges), bool), self.unit, self.reach, 8)
        ]

    def field_lines(self, source: str, phase: float | None = None, across: int = 21) -> FieldLines:
        """The lines of the transverse E or H, `across` of them to the frame, by default when strongest."""
        key = "lines", source, phase, across
        if key not in self._own:
            values, raster = self.values(source)[:2], self.raster(source, _PIXELS_PER_LINE * across)
            phase = strongest_phase(values) if phase is None else phase
            now = (values * np.exp(1j * np.radians(phase))).real
            vectors = raster.sample(now[0] + 1j * now[1])
            vectors[raster.where(self.metal(QUANTITIES[source]))] = 0
            peak = self.scale(QUANTITIES[source + "t"]).peak
            if self.subject.is_mode:
                floor, strong = _FAINTEST_OF_MODE, np.inf
            else:
                floor, strong = _FAINTEST_WITH_CURRENTS if self.parts("J") else _FAINTEST_OF_LINE, _CROWDING
            # A flat frame has closer lines, or too few would cross its short side.
            pixels = raster.width * raster.height
            spacing = _PIXELS_PER_LINE * pixels**0.25 / (_PIXELS_PER_LINE * across) ** 0.5
            lines = [
                raster.to_points(line) for line in streamlines(vectors, spacing, floor * peak, strong * peak)
            ]
            heads = arrows(lines, 0.6 * self.frame.size, 0.43 if source == "E" else 0.3)
            self._own[key] = FieldLines(lines, *heads, phase)
        return self._own[key]

    @cached_property
    def equipotentials(self) -> tuple[list[np.ndarray], float]:
        """The lines, and the volts between them."""
        from contourpy import contour_generator

        raster = self.raster("E", 4 * self.detail.steps)
        potential = self.shown(QUANTITIES["potential"], None)
        low, high = potential.min(), potential.max()
        if not high > low:
            return [], 0.0
        least_step = (high - low) / _MOST_EQUIPOTENTIALS
        decade = 10 ** np.floor(np.log10(least_step))
        step = next(decade * k for k in (1, 2, 5, 10) if decade * k >= least_step)
        levels = step * np.arange(np.ceil(low / step + 0.01), np.floor(high / step - 0.01) + 1)
        image = np.ma.array(raster.sample(potential), mask=~raster.where(self._has_field("E")))
        contours = contour_generator(z=image, line_type="Separate")
        found = [np.asarray(line) @ [1, 1j] for level in levels for line in contours.lines(level)]
        return [raster.to_points(line) for line in found if len(line) > 4], float(step)

    def default_lines(self, quantity: Quantity) -> tuple[str, ...]:
        if quantity.name == "mesh":
            return ()
        if self.subject.is_mode:
            return ("E", "H")
        return {"E": ("E", "potential"), "potential": ("E", "potential"), "S": ("E", "H")}.get(
            quantity.source, ("H",)
        )


def _usual_peak(sizes: np.ndarray, weights: np.ndarray, share: float) -> float:
    """The size that this share of the field's area stays under."""
    return weighted_quantile(sizes, np.where(sizes > 0, weights, 0), share) if len(sizes) else 0.0
