"""What a run reports: the name, unit and label of every figure. All are SI, with kelvin.

Heat is positive into the fluid; rates and flows are for all tubes together. None: does not apply.
"""

from dataclasses import dataclass, field, fields, make_dataclass
from functools import cache
from typing import Annotated, Any, NamedTuple, Self, get_type_hints

import numpy as np

from marcher.arrays import Dates, Floats
from marcher.tabular.frames import flat_columns, frame_of
from marcher.tabular.markup import columns_html, table_html


class Term(NamedTuple):
    unit: str
    label: str


_H = "W/(m^2*K)"


class _Section:
    __slots__ = ()

    @classmethod
    def _of(cls, *values: Any, **named: Any) -> Self:
        """The same as calling the class. That takes a call for each frozen field, and a tenth of a short run."""
        kind: type = cls
        section: Self = _thawed(kind)(*values, **named)
        section.__class__ = cls
        return section

    def to_dict(self) -> dict[str, Any]:
        """The values by name, None included. That of a profile or a history makes a data frame."""
        return {name: getattr(self, name) for name in type(self).__annotations__}

    def to_frame(self) -> Any:
        """A pandas data frame of the values that apply, in SI, under headings such as `x [m]`."""
        return frame_of(self._columns())

    def _columns(self, **first: Any) -> dict[str, Any]:
        kind: type = type(self)
        units = {name: term.unit for name, term in terms(kind).items()}
        return flat_columns(first | self.to_dict(), {"time": "s"} | units)

    def _repr_html_(self) -> str:
        return columns_html(self._columns())


@cache
def _thawed(section: Any) -> type:
    """A class with the same fields, which are not frozen."""
    own = [(each.name, Any, field(default=each.default)) for each in fields(section)]
    return make_dataclass(section.__name__, own, bases=(_Section,), slots=True)


@dataclass(frozen=True, slots=True)
class Summary(_Section):
    """The figures of a run. Over time, those down to `correlation_error` describe time zero."""

    outlet_temperature: Annotated[float, Term("K", "Outlet temperature")]
    delivered_temperature: Annotated[float, Term("K", "Delivered temperature")]
    heat_rate: Annotated[float, Term("W", "Heat rate into the fluid")]
    length: Annotated[float, Term("m", "Length")]
    mass_flow: Annotated[float, Term("kg/s", "Mass flow")]
    pressure_drop: Annotated[float | None, Term("Pa", "Pressure drop")]
    pumping_power: Annotated[float | None, Term("W", "Pumping power")]
    inlet_reynolds: Annotated[float | None, Term("", "Inlet Reynolds number")]
    outlet_reynolds: Annotated[float | None, Term("", "Outlet Reynolds number")]
    mean_h: Annotated[float | None, Term(_H, "Mean h")]
    mean_nusselt: Annotated[float | None, Term("", "Mean Nusselt number")]
    ntu: Annotated[float | None, Term("", "NTU")]
    effectiveness: Annotated[float | None, Term("", "Effectiveness")]
    log_mean_difference: Annotated[float | None, Term("delta_K", "Log-mean difference")]
    hydrodynamic_entry_length: Annotated[float | None, Term("m", "Hydrodynamic entry length")]
    thermal_entry_length: Annotated[float | None, Term("m", "Thermal entry length")]
    supplied_heat: Annotated[float | None, Term("W", "Supplied heat")]
    ambient_loss: Annotated[float | None, Term("W", "Lost to the ambient")]
    error_estimate: Annotated[float, Term("delta_K", "Mesh error of the outlet")]
    energy_residual: Annotated[float, Term("", "Energy residual")]
    correlation_error: Annotated[float | None, Term("delta_K", "Correlation error of the outlet")] = None
    solved: Annotated[float | None, Term("", "Solved value")] = None
    outlet_pressure: Annotated[float | None, Term("Pa", "Outlet pressure")] = None
    jacket_outlet_temperature: Annotated[float | None, Term("K", "Jacket outlet temperature")] = None
    jacket_pressure_drop: Annotated[float | None, Term("Pa", "Jacket pressure drop")] = None
    pinch: Annotated[float | None, Term("delta_K", "Pinch")] = None
    measured_rmse: Annotated[float | None, Term("delta_K", "RMSE of the measured temperatures")] = None
    duration: Annotated[float | None, Term("s", "Duration")] = None
    melt_time: Annotated[float | None, Term("s", "Melt time")] = None
    freeze_time: Annotated[float | None, Term("s", "Freeze time")] = None
    liquid_fraction: Annotated[float | None, Term("", "Liquid fraction")] = None
    stored_energy: Annotated[float | None, Term("J", "Stored energy")] = None
    lost_energy: Annotated[float | None, Term("J", "Lost energy")] = None
    store_energy_residual: Annotated[float | None, Term("", "Energy residual of the run")] = None
    history_error_estimate: Annotated[float | None, Term("delta_K", "Error of the outlet over the run")] = None
    store_temperature: Annotated[float | None, Term("K", "Store temperature")] = None
    final_outlet_temperature: Annotated[float | None, Term("K", "Final outlet temperature")] = None
    lowest_delivered_temperature: Annotated[float | None, Term("K", "Lowest delivered temperature")] = None
    highest_delivered_temperature: Annotated[float | None, Term("K", "Highest delivered temperature")] = None
    heat_given: Annotated[float | None, Term("J", "Heat given by the fluid")] = None
    heat_taken: Annotated[float | None, Term("J", "Heat taken by the fluid")] = None
    held_energy: Annotated[float | None, Term("J", "Gain of fluid and wall")] = None
    highest_pressure_drop: Annotated[float | None, Term("Pa", "Highest pressure drop")] = None
    pumping_energy: Annotated[float | None, Term("J", "Pumping energy")] = None
    state_of_charge: Annotated[float | None, Term("", "State of charge")] = None
    storage_capacity: Annotated[float | None, Term("J", "Storage capacity")] = None
    usable_energy: Annotated[float | None, Term("J", "Usable energy")] = None
    hold_time: Annotated[float | None, Term("s", "Hold time")] = None

    def _repr_html_(self) -> str:
        rows = [
            (name, f"{value:.6g}", SUMMARY[name].unit.removeprefix("delta_"), SUMMARY[name].label)
            for name, value in self.to_dict().items()
            if value is not None
        ]
        return table_html(("Figure", "Value", "Unit", "Meaning"), rows)


@dataclass(frozen=True, slots=True, eq=False)
class Profile(_Section):
    """The state at the cell faces, from the inlet to the outlet. Over time, at `time.profile_at`."""

    x: Annotated[Floats, Term("m", "Distance from the inlet")]
    bulk_temperature: Annotated[Floats, Term("K", "Bulk")]
    inner_wall_temperature: Annotated[Floats | None, Term("K", "Inner wall")]
    outer_wall_temperature: Annotated[Floats | None, Term("K", "Outer wall")]
    h: Annotated[Floats | None, Term(_H, "h")]
    nusselt: Annotated[Floats | None, Term("", "Nusselt number")]
    reynolds: Annotated[Floats | None, Term("", "Reynolds number")]
    prandtl: Annotated[Floats | None, Term("", "Prandtl number")]
    heat_flux: Annotated[Floats, Term("W/m^2", "Heat flux")]
    outer_h: Annotated[Floats | None, Term(_H, "Outer h")]
    radiation_h: Annotated[Floats | None, Term(_H, "Radiation h")]
    pressure_drop: Annotated[Floats | None, Term("Pa", "Pressure drop")]
    density: Annotated[Floats | None, Term("kg/m^3", "Density")]
    specific_heat: Annotated[Floats, Term("J/(kg*K)", "Specific heat")]
    viscosity: Annotated[Floats | None, Term("Pa*s", "Viscosity")]
    conductivity: Annotated[Floats | None, Term("W/(m*K)", "Conductivity")]
    pressure: Annotated[Floats | None, Term("Pa", "Pressure")] = None
    velocity: Annotated[Floats | None, Term("m/s", "Velocity")] = None
    mach: Annotated[Floats | None, Term("", "Mach number")] = None
    jacket_temperature: Annotated[Floats | None, Term("K", "Jacket")] = None
    jacket_reynolds: Annotated[Floats | None, Term("", "Jacket Reynolds number")] = None
    jacket_pressure_drop: Annotated[Floats | None, Term("Pa", "Jacket pressure drop")] = None


@dataclass(frozen=True, slots=True, eq=False)
class History(_Section):
    """A store or a pipe over time. A mean is over the interval that ends at its row."""

    time: Annotated[Floats, Term("s", "Time")]
    inlet_temperature: Annotated[Floats, Term("K", "Inlet")]
    outlet_temperature: Annotated[Floats, Term("K", "Outlet")]
    delivered_temperature: Annotated[Floats, Term("K", "Delivered")]
    mass_flow: Annotated[Floats, Term("kg/s", "Mass flow")]
    heat_rate: Annotated[Floats, Term("W", "Heat rate into the fluid")]
    liquid_fraction: Annotated[Floats | None, Term("", "Liquid fraction")]
    store_temperature: Annotated[Floats | None, Term("K", "Store")]
    stored_energy: Annotated[Floats | None, Term("J", "Stored energy")]
    mean_heat_rate: Annotated[Floats | None, Term("W", "Mean heat rate into the fluid")] = None
    mean_outlet_temperature: Annotated[Floats | None, Term("K", "Mean outlet")] = None
    fluid_energy: Annotated[Floats | None, Term("J", "Heat into the fluid so far")] = None
    held_energy: Annotated[Floats | None, Term("J", "Gain of fluid and wall")] = None
    pressure_drop: Annotated[Floats | None, Term("Pa", "Pressure drop")] = None
    bypass: Annotated[Floats | None, Term("", "Bypass")] = None
    state_of_charge: Annotated[Floats | None, Term("", "State of charge")] = None
    date: Dates | None = field(default=None, kw_only=True)  # on the local clock, if the schedule had dates

    def to_dict(self) -> dict[str, Any]:
        """The columns by name, with `date` only if there is one."""
        return {name: held for name, held in _Section.to_dict(self).items() if name != "date" or held is not None}


@dataclass(frozen=True, slots=True, eq=False)
class Front(_Section):
    """A radial store over time and place: a row for each time of the history, a column for each cell."""

    x: Annotated[Floats, Term("m", "Distance along the tube")]
    liquid_fraction: Annotated[Floats, Term("", "Liquid fraction")]
    radius: Annotated[Floats, Term("m", "Front radius")]

    def _columns(self, **first: Any) -> dict[str, Any]:
        return _Section._columns(self, **(first or {"row": np.arange(len(self.radius))[:, None]}))


@dataclass(frozen=True, slots=True, eq=False)
class Cycles(_Section):
    """The totals of each cycle of a run: from one turn of the heat to the next in the same direction."""

    start: Annotated[Floats, Term("s", "Start")]
    end: Annotated[Floats, Term("s", "End")]
    heat_given: Annotated[Floats, Term("J", "Heat given by the fluid")]
    heat_taken: Annotated[Floats, Term("J", "Heat taken by the fluid")]
    lost_energy: Annotated[Floats, Term("J", "Lost energy")]


@dataclass(frozen=True, slots=True)
class Notice:
    """A warning: why, and where or when, the answer deserves less trust."""

    code: str
    message: str


@dataclass(frozen=True, slots=True)
class Misfit:
    """How one column differs from its measurement: computed less measured, in that column's unit."""

    column: str
    points: int
    rmse: float
    bias: float


@cache
def terms(section: type) -> dict[str, Term]:
    """The unit and label of each figure of a section, such as `Summary`."""
    hints = get_type_hints(section, include_extras=True)
    return {name: hint.__metadata__[0] for name, hint in hints.items() if hasattr(hint, "__metadata__")}


SUMMARY = terms(Summary)
WHOLE_RUN = tuple(SUMMARY)[tuple(SUMMARY).index("duration") :]
OF_A_JACKET = ("jacket_outlet_temperature", "jacket_pressure_drop", "pinch")
OF_A_STORE: tuple[str, ...] = ("melt_time", "freeze_time", "liquid_fraction", "stored_energy", "store_temperature")
OF_A_STORE += ("state_of_charge", "storage_capacity", "usable_energy")
