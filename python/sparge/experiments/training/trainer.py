"""`sparge.train`."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from sparge.common import __version__
from sparge.common.atomic import prepare_folder, write_file
from sparge.common.errors import InputError, SpargeError, suggest, warn
from sparge.control.detectors.base import Detector
from sparge.control.soft_sensor.history import LONGEST_PERIOD_MIN
from sparge.control.soft_sensor.network import SHIPPED, shipped
from sparge.experiments.training import fitting
from sparge.experiments.training.examples import Examples, examples_of
from sparge.experiments.training.lessons import teach
from sparge.simulation.master.reactor import describe
from sparge.simulation.master.sequence import PhaseSequence
from sparge.simulation.master.setup import Setup, fmu_of
from sparge.simulation.scenario import Overrides, Phase, Scenario, Source
from sparge.simulation.workers.job import Job, with_fmu
from sparge.simulation.workers.processes import Crash, map_locally

_PLANTS = 300
_PLANT_LIMITS = (10, 5000)
_PLANTS_A_LESSON = 10
_SHORTEST_PHASE_D = 1 / 24
_WEAKEST_AIR = 0.2  # as a share of the strongest


def train(
    scenario: str | Path,
    out: str | Path,
    overrides: Overrides = None,
    *,
    phases: Sequence[str] = (),
    component: str = "S_NH4",
    plants: int | None = None,
    workers: int | None = None,
    compiler: str = "auto",
    progress: bool | None = None,
) -> dict[str, Any]:
    """Make a soft sensor for a scenario's reactor, write it to `out`, and return how it did on held-out plants.

    It learns `component` in `phases`, by default every long phase of steady, strong aeration, from `plants`
    simulated variations of the reactor, each with a random influent.
    """
    source = Source.load(scenario, overrides)
    source = Source.load(source, {"influent.file": None, "event": None, **_mean_flow(source)})
    job = Job(with_fmu(source, fmu_of(Scenario.read(source), compiler)), "auto")
    setup = job.prepare()
    chosen = _choose_phases(setup.scenario, phases, component)
    _check(setup, chosen, component, Path(out))
    count = _plant_count(setup, plants)
    names, target = tuple(phase.name for phase in chosen), chosen[0].done_below
    examples = gather(partial(_examples, job, dict.fromkeys(names, component)), count, workers, progress)[0]
    # It goes on from what the shipped sensor knows, and so needs few plants.
    start = shipped(component) if component in SHIPPED else None
    with tqdm(desc="learning", total=fitting.EPOCHS, leave=False, disable=_hidden(progress)) as bar:
        network = fitting.fit(examples, component, target, setup.scenario.seed, bar.update, start)
    facts = {
        "sparge": __version__,
        "scenario": source.name,
        "seed": setup.scenario.seed,
        "phases": list(names),
        "plants": count,
        "examples": len(examples.truth),
        **network.training,
    }
    write_file(Path(out), replace(network, reactor=describe(setup), training=facts).text())
    return facts


def gather(
    give: Callable[[range], list[Examples]], plants: int, workers: int | None, progress: bool | None
) -> list[Examples]:
    """Each kind of examples that `give` makes, from all plants."""
    lessons = [range(first, min(first + _PLANTS_A_LESSON, plants)) for first in range(0, plants, _PLANTS_A_LESSON)]
    with closing(map_locally(give, lessons, workers)) as finished:
        given = dict(tqdm(finished, "simulating", len(lessons), leave=False, disable=_hidden(progress)))
    for part in given.values():
        if isinstance(part, Crash):
            raise SpargeError(f"a simulation crashed: {part.reason}. Check that `sparge run` runs this scenario.")
    return [Examples.join(list(parts)) for parts in zip(*(given[index] for index in range(len(lessons))), strict=True)]


def _examples(job: Job, components: dict[str, str], plants: range) -> list[Examples]:
    with warnings.catch_warnings(action="ignore"):
        base = job.prepare()
    return [examples_of([stint for plant in plants for stint in teach(base, plant, components)], base.scenario.seed)]


def _hidden(progress: bool | None) -> bool | None:
    return None if progress is None else not progress


def _plant_count(setup: Setup, plants: int | None) -> int:
    if plants is None:
        return _PLANTS if setup.interface == "co-simulation" else _PLANTS // 4  # CVODE takes ten times as long
    if not _PLANT_LIMITS[0] <= plants <= _PLANT_LIMITS[1]:
        raise InputError(f"{plants} plants is out of range. Choose from {_PLANT_LIMITS[0]} to {_PLANT_LIMITS[1]}.")
    return plants


def _mean_flow(source: Source) -> dict[str, float]:
    """Without the file, a basin gets the flow that fills the batches to 60 %."""
    scenario = Scenario.read(source)
    if not scenario.basin_share or "Q" in scenario.settings.section("influent"):
        return {}
    return {"influent.Q": 0.6 * sum(one.feed for one in scenario.phases) / scenario.timed_cycle / scenario.basin_share}


def _choose_phases(scenario: Scenario, names: Sequence[str], component: str) -> list[Phase]:
    aerated = {phase.name: phase for phase in scenario.phases if phase.is_aerated and not phase.pulse_off}
    allowed = aerated | {one.name: one for one in scenario.phases if one.mixed and component == "S_NO3"}
    for name in names:
        if name not in allowed:
            raise InputError(f"'{name}' is not a phase with steady aeration. {suggest(name, allowed)}")
    strongest = {
        key: max((getattr(phase, key) for phase in aerated.values()), default=0) for key in ("kla", "air_flow")
    }
    chosen = [allowed[name] for name in dict.fromkeys(names)] or [
        phase
        for phase in aerated.values()
        if (phase.duration >= _SHORTEST_PHASE_D or phase.end_on == "soft-sensor")
        and any(getattr(phase, key) > _WEAKEST_AIR * most for key, most in strongest.items())
    ]
    if not chosen:
        raise scenario.settings.error("phase", "none has steady aeration for an hour. Name one with --phase.")
    return sorted(chosen, key=lambda phase: not phase.is_controlled)


def _check(setup: Setup, phases: list[Phase], component: str, out: Path) -> None:
    """Refuse now what would otherwise fail after minutes of work."""
    detector = Detector()
    detector.watches, detector._sees_all = component, True
    PhaseSequence(setup, {phase.name: detector for phase in phases}).plant.close()
    if 1440 * setup.scenario.sample_period > LONGEST_PERIOD_MIN:
        problem = f"is too long. Make it at most {LONGEST_PERIOD_MIN:g} min."
        raise setup.scenario.settings.error("sample_period", problem)
    prepare_folder(out.parent)
    if out.is_dir():
        raise InputError(f"{out} is a folder. Name a file, such as sensor.json.")
    if setup.scenario.analyser.name != "none" and not setup.scenario.analyser.noise["o2"]:
        message = "this scenario's analyser has no noise, so the soft sensor will not cope with a real one."
        warn(f"{message} Add --set analyser.profile=typical.", stacklevel=3)
