"""Random plants, influents and analysers around those of a scenario. An influent file is never read."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.signal import lfilter

from sparge.common.settings import Section
from sparge.fmi.archive import unit_of
from sparge.simulation.instruments import AnalyserProfile, ProbeProfile
from sparge.simulation.instruments.analyser_profile import FAULTS
from sparge.simulation.instruments.probe_profile import Probe
from sparge.simulation.master.reactor import SPREAD, varied_parameters
from sparge.simulation.master.setup import Setup, input_name
from sparge.simulation.scenario.event import Change
from sparge.simulation.scenario.influent import Influent

_ADAPTING = (0.4, 1.4)  # sludge ages
_LONGEST_SLUDGE_AGE_D = 30.0
_STINT_CYCLES = (3, 18)
_SHARE_POISONED = 0.2  # of the stints
POISON, _JUMP = Section({}, "poison"), Section({}, "jump")
_RESTLESS = (".mu_AUT", ".K_O2_AUT", ".mu_H", ".b_H", ".K_h", ".q_PP", ".mu_PAO", ".alpha")
AFFINITY = "biology.K_NH4_AUT"
_NITRIFIERS = ("biology.mu_AUT", "biology.mu_NOB")
_TOLERANCE = {"co-simulation": 1e-3, "model-exchange": 1e-4}  # far finer than an analyser's noise
_SHARES_OFF = (0.1, 0.25, 0.6, 1.0)  # of a plant's properties; the rest are near the scenario's own
_NEAR_REACH, _OTHER_REACH = 0.15, 0.3  # as powers of SPREAD
_ROW_D = 1 / 24
_ORGANICS = ("S_F", "S_A", "S_I", "X_I", "X_S", "X_H", "X_TSS")
_LOAD_FACTORS = {"organics": (0.55, 1.6), "S_NH4": (0.55, 3.6), "S_PO4": (0.5, 3.2)}
_COLDER, _WARMER = 6.0, 10.0
_COLDEST = 7.5
_ALKALINITY_SHIFT = 0.28  # as a share of the inorganic carbon
_MOLAR_MASS = {"S_Na": 22.99, "S_Cl": 35.45, "S_TIC": 12.011}


class Variations:
    """One of many plants that a sensor for this one should cope with, again and again with other kinetics.

    Sludge takes weeks to adapt to its influent, but a network learns a few hundred sets of kinetics by heart. So each
    sludge serves several stints of a few cycles.
    """

    def __init__(self, setup: Setup, index: int, cycles: int, is_restless: bool, affinity_spread: float) -> None:
        """The kinetics of a restless plant also jump from cycle to cycle. The affinity for ammonium decides how much is
        left when the signals bend, so each stint draws it anew, up to `affinity_spread` times off.
        """
        self._is_restless, self._affinity_spread = is_restless, affinity_spread
        random = self._random = np.random.default_rng([setup.scenario.seed, index, 0x7EAC])
        self._share_off, self._cycles = random.choice(_SHARES_OFF), cycles
        sludge_age = setup.scenario.sludge_age * SPREAD ** self._offsets(1).item()
        self.adapting_d = random.uniform(*_ADAPTING) * min(sludge_age, _LONGEST_SLUDGE_AGE_D)
        duration = self.adapting_d + (cycles + 3) * setup.scenario.timed_cycle
        scenario = replace(
            setup.scenario,
            duration=duration,
            warm_up=0.0,
            trace_from=math.inf,
            sludge_age=sludge_age,
            tolerance=_TOLERANCE[setup.interface],
            changes=(),
        )
        self._plant = replace(
            setup, scenario=scenario, influent=random_influent(setup, duration, self._offsets(3), random)
        )
        self.now = 0.0  # the day on which the next stint starts
        self._centres = varied_parameters(setup)
        self._lasting = self._offsets(len(self._centres))

    def adapting(self) -> Setup:
        """On timers, of which those of aeration are shortened as a sensor would."""
        scenario, share = self._plant.scenario, self._random.uniform(0.5, 1)
        phases = tuple(
            replace(phase, duration=share * phase.duration) if phase.is_controlled and not phase.feed else phase
            for phase in scenario.phases
        )
        timers = replace(scenario, phases=phases, probes=replace(scenario.probes, imperfect={}))
        return replace(self._plant, scenario=timers, settings=self._settings(self._lasting))

    def stints(self, can_restart: bool) -> Iterator[tuple[Setup, int]]:
        """Each with its number of cycles. An FMU that cannot be started from its states has one."""
        random, scenario, left = self._random, self._plant.scenario, self._cycles
        lasting_air = self._offsets(1).item()
        while left > 0:
            cycles = min(int(random.integers(*_STINT_CYCLES)), left) if can_restart else left
            left -= cycles
            # Half are the plant's own, to which its sludge has adapted.
            powers = np.where(random.random(len(self._lasting)) < 0.5, self._lasting, self._offsets(len(self._lasting)))
            air = SPREAD ** (lasting_air if random.random() < 0.5 else self._offsets(1).item())
            set_point = SPREAD ** self._offsets(1).item()
            phases = tuple(
                replace(one, kla=air * one.kla, air_flow=air * one.air_flow, do_set_point=set_point * one.do_set_point)
                for one in scenario.phases
            )
            stint = replace(
                scenario,
                phases=phases,
                seed=int(random.integers(2**40, 2**41)),  # no noise that a user's own seed could repeat
                analyser=_vary_analyser(scenario.analyser, random),
                probes=_vary_probes(scenario.probes, random),
                changes=(*self._poisoning(cycles), *self._jumps(cycles)) if can_restart else (),
            )
            settings = self._settings(powers)
            if AFFINITY in settings:
                settings[AFFINITY] = self._centres[AFFINITY] * _factor(random, self._affinity_spread)
            yield replace(self._plant, scenario=stint, settings=settings), cycles

    def _offsets(self, count: int) -> np.ndarray:
        """From -1 to 1. Those that are off are dense at the ends, or plants with all at an end would be too rare."""
        sizes = np.where(self._random.random(count) < self._share_off, 1.0, _NEAR_REACH)
        return sizes * np.sin(np.pi / 2 * self._random.uniform(-1, 1, count))

    def _settings(self, powers: np.ndarray) -> dict[str, float]:
        plant = self._plant
        return plant.settings | {
            name: min(
                centre * SPREAD ** (power * (1.0 if _is_site_specific(plant, name) else _OTHER_REACH)),
                float(plant.archive.variables[name].max or "inf"),
            )
            for (name, centre), power in zip(self._centres.items(), powers.tolist(), strict=True)
        }

    def _jumps(self, cycles: int) -> Iterator[Change]:
        days = self._plant.scenario.timed_cycle
        names = [name for name in self._centres if name.endswith(_RESTLESS)] if self._is_restless else []
        for start in self.now + days * np.arange(cycles if names else 0):
            for name, power in zip(names, self._random.uniform(-0.8, 0.8, len(names)), strict=True):
                yield Change(start, start + days, 0.0, (name,), SPREAD**power, _JUMP)

    def _poisoning(self, cycles: int) -> tuple[Change, ...]:
        """Sudden or creeping, from before the first cycle or from a later one, and at times passing."""
        random, now, days = self._random, self.now, 0.8 * cycles * self._plant.scenario.timed_cycle
        names = tuple(name for name in _NITRIFIERS if name in self._centres)
        if random.random() > _SHARE_POISONED or not names:
            return ()
        start = now + days * (random.uniform(0.2, 0.85) if random.random() < 0.8 else -0.01)
        onset = random.choice([0, 0, random.uniform(0, 1)]) * (now + days - start)
        end = start + onset + (math.inf if random.random() < 0.8 else random.uniform(0.1, 0.4) * days)
        left = random.choice([0, random.uniform(0, 0.15), random.uniform(0.1, 0.3), random.uniform(0.2, 0.4)])
        return (Change(start, end, onset, names[: random.integers(len(names)) + 1], left, POISON),)


def _is_site_specific(setup: Setup, name: str) -> bool:
    """What calibrations change most from plant to plant: rate constants and alpha."""
    return unit_of(setup.archive.variables[name]) != "g/m3"


def _vary_analyser(profile: AnalyserProfile, random: np.random.Generator) -> AnalyserProfile:
    noise, lag = random.choice([0.1, 1, 1, 1, 1, 1.5]), random.choice([0.1, 1])
    return replace(
        profile,
        mixing_time=profile.mixing_time * (1 + lag * random.uniform(-1, 1)),
        delay=profile.delay * (1 + lag * random.uniform(-1, 1.5)),
        noise={gas: size * noise for gas, size in profile.noise.items()},
        faults=0.06,
        fault_kinds=FAULTS,
    )


def _vary_probes(profile: ProbeProfile, random: np.random.Generator) -> ProbeProfile:
    """Only those that the sensor reads. Their bias is drawn anew, up to twice as large."""

    def varied(probe: Probe) -> Probe:
        lag, noise, bias = random.uniform(0.3, 2), random.choice([0.3, 1, 1, 1, 1.7]), random.uniform(-2, 2)
        return replace(
            probe, response_time=lag * probe.response_time, noise=noise * probe.noise, bias=bias * probe.bias
        )

    read = ("dissolved_oxygen", "ph", "air_flow")
    return replace(profile, imperfect={n: varied(p) for n, p in profile.imperfect.items() if n in read}, faults=())


def random_influent(setup: Setup, duration: float, alkalinity: np.ndarray, random: np.random.Generator) -> Influent:
    """Levels, slow changes, a daily rhythm, short fluctuations and rain, each of a random size."""
    times = np.arange(0, duration + 2 * _ROW_D, _ROW_D)
    variables = setup.archive.variables
    base = {
        name: setup.settings.get(input_name(name), float(variables[input_name(name)].start))
        for name in ["temperature", *setup.archive.fields("influent")]
        if variables[input_name(name)].causality == "input"
    }
    liveliness = random.choice([0.1, 0.5, 1, 1, 1.3])
    dilution = _rain(random, times)
    strength = 0.15 * _wander(random, times, 0.3) + np.log(dilution)
    peak = random.uniform(0, 1)

    def load(low: float, high: float) -> np.ndarray:
        daily = random.uniform(0, 0.45) * np.sin(2 * np.pi * (times - peak + random.normal(0, 0.06)))
        changes = strength + daily + 0.1 * _wander(random, times, 0.3)
        level = random.uniform(math.log(low), math.log(high)) if random.random() < 0.6 else random.normal(0, 0.2)
        return np.exp(level + liveliness * changes + 0.18 * _wander(random, times, 10))

    loads = {name: load(*limits) for name, limits in _LOAD_FACTORS.items()}
    loads |= {name: loads["organics"] * _factor(random, 1.2) for name in _ORGANICS}
    columns = {name: base[name] * factor for name, factor in loads.items() if name in base}
    season = random.uniform(-_COLDER, _WARMER) if random.random() < 0.6 else random.uniform(-5, 5)
    if "temperature" in base:
        columns["temperature"] = np.maximum(
            base["temperature"] + season + 1.8 * _wander(random, times, 6), min(_COLDEST, base["temperature"])
        )
    if {"S_TIC", "S_Na", "S_Cl"} <= set(base):
        columns |= _random_alkalinity(base, alkalinity, times, random)
    flow = None
    if setup.influent.flow is not None:
        rhythm = 1 + 0.4 * np.sin(2 * np.pi * (times - peak))
        flow = setup.mean_flow * _factor(random, 1.25) * rhythm / np.maximum(dilution, 0.35) ** min(liveliness, 1)
    return Influent({}, times, columns, flow)


def _random_alkalinity(
    base: dict[str, float], offsets: np.ndarray, times: np.ndarray, random: np.random.Generator
) -> dict[str, np.ndarray]:
    """Inorganic carbon and strong base vary together, as in harder and softer water, and apart."""
    together, carbon, strong_base = (
        _ALKALINITY_SHIFT * offset + 0.03 * _wander(random, times, 5) for offset in offsets
    )
    if random.random() < 0.5:
        carbon, strong_base = together + 0.2 * carbon, together + 0.2 * strong_base
    shift = strong_base * base["S_TIC"] / _MOLAR_MASS["S_TIC"]
    return {
        "S_TIC": base["S_TIC"] * (1 + carbon),
        "S_Na": base["S_Na"] + np.maximum(shift, 0) * _MOLAR_MASS["S_Na"],
        "S_Cl": base["S_Cl"] - np.minimum(shift, 0) * _MOLAR_MASS["S_Cl"],
    }


def _rain(random: np.random.Generator, times: np.ndarray) -> np.ndarray:
    dilution = np.ones(len(times))
    for begin in random.uniform(0, times[-1], random.poisson(times[-1] / 8)):
        dilution[(times > begin) & (times < begin + random.exponential(0.5))] = random.uniform(0.2, 0.9)
    return dilution


def _wander(random: np.random.Generator, times: np.ndarray, memory_d: float) -> np.ndarray:
    """Noise of size 1 that forgets its past in about `memory_d`."""
    kept = math.exp(-_ROW_D / memory_d)
    return lfilter([math.sqrt(1 - kept**2)], [1, -kept], random.standard_normal(len(times)), zi=[random.normal()])[0]


def _factor(random: np.random.Generator, most: float) -> float:
    return float(most ** random.uniform(-1, 1))
