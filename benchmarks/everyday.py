"""Everyday jobs at their default settings, and how their time grows with their size."""

import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import marcher
from benchmarks.report import Verdicts, duration, figure, table
from benchmarks.store import cycled, cycled_ice
from benchmarks.timing import race

CASES = Path(__file__).parents[1] / "cases"
WALLED = {"inside.correlation": "auto", "tube.wall": [{"thickness": 0.001, "conductivity": 16.0}]}
SIZED = {"solve": {"vary": "tube.length", "target": "outlet_temperature", "value": 330.0}}


def _example(name: str) -> marcher.Case:
    return marcher.load(CASES / f"{name}.toml")


def _rows(case: marcher.Case, rows: int, threads: int = 1) -> Callable[[], object]:
    flows = case.inlet.mass_flow * np.linspace(0.5, 2, rows)
    return partial(marcher.sweep, case, {"inlet.mass_flow": flows}, threads=threads)


def measure(verdicts: Verdicts, quick: bool) -> None:
    water, stirred, radial = map(_example, ("water-heated", "paraffin", "paraffin-radial"))
    walled, sized = water.replace(WALLED), water.replace(SIZED)
    names = ("water-heated", "oil-transition", "ice-tank", "paraffin", "hot-water-tap", "paraffin-radial")
    jobs = {(f"`{name}`", 1): partial(marcher.run, _example(name)) for name in (*names, "paraffin-finned")}
    jobs["`water-heated` with a `[solve]`", 1] = partial(marcher.run, sized)
    jobs["a month of `paraffin-radial`, cycled daily", 1] = partial(marcher.run, cycled(30))
    jobs["a month of `ice-on-coil`, cycled daily", 1] = partial(marcher.run, cycled_ice(30))
    for name, case, rows in (
        ("`water-heated`", water, 20_000),
        ("`water-heated` with `auto` and a wall", walled, 10_000),
        ("`water-heated` with a `[solve]`", sized, 500),
        ("`paraffin`", stirred, 200),
        ("`paraffin-radial`", radial, 8),
    ):
        jobs[f"a row of {rows:,} of {name}", rows] = _rows(case, rows)
    for job in jobs.values():
        job()  # compiling is not timed
    lines = [(name, duration(run.seconds / count)) for (name, count), run in race(jobs, 1 if quick else 3).items()]
    table("Everyday jobs", ("job", "time"), lines, "Default settings, all figures, one thread.")
    _threads(verdicts, {"`paraffin`": (stirred, 20_000), "`paraffin-radial`": (radial, 48)})
    _tenfold(verdicts, {"`water-heated`": (water, 20_000), "`paraffin`": (stirred, 1_000)}, radial)
    _coarser_ice()


def _threads(verdicts: Verdicts, sweeps: dict[str, tuple[marcher.Case, int]]) -> None:
    lines = []
    for name, (case, rows) in sweeps.items():
        one, two = race({threads: _rows(case, rows, threads) for threads in (1, 2)}, 3).values()
        verdicts.at_least(f"one thread / two: {name}", one.seconds / two.seconds, 1.7)
        lines.append((name, figure(one.seconds / two.seconds)))
    table("Threads on stores", ("sweep", "one thread / two"), lines)


def _peak(work: Callable[[], object]) -> int:
    """The kernels allocate nothing, so tracemalloc sees all that a job takes."""
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def _tenfold(verdicts: Verdicts, sweeps: dict[str, tuple[marcher.Case, int]], radial: marcher.Case) -> None:
    def run(case: Callable[[int], marcher.Case]) -> list[Callable[[], object]]:
        return [partial(marcher.run, case(size)) for size in (1, 10)]

    jobs = {
        f"the rows of {name}": [_rows(case, size * rows) for size in (1, 10)]
        for name, (case, rows) in (sweeps | {"`paraffin-radial`": (radial, 4)}).items()
    }
    jobs["the cells of `water-heated`"] = run(
        lambda size: _example("water-heated").replace({"mesh.cells": 5_000 * size})
    )
    jobs["the cells of `paraffin-radial`, cycled"] = run(lambda size: cycled(4, 48 * size))
    jobs["the duration of `paraffin-radial`, cycled"] = run(lambda size: cycled(4 * size))
    lines = []
    for name, (small, large) in jobs.items():
        first, second = race({"small": small, "large": large}, 3).values()
        ratios = second.seconds / first.seconds, _peak(large) / _peak(small)
        verdicts.at_most(f"the time and the memory at ten times {name}", max(ratios), 12)
        lines.append((name, *map(figure, ratios)))
    table("Ten times the job", ("ten times", "time", "memory"), lines)


def _coarser_ice() -> None:
    """What a user gains and loses by a coarser mesh."""
    meshes = {"default": {}, "48 × 12": {"rings": 12}, "16 × 8": {"cells": 16, "rings": 8}}
    case, fine = cycled_ice(3), {"mesh": {"cells": 96, "rings": 96}, "time.tolerance": 2e-5}
    exact = marcher.run(case.replace(fine)).history
    runs = race({name: partial(marcher.run, case.replace({"mesh": mesh})) for name, mesh in meshes.items()}, 3)
    lines = []
    for name, (seconds, result) in runs.items():
        misses = (result.history.outlet_temperature - exact.outlet_temperature)[exact.mass_flow != 0]
        errors = np.sqrt(np.mean(misses**2)), result.summary.history_error_estimate
        lines.append((name, duration(seconds), *(f"{error:.3f}" for error in errors)))
    header = ("cells × rings", "time", "RMS error of the outlet, K", "its estimate")
    table("Three days of `ice-on-coil` on coarser meshes", header, lines, "Against 96 × 96 at a tolerance of 2e-5.")
