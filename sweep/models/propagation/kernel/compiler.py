"""Turns a small loop, written with Python's operators, into this processor's vector instructions.

It drives LLVM through llvmlite, which needs no installed compiler and starts in a tenth of
Numba's time. A loop's function runs once, on `Number`s that record its arithmetic.
"""

import ctypes
import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir

_FLOAT, _INTEGER, _SHORT = ir.DoubleType(), ir.IntType(64), ir.IntType(32)
_FUSABLE = ("contract",)


class Number:
    """An int64, a float64, or a vector of either. One number combines with every lane."""

    def __init__(self, builder: Any, value: Any) -> None:
        self._builder, self.value = builder, value
        self._has_lanes = isinstance(value.type, ir.VectorType)
        self._element = value.type.element if self._has_lanes else value.type

    def __add__(self, other: "Number | float") -> "Number":
        return self._arithmetic("add", other)

    def __sub__(self, other: "Number | float") -> "Number":
        return self._arithmetic("sub", other)

    def __mul__(self, other: "Number | float") -> "Number":
        return self._arithmetic("mul", other)

    def __lt__(self, other: "Number | float") -> "Number":
        return self._comparison("<", other)

    def __gt__(self, other: "Number | float") -> "Number":
        return self._comparison(">", other)

    def at_least(self, low: float) -> "Number":
        """NaN stays NaN."""
        return self._new(self._builder.select((self < low).value, self._pair(low)[1], self.value))

    def in_lanes_of(self, vector: "Number") -> "Number":
        return self._new(self._repeated(vector.value.type))

    def count(self) -> "Number":
        """In how many lanes a comparison holds."""
        bits = self._builder.bitcast(self.value, ir.IntType(self.value.type.count))
        return self._new(self._builder.ctpop(self._builder.zext(bits, _INTEGER)))

    def shift_bits(self, places: int) -> "Number":
        """The floats whose bits are these lanes' bits, moved to the left."""
        integers = ir.VectorType(_INTEGER, self.value.type.count)
        bits = self._builder.shl(self._builder.bitcast(self.value, integers), integers(places))
        return self._new(self._builder.bitcast(bits, self.value.type))

    def _arithmetic(self, name: str, other: "Number | float") -> "Number":
        if self._element == _INTEGER:
            return self._new(getattr(self._builder, name)(*self._pair(other)))
        return self._new(getattr(self._builder, f"f{name}")(*self._pair(other), flags=_FUSABLE))

    def _comparison(self, sign: str, other: "Number | float") -> "Number":
        name = "icmp_signed" if self._element == _INTEGER else "fcmp_ordered"
        return self._new(getattr(self._builder, name)(sign, *self._pair(other)))

    def _pair(self, other: "Number | float") -> tuple[Any, Any]:
        if not isinstance(other, Number):
            return self.value, self.value.type(other)
        if self._has_lanes == other._has_lanes:
            return self.value, other.value
        if self._has_lanes:
            return self.value, other._repeated(self.value.type)
        return self._repeated(other.value.type), other.value

    def _repeated(self, vector: Any) -> Any:
        first = self._builder.insert_element(vector(ir.Undefined), self.value, _INTEGER(0))
        return self._builder.shuffle_vector(first, first, ir.VectorType(_SHORT, vector.count)(None))

    def _new(self, value: Any) -> "Number":
        return Number(self._builder, value)


class Array:
    """A C-contiguous NumPy array, taken as flat. Nothing checks an index."""

    def __init__(self, builder: Any, pointer: Any) -> None:
        self._builder, self._pointer = builder, pointer

    def __getitem__(self, index: Number | int) -> Number:
        return Number(self._builder, self._builder.load(self._address(index)))

    def __setitem__(self, index: Number | int, number: Number) -> None:
        """Stores all of the number's lanes, from `index` on."""
        address = self._builder.bitcast(self._address(index), number.value.type.as_pointer())
        self._builder.store(number.value, address, align=8)

    def lanes(self, index: Number | int, count: int) -> Number:
        """A vector of `count` elements, from `index` on."""
        vector = ir.VectorType(self._pointer.type.pointee, count)
        address = self._builder.bitcast(self._address(index), vector.as_pointer())
        return Number(self._builder, self._builder.load(address, align=8))

    def store_before(self, stop: Number, index: Number, number: Number) -> None:
        """Store the float lanes from `index` on, but none at `stop` or beyond."""
        count = number.value.type.count
        # A masked store is slow on some processors, so it is kept for the last lanes.
        with self._builder.if_else((index + count > stop).value) as (some_fit, all_fit):
            with some_fit:
                lanes = Number(self._builder, ir.VectorType(_INTEGER, count)(list(range(count))))
                at = self._builder.bitcast(self._address(index), number.value.type.as_pointer())
                mask = (lanes < stop - index).value
                self._call(f"llvm.masked.store.v{count}f64.p0", number.value, at, _SHORT(8), mask)
            with all_fit:
                self[index] = number

    def prefetch(self, index: Number) -> None:
        """Start to bring this element into the cache."""
        self._call("llvm.prefetch.p0", self._address(index), _SHORT(0), _SHORT(3), _SHORT(1))

    def after(self, index: Number) -> "Array":
        return type(self)(self._builder, self._address(index))

    def _call(self, name: str, *arguments: Any) -> None:
        signature = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        self._builder.call(self._builder.module.declare_intrinsic(name, (), signature), arguments)

    def _address(self, index: Number | int) -> Any:
        offset = index.value if isinstance(index, Number) else _INTEGER(index)
        return self._builder.gep(self._pointer, [offset])


class Floats(Array):
    """Of float64."""


class Integers(Array):
    """Of int64."""


class Flow:
    """The loops and branches of compiled code."""

    def __init__(self, builder: Any) -> None:
        self._builder = builder

    def counter(self) -> Array:
        """One integer that can change, at index 0. It starts from 0."""
        with self._builder.goto_entry_block():
            pointer = self._builder.alloca(_INTEGER)
        self._builder.store(_INTEGER(0), pointer)
        return Array(self._builder, pointer)

    @contextmanager
    def count_to(self, stop: Number, step: int = 1) -> Iterator[Number]:
        counter = self.counter()
        with self.repeat_while(lambda: counter[0] < stop):
            index = counter[0]
            yield index
            counter[0] = index + step

    def count_down(
        self,
        start: Number,
        values: Sequence[Number],
        step: Callable[[Number, Sequence[Number]], Sequence[Number]],
    ) -> Sequence[Number]:
        """`values = step(index, values)` from `start` ≥ 0 down to 0, kept in registers."""
        builder = self._builder
        before, body, end = (
            builder.block,
            builder.append_basic_block(),
            builder.append_basic_block(),
        )
        builder.branch(body)
        builder.position_at_end(body)
        index, *current = (Number(builder, builder.phi(n.value.type)) for n in (start, *values))
        following = [index - 1, *step(index, current)]
        for now, first, later in zip((index, *current), (start, *values), following, strict=True):
            now.value.add_incoming(first.value, before)
            now.value.add_incoming(later.value, builder.block)
        builder.cbranch((index > 0).value, body, end)
        builder.position_at_end(end)
        return following[1:]

    @contextmanager
    def repeat_while(self, *conditions: Callable[[], Number]) -> Iterator[None]:
        """Each condition is tested only if those before it hold."""
        builder = self._builder
        start, end = builder.append_basic_block(), builder.append_basic_block()
        builder.branch(start)
        builder.position_at_end(start)
        for condition in conditions:
            following = builder.append_basic_block()
            builder.cbranch(condition().value, following, end)
            builder.position_at_end(following)
        yield
        builder.branch(start)
        builder.position_at_end(end)


def _argument_type(dtype: type[np.generic]) -> type:
    """Like `numpy.ctypeslib.ndpointer`, in a fifth of the time."""

    class Argument(ctypes.c_void_p):
        @classmethod
        def from_param(cls, array: Any) -> Any:
            if array.dtype != dtype or not array.flags.c_contiguous:
                raise TypeError(f"The loop needs a C-contiguous array of {dtype.__name__}.")
            return ctypes.c_void_p(array.ctypes.data)

    return Argument


_PARAMETERS = {
    Number: (_INTEGER, ctypes.c_int64),
    Floats: (_FLOAT.as_pointer(), _argument_type(np.float64)),
    Integers: (_INTEGER.as_pointer(), _argument_type(np.int64)),
}


@cache
def can_compile() -> bool:
    """Some security policies, such as SELinux's deny_execmem, forbid code made at run time."""
    try:
        llvm.check_jit_execution()
    except OSError:
        return False
    return True


def compiled(loop: Callable[..., None]) -> Callable[..., None]:
    """`loop` takes a `Flow`, and then the integers and arrays that the result is called with.

    The code is for this processor, and is never saved: the hosts of a cluster may differ.
    """
    parameters = list(inspect.signature(loop, eval_str=True).parameters.values())[1:]
    kinds = [p.annotation for p in parameters if p.kind is not p.KEYWORD_ONLY]
    module = ir.Module()
    signature = ir.FunctionType(ir.VoidType(), [_PARAMETERS[kind][0] for kind in kinds])
    function = ir.Function(module, signature, "loop")
    builder = ir.IRBuilder(function.append_basic_block())
    loop(Flow(builder), *(k(builder, a) for k, a in zip(kinds, function.args, strict=True)))
    builder.ret_void()

    parsed = llvm.parse_assembly(str(module), llvm.create_context())
    parsed.verify()
    engine = llvm.create_mcjit_compiler(parsed, _this_processor())
    engine.finalize_object()
    prototype = ctypes.CFUNCTYPE(None, *(_PARAMETERS[kind][1] for kind in kinds))
    result: Any = prototype(engine.get_function_address("loop"))
    result.engine = engine  # which owns the machine code
    return result  # type: ignore[no-any-return]


def _this_processor() -> Any:
    """AVX-512 is used only where NumPy uses it, so NPY_DISABLE_CPU_FEATURES turns it off."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        name, features = llvm.get_host_cpu_name(), llvm.get_host_cpu_features()
    except RuntimeError:  # and a virtual machine may lack some that the name would imply
        name, features = "", llvm.FeatureMap()
    numpy_uses = np.show_config(mode="dicts").get("SIMD Extensions", {})
    if {"AVX512F", "X86_V4"} & set(numpy_uses.get("not found", ())):
        features.update({key: False for key in features if key.startswith(("avx512", "avx10"))})
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(name, features.flatten(), jit=True)
