"""Compilation with Numba, cached on disk under a key made from all the code that is compiled."""

import marshal
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from ctypes import CFUNCTYPE, c_void_p
from functools import partial
from hashlib import sha256
from inspect import iscode, isfunction, ismodule
from types import CodeType
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import config, njit, typeof, types
from numba.extending import is_jitted, lower_builtin, overload, register_jitable, type_callable

from . import diagram
from .interrupts import ctrl_c_outside

Function = TypeVar("Function", bound=Callable[..., Any])

LLVM_CALLBACKS = "llvmlite.binding.executionengine"  # an error raised in there is ignored
# Every division is guarded, and the loop makes no arrays, so Numba need not watch either.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_dispatchers: dict[Any, Any] = {}


def inlined(function: Function) -> Function:
    """Let compiled code call this function. It stays plain Python to every other caller."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def inline_all(module: str) -> None:
    """Do so for every function that this module defines."""
    for function in filter(isfunction, vars(sys.modules[module]).values()):
        if function.__module__ == module and function not in _COMPILED_AS:
            inlined(function)


@ctrl_c_outside(LLVM_CALLBACKS)
def compiled(function: Function, *arguments: Any) -> Function:
    """Call the function compiled, and return its machine code, for calls with the same types.

    That skips Numba's look at the types, which takes as long as several time steps.
    """
    if config.DISABLE_JIT:
        return function
    if function not in _dispatchers:
        _dispatchers[function] = _load_or_compile(function, tuple(map(typeof, arguments)))
    dispatcher = _dispatchers[function]
    dispatcher(*arguments)  # other types than before would add a second signature
    [signature] = dispatcher.signatures
    return dispatcher.get_overload(signature)


def _load_or_compile(function: Any, signature: tuple) -> Any:
    # Numba notices an edit only in the function's own file. It names the cache after the
    # function, so a digest in the name makes any other edit take effect.
    fields = [getattr(kind, "fields", None) for kind in signature]
    function.__qualname__ = f"{function.__name__}_{digest(function, fields, _OPTIONS)}"
    jit = partial(njit, function, nogil=True, **_OPTIONS)
    # A cache only saves time, so a fault in it stops nothing. One in the code shows again below.
    with suppress(Exception):
        cached = jit(cache=True)
        with suppress(Exception):  # unpickling a damaged file can raise almost anything
            cached.compile(signature)
        if not cached.signatures:
            cached.recompile()  # empties the cache
            cached.compile(signature)
        return cached
    uncached = jit()
    uncached.compile(signature)
    return uncached


def digest(*things: Any) -> str:
    """A key for these things, and for all the functions and constants that they lead to.

    It is taken from memory, since a file may have been edited after it was imported.
    """
    key, pending, seen = sha256(), list(things), set()
    while pending:
        thing = pending.pop()
        if is_jitted(thing):
            pending += thing.py_func, thing.targetoptions
        elif not isfunction(thing):
            with np.printoptions(threshold=sys.maxsize, floatmode="unique"):
                key.update(repr((thing, getattr(thing, "_fields", None))).encode())
        elif thing not in seen:
            seen.add(thing)
            function = _COMPILED_AS.get(thing, thing)
            key.update(repr(_spelled(function.__code__)).encode())
            pending += _values_named(function.__globals__, names_in(function.__code__))
            pending += [cell.cell_contents for cell in function.__closure__ or ()]
            pending += function.__defaults__ or ()
            pending += (function.__kwdefaults__ or {}).values()
    return key.hexdigest()[:12]


def _spelled(constant: Any) -> Any:
    """Code, or one of its constants, in a form whose `repr` is the same at every start."""
    if iscode(constant):
        # Later formats vary from run to run, and this one cannot hold every kind of constant.
        instructions = marshal.dumps(constant.replace(co_consts=()), 2)
        return instructions, [_spelled(inner) for inner in constant.co_consts]
    return sorted(map(repr, constant)) if isinstance(constant, frozenset) else constant


def names_in(code: CodeType) -> set[str]:
    """The globals and attributes that this code names, or any function inside it."""
    return set(code.co_names).union(*map(names_in, filter(iscode, code.co_consts)))


def _values_named(space: dict[str, Any], names: set[str]) -> Iterator[Any]:
    for name in sorted(names & space.keys()):
        if ismodule(space[name]):
            yield from _values_named(vars(space[name]), names - {name})
        else:
            yield space[name]


def call_address(address: int, pointer: int) -> None:
    """Call the C function `void f(void *)` at this address. The two below compile the call."""
    CFUNCTYPE(None, c_void_p)(address)(pointer)


type_callable(call_address)(lambda context: lambda address, pointer: types.none)


@lower_builtin(call_address, types.Integer, types.Integer)
def _compiled_call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address, pointer = arguments
    kind = ir.FunctionType(ir.VoidType(), [pointer.type]).as_pointer()
    builder.call(builder.inttoptr(address, kind), [pointer])
    return context.get_dummy_value()


_COMPILED_AS: dict[Any, Any] = {
    call_address: _compiled_call,
    # The loop passes single numbers, on which these are much faster than NumPy's.
    diagram.lesser: lambda a, b: min(a, b),
    diagram.greater: lambda a, b: max(a, b),
}
overload(diagram.lesser, _OPTIONS, strict=False)(lambda a, b: _COMPILED_AS[diagram.lesser])
overload(diagram.greater, _OPTIONS, strict=False)(lambda a, b: _COMPILED_AS[diagram.greater])
inline_all(diagram.__name__)
