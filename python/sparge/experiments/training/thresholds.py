"""How sure a network must be, set on plants that it has not learnt from."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sparge.control.soft_sensor.history import INSTRUMENTS, PRESENT, WIDTH
from sparge.control.soft_sensor.network import SURELY_HEALTHY, Network
from sparge.experiments.training.examples import Examples
from sparge.experiments.training.inputs import WITHOUT, Inputs

FALSE_STOPS = {"off-gas": 0.003, "liquid": 0.009}  # shares of the held-out phases
_FALSE_ALARMS = 0.005
_MOST_UNFINISHED = 0.3  # of a plant's phases; a plant with more has no use for a sensor
_LEAST_CONFIDENCE, _LEAST_ALARM, _SUREST = -2.5, 0.5, 6.0  # log-odds
_JUDGED_WITHOUT = {"off-gas": [(), ("DO", "pH")], "liquid": [("O2", "CO2"), ("O2", "CO2", "pH")]}


def calibrated(network: Network, held_out: Examples, false_stops: dict[str, float]) -> Network:
    """With the boldest thresholds at which only a set share of the phases get a false stop or a false alarm."""
    inputs, confident, alarm = Inputs(held_out, network.hindsight), {}, {}
    table = pd.DataFrame({name: getattr(held_out, name) for name in ("plant", "episode", "truth")})
    healthy = table[(held_out.activity == 1) & ~held_out.is_closing]
    ends = healthy.groupby("episode").last()
    unfinished = (ends["truth"] >= network.target).groupby(ends["plant"]).mean()
    usual = healthy[healthy["plant"].map(unfinished) <= max(_MOST_UNFINISHED, unfinished.median())]
    for sense, lacks in _JUDGED_WITHOUT.items():
        phases = pd.concat([_extremes(network, inputs, usual, lacking, sense) for lacking in lacks])
        boldest = phases["boldest"].quantile(false_stops[sense])
        loudest = phases["loudest"].quantile(1 - _FALSE_ALARMS)
        # A plant without such instruments leaves no phases, and gets the most careful thresholds.
        confident[sense] = round(min(float(boldest), _LEAST_CONFIDENCE), 3) if len(phases) else -_SUREST
        alarm[sense] = round(max(float(loudest), _LEAST_ALARM), 3) if len(phases) else _SUREST
    near = table[table["truth"].between(network.target / 2, network.target * 2)]
    errors = near["truth"] - [network.estimate(row) for row in network.log_odds(inputs(near.index.to_numpy(), 0))]
    boldests = _extremes(network, inputs, usual, (), "")["boldest"]
    checks = {
        "held_out_phases": len(boldests),
        "held_out_false_stops": int((boldests < confident["off-gas"]).sum()),
        "median_error_near_target": round(float(errors.abs().median()), 3) if len(errors) else None,
    }
    if network.watches != "S_NH4":
        alarm = dict.fromkeys(alarm, 1e9)
    return replace(network, confident_below=confident, alarm_above=alarm, training=checks)


def _extremes(
    network: Network, inputs: Inputs, rows: pd.DataFrame, lacking: tuple[str, ...], sense: str
) -> pd.DataFrame:
    """For each phase, the least doubt while the work was not done, and the most suspicion of poison."""
    features = inputs(rows.index.to_numpy(), list(WITHOUT).index(lacking))
    log_odds, present = network.log_odds(features), features[:, PRESENT : len(INSTRUMENTS) * WIDTH : WIDTH] > 0
    doubt = log_odds.dot(network.at(network.target))
    doubt += np.maximum(log_odds[:, -1] - SURELY_HEALTHY, 0) * (network.watches == "S_NH4")
    rows = rows.assign(doubt=np.where(rows["truth"] >= network.target, doubt, 1e3), poison=log_odds[:, -1])
    rows = rows[present[:, 1:].any(axis=1) & ((present[:, 1] == (sense == "off-gas")) | (not sense))]
    return rows.groupby("episode").agg(boldest=("doubt", "min"), loudest=("poison", "max"))
