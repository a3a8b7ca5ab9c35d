"""[solve]: the value of one key at which a figure meets its target, for one case or for many rows at once."""

import math
from collections.abc import Collection
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from marcher.arrays import Floats
from marcher.case.case import Case, quantity_in, rebuild, with_solution
from marcher.case.derived import is_over_time
from marcher.case.keys import required, value_at, with_values
from marcher.case.rules import value_rules
from marcher.case.tables import curve_of
from marcher.errors import CaseError
from marcher.glossary import SUMMARY, WHOLE_RUN
from marcher.models.streams.choice import model_of
from marcher.models.studies.roots.axis import Axis
from marcher.models.studies.roots.lone import lone_roots
from marcher.models.studies.roots.scan import Indices
from marcher.models.studies.roots.search import Problem, Roots, find_roots
from marcher.models.studies.rows import (
    NO_ANSWER,
    SHARED,
    Batch,
    Columns,
    evaluate,
    is_one_march,
    pack_at_time_zero,
    select,
    shared_keys,
)
from marcher.models.studies.solved import SEVERAL_ROOTS_FLAG, Solved, refusal
from marcher.models.transient.ending import short_of_its_ends
from marcher.models.tube import phases
from marcher.models.tube.outcome import STEADY_FIGURES
from marcher.models.tube.steady import FIGURE, Progress, march_one, march_roughly, march_rows

_SMOOTH = frozenset(STEADY_FIGURES) - {"error_estimate", "energy_residual", "correlation_error"}
_LONE_CELLS, _CLOSE_CELLS = 2, 8
_SCOUTING_CELLS = 4  # enough to tell where the roots are, which are then found on the case's own mesh
_TRIALS_AT_ONCE = 15_000
_MOST_LANDMARKS, _NO_LANDMARKS = 96, np.zeros(0)
# Errors of a figure, in K for a temperature and otherwise relative:
_STEP = 1e-3, 5e-4  # by which it may step where its mesh is refined
_SCOUTING_ERROR = 0.5, 0.02


def _targets(case: Case, columns: Columns, size: int) -> Floats:
    solve = required(case.solve)
    targets = columns["solve.value"] if "solve.value" in columns else np.full(size, solve.value)
    return short_of_its_ends(targets) if solve.target in ("liquid_fraction", "state_of_charge") else targets


def _error(case: Case, targets: Floats, kelvin: float, relative: float) -> Floats:
    is_temperature = SUMMARY[required(case.solve).target].unit == "K"
    return np.full(len(targets), kelvin) if is_temperature else relative * np.abs(targets)


def _axis(case: Case) -> Axis:
    solve = required(case.solve)
    return Axis(quantity_in(case, solve.vary), float(value_at(case, solve.vary)), solve.between, _landmarks(case))


def _lone_roots(case: Case, columns: Columns, size: int) -> Any:
    """Those that a plain march finds at once; else NaN. The rules have yet to be asked about them."""
    solve, axis, targets = required(case.solve), _axis(case), _targets(case, columns, size)
    name, keys = solve.target, [solve.vary, *columns]
    given = {key: own for key, own in columns.items() if key != "solve.value"}
    is_steady = is_one_march(case, keys, [name]) if is_over_time(case) else not model_of(case)
    if not is_steady or name not in _SMOOTH or axis.whole or shared_keys(case, keys) or len(axis.marks):
        return np.nan
    if not all(quantity_in(case, key).accepts(values).all() for key, values in columns.items()):
        return np.nan

    def estimate(values: Floats, closely: bool) -> Floats:
        trials = {key: column.repeat(values.shape[1]) for key, column in given.items()} | {solve.vary: values.ravel()}
        varied = with_values(case, trials)
        packed, numbers = pack_at_time_zero(varied), phases.phase_numbers(varied)
        if name in packed.unknown or (np.ndim(numbers) and np.ptp(numbers)):  # another phase may have roots too
            return values * np.nan
        cells = min(packed.cells or _CLOSE_CELLS, _CLOSE_CELLS if closely else _LONE_CELLS)
        found = march_roughly(packed, values.size, name, case.bank.rows if case.bank else cells)
        return found.reshape(values.shape) - targets[:, None]

    def miss(values: Any) -> Any:
        packed = pack_at_time_zero(with_values(case, given | {solve.vary: values if size > 1 else float(values)}))
        if size == 1:
            figures = march_one(packed.without_correlation_error(), with_profile=False).figures
            return np.nan * targets[0] if figures["failure"] else figures[name] - targets[0]
        found = march_rows(packed, size, [name], None)
        return np.where(found[FIGURE["failure"]], np.nan, found[FIGURE[name]] - targets)

    if size == 1:
        given = {key: column[0] for key, column in given.items()}
    with np.errstate(all="ignore"), suppress(CaseError, ArithmeticError):  # which the search will meet and word
        return lone_roots(axis, miss, estimate, np.abs(targets), 2 * _error(case, targets, *_SCOUTING_ERROR))
    return np.nan


def _solve(case: Case, columns: Columns, size: int, progress: Progress | None) -> Roots:
    solve, targets = required(case.solve), _targets(case, columns, size)

    def miss(case: Case, columns: Columns, values: Floats, rows: Indices) -> Floats:
        figures = np.empty(len(rows))
        for first in range(0, len(rows), _TRIALS_AT_ONCE):
            part = slice(first, first + _TRIALS_AT_ONCE)
            trials = select(columns, rows[part]) | {solve.vary: values[part]}
            figures[part] = evaluate(case, trials, [solve.target], progress).figures[solve.target]
        return np.asarray(figures - targets[rows])

    coarse = with_values(case, {"mesh.cells": min(case.mesh.cells or _SCOUTING_CELLS, _SCOUTING_CELLS)})
    estimate = partial(miss, coarse, {key: values for key, values in columns.items() if key != "mesh.cells"})
    whole_run, sizes = solve.target in WHOLE_RUN, np.abs(targets)

    problem = Problem(
        _axis(case),
        partial(miss, case, columns),
        None if whole_run or solve.vary in SHARED else estimate,  # each such trial takes a run, or a table, of its own
        sizes,
        slack=_error(case, targets, *_STEP),
        doubt=_error(case, targets, *_SCOUTING_ERROR),
        precision=1e-7 if whole_run else 1e-13,  # the noise of a store's step control allows no more
    )
    with np.errstate(all="ignore"):  # the far ends of a key's range may overflow, which only makes a gap
        roots = find_roots(problem)
    return roots._replace(reach=roots.reach + targets)


def _landmarks(case: Case) -> Floats:
    """A figure turns with the points of the outside as the tube grows, and with a schedule's rows as a run does."""
    vary, points = required(case.solve).vary, _NO_LANDMARKS
    curves = [curve for given in (case.outside.temperature, case.outside.heat_flux) if (curve := curve_of(given))]
    if vary == "tube.length" and curves:
        points = np.unique([x for curve in curves for x in curve.x])
        points = np.unique(np.linspace(points[:-1], points[1:], 5))  # and between them, since the fluid lags
    elif vary == "time.duration" and case.inlet.schedule:
        points = case.inlet.schedule.columns["time"] - case.inlet.schedule.columns["time"][0]
    return points[:: -(len(points) // _MOST_LANDMARKS + 1)]


def solve_one(case: Case, progress: Progress | None = None) -> tuple[Case, Solved]:
    """The case with the value that was found, and that value."""
    vary = required(case.solve).vary
    if math.isfinite(taken := float(_lone_roots(case, {}, 1))):
        settled = with_solution(case, taken)
        if all(rule.holds for rule in chain(value_rules(settled), phases.fluid_rules(settled))):
            return settled, Solved(taken)
    roots = _solve(case, {}, 1, progress)
    taken = float(roots.taken[0])
    if np.isnan(taken):
        raise refusal(case, roots)
    return rebuild(case, {vary: taken}), Solved(taken, tuple(roots.others.tolist()))


def solve_rows(case: Case, columns: Columns, names: Collection[str], progress: Progress | None = None) -> Batch:
    """Like `evaluate`, with [solve] settled in each row."""
    solve, size = required(case.solve), len(next(iter(columns.values())))
    values, batch = np.full(size, _lone_roots(case, columns, size)), None
    if not np.isnan(values).all():
        batch = evaluate(case, {**columns, solve.vary: values}, names, progress)
    if batch is None or batch.verdicts.any():
        rest = np.arange(size) if batch is None else np.flatnonzero(batch.verdicts)
        roots = _solve(case, select(columns, rest), len(rest), progress)
        # A row without a solution is tried at the start of its search, to learn whether more is amiss with it.
        unsolved = np.isnan(roots.taken)
        values[rest] = np.where(unsolved, value_at(case, solve.vary), roots.taken)
        batch = evaluate(case, {**columns, solve.vary: values}, names, progress)
        batch.flags[rest[roots.rows_of_others]] |= SEVERAL_ROOTS_FLAG
        batch.verdicts[rest[unsolved & ~np.isnan(roots.reach[0])]] = 0
        if unsolved.any():
            batch.refuse(rest[unsolved], NO_ANSWER, f"no {solve.vary} brings {solve.target} to solve.value")
    if "solved" in batch.figures:
        batch.figures["solved"][:] = np.where(batch.verdicts == 0, values, np.nan)
    return batch
