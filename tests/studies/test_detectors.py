"""Fitting a diagram, and replaying a site."""

import os
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rampsim
from rampsim import InputError, fit_diagram
from rampsim.cli import main
from rampsim.diagram import greenshields, triangular

LANE = {"diagram": "triangular", "capacity_per_lane": 2000}
SITE = rampsim.Site(
    upstream_flow="q1",
    upstream_speed="v1",
    ramp_flow="q3",
    downstream_flow="q2",
    downstream_speed="v2",
    lanes=2,
    upstream_km=0.2,
    downstream_km=0.2,
    flow_unit="veh/h",
)
FREE, JAMMED = (2000, 100, 200, 1800, 100), (2000, 20, 200, 1800, 1800 / 106)


def samples(diagram, seed, highest=0.8):
    random = np.random.default_rng(seed)
    free = random.uniform(1, diagram.critical_density, 1500)
    density = np.r_[free, random.uniform(1, highest * diagram.jam_density, 300)]
    return [
        value(density) * random.normal(1, 0.03, 1800) for value in (diagram.flux, diagram.speed)
    ]


def counts(*rows):
    times = pd.date_range("2024-01-01", periods=len(rows), freq="5min")
    return pd.DataFrame(rows, times, ["q1", "v1", "q3", "q2", "v2"], float)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("shape", "truth"),
    [("triangular", triangular(110, 2100, 120)), ("greenshields", greenshields(95, 90))],
)
def test_a_fit_recovers_the_diagram_despite_outliers(shape, truth, seed):
    flow, speed = samples(truth, seed)
    flow[::25] *= 3
    speed[7::25] = np.random.default_rng(seed).uniform(1, 200, 72)
    flow[3], speed[4] = np.nan, 0
    with pytest.warns(UserWarning, match="Unless those are faulty"):
        fit = fit_diagram(3 * flow, speed / 1.609344, lanes=3, diagram=shape, speed_unit="mph")
    for key in ("free_speed", "capacity", "jam_density"):
        assert getattr(fit.diagram, key) == pytest.approx(getattr(truth, key), rel=0.05)
    assert fit.skipped == 2


@pytest.mark.parametrize(
    ("shape", "data"),
    [
        ("triangular", samples(triangular(110, 2100, 120), 0, highest=0.15)),
        ("greenshields", samples(greenshields(95, 90), 0, highest=0.5)),
        ("triangular", ([], [])),
    ],
)
def test_free_flow_alone_is_not_fitted(shape, data):
    with pytest.raises(InputError, match="too little congestion"):
        fit_diagram(*data, diagram=shape)


def test_a_steady_free_flow_replays_exactly():
    table = rampsim.replay(counts(*[FREE] * 6), SITE, LANE).table()
    assert np.allclose(table[["speed_rmse_kmh", "exits", "exits_measured"]], [0, 100, 100])


def test_slow_intervals_are_found_missed_and_falsely_raised():
    jam_not_seen_upstream, slow_for_no_reason = (
        (3000, 100, 300, *JAMMED[3:]),
        (1000, 50, 100, 900, 100),
    )
    rows = [JAMMED] * 3 + [jam_not_seen_upstream] * 2 + [FREE] * 2 + [slow_for_no_reason]
    found = rampsim.replay(counts(*rows), SITE, LANE)
    table = found.table()[["slow_measured", "slow_found", "slow_false"]]
    assert table.loc["fifo"].tolist() == [4, 3, 2]
    assert table.loc["fifoq"].tolist() == [4, 0, 0]
    assert found.speed["fifo"].iloc[1] == pytest.approx(20)
    assert found.imbalance() == pytest.approx({"all": 17000 / 15200 - 1, "slow": 0})


def test_the_baselines_and_the_through_flow_are_scored():
    rows = counts((2000, 100, 200, 1700, 90), (1000, 40, 400, 1000, 50))
    found = rampsim.replay(rows, SITE, LANE)
    assert list(found.table().index) == list(rampsim.MODELS)
    scores = found.baselines()
    assert list(scores) == [key for key in found.table() if key in scores]
    # The copy has 1,800 and 600 going through. The constant share is 0.8, for 1,600 and 800.
    assert scores.loc["copy"].tolist() == pytest.approx([10, 1, 1, 0, np.hypot(100, 400) / 2**0.5])
    assert scores.loc["constant"].tolist() == pytest.approx(
        [60 / 2**0.5, 1, 0, 0, np.hypot(100, 200) / 2**0.5]
    )


def test_a_models_through_flow_is_taken_at_the_downstream_detector():
    site = rampsim.Site(**dict(SITE) | {"downstream_km": 5})
    table = rampsim.replay(counts(*[(2000, 100, 200, 1500, 100)] * 4), site, LANE).table()
    # 1,800 an hour go through, but the 1,500 who were on the road leave for the first 3 minutes.
    expected = np.sqrt(np.mean(np.square([120, 300, 300, 300])))
    assert table["through_rmse_vph"].tolist() == pytest.approx([expected] * 4, abs=0.1)


def test_the_baselines_of_an_empty_road():
    found = rampsim.replay(counts(*[(0, np.nan, 0, 0, np.nan)] * 2), SITE, LANE)
    assert found.baselines()["through_rmse_vph"].tolist() == [0, 0]


def test_fewer_lanes_after_the_exit_hold_back_traffic_that_would_fit_in_as_many():
    rows = counts(*[(1200, 1200 / 124, 200, 1000, 20)] * 6)  # each on the congested branch
    keys = dict(SITE) | {"speed_unit": "km/h"}
    narrowed = rampsim.replay(rows, rampsim.Site(**keys | {"downstream_lanes": 1}), LANE)
    assert narrowed.table().loc["fifo", "speed_rmse_kmh"] < 1e-6
    assert rampsim.replay(rows, rampsim.Site(**keys), LANE).table().loc["fifo", "slow_found"] == 0


def test_each_detector_is_fitted_with_its_own_lanes():
    flow, speed = samples(triangular(110, 2100, 120), 0)
    rows = counts(*zip(2 * flow, speed, flow, flow, speed, strict=True))
    fit = rampsim.Site(**dict(SITE) | {"downstream_lanes": 1}).fit(rows)
    assert fit.flow == pytest.approx(np.tile(flow, 2))


@pytest.mark.parametrize(
    ("row", "keys", "flag"),
    [
        ((4000, 100, 2001, 1999, 100), {}, "--ramp-lanes"),
        ((4000, 100, 1000, 3000, 100), {"downstream_lanes": 1}, "--downstream-lanes"),
        ((5100, 100, 1100, 4000, 100), {}, "--lanes"),
    ],
)
def test_a_count_beyond_its_lanes_is_a_warning(row, keys, flag):
    site = rampsim.Site(**dict(SITE) | keys)
    with pytest.warns(UserWarning, match=f"more than its lanes can carry in 1 rows.*{flag}"):
        rampsim.replay(counts(FREE, row), site, LANE)


@pytest.mark.filterwarnings("error")
def test_a_full_ramp_and_a_busy_highway_are_no_warning():
    rampsim.replay(counts(FREE, (4400, 100, 2000, 2400, 100)), SITE, LANE)


def test_a_two_lane_exit_is_told_its_flag_and_no_key_that_it_cannot_set(capsys):
    file = str(Path(__file__).parents[1] / "cases/two-lane-exit.csv")
    command = ["replay", file, "--ramp", "Ramp flow (veh/h)"]
    for place, name in (("upstream", "Up"), ("downstream", "Down")):
        command += [f"--{place}", f"{name} flow (veh/h)", f"{name} speed (km/h)"]
    command += shlex.split("--upstream-km 0.3 --downstream-km 0.5 --lanes 5")
    command += shlex.split("--triangle 100 2000 120")
    assert main(command) == 0
    printed = capsys.readouterr().out
    assert "--ramp-lanes" in printed and "storage" not in printed
    assert main([*command, "--ramp-lanes", "2", "--downstream-lanes", "3"]) == 0
    printed = capsys.readouterr().out
    assert "Warning" not in printed
    assert ["speed_rmse_kmh", *["0.0"] * 6] in map(str.split, printed.splitlines())


def test_a_missing_unit_names_the_sites_own_key():
    site = rampsim.Site(**dict(SITE) | {"flow_unit": None})
    for step in (site.measured, site.fit):
        with pytest.raises(InputError, match="'q1' needs a unit: set flow_unit"):
            step(counts(FREE, FREE))


def test_a_measured_ramp_speed_lets_the_ramp_clog():
    rows = counts(*[FREE] * 4).assign(v3=200 / 77)  # 77 veh/km, at which a lane takes 100 veh/h
    site = rampsim.Site(**dict(SITE) | {"ramp_speed": "v3"})
    assert rampsim.replay(rows, site, LANE).table().loc["fifoq", "max_exit_queue"] == pytest.approx(
        100 / 3
    )


def test_an_empty_interval_needs_no_speed():
    found = rampsim.replay(counts(FREE, (0, np.nan, 0, 0, 0), FREE), SITE, LANE)
    assert found.table()["speed_rmse_kmh"].max() < 1e-9


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ((2000, np.nan, 200, 1800, 100), "00:05: column 'v1' is blank"),
        ((2000, 0, 200, 1800, 100), "'v1' is 0 at 2024-01-01 00:05"),
        ((100, 100, 200, 1800, 100), "200 in column 'q3' is above 100"),
    ],
)
def test_a_faulty_row_is_named(row, message):
    with pytest.raises(InputError, match=message):
        rampsim.replay(counts(FREE, row, FREE), SITE, LANE)


def test_a_header_gives_the_unit_of_speed():
    rows = counts(FREE, FREE).rename(columns={"v1": "up_mph"})
    site = dict(SITE) | {"upstream_speed": "up_mph"}
    measured = rampsim.Site(**site).measured(rows).iloc[0]
    assert (measured["upstream_speed"], measured["downstream_speed"]) == (160.9344, 100)
    with pytest.raises(InputError, match="speed_unit: is 'km/h', against column 'up_mph'"):
        rampsim.Site(**site | {"speed_unit": "km/h"}).measured(rows)


def test_a_site_is_fitted_on_any_rows_and_doubts_a_wrong_number_of_lanes():
    flow, speed = samples(triangular(110, 2100, 120), 0)
    rows = counts(*zip(flow / 6, speed, 0 * flow, flow / 6, speed, strict=True))
    rows = rows[rows.index.hour != 3]
    site = dict(SITE) | {"flow_unit": "veh/interval"}
    assert rampsim.Site(**site).fit(rows).diagram.capacity == pytest.approx(2100, rel=0.05)
    with pytest.warns(UserWarning, match="unlike that of a lane"):
        rampsim.Site(**site | {"lanes": 1}).fit(rows)


def test_a_fit_says_when_its_capacity_lies_well_below_the_counts():
    flow, speed = samples(triangular(110, 1400, 120), 0)
    assert fit_diagram(flow, speed, speed_unit="km/h").notes == []
    peaks = np.full(len(flow) // 50, 1750)
    with pytest.warns(UserWarning, match="lies well below the 1,750"):
        fit = fit_diagram([*flow, *peaks], [*speed, *(0 * peaks + 110)], speed_unit="km/h")
    assert "lies well below" in fit.notes[0]


def test_a_ratio_of_columns_in_different_units_is_refused():
    rows = counts(FREE, FREE).rename(columns={"q1": "main (veh/h)", "q3": "ramp (veh/5 min)"})
    with pytest.raises(InputError, match="different units"):
        rampsim.counts.ratio_series(rows, "ramp (veh/5 min)", "main (veh/h)")


def test_an_assumed_unit_of_speed_is_reported():
    flow, speed = samples(triangular(110, 2100, 120), 0)
    assert "taken as km/h" in fit_diagram(flow, speed).notes[0]
    assert fit_diagram(flow, speed, speed_unit="km/h").notes == []
    with pytest.warns(UserWarning, match="looks like mph"):
        fit_diagram(flow, speed / 1.609344)
    assert (
        "taken as km/h"
        in rampsim.replay(counts(FREE, FREE), SITE, LANE).results["fifo"].scenario.notes[0]
    )
    with pytest.warns(UserWarning, match="looks like mph"):
        rampsim.replay(counts(FREE, FREE).assign(v1=62, v2=62), SITE, LANE)


def test_rates_for_each_lane_are_the_road_s_only_when_multiplied():
    rows = counts(FREE, FREE).assign(q1_vphpl=1000)
    site = rampsim.Site(**dict(SITE) | {"upstream_flow": "q1_vphpl", "speed_unit": "km/h"})
    found = rampsim.replay(rows, site, LANE)
    assert list(found.measured["upstream_flow"]) == [2000, 2000]
    assert found.table()["exits"].tolist() == pytest.approx([200 / 6] * 4)
    with pytest.raises(InputError, match="lanes: must be 1, since 'q1_vphpl'"):
        fit_diagram(rows["q1_vphpl"], rows["v1"], lanes=2)


@pytest.mark.parametrize("dtype", [int, "Int64", "Float64", object, str])
@pytest.mark.parametrize("zone", [None, "Europe/Oslo"])
def test_a_table_built_with_pandas(dtype, zone):
    table = counts(*[FREE] * 6).astype(int).astype(dtype).tz_localize(zone)
    found = rampsim.replay(table, SITE, LANE).table()
    assert np.allclose(found[["speed_rmse_kmh", "exits", "exits_measured"]], [0, 100, 100])
    assert rampsim.counts.flow_series(table, "Q1", "veh/interval")[1] == (5, 24_000)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.reset_index(), "times as its index"),
        (lambda table: table.iloc[[0, 1, 3]], "00:15 does not follow"),
        (lambda table: table.assign(q1=[1, 2, -3, 4]), "00:10: column 'q1' is negative"),
        (lambda table: table.assign(q1=[1, "x", 3, 4]), "00:05: column 'q1' is not a number"),
        (lambda table: table["q1"], "DataFrame"),
    ],
)
def test_a_faulty_table_is_refused(spoil, message):
    with pytest.raises(InputError, match=message):
        rampsim.counts.flow_series(spoil(counts(*[FREE] * 4)), "q1", "veh/h")


COMMAND = "--lanes 2 --upstream-km 0.2 --downstream-km 0.2 --flow-unit veh/h --triangle 100 2000 80"
WIDE = "--upstream q1 v1 --ramp q3 --downstream q2 v2"


@pytest.fixture
def scores(tmp_path, monkeypatch):
    """FIFO's row of the command's table, without the time that --out takes to draw."""

    def kept(*arguments):
        scores.replay = rampsim.replay(*arguments)
        return scores.replay

    def scores(content, flags):
        (file := tmp_path / "counts.csv").write_text(content)
        words = shlex.split(f"{COMMAND} {flags}")
        assert main(["replay", str(file), *words]) == 0
        return scores.replay.table().iloc[0]

    monkeypatch.setattr("rampsim.cli.replay.replay", kept)
    return scores


@pytest.mark.parametrize("where", ["where.way=N", "'where={way=\"N\"}'"])
def test_the_command_reads_stacked_rows_with_no_header(scores, capsys, where):
    rows = [
        f"2024-01-01 00:{minute:02};{station};{way};{lane};{flow / 2 * (way == 'N')};100"
        for station, flow in ((7, 2000), (8, 200), (9, 1800))
        for way in "NS"
        for minute in range(0, 30, 5)
        for lane in (1, 2)
    ]
    columns = "--upstream '7 q' '7 v' --ramp '8 q' --downstream '9 q' '9 v'"
    options = ["names=time,station,way,lane,q,v", "by=station", "lanes=lane", where]
    found = scores("\n".join(rows), " --read ".join([columns, *options]))
    assert list(found[["speed_rmse_kmh", "exits_measured"]]) == pytest.approx([0, 100])
    assert "taken as km/h" in capsys.readouterr().out


def test_filled_and_imputed_rows_are_not_scored(scores, capsys):
    rows = counts(*[FREE] * 6).assign(**{"% Observed": [100, 100, 100, 100, 0, 100]})
    rows.iloc[4, [1, 3]] = 20
    found = scores(rows.drop(rows.index[2]).to_csv(), f"{WIDE} --read fill=previous")
    assert list(found[["slow_measured", "exits_measured"]]) == pytest.approx([0, 4 * 200 / 12])
    assert scores.replay.baselines()["through_rmse_vph"].tolist() == pytest.approx([0, 0])
    assert "2 rows drive the models, but are not scored" in " ".join(
        capsys.readouterr().out.split()
    )


def test_the_command_writes_its_scores(scores, tmp_path):
    scores(counts(FREE, JAMMED, FREE).to_csv(), f"{WIDE} --out {shlex.quote(str(tmp_path))}")
    tables = {"replay": scores.replay.table(), "baselines": scores.replay.baselines()}
    for name, table in tables.items():
        written = pd.read_csv(tmp_path / f"{name}.csv", index_col=0)
        pd.testing.assert_frame_equal(written, table, atol=1e-6)


def test_a_fault_outside_the_replayed_times_does_not_matter(scores):
    rows = counts(*[FREE] * 12)
    rows.iloc[10, 0] = -1
    content = rows.drop(rows.index[8]).to_csv()
    found = scores(content, f"{WIDE} --on '2024-01-01 00:00' '2024-01-01 00:25'")
    assert found["exits_measured"] == pytest.approx(100)


def test_a_fit_passes_over_a_gap(tmp_path, capsys):
    flow, speed = samples(triangular(110, 2100, 120), 0)
    rows = counts(*zip(2 * flow, speed, 0 * flow, 2 * flow, speed, strict=True)).round(2)
    rows.drop(rows.index[400:500]).to_csv(file := tmp_path / "counts.csv")
    flags = f"{COMMAND.partition('--triangle')[0]} {WIDE} --on 2024-01-01T00:00 2024-01-01T00:30"
    assert main(["replay", str(file), *flags.split()]) == 0
    assert "Fitted to 3,400 samples" in capsys.readouterr().out


@pytest.mark.skipif("RAMPSIM_DATA" not in os.environ, reason="RAMPSIM_DATA is not set")
def test_the_page_on_i210_states_what_its_command_gives(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)  # for speed
    page = (Path(__file__).parents[2] / "book/reference/i210.md").read_text(encoding="utf-8")
    command = shlex.split(re.search(r"```bash\n(.*?)```", page, re.S)[1].replace("\\\n", ""))
    file = Path(os.environ["RAMPSIM_DATA"], command[2])
    assert main(["replay", str(file), *command[3:-1], str(tmp_path)]) == 0
    table = pd.read_csv(tmp_path / "replay.csv")
    baselines = pd.read_csv(tmp_path / "baselines.csv")
    for row in pd.concat([table, baselines]).itertuples():
        scores = f"{row.speed_rmse_kmh:.1f} | {row.through_rmse_vph:.0f}"
        assert f"| {scores} | {row.slow_found} | {row.slow_false} |" in page
    for error in ("speed_rmse_kmh", "through_rmse_vph"):
        assert baselines[error][0] < table[error].min()  # the copy beats every model
    printed = capsys.readouterr().out
    for figure in ("1,728", "53", "111.0", "1,940", "115.1", "1,036", "1.0%", "10.7%"):
        assert figure in page and figure in printed
