"""Reads the faces and curves of a STEP file that lie in one plane, through Gmsh's OpenCASCADE.

That runs in a process of its own, on a checked copy in an empty folder: it may crash, hang or print, and it
opens the files that a STEP file refers to.
"""

from __future__ import annotations

import re
import tempfile
from collections import Counter
from pathlib import Path

from fieldsolver.errors import InputError
from fieldsolver.formats.drawing import Drawing, Layer, Unit
from fieldsolver.formats.step_faces import read_layers
from fieldsolver.gmsh_tasks.run import GmshCrash, run_in_gmsh
from fieldsolver.notation.text import decode

MAX_BYTES = 20_000_000
MAX_SECONDS = 30.0
_AGAIN = "Export the faces of the section again."
_TOKENS = re.compile(r"'[^']*+(?:'|\Z)|/\*.*?(?:\*/|\Z)", re.DOTALL)  # strings and comments
# The entities by which one file names another, with their short names in ISO 10303-21.
_EXTERNAL = re.compile(
    r"DOCUMENT_FILE|EXTERNAL_IDENTIFICATION_ASSIGNMENT|WITH_ASSOCIATED_DOCUMENTS|_DOCUMENT_REFERENCE"
    r"|(?:DCMFL|AEIA|PDWAD|APDCRF)[(/]|;REFERENCE;"
)
_NO_NUMBER = re.compile(
    r"[(,]([-+]?(?:NAN|INF|INFINITY|[0-9.]++E\+?0*[1-9][0-9]{2,}))[,)]"
)  # or beyond 1e100
_LENGTH_UNITS = {
    r"CONVERSION_BASED_UNIT\('INCH": Unit("in", 0.0254),
    r"CONVERSION_BASED_UNIT\('(FOOT|FEET)": Unit("ft", 0.3048),
    r"CONVERSION_BASED_UNIT\('(MIL|THOU)'": Unit("mil", 2.54e-5),
    r"\.MILLI\.,\.METRE\.": Unit("mm", 1e-3),
    r"\.CENTI\.,\.METRE\.": Unit("cm", 1e-2),
    r"\.MICRO\.,\.METRE\.": Unit("um", 1e-6),
    r"\.NANO\.,\.METRE\.": Unit("nm", 1e-9),
    r"\.METRE\.": Unit("m", 1.0),
}
_MILLIMETRE = 1e-3  # what OpenCASCADE converts every stated unit to


def read(content: bytes) -> Drawing:
    text = _checked_text(content)
    packed, bare = _packed(text), _packed(_TOKENS.sub("", text))
    _check_references(bare)
    _check_numbers(bare)
    # The unit only sets the numbers in which the drawing is given. Its true size is OpenCASCADE's.
    unit = next((unit for pattern, unit in _LENGTH_UNITS.items() if re.search(pattern, packed)), None)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder, "section.step")
        copy.write_bytes(text.encode())
        scale = _MILLIMETRE / unit.metres if unit else 1.0
        try:
            layers, notes = run_in_gmsh(read_layers, str(copy), scale, seconds=MAX_SECONDS)
        except TimeoutError:
            raise InputError(f"it was not read within the limit of {MAX_SECONDS:g} s. {_AGAIN}") from None
        except GmshCrash:
            raise InputError(f"it is damaged: OpenCASCADE crashed on it. {_AGAIN}") from None
    return Drawing(layers, unit, (*notes, *_left_out(bare, layers)))


def _check_references(bare: str) -> None:
    """OpenCASCADE passes over a face or a hole whose parts are missing, and says nothing."""
    defined = Counter(re.findall(r"#(\d+)=", bare))
    if missing := set(re.findall(r"#(\d+)", bare)).difference(defined):
        raise InputError(f"it is damaged: entity #{min(missing)[:20]} is used but not defined. {_AGAIN}")
    if twice := [number for number, count in defined.items() if count > 1]:
        raise InputError(f"it is damaged: entity #{twice[0][:20]} is defined twice. {_AGAIN}")


def _check_numbers(bare: str) -> None:
    """OpenCASCADE takes a word such as NAN for a number, and may then never end."""
    if found := _NO_NUMBER.search(bare):
        raise InputError(f"it is damaged: {found[1][:20]} stands where a number is due. {_AGAIN}")


def _left_out(bare: str, layers: tuple[Layer, ...]) -> list[str]:
    """An assembly repeats its parts, so more may be found than the file defines, but not fewer."""
    fills = [fill for layer in layers for fill in layer.fills]
    found_edges = sum(len(fill.rim) for fill in fills) + sum(len(layer.paths) for layer in layers)
    counts = (("faces", len(fills), "=(?:ADVANCED_FACE|FACE_SURFACE)"), ("edges", found_edges, "=EDGE_CURVE"))
    notes = [
        f"only {found} of its {defined} {things} could be read. Look at the section's picture."
        for things, found, entity in counts
        if found < (defined := len(re.findall(entity + r"\(", bare)))
    ]
    if "=INVISIBILITY(" in bare:
        notes.append("it marks some items as invisible, but all are read.")
    return notes


def _packed(text: str) -> str:
    """A line may break anywhere, even within a keyword."""
    return "".join(text.split()).upper()


def _checked_text(content: bytes) -> str:
    """Without its comments."""
    if len(content) > MAX_BYTES:
        raise InputError(f"it is over the limit of {MAX_BYTES // 10**6} MB. {_AGAIN}")
    if content.startswith(b"ISO") and b"\0" in content:
        raise InputError(f"it is damaged: it holds NUL bytes. {_AGAIN}")
    try:
        text = decode(content, "")
    except InputError:
        raise InputError("it is not text. Export it as STEP, without compression.") from None
    text = _TOKENS.sub(lambda token: token[0] if token[0].startswith("'") else " ", text).strip()
    packed = _packed(text)
    if not packed.startswith("ISO-10303-21;"):
        raise InputError(f"it is no STEP file: it does not begin with ISO-10303-21. {_AGAIN}")
    if "END-ISO-10303-21" not in packed:
        raise InputError(f"it is cut short. {_AGAIN}")
    if _EXTERNAL.search(packed):  # within strings too, lest OpenCASCADE end one elsewhere than we do
        raise InputError("it refers to other files, which are never read. Export it as one file.")
    return text + "\n"
