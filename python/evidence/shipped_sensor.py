"""Train the shipped soft sensors, for ammonium and for nitrate, on random reactors of every kind."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from evidence.reactors import Overrides, full_scale
from sparge.common import __version__
from sparge.common.atomic import write_file
from sparge.compiler import build
from sparge.control.soft_sensor.network import SHIPPED
from sparge.experiments.training.examples import Examples, examples_of
from sparge.experiments.training.fitting import fit
from sparge.experiments.training.lessons import Stint, teach
from sparge.experiments.training.trainer import gather
from sparge.experiments.training.variation import AFFINITY
from sparge.simulation.scenario import Source
from sparge.simulation.workers.job import Job, with_fmu

_SEED = 12
_PLANTS, _SHARE_RESTLESS = 7300, 0.3
_CYCLES, _EPOCHS = 24, 8
_LONG_PLANTS, _LONG_CYCLES = 2400, 40  # the first ones, unless they are restless
# For each model: the middle of its nitrifiers' half-saturation for ammonium, and by what factor a plant may be off.
_AFFINITIES = {
    "PilotSBR": (1.0, 1.75),
    "GranularSBR": (1.0, 1.5),
    "MunicipalSBR": (0.35, 2.4),
    "PilotSBRN2O": (0.3, 2.0),
}
# Of the held-out phases, which are far harder than a settled plant's. Tuned on the development lot and on the pilot.
_FALSE_STOPS = {"off-gas": 0.023, "liquid": 0.017}
_SHARE_WITH_NITRATE = 0.35


def lessons(plant: int) -> list[Stint]:
    random = np.random.default_rng([_SEED, plant])
    draw = random.choice([_full_scale, _pilot, _granular], p=[0.72, 0.24, 0.04])  # type: ignore[arg-type]
    scenario, overrides, aerated, unaerated = draw(random)
    model = Source.load(scenario, overrides).values["model"]
    affinity, spread = _AFFINITIES[model.rpartition(".")[2]]
    source = Source.load(scenario, overrides | {"seed": _SEED, f"parameters.{AFFINITY}": affinity})
    setup = Job(with_fmu(source, _fmu(model)), "auto").prepare()
    components = dict.fromkeys(aerated, "S_NH4")
    if random.random() < _SHARE_WITH_NITRATE:
        components |= dict.fromkeys(unaerated, "S_NO3")
    is_restless = random.random() < _SHARE_RESTLESS
    cycles = _LONG_CYCLES if plant < _LONG_PLANTS and not is_restless else _CYCLES
    return teach(setup, plant, components, cycles, is_restless, spread)


def _full_scale(random: np.random.Generator) -> tuple[str, Overrides, list[str], list[str]]:
    scenario, overrides = full_scale(random)
    overrides |= _instruments(random, field=0.7, exact_probes=0.2)
    fed = overrides["phase.anoxic1"]["feed"]
    if random.random() < 0.4:  # batches of varying size
        cycles = 24 / random.uniform(5.5, 8)
        overrides |= {"basin.share": 1, "influent.Q": random.uniform(0.55, 0.9) * fed * cycles}
    elif random.random() < 0.15:  # part of the feed comes during aeration
        overrides["phase.anoxic1"]["feed"] = 0.5 * fed
        overrides |= {"phase.aerobic1.feed": 0.5 * fed, "phase.aerobic1.feed_duration": f"{random.uniform(0.3, 1.2)} h"}
    if random.random() < 0.08:
        overrides["initial.X_PAO"] = overrides["initial.X_PP"] = overrides["initial.X_PHA"] = 0
    if random.random() < 0.15:
        overrides["parameters.biology.acceptor_decay"] = 0
    return scenario, overrides, ["aerobic1"], ["anoxic1", "anoxic2"]


def _pilot(random: np.random.Generator) -> tuple[str, Overrides, list[str], list[str]]:
    overrides = _instruments(random, field=0.3, exact_probes=0.5) | {"phase.aerobic1.end_on": "ammonium-probe"}
    if random.random() < 0.1:
        overrides["model"] = "Sparge.Plants.PilotSBRN2O"
    has_loop, kla = random.random() < 0.4, 240 * random.choice([1, 1, 1, random.uniform(0.35, 1)])
    for phase in ("aerobic1", "aerobic2", "aerobic3"):
        overrides[f"phase.{phase}.kla"] = kla
        if has_loop:
            overrides[f"phase.{phase}.do_set_point"] = random.choice(
                [0.6, random.uniform(0.5, 2), random.uniform(1, 5)]
            )
    if has_loop:
        overrides |= {
            f"phase.{phase}.duration": f"{random.uniform(*hours)} h"
            for phase, hours in (("aerobic1", (5, 9)), ("aerobic2", (3, 7)), ("anoxic2", (1, 5)))
        }
    return "reference", overrides, ["aerobic1", "aerobic2"], ["anoxic1", "anoxic2"]


def _granular(random: np.random.Generator) -> tuple[str, Overrides, list[str], list[str]]:
    overrides = _instruments(random, field=0.4, exact_probes=0.5) | {"phase.aerobic1.done_below": 1}
    overrides["phase.aerobic1.air_flow"] = f"{random.uniform(16, 24)} m3/min"
    if random.random() < 0.4:
        overrides["phase.aerobic1.do_set_point"] = random.uniform(1, 3)
    return "granular", overrides, ["aerobic1"], []


def _instruments(random: np.random.Generator, field: float, exact_probes: float) -> dict[str, Any]:
    analyser = random.choice(["field", "typical", "ideal"], p=[field, 0.93 - field, 0.07])
    return {
        "analyser.profile": str(analyser),
        "probes.profile": "ideal" if random.random() < exact_probes else "typical",
        "probes.loop_time": "15 min" if random.random() < 0.15 else "0 s",
        "sample_period": f"{random.choice([1, 1, 2, 2, 3, 5] if field > 0.5 else [1, 1, 1, 1, 2, 2, 5])} min",
    }


@cache
def _fmu(model: str) -> Path:
    return build(model, compiler="portable").path


def _examples(plants: range) -> list[Examples]:
    stints = [stint for plant in plants for stint in lessons(plant)]
    return [examples_of([stint for stint in stints if stint.component == name], _SEED) for name in SHIPPED]


def write(component: str, examples: Examples) -> None:
    network = fit(examples, component, 1.0, _SEED, false_stops=_FALSE_STOPS, epochs=_EPOCHS)
    facts = {"sparge": __version__, "plants": len(set(examples.plant)), "examples": len(examples.truth)}
    write_file(SHIPPED[component], replace(network, training=facts | network.training).text())


def main() -> None:
    for component, examples in zip(SHIPPED, gather(_examples, _PLANTS, None, None), strict=True):
        write(component, examples)
