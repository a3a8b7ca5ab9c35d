"""What drives a case over time, as the rows that the stepper reads."""

from typing import Any

import numpy as np

from marcher import limits
from marcher.arrays import Floats, Integers
from marcher.case.case import Case
from marcher.case.data import Schedule
from marcher.case.derived import scheduled_ambient
from marcher.errors import CaseError
from marcher.formatting import show
from marcher.kernels.transient.state import Inflow
from marcher.kernels.transient.stepper import AMBIENT, BYPASS, MASS_FLOW, SETPOINT, TEMPERATURE, TIME
from marcher.models.tube import phases
from marcher.models.tube.packing import Packed, density_at
from marcher.properties.fluids import FluidTable


def whole_flow(packed: Packed) -> Any:
    """Of all tubes and the bypass."""
    return packed.values["tube_flow"] * packed.values["tube_count"] / (1 - packed.values["bypass"])


class Timeline:
    """The schedule, counted from its first row, or a steady inlet that lasts as long as a run may."""

    def __init__(self, case: Case, packed: Packed, ambient: float) -> None:
        self.is_held, schedule = case.inlet.interpolation == "hold", case.inlet.schedule
        constants = case.inlet.bypass, (case.control and case.control.value) or 0.0
        if schedule is None:
            flow = whole_flow(packed)
            self.rows = np.array(
                [(time, case.inlet.temperature, flow, ambient, *constants) for time in (0, limits.STORE_SECONDS)]
            )
            return
        columns = schedule.columns
        flows = columns.get("mass_flow")
        if flows is None:
            flows = columns["volume_flow"] * density_at(case, packed.fluid, columns["temperature"])
        entering = flows != 0
        if not self.is_held:  # on a ramp, a row of standby lends its temperature to the fluid beside it
            entering = np.convolve(entering, [1, 1, 1])[1:-1] > 0
        _check_range(case, schedule, "temperature", packed.fluid, np.flatnonzero(entering))
        ambients = scheduled_ambient(case)
        if ambients is not None and case.outside.convection:
            _check_range(case, schedule, "outside_temperature", phases.outer_fluid(case), np.arange(len(flows)))
        # Standby keeps the direction of the last flow, as the sign of its zero.
        last_flowing = np.maximum.accumulate(np.where(flows != 0, np.arange(len(flows)), 0))
        rows = np.empty((len(flows), SETPOINT + 1))
        rows[:, BYPASS], rows[:, SETPOINT] = constants[0], columns.get("setpoint", constants[1])
        rows[:, TIME], rows[:, TEMPERATURE] = columns["time"] - columns["time"][0], columns["temperature"]
        rows[:, MASS_FLOW] = np.copysign(flows, flows[last_flowing] + 0.0)
        rows[:, AMBIENT] = ambient if ambients is None else ambients
        self.rows = rows if self.is_held else _with_turns(rows)

    @property
    def end(self) -> float:
        return float(self.rows[-1, TIME])

    @property
    def first(self) -> Inflow:
        """The inflow just after time zero."""
        row = int(self.rows[:, TIME].searchsorted(0.0, "right")) - 1
        _, temperature, flow, *others = self.rows[row].tolist()
        following = flow if self.is_held else self.rows.item(row + 1, MASS_FLOW)
        return Inflow(temperature, float(np.copysign(flow, flow + following)), *others)

    def between(self, start: float, end: float) -> Floats:
        """The rows that cover this time."""
        times = self.rows[:, TIME]
        return self.rows[min(int(times.searchsorted(start, "right")), len(times) - 1) - 1 : times.searchsorted(end) + 1]


def _with_turns(rows: Floats) -> Floats:
    """With a row of standby wherever a ramp turns the flow round."""
    before = np.flatnonzero(rows[:-1, MASS_FLOW] * rows[1:, MASS_FLOW] < 0)
    opening, closing = rows[before], rows[before + 1]
    turns = opening + (opening[:, MASS_FLOW] / (opening - closing)[:, MASS_FLOW])[:, None] * (closing - opening)
    turns[:, TIME] = np.minimum(turns[:, TIME], closing[:, TIME])
    turns[:, MASS_FLOW] = np.copysign(0.0, opening[:, MASS_FLOW])
    return np.insert(rows, before + 1, turns, axis=0)


def _check_range(case: Case, schedule: Schedule, column: str, fluid: FluidTable, rows: Integers) -> None:
    temperatures = schedule.columns[column]
    for row in rows[[temperatures[rows].argmin(), temperatures[rows].argmax()]] if len(rows) else ():
        temperature = float(temperatures[row])
        for rule in phases.range_rules(case, fluid, column, temperature, temperature):
            given = f"{schedule.place(row)} has {show(temperature, 'K', case.temperature_scale)}"
            raise CaseError(f"inlet.schedule: {given}: {rule.remedy}")
