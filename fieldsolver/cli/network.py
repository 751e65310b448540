"""`fieldsolver crosstalk`, `pulse`, `induced` and `export`."""

from __future__ import annotations

from collections.abc import Callable
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, cast

import typer

from fieldsolver.cli.blocks import Block, Values
from fieldsolver.cli.printing import showing_progress
from fieldsolver.cli.shared import CSV, PLOT, SectionArgument, Shared, shared_block
from fieldsolver.export.csv import crosstalk_rows, pulse_rows, write_csv
from fieldsolver.option_values import values_by_name
from fieldsolver.options import options_of

if TYPE_CHECKING:
    from fieldsolver.cable import Cable
    from fieldsolver.export.ports import PortKind
    from fieldsolver.network.crosstalk_result import CrosstalkResult
    from fieldsolver.network.pulse_result import PulseResult

Charted = TypeVar("Charted", "CrosstalkResult", "PulseResult")


def _cable(section: str, shared: Shared, solver: Values) -> tuple[Cable, Values]:
    """The cable with the options that `Cable` itself takes, and the rest, which are for its method."""
    from fieldsolver.cable import Cable

    own = {name: value for name, value in solver.items() if name in signature(Cable).parameters}
    rest = {name: value for name, value in solver.items() if name not in own}
    return Cable(shared.open_section(section), **own), rest


def _hand_over(result: Charted, rows: Callable[[Charted], Any], shared: Shared, name: str) -> None:
    """As the files that were asked for, and printed."""
    if shared.csv:
        write_csv(shared.csv, rows(result))
    if shared.plot:
        result.plot(shared.plot)
    shared.print(result, name)


def crosstalk(
    section: SectionArgument,
    *,
    solver: Annotated[Values, Block(*options_of("crosstalk"))],
    shared: Annotated[Shared, shared_block(PLOT, CSV)],
) -> None:
    """Near-end and far-end crosstalk between the circuits of a cable."""
    shared.check_chart()
    cable, options = _cable(section, shared, solver)
    with showing_progress():
        result = cable.crosstalk(**options)
    _hand_over(result, crosstalk_rows, shared, cable.name)


def pulse(
    section: SectionArgument,
    *,
    solver: Annotated[Values, Block(*options_of("pulse"))],
    rise: Annotated[str, typer.Option("--rise", metavar="TIME", help="Of the linear edge, such as 20ns.")],
    drive: Annotated[
        str | None, typer.Option("--drive", metavar="CIRCUIT", help="By default the first.")
    ] = None,
    volts: Annotated[str, typer.Option("--volts", metavar="V", help="Of the source behind the load.")] = "1",
    width: Annotated[
        str | None,
        typer.Option("--width", metavar="TIME", help="Makes a trapezoid, this wide at half height."),
    ] = None,
    duration: Annotated[
        str | None, typer.Option("--duration", metavar="TIME", help="How long to watch.")
    ] = None,
    shared: Annotated[Shared, shared_block(PLOT, CSV)],
) -> None:
    """Near-end and far-end waveforms for a step or a trapezoid."""
    shared.check_chart()
    cable, options = _cable(section, shared, solver)
    with showing_progress():
        result = cable.pulse(rise, drive=drive, volts=volts, width=width, duration=duration, **options)
    _hand_over(result, pulse_rows, shared, cable.name)


def induced(
    section: SectionArgument,
    *,
    solver: Annotated[Values, Block(*options_of("induced"))],
    current: Annotated[
        list[str] | None,
        typer.Option(
            "--current", metavar="CONDUCTOR=I", help="Such as power=1kA, or L2=400@-120 with a phase."
        ),
    ] = None,
    voltage: Annotated[
        list[str] | None,
        typer.Option("--voltage", metavar="CONDUCTOR=V", help="To earth, such as power=64kV."),
    ] = None,
    earthed: Annotated[
        list[str] | None,
        typer.Option("--earthed", metavar="CONDUCTOR", help="A screen, earthed at both ends."),
    ] = None,
    earthing: Annotated[
        str, typer.Option("--earthing", metavar="OHMS", help="At each end of a screen.")
    ] = "0",
    shared: Annotated[Shared, shared_block()],
) -> None:
    """Voltages that a power line induces, and the screening factor of earthed conductors."""
    cable, options = _cable(section, shared, solver)
    currents = values_by_name(current or (), "--current")
    voltages = values_by_name(voltage or (), "--voltage")
    with showing_progress():
        result = cable.induced(
            currents=currents, voltages=voltages, earthed=earthed or (), earthing=earthing, **options
        )
    shared.print(result, cable.name)


def export(
    section: SectionArgument,
    *,
    solver: Annotated[Values, Block(*options_of("export"))],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Ends in .sNp or .cir.")],
    z0: Annotated[str, typer.Option("--z0", metavar="OHMS", help="The reference resistance.")] = "50",
    ports: Annotated[
        str, typer.Option("--ports", metavar="KIND", help="single, mixed or circuits.")
    ] = "single",
    shared: Annotated[Shared, shared_block()],
) -> None:
    """Write a cable as Touchstone or as a SPICE subcircuit."""
    cable, options = _cable(section, shared, solver)
    with showing_progress():
        result = cable.export(output, z0=z0, ports=cast("PortKind", ports), **options)
    shared.print(result, cable.name)


COMMANDS: dict[str, Callable[..., None]] = {
    "crosstalk": crosstalk,
    "pulse": pulse,
    "induced": induced,
    "export": export,
}
