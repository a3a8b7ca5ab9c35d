"""A chain at one moment: its resistances, the fluid that goes with them, and what can be read off."""

import math

from marcher.kernels.codes import Failure, Flag, Properties
from marcher.kernels.compiling.elementary import clip
from marcher.kernels.compiling.jit import kernel, part
from marcher.kernels.compiling.records import Matrix, Out
from marcher.kernels.point.film import acceleration_drop
from marcher.kernels.point.fluid_table import at_temperature
from marcher.kernels.transient.chain.model import (
    AFTER_A_JUMP,
    AFTER_A_STEP,
    AT_START,
    FORESEEN,
    HALFWAY,
    Chain,
    allow,
    hold_store_at,
    take_surface,
    take_surroundings,
    widen,
)
from marcher.kernels.transient.parcels import FAR, NEAR
from marcher.kernels.transient.pcm import (
    excess_at,
    liquid_fraction_at,
)
from marcher.kernels.transient.solid.conduction import (
    Nodes,
    read_nodes,
    weighed,
)
from marcher.kernels.transient.state import (
    VANISHING_FLOW,
    Contents,
    Inflow,
    Reading,
    System,
    copy_rows,
    fluid_enthalpy,
    fluid_temperature,
    is_same,
    through_tubes,
)
from marcher.kernels.transient.stream import (
    cell_at,
    note_limit_passed,
    pass_along,
    take_films,
    take_rises,
    take_specific_heats,
)

_PASSES = 40
_SETTLED, _ALL_BUT_SETTLED = 5e-4, 0.05  # K: the change in the last pass, and in one that may be the last but one


@part
def settle_chain(moment: int, inflow: Inflow, enthalpy: Matrix, store_enthalpy: float, chain: Out[Chain]) -> None:
    """Find the resistances, and the fluid that goes with them, while the nodes stand as they are.

    Just after a jump of the inflow, the tube's surface still has the temperature that it had. No ring is thin
    enough to know that, so the fluid is then passed along the surface itself. To foresee the outlet, it is passed
    along the first nodes beyond the wall, as if the tube held no heat.
    """
    system, nodes, stream, findings = chain.system, chain.nodes, chain.stream, chain.findings
    setup, cells, rows = system.setup, len(nodes.widths), len(nodes.masses)
    holds_heat, in_place = chain.holds_heat and moment != FORESEEN, moment in (AFTER_A_JUMP, FORESEEN)
    stream.inlet_temperature, stream.flows = inflow.temperature, through_tubes(inflow) != 0.0
    stream.flow = max(abs(through_tubes(inflow)) / system.tube_count, VANISHING_FLOW)
    stream.forward = math.copysign(1.0, through_tubes(inflow)) > 0.0
    for cell in range(cells):
        if moment not in (AFTER_A_STEP, HALFWAY):  # when the last step has all but found the fluid
            stream.leaving[cell] = stream.bulk[cell] = inflow.temperature
            stream.heat[cell] = stream.specific_heat[cell] = stream.film[cell] = stream.series[cell] = 0.0
        if holds_heat:
            stream.bulk[cell] = fluid_temperature(system, stream.mean_enthalpy[cell])
    if not in_place:
        read_nodes(system.pcm, enthalpy, nodes)
        if not (chain.has_rings or chain.is_exposed):
            hold_store_at(excess_at(system.pcm, nodes.stage, store_enthalpy), nodes)
    if chain.has_rings and not in_place:
        for cell in range(cells):
            held = nodes.excess[nodes.walls - 1, cell] if nodes.walls else stream.bulk[cell] - system.datum
            passing = inflow.temperature - system.datum if stream.flows else math.nan
            chain.driving[cell] = held if chain.holds_heat else passing
        unproven = chain.find_resistances(system, chain.wall_tail, chain.driving, chain.surface, nodes, chain.shape)
        findings.flags |= unproven * Flag.MELT_RANGE.value

    first, to_first = (
        (chain.surface, chain.to_surface) if moment == AFTER_A_JUMP else (nodes.excess[0], nodes.resistance[0])
    )
    if moment == FORESEEN:
        beyond, to_first = nodes.within_surface - chain.has_fins, chain.shift
        first = nodes.excess[beyond]
        for cell in range(cells):
            to_first[cell] = 0.0
            for row in range(beyond + 1):
                to_first[cell] += nodes.resistance[row, cell]
    with_friction, outer_varies = setup.with_friction and moment != HALFWAY, setup.convecting or setup.radiating
    linear = setup.linear and not outer_varies
    known, flags, last_pass = findings.flags, 0, moment == HALFWAY or (linear and moment == AFTER_A_STEP)
    for attempt in range(_PASSES):
        findings.flags = known
        take_surroundings(inflow.ambient, chain)
        if attempt == 0:
            widen(0, rows + (chain.is_exposed or not chain.has_rings or system.loss_conductance > 0.0), nodes)
            if stream.flows:
                allow(inflow.temperature - system.datum, nodes)
        if attempt == 0 or outer_varies:
            take_rises(first, nodes.coldest if rows else -math.inf, nodes.hottest if rows else math.inf, stream)
        if not holds_heat and (attempt or moment in (AFTER_A_STEP, HALFWAY)):
            take_specific_heats(setup, stream)
        flags = take_films(setup, nodes, to_first, last_pass, with_friction, chain.given, chain.point, stream)
        if holds_heat:
            change = chain.face_walls(system, first, stream, chain.strip)
        elif moment == HALFWAY:
            change = 0.0
        else:
            exactly = attempt > 0 or moment != AFTER_A_STEP  # a step leaves specific heats that serve a first pass
            change = pass_along(exactly, setup, nodes, first, chain.no_impedance, stream)
        if outer_varies and moment != HALFWAY:
            change += take_surface(chain.wall_tail, nodes, nodes.excess, stream.heat, chain.surface)
        if last_pass and (linear or change < _SETTLED or moment == HALFWAY):
            break
        last_pass = linear or change < _ALL_BUT_SETTLED or attempt == _PASSES - 2
    findings.flags |= flags
    if stream.undefined_at > 0.0:
        findings.failure, findings.position = Failure.BAD_FORMULA.value, stream.undefined_at
    if not chain.holds_heat and moment != HALFWAY:
        note_limit_passed(setup, stream, first, findings)


@kernel
def _settle_at_start(inflow: Inflow, contents: Contents, chain: Out[Chain]) -> None:
    system, nodes = chain.system, chain.nodes
    chain.findings.flags, chain.findings.failure = 0, Failure.NONE.value
    nodes.coldest, nodes.hottest, nodes.stage = math.inf, -math.inf, contents.stage
    copy_rows(len(contents.stages), contents.stages, nodes.stages)
    for cell in range(len(chain.surface)):
        chain.surface[cell] = contents.surface[cell]
    if chain.holds_heat:
        chain.survey_parcels(contents, chain.stream, chain.strip)
        allow(fluid_temperature(system, chain.strip.lowest) - system.datum, nodes)
        allow(fluid_temperature(system, chain.strip.highest) - system.datum, nodes)
    follows = is_same(inflow, contents.inflow) and not chain.holds_heat
    if follows:
        copy_rows(len(contents.fluid), contents.fluid, chain.stream.found)
    chain.settle(AFTER_A_STEP if follows else AT_START, inflow, contents.nodes, contents.mean, chain)


@part
def read_chain(
    before: Inflow, inflow: Inflow, settled: bool, contents: Contents, chain: Out[Chain], reading: Out[Reading]
) -> None:
    """Read the model just after its inflow has gone from `before` to `inflow`, and leave it ready for a step.

    `settled` says that it has last been read in this state, at `before`.
    """
    system, nodes, stream = chain.system, chain.nodes, chain.stream
    jumps = chain.has_rings and not chain.holds_heat and not is_same(before, inflow)
    if chain.foresees:
        _settle_at_start(inflow, contents, chain)
        chain.settle(FORESEEN, inflow, contents.nodes, contents.mean, chain)
        reading.settled_outlet = stream.leaving[cell_at(len(stream.heat) - 1, stream)]
    if not (jumps and settled):
        _settle_at_start(before if jumps else inflow, contents, chain)
    if jumps:
        take_surface(chain.wall_tail, nodes, nodes.excess, stream.heat, chain.surface)
        chain.findings.flags, chain.findings.failure = 0, Failure.NONE.value
        chain.settle(AFTER_A_JUMP, inflow, contents.nodes, contents.mean, chain)
    _read_fluid(inflow, contents, chain, reading)
    _read_solids(system, contents, nodes, reading)
    if jumps:
        _settle_at_start(inflow, contents, chain)


@kernel
def _read_fluid(inflow: Inflow, contents: Contents, chain: Chain, reading: Out[Reading]) -> None:
    system, stream, setup = chain.system, chain.stream, chain.system.setup
    flow, cells, heat = abs(through_tubes(inflow)) / system.tube_count, len(stream.heat), 0.0
    if chain.holds_heat:
        enthalpy = contents.parcels[contents.parcel_count - 1, FAR] if stream.forward else contents.parcels[0, NEAR]
        outlet = clip(fluid_temperature(system, enthalpy), contents.coldest, contents.hottest)
        heat = flow * (fluid_enthalpy(system, outlet) - fluid_enthalpy(system, inflow.temperature))
        reading.held_energy = chain.strip.mass * stream.faces[cells] * chain.strip.mean * system.tube_count
    else:
        outlet, reading.held_energy = stream.leaving[cell_at(cells - 1, stream)], 0.0
        for cell in range(cells if stream.flows else 0):
            heat -= stream.heat[cell] * chain.nodes.widths[cell]
    reading.outlet_temperature, reading.heat_rate = outlet, heat * system.tube_count + 0.0
    entering = leaving = chain.given.density[0]
    if setup.properties != Properties.CONSTANT:
        entering, leaving = at_temperature(setup.fluid, inflow.temperature)[0], at_temperature(setup.fluid, outlet)[0]
    swelling = acceleration_drop(0, chain.given, entering, leaving) if setup.properties == Properties.LOCAL else 0.0
    reading.pressure_drop = stream.friction_drop + swelling if stream.flows else 0.0
    reading.pumping_power = reading.pressure_drop * flow * system.tube_count / entering
    found = reading.findings
    found.flags, found.failure, found.position = chain.findings.flags, chain.findings.failure, chain.findings.position


@kernel
def _read_solids(system: System, contents: Contents, nodes: Out[Nodes], reading: Out[Reading]) -> None:
    walls, rows = nodes.walls, len(nodes.masses)
    if walls:
        reading.held_energy += weighed(0, walls, nodes.excess, nodes)[0] * system.tube_count
    (melt, mass), excess = weighed(walls, rows, nodes.fraction, nodes), weighed(walls, rows, nodes.excess, nodes)[0]
    reading.liquid_fraction = melt / mass if mass else liquid_fraction_at(system.pcm, contents.stage, contents.mean)
    reading.store_temperature = system.datum + (
        excess / mass if mass else excess_at(system.pcm, contents.stage, contents.mean)
    )
