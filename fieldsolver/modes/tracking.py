"""Mode tracking: keep each mode's identity from one frequency, or one geometry, to the next.

Modes are paired so that the sum of their squared overlaps |<E_i, E_j>|^2 is largest. That is the linear
assignment problem of the Hungarian method (Kuhn, Naval Res. Logist. Q. 2, 83, 1955), which SciPy solves.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import count, pairwise

import numpy as np

from fieldsolver.fem.field import parts_of
from fieldsolver.mesh.locate import locate
from fieldsolver.mesh.mesh import NONE, Mesh
from fieldsolver.modes.fields import ModeFields
from fieldsolver.modes.mode import Mode

_LEAST_OVERLAP = 0.25  # squared; a degenerate pair that turns by 45 degrees still keeps 0.5

# The grid of samples along each axis. Saved studies hold signatures, so another grid would not match theirs.
_GRID_POINTS = 26
_GRID_CROWDING = 2  # points are sinh(t) for |t| up to this: densest in the middle, where the core is
_GRID_OFFSET = 0.013  # in t; keeps points off interfaces, where the field has two values
_GRID = np.sinh(np.linspace(-_GRID_CROWDING, _GRID_CROWDING, _GRID_POINTS) + _GRID_OFFSET)

Signatures = dict[str, np.ndarray]  # by label
_Identity = tuple[str, str]  # a name and a variant


def signature(mode: Mode) -> np.ndarray:
    """A unit vector of samples of the transverse E, on a grid that stretches with the section.

    Each sample is weighted by the root of its cell's area, so dot products are overlap integrals.
    """
    part = parts_of(mode.field)[0]
    return _sampled(part.mesh, lambda elements, reference: part.values(elements, reference)["E"][:2], 2)


def cutoff_signature(mode: ModeFields) -> np.ndarray:
    """The same of all three components: at its cutoff a TM mode has no transverse E."""

    def electric(elements: np.ndarray, reference: np.ndarray) -> np.ndarray:
        return np.array(mode.components(mode.values(elements, reference), 1.0)[:3])[:, 0]

    return _sampled(mode.space.mesh, electric, 3)


def _sampled(
    mesh: Mesh, values: Callable[[np.ndarray, np.ndarray], np.ndarray], components: int
) -> np.ndarray:
    elements, reference, weights = _sample_points(mesh)
    is_inside = elements != NONE
    field = np.zeros((len(elements), components), dtype=complex)
    if is_inside.any():
        field[is_inside] = values(elements[is_inside], reference[:, is_inside, None])[:, :, 0].T
    samples = (field * weights[:, None]).ravel()
    norm = np.linalg.norm(samples)
    return (samples / norm if norm else samples).astype(np.complex64)


@lru_cache(maxsize=1)  # the modes of one frequency, or of one band, share their mesh
def _sample_points(mesh: Mesh) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each point's element, its reference coordinates, and the root of its cell's area."""
    corners = mesh.points[mesh.triangles[mesh.ring == 0]]
    x, y = _grid_over(corners.real), _grid_over(corners.imag)
    cell_areas = np.outer(np.gradient(x), np.gradient(y))
    return *locate(mesh, np.add.outer(x, 1j * y).ravel()), np.sqrt(cell_areas).ravel()


def _grid_over(coordinates: np.ndarray) -> np.ndarray:
    middle, half_width = (coordinates.max() + coordinates.min()) / 2, np.ptp(coordinates) / 2
    return middle + half_width * _GRID / np.sinh(_GRID_CROWDING)


def match(previous: Sequence[np.ndarray], current: Sequence[np.ndarray]) -> list[int | None]:
    """For each current signature, the place of the previous one that it continues, or None if it is new."""
    from scipy.optimize import linear_sum_assignment  # slow to load, and a single solve does not need it

    found: list[int | None] = [None] * len(current)
    if len(previous) and len(current):
        overlaps = np.abs(np.array(current) @ np.array(previous).conj().T) ** 2
        for row, column in zip(*linear_sum_assignment(overlaps, maximize=True), strict=True):
            if overlaps[row, column] > _LEAST_OVERLAP:
                found[row] = int(column)
    return found


def turned_warnings(label: str, te_fraction: float) -> list[str]:
    """If a followed mode has the other polarisation than its label says. The same text at each point."""
    kind = label.rpartition("-")[0]
    if not ((kind == "quasi-TE" and te_fraction < 0.5) or (kind == "quasi-TM" and te_fraction > 0.5)):
        return []
    return [
        f"{label} is followed to points where it is mostly {'TM' if kind == 'quasi-TE' else 'TE'}, as past "
        "an anticrossing. Short steps follow a branch through one, and long steps jump it, so what has "
        "this label there depends on the step. See its te_fraction."
    ]


def track(
    points: list[list[Mode]], is_generic: list[list[bool]], frequencies: np.ndarray
) -> list[list[Mode]]:
    """The modes at each frequency, renamed so that a running number stays with its field.

    A family's name, such as TE10, is an identity already. The walk starts at the highest frequency, which has
    the most modes.
    """
    if len(points) < 2:
        return points
    tracked = [list(modes) for modes in points]
    known: dict[_Identity, np.ndarray] = {}
    walk = np.argsort(-frequencies, kind="stable").tolist()
    for place in walk:
        rows = np.flatnonzero(is_generic[place])
        identities = _identify([points[place][row] for row in rows], known)
        for row, identity in zip(rows, identities, strict=True):
            tracked[place][row] = _renamed(points[place][row], identity)
    for step in pairwise(walk):
        for named_at, numbered_at in (step, step[::-1]):
            _pass_on_names(tracked, named_at, numbered_at, numbered=set(known))
    return tracked


def _identity(mode: Mode) -> _Identity:
    return mode.name, mode.variant


def _renamed(mode: Mode, identity: _Identity) -> Mode:
    mode = replace(mode, name=identity[0], variant=identity[1])
    mode.field.title = mode.label
    return mode


def _pass_on_names(
    points: list[list[Mode]], named_at: int, numbered_at: int, numbered: set[_Identity]
) -> None:
    """A field may cease to resemble its family, as a slab draws TE10 into itself. The mode keeps the name."""
    before, after = ({*map(_identity, points[place])} for place in (named_at, numbered_at))
    ending = [mode for mode in points[named_at] if _identity(mode) not in after | numbered]
    starting = [mode for mode in points[numbered_at] if _identity(mode) in numbered - before]
    if not ending or not starting:
        return
    matches = match([signature(mode) for mode in ending], [signature(mode) for mode in starting])
    for mode, place in zip(starting, matches, strict=True):
        if place is None:
            continue
        number, name = _identity(mode), _identity(ending[place])
        if not any({number, name} <= {*map(_identity, modes)} for modes in points):
            for modes in points:
                modes[:] = [_renamed(each, name) if _identity(each) == number else each for each in modes]


def _identify(modes: list[Mode], known: dict[_Identity, np.ndarray]) -> list[_Identity]:
    """Each mode's former identity, or else a new one. `known` is given the latest signature of each."""
    signatures, former = [signature(mode) for mode in modes], list(known)
    matches = match(list(known.values()), signatures)
    new_names: dict[str, str] = {}  # the members of a new degenerate set share one
    identities = []
    for mode, latest, place in zip(modes, signatures, matches, strict=True):
        if place is None:
            unused = _unused_name(mode.name, taken={name for name, _ in known})
            identity = (new_names.setdefault(mode.name, unused), mode.variant)
        else:
            identity = former[place]
        known[identity] = latest
        identities.append(identity)
    return identities


def _unused_name(name: str, taken: Collection[str]) -> str:
    """The same kind as in `name`, with the lowest running number that is free."""
    kind, _, _ = name.rpartition("-")
    candidates = (f"{kind}-{number}" for number in count(1))
    return next(candidate for candidate in candidates if candidate not in taken)
