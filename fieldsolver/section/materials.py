"""Finds a material by name, among a file's own and the built-in ones, and evaluates it."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Mapping
from typing import Any

from fieldsolver.errors import suggest
from fieldsolver.materials.builtin import ABBREVIATIONS, ALIASES, BUILT_IN
from fieldsolver.materials.dispersion import DjordjevicSarkar
from fieldsolver.materials.medium import Medium
from fieldsolver.notation.numerals import tidy
from fieldsolver.notation.units import shown
from fieldsolver.section import plausibility
from fieldsolver.section.idle_keys import note_idle_keys
from fieldsolver.section.material_bases import PERMITTIVITY_KEYS, Definition
from fieldsolver.section.material_fits import fit_fields
from fieldsolver.section.material_model import Material, WideBand
from fieldsolver.section.material_table import table_fields
from fieldsolver.section.permittivity import index_change_fields, permittivity_fields
from fieldsolver.section.plausibility import USUAL_LONDON_DEPTH, small_size
from fieldsolver.section.roughness import roughness_fields
from fieldsolver.section.scope import Scope
from fieldsolver.section.sheets import with_sheet

METAL_SIGMA = 1e5  # S/m; from here up, a material that states no permittivity is a plain metal
MAX_BASES = 20
_REFERENCE_CELSIUS = 20  # at which a material's sigma is stated
_ABSOLUTE_ZERO_CELSIUS = -273.15
_LOWEST_CORNER, _HIGHEST_CORNER = 1e-9, 1e18  # Hz; of a Djordjevic-Sarkar band, to keep its logarithm finite
_FAR_ABOVE_BAND = 1e6  # times the upper corner, where the permittivity has fallen to its limit


class Materials:
    def __init__(self, own: Mapping[str, Material], scope: Scope, files: Mapping[str, bytes]) -> None:
        self._scope, self._files = scope, files
        self._own: dict[str, tuple[str, Material]] = {}
        self._found: dict[str, tuple[Medium, bool]] = {}
        self._parameters: dict[str, set[str]] = {}  # that each uses
        for name, material in own.items():
            first = self._own.setdefault(name.casefold(), (name, material))[0]
            if first != name:
                message = f"'{first}' is already defined, and letter case is ignored. Rename one."
                raise scope.refusal(f"materials.{name}", message)
        bases = {
            m.base.casefold() for name, m in own.items() if m.base and m.base.casefold() != name.casefold()
        }
        for name, material in own.items():
            medium, is_metal = self._find(name, f"materials.{name}")
            if name.casefold() not in bases:  # whose keys may tell in its heirs
                note_idle_keys(material, medium, is_metal or medium.sigma >= METAL_SIGMA, scope)

    def medium(self, name: str, key: str, conductor: str | None, metal_mend: str = "") -> Medium:
        """The medium of a conductor, or of a dielectric where `conductor` is None."""
        medium, is_metal = self._find(name, key)
        self._scope.used |= self._parameters[name.casefold()]
        if medium.name.casefold() in self._own:
            namesake = self._namesake(medium.name)
            if self._own[medium.name.casefold()][1].resistivity is None:
                plausibility.note_odd_sigma(medium, namesake, self._scope, is_conductor=conductor is not None)
            else:
                plausibility.note_odd_resistivity(medium, namesake, self._scope)
        if conductor is None and is_metal and medium.metal_fit:
            return medium.in_light()
        if conductor is None and is_metal:
            mend = metal_mend or 'Add conductor = "NAME" beside it.'
            raise self._scope.refusal(key, f"'{name}' is a metal, but this is not a conductor. {mend}")
        if conductor is not None and not medium.sigma and medium.london_depth is None:
            raise self._scope.refusal(
                key,
                f"'{name}' does not conduct, but this is conductor '{conductor}'. "
                "Use a metal, give the material a sigma, or remove the conductor key.",
            )
        return medium

    def is_metal(self, name: str, key: str) -> bool:
        """Whether only a conductor can be made of it."""
        return self._find(name, key)[1]

    def _find(self, name: str, key: str) -> tuple[Medium, bool]:
        """The medium, and whether it is a plain metal."""
        if name.casefold() not in self._found:
            definition = self._definition(name, key, ())
            spelling, material = definition.spelling, definition.material
            # Its parameters are in use only once something is made of it.
            used_before, self._scope.used = self._scope.used, set()
            medium = _evaluate(definition, self._scope, self._files)
            medium = with_sheet(medium, material, f"materials.{spelling}", self._scope)
            self._parameters[name.casefold()], self._scope.used = self._scope.used, used_before
            is_dielectric = any(
                getattr(material, field) not in (None, []) for field in (*PERMITTIVITY_KEYS, "table")
            )
            is_metal = medium.is_perfect or medium.london_depth is not None
            is_metal |= medium.sigma >= METAL_SIGMA and not is_dielectric
            self._found[name.casefold()] = medium, is_metal
        return self._found[name.casefold()]

    def _namesake(self, name: str) -> Medium | None:
        """The built-in material that one of the file's is based on, or else named after."""
        built_in = _built_in_spelling(self._own[name.casefold()][1].base or name)
        if built_in not in BUILT_IN:
            return None
        return Medium(built_in, sigma=BUILT_IN[built_in].get("sigma", 0.0))

    def _definition(self, name: str, key: str, heirs: tuple[str, ...]) -> Definition:
        """A material that is named like its own base starts from the built-in."""
        folded = name.casefold()
        if folded not in self._own or folded in heirs:
            folded = _built_in_spelling(folded)
        if folded not in self._own or folded in heirs:
            if folded in BUILT_IN:
                return Definition.built_in(folded)
            if folded in heirs:
                raise self._scope.refusal(key, f"'{name}' is based on itself. Start from another material.")
            known = [*(spelling for spelling, _ in self._own.values()), *BUILT_IN]
            raise self._scope.refusal(key, f"{shown(name)} is not a material. {suggest(name, known)}")
        spelling, material = self._own[folded]
        if {"sigma", "resistivity"} <= material.model_fields_set:
            raise self._scope.refusal(f"materials.{spelling}", "it has both sigma and resistivity. Keep one.")
        if material.base is None:
            return Definition(spelling, material)
        if len(heirs) >= MAX_BASES:
            raise self._scope.refusal(
                key, f"the chain of bases is over the limit of {MAX_BASES}. Shorten it."
            )
        base = self._definition(material.base, f"materials.{spelling}.base", (*heirs, folded))
        return base.inherited_by(spelling, material)


def _built_in_spelling(name: str) -> str:
    if not (name.isascii() and name.replace("_", "").isalpha()):
        name = tidy(unicodedata.normalize("NFKC", name))  # which also lowers a formula's subscripts
    folded = name.casefold()
    return ALIASES.get(folded) or ABBREVIATIONS.get(folded, folded)


def _evaluate(definition: Definition, scope: Scope, files: Mapping[str, bytes]) -> Medium:
    name, material = definition.spelling, definition.material
    key = f"materials.{name}"
    tan_delta = abs(scope.number(material.tan_delta, f"{key}.tan_delta"))
    plausibility.note_tan_delta_in_per_cent(tan_delta, f"{key}.tan_delta", scope)
    fields: dict[str, Any] = (
        {"tan_delta": tan_delta} if material.table is None else table_fields(material, f"{key}.table", scope)
    )
    fields |= permittivity_fields(material, key, scope)
    if (
        material.germania is not None
        and material.sellmeier != Definition.built_in("silica").material.sellmeier
    ):
        raise scope.refusal(
            f"{key}.germania", 'it dopes silica. Write base = "silica", with no index of its own.'
        )
    if definition.fit and material.eps_r is None:  # a metal's, which leaves its radio values alone
        fields["metal_fit"] = definition.fit
    else:
        fields |= fit_fields(material, definition.fit, fields, key, scope, files)
    fields |= index_change_fields(material, fields, key, scope)
    if band := material.djordjevic_sarkar:
        fields["dispersion"] = _wide_band(band, tan_delta, f"{key}.djordjevic_sarkar", scope)
    if material.roughness:
        fields |= roughness_fields(material.roughness, f"{key}.roughness", scope)
    if material.london_depth is not None:
        fields["london_depth"] = small_size(
            material.london_depth, f"{key}.london_depth", scope, USUAL_LONDON_DEPTH
        )
    mu_r = scope.positive(material.mu_r, f"{key}.mu_r")
    plausibility.note_absolute_permeability(mu_r, f"{key}.mu_r", scope)
    fields["mu_tan_delta"] = abs(scope.number(material.mu_tan_delta, f"{key}.mu_tan_delta"))
    plausibility.note_mu_tan_delta_in_per_cent(fields["mu_tan_delta"], f"{key}.mu_tan_delta", scope)
    return Medium(
        name, sigma=_sigma(material, key, scope), mu_r=mu_r, radio_data=definition.radio_data, **fields
    )


def _sigma(material: Material, key: str, scope: Scope) -> float:
    sigma = float(abs(scope.number(material.sigma, f"{key}.sigma", "conductivity", infinite=True)))
    if material.resistivity is not None:
        resistivity = scope.positive(material.resistivity, f"{key}.resistivity", "resistivity", or_zero=True)
        sigma = 1 / resistivity if resistivity else math.inf
    if material.temperature is None:
        return sigma
    if material.temperature_coefficient is None:
        message = 'it needs a temperature_coefficient. Add one, or start from a metal with base = "copper".'
        raise scope.refusal(f"{key}.temperature", message)
    temperature = scope.number(material.temperature, f"{key}.temperature")
    coefficient = scope.number(material.temperature_coefficient, f"{key}.temperature_coefficient")
    growth = 1 + coefficient * (temperature - _REFERENCE_CELSIUS)
    if temperature < _ABSOLUTE_ZERO_CELSIUS or not 0 < growth < math.inf:
        message = f"the linear law does not reach {temperature:g} degrees Celsius. Give sigma there instead."
        raise scope.refusal(f"{key}.temperature", message)
    plausibility.note_odd_heating(temperature, coefficient, key, scope)
    return sigma / growth


def _wide_band(table: WideBand, tan_delta: float, key: str, scope: Scope) -> DjordjevicSarkar:
    frequency, low, high = (
        scope.positive(getattr(table, name), f"{key}.{name}", "frequency")
        for name in ("frequency", "low", "high")
    )
    if not (_LOWEST_CORNER <= low <= frequency <= high <= _HIGHEST_CORNER and high >= 2 * low):
        message = (
            f"{frequency:g} Hz is not within a band from {low:g} to {high:g} Hz. Set low and high round it."
        )
        raise scope.refusal(key, message)
    model = DjordjevicSarkar(frequency, low, high)
    if not model.factor(_FAR_ABOVE_BAND * high, tan_delta).real > 0:
        message = "with this tan_delta the permittivity turns negative at the top of the band. Lower `high`."
        raise scope.refusal(key, message)
    return model
