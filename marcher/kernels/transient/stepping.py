"""One error-controlled step of any model. It lands on the end of its span, and on the end of melting or freezing."""

import math
from enum import IntEnum
from typing import NamedTuple

from marcher.kernels.codes import Failure
from marcher.kernels.compiling.jit import formula, kernel
from marcher.kernels.compiling.records import Out
from marcher.kernels.transient.pcm import SUPERCOOLED, liquid_stage
from marcher.kernels.transient.state import (
    Contents,
    Inflow,
    System,
    copy_contents,
    fluid_enthalpy,
    inflow_between,
    is_same,
    through_tubes,
)
from marcher.kernels.transient.track import Target, Track, look, try_step, with_setting

FIRST_STEP = 1e-3  # s
LEAST_SWING = 1e-4  # of the latent heat
_TRACE = 1e-9  # of the latent heat; less of a phase than this is rounding
_LANDED = 1e-12  # of it, beyond the end of the phase change
_ATTEMPTS = 1000


class Stop(IntEnum):
    """Why the stepper has returned."""

    GOING_ON = 0
    FINISHED = 1
    FULL = 2  # it has no room to record more
    FAILED = 3  # see the findings
    STALLED = 4
    STEPS_TOO_SHORT = 5
    MELTED_WITHOUT_SPECIFIC_HEAT = 6
    FROZEN_WITHOUT_SPECIFIC_HEAT = 7


class Span(NamedTuple):
    """A stretch of time in which the inflow changes linearly, and does not turn round."""

    start_time: float
    end_time: float
    start: Inflow
    end: Inflow


@kernel
def inflow_at(span: Span, time: float) -> Inflow:
    if time >= span.end_time or time <= span.start_time:
        return span.end if time >= span.end_time else span.start
    return inflow_between(span.start, span.end, (time - span.start_time) / (span.end_time - span.start_time))


@kernel
def arrive(scheduled: Inflow, track: Out[Track]) -> None:
    """Read the state just after the schedule has come to this inflow. A controller answers at once."""
    ledger, control = track.state.ledger, track.control
    inflow = with_setting(control, scheduled, ledger.setting)
    if control.target == Target.NONE.value:
        look(ledger.inflow, inflow, track)
        return
    if not is_same(inflow, ledger.inflow):
        control.steer(0.0, inflow, inflow, track)
        inflow, ledger.is_lost, ledger.setting_rate = track.trial.end, track.trial.is_lost, 0.0
        ledger.setting = inflow.mass_flow if control.varies_flow else inflow.bypass
    look(inflow, inflow, track)


@kernel
def _try(span: Span, step: float, track: Out[Track]) -> None:
    ledger, control = track.state.ledger, track.control
    start, end = inflow_at(span, ledger.time), inflow_at(span, ledger.time + step)
    end = span.end if step >= span.end_time - ledger.time else end
    if control.target == Target.NONE.value:
        try_step(step, start, end, track)
        return
    if not is_same(with_setting(control, start, ledger.setting), ledger.inflow):
        arrive(start, track)
    control.steer(step, ledger.inflow, end, track)


@formula
def _left(system: System, contents: Contents) -> tuple[float, float, float]:
    """How far the last solid is from melting, the last liquid from freezing, and a supercooled melt from its first
    crystal; in latent heats."""
    scale, to_nucleate = 1.0 / system.material.latent_heat, contents.lowest - system.pcm.nucleation
    return (
        scale * contents.to_melt,
        scale * contents.to_freeze,
        scale * to_nucleate if contents.stage == SUPERCOOLED else 0.0,
    )


@kernel
def _land_on_phase_end(span: Span, step: float, track: Out[Track]) -> float:
    """If one of those ends lies within the trial, try the shortest step that reaches it, and return that."""
    before, after, phase = _left(track.system, track.state.contents), _left(track.system, track.trial.contents), 0
    while not (before[phase] > _TRACE and after[phase] < 0.0):
        phase += 1
        if phase == len(before):
            return step
    short, long, short_left, long_left, tried, side = 0.0, step, before[phase], after[phase], step, 0
    landed = long_left
    for _ in range(100):  # by the Illinois rule
        if landed >= -_LANDED or long - short <= _LANDED * (track.state.ledger.time + step):
            break
        share = (short_left + 0.5 * _LANDED) / (short_left - long_left)
        tried = short + (long - short) * (share if 0.0 < share < 1.0 else 0.5)
        _try(span, tried, track)
        left = _left(track.system, track.trial.contents)[phase]
        if left <= 0.0:
            long, long_left, landed, short_left, side = tried, left, left, short_left * (0.5 if side < 0 else 1.0), -1
        else:
            short, short_left, long_left, side = tried, left, long_left * (0.5 if side > 0 else 1.0), 1
    if tried != long:
        _try(span, long, track)
    return long


@kernel
def take_step(span: Span, until: float, track: Out[Track]) -> Stop:
    """Take one step toward the time `until`, within `span`. Its trial is left for the caller to read."""
    system, ledger, trial = track.system, track.state.ledger, track.trial
    proposal, rejected, remaining = ledger.next_step, False, until - ledger.time
    for _ in range(_ATTEMPTS):
        if ledger.time + proposal == ledger.time:
            break
        step = remaining if proposal * 1.05 >= remaining else min(proposal, remaining / 2)
        _try(span, step, track)
        error = trial.enthalpy_error / (track.tolerance * max(ledger.swing, track.least_swing))
        if trial.temperature_error != 0.0:
            error += trial.temperature_error / (track.temperature_tolerance * trial.contents.temperature_swing)
        error += trial.control_error
        factor = 0.9 * (error + 1e-300) ** (-1.0 / track.order)
        if error <= 1.0 and system.mass > 0.0:
            tried, step = step, _land_on_phase_end(span, step, track)
            factor *= tried / step
        # A failure is closed in on, to tell when it comes, and in case only a long step brought it about.
        closing_in = trial.findings.failure != Failure.NONE.value and step > 1e-3 * max(ledger.time, 1.0)
        if closing_in or not error <= 1.0:
            if error > 1.0:  # which a jump or a front has mostly caused, and those cost the error an order
                factor = 0.9 * error ** (-1.0 / (track.order - 1.0))
            proposal, rejected = step * min(factor if factor > 0.1 else 0.1, 0.5 if closing_in else 0.9), True
            continue
        if trial.findings.failure != Failure.NONE.value:
            return Stop.FAILED
        # A step cut short to land says nothing against the longer one that was proposed.
        proposal = min(step * factor, max(proposal, step * (1.0 if rejected else 4.0)))
        return _accept(until if step == remaining else ledger.time + step, proposal, track)
    ledger.next_step = proposal
    return Stop.STEPS_TOO_SHORT


@kernel
def _set_stages(stage: float, contents: Out[Contents]) -> None:
    contents.stage = stage
    for row in range(len(contents.stages)):
        for cell in range(contents.stages.shape[1]):
            contents.stages[row, cell] = stage


@kernel
def _accept(time: float, next_step: float, track: Out[Track]) -> Stop:
    system, ledger, trial, contents = track.system, track.state.ledger, track.trial, track.state.contents
    if system.mass > 0.0:
        before, after, material = _left(system, contents), _left(system, trial.contents), system.material
        if after[0] < -_TRACE and math.isinf(material.specific_heat_liquid):
            return Stop.MELTED_WITHOUT_SPECIFIC_HEAT
        if after[1] < -_TRACE and math.isinf(material.specific_heat_solid):
            return Stop.FROZEN_WITHOUT_SPECIFIC_HEAT
        # A trace of a new phase can flicker at the tube. It has not gone while the fluid drives it on.
        gain = trial.contents.mean - contents.mean
        if math.isnan(ledger.melt_time) and before[0] > _TRACE >= after[0] and not (trial.fed < 0.0 and gain < 0.0):
            ledger.melt_time = time
        if math.isnan(ledger.freeze_time) and before[1] > _TRACE >= after[1] and not (trial.fed > 0.0 and gain > 0.0):
            ledger.freeze_time = time
        if contents.stage == SUPERCOOLED and after[2] <= _TRACE:  # one crystal seeds the whole melt
            _set_stages(liquid_stage(system.pcm), trial.contents)
            trial.contents.to_melt = system.pcm.melted - trial.contents.lowest
            trial.contents.to_freeze = trial.contents.highest - system.pcm.frozen
            if math.isnan(ledger.freeze_time) and trial.contents.to_freeze <= 0.0:
                ledger.freeze_time = time
        elif after[0] <= _TRACE and not math.isnan(system.pcm.nucleation):
            _set_stages(SUPERCOOLED, trial.contents)
        ledger.swing = max(ledger.swing, abs(trial.contents.mean - track.initial_mean))
    for share, weight in ((0.0, 1 / 6), (0.5, 2 / 3), (1.0, 1 / 6)):
        inflow = inflow_between(trial.start, trial.end, share)
        mass = weight * (time - ledger.time) * abs(through_tubes(inflow))
        ledger.throughput += mass
        ledger.entered += mass * fluid_enthalpy(system, inflow.temperature)
    ledger.heat, ledger.lost = ledger.heat + trial.heat, ledger.lost + trial.lost
    ledger.taken += max(trial.heat, 0.0) + trial.crossed
    ledger.turnover += abs(trial.heat) + 2.0 * trial.crossed + abs(trial.lost)
    if track.control.target != Target.NONE.value:
        setting = trial.end.mass_flow if track.control.varies_flow else trial.end.bypass
        ledger.setting, ledger.setting_rate = setting, (setting - ledger.setting) / (time - ledger.time)
        ledger.is_lost = trial.is_lost
    ledger.time, ledger.next_step, ledger.inflow = time, next_step, trial.end
    copy_contents(trial.contents, contents)
    return Stop.GOING_ON
