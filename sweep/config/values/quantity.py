"""One value of a model's axis or option, as typed: converted exactly, and checked."""

import json
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext

from sweep.config.names import Names, either, fold
from sweep.config.problems import shown
from sweep.config.values.conversion import (
    EXACT,
    Conversion,
    any_conversion,
    radio_conversion,
    usual_units,
)
from sweep.config.values.numerals import decimal_mark, split_number
from sweep.core.quantities import Axis, Value
from sweep.errors import InputError

_MAX_INT = 2**63 - 1
_PREFIXES = {"Hz": (("M", 6), ("k", 3)), "m": (("k", 3),), "W": (("M", 6), ("k", 3))}
_VALUE_ALIASES = {"linear": ("lin",), "log": ("logarithmic",), "residue": ("residues",)}
_SEVERAL = re.compile(r"[,;:]|\.\.|[-–] ?[0-9]|to |\S+[,;] ?[0-9]")


@dataclass(frozen=True, eq=False)
class Quantity:
    """Reads an axis, an option, or an alternative that stands in for the axis `target`.

    In the methods, `unit` serves a value that has none of its own. `decimal_marks` is for a
    sheet's cells: the marks that are known to be decimal there.
    """

    name: str
    axis: Axis
    built_in: bool = False
    alternatives: tuple["Quantity", ...] = ()  # named in the advice for a wrong value
    target: "Quantity | None" = None
    convert: Callable[[Decimal], Decimal] | None = None

    @property
    def aliases(self) -> tuple[str, ...]:
        return self.axis.aliases

    @property
    def gives(self) -> tuple[str, ...]:
        """The axis or option whose value `read` returns."""
        return ((self.target or self).name,)

    @property
    def usual_units(self) -> tuple[str, ...]:
        return usual_units(self.axis.unit)

    def read(
        self, value: object, unit: str | None = None, decimal_marks: str | None = None
    ) -> Value:
        """The value as the store holds it, checked against the range or the choices."""
        if self.axis.type is str:
            return self._text(value)
        return self.stored(self.exact(value, unit, decimal_marks))

    def exact(
        self, value: object, unit: str | None = None, decimal_marks: str | None = None
    ) -> Decimal:
        """A number in the declared unit and range. An alternative's is not yet converted."""
        number, own_unit = self._split(value, decimal_marks)
        exact = self._converted(value, number, own_unit or unit)
        given = f"{shown(value)} {unit}" if unit and not own_unit else shown(value)
        if math.isinf(float(exact)) or (self.axis.type is int and exact.copy_abs() > _MAX_INT):
            raise InputError(f"{given} is outside the range of 64-bit numbers. Give a smaller one")
        if not self._is_inside(exact):
            advice = self._likely_meaning(number) or "Give a value in that range"
            if not (own_unit or unit):
                advice = self._other_quantity(value) or advice
            raise InputError(f"{given} is outside the range of {self.name}, {self.span}. {advice}")
        if self.axis.type is int and exact != exact.to_integral_value():
            raise InputError(f"{given} is not a whole number. Write one such as {self.example}")
        return exact

    def unbounded(self, value: object, unit: str | None = None) -> Decimal:
        """Like `exact`, for a limit that may lie outside the range."""
        number, own_unit = self._split(value, None)
        return self._converted(value, number, own_unit or unit)

    def difference(self, value: object, unit: str | None = None) -> Decimal:
        """A step between two values: 5 °C is then 5 K."""
        number, own_unit = self._split(value, None)
        conversion = self._conversion_of(value, number, own_unit or unit, is_step=True)
        return EXACT.multiply(number, conversion.factor)

    def conversion_in(self, value: object, unit: str | None = None) -> Conversion:
        """The conversion that reading `value` applies."""
        number, own_unit = self._split(value, None)
        return self._conversion_of(value, number, own_unit or unit)

    def stored(self, exact: Decimal) -> float | int:
        """What the store holds for a result of `exact`."""
        if not (self.target and self.convert):
            return int(exact) if self.axis.type is int else float(exact) + 0.0
        with localcontext(prec=50):
            converted = self.convert(exact)
        if not self.target._is_inside(converted):
            raise InputError(
                f"{self.name} = {self.format(float(exact))} gives {self.target.name} ="
                f" {self.target.format(float(f'{converted:.6g}'))}, outside its range,"
                f" {self.target.span}. Give another value"
            )
        return self.target.stored(converted)

    def conversion(self, unit: object) -> Conversion:
        """From `unit` to the declared unit."""
        if isinstance(unit, str) and (found := self._find_conversion(unit)):
            return found
        if not self.axis.unit:
            advice = "It is text" if self.axis.type is str else "It is a plain number"
        elif self.built_in:
            advice = f"Use {either(self.usual_units)}"
        else:
            advice = f"Use {self.axis.unit}, or a unit that converts to it"
        for other in self.alternatives:
            if isinstance(unit, str) and other.is_unit(unit):
                advice = f"It is one of {other.name}: give {other.name} in place of {self.name}"
        raise InputError(f"{shown(unit)} is not a unit of {self.name}. {advice}")

    def is_unit(self, text: str) -> bool:
        try:
            return self._find_conversion(text) is not None
        except InputError:
            return False

    def format(self, value: Value) -> str:
        """A value in the unit that suits its size, in a form that reads back exactly."""
        unit = self.axis.unit
        if isinstance(value, str):
            return shown(value)
        if self.axis.type is int and value == int(value):
            return f"{int(value)} {unit}".strip()
        number = Decimal(repr(float(value)))
        for prefix, power in _PREFIXES.get(unit, ()):
            if abs(value) >= 10**power:
                number, unit = number.scaleb(-power, EXACT), prefix + unit
                break
        else:
            if self.axis.shown_in and self.is_unit(other := self.axis.shown_in[0]):
                size = self.conversion(other)
                if unit not in _PREFIXES and size.is_scaling and math.log10(size.factor) % 1 == 0:
                    number, unit = EXACT.divide(number, size.factor), other
        style = "f" if -4 <= number.adjusted() < 7 or not number else "e"
        digits = f"{number.normalize(EXACT):{style}}".replace("e+", "e")
        return f"{digits} {unit.removeprefix('1') if unit.startswith('1/') else unit}".strip()

    @property
    def span(self) -> str:
        """The values allowed, in words."""
        low, high = self.axis.low, self.axis.high
        if self.axis.type is str:
            return either(self.axis.choices) if self.axis.choices else "any text"
        if math.isfinite(low) and math.isfinite(high):
            return f"{self.format(low)} to {self.format(high)}"
        if math.isfinite(low):
            return f"{self.format(low)} or more"
        if math.isfinite(high):
            return f"{self.format(high)} or less"
        return "a whole number" if self.axis.type is int else "a number"

    @property
    def summary(self) -> str:
        """What it is and what it takes, in a line."""
        axis = self.axis
        rival = f", in place of {self.target.name}" if self.target else ""
        is_open = math.isinf(axis.low) and math.isinf(axis.high)
        unit = f", in {axis.unit}" if axis.unit and is_open else ""
        return f"{' '.join((axis.description or self.name).split())}{rival}: {self.span}{unit}"

    @property
    def example(self) -> Value:
        """A value that is allowed, for advice and for a config to start from."""
        axis = self.axis
        if axis.default is not None:
            return axis.default
        if axis.type is str:
            return axis.choices[0] if axis.choices else "text"
        low, high = axis.low, axis.high
        middle = math.sqrt(low * high) if low > 0 else (low + high) / 2
        rounded = float(f"{middle:.0e}")
        for value in (axis.typical, rounded, middle, 1.0, 2 * low, 2 * high, high - 1, low):
            if value is not None and math.isfinite(value) and low <= axis.type(value) <= high:  # type: ignore[operator]
                return axis.type(value)
        return math.ceil(low)

    def typed(self, value: Value) -> str:
        """A value as a config writes it."""
        if isinstance(value, str):
            return json.dumps(value, ensure_ascii=False)
        if self.axis.unit and not (self.built_in and self.is_unit(self.axis.unit)):
            bare = not self.axis.needs_unit
            return repr(value) if bare else self.typed(f"{value!r} {self.axis.unit}")
        return self.typed(self.format(value)) if self.axis.unit else self.format(value)

    def _text(self, value: object) -> str:
        if choices := self.axis.choices:
            initial = fold(value) if self.built_in and isinstance(value, str) else None
            named = [choice for choice in choices if choice[:1] == initial]  # V for vertical
            return named[0] if len(named) == 1 else choose(value, choices)
        if type(value) is int and value.bit_length() < 1000:
            return str(value)
        if not isinstance(value, str):
            raise InputError(f"{shown(value)} is not text. Put it in quotes")
        if re.search("[\0\ud800-\udfff]", value):
            raise InputError(f"{shown(value)} holds a character that cannot be stored. Remove it")
        return str(value)

    def _split(self, value: object, decimal_marks: str | None) -> tuple[Decimal, str]:
        if isinstance(value, float) and math.isfinite(value):
            return Decimal(repr(float(value))), ""
        if type(value) is int and value.bit_length() < 1000:
            return Decimal(value), ""
        if not isinstance(value, str):
            kind = "a whole number" if self.axis.type is int else "a usable number"
            example = "20" if self.axis.type is int else "0.005 or 5e-3"
            raise InputError(f"{shown(value)} is not {kind}. Write one such as {example}")
        marks = "." if decimal_marks is None else decimal_marks
        if decimal_marks is not None and self._has_no_thousands:
            marks = ".,"  # a k-factor of 1,333 can be read in only one way
        # The 1 of "0.35 1/km" is no part of the number.
        text = re.sub(r"(?<=[0-9.]\s)1\s?(?=/\s?[^\W\d])", "", value) if "/" in value else value
        number, rest = split_number(text, marks)
        # Outside a sheet, "15,80" may be meant as a list; "0,75" cannot, where 0 is no value.
        if decimal_marks is None and "," in text and decimal_mark(text) == ",":
            if not (abs(number) < 1 and self.axis.low > 0):
                raise InputError(
                    f'{shown(value)} is ambiguous. Write "{f"{number:f} {rest}".strip()}" for one'
                    " value, or put several in brackets, as in [1, 2]"
                )
        elif _SEVERAL.match(rest):
            raise InputError(
                f"{shown(value)} is not one value. In a config, write a list in brackets, or a"
                " range with start, stop and step"
            )
        if re.match(r"/ ?[0-9]", rest):
            denominator, rest = split_number(rest[1:], marks)
            return self._fraction(value, number, denominator), rest
        return number, rest

    @property
    def _has_no_thousands(self) -> bool:
        axis = self.axis
        return axis.type is float and not axis.unit and -1000 < axis.low <= axis.high < 1000

    def _fraction(self, value: str, numerator: Decimal, denominator: Decimal) -> Decimal:
        if not denominator:
            raise InputError(f"{shown(value)} divides by zero. Correct it")
        if self.built_in and self.axis.unit:  # "70/90 km" is a day and a night
            raise InputError(f"{shown(value)} may be two values. Write one, with a decimal point")
        if numerator > denominator and (advice := self._other_quantity(value)):
            raise InputError(f"{shown(value)} is an unlikely way to write {self.name}. {advice}")
        return EXACT.divide(numerator, denominator)

    def _other_quantity(self, value: object) -> str | None:
        """Advice for a plain number that suits an alternative."""
        for other in self.alternatives:
            try:
                if not other.axis.unit and other.exact(value):
                    return f"Did you mean {other.name} = {shown(value)}, in place of {self.name}?"
            except InputError:
                continue
        return None

    def _find_conversion(self, unit: str) -> Conversion | None:
        if self.axis.type is str:
            return None
        return (radio_conversion if self.built_in else any_conversion)(unit, self.axis.unit)

    def _conversion_of(
        self, value: object, number: Decimal, unit: str | None, is_step: bool = False
    ) -> Conversion:
        if not unit and number and self.axis.needs_unit:
            likely = None if is_step and self.axis.low > 0 else self._likely_meaning(number)
            advice = likely or f"Add {either(self.usual_units or ('one',))}"
            raise InputError(f"{shown(value)} has no unit. {advice}")
        try:
            return self.conversion(unit) if unit else Conversion()
        except InputError as error:
            raise InputError(f"in {shown(value)}, {error}") from None

    def _converted(self, value: object, number: Decimal, unit: str | None) -> Decimal:
        return self._conversion_of(value, number, unit)(number)

    def _is_inside(self, exact: Decimal) -> bool:
        return math.isfinite(number := float(exact)) and self.axis.low <= number <= self.axis.high

    def _likely_meaning(self, number: Decimal) -> str | None:
        readings = [
            f'"{number.normalize(EXACT):f} {unit}"'
            for unit in (self.usual_units[:3] if self.built_in else ())
            if unit not in ("mi", "ohm-m") and self._is_inside(self.conversion(unit)(number))
        ]
        return f"Did you mean {either(readings)}?" if readings and number.adjusted() > -20 else None


def choose(value: object, choices: Sequence[str]) -> str:
    """The choice that `value` spells, in any letter case."""
    names = Names({choice: _VALUE_ALIASES.get(choice, ()) for choice in choices})
    text = str(value) if type(value) is int and value.bit_length() < 1000 else value
    guess = None
    if isinstance(text, str):
        if (name := names.find(text)) is not None:
            return name
        guess = names.closest(text)
    advice = f". Did you mean {guess}?" if guess else ""
    raise InputError(f"{shown(value)} is not one of {either(choices)}{advice}")


def whole_number(value: object) -> int:
    """A count, which may be written as 1000000, 1e6 or "1 000 000"."""
    number, rest = None, ""
    if isinstance(value, str):
        number, rest = split_number(value)
    elif isinstance(value, float) and math.isfinite(value):
        number = Decimal(repr(value))
    elif type(value) is int:
        return value
    if number is None or rest or number != number.to_integral_value():
        raise InputError(f"{shown(value)} is not a whole number. Write one such as 20")
    return int(number)
