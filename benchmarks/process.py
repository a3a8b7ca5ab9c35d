"""marcher as a whole process: how long it takes to start, and how much memory it needs."""

import dataclasses
import multiprocessing
import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import marcher
from benchmarks.report import Verdicts, duration, figure, table
from benchmarks.timing import race, timed

CASES = Path(__file__).parents[1] / "cases"
WATER = CASES / "water-heated.toml"
STATUS = Path("/proc/self/status")
IMPORTS = "import numba, pint; pint.UnitRegistry()"
LITTLE_MORE = 1.25  # memory, over that of the arrays asked for


def measure(verdicts: Verdicts, quick: bool) -> None:
    _warm_start(verdicts, 2 if quick else 4)
    if not quick:
        _first_runs(verdicts)
    if STATUS.exists():  # only on Linux
        _memory(verdicts, 1_000_000 if quick else 10_000_000)


def _python(*arguments: str | Path, **environment: str) -> None:
    subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        check=True,
    )


def _warm_start(verdicts: Verdicts, rounds: int) -> None:
    contenders = {
        f'`python -c "{IMPORTS}"`': partial(_python, "-c", IMPORTS),
        f"`marcher run {WATER.name}`": partial(_python, "-m", "marcher", "run", WATER),
        "`marcher --help`": partial(_python, "-m", "marcher", "--help"),
    }
    times = {name: each.seconds for name, each in race(contenders, rounds).items()}
    imports, run, _ = times.values()
    verdicts.at_most("a warm process: marcher / importing Numba and pint", run / imports, 2.5)
    lines = [(name, duration(seconds), figure(seconds / imports)) for name, seconds in times.items()]
    table("A warm process", ("command", "time", "/ imports"), lines)


def _first_runs(verdicts: Verdicts) -> None:
    lines = []
    ice = CASES / "ice-on-coil.toml"
    program = f"import marcher; marcher.run(marcher.load({str(ice)!r}))"
    runs = {f"`marcher run {case.name}`": ("-m", "marcher", "run", case) for case in (WATER, ice)}
    runs[f"{ice.name} from Python"] = ("-c", program)
    if hasattr(os, "sched_setaffinity"):
        runs[f"{ice.name} on one core"] = (
            "-c",
            f"import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]); {program}",
        )
    for name, arguments in runs.items():
        with TemporaryDirectory() as cache:
            seconds = timed(partial(_python, *arguments, MARCHER_CACHE=cache)).seconds
        verdicts.at_most(f"the first run: {name}", seconds, 30, " s")
        lines.append((name, duration(seconds)))
    table("The very first run", ("case", "time"), lines, "The cache is empty: this compiles, and builds tables.")


def _profile_bytes(cells: int) -> int:
    profile = marcher.run(marcher.load(WATER).replace({"mesh.cells": cells})).profile
    arrays = (getattr(profile, field.name) for field in dataclasses.fields(profile))
    return sum(array.nbytes for array in arrays if array is not None)


def _sweep_bytes(figures: list[str] | None, rows: int) -> int:
    case = marcher.load(WATER).replace({"mesh.cells": 4})  # a finer mesh takes longer, but no more memory
    columns = marcher.sweep(case, {"inlet.mass_flow": np.linspace(0.1, 1.0, rows)}, figures=figures)
    return sum(column.nbytes for column in columns.values())


def _resident(field: str) -> int:
    """Not getrusage, whose peak a child inherits from its parent."""
    return 1024 * int(STATUS.read_text().split(f"{field}:")[1].split()[0])


def _growth(work: Callable[[int], int], size: int) -> tuple[int, int]:
    """The bytes that `work` returns, and the peak over a process that has done it on a small scale."""
    work(100)
    baseline = _resident("VmRSS")
    return work(size), _resident("VmHWM") - baseline


def _memory(verdicts: Verdicts, rows: int) -> None:
    lines = []
    for name, work, size in (
        ("a profile of 1,000,000 cells", _profile_bytes, 1_000_000),
        (f"a sweep of {rows:,} rows, all figures", partial(_sweep_bytes, None), rows),
        (f"a sweep of {rows:,} rows, outlet only", partial(_sweep_bytes, ["outlet_temperature"]), rows),
    ):
        with multiprocessing.get_context("spawn").Pool(1) as fresh:
            arrays, peak = fresh.apply(_growth, (work, size))
        verdicts.at_most(f"memory / arrays: {name}", peak / arrays, LITTLE_MORE)
        lines.append((name, f"{figure(arrays / 1e6)} MB", f"{figure(peak / 1e6)} MB"))
    table("Memory", ("work", "its arrays", "peak over the baseline"), lines)
