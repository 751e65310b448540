"""Warns where a length of cable is not the endless, uniform line that its cross-section stands for."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fieldsolver.network.route import Route
from fieldsolver.tables import engineering

_LEAST_WIDTHS = 5  # in a length: each end acts as some tenths of a width more of line
_MOST_BONDED_PHASE = 0.15  # |gamma l|: waves on a sheath change the result by about half its square, 1 %
_BRAID_DOUBT = 0.1  # of a transfer impedance: about 1 dB


def assumption_warnings(
    route: Route, frequency: np.ndarray, gamma_l: Callable[[], np.ndarray]
) -> tuple[str, ...]:
    """`gamma_l` gives the modes' exponents over the whole length, (frequency, mode). Few cables need them."""
    return (
        *_short_cable_warnings(route),
        *_bonding_warnings(route, frequency, gamma_l),
        *_braid_warnings(route, frequency),
    )


def _short_cable_warnings(route: Route) -> list[str]:
    width = max(run.wiring.open_width for run in route.runs)
    if route.length >= _LEAST_WIDTHS * width:
        return []
    return [
        f"The cable is {route.length:g} m long, and its open field {engineering(width, 'm', 2)} wide. "
        "The field that fringes round its ends matters, and is left out."
    ]


def _bonding_warnings(route: Route, frequency: np.ndarray, gamma_l: Callable[[], np.ndarray]) -> list[str]:
    """A sheath stays at the ground's potential only while its bonds are close against the wavelength."""
    if not any(run.section.layout().bonding.names for run in route.runs):
        return []
    is_long = np.abs(gamma_l()).max(axis=1) > _MOST_BONDED_PHASE
    if not is_long.any():
        return []
    return [
        f"From {engineering(frequency[is_long].min(), 'Hz', 2)} the cable is not short against the "
        "wavelength, and [bonding] holds only if the bonds repeat along it. For bonds at its ends alone, "
        "remove [bonding] and earth those conductors there."
    ]


def _braid_warnings(route: Route, frequency: np.ndarray) -> list[str]:
    """Only for a cable with circuits on both sides of a screen: in any other, nothing couples through it."""
    braids = route.braids
    if not braids or len(route.wiring.cavities) < 2:
        return []
    doubts = np.array([braid.transfer_doubt(frequency) for braid in braids.values()])
    if doubts.max() <= _BRAID_DOUBT:
        return []
    name = list(braids)[doubts.max(axis=1).argmax()]
    first = engineering(frequency[doubts.max(axis=0) > _BRAID_DOUBT].min(), "Hz", 2)
    return [
        f"From {first} the coupling through braid '{name}' rests on a model, and may be off by "
        f"{20 * np.log10(1 + doubts.max()):.0f} dB. The model lets no electric field through its holes, nor "
        "the field of a balanced pair. Compare with a measured transfer impedance."
    ]
