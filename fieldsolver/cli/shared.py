"""The options that say which section a command opens, and how it gives its result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fieldsolver.cli.blocks import Block
from fieldsolver.cli.printing import print_result
from fieldsolver.errors import InputError
from fieldsolver.notes import note
from fieldsolver.options import Option
from fieldsolver.output import check_output

if TYPE_CHECKING:
    from fieldsolver.section.section import Section

SectionArgument = Annotated[
    str, typer.Argument(metavar="SECTION", help="A section file, or a name from `fieldsolver list`.")
]

SET = Option(
    keyword="settings", flag="--set", kind=list[str], metavar="NAME=VALUE", help="Change a parameter."
)
PER = Option(
    keyword="per", default="m", metavar="LENGTH", help="Tables per m, km, cm, mm, in, ft, kft or mile."
)
JSON = Option(keyword="as_json", flag="--json", kind=bool, default=False, help="Print JSON in SI units.")
CSV = Option(keyword="csv", kind=Path, metavar="FILE", help="Write the table in SI units.")
PLOT = Option(keyword="plot", kind=Path, metavar="FILE", help="Draw a picture.")
FIELDS = Option(keyword="fields", kind=Path, metavar="FILE.vtu", help="Write the fields.")
MATRICES = Option(keyword="matrices", kind=Path, metavar="FILE", help="Write the matrices, as .npz or .csv.")

JsonOption = Annotated[bool, typer.Option(JSON.long_flag, help=JSON.help)]  # for commands with no section


def shared_block(*others: Option) -> Block:
    """Every command on a section has --set and --json."""
    return Block(SET, JSON, *others)


@dataclass(frozen=True, kw_only=True)
class Shared:
    """The values of a `shared_block`."""

    settings: Sequence[str] = ()
    per: str = PER.default
    as_json: bool = JSON.default
    csv: Path | None = None
    plot: Path | None = None
    fields: Path | None = None
    matrices: Path | None = None

    def open_section(self, name: str) -> Section:
        from fieldsolver.notation.units import shown
        from fieldsolver.section.files import load

        values = {}
        for setting in self.settings:
            key, equals, value = setting.partition("=")
            if not equals or not key.strip() or not value.strip():
                raise InputError(f"--set: {shown(setting)} is not NAME=VALUE. Write it like --set d=0.9.")
            values[key.strip()] = value.strip()
        section = load(name, **values)
        for warning in section.warnings:
            note(warning)
        return section

    def check_chart(self) -> None:
        """Refuses, before the solve, a --plot that no chart can be saved as."""
        if self.plot:
            from fieldsolver.view.charts import CHART_ENDINGS

            check_output(self.plot, CHART_ENDINGS)

    def print(self, result: Any, heading: str) -> None:
        print_result(result, self.as_json, heading, self.per)
