"""What a column's header says: one of a model's names and its unit, or something else."""

import re
import unicodedata
from typing import NamedTuple

from sweep.config.model_names import Named, model_names
from sweep.config.names import fold
from sweep.config.values.presets import Presets
from sweep.config.values.quantity import Quantity
from sweep.core.model import Model

MAX_HEADER_LENGTH = 200

# Words for the two ends of a path.
TRANSMITTER = {"tx", "transmitter", "transmit", "transmitting", "xmtr", "near"}
RECEIVER = {"rx", "receiver", "receive", "receiving", "rcvr", "recv", "rcv", "far"}
# These tell two ends apart, but may also mean something else.
FIRST = TRANSMITTER | {"1", "a", "t", "from", "start", "source", "src", "origin"}
SECOND = RECEIVER | {"2", "b", "r", "to", "end", "stop", "destination", "dest", "dst", "remote"}

_JOINING = {"at", "of", "the", "end", "side"}
_BRACKETED = re.compile(r"(.*?)[\s_,]*[\[({]\s*(?:in )?([^\[({]*?)\s*[\])}]")
_NESTED = re.compile(r"([^\[]*?)\s*\[(.*\(.*)\]")  # level [dB(µV/m)]
_BREAK = re.compile(r"[\s_]+in[\s_]+|[\s_,:/.-]+|(?<=[a-z])(?=[A-Z])")
_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)|(?<=\d)(?=\D)")


class Heading(NamedTuple):
    named: Named
    unit: str | None  # as typed; in brackets it may be one that the quantity does not have


class Headings:
    """Reads the headers of one model's files."""

    def __init__(self, model: Model) -> None:
        self.model, self.names = model, model_names(model)
        self.far_end = self._far_end()
        self._read: dict[str, Heading | None] = {}

    def read(self, header: str) -> Heading | None:
        """`distance [km]`, `distance (km)`, `distance_km`, `d / km` and the like."""
        if header not in self._read:
            self._read[header] = self._heading(header)
        return self._read[header]

    def is_numeric(self, header: str) -> bool:
        """Whether it names a quantity that is a number, or is a unit of one."""
        if heading := self.read(header):
            return isinstance(heading.named, Quantity) and heading.named.axis.type is not str
        return bool(self.having_unit(bare_unit(header)))

    def having_unit(self, text: str) -> list[Quantity]:
        """The axes that `text` is a unit of, or else the alternatives.

        Pint is not asked: it knows too many short words.
        """
        found = [
            named
            for named in self.names.quantities.values()
            if named.axis.unit and (named.built_in or text in (named.axis.unit, *named.usual_units))
            if named.is_unit(text)
        ]
        axes = [named for named in found if named.name in self.model.axes]
        return axes or [named for named in found if named.target]

    def _far_end(self) -> dict[str, Named]:
        """For a group and its members, their counterparts in the receiver's group."""
        groups = self.model.groups
        pairs: dict[str, str] = {}
        for far in RECEIVER.intersection(groups):
            for near, group in groups.items():
                if near != far and group.members.keys() == groups[far].members.keys():
                    pairs[near] = far
                    pairs |= {group.members[key]: a for key, a in groups[far].members.items()}
        return {near: self.names.all[far] for near, far in pairs.items()}

    def _heading(self, header: str) -> Heading | None:
        text = plain_header(header)
        if named := self._named(header.strip()) or self._named(text):
            return Heading(named, None)
        name, remark = split_brackets(text)
        if name != text and (named := self._named(name)):
            if isinstance(named, Presets) or named.axis.type is str:
                return None if SECOND & set(split_words(remark)) else Heading(named, None)
            repeats = self._named(remark) is named or (
                not named.axis.unit and len(remark) > 3 and remark in named.axis.description
            )
            return Heading(named, None if repeats else remark or None)
        for gap in _BREAK.finditer(text):
            named, unit = self._named(text[: gap.start()]), text[gap.end() :]
            if (
                isinstance(named, Quantity)
                and named.axis.unit
                and (spelt := next(filter(named.is_unit, (unit, f"/{unit}")), None))
            ):
                return Heading(named, spelt)
        return None

    def _named(self, text: str) -> Named | None:
        """A name: alone, before its symbol as in `Height h`, or with an end as in `rx_ground`."""
        if len(text) > MAX_HEADER_LENGTH:
            return None
        if text in self.model.outputs and text not in self.names.all:
            return None
        if named := self.names.find(text):
            return named
        name, _, symbol = text.rpartition(" ")
        if (named := self.names.find(symbol)) and named is self.names.find(name):
            return named
        words = split_words(text) if self.far_end else []
        rest = [word for word in words if word not in TRANSMITTER | RECEIVER | _JOINING]
        is_near, is_far = (bool(end.intersection(words)) for end in (TRANSMITTER, RECEIVER))
        if is_near == is_far or not (named := self.names.find("".join(rest))):
            return None
        if is_far:
            return self.far_end.get(named.name)
        return named if {named.name, named.gives[0]} & self.far_end.keys() else None


def plain_header(header: str) -> str:
    words = unicodedata.normalize("NFKC", header[:MAX_HEADER_LENGTH]).split()
    return " ".join(words).strip("#\ufeff' ")


def split_brackets(text: str) -> tuple[str, str]:
    """What stands before the brackets at the end, and in them."""
    match = _NESTED.fullmatch(text) or _BRACKETED.fullmatch(text)
    return (match[1], match[2]) if match else (text, "")


def split_words(text: str) -> list[str]:
    return [fold(word) for word in _WORD_BREAK.split(text) if word]


def bare_unit(header: str) -> str:
    """The header without brackets, if they hold all of it."""
    name, unit = split_brackets(text := plain_header(header))
    return text if name else unit


def model_header(quantity: Quantity, unit: str | None = None) -> str:
    """A header that names `quantity`."""
    axis = quantity.axis
    unit = unit or (axis.shown_in[0] if axis.shown_in else axis.unit)
    return f"{quantity.name} [{unit}]" if unit else quantity.name
