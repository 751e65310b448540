"""Turns the values written in a section into numbers, and names the key when one is wrong."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from fieldsolver.errors import InputError, suggest
from fieldsolver.notation.expressions import CONSTANTS, Expression, parse_expression
from fieldsolver.notation.numerals import tidy
from fieldsolver.notation.strandings import has_stranding, stranding_doubt
from fieldsolver.notation.tokens import NAME
from fieldsolver.notation.units import (
    BARE_UNITS,
    LENGTH_UNITS,
    UNITS,
    find_prefixed_unit,
    find_unit,
    rescale,
    shown,
    split_quantity,
)
from fieldsolver.section.dimensions import Dimensions
from fieldsolver.section.source import Source

Value = float | str
MIN_LENGTH, MAX_LENGTH = 1e-15, 1e9  # metres
_COUNT_ROUNDING = 1e-9  # an expression such as 0.3 / 0.1 still gives a whole number
_MOST_COUNTED = 2.0**53  # beyond it a float no longer tells one whole number from the next
_PLAIN_PREFIXES = ("k", "G")  # a parameter may end in these; M is a metre, and 2T more likely a product
_OTHER_KEYS = {  # for a value of the first kind where the second is due
    ("resistivity", "conductivity"): "Write it as resistivity, in place of sigma.",
    ("area", "length"): "Give a length here. A wire or a sector takes this as its area.",
}
_ROOT_OR_RATIO = re.compile(r"sqrt|\*\*|/")
_JOINED_GAUGE = re.compile(r"\bAWG([0-9]+)\b", re.IGNORECASE)


def _a(kind: str) -> str:
    return f"an {kind}" if kind[0] in "aeiou" else f"a {kind}"


class Scope:
    """A section's unit and evaluated parameters."""

    def __init__(self, source: Source, unit: str, parameters: Mapping[str, Value]) -> None:
        self.source = source
        self.unit = self.known_unit(unit, "unit")
        self.unit_length = LENGTH_UNITS[self.unit]
        self.parameters = dict.fromkeys(parameters, math.nan)
        self.used: set[str] = set()  # the parameters that the keys evaluated so far name
        self.radii: set[str] = set()  # those that are a wire's radius as they stand
        self.areas: set[str] = set()  # and those that are a conductor's area
        self.dimensions = Dimensions(self.parameters)
        self._written = {name: self._parameter(name, value) for name, value in parameters.items()}
        self.needs = {name: expression.names for name, expression in self._written.items()}
        self._misused: set[str] = set()  # the parameters whose unit has been objected to
        for name in self._in_order_of_need():
            self.parameters[name] = self.number(parameters[name], f"parameters.{name}", kind=None)
            if not tidy(str(parameters[name])).endswith(_PLAIN_PREFIXES):  # 2k may count anything
                self.dimensions.learn(name, self._written[name])
        self.used.clear()  # one parameter's use of another counts only if something uses the first

    def refusal(self, key: str, message: str) -> InputError:
        return self.source.refusal(key, message)

    def note(self, key: str, message: str) -> None:
        """A warning about this key, for the section and every result on it."""
        self.source.note(key, message)

    def _object(self, key: str, message: str) -> None:
        """Refuses a value that was just set. One in a file only warns, since files must keep opening."""
        if key.startswith("parameters.") and key.removeprefix("parameters.") in self.source.replaced:
            raise self.refusal(key, message)
        self.note(key, message)

    def known_unit(self, word: str, key: str) -> str:
        unit = find_unit(tidy(word), "length")
        if unit in LENGTH_UNITS:
            return unit
        if unit:
            raise self.refusal(key, f"only a value can be in {unit}. Choose from: {', '.join(LENGTH_UNITS)}.")
        raise self.refusal(key, f"{shown(word)} is not a unit of length. {suggest(word, LENGTH_UNITS)}")

    def expression(
        self, value: Value, key: str, also: Iterable[str] = (), kind: str | None = "number"
    ) -> Expression:
        """The parsed value, whose names are all parameters or among `also`. A parameter has no `kind`."""
        if not isinstance(value, str):
            return Expression(repr(value), (value,))
        try:
            expression = parse_expression(self._unabridged(value, key, kind), self.unit_length)
        except InputError as error:
            raise self.refusal(key, str(error)) from None
        for name in expression.names:
            if name not in self.parameters and name not in also:
                offer = suggest(name, [*self.parameters, *also])
                raise self.refusal(key, f"{shown(name)} is not a parameter. {offer}")
        if self.dimensions.takes_degrees_for_radians(expression):
            message = (
                f"{shown(value)} gives degrees to a function of radians. Write it as in sin(radians(a))."
            )
            raise self.refusal(key, message)
        for doubt in expression.doubts:
            self.note(key, doubt)
        if stranding := stranding_doubt(value):
            if has_stranding(value):
                self._object(key, stranding)
            elif kind in ("length", None):
                self.note(key, stranding)
        self.used.update(expression.names)
        return expression

    def _unabridged(self, text: str, key: str, kind: str | None) -> str:
        """2.4G and AWG24 written out, unless G or AWG24 is a parameter."""
        number, word = split_quantity(text) or (0.0, "")
        if word == "M" and kind is None:
            self.note(key, f"{shown(text)} is read in metres. Write m for that, or MHz for a frequency.")
        if word and word not in self.parameters:
            implied = "frequency" if kind is None and word in _PLAIN_PREFIXES else kind
            if (
                implied in UNITS
                and not find_unit(word, implied)
                and (unit := find_prefixed_unit(word, implied))
            ):
                return f"{number!r} {unit}"
        return _JOINED_GAUGE.sub(
            lambda gauge: gauge[0] if gauge[0] in self.parameters else f"AWG {gauge[1]}", text
        )

    def check_radius(self, value: Value, key: str, *, of_wire: bool = False) -> None:
        """A gauge is a diameter. Other shapes may well have a wire's diameter, by name, as their radius."""
        expression = self.expression(value, key, kind="length")
        while of_wire and len(expression.steps) == 1 and expression.names:
            self.radii.add(expression.names[0])
            expression = self._written[expression.names[0]]
        if expression.is_gauge:
            message = f"the gauge {shown(expression.text)} is a diameter, and this is a radius."
            raise self.refusal(key, f'{message} Give it as the diameter, or write "{value} / 2".')

    def unit_of(self, parameter: str) -> str:
        """That of its bare value. Empty for a plain number, and where nothing tells."""
        own = {"length": self.unit, "area": f"{self.unit}^2"}
        return (BARE_UNITS | own).get(self.dimensions.kind_of(parameter) or "", "")

    def aliases(self, value: Value, key: str) -> dict[str, Expression]:
        """The parameter that the value merely names, and any that this one merely names, as written."""
        expression, found = self.expression(value, key, kind=None), {}
        while len(expression.steps) == 1 and expression.names:
            name = expression.names[0]
            expression = found[name] = self._written[name]
        return found

    def is_gauge(self, value: Value, key: str) -> bool:
        """Whether it is one wire gauge, or a parameter that stands for one."""
        return [self.expression(value, key, kind=None), *self.aliases(value, key).values()][-1].is_gauge

    def number(self, value: Value, key: str, kind: str | None = "number", *, infinite: bool = False) -> float:
        """A value whose units, if any, are of that kind; a length comes back in the section's unit."""
        number = value
        if isinstance(number, str):
            expression = self.expression(number, key, kind=kind)
            wrong = expression.kinds - {kind}
            if len(expression.steps) > 1:
                wrong -= {"length"}  # as in a ratio of lengths
                if expression.actions & {"radians", "/"}:
                    wrong -= {"angle"}
                if _ROOT_OR_RATIO.search(number):
                    wrong -= {"area"}
            if kind and wrong:
                mend = _OTHER_KEYS.get((min(wrong), kind)) or f"Give {_a(kind)} here."
                cause = f"{shown(value)} has a unit of {min(wrong)}."
                raise self.refusal(key, f"{cause} {mend}")
            if kind:
                self._check_dimensions(expression, key, kind)
                self.dimensions.see_use(expression, kind, self._written)
            infinite = infinite and math.inf in expression.steps
            number = float(expression.evaluate(self.parameters))
        if math.isnan(number) or (math.isinf(number) and not infinite):
            mend = "Look for a division by zero, a huge power, or the root or logarithm of a negative value."
            if re.fullmatch("[1-4]/0", str(value)):
                mend = f'For a wire gauge, write "{value} AWG".'
            raise self.refusal(key, f"{shown(value)} is not a finite number. {mend}")
        return number

    def _check_dimensions(self, expression: Expression, key: str, kind: str) -> None:
        for given, name in self.dimensions.carried(expression, scaled=kind == "length"):
            if given != kind and name not in self._misused:
                self._misused.add(name)
                cause = f"{shown(self._written[name].text)} is {_a(given)}, but {key} takes it as {_a(kind)}."
                self._object(f"parameters.{name}", f"{cause} Give {_a(kind)}.")

    def positive(self, value: Value, key: str, kind: str = "number", *, or_zero: bool = False) -> float:
        number = self.number(value, key, kind)
        if number < 0 or (number == 0 and not or_zero):
            stated = f"{shown(value)} is {number:g}" if isinstance(value, str) else f"it is {number:g}"
            raise self.refusal(key, f"{stated}. Give {'0 or more' if or_zero else 'more than 0'}.")
        return number

    def count(self, value: Value, key: str) -> int:
        number = self.positive(value, key, or_zero=True)
        if number > _MOST_COUNTED:
            raise self.refusal(key, f"{number:g} is over the limit of any count. Check its exponent.")
        if abs(number - round(number)) > _COUNT_ROUNDING:
            raise self.refusal(key, f"{number:g} is not a whole number. Use round(), floor() or ceil().")
        return round(number)

    def length(self, value: Value, key: str, *, infinite: bool = False) -> float:
        """A coordinate or a signed length, in metres."""
        return self._metres(self.number(value, key, "length", infinite=infinite), key)

    def size(self, value: Value, key: str, *, or_zero: bool = False) -> float:
        """A positive length, in metres."""
        number = self.positive(value, key, "length", or_zero=or_zero)
        metres = self._metres(number, key)
        if number and metres < MIN_LENGTH:
            raise self.refusal(key, f"{metres:g} m is under the limit of {MIN_LENGTH:g} m. Check the unit.")
        return metres

    def point(self, pair: Sequence[Value], key: str) -> complex:
        return complex(self.length(pair[0], key), self.length(pair[1], key))

    def span(self, pair: Sequence[Value] | None, key: str, *, infinite: bool = False) -> tuple[float, float]:
        if pair is None:
            return -math.inf, math.inf
        low, high = (self.length(value, key, infinite=infinite) for value in pair)
        if not high - low >= MIN_LENGTH:
            ends = f"{low / self.unit_length:g} to {high / self.unit_length:g}"
            raise self.refusal(key, f"the span from {ends} is empty. Put the lower bound first.")
        return low, high

    def _metres(self, number: float, key: str) -> float:
        metres = rescale(number, self.unit_length)
        if math.isfinite(number) and abs(metres) > MAX_LENGTH:
            raise self.refusal(key, f"{metres:g} m is over the limit of {MAX_LENGTH:g} m. Check the unit.")
        return metres

    def _parameter(self, name: str, value: Value) -> Expression:
        if name in CONSTANTS or not re.fullmatch(NAME, name):
            message = (
                f"{shown(name)} cannot name a parameter. Use letters, digits and _, "
                "with no digit first, and neither pi nor inf."
            )
            raise self.source.refusal("parameters", message, at=f"parameters.{name}")
        return self.expression(value, f"parameters.{name}", kind=None)

    def _in_order_of_need(self) -> list[str]:
        try:
            return list(TopologicalSorter(self.needs).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            message = f"it depends on itself ({' -> '.join(cycle[:12])}). Give one of these a number."
            raise self.refusal(f"parameters.{cycle[0]}", message) from None
