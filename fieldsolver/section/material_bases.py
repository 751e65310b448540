"""What a material takes over from its base, and which of the base's keys its own replace."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from fieldsolver.materials.builtin import BUILT_IN, DRUDE_LIMIT, HIGHEST_FREQUENCY
from fieldsolver.materials.medium import RadioData
from fieldsolver.materials.optical import OpticalFit
from fieldsolver.materials.optical_fits import OPTICAL_FITS
from fieldsolver.section.material_model import Material
from fieldsolver.section.material_table import REPLACED_BY_TABLE

PERMITTIVITY_KEYS = ("eps_r", "n", "sellmeier", "file")
_OF_LIGHT = ("n", "sellmeier", "file")
_RADIO_KEYS = ("eps_r", "tan_delta", "sigma", "mu_r", "london_depth")
_RADIO_LOSS = (
    "tan_delta",
    "djordjevic_sarkar",
    "table",
    "sigma",
    "resistivity",
    "temperature",
    "london_depth",
)
# No fit for light has these.
_OF_A_METAL = ("sigma", "resistivity", "temperature", "london_depth", "roughness")


@dataclass(frozen=True)
class Definition:
    """A material with its bases merged in, and what it keeps of a built-in one."""

    spelling: str
    material: Material
    radio_data: RadioData | None = None
    fit: OpticalFit | None = None

    @classmethod
    def built_in(cls, name: str) -> Definition:
        data = None
        if name in HIGHEST_FREQUENCY:
            keys = tuple(key for key in _RADIO_KEYS if key in BUILT_IN[name])
            data = RadioData(material=name, keys=keys, highest_frequency=HIGHEST_FREQUENCY[name])
        return cls(name, Material.model_validate(BUILT_IN[name]), data, OPTICAL_FITS.get(name))

    def inherited_by(self, spelling: str, heir: Material) -> Definition:
        own = {field: getattr(heir, field) for field in heir.model_fields_set}
        changes = self._dropped_for(own) | own
        if heir.delta_n is not None and self.material.delta_n is not None and not _restates(own):
            changes["delta_n"] = _added(self.material.delta_n, heir.delta_n)
        is_metal = self.material.eps_r is None
        loses_fit = _restates(own) or heir.djordjevic_sarkar or (is_metal and own.keys() & set(_OF_A_METAL))
        return Definition(
            spelling,
            self.material.model_copy(update=changes),
            _not_replaced(self.radio_data, changes),
            None if loses_fit else self.fit,
        )

    def _dropped_for(self, own: Mapping[str, Any]) -> dict[str, Any]:
        """The keys that go back to their defaults."""
        base, names = self.material, set()
        if own.keys() & {"sigma", "resistivity"}:
            names |= {"sigma", "resistivity"}
        if _restates(own):
            names |= {*PERMITTIVITY_KEYS, "delta_n", "germania", *([] if "n" in own else ["k"])}
        if "table" in own:
            names |= REPLACED_BY_TABLE.keys()
        elif own.get("djordjevic_sarkar"):
            names |= {"sellmeier", "file", "germania"}
        is_for_radio = base.eps_r is not None or not any(getattr(base, name) for name in _OF_LIGHT)
        if own.keys() & {"n", "file"} and is_for_radio:
            names |= set(_RADIO_LOSS)
        return {name: Material.model_fields[name].default for name in names}


def _restates(own: Mapping[str, Any]) -> bool:
    return bool(own.keys() & {*PERMITTIVITY_KEYS, "table"})


def _added(first: Any, second: Any) -> Any:
    """The sum of two values as written, each one or three."""
    if not isinstance(first, tuple) and not isinstance(second, tuple):
        return f"({first}) + ({second})"
    by_axis = [value if isinstance(value, tuple) else (value,) * 3 for value in (first, second)]
    return tuple(map(_added, *by_axis)) if len(by_axis[0]) == len(by_axis[1]) else second


def _not_replaced(data: RadioData | None, changes: Mapping[str, Any]) -> RadioData | None:
    """What users type is theirs to answer for, and so is all that they fit a dispersion model to."""
    if data is None or changes.get("djordjevic_sarkar"):
        return None
    keys = tuple(key for key in data.keys if key not in changes)
    if "mu_r" in data.keys and "mu_r" not in keys:  # the limit was the permeability's
        data = replace(data, highest_frequency=DRUDE_LIMIT)
    return replace(data, keys=keys) if keys else None
