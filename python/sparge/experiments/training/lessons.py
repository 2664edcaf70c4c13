"""Simulated phases with their true concentrations: what the network learns from."""

import math
import warnings
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from operator import attrgetter
from typing import Any

import numpy as np

from sparge.common.errors import SpargeError
from sparge.control.controller import Controller
from sparge.control.detectors.base import Detector
from sparge.control.readings import Readings
from sparge.experiments.training.variation import AFFINITY, POISON, Variations
from sparge.simulation.master.reactor import SPREAD
from sparge.simulation.master.sequence import PhaseSequence
from sparge.simulation.master.setup import Setup
from sparge.simulation.master.watch import Watch
from sparge.simulation.scenario import Phase
from sparge.simulation.scenario.event import Change

RECORDED = ("elapsed_min", "o2", "co2", "ambient", "air_flow", "volume", "temperature", "ph", "dissolved_oxygen")
_recorded = attrgetter(*RECORDED)
_MEAN_OVERRUN = 0.3  # of the time that the work took
_GRACE_MIN = 12.0
_SHARE_ON_TIMER = 0.15
_HOPELESS = 6.0  # times the target: a plant that always ends above this has no more to teach
_SHARE_STEERED = 0.3  # of the stints under an oxygen loop


@dataclass
class Episode:
    """One phase. A row for each sample: RECORDED, the truth, and the odds that the teacher let it last so long."""

    rows: Any
    activity: float = 1.0  # of the nitrifiers, as a share of their own


@dataclass(frozen=True)
class Stint:
    """The same phase in a few cycles on end, with the same kinetics and instruments."""

    plant: int
    component: str
    target: float
    episodes: list[Episode] = field(default_factory=list)
    affinity: float = math.nan  # the nitrifiers' half-saturation for ammonium, g/m3


class _Teacher(Detector):
    """Sees the truth beside the readings. It stops at a random time after the work is done, as a good sensor would."""

    _sees_all = True

    def __init__(self, stint: Stint, random: np.random.Generator, share_on_timer: float) -> None:
        self.stint, self.watches = stint, stint.component
        self._random, self._share_on_timer = random, share_on_timer
        self.truths: Iterator[float] = iter(())
        self.starts: list[float] = []

    def start(self) -> None:
        self.stint.episodes.append(Episode([]))
        self._rows, self._done_at = self.stint.episodes[-1].rows, math.inf
        is_on_timer = self._random.random() < self._share_on_timer
        self._overrun = math.inf if is_on_timer else self._random.exponential(_MEAN_OVERRUN)

    def memory(self) -> dict[str, Any]:
        return {}

    def update(self, reading: Readings) -> bool:  # type: ignore[override]
        truth, minute, overrun, lasting = next(self.truths), reading.elapsed_min, 0.0, 1.0
        if not self._rows:
            self.starts.append(reading.time_d - minute / 1440)
        if truth >= self.stint.target:
            self._done_at = math.inf
        else:
            self._done_at = min(self._done_at, minute)
            overrun = max(minute - self._done_at - _GRACE_MIN, 0) / max(self._done_at, 60)
            lasting = self._share_on_timer + (1 - self._share_on_timer) * math.exp(-overrun / _MEAN_OVERRUN)
        self._rows.append((*_recorded(reading), truth, lasting))
        return overrun > self._overrun


class _OpenBook(Watch):
    detector: _Teacher

    def score(self, minutes: np.ndarray, truth: np.ndarray) -> None:
        """A teacher is not marked."""

    def reveal(self, truth: np.ndarray) -> None:
        self.detector.truths = iter(truth.tolist())


class _Fidget(Controller):
    """Moves the oxygen set point now and then, as a controller would."""

    def __init__(self, phases: tuple[Phase, ...], random: np.random.Generator) -> None:
        self._own, self._random = {phase.name: phase.do_set_point for phase in phases}, random
        self._steered_phases = [phase.name for phase in phases if phase.do_set_point]

    def start(self, phase: str) -> None:
        self._set_point = self._own[phase]
        self._due = self._random.uniform(15, 120) if self._set_point else math.inf

    def update(self, readings: Readings) -> None:
        if readings.elapsed_min > self._due:
            self._due += self._random.uniform(20, 90)
            self._set_point = min(max(self._set_point * self._random.lognormal(0.15, 0.35), 0.5), 3.5)
            self.set(do_set_point=self._set_point)

    def memory(self) -> dict[str, Any]:
        return {}


def teach(
    base: Setup,
    plant: int,
    components: dict[str, str],
    cycles: int = 40,
    is_restless: bool = False,
    affinity_spread: float = SPREAD,
) -> list[Stint]:
    """The lessons of one random plant around `base`. `components` is what to learn in each phase."""
    random, stints = np.random.default_rng([base.scenario.seed, plant]), list[Stint]()
    with warnings.catch_warnings(action="ignore"), suppress(SpargeError):  # one that fails has taught what it could
        variations = Variations(base, plant, cycles, is_restless, affinity_spread)
        sludge = {}
        with closing(PhaseSequence(variations.adapting(), {})) as sequence:
            if sequence.plant.can_restart:
                next(None for _ in sequence.cycles() if sequence.time > variations.adapting_d)
                sludge, variations.now = _sludge(sequence), sequence.time
        for setup, count in variations.stints(can_restart=bool(sludge)):
            phases = setup.scenario.phases
            teachers = {one.name: _teacher(plant, one, components, random) for one in phases if one.name in components}
            is_steered = any(phase.do_set_point for phase in phases) and random.random() < _SHARE_STEERED
            sequence = PhaseSequence(setup, teachers, _OpenBook, _Fidget(phases, random) if is_steered else None)
            with closing(sequence.plant):
                if sludge:
                    sequence.recall(sequence.memory() | sludge)
                list(islice(sequence.cycles(), count))
                stints += (taught := [_finished(teacher, setup) for teacher in teachers.values()])
                if sludge and not _poisons(setup):  # the next stint gets sludge that was never poisoned
                    sludge, variations.now = _sludge(sequence), sequence.time
                    if all(episode.rows[-1, -2] > _HOPELESS * taught[0].target for episode in taught[0].episodes):
                        break
    return stints


def _poisons(setup: Setup) -> list[Change]:
    return [change for change in setup.scenario.changes if change.section is POISON]


def _sludge(sequence: PhaseSequence) -> dict[str, Any]:
    kept = ("cycle", "plant_time", "wasted_until", "states", "basin")
    return {key: value for key, value in sequence.memory().items() if key in kept}


def _teacher(plant: int, phase: Phase, components: dict[str, str], random: np.random.Generator) -> _Teacher:
    # A phase that the scenario leaves on its timer may stay there in use, so some plants keep it so.
    share_on_timer = _SHARE_ON_TIMER if phase.is_controlled or random.random() < 0.5 else 1.0
    return _Teacher(Stint(plant, components[phase.name], phase.done_below), random, share_on_timer)


def _finished(teacher: _Teacher, setup: Setup) -> Stint:
    episodes, changes = [episode for episode in teacher.stint.episodes if episode.rows], _poisons(setup)
    return replace(teacher.stint, affinity=setup.settings.get(AFFINITY, math.nan), episodes=[
        Episode(np.array(episode.rows, np.float32), math.prod(float(one.factor(start)) for one in changes))
        for episode, start in zip(episodes, teacher.starts, strict=True)
    ])  # fmt: skip
