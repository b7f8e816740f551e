"""`rampsim estimate`: its answers, its units and its refusals."""

import json
import shlex

import pytest
import tomli_w

import rampsim
from rampsim.cli import main

CLOSURE = "--lanes 3 --flow 4200 --exit-ratio 0.12 --minutes 40 --added-lane"
SIGNAL = "--lanes 3 --flow 4500 --exit-ratio 1/5 --minutes 60 --ramp-flow 700 --added-lane"


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(flags):
        try:
            status = main(["estimate", *shlex.split(flags)])
        except SystemExit as refusal:
            status = refusal.code
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("flags", "figures"), [(CLOSURE, [149.7, 2.7, 3.5]), (SIGNAL, [118.2, 4.6, 2.8])]
)
def test_the_figures_found_by_hand_are_printed(command, flags, figures):
    answer = json.loads(command(f"{flags} --json")[1])
    assert [round(answer[k], 1) for k in ("delay_hours", "spillback_min", "reach_km")] == figures
    assert answer["cautious_hours"] > answer["delay_hours"] and answer["warnings"] == []
    text = command(flags)[1]
    for words in ("Delay: {} ", "at minute {1},", "{2} km back", "FIFOQ-lanes"):
        assert words.format(*figures) in text


def test_a_file_gives_what_its_flags_give(command, tmp_path):
    scenario = rampsim.SteadyExit(lanes=3, flow=4200, exit_ratio=0.12, minutes=40).scenario()
    text = tomli_w.dumps(scenario.model_dump(exclude_none=True))
    (tmp_path / "site.toml").write_text(text, encoding="utf-8")
    assert command("site.toml --added-lane --json") == command(f"{CLOSURE} --json")
    assert command("site.toml") != command(CLOSURE)


def test_american_units_are_taken_and_printed(command):
    american = f"{CLOSURE} --speed-mph 60 --ramp-ft 1000 --jam-per-mile 190 --ramp-speed-mph 40"
    metric = f"{CLOSURE} --speed-kmh 96.56064 --ramp-km 0.3048 --jam-per-km 118.060527"
    metric += " --ramp-speed-kmh 64.37376"
    first, second = (json.loads(command(f"{flags} --json")[1]) for flags in (american, metric))
    for key, value in first.items():
        assert second[key] == pytest.approx(value)
    assert f"{first['reach_km'] / 1.609344:.1f} miles back" in command(american)[1]
    # 84 drivers reach 0.936 km from the ramp's end.
    assert "2,414 ft back" in command(f"{CLOSURE} --minutes 10 --miles")[1]


def test_a_signal_is_entered_by_its_timings(command):
    flags = "--lanes 3 --flow 4500 --exit-ratio 0.18 --minutes 60 --ramp-km 0.15 --added-lane"
    text = command(f"{flags} --cycle-s 150 --green-s 82 --ramp-capacity 1800")[1]
    assert "Delay: 6.3 " in text and "reaches the highway" in text


def test_a_closure_that_a_signals_timings_replace_is_warned_of(command):
    timed = f"{CLOSURE} --cycle-s 90 --green-s 42"
    assert "never closed" not in command(timed)[1]
    assert "Warning: The ramp is never closed here" in command(f"{timed} --ramp-flow 0")[1]


def test_traffic_that_ends_is_not_said_never_to_clear(command):
    error = command(f"{CLOSURE} --flow 6200 --traffic-minutes 30")[2]
    assert "--flow: " in error and "jams even with the ramp open" in error


def test_the_figure_is_written(command, tmp_path):
    assert command(f"{SIGNAL} --plot queue.png")[0] == 0
    assert (tmp_path / "queue.png").read_bytes().startswith(b"\x89PNG")


def test_a_name_that_starts_with_a_tilde_is_only_a_name(command, tmp_path):
    assert command(f"{CLOSURE} --plot '~a.png'")[0] == 0 and (tmp_path / "~a.png").exists()


def test_a_ramp_that_passes_all_has_no_queue(command):
    answer = json.loads(command(f"{CLOSURE} --ramp-flow 900 --json --plot none.png")[1])
    assert [answer[key] for key in ("delay_hours", "reach_km", "spillback_min")] == [0, 0, None]


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("", "--lanes: is required"),
        ("--lanes 3 --flow 4200 --exit-ratio 0.1", "--minutes: is required"),
        ("site.toml --lanes 3", "--lanes: cannot be given with a scenario file"),
        ("missing.toml", "missing.toml"),
        *(
            (f"{CLOSURE} {flag} {value}", flag)
            for flag, values in {
                "--lanes": ["0", "2.5", "three"],
                "--flow": ["-1", "0", "nan", "inf", "6000", "5999.9", "4,200"],
                "--cycle-s": ["0 --green-s 30", "1 --green-s 0.5"],
                "--green-s": ["0 --cycle-s 90", "90 --cycle-s 90"],
                "--exit-ratio": ["12", "12%", "-0.1", "0.5", "nan"],
                "--minutes": ["0", "-5", "inf", "1e11", "500000", "30000"],
                "--ramp-flow": ["-1", "2000", "700 --cycle-s 90 --green-s 35"],
                "--ramp-km": ["0", "1e-9"],
                "--ramp-ft": ["-3", "nan", "1e9"],
                "--speed-kmh": ["10"],
                "--speed-mph": ["5", "60 --speed-kmh 100"],
                "--jam-per-mile": ["20 --speed-mph 65"],
                "--capacity": ["20000", "11999.9", "11999.9 --jam-per-km 120 --speed-kmh 100"],
                "--ramp-capacity": ["11999.9"],
                "--ramp-speed-kmh": ["1e7", "5"],
                "--jam-per-km": ["20.001"],
                "--traffic-minutes": ["0"],
                "--plot": ["queue.txt", "nowhere/queue.png", "x" * 300 + "/queue.png"],
            }.items()
            for value in values
        ),
    ],
)
def test_bad_input_gets_one_line_that_names_the_flag(command, flags, named):
    status, out, error = command(flags)
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert named in error and ", --" not in error  # one flag, and no list of suspects
