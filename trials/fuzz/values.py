"""What is typed after a flag: quantities, lists, ranges, expressions, and the texts of --set and --vary."""

from __future__ import annotations

import json
import tomllib
from functools import cache
from pathlib import Path
from random import Random

import fieldsolver as fs
from fieldsolver.cli.shared import Shared
from fieldsolver.cli.study import named_values
from fieldsolver.notation.units import UNITS, parse_quantity, parse_values
from fieldsolver.study.scatter import parse_scatter
from fieldsolver.study.values import axis, check_parameters, level, number, two_ends
from trials.fuzz import mutations, phrases
from trials.fuzz.reader import SEEDS, Files, Reader

_SECTION = SEEDS / "parameters.toml"
_NAMES = ("d", "radius", "area", "strands", "turn", "f", "eps", "sigma")  # its parameters
_USES = ("quantity", "values", "values", "set", "set", "sweep", "sweep", "optimize", "tolerance", "target")
_TARGET_UNITS = ("ohm", "F/m", "dB/m", "dB", "Hz", "m/s", "")


def make(random: Random) -> Files:
    use = random.choice(_USES)
    kind = random.choice(_TARGET_UNITS if use == "target" else list(UNITS))
    text = _text(random, use, kind)
    if use not in ("quantity", "values", "target"):
        text = f"{random.choice(_NAMES)}={text}"
    if random.random() < 0.3:
        text = phrases.mistyped(random, text)
    return {"value.json": json.dumps([use, kind, text]).encode()}


def _text(random: Random, use: str, kind: str) -> str:
    def item() -> str:
        if use in ("quantity", "values", "target") or random.random() < 0.4:
            return phrases.quantity(random, kind if use in ("quantity", "values") else "length")
        return phrases.expression(random, _NAMES)

    if use == "optimize":
        return f"{item()}:{item()}"
    if use == "tolerance":
        return item() + random.choice(("", "%", ":uniform", "%:normal"))
    if use not in ("values", "sweep"):
        return item()
    if random.random() < 0.5:
        return random.choice((",", ", ")).join(item() for _ in mutations.some(random))
    count = random.choice((2, 11, mutations.whole(random, 1)))
    return f"{item()}:{item()}:{count}{random.choice(('', ':log', ':lin'))}"


@cache
def _section() -> fs.Section:
    return fs.Section(**tomllib.loads(_SECTION.read_text(encoding="utf-8")))


def read(path: Path) -> object:
    use, kind, text = json.loads(path.read_bytes())
    if use in ("quantity", "values"):
        return (parse_quantity if use == "quantity" else parse_values)(text, kind, "--flag")
    if use == "target":
        return level(text, kind, "--target")
    if use == "set":
        copy = path.with_name(_SECTION.name)
        if not copy.exists():
            copy.write_bytes(_SECTION.read_bytes())
        section = Shared(settings=[text]).open_section(str(copy))
        return section.parameters, section.layout()
    section = _section()
    ((name, given),) = check_parameters(section, named_values([text], "--vary", "d=1"), "d=1").items()
    if use == "sweep":
        return axis(section, given, name)
    if use == "tolerance":
        return parse_scatter(section, name, given)
    return [number(section, end, name) for end in two_ends(given, name)]


READER = Reader("values", make, read, places=rf"^(--\w+|{'|'.join(_NAMES)}): |parameters\.toml: |a parameter")
