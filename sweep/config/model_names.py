"""Everything of a model that a key, a flag or a column may name, with the reader of its values."""

from dataclasses import replace
from functools import lru_cache

from sweep.config.names import Names
from sweep.config.values.presets import Presets
from sweep.config.values.quantity import Quantity
from sweep.core.model import Model
from sweep.core.quantities import Group

Named = Quantity | Presets


class ModelNames:
    """`quantities` holds the axes, the options and the alternatives; `all` adds the groups."""

    def __init__(self, model: Model) -> None:
        self.model = model
        built_in = model.origin == "built-in"
        self.quantities = {
            name: Quantity(name, axis, built_in)
            for name, axis in {**model.axes, **model.options, **model.axes}.items()
        }
        for name, other in (model.solver.alternatives if model.solver else {}).items():
            if other.axis in model.axes and name not in self.quantities:
                target = self.quantities[other.axis]
                found = Quantity(name, other.quantity, built_in, (), target, other.convert)
                self.quantities[name] = found
                self.quantities[other.axis] = replace(
                    target, alternatives=(*target.alternatives, found)
                )
        self.groups = {
            name: Presets(name, group, self._readers(group)) for name, group in model.groups.items()
        }
        self.all: dict[str, Named] = {**self.quantities, **self.groups}
        self.names = Names({name: named.aliases for name, named in self.all.items()})

    def find(self, text: str) -> Named | None:
        """What `text` names: exactly, or else in any letter case if only one thing fits."""
        name = self.names.find(text)
        return None if name is None else self.all[name]

    def can_vary(self, named: Named) -> bool:
        """Whether it may be swept, and is not an option only."""
        return all(name in self.model.axes for name in named.gives)

    def is_option(self, named: Named) -> bool:
        return all(name in self.model.options for name in named.gives)

    def _readers(self, group: Group) -> dict[str, Quantity]:
        """The key `sigma` takes the aliases and alternatives of sigma, at the far end too."""
        readers = {}
        for key, name in group.members.items():
            member = self.quantities[name]
            namesake = self.quantities.get(key, member)
            aliases = tuple(dict.fromkeys((*namesake.aliases, *member.aliases)))
            readers[key] = replace(member, axis=replace(member.axis, aliases=aliases))
            if namesake.name == key:
                readers |= {other.name: other for other in namesake.alternatives}
        return readers


@lru_cache(maxsize=16)
def model_names(model: Model) -> ModelNames:
    return ModelNames(model)
