"""Feeds our readers damaged input. Only a plain refusal or a sound result may come out.

`reader.py` says what a reader is, `judge.py` tries one input, and `__main__.py` runs many. `mutations.py`
and `trees.py` do the damage that all formats share. Each other file makes the inputs of one format, most
from the sound files in `seeds/`.
"""

from trials.fuzz import drawings, meshes, sections, tables, values

READERS = {
    reader.name: reader
    for reader in (values.READER, sections.READER, drawings.READER, meshes.READER, tables.READER)
}
