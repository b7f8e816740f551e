"""The cases on which the advice was tested, and the ways in which a case lies outside them."""

from collections.abc import Iterator

from ...units import FEET_PER_MILE, KM_PER_MILE
from ..calibration import USUAL_CAPACITY
from .exit import SUSTAINED_MIN, Exit
from .traffic import Traffic

LANES = (2, 5)
LOAD = (0.45, 0.95)  # the traffic, as a share of the highway's capacity
HELD = (50, 350)  # exiting drivers
MOST_MINUTES = 60
RAMP_KM = (0.15, 0.5)
# By the ramp's lanes.
EXIT_RATIOS = {1: (0.06, 0.25), 2: (0.20, 0.50)}
MOST_EXITING_VPH = {1: 1300, 2: 2800}
MOST_REROUTED = 0.1  # as a share of those held up; fewer are not worth a warning
NEARLY_ALL = (0.85, 1.2)  # what the ramp can pass, as a share of the exiting drivers
REACH_KM = 4  # the simulated highway is 5 km long, so it cannot show a much longer queue


def where_it_missed(served_share: float, jams_all_lanes: bool, may_queue: bool) -> list[str]:
    """The kinds of case in which the estimate missed most often. It missed in others too."""
    doubts = []
    if jams_all_lanes:
        doubts.append("With a jam in all lanes the estimate often misses, so quote the range.")
    if may_queue and NEARLY_ALL[0] < served_share < NEARLY_ALL[1]:
        doubts.append(
            "The ramp passes nearly as many as want it, so a small error in either flow matters. "
            "Quote the range."
        )
    return doubts


def beyond_the_tests(
    site: Exit, added_lane: bool, traffic: Traffic, reach_km: float
) -> Iterator[str]:
    """Each limit that the case exceeds."""
    yield from _roads(site, added_lane)
    if site.cycle_min and site.cycle_min > SUSTAINED_MIN:
        yield (
            f"The ramp stops every {60 * site.cycle_min:.0f} s, and the rule is for cycles of up "
            f"to {60 * SUSTAINED_MIN} s. It takes a long red for a closure, so quote the range."
        )
    if traffic.held:
        yield from _traffic(site, traffic)
    if reach_km > REACH_KM:
        yield (
            f"The reach was tested only up to {REACH_KM} km ({REACH_KM / KM_PER_MILE:.1f} miles). "
            "So long a queue may block an earlier ramp, or spread to all lanes."
        )


def _roads(site: Exit, added_lane: bool) -> Iterator[str]:
    scenario, _, node, highway, ramp = site
    yield from _outside("The highway's number of lanes", highway.lanes, LANES, "{}")
    if ramp.lanes > 2 or (ramp.lanes == 2 and not added_lane):
        yield "The ramps that were tested have one lane, or two beside an added lane."
    elif ramp.lanes == highway.lanes == 2:
        yield (
            "A queue as wide as this ramp may leave no lane to pass in, and the delay does not "
            "allow for that. Ramps of two lanes were tested only on highways of three to five."
        )
    if not RAMP_KM[0] <= ramp.length_km <= RAMP_KM[1]:
        metres = " to ".join(f"{1000 * km:g}" for km in RAMP_KM)
        feet = " to ".join(f"{round(km / KM_PER_MILE * FEET_PER_MILE, -1):,.0f}" for km in RAMP_KM)
        yield (
            f"The ramp is {'shorter' if ramp.length_km < RAMP_KM[0] else 'longer'} than any that "
            f"was tested: {metres} m ({feet} ft)."
        )
    joins = [(node.upstream, node.through)]
    joins += [(link.upstream, link.downstream) for link in scenario.links.values()]
    if any(scenario.roads[before].lanes != scenario.roads[after].lanes for before, after in joins):
        yield (
            "The number of lanes changes along the way, which was not tested. The whole queue is "
            f"taken to stand on a highway like road {node.upstream!r}."
        )
    capacity = max(road.fundamental_diagram.capacity / road.lanes for road in (highway, ramp))
    if capacity > USUAL_CAPACITY[1]:
        yield f"A capacity of {capacity:,.0f} veh/h is unlike that of one lane."
    if scenario.onramps:
        yield "The scenario has an on-ramp, which was not tested. The reach takes no account of it."
    if {highway.diagram, ramp.diagram} != {"triangular"}:
        yield 'Only diagram = "triangular" was tested. With another, the reach is rough.'


def _traffic(site: Exit, traffic: Traffic) -> Iterator[str]:
    ramp_lanes = min(site.ramp.lanes, 2)
    load = round(traffic.flow_vph / site.highway.fundamental_diagram.capacity, 2)
    yield from _outside("The traffic, as a share of the capacity,", load, LOAD, "{:.0%}")
    if traffic.flow_vph:
        ratio = round(traffic.exiting_vph / traffic.flow_vph, 2)
        yield from _outside("The exit ratio", ratio, EXIT_RATIOS[ramp_lanes], "{:.0%}")
    if round(traffic.exiting_vph) > (most := MOST_EXITING_VPH[ramp_lanes]):
        yield f"{traffic.exiting_vph:,.0f} veh/h want the exit, and the tests had at most {most:,}."
    if not traffic.only_at_red:
        held = round(traffic.held)
        yield from _outside("The number of exiting drivers held up", held, HELD, "{:,}")
    if (minutes := round(traffic.growing_min)) > MOST_MINUTES:
        yield f"The queue grows for {minutes:,} minutes, and the tests had at most {MOST_MINUTES}."
    if traffic.rerouted > MOST_REROUTED * traffic.held:
        yield (
            f"The exit ratio changes while a jam holds drivers back, so the model sends "
            f"{traffic.rerouted:,.0f} of them the wrong way. The tests had a constant ratio."
        )
    if traffic.unmet_min:
        yield (
            f"The roads start empty, so nobody meets the blockage for its first "
            f"{traffic.unmet_min:.1f} minutes. Start the scenario earlier."
        )
    if traffic.usually_jammed:
        yield (
            "Traffic queues here even without the blockage, which was not tested. "
            "Check the capacities of the highway and the ramp."
        )


def _outside(what: str, value: float, tested: tuple[float, float], form: str) -> Iterator[str]:
    if not tested[0] <= value <= tested[1]:
        found, least, most = map(form.format, (value, *tested))
        yield f"{what} is {found}, and the tests had {least} to {most}."
