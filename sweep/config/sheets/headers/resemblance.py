"""Finds what a column that names nothing may have been meant for, by its header and its cells."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from difflib import get_close_matches
from enum import Enum, auto

from sweep.config.model_names import Named
from sweep.config.names import fold
from sweep.config.sheets.headers.headings import (
    FIRST,
    RECEIVER,
    SECOND,
    TRANSMITTER,
    Headings,
    plain_header,
    split_brackets,
    split_words,
)
from sweep.config.values.numerals import starts_with_number
from sweep.config.values.presets import Presets
from sweep.config.values.quantity import Quantity
from sweep.core.quantities import Value
from sweep.errors import InputError


def _words(text: str) -> set[str]:
    return set(text.split())


_NOT_MISSPELT = _words("weight weights right eight round instance prime factor wave permit")
_LABELS = _words(
    "name names id site station path route link case note notes comment comments remark remarks"
    " description title label callsign ref reference date year month day hour"
)
# With these, a name is still the same thing: n_hops, ground type, effective k.
_QUALIFIERS = _words(
    "n i no nr num number count order type class code index value mean avg average eff effective"
    " rel relative total used assumed path of the at in side"
)
# A length or a frequency that has one of these is not the model's.
_OTHER_THINGS = _words(
    "antenna ant mast tower terrain building coast above agl asl amsl horizon skip error err"
    " tolerance uncertainty std step offset shift spacing bandwidth bw sample sampling rate"
)
_PATH_LENGTHS = ("range", "pathlength")
_PATH_WORDS = ("length", "separation", "gc", "gcd", "geodesic", "greatcircle", "baseline")
_GLUED = re.compile(r"(tx|rx|num|n|i)?(.{3,}?)(tx|rx)?")
_UNIT_LIKE = re.compile(r".?(hz|cs?|ms?|mi)")
_UNIT_START = re.compile(r"[\s_,:/.-]+")


class _Sign(Enum):
    MISSPELT = auto()  # the header starts like a name
    QUALIFIED = auto()  # it is a name but for words that add nothing
    MENTIONED = auto()  # it holds a name, or a unit that only one axis has
    CELLS = auto()  # nothing in the header: the cells must tell


class Resemblance:
    def __init__(self, headings: Headings) -> None:
        self._headings, self._model = headings, headings.model
        names, far = headings.names, list(headings.far_end.values())
        self._spellings: dict[str, Named] = {
            fold(spelling): names.all[name]
            for spelling, name in names.names.spellings.items()
            if names.all[name] not in far
        }
        self._parts: dict[str, Named] = {
            name.rpartition("_")[2].casefold(): quantity
            for name, quantity in names.quantities.items()
            if "_" in name and quantity.axis.unit and quantity not in far
        }
        if geodesic := names.quantities.get(self._model.geodesic):
            self._spellings = dict.fromkeys(_PATH_LENGTHS, geodesic) | self._spellings
            self._parts |= dict.fromkeys(_PATH_WORDS, geodesic)
        self._long = [spelling for spelling in self._spellings if len(spelling) > 3]
        self._first_words = [
            (word, named)
            for named in dict.fromkeys(self._spellings.values())
            for spelling in (named.name, *named.aliases)
            for word in split_words(spelling)[:1]
            if word == fold(spelling) or word not in self._spellings
        ]
        self._lookalikes = {
            fold(text): named
            for named in dict.fromkeys(self._spellings.values())
            for text in (named.group if isinstance(named, Presets) else named.axis).lookalikes
        }
        self._members = {axis for group in names.groups.values() for axis in group.gives}
        outputs = self._model.outputs
        self._outputs = {*outputs, *(output.term for output in outputs.values())}

    def of_header(self, header: str) -> Named | None:
        text = plain_header(header)
        signs = self._signs(text, *self._split_unit(text))
        return next((named for named, sign in signs if sign is _Sign.MISSPELT), None)

    def of_column(
        self,
        header: str,
        cells: Sequence[str],
        in_file: Collection[str],
        fixed: Mapping[str, Value | None],
    ) -> tuple[Named, bool] | None:
        """What the column resembles, and whether that is at the far end of the path.

        A column is harmless beside one that gives what it resembles; `in_file` holds those axes.
        """
        text = plain_header(header)
        name, unit = self._split_unit(text)
        cells = [cell.strip() for cell in cells if cell.strip()]
        words = _unglued(split_words(text), self._spellings)
        for named, sign in self._signs(text, name, unit) if cells else ():
            if is_far := bool(SECOND.intersection(words)) and named.gives[0] in self._members:
                far = self._headings.far_end
                other = far.get(named.name) or far.get(named.gives[0])
                if other and any(axis in in_file for axis in other.gives):
                    continue
                if sign is _Sign.MISSPELT and named.gives[0] in in_file:
                    sign = _Sign.QUALIFIED
                meant = other or named
            elif any(axis in in_file for axis in named.gives):
                continue
            else:
                meant = named
            if _fits(named, sign, unit, cells) and not _changes_nothing(meant, cells, fixed):
                return meant, is_far
        return None

    def _split_unit(self, text: str) -> tuple[str, str]:
        name, unit = split_brackets(text)
        if unit and not (RECEIVER | TRANSMITTER).intersection(split_words(unit)):
            return name, unit
        for start, end in [(0, 0), *(gap.span() for gap in _UNIT_START.finditer(text))]:
            # sigma_t is not in tesla
            if (self._headings.having_unit(text[end:]) and (start or len(text) == 1)) and text[
                end:
            ].casefold() not in FIRST:
                return text[:start], text[end:]
        return text, ""

    def _signs(self, text: str, name: str, unit: str) -> Iterator[tuple[Named, _Sign]]:
        typed = split_words(text)
        if not typed or typed[0] == "label":
            return
        if name and re.sub("^(input_)+", "", name) in self._outputs:
            return
        yield from ((named, _Sign.MISSPELT) for named in self._misspelt(typed))
        words = _unglued(split_words(name), self._spellings)
        core = [w for w in words if w not in _QUALIFIERS | FIRST | SECOND and not w.isdigit()]
        if "index" in words and len("".join(core)) == 1:  # the K index, say, is no k
            return
        if named := self._lookalikes.get("".join(words)):
            yield named, _Sign.MENTIONED
        is_label = bool((_LABELS - _QUALIFIERS).intersection(words))
        signs = [(named, _Sign.QUALIFIED) for named in self._qualified("".join(core), words)]
        if core[1:] == ["id"] and isinstance(group := self._spellings.get(core[0]), Presets):
            signs.append((group, _Sign.QUALIFIED))
        if not (is_label and len(core) < 2) and "id" not in words:
            signs += [(named, _Sign.MENTIONED) for named in self._mentioned(words, core, unit)]
        yield from (sign for sign in signs if not self._is_another(sign[0], words))
        if not is_label and words != ["path"]:
            for named in dict.fromkeys(self._spellings.values()):
                if isinstance(named, Presets) or (named.axis.choices and self._is_axis(named)):
                    yield named, _Sign.CELLS

    def _misspelt(self, words: list[str]) -> Iterator[Named]:
        for start in dict.fromkeys(("".join(words[:2]), words[0])):
            if (
                start not in _NOT_MISSPELT | _LABELS | _QUALIFIERS | self._outputs
                and len(start) > 2
            ):
                guesses = get_close_matches(start, self._long, n=1, cutoff=0.8)
                yield from (self._spellings[guess] for guess in guesses)
        # A symbol before something that is not its unit, as in `f_mHz` or `σ_MS_m`.
        if (named := self._spellings.get(words[0])) and (
            not words[0].isascii() or _UNIT_LIKE.fullmatch("".join(words[1:]))
        ):
            yield named

    def _qualified(self, core: str, words: list[str]) -> Iterator[Named]:
        for text in (core, core.removesuffix("s"), "".join(words)):
            if named := self._spellings.get(text) or self._parts.get(text):
                yield named
        for spelling, named in self._spellings.items():
            # A name and its unit with nothing between them, as in FREQKHZ.
            unit = core[len(spelling) :] if core.startswith(spelling) else ""
            if len(unit) > 1 and named in self._headings.having_unit(unit):
                yield named
        if len(core) > 2 and core not in _LABELS | _NOT_MISSPELT:
            yield from (named for word, named in self._first_words if _abbreviates(core, word))

    def _mentioned(self, words: list[str], core: list[str], unit: str) -> Iterator[Named]:
        if named := self._lookalikes.get("".join(core)):
            yield named
        for start in range(len(words)):
            for text in dict.fromkeys("".join(words[start : start + n]) for n in (2, 1)):
                named = self._spellings.get(text) or self._spellings.get(text.removesuffix("s"))
                # The shorter a name, the likelier that it is there by chance.
                is_short = text.isascii() and len(text) < 4
                is_telling = len(core) < 3 and (len(text) > 1 or start == 0 or unit)
                if named and (not is_short or is_telling):
                    yield named
                elif len(text) > 3 and len(core) > 1:
                    yield from (n for n in self._qualified(text, []) if text not in self._parts)
        axes = [a for a in self._headings.having_unit(unit) if a in self._spellings.values()]
        # A symbol and its subscript, as in heff_km.
        if len(core) == 1 and len(core[0]) < 5 and core[0][1:] not in FIRST | SECOND:
            yield from (axis for axis in axes if axis is self._spellings.get(core[0][0]))
        # Too many things are lengths and angles.
        if (len(axes) == 1 and (declared := axes[0].axis.unit) not in ("m", "degree")) and all(
            output.unit != declared for output in self._model.outputs.values()
        ):
            yield axes[0]

    def _is_another(self, named: Named, words: list[str]) -> bool:
        """As the height of a mast is not that of the ionosphere."""
        if not isinstance(named, Quantity) or named.axis.unit not in ("m", "Hz"):
            return False
        others = _OTHER_THINGS
        if named.axis.unit == "m" and named.name != self._model.geodesic:
            others = others | FIRST | SECOND | {"site", "station", "ground"}
        return bool(others.intersection(words))

    def _is_axis(self, quantity: Quantity) -> bool:
        return quantity.name in self._model.axes


def looks_like_entry(group: Presets, cell: str) -> bool:
    """Whether `cell` is one of the group's names, a slip for one, or made of their words."""
    presets = group.group.presets
    if group.find(cell):
        return True
    known = {word for name in presets for word in split_words(name) if not word.isdigit()}
    words = set(split_words(cell[:100])) - set(split_words(group.group.description))
    typed = fold(cell[:100])
    return bool(
        (words and words <= known)
        or any(sorted(typed) == sorted(fold(name)) for name in presets)
        or get_close_matches(typed, list(map(fold, presets)), cutoff=0.85)
    )


def reads(quantity: Quantity, cell: str, unit: str | None = None) -> bool:
    try:
        quantity.read(cell, unit, ".,")
    except InputError:
        return False
    return True


def _abbreviates(short: str, word: str) -> bool:
    """As `cond` and `gnd` do, but not a whole word: `surface` is not surface_refractivity."""
    consonants = word[0] + re.sub("[aeiou]", "", word[1:])
    letters = iter(consonants)
    is_contraction = short[0] + short[-1] == word[0] + consonants[-1] and all(
        letter in letters for letter in short
    )
    return short != word and (
        word.startswith(short) or consonants.startswith(short) or is_contraction
    )


def _unglued(words: list[str], spellings: Collection[str]) -> list[str]:
    """`nhops` and `rxcond` as two words each."""
    parts: list[str] = []
    for word in words:
        match = None if word in spellings else _GLUED.fullmatch(word)
        is_glued = match and any(
            s == match[2].removesuffix("s") or _abbreviates(match[2], s) for s in spellings if s
        )
        parts += [part for part in match.groups() if part] if match and is_glued else [word]
    return parts


def _fits(named: Named, sign: _Sign, unit: str, cells: list[str]) -> bool:
    """The weaker the sign in the header, the better the cells must fit."""
    if isinstance(named, Presets):
        if sign is _Sign.CELLS:
            return all(map(named.find, cells))
        return sign is _Sign.QUALIFIED or any(looks_like_entry(named, c) for c in set(cells))
    if named.axis.type is str:
        if not named.axis.choices:
            return sign is not _Sign.MENTIONED
        if sign is _Sign.CELLS:
            return all(len(cell) > 1 and reads(named, cell) for cell in cells)
        is_code = sign is _Sign.MISSPELT and any(map(starts_with_number, cells))
        return sign is _Sign.QUALIFIED or is_code or any(reads(named, cell) for cell in cells)
    if sign is _Sign.MISSPELT:
        return any(map(starts_with_number, cells))
    units: Sequence[str | None] = (None, *named.usual_units[:3])
    if unit and named.is_unit(unit):
        units = (unit,)
    elif unit and sign is not _Sign.QUALIFIED:
        return False
    numbers = [cell for cell in cells if starts_with_number(cell)]
    enough = any if sign is _Sign.QUALIFIED else all
    return bool(numbers) and any(enough(reads(named, n, u) for n in numbers) for u in units)


def _changes_nothing(named: Named, cells: list[str], fixed: Mapping[str, Value | None]) -> bool:
    if isinstance(named, Presets):
        entries = map(named.find, cells)
        return all(e and all(fixed.get(a) == v for a, v in e.values.items()) for e in entries)
    value = fixed.get(named.name, named.axis.default)
    return bool(named.axis.choices) and all(
        reads(named, cell) and named.read(cell) == value for cell in cells
    )
