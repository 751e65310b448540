"""Tables of a material's index: CSV, and the YAML pages of refractiveindex.info."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from random import Random

import numpy as np

import fieldsolver as fs
from fieldsolver.constants import C0
from trials.fuzz import mutations, phrases
from trials.fuzz.reader import SECTION, Files, Reader, seed_texts

_CSVS = [text for file in seed_texts("*.csv") for text in file.split("---\n")]
_PAGES = [text for file in seed_texts("*.yml") for text in file.split("---\n")]
_HEADS = (
    "wl",
    "n",
    "k",
    "λ (µm)",
    "wavelength (m)",
    "lambda [nm]",
    "loss (dB/cm)",
    "gain (1/m)",
    "alpha cm^-1",
)
_HEADS += ("loss", "Np/km", "eV", "eps1", "T", "#N/A", "#DIV/0!", '"', "'1.5", "(nm)", "% note")
_YAML = (
    "[1, 2]",
    "{a: 1}",
    "&a 1",
    "*a",
    "!!binary x",
    "!a 1",
    "|",
    ">-",
    "~",
    "? [a]",
    "- 1",
    "[" * 60,
    '"\\ud800"',
)
_YAML += ("tabulated nk", "tabulated k", "tabulated n2", *(f"formula {number}" for number in range(11)))
_SECTION = """unit = "um"
background = "film"
materials.film = {{ file = "{}" }}
boundary = {{ x = [0, 1], y = [0, 1] }}
"""


def make(random: Random) -> Files:
    is_page = random.random() < 0.5
    seeds = _PAGES if is_page else _CSVS
    lines = random.choice(seeds).splitlines()
    for _ in mutations.some(random):
        if not lines or random.random() < 0.25:
            mutations.rearrange(random, lines, random.choice(seeds).splitlines())
        elif random.random() < 0.08:
            lines = _scaled(lines, mutations.factor(random))
        else:
            row = random.randrange(len(lines))
            lines[row] = _changed(random, lines[row], is_page)
    name = "film.yml" if is_page else "film.csv"
    return {name: mutations.saved(random, "\n".join(lines) + "\n"), SECTION: _SECTION.format(name).encode()}


def _scaled(lines: list[str], factor: float) -> list[str]:
    """The wavelengths of all rows."""
    return [
        re.sub(r"^( *)([0-9]+\.?[0-9]*)", lambda at: f"{at[1]}{float(at[2]) * factor}", line)
        for line in lines
    ]


def _changed(random: Random, line: str, is_page: bool) -> str:
    chance = random.random()
    if chance < 0.6:
        return mutations.with_numeral(random, line)
    if chance < 0.7:
        return phrases.mistyped(random, line)
    if is_page and ":" in line and chance < 0.85:
        return f"{line.partition(':')[0]}: {random.choice(_YAML)}"
    delimiter = next((mark for mark in ";\t|," if mark in line), " ")
    cells = line.strip().split(delimiter)
    mutations.rearrange(random, cells, ("0", "1.5") if is_page else _HEADS + mutations.WORDS)
    return line[: len(line) - len(line.lstrip())] + delimiter.join(cells)


def read(path: Path) -> object:
    """The medium, and its permittivity over the range of the file."""
    medium = fs.load(path.with_name(SECTION)).layout().background
    values = []
    for wavelength in (*np.geomspace(*medium.dispersion.range, 4).tolist(), 1.55e-6):
        with suppress(fs.InputError):  # a resonance is refused only by a run that meets it
            values.append(medium.ungraded_permittivity(C0 / wavelength))
    return medium, values


READER = Reader("tables", make, read, places=r"film\.(csv|yml): |materials\.film")
