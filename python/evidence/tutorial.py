"""Simulate the historian export and the laboratory sheet that the tutorial uses."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import sparge
from sparge.common.atomic import write_file
from sparge.common.resources import SCENARIOS

_LABEL = "Simulated by Sparge: these are not measurements.\n"
_FIRST_SAMPLE, _WEEKS, _LOGGED_FROM_D, _LOGGED_D = pd.Timestamp("2025-03-04"), 27, 84, 7
_MEANS = {"COD (mg/L)": 520, "TKN (mg/L)": 48, "TP (mg/L)": 7.5}
_PLANT = """
format = 1
model = "Sparge.Plants.MunicipalSBR"
sludge_age = "18 d"
warm_up = "60 d"
sample_period = "2 min"
parameters = { area = 200, "blower.Q_max" = 36000, "biology.mu_AUT" = 0.65, "gas.alpha" = 0.55 }
initial.V = 675
influent.file = "influent.csv"
analyser.profile = "field"
probes.profile = "typical"
phase = [
    { name = "Fill", duration = "60 min", feed = 225 },
    { name = "React", duration = "200 min", air_flow = "1500 m3/h", do_set_point = 2 },
    { name = "Settle", duration = "50 min", mixed = false },
    { name = "Decant", duration = "50 min", draw = 225, mixed = false },
]
"""


def main() -> None:
    random = np.random.default_rng(1)
    truth = _influent(random)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        truth.to_csv(folder / "influent.csv")
        (folder / "works.toml").write_text(_PLANT)
        days = {"trace_from": f"{_LOGGED_FROM_D} d", "duration": f"{_LOGGED_FROM_D + _LOGGED_D} d"}
        trace = sparge.run(folder / "works.toml", days, out=folder / "out", log=True).trace
        log = pd.read_csv(folder / "out" / "log.csv", comment="#")
    sheet = truth * np.where(truth.columns.isin(list(_MEANS)), random.normal(1, 0.03, truth.shape), 1)
    sheet = sheet.mask(random.random(truth.shape) < 0.04).round(1)
    write_file(SCENARIOS / "logs" / "works_laboratory.csv", _LABEL + sheet.to_csv(date_format="%d.%m.%Y"))
    write_file(SCENARIOS / "logs" / "works_historian.csv", _LABEL + _export(log, trace).to_csv(index=False, sep=";"))


def _influent(random: np.random.Generator) -> pd.DataFrame:
    dates = pd.date_range(_FIRST_SAMPLE, periods=_WEEKS, freq="7D", name="Date")
    strength = random.normal(1, 0.08, _WEEKS)
    table = pd.DataFrame(
        {name: mean * strength * random.normal(1, 0.04, _WEEKS) for name, mean in _MEANS.items()}, dates
    )
    return table.assign(**{"Temp (°C)": 15 - 4 * np.cos(2 * np.pi * (dates.day_of_year - 45) / 365)})


def _export(log: pd.DataFrame, trace: pd.DataFrame) -> pd.DataFrame:
    """Tags, units and decimals as a historian keeps them."""
    normal = 273.15 / (273.15 + log["water_temperature"])
    return pd.DataFrame({
        "Time": (_FIRST_SAMPLE + pd.to_timedelta(log["time"].round(), "min")).dt.strftime("%d.%m.%Y %H:%M"),
        "Phase": log["phase"],
        "Level [m]": (log["volume"] / 200).round(2),
        "Air flow [Nm3/h]": (log["air_flow"] / 24 * normal).round().astype(int),
        "Off-gas O2 [%]": (100 * log["o2"]).round(2),
        "Off-gas CO2 [%]": (100 * log["co2"]).round(2),
        "Ambient valve": log["ambient"],
        "DO [mg/l]": log["dissolved_oxygen"].clip(0).round(2),
        "pH": trace["read_ph"].round(2),
        "NH4-N [mg/l]": log["ammonium"].clip(0).round(1),
        "Water temperature [°C]": log["water_temperature"].round(1),
    })  # fmt: skip


if __name__ == "__main__":
    main()
