"""What the multipole method does not model. It says so before it solves, and never leaves it out."""

from __future__ import annotations

from dataclasses import MISSING, fields
from functools import cache

import numpy as np

from fieldsolver.line.eddy_mesh import spreads_without_end
from fieldsolver.line.multipole.radial import LARGEST_ARGUMENT
from fieldsolver.line.multipole.section import WireSection
from fieldsolver.line.quasi_tm.carriers import carries, displacing
from fieldsolver.line.rlgc import RLGC
from fieldsolver.methods import Unsuited
from fieldsolver.section.layout import Layout

_MOST_DISPLACED = 0.02  # displacement over conduction current in metal: less is only added to the error
# What is understood here. Whatever is added to these classes is left to the mesh until it is listed.
_MODELLED = {
    "Layout": {"ground", "floating", "circuits", "quads", "systems", "lay_factor"},
    "Patch": {"conductor", "label", "center", "loops", "bounds", "sheet"},
    "Medium": {
        "eps_r",
        "tan_delta",
        "sigma",
        "mu_r",
        "mu_tan_delta",
        "london_depth",
        "dispersion",
        "roughness",
        "radio_data",
        "data_sheet",
        "metal_fit",
        "braid",  # `line.weave` adds it to the answer of either method
    },
}
_IN_WORDS = {
    "face_roughness": "roughness by face",
    "walls": "a [boundary]",
    "mesh_file": "a [mesh]",
    "winding": "a winding",
    "profile": "a grading",
    "index_change": "a changed index",
    "sheet": "a sheet impedance",
}


def check_layout(layout: Layout) -> None:
    _check_modelled(layout, "it")
    for key, patch in {patch.key: patch for patch in layout.patches}.items():
        _check_modelled(patch, key)
    for medium in dict.fromkeys([layout.background, *(patch.medium for patch in layout.patches)]):
        _check_modelled(medium, f"material '{medium.name}'")
        if medium.eps_r[0] != medium.eps_r[1]:
            raise Unsuited(f"material '{medium.name}' is anisotropic")


def check_frequencies(section: WireSection, frequencies: np.ndarray) -> None:
    physics, plane = section.magnetic_at(frequencies), section.root.plane
    for metal in section.real_metals:
        if np.abs(physics.wavenumber_squared(metal)).max() ** 0.5 * section.root.radius > LARGEST_ARGUMENT:
            raise Unsuited(f"the skin in '{metal.name}' is under {1 / LARGEST_ARGUMENT:g} of the section")
    if plane and frequencies.min() == 0 and spreads_without_end(section.layout):
        raise Unsuited(f"at 0 Hz the current in {plane.patch.key} spreads without end")


def check_axial_currents(section: WireSection, metal_alone: RLGC, tol: float) -> None:
    """Where the mesh would solve for a current outside the metal, or a displacement current within it."""
    root, highest = section.root, float(metal_alone.frequency.max())
    if metals := displacing(section.real_metals, metal_alone, least=_MOST_DISPLACED):
        raise Unsuited(f"the displacement current in '{metals[0].name}' counts at {highest:g} Hz")
    media = dict.fromkeys([root.medium, *(p.medium for p in section.layout.patches if not p.conductor)])
    if len(section.dielectrics) == 1 and not section.real_metals:
        return  # the wave is TEM, and has no E_z
    for medium in (medium for medium in media if medium.sigma):
        if carries(medium, metal_alone, tol, area=np.pi * root.radius**2, is_unbounded=medium == root.medium):
            raise Unsuited(f"'{medium.name}' carries current along the line")


def _check_modelled(value: object, subject: str) -> None:
    """Every optional field that is not listed must have its default."""
    kind: type = type(value)
    for name, default in _unlisted_defaults(kind):
        if getattr(value, name) != default:
            raise Unsuited(f"{subject} has {_IN_WORDS.get(name, f'`{name}`')}")


@cache
def _unlisted_defaults(kind: type) -> list[tuple[str, object]]:
    defaults = (
        (field.name, field.default if field.default_factory is MISSING else field.default_factory())
        for field in fields(kind)
        if field.compare and field.name not in _MODELLED[kind.__name__]
    )
    return [(name, default) for name, default in defaults if default is not MISSING]
