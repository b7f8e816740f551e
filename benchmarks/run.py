"""Print the tables of the performance page. It takes a few minutes on a quiet Linux machine."""

import os
import platform
import sys
from contextlib import chdir
from importlib.metadata import version
from tempfile import TemporaryDirectory

ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"], "1")
# Without these, PyClaw spends most of a large run giving memory back and fetching it again.
KEEP_MEMORY = dict.fromkeys(["MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"], "1000000000")


def main() -> None:
    import reading

    packages = ("numba", "numpy", "pandas", "clawpack", "uxsim")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(", ".join(f"{package} {version(package)}" for package in packages))
    beside_peers()
    for name in KEEP_MEMORY:  # the processes started below run as a user has them
        del os.environ[name]
    own_rules()
    growth()
    print()
    reading.main()
    waiting()


def beside_peers() -> None:
    import against_pandas
    import against_pyclaw
    import against_uxsim

    def compare(work: str, peer: str, mine: float, theirs: float) -> None:
        row(work, peer, duration(mine), duration(theirs), f"{theirs / mine:.1f}×")

    heading("Work", "Peer", "rampsim", "Peer's time", "Ratio", words=2)
    remarks = []
    for cells in (1_000, 10_000, 100_000):
        mine, theirs, difference = against_pyclaw.measure(cells)
        compare(f"One road, {cells:,} cells", "PyClaw", mine, theirs)
        remarks.append(f"At {cells:,} cells the densities differ by {difference:.0e} veh/km.")
    mine, theirs, answers = against_uxsim.measure()
    compare("The corridor day", "UXsim", mine, theirs)
    mine, theirs, whole = against_pandas.measure()
    compare("Writing its tables, for four models", "pandas", mine, theirs)
    remarks.append(f"All of `save`, with its figures, takes {duration(whole)}.")
    print("", *remarks, answers, sep="\n")


def own_rules() -> None:
    import alone

    heading("The corridor day with", "Time", "Ratio to the built-in")
    first, again, in_python, built_in = alone.own_rule()
    for name, taken in (
        ("The built-in `fifoq`", built_in),
        ("A plain function", in_python),
        ("The same with `numba.njit`, the first time", first),
        ("The same with `numba.njit`, afterwards", again),
    ):
        row(name, duration(taken), f"{taken / built_in:.1f}×")


def growth() -> None:
    import alone

    heading("Run", "Cells", "Steps", "Frames", "Time", "Per cell and step", "Peak memory")
    for name, size in {
        "The corridor day": (1, 1, 5),
        "Ten times the road": (10, 1, 5),
        "Ten days": (1, 10, 5),
        "A week on 200 km": (10, 7, 5),
    }.items():
        cells, steps, frames, taken, peak = alone.growth(*size)
        counts = (f"{count:,}" for count in (cells, steps, frames))
        row(
            name,
            *counts,
            duration(taken),
            f"{1e9 * taken / cells / steps:.1f} ns",
            f"{peak:.0f} MB",
        )


def waiting() -> None:
    import alone

    heading("What", "Measured")
    cold, warm = alone.start_up()
    row("`rampsim paper`, the first time, which compiles the loop", duration(cold))
    row("`rampsim paper`, afterwards", duration(warm))
    run, estimate = alone.estimating()
    row("`rampsim run` on a closure of 40 minutes", duration(run))
    row("`rampsim estimate` on the same file", f"{estimate / run:.2f}× that")
    longest = max(alone.interruption() for _ in range(3))
    row("From Ctrl-C until a long run stops, the longest of three", duration(longest))
    days, one, every = alone.sweeping()
    row(f"A sweep of {days} corridor days, in one process", duration(one))
    row("The same on all cores", duration(every))


def heading(*titles: str, words: int = 1) -> None:
    """The first `words` columns hold words, and the others numbers."""
    print()
    row(*titles)
    print("|---" * words + "|--:" * (len(titles) - words) + "|")


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 0.9995 else f"{1e3 * seconds:.3g} ms"


if __name__ == "__main__":
    wanted = os.environ | ONE_THREAD | KEEP_MEMORY
    if wanted != os.environ:  # they are only read when a process starts
        os.execve(sys.executable, [sys.executable, *sys.argv], wanted)
    with TemporaryDirectory() as scratch, chdir(scratch):  # PyClaw writes a log where it starts
        main()
