"""The steady march beside its peers: one run, a long profile, and sweeps."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import marcher
from benchmarks import peers
from benchmarks.plot import Curves
from benchmarks.report import Verdicts, duration, figure, table
from benchmarks.timing import race
from marcher.arrays import Floats
from marcher.kernels.laws.catalogue import FRICTION, INSIDE
from marcher.kernels.point.law_loops import friction_loop, nusselt_loop
from marcher.kernels.transient.chain.reading import settle_chain
from marcher.kernels.transient.chain.step import radial_step
from marcher.kernels.transient.solid.rings import ring_resistances
from marcher.kernels.tube.march import axial_march

CASE = Path(__file__).parents[1] / "cases" / "water-heated.toml"
MILLIKELVIN = 1e-3
OTHER_PHYSICS = {"IF97": 0.02, "BICUBIC": 0.2, "TESPy": 0.05}  # K; other properties, or a lumped balance
FLOWS, SAMPLE_ROWS = (0.1, 1.0), 16  # kg/s; the rows that are checked against the reference
OUTLET = ["outlet_temperature"]
AUTO_WITH_WALL = {
    "inside.correlation": "auto",
    "tube.wall": [{"thickness": 0.002, "conductivity": 16.0}],
    "outside.h": 5000.0,
}
MARCHER, NUMPY, NUMBA = "marcher, outlet only", "NumPy over rows", "scalar Numba"

Rows = Callable[[Floats, int], Floats]  # outlet temperatures, from flows and a number of cells


class Problem(NamedTuple):
    case: marcher.Case
    tube: peers.Tube
    rates: dict[str, peers.Rate]  # by CoolProp's back end
    meshed: dict[str, Rows]  # the contenders that take many rows at once
    sample: Floats
    exact: Floats  # the outlets at the sample's flows

    def error(self, outlets: Floats) -> float:
        """The largest at the sample's flows, which lie evenly among those of `outlets`."""
        return np.abs(outlets[:: (len(outlets) - 1) // (SAMPLE_ROWS - 1)] - self.exact).max()

    def coarsest(self, rows: Rows) -> int:
        return next((n for n in range(1, 500) if self.error(rows(self.sample, n)) <= MILLIKELVIN), 500)


def measure(verdicts: Verdicts, quick: bool) -> Curves:
    problem, rounds = _problem(), 2 if quick else 5
    cells = {name: problem.coarsest(rows) for name, rows in problem.meshed.items()}
    _one_run(problem, cells[NUMBA], verdicts, rounds)
    _profile(problem, verdicts, rounds)
    _sweep(problem, cells, verdicts, rounds)
    _threads(problem.case, cells[MARCHER], verdicts, rounds, 200_000 if quick else 600_000)
    if not quick:
        _assembly(problem.case)
    return _curves(problem, 1 if quick else 2)


def _problem() -> Problem:
    case = marcher.load(CASE)
    temperatures = case.inlet.temperature, case.outside.temperature
    tube = peers.Tube(case.tube.diameter, case.tube.length, case.fluid.pressure, *temperatures)
    rates = {backend: peers.coolprop_rate(tube, backend) for backend in peers.BACKENDS}
    properties, sample = peers.property_table(tube), np.linspace(*FLOWS, SAMPLE_ROWS)
    meshed = {
        MARCHER: partial(_marcher_rows, case, OUTLET),
        NUMBA: partial(peers.numba_rows, tube, properties),
        NUMPY: partial(peers.numpy_rows, tube, properties),
    }
    exact = np.array([_reference(tube, rates, flow) for flow in sample])
    return Problem(case, tube, rates, meshed, sample, exact)


def _reference(tube: peers.Tube, rates: dict[str, peers.Rate], flow: float) -> float:
    return peers.adaptive(tube, rates["HEOS"], flow, 1e-11, "DOP853")


def _marcher_rows(
    case: marcher.Case, figures: Sequence[str] | None, flows: Floats, cells: int | None, threads: int = 1
) -> Floats:
    meshed = case.replace({"mesh.cells": cells})
    return marcher.sweep(meshed, {"inlet.mass_flow": flows}, figures=figures, threads=threads)[OUTLET[0]]


def _flows(rows: int) -> Floats:
    """At least `rows` flows, with those of the sample among them."""
    gaps = SAMPLE_ROWS - 1
    return np.linspace(*FLOWS, -(-rows // gaps) * gaps + 1)


def _each(solve: Callable[[float], float], flows: Floats) -> Floats:
    return np.array([solve(flow) for flow in flows.tolist()])


def _python_peers(problem: Problem, cells: int) -> dict[str, Callable[[float], float]]:
    solvers = {}
    for backend, rate in problem.rates.items():
        solvers[f"solve_ivp, {backend}"] = partial(peers.adaptive, problem.tube, rate, tolerance=1e-6)
        solvers[f"Python loop, {backend}"] = partial(peers.midpoint, problem.tube, rate, cells=cells)
    return solvers


def _allowed(name: str) -> float:
    return next((limit for other, limit in OTHER_PHYSICS.items() if other in name), MILLIKELVIN)


def _one_run(problem: Problem, cells: int, verdicts: Verdicts, rounds: int) -> None:
    case, flow = problem.case, problem.case.inlet.mass_flow
    exact = _reference(problem.tube, problem.rates, flow)
    contenders = {
        "marcher.run": lambda: marcher.run(case).summary.outlet_temperature,
        **{name: partial(solve, flow) for name, solve in _python_peers(problem, cells).items()},
        "TESPy": peers.tespy_exchanger(problem.tube, flow, marcher.run(case).summary.mean_h),
    }
    results, lines = race(contenders, rounds), []
    ours = results["marcher.run"].seconds
    for name, (seconds, outlet) in results.items():
        verdicts.agree(f"one run, {name}", abs(outlet - exact), _allowed(name))
        lines.append((name, duration(seconds), figure(seconds / ours), f"{abs(outlet - exact):.1e}"))
    verdicts.at_least("one run: solve_ivp, HEOS / marcher", results["solve_ivp, HEOS"].seconds / ours, 20)
    note = (
        "The reference is solve_ivp at 1e-11 with HEOS. marcher gives the profile, the pressure drop and an "
        "error estimate, on its default mesh; the peers give only the outlet, solve_ivp at 1e-6 and the "
        f"loops on {cells} cells. TESPy does not march: it is handed marcher's mean h, and solves one "
        "log-mean balance, in a network already built and from its last solution."
    )
    table("One run", ("contender", "time", "/ marcher", "error, K"), lines, note)


def _profile(problem: Problem, verdicts: Verdicts, rounds: int) -> None:
    cells, loop_cells, flow = 1_000_000, 1000, problem.case.inlet.mass_flow
    fine, exact = problem.case.replace({"mesh.cells": cells}), _reference(problem.tube, problem.rates, flow)
    contenders = {("marcher.run", cells): lambda: marcher.run(fine).summary.outlet_temperature}
    for backend, rate in problem.rates.items():
        loop = partial(peers.midpoint, problem.tube, rate, flow, loop_cells)
        contenders[f"Python loop, {backend}", loop_cells] = loop
    each, lines = {}, []
    for (name, count), (seconds, outlet) in race(contenders, rounds).items():
        verdicts.agree(f"profile, {name}", abs(outlet - exact), _allowed(name))
        each[name] = seconds / count
        lines.append((name, f"{count:,}", duration(each[name]), figure(each[name] / each["marcher.run"])))
    verdicts.at_least("a cell: Python loop, HEOS / marcher", each["Python loop, HEOS"] / each["marcher.run"], 300)
    table("A cell of a long profile", ("contender", "cells", "time a cell", "/ marcher"), lines)


def _sweep(problem: Problem, cells: dict[str, int], verdicts: Verdicts, rounds: int) -> None:
    case, flows, ours = problem.case, _flows(100_000), cells[MARCHER]
    contenders = {(name, cells[name]): partial(rows, flows, cells[name]) for name, rows in problem.meshed.items()}
    for mesh in (ours, None):
        contenders["marcher, all figures", mesh or "default"] = partial(_marcher_rows, case, None, flows, mesh)
    for name, solve in _python_peers(problem, cells[NUMBA]).items():
        contenders[name, cells[NUMBA] if "loop" in name else "adaptive"] = partial(_each, solve, problem.sample)

    # No peer has this physics, so marcher's own fine mesh is the reference.
    walled, auto = case.replace(AUTO_WITH_WALL), "marcher, `auto` with a wall"
    harder = problem._replace(exact=_marcher_rows(walled, OUTLET, problem.sample, 4096))
    mesh, fewer = harder.coarsest(partial(_marcher_rows, walled, OUTLET)), _flows(5_000)
    contenders[f"{auto}, outlet only", mesh] = partial(_marcher_rows, walled, OUTLET, fewer, mesh)
    contenders[f"{auto}, all figures", "default"] = partial(_marcher_rows, walled, None, fewer, None)

    each, lines = {}, []
    for (name, mesh), (seconds, outlets) in race(contenders, rounds).items():
        error = (harder if auto in name else problem).error(outlets)
        verdicts.agree(f"sweep, {name}", error, _allowed(name))
        each[name] = each[name, mesh] = seconds / len(outlets)
        lines.append((name, mesh, duration(each[name]), figure(each[name] / each[MARCHER]), f"{error:.1e}"))
    for name, target in (("solve_ivp, HEOS", 2000), (NUMBA, 3)):
        verdicts.at_least(
            f"a row: {name} / marcher with all figures", each[name] / each["marcher, all figures", ours], target
        )
    note = (
        f"{len(flows):,} flows from {FLOWS[0]:g} to {FLOWS[1]:g} kg/s, on one thread. A numbered mesh is the "
        f"coarsest that keeps a sample of {SAMPLE_ROWS} rows within 1 mK. solve_ivp and the Python loops are "
        "timed on that sample alone, the loops on the mesh of scalar Numba, whose scheme they share. "
        "IF97 and the bicubic tables miss 1 mK on any mesh, since their properties differ from HEOS. "
        f"`auto` has a steel wall and an outer film, and is timed on {len(fewer):,} flows."
    )
    header = ("contender", "cells", "time a row", "/ marcher", "largest error, K")
    table("A row of a sweep", header, lines, note)


def _threads(case: marcher.Case, cells: int, verdicts: Verdicts, rounds: int, rows: int) -> None:
    lines = []
    for name, figures, mesh, count in (
        (f"outlet only, {cells} cells", OUTLET, cells, rows),
        ("all figures, default mesh", None, None, rows // 6),
    ):
        work = partial(_marcher_rows, case, figures, np.linspace(*FLOWS, count), mesh)
        one, two = race({threads: partial(work, threads) for threads in (1, 2)}, rounds).values()
        verdicts.agree(f"threads, {name}", np.abs(one.answer - two.answer).max(), 0.0)
        verdicts.at_least(f"one thread / two: {name}", one.seconds / two.seconds, 1.7)
        lines.append((name, f"{count:,}", duration(one.seconds), duration(two.seconds)))
    table("Threads", ("sweep", "rows", "one thread", "two threads"), lines)


def _assembly(case: marcher.Case) -> None:
    """Compile afresh, since Numba keeps no assembly with cached code."""
    laws = nusselt_loop(INSIDE[case.inside.correlation].formula), friction_loop(FRICTION[case.inside.friction].formula)
    arithmetic = r"^\s+v?(?:add|sub|mul|div|sqrt|min|max|fn?m(?:add|sub)\d+)"
    kinds = {"8 doubles": r"pd\s.*%zmm", "4 doubles": r"pd\s.*%ymm", "scalar": r"sd\s"}
    lines = []
    for entry in (
        axial_march,
        *laws,
        nusselt_loop(INSIDE["auto"].formula),
        settle_chain,
        ring_resistances,
        radial_step,
    ):
        compiled = entry.compile()
        assembly = compiled.inspect_asm(compiled.signatures[0])
        counts = (len(re.findall(arithmetic + ending, assembly, re.MULTILINE)) for ending in kinds.values())
        lines.append((f"`{entry.name}`", *counts))
    note = "Arithmetic instructions of x86-64. Each vector loop has a scalar twin, for the lanes left over."
    table("The assembly", ["entry point", *kinds], lines, note)


def _curves(problem: Problem, rounds: int) -> Curves:
    """The time of a row and the largest error, as each contender's mesh or tolerance is refined."""
    tube, sample, flows = problem.tube, problem.sample, _flows(20_000)
    contenders = {}
    for name, rows in problem.meshed.items():
        for cells in (1, 2, 4, 8, 16, 32) if name == MARCHER else (2, 8, 32, 128):
            contenders[name, cells] = partial(rows, flows, cells)
    for backend, rate in problem.rates.items():
        for tolerance in (1e-4, 1e-5, 1e-6, 1e-7, 1e-8):
            solve = partial(peers.adaptive, tube, rate, tolerance=tolerance)
            contenders[f"solve_ivp, {backend}", tolerance] = partial(_each, solve, sample)
        for cells in (2, 8, 32, 128):
            solve = partial(peers.midpoint, tube, rate, cells=cells)
            contenders[f"Python loop, {backend}", cells] = partial(_each, solve, sample)
    curves: Curves = {}
    for (name, _), (seconds, outlets) in race(contenders, rounds).items():
        curves.setdefault(name, []).append((seconds / len(outlets), problem.error(outlets)))
    return curves
