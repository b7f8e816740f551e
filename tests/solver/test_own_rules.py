"""A rule of one's own, plain or with `numba.njit`: simulated, and refused when impossible."""

import math
import signal
import sys
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from numba import njit

import rampsim
from rampsim import InputError, coupling, proofs
from rampsim.coupling import discharge, fifoq, nonfifo

SHORT = rampsim.paper_example(blocked_min=1, duration_min=4)


@pytest.fixture(params=[njit, lambda rule: rule], ids=["compiled", "in Python"])
def written(request):
    return request.param


def same_as_nonfifo(d, s2, s3, alpha3, unused_parameter=1):
    return nonfifo(d, s2, s3, alpha3)


def same_as_fifoq(d, s2, s3, alpha3, m2, m3):
    return fifoq(d, s2, s3, alpha3, m2, m3)


def two_queues(d, s2, s3, alpha3, m2, m3):
    return d, discharge((1 - alpha3) * d, s2, m2), discharge(alpha3 * d, s3, m3)


def overdraws(d, s2, s3, alpha3, m2, m3):
    return d, s2, s3


@pytest.mark.parametrize(
    ("rule", "model"), [(same_as_nonfifo, "nonfifo"), (same_as_fifoq, "fifoq")]
)
def test_a_function_runs_like_the_model_that_it_copies(rule, model, written):
    runs = rampsim.compare(SHORT, [written(rule), model])
    table = runs.table()
    assert runs[rule.__name__].model == rule.__name__
    assert table.loc[rule.__name__].tolist() == pytest.approx(table.loc[model].tolist(), abs=1e-9)


def test_a_dict_labels_the_rules():
    table = rampsim.compare(SHORT, {"fifo": same_as_fifoq, "other": "fifo"}).table()
    assert table["max_exit_queue"].tolist() == pytest.approx([1280 / 60, 0])


def test_a_rule_may_keep_two_queues():
    both = SHORT.replace({"roads.through.initial_density": 320, "roads.through.outflow_limit": 0})
    result = rampsim.simulate(both, two_queues)
    node, frame = result.offramps["exit"], result.frame(1)
    assert (node.through_queue[frame], node.exit_queue[frame]) == pytest.approx(
        (6400 / 60, 1280 / 60)
    )


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (
            lambda d, s2, s3, a: (d, (1 - a) * d, a * d),
            "gamma3 = 1280, which exceeds the supply s3",
        ),
        (lambda d, s2, s3, a: (s2, s2, 0), "gamma1 = 8000, which exceeds the demand"),
        (lambda d, s2, s3, a: (0, math.nan, 0), "NaN for gamma2, at d=7680"),
        (lambda d, s2, s3, a: (-1, -1, 0), "is negative"),
        (lambda d, s2, s3, a: (d, 0, 0), "gamma1 must equal gamma2 \\+ gamma3"),
        (lambda d, s2, s3, a: None, "returned None, not"),
        (lambda d, s2, s3, a: (d / s3, 0, 0), "raised ZeroDivisionError"),
        (lambda d, s2: (0, 0, 0), "must take \\(d, s2, s3, alpha3\\)"),
        (overdraws, "out of an empty queue: m"),
    ],
)
def test_an_impossible_rule_is_refused_in_the_same_words_when_compiled(rule, message):
    with pytest.raises(InputError, match=message) as plain:
        rampsim.simulate(SHORT, rule)
    with pytest.raises(InputError) as compiled:
        rampsim.simulate(SHORT, njit(rule))
    assert str(compiled.value) == str(plain.value)


def test_an_error_that_a_rule_raises_keeps_its_text(written):
    def objects(d, s2, s3, alpha3):
        if s3 > 0:
            raise ValueError("a {message} of my own")
        return 0, 0, 0

    with pytest.raises(ValueError, match="^a {message} of my own$"):
        rampsim.simulate(SHORT, written(objects))


def test_a_rule_that_numba_cannot_compile_is_told_to_drop_the_decorator():
    settings = {"cap": 600}
    rule = njit(lambda d, s2, s3, a: nonfifo(settings["cap"], s2, s3, a))
    with pytest.raises(InputError, match="(?s)Without `njit` it runs in Python.*settings"):
        rampsim.simulate(SHORT, rule)


def inflow(rule):
    """In veh/h."""
    return rampsim.simulate(SHORT, rule).offramps["exit"].inflow[-1] * 60 / 4


NEVER_READ = SimpleNamespace(unpack_from=None, pack_into=None)  # how Python would use the slate
LANES = coupling.Lanes(8000.0, 1.0, 1.0, math.inf, 1.0, 0.0)


@pytest.mark.parametrize(
    "rule",
    [
        lambda d, s2, s3, a, m2, m3: coupling.fifoq_lanes(600.0, s2, s3, a, m2, m3, LANES),
        lambda d, s2, s3, a, cap=600: [cap, cap, 0],
        lambda d, s2, s3, a: np.array([600.0, 600.0, 0.0]),
    ],
)
def test_a_compiled_rule_is_never_asked_from_python(rule, monkeypatch):
    monkeypatch.setattr("rampsim.solver.own_rules.Struct", lambda layout: NEVER_READ)
    assert inflow(njit(rule)) == pytest.approx(600)


def test_a_plain_rule_sees_a_new_value_and_a_compiled_one_once_it_is_recompiled():
    def rule(d, s2, s3, alpha3):
        return cap, cap, 0

    cap, compiled = 600, njit(rule)
    assert (inflow(rule), inflow(compiled)) == pytest.approx((600, 600))
    cap = 1200
    assert (inflow(rule), inflow(compiled)) == pytest.approx((1200, 600))
    compiled.recompile()
    assert inflow(compiled) == pytest.approx(1200)


def test_a_compiled_rule_and_its_helpers_are_proved_unless_a_frozen_value_is_out_of_date():
    cap = 3000
    capped = njit(lambda d: min(d, cap))
    rule = njit(lambda d, s2, s3, a: coupling.fifo(capped(d), s2, s3, a))
    assert proofs.prove(rule, "no re-routing").status == "proved"
    assert proofs.prove(partial(rule), "agrees in free flow").status == "refuted"
    cap = math.inf
    assert proofs.prove(rule, "agrees in free flow").status == "unknown"


def test_the_frames_do_not_change_a_result(written):
    rule = written(same_as_fifoq)
    few, many = (rampsim.simulate(SHORT, rule, output_min=m).summary() for m in (4, 0.013))
    assert few["offramps"] == many["offramps"]


def test_an_error_of_the_rule_arrives_as_it_is():
    shares = iter([0.5] * 9)

    def runs_out(d, s2, s3, alpha3):
        return nonfifo(next(shares) * d, s2, s3, alpha3)

    with pytest.raises(StopIteration) as caught:
        rampsim.simulate(SHORT, runs_out)
    assert caught.traceback[-1].name == "runs_out"
    assert caught.value.__context__ is None


def test_a_rule_with_side_effects_is_asked_once_a_step():
    asked = []

    def logs(d, s2, s3, alpha3):
        asked.append(d)
        return nonfifo(d, s2, s3, alpha3)

    result = rampsim.simulate(SHORT, logs, output_min=4)
    assert len(asked) == result.summary()["steps"]
    assert {type(d) for d in asked} == {float}


@pytest.mark.skipif(sys.platform == "win32", reason="needs a timer that sends a signal")
@pytest.mark.filterwarnings("error")  # as when ctypes ignores an error
def test_ctrl_c_is_never_lost(written):
    endless, rule = SHORT.replace({"duration_min": 1e6}), written(same_as_nonfifo)
    rampsim.simulate(SHORT, rule)
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        for attempt in range(20):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, 0.05 + attempt / 1000)
                rampsim.simulate(endless, rule)
    finally:
        signal.signal(signal.SIGALRM, before)
