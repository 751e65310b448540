"""The crosstalk of a cable spliced from lengths whose couplings are independent draws.

Coupling is weak and the ends are matched: Grodnev and Shvartsman (10.19) for one length, summed with each
length's loss and phase, which gives their (11.2) and (11.8) for the rms.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from fieldsolver.errors import InputError

MOST_PIECES = 2000
_CABLES = 4000  # simulated for the worst 1 %
_BATCH = 500  # cables at once, to bound the memory
_MOST_NEPERS = 300  # the square of exp(300) is still a float
_WEAK_DB = 10  # with less, over a tenth of the power crosses over, and some of it comes back
_MOST_NAMED = 10  # pairs in a warning
_FLAT_EXPONENT = 1e-12  # under this, exp(-rate x) is constant over a length


@dataclass(frozen=True)
class SplicedCrosstalk:
    """Losses in dB of the rms coupling, and those that 99 % of cables better."""

    frequency: float
    pair: str  # disturber/victim
    next_db: float
    next_db_99: float
    protection_db: float
    protection_db_99: float
    resolved: bool  # whether the couplings stand clear of the mesh noise


def couplings_of(result: dict[str, Any]) -> np.ndarray:
    """(frequencies, pairs, 2): the shunt admittance and the series impedance that couple two circuits."""
    rows = [
        [
            np.array([[pair["g"], pair["c"]], [pair["r"], pair["m"]]], dtype=float)
            @ [1, 2j * np.pi * point["frequency"]]
            for pair in point["couplings"].values()
        ]
        for point in result["points"]
    ]
    return np.array(rows)


def check_nominal(result: dict[str, Any]) -> None:
    if not result["points"][0]["couplings"]:
        raise InputError("pieces: crosstalk needs two circuits, and this section has one. Add [circuits].")


def spliced(
    nominal: dict[str, Any], samples: Sequence[np.ndarray], length: float, pieces: int, seed: int
) -> tuple[SplicedCrosstalk, ...]:
    """The nominal coupling is in every length; the random part is each sample less their mean."""
    regular, random = couplings_of(nominal), np.array(samples) - np.mean(samples, axis=0)
    found = []
    for row, point in enumerate(nominal["points"]):
        pairs = zip(point["couplings"], combinations(point["circuits"].values(), 2), strict=True)
        noise = _coupling_noise(point)
        for place, (name, circuits) in enumerate(pairs):
            losses, resolved = [], True
            for mix, rate in _near_and_far(*circuits):
                steady, varying = regular[row, place] @ mix, random[:, row, place] @ mix
                resolved &= bool(np.hypot(abs(steady), varying.std()) > noise @ np.abs(mix))
                sums = _sums(steady, varying, _weights(rate, length / pieces, pieces), seed)
                with np.errstate(divide="ignore"):
                    losses.append((-20 * np.log10(sums)).tolist())
            (next_db, next_db_99), (protection_db, protection_db_99) = losses
            found.append(
                SplicedCrosstalk(
                    frequency=point["frequency"],
                    pair=name,
                    next_db=next_db,
                    next_db_99=next_db_99,
                    protection_db=protection_db,
                    protection_db_99=protection_db_99,
                    resolved=resolved,
                )
            )
    return tuple(found)


def splice_warnings(crosstalk: Sequence[SplicedCrosstalk]) -> Iterator[str]:
    if unresolved := list(dict.fromkeys(row.pair for row in crosstalk if not row.resolved)):
        pairs = ", ".join(unresolved[:_MOST_NAMED])
        yield f"The coupling of {pairs} is under the mesh noise. Tighten the tolerance."
    if strong := [row.pair for row in crosstalk if min(row.next_db_99, row.protection_db_99) < _WEAK_DB]:
        yield (
            f"The crosstalk of {strong[0]} is too strong for the sum over the lengths, which takes it to be "
            "weak. Solve that cable with `crosstalk`."
        )


def _coupling_noise(point: dict[str, Any]) -> np.ndarray:
    """The absolute errors of y and z, which are differences of the entries of Y and Z."""
    omega = 2 * np.pi * point["frequency"]
    sizes = [np.abs(np.array(point[a]) + 1j * omega * np.array(point[b])).max() for a, b in ("GC", "RL")]
    return 2 * point["error"] * np.array(sizes)


def _near_and_far(disturber: dict[str, Any], victim: dict[str, Any]) -> Iterator[tuple[np.ndarray, complex]]:
    """For each end, the weights of y and z in its coupling, Z2 y +- z / Z1, and the rate at which it fades.

    Protection refers the far coupling to the disturber's far end, so it counts from there.
    """
    z1, z2 = (complex(*circuit["Z0"]) for circuit in (disturber, victim))
    gamma1, gamma2 = (complex(circuit["alpha"], circuit["beta"]) for circuit in (disturber, victim))
    for sign in (1, -1):
        yield np.array([z2, sign / z1]) / 2 * np.sqrt(abs(z1 / z2)), gamma2 + sign * gamma1


def _weights(rate: complex, step: float, pieces: int) -> np.ndarray:
    """The integral of exp(-rate x) over each length."""
    exponents = -rate * step * np.arange(pieces)
    if exponents.real.max() > _MOST_NEPERS:
        raise InputError("length: one circuit loses over 2600 dB more than another. Shorten the cable.")
    return np.exp(exponents) * (-np.expm1(-rate * step) / rate if abs(rate * step) > _FLAT_EXPONENT else step)


def _sums(regular: complex, random: np.ndarray, weights: np.ndarray, seed: int) -> np.ndarray:
    """The rms of the sum, and the size that 1 % of sums exceed."""
    steady, generator = regular * weights.sum(), np.random.default_rng(seed)
    random = random * np.sqrt(len(random) / max(len(random) - 1, 1))  # their own mean took one freedom
    rms = np.sqrt(abs(steady) ** 2 + np.mean(np.abs(random) ** 2) * np.sum(np.abs(weights) ** 2))
    sums = [generator.choice(random, (_BATCH, len(weights))) @ weights for _ in range(_CABLES // _BATCH)]
    return np.array([rms, np.quantile(np.abs(steady + np.array(sums)), 0.99)])
