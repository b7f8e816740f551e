"""What needs no peer: start-up, growth with size, memory, own rules, Ctrl-C, and a sweep."""

import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import tomli_w
from timing import fastest, seconds

import rampsim
from rampsim.scenario.values import pairs

waited = partial(seconds, clock=time.perf_counter)


def corridor(copies: int = 1, days: int = 1, output_min: float = 5) -> rampsim.Scenario:
    """The corridor day, laid end to end and repeated."""
    day = rampsim.example("corridor-day").model_dump(exclude_defaults=True)
    keys: dict[str, dict] = {"roads": {}, "offramps": {}, "onramps": {}, "links": {}}
    for n in range(copies):
        for name, road in day["roads"].items():
            repeated = {
                key: [(1440 * d + at, v) for d in range(days) for at, v in pairs(road[key])]
                for key in ("inflow", "outflow_limit")
                if key in road
            }
            keys["roads"][f"{n}{name}"] = road | repeated
        for table in ("offramps", "onramps"):
            for name, node in day[table].items():
                renamed = {k: f"{n}{v}" for k, v in node.items() if isinstance(v, str)}
                keys[table][f"{n}{name}"] = node | renamed
        if n:
            del keys["roads"][f"{n}main0"]["inflow"]
            keys["links"][str(n)] = {"upstream": f"{n - 1}main20", "downstream": f"{n}main0"}
    return rampsim.Scenario(duration_min=1440 * days, dx_km=0.1, output_min=output_min, **keys)


def _python(code: str, **environment: str) -> subprocess.Popen[str]:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)} | environment
    return subprocess.Popen(
        [sys.executable, "-c", code], env=environment, stdout=subprocess.PIPE, text=True
    )


def _output(code: str, **environment: str) -> str:
    process = _python(code, **environment)
    output = process.communicate()[0]
    if process.returncode:
        raise SystemExit(f"This failed: {code}")
    return output


def start_up() -> tuple[float, float]:
    """Seconds for `rampsim paper`, with an empty compile cache and with a warm one."""
    with TemporaryDirectory() as cache:
        code = "from rampsim.cli import main; main(['paper'])"
        times = [waited(lambda: _output(code, NUMBA_CACHE_DIR=cache)) for _ in range(4)]
    return times[0], min(times[1:])


def estimating() -> list[float]:
    """Seconds for `rampsim run` and `rampsim estimate` on one closure, once compiled."""
    closure = rampsim.SteadyExit(lanes=3, flow=4200, exit_ratio=0.12, minutes=40).scenario()
    keys = closure.replace({"duration_min": 120}).model_dump(exclude_none=True)
    with TemporaryDirectory() as folder:
        (file := Path(folder, "closure.toml")).write_text(tomli_w.dumps(keys), encoding="utf-8")
        starts = [
            partial(_output, f"from rampsim.cli import main; exit(main({[command, str(file)]}))")
            for command in ("run", "estimate")
        ]
        return fastest(*(partial(waited, start) for start in starts))


def own_rule() -> list[float]:
    """The seconds of `own_rule.measure`, each the best of three fresh processes."""
    runs = [_output("import own_rule; print(*own_rule.measure())").split() for _ in range(3)]
    return np.array(runs, float).min(axis=0).tolist()


def growth(*size: float) -> tuple[int, int, int, float, float]:
    """Cells, steps, frames, seconds, and a fresh process's peak memory in MB (on Linux)."""
    scenario = corridor(*size)
    result = rampsim.simulate(scenario)
    [taken] = fastest(lambda: seconds(lambda: rampsim.simulate(scenario).summary()), rounds=3)
    status = _output(
        f"import alone, rampsim; rampsim.simulate(alone.corridor(*{size})).summary(); "
        "print(open('/proc/self/status').read())"
    )
    peak_mb = int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    cells = sum(len(road.x_km) for road in result.roads.values())
    return cells, result.summary()["steps"], len(result.times_min), taken, peak_mb


def interruption() -> float:
    """Seconds from Ctrl-C until a long run has stopped."""
    process = _python(
        "import alone, rampsim, signal\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "week = alone.corridor(10, 7, 10080)\n"
        "rampsim.simulate(rampsim.paper_example()); print(flush=True)\n"
        "try: rampsim.simulate(week, dx_km=0.01); raise SystemExit(1)\n"
        "except KeyboardInterrupt: print(flush=True)"
    )
    process.stdout.readline()
    time.sleep(2)
    process.send_signal(signal.SIGINT)
    taken = waited(process.stdout.readline)
    if process.wait():
        raise SystemExit("The long run did not stop on Ctrl-C.")
    return taken


def sweeping() -> tuple[int, float, float]:
    """The number of corridor days, and the seconds in one process and on all cores."""
    day, grid = corridor(), {"offramps.0exit6.exit_ratio": np.linspace(0.05, 0.3, 100)}
    one, every = (waited(lambda n=n: rampsim.sweep(day, grid, workers=n)) for n in (1, None))
    return 100 * len(rampsim.MODELS), one, every
