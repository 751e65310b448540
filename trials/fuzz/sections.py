"""Section files, read as far as the layout. The seeds are the catalogue, and files with the keys it lacks."""

from __future__ import annotations

import copy
import tomllib
from functools import cache
from pathlib import Path
from random import Random

import fieldsolver as fs
from fieldsolver.section.files import catalogue_names, catalogue_text
from trials.fuzz import mutations, phrases, trees
from trials.fuzz.reader import SECTION, SEEDS, Files, Reader, seed_texts

_ATTACHED = ("film.csv", "film.yml", "coax.svg", "coax.dxf", "square.msh")  # that the seeds name


@cache
def seed_groups() -> tuple[list[str], list[str]]:
    return [catalogue_text(name) for name in catalogue_names()], seed_texts("*.toml")


@cache
def _tree(text: str) -> dict:
    return tomllib.loads(text)


def make(random: Random) -> Files:
    text, donor = (random.choice(random.choice(seed_groups())) for _ in range(2))
    if random.random() < 0.85:
        tree = copy.deepcopy(_tree(text))
        for _ in mutations.some(random):
            trees.mutate(random, tree, _tree(donor))
        text = trees.toml_text(tree)
    else:
        lines = text.split("\n")
        row = random.randrange(len(lines))
        if random.random() < 0.5:
            lines[row] = phrases.mistyped(random, lines[row])
        else:
            mutations.rearrange(random, lines, donor.split("\n"))
        text = "\n".join(lines)
    attached = {name: (SEEDS / name).read_bytes() for name in _ATTACHED if name in text}
    return {SECTION: mutations.saved(random, text)} | attached


def read(path: Path) -> object:
    section = fs.load(path.with_name(SECTION))
    return section.layout(), section.parameters, section.suggested_frequency, section.twists()


READER = Reader("sections", make, read, places=r"section\.toml: ")
