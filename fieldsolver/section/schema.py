"""The JSON Schema of a section file, for editors.

A key's description is the string under its field in `model`, `shape_model` or `material_model`. Pydantic
could read those itself, but would then parse that source once for each table at every start.
"""

from __future__ import annotations

import ast
import inspect
from itertools import pairwise
from types import ModuleType
from typing import Any

from fieldsolver.section import material_model, model, shape_model
from fieldsolver.section.values import KEY_SPELLINGS


def json_schema() -> dict[str, Any]:
    schema = model.SectionFile.model_json_schema()
    descriptions = _descriptions(model) | _descriptions(shape_model) | _descriptions(material_model)
    classes = vars(model) | vars(shape_model) | vars(material_model)
    for name, table in {"SectionFile": schema, **schema["$defs"]}.items():
        for base in reversed(classes.get(name, object).__mro__):
            for key, description in descriptions.get(base.__name__, {}).items():
                table["properties"][key]["description"] = description
        keys = table["properties"]
        keys |= {spelling: keys[key] for spelling, key in KEY_SPELLINGS.items() if key in keys}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _descriptions(module: ModuleType) -> dict[str, dict[str, str]]:
    """By class, then by field."""
    found: dict[str, dict[str, str]] = {}
    for table in ast.parse(inspect.getsource(module)).body:
        if not isinstance(table, ast.ClassDef):
            continue
        for statements in pairwise(table.body):
            match statements:
                case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(value=ast.Constant(value=str(text))):
                    found.setdefault(table.name, {})[key] = inspect.cleandoc(text)
    return found
