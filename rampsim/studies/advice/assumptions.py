"""What an estimate takes for granted, where that bears on the answer."""

from .exit import Exit
from .traffic import Traffic

SPREADS_KM = 2  # Muñoz and Daganzo (2002) saw a queue of about this length cover all lanes


def assumed(
    site: Exit,
    traffic: Traffic,
    spillback_min: float | None,
    reach_km: float,
    jams_all_lanes: bool,
    clears_min: float | None,
) -> list[str]:
    found = []
    if site.reopens_min and clears_min and clears_min > site.reopens_min:
        found.append(f"the ramp opens fully at {site.when(site.reopens_min)}")
    if site.cycle_min:
        found.append(f"the ramp passes {site.capacity:,.0f} veh/h in green")
    if traffic.only_at_red:
        found.append("drivers arrive evenly, though bunches would lengthen the queue at red")
    if spillback_min is None:
        if not site.cycle_min and any(0 < limit < site.capacity for _, limit in site.limits):
            found.append("the ramp's flow is even, so a queue at red was not counted")
        return found
    found.append("nobody diverts")
    if (lanes := site.queue_lanes) > 1:
        found.append(f"the queue stands {'two' if lanes == 2 else lanes} wide on the highway")
    if reach_km > SPREADS_KM and not jams_all_lanes:
        found.append("the long queue does not spread to all lanes")
    return found
