"""The soft sensor's decisions."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from sparge.control.detectors.base import Detector
from sparge.control.readings import Readings
from sparge.control.soft_sensor import past
from sparge.control.soft_sensor.first_format.detector import FirstSensor
from sparge.control.soft_sensor.first_format.network import FirstNetwork
from sparge.control.soft_sensor.history import LONGEST_PERIOD_MIN, History
from sparge.control.soft_sensor.network import SHIPPED, SURELY_HEALTHY, Network, floats, forward, open_sensor, shipped

ALARM = "the nitrifiers seem to have lost most of their rate. Take a sample for ammonium."
_FIRST_MIN, _RETRY_MIN = 18.0, 12.0
# Estimates come more often as a stop draws near, and in a quick plant: these are shares of the time so far.
_NEAR, _FAR, _PER_LOG_ODDS = 0.025, 0.3, 0.04
_QUICKEST_MIN, _SLOWEST_MIN = 60.0, 160.0
# A sharp bend may be the end of phosphate, with much ammonium left. So soon after the work was surely unfinished,
# a far higher level must be much less likely still. Tuned on the pilot at 75 g NH4 and 4 g PO4/m3.
_SURELY_UNFINISHED, _SOON_MIN, _FAR_HIGHER, _MUCH_LESS = 5.0, 50.0, 2**1.5, 3.5
_AFTER_ALARM, _WARINESS_KEPT = 3.0, 0.6  # in log-odds, and from cycle to cycle


class SoftSensor(Detector):
    """Estimates ammonium from the instruments that a plant has, and stops when it is confident that this is low.

    `file` is one that `sparge train` wrote. `target`, in g/m3, is by default the one that the file was trained for, or
    else the phase's `done_below`. Each unit of `caution` asks for odds that are e times better.
    """

    _sees_all = True
    _network: Network
    _wariness: float

    def __new__(cls, file: str = "", target: float = math.nan, caution: float = 0.0, component: str = "S_NH4") -> Any:
        sensor = super().__new__(cls)
        if file:
            version, content = open_sensor(Path(file))
            if version == 1:
                return FirstSensor(FirstNetwork.read(content), target, caution)
            sensor._network = Network.read(content)
        return sensor

    def __init__(
        self, file: str = "", target: float = math.nan, caution: float = 0.0, component: str = "S_NH4"
    ) -> None:
        if not file and component not in SHIPPED:
            raise ValueError(f"component must be {' or '.join(SHIPPED)}. For another, train a sensor.")
        network = self._network = self._network if file else shipped(component)
        network.check_aim(target)
        self.watches, self.made_for = network.watches, [network.reactor] if network.reactor else []
        self._target, self._caution = network.target if file and math.isnan(target) else target, caution
        self._aim = math.nan
        self.recall({"past": past.UNKNOWN, "alarm": "", "wariness": 0.0})

    def start(self) -> None:
        self.recall(self.memory())
        self._wariness = _AFTER_ALARM if self._alarm else _WARINESS_KEPT * self._wariness
        self._due, self._alarm, self.note, self.estimate = _FIRST_MIN, "", "", math.nan
        low, high = self._network.aims
        aim = min(max(self._done_below, low), high) if math.isnan(self._target) else self._target
        if aim != self._aim:
            self._aim, self._levels = aim, np.stack([self._network.at(aim), self._network.at(_FAR_HIGHER * aim)])
        self._unfinished_at = -math.inf

    def update(self, reading: Readings) -> bool:  # type: ignore[override]
        return self._history.add(reading) and reading.elapsed_min >= self._due and self._decide(reading.elapsed_min)

    def memory(self) -> dict[str, Any]:
        # Phases with an alarm count too. Otherwise a plant that has only slowed down would raise one for ever.
        is_usual, known = not self._was_handicapped, self._past
        if is_usual and self._features is not None:
            known = past.extended(known, forward(self._network.hindsight, self._features))
        own = {"past": known.tolist(), "alarm": self._alarm, "wariness": self._wariness}
        return self._history.carried_on(is_usual) | own

    def recall(self, memory: dict[str, Any]) -> None:
        self._history, self._past = History(memory), floats(memory["past"])
        self._alarm, self._wariness, self._was_handicapped = memory["alarm"], memory["wariness"], False
        self._features: np.ndarray | None = None  # at the last estimate

    def _decide(self, minute: float) -> bool:
        history, network = self._history, self._network
        features = self._features = history.features()
        self.note = self._handicap()
        if self.note:
            self._due, self.estimate, self._was_handicapped = minute + _RETRY_MIN, math.nan, True
            return False
        log_odds = network.log_odds(np.concatenate((features, self._past)))
        sense, poison = "off-gas" if history.present[1] else "liquid", log_odds.item(-1)
        self.estimate = network.estimate(log_odds)
        if poison > network.alarm_above[sense]:
            self._alarm = ALARM
        doubt, far_higher = self._levels.dot(log_odds).tolist()
        if doubt > _SURELY_UNFINISHED:
            self._unfinished_at = minute
        elif minute - self._unfinished_at < _SOON_MIN:
            doubt = max(doubt, far_higher + _MUCH_LESS)
        doubt += self._caution
        if self.watches == "S_NH4":
            doubt += max(poison - SURELY_HEALTHY, 0) + (_AFTER_ALARM if self._alarm else self._wariness)
        distance = doubt - network.confident_below[sense]
        pace = min(max(minute, _QUICKEST_MIN), _SLOWEST_MIN)
        self._due = minute - 1e-6 + pace * min(max(_PER_LOG_ODDS * distance, _NEAR), _FAR)
        return distance < 0

    def _handicap(self) -> str:
        """Why no estimate can be made now."""
        history, (coldest, warmest) = self._history, self._network.temperatures
        if not any(history.present[1:]):
            return "there is no reading of O2, CO2, DO or pH that moves; they are missing, frozen or too coarse"
        if history.period > 1.25 * LONGEST_PERIOD_MIN:
            return f"the samples are more than {LONGEST_PERIOD_MIN:g} min apart"
        if math.isnan(history.temperature):
            return "the water's temperature is missing"
        return "" if coldest <= history.temperature <= warmest else "the temperature is outside what it was trained on"
