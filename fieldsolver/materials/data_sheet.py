"""A wire known by its resistance and geometric mean radius, as the solid wire that has both.

At the working frequency, a data sheet gives the impedance inside the wire's radius r:

    Z = resistance + j omega mu0 / (2 pi) ln(r / gmr).

That of a solid wire is R_dc h(q), with h = (x / 2) I0(x) / I1(x), x^2 = j q and q = omega mu sigma r^2
(Schelkunoff, 1934). The phase of Z fixes q, and then its size fixes sigma and mu.

No solid wire has more reactance than resistance, but a Milliken conductor of twisted segments has.
It becomes the plain wire of its resistance, and `line.stand_ins` adds the inductance that this lacks.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from fieldsolver.constants import MU0
from fieldsolver.errors import InputError
from fieldsolver.tables import engineering

MAINS = (50.0, 60.0)  # Hz; the first is assumed where nothing else tells
HIGHEST_POWER_FREQUENCY = 400.0  # Hz, that of aircraft
_MOST_REACTANCE = 0.95  # of the resistance; a solid wire nears 1 only as its mu grows without bound
_MOST_PLAIN_LINKAGE = 0.35  # ln(r / gmr) of metal that is not magnetic: seven strands have 0.32
_LEAST_PLAIN_RESISTIVITY = 1.4e-8  # ohm m, over the whole circle: that of silver in a frost
_NOTABLE_DRIFT = 0.01  # of the resistance
_SERIES_UP_TO = 1e-4  # q; the next term of h is q^3 / 3072
_LEAST_Q, _MOST_Q = 1e-30, 1e16
_BISECTIONS = 60  # of ln q, down to rounding


@dataclass(frozen=True, kw_only=True)
class DataSheet:
    radius: float
    resistance: float  # ohm/m
    gmr: float | None  # None for a wire that is solid and not magnetic
    frequency: float  # at which they hold
    is_assumed: bool  # the section states no frequency
    lay_factor: float = 1.0  # of the groups round it

    @property
    def _linkage(self) -> float:
        """The inner inductance over mu0 / (2 pi). With no gmr, that of a uniform current."""
        return 1 / 4 if self.gmr is None else math.log(self.radius / self.gmr)

    @property
    def _reactance(self) -> float:
        return self.frequency * MU0 * self._linkage

    @property
    def is_segmented(self) -> bool:
        """Whether its gmr is that of plain metal, with less skin effect than a solid wire can have."""
        return (
            self.gmr is not None
            and self._reactance > _MOST_REACTANCE * self.resistance
            and self._linkage <= _MOST_PLAIN_LINKAGE
            and self.resistance * math.pi * self.radius**2 >= _LEAST_PLAIN_RESISTIVITY
        )

    @cached_property
    def lacking_linkage(self) -> float:
        """What the solid wire's skin effect takes from the inner inductance, over mu0 / (2 pi)."""
        if not self.frequency or not (self.gmr is None or self.is_segmented):
            return 0.0
        h = _skin_factor(self._plain_q())
        return self._linkage - self.resistance * h.imag / h.real / (self.frequency * MU0)

    def lacking_at(self, frequency: float) -> float:
        """The solid wire has its whole inductance at 0 Hz, and any wire loses it far above."""
        ratio = frequency / self.frequency
        return self.lacking_linkage * (ratio**2 if ratio <= 1 else ratio**-0.5)

    @property
    def unstated_linkage(self) -> float:
        """The part of that which a line does not make up for, as no gmr asks it to."""
        return self.lacking_linkage if self.gmr is None else 0.0

    def _plain_q(self) -> float:
        """Of the wire with this resistance that is not magnetic."""
        return _where(lambda q: q / _skin_factor(q).real, 2 * self.frequency * MU0 / self.resistance)

    def solid_wire(self) -> tuple[float, float]:
        """Its sigma and mu_r."""
        area, omega = math.pi * self.radius**2, 2 * math.pi * self.frequency
        if not omega:
            return 1 / (self.resistance * area), 4 * self._linkage
        if self.gmr is None or self.is_segmented:
            return _skin_factor(self._plain_q()).real / (self.resistance * area), 1.0
        reactance = self._reactance
        if reactance > _MOST_REACTANCE * self.resistance:
            raise InputError(
                f"at {engineering(self.frequency, 'Hz')} this gmr means {reactance:.3g} ohm/m of reactance "
                f"inside the wire, and no solid wire has that with {self.resistance:.3g} ohm/m of "
                "resistance. Check both, and the section's frequency, or leave the gmr out."
            )
        q = _where(lambda q: cmath.phase(_skin_factor(q)), math.atan2(reactance, self.resistance))
        sigma = _skin_factor(q).real / (self.resistance * area)
        return sigma, q / (omega * MU0 * sigma * self.radius**2)

    def range_warning(self, frequency: float, mu_sigma: float) -> str | None:
        """Where the solid wire, of this mu_r sigma, no longer has the stated resistance."""
        here, stated = (
            _skin_factor(min(2 * math.pi * f * MU0 * mu_sigma * self.radius**2, _MOST_Q)).real
            for f in (frequency, self.frequency)
        )
        if abs(here / stated - 1) <= _NOTABLE_DRIFT:
            return None
        at = engineering(self.frequency, "Hz")
        holds = f"are taken to hold at {at}" if self.is_assumed else f"hold at {at}"
        mend = "State their `frequency` in the section, or draw" if self.is_assumed else "Draw"
        return (
            f"A wire's resistance and gmr {holds}. At other frequencies it has the skin effect of a solid "
            f"wire, which is only a guess for a stranded or steel-cored one. {mend} its strands."
        )


def working_frequency(frequencies: Iterable[float]) -> float:
    """For a section that states none: that of a run at one power frequency, or else the mains'."""
    asked = set(map(float, frequencies))
    if len(asked) == 1 and max(asked) <= HIGHEST_POWER_FREQUENCY:
        return asked.pop()
    return next((frequency for frequency in MAINS if frequency in asked), MAINS[0])


def _skin_factor(q: float) -> complex:
    """h: the internal impedance over the resistance at 0 Hz."""
    if q < _SERIES_UP_TO:
        return complex(1 + q**2 / 192, q / 8)
    from scipy.special import ive

    x = cmath.sqrt(1j * q)
    return complex(x / 2 * ive(0, x) / ive(1, x))


def _where(rising: Callable[[float], float], target: float) -> float:
    """The q at which a rising function has this value."""
    low, high = _LEAST_Q, _MOST_Q
    for _ in range(_BISECTIONS):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if rising(middle) < target else (low, middle)
    return high
