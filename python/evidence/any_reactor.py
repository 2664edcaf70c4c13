"""The shipped soft sensor in closed loop, on random reactors that played no part in its making."""

import tempfile
import warnings
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import sparge
from evidence.cases import percent
from evidence.reactors import Overrides, full_scale
from sparge.common.resources import SCENARIOS
from sparge.simulation.workers.processes import map_locally

LOT, _DRAWN = 2029, 50  # the lot was chosen once the sensor was final; lot 1 served its development
_ADAPTING_D, _JUDGED_D, _POISONED_FROM_D = 45, 40, 5
_CAP_H = (1.5, 10.0)  # a reactor that needs a cap outside this is passed over
_ORGANICS = ["S_F", "S_A", "S_I", "X_I", "X_S", "X_H", "X_TSS"]
_SENSOR = {"phase.aerobic1.end_on": "soft-sensor"}
_PERFECT = {"response_time": "0 s", "noise": 0, "bias": 0, "drift_per_week": 0}
_INSTRUMENTS: dict[str, tuple[Overrides, str, str]] = {
    "air flow, DO, pH and off-gas": ({}, "0.5 %, 3 %", "85 %"),
    "air flow, DO and pH": ({"analyser.profile": "none"}, "1.5 %", "75 %"),
}


def tables(out: Path, lot: int = LOT, drawn: int = _DRAWN) -> dict[str, pd.DataFrame]:
    judged = dict(map_locally(partial(judge, lot), range(drawn), None))
    rows = pd.DataFrame([row for index in range(drawn) for row in judged[index]])
    out.mkdir(parents=True, exist_ok=True)
    rows.to_csv(out / f"lot-{lot}.csv", index=False)
    return summed_up(rows)


def summed_up(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    groups = list(rows.groupby("instruments", sort=False))
    healthy = pd.DataFrame(
        {
            "it reads": name,
            "reactors": len(own),
            "false stops": f"{percent(own['false'].sum() / own['cycles'].sum(), 2)} of {own['cycles'].sum():,}",
            "in the worst": percent((own["false"] / own["cycles"]).max(), 1),
            "at most": _INSTRUMENTS[str(name)][1],
            "saving": percent((own["saved_h"] / own["probe_saved_h"]).mean()),
            "at least": _INSTRUMENTS[str(name)][2],
            "lowest saving": percent((own["saved_h"] / own["probe_saved_h"]).min()),
            "false alarms": percent(own["alarms"].sum() / own["cycles"].sum(), 2),
        }
        for name, own in groups
    )
    poisoned = pd.DataFrame(
        {
            "it reads": name,
            "the loss comes": pace,
            "alarm within two cycles": f"{(own[f'{pace}: late'] < 2).sum()} of {len(own)}",
            "within four": int((own[f"{pace}: late"] < 4).sum()),
            "later stops above 5 g/m3": f"{own[f'{pace}: bad'].sum()} of {own[f'{pace}: cycles'].sum()}",
        }
        for name, own in groups
        for pace in ("at once", "over days")
    )
    return {"any-reactor": healthy, "poisoning": poisoned}


def judge(lot: int, index: int) -> list[dict[str, Any]]:
    random = np.random.default_rng([lot, index, 0x10D6E])
    scenario, overrides = full_scale(random)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        sewage = _sewage(random)
        sewage.to_csv(Path(folder, "sewage.csv"), index=False, float_format="%.5g")
        overrides |= {
            "influent.file": Path(folder, "sewage.csv"),
            "seed": int(random.integers(2**30)),
            "sample_period": f"{random.choice([1, 2, 5])} min",
            "probes.dissolved_oxygen.resolution": float(random.choice([0.01, 0.1])),
            "probes.ph.resolution": 0.01,
            "warm_up": "0 d",
            "trace_from": "1000 d",
            "compare_with_timer": False,
        }

        def run(days: float, more: Overrides) -> sparge.Result:
            return sparge.run(scenario, {**overrides, "duration": f"{days} d", **more}, compiler="portable")

        probe: Overrides = {"probes.profile": "ideal", "analyser.profile": "none"}
        adapted = run(_ADAPTING_D, probe | {"evaluate_from": "25 d", "phase.aerobic1.duration": "8 h"}).summary
        cap = 2 * adapted["phases"]["aerobic1"]["mean_h"]
        if not _CAP_H[0] <= cap <= _CAP_H[1]:
            return []
        overrides |= {f"initial.{name}": max(value, 0) for name, value in adapted["final_state"].items()}
        overrides["phase.aerobic1"]["duration"] = f"{cap} h"
        # The perfect probe has the sensor's DO loop, with the bias of that probe.
        probe = {"probes.ammonium": _PERFECT, "analyser.profile": "none"}
        best = run(_JUDGED_D, probe).summary["detectors"]["aerobic1"]["saved_h"]
        left, days = random.uniform(0, 0.25, 2), random.uniform(2, 5)
        rows = []
        for name, (instruments, _, _) in _INSTRUMENTS.items():
            summary = run(_JUDGED_D, _SENSOR | instruments).summary
            score = summary["detectors"]["aerobic1"]
            row = {"reactor": index, "model": overrides["model"], "cap_h": cap, "instruments": name}
            row |= {"loop": overrides["phase.aerobic1.do_set_point"], "sample_period": overrides["sample_period"]}
            row |= {"cycles": summary["cycles"], "false": score["false_stops"], "alarms": summary["alarm_count"]}
            row |= {"saved_h": score["saved_h"], "probe_saved_h": best}
            for pace, onset, by in (("at once", 0, left[0]), ("over days", days, left[1])):
                event = {"at": f"{_POISONED_FROM_D} d", "onset": f"{onset} d", "scales": "biology.mu_AUT", "by": by}
                result = run(_POISONED_FROM_D + onset + 4, _SENSOR | instruments | {"event.poison": event})
                found = _after(result, _POISONED_FROM_D + onset * 0.75 / (1 - by))
                row |= {f"{pace}: {key}": value for key, value in found.items()}
            rows.append(row)
        return rows


def _after(result: sparge.Result, day: float) -> dict[str, float]:
    """`day` is that on which three quarters of the rate are lost."""
    phases = result.phases.query("phase == 'aerobic1' and start_d >= @day")
    first, later = phases["cycle"].min(), phases.iloc[1:]
    alarmed = [alarm["cycle"] - first for alarm in result.summary["alarms"] if alarm["cycle"] >= first]
    bad = (later["ended_by"] == "detector") & (later["S_NH4"] > 5)
    return {"late": min(alarmed, default=np.inf), "bad": int(bad.sum()), "cycles": len(later)}


def _sewage(random: np.random.Generator) -> pd.DataFrame:
    """Some weeks of BSM2, stronger or weaker, warmer or colder, harder or softer."""
    start = random.uniform(0, 600 - _ADAPTING_D)
    table = _bsm2()[_bsm2()["time_d"].between(start, start + _ADAPTING_D + 1)].iloc[::2].drop(columns="Q")
    table["time_d"] -= table["time_d"].iloc[0]
    table[_ORGANICS] *= random.uniform(0.6, 1.2)
    table["S_NH4"] *= (nitrogen := random.uniform(0.8, 2))
    table["S_PO4"] *= random.uniform(0.6, 1.6)
    table["temperature"] += random.uniform(-1, 5)
    hardness = random.uniform(0.8, 1.2) * nitrogen**0.3
    return table.assign(S_TIC=84 * hardness, S_Na=175 + (hardness - 1) * 7 * 23 - (nitrogen - 1) * 25.2 / 14 * 23)


@cache
def _bsm2() -> pd.DataFrame:
    return pd.read_csv(SCENARIOS / "data" / "bsm2_influent_609d.csv.gz")
