"""The radial store: beside BDF, over a year, and as its mesh, duration and number of steps grow."""

import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

import marcher
from benchmarks.plot import Curves
from benchmarks.report import Verdicts, duration, figure, table
from benchmarks.store_peer import Outputs, RingEquations
from benchmarks.timing import race, timed

BOX = Path(__file__).parents[1] / "cases" / "paraffin-radial.toml"
HOUR = 3600.0
SHELL = {
    "fluid": {"specific_heat": 4185.0},
    "tube": {"diameter": 0.025, "length": 3.0},
    "inlet": {"temperature": 333.15, "mass_flow": 0.01},
    "inside": {"h": 1000.0},
    "store": {
        "model": "radial",
        "material": "paraffin",
        "shell_diameter": 0.08,
        "temperature": 293.15,
        "melt_convection": False,
    },
    "time": {"duration": 6 * HOUR, "output_interval": HOUR / 2},
}
TOLERANCES, REFERENCE_TOLERANCE = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6), 1e-7
# Cells and rings, and BDF's tolerances on them. It takes a dozen steps or more for each ring that melts.
MESHES = {(12, 12): (1e-4, 1e-5, 1e-6), (24, 24): (1e-5,)}
QUICK_MESHES = {(6, 8): (1e-4, 1e-5)}


def measure(verdicts: Verdicts, quick: bool) -> Curves:
    marcher.run(marcher.load(BOX))  # compiling is not timed
    curves = _beside_bdf(verdicts, QUICK_MESHES if quick else MESHES)
    _operation(verdicts, 10 if quick else 365)
    _memory(verdicts)
    return curves


def _outputs(case: marcher.Case, tolerance: float) -> Outputs:
    history = marcher.run(case.replace({"time.tolerance": tolerance})).history
    return Outputs(history.outlet_temperature, history.stored_energy)


def _errors(found: Outputs, exact: Outputs) -> tuple[float, float]:
    """The largest of the stored energy, relative to its last value, and of the outlet in K."""
    outlet, energy = np.abs(np.subtract(found, exact)).max(axis=1)
    return energy / exact.stored_energy[-1], outlet


def _beside_bdf(verdicts: Verdicts, meshes: dict[tuple[int, int], tuple[float, ...]]) -> Curves:
    curves, lines = {}, []
    for (cells, rings), tolerances in meshes.items():
        case = marcher.Case.from_dict(SHELL | {"mesh": {"cells": cells, "rings": rings}})
        mesh, exact, equations = (f"{cells} × {rings}", _outputs(case, REFERENCE_TOLERANCE), RingEquations(case))
        # BDF is too slow to repeat, so marcher runs once before it and once after.
        ladder = {tolerance: partial(_outputs, case, tolerance) for tolerance in TOLERANCES}
        before = race(ladder, 1)
        theirs = race({tolerance: partial(equations.solve, tolerance) for tolerance in tolerances}, 1)
        ours = {key: min(each, before[key], key=lambda run: run.seconds) for key, each in race(ladder, 1).items()}
        for name, runs in (("marcher", ours), ("solve_ivp BDF", theirs)):
            curves[f"{name}, {mesh}"] = [(run.seconds, _errors(run.answer, exact)[0]) for run in runs.values()]
        ratios = []
        for tolerance, run in theirs.items():
            allowed = _errors(run.answer, exact)
            matches = (key for key in ours if np.less_equal(_errors(ours[key].answer, exact), allowed).all())
            match = next(matches, TOLERANCES[-1])
            ratios.append(run.seconds / ours[match].seconds)
            for name, setting, (seconds, found) in (("BDF", tolerance, run), ("marcher", match, ours[match])):
                errors = (f"{error:.1e}" for error in _errors(found, exact))
                relative = figure(seconds / ours[match].seconds)
                lines.append((mesh, name, f"{setting:.0e}", duration(seconds), relative, *errors))
        verdicts.agree(f"stored energy on {mesh}, BDF at its tightest", allowed[0], 1e-3, "")
        verdicts.at_least(f"store on {mesh}: BDF / marcher, at the least", min(ratios), 100)
    header = ("cells × rings", "contender", "tolerance", "time", "/ marcher", "energy error", "outlet error, K")
    note = (
        "A paraffin shell melts by conduction for 6 h, with an output every half hour. Under each run of BDF "
        "is marcher at the loosest tolerance at which neither of its errors is larger. The reference is "
        f"marcher at {REFERENCE_TOLERANCE:.0e} on the same mesh; BDF's errors show that it tends there too. "
        "BDF is given a sparse Jacobian, by differences on the pattern. The meshes are coarser than the "
        "default, to bound its time; the finer the mesh, the further it falls behind."
    )
    table("The radial store beside BDF", header, lines, note)
    return curves


def _schedule(days: int, charge: float = 318.0, discharge: float = 285.0, flow: float = 0.1) -> dict[str, list[float]]:
    """A charge by day, a discharge from the far end in the evening, and standby at night."""
    hours = np.arange(24 * days + 1)
    clock, wobble = hours % 24, np.sin(2.4 * hours)
    charging, discharging = (clock >= 8) & (clock < 16), clock >= 16
    return {
        "time": (hours * HOUR).tolist(),
        "temperature": (np.where(charging, charge, discharge) + 3 * wobble).tolist(),
        "mass_flow": (flow * (charging - 0.8 * discharging) * (1 + 0.3 * np.cos(1.7 * hours))).tolist(),
    }


def cycled(days: int, cells: int | None = None) -> marcher.Case:
    changes = {"inlet.schedule": _schedule(days), "inlet.interpolation": "hold", "mesh.cells": cells}
    return marcher.load(BOX).replace(changes | {"time.output_interval": HOUR})


def cycled_ice(days: int) -> marcher.Case:
    changes = {"inlet.schedule": _schedule(days, 267.0, 281.0, 1.2), "time.output_interval": HOUR}
    return marcher.load(BOX.with_name("ice-on-coil.toml")).replace(changes)


def _operation(verdicts: Verdicts, days: int) -> None:
    case, schedule = cycled(days), _schedule(days)

    def stepped() -> marcher.Step:
        simulation = marcher.Simulation(case)
        for temperature, flow in zip(schedule["temperature"][:-1], schedule["mass_flow"][:-1], strict=True):
            step = simulation.step(HOUR, temperature, flow)
        return step

    runs = {"marcher.run": timed(lambda: marcher.run(case).summary), "Simulation.step": timed(stepped)}
    whole, steps = (run.answer.liquid_fraction for run in runs.values())
    verdicts.agree("the last liquid fraction, stepped and run", abs(whole - steps), 1e-6, "")
    for name, run in runs.items():
        verdicts.at_most(f"{days} days of hourly operation: {name}", run.seconds, 1, " s")
    lines = [(name, duration(run.seconds), duration(run.seconds / (24 * days))) for name, run in runs.items()]
    note = f"{BOX.name} on the default mesh, with convection in the melt, charged and discharged every day."
    table(f"{days} days of hourly operation", ("through", "time", "time an hour"), lines, note)


def _peak(tolerance: float) -> int:
    """The kernels allocate nothing, so tracemalloc sees all that a run takes."""
    case = marcher.Case.from_dict(SHELL).replace({"time.tolerance": tolerance})
    tracemalloc.start()
    marcher.run(case)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def _memory(verdicts: Verdicts) -> None:
    peaks = {tolerance: _peak(tolerance) for tolerance in (1e-3, 1e-7)}
    loose, tight = peaks.values()
    verdicts.at_most("the store's memory: many steps / few", tight / loose, 1.25)
    lines = [(f"{tolerance:.0e}", f"{figure(peak / 1e3)} kB") for tolerance, peak in peaks.items()]
    note = "The tighter tolerance takes about a hundred times the steps."
    table("The store's memory, for the same output", ("tolerance", "peak"), lines, note)
