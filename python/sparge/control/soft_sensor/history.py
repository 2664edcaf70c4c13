"""A phase's readings, summed up as the network's inputs. Training and running share this code.

Nothing in them depends on the size of the tank, and gains cancel: air is taken for each m3, and each window against
the newest.
"""

import math
from functools import lru_cache
from itertools import pairwise
from statistics import median
from typing import Any

import numpy as np

from sparge.control.readings import Readings
from sparge.control.soft_sensor.signal import Signal

INSTRUMENTS = ("air flow", "O2", "CO2", "DO", "pH")
LONGEST_PERIOD_MIN = 5.0
EARLIEST_MIN = 12.0
_DENSEST_MIN = 0.9  # closer samples are passed over
_STALE_MIN = 16.0  # an instrument that has said nothing for so long counts as absent
_SETTLING_MIN = 0.9  # after the ambient valve switches
_USUAL_AIR = (0.20946, 3.3e-4)  # for an analyser that never samples air
_USUAL_PHASES = 30  # over which the usual start of a phase is averaged
_GAS_FLOOR, _AIR_FLOOR = 200e-6, 0.03

_BACK_MIN = (0, 4, 8, 13, 19, 26, 35, 46, 60, 80, 105, 140, 190)  # edges of windows, from now
_FORWARD_MIN = (3, 8, 15, 26, 42, 65, 100, 150)  # and from the start of the phase
_BACK, _WINDOWS = len(_BACK_MIN) - 1, len(_BACK_MIN) + len(_FORWARD_MIN) - 1  # the last window is the whole phase
_EARLY = slice(_BACK, _BACK + 4)  # the windows that are compared with earlier phases
_EARLY_ENDS = np.array(_FORWARD_MIN[1:5])
_SHAPES = _WINDOWS + _BACK - 2  # each window against the newest, and each step back
WIDTH = _SHAPES + 11  # the inputs of one instrument: all zero if it is absent
PRESENT = _SHAPES + 5  # the one of them that is then 1
TEMPERATURE = len(INSTRUMENTS) * WIDTH  # the first of the conditions, in °C above 15
SIZE = TEMPERATURE + 9

# For each instrument: the change that counts as small, the noise that counts as none, and a usual level.
_SMALL = np.array([0.08, 0.08, 0.08, 0.15, 0.02])[:, None]
_QUIET = (1.0, 20e-6, 10e-6, 0.02, 0.004)
_LEVEL = np.array([3.5, 4.0, 4.0, 2.0, 7.3])


def _grid() -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Moments at which signals are looked up, as `offset + share * now`; the means of windows; and their shapes
    and early windows.
    """

    def points(low: float, high: float) -> np.ndarray:
        count = min(round(high - low), 12)
        return low + (np.arange(count) + 0.5) * (high - low) / count

    windows = [(-points(*edges), 1.0) for edges in pairwise(_BACK_MIN)]
    windows += [(points(*edges), 0.0) for edges in pairwise(_FORWARD_MIN)]
    offsets = np.concatenate([*(offset for offset, _ in windows), np.zeros(24)])
    shares = np.concatenate([*(np.full(len(offset), share) for offset, share in windows), (np.arange(24) + 0.5) / 24])
    sizes = [*(len(offset) for offset, _ in windows), 24]
    unit = np.eye(_WINDOWS)
    later = [*range(1, _BACK - 1), _BACK + 3]
    earlier = [*range(2, _BACK), _BACK + 2]
    shapes = np.hstack([unit[:, 1:] - unit[:, :1], unit[:, later] - unit[:, earlier], unit[:, _EARLY]])
    return offsets, shares, np.repeat(unit / sizes, sizes, axis=0), shapes


_OFFSETS, _SHARES, _MEANS, _TO_SHAPES = _grid()
_WHOLE_PHASE = _MEANS[:, -1].copy()
_SCALES = np.r_[np.ones(_SHAPES), np.full(4, 0.5)] / _SMALL


@lru_cache(1024)
def _moments(now: float) -> np.ndarray:
    return _OFFSETS + _SHARES * now


class History:
    """`memory` is what `carried_on` returned at the end of the same phase in the last cycle."""

    def __init__(self, memory: dict[str, Any] | None = None) -> None:
        memory = memory or {}
        self.now, self.temperature = 0.0, math.nan
        self.present = [False] * len(INSTRUMENTS)  # at the last call of `features`
        self._zero: tuple[float, float] | None = memory.get("zero")
        # The usual early windows of each instrument, then temperature and volume; and of how many phases they are.
        self._usual = np.array(memory.get("usual", np.zeros((len(INSTRUMENTS) + 1, 4))))
        self._counts = memory.get("counts", [0.0] * (len(INSTRUMENTS) + 1))
        self._early: tuple[np.ndarray, list[bool]] | None = None
        self._signals = (Signal(math.inf), Signal(60e-6), Signal(60e-6), Signal(0.5), Signal(0.1))
        self._ambient: list[tuple[float, float]] = []
        self._was_ambient, self._switched = False, -math.inf
        self._first_volume = self._volume = math.nan
        self._samples = 0

    @property
    def period(self) -> float:
        return self.now / max(self._samples, 1)

    def add(self, readings: Readings) -> bool:
        """Take the next readings, and say whether this is a good moment for an estimate."""
        minute = readings.elapsed_min
        if minute - self.now < _DENSEST_MIN:
            return False
        air, o2, co2, oxygen, ph = self._signals
        self.now = minute
        self._samples += 1
        if readings.volume > 0:
            self._volume = readings.volume
            if not self._first_volume > 0:
                self._first_volume = readings.volume
        if -5 < readings.temperature < 100:
            self.temperature = readings.temperature
        if (flow := readings.air_flow / self._volume) >= 0:  # it may well be constant, so it is never frozen
            air.minutes.append(minute)
            air.values.append(flow)
        if -1 < readings.dissolved_oxygen < 25:
            oxygen.add(minute, readings.dissolved_oxygen)
        if 3 < readings.ph < 12:
            ph.add(minute, readings.ph)
        if readings.ambient != self._was_ambient:
            self._was_ambient, self._switched = readings.ambient, minute
        # A first sample after the switch may hold either gas; but where samples are rare, none can be spared.
        is_settled = minute - self._switched >= _SETTLING_MIN or self.period > 2.5
        if readings.ambient:
            if is_settled:
                self._take_ambient(readings)
            return False
        if is_settled:
            if 0.05 < readings.o2 < 0.3:
                o2.add(minute, readings.o2)
            if -0.01 < readings.co2 < 0.2:
                co2.add(minute, readings.co2)
        return is_settled and minute >= EARLIEST_MIN

    def features(self) -> np.ndarray:
        now, counts = self.now, self._counts
        present = self.present = [len(one.minutes) > 1 and now - one.minutes[-1] < _STALE_MIN for one in self._signals]
        windows, log_air = self._windows()
        shapes = windows.dot(_TO_SHAPES)
        shapes[:3, _SHAPES:] += log_air
        if now >= _EARLY_ENDS[-1]:
            self._early = shapes[:, _SHAPES:].copy(), present
        shapes[:, _SHAPES:] -= self._usual[:-1]
        shapes *= _SCALES
        np.arcsinh(shapes, out=shapes)
        if now < _EARLY_ENDS[-1] or not all(counts):
            shapes[:, _SHAPES:] *= np.outer(np.array(counts[:-1]) > 0, now >= _EARLY_ENDS)
        features = np.empty(SIZE, np.float32)
        groups = features[:TEMPERATURE].reshape(-1, WIDTH)
        groups[:, :_SHAPES], groups[:, _SHAPES + 1 : PRESENT] = shapes[:, :_SHAPES], shapes[:, _SHAPES:]
        windows[0, 0] += log_air
        groups[:, _SHAPES] = windows[:, 0] - _LEVEL
        zeroed = bool(self._ambient) + (self._zero is not None)
        for row, signal in enumerate(self._signals):
            if present[row]:
                noise, silence = signal.roughness / _QUIET[row], now - signal.minutes[-1]
                sizes = map(math.log1p, (counts[row], noise, silence, signal.longest_gap / 10))
                groups[row, PRESENT:] = (1.0, *sizes, zeroed if row in (1, 2) else 0)
            else:
                groups[row] = 0
        has_past = counts[-1] > 0
        features[TEMPERATURE:] = (
            self.temperature - 15,
            math.log(now / 100),
            now / 100,
            min(now, 45) / 45,
            self.period,
            math.log(self._volume / self._first_volume) if self._volume > 0 else 0.0,
            (self.temperature - self._usual.item(-1, 0)) * has_past,
            (self._log_volume - self._usual.item(-1, 1)) * has_past,
            has_past,
        )
        return features

    def carried_on(self, is_usual: bool = True) -> dict[str, Any]:
        """The zero of the analyser, and how phases usually start. It is plain data."""
        usual, counts = self._usual, np.array(self._counts)
        if is_usual and self._early is not None:
            early = np.vstack([self._early[0], (self.temperature, self._log_volume, 0, 0)])
            present = np.array([*self._early[1], True])
            counts = np.minimum(counts + present, _USUAL_PHASES)
            usual = usual + (present / np.maximum(counts, 1))[:, None] * (early - usual)
        return {"zero": self._zero, "usual": usual.tolist(), "counts": counts.tolist()}

    @property
    def _log_volume(self) -> float:
        return math.log(self._volume) if self._volume > 0 else 0.0

    def _windows(self) -> tuple[np.ndarray, float]:
        """Each instrument's means, air and gases on a log scale and for the mean air flow; and the log of that flow."""
        moments, present = _moments(self.now), self.present
        signals = np.zeros((len(INSTRUMENTS), len(moments)))
        for row, signal in enumerate(self._signals):
            if present[row]:
                signals[row] = np.interp(moments, np.frombuffer(signal.minutes), np.frombuffer(signal.values))
        air, o2, co2 = signals[:3]
        mean_air = float(air.dot(_WHOLE_PHASE))
        present[0] = present[0] and mean_air > 0
        air[:] = air / mean_air if present[0] else 1.0
        zero_o2, zero_co2 = self._zero or _USUAL_AIR
        np.subtract(zero_o2, o2, out=o2)
        co2 -= zero_co2
        signals[1:3] *= air * (1 / _GAS_FLOOR)
        windows = signals.dot(_MEANS)
        windows[0] = np.log(windows[0] + _AIR_FLOOR)
        np.arcsinh(windows[1:3], out=windows[1:3])
        return windows, math.log(mean_air) if present[0] else _LEVEL.item(0)

    def _take_ambient(self, readings: Readings) -> None:
        read = readings.o2, readings.co2
        o2, co2 = (usual if math.isnan(value) else value for value, usual in zip(read, _USUAL_AIR, strict=True))
        is_frozen = read == tuple(signal.values[-1] if signal.values else None for signal in self._signals[1:3])
        if abs(o2 - _USUAL_AIR[0]) < 0.02 and abs(co2) < 0.005 and not (is_frozen or all(map(math.isnan, read))):
            self._ambient.append((o2, co2))
            self._zero = tuple(map(_middle, zip(*self._ambient, strict=True)))  # type: ignore[assignment]


def _middle(values: tuple[float, ...]) -> float:
    """A mean that passes over spikes. A median alone would stay on the steps of rounded readings."""
    centre = median(values)
    near = [value for value in values if abs(value - centre) < 250e-6] or [centre]
    return sum(near) / len(near)
