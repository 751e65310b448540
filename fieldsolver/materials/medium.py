"""A material with its numbers evaluated."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fieldsolver.constants import C0, EPS0, MU0
from fieldsolver.errors import InputError
from fieldsolver.materials.braid import Braid
from fieldsolver.materials.data_sheet import DataSheet
from fieldsolver.materials.dispersion import DjordjevicSarkar
from fieldsolver.materials.index_change import IndexChange
from fieldsolver.materials.optical import OpticalFit
from fieldsolver.materials.profile import Profile
from fieldsolver.materials.roughness import FACES, Roughness
from fieldsolver.materials.sheet import SheetImpedance
from fieldsolver.materials.table import DebyeTable
from fieldsolver.tables import engineering

_ROUNDING = 1e-12  # a frequency at the very limit of some data is within it


@dataclass(frozen=True)
class RadioData:
    """The values that a medium has from a built-in material, and that hold only up to some frequency."""

    material: str
    keys: tuple[str, ...]  # of the section file
    highest_frequency: float


@dataclass(frozen=True)
class Medium:
    name: str
    eps_r: tuple[float, float, float] = (1.0, 1.0, 1.0)  # nominal; of no meaning where graded
    tan_delta: float = 0.0
    sigma: float = 0.0  # S/m at the material's temperature; infinite for a perfect metal
    mu_r: float = 1.0
    london_depth: float | None = None
    sheet: SheetImpedance | None = None  # of a strip of no thickness, whose sigma is then infinite
    profile: Profile | None = None
    dispersion: OpticalFit | DjordjevicSarkar | DebyeTable | None = None
    roughness: Roughness | None = None  # where the faces differ, the roughest: estimates take it for all
    radio_data: RadioData | None = None
    braid: Braid | None = None  # for which a tube of this sigma stands
    data_sheet: DataSheet | None = None  # to which sigma and mu_r were fitted
    mu_tan_delta: float = 0.0
    face_roughness: tuple[Roughness | None, ...] | None = None  # for each of FACES, if they differ
    index_change: IndexChange | None = None
    off_diagonal: tuple[float, float, float] | None = None  # xy, xz and yz, beside eps_r; not all zero
    metal_fit: OpticalFit | None = None  # of a metal, which in light is a dielectric: see `in_light`

    @property
    def is_perfect(self) -> bool:
        """Whether it is metal with no inside. A `sheet` is, and yet has an impedance."""
        return self.sigma == np.inf

    @property
    def has_impedance(self) -> bool:
        """Whether a current in this metal needs a field to drive it."""
        return not self.is_perfect or self.sheet is not None

    @property
    def is_graded(self) -> bool:
        """Whether the permittivity depends on the place."""
        return bool(self.profiles)

    @property
    def profiles(self) -> tuple[Profile, ...]:
        own = (self.profile,) if self.profile else ()
        return own + self.index_change.profiles if self.index_change else own

    @property
    def is_tilted(self) -> bool:
        """Whether the permittivity couples the axial field to the transverse one: by xz or yz."""
        return self.off_diagonal is not None and any(self.off_diagonal[1:])

    @property
    def is_dispersive(self) -> bool:
        """Whether the permittivity depends on the frequency."""
        return self.dispersion is not None

    @property
    def permeability(self) -> complex:
        """Relative mu' - j mu'' at any frequency; a float where there is no loss. Statics read mu_r."""
        return self.mu_r * (1 - 1j * self.mu_tan_delta) if self.mu_tan_delta else self.mu_r

    @property
    def relaxation_time(self) -> float:
        """|eps| / sigma in seconds. At an angular frequency above its inverse, the medium is a dielectric."""
        return EPS0 * max(self.eps_r) * abs(1 - 1j * self.tan_delta) / self.sigma if self.sigma else np.inf

    def permittivity(self, frequency: float | None, points: np.ndarray, center: complex = 0j) -> np.ndarray:
        """Relative eps' - j eps'' as (xx, yy, zz) on a new first axis, without the part due to sigma.

        `points` and `center` are complex, in metres. A frequency of None asks for the nominal value.
        """
        if self.profile:
            eps = self.profile.at(points, center)
        else:
            eps = np.multiply.outer(self.ungraded_permittivity(frequency), np.ones(np.shape(points)))
        if self.index_change and not self.takes_radio_value(frequency):
            eps = self.index_change.applied(eps, frequency, points, center, self.name)
        factor = self._loss_factor(frequency)
        if self.eps_r[0] < 0 or self.index_change or self.fit_at(frequency):
            # A loss stays one where eps is negative.
            return eps * np.where(eps.real < 0, np.conj(factor), factor)
        return eps * factor

    def ungraded_permittivity(self, frequency: float | None) -> np.ndarray:
        """(xx, yy, zz) by eps_r or the fit alone: with no profile, change of index or tan_delta."""
        fit = self.fit_at(frequency)
        if fit is None or not frequency:
            return np.array(self.eps_r)
        eps = fit.at(frequency)
        if not np.isfinite(eps).all():
            raise InputError(
                f"material '{self.name}': its {fit.title} has a resonance near "
                f"{C0 / frequency * 1e6:.4g} um. Use another wavelength, or give the material a fixed n."
            )
        return eps

    def off_diagonal_permittivity(self, frequency: float) -> np.ndarray:
        """The entries xy, xz and yz that go with `permittivity`."""
        if self.off_diagonal is None or self.fit_at(frequency):
            return np.zeros(3)
        return np.array(self.off_diagonal) * self._loss_factor(frequency)

    def fit_at(self, frequency: float | None) -> OpticalFit | None:
        """Its fit for light, if that gives the permittivity at this frequency."""
        model = self.dispersion
        return (
            model if frequency and isinstance(model, OpticalFit) and not model.is_radio(frequency) else None
        )

    def takes_radio_value(self, frequency: float | None) -> bool:
        """Whether it has a fit for light, and eps_r holds in its place."""
        return isinstance(self.dispersion, OpticalFit) and not self.fit_at(frequency)

    def _loss_factor(self, frequency: float | None) -> complex:
        model = self.dispersion
        if frequency is not None and isinstance(model, DjordjevicSarkar | DebyeTable):
            return model.factor(frequency, self.tan_delta)
        is_radio_loss = self.radio_data is not None and "tan_delta" in self.radio_data.keys
        return 1 + 0j if is_radio_loss and self.fit_at(frequency) else 1 - 1j * self.tan_delta

    def in_light(self) -> Medium:
        """A metal with a `metal_fit` as a dielectric. The fit holds its free electrons, so sigma goes."""
        return Medium(
            self.name,
            mu_r=self.mu_r,
            mu_tan_delta=self.mu_tan_delta,
            dispersion=self.metal_fit,
            index_change=self.index_change,
            metal_fit=self.metal_fit,
        )

    def range_warning(self, frequency: float, *, lossless: bool = False) -> str | None:
        """A warning if its data do not hold at this frequency. A `lossless` solve reads only eps_r."""
        if self.data_sheet and not lossless:
            return self.data_sheet.range_warning(frequency, self.mu_r * self.sigma)
        if isinstance(self.dispersion, DebyeTable) and frequency and not self.dispersion.covers(frequency):
            return (
                f"The table of '{self.name}' is used beyond its rows, where its loss is taken to stay about "
                f"the same; {self.dispersion.summary()}."
            )
        return self._radio_warning(frequency, lossless) or self._fit_warning(frequency)

    def _radio_warning(self, frequency: float, lossless: bool) -> str | None:
        data = self.radio_data
        if data is None or self.fit_at(frequency) or frequency <= data.highest_frequency * (1 + _ROUNDING):
            return None
        keys = " and ".join(key for key in data.keys if key == "eps_r" or not lossless)
        if not keys:
            return None
        heir = "" if self.name == data.material else f", which '{self.name}' takes over,"
        limit = engineering(data.highest_frequency, "Hz")
        return (
            f"Above {limit} the built-in {keys} of '{data.material}'{heir} "
            "may be far off. Give the material its own values for this frequency, under [materials]."
        )

    def _fit_warning(self, frequency: float) -> str | None:
        fit = self.dispersion
        if not isinstance(fit, OpticalFit) or fit.range is None or fit.covers(frequency):
            return None
        if fit.has_radio_value and fit.is_radio(frequency):
            return None
        shortest, longest = fit.range
        return (
            f"The {fit.title} of '{self.name}' holds from {shortest * 1e6:g} to {longest * 1e6:g} um, "
            "and is used outside that range."
        )

    def lengthened(self, factor: float) -> Medium:
        """The metal that has `factor` times the internal impedance at every frequency: k^2 stays as it is."""
        if film := self.sheet:
            longer = SheetImpedance(resistance=factor * film.resistance, inductance=factor * film.inductance)
            return replace(self, sheet=longer)
        if self.is_perfect:
            return self
        data_sheet, braid = self.data_sheet, self.braid
        return replace(
            self,
            sigma=self.sigma / factor,
            mu_r=self.mu_r * factor,
            london_depth=self.london_depth and self.london_depth * factor**0.5,
            data_sheet=data_sheet and replace(data_sheet, lay_factor=data_sheet.lay_factor * factor),
            braid=braid and replace(braid, sigma=braid.sigma / factor, mu_r=self.mu_r * factor),
        )

    def on_face(self, face: str) -> Medium:
        """The same metal, with the roughness of this face all over."""
        if self.face_roughness is None:
            return self
        return replace(self, roughness=self.face_roughness[FACES.index(face)], face_roughness=None)

    def roughness_depth(self, s: ArrayLike) -> np.ndarray:
        """The complex length d, in metres, for which roughness adds s mu0 d to the surface impedance.

        `s` is j omega, or any complex frequency of the right half plane; d is real where s is.
        """
        s = np.asarray(s)
        if self.roughness is None or self.is_perfect:
            return np.zeros(s.shape)
        london = self.london_depth**-2 if self.london_depth else 0.0
        return self.mu_r * self.roughness.excess(np.sqrt(self.mu_r * (s * MU0 * self.sigma + london)))
