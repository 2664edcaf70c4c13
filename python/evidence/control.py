"""Timers, Sparge's controller and perfect probes, each tuned with the same budget and scored on other days."""

import math
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

import sparge
from evidence.cases import Case, percent, run_cases
from sparge.simulation.workers.job import Outcome

RUNS = 64
# Ammonium has a margin below its limit of 1, since a winner on the limit misses it on other days.
_LIMITS = {"effluent_p95.S_NH4": 0.8, "effluent.total_N": 3.5, "effluent.S_PO4": 2.0}
_FULL_SCALE = {"effluent.total_N": 5.0}  # timers barely reach the pilot's limit there
_ENERGY, _NITROGEN, _AMMONIUM = "aeration_kwh_per_m3", "effluent.total_N", "effluent_p95.S_NH4"
_SCORED = {"duration": "609 d", "evaluate_from": "244 d"}
_GROWTHS = (1.2, 1.4, 1.7)
_TIMERS, _OURS, _PROBES = "tuned timers and DO loop", "**Sparge**", "perfect probes"
_ON_PROBES = {"controller.ammonium": ("0.5..4", 1.1), "controller.pace": ("1..12", 5)}
_ON_SENSORS = _ON_PROBES | {"controller.ammonium": ("0.5..4", 1.8), "controller.caution": ("-5..1", -2)}
_MUNICIPAL = {
    "phase.anoxic1.duration": ("0.75h..2.5h", "1 h"),
    "phase.anoxic2.duration": ("0.1h..2h", "0.3 h"),
    "phase.idle.until": ("4h..8h", "4.5 h"),
}
_PILOT = {"phase.anaerobic.duration": ("1h..3h", "2.5 h"), "phase.anoxic1.duration": ("0.5h..4h", "1.5 h")}
# For each scenario: every key that is tuned, with its range and its start.
SPACES: dict[str, dict[str, tuple[str, Any]]] = {
    "municipal_timers": _MUNICIPAL
    | {"phase.aerobic1.duration": ("1.5h..5h", "3.2 h"), "phase.aerobic1.do_set_point": ("0.5..3", 0.8)},
    "municipal": _MUNICIPAL | _ON_SENSORS,
    "municipal_probes": _MUNICIPAL | _ON_PROBES,
    "pilot_timers": _PILOT
    | {f"phase.aerobic{n}.duration": ("2h..12h", "5 h") for n in (1, 2)}
    | {f"phase.aerobic{n}.do_set_point": ("0.5..3", 1.5) for n in (1, 2)},
    "pilot": _PILOT | _ON_SENSORS | {"phase.aerobic1.duration": ("2h..12h", "7 h")},
    "pilot_probes": _PILOT | _ON_PROBES | {"phase.aerobic1.duration": ("2h..12h", "7 h")},
}
_NO_LOOP = {f"phase.aerobic{n}.do_set_point": None for n in (1, 2)}
_FIXED_AIR = {
    **_MUNICIPAL,
    "phase.aerobic1.duration": ("1.5h..5h", "4 h"),
    "phase.aerobic1.air_flow": ("810m3/h..2700m3/h", "1400 m3/h"),
}
_NO_GAS = {"analyser.profile": "none"}
_DRIFTING = {"response_time": "10 min", "noise": 0.1, "bias": 0.2, "drift_per_week": 0.1}
_INSTRUMENTS: dict[str, Case] = {
    "DO, on timers": ("municipal_timers", {}),
    "DO, with Sparge": ("municipal", _NO_GAS | {"probes.ph.fitted": False}),
    "DO and pH": ("municipal", _NO_GAS),
    "DO, pH and off-gas": ("municipal", {}),
    "DO, and nutrient probes that drift up": (
        "municipal_probes",
        {"probes.ammonium": _DRIFTING, "probes.nitrate": _DRIFTING},
    ),
    "the same, drifting down": (
        "municipal_probes",
        {f"probes.{name}": _DRIFTING | {"bias": -0.2, "drift_per_week": -0.1} for name in ("ammonium", "nitrate")},
    ),
    "DO, and perfect nutrient probes": ("municipal_probes", {}),
}


def tables(out: Path) -> dict[str, pd.DataFrame]:
    found = {"instruments": instruments(out)}
    for plant in ("municipal", "pilot"):
        found |= {f"control-{plant}": comparison(plant, out), f"more-{plant}": more(plant, out)}
    return found


def tune(scenario: str, out: Path, space: dict[str, Any] | None = None, fixed: dict[str, Any] | None = None) -> Any:
    """It prints the winner, to be written into the scenario."""
    name, space = scenario + "-fixed-air" * bool(fixed), space or SPACES[scenario]
    start = {key: value for key, (_, value) in space.items()} | {"duration": "244 d"} | (fixed or {})
    limits = [
        f"{figure}<={limit}"
        for figure, limit in (_LIMITS | (_FULL_SCALE if scenario.startswith("municipal") else {})).items()
    ]
    ranges = {key: span for key, (span, _) in space.items()}
    with warnings.catch_warnings(action="ignore"):
        optimum = sparge.optimise(scenario, ranges, _ENERGY, limits, start, runs=RUNS, out=out / name)
    print(name, optimum.best, flush=True)
    return optimum


def comparison(plant: str, out: Path) -> pd.DataFrame:
    runs = run_cases({label: (scenario, _SCORED) for label, scenario in _rivals(plant).items()}, out)
    gains = {label: 1 - run[_ENERGY] / runs[_TIMERS][_ENERGY] for label, run in runs.items()}
    return pd.DataFrame(
        {
            "control": label,
            **_figures(run, runs[_TIMERS]),
            "of the probes' gain": percent(gains[label] / gains[_PROBES]),
        }
        for label, run in runs.items()
    )


def more(plant: str, out: Path) -> pd.DataFrame:
    """Other settings are taken from the same search: those with least nitrogen, and those with least ammonium."""
    searches = {label: tune(scenario, out) for label, scenario in _rivals(plant).items()}
    budget = searches[_TIMERS].summary["tuned"]["best"]["figures"][_ENERGY]
    grows = "influent.Q" if plant == "municipal" else "load"
    cases: dict[tuple[str, Any], Case] = {}
    for label, scenario in _rivals(plant).items():
        tried = searches[label].runs.query("meets_limits")
        cleanest = tried[tried[_ENERGY] <= max(budget, tried[_ENERGY].min())].nsmallest(1, _NITROGEN)
        safest = tried.nsmallest(1, _AMMONIUM)
        cases[label, "cleanest"] = scenario, _SCORED | cleanest[list(SPACES[scenario])].iloc[0].to_dict()
        cases[label, "grown"] = scenario, _SCORED | {"event.growth": {"at": "200 d", "scales": grows, "by": 1.2}}
        for by in _GROWTHS:
            growth = {"event.growth": {"at": "200 d", "scales": grows, "by": by}}
            cases[label, by] = scenario, _SCORED | growth | safest[list(SPACES[scenario])].iloc[0].to_dict()
    runs = run_cases(cases, out)
    return pd.DataFrame(
        {
            "control": label,
            "total N at equal energy": f"{runs[label, 'cleanest'][_NITROGEN]:.2f}",
            "its kWh/m3": f"{runs[label, 'cleanest'][_ENERGY]:.3f}",
            "NH4 p95 at +20 %, not retuned": f"{runs[label, 'grown'][_AMMONIUM]:.2f}",
            "its total N": f"{runs[label, 'grown'][_NITROGEN]:.2f}",
            **{f"safest at +{100 * (by - 1):.0f} %": f"{runs[label, by][_AMMONIUM]:.2f}" for by in _GROWTHS},
        }
        for label in _rivals(plant)
    )


def instruments(out: Path) -> pd.DataFrame:
    fixed_air = _NO_LOOP | tune("municipal_timers", out, _FIXED_AIR, _NO_LOOP).best
    cases = {"none: tuned timers and air flow": ("municipal_timers", fixed_air)} | _INSTRUMENTS
    runs = run_cases({label: (scenario, _SCORED | more) for label, (scenario, more) in cases.items()}, out)
    return pd.DataFrame({"instruments": label, **_figures(run, runs["DO, on timers"])} for label, run in runs.items())


def _rivals(plant: str) -> dict[str, str]:
    return {_TIMERS: f"{plant}_timers", _OURS: plant, _PROBES: f"{plant}_probes"}


def _figures(run: Outcome, timers: Outcome) -> dict[str, str]:
    n2o = 1000 * run.get("n2o_n_emitted_kg", math.nan) / run["treated_m3"]
    return {
        "kWh/m3": f"{run[_ENERGY]:.4f}",
        "gain": percent(1 - run[_ENERGY] / timers[_ENERGY], 1),
        "NH4 p95": f"{run[_AMMONIUM]:.2f}",
        "total N": f"{run[_NITROGEN]:.2f}",
        "PO4": f"{run['effluent.S_PO4']:.2f}",
        **({} if math.isnan(n2o) else {"N2O, g N/m3": f"{n2o:.2f}"}),
        "m3/d": f"{run['treated_m3'] / run['evaluated_d']:.4g}",
    }
