"""A case's whole run over time, on a mesh that is fine enough."""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from marcher.case.case import Case
from marcher.case.derived import is_lumped, is_radial
from marcher.case.keys import required
from marcher.errors import MarcherError, SolveError
from marcher.glossary import Cycles, Front, History, Notice, Profile
from marcher.kernels.codes import Flag
from marcher.kernels.transient.outcome import Outcome, outcome_of
from marcher.kernels.transient.state import Inflow
from marcher.kernels.transient.stepper import MASS_FLOW, TEMPERATURE, TIME
from marcher.kernels.transient.stepping import FIRST_STEP
from marcher.models.transient.accuracy import Errors, errors_of, twin_of
from marcher.models.transient.building import steered, track_of
from marcher.models.transient.driver import Driver, Raised
from marcher.models.transient.ending import Ending, Threshold, ending_of
from marcher.models.transient.history import Recording, cycles_of, default_interval, most_points, require_room
from marcher.models.transient.mesh import Mesh, has_grid, mesh_of
from marcher.models.transient.moments import opening_figures, profile_at
from marcher.models.transient.start import Start, start_of
from marcher.models.transient.warnings import opening_flags, raised_by, warnings_of
from marcher.models.tube.outcome import profile_of, require_marched
from marcher.models.tube.steady import Progress

_REFINEMENTS = 2
_MOST_WORK_TO_REFINE = 4e6  # nodes times steps: some tenths of a second, which a refinement makes seconds
_SCOUT = Mesh(8, 12, 1e-3)


class Sections(NamedTuple):
    """All of a result but its case."""

    figures: dict[str, Any]
    profile: Profile
    history: History
    front: Front | None
    cycles: Cycles
    warnings: tuple[Notice, ...]


class _Finished(NamedTuple):
    driver: Driver
    outcome: Outcome
    mesh: Mesh
    errors: Errors
    opening: dict[str, Any]
    recording: Recording | None
    shortfall: str | None

    def raised(self) -> list[Raised]:
        start = self.driver.start
        raised = raised_by(self.driver, self.outcome, self.errors, *_travel_and_flow(start, self.driver.time))
        return raised + [Raised(Flag.UNUSED_INPUT.value, 0.0, self.driver.time)] * bool(self.shortfall)

    def figures(self) -> dict[str, Any]:
        return self.opening | self.driver.figures(self.outcome) | {"history_error_estimate": self.errors.outlet}


def _travel_and_flow(start: Start, end: float) -> tuple[float, float]:
    """How far the inlet's temperature has gone up and down, from the store's own on, and the largest flow."""
    first = start.inventory.temperature if start.case.store else None
    if start.case.inlet.schedule is None:
        _, inlet, flow, *_ = start.timeline.rows[0].tolist()
        return abs(inlet - first) if first and flow else 0.0, abs(flow)
    rows = start.timeline.between(0.0, end)
    entering = rows[rows[:, MASS_FLOW] != 0, TEMPERATURE]
    return np.abs(np.diff(entering, prepend=first or entering[:1])).sum(), np.abs(rows[:, MASS_FLOW]).max()


def _checked_start(case: Case) -> Start:
    start = steered(start_of(case), mesh_of(case))
    if start.tube_temperature is None:
        require_marched(start.case, start.packed, start.marched)
    return start


def figures_over_time(case: Case, *, whole_run: bool, progress: Progress | None) -> tuple[dict[str, Any], int]:
    """The summary and the flags. Without `whole_run`, only those of time zero."""
    start = _checked_start(case)
    if not whole_run:
        track = None if start.is_marched else track_of(start, mesh_of(case))
        return opening_figures(start, track), opening_flags(start)
    finished = _run_finely_enough(start, progress, with_history=False)
    return finished.figures(), opening_flags(start) | sum({flag for flag, _, _ in finished.raised()})


def run_over_time(case: Case, progress: Progress | None) -> Sections:
    start = _checked_start(case)
    finished = _run_finely_enough(start, progress, with_history=True)
    driver, recording = finished.driver, required(finished.recording)
    figures, kept = finished.figures(), driver.run.recorder.kept
    warnings = warnings_of(
        start, finished.raised(), finished.errors, finished.mesh, from_time_zero=True, shortfall=finished.shortfall
    )
    if case.time.profile_at:
        profile = profile_at(start, driver.track, kept, Inflow(*map(float, kept.ledger.inflow)))
    elif start.is_marched:
        profile = profile_of(start.packed, start.marched)
    else:
        opening = track_of(start, finished.mesh)
        profile = profile_at(start, opening, opening.state, start.inflow)
    return Sections(figures, profile, recording.history(figures), recording.front(), cycles_of(driver), warnings)


def _output(driver: Driver, ending: Ending, progress: Progress | None) -> tuple[float, float]:
    """The interval of the history and the duration to expect, once it is sure that they fit.

    Where an event ends the run, a quick one on a coarse mesh tells when.
    """
    start = driver.start
    case, mesh, duration = start.case, mesh_of(start.case), ending.time
    interval, cells = case.time.output_interval, mesh.cells * is_radial(case)
    if ending.until and (not interval or ending.is_open or duration / interval > most_points(cells)):
        duration = max(_scouted_duration(driver, ending, progress and (lambda _: progress(0.0))), FIRST_STEP)
    times = start.timeline.rows[:, TIME] if case.inlet.schedule else None
    if case.measured and case.measured.axis == "time" and np.ptp(case.measured.columns["time"]):
        times = case.measured.columns["time"]  # so that little is lost between the rows of the history
    interval = interval or default_interval(duration, times, most_points(cells))
    require_room(duration, interval, cells)
    return interval, duration


def _scouted_duration(driver: Driver, ending: Ending, progress: Progress | None) -> float:
    """A stirred store is its own scout, since it takes longer to set up than to run."""
    start, mesh = driver.start, mesh_of(driver.start.case)
    if is_lumped(start.case):
        first, scout = driver.track.state.memory.copy(), driver
        driver.run.comparison.going = False
    else:
        coarse = Mesh(min(mesh.cells, _SCOUT.cells), min(mesh.rings, _SCOUT.rings), _SCOUT.tolerance)
        scout = Driver(start, track_of(start, coarse))
    with suppress(MarcherError):  # which the run itself will meet and word, or not
        _go(scout, ending, progress, None)
    duration = scout.time
    if scout is driver:
        driver.track.state.memory[:] = first
        driver.begin()
    return duration


def _run_finely_enough(start: Start, progress: Progress | None, *, with_history: bool) -> _Finished:
    """A mesh that the case leaves open is refined until its errors are small, while that takes only seconds."""
    case, mesh, ending, output = start.case, mesh_of(start.case), ending_of(start), None
    is_open = case.mesh.cells is None and case.mesh.rings is None and case.time.tolerance is None
    for refinement in range(_REFINEMENTS + 1):
        driver = Driver(start, track := track_of(start, mesh), twin_of(start, mesh, track))
        opening = opening_figures(start, driver.track)
        output = output or (_output(driver, ending, progress) if with_history else None)
        recording = output and Recording(driver, *output)
        _go(driver, ending, progress, recording)
        errors = errors_of(driver, outcome := outcome_of(driver.run), mesh, look_ahead=True)
        fits = output is None or driver.time / output[0] < most_points(2 * mesh.cells * is_radial(case))
        is_quick = driver.run.tally.steps * driver.size * (3 if has_grid(case) else 1) <= _MOST_WORK_TO_REFINE
        if errors.excess <= 1 or not (is_open and fits and is_quick) or refinement == _REFINEMENTS:
            break
        mesh = mesh.refined()
    shortfall = driver.shortfall(ending.until) if isinstance(ending.until, Threshold) else None
    return _Finished(driver, outcome, mesh, errors, opening, recording, shortfall)


def _go(driver: Driver, ending: Ending, progress: Progress | None, recording: Recording | None) -> None:
    inventory, timeline = driver.start.inventory, driver.start.timeline
    changes_phase = ending.until in ("melted", "frozen")
    whole = inventory.way_to(ending.until)

    def between() -> None:
        if recording:
            recording.keep_room()
        if progress:
            changed = driver.stored_energy / (inventory.mass * whole) if whole else 0.0
            progress(min(max(driver.time / ending.time, changed), 1.0))

    driver.go(timeline.rows, ending, is_held=timeline.is_held, between=between)
    ledger = driver.track.state.ledger
    if ending.is_open and (shortfall := driver.shortfall(ending.until)):
        raise SolveError(f"{shortfall}; change the case, or give time.duration")
    if (
        ending.is_open
        and changes_phase
        and math.isnan(ledger.melt_time if ending.until == "melted" else ledger.freeze_time)
    ):
        raise SolveError(
            f"the store is never fully {ending.until}: it settles at a liquid fraction of "
            f"{driver.track.reading.liquid_fraction:.3f}; lower any store.loss_conductance, or give time.duration"
        )
