"""Build a few roads in SUMO, drive vehicles over them, and return when each passed where."""

import subprocess
import xml.etree.ElementTree as ET
from bisect import bisect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import cycle, pairwise
from math import inf
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

SPEED_LIMIT_KMH = 100
STEP_S = 1
SNAPSHOT_EVERY_S = 30
# Drivers who can stop for amber do so. Without it, the others would make an emergency stop.
AMBER_S = 5
CYCLE_S = 90
# SUMO's default passenger car, written out so that the output can record it.
CAR = {
    "carFollowModel": "Krauss",
    "laneChangeModel": "LC2013",
    "length": 5,
    "minGap": 2.5,
    "accel": 2.6,
    "decel": 4.5,
    "sigma": 0.5,
    "tau": 1,
    "speedDev": 0.1,
}
TRUCK = {"vClass": "truck", "length": 16}  # the rest is SUMO's default for that class
KEEPS_RIGHT = {"lcSpeedGain": 0, "lcCooperative": 0, "lcCooperativeSpeed": 1}
INSERTION = {"departLane": "free", "departSpeed": "avg"}


class Fleet(NamedTuple):
    car: Mapping[str, object] = {}  # what differs from `CAR`
    truck_share: float = 0


DEFAULT_FLEET = Fleet()


class Blockage(NamedTuple):
    """What holds up the traffic at a road's end, for a time."""

    from_s: int
    until_s: int
    green_s: int = 0  # in each cycle of a signal; with none, it stays red
    closes_left_lane: bool = False  # beyond the road's end, in place of a signal
    cycle_s: int = CYCLE_S
    then: "Blockage | None" = None  # a second stage

    def stops(self, end_s: int) -> list[tuple[int, int]]:
        """From each amber to the next green. A closure is one long cycle with no green."""
        cycle_s = self.cycle_s if self.green_s else self.until_s - self.from_s
        starts = range(self.from_s, min(self.until_s, end_s - cycle_s + 1), cycle_s)
        stops = [(start, start + cycle_s - self.green_s) for start in starts]
        for start, end in self.then.stops(end_s) if self.then else ():
            still_red = start == stops[-1][1]
            stops.append((stops.pop()[0] if still_red else start, end))
        return stops


class Road(NamedTuple):
    name: str
    length_m: int
    lanes: int
    follows: str | None = None
    # Lane i continues lane i + lane_shift of the road before. Lane 0 is the rightmost.
    lane_shift: int = 0
    blockage: Blockage | None = None
    turns_off: bool = False


class Trip(NamedTuple):
    due_s: int
    route: tuple[str, ...]
    # Start in the shoulder lane, and never leave it to gain speed or to make room.
    keeps_right: bool = False


class Journey(NamedTuple):
    """What became of a trip. A time is infinite if the run ended first."""

    due_s: int
    inserted_s: float
    left_s: dict[str, float]  # by road, in the order of the route


class Place(NamedTuple):
    """Where a vehicle is in a snapshot."""

    trip: int
    road: str
    lane: int
    position_m: float  # of its front, from the road's start
    speed_kmh: float


class Run(NamedTuple):
    journeys: list[Journey]
    snapshots: dict[int, list[Place]]  # by second
    standing: dict[float, int]  # the number of vehicles that stand still, by second


def require(condition: bool, failure: str) -> None:
    if not condition:
        raise RuntimeError(failure)


def version() -> str:
    return _call("sumo", "--version").splitlines()[0].split()[-1]


def simulate(
    roads: Sequence[Road],
    trips: Sequence[Trip],
    fleet: Fleet,
    seed: int,
    end_s: int,
    snapshot_every_s: int = SNAPSHOT_EVERY_S,
) -> Run:
    """Run up to and including `end_s`. Fail if any vehicle is lost or leaves its route."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        _build_network(folder, roads, end_s)
        _write(folder / "closed-lanes.xml", "additional", _closed_lanes(roads))
        _write_trips(folder, trips, fleet, seed)
        options = f"""
            --net-file net.xml --route-files trips.xml --additional-files closed-lanes.xml
            --xml-validation never --xml-validation.net never --xml-validation.routes never
            --seed {seed} --step-length {STEP_S} --end {end_s + STEP_S}
            --time-to-teleport -1 --collision.action warn
            --vehroute-output journeys.xml --vehroute-output.exit-times
            --vehroute-output.write-unfinished --summary-output steps.xml --no-step-log
            --fcd-output places.xml --fcd-output.attributes lane,pos,speed
            --device.fcd.period {snapshot_every_s}
        """
        _call("sumo", *options.split(), folder=folder)
        journeys = _read_journeys(folder, trips)
        snapshots = _read_snapshots(folder)
        steps = ET.parse(folder / "steps.xml").findall("step")
    _check_conservation(journeys, steps)
    _check_collisions(roads, steps)
    standing = {float(step.get("time")): int(step.get("halting")) for step in steps}
    return Run(journeys, snapshots, standing)


def _call(program: str, *options: str, folder: Path | None = None) -> str:
    try:  # only here, so that the study's draw can be checked without SUMO
        from sumo import SUMO_HOME
    except ImportError:
        raise SystemExit("This script needs SUMO: pip install eclipse-sumo") from None
    command = [Path(SUMO_HOME, "bin", program), *options]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    require(done.returncode == 0, f"{program} failed:\n{done.stderr}")
    return done.stdout


def _tag(name: str, attributes: Mapping[str, object], *children: ET.Element) -> ET.Element:
    element = ET.Element(name, {key: str(value) for key, value in attributes.items()})
    element.extend(children)
    return element


def _write(path: Path, root: str, children: Iterable[ET.Element]) -> None:
    ET.ElementTree(_tag(root, {}, *children)).write(path)


def _build_network(folder: Path, roads: Sequence[Road], end_s: int) -> None:
    lanes = {road.name: road.lanes for road in roads}
    # A node has the name of the road that ends at it.
    places = {"start": (0, 0)}
    nodes, edges, connections, signals = [_tag("node", {"id": "start", "x": 0, "y": 0})], [], [], []
    for road in roads:
        start = road.follows or "start"
        x, y = places[start]
        x, y = places[road.name] = x + road.length_m, y - 20 * road.turns_off
        signalled = road.blockage and not road.blockage.closes_left_lane
        kind = "traffic_light" if signalled else "priority"
        nodes.append(_tag("node", {"id": road.name, "x": x, "y": y, "type": kind}))
        size = {"length": road.length_m, "numLanes": road.lanes, "speed": SPEED_LIMIT_KMH / 3.6}
        edges.append(_tag("edge", {"id": road.name, "from": start, "to": road.name} | size))
        for lane in range(road.lanes if road.follows else 0):
            # An added lane is fed by the old right lane.
            before = min(max(lane + road.lane_shift, 0), lanes[start] - 1)
            link = {"from": start, "to": road.name, "fromLane": before, "toLane": lane}
            connections.append(_tag("connection", link))
        if signalled:
            signals.append(_signal(road, road.blockage, end_s))
    _write(folder / "nodes.xml", "nodes", nodes)
    _write(folder / "edges.xml", "edges", edges)
    _write(folder / "connections.xml", "connections", connections)
    _write(folder / "signals.xml", "tlLogics", signals)
    # Without internal links a junction is a point, as it is in a macroscopic model.
    options = """
        --node-files nodes.xml --edge-files edges.xml --connection-files connections.xml
        --tllogic-files signals.xml --no-internal-links --xml-validation never
        --output-file net.xml
    """
    _call("netconvert", *options.split(), folder=folder)


def _signal(road: Road, blockage: Blockage, end_s: int) -> ET.Element:
    """Green, and then amber, red and green for each stop."""
    switches = [0]
    for start, end in blockage.stops(end_s):
        switches += [start, start + AMBER_S, end]
    phases = [
        _tag("phase", {"duration": end - start, "state": colour * road.lanes})
        for colour, (start, end) in zip(cycle("Gyr"), pairwise([*switches, end_s + STEP_S]))
    ]
    return _tag("tlLogic", {"id": road.name, "type": "static", "programID": 0}, *phases)


def _closed_lanes(roads: Sequence[Road]) -> Iterator[ET.Element]:
    blockages = {road.name: road.blockage for road in roads}
    for road in roads:
        if (blockage := blockages.get(road.follows)) and blockage.closes_left_lane:
            lane = _tag("closingLaneReroute", {"id": f"{road.name}_1", "disallow": "all"})
            interval = _tag("interval", {"begin": blockage.from_s, "end": blockage.until_s}, lane)
            # Nobody is sent another way: the lane only closes.
            yield _tag(
                "rerouter", {"id": road.name, "edges": road.name, "probability": 0}, interval
            )


def _write_trips(folder: Path, trips: Sequence[Trip], fleet: Fleet, seed: int) -> None:
    random = Random(f"trucks {seed}")  # the same vehicles in both runs of a pair
    vehicles = [
        _tag(
            "vehicle",
            {"id": number, "type": "car", "depart": trip.due_s}
            | ({"type": "truck"} if random.random() < fleet.truck_share else {})
            | INSERTION
            | ({"type": "keeps-right", "departLane": 0} if trip.keeps_right else {}),
            _tag("route", {"edges": " ".join(trip.route)}),
        )
        for number, trip in enumerate(trips)
    ]
    car = _tag("vType", {"id": "car", **CAR, **fleet.car})
    truck = _tag("vType", {"id": "truck", **TRUCK})
    keeps_right = _tag("vType", {"id": "keeps-right", **CAR, **KEEPS_RIGHT})
    _write(folder / "trips.xml", "routes", [car, keeps_right, truck, *vehicles])


def _read_journeys(folder: Path, trips: Sequence[Trip]) -> list[Journey]:
    journeys = [Journey(trip.due_s, inf, dict.fromkeys(trip.route, inf)) for trip in trips]
    for vehicle in ET.parse(folder / "journeys.xml").findall("vehicle"):
        number, route = int(vehicle.get("id")), vehicle.find("route")
        trip = trips[number]
        require(
            route is not None and tuple(route.get("edges").split()) == trip.route,
            f"vehicle {number} left its route",
        )
        times = [inf if time < 0 else time for time in map(float, route.get("exitTimes").split())]
        left_s = dict(zip(trip.route, times, strict=True))
        journeys[number] = Journey(trip.due_s, float(vehicle.get("depart")), left_s)
    return journeys


def _read_snapshots(folder: Path) -> dict[int, list[Place]]:
    def place(vehicle: ET.Element) -> Place:
        road, lane = vehicle.get("lane").rsplit("_", 1)
        position_m, speed_kmh = float(vehicle.get("pos")), 3.6 * float(vehicle.get("speed"))
        return Place(int(vehicle.get("id")), road, int(lane), position_m, speed_kmh)

    return {
        round(float(snapshot.get("time"))): [place(vehicle) for vehicle in snapshot]
        for snapshot in ET.parse(folder / "places.xml").findall("timestep")
    }


def _check_collisions(roads: Sequence[Road], steps: Sequence[ET.Element]) -> None:
    """A lane closes with no amber, so two drivers may touch just then. Both drive on."""
    blockages = [road.blockage for road in roads if road.blockage]
    closings_s = [blockage.from_s for blockage in blockages if blockage.closes_left_lane]
    for before, step in pairwise(steps):
        now = float(step.get("time"))
        excused = any(0 <= now - at <= AMBER_S for at in closings_s)
        require(
            excused or step.get("collisions") == before.get("collisions"),
            f"a collision at {now:g} s",
        )


def _check_conservation(journeys: Sequence[Journey], steps: Sequence[ET.Element]) -> None:
    """Compare the journeys with the totals that SUMO keeps apart from them."""
    due_s = sorted(each.due_s for each in journeys)
    inserted_s = sorted(each.inserted_s for each in journeys)
    finished_s = sorted(max(each.left_s.values()) for each in journeys)
    for step in steps:
        now = float(step.get("time"))
        due, inserted, finished = (bisect(times, now) for times in (due_s, inserted_s, finished_s))
        expected = {
            "waiting": due - inserted,
            "running": inserted - finished,
            "arrived": finished,
            "teleports": 0,
        }
        found = {key: int(step.get(key)) for key in expected}
        require(found == expected, f"at {now:g} s SUMO counts {found}, not {expected}")
