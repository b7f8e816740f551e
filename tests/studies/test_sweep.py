import itertools
import os
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial

import pytest
from numba import njit
from pandas.testing import assert_frame_equal

import rampsim
from rampsim import InputError, paper_example, sweep

GRID = {"blocked_min": [3, 9], "exit_ratio": [0.1, 1 / 6]}


@pytest.fixture(scope="module")
def serial():
    return sweep(paper_example, GRID, workers=1)


def test_one_row_for_each_case_in_the_grids_order(serial):
    assert serial["model"].tolist() == list(rampsim.MODELS) * 4
    assert serial.query("model == 'fifoq'")["max_exit_queue"].tolist() == pytest.approx(
        [38.4, 64, 115.2, 192]
    )
    assert (serial["error"] == "").all()


def test_any_number_of_workers_gives_the_same_table(serial):
    assert_frame_equal(sweep(paper_example, GRID, workers=2), serial, check_exact=True)
    with ThreadPoolExecutor(2) as threads:
        assert_frame_equal(sweep(paper_example, GRID, executor=threads), serial, check_exact=True)


@pytest.fixture(scope="module")
def dask_client(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    import dask

    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": str(tmp_path_factory.mktemp("dask")),
    }
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),  # one death, not four
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_a_dask_cluster_gives_the_same_table(serial, dask_client):
    table = sweep(paper_example, GRID, executor=dask_client.get_executor())
    assert_frame_equal(table, serial, check_exact=True)


def test_dask_runs_a_repeated_case_each_time(dask_client):
    def measure(_):
        return {"draw": os.urandom(8)}

    grid, executor = {"blocked_min": [3, 3, 3]}, dask_client.get_executor()
    table = sweep(paper_example, grid, "fifo", measure=measure, executor=executor)
    assert table["draw"].nunique() == 3


def test_a_cancelled_case_loses_no_others(dask_client):
    class CancelsTheSecond(Executor):
        submitted = 0

        def submit(self, *call):
            self.submitted += 1
            if self.submitted != 2:
                return dask_client.get_executor().submit(*call)
            future = dask_client.get_executor(workers=["none"]).submit(*call)  # it cannot start
            future.cancel()
            return future

    with pytest.warns(UserWarning, match="1 of 3 cases failed.*cancelled"):
        table = sweep(
            paper_example, {"blocked_min": [3, 2, 6]}, "fifoq", executor=CancelsTheSecond()
        )
    assert table["max_exit_queue"][[0, 2]].tolist() == pytest.approx([64, 128])


def test_a_case_that_kills_a_dask_worker_loses_no_others(dask_client, tmp_path):
    started = tmp_path / "started"

    def scenario(minutes):
        if minutes == 3 and not started.exists():
            started.touch()
            time.sleep(60)  # so that it is on the worker when that dies
        while minutes == 2 and not started.exists():
            time.sleep(0.01)
        return os._exit(1) if minutes == 2 else paper_example(minutes)

    with pytest.warns(UserWarning, match="1 of 2 cases failed.*KilledWorker"):
        table = sweep(scenario, {"minutes": [3, 2]}, "fifoq", executor=dask_client.get_executor())
    assert table["max_exit_queue"][0] == pytest.approx(64)


def test_a_case_that_an_executor_loses_is_tried_once_more():
    class LosesSome(ThreadPoolExecutor):
        def submit(self, *call):
            return super().submit(os.stat, "") if lost.pop(0) else super().submit(*call)

    lost = [True, True, False, True, False]  # the three cases, and then the first two again
    with LosesSome() as threads, pytest.warns(UserWarning, match="1 of 3.*FileNotFoundError"):
        table = sweep(paper_example, {"blocked_min": [2, 3, 6]}, "fifoq", executor=threads)
    assert table["max_exit_queue"][1:].tolist() == pytest.approx([64, 128])
    assert lost == []


def test_an_executor_that_is_shut_down_keeps_the_finished_cases():
    def scenario(minutes):
        threads.shutdown(wait=False, cancel_futures=True)
        return paper_example(minutes)

    with ThreadPoolExecutor(1) as threads, pytest.warns(UserWarning, match="2 of 3 cases failed"):
        table = sweep(scenario, {"minutes": [3, 6, 9]}, "fifoq", executor=threads)
    assert table["max_exit_queue"][0] == pytest.approx(64)


def test_a_sweep_ends_without_psutil_and_pgrep(tmp_path):
    code = (
        "import sys; sys.modules['psutil'] = None; import rampsim;"
        "print(len(rampsim.sweep(rampsim.paper_example(), {}, 'fifo', workers=2)))"
    )
    bare = os.environ | {"PATH": str(tmp_path)}
    command = [sys.executable, "-c", code]
    assert subprocess.check_output(command, env=bare, text=True, timeout=300) == "1\n"


def test_a_failing_case_loses_no_others():
    with pytest.warns(UserWarning, match="1 of 3 cases failed"):
        table = sweep(
            paper_example(), {"offramps.exit.exit_ratio": [0.1, 7, 0.2]}, "fifoq", workers=1
        )
    assert table["max_exit_queue"][[0, 2]].tolist() == pytest.approx([115.2, 230.4])
    assert "exit_ratio: must be at most 1" in table["error"][1]


def test_a_case_that_kills_its_process_loses_no_others():
    def scenario(minutes):
        return os._exit(1) if minutes == 2 else paper_example(minutes)

    with pytest.warns(UserWarning, match="1 of 3 cases failed"):
        table = sweep(scenario, {"minutes": [2, 3, 6]}, "fifoq", workers=2)
    assert table["max_exit_queue"][1:].tolist() == pytest.approx([64, 128])
    assert table["error"][0]


def test_warnings_are_kept_and_a_measure_may_be_named_error():
    grid = {"roads.upstream.length_km": [0.1, 1]}
    table = sweep(paper_example(), grid, "fifoq", measure=lambda _: {"error": 0.5}, workers=1)
    assert ["reached 192" in text for text in table["warnings"]] == [True, False]
    assert table[["error_measured", "error"]].values.tolist() == [[0.5, ""]] * 2


def test_no_column_is_overwritten_whatever_the_names():
    grid = {"error": [1], "error_parameter": [2], "warnings": [3], "x": [4]}
    measures = {"x": 5, "x_measured": 6, "model": 7, "warnings_parameter": 8}
    table = sweep(lambda **_: paper_example(), grid, "fifo", measure=lambda _: measures, workers=1)
    assert table.drop(columns="warnings").iloc[0].to_dict() == {
        "error_parameter_parameter": 1,
        "error_parameter": 2,
        "warnings_parameter": 3,
        "x": 4,
        "model": "fifo",
        "x_measured_measured": 5,
        "x_measured": 6,
        "model_measured": 7,
        "warnings_parameter_measured": 8,
        "error": "",
    }


def test_a_worker_runs_a_compiled_rule_and_sees_a_value_that_is_bound_to_a_rule():
    def capped(d, s2, s3, alpha3, m2, m3, cap=600.0):
        return rampsim.coupling.fifoq(min(d, cap), s2, s3, alpha3, m2, m3)

    rules = {"compiled": njit(capped), "bound": partial(capped, cap=1200)}
    table = sweep(paper_example(), {}, rules, workers=2)
    assert table["inflow"].tolist() == pytest.approx([600 * 25 / 60, 1200 * 25 / 60])


def test_a_measure_sees_every_frame():
    def midway(result):
        return {"queue": result.offramps["exit"].exit_queue[result.frame(6)]}

    assert sweep(paper_example(), {}, "fifoq", measure=midway, workers=1)["queue"][
        0
    ] == pytest.approx(128)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"grid": {"dx_km": 0.1}}, "grid.dx_km: must be a list"),
        ({"grid": dict.fromkeys("abc", range(100))}, "the limit is 1,000,000"),
        ({"grid": {}, "models": ["fifo", "lifo"]}, "unknown model 'lifo'"),
        ({"grid": {"offramps.exit.model": ["fifo"]}}, "name the models in"),
        ({"grid": {}, "workers": 0}, "workers"),
    ],
)
def test_a_bad_sweep_is_refused_at_once(arguments, message):
    with pytest.raises(InputError, match=message):
        sweep(paper_example(), **arguments)


INTERRUPTED = """
import os, psutil, rampsim, signal, time
signal.signal(signal.SIGINT, signal.default_int_handler)
def scenario(number, parent=os.getpid()):
    if number == 0:
        os.kill(parent, signal.SIGINT)
    time.sleep(600)
try:
    rampsim.sweep(scenario, {"number": range(50)}, "fifo", workers=2)
except KeyboardInterrupt:
    print([child for child in psutil.Process().children() if "Loky" in str(child.cmdline())])
"""


# As on a busy machine, loky's feeder thread ends late, and is slow to free its semaphores.
SLOW_FEEDER = """
import threading, time
from loky.backend import queues, resource_tracker
feed, unregister = queues.Queue._feed, resource_tracker.unregister
def slowly(*arguments):
    time.sleep(0.15 * (threading.current_thread().name == "QueueFeederThread"))
    unregister(*arguments)
queues.Queue._feed = staticmethod(lambda *arguments: (feed(*arguments), time.sleep(0.05)))
resource_tracker.unregister = slowly
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal to a process")
@pytest.mark.parametrize(
    "program",
    [INTERRUPTED, SLOW_FEEDER + INTERRUPTED + "time.sleep(0.1)"],
    ids=["as it is", "slow"],
)
def test_ctrl_c_ends_a_sweep_and_its_workers_in_silence(program):
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (done.stdout, done.stderr) == ("[]\n", "")


def test_ctrl_c_leaves_no_work_on_an_executor():
    class Waiting(Executor):
        def submit(self, *_):
            if len(futures) == 3:
                raise KeyboardInterrupt
            futures.append(Future())
            return futures[-1]

    futures = []
    with pytest.raises(KeyboardInterrupt):
        sweep(paper_example(), {}, executor=Waiting())
    assert [future.cancelled() for future in futures] == [True] * 3


@pytest.mark.parametrize("axis", [range(10**12), itertools.count()])
def test_an_axis_beyond_the_limit_is_refused_without_being_listed(axis):
    with pytest.raises(rampsim.InputError, match="grid.blocked_min: .* limit of 1,000,000 cases"):
        rampsim.sweep(rampsim.paper_example, {"blocked_min": axis})
