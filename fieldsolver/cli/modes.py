"""`fieldsolver modes` and `fieldsolver cutoffs`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated

from fieldsolver.cli.blocks import Block, Values
from fieldsolver.cli.pictures import Pictures, picture_block
from fieldsolver.cli.printing import showing_progress
from fieldsolver.cli.shared import FIELDS, PER, PLOT, SectionArgument, Shared, shared_block
from fieldsolver.options import options_of
from fieldsolver.tables import per_length


def modes(
    section: SectionArgument,
    solver: Annotated[Values, Block(*options_of("modes"))],
    shared: Annotated[Shared, shared_block(PER, PLOT, FIELDS)],
    look: Annotated[Values, picture_block("modes")],
) -> None:
    """The guided or propagating modes, with their names, indices and losses."""
    from fieldsolver.modes.solve import solve_modes

    per_length(shared.per)
    guide = shared.open_section(section)
    pictures = Pictures.checked("modes", guide, shared, look)
    with showing_progress():
        result = solve_modes(guide, **solver)
    shared.print(result, guide.name)
    pictures.write(result)


def cutoffs(
    section: SectionArgument,
    solver: Annotated[Values, Block(*options_of("cutoffs"))],
    shared: Annotated[Shared, shared_block(PLOT)],
) -> None:
    """The frequency at which each mode begins, in a closed guide or a fibre."""
    from fieldsolver.modes.cutoffs import solve_cutoffs
    from fieldsolver.view.options import read_options

    read_options("cutoffs", shared.plot, {})
    guide = shared.open_section(section)
    with showing_progress():
        result = solve_cutoffs(guide, **solver)
    shared.print(result, guide.name)
    if shared.plot:
        result.plot(shared.plot)


COMMANDS: dict[str, Callable[..., None]] = {"modes": modes, "cutoffs": cutoffs}
