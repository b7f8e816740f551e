"""Fit a diagram to a site's counts, and replay them."""

import json
import re
import tomllib
import warnings
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from typing import Any

from ..counts.messages import MINUTE
from ..counts.options import Options
from ..counts.series import FLOW_UNITS
from ..coupling import MODELS
from ..errors import InputError, naming
from ..output import reports
from ..output.files import check_cell_rows
from ..scenario import Road, Scenario
from ..solver.layout import cell_count
from ..studies.calibration import KMH_PER_UNIT, SHAPES
from ..studies.detectors import FRAMES_PER_INTERVAL, Site, replay
from .delivery import declare_out, deliver


def declare(command: ArgumentParser) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="a count file")
    declare_out(command)
    for place in ("upstream", "downstream"):
        add(f"--{place}", nargs=2, required=True, metavar=("FLOW", "SPEED"), help="two columns")
        add(f"--{place}-km", type=float, required=True, metavar="X", help="from the ramp")
    add("--ramp", required=True, metavar="FLOW", help="the column of ramp counts")
    add("--ramp-speed", metavar="SPEED", help="a column; without it the ramp is free")
    add("--ramp-km", type=float, metavar="X", help="from the highway to its detector (0.3)")
    add("--lanes", type=int, required=True, metavar="N", help="the highway's, before the exit")
    add("--downstream-lanes", type=int, metavar="N", help="the highway's, after it (as many)")
    add("--ramp-lanes", type=int, metavar="N", help="the ramp's lanes (1)")
    add("--flow-unit", choices=FLOW_UNITS, help="unless the headers state it")
    add("--speed-unit", choices=KMH_PER_UNIT, help="unless the headers state it (km/h)")
    add("--slow-kmh", type=float, metavar="X", help="an interval is slow below this (64)")
    add("--excess", choices=("cap", "previous"), help="for a ramp count above the mainline's")
    add("--diagram", choices=SHAPES, default=SHAPES[0], help="the shape to fit (triangular)")
    add(
        "--triangle",
        nargs=3,
        type=float,
        metavar=("KMH", "CAPACITY", "JAM"),
        help="a lane's diagram, in place of a fit",
    )
    for name, use in (("--fit", "fit to"), ("--on", "replay")):
        add(name, nargs=2, metavar=("FIRST", "LAST"), help=f"the days or times to {use} (all)")
    add("--read", action="append", default=[], metavar="KEY=VALUE", help="an option of read_counts")


def execute(options: Namespace) -> None:
    from ..counts.grid import CountFile

    given = vars(options) | {"ramp_flow": options.ramp}
    for place in ("upstream", "downstream"):
        given[f"{place}_flow"], given[f"{place}_speed"] = given[place]
    site = Site(**{key: given[key] for key in Site.model_fields if given[key] is not None})
    highway = [*options.upstream, *options.downstream]
    columns = list(filter(None, [*highway, options.ramp, options.ramp_speed]))
    with warnings.catch_warnings(action="ignore", category=UserWarning), naming(options.file):
        file, fit = CountFile(options.file, _reading(options.read)), None
        counts = file.frame(columns, *_period(file, options.on, "--on"))
        if options.out:
            _check_size(site, len(counts))
        if options.triangle is None:
            samples = file.frame(highway, *_period(file, options.fit, "--fit"), gaps=True)
            fit = site.fit(samples, options.diagram)
            fit.notes.extend(samples.attrs["notes"])  # all notes are printed with the results
        keys = "free_speed_kmh", "capacity_per_lane", "jam_density_per_lane"
        lane = fit or {"diagram": "triangular", **dict(zip(keys, options.triangle, strict=True))}
        found = replay(counts, site, lane)

    def extras() -> dict[str, Any]:
        from .. import plots

        speeds = found.speed.assign(measured=found.measured["upstream_speed"]).rename_axis("time")
        return {
            "replay.csv": found.table().reset_index(),
            "baselines.csv": found.baselines().reset_index(),
            "speeds.csv": speeds.reset_index().melt("time", None, "source", "speed_kmh"),
            "replay.png": plots.replayed_speed(found),
        } | ({"fit.png": plots.fitted_diagram(fit)} if fit else {})

    deliver(options, reports.replay(fit, found), found.results, extras)


def _check_size(site: Site, intervals: int) -> None:
    dx_km = Scenario.model_fields["dx_km"].default
    lengths_km = site.upstream_km, site.ramp_km, site.downstream_km
    cells = sum(cell_count(Road(length_km=km), dx_km) for km in lengths_km)
    rows = len(MODELS) * cells * (FRAMES_PER_INTERVAL * intervals + 1)
    check_cell_rows(rows, "--on", "Choose a shorter period, or leave out --out")


def _reading(pairs: list[str]) -> Options:
    """Options from KEY=VALUE, where a value is TOML, JSON or bare text."""
    keys: dict[str, Any] = {}
    for pair in pairs:
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not equals:
            cause = f"takes an option as KEY=VALUE, such as fill=zero, not {pair!r}"
            raise InputError(cause, "--read")
        value: Any = text.split(",") if key == "names" else text
        with suppress(ValueError):
            value = json.loads(text)
        with suppress(ValueError):
            value = tomllib.loads(f"value = {text}")["value"]
        if key.startswith("where."):
            key, value = "where", {key.removeprefix("where."): value}
        if isinstance(value, dict) and isinstance(keys.get(key), dict):
            value = keys[key] | value
        keys[key] = value
    keys.pop("columns", None)  # the site names them
    return Options(**keys)


def _period(file: Any, ends: list[str] | None, flag: str) -> tuple[Any, float]:
    """The start and the minutes of the intervals from one day or time to another."""
    if ends is None:
        return None, 0
    if not all(end[:4].isdigit() for end in ends):  # 03/02 could be either month
        raise InputError("write the year first, as in 2024-02-03", flag)
    times, (first, last) = file.grid(), ends
    try:
        chosen = times[times.slice_indexer(first, last)]
    except (KeyError, TypeError, ValueError):
        raise InputError(f"cannot read {first!r} and {last!r} as days or times", flag) from None
    if chosen.empty:
        raise InputError(f"selects no row; the file runs from {times[0]} to {times[-1]}", flag)
    # With no time zone, the grid keeps the file's first UTC offset, whatever later rows write.
    in_doubt = times.tz and not file.options.timezone and not re.search(r":\d\d ?[-+Z]", first)
    if in_doubt and any(file.locate(end.tz_localize(None)) != end for end in chosen[[0, -1]]):
        way_on = "Name its time zone, as in --read timezone=Europe/London"
        raise InputError(f"would be shifted, since the file's UTC offset changes. {way_on}", flag)
    return chosen[0], len(chosen) * file.interval / MINUTE
