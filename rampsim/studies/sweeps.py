"""Run a grid of parameters and models, in parallel, into one table."""

import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from functools import partial
from itertools import islice, product
from math import prod
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any
from uuid import uuid4
from warnings import warn

from ..coupling import MODELS, Rule
from ..errors import InputError
from ..progress import Report, progress_bar
from ..scenario import Scenario, check_model
from ..solver.diagnosis import LOCKED
from ..solver.result import Result
from ..solver.simulation import simulate
from .comparison import Models, by_name, totals

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_CASES = 1_000_000
Base = Scenario | Callable[..., Scenario]
Measure = Callable[[Result], Mapping[str, Any]]
Row = dict[str, Any]
Outcome = tuple[Row, str, str]  # the measures, the warnings and the error
Case = Callable[[], Outcome]


def sweep(
    scenario: Base,
    grid: Mapping[str, Iterable[Any]],
    models: Models = MODELS,
    *,
    measure: Measure | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> "DataFrame":
    """Run every combination of the grid's values under every model.

    Args:
        scenario: A scenario, or a function that makes one.
        grid: The values of each parameter. Its keys are those of `Scenario.replace`, or the
            function's arguments.
        models: As for `compare`.
        measure: Turns a `Result` into a dict of columns. By default, those of `Comparison.table`.
        workers: The number of processes. By default, one for each core; 1 runs in this process.
        executor: Any `concurrent.futures.Executor`, to use in place of those processes. A
            case that it loses is tried once more, alone; one that is cancelled is not.
        progress: As for `simulate`.

    Returns:
        One row for each case, in the grid's order, with its parameters, `model`, the measures,
        `warnings` and `error`. A case that fails has its message in `error`. A parameter or
        measure whose name is taken gets the ending `_parameter` or `_measured`.
    """
    if not (isinstance(scenario, Scenario) or callable(scenario)):
        raise InputError("must be a Scenario, or a function that makes one", "scenario")
    named = {n: m if callable(m) else check_model(m) for n, m in by_name(models).items()}
    axes = {key: _axis(key, values) for key, values in grid.items()}
    if (count := prod(map(len, axes.values())) * len(named)) > MAX_CASES:
        raise InputError(f"has {count:,} cases, and the limit is {MAX_CASES:,}", "grid")
    if workers is not None and (executor is not None or workers < 1):
        raise InputError("must be at least 1, and cannot be given with an executor", "workers")
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    cases: list[Case] = [
        partial(_run_case, scenario, point, model, measure)
        for point, model in product(points, named.values())
    ]

    with progress_bar(count, "cases", progress) as report:
        if executor is not None:
            outcomes = _run_on_executor(executor, cases, report)
        elif workers == 1:
            outcomes = _run_here(cases, report)
        else:
            outcomes = _run_in_processes(workers, cases, report)

    table = _table(points, list(named), outcomes)
    if failures := list(filter(None, table["error"])):
        warn(f"{len(failures)} of {count} cases failed. The first: {failures[0]}", stacklevel=2)
    return table


def _table(points: list[Row], models: list[str], outcomes: list[Any]) -> "DataFrame":
    import pandas as pd

    outcomes = [_failed(o) if isinstance(o, BaseException) else o for o in outcomes]
    rows, remarks, errors = zip(*outcomes, strict=True)
    labels = pd.DataFrame([point | {"model": name} for point in points for name in models])
    labels = _renamed(labels, {"warnings", "error"}, "_parameter")
    measures = pd.DataFrame(rows, index=labels.index)
    measures = _renamed(measures, {"warnings", "error", *labels}, "_measured")
    return labels.join(measures).assign(warnings=remarks, error=errors)


def _renamed(table: "DataFrame", taken: set[str], ending: str) -> "DataFrame":
    for name in [name for name in table if name in taken]:
        free = name
        while free in taken or free in table:
            free = f"{free}{ending}"
        table = table.rename(columns={name: free})
    return table


def _axis(key: str, values: Iterable[Any]) -> list[Any]:
    if key.rpartition(".")[2] == "model":
        raise InputError("name the models in `models` instead", f"grid.{key}")
    many = isinstance(values, Iterable) and not isinstance(values, str)
    listed = list(islice(values, MAX_CASES + 1)) if many else []  # it may be endless
    if len(listed) > MAX_CASES:
        raise InputError(f"has more values than the limit of {MAX_CASES:,} cases", f"grid.{key}")
    if not listed:
        raise InputError("must be a list of one value or more", f"grid.{key}")
    return listed


def _failed(error: BaseException) -> Outcome:
    return {}, "", f"{type(error).__name__}: {error}"


def _run_case(base: Base, point: Row, model: str | Rule, measure: Measure | None) -> Outcome:
    try:
        scenario = base(**point) if callable(base) else base.replace(point)
        # Totals do not depend on the frames, so without a measure two are enough.
        output_min = None if measure else scenario.duration_min
        result = simulate(scenario, model, output_min=output_min, progress=False)
        summary = result.summary()
        if output_min and any(warning.startswith(LOCKED) for warning in summary["warnings"]):
            summary = simulate(scenario, model, progress=False).summary()  # to tell since when
        row = dict(measure(result)) if measure else totals(summary)
        return row, " ".join(summary["warnings"]), ""
    except Exception as error:
        return _failed(error)


def _call(case: Case, ticket: str) -> Outcome:
    """Without a new ticket, Dask would answer a repeated call with its earlier result."""
    return case()


def _submit(executor: Executor, case: Case) -> Future[Outcome]:
    try:
        return executor.submit(_call, case, uuid4().hex)
    except Exception as error:  # it is broken, or has been shut down
        refused: Future[Outcome] = Future()
        refused.set_exception(error)
        return refused


def _gather(futures: list[Future[Outcome]], report: Report) -> list[Any]:
    """Each case's outcome, or the exception with which the executor lost it."""
    ended: SimpleQueue[Future[Outcome]] = SimpleQueue()  # as_completed can miss a cancelled one
    for future in futures:
        future.add_done_callback(ended.put)
    for done in range(1, len(futures) + 1):
        ended.get()
        report(done)
    cancelled = CancelledError("the case was cancelled")
    return [cancelled if f.cancelled() else f.exception() or f.result() for f in futures]


def _run_here(cases: list[Case], report: Report) -> list[Outcome]:
    outcomes = []
    for case in cases:
        outcomes.append(case())
        report(len(outcomes))
    return outcomes


def _run_on_executor(executor: Executor, cases: list[Case], report: Report) -> list[Any]:
    """When a worker dies, Dask blames every case that was on it, so each gets a second try."""
    futures: list[Future[Outcome]] = []
    try:
        futures.extend(_submit(executor, case) for case in cases)
        outcomes = _gather(futures, report)
        for number, outcome in enumerate(outcomes):
            if isinstance(outcome, Exception) and not isinstance(outcome, CancelledError):
                futures[number] = _submit(executor, cases[number])
                [outcomes[number]] = _gather([futures[number]], lambda _: None)
        return outcomes
    finally:  # after Ctrl-C, leave no work on an executor that is not ours to stop
        for future in futures:
            future.cancel()


def _run_in_processes(workers: int | None, cases: list[Case], report: Report) -> list[Any]:
    """A case that kills its process breaks the pool, which loses all the unfinished cases.

    So the first of those is run alone, which settles it either way, and then the rest together.
    """
    outcomes: dict[int, Any] = {}
    pending = dict(enumerate(cases))
    while pending:
        outcomes |= _run_in_pool(workers, pending, report)
        pending = {n: cases[n] for n in pending if isinstance(outcomes[n], BrokenExecutor)}
        if pending:
            first = min(pending)
            outcomes |= _run_in_pool(1, {first: pending.pop(first)}, report)
    return list(outcomes.values())


def _run_in_pool(workers: int | None, cases: dict[int, Case], report: Report) -> dict[int, Any]:
    # Unlike the standard pool, loky's can run functions from a notebook, on any system.
    from loky import ProcessPoolExecutor, cpu_count

    earlier = set(threading.enumerate())
    pool, outcomes = ProcessPoolExecutor(min(workers or cpu_count(), len(cases))), []
    try:
        outcomes = _gather([_submit(pool, case) for case in cases.values()], report)
    finally:  # no future is cancelled, or loky would fail before it kills
        pool.shutdown(kill_workers=not outcomes)  # killing needs psutil or pgrep, and hangs without
        # This thread frees the pool's semaphores. If Python ends first, loky warns of a leak.
        for thread in set(threading.enumerate()) - earlier:
            if thread.name == "QueueFeederThread":
                thread.join(timeout=1)  # it never ends if it was writing to a killed worker
    return dict(zip(cases, outcomes, strict=True))
