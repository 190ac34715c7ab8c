"""The keys of a model's config, their other spellings, and advice for a key that is none."""

from collections.abc import Sequence

from sweep.config.model_names import Named, model_names
from sweep.config.names import Names, either, fold
from sweep.core.model import Model

RANGE_KEYS = Names(
    dict.fromkeys(("start", "stop", "step", "num", "spacing"), ())
    | {"values": ("value",), "unit": ("units",)}
)
SCALAR_KEYS = ("name", "model", "store", "cases", "encoding")
_FIXED_SECTIONS = {
    "output": Names(
        ["variables", "dtype", "chunk_points", "chunks", "compression", "chunks_per_shard"]
    ),
    "sample": Names(["method", "points", "seed"]),
    "table": Names(["tolerance_db", "tolerance_rad", "layout"]),
    "transmitter": Names({"latitude": ("lat",), "longitude": ("lon", "long", "lng")}),
}
# Words that other tools use for the keys of a range and a sample.
_LIKELY = {
    **dict.fromkeys(("from", "min", "begin", "first", "low"), ("start",)),
    **dict.fromkeys(("to", "max", "end", "last", "high"), ("stop",)),
    **dict.fromkeys(("n", "count", "points", "number", "num", "samples"), ("num", "points")),
    **dict.fromkeys(("by", "delta", "increment"), ("step",)),
    **dict.fromkeys(("scale", "log"), ("spacing",)),
}


class Keys:
    """`group_tables` are the groups of options, which have a table such as `[receiver]`."""

    def __init__(self, model: Model) -> None:
        self.model, self.names = model, model_names(model)
        names = self.names
        self.group_tables = {n: g for n, g in names.groups.items() if names.is_option(g)}
        self.sections = {
            "axes": Names({n: x.aliases for n, x in names.all.items() if names.can_vary(x)}),
            "solver": Names({name: option.aliases for name, option in model.options.items()}),
            **{
                name: Names(group.keys | self._naming_keys(name))
                for name, group in self.group_tables.items()
            },
            **_FIXED_SECTIONS,
        }
        self.top = Names([*SCALAR_KEYS, *self.sections])

    def at(self, path: Sequence[str]) -> Names:
        """The keys that the table at `path` may hold."""
        if not path:
            return self.top
        section, *rest = path
        if not rest:
            return self.sections.get(section, Names(()))
        if section == "output":  # chunks
            return Names({"case": (), **{n: x.aliases for n, x in self.names.all.items()}})
        group = self.group_tables.get(section) or self.names.groups.get(rest[0])
        return Names({"name": (), **group.keys}) if group else RANGE_KEYS

    def canonical(self, path: Sequence[str], key: str) -> str:
        """The known key that `key` spells; an unknown one stays as typed, for the message."""
        return self.at(path).find(key) or key

    def sets(self, path: Sequence[str]) -> tuple[str, ...]:
        """The model's axes and options to which the key at `path` gives a value."""
        match path:
            case ("axes" | "solver" as section, key) if key in self.sections[section].names:
                named: Named = self.names.all[key]
                return named.gives
            case (section, *rest) if section in self.group_tables and len(rest) < 2:
                group = self.group_tables[section]
                if rest and rest[0] in group.keys:
                    return (group.axis_of(rest[0]),)
                return group.gives
        return ()

    def unknown(self, section: str, key: str) -> str:
        """Why `key` cannot stand in `section`, which is empty for the top level."""
        known = self.sections[section] if section else self.top
        if not _likely(key, known):
            homes = sorted(self.sections, key=lambda home: home != "solver")
            if section != "axes" and self.top.find(key) in self.group_tables:
                homes = []
            for home in homes:
                if home != "transmitter" and (name := self.sections[home].find(key)):
                    return f"unknown key here. It belongs in [{home}], as {home}.{name}"
            if self.top.find(key):
                return "unknown key here. It belongs at the top level, above the first [section]"
        return unknown_key(key, known)

    def _naming_keys(self, name: str) -> dict[str, tuple[str, ...]]:
        """`[receiver]` names its entry under `ground`, the group that has the same members."""
        groups = self.model.groups
        keys = groups[name].members.keys()
        alike = [n for n, group in groups.items() if n != name and group.members.keys() == keys]
        return {n: groups[n].aliases for n in alike} or {"name": ()}


def unknown_key(key: str, known: Names) -> str:
    if guess := _likely(key, known) or known.closest(key):
        return f"unknown key. Did you mean {guess}?"
    return f"unknown key. Use {either(known.names)}" if known.names else "unknown key. Remove it"


def _likely(key: str, known: Names) -> str | None:
    return next((name for name in _LIKELY.get(fold(key), ()) if name in known.names), None)
