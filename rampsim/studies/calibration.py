"""Fit a fundamental diagram to samples of flow and speed."""

from dataclasses import dataclass, field
from typing import Any
from warnings import warn

import numpy as np
from numpy.typing import ArrayLike

from ..counts.headers import is_per_lane, stated_speed_unit
from ..diagram import Array, Diagram
from ..errors import InputError, check_known, suggest
from ..scenario import Road
from ..units import KM_PER_MILE

KMH_PER_UNIT = {"km/h": 1.0, "mph": KM_PER_MILE}
CONGESTED_BELOW = 0.6  # of the top speed, which is the samples' 90th percentile
FEWEST_CONGESTED = 20
BINS_TO_CONGESTION = 12  # bins of density between 0 and the median congested sample
LEAST_DROP = 0.05  # of capacity, within the samples' range; else the jam density is a guess
USUAL_CAPACITY = (600, 3000)  # veh/h a lane
COUNTS_ABOVE_FIT = 1.15  # on real highways, the busiest 1% lie up to 1.1 times above a good fit
SHAPES = ("triangular", "greenshields")
LIKE_MPH_BELOW = 85  # free traffic on a highway is faster in km/h, and slower in mph
ASSUMED_KMH = "The speeds state no unit, so they were taken as km/h. Set speed_unit to be sure."
LOOKS_LIKE_MPH = (
    "CHECK THE UNIT OF SPEED. The speeds were taken as km/h, but free traffic stays below "
    f'{LIKE_MPH_BELOW}, which looks like mph. Set speed_unit to "mph" or "km/h".'
)


class _Default(str):
    """An argument that the caller left out."""


_KMH = _Default("km/h")


@dataclass(frozen=True, eq=False)
class Fit:
    """A diagram for one lane, and the samples that it was fitted to.

    Attributes:
        road_keys: The diagram as keys of a road, as in `Road(length_km=1, **fit.road_keys)`.
        density: The samples' densities, flow / speed, in veh/km a lane.
        flow: The samples' flows, in veh/h a lane.
        congested: How many samples were slower than 60% of the top speed.
        skipped: How many samples were blank, or had no flow or no speed.
        notes: What was assumed, and doubts about the fit. Each doubt is also a warning.
    """

    road_keys: dict[str, Any]
    density: Array = field(repr=False)
    flow: Array = field(repr=False)
    congested: int
    skipped: int
    notes: list[str] = field(default_factory=list)

    @property
    def diagram(self) -> Diagram:
        """The fitted diagram of one lane."""
        return Road(length_km=1, **self.road_keys).fundamental_diagram


def kmh_per(speed_unit: str) -> float:
    check_known(speed_unit, KMH_PER_UNIT, "unit", "speed_unit")
    return KMH_PER_UNIT[speed_unit]


def note_assumed_unit(speeds: ArrayLike, notes: list[str]) -> None:
    """Say that these speeds were taken as km/h, with a warning if they look like mph."""
    moving = np.extract(np.asarray(speeds) > 0, speeds)
    doubtful = len(moving) > 0 and np.percentile(moving, 90) < LIKE_MPH_BELOW
    if (note := LOOKS_LIKE_MPH if doubtful else ASSUMED_KMH) not in notes:
        notes.append(note)
        if doubtful:
            warn(note, stacklevel=3)


def fit_diagram(
    flow: ArrayLike,
    speed: ArrayLike,
    *,
    lanes: int = 1,
    diagram: str = "triangular",
    speed_unit: str = _KMH,
) -> Fit:
    """Fit a diagram that outliers do not sway.

    The samples are binned by density, so that the many in free flow do not outvote the few in
    congestion. The diagram is fitted to the bins' medians, by least squares with a Cauchy loss.

    Args:
        flow: Samples in veh/h, over all lanes.
        speed: The mean speed in each sample.
        lanes: How many lanes the flows cover.
        diagram: `"triangular"` or `"greenshields"`.
        speed_unit: `"km/h"` or `"mph"`. If it is left out, the fit's notes say so.

    Raises:
        InputError: If the samples hold too little congestion to fix the jam density.
    """
    if diagram not in SHAPES:
        raise InputError(f"cannot fit {diagram!r}. {suggest(diagram, SHAPES)}", "diagram")
    lanes = Road(length_km=1, lanes=lanes).lanes
    if lanes > 1 and is_per_lane(name := getattr(flow, "name", "")):
        raise InputError(f"must be 1, since {name!r} is a rate for each lane", "lanes")
    q, v = _samples(flow, "flow") / lanes, _samples(speed, "speed") * kmh_per(speed_unit)
    if len(q) != len(v):
        raise InputError(f"has {len(v)} samples, but flow has {len(q)}", "speed")
    usable = (q > 0) & (v > 0)
    q, v = q[usable], v[usable]
    top_speed = float(np.percentile(v, 90)) if len(v) else 0.0
    density, slow = q / v, v < CONGESTED_BELOW * top_speed
    if slow.sum() < FEWEST_CONGESTED:
        raise _too_little(
            f"{slow.sum()} of {len(v)} samples are slower than {CONGESTED_BELOW:.0%} of the top "
            f"speed, and {FEWEST_CONGESTED} are needed"
        )
    medians = _bin_medians(density, q, float(np.median(density[slow])) / BINS_TO_CONGESTION)
    if medians.shape[1] < 3:
        raise _too_little("they fill fewer than three ranges of density")
    keys = _fit_medians(diagram, medians[0], medians[1], top_speed)
    fit = Fit(keys, density, q, int(slow.sum()), int((~usable).sum()))
    deepest = medians[0, -1]
    if fit.diagram.supply(deepest) > (1 - LEAST_DROP) * fit.diagram.capacity:
        raise _too_little(f"up to {deepest:.0f} veh/km a lane, flow does not fall from its peak")
    if not USUAL_CAPACITY[0] <= fit.diagram.capacity <= USUAL_CAPACITY[1]:
        fit.notes.append(
            f"The fitted capacity, {fit.diagram.capacity:,.0f} veh/h, is unlike that of a lane. "
            "Check lanes, and the unit of the flows."
        )
    busiest = np.percentile(q, 99, method="higher")  # the very highest may be a detector's fault
    if busiest > COUNTS_ABOVE_FIT * fit.diagram.capacity:
        fit.notes.append(
            f"The fitted capacity, {fit.diagram.capacity:,.0f} veh/h a lane, lies well below the "
            f"{busiest:,.0f} that the busiest samples count. Unless those are faulty, the models "
            "will invent jams. Long intervals blur the peak, so use shorter ones, or give the "
            "diagram yourself."
        )
    for note in fit.notes:
        warn(note, stacklevel=2)
    if speed_unit is _KMH and stated_speed_unit(getattr(speed, "name", "")) != "km/h":
        note_assumed_unit(v, fit.notes)
    return fit


def _samples(values: ArrayLike, key: str) -> Array:
    try:
        samples = np.asarray(values, float).ravel()
    except (TypeError, ValueError):
        raise InputError("must be a sequence of numbers", key) from None
    if (bad := (samples < 0) | np.isinf(samples)).any():
        raise InputError(f"sample {bad.argmax() + 1} is {samples[bad.argmax()]:g}", key)
    return samples


def _too_little(evidence: str) -> InputError:
    return InputError(
        f"the samples hold too little congestion to fit a diagram: {evidence}. "
        "Add days with jams, or give the diagram yourself (to rampsim replay, as --triangle)"
    )


def _bin_medians(density: Array, flow: Array, width: float) -> Array:
    """The median density and flow in each bin of density that holds enough samples."""
    bins = np.floor(density / width)
    numbers, sizes = np.unique(bins, return_counts=True)
    filled = numbers[sizes >= max(3, len(density) / 1000)]
    medians = [(np.median(density[bins == n]), np.median(flow[bins == n])) for n in filled]
    return np.reshape(medians, (-1, 2)).T


def _keys(diagram: str, parameters: Array) -> dict[str, Any]:
    """From the free speed, the critical density and, if triangular, jam - critical."""
    free_speed, critical, *beyond = map(float, parameters)
    keys = {"diagram": diagram, "free_speed_kmh": free_speed}
    if beyond:
        keys["capacity_per_lane"] = free_speed * critical
    return keys | {"jam_density_per_lane": critical + (beyond[0] if beyond else critical)}


def _fit_medians(diagram: str, density: Array, flow: Array, top_speed: float) -> dict[str, Any]:
    from scipy.optimize import least_squares

    def residuals(parameters: Array) -> Array:
        road = Road(length_km=1, **_keys(diagram, parameters))
        return road.fundamental_diagram.flux(density) - flow

    # A loss that ignores outliers has several minima, so the peak is tried at several places.
    peaks = np.quantile(density, np.linspace(0.1, 0.9, 9))
    starts = [[top_speed, k, 3 * k][: 3 if diagram == "triangular" else 2] for k in peaks]
    options = {"loss": "cauchy", "f_scale": 0.1 * np.median(flow), "bounds": (1e-3, 1e6)}
    fits = [least_squares(residuals, np.clip(x, 1e-2, 1e5), x_scale=x, **options) for x in starts]
    return _keys(diagram, min(fits, key=lambda fit: fit.cost).x)
