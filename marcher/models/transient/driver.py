"""Drive the compiled stepper: hand it time, let progress and Ctrl-C in, and put its stops into words."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from marcher import limits
from marcher.arrays import Floats
from marcher.case.derived import holds_heat
from marcher.errors import CaseError, SolveError
from marcher.formatting import show
from marcher.glossary import History, terms
from marcher.kernels.transient.outcome import Outcome, begin_run, outcome_of
from marcher.kernels.transient.recording import Column
from marcher.kernels.transient.state import through_tubes
from marcher.kernels.transient.stepper import FROZEN, MELTED, REACHED, TARGET_LOST, Run, time_stepper
from marcher.kernels.transient.stepping import Stop
from marcher.kernels.transient.track import Track
from marcher.models.transient.building import blank_state
from marcher.models.transient.ending import Ending, Threshold
from marcher.models.transient.mesh import has_grid
from marcher.models.transient.start import Start
from marcher.models.transient.store.charge import is_for_cooling
from marcher.models.tube.notices import failure_text, name_limits

_FLAG_BITS = 30
_TURNS_AT_ONCE = 256
_WORK_AT_ONCE = 400_000  # nodes stepped: some hundredths of a second
# Of a change that is sure to come. Measured against the change so far alone, the first seconds would take most steps,
# though the rings are too coarse to gain by that.
_FORESEEN_SHARE = 0.1


class Raised(NamedTuple):
    """A flag, with the first and the last time at which it was met."""

    flag: int
    first: float
    last: float


class Driver:
    """A track, and perhaps its twin, on their way through a timeline."""

    def __init__(self, start: Start, track: Track, twin: Track | None = None) -> None:
        self.start, self.track, self.twin = start, track, twin
        self.run = run = Run(track=track, twin=twin, most_steps=limits.STEPS)
        run.freezing_enthalpy, run.boiling_enthalpy = -math.inf, math.inf
        if store := start.case.store:
            run.freezing_enthalpy, run.boiling_enthalpy = start.inventory.liquid_range
            run.useful_sign = -1.0 if is_for_cooling(start.case) else 1.0
        run.cutoff = (store and store.cutoff_temperature) or math.nan
        run.is_watching, run.recorder.before = (
            not math.isnan(run.cutoff) or bool(start.case.control),
            blank_state(track),
        )
        run.instant = np.zeros(len(Column))
        run.recorder.interval = run.recorder.keep_at = math.inf
        run.tally.first_raised, run.tally.last_raised = np.zeros((2, _FLAG_BITS))
        run.tally.turns = np.zeros((_TURNS_AT_ONCE, 4))
        self.begin()
        contents = track.state.contents
        nodes = contents.nodes.size * (2 if has_grid(start.case) else 1)
        self.size = nodes + 20 * contents.surface.size + 400  # the work of a step, in nodes

    def begin(self) -> None:
        """Tally afresh, from the state that the track is in."""
        begin_run(self.run)
        self.run.comparison.going, self.track.settled, self.turns = self.twin is not None, False, list[Floats]()

    @property
    def time(self) -> float:
        return float(self.track.state.ledger.time)

    def aim(self, rows: Floats, ending: Ending, *, is_held: bool) -> None:
        """Make ready to follow the `rows` of a timeline."""
        run, until = self.run, ending.until
        run.timeline, run.is_held, run.row, run.end, run.steps_left = rows, is_held, 0, ending.time, run.most_steps
        run.is_read = run.has_ended = False
        run.may_stall = ending.is_open and (
            self.start.inventory.loss_conductance > 0
            or until not in ("melted", "frozen")
            or bool(self.start.case.control)
        )
        least_swing = _FORESEEN_SHARE * abs(self.start.inventory.way_to(until)) if ending.is_open else 0.0
        for track in filter(None, (self.track, self.twin, run.recorder.side)):
            track.least_swing = max(track.least_swing, least_swing)
        if isinstance(until, Threshold):
            run.until, run.column, run.value, run.is_watching = REACHED, until.column, until.value, True
        else:
            run.until = {"melted": MELTED, "frozen": FROZEN, "target-lost": TARGET_LOST, None: 0}[until]

    def go(self, rows: Floats, ending: Ending, *, is_held: bool, between: Callable[[], None] | None = None) -> None:
        """Follow them to the end. `between` is called every moment or so."""
        self.aim(rows, ending, is_held=is_held)
        run, tally = self.run, self.run.tally
        stop = Stop.GOING_ON.value
        while stop in (Stop.GOING_ON, Stop.FULL):
            stop = time_stepper(_WORK_AT_ONCE // self.size + 1, run)
            if tally.turn_count:
                self.turns.append(tally.turns[: tally.turn_count].copy())
                tally.turn_count = 0
            if between:
                between()
        if stop not in (Stop.FINISHED, Stop.STALLED):
            raise self._error(Stop(stop))

    def _error(self, stop: Stop) -> Exception:
        run, when = self.run, f"t = {show(self.run.stopped_at, 's')}"
        if stop == Stop.FAILED:
            where = f"at x = {show(run.findings.position, 'm')} and {when}"
            flows = bool(through_tubes(self.track.state.ledger.inflow))
            return SolveError(
                failure_text(run.findings.failure, self.start.case, self.start.packed, where, flows=flows)
            )
        if stop == Stop.STEPS_TOO_SHORT:
            return SolveError(
                f"at {when} the case needs steps of {show(self.track.state.ledger.next_step, 's')}, too short to "
                "reach the end; raise time.tolerance, shorten the run, or check the sizes of the store and the tube"
            )
        phase, end = ("liquid", "melted") if stop == Stop.MELTED_WITHOUT_SPECIFIC_HEAT else ("solid", "frozen")
        return CaseError(
            f"store.material.specific_heat_{phase} is missing; the store is {end} at {when} and the run goes on, "
            f'so add it, or end with time.until = "{end}"'
        )

    def shortfall(self, until: str | Threshold | None) -> str | None:
        """If the run has ended without the value or the loss of its target that it waited for, that in words."""
        tally, scale = self.run.tally, self.start.case.temperature_scale
        if until == "target-lost" and math.isnan(tally.hold_time):
            return f'time.until = "target-lost": the target is still held after {show(self.time, "s")}'
        if not isinstance(until, Threshold) or not tally.least_gap:
            return None
        unit = terms(History)[until.name].unit
        wanted, nearest = (show(until.given + gap, unit, scale, 4) for gap in (0.0, until.per_unit * tally.least_gap))
        return (
            f"time.until.{until.name} = {wanted}: is never reached. The nearest approach is {nearest}, "
            f"at t = {show(tally.least_gap_time, 's')}"
        )

    def raised(self) -> list[Raised]:
        tally = self.run.tally
        return [
            Raised(name_limits(1 << bit, self.start.packed), first, tally.last_raised.item(bit))
            for bit, first in enumerate(tally.first_raised.tolist())
            if first < math.inf
        ]

    @property
    def stored_energy(self) -> float:
        return float(self.start.inventory.mass * (self.track.state.contents.mean - self.track.initial_mean))

    def figures(self, outcome: Outcome | None = None) -> dict[str, float | None]:
        """Those of the summary that describe the run so far."""
        figures = figures_of(self.start, outcome or outcome_of(self.run))
        return {name: float(value) if math.isfinite(value) else None for name, value in figures.items()}


def figures_of(start: Start, outcome: Outcome, size: Any = 1.0) -> dict[str, Any]:
    """Those that the case has. The outcome may hold columns, of stores that are `size` times that of `start`."""
    absent = ["turnover", "outlet_difference", "energy_difference"]
    absent += [] if start.case.store else ["stored_energy", "store_temperature", "usable_energy"]
    absent += [] if start.inventory.melts else ["melt_time", "freeze_time", "liquid_fraction"]
    absent += [] if holds_heat(start.case) else ["held_energy"]
    absent += [] if start.packed.setup.with_friction else ["highest_pressure_drop", "pumping_energy"]
    figures = outcome._asdict()
    for name in absent:
        del figures[name]
    if charge := start.charge:
        figures["state_of_charge"] = charge.state(outcome.stored_energy / size, outcome.liquid_fraction)
        figures["storage_capacity"] = charge.capacity * size
    return figures
