"""A case through time: its steps, its events, its history, and the coarser twin that tells its error."""

import math

from marcher.kernels.codes import Failure, Flag
from marcher.kernels.compiling.jit import entry, formula, kernel
from marcher.kernels.compiling.records import Matrix, Out, Record, Ref, Vector
from marcher.kernels.transient.pcm import SUPERCOOLED
from marcher.kernels.transient.recording import SAME_TIME, Column, Recorder, fill_row, next_row, take_what_is_due
from marcher.kernels.transient.state import (
    Findings,
    Inflow,
    delivered_temperature,
    inflow_between,
    is_same,
    through_tubes,
)
from marcher.kernels.transient.stepping import FIRST_STEP, Span, Stop, arrive, inflow_at, take_step
from marcher.kernels.transient.track import Target, Track, copy_state, look, with_setting

TIME, TEMPERATURE, MASS_FLOW, AMBIENT, BYPASS, SETPOINT = range(6)  # the columns of a timeline
MELTED, FROZEN, TARGET_LOST, REACHED = 1, 2, 3, 4
_STALL_FACTOR = 4.0  # a store that has not changed while its age grew this much never will
_TWIN_STEPS = 1000
_USABLE, _HELD, _PAST_VALUE = 1, 2, 4  # the bits of a run's conditions
_HALVINGS = 22  # of a step, to find where those change


class Tally(Record):
    """What holds for every instant so far."""

    steps: int
    lowest_delivered: float
    highest_delivered: float
    highest_pressure_drop: float
    pumping_energy: float
    usable_energy: float
    hold_time: float  # NaN until the target is lost
    first_gap: float  # from the run's `value` to its column; and the least so far, with its time
    least_gap: float
    least_gap_time: float
    lowest_fluid: float  # of the temperatures at both ends
    highest_fluid: float
    first_held_energy: float
    first_raised: Vector  # the times, for each bit of the flags
    last_raised: Vector
    direction: float  # the sign of the last heat
    turn_count: int
    turns: Matrix  # wherever that changes: the time, the heat, its positive part and the loss so far
    milestone_time: float
    milestone_mean: float


class Comparison(Record):
    """The case against its twin, which has another mesh and takes two of its steps in one."""

    going: bool
    owed: int  # steps
    time: float
    flowing_time: float
    outlet_squares: float  # integrated over that
    energy_difference: float  # the largest, per mass


class Run(Record):
    timeline: Matrix
    is_held: bool  # whether each row holds until the next
    row: int
    end: float
    until: int  # one of the ends above, or zero
    column: int  # these two: what is to be `REACHED`
    value: float
    instant: Vector  # a row of the history
    may_stall: bool
    freezing_enthalpy: float  # the ends of the range of a store's liquid, where the model does not know them
    boiling_enthalpy: float
    useful_sign: float  # of the heat that discharges the store
    cutoff: float  # the delivered temperature beyond which that heat is of no use; NaN if there is none
    is_watching: bool  # whether steps must land where the run's conditions change
    steps_left: int  # in this row
    most_steps: int
    is_read: bool  # whether the track's reading is that of its state
    has_ended: bool
    stopped_at: float
    findings: Findings  # of a failure
    track: Ref[Track]
    twin: Ref[Track]
    recorder: Recorder
    tally: Tally
    comparison: Comparison


@formula
def _inflow_of(row: Vector, direction: float) -> Inflow:
    return Inflow(row[TEMPERATURE], math.copysign(row[MASS_FLOW], direction), row[AMBIENT], row[BYPASS], row[SETPOINT])


@kernel
def _span(run: Run) -> Span:
    opening, closing = run.timeline[run.row], run.timeline[run.row + 1]
    last = opening if run.is_held else closing
    direction = opening[MASS_FLOW] + last[MASS_FLOW]  # a zero at either end takes the other's sign
    return Span(opening[TIME], closing[TIME], _inflow_of(opening, direction), _inflow_of(last, direction))


@kernel
def _stop(code: Stop, time: float, findings: Findings, run: Out[Run]) -> Stop:
    run.stopped_at, run.findings.failure, run.findings.position = time, findings.failure, findings.position
    return code


@formula
def _sample(time: float, run: Out[Run]) -> Stop:
    """Step to a time within the last step. If one step will not do, the next sample starts from this one."""
    recorder, side, span, steps = run.recorder, run.recorder.side, _span(run), 0
    copy_state(recorder.before, side.state)
    side.state.ledger.next_step, side.settled, run.track.settled, code = math.inf, False, False, Stop.GOING_ON
    while side.state.ledger.time < time and code == Stop.GOING_ON:
        code, steps = take_step(span, time, side), steps + 1
        code = Stop.STEPS_TOO_SHORT if steps > run.most_steps else code
    if code == Stop.GOING_ON:
        look(side.state.ledger.inflow, side.state.ledger.inflow, side)
        take_what_is_due(side, False, recorder)
        if steps > 1:
            copy_state(side.state, recorder.before)
    return _stop(code, side.state.ledger.time, side.trial.findings, run)


@kernel
def _note_reading(start: float, end: float, flags: int, track: Track, tally: Out[Tally]) -> None:
    """Count a track's reading toward the extremes, and its flags and `flags` as raised from `start` to `end`."""
    inflow, reading = track.state.ledger.inflow, track.reading
    if inflow.mass_flow != 0.0:
        delivered = delivered_temperature(track.system, inflow.bypass, inflow.temperature, reading.outlet_temperature)
        tally.lowest_delivered = min(tally.lowest_delivered, delivered)
        tally.highest_delivered = max(tally.highest_delivered, delivered)
    if track.state.ledger.is_lost and math.isnan(tally.hold_time):
        tally.hold_time = end
    ends = (
        inflow.temperature if through_tubes(inflow) != 0.0 else reading.outlet_temperature,
        reading.outlet_temperature,
    )
    tally.lowest_fluid, tally.highest_fluid = min(tally.lowest_fluid, min(ends)), max(tally.highest_fluid, max(ends))
    if end == 0.0:
        tally.first_held_energy = reading.held_energy
    tally.highest_pressure_drop = max(tally.highest_pressure_drop, reading.pressure_drop)
    flags |= reading.findings.flags
    for bit in range(len(tally.first_raised) if flags else 0):
        if flags >> bit & 1:
            tally.first_raised[bit], tally.last_raised[bit] = min(tally.first_raised[bit], start), end


@formula
def _compare(span: Span, run: Out[Run]) -> None:
    """Bring the twin up to the track's time, and count their difference."""
    track, twin, comparison = run.track, run.twin, run.comparison
    time = track.state.ledger.time
    twin.state.ledger.next_step = math.inf
    for _ in range(_TWIN_STEPS):
        if twin.state.ledger.time >= time or take_step(span, time, twin) != Stop.GOING_ON:
            break
    comparison.going, comparison.owed = twin.state.ledger.time >= time, 0
    if comparison.going and (span.start.mass_flow != 0.0 or span.end.mass_flow != 0.0):
        look(twin.state.ledger.inflow, twin.state.ledger.inflow, twin)
        difference = twin.reading.outlet_temperature - track.reading.outlet_temperature
        comparison.flowing_time += time - comparison.time
        comparison.outlet_squares += (time - comparison.time) * difference * difference
    if comparison.going:
        gains = track.state.contents.mean - track.initial_mean, twin.state.contents.mean - twin.initial_mean
        comparison.energy_difference = max(comparison.energy_difference, abs(gains[0] - gains[1]))
    comparison.time = time


@kernel
def _conditions(run: Out[Run]) -> int:
    """Those of a track that has just been read."""
    if not run.is_watching:
        return _USABLE | _HELD
    fill_row(run.track, run.instant)
    run.instant[Column.HELD_ENERGY.value] -= run.tally.first_held_energy
    usable = not run.useful_sign * (run.instant[Column.DELIVERED_TEMPERATURE.value] - run.cutoff) < 0.0
    past = run.until == REACHED and (run.instant[run.column] - run.value) * run.tally.first_gap <= 0.0
    return _USABLE * usable | _HELD * (not run.track.state.ledger.is_lost) | _PAST_VALUE * past


@kernel
def _has_come_to_its_end(run: Out[Run]) -> bool:
    """Whether what the run waits for has happened, by a reading that has just been noted."""
    ledger, tally = run.track.state.ledger, run.tally
    if run.until != REACHED:
        times = math.nan, ledger.melt_time, ledger.freeze_time, tally.hold_time
        return not math.isnan(times[run.until])
    _conditions(run)
    gap = run.instant[run.column] - run.value
    tally.first_gap = gap if math.isnan(tally.first_gap) else tally.first_gap
    if abs(gap) < abs(tally.least_gap):
        tally.least_gap, tally.least_gap_time = gap, ledger.time
    tally.least_gap = 0.0 if gap * tally.first_gap <= 0.0 else tally.least_gap
    return tally.least_gap == 0.0


@formula
def _step_to_a_change(span: Span, conditions: int, run: Out[Run]) -> Stop:
    """Take a step and read its end. If the conditions change within it, cut it short to land just after that."""
    track, ledger, before = run.track, run.track.state.ledger, run.recorder.before
    until, early, late, next_step, code = min(span.end_time, run.end), ledger.time, math.inf, 0.0, Stop.GOING_ON
    stage = track.state.contents.stage
    for halving in range(_HALVINGS + 2):
        code = take_step(span, until, track)
        if code != Stop.GOING_ON:
            break
        if track.control.target != Target.NONE.value and stage == SUPERCOOLED != track.state.contents.stage:
            arrived = ledger.inflow  # the store has jumped, and the controller must answer anew
            ledger.inflow = with_setting(track.control, arrived, math.nan)
            arrive(arrived, track)
        look(ledger.inflow, ledger.inflow, track)
        changed = run.is_watching and _conditions(run) != conditions
        next_step = next_step if halving else ledger.next_step
        if until == late or not (changed or halving):
            ledger.next_step = next_step
            break
        early, late = (early, ledger.time) if changed else (ledger.time, late)
        until = 0.5 * (early + late) if halving < _HALVINGS else late
        until = until if until > before.ledger.time else late
        copy_state(before, track.state)
        ledger.next_step, track.settled = math.inf, False
    return code


@formula
def _advance(span: Span, run: Out[Run]) -> Stop:
    """Take one step from a state that has been read, read the next, and tally what lay between."""
    track, tally, ledger, trial = run.track, run.tally, run.track.state.ledger, run.track.trial
    start, opening, heat, taken, lost = ledger.time, ledger.inflow, ledger.heat, ledger.taken, ledger.lost
    power, flags, conditions = track.reading.pumping_power, track.reading.findings.flags, _conditions(run)
    if run.is_watching or min(next_row(run.recorder), run.recorder.keep_at) < span.end_time:
        copy_state(track.state, run.recorder.before)
    code = _step_to_a_change(span, conditions, run)
    if code != Stop.GOING_ON:
        return _stop(code, start, trial.findings, run)

    step, closing, contents = ledger.time - start, ledger.inflow, track.state.contents
    beyond = contents.highest > run.boiling_enthalpy or contents.lowest < run.freezing_enthalpy
    flags |= trial.findings.flags | beyond * Flag.STORE_BOILING.value
    middle_power = math.nan
    if abs(through_tubes(closing) - through_tubes(opening)) > 0.02 * abs(through_tubes(closing)):
        middle = inflow_between(opening, closing, 0.5)  # since the power is far from linear
        look(middle, middle, track)
        middle_power = track.reading.pumping_power
        look(closing, closing, track)
    if track.reading.findings.failure != Failure.NONE.value:
        return _stop(Stop.FAILED, ledger.time, track.reading.findings, run)
    power = 0.5 * (power + track.reading.pumping_power)
    tally.pumping_energy += step * (power if math.isnan(middle_power) else (power + 2.0 * middle_power) / 3.0)
    if conditions & _USABLE and conditions & _HELD:
        tally.usable_energy += max(run.useful_sign * trial.heat, 0.0) + trial.crossed
    if track.control.target == Target.NONE.value:
        tally.lowest_delivered = min(tally.lowest_delivered, trial.lowest_delivered)
        tally.highest_delivered = max(tally.highest_delivered, trial.highest_delivered)
    _note_reading(start, ledger.time, flags, track, tally)
    if abs(trial.heat) > 1e-9 * ledger.turnover and trial.heat * tally.direction <= 0.0:
        turn = tally.turns[tally.turn_count]
        turn[0], turn[1], turn[2], turn[3] = start, heat, taken, lost
        tally.direction, tally.turn_count = math.copysign(1.0, trial.heat), tally.turn_count + 1

    run.has_ended = _has_come_to_its_end(run) or ledger.time >= run.end
    run.comparison.owed += 1
    if run.comparison.going and (run.comparison.owed > 1 or run.has_ended or ledger.time >= span.end_time):
        _compare(span, run)
    if run.may_stall and not run.has_ended and ledger.time > _STALL_FACTOR * tally.milestone_time:
        if abs(track.state.contents.mean - tally.milestone_mean) < 10.0 * track.tolerance * ledger.swing:
            return Stop.STALLED
        tally.milestone_time, tally.milestone_mean = ledger.time, track.state.contents.mean
    run.steps_left, tally.steps = run.steps_left - 1, tally.steps + 1
    return _stop(Stop.GOING_ON if run.steps_left else Stop.STEPS_TOO_SHORT, ledger.time, trial.findings, run)


@entry
def time_stepper(moves: int, run: Out[Run]) -> int:
    """Go on with a run for some steps or samples. Returns a `Stop`."""
    track, recorder, ledger = run.track, run.recorder, run.track.state.ledger
    for _ in range(moves):
        if (recorder.interval < math.inf and recorder.count == len(recorder.rows)) or run.tally.turn_count == len(
            run.tally.turns
        ):
            return Stop.FULL.value
        due = min(next_row(recorder), recorder.keep_at)
        if due < ledger.time * (1.0 - SAME_TIME):
            code = _sample(due, run)
        elif run.has_ended:
            look(ledger.inflow, ledger.inflow, track)  # since samples have used the model
            take_what_is_due(track, True, recorder)
            code = Stop.FINISHED
        else:
            while run.timeline[run.row + 1, TIME] <= ledger.time and run.row + 2 < len(run.timeline):
                run.row, run.steps_left = run.row + 1, run.most_steps
            span = _span(run)
            inflow = inflow_at(span, ledger.time)
            if not (run.is_read and is_same(with_setting(track.control, inflow, ledger.setting), ledger.inflow)):
                arrive(inflow, track)
                if track.reading.findings.failure != Failure.NONE.value:
                    return _stop(Stop.FAILED, ledger.time, track.reading.findings, run).value
                _note_reading(ledger.time, ledger.time, 0, track, run.tally)
                run.is_read = True
                if _has_come_to_its_end(run):  # at a jump; one short step shows the history what ended it
                    ledger.next_step = FIRST_STEP
            take_what_is_due(track, False, recorder)
            code = _advance(span, run)
        if code != Stop.GOING_ON:
            return code.value
    return Stop.GOING_ON.value
