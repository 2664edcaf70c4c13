"""The granular sludge plant against Baeten et al. (2021), and its log against the model's truth.

docs/results/granular.md names what was fitted to the paper; for those figures, these tests guard the fit.
"""

import numpy as np
import pytest
from pytest import approx

import sparge
from evidence import granular

ALONE = {"compare_with_timer": False}


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    return {name: granular.campaign(tmp_path_factory.mktemp(name), name) for name in ("ideal", "typical")}


@pytest.fixture(scope="module")
def steady():
    return sparge.run("granular", ALONE | {"duration": "100 d", "evaluate_from": "90 d"})


@pytest.fixture(scope="module")
def figures(steady, logs):
    return granular.figures(steady, logs["ideal"])


def short_run(overrides):
    return sparge.run("granular", ALONE | {"duration": "23 h"} | overrides)


def strong_aeration(run):
    """In the last whole cycle."""
    cycle = run.cycles.loc[run.cycles["complete"], "cycle"].iloc[-1]
    return run.trace[(run.trace["cycle"] == cycle) & (run.trace["phase"] == "aerobic1")]


@pytest.mark.parametrize(
    ("name", "measured", "tolerance"),
    [
        ("solids, g TSS/L", 11, 0.03),
        ("highest kLa, 1/d", 110, 0.03),
        ("highest SSOTE of a cycle, %/m", 2.9, 0.4 / 2.9),
        ("aeration efficiency, kg O2/kWh", 1.53, 0.1),
        ("O2 absorbed, kg/kg COD fed", 1372 / 1690, 0.05),
        ("observed yield by Eq. 17, g COD/g COD", 0.27, 0.1),
        ("CH4 emitted, mg/g COD fed", 0.7, 0.05),
        ("N2O emitted, % of the N fed", 0.062, 0.15),
        ("N2O peaks in the strong aeration", 2, 0),
        ("effluent total nitrogen, g N/m3", 16 / 149 * 48, 0.25),
    ],
)
def test_the_papers_figures(figures, name, measured, tolerance):
    assert figures[name] == approx(measured, rel=tolerance)


def test_load_level_and_cycle_are_the_plants(steady):
    cycle = steady.cycles.iloc[-2]
    assert [cycle[f"fed_{name}_g"] / cycle["fed_m3"] for name in ("COD", "N", "P")] == approx([538, 48, 7], rel=1e-3)
    assert 24 * cycle["fed_m3"] / cycle["duration_h"] == approx(3370 / 3, rel=0.01)
    assert (steady.phases.groupby("phase")["V"].last()[["feed", "lower"]] / 170).tolist() == approx([7.5, 7.35], 1e-3)
    assert steady.summary["detectors"]["aerobic1"]["stops"] == steady.summary["cycles"]


def test_the_balances_close(steady):
    assert set(steady.summary["balance_error"]) == {"COD", "N", "P", "C", "water"}
    assert max(steady.summary["balance_error"].values()) < 1e-4


def test_the_plant_starts_near_its_steady_state(steady):
    ends = steady.phases.loc[steady.phases["phase"] == "aerobic1", ["X_H", "X_PAO", "X_AUT", "X_NOB", "duration_h"]]
    assert ends.iloc[0].to_numpy() == approx(ends.iloc[-1].to_numpy(), rel=0.05)


def test_the_feed_does_not_short_circuit(steady):
    stirred = short_run({"phase.feed.mixed": True, "phase.lower.mixed": True})
    assert steady.summary["effluent"]["S_NH4"] < 2 < 5 < stirred.summary["effluent"]["S_NH4"]


def test_nitrification_and_denitrification_run_together(steady):
    gain = strong_aeration(steady)[["S_NH4", "S_NO3", "S_NO2"]].diff().sum()
    assert 0 < gain["S_NO3"] + gain["S_NO2"] < -gain["S_NH4"] / 2


def test_transfer_recovers_within_the_cycle_and_is_better_after_a_small_feed(steady):
    kla = strong_aeration(steady)["kla_actual"]
    small = strong_aeration(short_run({"phase.feed.feed": 130, "phase.feed.draw": 104.5}))["kla_actual"]
    assert kla.is_monotonic_increasing
    assert kla.iloc[0] < 0.8 * small.iloc[0] < 0.8 * kla.iloc[-1]


def test_new_diffusers_in_clean_water_give_the_measured_kla():
    clean = short_run({"parameters.fouling": 1, "parameters.surfactants.K_alpha": 1e9})
    assert strong_aeration(clean)["kla_actual"].to_numpy() == approx(131, rel=0.005)


def test_methane_comes_with_the_feed_and_is_stripped(steady):
    methane, cycle = strong_aeration(steady)["x_CH4"], steady.cycles.iloc[-2]
    assert methane.is_monotonic_decreasing
    assert methane.iloc[-1] < methane.iloc[0] / 50
    assert cycle["ch4_emitted_g"] == approx(0.38 * cycle["fed_m3"], rel=0.01)


def test_the_first_n2o_peak_needs_nitrate_from_the_cycle_before():
    """Section 3.1 of the paper."""
    left, none = (
        strong_aeration(short_run({"duration": "6 h", "initial.S_NO3": nitrate, "initial.S_NO2": 0}))["x_N2O"][:10]
        for nitrate in (3, 0)
    )
    assert left.max() > 2 * none.max()


def test_both_nitrifiers_and_denitrifiers_form_n2o():
    emitted = [
        short_run({f"parameters.biology.{name}": 0 for name in off}).summary["n2o_n_emitted_kg"]
        for off in ((), ("eta_NN", "eta_ND"))
    ]
    assert 0.3 * emitted[0] < emitted[1] < 0.9 * emitted[0]


def test_each_parameter_of_the_plant_moves_the_off_gas():
    changes = {
        "fouling": 0.7, "surfactants.k": 30, "surfactants.K_O2": 0.5, "surfactants.K_alpha": 120,
        "tank.bed_share": 0.3, "tank.mixing_time": 2e-3, "gas.alpha": 0.8,
        **{f"gas.{gas}.{name}": value for gas in ("CH4", "N2O") for name, value in
           {"H_cp": 1e-3, "dlnH": 9000, "D": 1e-9, "x_in": 1e-5}.items()},
    }  # fmt: skip

    def off_gas(overrides):
        trace = short_run({"duration": "2 h"} | overrides).trace
        return trace[["x_O2", "x_CH4", "x_N2O"]].dropna().to_numpy()

    before = off_gas({})
    same = [key for key, value in changes.items() if off_gas({f"parameters.{key}": value}) == approx(before, rel=2e-3)]
    assert same == []


@pytest.mark.parametrize(("profile", "tolerance"), [("ideal", 0.01), ("typical", 0.03)])
def test_the_analysis_of_the_log_finds_the_models_truth(logs, profile, tolerance):
    for name, (truth, found) in granular.recovered(logs[profile]).items():
        # Eq. 17 assumes more nitrogen in the sludge than this old sludge has.
        assert found == approx(truth, rel=0.07 if name == "observed yield" else tolerance), name


@pytest.mark.parametrize("gas", ["CH4", "N2O"])
def test_dissolved_gases_by_eq_15_row_by_row(logs, gas):
    assert granular.dissolved_error(logs["ideal"], gas) < 0.005
    assert granular.dissolved_error(logs["typical"], gas) < 0.1


@pytest.mark.parametrize(
    ("signal", "peaks"), [([1, 2, 3], 1), ([3, 2, 1], 1), ([2, 1.8, 5], 1), ([2, 1, 5, 4], 2), ([1, 3, 1, 2, 1, 2], 3)]
)
def test_peaks_are_counted(signal, peaks):
    assert granular.count_peaks(np.array(signal)) == peaks


def test_the_pilot_reactor_runs_on_this_biology():
    overrides = {"duration": "60 d", "evaluate_from": "50 d"}
    with_n2o, plain = (sparge.run(name, overrides) for name in ("pilot_n2o", "reference"))
    total = with_n2o.cycles.sum()
    assert max(with_n2o.summary["balance_error"].values()) < 1e-4
    assert with_n2o.summary["o2_absorbed_kg"] == approx(plain.summary["o2_absorbed_kg"], rel=0.05)
    assert with_n2o.summary["effluent"]["S_NH4"] < 1
    # Table 2 of the paper: up to 11.2 % in activated sludge plants.
    assert 1e-4 < total["n2o_n_emitted_g"] / total["fed_N_g"] < 0.112
