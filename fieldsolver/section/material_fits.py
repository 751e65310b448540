"""Reads a material's index against the wavelength of light: `sellmeier`, `file`, or its built-in fit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fieldsolver.constants import C0
from fieldsolver.errors import InputError
from fieldsolver.formats.index_rows import OpticalConstants
from fieldsolver.formats.optical_constants import read_optical_constants
from fieldsolver.materials.optical import SELLMEIER, Formula, OpticalFit
from fieldsolver.materials.optical_fits import GERMANIA_RANGE
from fieldsolver.notation.text import decode
from fieldsolver.section.material_model import Material, SellmeierTerms
from fieldsolver.section.permittivity import GAIN
from fieldsolver.section.scope import Scope


def fit_fields(
    material: Material,
    built_in: OpticalFit | None,
    fields: dict[str, Any],
    key: str,
    scope: Scope,
    files: Mapping[str, bytes],
) -> dict[str, Any]:
    """Those that a fit adds to the `fields` of a medium. With no eps_r, the fit gives a nominal one."""
    if not (material.sellmeier or material.file or built_in):
        return {}
    key += ".sellmeier" if material.sellmeier else ".file"
    if material.sellmeier and material.file:
        raise scope.refusal(key, "a file gives the index too. Keep one.")
    if material.djordjevic_sarkar or "profile" in fields or material.n is not None:
        message = "it excludes n, djordjevic_sarkar and a graded eps_r. Remove one."
        raise scope.refusal(key, f"{message} To grade a dispersive material, give it a delta_n.")
    if len(material.sellmeier or material.file) not in (0, 1, 3):
        raise scope.refusal(key, "give one, or a list of three for xx, yy and zz.")
    if material.sellmeier:
        fit, nominal = _sellmeier(material.sellmeier, key, scope)
    else:
        fit = built_in or _from_files([_read(name, key, scope, files) for name in material.file], key, scope)
        nominal = _mid_range(fit, key, scope)
    if material.germania is not None:
        fit = replace(fit, range=GERMANIA_RANGE)
    return {
        "eps_r": fields.get("eps_r", nominal),
        "dispersion": replace(fit, has_radio_value="eps_r" in fields),
    }


def _sellmeier(tables: list[SellmeierTerms], key: str, scope: Scope) -> tuple[OpticalFit, tuple[float, ...]]:
    """The fit, and its limit at long waves."""
    curves, limits, spans = [], [], []
    for number, table in enumerate(tables, 1):
        own = f"{key}[{number}]" if len(tables) > 1 else key
        if not table.B or len(table.B) != len(table.C):
            raise scope.refusal(
                own, f"it has {len(table.B)} B and {len(table.C)} C. Give one of each per term."
            )
        strengths = [scope.positive(value, f"{own}.B", or_zero=True) for value in table.B]
        poles = [scope.positive(value, f"{own}.C", or_zero=True) for value in table.C]
        curves.append(Formula(SELLMEIER, (0.0, *np.column_stack([strengths, poles]).ravel().tolist())))
        limits.append(1 + sum(strengths))
        if table.range:
            spans.append(scope.span(table.range, f"{own}.range"))
    span = _common(spans, key, scope) if spans else None
    fit = OpticalFit(tuple(curves), span, is_sellmeier=True, title="Sellmeier fit")
    return fit, tuple(limits) * (3 // len(limits))


def _common(spans: list[tuple[float, float]], key: str, scope: Scope) -> tuple[float, float]:
    shortest, longest = max(span[0] for span in spans), min(span[1] for span in spans)
    if shortest > longest:
        raise scope.refusal(key, "the ranges of its axes have no wavelength in common. Check them.")
    return shortest, longest


def _read(name: str, key: str, scope: Scope, files: Mapping[str, bytes]) -> OpticalConstants:
    try:
        text = decode(files[name], name)
    except InputError:
        raise scope.refusal(key, f"{name}: it is not a text file. Save it as CSV or YAML.") from None
    try:
        constants = read_optical_constants(text)
    except InputError as problem:
        raise scope.refusal(key, f"{name}: {problem}") from None
    for doubt in constants.doubts:
        scope.note(key, f"{name}: {doubt}")
    if constants.index.k and min(constants.index.k.values) < 0:
        scope.note(key, f"{name}: its negative k {GAIN}")
    return constants


def _from_files(axes: list[OpticalConstants], key: str, scope: Scope) -> OpticalFit:
    shortest, longest = _common([axis.microns for axis in axes], key, scope)
    return OpticalFit(tuple(axis.index for axis in axes), (shortest * 1e-6, longest * 1e-6), title="file")


def _mid_range(fit: OpticalFit, key: str, scope: Scope) -> tuple[float, ...]:
    """|eps| there, which only sizes things."""
    assert fit.range is not None
    sizes = np.abs(fit.at(C0 / np.sqrt(fit.range[0]) / np.sqrt(fit.range[1])))
    return tuple(np.where(sizes > 0, sizes, 1.0).tolist())
