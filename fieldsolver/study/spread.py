"""What `tolerance` returns."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fieldsolver.methods import SolvedBy, method_keys
from fieldsolver.section.section import Section
from fieldsolver.showing import Figure, FilePath, Tabulated, shower
from fieldsolver.study.scatter import Scatter
from fieldsolver.study.spliced_crosstalk import SplicedCrosstalk
from fieldsolver.tables import plain

PERCENTILES = (1, 5, 50, 95, 99)
_Z_95 = 1.96  # standard deviations to either side that hold 95 % of a normal distribution


@dataclass(frozen=True, eq=False)
class Spread:
    """One quantity, in SI."""

    unit: str
    nominal: float
    mean: float
    std: float
    noise: float  # the solver's largest absolute error
    percentiles: Mapping[str, float]
    sensitivities: Mapping[str, float]  # per unit of each parameter, by central differences of one std
    limits: tuple[float, float]  # infinite where there is none
    samples: np.ndarray  # NaN where a sample failed
    model_error: float  # the largest: relative, of alpha or beta; NaN if the result has none


@dataclass(frozen=True)
class Yield:
    """The share of samples within all limits, and its 95 % interval. One that failed to solve is outside."""

    fraction: float
    low: float
    high: float

    @classmethod
    def of(cls, passed: np.ndarray) -> Yield:
        """Wilson's interval, which stays honest when every sample passes."""
        share, pull = float(passed.mean()), _Z_95**2 / len(passed)
        half = math.sqrt(pull * share * (1 - share) + pull**2 / 4)
        low, high = ((share + pull / 2 + side * half) / (1 + pull) for side in (-1, 1))
        return cls(share, min(max(low, 0.0), share), max(min(high, 1.0), share))


@dataclass(frozen=True, eq=False, repr=False)
class ToleranceResult(SolvedBy, Tabulated):
    section: Section
    command: str
    seed: int
    scatter: Mapping[str, Scatter]
    deviations: Mapping[str, np.ndarray]  # of each sample from the nominal, in the section's unit
    quantities: Mapping[str, Spread]
    within_limits: Yield | None
    crosstalk: tuple[SplicedCrosstalk, ...]
    failures: Mapping[int, str]  # by sample
    resumed: int
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return plain(
            {
                "name": self.section.name,
                "command": self.command,
                "seed": self.seed,
                "parameters": {
                    name: {
                        "nominal": self.section.parameters[name],
                        **asdict(s),
                        "deviations": self.deviations[name],
                    }
                    for name, s in self.scatter.items()
                },
                "quantities": {name: vars(spread) for name, spread in self.quantities.items()},
                "within_limits": asdict(self.within_limits) if self.within_limits else None,
                "crosstalk": [asdict(row) for row in self.crosstalk],
                "failures": [{"sample": sample, "failure": cause} for sample, cause in self.failures.items()],
                "resumed": self.resumed,
                **method_keys(self),
                "warnings": self.warnings,
            }
        )

    def plot(self, path: FilePath | None = None, *, per: str = "m") -> Figure:
        """A histogram of each quantity, with its limits."""
        return shower(self, "plot")(self, path, per)

    def __repr__(self) -> str:
        return f"<ToleranceResult {self.section.name!r}: scatter in {', '.join(self.scatter)}>"
