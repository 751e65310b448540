"""Where the layers round a corner are cut, and how wide its wedges may be."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

CORNER_RATIO = 0.22  # of each inner layer's radius to the next: a little above the 0.17 that is best in 1D
MOST_LAYERS = 18  # at one corner; coordinates run out of digits beyond
MILD_CORNER = 0.7  # corners between dielectrics have an exponent above this, and little of the energy
WIDEST_WEDGE = np.radians(76)  # a wider layer passes too near the corner for its length

# Over the error of the tip that it is cut from, a layer of order p errs by about 15 exp(-3.07 p sqrt(ratio)).
# That fits the estimate at the corners of silicon guides, for p from 5 to 8 and ratios from 0.05 to 0.3.
_LAYER_ERROR, _LAYER_DECAY = 15, 3.07
_TRIAL_RATIOS = np.linspace(0.08, 0.36, 29)
_MILD_WEDGES = np.radians([95, 95, 85])  # with 0, 1 and 2 layers: a corner that needs so few is faint


@dataclass(frozen=True)
class Grading:
    """The outer layers hold most of the energy, so they shrink more slowly than by CORNER_RATIO."""

    outer_ratios: tuple[float, ...] = (0.42, 0.35, 0.3, 0.26)

    def radii(self, layers: int) -> np.ndarray:
        """Of so many layers, as falling fractions of the edges that leave the corner."""
        return np.cumprod([*self.outer_ratios, *[CORNER_RATIO] * layers])[:layers]

    def widest_wedges(self, layers: np.ndarray) -> np.ndarray:
        """In radians, for corners with these numbers of layers."""
        return np.full(len(layers), WIDEST_WEDGE)


@dataclass(frozen=True, kw_only=True)
class MildGrading(Grading):
    """For each number of layers, the ratios that leave the least error in a field r^s at one order.

    If n layers leave the share f_n of the bare tip's error, and g is a layer's own, then

        f_n = min over the outermost ratio of  g(ratio) + ratio^(2s) f_(n-1).
    """

    order: int
    exponent: float

    @cached_property
    def _best(self) -> tuple[np.ndarray, list[float]]:
        """f_0, f_1 and so on; and the ratios from the tip outwards."""
        layer_error = _LAYER_ERROR * np.exp(-_LAYER_DECAY * self.order * np.sqrt(_TRIAL_RATIOS))
        shrinking = _TRIAL_RATIOS ** (2 * self.exponent)
        remainders, ratios = [1.0], []
        for _ in range(MOST_LAYERS):
            errors = layer_error + shrinking * remainders[-1]
            remainders.append(errors.min())
            ratios.append(_TRIAL_RATIOS[errors.argmin()])
        return np.array(remainders), ratios

    @property
    def remainders(self) -> np.ndarray:
        """The share of the bare tip's error that 0, 1, ... layers leave."""
        return self._best[0]

    def radii(self, layers: int) -> np.ndarray:
        return np.cumprod(self._best[1][:layers][::-1])

    def widest_wedges(self, layers: np.ndarray) -> np.ndarray:
        return np.append(_MILD_WEDGES, WIDEST_WEDGE)[np.minimum(layers, len(_MILD_WEDGES))]


USUAL_GRADING = Grading()
