"""From the file model to a Layout: evaluates the top-level keys and checks the names they use."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from fieldsolver.constants import C0
from fieldsolver.errors import InputError, suggest
from fieldsolver.section.assembly import Assembly
from fieldsolver.section.bonding import check_bonding, read_bonding
from fieldsolver.section.braids import check_braids
from fieldsolver.section.drawings import Drawings
from fieldsolver.section.groups import assemble, lay_factor
from fieldsolver.section.layout import SIDES, Layout, MeshFile, MeshGroup, Walls
from fieldsolver.section.materials import Materials
from fieldsolver.section.model import Boundary, Mesh, SectionFile, written_shapes
from fieldsolver.section.overpainting import note_overpainted
from fieldsolver.section.plausibility import note_repeated_lay
from fieldsolver.section.roughness import check_faces
from fieldsolver.section.scope import Scope
from fieldsolver.section.shapes import Painter
from fieldsolver.section.sheets import check_sheets
from fieldsolver.section.symmetry import Symmetry
from fieldsolver.section.vanishing import STRIP_MEND, note_strips, note_vanished, plated_strips, spare_strips


def build(file: SectionFile, name: str, scope: Scope, files: Mapping[str, bytes]) -> tuple[Layout, Assembly]:
    """The layout, and the assembly of groups behind it. `files` holds the bytes of the files it names."""
    if file.mesh and (file.shapes or file.boundary):
        raise scope.refusal(
            "mesh", "a mesh stands in place of shapes and [boundary]. Remove one or the other."
        )
    if not (file.shapes or file.mesh or file.boundary):
        raise scope.refusal("shapes", "the section is empty. Add [[shapes]], a [mesh] or a [boundary].")
    materials = Materials(file.materials, scope, files)
    drawings = Drawings(file, scope, files)
    background = materials.medium(file.background, "background", None, "Draw the metal as a shape.")
    painter = Painter(scope, materials, drawings, suggested_frequency(file, scope), background.name)
    written = written_shapes(file)
    whole, symmetry = _assembled(file, painter)
    if spare := spare_strips(whole.patches, written):  # coats may lie on them, so all is painted again
        whole, symmetry = _assembled(file, replace(painter, vanishing=spare))
    if symmetry:
        symmetry.name_images(whole)
    note_strips(whole.patches, written, scope)
    order = whole.conductors  # plating comes later than what it covers
    whole.remove(plated_strips(whole.patches, written))
    gone = whole.gone
    if file.ground in gone:
        message = f"the rectangle has no thickness, so nothing is left of the ground. {STRIP_MEND}"
        raise scope.refusal(whole.vanished[str(file.ground)], message)
    is_mirrored = file.symmetry is not None and file.symmetry.y is not None
    check_faces(whole.patches, whole.twisted, scope, is_mirrored=is_mirrored)
    note_vanished(whole.vanished, whole.conductors, scope)
    mesh_file = _mesh_file(file.mesh, materials, scope, files) if file.mesh else None
    groups = mesh_file.groups.values() if mesh_file else ()
    layout = Layout(
        source=scope.source,
        name=name,
        unit=scope.unit,
        unit_length=scope.unit_length,
        background=background,
        patches=tuple(whole.patches),
        conductors=order or tuple(dict.fromkeys(g.conductor for g in groups if g.conductor)),
        ground=file.ground,
        floating=tuple(name for name in dict.fromkeys(file.floating) if name not in gone),
        circuits={name: (go, back) for name, (_, (go, back)) in whole.circuits.items()},
        quads={name: wires for name, (_, (wires,)) in whole.quads.items()},
        systems=file.systems,
        bonding=read_bonding(file.bonding),
        transposed=tuple(dict.fromkeys(file.transposed)),
        walls=_walls(file.boundary, scope) if file.boundary else None,
        lay_factor=lay_factor(file.lay_factor, "lay_factor", scope),
        mesh_file=mesh_file,
    )
    if symmetry:
        layout = symmetry.completed(layout)
    _check_names(layout, whole, scope)
    check_bonding(layout)
    check_sheets(layout)
    check_braids(layout)
    note_overpainted(layout.patches, scope)
    note_repeated_lay(layout, scope)
    drawings.note_blanks(layout)
    return layout, whole


def _assembled(file: SectionFile, painter: Painter) -> tuple[Assembly, Symmetry | None]:
    if not file.symmetry:
        return assemble(file, "", painter), None
    symmetry = Symmetry(file, file.symmetry, painter.scope)
    return assemble(file, "", replace(painter, mirrors=symmetry.lines), symmetry.doubled), symmetry


def suggested_frequency(file: SectionFile, scope: Scope) -> float | None:
    if file.frequency is not None and file.wavelength is not None:
        raise scope.refusal("wavelength", "a frequency is given too. Keep one.")
    if file.wavelength is not None:
        return C0 / scope.size(file.wavelength, "wavelength")
    return None if file.frequency is None else scope.positive(file.frequency, "frequency", "frequency")


def _walls(boundary: Boundary, scope: Scope) -> Walls:
    x, y = (scope.span(getattr(boundary, axis), f"boundary.{axis}", infinite=True) for axis in "xy")
    walls = Walls((*x, *y), frozenset(side for side in SIDES if getattr(boundary, side) == "magnetic"))
    for side, axis in zip(SIDES, "xxyy", strict=True):
        if side in walls.open and side in boundary.model_fields_set:
            message = (
                f"that side is open, so it has no wall. Give it a finite bound in `{axis}`, or drop the key."
            )
            raise scope.refusal(f"boundary.{side}", message)
    if len(walls.open) == len(SIDES):
        raise scope.refusal(
            "boundary", "every side is open. Give a finite bound in `x` or `y`, or remove it."
        )
    return walls


def _mesh_file(mesh: Mesh, materials: Materials, scope: Scope, files: Mapping[str, bytes]) -> MeshFile:
    from fieldsolver.formats.msh import read_msh

    groups = {}
    for name, group in mesh.groups.items():
        medium = materials.medium(group.material, f"mesh.groups.{name}.material", group.conductor)
        groups[name] = MeshGroup(medium, group.conductor)
    try:
        cells = read_msh(files[mesh.file])
    except InputError as problem:
        raise scope.refusal("mesh", f"{mesh.file}: {problem}") from None
    return MeshFile(name=mesh.file, cells=cells, groups=groups)


def _check_names(layout: Layout, whole: Assembly, scope: Scope) -> None:
    """The ground, the floating list, the circuits and the quads name conductors that can play that part."""
    known = dict.fromkeys(layout.conductors)
    _require_conductors(layout.floating, known, "floating", scope)
    if layout.ground is not None:
        if layout.has_electric_wall:
            known[layout.ground] = None  # it may name the walls alone
        _require_conductors([layout.ground], known, "ground", scope)
        if layout.ground in layout.floating:
            raise scope.refusal("floating", f"'{layout.ground}' is the ground. Remove it from this list.")
    floating = set(layout.floating)
    for key, branches in (*whole.circuits.values(), *whole.quads.values()):
        uses = Counter(name for branch in branches for name in branch)
        _require_conductors(uses, known, key, scope)
        _check_uses(uses, floating, key, scope)


def _require_conductors(names: Iterable[str], known: Collection[str], key: str, scope: Scope) -> None:
    if unknown := [name for name in names if name not in known]:
        raise scope.refusal(key, f"'{unknown[0]}' is not a conductor. {suggest(unknown[0], known)}")


def _check_uses(uses: Counter[str], floating: set[str], key: str, scope: Scope) -> None:
    """Each conductor of a circuit or quad carries current, in one branch."""
    for name, count in uses.items():
        if name in floating:
            raise scope.refusal(key, f"'{name}' is floating, so carries no current. Take it off one list.")
        if count > 1:
            raise scope.refusal(key, f"'{name}' appears twice. Name each conductor once.")
