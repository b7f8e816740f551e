"""The compiled loop and its cache."""

import os
import shutil
import subprocess
import sys
from collections import namedtuple
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest
from numba import njit

import rampsim
from rampsim import jit
from rampsim.solver.godunov import advance

PACKAGE = Path(rampsim.__file__).parent
PEAK = """import rampsim
print(round(rampsim.simulate(rampsim.paper_example()).offramps["exit"].exit_queue.max()))"""


def python(code, folder=None, **environment):
    inherited = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    if folder:  # a copy of the package compiles afresh, which is quicker with no optimising
        environment["NUMBA_OPT"] = "0"
    command = [sys.executable, "-c", code]
    return subprocess.check_output(
        command, cwd=folder, env=inherited | environment, stderr=subprocess.STDOUT, text=True
    ).strip()


def copy_of_package(folder):
    return shutil.copytree(
        PACKAGE, folder / "rampsim", ignore=shutil.ignore_patterns("__pycache__")
    )


def edit(path, old, new):
    source = path.read_text(encoding="utf-8")
    assert old in source
    path.write_text(source.replace(old, new), encoding="utf-8")


def test_a_rule_that_is_edited_after_its_import_takes_effect_at_the_next_start(tmp_path):
    rules = copy_of_package(tmp_path) / "coupling.py"
    edited = Path(shutil.copy(rules, tmp_path / "edited"))
    edit(edited, "min(d, s2 / alpha2)", "min(d / 2, s2 / alpha2)")
    editing = "import rampsim.coupling, shutil; shutil.copy('edited', 'rampsim/coupling.py')\n"
    assert python(editing + PEAK, tmp_path) == "192"
    assert list(tmp_path.glob("rampsim/solver/__pycache__/godunov.advance*.nbc"))
    assert python(PEAK, tmp_path) == "100"  # a sixth of half the capacity, for 9 minutes


def test_the_next_start_loads_the_loop_from_the_cache():
    rampsim.simulate(rampsim.paper_example())
    cache = {"NUMBA_CACHE_DIR": jit.config.CACHE_DIR, "NUMBA_DEBUG_CACHE": "1"}
    assert "data loaded" in python(PEAK, **cache)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("solver.godunov.VECTOR", 4),  # from layout.py
        ("solver.queues.MAX_CUTS", 9),
        ("solver.queues.KEEPS_QUEUES", (True,) * 4),
        ("solver.own_rules.FLOWS", 5),
        ("solver.godunov.Lanes", namedtuple("Lanes", rampsim.coupling.Lanes._fields[::-1])),
        ("coupling.allowed", lambda supply, share: supply),
        ("coupling.fifoq.__defaults__", (1, 0)),
        ("coupling.nonfifo.__code__", rampsim.coupling.fifo.__code__),
        ("diagram.piece_flow", lambda piece, rho: rho),
    ],
)
def test_the_key_follows_all_that_the_loop_reads(name, value, monkeypatch):
    before = jit.digest(advance)
    monkeypatch.setattr(f"rampsim.{name}", value)
    assert jit.digest(advance) != before
    monkeypatch.undo()
    assert jit.digest(advance) == before


def test_the_key_follows_modules_arrays_and_compiled_helpers():
    settings = ModuleType("settings")
    settings.table = np.zeros(5000)
    helper = njit(eval("lambda: [settings.table[n] for n in (1, 2500)]", {"settings": settings}))
    before = jit.digest(caller := lambda: helper())
    settings.table[2500] = 1e-30
    assert jit.digest(caller) != before


def test_the_key_follows_each_constant_of_a_function_with_no_source():
    bodies = ["x[1:]", "x[2:]", "x[:1]", "1", "1.0", "True", "0.0", "-0.0", "(1, 2)", "(1, 3)"]
    bodies += ["x in {1, 2}", "x in {1, 3}", "lambda: x[1:]", "lambda: x[2:]", "x + x", "x - x"]
    functions = [f"lambda x: {body}" for body in bodies]
    functions += ["lambda *, x=1: x", "lambda *, x=2: x"]
    keys = [jit.digest(eval(function)) for function in functions]
    assert len(set(keys)) == len(functions)
    assert keys == [jit.digest(eval(function)) for function in functions]


def test_the_key_is_the_same_at_every_start():
    code = "from rampsim import jit; print(jit.digest(lambda x: x[1:] in {'a', 'b', 'c', 'd'}))"
    assert python(code, PYTHONHASHSEED="1") == python(code, PYTHONHASHSEED="2")


def small_function():
    """Quicker to compile than the loop, and new to this process at each call."""

    def first(pair):
        return pair.a

    return first


Pair = namedtuple("Pair", "a b")


def run_small():
    """Compile or load the small function, check it, and return whether it came from the cache."""
    function, pair = small_function(), Pair(a=1, b=2)
    assert jit.compiled(function, pair)(pair) == 1
    return bool(jit._dispatchers[function].stats.cache_hits)


def test_the_key_follows_the_order_of_an_arguments_fields(tmp_path, monkeypatch):
    monkeypatch.setattr(jit.config, "CACHE_DIR", str(tmp_path))
    run_small()
    monkeypatch.setitem(globals(), "Pair", namedtuple("Pair", "b a"))
    assert not run_small()


def test_it_runs_with_nowhere_to_write_a_cache(tmp_path):
    blocker = tmp_path / "__pycache__"
    blocker.touch()  # a file in the folder's place stops even root
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(blocker))
    assert python(small_script(tmp_path), tmp_path, **homes) == "6"


def small_script(folder):
    (folder / "small.py").write_text("def double(x):\n    return 2 * x\n")
    return "import small; from rampsim import jit; print(jit.compiled(small.double, 3)(3))"


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("share", [0, 0.5])
def test_a_damaged_cache_is_compiled_again_and_mended(suffix, share, tmp_path, monkeypatch):
    monkeypatch.setattr(jit.config, "CACHE_DIR", str(tmp_path))
    assert [run_small(), run_small()] == [False, True]
    [path] = tmp_path.rglob(f"*.{suffix}")
    os.truncate(path, int(share * path.stat().st_size))
    assert [run_small(), run_small()] == [False, True]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
@pytest.mark.parametrize("room", [0, 3000])  # for nothing, and for the index alone
def test_it_runs_when_the_disk_fills_as_the_cache_is_saved(room, tmp_path):
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))\n"
    cache = {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
    assert python(limit + small_script(tmp_path), tmp_path, **cache) == "6"
    assert len(list(tmp_path.rglob("*.nbi"))) == bool(room)
    assert not list(tmp_path.rglob("*.nbc*"))


def test_it_runs_with_numba_switched_off():
    code = """import numba, rampsim
for model in "fifoq", numba.njit(lambda d, s, t, a, m, n: rampsim.coupling.fifoq(d, s, t, a, m, n)):
    result = rampsim.simulate(rampsim.paper_example(), model, 0.5)
    print(round(result.offramps["exit"].exit_queue.max()))"""
    assert python(code, NUMBA_DISABLE_JIT="1").split() == ["192", "192"]


def test_a_compiled_rule_can_call_coupling_before_any_run():
    code = """import numba; from rampsim.coupling import fifo
print(numba.njit(lambda: fifo(6.0, 8.0, 1.0, 0.5)[0])())"""
    assert python(code) == "2.0"


@pytest.mark.parametrize("model", ["'fifo'", "numba.njit(lambda d, s2, s3, a: (0.0, 0.0, 0.0))"])
def test_ctrl_c_is_not_lost_while_llvm_calls_back(model):
    code = f"""import numba, rampsim, signal
from llvmlite.binding import ExecutionEngine as Engine
signal.signal(signal.SIGINT, signal.default_int_handler)
find = Engine._find_module_ptr
def interrupted(*arguments):
    Engine._find_module_ptr = find
    signal.raise_signal(signal.SIGINT)
    return find(*arguments)
Engine._find_module_ptr = interrupted
try:
    rampsim.simulate(rampsim.paper_example(), {model})
except KeyboardInterrupt:
    print("stopped")"""
    assert python(code) == "stopped"


NEW_MODELS = """def timid(d, s2, s3, alpha3, most=4000.0):
    return (0.0, *fifo(min(d, most), s2, s3, alpha3))[1:]

def timid_queue(d, s2, s3, alpha3, m2, m3):
    return fifoq(min(d, 4000), s2, s3, alpha3, m2, m3)

def timid_lanes(d, s2, s3, alpha3, m2, m3, lanes):
    return fifoq_lanes(min(d, 4000), s2, s3, alpha3, m2, m3, lanes)

RULES = {"timid": timid, "timid-queue": timid_queue, "timid-lanes": timid_lanes,"""
USING_THEM = """import pytest, rampsim, rampsim.proofs
new = rampsim.MODELS[:3]
short = rampsim.paper_example().replace({"roads.upstream.length_km": 1})
runs = rampsim.compare(short, [*new, "fifoq"])
assert list(runs.table().max_exit_queue) == pytest.approx([0, 100, 80, 192])  # a lane stores 80
assert runs["timid"].offramps["exit"].inflow[-1] == pytest.approx(4000 * 16 / 60)
for model, wait in zip(new, (9, 0, 0)):  # 128 vehicles are ahead of the first
    assert runs[model].travel_times(["upstream"])[0] == pytest.approx(wait + 60 * 128 / 4000)
    assert rampsim.proofs.prove(model, "no re-routing").status == "proved"
    assert rampsim.proofs.prove(model, "agrees in free flow").status == "refuted"
rampsim.save(runs, "out")"""


def test_a_model_is_added_in_coupling_alone(tmp_path):
    rules = copy_of_package(tmp_path) / "coupling.py"
    edit(rules, "RULES: dict[str, Rule] = {", NEW_MODELS)
    python(USING_THEM, tmp_path)
    assert "timid-lanes" in (tmp_path / "out/totals.csv").read_text()
