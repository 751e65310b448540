"""Each option of a solver, declared once for its command, the studies, `view` and `report`.

To add one, append it to SOLVER_OPTIONS and give its solvers a keyword of that name. If a study can run one of
them, name it in `study.job.Options` too, for type checkers. `--help` reads this module, so it loads no
numerical library until a value is parsed.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from fieldsolver.errors import InputError
from fieldsolver.methods import METHODS, check_method
from fieldsolver.option_values import (
    Parser,
    read_count,
    read_decibels,
    read_effective_index,
    read_length_or_parameter,
    read_loads,
    read_name,
    read_one_or_by_name,
    read_quantities,
    read_quantity,
    read_relative_error,
    read_switch,
    values_by_name,
)

# A solver goes by the name of its command.
CABLE_SOLVERS = ("crosstalk", "pulse", "induced", "export")  # each is a method of Cable
SOLVERS = ("line", "modes", "cutoffs", *CABLE_SOLVERS)
STUDIED_SOLVERS = ("line", "modes", "cutoffs", "crosstalk")
VIEWED_SOLVERS = ("line", "modes")
STUDIES = ("sweep", "optimize", "tolerance")
VIEWERS = ("view", "report")


@dataclass(frozen=True, kw_only=True)
class Option:
    keyword: str
    help: str
    solvers: tuple[str, ...] = ()  # that take it
    required_by: tuple[str, ...] = ()
    kind: Any = str  # on the command line: str, int, float, Path, bool for a switch, list[str] to repeat it
    default: Any = None
    metavar: str | None = None
    flag: str | None = None  # if it is not the keyword with dashes
    parse: Parser | None = None  # every option that a study passes on has one
    from_flag: Callable[[Any], Any] | None = None  # if the keyword's value has another form than the flag's
    # Fields that differ in some commands, such as {("cutoffs",): {"default": 10}}.
    variants: Mapping[tuple[str, ...], Mapping[str, Any]] = field(default_factory=dict)

    @property
    def long_flag(self) -> str:
        return self.flag or "--" + self.keyword.replace("_", "-")

    def in_command(self, command: str) -> Option:
        option = self
        for commands, changes in self.variants.items():
            if command in commands:
                option = replace(option, **changes)
        return option

    def is_given(self, value: object) -> bool:
        """The default counts as not given, so a new option leaves the keys of saved points as they are."""
        return value is not None and not (type(value) is type(self.default) and value == self.default)


SOLVER_OPTIONS = (
    Option(
        keyword="length",
        metavar="L",
        help="The cable's length, such as 825m.",
        solvers=CABLE_SOLVERS,
        required_by=CABLE_SOLVERS,
        parse=partial(read_quantity, "length"),
        variants={STUDIES: {"help": "Of the cable, for crosstalk."}},
    ),
    Option(
        keyword="frequency",
        flag="--freq",
        metavar="F",
        help="10GHz, a comma list, or START:STOP:COUNT[:log].",
        solvers=("line", "modes", "crosstalk", "induced", "export"),
        required_by=("crosstalk", "induced", "export"),
        parse=partial(read_quantities, "frequency"),
        variants={CABLE_SOLVERS: {"help": "10MHz, a comma list, or START:STOP:COUNT[:log]."}},
    ),
    Option(
        keyword="wavelength",
        metavar="W",
        help="In vacuum: 1550nm, a list or a range.",
        solvers=("modes",),
        parse=partial(read_quantities, "length"),
    ),
    Option(
        keyword="count",
        kind=int,
        metavar="N",
        help="The first N modes; by default all.",
        solvers=("modes", "cutoffs"),
        parse=read_count,
        variants={
            ("cutoffs",): {"help": "How many modes.", "default": 10},
            STUDIES: {"help": "Of modes or cutoffs."},
            VIEWERS: {"help": "Solve the first N modes alone."},
        },
    ),
    Option(
        keyword="near",
        kind=float,
        metavar="N_EFF",
        help="The modes nearest this index, leaky ones included.",
        solvers=("modes",),
        parse=read_effective_index,
        variants={
            STUDIES: {"help": "The modes nearest this index."},
            VIEWERS: {"help": "With --count: the modes nearest this index."},
        },
    ),
    Option(
        keyword="evanescent",
        kind=bool,
        default=False,
        help="With --count: go on below cutoff, by rising alpha.",
        solvers=("modes",),
        parse=read_switch,
    ),
    Option(
        keyword="dispersion",
        kind=bool,
        default=False,
        help="Add chromatic dispersion.",
        solvers=("modes",),
        parse=read_switch,
    ),
    Option(
        keyword="circuit",
        metavar="NAME",
        help="Only the mode that carries this circuit, leaky or not.",
        solvers=("modes",),
        parse=read_name,
    ),
    Option(
        keyword="bend_radius",
        metavar="R",
        help="The guide curves about x = -R: a length, such as 5um, or a parameter's name.",
        solvers=("modes",),
        parse=read_length_or_parameter,
    ),
    Option(
        keyword="full_wave",
        kind=bool,
        default=False,
        help="Take R, L, G and C from the line's own modes: dispersion and leakage included.",
        solvers=("line", *CABLE_SOLVERS),
        parse=read_switch,
    ),
    Option(
        keyword="averaged",
        kind=bool,
        default=False,
        help="The mean along the cable over the lays of twisted groups.",
        solvers=("line",),
        parse=read_switch,
    ),
    Option(
        keyword="load",
        kind=list[str],
        metavar="[CIRCUIT=]OHMS",
        help="Across both ends; by default each circuit's Z0.",
        solvers=("crosstalk", "pulse"),
        parse=partial(read_one_or_by_name, partial(read_quantity, "resistance")),
        from_flag=read_loads,
        variants={STUDIES: {"help": "At both ends, for crosstalk."}},
    ),
    Option(
        keyword="limit",
        kind=list[str],
        metavar="[LOSS=]DB",
        help="Give the margin to this, such as 65 or ps_next=60.",
        solvers=("crosstalk",),
        parse=partial(read_one_or_by_name, read_decibels),
        from_flag=partial(values_by_name, flag="--limit", every=("next", "protection")),
        variants={("tolerance",): {"flag": "--crosstalk-limit"}},  # its own --limit sets the yield
    ),
    Option(
        keyword="angles",
        kind=int,
        metavar="N",
        help="Turned sections to solve for twisted groups.",
        solvers=("line", *CABLE_SOLVERS),
        parse=read_count,
    ),
    Option(
        keyword="tol",
        kind=float,
        help="The relative error to reach.",
        solvers=SOLVERS,
        parse=read_relative_error,
    ),
    Option(
        keyword="method",
        default="auto",
        metavar="|".join(METHODS),
        help="Multipoles suit round wires, radial elements concentric guides; auto takes the quickest.",
        solvers=SOLVERS,
        parse=check_method,
    ),
    Option(
        keyword="cross_check",
        kind=bool,
        default=False,
        help="Solve by the mesh and by another method, and fail if they disagree.",
        solvers=SOLVERS,
        parse=read_switch,
    ),
)

# These steer a study itself, and no solver sees them.
STUDY_OPTIONS = (
    Option(
        keyword="command",
        metavar="NAME",
        help="line, modes, cutoffs or crosstalk; by default told from the quantity.",
    ),
    Option(keyword="workers", kind=int, metavar="N", help="Processes; by default one for each core."),
    Option(keyword="scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
    Option(keyword="save", kind=Path, metavar="FILE", help="Keep finished points here, and reuse them."),
)


def options_of(*solvers: str) -> tuple[Option, ...]:
    """Those that any of these solvers takes."""
    return tuple(option for option in SOLVER_OPTIONS if set(option.solvers) & set(solvers))


def check_taken(solver: str, given: Sequence[Option]) -> None:
    """For a study or a viewer, which offers the options of several solvers and runs one."""
    if foreign := [option.keyword for option in given if solver not in option.solvers]:
        raise InputError(f"{foreign[0]}: `{solver}` does not take it. Leave it out, or name another command.")
