"""A coupling rule of one's own: its two forms, how the loop asks it, and the checks on it.

The loop calls the rule by its address, and so is never compiled again for it. The question and
the answer are written on a slate, an array that both sides can see.
"""

from collections.abc import Callable, Generator
from ctypes import CFUNCTYPE, c_void_p
from inspect import Parameter, signature
from math import isfinite
from struct import Struct
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numba import cfunc, types
from numba.core.errors import NumbaError
from numba.extending import is_jitted

from ..coupling import Flows, Rule, queue_growth
from ..diagram import Array
from ..errors import InputError
from ..interrupts import ctrl_c_outside
from ..jit import LLVM_CALLBACKS, call_address, inlined

Outcome = TypeVar("Outcome")
# The slate holds six arguments, three fluxes, whether they were given, and which is being checked.
FLOWS, ANSWERED, CHECKING = 6, 9, 10
_answerers: dict[tuple, Any] = {}  # one C function for each `numba.njit` rule


class OwnRule(NamedTuple):
    """The addresses of a rule's two versions, or 0 where there is none."""

    compiled: int
    in_python: int
    slate: Array


def rule_name(rule: Rule) -> str:
    return getattr(rule, "__name__", "rule")


def keeps_queues(rule: Rule) -> bool:
    """Whether a rule takes (d, s2, s3, alpha3, m2, m3), rather than only the first four."""
    parameters = signature(rule).parameters.values()
    positional = [p for p in parameters if p.kind <= Parameter.POSITIONAL_OR_KEYWORD]
    required = [p for p in positional if p.default is Parameter.empty]
    # Further arguments with defaults are the rule's own parameters, unless named as queues.
    if len(required) == 4:
        return [p.name for p in positional[4:6]] == ["m2", "m3"]
    if len(required) != 6:
        raise InputError(
            f"{rule_name(rule)} must take (d, s2, s3, alpha3), or (d, s2, s3, alpha3, m2, m3) "
            f"if it keeps queues, but it requires {len(required)} arguments",
            "model",
        )
    return True


@inlined
def own_flows(own: OwnRule, state: tuple, queued: bool) -> Flows:
    """Ask the rule, and refuse impossible fluxes. `run_with` completes the messages."""
    slate = own.slate
    slate[0], slate[1], slate[2], slate[3], slate[4], slate[5] = state
    slate[ANSWERED] = False
    if own.compiled:
        call_address(own.compiled, slate.ctypes.data)
    if not slate[ANSWERED]:  # a compiled rule that met an error is asked again, to raise it
        call_address(own.in_python, slate.ctypes.data)
    if not slate[ANSWERED]:
        raise InputError("gave no answer")

    d, s2, s3, alpha3, m2, m3 = state
    gamma1, gamma2, gamma3 = flows = slate[FLOWS], slate[FLOWS + 1], slate[FLOWS + 2]
    slack = 1e-12 * max(d, s2, s3)
    for number in range(3):
        slate[CHECKING] = number
        if not isfinite(flows[number]):
            raise InputError("returned {flow} for {gamma}")
        if flows[number] < -slack:
            raise InputError("returned {gamma} = {flow}, which is negative")
        if flows[number] > state[number] + slack:
            raise InputError("returned {gamma} = {flow}, which exceeds {limit}")
    if not queued:
        if abs(gamma1 - gamma2 - gamma3) > slack:
            raise InputError("takes no m2 and m3, so gamma1 must equal gamma2 + gamma3")
        return flows
    growth2, growth3 = queue_growth(flows, alpha3)
    if m2 == 0 and growth2 < -slack:
        raise InputError("takes vehicles out of an empty queue: m2 = 0, yet gamma2 > alpha2 gamma1")
    if m3 == 0 and growth3 < -slack:
        raise InputError("takes vehicles out of an empty queue: m3 = 0, yet gamma3 > alpha3 gamma1")
    # A rule's own round-off must neither start a queue nor overdraw an empty one.
    gamma2 += growth2 if abs(growth2) <= slack else 0.0
    gamma3 += growth3 if abs(growth3) <= slack else 0.0
    return gamma1, gamma2, gamma3


def run_with(rule: Rule | None, run: Callable[[OwnRule], Outcome]) -> Outcome:
    """Make a rule ready, run with it, and explain it if it fails."""
    slate = np.zeros(CHECKING + 1)
    if rule is None:
        return run(OwnRule(0, 0, slate))
    count = 6 if keeps_queues(rule) else 4
    errors: list[BaseException] = []
    answers = _answers(rule, count, slate, errors)
    next(answers)
    in_python = CFUNCTYPE(None, c_void_p)(answers.send)
    compiled = _compiled_answerer(rule, count) if is_jitted(rule) else None
    addresses = compiled.address if compiled else 0, c_void_p.from_buffer(in_python).value or 0
    try:
        return run(OwnRule(*addresses, slate))
    except InputError as fault:
        number = int(slate[CHECKING])
        cause = fault.cause.format(
            gamma=f"gamma{number + 1}",
            flow=f"{slate[FLOWS + number]:g}".replace("nan", "NaN"),
            limit=("the demand d", "the supply s2", "the supply s3")[number],
        )
    raise errors.pop() if errors else _refusal(rule, cause, slate[:count])


@ctrl_c_outside(LLVM_CALLBACKS)
def _compiled_answerer(rule: Any, count: int) -> Any:
    """A C function that puts a `numba.njit` rule's answer on the slate."""

    def answer(slate: Any) -> None:
        state = slate[0], slate[1], slate[2], slate[3], slate[4], slate[5]
        try:
            slate[FLOWS], slate[FLOWS + 1], slate[FLOWS + 2] = rule(*state[:count])
        except Exception:
            return
        slate[ANSWERED] = True

    def version() -> tuple:  # it changes with `rule.recompile()`
        return rule, *map(rule.get_overload, rule.signatures)

    if version() not in _answerers:
        try:
            answerer = cfunc(types.void(types.CPointer(types.float64)))(answer)
        except NumbaError:  # asking from Python will tell what is wrong with the rule
            return None
        _answerers[version()] = answerer
    return _answerers[version()]


def _answers(
    rule: Rule, count: int, slate: Array, errors: list[BaseException]
) -> Generator[None, object, None]:
    """Answer in plain Python each time that the loop resumes this.

    An error cannot pass through the loop, so it is kept. A generator resumes inside its `try`,
    where a function would start outside it, and there lose a Ctrl-C.
    """
    read, write, memory = Struct(f"{count}d").unpack_from, Struct("4d").pack_into, slate.data
    try:
        while True:
            yield
            state = read(memory)
            try:
                returned = rule(*state)
            except ArithmeticError as error:
                raise _refusal(rule, f"raised {type(error).__name__}", slate[:count]) from error
            except NumbaError as error:
                cause = f"Numba cannot compile {rule_name(rule)}. Without `njit` it runs in Python"
                raise InputError(f"{cause}.\n{error}", "model") from None
            try:
                gamma1, gamma2, gamma3 = map(float, returned)
            except (TypeError, ValueError):
                cause = f"returned {returned!r}, not (gamma1, gamma2, gamma3)"
                raise _refusal(rule, cause, slate[:count]) from None
            write(memory, 8 * FLOWS, gamma1, gamma2, gamma3, True)
    except GeneratorExit:
        raise
    except BaseException as error:
        errors.append(error)
        slate[ANSWERED] = False  # a Ctrl-C may come just after an answer
        yield


def _refusal(rule: Rule, cause: str, state: Array) -> InputError:
    names = ("d", "s2", "s3", "alpha3", "m2", "m3")
    at = ", ".join(f"{name}={value:g}" for name, value in zip(names, state, strict=False))
    return InputError(f"{rule_name(rule)} {cause}, at {at}", "model")
