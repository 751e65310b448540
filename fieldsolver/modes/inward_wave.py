"""The warning that a bent leaky guide's loss leaves out a wave that comes back.

What leaks towards the centre turns at the caustic d = R (1 - n_eff / n) from the guide, and passes it again.
If the phase q d is large, with q = k sqrt(n^2 - n_eff^2), a PML takes that wave instead (`bend_rings`).
In truth it moves the inward leakage, up or down with the radius, by about its returning amplitude:

- all of it between plates or along a film, where it cannot spread;
- (2 pi q d)^(-1/2) in open space, by stationary phase over the directions in which it leaves;
- about the cube of that in a substrate, whose face cancels the grazing waves that alone return;
- and any of these times exp(-2 k^2 |Im eps| d / q), for the loss on the way.
"""

from __future__ import annotations

import numpy as np

from fieldsolver.modes.claddings import Surroundings
from fieldsolver.modes.media import INDEX_ROUNDING
from fieldsolver.modes.mode import Mode, first_few
from fieldsolver.modes.pencil import Pencil

_MOST_AS_PER_CENT = 0.5  # of alpha: a larger change is not put in figures
_NOTABLE = 0.03  # of alpha: a bend's radiation is refined no further


def inward_wave_warnings(
    pencil: Pencil, around: Surroundings, modes: list[Mode], intensities: np.ndarray
) -> list[str]:
    """`intensities` are the integrals (modes, elements) of |E_t|^2."""
    mesh = pencil.space.mesh
    depths = mesh.macros.offsets[mesh.parent]
    absorbs, is_inner = depths.any(axis=1), (mesh.curvature * depths.real < 0).any(axis=1)
    if not is_inner.any():  # the guide is straight, or the wave is followed
        return []
    losses = np.abs(pencil.permittivity.imag).mean(axis=(0, 2))
    k = pencil.k / mesh.scale
    moved: dict[str, float] = {}  # the share of alpha, by name
    for mode, intensity in zip(modes, intensities, strict=True):
        if not mode.leaky or mode.n_eff**2 >= around.slowest:
            continue
        absorption = k * np.average(losses[~absorbs], weights=intensity[~absorbs]) / (2 * mode.n_eff)
        inwards = (mode.alpha - absorption) * intensity[is_inner].sum() / intensity[absorbs].sum()
        loss_on_the_way = np.average(losses[is_inner], weights=intensity[is_inner])
        # The wave that returns meets both the guide and the wave that left outwards.
        change = 2 * inwards * _returning(around, mode.n_eff, k / abs(mesh.curvature), loss_on_the_way)
        if change > max(_NOTABLE * mode.alpha, mode.alpha_error):
            moved[mode.name] = max(change / mode.alpha, moved.get(mode.name, 0.0))
    if not moved:
        return []
    names = first_few(moved)
    most = max(moved.values())
    size = "its own size or more" if most > _MOST_AS_PER_CENT else f"about {100 * most:.0f} %"
    return [
        f"What leaks from {names} towards the centre of the bend is taken as lost. In an endless cladding it "
        f"would come back, and could move the loss up or down by {size}. If the real cladding "
        "ends or absorbs, draw its end or give it that loss."
    ]


def _returning(around: Surroundings, index: float, radius: float, loss: float) -> float:
    """The share of the amplitude that comes back, for a `radius` in units of 1 / k and |Im eps| = `loss`."""
    rate, distance = np.sqrt(around.slowest - index**2), radius * (1 - index / np.sqrt(around.slowest))
    damping = float(np.exp(-2 * loss * distance / rate))
    if around.slowest > max(around.half_spaces, default=0.0) * (1 + INDEX_ROUNDING):
        return damping
    spreading = min(float(2 * np.pi * rate * distance) ** -0.5, 1.0)
    return damping * (spreading**3 if len(set(around.half_spaces)) > 1 else spreading)
