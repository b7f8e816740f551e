"""One Greenshields road with a shock and a fan, in rampsim and in PyClaw."""

from typing import Any

import numpy as np
from clawpack import pyclaw, riemann
from timing import fastest, seconds

import rampsim

STEPS, LENGTH_KM, SPEED, JAM, CFL = 1000, 10, 100, 80, 0.9
PROFILE = [(0, 20), (4, 50), (6, 10)]  # no wave comes back to the start


def scenario(cells: int) -> rampsim.Scenario:
    dx = LENGTH_KM / cells
    minutes = 60 * STEPS * CFL * dx / SPEED
    road = rampsim.Road(length_km=LENGTH_KM, initial_density=PROFILE, upstream_density=20)
    return rampsim.Scenario(duration_min=minutes, output_min=minutes, dx_km=dx, roads={"r": road})


def prepare_pyclaw(initial: np.ndarray, hours: float) -> tuple[Any, Any]:
    solver = pyclaw.ClawSolver1D(riemann.traffic_1D)
    solver.kernel_language, solver.order = "Fortran", 1
    solver.bc_lower[0] = solver.bc_upper[0] = pyclaw.BC.extrap
    solver.dt_variable, solver.dt, solver.dt_initial = False, hours / STEPS, hours / STEPS
    domain = pyclaw.Domain(pyclaw.Dimension(0, LENGTH_KM, len(initial), name="x"))
    state = pyclaw.State(domain, 1)
    state.q[0] = initial / JAM
    state.problem_data.update(umax=SPEED, efix=True)
    solution = pyclaw.Solution(state, domain)
    solver.setup(solution)
    return solver, solution


def measure(cells: int) -> tuple[float, float, float]:
    """Our seconds, PyClaw's, and the largest difference in density."""
    ours = scenario(cells)
    result, hours = rampsim.simulate(ours), ours.duration_min / 60
    initial, final = result.roads["r"].density
    differences = []

    def pyclaw_trial() -> float:
        solver, solution = prepare_pyclaw(initial, hours)
        taken = seconds(lambda: solver.evolve_to_time(solution, hours))
        if not solver.status["numsteps"] == result.summary()["steps"] == STEPS:
            raise SystemExit("The two solvers took different numbers of steps.")
        differences.append(np.abs(JAM * solution.q[0] - final).max())
        return taken

    mine, theirs = fastest(lambda: seconds(lambda: rampsim.simulate(ours)), pyclaw_trial)
    if max(differences) > 1e-9:
        raise SystemExit(f"The densities differ by {max(differences):.1e} veh/km.")
    return mine, theirs, max(differences)
