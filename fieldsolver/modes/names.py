"""Name every mode from its field.

A mode that matches a pattern of its guide's family takes that name, such as TE10 or HE21. Any other is
named by its kind and a running number, such as quasi-TE-2. A variant parts the members of a degenerate set.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fieldsolver.fem.eigen import clusters
from fieldsolver.mesh.mesh import NONE, Mesh
from fieldsolver.modes.families import EVIDENT_SHARE, Family, Pattern, Rectangular, Round
from fieldsolver.modes.fields import ModeFields
from fieldsolver.modes.orientation import oriented_basis
from fieldsolver.modes.outside import lies_outside

# Shares of integrals of squared fields. Those that should be zero allow for the mesh's error.
_TEM_AXIAL_SHARE = 1e-6  # most that E_z and H_z together have in a TEM wave, against E_t
_STRAY_AXIAL_SHARE = 1e-4  # most that E_z has of the two in a TE mode, or H_z in a TM mode
_POLARISED = 0.3  # least |E_x^2 - E_y^2| / E_t^2 of a quasi-TE or quasi-TM mode: 65 % along one axis
_ELONGATED = 0.2  # least |<(x + j y)^2>| / <r^2> of an intensity with a long axis: widths of 1.2 to 1
_ROUND_PATTERN_SHARE = 0.5  # a majority names the mode: a round guide's hybrids mix two patterns
_RECTANGULAR_PATTERN_SHARE = 0.8  # more, since a filling or a ridge mixes in patterns of other indices
_BENT_PATTERN_SHARE = 0.65  # a bend makes equal mixtures, as of TE01 and TM11, which are neither

WEAK_CONTRAST = 1.15  # the largest ratio of squared indices at which LP groups are given
_ALIAS_LETTERS = {"TE": "H", "TM": "E"}  # the E and H notation names the axial field that a mode has


@dataclass(frozen=True)
class Name:
    name: str
    variant: str = ""
    alias: str | None = None  # in the E and H notation
    lp: str | None = None  # the linearly polarised group in a weakly guiding fibre
    is_generic: bool = False  # a kind and a running number

    @property
    def label(self) -> str:
        return f"{self.name} {self.variant}".strip()


@dataclass(frozen=True)
class Context:
    """What naming needs to know of the guide, and of the list of modes."""

    family: Family | None
    k: np.ndarray  # each mode's scaled wavenumber
    tem_count: int  # how many of the first modes have no cutoff
    is_open: bool
    is_weak: bool  # a round one has LP groups
    is_complete: bool  # the modes are the first ones, in order
    is_screened: bool = False  # the mesh holds the space outside a closed screen
    is_at_cutoff: bool = False  # where a pipe has no hybrids
    own_rows: frozenset[int] = frozenset()  # of the modes that carry the static fields of a line
    signal_count: int = 0  # how many such modes there are in all
    held_rows: frozenset[int] = frozenset()  # of the modes in a box that a core guides, and not the walls
    parities: np.ndarray | None = None  # of the modes as they were found, if mirror lines were used


@dataclass(frozen=True)
class _Generic:
    """A mode that matches no pattern."""

    kind: str  # TEM, quasi-TEM, TE, TM, quasi-TE, quasi-TM or hybrid
    axis: str  # x or y: along which E mostly lies


def guides_weakly(mesh: Mesh, contrast: float) -> bool:
    """Whether modes fall into LP groups (Gloge, Appl. Opt. 10, 2252, 1971). Metal parts their members.

    `contrast` is the largest squared index over the cladding's.
    """
    return bool(mesh.ring.any() and contrast < WEAK_CONTRAST and (mesh.edge_region == NONE).all())


def orient(
    shapes: ModeFields, values: np.ndarray, margins: np.ndarray, context: Context
) -> tuple[np.ndarray, list[np.ndarray]]:
    """A mixing matrix whose columns are the oriented modes, and the degenerate sets that it mixes.

    Modes are degenerate if their eigenvalues `values` lie within `margins` of each other.
    """
    sets = clusters(values, margins)
    mix = np.eye(len(values), dtype=shapes.a.dtype)
    for rows in sets:
        if len(rows) > 1:
            k = float(context.k[rows[0]])
            parities = None if context.parities is None else context.parities[rows]
            mix[np.ix_(rows, rows)] = oriented_basis(shapes.pick(rows), k, context.family, parities)
    return mix, sets


def name_modes(
    shapes: ModeFields, sets: list[np.ndarray], context: Context, before: Sequence[Name] = ()
) -> list[Name]:
    """The modes come in their final order, after those named `before`; `sets` are the degenerate ones."""
    found = [_classify(shapes.single(row), row, context) for row in range(len(shapes))]
    patterns = {row: each for row, each in enumerate(found) if isinstance(each, Pattern)}
    generics = {row: each for row, each in enumerate(found) if isinstance(each, _Generic)}
    sets = sorted(sets, key=min)
    has_helix = any(region.winding for region in shapes.space.mesh.regions)  # its jacket has modes too
    is_bent = shapes.space.mesh.curvature  # a mixture has no name, and would leave a gap in the ranks
    if context.is_complete and isinstance(context.family, Round) and not has_helix and not is_bent:
        is_open = context.family.is_open
        ranked = {
            row: pattern
            for row, pattern in patterns.items()
            if context.is_at_cutoff or has_rank(pattern, is_open=is_open)
        }
        patterns |= _indexed_by_rank(ranked, sets, before)
    is_rectangular = isinstance(context.family, Rectangular)
    has_lp_groups = context.is_weak and isinstance(context.family, Round)
    names = {
        row: family_name(pattern, is_rectangular=is_rectangular, has_lp_groups=has_lp_groups)
        for row, pattern in patterns.items()
    }
    names |= _generic_names(shapes, generics, sets, context)
    return with_unique_labels(_with_tem_waves_numbered([names[row] for row in range(len(found))]))


def _classify(shape: ModeFields, row: int, context: Context) -> Pattern | _Generic:
    """One mode's pattern, or else its kind, by the integrals of its squared components."""
    k, weights = float(context.k[row]), np.abs(shape.space.weights)
    ex, ey, ez, hz = (
        float((np.abs(part) ** 2 * weights).sum()) for part in shape.components(shape.quadrature_values, k)
    )
    axis = "x" if ex > ey else "y"
    is_uniform = _is_uniformly_filled(shape.space.mesh, context.is_screened)
    if row in context.own_rows:
        return _Generic("TEM" if is_uniform else "quasi-TEM", axis)
    if is_uniform and context.is_complete and row < context.tem_count:
        return _Generic("TEM", axis)
    if context.tem_count and is_uniform and ez + hz < _TEM_AXIAL_SHARE * (ex + ey):
        return _Generic("TEM", axis)
    if context.family and (pattern := _dominant_pattern(shape, k, context.family)):
        return pattern
    if min(ez, hz) < _STRAY_AXIAL_SHARE * (ez + hz):
        return _Generic("TE" if hz > ez else "TM", axis)
    if (context.is_open or row in context.held_rows) and abs(ex - ey) > _POLARISED * (ex + ey):
        return _Generic("quasi-TE" if ex > ey else "quasi-TM", axis)
    return _Generic("hybrid", axis)


def _is_uniformly_filled(mesh: Mesh, is_screened: bool) -> bool:
    """What lies outside a screen is no filling, so a wave keeps its name where the field goes through."""
    is_filling = ~mesh.is_metal & ~lies_outside(mesh) if is_screened else ~mesh.is_metal
    media = {mesh.regions[number].medium for number in np.unique(mesh.region[is_filling])}
    return len(media) == 1 and not any(medium.is_graded for medium in media)


def _dominant_pattern(shape: ModeFields, k: float, family: Family) -> Pattern | None:
    """The pattern that holds most of one mode, if it holds enough to name it."""
    if isinstance(family, Round) and (uniform := family.uniform_shares(shape)).max() > EVIDENT_SHARE:
        return Pattern("HE", first=1, second=1, variant="xy"[uniform.argmax()])
    patterns, (profiles,) = family.amplitudes(shape, k)
    shares = (np.abs(profiles) ** 2).sum(axis=1)
    best = int(shares.argmax())
    enough = _RECTANGULAR_PATTERN_SHARE if isinstance(family, Rectangular) else _ROUND_PATTERN_SHARE
    if shape.space.mesh.curvature:
        enough = max(enough, _BENT_PATTERN_SHARE)
    if shares[best] > enough * shares.sum():
        return family.complete(patterns[best], profiles[best])
    return None


def has_rank(pattern: Pattern, *, is_open: bool) -> bool:
    """Whether its place in a list gives its radial index. `pipe_names` ranks a pipe's hybrids instead."""
    return is_open or pattern.first == 0


def _indexed_by_rank(
    patterns: dict[int, Pattern], sets: list[np.ndarray], before: Sequence[Name]
) -> dict[int, Pattern]:
    """The m-th mode of one kind, azimuthal order and variant has the radial index m.

    In a complete list this is surer than a count of nodes, which are faint near a fibre's cutoff, and which
    a rod in a pipe adds to.
    """
    counts = Counter(("HE", 1, name.variant) for name in before if name.name == "HE11")
    ranked = {}
    for row in (row for rows in sets for row in rows if row in patterns):
        pattern = patterns[row]
        series = (pattern.kind, pattern.first, pattern.variant)
        counts[series] += 1
        ranked[row] = replace(pattern, second=counts[series])
    return ranked


def family_name(pattern: Pattern, *, is_rectangular: bool, has_lp_groups: bool) -> Name:
    kind, n, m = pattern.kind, pattern.first, pattern.second
    alias = lp = None
    if letter := _ALIAS_LETTERS.get(kind):
        # Grodnev and Shvartsman count along a rectangular guide's short side first.
        alias = _indexed(letter, m, n) if is_rectangular else _indexed(letter, n, m)
    if has_lp_groups:
        # LP(l, m) holds HE(l + 1, m) and EH(l - 1, m), or for l = 1 TE(0, m) and TM(0, m).
        lp = _indexed("LP", n - 1 if kind == "HE" else n + 1, m)
    return Name(name=_indexed(kind, n, m), variant=pattern.variant, alias=alias, lp=lp)


def _indexed(kind: str, first: int, second: int) -> str:
    """TE21, but TE12,1 where an index has two digits."""
    separator = "," if max(first, second) >= 10 else ""
    return f"{kind}{first}{separator}{second}"


def _generic_names(
    shapes: ModeFields, generics: dict[int, _Generic], sets: list[np.ndarray], context: Context
) -> dict[int, Name]:
    """Each kind has a running number, which its members in one degenerate set share."""
    names = {}
    counts: Counter[str] = Counter()
    # A list that is cut short numbers its quasi-TEM modes as the whole one would.
    is_only_own = len(context.own_rows) == 1 and not (context.is_complete and context.signal_count > 1)
    for rows in sets:
        members = {row: generics[row] for row in sorted(rows) if row in generics}
        is_of_core = context.is_open or not context.held_rows.isdisjoint(members)
        is_free = is_of_core and len(members) > 1 and not _has_own_axes(shapes, members)
        for kind, alike in _rows_by_kind(members, is_free).items():
            counts[kind] += 1
            is_numbered = not (kind == "TEM" or (kind == "quasi-TEM" and is_only_own))
            name = f"{kind}-{counts[kind]}" if is_numbered else kind
            variants = _variants([members[row].axis for row in alike])
            for row, variant in zip(alike, variants, strict=True):
                names[row] = Name(name=name, variant=variant, is_generic=is_numbered)
    return names


def _has_own_axes(shapes: ModeFields, members: dict[int, _Generic]) -> bool:
    """Whether a quasi-TE and a quasi-TM mode agree by chance, or only within their errors.

    A symmetry that made them degenerate would turn the one into the other, and leave their sum no long axis.
    """
    if sorted(member.kind for member in members.values()) != ["quasi-TE", "quasi-TM"]:
        return False
    space = shapes.space
    inside = space.mesh.ring == 0
    intensities = (np.abs(shapes.pick(list(members)).values().e) ** 2 * np.abs(space.weights)).sum(axis=0)
    weights = sum(each[inside] / each[inside].sum() for each in intensities)
    places = space.points[inside] - np.average(space.points[inside], weights=weights)
    return bool(abs((weights * places**2).sum()) > _ELONGATED * (weights * np.abs(places) ** 2).sum())


def _rows_by_kind(members: dict[int, _Generic], is_free: bool) -> dict[str, list[int]]:
    """A core's degenerate modes are hybrid if their polarisation `is_free`: only the choice of basis."""
    rows: dict[str, list[int]] = {}
    for row, member in members.items():
        is_hybrid = is_free and member.kind not in ("TEM", "quasi-TEM")
        rows.setdefault("hybrid" if is_hybrid else member.kind, []).append(row)
    return rows


def _variants(axes: list[str]) -> list[str]:
    """Modes of one name go by their axes if those differ, and otherwise by number."""
    if len(axes) == 1:
        return [""]
    if len(set(axes)) == len(axes):
        return axes
    return [str(number) for number in range(1, len(axes) + 1)]


def _with_tem_waves_numbered(names: list[Name]) -> list[Name]:
    """Several TEM waves are TEM 1, TEM 2 and so on, even where wall loss parts them."""
    waves = [row for row, name in enumerate(names) if name.name == "TEM"]
    numbered = list(names)
    if len(waves) > 1:
        for number, row in enumerate(waves, start=1):
            numbered[row] = Name(name="TEM", variant=str(number))
    return numbered


def with_unique_labels(names: list[Name]) -> list[Name]:
    """Two hybrids can resemble one pattern; a number in the variant keeps the labels apart."""
    counts: Counter[str] = Counter()
    unique = []
    for name in names:
        counts[name.label] += 1
        count = counts[name.label]
        unique.append(name if count == 1 else replace(name, variant=f"{name.variant} {count}".strip()))
    return unique
