"""A model, and a state of it that is followed through time."""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import Any

from marcher.kernels.codes import Failure
from marcher.kernels.compiling.jit import formula, kernel
from marcher.kernels.compiling.records import Out, Record, Ref, field_at
from marcher.kernels.transient.state import Contents, Inflow, Reading, System, Trial, copy_contents, is_same


class Ledger(Record):
    """What is summed up from the start."""

    time: float
    next_step: float
    inflow: Inflow  # the last
    swing: float  # the furthest that the PCM's mean enthalpy has been from its start
    heat: float  # into the fluid
    taken: float  # the positive part of that
    lost: float
    turnover: float  # the sum of the heats and the losses without their signs
    throughput: float  # the mass that has entered the tubes, and its enthalpy
    entered: float
    melt_time: float  # NaN until then
    freeze_time: float
    setting: float  # of a controller: its flow or bypass, that one's rate of change, and what it does to the miss
    setting_rate: float
    sensitivity: float
    is_lost: bool


class State(Record):
    """All that a case remembers."""

    ledger: Ledger
    contents: Contents


_LEDGER_SIZE = Ledger.size


@kernel
def copy_state(source: State, target: Out[State]) -> None:
    given, copied = field_at(source.ledger, 0), field_at(target.ledger, 0)
    for word in range(_LEDGER_SIZE):
        copied[word] = given[word]
    copy_contents(source.contents, target.contents)


class Target(IntEnum):
    NONE = 0
    DELIVERED_TEMPERATURE = 1
    OUTLET_TEMPERATURE = 2
    HEAT_RATE = 3


class Control(Record):
    target: int
    varies_flow: bool  # or else the bypass
    foresees: bool  # whether it goes by the reading's `settled_outlet`
    low: float
    high: float
    tolerance: float  # the mesh's, also in a twin whose steps are let loose
    steer: Callable[[float, Inflow, Inflow, Any], None]


@formula
def with_setting(control: Control, inflow: Inflow, setting: float) -> Inflow:
    if control.target == Target.NONE.value:
        return inflow
    flow, bypass = (setting, inflow.bypass) if control.varies_flow else (inflow.mass_flow, setting)
    return Inflow(inflow.temperature, flow, inflow.ambient, bypass, inflow.setpoint)


class Track(Record):
    control: Control
    system: Ref[System]
    model: Ref[Any]
    read: Callable[[Inflow, Inflow, bool, Contents, Any, Reading], None]
    attempt: Callable[[float, Inflow, Inflow, Contents, Any, Trial], None]
    order: float  # the error of a trial grows with the step to this power
    tolerance: float
    temperature_tolerance: float
    initial_mean: float
    least_swing: float  # the tolerance needs something to be relative to at the start
    state: State
    trial: Trial
    reading: Reading
    settled: bool  # whether the model has last been read in this state, at the ledger's inflow


@kernel
def look(before: Inflow, inflow: Inflow, track: Out[Track]) -> None:
    """Read the state just after the inflow has gone from `before` to `inflow`."""
    ledger, findings = track.state.ledger, track.reading.findings
    findings.flags, findings.failure = 0, Failure.NONE.value
    settled = track.settled and is_same(before, ledger.inflow)
    track.read(before, inflow, settled, track.state.contents, track.model, track.reading)
    track.settled, ledger.inflow = True, inflow


@kernel
def try_step(step: float, start: Inflow, end: Inflow, track: Out[Track]) -> None:
    trial = track.trial
    if not (track.settled and is_same(start, track.state.ledger.inflow)):
        look(start, start, track)
    trial.findings.flags, trial.findings.failure, trial.start, trial.end = 0, Failure.NONE.value, start, end
    trial.enthalpy_error = trial.temperature_error = trial.control_error = trial.crossed = 0.0
    trial.lowest_delivered, trial.highest_delivered = math.inf, -math.inf
    track.attempt(step, start, end, track.state.contents, track.model, trial)
    track.settled = False
