"""Timers, Sparge's controller and perfect probes, each tuned with the same budget and scored on other days."""

import math
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

import sparge
from evidence.cases import Case, percent, run_cases
from sparge.experiments.optimisation.optimum import Optimum
from sparge.simulation.workers.job import Outcome

RUNS = 128
# Ammonium and phosphate are a fifth below their limits, since a winner on a limit misses it on other days.
_LIMITS = {"effluent_p95.S_NH4": 0.8, "effluent.total_N": 3.5, "effluent.S_PO4": 1.6}
_FULL_SCALE = {"effluent.total_N": 5.0}  # timers barely reach the pilot's limit there
_ENERGY, _NITROGEN, _AMMONIUM = "aeration_kwh_per_m3", "effluent.total_N", "effluent_p95.S_NH4"
_SCORED = {"duration": "609 d", "evaluate_from": "244 d"}
_GROWTHS = (1.2, 1.4, 1.7)
_TIMERS, _OURS, _PROBES = "tuned timers and DO loop", "**Sparge**", "perfect probes"
_MUNICIPAL = {
    "phase.anoxic1.duration": "0.75h..2.5h",
    "phase.anoxic2.duration": "0.1h..2h",
    "phase.idle.until": "4h..8h",
}
_PILOT = {
    "phase.anaerobic.duration": "1h..4h",
    "phase.anoxic1.duration": "0.1h..4h",
    "phase.aerobic1.duration": "2h..12h",
}
_ON_PROBES = {"controller.ammonium": "0.25..4", "controller.pace": "1..20"}
_ON_SENSORS = _ON_PROBES | {"controller.ammonium": "0.5..4", "controller.caution": "-5..1"}  # it aims no lower
_TIMED = _MUNICIPAL | {"phase.aerobic1.duration": "1.5h..5h"}
_LOOPS = {f"phase.aerobic{n}.do_set_point": "0.5..3" for n in (1, 2)}
# Each search: the range of every key, and where it starts, mostly the winner of a shorter one.
_SEARCHES: dict[str, tuple[dict[str, str], tuple[Any, ...]]] = {
    "municipal_timers": (
        _TIMED | {"phase.aerobic1.do_set_point": "0.5..3"},
        ("71 min", "6 min", "290 min", "210 min", 0.62),
    ),
    "municipal": (_MUNICIPAL | _ON_SENSORS, ("51.5 min", "6 min", "401 min", 1.65, 6.2, -0.59)),
    "municipal_probes": (_MUNICIPAL | _ON_PROBES, ("45 min", "6 min", "389 min", 1.08, 5.2)),
    "fixed_air": (
        _TIMED | {"phase.aerobic1.air_flow": "810m3/h..2700m3/h"},
        ("71 min", "6 min", "290 min", "210 min", "1400 m3/h"),
    ),
    "pilot_timers": (
        _PILOT | {"phase.aerobic2.duration": "2h..12h"} | _LOOPS,
        ("97 min", "30 min", "300 min", "326 min", 0.5, 0.5),
    ),
    "pilot": (_PILOT | _ON_SENSORS, ("84 min", "205 min", "614 min", 0.5, 8.5, -2.98)),
    "pilot_probes": (_PILOT | _ON_PROBES, ("131 min", "36 min", "695 min", 0.5, 10.4)),
}
_BASES: dict[str, Case] = {"fixed_air": ("municipal_timers", dict.fromkeys(_LOOPS))}
_NO_GAS = {"analyser.profile": "none"}
_DRIFTING = {"response_time": "10 min", "noise": 0.1, "bias": 0.2, "drift_per_week": 0.1}
_INSTRUMENTS: dict[str, Case] = {
    "none: tuned timers and air flow": ("fixed_air", {}),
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
    searches = {name: tune(name, out) for name in _SEARCHES}
    found = {"instruments": instruments(searches, out)}
    for plant in ("municipal", "pilot"):
        found |= {f"control-{plant}": comparison(plant, searches, out), f"more-{plant}": more(plant, searches, out)}
    return found


def tune(name: str, out: Path) -> Optimum:
    """It prints the winner, to be written into the scenario."""
    (ranges, starts), (scenario, fixed) = _SEARCHES[name], _BASES.get(name, (name, {}))
    start = dict(zip(ranges, starts, strict=True)) | {"duration": "244 d"} | fixed
    limits = _LIMITS | (_FULL_SCALE if scenario.startswith("municipal") else {})
    texts = [f"{figure}<={limit}" for figure, limit in limits.items()]
    with warnings.catch_warnings(action="ignore"):
        optimum = sparge.optimise(scenario, ranges, _ENERGY, texts, start, runs=RUNS, out=out / name)
    print(name, optimum.best, flush=True)
    return optimum


def comparison(plant: str, searches: dict[str, Optimum], out: Path) -> pd.DataFrame:
    runs = run_cases({label: _scored(name, searches[name].best) for label, name in _rivals(plant).items()}, out)
    gains = {label: 1 - run[_ENERGY] / runs[_TIMERS][_ENERGY] for label, run in runs.items()}
    return pd.DataFrame(
        {
            "control": label,
            **_figures(run, runs[_TIMERS]),
            "of the probes' gain": percent(gains[label] / gains[_PROBES]),
        }
        for label, run in runs.items()
    )


def more(plant: str, searches: dict[str, Optimum], out: Path) -> pd.DataFrame:
    """Other settings are taken from the same search: those with least nitrogen, and those with least ammonium."""
    budget = searches[f"{plant}_timers"].summary["tuned"]["best"]["figures"][_ENERGY]
    grows = "influent.Q" if plant == "municipal" else "load"
    growths = {by: {"event.growth": {"at": "200 d", "scales": grows, "by": by}} for by in _GROWTHS}
    cases: dict[tuple[str, Any], Case] = {}
    for label, name in _rivals(plant).items():
        best, tried = searches[name].best, searches[name].runs.query("meets_limits")
        affordable = tried[tried[_ENERGY] <= max(budget, tried[_ENERGY].min())]
        cleanest = affordable.nsmallest(1, _NITROGEN)[list(best)].iloc[0].to_dict()
        safest = tried.nsmallest(1, _AMMONIUM)[list(best)].iloc[0].to_dict()
        cases[label, "cleanest"], cases[label, "grown"] = _scored(name, cleanest), _scored(name, best | growths[1.2])
        cases |= {(label, by): _scored(name, safest | growth) for by, growth in growths.items()}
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


def instruments(searches: dict[str, Optimum], out: Path) -> pd.DataFrame:
    cases = {label: _scored(name, searches[name].best | fitted) for label, (name, fitted) in _INSTRUMENTS.items()}
    runs = run_cases(cases, out)
    return pd.DataFrame({"instruments": label, **_figures(run, runs["DO, on timers"])} for label, run in runs.items())


def _scored(name: str, settings: dict[Any, Any]) -> Case:
    scenario, fixed = _BASES.get(name, (name, {}))
    return scenario, fixed | _SCORED | settings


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
