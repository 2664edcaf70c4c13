"""`sparge.Simulation`, as scripts use it."""

import gc
import math
import tracemalloc
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import sparge

SHORT = {"duration": "3 d", "compare_with_timer": False, "trace_from": "0 d"}
INSTRUMENTS = {"analyser.profile": "field", "probes.profile": "typical", "phase.aerobic1.do_set_point": 2}


def to_phase(sim, phase, steps=0):
    while sim.phase != phase:
        sim.step()
    for _ in range(steps):
        sim.step()


def finished(sim):
    while not sim.done:
        sim.step()
    return sim.result()


def assert_same_tables(first, second, leave_out=(), tolerance=1e-9):
    for name in ("phases", "cycles", "trace"):
        tables = (getattr(result, name).drop(columns=list(leave_out), errors="ignore") for result in (first, second))
        pd.testing.assert_frame_equal(*tables, rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize("scenario", ["reference", "closed_loop"])
def test_stepping_to_the_end_is_a_run(scenario):
    settings = {"duration": "2.2 d", "sample_period": "7 min" if scenario == "reference" else "1 min"}
    with sparge.Simulation(scenario, settings) as sim:
        stepped, run = finished(sim), sparge.run(scenario, settings)
    assert_same_tables(stepped, run)
    assert stepped.summary == run.summary
    assert ("timer" in run.summary) == (scenario == "closed_loop")


@pytest.mark.parametrize(("interface", "extra"), [("auto", {}), ("auto", INSTRUMENTS), ("model-exchange", {})])
def test_a_script_that_does_what_a_detector_does_gets_its_result(interface, extra):
    settings = SHORT | extra | {"duration": "2 d", "initial.S_NH4": 5}
    run = sparge.run("reference", settings | {"phase.aerobic1.end_on": "ammonium-probe"}, interface=interface)
    with sparge.Simulation("reference", settings, interface=interface) as sim:
        while not sim.done:
            readings = sim.step()
            if readings.phase == sim.phase == "aerobic1" and readings.ammonium < 1:
                sim.end_phase()
        stepped = sim.result()
    assert (run.phases["ended_by"] == "detector").sum() >= 2
    assert list(stepped.phases["ended_by"] == "script") == list(run.phases["ended_by"] == "detector")
    assert_same_tables(stepped, run, leave_out=("ended_by", "work_done_h", "false_stop"))


def test_a_step_is_a_sample_period_or_the_rest_of_the_phase():
    with sparge.Simulation("reference", SHORT | {"sample_period": "50 min"}) as sim:
        steps = [sim.step() for _ in range(5)]
        assert [(one.phase, one.elapsed_min) for one in steps] == [
            *(("anaerobic", minutes) for minutes in (50, 100, 150, 180)),
            ("aerobic1", 50),
        ]
        assert (sim.cycle, sim.phase, sim.time_d) == (1, "aerobic1", approx(230 / 1440))
        assert steps[0].volume == approx(0.66 + 0.33 * 50 / 60)
        assert math.isnan(steps[3].o2) and 0.19 < steps[4].o2 < 0.20946
        assert steps[4].ammonium == sim["liquor.S_NH4"]


def test_a_setting_holds_until_the_phase_ends():
    with sparge.Simulation("reference", SHORT) as sim:
        to_phase(sim, "aerobic1", 200)
        sim.set({"influent.S_NH4": 3}, do_set_point=1.5, temperature=np.float32(20))
        assert [sim.step().dissolved_oxygen for _ in range(120)][-1] == approx(1.5, abs=0.05)
        sim.set(do_set_point=0, air_flow="1 m3/h")
        assert (sim.step().air_flow, sim["kla"], sim["temperature"]) == (24, 0, 20)
        to_phase(sim, "aerobic2", 1)
        assert [sim[name] for name in ("kla", "air_flow", "temperature", "influent.S_NH4")] == [240, 0, 15, 25.2]


def test_an_end_waits_for_the_feed_and_a_draw_refuses_it():
    with sparge.Simulation("reference", SHORT | {"phase.aerobic1.min_duration": "10.5 min"}) as sim:
        for phase in ("anaerobic", "aerobic1", "aerobic2"):
            to_phase(sim, phase)
            sim.end_phase()
        to_phase(sim, "draw")
        with pytest.raises(sparge.InputError, match="'draw' draws or wastes"):
            sim.end_phase()
        rows = sim.result().phases.set_index("phase")
    assert list(60 * rows.loc[["anaerobic", "aerobic1", "aerobic2"], "duration_h"]) == approx([60, 11, 1])
    assert rows.loc["anaerobic", "V"] == approx(0.99)


@pytest.mark.parametrize("interface", ["auto", "model-exchange"])
@pytest.mark.filterwarnings("ignore:.*left .aerobic1. to the timer")
def test_looking_and_trying_leave_the_simulation_as_it_was(interface):
    settings = SHORT | INSTRUMENTS | {"duration": "10 h"}
    with sparge.Simulation("closed_loop", settings, interface=interface) as sim:
        to_phase(sim, "aerobic1", 37)
        before = sim["biology.rho.nitrification"]
        so_far = sim.result()
        with sim.copy() as trial:
            trial.set(do_set_point=0.2)
            for _ in range(30):
                trial.step()
            assert trial["biology.rho.nitrification"] < 0.6 * before
            trial.end_phase()
        assert sim["biology.rho.nitrification"] == before
        looked_at = finished(sim)
    assert_same_tables(looked_at, sparge.run("closed_loop", settings, interface=interface))
    assert (so_far.summary["status"], len(so_far.trace)) == ("running", 1 + 180 + 37)
    assert so_far.cycles[["duration_h", "fed_m3"]].to_numpy() == approx(np.array([[217 / 60, 0.33]]))


def test_a_copy_has_the_same_future_and_outlives_its_original():
    with sparge.Simulation("closed_loop", SHORT | {"probes.profile": "typical", "duration": "1 d"}) as sim:
        to_phase(sim, "aerobic1", 70)
        twin = sim.copy()
        readings = [astuple(sim.step())[3:-1] for _ in range(100)]
        original = finished(sim)
    np.testing.assert_array_equal([astuple(twin.step())[3:-1] for _ in range(100)], readings)
    assert_same_tables(finished(twin), original, tolerance=0)


@pytest.mark.parametrize(
    ("action", "expected"),
    [
        (lambda sim: sim["S_NH4"], r"no variable 'S_NH4'.*'liquor\.S_NH4'"),
        (lambda sim: sim.set(do_setpoint=1), r"do_setpoint: the model has no input.*'do_set_point'"),
        (lambda sim: sim.set({"biology.mu_AUT": 1}), "Give a parameter to Simulation"),
        (lambda sim: sim.set(temperature=10, do_set_point=-1.0), "do_set_point: -1 is out of range"),
        (lambda sim: sim.set(kla=math.nan), "kla: nan is not a finite number"),
        (lambda sim: sim.set(kla="high"), "not a finite number"),
        (lambda sim: sim.set(air_flow="3 l"), "not a flow with a unit"),
        (lambda sim: sim.set(temperature=293.0), "at most 60"),
    ],
)
def test_a_mistake_is_refused_and_changes_nothing(action, expected):
    settings = SHORT | {"duration": "4 h"}
    with sparge.Simulation("reference", settings) as sim:
        to_phase(sim, "aerobic1", 5)
        with pytest.raises(sparge.InputError, match=expected):
            action(sim)
        assert_same_tables(finished(sim), sparge.run("reference", settings))
        with pytest.raises(sparge.InputError, match="has ended, so it cannot step"):
            sim.step()


def test_a_failure_ends_it_and_keeps_the_result(tmp_path):
    with sparge.Simulation("reference", SHORT) as sim:
        to_phase(sim, "aerobic1")
        sim.set(draw_flow=0.99 * 24)
        with pytest.raises(sparge.SpargeError, match=r"at day 0\.166.*'aerobic1' of cycle 1"):
            finished(sim)
        assert sim.done
    assert (sim.result().summary["status"], len(sim.result().phases)) == ("failed", 1)


def test_the_result_stays_after_closing(tmp_path):
    with sparge.Simulation("reference", SHORT) as sim:
        to_phase(sim, "aerobic1", 3)
    assert len(sim.result().trace) == 184
    assert "result so far" in sim.result().save(tmp_path).read_text()
    for action in (sim.step, sim.copy, lambda: sim["V"]):
        with pytest.raises(sparge.InputError, match="closed"):
            action()


def held_by_sparge():
    """Bytes. Python's free lists, and threads that other tests have left, must not count."""
    gc.collect()
    ours = tracemalloc.Filter(True, str(Path(sparge.__file__).with_name("*")))
    return sum(trace.size for trace in tracemalloc.take_snapshot().filter_traces([ours]).traces)


def test_stepping_takes_no_memory_for_each_step():
    with sparge.Simulation("reference", {"duration": "100 d"}) as sim:
        sizes = []
        tracemalloc.start()
        for count in range(4 * 1350):
            if sim.step().elapsed_min % 5 == 0:
                sim.set(do_set_point=1 + count % 7 / 10)
            sizes += [held_by_sparge()] if count % 1350 == 0 else []
        tracemalloc.stop()
    assert sizes[1] > 0 and sizes[3] - sizes[1] < 8 * 2700  # less than one float for each
