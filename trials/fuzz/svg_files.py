"""SVG files, damaged attribute by attribute and element by element."""

from __future__ import annotations

import copy
import re
from random import Random
from xml.etree.ElementTree import Element, fromstring, tostring

from trials.fuzz import mutations, phrases
from trials.fuzz.reader import seed_texts

# Its first two children are the styles and the definitions, and each other one closes an outline.
SEED = fromstring(seed_texts("figures.svg")[0])
_ATTRIBUTES = [pair for element in SEED.iter() for pair in element.attrib.items()]
_PAGES = (
    {"width": "20mm", "height": "20mm", "viewBox": "-10 -10 20 20"},
    {"width": "2in", "viewBox": "0 0 50.8 30", "preserveAspectRatio": "xMaxYMin slice"},
    {"viewBox": "0,0,10,10", "width": "100%"},
    {"width": "200", "height": "100pt"},
    {},
)
_TRANSFORMS = ("scale({})", "scale(1 {})", "rotate({})", "skewX({})", "translate({})", "matrix(1 0 {} 1 0 0)")
_ENDINGS = ("mm", "%", "em", "px", "in", "deg", " !important")
_PROLOGUES = ("", "", '<?xml version="1.0" encoding="utf-8"?>\n', '<!DOCTYPE svg [<!ENTITY a "1">]>\n')
_NAMESPACES = (
    'xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
)
_DEPTHS = (1, 2, 20, 95, 120)


def make(random: Random) -> tuple[bytes, list[str]]:
    root = Element("svg", random.choice(_PAGES))
    root.extend(copy.deepcopy(SEED[:2]))
    layers = ["shield", "core"][: random.choice((1, 2))]
    for name in layers:
        layer = Element(
            "g", random.choice(({"id": name}, {"inkscape:label": name, "inkscape:groupmode": "layer"}))
        )
        layer.extend(copy.deepcopy(random.choices(SEED[2:], k=random.choice((1, 1, 2)))))
        root.append(layer)
    for _ in mutations.some(random):
        shown = [element for layer in root[2:] for element in layer.iter()]
        _damage(random, random.choice(shown if shown and random.random() < 0.75 else list(root.iter())))
    text = tostring(root, encoding="unicode").replace("<svg", f"<svg {_NAMESPACES}", 1)
    return mutations.saved(random, random.choice(_PROLOGUES) + text), layers


def _damage(random: Random, element: Element) -> None:
    chance = random.random()
    if element.tag == "style":
        element.text = phrases.mistyped(random, element.text or "")
    elif chance < 0.12:
        element.set(*random.choice(_ATTRIBUTES))
    elif chance < 0.24:
        element.set("transform", random.choice(_TRANSFORMS).format(mutations.number(random, 1.0)))
    elif chance < 0.27:
        for _ in range(random.choice(_DEPTHS)):
            inner = copy.copy(element)
            element.clear()
            element.tag = "g"
            element.append(inner)
    elif chance < 0.3:
        element.tag = random.choice(list(SEED.iter())).tag
    elif len(element) and chance < 0.7:
        children = list(element)
        mutations.rearrange(random, children, children)
        element[:] = map(copy.deepcopy, children)
    elif element.attrib:
        name = random.choice(list(element.attrib))
        if chance < 0.36:
            del element.attrib[name]
        else:
            element.set(name, _changed(random, element.attrib[name]))


def _changed(random: Random, value: str) -> str:
    chance = random.random()
    if chance < 0.7:
        return mutations.with_numeral(random, value)
    if chance < 0.8:
        return value + random.choice(_ENDINGS)
    if chance < 0.85:
        return phrases.mistyped(random, value)
    commands = re.findall(r"[A-Za-z][^A-Za-z]*|[^A-Za-z ]+ ?", value)
    mutations.rearrange(random, commands, [*"MLHVCSQTAZmz", "#wire", "#pair"])
    return "".join(commands)
