"""What the name of a layer or of a mesh's group suggests that it is made of. Only whole words count."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from fieldsolver.materials.builtin import ABBREVIATIONS, ALIASES, BUILT_IN


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SHORT_FORMS = {
    **ABBREVIATIONS,
    **dict.fromkeys(("xlpe", "hdpe", "ldpe", "polythene"), "polyethylene"),
    **dict.fromkeys(("al", "alu"), "aluminium"),
    **dict.fromkeys(("quartz", "silicon dioxide", "silicon oxide"), "silica"),
    "sin": "silicon_nitride",
    "cu": "copper",
    "ag": "silver",
    "au": "gold",
    "kapton": "polyimide",
}
GROUND_WORDS = _words("ground gnd earth groundplane")
SCREEN_WORDS = _words("shield shielding screen braid foil")
_METAL_WORDS = (
    GROUND_WORDS
    | SCREEN_WORDS
    | _words(
        "conductor wire metal trace track strip microstrip stripline wall armour armor drain electrode strand"
    )
)
_INSULATOR_WORDS = _words(
    "insulation insulator insul isolation dielectric diel jacket substrate fill filler foam cladding clad "
    "oxide enamel mask soldermask prepreg bedding spacer"
)
_METAL_IN_CABLES = _words("core inner outer centre center signal")  # when they make up the whole name
_FIBRE_WORDS = _words("cladding clad")
_ANNOTATION_WORDS = _words(
    "dim dimension text note annotation anno label title titleblock border frame axis axes centerline "
    "centreline centermark centremark leader construction viewport"
)
_LEAST_METAL_SIGMA = 1e5  # S/m
_LONGEST_PHRASE = 4  # words, as in Si3N4


class Guess(NamedTuple):
    is_metal: bool
    material: str | None = None  # if the name holds one

    @property
    def metal(self) -> str:
        """What to take if it turns out to be metal."""
        return self.material if self.is_metal and self.material else "copper"


def words(name: str) -> list[str]:
    """In lower case and in the singular: InnerWires_2 holds inner, wire and 2."""
    found = re.findall(r"[A-Z]{2,}(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+", name)
    return [re.sub(r"(?<=\w\w[^sie])s$|(?<=\w[^x]e)s$", "", word.lower()) for word in found]


def is_annotation(name: str) -> bool:
    own = words(name)
    return bool(_ANNOTATION_WORDS & {*own, *map("".join, pairwise(own))}) and _plain_guess(name) is None


def is_core(name: str) -> bool:
    """That of a cable is metal, and that of a circuit board is its laminate."""
    return [word for word in words(name) if not word.isdigit()] == ["core"]


def guesses(names: Sequence[str]) -> dict[str, Guess]:
    """For the names that suggest anything. Some words depend on their company."""
    found = {name: guess for name in names if (guess := _plain_guess(name))}
    everywhere = {word for name in names for word in words(name)}
    for name in names:
        own = {word for word in words(name) if not word.isdigit()}
        if name in found:
            continue
        if "sheath" in own:  # it is the screen of a cable that has no other, and else its jacket
            found[name] = Guess(is_metal=not everywhere & SCREEN_WORDS)
        elif own and own <= _METAL_IN_CABLES:  # a core is glass in a fibre
            found[name] = Guess(is_metal=not everywhere & _FIBRE_WORDS)
    return found


def _phrases(own: list[str]) -> Iterator[str]:
    """Every run of adjacent words, the longest first: SiO2 is three words, and the first alone is silicon."""
    for length in range(min(len(own), _LONGEST_PHRASE), 0, -1):
        for start in range(len(own) - length + 1):
            yield from dict.fromkeys(joint.join(own[start : start + length]) for joint in ("", " ", "_"))


def _plain_guess(name: str) -> Guess | None:
    """An insulator prevails: wire_insulation names the wire only to say whose it is."""
    own = words(name)
    terms = [name.lower(), *_phrases(own)]
    named = ((ALIASES | _SHORT_FORMS).get(term, term) for term in terms)
    materials = [material for material in named if material in BUILT_IN]
    metals = [metal for metal in materials if BUILT_IN[metal].get("sigma", 0) > _LEAST_METAL_SIGMA]
    insulators = [material for material in materials if material not in metals]
    if own and own[-1] in _METAL_WORDS and not _INSULATOR_WORDS.intersection(own):
        for initials in ABBREVIATIONS.keys() & own:  # a PE wire is the protective earth
            insulators.remove(ABBREVIATIONS[initials])
    if insulators or _INSULATOR_WORDS.intersection(own):
        return Guess(is_metal=False, material=next(iter(insulators), None))
    if metals or _METAL_WORDS.intersection(own):
        return Guess(is_metal=True, material=next(iter(metals), None))
    return None
