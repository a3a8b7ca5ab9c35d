"""What follows from a case's keys without any marching. Each works on numbers and on columns alike."""

import math
from typing import Any, TypeVar

import numpy as np

from marcher.arrays import Floats
from marcher.case import tables
from marcher.case.keys import required, with_values
from marcher.kernels.laws.fins import annular_fin_efficiency, straight_fin_efficiency
from marcher.properties.solids import BY_ANY_NAME, Solid

_UNNAMED = Solid()
AnyTables = TypeVar("AnyTables", bound=tables.Tables)


def solid_of(layer: tables.Layer) -> Solid:
    """The built-in, if one is named, under the layer's own keys."""
    named = BY_ANY_NAME[layer.material] if layer.material else _UNNAMED
    own = {name: value for name in Solid._fields[:3] if (value := getattr(layer, name)) is not None}
    return named._replace(**own) if own else named


def solids_of(tube: tables.Tube) -> list[tables.Layer]:
    """The wall's layers, and the fins."""
    return [*tube.layers, *([tube.fins] if tube.fins else [])]


def is_over_time(case: tables.Tables) -> bool:
    tube = case.tube
    asked = tube is not None and (tube.holds_heat is not None or tube.temperature is not None)
    asked |= case.measured is not None and case.measured.axis == "time"
    return bool(case.store or case.inlet.schedule or case.time.model_fields_set or case.control or asked)


def measured_offset(case: tables.Tables) -> float:
    """What to add to the times of [measured] for those of the run, which begins with its schedule."""
    measured, schedule = required(case.measured), case.inlet.schedule
    if schedule is None or measured.axis == "x":
        return 0.0
    own, other = (each.source and each.source.calendar for each in (measured, schedule))
    if own and other:
        return float(own.start - other.start - measured.columns["time"][0])
    return 0.0 if own or other else -float(schedule.columns["time"][0])


def holds_heat(case: tables.Tables) -> bool:
    """Whether the fluid and the wall of a case over time hold heat."""
    if (tube := case.tube) is None or tube.holds_heat is not None:
        return bool(tube and tube.holds_heat)
    if case.store is None or not (tube.wall or tube.pipe or tube.fins):
        return case.store is None
    return any(is_known(solid_of(layer).density) for layer in solids_of(tube))


def is_radial(case: tables.Tables) -> bool:
    return (store := case.store) is not None and store.model == "radial"


def is_lumped(case: tables.Tables) -> bool:
    """Whether the one temperature of a stirred store is all that the case remembers."""
    return case.store is not None and not is_radial(case) and not holds_heat(case)


def scheduled_ambient(case: tables.Tables) -> Floats | None:
    """The schedule's outside temperatures, if they count. A store takes them for an ambient that it lacks."""
    wanted = not case.store or (case.store.loss_conductance is not None and case.store.ambient_temperature is None)
    return case.inlet.schedule.columns.get("outside_temperature") if case.inlet.schedule and wanted else None


def has_unused_ambient(case: tables.Tables) -> bool:
    if case.inlet.schedule is None or "outside_temperature" not in case.inlet.schedule.columns:
        return False
    return scheduled_ambient(case) is None or case.outside.temperature is not None


def with_scheduled_ambient(case: AnyTables) -> AnyTables:
    """A pipe with the first of its schedule's outside temperatures as `outside.temperature`."""
    column = scheduled_ambient(case)
    return case if column is None or case.store else with_values(case, {"outside.temperature": float(column[0])})


def outer_diameter(tube: tables.Tube) -> float:
    return tube.bore + 2 * sum(layer.thickness for layer in tube.layers)


def wall_resistance(tube: tables.Tube) -> float:
    """Fouling and layers in series, per inner area."""
    resistance, diameter = tube.fouling, tube.bore
    for layer in tube.layers:
        growth = 2 * layer.thickness
        resistance = resistance + tube.bore * np.log1p(growth / diameter) / (2 * solid_of(layer).conductivity)
        diameter = diameter + growth
    return resistance


def fin_section(tube: tables.Tube) -> float:
    """The fins' volume per length of one tube."""
    if (fins := tube.fins) is None:
        return 0.0
    if fins.pitch is None:
        return required(fins.count) * fins.thickness * fins.height
    return math.pi * (outer_diameter(tube) + fins.height) * fins.height * fins.thickness / fins.pitch


def finned_surfaces(tube: tables.Tube) -> tuple[float, float]:
    """The surface of the tube between its fins, and theirs with their tips, over that of the bare tube."""
    fins, diameter = required(tube.fins), outer_diameter(tube)
    height = fins.height + fins.thickness / 2
    if fins.pitch is None:
        per_perimeter = required(fins.count) / (math.pi * diameter)
        return 1 - fins.thickness * per_perimeter, 2 * height * per_perimeter
    return 1 - fins.thickness / fins.pitch, 2 * height * (1 + height / diameter) / fins.pitch


def finned_h(tube: tables.Tube, h: Any) -> Any:
    """The coefficient on the bare tube's surface that passes as much heat as `h` does on the finned one."""
    if (fins := tube.fins) is None:
        return h
    radius, height = outer_diameter(tube) / 2, fins.height + fins.thickness / 2
    decay = np.sqrt(2 * (h + 1e-9) / (solid_of(fins).conductivity * fins.thickness))
    if fins.pitch is None:
        efficiency = straight_fin_efficiency(decay, height)
    else:
        efficiency = annular_fin_efficiency(decay, radius, radius + height)
    between, own = finned_surfaces(tube)
    return h * (between + efficiency * own)


def outer_h(case: tables.Tables) -> Any:
    """The coefficient on the bare outer surface that stands for a given film with its fins, or for the soil."""
    tube, outside = case.tube, case.outside
    if tube and outside.burial_depth is not None:  # by the shape factor 2π/arcosh(2 z/D)
        diameter = outer_diameter(tube)
        return 2 * required(outside.soil_conductivity) / (diameter * np.arccosh(2 * outside.burial_depth / diameter))
    return finned_h(tube, outside.h) if tube and outside.h is not None else None


def inlet_constants(case: tables.Tables) -> dict[str, float]:
    """The inlet's keys as a schedule's columns: for all tubes, bypass included. A sweep's columns are left out."""
    inlet = case.inlet
    constants = {"temperature": inlet.temperature, "mass_flow": inlet.mass_flow, "volume_flow": inlet.volume_flow}
    if case.tube and inlet.mass_flow_per_tube is not None:
        constants["mass_flow"] = inlet.mass_flow_per_tube * case.tube.count / (1 - inlet.bypass)
    if case.tube and inlet.velocity is not None:
        area = case.tube.flow_area * case.tube.count
        constants["volume_flow"] = inlet.velocity * area / (1 - inlet.bypass)
    return {name: value for name, value in constants.items() if value is not None and not np.ndim(value)}


def diagonal_pitch(bank: tables.Bank) -> float:
    return (bank.longitudinal_pitch**2 + bank.transverse_pitch**2 / 4) ** 0.5  # type: ignore[no-any-return]


def store_section(store: tables.Store, tube: tables.Tube) -> float | None:
    """The cross-section of material round all tubes, where the store is given by its shape."""
    wall = math.pi / 4 * (outer_diameter(tube) ** 2 - tube.bore**2)
    tubes = tube.count * (tube.flow_area + wall + fin_section(tube))
    if store.pitch is not None:
        return tube.count * store.pitch[0] * store.pitch[1] - tubes
    if store.shell_diameter is not None:
        return tube.count * math.pi / 4 * store.shell_diameter**2 - tubes
    return None if store.width is None or store.height is None else store.width * store.height - tubes


def constant_properties(fluid: tables.Fluid) -> dict[str, Any]:
    """A constant fluid's properties, with one of three derived from a given Prandtl number. NaN: unknown."""
    specific_heat, viscosity, conductivity = fluid.specific_heat, fluid.viscosity, fluid.conductivity
    if fluid.prandtl is not None and specific_heat is not None:
        if conductivity is None and viscosity is not None:
            conductivity = viscosity * specific_heat / fluid.prandtl
        elif viscosity is None and conductivity is not None:
            viscosity = fluid.prandtl * conductivity / specific_heat
    known = {
        "density": fluid.density,
        "specific_heat": specific_heat,
        "viscosity": viscosity,
        "conductivity": conductivity,
    }
    return {name: math.nan if value is None else value for name, value in known.items()}


def is_known(value: Any) -> bool:
    """A column counts as known, even if some of its rows are not."""
    return isinstance(value, np.ndarray) or not math.isnan(value)
