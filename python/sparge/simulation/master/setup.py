"""A scenario checked against its FMU: all that can be refused before the run is refused here."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from sparge.common.errors import InputError, suggest, warn
from sparge.common.settings import Section, read_json
from sparge.compiler import build
from sparge.fmi.archive import Archive, open_archive
from sparge.fmi.co_simulation import CoSimulation, ForeignCoSimulation
from sparge.fmi.instance import Instance
from sparge.simulation.master.changes import changed_influent
from sparge.simulation.master.last_influent import remembered
from sparge.simulation.master.mapping import mapped
from sparge.simulation.scenario import Phase, Scenario
from sparge.simulation.scenario.influent import Influent, Model, limits
from sparge.simulation.scenario.phase import HIGHEST_KLA, HIGHEST_SET_POINT

PHASE_INPUTS = {
    "feed_flow": "feed",
    "draw_flow": "draw",
    "wasting_rate": "waste",
    "mixing": "mixed",
    "kla": "kla",
    "air_flow": "air_flow",
    "do_set_point": "do_set_point",
}
_INPUT_RANGES = {
    "mixing": (0.0, 1.0),
    "kla": (0.0, HIGHEST_KLA),
    "do_set_point": (0.0, HIGHEST_SET_POINT),
    "temperature": limits("temperature"),
    "influent": limits("S_NH4"),
}
# Each gives every reported figure within 0.1 % of a converged run; see docs/results/performance.md.
_TOLERANCE = {"co-simulation": 1e-4, "model-exchange": 1e-6}
_TOLERANCE_FOR_DERIVATIVES = {"co-simulation": 1e-8, "model-exchange": 1e-9}


@dataclass(frozen=True)
class Setup:
    scenario: Scenario
    archive: Archive
    interface: str
    settings: dict[str, float]  # parameters and constant inputs, by their names in the FMU
    influent: Influent
    mean_flow: float = 0.0  # m3/d of the influent, without events

    @classmethod
    def prepare(cls, scenario: Scenario, fmu: Path, interface: str = "auto") -> "Setup":
        archive = mapped(open_archive(fmu), scenario)
        section = scenario.settings
        settings = {
            **_initial_values(section, archive),
            **_named_values(section.section("parameters"), archive, "parameter"),
            **_named_values(section.section("inputs"), archive, "input"),
        }
        bare = cls(scenario, archive, archive.choose_interface("auto"), settings, Influent({}))
        model = Model(archive, settings, lambda tried: replace(bare, settings=tried).start_plant(1e-6))
        sewage, needs = section.section("influent"), (scenario.duration, bool(scenario.basin_share))
        read = partial(Influent.read, sewage, archive.fields("influent"), *needs, model)
        influent = remembered(read, sewage, needs, archive.sha256, archive.scales, archive.fields("influent"), settings)
        if scenario.basin_share and influent.flow is None:
            raise section.error("basin", 'needs a flow. Give influent.Q, as in "1200 m3/d", or a column Q.')
        settings = settings | influent.parameters | {input_name(name): one for name, one in influent.constants.items()}
        inputs = archive.settable("input")
        for names, settable in (
            (influent.constants, inputs + archive.settable("parameter")),
            (influent.columns, inputs),
        ):
            for name in names:
                if input_name(name) not in settable:
                    problem = f"the model has no input {input_name(name)}. Add it, or remove this."
                    raise section.error(f"influent.{name}", problem)
        for phase in scenario.phases:
            _check_phase(phase, inputs, scenario.is_built)
        for name in influent.columns:
            if scenario.source.origin(f"influent.{name}").startswith("--"):
                warn(f"influent.{name} is set, but the file's column replaces it. Use influent.file= to drop the file.")
        if archive.compiler == "openmodelica" and interface == "co-simulation":
            warn("OpenModelica's own solver ignores the tolerance and input steps. Prefer --interface model-exchange.")
        mean_flow = 0.0 if influent.flow is None else float(np.mean(influent.flow))
        if scenario.changes:
            arriving = influent if scenario.basin_share else replace(influent, flow=None)
            influent = changed_influent(arriving, scenario.changes, archive, settings, scenario.duration)
        setup = cls(scenario, archive, archive.choose_interface(interface), settings, influent, mean_flow)
        if setup.fixed_step:
            _check_grid(scenario, setup.fixed_step)
        return setup

    @cached_property
    def phase_inputs(self) -> list[str]:
        """Those of the phases' inputs that the model has."""
        return [name for name in self.archive.settable("input") if name in PHASE_INPUTS]

    @property
    def fixed_step(self) -> float | None:
        """The days in every step of an FMU that cannot vary them: its own default, or else the sample period."""
        description = self.archive.description
        if self.interface != "co-simulation" or description.coSimulation.canHandleVariableCommunicationStepSize:
            return None
        own = float(getattr(description.defaultExperiment, "stepSize", None) or 0)
        return own * self.archive.time_unit_s / 86400 if own > 0 else self.scenario.sample_period

    def tolerance(self, differentiates: bool) -> float:
        return self.scenario.tolerance or (_TOLERANCE_FOR_DERIVATIVES if differentiates else _TOLERANCE)[self.interface]

    def start_plant(self, tolerance: float) -> Instance:
        if self.interface == "co-simulation" and self.archive.is_ours:
            return CoSimulation(self.archive, self.settings, tolerance)
        if self.interface == "co-simulation":
            step = self.fixed_step or self.scenario.sample_period
            return ForeignCoSimulation(self.archive, self.settings, tolerance, step)
        from sparge.fmi.model_exchange import ModelExchange  # SUNDIALS takes long to load

        return ModelExchange(self.archive, self.settings, tolerance)


def fmu_of(scenario: Scenario, compiler: str) -> Path:
    """The scenario's own FMU, or the one built from its model."""
    return scenario.fmu or build(scenario.model, scenario.library, compiler).path


def input_name(name: str) -> str:
    """The FMU's name for a quantity of the influent."""
    return name if name == "temperature" else f"influent.{name}"


def input_range(name: str, variable: Any) -> tuple[float, float]:
    """What the model allows, within what makes sense for one of Sparge's names."""
    low, high = _INPUT_RANGES.get(name.partition(".")[0], (0.0, 1e300) if name in PHASE_INPUTS else (-1e300, 1e300))
    own_low, own_high = (getattr(variable, key) or getattr(variable.declaredType, key, None) for key in ("min", "max"))
    return max(low, float(own_low or low)), min(high, float(own_high or high))


def check_volumes(scenario: Scenario, volume: float) -> None:
    """Refuse a draw that would empty the tank, in the first cycle or in a later one."""
    gain = sum(phase.feed - phase.draw for phase in scenario.phases)
    gain = 0.0 if abs(gain) < 1e-9 * volume else gain
    if scenario.basin_share and gain <= 0:  # it then draws no more than it has fed
        return
    level = volume
    for phase in scenario.phases:
        level += phase.feed - phase.draw
        spare = level - 1e-6 * volume
        cycle = 1 if spare <= 0 else 1 + math.ceil(spare / -gain) if gain < 0 else math.inf
        if phase.draw and cycle <= scenario.most_cycles:
            raise phase.section.error(
                "draw",
                f"{phase.draw:g} m3 would empty the tank in cycle {cycle}: it starts with {volume:g} m3, and a cycle "
                f"feeds {sum(phase.feed for phase in scenario.phases):g} m3. Draw no more than is fed.",
            )
    if gain and scenario.most_cycles > 1:
        warn(f"feed and draw differ, so the volume changes by {gain:+.3g} m3 in every cycle.")


def _initial_values(section: Section, archive: Archive) -> dict[str, float]:
    names = {name: f"initialLiquor.{name}" for name in archive.fields("initialLiquor")}
    names |= {"V": "initialVolume"} if "initialVolume" in archive.variables else {}
    initial = section.section("initial")
    initial.allow(*names)
    values = _final_state(section, names) if "start_from" in section else {}
    for key in initial:
        values[key] = initial.number(key, above=0) if key == "V" else initial.number(key, at_least=0, at_most=1e6)
    return {names[key]: value for key, value in values.items()}


def _final_state(section: Section, names: dict[str, str]) -> dict[str, float]:
    path = Path(section.text("start_from"))
    try:
        state = Section(read_json(path), path).section("final_state")
    except InputError as error:
        raise section.error("start_from", str(error)) from None
    if not names or set(state) != set(names):
        raise section.error("start_from", f"{path} has no final state of this model. Name a run of the same model.")
    return {name: state.number(name) for name in names}


def _named_values(section: Section, archive: Archive, causality: str) -> dict[str, float]:
    known = [name for name in archive.settable(causality) if causality != "input" or name not in PHASE_INPUTS]
    values = {}
    for name in section:
        if name not in known:
            is_other = name in archive.variables
            cure = "Set what it follows from, or edit the model." if is_other else suggest(name, known)
            tails = [other for other in known if other.endswith(f".{name}")]
            cure = f"Did you mean '{tails[0]}'?" if tails else cure
            raise section.error(name, f"the model has no {causality} of this name that can be set. {cure}")
        values[name] = read_value(section, name, archive.variables[name])
    return values


def read_value(section: Section, name: str, variable: Any) -> float:
    if variable.type == "Boolean":
        return float(section.flag(name))
    if variable.type == "Enumeration" and variable.declaredType:
        literals, given = {item.name: int(item.value) for item in variable.declaredType.items}, section.get(name)
        number = literals.get(given.rpartition(".")[2]) if isinstance(given, str) else section.number(name)
        if number is None or number not in literals.values():
            choices = ", ".join(f"{literal} ({value})" for literal, value in literals.items())
            raise section.error(name, f"{given!r} is none of its values. Choose from: {choices}.")
        return number
    low, high = (getattr(variable, key) or getattr(variable.declaredType, key, None) for key in ("min", "max"))
    if variable.type == "Real":
        return section.number(name, at_least=float(low or "-inf"), at_most=float(high or "inf"))
    return section.integer(name, at_least=int(float(low or -(2**31))), at_most=int(float(high or 2**31 - 1)))


def _check_phase(phase: Phase, inputs: list[str], is_built: bool) -> None:
    cure = "Add it, as Interfaces.SequencedPlant has." if is_built else "Name the FMU's own under [fmu_names]."
    for name, key in PHASE_INPUTS.items():
        is_used = not phase.mixed if key == "mixed" else getattr(phase, key)
        if is_used and name not in inputs:
            other = " Or set waste = false." if key == "waste" else ""
            raise phase.section.error(key, f"the model has no input {name}. {cure}{other}")


def _check_grid(scenario: Scenario, step: float) -> None:
    """Refuse a time that falls between two steps."""
    times = [(scenario.settings, key, getattr(scenario, key)) for key in ("sample_period", "duration")]
    for phase in scenario.phases:
        keys = ("duration", "until", "feed_duration", "pulse_on", "pulse_off")
        times += [(phase.section, key, getattr(phase, key)) for key in keys if key in phase.section]
    for section, key, time in times:
        if abs(time / step - round(time / step)) > 1e-4 or time < step / 2:
            problem = f"the FMU takes only steps of {86400 * step:.6g} s. Make this a whole number of them"
            raise section.error(key, problem + (", or lower sample_period." if step == scenario.sample_period else "."))
