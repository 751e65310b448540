"""`fieldsolver list` and `fieldsolver new`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from fieldsolver.cli.printing import print_json, print_tables, say
from fieldsolver.cli.shared import JsonOption
from fieldsolver.errors import InputError, suggest
from fieldsolver.output import check_output, writing
from fieldsolver.tables import Table


def list_sections(
    name: Annotated[str | None, typer.Argument(help="Show one section's parameters in full.")] = None,
    as_json: JsonOption = False,
) -> None:
    """The ready sections and their parameters."""
    from fieldsolver.section.files import catalogue

    entries = catalogue()
    if name is not None:
        names = [entry.name for entry in entries]
        if name not in names:
            raise InputError(f"'{name}' is not a ready section. {suggest(name, names)}")
        entries = [entries[names.index(name)]]
    if as_json:
        print_json({"sections": [asdict(entry) for entry in entries], "warnings": []})
    elif name is not None:
        entry = entries[0]
        rows = [[p.name, str(p.value), p.comment] for p in entry.parameters]
        title = f"{entry.title}, in {entry.unit}"
        print_tables([Table(title, ["parameter", "value", "meaning"], rows, note=entry.description)])
    else:
        width = max(len(entry.name) for entry in entries)
        for entry in entries:
            parameters = " ".join(f"{p.name}={p.value}" for p in entry.parameters)
            print(f"{entry.name:{width}}  {entry.title}")
            print(f"{'':{width}}    {parameters} ({entry.unit})")
        print("\n`fieldsolver list NAME` explains the parameters; `fieldsolver new NAME` copies one to edit.")


def new(
    name: Annotated[str | None, typer.Argument(help="A name from `fieldsolver list`.")] = None,
    source: Annotated[
        Path | None, typer.Option("--from", metavar="FILE", help="Start from a drawing or a .msh mesh.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Default: NAME.toml.")
    ] = None,
) -> None:
    """Write a section file to edit. Nothing is overwritten."""
    from fieldsolver.section.files import catalogue_text

    if (source is None) == (name is None):
        raise InputError("give either a name from `fieldsolver list`, or --from with a drawing or a mesh.")
    text = "" if name is None else catalogue_text(name)
    path = output or Path(f"{source.stem if source else name}.toml")
    if path.exists() or path.is_symlink():
        raise InputError(f"{path}: it exists already and is left as it is. Choose another name with -o.")
    if source is None:
        with writing(path) as draft:
            draft.write_text(text, encoding="utf-8")
        say(f"Wrote {path}")
    else:
        from fieldsolver.cli.starter import write_starter

        say(f"Wrote {' and '.join(map(str, write_starter(source, check_output(path))))}")


COMMANDS: dict[str, Callable[..., None]] = {"list": list_sections, "new": new}
