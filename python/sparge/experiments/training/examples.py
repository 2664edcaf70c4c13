"""From simulated phases to the network's inputs, through what a plant's historian does to its readings."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sparge.control.readings import Readings
from sparge.control.soft_sensor.history import SIZE, History
from sparge.control.soft_sensor.past import TRAITS
from sparge.experiments.training.lessons import RECORDED, Episode, Stint

_HELD_OUT_EVERY = 8  # plants
_NEAR_MIN, _FAR_MIN, _DENSEST_MIN = 8.0, 28.0, 6.0  # mean time between examples, near the target and away from it
_HELD_OUT_MIN = (2.0, 10.0)  # as often as a running sensor asks
_NEAR = (0.2, 3.0)  # times the target
_CLOSING_MIN = (-8.0, 50.0)  # after the work is done
_COLUMN = {name: place for place, name in enumerate(RECORDED)}
_STEPS = {"dissolved_oxygen": (0, 0, 0.01, 0.1), "ph": (0, 0, 0, 0.01, 0.01, 0.01, 0.01, 0.1)}
_SHARE_WITHOUT_AIR, _SHARE_OF_FAULTS, _SHARE_RISING_ALPHA = 0.05, 0.03, 0.3


@dataclass(frozen=True)
class Examples:
    """A row for each moment at which the network could be asked."""

    features: np.ndarray
    truth: np.ndarray  # g/m3
    activity: np.ndarray  # of the nitrifiers
    weight: np.ndarray  # makes up for the phases that the teacher had ended by then
    plant: np.ndarray
    episode: np.ndarray  # the same for all rows of one phase of one cycle, and one more for the next of its stint
    is_closing: np.ndarray  # the moment of each phase at which a running sensor might have stopped it; not learnt from
    traits: np.ndarray  # a column for each of TRAITS

    @classmethod
    def join(cls, parts: list["Examples"]) -> "Examples":
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in cls.__dataclass_fields__))

    @property
    def is_held_out(self) -> np.ndarray:
        return self.plant % _HELD_OUT_EVERY == 0

    def where(self, chosen: np.ndarray) -> "Examples":
        return Examples(*(column[chosen] for column in vars(self).values()))


def examples_of(stints: list[Stint], seed: int) -> Examples:
    features, facts = [], []
    for number, stint in enumerate(stints):
        random = np.random.default_rng([seed, stint.plant, len(stint.episodes), 0xE7A])
        history, habits = History(), _habits(random)
        for cycle, episode in enumerate(stint.episodes):
            history, whole = History(history.carried_on()), (stint.plant, 1000 * number + cycle, episode.activity)
            traits = _traits(stint, episode)
            for moment in _moments(stint, episode, history, habits, random):
                features.append(history.features())
                facts.append((*whole, *moment, *traits))
    table = np.array(facts).reshape(-1, 6 + len(TRAITS))
    plants, episodes = table[:, :2].T.astype(np.int64)
    activities, truths, weights, is_closing = table[:, 2:6].T.astype(np.float32)
    return Examples(
        np.array(features, np.float16).reshape(-1, SIZE), truths, activities, weights, plants,
        (plants << 32) + episodes, is_closing > 0, table[:, 6:].astype(np.float32),
    )  # fmt: skip


def _moments(
    stint: Stint, episode: Episode, history: History, habits: dict[str, float], random: np.random.Generator
) -> Iterator[tuple[float, float, bool]]:
    """Feeds the history, and gives truth, weight and `is_closing` wherever an example is due."""
    due = random.uniform(0, _FAR_MIN)
    closing = min(_done_at(stint, episode) + random.uniform(*_CLOSING_MIN), episode.rows[-1, 0] + _CLOSING_MIN[0])
    for minute, o2, co2, ambient, air, volume, warmth, ph, oxygen, truth, lasting in _spoilt(
        episode.rows, habits, random
    ):
        gases = (o2, co2, math.nan, math.nan, math.nan, ambient > 0)
        if not history.add(
            Readings(0, 0, "", minute, *gases, air, volume, warmth, ph, oxygen, math.nan, math.nan, math.nan)
        ):
            continue
        if minute >= closing:
            closing = math.inf
            yield truth, 0, True
        if minute >= due:
            # Few phases last long after the work is done. Without more weight for those that do, the network
            # would learn that a long phase is an unfinished one.
            is_near = _NEAR[0] < truth / stint.target < _NEAR[1]
            usual = lasting * (_NEAR_MIN if is_near else _FAR_MIN)
            interval = max(usual, _DENSEST_MIN)
            due = minute + interval * (0.5 + random.random()) - history.period / 2
            if stint.plant % _HELD_OUT_EVERY == 0:
                due = minute + _HELD_OUT_MIN[not is_near] - 1e-6
            yield truth, interval / usual, False


def _done_at(stint: Stint, episode: Episode) -> float:
    minutes, unfinished = episode.rows[:, 0], np.flatnonzero(episode.rows[:, -2] >= stint.target)
    return float(minutes[unfinished[-1] if len(unfinished) else 0])


def _traits(stint: Stint, episode: Episode) -> tuple[float, ...]:
    """TRAITS, on log scales that are near 0 for a usual plant."""
    minutes, truth = episode.rows[:, 0], episode.rows[:, -2]
    rate = 5 * float((truth - np.interp(minutes + 12, minutes, truth)).max()) + 0.3  # g/m3 an hour
    lasts = _done_at(stint, episode) + 60 * max(truth[-1] - stint.target, 0) / rate
    affinity = 2 * math.log(stint.affinity / 0.7) if stint.affinity > 0 else 0.0
    return affinity, math.log(rate / 4), math.log((max(truth.max(), 0) + 1) / 8), math.log(min(lasts + 15, 900) / 140)


def _habits(random: np.random.Generator) -> dict[str, float]:
    """What holds for a whole stint."""
    return {
        **{name: random.choice(steps) for name, steps in _STEPS.items()},
        "no air meter": random.random() < _SHARE_WITHOUT_AIR,
        "alpha lost": random.uniform(0.1, 0.5) * (random.random() < _SHARE_RISING_ALPHA),
        "alpha minutes": random.uniform(20, 120),
    }


def _spoilt(rows: np.ndarray, habits: dict[str, float], random: np.random.Generator) -> list[list[float]]:
    rows = rows.astype(float)
    air, is_gas = rows[:, _COLUMN["air_flow"]], rows[:, _COLUMN["ambient"]] == 0
    if habits["alpha lost"] and not is_gas.all():  # more air then does the same work, and so comes out less changed
        alpha = 1 - habits["alpha lost"] * np.exp(-rows[:, 0] / habits["alpha minutes"])
        air /= alpha
        for gas in (rows[:, _COLUMN["o2"]], rows[:, _COLUMN["co2"]]):
            zero = np.median(gas[~is_gas])
            gas[is_gas] += ((alpha - 1) * (gas - zero))[is_gas] if np.isfinite(zero) else 0
    if habits["no air meter"]:
        air[:] = np.nan
    for name in _STEPS:
        values, step = rows[:, _COLUMN[name]], habits[name]
        if step:
            values[:] = np.maximum(np.rint(values / step), 0) * step
        if random.random() < _SHARE_OF_FAULTS:
            first = random.integers(len(values))
            values[first : first + random.integers(3, 100)] = random.choice([np.nan, values[first]])
    return rows.tolist()
