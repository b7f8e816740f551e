"""The scenarios that the advice cannot judge."""

import numpy as np

from ...errors import InputError
from ...scenario import Scenario
from ...scenario.values import pairs
from .exit import Exit, the_exit


def check_can_be_judged(scenario: Scenario, added_lane: bool) -> None:
    if not isinstance(scenario, Scenario):
        raise InputError("must be a Scenario; rampsim.load(path) reads one from a file", "scenario")
    if not isinstance(added_lane, bool | np.bool_ | int) or added_lane not in (0, 1):
        raise InputError(f"must be True or False, not {added_lane!r}", "added_lane")
    site = the_exit(scenario)
    if not site.blockages:
        raise _no_blockage(site)
    begins = site.blocked_from_min
    if scenario.counts_end_min and begins >= scenario.counts_end_min:
        raise InputError(
            f"the counts were read up to minute {scenario.counts_end_min:g}, but the blockage "
            f"begins at minute {begins:g}. Minutes count from start, and the run must cover them",
            "duration_min",
        )
    if scenario.events:
        cause = "an estimate follows every driver to the end, so no event may add or remove any"
        raise InputError(cause, "events")
    for name, road in scenario.roads.items():
        if road.upstream_density is not None:
            cause = "loses the drivers whom a jam holds back, so an estimate needs an inflow"
            raise InputError(cause, f"roads.{name}.upstream_density")
        capacity, inflows = road.fundamental_diagram.capacity, pairs(road.inflow or 0.0)
        if (least := min(flow for _, flow in inflows)) >= capacity:
            cause = f"the queue never clears, because {least:,.0f} veh/h or more keep coming"
            raise InputError(
                f"{cause} to a road that carries {capacity:,.0f}", f"roads.{name}.inflow"
            )
    series = [s for road in scenario.roads.values() for s in (road.inflow, road.initial_density)]
    if not any(value for each in series for _, value in pairs(each or 0.0)):
        raise InputError("there is no traffic to hold up", f"roads.{site.node.upstream}.inflow")


def _no_blockage(site: Exit) -> InputError:
    ramp, diagram = site.node.ramp, site.ramp.fundamental_diagram
    densest = max(density for _, density in pairs(site.ramp.downstream_density or 0.0))
    if densest > diagram.critical_density:
        return InputError(
            "blocks this ramp, but an estimate takes its blockage from outflow_limit alone. "
            "Replace it by an outflow_limit with the flows that the street takes: "
            f"{diagram.supply(densest):.0f} veh/h at {densest:g} veh/km, and inf while it is free",
            f"roads.{ramp}.downstream_density",
        )
    for name, road in site.scenario.roads.items():
        if any(limit < road.fundamental_diagram.capacity for _, limit in pairs(road.outflow_limit)):
            return InputError(
                f"an estimate takes its blockage from road {ramp!r} alone. If {name!r} is part of "
                "the ramp, enter the ramp as one road, with this limit, the lanes that it has "
                "at the highway, and a length that stores as many vehicles",
                f"roads.{name}.outflow_limit",
            )
    return InputError(
        "there is no blockage to estimate. Give this road a limit below its capacity, such as "
        "[[0, inf], [10, 0], [30, inf]] for a closure from minute 10 to 30",
        f"roads.{ramp}.outflow_limit",
    )
