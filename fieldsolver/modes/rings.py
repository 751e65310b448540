"""How far the rings of open space reach round a guide, and how fast they grow.

Outside the guide a mode varies as exp(-q r), with q^2 = beta^2 - k^2 n^2. The rings end where the wanted
modes have died: of their own decay, or in a perfectly matched layer (PML) if they may be leaky.
Lengths are in metres, and `size` is the section's half size.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fieldsolver.mesh.mesh import Region
from fieldsolver.mesh.open_space import ring_distances
from fieldsolver.modes.bend_rings import bend_rings
from fieldsolver.modes.claddings import Surroundings, surroundings
from fieldsolver.modes.line_tails import LineTails
from fieldsolver.modes.request import ModeRequest
from fieldsolver.modes.skin import complex_depth, conducts, light_depth, skin_depth
from fieldsolver.modes.window import index_squared
from fieldsolver.section.layout import Layout
from fieldsolver.tables import engineering

MOST_WAVELENGTHS = 5000  # across the section
FEWEST_WAVELENGTHS = 1e-9
_FRAME = 1.2  # half sizes: about where the rings begin

# The ratio of the first two radii, and the factor by which that ratio grows from ring to ring.
_RATIO, _GROWTH = 2.0, 1.3
_LEAST_REACH, _MOST_REACH = 300, 1e11  # half sizes; beyond, coordinates run out of digits
_NEAR_CUTOFF = 1e-6  # of the contrast: however loose the tolerance, a mode this close to cutoff is held
_TAIL_DECAY_LENGTHS = 2  # a wall so far out leaves a mode guided
_PLASMON_CONTRAST = 0.02  # of the cladding's n^2: about what gold adds to it in the near infrared
_NO_CONTRAST = 1e-12  # in n^2

# Into an unbounded conductor the rings go this many skin depths, which leaves exp(-24) of the energy.
_SKIN_DEPTHS, _SKIN_RATIO = 12, 3.0

# Long thin triangles in a film hold false modes, with a transverse wavenumber of about 20 over their length.
_FILM_PHASE = 8  # radians across a ring, at the most
_METAL_FILM_NARROWING = 1.5  # times beta, for metal in light: its false modes then lie far above true ones
_FILM_RINGS = 7  # of that width, before any stretch

# Between two walls the rings cannot widen. Rounding makes false modes in triangles 1e4 times as long as wide.
_CHANNEL_ASPECT, _MOST_CHANNEL_RINGS = 1000, 30

PML_ABSORPTION = 1.0  # a wave then dies by a neper in each radian
_PML_REACH = 25  # q r at the last ring, for the slowest decay
_PML_FIRST_PHASE = 1.5  # q r across the first ring, for the fastest
_PML_LEAST_RATIO, _PML_GROWTH = 1.02, 1.12  # waves oscillate in a PML, so its rings grow slowly
_PML_LEAST_RATE = 1e-3  # of k or 1 / size: q vanishes if `near` is a cladding's own index
_PML_MOST_RINGS = 40

_LINE_SAFETY = 300  # on the tolerance, since the rate of decay is only an estimate
_LINE_LEAST_REACH = 3  # half sizes

# A fibre's field at cutoff falls as a power of r. Ending it at R errs by about (size / R)^2.
_CUTOFF_SAFETY, _CUTOFF_LEAST_TOL, _CUTOFF_GROWTH = 300, 1e-7, 1.15


def mode_rings(layout: Layout, request: ModeRequest, stretch: float, size: float) -> list[float]:
    """The rings' distances from the frame. They follow a film `stretch` times as far as usual."""
    _check_electrical_size(layout, request, size)
    distances = _rings_for_waves(layout, request, stretch, size)
    unbounded = [layout.background, *(patch.medium for patch in layout.patches if patch.bounds)]
    depths = [depth(medium, request.frequency) for medium in unbounded for depth in (skin_depth, light_depth)]
    reach = min(_SKIN_DEPTHS * max(filter(np.isfinite, depths), default=0.0), _MOST_REACH * size)
    while distances[-1] < reach:
        distances.append(_SKIN_RATIO * distances[-1])
    return distances


def _rings_for_waves(layout: Layout, request: ModeRequest, stretch: float, size: float) -> list[float]:
    around = surroundings(layout, 0j, size, request.frequency)
    if not around.media:  # metal on every side
        return [size]
    widest = _widest_ring(around, request)
    if layout.bend and request.near:
        return bend_rings(layout.bend, around, request, size, widest)
    if request.line:
        return _line_rings(LineTails.of(request.line.indices, around), request, size, widest)
    if request.near:
        return _pml_rings(around, request.k, request.near, size, widest)
    if around.has_film:
        reach = max(_FILM_RINGS * widest * stretch, size)
    else:
        reach = _longest_tail(layout, around, request, size)
    longest = _CHANNEL_ASPECT * _channel_width(layout)
    reach = min(reach, max(_MOST_CHANNEL_RINGS * longest, size))
    return ring_distances(_FRAME * size, reach, _RATIO, _GROWTH, min(widest, longest))


def _channel_width(layout: Layout) -> float:
    """Between facing walls, if any. A line's tail between plates may be far longer, and keeps its rings."""
    if not layout.walls or layout.conductors:
        return np.inf
    left, right, bottom, top = layout.walls.bounds
    return min(right - left, top - bottom)


def channel_notes(layout: Layout, request: ModeRequest) -> Iterator[str]:
    """If the rings between facing walls may end within the tail of a mode over `tol` above cutoff."""
    if not layout.walls or not layout.walls.open:
        return
    reach = _MOST_CHANNEL_RINGS * _CHANNEL_ASPECT * _channel_width(layout)
    above_cutoff = (_TAIL_DECAY_LENGTHS / (request.k * reach)) ** 2  # in n_eff^2
    if above_cutoff / 2 > request.tol:
        yield (
            f"Between the facing walls, open space ends after {engineering(reach, 'm', 2)}. So at "
            f"{engineering(request.frequency, 'Hz')} a weakly guided mode may be missed. "
            "If the field is the same from wall to wall, set them further apart."
        )


def pml_absorption(around: Surroundings, request: ModeRequest) -> float:
    """Distances in the rings become (1 - j absorption) times as long."""
    if request.line:
        return LineTails.of(request.line.indices, around).absorption
    return 0.0 if request.near is None else PML_ABSORPTION


def _line_rings(tails: LineTails, request: ModeRequest, size: float, widest: float) -> list[float]:
    """An estimate of a line's own modes tells how fast they die, so the rings need go no further."""
    rates = np.abs(tails.rates(tails.absorption))
    reach = np.log(_LINE_SAFETY / request.tol) / (2 * request.k * max(rates.min(), 1 / _MOST_REACH))
    if tails.is_tem.any():
        reach = max(reach, size * np.sqrt(_CUTOFF_SAFETY / request.tol))
    reach = min(max(reach, _LINE_LEAST_REACH * size), _MOST_REACH * size)
    return ring_distances(_FRAME * size, reach, _RATIO, _PML_GROWTH, widest)[:_PML_MOST_RINGS]


def cutoff_rings(tol: float, size: float) -> list[float]:
    reach = size * np.sqrt(_CUTOFF_SAFETY / max(tol, _CUTOFF_LEAST_TOL))
    return ring_distances(_FRAME * size, reach, _RATIO, _CUTOFF_GROWTH)


def _widest_ring(around: Surroundings, request: ModeRequest) -> float:
    if not around.has_film:
        return np.inf
    lowest = min(around.slowest, request.near**2) if request.near else around.slowest
    transverse = request.k * np.sqrt(abs(max(around.media) - lowest))
    if around.has_metal_film:
        transverse = max(transverse, _METAL_FILM_NARROWING * request.k * np.sqrt(around.slowest))
    return _FILM_PHASE / transverse if transverse else np.inf


def _pml_rings(around: Surroundings, k: float, near: float, size: float, widest: float) -> list[float]:
    """Fine enough for the fastest wave of index `near`, and far enough for the slowest to die."""
    rates = k * np.sqrt(np.abs(np.array([*around.media, around.slowest]) - near**2))
    phase = size * rates.max()
    ratio = max(1 + _PML_FIRST_PHASE / phase, _PML_LEAST_RATIO) if phase > _PML_FIRST_PHASE else _RATIO
    reach = _PML_REACH / max(rates.min(), _PML_LEAST_RATE * min(k, 1 / size))
    return ring_distances(_FRAME * size, reach, ratio, _PML_GROWTH, widest)[:_PML_MOST_RINGS]


def _longest_tail(layout: Layout, around: Surroundings, request: ModeRequest, size: float) -> float:
    """Two decay lengths of a mode whose n_eff^2 is above cutoff by only `tol` of the guide's contrast."""
    k, frequency = request.k, request.frequency
    contrast = _highest_index_squared(layout, frequency) - around.slowest
    if layout.background.is_graded or any(patch.medium.is_graded for patch in layout.patches):
        contrast = max(contrast, (k * size) ** -2)  # a profile's peak is not known yet: take V = 1
    # Real metal binds a surface wave, as a contrast of about its skin depth over its size would.
    depths = [
        abs(complex_depth(p.medium, frequency)) for p in layout.patches if conducts(p.medium, frequency)
    ]
    contrast = max(contrast, max(depths, default=0.0) / size)
    if any(np.isfinite(light_depth(patch.medium, frequency)) for patch in layout.patches):
        contrast = max(contrast, _PLASMON_CONTRAST * around.slowest)
    if contrast <= _NO_CONTRAST:
        return _LEAST_REACH * size
    reach = np.sqrt(1 / min(request.tol, _NEAR_CUTOFF)) * _TAIL_DECAY_LENGTHS / (k * np.sqrt(contrast))
    return min(max(reach, _LEAST_REACH * size), _MOST_REACH * size)


def _highest_index_squared(layout: Layout, frequency: float) -> float:
    regions = {Region(layout.background), *(Region.of(p) for p in layout.patches if p.conductor is None)}
    # A profile may have no value at its shape's centre, as in a ring; its nominal one then stands in.
    return max(
        region.medium.ungraded_permittivity(frequency).real.max()
        if region.medium.is_graded
        else index_squared(region, np.zeros(1), frequency)[0]
        for region in regions
    )


def _check_electrical_size(layout: Layout, request: ModeRequest, size: float) -> None:
    frequency = request.frequency
    if (highest := _highest_index_squared(layout, frequency)) <= 0:
        raise layout.refusal("shapes", "metal fills the whole section. Paint a dielectric shape after it.")
    wavelengths = size * request.k * np.sqrt(highest) / np.pi
    if not FEWEST_WAVELENGTHS < wavelengths < MOST_WAVELENGTHS:
        mend = "Check the frequency and the unit" + (", or use `line`." if wavelengths < 1 else ".")
        raise layout.refusal(
            "",
            f"at {frequency:.4g} Hz the section is {wavelengths:.2g} wavelengths wide; modes are solved from "
            f"{FEWEST_WAVELENGTHS:g} to {MOST_WAVELENGTHS}. {request.unit_hint or mend}",
        )
