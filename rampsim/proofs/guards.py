"""Keep a rule to what a proof can follow.

A symbol can stand in for a number in arithmetic and comparisons. It cannot where the rule asks
what it is, as `is`, `match`, `isinstance` and `try` do, or remembers it for a later call. So a
proof runs a copy of the rule, which can reach nothing but through `guarded`.

The checks read bytecode, because a rule may have no source, or one that was edited since.
"""

import dis
import math
from collections import ChainMap
from collections.abc import Iterator
from functools import cache, partial
from inspect import iscode, isfunction, ismethod
from numbers import Real
from types import CellType, CodeType, FunctionType
from typing import Any, NoReturn

import numpy as np
from numba.extending import is_jitted

from ..coupling import Lanes
from ..jit import names_in
from .symbolic import Undecided

# Each of these treats a symbol as it does a number, or else raises an error.
_SAFE = (
    *(min, max, abs, sum, pow, round, sorted, all, any, bool, int, float, Lanes),
    *(tuple, list, dict, len, range, zip, map, filter, enumerate, reversed),
    *(np.minimum, np.maximum, np.abs, np.sqrt, np.exp, np.log),
    *(function for name, function in vars(math).items() if not name.startswith("_")),
)
_UNSAFE_INSTRUCTIONS = {
    "IS_OP": "it uses `is` or `match`",
    **dict.fromkeys(("MATCH_CLASS", "MATCH_MAPPING", "MATCH_SEQUENCE"), "it uses `match`"),
    "PUSH_EXC_INFO": "it uses `try` or `with`",
    "IMPORT_NAME": "it has an `import` inside",
    **dict.fromkeys(("STORE_GLOBAL", "STORE_ATTR"), "it keeps a state"),
}
# From Python 3.14, `any(x for ...)` and its like first ask whether the name `is` the built-in.
_INLINED_BUILTINS = {"tuple", "list", "set", repr(all), repr(any)}  # as `dis` shows them


def guarded(thing: Any) -> Any:
    """What a proof gives a rule in place of this value, function, module or other object."""
    if isinstance(thing, Real | str | None) or any(thing is safe for safe in _SAFE):
        return thing
    if type(thing) in (tuple, Lanes):
        return tuple.__new__(type(thing), map(guarded, thing))
    return _Guard(thing)


class _Guard:
    """An object that may be read from and called, and no more."""

    def __init__(self, thing: Any) -> None:
        self.__thing = thing

    def __getattr__(self, name: str) -> Any:
        return guarded(getattr(self.__thing, name))

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(self.__thing, tuple | list | dict | np.ndarray):
            self.__refuse()
        return guarded(self.__thing[key])

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return _followable(self.__thing)(*arguments, **keywords)

    def __refuse(self, *_: Any) -> NoReturn:
        raise Undecided(f"it tests a {type(self.__thing).__name__}")

    __bool__ = __eq__ = __contains__ = __str__ = __refuse


def _followable(function: Any) -> Any:
    if isfunction(function):
        return _guarded_copy(function)
    if is_jitted(function):
        return guarded(function.py_func)
    if isinstance(function, partial):
        keywords = _guarded_values(function.keywords)
        return partial(guarded(function.func), *guarded(function.args), **keywords)
    if ismethod(function):
        return partial(guarded(function.__func__), guarded(function.__self__))
    if isfunction(type(function).__call__):
        return partial(guarded(type(function).__call__), guarded(function))
    raise Undecided(f"it calls {getattr(function, '__name__', type(function).__name__)}")


def _guarded_copy(function: Any) -> FunctionType:
    _check_instructions(function.__code__)
    known = ChainMap(function.__globals__, function.__builtins__)
    read = {name: known[name] for name in names_in(function.__code__) if name in known}
    copy = FunctionType(
        function.__code__,
        _guarded_values(read),
        argdefs=guarded(function.__defaults__),
        closure=tuple(CellType(guarded(cell.cell_contents)) for cell in function.__closure__ or ()),
    )
    copy.__kwdefaults__ = _guarded_values(function.__kwdefaults__ or {})
    return copy


def _guarded_values(values: dict[str, Any]) -> dict[str, Any]:
    return {name: guarded(value) for name, value in values.items()}


@cache
def _check_instructions(code: CodeType) -> None:
    for step in _written_instructions(code):
        if step.opname in _UNSAFE_INSTRUCTIONS:
            raise Undecided(_UNSAFE_INSTRUCTIONS[step.opname])
        if step.opname == "STORE_DEREF" and step.argval in code.co_freevars:  # `nonlocal`
            raise Undecided("it keeps a state")
        if step.opcode in dis.hasname and step.argval.startswith("__"):
            raise Undecided(f"it reads {step.argval}")
    for inner in filter(iscode, code.co_consts):
        _check_instructions(inner)


def _written_instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """All but the `is` that Python itself adds. A name in a rule is never loaded as a constant."""
    after_builtin = False
    for step in dis.get_instructions(code):
        if not (after_builtin and step.opname == "IS_OP"):
            yield step
        after_builtin = step.opname == "LOAD_COMMON_CONSTANT" and step.argrepr in _INLINED_BUILTINS
