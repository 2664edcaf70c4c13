"""The soft sensor in closed loop on the real FMU. `make leaderboard` has all cases and seeds; these are a sample."""

import warnings

import pytest

import sparge

ALONE = {"compare_with_timer": False}
HALF_A_YEAR = {"duration": "180 d", "warm_up": "100 d"}
OTHER_PLANT = {
    "parameters.biology.mu_AUT": 0.8,
    "parameters.biology.q_PP": 1.8,
    "parameters.gas.alpha": 0.8,
    "sludge_age": "36 d",
}


@pytest.mark.parametrize(
    ("scenario", "overrides", "most_false", "least_saving"),
    [
        ("dynamic", {}, 0.005, 0.85),
        ("dynamic", {"analyser.faults": 0.05, **HALF_A_YEAR}, 0.01, 0.70),
        ("dynamic", OTHER_PLANT, 0.02, 0.70),
        (
            "closed_loop",
            {"influent.S_NH4": 75, "influent.S_PO4": 4, "warm_up": "70 d", "duration": "70 d", "evaluate_from": "30 d"},
            0,
            0.70,
        ),
        (
            "closed_loop",
            {"influent.S_NH4": 20, "influent.S_PO4": 4, "warm_up": "70 d", "duration": "70 d", "evaluate_from": "30 d"},
            0,
            0.70,
        ),
        ("closed_loop", {"phase.aerobic1.kla": 190, "duration": "100 d", "evaluate_from": "50 d"}, 0, 0.70),
        ("granular", {"duration": "40 d", "evaluate_from": "10 d"}, 0.005, 0.70),
    ],
)
def test_false_stops_and_saving(scenario, overrides, most_false, least_saving):
    with warnings.catch_warnings():
        warnings.simplefilter("error", sparge.SpargeWarning)
        sensor = sparge.run(scenario, {**ALONE, **overrides, "phase.aerobic1.end_on": "soft-sensor"}).summary
    probe = sparge.run(scenario, {**ALONE, **overrides, "phase.aerobic1.end_on": "ammonium-probe"}).summary
    score = sensor["detectors"]["aerobic1"]
    assert score["false_stops"] <= most_false * sensor["cycles"]
    assert score["saved_h"] >= least_saving * probe["detectors"]["aerobic1"]["saved_h"]


def test_it_also_works_with_the_ideal_analyser_and_in_the_second_phase():
    both = {f"phase.{name}.end_on": "soft-sensor" for name in ("aerobic1", "aerobic2")}
    summary = sparge.run(
        "reference", {**both, "influent.S_NH4": 45, "influent.S_PO4": 10, "warm_up": "80 d", "duration": "20 d"}
    ).summary
    for score in summary["detectors"].values():
        assert score["false_stops"] <= 1 < 0.8 * summary["cycles"] < score["stops"]
    assert summary["effluent"]["S_PO4"] < 1.1 * summary["timer"]["effluent"]["S_PO4"]


def test_a_run_warns_of_an_analyser_that_is_never_zeroed():
    with pytest.warns(sparge.SpargeWarning, match="never samples ambient air"):
        sparge.run("closed_loop", {**ALONE, "analyser.ambient_for": "0 s", "duration": "1 d"})


def of_size(volume, depth):
    """The municipal plant, with the same load for each m3."""
    scale = volume / 2000
    air = 64800 * scale * 5 / depth
    return {
        "initial.V": 1400 * scale, "parameters.area": volume / depth, "basin.share": 0.057 * scale,
        "phase.anoxic1.feed": 600 * scale, "phase.draw.draw": 600 * scale, "parameters.blower.Q_max": air,
        "phase.aerobic1.air_flow": f"{air} m3/d", "phase.aerobic2.air_flow": f"{air} m3/d",
    }  # fmt: skip


FULL_SCALE = {**ALONE, "duration": "15 d", "warm_up": "15 d", "phase.aerobic1.duration": "4.5 h"}
FULL_SCALE |= {"phase.aerobic1.do_set_point": 1, "phase.aerobic1.end_on": "soft-sensor"}
PERFECT = {"response_time": "0 s", "noise": 0, "bias": 0, "drift_per_week": 0}


def failing(instrument, how):
    return {"event.fault": {"at": "3.1 d", "instrument": instrument, "fails": how}}


@pytest.mark.parametrize(
    "overrides",
    [
        of_size(100, 3) | {"sample_period": "5 min", "probes.dissolved_oxygen.resolution": 0.1},
        of_size(10_000, 7) | {"analyser.profile": "none"},
        {"phase.aerobic1.do_set_point": None, "phase.aerobic1.air_flow": "1500 m3/h"} | failing("analyser", "frozen"),
    ],
)
def test_the_same_sensor_serves_full_scale_plants_and_carries_on_when_an_instrument_fails(overrides):
    sensor = sparge.run("municipal_timers", FULL_SCALE | overrides).summary
    probe = {"phase.aerobic1.end_on": "ammonium-probe", "probes.ammonium": PERFECT}
    best = sparge.run("municipal_timers", FULL_SCALE | overrides | probe).summary["detectors"]["aerobic1"]
    score = sensor["detectors"]["aerobic1"]
    assert score["false_stops"] <= 1 and sensor["alarm_count"] <= 2
    assert score["saved_h"] > 0.7 * best["saved_h"] > 0.5


def test_without_its_ph_probe_it_still_ends_some_phases():
    result = sparge.run("municipal_timers", FULL_SCALE | failing("ph", "missing"))
    blind = result.phases.query("phase == 'aerobic1' and start_d > 3.1")
    assert blind["false_stop"].sum() <= 1 and (blind["ended_by"] == "detector").mean() > 0.2


def test_an_alarm_does_not_feed_on_itself_where_the_nitrifiers_are_only_slow():
    summary = sparge.run("dynamic", {**ALONE, "parameters.biology.mu_AUT": 0.75}).summary
    assert summary["alarm_count"] < 0.1 * summary["cycles"]


@pytest.mark.parametrize(
    ("scenario", "overrides", "left"),
    [
        ("municipal_timers", FULL_SCALE, 0.2),
        ("municipal_timers", FULL_SCALE | {"analyser.profile": "none"}, 0),
        ("closed_loop", {**ALONE, "warm_up": "60 d"}, 0.05),
    ],
)
def test_poisoned_nitrifiers_raise_an_alarm_and_stop_nothing(scenario, overrides, left):
    poison = {"duration": "14 d", "event.poison": {"at": "6 d", "scales": "biology.mu_AUT", "by": left}}
    result = sparge.run(scenario, overrides | poison)
    poisoned = result.phases.query("phase == 'aerobic1' and start_d >= 6")
    alarm = result.summary["alarms"][0]
    assert alarm["cycle"] in poisoned["cycle"].iloc[:2].tolist() and "nitrifiers" in alarm["message"]
    later = poisoned.iloc[1:].query("S_NH4 > 5")
    assert len(later) > 5 and set(later["ended_by"]) == {"time"}
