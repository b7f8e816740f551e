"""Each property refutes a rule that lacks it, and what cannot be decided says so."""

import math
import operator
import random
import runpy
import signal
import threading
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from functools import partial

import numpy as np
import pytest
import z3

from rampsim import coupling, proofs
from rampsim.coupling import allowed, discharge, fifo, fifoq, nonfifo
from rampsim.proofs import symbolic


def ignores_the_highway(d, s2, s3, alpha3):
    gamma1 = min(d, allowed(s3, alpha3))
    return gamma1, (1 - alpha3) * gamma1, alpha3 * gamma1


def wrong_at_one_point(d, s2, s3, alpha3):
    return (d + 1, 0, 0) if d == 1234.5 and s3 == 7 else fifo(d, s2, s3, alpha3)


def two_queues(d, s2, s3, alpha3, m2, m3):
    return d, discharge((1 - alpha3) * d, s2, m2), discharge(alpha3 * d, s3, m3)


def overdraws(d, s2, s3, alpha3, m2, m3):
    return d, s2, s3


def serves_only_a_queue(d, s2, s3, alpha3, m2, m3):
    return d, discharge((1 - alpha3) * d, s2, m2), s3 * (m3 > 0)


def blocks_once_queued(d, s2, s3, alpha3, m2, m3):
    return (*fifo(d, s2, s3, alpha3)[:2], s3) if m3 > 0 else fifoq(d, s2, s3, alpha3, m2, m3)


def hides_a_root(d, s2, s3, alpha3):
    try:
        return math.sqrt(s3), 0, math.sqrt(s3)
    except Exception:
        return 0, 0, 0


def checks_the_type(d, s2, s3, alpha3):
    return (d, d, 0) if isinstance(d, float) else (0, 0, 0)


def never_serves(d, s2, s3, alpha3, m2, m3):
    gamma1, gamma2, gamma3 = fifoq(d, s2, s3, alpha3, m2, m3)
    return gamma1, gamma2, min(alpha3 * gamma1, gamma3)


def trickles(d, s2, s3, alpha3, m2, m3):
    most = fifo(d, s2, s3, alpha3)[0] + 1
    return fifoq(min(d, most), s2, s3, alpha3, m2, m3)


def hides_a_jam_with_no_exit(d, s2, s3, alpha3, m2, m3):
    if alpha3 == 0 and m3 == 0:
        return d, discharge(d, s2, m2), 0
    return fifoq(d, s2, s3, alpha3, m2, m3)


def shy(d, s2, s3, alpha3):
    return [0.9 * flow for flow in fifo(d, s2, s3, alpha3)]


@pytest.mark.parametrize(
    ("rule", "name"),
    [
        (ignores_the_highway, "within demand and supply"),
        (hides_a_jam_with_no_exit, "a plain road with no split"),
        (fifo, "passes a clogged ramp"),
        (blocks_once_queued, "passes a clogged ramp"),
        (nonfifo, "no re-routing"),
        (overdraws, "no re-routing"),
        (two_queues, "at most one queue"),
        (serves_only_a_queue, "an emptied queue stays empty"),
        (shy, "passes at least what FIFO does"),
        (shy, "agrees in free flow"),
        (nonfifo, "invariance"),
        (never_serves, "a standing queue is served"),
        (never_serves, "the greatest flow"),
        (trickles, "the greatest flow"),
        (shy, "the greatest flow"),
        (ignores_the_highway, "a mainline jam spills back"),
        (overdraws, "within the in-road's capacity"),
    ],
)
def test_each_property_refutes_a_broken_rule(rule, name):
    assert proofs.prove(rule, name).status == "refuted"


def test_a_counterexample_really_fails():
    at = proofs.prove(ignores_the_highway, "within demand and supply").counterexample
    assert ignores_the_highway(**at)[1] > at["s2"]


def test_a_fault_at_a_single_point_is_found():
    at = proofs.prove(wrong_at_one_point, "within demand and supply").counterexample
    assert (at["d"], at["s3"]) == (1234.5, 7)


def test_fifoq_lacks_two_properties():
    lacking = {name: v.status for name, v in proofs.table("fifoq")["FIFOQ"].items()}
    assert {name: status for name, status in lacking.items() if status != "proved"} == {
        "a mainline jam spills back": "refuted",
        "within the in-road's capacity": "refuted",
    }


def test_a_queue_narrows_the_road_at_every_split():
    assert proofs.prove("fifoq-lanes", "a standing queue narrows the road").status == "proved"


def test_the_table_has_marks_and_notes_and_keeps_a_name_as_text():
    html = proofs.table({"<b>mine</b>": "fifo"})._repr_html_()
    assert "<b>" not in html and "&lt;b&gt;mine" in html
    cells, notes = html.split("</table>")
    assert (cells.count("✗"), notes.count("<li>")) == (1, 1)
    assert "s3=0" in notes and "s3=0" not in cells


@pytest.fixture
def ctrl_c_is_heard():
    """A script's background job starts with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("delay", [0.05, 0.11, 0.23, 0.4])
def test_ctrl_c_stops_the_proofs(delay, ctrl_c_is_heard):
    timer = threading.Timer(delay, signal.raise_signal, [signal.SIGINT])
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        proofs.table(dict.fromkeys("abcdefgh", "fifoq-lanes"))
    assert proofs.prove("fifo", "no re-routing").status == "proved"


def test_ctrl_c_during_a_hard_question_is_no_answer(monkeypatch, ctrl_c_is_heard):
    monkeypatch.setattr(symbolic, "TIMEOUT_MS", 1500)
    x = z3.Reals("a b c d e f g")
    hard = [sum(v ** (3 + (i * k) % 5) * x[i - k] for i, v in enumerate(x)) == k for k in range(6)]
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        symbolic.solve(*hard)


def endless(d, s2, s3, alpha3):
    while d > 1:
        d = d - 1
    return 0, 0, 0


@pytest.mark.parametrize(
    "rule", [lambda d, s2, s3, a: (0 * math.sqrt(d), 0, 0), endless, hides_a_root, checks_the_type]
)
def test_what_cannot_be_followed_is_unknown(rule):
    assert proofs.prove(rule, "within demand and supply").status == "unknown"


class Mode(Enum):
    WRONG = 1


# Each sets `wrong` on numbers, and would leave it unset on symbols, or at the first call.
ESCAPES = [
    "wrong = (d > 0) is True",
    "wrong = not ((d > 0) is not True)",
    "wrong = operator.is_(d > 0, True)",
    "wrong = (d < 0) is False",
    "wrong = any((x > 0) is True for x in (d, s2))",
    "wrong = all(x >= 0 for x in (d, s2)) and (d > 0) is True",
    "wrong = (d > 0) is (any if d < 0 else True)",
    "wrong = (lambda: (d > 0) is True)()",
    "def inner(): return (d > 0) is True\nwrong = inner()",
    "wrong = helpers['is_true'](d > 0)",
    "any = helpers['is_true']; wrong = any(x for x in ()) or any(d > 0)",
    "match d > 0:\n case True: wrong = True",
    "match d > 0, s2 >= 0:\n case True, True: wrong = True",
    "match d:\n case float(): wrong = True",
    "try: wrong = d % 7 >= 0\nexcept TypeError: pass",
    "try: wrong = math.sqrt(d) > 0\nexcept: pass",
    "with suppress(AttributeError): wrong = d.real > 0",
    "wrong = isinstance(d, float)",
    "wrong = any(type(x) == float for x in (d, s2))",
    "wrong = any(map(isinstance, [d], [float]))",
    "wrong = hasattr(d, 'real')",
    "wrong = d.__class__ == float",
    "wrong = np.isscalar(d)",
    "wrong = helpers['is_number'](d)",
    "import builtins; wrong = builtins.isinstance(d, float)",
    "wrong = f'{d}'[0] == '9'",
    "wrong = ('%r' % (d > 0)) == 'True'",
    "wrong = not ((d > 0) & 2)",
    "wrong = d != '9000'",
    "wrong = mode == Mode.WRONG",
    "wrong = not empty",
    "wrong = random.random() < 2",
    "global calls; calls += 1; wrong = calls > 1",
    "seen.append(d); wrong = len(seen) > 1",
    "helpers['calls'] += 1; wrong = helpers['calls'] > 1",
    "rule.calls += 1; wrong = rule.calls > 1",
]


@pytest.mark.parametrize("escape", ESCAPES)
def test_a_fault_that_symbols_would_miss_is_never_proved(escape):
    body = escape.replace("\n", "\n  ")
    space = {"operator": operator, "random": random, "suppress": suppress, "np": np, "math": math}
    space |= {"fifo": fifo, "Mode": Mode, "mode": Mode.WRONG, "calls": 0, "seen": [], "empty": []}
    space["helpers"] = {"is_number": lambda x: isinstance(x, float), "calls": 0}
    space["helpers"]["is_true"] = lambda x: x is True
    exec(
        "def rule(d, s2, s3, alpha3):\n wrong = False\n"
        f" if d == 9000:\n  {body}\n"  # where no spot check looks
        " return (d + 1, 0, 0) if wrong else fifo(d, s2, s3, alpha3)\n"
        "rule.calls = 0",
        space,
    )
    assert proofs.prove(space["rule"], "within demand and supply").status == "unknown"
    assert [space["rule"](9000.0, 0.0, 0.0, 0.5) for _ in range(2)][-1] == (9001, 0, 0)


@pytest.mark.parametrize(
    "flows",
    [
        "tuple(flow for flow in fifo(d, s2, s3, a))",
        "list(flow for flow in fifo(d, s2, s3, a))",
        "(0, 0, 0) if any(s == 0 for s in (s2, s3)) else fifo(d, s2, s3, a)",
        "fifo(d, s2, s3, a) if all(s > 0 for s in (s2, s3)) else (0, 0, 0)",
        "(lambda: tuple(flow for flow in fifo(d, s2, s3, a)))()",
        "(0, *fifo(d, s2, s3, a))[1:]",
    ],
)
def test_an_ordinary_rule_is_decided_though_it_has_no_source(flows):
    rule = eval(f"lambda d, s2, s3, a: {flows}", {"fifo": fifo})
    assert str(proofs.prove(rule, "within demand and supply")) == "proved"
    assert proofs.prove(rule, "passes a clogged ramp").status == "refuted"


def test_a_proof_is_of_the_loaded_rule_and_not_of_its_edited_file(tmp_path):
    source = "def rule(d, s2, s3, alpha3):\n    return (d + 1 if {} else 0), 0, 0"
    rules = []
    for wrong in ("(d == 9000) is True", "d == 9000", "d < 0"):
        (tmp_path / "mine.py").write_text(source.format(wrong), encoding="utf-8")
        rules.append(runpy.run_path(str(tmp_path / "mine.py"))["rule"])
    verdicts = [proofs.prove(rule, "within demand and supply").status for rule in rules]
    assert verdicts == ["unknown", "refuted", "proved"]


def test_a_rule_that_counts_its_calls_in_a_closure_is_unknown():
    calls = 0

    def tires(d, s2, s3, alpha3):
        nonlocal calls
        calls += 1
        return (d + 1, 0, 0) if calls > 10**6 else fifo(d, s2, s3, alpha3)

    assert str(proofs.prove(tires, "no re-routing")) == "unknown: it keeps a state"


def capped(cap, d, s2, s3, alpha3, *, rule=fifo):
    return rule(min(d, cap), s2, s3, alpha3)


@dataclass
class Capped:
    cap: float

    def __call__(self, d, s2, s3, alpha3):
        return self.fluxes(d, s2, s3, alpha3)

    def fluxes(self, d, s2, s3, alpha3):
        return capped(self.cap, d, s2, s3, alpha3)


CAPS = {"day": [np.float64(3000), np.array([3000])]}


@pytest.mark.parametrize(
    "rule",
    [
        partial(capped, 3000, rule=coupling.fifo),
        Capped(3000),
        Capped(3000).fluxes,
        lambda d, s2, s3, a, cap=3000: coupling.fifo(np.minimum(d, cap), s2, s3, a),
        lambda d, s2, s3, a: capped(min(CAPS["day"][0], *CAPS["day"][1]), d, s2, s3, a),
        lambda d, s2, s3, a: capped(min(math.sqrt(9e6), float("inf")), d, s2, s3, a),
    ],
)
def test_a_rule_may_read_its_parameters_from_anywhere(rule):
    assert str(proofs.prove(rule, "within demand and supply")) == "proved"
    assert proofs.prove(rule, "agrees in free flow").counterexample["d"] > 3000


def test_a_verdict_says_that_it_assumes_one_queue_if_the_rule_can_have_two():
    def wrong_with_two(d, s2, s3, alpha3, m2, m3):
        return (d + 1, 0, 0) if m2 > 0 and m3 > 0 else two_queues(d, s2, s3, alpha3, m2, m3)

    name = "within demand and supply"
    assert str(proofs.prove(wrong_with_two, name)) == "proved: while at most one queue is active"
    assert str(proofs.prove(never_serves, name)) == "proved"


def test_a_solver_that_gives_up_proves_nothing(monkeypatch):
    monkeypatch.setattr(symbolic.z3.Solver, "check", lambda _: symbolic.z3.unknown)
    assert str(proofs.prove("fifo", "no re-routing")) == "unknown: Z3 ran out of time"
