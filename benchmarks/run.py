"""Print the tables of the performance page. It takes about two minutes on a quiet Linux machine."""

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
    import against_pyclaw
    import against_uxsim
    import alone

    packages = ", ".join(f"{p} {version(p)}" for p in ("numba", "numpy", "clawpack", "uxsim"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(packages, "\n\n| Work | Peer | rampsim | Peer's time | Ratio |\n|---|---|---|---|---|")
    remarks = []
    for cells in (1_000, 10_000, 100_000):
        mine, theirs, difference = against_pyclaw.measure(cells)
        print(_row(f"One road, {cells:,} cells", "PyClaw", mine, theirs))
        remarks.append(f"At {cells:,} cells the densities differ by {difference:.0e} veh/km.")
    mine, theirs, answers = against_uxsim.measure()
    print(_row("The corridor day", "UXsim", mine, theirs), "", *remarks, answers, sep="\n")

    for name in KEEP_MEMORY:  # the runs below are measured as a user has them
        del os.environ[name]
    print("\n| Run | Cells | Steps | Frames | Time | Per cell and step | Peak memory |")
    print("|---" * 7 + "|")
    for name, size in {
        "The corridor day": (1, 1, 5),
        "Ten times as long": (10, 1, 5),
        "Ten days": (1, 10, 5),
        "Ten days, a tenth of the frames": (1, 10, 50),
        "A week on 200 km": (10, 7, 5),
    }.items():
        cells, steps, frames, taken, peak = alone.growth(*size)
        each = 1e9 * taken / cells / steps
        print(f"| {name} | {cells:,} | {steps:,} | {frames:,} |", end=" ")
        print(f"{taken:.3f} s | {each:.1f} ns | {peak:.0f} MB |")
    print("\n`rampsim paper`: {:.1f} s the first time, then {:.2f} s.".format(*alone.start_up()))
    print(f"Ctrl-C stops a long run in {alone.interruption():.3f} s.")
    print("{} corridor days: {:.1f} s in one process, {:.1f} s on all.".format(*alone.sweeping()))


def _row(work: str, peer: str, mine: float, theirs: float) -> str:
    return (
        f"| {work} | {peer} | {1e3 * mine:.1f} ms | {1e3 * theirs:,.0f} ms | {theirs / mine:.1f}× |"
    )


if __name__ == "__main__":
    wanted = os.environ | ONE_THREAD | KEEP_MEMORY
    if wanted != os.environ:  # they are only read when a process starts
        os.execve(sys.executable, [sys.executable, *sys.argv], wanted)
    with TemporaryDirectory() as scratch, chdir(scratch):  # PyClaw writes a log where it starts
        main()
