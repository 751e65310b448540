"""The public Section: a checked description that carries everything it needs."""

from __future__ import annotations

import copy
import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import FrozenInstanceError, replace
from numbers import Real
from pathlib import Path, PurePath
from typing import Any, TypedDict, Unpack

from fieldsolver.errors import InputError, refusal, suggest
from fieldsolver.notation.units import shown
from fieldsolver.notes import collecting_notes
from fieldsolver.section.assembly import Assembly, turned
from fieldsolver.section.attachments import with_attachments
from fieldsolver.section.build import build, suggested_frequency
from fieldsolver.section.complaints import validate
from fieldsolver.section.layout import Layout
from fieldsolver.section.misplaced import hinting_at_top_level, note_misplaced_circuits
from fieldsolver.section.plain_data import plain_data
from fieldsolver.section.saved_mesh import SavedMesh
from fieldsolver.section.scope import Scope
from fieldsolver.section.source import Source
from fieldsolver.section.usage import note_unused_parameters
from fieldsolver.showing import Figure, FilePath, FrameOptions, shower


class SectionKeys(TypedDict, total=False):
    """Those of `model.SectionFile`, for type checkers. Their values are checked when the section is built."""

    format: Any
    name: Any
    description: Any
    unit: Any
    background: Any
    ground: Any
    floating: Any
    transposed: Any
    lay_factor: Any
    frequency: Any
    wavelength: Any
    parameters: Any
    materials: Any
    shapes: Any
    circuits: Any
    quads: Any
    systems: Any
    bonding: Any
    boundary: Any
    symmetry: Any
    mesh: Any


class Section:
    """A cross-section, built from the keys of a section file.

    >>> wire = {"type": "circle", "radius": "d/2", "material": "copper", "conductor": "wire"}
    >>> Section(unit="mm", parameters={"d": 1}, shapes=[wire]).with_parameters(d="35 um").parameters
    {'d': 0.035}
    """

    _data: dict[str, Any]
    _files: dict[str, bytes]
    _scope: Scope
    _layout: Layout
    _assembly: Assembly
    _frequency: float | None
    _warnings: tuple[str, ...]

    def __init__(self, /, **keys: Unpack[SectionKeys]) -> None:
        _settle(self, dict(keys), source=Source("Section"), files={}, folder=Path())

    @property
    def name(self) -> str:
        return self._layout.name

    @property
    def unit(self) -> str:
        """The unit of bare lengths."""
        return self._scope.unit

    @property
    def parameters(self) -> dict[str, float]:
        """The evaluated parameters, with lengths in `unit`."""
        return dict(self._scope.parameters)

    @property
    def suggested_frequency(self) -> float | None:
        """The working point that the section suggests, in Hz."""
        return self._frequency

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was doubtful, guessed or left out when the section was read. Every result repeats them."""
        return self._warnings

    def with_parameters(self, /, **values: float | str) -> Section:
        """A copy with these parameters changed to numbers, quantities such as "35 um", or expressions."""
        return from_data(self._data, self._scope.source, values, self._files)

    def to_dict(self) -> dict[str, Any]:
        """The keys as they were written, expressions included."""
        return copy.deepcopy(self._data)

    def twists(self) -> dict[str, float]:
        """The signed lay length in metres of each twisted copy of a group."""
        return {twist.name: twist.lay_length for twist in self._assembly.twists}

    def layout(self, turns: Mapping[str, float] | None = None) -> Layout:
        """What solvers read. `turns` gives twisted groups their angles, in radians from fixed axes."""
        if not turns:
            return self._layout
        twists = self.twists()
        for name, angle in turns.items():
            if name not in twists:
                message = f"{shown(name)} is not a twisted group. {suggest(str(name), twists)}"
                raise refusal(self._scope.source.name, "turns", message)
            if not isinstance(angle, Real) or not math.isfinite(angle):
                message = f"{shown(angle)} is not an angle. Give it in radians."
                raise refusal(self._scope.source.name, "turns", message)
        return replace(self._layout, patches=tuple(turned(self._assembly, turns, self._scope)))

    def fingerprint(self) -> str:
        """A hash of every input, the bytes of the files that it names included, but not of where they lie."""
        files = {name: hashlib.sha256(content).hexdigest() for name, content in self._files.items()}
        # The order of circuits and of mesh groups shapes the results; that of other keys does not.
        orders = [list(self._layout.circuits), list(self._layout.quads), self._layout.conductors]
        data = self._data | {"parameters": self._scope.parameters}
        return hashlib.sha256(json.dumps([data, files, orders], sort_keys=True).encode()).hexdigest()

    def plot(self, path: FilePath | None = None, **options: Unpack[FrameOptions]) -> Figure:
        """Draw the section without solving it. Returns a Matplotlib figure; saves PNG, SVG or PDF."""
        return shower(self, "plot")(self, path, **options)

    def save_mesh(
        self,
        path: FilePath,
        *,
        order: int | None = None,
        size: float | str | None = None,
        tol: float | None = None,
    ) -> SavedMesh:
        """Write the curved mesh with named groups, in `unit`, in the format of meshio that the name implies.

        `size` is the longest edge, and `tol` how far the edges may stray from a curve, over its radius.
        """
        longest = math.inf if size is None else self._scope.size(size, "size")
        return shower(self, "save")(self, path, order=order, longest=longest, tol=tol)

    def _repr_html_(self) -> str | None:
        return shower(self, "notebook")(self) or None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Section) and self.fingerprint() == other.fingerprint()

    def __hash__(self) -> int:
        return hash(self.fingerprint())

    def __reduce__(self) -> tuple[Any, ...]:
        return from_data, (self._data, self._scope.source, {}, self._files)

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError("A Section cannot change. Use with_parameters().")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError("A Section cannot change.")

    def __repr__(self) -> str:
        return f"<Section {self.name!r} in {self.unit}, parameters {self.parameters}>"


def with_new_parameter(section: Section, name: str, value: float) -> Section:
    """A copy with one parameter more, which no shape reads."""
    data, source, changes, files = section.__reduce__()[1]
    return from_data(
        data | {"parameters": {**data.get("parameters", {}), name: value}}, source, changes, files
    )


def from_data(
    data: Mapping[str, Any],
    source: Source,
    changes: Mapping[str, Any],
    files: dict[str, bytes],
    folder: Path = Path(),
) -> Section:
    """A section with some parameters changed. Files that are not in `files` are read from `folder`."""
    parameters = data.get("parameters", {})
    if changes and isinstance(parameters, Mapping):
        for name in changes:
            if name not in parameters:
                message = f"{shown(name)} is not a parameter. {suggest(name, parameters)}"
                raise refusal(source.name, "parameters", message)
        source = replace(
            source, replaced={name: parameters[name] for name in changes} | dict(source.replaced)
        )
        data = {**data, "parameters": {**parameters, **changes}}
    section = Section.__new__(Section)
    _settle(section, data, source, files, folder)
    return section


def _settle(
    section: Section, data: Mapping[str, Any], source: Source, files: dict[str, bytes], folder: Path
) -> None:
    """Fill in a new section, with what is noted meanwhile as its warnings."""
    with collecting_notes() as notes, hinting_at_top_level(data):
        _read(section, data, source, files, folder)
    vars(section).update(_warnings=tuple(notes))


def _read(
    section: Section, data: Mapping[str, Any], source: Source, files: dict[str, bytes], folder: Path
) -> None:
    """Check the keys, read the attached files, and evaluate the layout."""
    plain = plain_data(data, source)
    file = validate(plain, source)
    note_misplaced_circuits(plain, source)
    scope = Scope(source, file.unit, file.parameters)
    files = with_attachments(files, file, folder, scope)
    stem = PurePath(source.name).name.removesuffix(".toml")
    layout, assembly = build(file, file.name or stem, scope, files)
    frequency = suggested_frequency(file, scope)
    note_unused_parameters(scope, plain)
    vars(section).update(
        _data=plain, _files=files, _scope=scope, _layout=layout, _assembly=assembly, _frequency=frequency
    )


def assembly_of(section: Section) -> Assembly:
    """The shapes in their groups, for what turns twisted groups. A function, so as to be no attribute."""
    return section._assembly  # noqa: SLF001


def is_metal_area(section: Section, parameter: str) -> bool:
    """Whether a conductor takes the parameter, as it stands, for its area."""
    return parameter in section._scope.areas  # noqa: SLF001


def parameter_unit(section: Section, parameter: str) -> str:
    return section._scope.unit_of(parameter)  # noqa: SLF001


def is_wire_radius(section: Section, parameter: str) -> bool:
    return parameter in section._scope.radii  # noqa: SLF001


def check_section(value: object) -> Section:
    """Solvers take a Section; a file's name in its place is the likely slip."""
    if not isinstance(value, Section):
        raise InputError(
            f"section: {shown(value)} is not a Section. Open a file or a ready one with fs.load()."
        )
    return value
