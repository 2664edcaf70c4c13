"""From raw readings to the air blown in and the gas as it leaves the water."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sparge.analysis import equations
from sparge.analysis.operation import Operation
from sparge.common.constants import ATMOSPHERE, GASES, ZERO_CELSIUS
from sparge.common.timeline import interpolate, runs
from sparge.logs.plant_file import Hood, PlantFile

_FLOW_STEP = 0.2  # a change of the air flow by this share upsets the hood
_RESIDENCE_TIMES = 3  # after which 95 % of a step has come through


@dataclass(frozen=True)
class Composition:
    """Mole fractions in the dry gas, by gas, at each row."""

    air: dict[str, np.ndarray]
    off_gas: dict[str, np.ndarray]  # NaN without air, and in long holes
    ambient_o2: np.ndarray  # one value for each time that the air was sampled
    interpolated: np.ndarray  # the O2 reading of this row is missing or is of ambient air
    distorted: np.ndarray


def vapour(operation: Operation) -> tuple[np.ndarray, np.ndarray]:
    """The mole fraction of water in the air, and in the off-gas, which is saturated."""
    pressure = operation.column("air_pressure")
    air, water = (operation.column(name) + ZERO_CELSIUS for name in ("air_temperature", "water_temperature"))
    humidity = operation.column("air_humidity")
    return equations.vapour_fraction(air, humidity, pressure), equations.vapour_fraction(water, 1, pressure)


def dry_air_flow(rows: pd.DataFrame, reference_temperature: float | str | None) -> pd.Series:
    """The air flow in m3/d of dry air at the water's temperature and 1 atm."""
    if reference_temperature == "water":
        return rows["air_flow"]
    water = rows["water_temperature"] + ZERO_CELSIUS
    if reference_temperature is not None:
        return rows["air_flow"] * water / (float(reference_temperature) + ZERO_CELSIUS)
    air = rows["air_temperature"] + ZERO_CELSIUS
    dry = 1 - equations.vapour_fraction(air, rows["air_humidity"], rows["air_pressure"])
    return rows["air_flow"] * dry * water / air * rows["air_pressure"] / ATMOSPHERE


def find_composition(operation: Operation, plant: PlantFile, max_gap: float) -> Composition:
    seconds, analyser = operation.seconds, plant.analyser
    ambient = operation.column("ambient") > 0
    blocks = runs(ambient, operation.gaps)
    switches = np.flatnonzero(np.r_[False, ambient[1:] != ambient[:-1]])
    switched = np.full(len(seconds), -np.inf)
    switched[switches] = seconds[switches]
    flushed = seconds - np.maximum.accumulate(switched) >= analyser.flush
    flushed[blocks[1]] = True  # a short sample of air keeps its last reading
    firsts, lasts = runs(ambient | (operation.column("sample_line") == 0), operation.gaps)
    sampling = float(np.median(seconds[lasts] - seconds[firsts])) + analyser.flush if len(firsts) else 0
    aerations = _Aerations(operation, plant, max_gap + sampling + analyser.delay)

    pressure = operation.column("air_pressure")
    vapour_in, vapour_out = vapour(operation)
    air, off_gas, samples = {}, {}, {}
    for name in GASES:
        air[name] = np.broadcast_to(plant.gases[name].in_air, len(seconds))
        if name not in operation.rows:
            continue
        reading = equations.wet_fraction(operation.column(name), pressure, analyser.calibration_pressure or pressure, 0)
        if not analyser.dried:
            reading = reading / (1 - np.where(ambient, vapour_in, vapour_out))
        times, samples[name] = _ambient_samples(seconds, np.where(flushed, reading, np.nan), blocks)
        if len(times):
            air[name] = np.interp(seconds, times, samples[name])
        off_gas[name] = aerations.at_surface(np.where(flushed & ~ambient, reading, np.nan))
    if len(samples["o2"]) and analyser.balance != "paper":
        # The O2 in air is known, so each sample of it is a calibration. Near saturation kLa depends on that.
        gain = air["o2"] / plant.gases["o2"].in_air
        air["o2"], off_gas["o2"] = air["o2"] / gain, off_gas["o2"] / gain
    usable = (flushed & ~ambient & np.isfinite(operation.column("o2"))).astype(float)
    interpolated = np.interp(seconds + analyser.delay, seconds, usable, right=0) < 0.5
    distorted = aerations.distorted(plant.hood) if plant.hood else np.zeros(len(seconds), bool)
    return Composition(air, off_gas, samples["o2"], interpolated & np.isfinite(off_gas["o2"]), distorted)


def _ambient_samples(
    seconds: np.ndarray, readings: np.ndarray, blocks: tuple[np.ndarray, np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """The time and the median of each sample of air."""
    block = np.searchsorted(blocks[0], np.arange(len(seconds)), "right") - 1
    rows = np.isfinite(readings) & (np.arange(len(seconds)) <= np.append(blocks[1], -1)[block])
    samples = pd.DataFrame({"time": seconds[rows], "value": readings[rows]}).groupby(block[rows])
    return samples["time"].mean().to_numpy(), samples["value"].median().to_numpy()


class _Aerations:
    """The unbroken spells of aeration, and which of them each delayed reading comes from."""

    def __init__(self, operation: Operation, plant: PlantFile, limit: float) -> None:
        self._operation, self._hood, self._limit = operation, plant.hood, limit
        seconds = operation.seconds
        self._firsts, lasts = runs(operation.aerated, operation.gaps)
        self._spell = np.searchsorted(self._firsts, np.arange(len(seconds)), "right") - 1
        self._left_at = seconds - plant.analyser.delay
        self._source = np.searchsorted(seconds[self._firsts], self._left_at, "right") - 1
        self._from_aeration = (self._source >= 0) & (self._left_at <= seconds[lasts][self._source])

    def at_surface(self, readings: np.ndarray) -> np.ndarray:
        """The readings moved back by the delay, freed of the hood's lag, and filled in at every aerated row."""
        operation, aerated = self._operation, self._operation.aerated
        usable = self._from_aeration & np.isfinite(readings)
        times, values, spells = self._left_at[usable], readings[usable], self._source[usable]
        if self._hood and self._hood.correct:
            times, values, spells = self._unmixed(times, values, spells, self._hood)
        filled = interpolate(operation.seconds[aerated], times, values, self._limit, (self._spell[aerated], spells))
        # A pulse of air that falls wholly within a sample of ambient air lies between its neighbours.
        air_seconds = 60 * np.cumsum(operation.air_minutes[aerated])
        unread = ~np.isin(self._spell[aerated], spells)
        filled[unread] = interpolate(air_seconds[unread], air_seconds, filled, self._limit)
        result = np.full(len(readings), np.nan)
        result[aerated] = filled
        return result

    def distorted(self, hood: Hood) -> np.ndarray:
        """The rows at which the hood still holds gas from before the air started or its flow stepped."""
        aerated = self._operation.aerated
        flow = self._operation.column("air_flow")[aerated]
        upset = np.isin(np.flatnonzero(aerated), self._firsts) | (abs(np.diff(flow, prepend=0)) > _FLOW_STEP * flow)
        renewals = np.cumsum(60 * self._operation.air_minutes[aerated] / self._residence(hood))
        flags = np.zeros(len(aerated), bool)
        flags[aerated] = renewals - np.maximum.accumulate(np.where(upset, renewals, 0)) < _RESIDENCE_TIMES
        return flags

    def _unmixed(
        self, times: np.ndarray, values: np.ndarray, spells: np.ndarray, hood: Hood
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """What entered the hood between each reading and the one before. A reading on its own stays as it is."""
        later = 1 + np.flatnonzero((np.diff(spells) == 0) & (np.diff(times) <= self._limit))
        intervals = times[later] - times[later - 1]
        seconds = self._operation.seconds[self._operation.aerated]
        residence = 1 / np.interp(times[later] - intervals / 2, seconds, 1 / self._residence(hood))
        times, values = times.copy(), values.copy()
        values[later], earlier = equations.undo_mixing(values[later - 1], values[later], intervals, residence)
        times[later] -= earlier
        values[np.setdiff1d(later - 1, later, assume_unique=True)] = np.nan
        return times, values, spells

    def _residence(self, hood: Hood) -> np.ndarray:
        flow = self._operation.column("air_flow")[self._operation.aerated]
        return hood.mixing_time * (hood.at_air_flow or flow) / flow
