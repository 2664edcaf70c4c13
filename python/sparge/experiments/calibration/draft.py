"""A first scenario of a plant, from its plant file and the cycle in its log."""

import math
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import tomli_w

from sparge.experiments.calibration.activity import Activity, find_activity, read_log
from sparge.experiments.calibration.usual_cycle import usual_cycle
from sparge.logs.log import LogFiles, log_name
from sparge.logs.plant_file import PlantFile
from sparge.simulation.scenario.source import FORMAT

_MINUTE = 1 / 1440
_SETTLING_D = 45 * _MINUTE
_FULL_SCALE_M3 = 50
_EXCHANGED, _DEPTH_M, _SLUDGE_AGE_D = 0.3, 5.0, 20.0  # where nothing tells
_AIR_PER_VOLUME = 32.0  # m3/d of air for each m3, as MunicipalSBR has

Table = dict[str, Any]


class _Assumed(NamedTuple):
    value: Any
    cure: str = ""


def draft_scenario(log: LogFiles, plant: str | Path, *, days: str | None = None) -> str:
    """The text of a scenario with the tank of a plant file, and the cycle that its log shows most often.

    What neither shows is marked as assumed. `days`, such as "30..44", chooses a part of the log.
    """
    rows, described, _ = read_log(log, Path(plant), days)
    activity = find_activity(rows, described, lambda _: None, overflows=False)
    usual = usual_cycle(activity)
    phases, volume = _with_water(usual.phases, activity)
    overflows = bool(((phases["feed"] > 0) & (phases["draw"] > 0)).any())
    full = volume + (phases["feed"] - phases["draw"]).cumsum().max()
    model = "PilotSBRN2O" if activity.has("n2o") or activity.has("ch4") else "PilotSBR"
    model = "GranularSBR" if overflows else "MunicipalSBR" if full >= _FULL_SCALE_M3 else model
    age = described.sludge_age
    head = {
        "format": FORMAT,
        "description": f"Drafted from {log_name(log)}: the median of {usual.alike} of its {usual.cycles} whole cycles",
        "model": _Assumed(f"Sparge.Plants.{model}", "from its size and the way it is fed"),
        "duration": "90 d",
        "evaluate_from": "60 d",
        "sludge_age": f"{age:g} d" if age > 0 else _Assumed(f"{_SLUDGE_AGE_D:g} d", "give yours"),
    }
    tables = {
        "parameters": _parameters(activity, full, model),
        "initial": {"V": _rounded(volume)},
        "influent": _influent(activity),
        "analyser": _analyser(described) if activity.has("o2") else {"profile": "none"},
        # A blower's PI loop averages the probe's noise out, and is much faster to simulate so.
        "probes": {"profile": _Assumed("typical")} | ({"loop_time": "0 s"} if model == "MunicipalSBR" else {}),
    }
    parts = [_lines(head), *(f"[{name}]\n{_lines(table)}" for name, table in tables.items())]
    return "\n".join([*parts, *(f"[[phase]]\n{_lines(phase)}" for phase in _phases(phases))])


def _with_water(phases: pd.DataFrame, activity: Activity) -> tuple[pd.DataFrame, float]:
    """With a feed and a draw that balance, and the volume at the cycle's start."""
    plant, phases = activity.plant, phases.assign(feed_is_assumed=False, draw_is_assumed=False)
    size = activity.operation.rows["volume"].max()
    if not size > 0:
        raise plant.root.error("reactor.volume", "missing. Give the full tank's, in m3, or a column for its level.")
    phases[["feed", "draw"]] = phases[["feed", "draw"]].fillna(0)
    rests = phases["duration"].where(phases["aerated"] == 0)
    if rests.isna().all():
        raise plant.root.error("cycles.min_air_flow", "the air never stops, so the log shows no settling. Raise this.")
    if not phases["feed"].any():  # in the last third of the longest pause, with which the cycle then begins
        place, fed = int(rests.argmax()), plant.influent["flow"] * phases["duration"].sum()
        phases = _parted(phases, place, rests[place] / 3)
        phases = pd.concat([phases[place + 1 :], phases[: place + 1]], ignore_index=True)
        phases.loc[0, ["feed", "feed_duration"]] = fed if 0 < fed < size else _EXCHANGED * size, rests[place] / 3
        phases.loc[0, "feed_is_assumed"] = True
    if not phases["draw"].any():
        last = len(phases) - 1
        if phases["aerated"][last] or phases["feed"][last]:  # no time is left but that of the feed
            last = int(phases["feed"].argmax())
        else:
            phases, last = _parted(phases, last, min(phases["duration"][last] / 2, _SETTLING_D)), last + 1
        phases.loc[last, "draw"], phases.loc[last, "draw_is_assumed"] = 1, True
    digits = 3 - math.floor(math.log10(phases["feed"].sum()))
    phases["feed"] = phases["feed"].round(digits)
    drawn = (phases["draw"].cumsum() * phases["feed"].sum() / phases["draw"].sum()).round(digits)
    phases["draw"] = drawn.diff().fillna(drawn).round(digits)
    volume = phases["volume"][0] if phases["volume"][0] > 0 else size - (phases["feed"] - phases["draw"]).cumsum().max()
    if not volume > 0:
        raise plant.root.error("reactor.volume", f"a cycle feeds more, {phases['feed'].sum():g} m3. Check both units.")
    last = int(phases["draw"].gt(0).argmax()) - 1 if phases["draw"][0] == 0 else len(phases) - 1
    if not (phases["label"][last] or phases["aerated"][last] or phases["feed"][last]):
        phases = _parted(phases, last, _SETTLING_D) if phases["duration"][last] > 2 * _SETTLING_D else phases
    return phases, float(volume)


def _parted(phases: pd.DataFrame, place: int, tail: float) -> pd.DataFrame:
    """With the end of a phase as one of its own."""
    phases = pd.concat([phases[: place + 1], phases[place:]], ignore_index=True)
    phases.loc[place, "duration"] = phases["duration"][place] - tail
    phases.loc[place + 1, "duration"], phases.loc[place + 1, "label"] = tail, ""
    return phases


def _phases(phases: pd.DataFrame) -> list[Table]:
    rows, tables, counts = phases.to_dict("records"), [], Counter[str]()
    for place, row in enumerate(rows):
        is_idle = not (row["aerated"] or row["feed"] or row["draw"])
        kind = "aerobic" if row["aerated"] else "feed" if row["feed"] else "draw" if row["draw"] else "anoxic"
        if is_idle and (rows[(place + 1) % len(rows)]["draw"] or rows[place - 1]["draw"]):
            kind = "settle" if rows[(place + 1) % len(rows)]["draw"] else "idle"
        name = row["label"].replace(".", "_").strip() or kind
        counts[name] += 1
        is_numbered = counts[name] > 1 or (name in ("aerobic", "anoxic") and not row["label"])
        table: Table = {"name": f"{name}{counts[name]}" if is_numbered else name, "duration": _time(row["duration"])}
        if row["feed"]:
            table["feed"] = _Assumed(row["feed"], "the log shows no feed") if row["feed_is_assumed"] else row["feed"]
            if row["feed_duration"] < row["duration"] - 3 * _MINUTE:
                table["feed_duration"] = _time(row["feed_duration"])
        if row["draw"]:
            table["draw"] = _Assumed(row["draw"], "the log shows no draw") if row["draw_is_assumed"] else row["draw"]
        if row["aerated"]:
            table |= _aeration(row)
        elif row["draw"] or kind in ("settle", "idle"):
            table["mixed"] = _Assumed(False)
        tables.append(table)
    return tables


def _aeration(row: dict) -> Table:
    table: Table = {}
    if row["air_flow"] > 0:
        table["air_flow"] = f"{_rounded(row['air_flow'] / 24):g} m3/h"
    else:
        table["kla"] = _Assumed(240, "give the blower's highest air_flow in its place")
    if row["do_set_point"] > 0:
        table["do_set_point"] = max(round(row["do_set_point"], 2), 0.05)
    if row["aerated"] < 0.8 * row["duration"]:
        spells = max(round(row["spells"]), 1)
        table["pulse_on"] = _time(row["aerated"] / spells)
        table["pulse_off"] = _time((row["duration"] - row["aerated"]) / max(spells - (not row["label"]), 1))
    return table


def _parameters(activity: Activity, full: float, model: str) -> Table:
    area, air = activity.plant.area, activity.air
    guess = _Assumed(_rounded(full / min(_DEPTH_M, full ** (1 / 3))), "give reactor.depth or area in the plant file")
    table: Table = {"area": _rounded(area) if area > 0 else guess}
    if model == "MunicipalSBR" and air is None:
        table["blower.Q_max"] = _Assumed(_rounded(_AIR_PER_VOLUME * full), "m3/d")
    elif model == "MunicipalSBR" and air is not None:
        least, most = pd.Series(air[air > 0]).quantile([0.05, 0.995])
        table |= {"blower.Q_max": _rounded(most), "blower.turndown": round(min(least / most, 0.3), 2)}
    return table


def _influent(activity: Activity) -> Table:
    water, temperature = activity.plant.influent, activity.operation.rows["water_temperature"].mean()
    table: Table = {"temperature": round(float(temperature), 1) if activity.has("water_temperature") else _Assumed(15)}
    for key, name in (("COD", "cod"), ("TKN", "nitrogen")):
        table[key] = water[name] if water[name] > 0 else _Assumed(None, "the model's. Give yours in g/m3, or a file")
    return table


def _analyser(plant: PlantFile) -> Table:
    table: Table = {"profile": _Assumed("field"), "delay": f"{plant.analyser.delay:g} s"}
    if plant.hood:
        table["mixing_time"] = f"{plant.hood.mixing_time:g} s"
        table |= {"mixing_air_flow": f"{plant.hood.at_air_flow:g} m3/d"} if plant.hood.at_air_flow else {}
    return table if "ambient" in plant.columns else table | {"ambient_for": "0 s"}


def _lines(table: Table) -> str:
    lines = []
    for key, entry in table.items():
        value = entry.value if isinstance(entry, _Assumed) else entry
        line = f"# {key} =" if value is None else tomli_w.dumps({key: value}).rstrip()
        lines.append(f"{line:<25} # assumed{entry.cure and ': '}{entry.cure}" if isinstance(entry, _Assumed) else line)
    return "".join(f"{line}\n" for line in lines)


def _time(days: float) -> str:
    return f"{max(round(days / _MINUTE), 1)} min"


def _rounded(number: float) -> float:
    return float(f"{number:.4g}")
