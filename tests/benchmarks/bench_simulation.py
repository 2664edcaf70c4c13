"""Speed, memory and accuracy of simulation. Times are CPU seconds, and comparisons are ratios within this run."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean

import sparge
from sparge.compiler.omc import find_omc
from sparge.fmi.archive import open_archive

ALONE = {"compare_with_timer": False}
ACCURACY = 1e-3
SMALLEST = 0.01  # g/m3; a smaller concentration is compared with this one
TOLERANCES = (1e-5, 1e-6, 3e-7, 1e-7, 1e-8)
# Repeats the stops of one run. Otherwise a stop that falls one sample later changes all the noise after it.
REPEATER = """
import json, sparge

class Repeater(sparge.Detector):
    def __init__(self, stops=""):
        self.minutes = iter(json.loads(stops))

    def start(self):
        self.stop = next(self.minutes, 1e9)

    def update(self, reading):
        return reading.elapsed_min >= self.stop
"""


def timed(scenario, overrides=None, interface="co-simulation", repeats=1, compiler="portable"):
    seconds = []
    for _ in range(repeats):
        began = time.process_time()
        result = sparge.run(scenario, {**ALONE, **(overrides or {})}, compiler=compiler, interface=interface)
        seconds.append(time.process_time() - began)
    return min(seconds), result


def flat(tree, prefix=""):
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from flat(value, f"{prefix}{key}.")
        elif isinstance(value, int | float):
            yield prefix + key, value


def error(result, converged):
    """The largest relative difference in any figure of the summary."""
    keys = ("cycles", "treated_m3", "aeration_kwh", "effluent", "phases")
    ours, exact = (dict(flat({key: run.summary[key] for key in keys})) for run in (result, converged))
    return max(abs(ours[name] - value) / max(abs(value), SMALLEST) for name, value in exact.items())


def compare(scenario, folder):
    """Our default path against CVODE at the loosest tolerance that is as accurate."""
    result = timed(scenario)[1]
    same_stops = {}
    if result.summary["detectors"]:
        minutes = (60 * result.phases.query("phase == 'aerobic1'")["duration_h"]).round().tolist()
        same_stops = {
            "phase.aerobic1.end_on": f"{folder}/repeater.py:Repeater",
            "phase.aerobic1.detector.stops": str(minutes),
        }
    converged = timed(scenario, {**same_stops, "tolerance": 1e-8})[1]
    for tolerance in TOLERANCES:
        _, run = timed(scenario, {**same_stops, "tolerance": tolerance}, "model-exchange")
        if (its_error := error(run, converged)) < ACCURACY:
            break
    # In turns, and as means: the best of a few short runs would profit more from a quiet moment than a long run can.
    turns = [(timed(scenario)[0], timed(scenario, {"tolerance": tolerance}, "model-exchange")[0]) for _ in range(4)]
    ours, baseline = map(fmean, zip(*turns, strict=True))
    minutes = 60 * result.phases["duration_h"].sum()
    print(
        f"{scenario}, 609 d: {ours:.2f} s (error {error(result, converged):.3%}); "
        f"CVODE at {tolerance:g}: {baseline:.2f} s (error {its_error:.3%}); {baseline / ours:.1f} times faster; "
        f"{1e6 * ours / minutes:.1f} us for each simulated minute",
        flush=True,
    )
    return ours, result


def script(interface, overrides):
    """CPU seconds and result of a script that reads each minute, and changes a set point every five while air flows."""
    began = time.process_time()
    with sparge.Simulation("reference", overrides, compiler="portable", interface=interface) as sim:
        while not sim.done:
            readings = sim.step()
            if readings.elapsed_min % 5 == 0 and sim.phase.startswith("aerobic"):
                sim.set(do_set_point=min(1 + 0.1 * readings.ammonium, 3))
        result = sim.result()
    return time.process_time() - began, result


def compare_script():
    short = {"duration": "30 d"}
    converged = script("co-simulation", short | {"tolerance": 1e-8})[1]
    its_error = {}
    for tolerance in TOLERANCES:
        its_error[tolerance] = error(script("model-exchange", short | {"tolerance": tolerance})[1], converged)
        if its_error[tolerance] < ACCURACY:
            break
    ours = script("co-simulation", {"duration": "365 d"})[0]
    baseline = script("model-exchange", {"duration": "365 d", "tolerance": tolerance})[0]
    print(
        f"a script, 365 d: {ours:.1f} s (error {error(script('co-simulation', short)[1], converged):.3%} in 30 d); "
        f"CVODE at {tolerance:g}: {baseline:.1f} s (error {its_error[tolerance]:.3%}); "
        f"{baseline / ours:.1f} times faster",
        flush=True,
    )


def script_memory(days):
    """Peak MB of that script, in a process of its own."""
    code = f"import bench_simulation as b; b.script('auto', {{'duration': '{days} d'}})"
    return measured([sys.executable, "-c", code], cwd=Path(__file__).parent)[1]


def command(*arguments, compiler="portable", **environment):
    """Wall seconds and peak MB of `sparge ...`."""
    line = [sys.executable, "-m", "sparge", *map(str, arguments), "--compiler", compiler]
    return measured(line, env={**os.environ, **environment})


def measured(line, **options):
    began = time.perf_counter()
    process = subprocess.Popen(line, stdout=subprocess.DEVNULL, **options)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, line
    return time.perf_counter() - began, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def compare_routes(folder):
    """The routes through omc against the portable one: the time from an edit to its result, and that of a run."""
    mine = sparge.init(Path(folder, "mine"))
    kinetics, out = mine / "modelica/Sparge/Biology/ASM2d/Kinetics.mo", ("--out", Path(folder, "out"))
    for route in ("portable", "openmodelica-fast", "openmodelica"):
        kinetics.write_text(kinetics.read_text().replace("rho.nitrification = ", "rho.nitrification = 0.99*"))
        days = "30d" if route == "openmodelica" else "609d"
        run = ("run", mine / "scenarios/reference.toml", "--set", f"duration={days}", *out)
        seconds = command(*run, compiler=route, SPARGE_CACHE=folder)[0]
        print(f"{route}: from an edit to the report of {days}, {seconds:.1f} s")
    for scenario in ("reference", "closed_loop", "granular"):
        # In turns, so that a change in the machine's speed meets both; the first turn builds.
        turns = [[timed(scenario, compiler=route)[0] for route in ("portable", "openmodelica-fast")] for _ in range(4)]
        portable, fast = map(min, zip(*turns[1:], strict=True))
        print(f"{scenario}: portable {portable:.2f} s, openmodelica-fast {fast / portable:.2f} times that", flush=True)
    short = {"duration": "60 d"}
    portable, own = (timed("reference", short, "auto", 2, route)[0] for route in ("portable", "openmodelica"))
    print(f"reference, 60 d: openmodelica takes {own / portable:.1f} times as long as portable")


def optimise(folder, runs=200, duration="365d"):
    """Timers and set points of the pilot, on the varying influent. The target is 300 s."""
    ranges = {
        "aerobic1.duration": "2h..8h", "aerobic2.duration": "1h..6h", "anoxic1.duration": "1h..6h",
        "anoxic2.duration": "1h..6h", "aerobic1.do_set_point": "0.5..4", "aerobic2.do_set_point": "0.5..4",
    }  # fmt: skip
    settings = (f"duration={duration}", "warm_up=0d", "phase.aerobic1.end_on=time")
    limits = ("effluent_p95.S_NH4<=1", "effluent.total_N<=3.5", "effluent.S_PO4<=2")
    seconds, _ = command(
        "optimise", "dynamic", "--minimise", "aeration_kwh_per_m3", "--runs", runs, "--workers", 2,
        *(f"--vary=phase.{key}={span}" for key, span in ranges.items()), *(f"--set={text}" for text in settings),
        *(f"--limit={text}" for text in limits), "--out", Path(folder, "optimised"),
    )  # fmt: skip
    print(f"sparge optimise: {runs} runs of {duration} on two workers, with checks and report: {seconds:.0f} s")


def main():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "repeater.py").write_text(REPEATER)
        out = ("--out", Path(folder, "out"))
        # First, while this process is small: a child's peak memory starts at its parent's.
        print(f"portable build: {command('build', SPARGE_CACHE=folder)[0]:.1f} s")
        for model in ("PilotSBR", "GranularSBR", "MunicipalSBR"):
            command("build", f"Sparge.Plants.{model}")
        start_up = command("run", "reference", "--set", "duration=1h", *out)[0]
        print(f"start-up (a run of one hour, with its report): {start_up:.1f} s")
        short, long = (command("run", "closed_loop", "--set", f"duration={days}d", *out) for days in (609, 6090))
        print(f"sparge run closed_loop, with the timer's run and the report: {short[0]:.1f} s, {short[1]:.0f} MB")
        print(f"ten times as long: {long[0] / short[0]:.1f} times the time, {long[1] / short[1]:.2f} times the memory")
        seconds, megabytes = command("run", "municipal", *out)
        print(f"sparge run municipal, a year with its comparison: {seconds:.1f} s, {megabytes:.0f} MB")
        print(f"sparge run granular, a year: {command('run', 'granular', *out)[0]:.1f} s", flush=True)

        print(f"a script for 36 and for 365 d: {script_memory(36):.0f} and {script_memory(365):.0f} MB", flush=True)

        # The baseline is spared the call after each step with which the FMU checks its assertions.
        open_archive(
            sparge.build(compiler="portable").path
        ).description.modelExchange.needsCompletedIntegratorStep = False
        compare_script()
        open_loop, reference = compare("reference", folder)
        closed_loop, result = compare("closed_loop", folder)
        samples = 60 * result.phases.query("phase == 'aerobic1'")["duration_h"].sum()
        sampling = closed_loop - open_loop * len(result.cycles) / len(reference.cycles)
        print(
            f"for each sample that the soft sensor takes: {1e6 * closed_loop / samples:.1f} us in all, "
            f"{1e6 * sampling / samples:.1f} us for the sample itself, the analyser and the detector"
        )
        optimise(folder)
        if find_omc():
            compare_routes(folder)


if __name__ == "__main__":
    main()
