"""A reader on trial: how to make an input for it, and how a user would have it read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random

SEEDS = Path(__file__).with_name("seeds")
SECTION = "section.toml"

Files = dict[str, bytes]  # by name. The first is the damaged one


@dataclass(frozen=True)
class Reader:
    name: str
    make: Callable[[Random], Files]
    read: Callable[[Path], object]  # takes the first file, and returns what must be finite
    places: str  # a pattern: a refusal names the file or the key

    def input(self, seed: int, number: int) -> Files:
        """Each has a random stream of its own, so it can be made again alone."""
        return self.make(Random(f"{self.name} {seed} {number}"))


def seed_texts(pattern: str) -> list[str]:
    return [path.read_text(encoding="utf-8") for path in sorted(SEEDS.glob(pattern))]
