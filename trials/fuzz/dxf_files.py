"""DXF files, as text and binary, damaged tag by tag and entity by entity."""

from __future__ import annotations

import io
import struct
from contextlib import suppress
from random import Random

from ezdxf.lldxf.tagwriter import BinaryTagWriter

from trials.fuzz import mutations
from trials.fuzz.reader import seed_texts

_COORDINATES = (*range(10, 14), *range(20, 24))  # group codes
_SIZED_BY_40 = ("CIRCLE", "ARC", "LWPOLYLINE")
_NAMES = (
    "CENTER",
    "DASHED",
    "BYBLOCK",
    "Defpoints",
    "frozen",
    "wire",
    "pair",
    "*Model_Space",
    "\\U+D800",
    "\\U+",
)
_VERSIONS = ("AC1009", "AC1015", "AC1015", "AC1032")

Tag = tuple[int, str]
Record = list[Tag]


def _records(text: str) -> list[Record]:
    """From lines such as "CIRCLE 10=0 20=0 40=1"."""
    lines = (line.split() for line in text.replace("\n  ", " ").splitlines() if not line.startswith("#"))
    pairs = ([word.split("=") for word in (f"0={kind}", *words)] for kind, *words in lines)
    return [[(int(code), value) for code, value in record] for record in pairs]


# The header, tables and blocks; then groups of entities that each close an outline.
PREAMBLE, *FIGURES = map(_records, seed_texts("dxf.txt")[0].split("\n\n"))
_TAGS = [tag for figure in FIGURES for record in figure for tag in record]


def make(random: Random) -> tuple[bytes, list[str]]:
    layers, entities = [], []
    for figure in random.choices(FIGURES, k=random.choice((1, 1, 2, 3))):
        layers.append(random.choice(("core", "shield")))
        entities += [_on_layer(record, layers[-1]) for record in figure]
    preamble = [list(record) for record in PREAMBLE]
    for _ in mutations.some(random):
        _damage(random, entities if random.random() < 0.85 else preamble)
    return written(random, preamble, entities), list(dict.fromkeys(layers))


def _on_layer(record: Record, layer: str) -> Record:
    return [record[0], (8, layer), *record[1:]]


def _damage(random: Random, records: list[Record]) -> None:
    record = random.choice(records) if records else []
    chance = random.random()
    if not record or chance < 0.1:
        mutations.rearrange(random, records)
        records[:] = map(list, records)
    elif chance < 0.25:
        mutations.rearrange(random, record, _TAGS)
    elif chance < 0.32:
        factor = mutations.factor(random)
        records[:] = [_scaled(each, factor) for each in records]
    else:
        if chance < 0.42:  # a copy, which the change below makes a near one
            records.append(list(record))
        place = random.randrange(min(2, len(record) - 1), len(record))
        code, old = record[place]
        is_number = mutations.NUMBER.fullmatch(old)
        record[place] = (
            code,
            mutations.numeral(random, old) if is_number else random.choice(_NAMES + mutations.WORDS),
        )


def _scaled(record: Record, factor: float) -> Record:
    codes = (*_COORDINATES, 40) if record and record[0][1] in _SIZED_BY_40 else _COORDINATES
    return [
        (code, repr(float(value) * factor) if code in codes and mutations.NUMBER.fullmatch(value) else value)
        for code, value in record
    ]


def written(random: Random, preamble: list[Record], entities: list[Record]) -> bytes:
    is_binary = random.random() < 0.15
    version = "AC1015" if is_binary else random.choice(_VERSIONS)
    if is_binary or random.random() < 0.3:
        entities = list(map(_with_markers, entities))
    records = [*preamble, [(0, "SECTION"), (2, "ENTITIES")], *entities, [(0, "ENDSEC"), (0, "EOF")]]
    tags = [(code, version if value == "VERSION" else value) for record in records for code, value in record]
    if not is_binary:
        return mutations.saved(random, "".join(f"{code:3}\n{value}\n" for code, value in tags))
    stream = io.BytesIO()
    writer = BinaryTagWriter(stream, dxfversion=version)
    writer.write_signature()
    for code, value in tags:
        with suppress(ValueError, OverflowError, struct.error):  # a binary number cannot be mistyped
            writer.write_tag2(code, value)
    return mutations.sometimes_damaged(random, stream.getvalue())


def _with_markers(record: Record) -> Record:
    """Of the subclasses, which some programs leave out."""
    kind = record[0][1] if record else ""
    subclass = {"LWPOLYLINE": "Polyline", "MPOLYGON": "MPolygon"}.get(kind, kind.title())
    return [*record[:1], (100, "AcDbEntity"), *record[1:2], (100, f"AcDb{subclass}"), *record[2:]]
