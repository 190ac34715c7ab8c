"""A digest of all that a function is made of, blind to comments and to where it stands.

It follows the names that the function uses: helpers, classes and constants of its own module.
The rest of that module does not count, so a script may change around the function. Libraries count
by name alone.
"""

import ast
import copy
import dis
import hashlib
import linecache
import logging
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from pathlib import PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from sweep.models.functions.sources import import_targets, imported_names, without_comments

_PLAIN = (type(None), bool, int, float, complex, str, bytes)
# These depend on the layout of lines, or on what else was compiled together with the function.
_IDLE_OPERATIONS = {"NOP", "EXTENDED_ARG", "PUSH_NULL", "RESUME"}
_DEEPEST = 40


class Fingerprint:
    """`modules` names the modules that it uses, and `required` those that a call must import."""

    def __init__(self, function: object, home: str, folder: PurePath | None) -> None:
        self.modules: set[str] = set()
        self.required: set[str] = set()
        self._home, self._folder = home, folder
        self._hash = hashlib.sha256()
        self._seen: dict[int, tuple[int, object]] = {}  # holding an object keeps its id unique
        self._files: dict[str, tuple[ast.Module, list[CodeType]]] = {}
        self.add(function)

    @property
    def digest(self) -> str:
        return self._hash.hexdigest()[:32]

    def add(self, value: Any, depth: int = 0) -> None:
        if isinstance(value, PurePath) and self._folder and value.is_relative_to(self._folder):
            value = value.relative_to(self._folder).as_posix()  # a project may be moved
        if isinstance(value, _PLAIN):
            self._hash.update(f"{value!a};".encode())
        elif isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            self.add((value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).digest()))
        elif type(value) is tuple:
            self.add(len(value))
            for item in value:
                self.add(item, depth)
        elif id(value) in self._seen:
            self.add(self._seen[id(value)][0])
        elif depth < _DEEPEST:
            self._seen[id(value)] = len(self._seen), value
            self.add(tuple(self._parts(value)), depth + 1)

    def _parts(self, value: Any) -> Iterator[object]:
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
            yield value.__name__
        elif isinstance(value, FunctionType | type):
            yield from self._definition_parts(value)
        elif type(value) in (list, dict):
            yield from value.items() if isinstance(value, dict) else value
        elif isinstance(value, set | frozenset):
            yield from sorted(value, key=repr)
        elif isinstance(value, property):
            yield value.fget
        elif callable(value) and hasattr(value, "__wrapped__"):  # cached, compiled or static
            yield value.__wrapped__
        else:
            yield type(value)
            if not _has_passing_state(value):
                yield from _state(value)

    def _definition_parts(self, value: FunctionType | type) -> Iterator[object]:
        if value.__module__ not in (self._home, "__main__", None) and "<" not in value.__qualname__:
            self.modules.add(value.__module__)
            yield value.__module__.partition(".")[0], value.__name__
        elif isinstance(value, type):
            yield value.__bases__
            for name, member in vars(value).items():
                if isinstance(member, FunctionType) or not name.startswith(("__", "_abc")):
                    yield name, member
        elif "sweep_model" in vars(value):
            yield vars(value)["__wrapped__"]
        else:
            yield from self._function_parts(value)

    def _function_parts(self, function: FunctionType) -> Iterator[object]:
        code, package = function.__code__, function.__globals__.get("__package__") or ""
        if node := self._source_of(code):
            self.required.update(imported_names(node.body, package))
            yield without_comments(node)
        else:
            yield tuple(_operations(code))
        yield function.__defaults__, function.__kwdefaults__
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # not yet filled
                yield cell.cell_contents
        names = set()
        for inner in _with_nested(code):
            steps = [step for step in dis.get_instructions(inner) if step.opname != "EXTENDED_ARG"]
            for i, step in enumerate(steps):
                if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and not step.argval.startswith("__"):
                    names.add(step.argval)
                elif step.opname == "IMPORT_NAME":
                    level, members = steps[i - 2].argval, steps[i - 1].argval or ()
                    self.modules.update(import_targets(step.argval, level, members, package))
        for name in sorted(names & function.__globals__.keys()):
            yield name, function.__globals__[name]

    def _source_of(self, code: CodeType) -> ast.FunctionDef | None:
        """Source outlasts a Python version, as bytecode does not. But the file may have changed."""
        if code.co_filename not in self._files:
            linecache.checkcache(code.co_filename)
            try:
                tree = ast.parse("".join(linecache.getlines(code.co_filename)))
                compiled = compile(tree, code.co_filename, "exec", dont_inherit=True)
            except (SyntaxError, ValueError):
                return None
            self._files[code.co_filename] = tree, list(_with_nested(compiled))
        tree, codes = self._files[code.co_filename]
        place, running = (code.co_name, code.co_firstlineno), _operations(code)
        if not any(
            (c.co_name, c.co_firstlineno) == place and _operations(c) == running for c in codes
        ):
            return None
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef) and place == (
                node.name,
                min([node.lineno, *(part.lineno for part in node.decorator_list)]),
            ):
                found = copy.deepcopy(node)
                found.decorator_list = []  # what they do is found through their wrappers
                return found
        return None


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_nested(constant)


def _operations(code: CodeType) -> list[tuple[str, object]]:
    steps = [step for step in dis.get_instructions(code) if step.opname not in _IDLE_OPERATIONS]
    offsets = [step.offset for step in steps]

    def argument(step: dis.Instruction) -> object:
        if step.opcode in dis.hasjrel or step.opcode in dis.hasjabs:
            return bisect_left(offsets, step.argval)
        if isinstance(step.argval, CodeType):
            return tuple(_operations(step.argval))
        return step.argval if isinstance(step.argval, frozenset) else repr(step.argval)

    listed = [(step.opname.replace("LOAD_METHOD", "LOAD_ATTR"), argument(step)) for step in steps]
    return [("arguments", code.co_varnames), *listed]


def _has_passing_state(value: object) -> bool:
    """State that differs from run to run, though the function is the same."""
    module = type(value).__module__.partition(".")
    is_random = module[0] == "random" or "".join(module).startswith("numpy.random")
    return is_random or module[0] in ("ctypes", "_io") or isinstance(value, logging.Logger)


def _state(value: object) -> Iterator[object]:
    """What pickle would save of an object."""
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:
        return
    for part in (reduced,) if isinstance(reduced, str) else reduced:
        yield tuple(part) if isinstance(part, Iterator) else part
