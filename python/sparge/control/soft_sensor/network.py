"""A trained soft sensor: its weights, what it was made for, and its file."""

import math
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from sparge.common.atomic import json_text
from sparge.common.errors import InputError
from sparge.common.settings import Section, read_json
from sparge.control.soft_sensor.history import SIZE
from sparge.control.soft_sensor.past import TRAITS, UNKNOWN

FORMAT = 2
KIND = "sparge soft sensor"
SHIPPED = {
    component: Path(__file__).with_name("trained") / f"{name}.json"
    for component, name in (("S_NH4", "ammonium"), ("S_NO3", "nitrate"))
}
LEVELS = 2.0 ** np.arange(-3, 6.5, 0.5)  # as multiples of the target
SENSES = ("off-gas", "liquid")  # what it has to go on: it has thresholds for each
CURE = "Make one with `sparge train`."
Layers = list[tuple[np.ndarray, np.ndarray]]  # weights and biases
floats = partial(np.array, dtype=np.float32)
_ZERO, _HALF, _ONES = np.zeros(1, np.float32), np.full(1, 0.5, np.float32), np.ones(len(LEVELS), np.float32)
_LOG_STEP = float(np.log(LEVELS[1] / LEVELS[0]))
SURELY_HEALTHY = -3.5  # log-odds of poison; any more count against a stop


def forward(layers: Layers, signal: np.ndarray) -> np.ndarray:
    for weights, biases in layers[:-1]:
        signal = signal.dot(weights)
        signal += biases
        np.maximum(signal, _ZERO, out=signal)
    return signal.dot(layers[-1][0]) + layers[-1][1]


@dataclass(frozen=True)
class Odds:
    """For each of `LEVELS`, a network gives the log-odds that the concentration is at least that high."""

    watches: str
    target: float  # g/m3
    layers: Layers
    reactor: dict[str, Any]  # empty if it is for any
    training: dict[str, Any]

    def log_odds(self, signal: np.ndarray) -> np.ndarray:
        return forward(self.layers, signal)

    def estimate(self, log_odds: np.ndarray) -> float:
        """The geometric mean of the distribution that one moment's log-odds describe, in g/m3."""
        steps = 0.5 * (float(np.tanh(_HALF * log_odds[: len(LEVELS)]).dot(_ONES)) + len(LEVELS) - 1)
        return self.target * LEVELS.item(0) * math.exp(_LOG_STEP * steps)

    def at(self, concentration: float) -> np.ndarray:
        """Weights that interpolate the log-odds between two levels."""
        distances = np.abs(np.log(LEVELS * self.target / concentration)) / _LOG_STEP
        return floats(np.pad(np.maximum(1 - distances, 0), (0, len(self.layers[-1][1]) - len(LEVELS))))

    @property
    def aims(self) -> tuple[float, float]:
        return self.target * LEVELS.item(2), self.target * LEVELS.item(-5)

    def check_aim(self, aim: float) -> None:
        if aim < self.aims[0] or aim > self.aims[1]:
            low, high = self.aims
            raise ValueError(f"target must be from {low:g} to {high:g} g/m3. Train another with that done_below.")


@dataclass(frozen=True)
class Network(Odds):
    """After the levels come the log-odds that the nitrifiers have lost most of their rate."""

    hindsight: Layers  # from the features at the end of a phase to TRAITS
    confident_below: dict[str, float]  # log-odds, for each of SENSES
    alarm_above: dict[str, float]
    temperatures: list[float]  # the lowest and highest in training

    def text(self) -> str:
        def rounded(array: np.ndarray) -> Any:
            return [rounded(row) for row in array] if array.ndim > 1 else [float(f"{value:.4g}") for value in array]

        nets = {key: [list(map(rounded, layer)) for layer in vars(self)[key]] for key in ("layers", "hindsight")}
        plain = {key: value for key, value in vars(self).items() if key not in nets}
        return json_text({"format": FORMAT, "kind": KIND, **plain, **nets}, indent=None)

    @classmethod
    def read(cls, section: Section) -> "Network":
        confident, alarm = (
            {sense: section.section(key).number(sense) for sense in SENSES}
            for key in ("confident_below", "alarm_above")
        )
        temperatures = read_array(section, section.get("temperatures"), (2,)).tolist()
        odds = read_odds(section, SIZE + len(UNKNOWN), len(LEVELS) + 1)
        return cls(*odds, _read_layers(section, "hindsight", SIZE, len(TRAITS)), confident, alarm, temperatures)


def open_sensor(path: Path) -> tuple[int, Section]:
    """Its format and its content."""
    section = Section(read_json(path, 20_000_000), path)
    if section.values.get("kind") != KIND:
        raise InputError(f"{path}: not a soft sensor. {CURE}")
    return section.check_format(FORMAT), section


def read_odds(section: Section, inputs: int, outputs: int) -> tuple[str, float, Layers, dict[str, Any], dict[str, Any]]:
    """The fields of `Odds`."""
    layers = _read_layers(section, "layers", inputs, outputs)
    reactor, training = (dict(section.section(key).values) for key in ("reactor", "training"))
    return section.text("watches"), section.number("target", above=0), layers, reactor, training


def _read_layers(section: Section, key: str, inputs: int, outputs: int) -> Layers:
    try:
        pairs = [(weights, biases) for weights, biases in section.get(key)]
        sizes = [inputs, *(len(biases) for _, biases in pairs[:-1]), outputs]
        return [
            (read_array(section, weights, shape), read_array(section, biases, shape[1:]))
            for (weights, biases), shape in zip(pairs, pairwise(sizes), strict=True)
        ]
    except (TypeError, ValueError):
        raise _damaged(section) from None


def read_array(section: Section, values: Any, shape: tuple[int, ...]) -> np.ndarray:
    try:
        array = floats(values)
    except (TypeError, ValueError):
        raise _damaged(section) from None
    if array.shape != shape or not np.isfinite(array).all():
        raise _damaged(section)
    return array


def _damaged(section: Section) -> InputError:
    return section.error("layers", f"this soft sensor is damaged. {CURE}")


@cache
def shipped(component: str) -> Network:
    return Network.read(open_sensor(SHIPPED[component])[1])
