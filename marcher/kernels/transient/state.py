"""What the stepper and a model hand to each other. Heats and energies are those of all tubes."""

import math
from typing import NamedTuple

from marcher.kernels.codes import Properties
from marcher.kernels.compiling.elementary import blend
from marcher.kernels.compiling.jit import abreast, formula, kernel
from marcher.kernels.compiling.records import Matrix, Out, Record, Ref, Vector
from marcher.kernels.point.fluid_table import at_enthalpy, enthalpy_at
from marcher.kernels.point.setup import Setup
from marcher.kernels.transient.pcm import Material, Pcm, phases_left, stage_at

VANISHING_FLOW = 1e-60  # kg/s; how standby is marched


class Inflow(NamedTuple):
    """What drives a case at one moment."""

    temperature: float
    mass_flow: float  # bypass included. Negative from the far end; of a zero, the sign says which end was last
    ambient: float  # outside a pipe, or round a store
    bypass: float
    setpoint: float  # of a controller


@formula
def through_tubes(inflow: Inflow) -> float:
    return inflow.mass_flow * (1.0 - inflow.bypass)


@formula
def inflow_between(start: Inflow, end: Inflow, share: float) -> Inflow:
    flow = end.mass_flow if start.mass_flow == end.mass_flow else blend(start.mass_flow, end.mass_flow, share)
    return Inflow(
        blend(start.temperature, end.temperature, share),
        flow,
        blend(start.ambient, end.ambient, share),
        blend(start.bypass, end.bypass, share),
        blend(start.setpoint, end.setpoint, share),
    )


@formula
def is_same(first: Inflow, second: Inflow) -> bool:
    return first == second and math.copysign(1.0, first.mass_flow) == math.copysign(1.0, second.mass_flow)


class System(Record):
    """What does not change during a run."""

    setup: Ref[Setup]
    specific_heat: float  # of a constant fluid
    tube_count: float
    mass: float  # of the PCM; zero for a pipe
    material: Material
    pcm: Ref[Pcm]
    loss_conductance: float
    datum: float  # from which excess temperatures count: the solidus, where there is one


@kernel
def fluid_enthalpy(system: System, temperature: float) -> float:
    table = system.setup.fluid
    return enthalpy_at(table, temperature) if len(table) else system.specific_heat * (temperature - system.datum)


@kernel
def fluid_temperature(system: System, enthalpy: float) -> float:
    table = system.setup.fluid
    return at_enthalpy(table, enthalpy)[0] if len(table) else system.datum + enthalpy / system.specific_heat


@kernel
def delivered_temperature(system: System, bypass: float, inlet: float, outlet: float) -> float:
    """The outlet with the bypass mixed in, by enthalpy."""
    if bypass == 0.0 or system.setup.properties != Properties.LOCAL:
        return blend(outlet, inlet, bypass)
    return fluid_temperature(system, blend(fluid_enthalpy(system, outlet), fluid_enthalpy(system, inlet), bypass))


class Contents(Record):
    """All the heat that a case holds. Arrays that a model does not need are empty."""

    lowest: float  # these three: the PCM's enthalpy per mass
    highest: float
    mean: float
    to_melt: float  # the most that any of it has to gain until it is liquid, and to lose until it is solid
    to_freeze: float
    stage: float  # of a stirred store; of any store, whether it is supercooled
    stages: Matrix  # of the nodes; empty if the PCM remembers nothing
    coldest: float  # the temperatures that have driven the case so far, or that it began with
    hottest: float
    temperature_swing: float  # the widest that it has held at one time, or been driven by
    nodes: Matrix  # see `Nodes`
    surface: Vector  # the excess temperature of the tube's outer surface
    fluid: Matrix  # as the last step left it, and the inflow that went with that; see `Stream`
    inflow: Inflow
    parcels: Matrix  # see `parcels`
    parcel_count: int


@kernel
def copy_contents(source: Contents, target: Out[Contents]) -> None:
    target.lowest, target.highest, target.mean = source.lowest, source.highest, source.mean
    target.coldest, target.hottest, target.temperature_swing = source.coldest, source.hottest, source.temperature_swing
    target.to_melt, target.to_freeze, target.stage = source.to_melt, source.to_freeze, source.stage
    target.parcel_count, target.inflow = source.parcel_count, source.inflow
    copy_rows(len(source.fluid), source.fluid, target.fluid)
    copy_rows(len(source.stages), source.stages, target.stages)
    copy_rows(len(source.nodes), source.nodes, target.nodes)
    copy_rows(source.parcel_count, source.parcels, target.parcels)
    for cell in abreast(len(source.surface)):
        target.surface[cell] = source.surface[cell]


@kernel
def copy_rows(rows: int, source: Matrix, target: Out[Matrix]) -> None:
    for row in range(rows):
        for column in abreast(source.shape[1]):
            target[row, column] = source[row, column]


@kernel
def stir(pcm: Pcm, stage: float, enthalpy: float, contents: Out[Contents]) -> None:
    """Bring a stirred store from `stage` to this enthalpy."""
    contents.lowest = contents.highest = contents.mean = enthalpy
    contents.stage = stage_at(pcm, stage, enthalpy)
    contents.to_melt, contents.to_freeze = phases_left(pcm, contents.stage, enthalpy)


class Findings(Record):
    """The bits of `Flag` that a model has met, and any `Failure` with its place along the tube."""

    flags: int
    failure: int
    position: float


class Trial(Record):
    """A step in time that may or may not be kept."""

    contents: Contents
    start: Inflow
    end: Inflow
    control_error: float  # over what is allowed
    is_lost: bool  # whether a controller cannot reach its set point at the end
    enthalpy_error: float  # of the PCM, J/kg
    temperature_error: float  # of the fluid and the wall, where they hold heat
    heat: float  # that the flow carries off: positive into the fluid
    crossed: float  # heat that it both gave and took within the step
    fed: float  # through the inner wall, outward
    lost: float
    lowest_delivered: float  # within the step, where it has more to tell than its ends
    highest_delivered: float
    findings: Findings


class Reading(Record):
    """A case at one moment."""

    outlet_temperature: float
    settled_outlet: float  # as it would be if the tube held no heat; only if a controller needs it
    heat_rate: float
    pressure_drop: float
    pumping_power: float
    liquid_fraction: float
    store_temperature: float
    held_energy: float  # in the fluid and the wall, from an arbitrary zero
    findings: Findings
