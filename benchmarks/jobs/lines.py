"""Jobs on transmission lines and cables."""

import shutil
from collections.abc import Iterator
from importlib.resources import files

import references
from bench import Bench, Measurement
from problems import CABLES, SWEEP
from table import Row

from jobs import setups

_QUAD = "quad in aluminium"
_OVER_NGSOLVE = {"star quad": 2.5, "coupled microstrip": 1}
_DECADES = (0, 17, 33, 50, 66, 83, 99)  # the sweep's points nearest to each power of ten


def static(bench: Bench) -> Iterator[Row]:
    peers: dict[str, tuple[str, dict]] = {
        "star quad": ("ngsolve_static.cable", {"name": "star quad", **setups.NGSOLVE_STAR_QUAD}),
        "coupled microstrip": ("ngsolve_static.microstrip", setups.NGSOLVE_MICROSTRIP),
    }
    for name, (function, setup) in peers.items():
        truth = references.capacitance(name)
        ours = bench.here("ours.capacitance", name=name, tol=1e-6, method="mesh").against(truth, 1e-6)
        peer = bench.peer(function, tol=1e-6, **setup).against(truth, 1e-6)
        yield Row(f"{name}, C to 1e-6", ours, "NGSolve", peer, _OVER_NGSOLVE[name])
        if name in CABLES:
            ours = bench.here("ours.capacitance", name=name, tol=1e-6, method="multipole")
            yield Row(f"{name} by multipoles, C to 1e-6", ours.against(truth, 1e-6), "NGSolve", peer, 0.4)


def sweep(bench: Bench) -> Iterator[Row]:
    job = "quad in a sheath, R and L at 100 frequencies to 1e-4"
    for kind, setup in setups.NGSOLVE_SWEEPS.items():
        peer = bench.peer("ngsolve_eddy.sweep", name=_QUAD, frequencies=SWEEP, tol=1e-4, **setup)
        peer = peer.against(references.resistance_and_inductance(_QUAD), 1e-4)
        yield Row(job, _our_sweep(bench, slice(None), "auto"), f"NGSolve, {kind}", peer, 0.05)


def sweep_ratio(bench: Bench) -> Iterator[Row]:
    singles = {SWEEP[index]: _our_sweep(bench, slice(index, index + 1)) for index in _DECADES}
    dearest = max(singles, key=lambda point: (bool(singles[point].failure), singles[point].seconds or 0))
    job, against = "quad in a sheath on the mesh, 100 frequencies", f"the dearest one, {dearest:.2g} Hz"
    yield Row(job, _our_sweep(bench, slice(None)), against, singles[dearest], 5)


def _our_sweep(bench: Bench, points: slice, method: str = "mesh") -> Measurement:
    ours = bench.here("ours.sweep", name=_QUAD, frequencies=SWEEP[points], tol=1e-4, method=method)
    return ours.against(references.resistance_and_inductance(_QUAD)[points], 1e-4)


def coax(bench: Bench) -> Iterator[Row]:
    truth = references.capacitance("eccentric coax")
    ours = bench.here("ours.capacitance", name="eccentric coax", tol=1e-6).against(truth, 1e-6)
    for kind, setup in setups.ATLC.items():
        peer = Measurement(failure="not installed")
        if shutil.which("atlc"):
            peer = bench.here("atlc.capacitance", **setup).against(truth, 1e-3)
        against = f"atlc to 1e-3, {kind} bitmap ({setup['pixels']} pixels)"
        yield Row("eccentric coax, C to 1e-6", ours, against, peer, 1)


def hundred_pairs(bench: Bench) -> Iterator[Row]:
    yield _large_cable(bench, "100 pairs", against="100 pairs", most=0.15, gigabytes=0.5)


def thousand_wires(bench: Bench) -> Iterator[Row]:
    yield _large_cable(bench, "1000 wires", against="1000 wires", most=0.1, gigabytes=0.5)


def largest_cable(bench: Bench) -> Iterator[Row]:
    yield _large_cable(bench, "2400 pairs", against="1000 wires", most=1, gigabytes=2.5)


def _large_cable(bench: Bench, name: str, *, against: str, most: float, gigabytes: float) -> Row:
    ours = bench.here("ours.large_cable", name=name, tol=1e-4, limit=240).by_estimate(1e-4)
    condition, holds = _memory(ours, gigabytes)
    condition += "; progress shown"
    if ours.value:
        condition += f" (at least every {ours.value['silence']:.1f} s)"
        holds = holds and ours.value["messages"] > 0
    released = bench.released("ours.large_cable", name=against, tol=1e-4, limit=240).by_estimate(1e-4)
    return Row(
        f"{name}, C and L to 1e-4", ours, f"{against} in the release", released, most, condition, holds
    )


def large_sweep(bench: Bench) -> Iterator[Row]:
    ours = bench.here("ours.large_sweep", name="50 pairs", frequencies="1kHz:10MHz:20:log", tol=1e-4)
    statics = bench.released("ours.large_cable", name="50 pairs", tol=1e-4)
    yield Row(
        "50 pairs at 20 frequencies to 1e-4",
        ours.by_estimate(1e-4),
        "their statics in the release",
        statics,
        1,
    )


def twist(bench: Bench) -> Iterator[Row]:
    ours, released = (side("ours.twisted_cable", limit=120) for side in (bench.here, bench.released))
    yield Row("twisted 4x4 quad cable, crosstalk", ours, "the release", released, 0.05)


def cat6(bench: Bench) -> Iterator[Row]:
    """The release needs a wire to be named as the ground."""
    text = (files("fieldsolver.geometries") / "cat6.toml").read_text(encoding="utf-8")
    ours = bench.here("ours.cat6", text=text, count=200).by_estimate(1e-4)
    released = bench.released("ours.cat6", text=f'ground = "p1_b"\n{text}', count=3, limit=120)
    job = "100 m of Cat 6, crosstalk at 200 frequencies"
    yield Row(job, ours, "the release, at 3 frequencies", released, 0.2)


def flat_wire(bench: Bench) -> Iterator[Row]:
    """Only the mesh can take it."""
    ours, released = (
        side("ours.large_cable", name="24 pairs and a flat wire", tol=1e-4).by_estimate(1e-4)
        for side in (bench.here, bench.released)
    )
    yield Row("24 pairs and a flat wire, C to 1e-4", ours, "the release", released, 1)


def touchstone(bench: Bench) -> Iterator[Row]:
    ours, released = (
        side("ours.touchstone", limit=240).by_estimate(1e-3) for side in (bench.here, bench.released)
    )
    yield Row("eight traces to 20 GHz, 400 points as Touchstone", ours, "the release", released, 0.4)


def _memory(run: Measurement, most_gigabytes: float) -> tuple[str, bool]:
    used = run.peak_bytes / 1e9
    return f"within {most_gigabytes} GB" + (f" (used {used:.2f})" if used else ""), used <= most_gigabytes


def crosstalk(bench: Bench) -> Iterator[Row]:
    whole, field = (bench.here("ours.straight_cable", crosstalk=flag, limit=45) for flag in (True, False))
    yield Row("4x4 quad cable, crosstalk at 1000 frequencies", whole, "its field solve", field, 2)
