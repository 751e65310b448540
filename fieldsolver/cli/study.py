"""`fieldsolver sweep`, `optimize` and `tolerance`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fieldsolver.cli.blocks import Block, Values
from fieldsolver.cli.interrupt import INTERRUPTED
from fieldsolver.cli.printing import say, showing_progress
from fieldsolver.cli.shared import CSV, PER, PLOT, SectionArgument, Shared, shared_block
from fieldsolver.errors import InputError
from fieldsolver.export.csv import write_csv
from fieldsolver.options import STUDIED_SOLVERS, STUDY_OPTIONS, options_of
from fieldsolver.study.rows import sample_rows, sweep_rows, trial_rows
from fieldsolver.tables import per_length

if TYPE_CHECKING:
    from fieldsolver.section.section import Section

_QUANTITY_HELP = "A dotted path into the command's JSON, such as static.circuits.trace.Z0."
Quantities = Annotated[
    list[str] | None, typer.Option("-q", "--quantity", metavar="PATH", help=_QUANTITY_HELP)
]
StudyBlock = Annotated[Values, Block(*options_of(*STUDIED_SOLVERS), *STUDY_OPTIONS)]
SharedBlock = Annotated[Shared, shared_block(PER, CSV, PLOT)]


def _vary(metavar: str, meaning: str) -> Any:
    return typer.Option("--vary", metavar=metavar, help=meaning)


def sweep(
    section: SectionArgument,
    vary: Annotated[
        list[str], _vary("NAME=VALUES", "A comma list or START:STOP:COUNT[:log]. Repeat it for a grid.")
    ],
    quantities: Quantities = None,
    *,
    options: StudyBlock,
    shared: SharedBlock,
) -> None:
    """Quantities over a range or a grid of parameters."""
    from fieldsolver.study.sweep import sweep

    ranges = named_values(vary, "--vary", "w=1:3:11")
    _run(section, shared, lambda cable: sweep(cable, ranges, quantities or [], **options), sweep_rows)


def optimize(
    section: SectionArgument,
    vary: Annotated[list[str], _vary("NAME=LOW:HIGH", "The parameter and its bounds.")],
    quantities: Quantities = None,
    target: Annotated[
        str | None, typer.Option(metavar="VALUE", help="In SI, or like 50ohm or 100pF/m.")
    ] = None,
    least: Annotated[bool, typer.Option("--min", help="Find the least value.")] = False,
    greatest: Annotated[bool, typer.Option("--max", help="Find the greatest value.")] = False,
    *,
    options: StudyBlock,
    shared: SharedBlock,
) -> None:
    """The parameter at which a quantity meets a target, or is least or greatest."""
    from fieldsolver.study.optimize import optimize

    if [least, greatest, target is not None].count(True) != 1:
        raise InputError("give one of --target VALUE, --min and --max.")
    if len(quantities or []) != 1:
        raise InputError("give one quantity, such as -q static.circuits.trace.Z0.")
    bounds, (path,) = named_values(vary, "--vary", "w=0.5:6"), quantities or []
    aim: dict[str, Any] = {"target": target, "goal": "min" if least else "max" if greatest else None}
    _run(section, shared, lambda cable: optimize(cable, bounds, path, **aim, **options), trial_rows)


def tolerance(
    section: SectionArgument,
    vary: Annotated[
        list[str], _vary("NAME=SCATTER", "A standard deviation (0.02, 20um, 1%), or HALF_WIDTH:uniform.")
    ],
    quantities: Quantities = None,
    spans: Annotated[
        list[str] | None,
        typer.Option("--limit", metavar="PATH=LOW:HIGH", help="For the yield; either may be left out."),
    ] = None,
    samples: Annotated[int, typer.Option(metavar="N", help="How many sections to solve.")] = 200,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the random draws.")] = 0,
    pieces: Annotated[
        int | None,
        typer.Option(metavar="N", help="Add the crosstalk of --length spliced from N random lengths."),
    ] = None,
    *,
    options: StudyBlock,
    shared: SharedBlock,
) -> None:
    """Sensitivities, distribution and yield under manufacturing scatter."""
    from fieldsolver.study.tolerance import tolerance

    scatter = named_values(vary, "--vary", "d=1%")
    limits = named_values(spans or [], "--limit", "static.circuits.core.Z0=48:52")
    own: dict[str, Any] = {"limits": limits, "samples": samples, "seed": seed, "pieces": pieces}
    _run(
        section,
        shared,
        lambda cable: tolerance(cable, scatter, quantities or [], **own, **options),
        sample_rows,
    )


def named_values(items: list[str], flag: str, example: str) -> dict[str, str]:
    from fieldsolver.notation.units import shown

    named = {}
    for item in items:
        name, _, value = (part.strip() for part in item.rpartition("="))
        if not name or not value:
            raise InputError(f"{flag}: {shown(item)} is not NAME=VALUE. Write it like {flag} {example}.")
        if name in named:
            raise InputError(f"{flag}: {shown(name)} is given twice. Keep one.")
        named[name] = value
    return named


def _run(
    section: str,
    shared: Shared,
    study: Callable[[Section], Any],
    rows: Callable[[dict[str, Any]], Iterator[list[object]]],
) -> None:
    per_length(shared.per)
    shared.check_chart()
    cable = shared.open_section(section)
    try:
        with showing_progress():
            result = study(cable)
    except KeyboardInterrupt:
        say("Interrupted. Run the same command again to go on from the finished points.")
        raise typer.Exit(INTERRUPTED) from None
    if result.resumed:
        say(f"{result.resumed} points were taken from an earlier run.")
    shared.print(result, cable.name)
    try:
        if shared.csv:
            write_csv(shared.csv, rows(result.to_dict()))
        if shared.plot:
            result.plot(shared.plot, per=shared.per)
    except InputError as problem:
        raise InputError(f"{problem} The next run goes on from the finished points.") from None


COMMANDS: dict[str, Callable[..., None]] = {"sweep": sweep, "optimize": optimize, "tolerance": tolerance}
