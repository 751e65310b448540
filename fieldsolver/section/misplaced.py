"""Keys in the wrong place. TOML gives a key to the last [table] above it, however many blank lines part them.

Most tables refuse a stray key. Those whose keys the user names, such as [circuits], take it for a new entry.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError

from fieldsolver.errors import InputError, suggest
from fieldsolver.section import model, shape_model
from fieldsolver.section.material_model import Material, SellmeierTerms, Surface, WideBand
from fieldsolver.section.source import Source
from fieldsolver.section.values import Table

MOVE_UP = "Move it above the first [table]."
_SHAPES: tuple[type[Table], ...] = tuple(shape_model.SHAPES.values())
_PARTS_OF_MATERIAL: dict[str, type[Table]] = {
    "sellmeier": SellmeierTerms,
    "djordjevic_sarkar": WideBand,
    "roughness": Surface,
}
# What other programs call a key, where the nearest spelling would mislead.
_SYNONYMS = {
    **dict.fromkeys(["er", "dk", "eps", "epsilon", "permittivity", "dielectric_constant"], "eps_r"),
    **dict.fromkeys(["df", "loss_tangent", "dissipation_factor"], "tan_delta"),
    **dict.fromkeys(["mu", "permeability"], "mu_r"),
    **dict.fromkeys(["index", "refractive_index"], "n"),
    **dict.fromkeys(["kappa", "extinction", "extinction_coefficient"], "k"),
    **dict.fromkeys(["dn", "deltan"], "delta_n"),
    "geo2": "germania",
    **dict.fromkeys(["position", "origin"], "center"),
    **dict.fromkeys(["tand", "tan_d", "tandelta"], "tan_delta"),
    **dict.fromkeys(["mu_tand", "mu_loss", "mu_loss_tangent", "tan_delta_mu", "tan_delta_m"], "mu_tan_delta"),
    **dict.fromkeys(["magnetic_loss", "magnetic_loss_tangent", "magnetic_tan_delta"], "mu_tan_delta"),
    **dict.fromkeys(["cross_section", "size"], "area"),
    **dict.fromkeys(["r_ac", "rac", "r_dc", "rdc"], "resistance"),
    "rho": "resistivity",
    "conductivity": "sigma",
    "vertices": "points",
    "mirror": "symmetry",
    **dict.fromkeys(["ends", "wires"], "wires_per_carrier"),
    **dict.fromkeys(["picks", "ppi"], "picks_per_inch"),
    **dict.fromkeys(["kinetic_inductance", "ls", "lk"], "sheet_inductance"),
}
_WIRE_SIZES = {"awg": "24 AWG", "gauge": "24 AWG", "kcmil": "500 kcmil", "mcm": "500 kcmil", "mm2": "240 mm2"}
# Keys that have a home elsewhere, but here most likely mean something else.
_IN_A_MATERIAL = {
    "resistance": "A material has a resistivity. A resistance per metre belongs to a wire.",
    "frequency": f"For that of its eps_r, write djordjevic_sarkar = {{ frequency = ... }}. "
    f"Or is it the section's? {MOVE_UP}",
}
_ENTRY = re.compile(
    r"(?:parameters|materials|systems|mesh\.groups|(?:.*\.)?(?:circuits|quads))\.(\w+)(?:\[\d+\])*"
)
_NEAR = 0.75  # likeness of spelling, from which a key is taken for a slip of the pen


def where_it_belongs(key: str, table: type[Table], data: Mapping[str, Any]) -> str:
    """The mend for a key that this kind of table does not have. `data` is the whole section."""
    known, is_shape = table.model_fields, table in _SHAPES
    if key == "conductor" and table is shape_model.Coating:
        return 'A coat belongs to what it covers. To coat or plate a conductor, write on = ["NAME"].'
    if key == "name" and is_shape:
        return f'To name its metal, write conductor = "NAME". Is it the section\'s name? {MOVE_UP}'
    if table is Material and key in _IN_A_MATERIAL:
        return _IN_A_MATERIAL[key]
    if (size := _WIRE_SIZES.get(key.casefold())) and ("area" in known or "diameter" in known):
        if "area" in known or size.endswith("AWG"):
            return f'Write {"area" if "area" in known else "diameter"} = "{size}".'
        return f'On a shape of type "wire", write area = "{size}".'
    if key == "lay_factor" and key not in known:
        return f"For some metal alone, put it on a group round that. Is it for the whole section? {MOVE_UP}"
    if key in model.SectionFile.model_fields:
        return (
            "The top level has it already, for the whole section. Remove this one."
            if key in data
            else MOVE_UP
        )
    if (synonym := _SYNONYMS.get(key.casefold(), key.casefold())) in known:
        return f"Did you mean '{synonym}'?"
    if is_shape and any(key in other.model_fields for other in _SHAPES):
        own = [name for name in known if name != "type"]
        kind = shape_model.SHAPE_TYPES[_SHAPES.index(table)]
        homes = [
            name
            for name, other in zip(shape_model.SHAPE_TYPES, _SHAPES, strict=True)
            if key in other.model_fields
        ]
        owner = f"a {homes[0]}" if len(homes) == 1 else "another type of shape"
        return f"It belongs to {owner}. A {kind} takes: {', '.join(own)}."
    if _is_named_in_a_value(key, data):
        return "A value uses it as a parameter, so move it under [parameters]."
    if home := _home(synonym, table):
        return home
    near_at_top = get_close_matches(key, model.SectionFile.model_fields, cutoff=_NEAR)
    if near_at_top and not get_close_matches(key, known, cutoff=_NEAR):
        return f"Did you mean '{near_at_top[0]}', above the first [table]?"
    near_in_material = get_close_matches(key, Material.model_fields, cutoff=_NEAR)
    if near_in_material and not get_close_matches(key, known, cutoff=_NEAR):
        return f"Did you mean '{near_in_material[0]}', under [materials.NAME]?"
    return suggest(key, known)


def _home(key: str, table: type[Table]) -> str | None:
    for name, part in _PARTS_OF_MATERIAL.items():
        if table is Material and key in part.model_fields:
            return f"Put it in the material's {name}: {name} = {{ {key} = ... }}."
    if key in Material.model_fields:
        if table in _PARTS_OF_MATERIAL.values():
            return "It belongs to the material itself. Move it up, under [materials.NAME]."
        return f"It belongs to a material. Put {key} under [materials.NAME], and use that name as a material."
    if any(key in shape.model_fields for shape in _SHAPES):
        if table in (shape_model.Coat, shape_model.Strands):
            inner = "insulation" if table is shape_model.Coat else "layers"
            return f"It belongs to the wire. Move it out of the {inner}."
        return "It belongs to a shape. Begin each shape with [[shapes]], and put it there."
    for name, other in (("boundary", model.Boundary), ("bonding", model.Bonding), ("mesh", model.Mesh)):
        if key in other.model_fields:
            return f"Move it under [{name}]."
    return None


def _entries(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Every key and list item at any depth, with its value."""
    if isinstance(value, Mapping):
        items = [(f"{path}.{name}" if path else name, item) for name, item in value.items()]
    else:
        items = [(f"{path}[{n}]", item) for n, item in enumerate(value if isinstance(value, list) else (), 1)]
    for key, item in items:
        yield key, item
        if not isinstance(item, str | float | int):
            yield from _entries(item, key)


def find_key(name: str, data: Mapping[str, Any]) -> str | None:
    """The first key of this name within any table."""
    return next((key for key, _ in _entries(data) if key.endswith(f".{name}")), None)


def _is_named_in_a_value(name: str, data: Mapping[str, Any]) -> bool:
    parameters = data.get("parameters")
    if isinstance(parameters, Mapping) and name in parameters:
        return False
    is_text = re.compile(
        r"(?:^|\.)(?:name|description|unit|type|material|conductor|base|background|ground|floating|shared"
        r"|circuits|quads|systems|bonding|transposed|file|layer)\b"
    ).search
    names_it = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)").search
    return any(
        isinstance(value, str) and not is_text(key) and names_it(value) for key, value in _entries(data)
    )


def is_missed_at_top(name: str, data: Mapping[str, Any]) -> bool:
    return name in model.SectionFile.model_fields and name not in data


def note_misplaced_circuits(data: Mapping[str, Any], source: Source) -> None:
    """`floating = ["a", "b"]` below [circuits] is a sound circuit, so it stays one."""
    tables = ("circuits", "quads", "systems")
    for key, value in _entries(_only(tables, data)):
        table, _, name = key.rpartition(".")
        if table == "systems" and name in model.Bonding.model_fields:
            source.note(key, f"it is a system named '{name}'. Move it under [bonding], or rename the system.")
        if table.endswith(tables) and is_missed_at_top(name, data) and _suits_top(name, value):
            kind = table.rpartition(".")[2].removesuffix("s")
            message = (
                f"it stands below [{kind}s], so it is a {kind} named '{name}', and not the top-level key."
            )
            source.note(key, f"{message} Move it above the first [table], or rename the {kind}.")


def _only(tables: tuple[str, ...], owner: Mapping[str, Any]) -> dict[str, Any]:
    """These tables of a section or a group, and of the groups within it."""
    kept = {name: owner[name] for name in tables if name in owner}
    if isinstance(shapes := owner.get("shapes"), list):
        kept["shapes"] = [_only(tables, shape) if isinstance(shape, dict) else {} for shape in shapes]
    return kept


def _suits_top(name: str, value: Any) -> bool:
    try:
        model.SectionFile.model_validate({"unit": "m", name: value})
    except ValidationError:
        return False
    return True


@contextmanager
def hinting_at_top_level(data: Mapping[str, Any]) -> Iterator[None]:
    """A refused entry that is named like a top-level key was most likely meant as that key."""
    try:
        yield
    except InputError as error:
        if (entry := _ENTRY.fullmatch(error.key)) and is_missed_at_top(entry[1], data):
            error.args = (f"{error} Is the top-level key '{entry[1]}' meant? {MOVE_UP}",)
        raise
