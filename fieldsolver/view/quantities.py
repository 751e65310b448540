"""What can be shown, and how its values become colours."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

import numpy as np

from fieldsolver.tables import prefix_for, with_micro_sign

DB_RANGE = 60.0
METAL = "#b4b8bf"
INKS = {"E": "#15151a", "H": "#0a3fb5", "potential": "#1d6b5c"}
# Both maps are white at zero, and stay light enough for dark lines to read on them.
_RISING = "#ffffff #fff6d0 #fee49a #fdc66e #fba255 #f67b4b #e85545"
_DIVERGING = "#3f82c6 #7bb1dc #bcd9ec #ffffff #fbcdb2 #f19672 #dc5148"


@dataclass(frozen=True)
class Quantity:
    name: str
    label: str
    unit: str
    _: KW_ONLY
    source: str  # "E", "H", "potential", "J", "S" (power flow) or "K" (wall current)
    components: tuple[int, ...] = (0,)
    is_signed: bool = False

    def amplitude(self, values: np.ndarray) -> np.ndarray:
        return np.sqrt((np.abs(values[list(self.components)]) ** 2).sum(axis=0))

    def at(self, values: np.ndarray, phase: float | None) -> np.ndarray:
        """Real values at a phase in degrees; with none, the amplitude. Power flow is a mean over time."""
        if phase is None and not self.is_signed:
            return self.amplitude(values)
        turn = 1 if self.source == "S" else np.exp(1j * np.radians(phase or 0))
        now = (values[list(self.components)] * turn).real
        return now[0] if self.is_signed else np.sqrt((now**2).sum(axis=0))


def _vector(name: str, unit: str) -> list[Quantity]:
    return [
        Quantity(name, f"|{name}|", unit, source=name, components=(0, 1, 2)),
        Quantity(f"{name}t", f"|{name}t|", unit, source=name, components=(0, 1)),
        *(
            Quantity(name + axis, name + axis, unit, source=name, components=(k,), is_signed=True)
            for k, axis in enumerate("xyz")
        ),
    ]


QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        *_vector("E", "V/m"),
        *_vector("H", "A/m"),
        Quantity("potential", "potential", "V", source="potential", is_signed=True),
        Quantity("power", "power flow Sz", "W/m²", source="S", is_signed=True),
        Quantity("wall-current", "wall current |K|", "A/m", source="K", components=(0, 1, 2)),
        Quantity("J", "current density |J|", "A/m²", source="J"),
        Quantity("Jz", "current density Jz", "A/m²", source="J", is_signed=True),
        Quantity("mesh", "mesh", "", source="E", components=()),
    )
}


def strongest_phase(values: np.ndarray) -> float:
    """The phase in degrees, from -45 to 135, at which the sum of Re(v exp(j phase))^2 is largest."""
    return float(round((45 - np.angle((values**2).sum(), deg=True) / 2) % 180 - 45))


def rgb(colour: str) -> np.ndarray:
    return np.array(list(bytes.fromhex(colour[1:])), dtype=np.uint8)


def palette(is_diverging: bool) -> np.ndarray:
    """255 colours, so that one lies exactly in the middle."""
    stops = np.array([rgb(colour) for colour in (_DIVERGING if is_diverging else _RISING).split()])
    places = np.linspace(0, len(stops) - 1, 255)
    return np.array([np.interp(places, range(len(stops)), c) for c in stops.T]).T.round().astype(np.uint8)


@dataclass(frozen=True)
class Scale:
    quantity: Quantity
    peak: float  # SI
    is_diverging: bool
    is_clipped: bool  # some values lie beyond the peak
    db: bool = False

    @property
    def palette(self) -> np.ndarray:
        return palette(self.is_diverging)

    @property
    def limits(self) -> tuple[float, float]:
        """The ends of the colour bar, in the unit of `label`."""
        top = self.peak / prefix_for(self.peak)[0]
        return (-DB_RANGE, 0.0) if self.db else (-top if self.is_diverging else 0.0, top)

    @property
    def label(self) -> str:
        factor, prefix = prefix_for(self.peak)
        unit = with_micro_sign(prefix) + self.quantity.unit
        if self.db:
            return f"{self.quantity.label} (dB, 0 dB = {self.peak / factor:.3g} {unit})"
        return f"{self.quantity.label} ({unit})"

    def fractions(self, values: np.ndarray) -> np.ndarray:
        """Places on the colour bar, from 0 to 1."""
        share = values / self.peak
        if self.db:
            per_decade = 10 if self.quantity.source == "S" else 20
            share = 1 + per_decade * np.log10(np.maximum(np.abs(share), 1e-30)) / DB_RANGE
        return np.clip((share + 1) / 2 if self.is_diverging else share, 0, 1)

    def colours(self, values: np.ndarray) -> np.ndarray:
        return self.palette[(self.fractions(values) * 254 + 0.5).astype(np.uint8)]
