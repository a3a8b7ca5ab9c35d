"""When a run over time ends: after its duration, with its schedule, or once something has happened."""

import math
from typing import NamedTuple

from marcher.case.keys import required
from marcher.case.rules import SAME_TEMPERATURE
from marcher.case.tables import Until
from marcher.errors import CaseError, SolveError
from marcher.formatting import Number, show
from marcher.kernels.transient.pcm import SUPERCOOLED
from marcher.kernels.transient.recording import Column
from marcher.kernels.transient.stepping import FIRST_STEP
from marcher.models.transient.start import Start

_EDGE = 1e-9


def short_of_its_ends(fraction: Number) -> Number:
    """A fraction stays at 0 and at 1 once it is there, so those are aimed at from just within."""
    nudged: Number = fraction + _EDGE * ((fraction == 0) * 1.0 - (fraction == 1))
    return nudged


class Threshold(NamedTuple):
    """A value of the history, as the case gives it and as the stepper looks for it."""

    name: str
    given: float
    column: Column
    value: float
    per_unit: float  # the change of the first with the second


class Ending(NamedTuple):
    time: float  # the latest
    until: str | Threshold | None = None
    is_open: bool = False  # whether only the event can end it


def ending_of(start: Start) -> Ending:
    case = start.case
    duration = case.time.duration
    if case.measured and case.measured.axis == "time" and not (duration or case.time.until or case.inlet.schedule):
        duration = max(float(case.measured.columns["time"].max()), FIRST_STEP)
    is_open = duration is None and case.inlet.schedule is None
    until = _threshold(start, case.time.until) if isinstance(case.time.until, Until) else case.time.until
    if is_open and case.control:
        until = until or "target-lost"
    elif is_open and not isinstance(until, Threshold):
        if not start.inventory.melts:
            kind = "a tank without a melting point" if case.store else "a pipe over time"
            raise CaseError(f"time.duration is missing; {kind} needs it, time.until or an inlet.schedule, so add one")
        until = _end_of_phase_change(start, until)
    return Ending(min(duration or math.inf, start.timeline.end), until, is_open)


def _threshold(start: Start, until: Until) -> Threshold:
    [(name, given)] = until.given.items()
    column, value, per_unit = name, given, 1.0
    if name == "state_of_charge" and start.charge and start.charge.ends:
        empty, full = start.charge.ends
        column, value, per_unit = "stored_energy", empty + given * (full - empty), 1 / (full - empty)
    elif name == "state_of_charge" and start.charge:
        column, (value, per_unit) = "liquid_fraction", (1 - given, -1.0) if start.charge.for_cooling else (given, 1.0)
    elif name == "state_of_charge" or (name == "pressure_drop" and not start.packed.setup.with_friction):
        raise CaseError(f"time.until.{name}: this case has no such column; choose another")
    if column in ("liquid_fraction", "bypass"):
        value = short_of_its_ends(value)
    return Threshold(name, given, Column[column.upper()], value, per_unit)


def _end_of_phase_change(start: Start, asked: str | None) -> str:
    """Which way a run without a duration goes, once it is sure that it can end."""
    case, inventory, material = start.case, start.inventory, start.inventory.material
    inlet = required(case.inlet.temperature)
    drivers = [inlet, *([start.inflow.ambient] if inventory.loss_conductance else [])]
    has_solid, has_liquid = inventory.liquid_fraction < 1, inventory.liquid_fraction > 0
    warming = inlet > inventory.temperature if inlet != inventory.temperature else drivers[-1] >= inlet
    until = asked or ("melted" if not has_liquid or (has_solid and warming) else "frozen")

    def degrees(temperature: float) -> str:
        return show(temperature, "K", case.temperature_scale)

    if not (has_solid if until == "melted" else has_liquid):
        raise SolveError(
            f'time.until = "{until}": the store is {until} from the start; change store.temperature or '
            "store.liquid_fraction, or give time.duration"
        )
    if until == "melted" and max(drivers) <= material.liquidus + SAME_TEMPERATURE:
        raise SolveError(
            f"inlet.temperature = {degrees(inlet)}: the store never melts, which takes more than "
            f"{degrees(material.liquidus)}; raise it, start the store liquid, or give time.duration"
        )
    frozen = material.solidus + inventory.pcm.freezing["excess"][0]
    if inventory.stage == SUPERCOOLED:
        frozen = min(frozen, required(required(case.store).material.nucleation_temperature))
    if until == "frozen" and min(drivers) >= frozen - SAME_TEMPERATURE:
        raise SolveError(
            f"inlet.temperature = {degrees(inlet)}: the store never freezes, which takes less than "
            f"{degrees(frozen)}; lower it, start the store solid, or give time.duration"
        )
    return until
