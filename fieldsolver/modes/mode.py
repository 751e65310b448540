"""One solved mode."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from fieldsolver.fem.field import Field, layout_of, parts_of
from fieldsolver.fem.space import Space
from fieldsolver.tables import DB_PER_NEPER, plain

_OVERLAP_ORDER = 10  # of the quadrature: high, since the other mode's field has kinks within these elements


@dataclass(frozen=True, eq=False, repr=False)
class Mode:
    """SI throughout. The field varies as exp(j omega t - (alpha + j beta) z) and carries 1 W."""

    name: str
    variant: str  # tells degenerate modes apart
    alias: str | None  # in the E and H notation
    lp: str | None  # the group of a weakly guiding fibre
    frequency: float
    n_eff: float
    beta: float
    alpha: float
    group_index: float
    dispersion: float | None  # s/m^2, if it was asked for; 1e-6 of it is 1 ps/(nm km)
    error: float
    leaky: bool
    power_share: Mapping[str, float]  # by material
    effective_area: float
    mode_field_diameter: float | None  # of open dielectric guides
    wave_impedance: complex
    field: Field
    model_error: float = 0.0  # of alpha or beta, from the physics that is left out
    Z0: complex | None = None  # 2 P / |I|^2, if a conductor carries a net current
    Z0_error: float | None = None  # relative
    alpha_error: float = 0.0  # absolute, in Np/m: alpha may be far smaller than the error of gamma
    bend_radius: float | None = None  # m: if given, gamma refers to the arc along x = 0
    te_fraction: float = 0.5  # the share of the integral of |E_t|^2 that is in E_x
    supermode: str | None = None  # "even" or "odd", in two coupled cores
    splitting: float | None = None  # of n_eff from that of the other supermode, if it is resolved
    coupling_length: float | None = None  # over which the power passes from one core to the other
    coupling_error: float | None = None  # relative, of both

    @property
    def label(self) -> str:
        """The name and the variant: unique at one frequency, and the same at all."""
        return f"{self.name} {self.variant}".strip()

    @property
    def loss_db(self) -> float:
        """dB/m."""
        return self.alpha * DB_PER_NEPER

    @property
    def loss_db_per_turn(self) -> float | None:
        """Of a bent guide: the whole loss along a full circle."""
        return None if self.bend_radius is None else self.loss_db * 2 * np.pi * abs(self.bend_radius)

    def overlap(self, other: Mode) -> float:
        """The share of this mode's power that a butt joint passes into the other, reflection aside."""
        part = parts_of(self.field)[0]
        space = Space(part.mesh, _OVERLAP_ORDER)
        points, weights = part.mesh.to_metres(space.points), space.weights * part.mesh.scale**2
        own = part.values(np.arange(len(part.mesh)), space.reference)
        e, h = (
            np.nan_to_num(np.moveaxis(f(points.real, points.imag), -1, 0))
            for f in (other.field.E, other.field.H)
        )

        def flux(electric: np.ndarray, magnetic: np.ndarray) -> complex:
            return ((electric[0] * magnetic[1].conj() - electric[1] * magnetic[0].conj()) * weights).sum() / 2

        return float(abs(flux(own["E"], h) * flux(e, own["H"])))

    def to_dict(self) -> dict[str, Any]:
        values = {
            item.name: getattr(self, item.name)
            for item in fields(self)
            if item.name not in ("field", "frequency")
        }
        losses = {"loss_db": self.loss_db, "loss_db_per_turn": self.loss_db_per_turn}
        return plain({**values, "label": self.label, **losses})

    def __repr__(self) -> str:
        return f"<Mode {self.label}: n_eff {self.n_eff:.8g}, alpha {self.alpha:.4g} Np/m>"


def is_of_line(mode: Mode) -> bool:
    """Whether conductors guide it. Between two walls alone, a core's first mode has no cutoff either."""
    return bool(layout_of(mode.field).conductors) and (mode.Z0 is not None or "TEM" in mode.name)


def first_few(names: Iterable[str], most: int = 4) -> str:
    """For a warning that names modes: each once."""
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:most]) + (" and others" if len(distinct) > most else "")
