"""A store or a pipe that is stepped from outside, by a controller or a plant model."""

import copy
import math
from dataclasses import dataclass
from typing import Any, Self

from marcher import limits
from marcher.arrays import Floats
from marcher.case.case import Case, quantity_in, require_case
from marcher.case.derived import scheduled_ambient
from marcher.case.messages import literal
from marcher.case.sources import input_notices
from marcher.case.structure import check_over_time
from marcher.case.units.quantities import TEMPERATURE, Quantity, signed
from marcher.errors import CaseError
from marcher.formatting import in_case_units, show
from marcher.glossary import Notice
from marcher.kernels.compiling.records import Record
from marcher.kernels.transient import stepper
from marcher.kernels.transient.outcome import outcome_of
from marcher.kernels.transient.state import delivered_temperature
from marcher.models.studies.single import prepared
from marcher.models.studies.solved import Solved
from marcher.models.transient.accuracy import errors_of, twin_of
from marcher.models.transient.building import steered, track_of
from marcher.models.transient.driver import Driver
from marcher.models.transient.ending import Ending
from marcher.models.transient.mesh import mesh_of
from marcher.models.transient.start import start_of
from marcher.models.transient.warnings import raised_by, warnings_of
from marcher.models.tube import phases
from marcher.properties.fluids import FluidTable

_ARGUMENTS = {
    "duration": Quantity("s", 60.0, 1e-9, limits.STORE_SECONDS),
    "inlet_temperature": TEMPERATURE,
    "outside_temperature": TEMPERATURE,
    "mass_flow": signed("kg/s", 0.1),
}


@dataclass(frozen=True, slots=True, eq=False)
class Snapshot:
    """A simulation's state: immutable, and fit to pickle. Assign it to `Simulation.state` to go back."""

    _case: Case
    _time: float
    _records: tuple[Any, ...]  # the values of the stepper's
    _temperature: float  # the last that flowed in, or the store's own before any has
    _travel: float  # of the inlet temperature, up and down
    _largest_flow: float

    def __repr__(self) -> str:
        return f"<Snapshot at t = {show(self._time, 's')}>"


@dataclass(frozen=True, slots=True)
class Step:
    """A case at the end of a step, in SI and kelvin. `heat_rate` is the step's mean, into the fluid.

    What a pipe or a store does not have is None.
    """

    time: float
    outlet_temperature: float
    delivered_temperature: float
    heat_rate: float
    liquid_fraction: float | None
    store_temperature: float | None
    stored_energy: float | None
    lost_energy: float
    energy_residual: float
    state: Snapshot
    held_energy: float | None = None
    pressure_drop: float | None = None
    state_of_charge: float | None = None
    mass_flow: float | None = None  # these two as any [control] has set them
    bypass: float | None = None
    hold_time: float | None = None


class Simulation:
    """Step the store or the pipe of `case`. Of its [time], only the tolerance counts; a [solve] is settled first."""

    _loaded: Snapshot | None  # the state that the driver is in

    @in_case_units
    def __init__(self, case: Case) -> None:
        require_case(case)
        check_over_time(case)
        self._open(*prepared(case))
        inventory, timeline = self._driver.start.inventory, self._driver.start.timeline
        temperature = inventory.temperature if case.store else timeline.first.temperature
        self._now = self._loaded = Snapshot(self._case, 0.0, self._save(), temperature, 0.0, 0.0)

    def _open(self, case: Case, solved: Solved) -> None:
        self._case, self._solved, self._mesh = case, solved, mesh_of(case)
        start = steered(start_of(case), self._mesh)
        track = track_of(start, self._mesh)
        twin = twin_of(start, self._mesh, track)
        self._driver = Driver(start, track, twin)
        self._tracks, run = (track, twin), self._driver.run
        self._records: list[Record] = [
            part for each in self._tracks for part in (each.state.ledger, each.state.contents)
        ]
        self._records += [run.tally, run.comparison]

    def _save(self) -> tuple[Any, ...]:
        return tuple(record.values() for record in self._records)

    def _load(self) -> Driver:
        """The driver, in the present state."""
        if self._loaded is not self._now:
            for record, values in zip(self._records, self._now._records, strict=True):
                record.restore(values)
            for track in self._tracks:
                track.settled = False
            self._loaded = self._now
        return self._driver

    @property
    def time(self) -> float:
        """Seconds since the start."""
        return self._now._time

    @property
    def state(self) -> Snapshot:
        """The present state. Assign an earlier one to retry from there."""
        return self._now

    @state.setter
    def state(self, state: Snapshot) -> None:
        if not isinstance(state, Snapshot) or (state._case is not self._case and state._case != self._case):
            raise CaseError(f"state = {literal(state)}: must be the state of a Simulation of the same case")
        self._now = state

    @property
    def history_error_estimate(self) -> float | None:
        """The RMS error of the outlet while fluid has flowed so far, from the mesh and the inner steps."""
        return errors_of(driver := self._load(), outcome_of(driver.run), self._mesh, look_ahead=False).outlet

    @property
    @in_case_units
    def warnings(self) -> tuple[Notice, ...]:
        """The warnings of all steps so far."""
        driver, now = self._load(), self._now
        errors = errors_of(driver, outcome := outcome_of(driver.run), self._mesh, look_ahead=False)
        raised = raised_by(driver, outcome, errors, now._travel, now._largest_flow) if now._time else []
        own = warnings_of(driver.start, raised, errors, self._mesh, from_time_zero=False)
        return own + input_notices(self._case) + self._solved.warnings(self._case)

    def copy(self) -> Self:
        """An independent simulation in the same state."""
        return copy.copy(self)

    def __getstate__(self) -> tuple[Snapshot, Solved]:
        return self._now, self._solved

    def __setstate__(self, state: tuple[Snapshot, Solved]) -> None:
        """A copy has work arrays of its own, so that another thread or process can step it."""
        self._now, self._loaded = state[0], None
        self._open(self._now._case, state[1])

    @in_case_units
    def step(
        self,
        duration: float | str,
        inlet_temperature: float | str | None = None,
        mass_flow: float | str | None = None,
        outside_temperature: float | str | None = None,
        setpoint: float | str | None = None,
    ) -> Step:
        """Advance by `duration` with the inlet held. What is left out follows the case, or its schedule.

        Zero flow is standby, and a negative flow enters at the far end. A step that fails changes nothing.
        """
        driver, now = self._load(), self._now
        ledger, reading = driver.track.state.ledger, driver.track.reading
        end, heat = now._time + _read("duration", duration), float(ledger.heat)
        rows = self._rows(end, inlet_temperature, mass_flow, outside_temperature, setpoint)
        self._loaded = None
        driver.go(rows, Ending(end), is_held=driver.start.timeline.is_held)
        driver.turns.clear()

        inflow, temperature, travel, largest = ledger.inflow, now._temperature, now._travel, now._largest_flow
        for _, entering, flow, *_ in [*rows[1:-1].tolist(), (end, *map(float, inflow))]:
            if flow:
                temperature, travel, largest = entering, travel + abs(entering - temperature), max(largest, abs(flow))
        self._now = self._loaded = Snapshot(self._case, end, self._save(), temperature, travel, largest)
        figures: Any = driver.figures()
        outlet = figures["final_outlet_temperature"]
        return Step(
            end,
            outlet,
            float(delivered_temperature(driver.track.system, inflow.bypass, inflow.temperature, outlet)),
            (float(ledger.heat) - heat) / (end - now._time),
            figures.get("liquid_fraction"),
            figures.get("store_temperature"),
            figures.get("stored_energy"),
            figures["lost_energy"],
            figures["store_energy_residual"],
            self._now,
            figures.get("held_energy"),
            float(reading.pressure_drop) if "pumping_energy" in figures else None,
            figures.get("state_of_charge"),
            float(inflow.mass_flow) + 0.0,
            float(inflow.bypass),
            figures["hold_time"],
        )

    def _rows(
        self,
        end: float,
        temperature: float | str | None,
        flow: float | str | None,
        outside: float | str | None,
        setpoint: float | str | None,
    ) -> Floats:
        """The timeline of one step."""
        if end == self.time:
            raise CaseError(f"duration is too short to tell from t = {show(self.time, 's')}; lengthen it")
        start, given = self._driver.start, {}
        control = start.case.control
        if control and control.vary == "inlet.mass_flow":
            if flow is not None:
                raise CaseError(f"mass_flow = {literal(flow)}: [control] sets the flow; leave it out")
            flow = start.timeline.first.mass_flow
        if setpoint is not None:
            if control is None:
                raise CaseError(f"setpoint = {literal(setpoint)}: needs a case with a [control]; leave it out")
            given[stepper.SETPOINT] = _read("setpoint", setpoint, quantity_in(start.case, "control.value"))
        if flow is not None:
            last = self._driver.track.state.ledger.inflow.mass_flow
            given[stepper.MASS_FLOW] = _read("mass_flow", flow) or math.copysign(0.0, last)
        if temperature is not None:
            fluid = start.packed.fluid if given.get(stepper.MASS_FLOW, 1.0) else None
            given[stepper.TEMPERATURE] = self._temperature("inlet_temperature", temperature, fluid)
        if outside is not None:
            case = start.case
            if not (start.inventory.loss_conductance if case.store else isinstance(case.outside.temperature, float)):
                raise CaseError(
                    f"outside_temperature = {literal(outside)}: needs a pipe with one outside.temperature, or a store "
                    "with a loss_conductance; leave it out"
                )
            fluid = phases.outer_fluid(case) if case.outside.convection else None
            given[stepper.AMBIENT] = self._temperature("outside_temperature", outside, fluid)

        wanted = {stepper.TEMPERATURE, stepper.MASS_FLOW}
        wanted |= set() if scheduled_ambient(start.given) is None else {stepper.AMBIENT}
        wanted |= {stepper.SETPOINT} if control and control.value is None else set()
        if wanted <= given.keys():
            rows = start.timeline.rows[:2].copy()
            rows[:, stepper.TIME] = self.time, end
        elif end > start.timeline.end * (1 + 1e-12):
            names = "inlet_temperature and mass_flow" + " and outside_temperature" * (stepper.AMBIENT in wanted)
            names += " and setpoint" * (stepper.SETPOINT in wanted)
            raise CaseError(f"the case's inlet ends at t = {show(start.timeline.end, 's')}; give {names} from there on")
        else:
            rows = start.timeline.between(self.time, end).copy()
            rows[-1, stepper.TIME] = max(rows[-1, stepper.TIME], end)
        for column, value in given.items():
            rows[:, column] = value
        return rows

    def _temperature(self, name: str, given: float | str, fluid: FluidTable | None) -> float:
        value = _read(name, given)
        for rule in phases.range_rules(self._case, fluid, name, value, value) if fluid else ():
            raise CaseError(f"{name} = {show(value, 'K')}: {rule.remedy}")
        return value


def _read(name: str, value: float | str, quantity: Quantity | None = None) -> float:
    try:
        return (quantity or _ARGUMENTS[name]).parse(value)
    except ValueError as error:
        raise CaseError(f"{name} = {literal(value)}: {error}") from None
