"""The model of a pipe, a radial store, or any store whose tubes hold heat: a chain of nodes in each axial cell.

What only some of those need is reached through the record's routines, and compiled only for them.
"""

import math
from collections.abc import Callable
from typing import Any

from marcher.kernels.codes import Failure, Flag, Properties
from marcher.kernels.compiling.elementary import clip
from marcher.kernels.compiling.jit import abreast, entry, formula, kernel, part
from marcher.kernels.compiling.records import Matrix, Out, Record, Ref, Vector
from marcher.kernels.point.film import acceleration_drop
from marcher.kernels.point.fluid_table import at_temperature
from marcher.kernels.point.given import Given
from marcher.kernels.point.state import Point
from marcher.kernels.transient.parcels import FAR, NEAR, Leg, Strip
from marcher.kernels.transient.pcm import (
    Pcm,
    excess_at,
    excess_on,
    just_beyond,
    liquid_fraction_at,
    phases_left,
    piece_at,
    stage_at,
)
from marcher.kernels.transient.solid.conduction import (
    Limiter,
    Nodes,
    Outcome,
    Solver,
    assume_pieces,
    correct_pieces,
    eliminate,
    extrapolate,
    extremes,
    link_to_outside,
    read_nodes,
    step_error,
    substitute,
    weighed,
)
from marcher.kernels.transient.solid.rings import Rings
from marcher.kernels.transient.state import (
    VANISHING_FLOW,
    Contents,
    Findings,
    Inflow,
    Reading,
    System,
    Trial,
    copy_rows,
    fluid_enthalpy,
    fluid_temperature,
    inflow_between,
    is_same,
    stir,
    through_tubes,
)
from marcher.kernels.transient.stream import (
    Stream,
    cell_at,
    note_limit_passed,
    pass_along,
    take_films,
    take_rises,
    take_specific_heats,
)
from marcher.kernels.transient.surroundings import Surroundings

_WHOLE, _FIRST_HALF, _SECOND_HALF = range(3)
_AT_START, _AFTER_A_STEP, _HALFWAY, _AFTER_A_JUMP, _FORESEEN = range(5)  # the moments at which a chain is settled
_PASSES, _BOLD_PASSES = 40, 6
_SETTLED, _ALL_BUT_SETTLED = 5e-4, 0.05  # K: the change in the last pass, and in one that may be the last but one
LEAST_TEMPERATURE_SWING = 1.0  # K; the tolerance needs something to be relative to


class Chain(Record):
    """All that the model works with. A case has rings, surroundings or, if it is a stirred store, neither."""

    system: Ref[System]
    given: Given
    point: Point
    nodes: Nodes
    stream: Stream
    solver: Solver
    whole: Outcome
    halves: Outcome
    limiter: Limiter
    findings: Findings  # of the last settling
    half_way: Matrix  # the nodes' enthalpies after the first half of a step
    surface: Vector
    wall_tail: float  # the resistance from the wall's last node, or from its inside, to its outer surface
    to_surface: Vector  # the same for each cell
    no_impedance: Vector
    driving: Vector
    shift: Vector
    settle: Callable[[int, Inflow, Matrix, float, Any], None]

    has_rings: bool
    rings: Ref[Rings]
    shape: Ref[Any]  # the rings, or the fins' grid
    find_resistances: Callable[[System, float, Vector, Vector, Nodes, Any], bool]

    has_fins: bool
    reduce_fins: Callable[[float, Nodes, Solver, Any], None]
    spread_fins: Callable[[float, Nodes, Matrix, Solver, Any, Matrix, Matrix], None]

    is_exposed: bool
    surroundings: Ref[Surroundings]
    surround: Callable[[float, float, System, Given, Vector, Point, Surroundings, Nodes, Findings], None]

    holds_heat: bool
    foresees: bool  # whether readings need their `settled_outlet`
    strip: Ref[Strip]
    survey_parcels: Callable[[Contents, Stream, Strip], None]
    cut_strip: Callable[[float, Inflow, Inflow, bool, System, Contents, Stream, Strip], None]
    face_walls: Callable[[System, Vector, Stream, Strip], float]
    carry_strip: Callable[[Leg, Vector, Vector, Vector, Stream, Strip, Vector], None]
    finish_strip: Callable[[Inflow, Inflow, float, System, Stream, Strip, Trial], None]


@kernel
def _take_surface(wall_tail: float, nodes: Nodes, excess: Matrix, heat: Vector, surface: Out[Vector]) -> float:
    """The temperature of the tube's outer surface. Returns its largest change."""
    walls, change = nodes.within_surface, 0.0
    for cell in range(len(surface)):
        resistance = nodes.resistance[walls, cell]
        passing = (excess[walls - 1, cell] - excess[walls, cell]) / resistance if walls else heat[cell]
        found = excess[walls, cell] + passing * (resistance - wall_tail)
        change, surface[cell] = max(change, abs(found - surface[cell])), found
    return change


@kernel
def _surround(ambient: float, chain: Out[Chain]) -> None:
    """Put the outside of this moment into the last nodes. Those of a stirred store are the store."""
    nodes = chain.nodes
    if chain.is_exposed:
        chain.surround(
            ambient,
            chain.wall_tail,
            chain.system,
            chain.given,
            chain.surface,
            chain.point,
            chain.surroundings,
            nodes,
            chain.findings,
        )
    elif chain.has_rings:
        for cell in range(len(nodes.widths)):
            nodes.excess[len(nodes.masses), cell] = ambient - chain.system.datum


@kernel
def _hold_store_at(excess: float, nodes: Out[Nodes]) -> None:
    for cell in range(len(nodes.widths)):
        nodes.excess[len(nodes.masses), cell] = excess


@kernel
def _widen(first: int, last: int, nodes: Out[Nodes]) -> None:
    """Widen the bounds to the temperatures of some rows of nodes."""
    coldest, hottest = extremes(first, last, nodes.excess, nodes)
    nodes.coldest, nodes.hottest = min(nodes.coldest, coldest), max(nodes.hottest, hottest)


@formula
def _allow(excess: float, nodes: Out[Nodes]) -> None:
    nodes.coldest, nodes.hottest = min(nodes.coldest, excess), max(nodes.hottest, excess)


@part
def settle_chain(moment: int, inflow: Inflow, enthalpy: Matrix, store_enthalpy: float, chain: Out[Chain]) -> None:
    """Find the resistances, and the fluid that goes with them, while the nodes stand as they are.

    Just after a jump of the inflow, the tube's surface still has the temperature that it had. No ring is thin
    enough to know that, so the fluid is then passed along the surface itself. To foresee the outlet, it is passed
    along the first nodes beyond the wall, as if the tube held no heat.
    """
    system, nodes, stream, findings = chain.system, chain.nodes, chain.stream, chain.findings
    setup, cells, rows = system.setup, len(nodes.widths), len(nodes.masses)
    holds_heat, in_place = chain.holds_heat and moment != _FORESEEN, moment in (_AFTER_A_JUMP, _FORESEEN)
    stream.inlet_temperature, stream.flows = inflow.temperature, through_tubes(inflow) != 0.0
    stream.flow = max(abs(through_tubes(inflow)) / system.tube_count, VANISHING_FLOW)
    stream.forward = math.copysign(1.0, through_tubes(inflow)) > 0.0
    for cell in range(cells):
        if moment not in (_AFTER_A_STEP, _HALFWAY):  # when the last step has all but found the fluid
            stream.leaving[cell] = stream.bulk[cell] = inflow.temperature
            stream.heat[cell] = stream.specific_heat[cell] = stream.film[cell] = stream.series[cell] = 0.0
        if holds_heat:
            stream.bulk[cell] = fluid_temperature(system, stream.mean_enthalpy[cell])
    if not in_place:
        read_nodes(system.pcm, enthalpy, nodes)
        if not (chain.has_rings or chain.is_exposed):
            _hold_store_at(excess_at(system.pcm, nodes.stage, store_enthalpy), nodes)
    if chain.has_rings and not in_place:
        for cell in range(cells):
            held = nodes.excess[nodes.walls - 1, cell] if nodes.walls else stream.bulk[cell] - system.datum
            passing = inflow.temperature - system.datum if stream.flows else math.nan
            chain.driving[cell] = held if chain.holds_heat else passing
        unproven = chain.find_resistances(system, chain.wall_tail, chain.driving, chain.surface, nodes, chain.shape)
        findings.flags |= unproven * Flag.MELT_RANGE.value

    first, to_first = (
        (chain.surface, chain.to_surface) if moment == _AFTER_A_JUMP else (nodes.excess[0], nodes.resistance[0])
    )
    if moment == _FORESEEN:
        beyond, to_first = nodes.within_surface - chain.has_fins, chain.shift
        first = nodes.excess[beyond]
        for cell in range(cells):
            to_first[cell] = 0.0
            for row in range(beyond + 1):
                to_first[cell] += nodes.resistance[row, cell]
    known, flags, last_pass = findings.flags, 0, moment == _HALFWAY
    with_friction, outer_varies = setup.with_friction and moment != _HALFWAY, setup.convecting or setup.radiating
    for attempt in range(_PASSES):
        findings.flags = known
        _surround(inflow.ambient, chain)
        if attempt == 0:
            _widen(0, rows + (chain.is_exposed or not chain.has_rings or system.loss_conductance > 0.0), nodes)
            if stream.flows:
                _allow(inflow.temperature - system.datum, nodes)
        if attempt == 0 or outer_varies:
            take_rises(first, nodes.coldest if rows else -math.inf, nodes.hottest if rows else math.inf, stream)
        if not holds_heat and (attempt or moment in (_AFTER_A_STEP, _HALFWAY)):
            take_specific_heats(setup, stream)
        flags = take_films(setup, nodes, to_first, last_pass, with_friction, chain.given, chain.point, stream)
        if holds_heat:
            change = chain.face_walls(system, first, stream, chain.strip)
        elif moment == _HALFWAY:
            change = 0.0
        else:
            change = pass_along(True, setup, nodes, first, chain.no_impedance, stream)
        if outer_varies and moment != _HALFWAY:
            change += _take_surface(chain.wall_tail, nodes, nodes.excess, stream.heat, chain.surface)
        linear = setup.linear and not outer_varies
        if last_pass and (linear or change < _SETTLED or moment == _HALFWAY):
            break
        last_pass = linear or change < _ALL_BUT_SETTLED or attempt == _PASSES - 2
    findings.flags |= flags
    if stream.undefined_at > 0.0:
        findings.failure, findings.position = Failure.BAD_FORMULA.value, stream.undefined_at
    if not chain.holds_heat and moment != _HALFWAY:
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
        _allow(fluid_temperature(system, chain.strip.lowest) - system.datum, nodes)
        _allow(fluid_temperature(system, chain.strip.highest) - system.datum, nodes)
    follows = is_same(inflow, contents.inflow) and not chain.holds_heat
    if follows:
        copy_rows(len(contents.fluid), contents.fluid, chain.stream.found)
    chain.settle(_AFTER_A_STEP if follows else _AT_START, inflow, contents.nodes, contents.mean, chain)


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
        chain.settle(_FORESEEN, inflow, contents.nodes, contents.mean, chain)
        reading.settled_outlet = stream.leaving[cell_at(len(stream.heat) - 1, stream)]
    if not (jumps and settled):
        _settle_at_start(before if jumps else inflow, contents, chain)
    if jumps:
        _take_surface(chain.wall_tail, nodes, nodes.excess, stream.heat, chain.surface)
        chain.findings.flags, chain.findings.failure = 0, Failure.NONE.value
        chain.settle(_AFTER_A_JUMP, inflow, contents.nodes, contents.mean, chain)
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


@kernel
def _along_tube(nodes: Nodes, per_length: Vector) -> float:
    total = 0.0
    for cell in range(len(per_length)):
        total += per_length[cell] * nodes.widths[cell]
    return total


@kernel
def _store_excess(
    system: System, stage: float, enthalpy: float, span: float, ambient: float, rate: float, slope: float
) -> float:
    """Where a stirred store ends an implicit step, if its tubes give it rate − slope · excess."""
    per_mass, loss, pcm = span / system.mass, system.loss_conductance, system.pcm
    gain, cooling = per_mass * (rate + loss * (ambient - system.datum)), per_mass * (slope + loss)
    guess, excess = enthalpy, 0.0
    for _ in range(len(pcm.melting) + 2):
        piece = piece_at(pcm, stage, guess)
        found = enthalpy + (gain - cooling * excess_on(piece, enthalpy)) / (1.0 + cooling * piece.excess_slope)
        excess, guess = excess_on(piece, found), just_beyond(pcm, piece.lowest, piece.highest, found)
        if math.isnan(guess):
            break
    return excess


@kernel
def _move_stages(pcm: Pcm, enthalpy: Matrix, stages: Out[Matrix]) -> None:
    for row in range(len(enthalpy) if pcm.has_hysteresis else 0):
        for cell in range(enthalpy.shape[1]):
            stages[row, cell] = stage_at(pcm, stages[row, cell], enthalpy[row, cell])


@kernel
def _take_leg(
    leg: int, span: float, ambient: float, store_enthalpy: float, contents: Contents, chain: Out[Chain]
) -> bool:
    """One implicit Euler step of the nodes and the fluid together. Returns whether it was found."""
    system, nodes, stream, solver, strip = chain.system, chain.nodes, chain.stream, chain.solver, chain.strip
    outcome, stirred = chain.whole if leg == _WHOLE else chain.halves, not (chain.has_rings or chain.is_exposed)
    before = chain.half_way if leg == _SECOND_HALF else contents.nodes
    after = chain.half_way if leg == _FIRST_HALF else outcome.enthalpy
    assume_pieces(system.pcm, nodes, before, chain.whole.enthalpy if leg == _SECOND_HALF else before, solver)
    rate, unsettled = 0.0, len(nodes.masses)
    for attempt in range(_PASSES):
        if chain.has_fins:
            chain.reduce_fins(span, nodes, solver, chain.shape)
        elif attempt == 0 or stirred:
            link_to_outside(nodes, solver)
        eliminate(span, nodes.in_series if chain.has_fins or stirred else unsettled, nodes, solver)
        source, impedance = solver.source[0], solver.impedance[0]
        if not chain.holds_heat:
            pass_along(False, system.setup, nodes, source, impedance, stream)
        elif leg == _WHOLE:
            chain.carry_strip(strip.whole, strip.whole_start, source, impedance, stream, strip, strip.whole_end)
        elif leg == _FIRST_HALF:
            chain.carry_strip(strip.first_half, strip.halves_start, source, impedance, stream, strip, strip.half_way)
        else:
            chain.carry_strip(strip.second_half, strip.half_way, source, impedance, stream, strip, strip.halves_end)
        substitute(span, nodes, stream.heat, before, solver, after, outcome.excess)
        if chain.has_fins:
            chain.spread_fins(span, nodes, before, solver, chain.shape, after, outcome.excess)
        if stirred and attempt < 2:  # the tubes' heat is linear in the store's temperature, so two tries tell it
            excess, last_rate = nodes.excess[len(nodes.masses), 0], rate
            rate = _along_tube(nodes, solver.passed) * system.tube_count
            slope = max(last_rate - rate, 0.0)
            following = _store_excess(system, nodes.stage, store_enthalpy, span, ambient, rate + slope * excess, slope)
            _hold_store_at(following if attempt else excess + 1.0, nodes)
        else:
            unsettled = correct_pieces(system.pcm, nodes, attempt < _BOLD_PASSES, before, after, solver)
            if not unsettled:
                break
    for cell in abreast(len(nodes.widths)):
        outcome.excess[len(nodes.masses), cell] = nodes.excess[len(nodes.masses), cell]
        outcome.fed[cell] = span * stream.heat[cell] + (outcome.fed[cell] if leg == _SECOND_HALF else 0.0)
        outcome.lost[cell] = span * solver.passed[cell] + (outcome.lost[cell] if leg == _SECOND_HALF else 0.0)
    return not unsettled


@entry
def radial_step(
    step: float, start: Inflow, end: Inflow, contents: Contents, chain: Out[Chain], trial: Out[Trial]
) -> None:
    """Try a step from `contents`, which have just been read at `start`.

    One whole step is taken, then two halves. Flows, films and resistances lag; extrapolation makes up for it.
    """
    system, nodes, stream, after = chain.system, chain.nodes, chain.stream, trial.contents
    middle, rows, stirred = (
        inflow_between(start, end, 0.5),
        len(nodes.masses),
        not (chain.has_rings or chain.is_exposed),
    )
    flows, found = through_tubes(middle) != 0.0, True
    if flows:
        _allow(start.temperature - system.datum, nodes)
        _allow(end.temperature - system.datum, nodes)
    if system.loss_conductance > 0.0:
        _allow(start.ambient - system.datum, nodes)
        _allow(end.ambient - system.datum, nodes)
    if chain.holds_heat:
        chain.cut_strip(step, start, end, rows > 0, system, contents, stream, chain.strip)

    store_enthalpy, whole_loss, halves_loss = contents.mean, 0.0, 0.0
    for leg in (_WHOLE, _FIRST_HALF, _SECOND_HALF):
        if leg == _SECOND_HALF:
            nodes.stage = stage_at(system.pcm, nodes.stage, store_enthalpy)
            _move_stages(system.pcm, chain.half_way, nodes.stages)
            chain.settle(_HALFWAY, middle, chain.half_way, store_enthalpy, chain)
        closing, span = middle if leg == _FIRST_HALF else end, step if leg == _WHOLE else 0.5 * step
        stream.inlet_temperature = closing.temperature
        if start.ambient != end.ambient:
            _surround(closing.ambient, chain)
            _widen(rows, rows + chain.is_exposed, nodes)
        found &= _take_leg(leg, span, closing.ambient, store_enthalpy, contents, chain)
        loss = span * system.loss_conductance * (system.datum + nodes.excess[rows, 0] - closing.ambient)
        if leg == _WHOLE:
            whole_loss = loss
        else:
            _take_surface(chain.wall_tail, nodes, chain.halves.excess, stream.heat, chain.surface)
            halves_loss += loss
            if stirred:
                gained = _along_tube(nodes, chain.halves.lost) * system.tube_count - halves_loss
                store_enthalpy = contents.mean + gained / system.mass

    if not chain.holds_heat:
        note_limit_passed(system.setup, stream, chain.halves.excess[0], chain.findings)
    trial.findings.flags, trial.findings.failure = chain.findings.flags, chain.findings.failure
    trial.findings.position = chain.findings.position
    after.coldest = min(contents.coldest, system.datum + nodes.coldest)
    after.hottest = max(contents.hottest, system.datum + nodes.hottest)
    _conclude(step, start, end, contents, chain, trial)
    if stirred:
        difference = (_along_tube(nodes, chain.halves.lost) - _along_tube(nodes, chain.whole.lost)) * system.tube_count
        trial.enthalpy_error = (abs(difference) + abs(halves_loss - whole_loss)) / system.mass
        gained, trial.lost = trial.lost, 2.0 * halves_loss - whole_loss
        stir(system.pcm, nodes.stage, contents.mean + (gained - trial.lost) / system.mass, after)
    if not found:
        trial.enthalpy_error = math.inf


@formula
def _conclude(
    step: float, start: Inflow, end: Inflow, contents: Contents, chain: Out[Chain], trial: Out[Trial]
) -> None:
    """Judge the step by its two ways, and extrapolate from them."""
    system, nodes, whole, halves, after = chain.system, chain.nodes, chain.whole, chain.halves, trial.contents
    walls, rows, cells, carried = nodes.walls, len(nodes.masses), len(nodes.widths), chain.limiter.carried
    own_rows = nodes.within_surface - chain.has_fins  # the error of fins shows in the heat that they hand on
    wall_capacity = held_capacity = ring_mass = 0.0
    for row in range(rows):
        wall_capacity += nodes.masses[row] if row < own_rows else 0.0
        held_capacity += nodes.masses[row] if row < walls else 0.0
        ring_mass += 0.0 if row < walls else nodes.masses[row]
    if chain.has_rings:
        trial.enthalpy_error = step_error(walls, rows, nodes, whole, halves, chain.shift) / ring_mass
    if own_rows:
        trial.temperature_error = step_error(0, own_rows, nodes, whole, halves, chain.shift) / wall_capacity
    if rows == 0 and not chain.holds_heat:  # nothing holds heat, and only the sum of the heat rate can be amiss
        capacity = chain.stream.flow * chain.stream.local_heat[0] * step
        trial.temperature_error = abs(_along_tube(nodes, halves.fed) - _along_tube(nodes, whole.fed)) / capacity

    extrapolate(system.pcm, nodes, whole, halves, chain.limiter, after.nodes)
    copy_rows(len(after.fluid), chain.stream.found, after.fluid)
    after.inflow = end
    rounding = 1e-13 * (ring_mass * system.pcm.melted + held_capacity * 100.0)
    flows, all_fit = through_tubes(start) != 0.0 or through_tubes(end) != 0.0, True
    for cell in range(cells):
        all_fit &= abs(carried[cell]) <= rounding
    # A cell without room keeps its two half steps. The flow makes up the heat; without one, all cells keep theirs.
    reach = 1.0 if all_fit or flows or not chain.holds_heat else 0.0
    fed = lost = withheld = 0.0
    for cell in range(cells):
        own = reach if abs(carried[cell]) <= rounding else 0.0
        for row in range(0 if own else rows):
            after.nodes[row, cell] = halves.enthalpy[row, cell]
        width, difference = nodes.widths[cell], halves.fed[cell] - whole.fed[cell]
        fed, withheld = (
            fed + width * (halves.fed[cell] + own * difference),
            withheld + width * (reach - own) * difference,
        )
        lost += width * (halves.lost[cell] + own * (halves.lost[cell] - whole.lost[cell]))
        after.surface[cell] = chain.surface[cell]
    trial.fed, trial.lost = fed * system.tube_count if flows or chain.holds_heat else 0.0, lost * system.tube_count
    if chain.has_rings:
        _move_stages(system.pcm, after.nodes, nodes.stages)
        _sum_rings(system.pcm, nodes, after)

    trial.heat, swing = -trial.fed, abs(chain.stream.leaving[cell_at(cells - 1, chain.stream)] - end.temperature)
    if chain.holds_heat:
        coldest, hottest = fluid_temperature(system, chain.strip.lowest), fluid_temperature(system, chain.strip.highest)
        swing = max(hottest, end.temperature if flows else hottest) - min(
            coldest, end.temperature if flows else coldest
        )
    after.temperature_swing = max(contents.temperature_swing, swing, LEAST_TEMPERATURE_SWING)
    if chain.holds_heat:
        chain.finish_strip(start, end, reach, system, chain.stream, chain.strip, trial)
        trial.heat += withheld * system.tube_count


@kernel
def _sum_rings(pcm: Pcm, nodes: Out[Nodes], contents: Out[Contents]) -> None:
    lowest, highest = extremes(nodes.walls, len(nodes.masses), contents.nodes, nodes)
    total, mass = weighed(nodes.walls, len(nodes.masses), contents.nodes, nodes)
    contents.lowest, contents.highest, contents.mean, contents.stage = lowest, highest, total / mass, nodes.stage
    copy_rows(len(contents.stages), nodes.stages, contents.stages)
    to_melt, to_freeze = phases_left(pcm, nodes.stage, lowest)[0], phases_left(pcm, nodes.stage, highest)[1]
    if pcm.has_hysteresis:  # then the extremes of the enthalpy do not tell
        to_melt = to_freeze = -math.inf
        for row in range(nodes.walls, len(nodes.masses)):
            for cell in range(len(nodes.widths)):
                left = phases_left(pcm, nodes.stages[row, cell], contents.nodes[row, cell])
                to_melt, to_freeze = max(to_melt, left[0]), max(to_freeze, left[1])
    contents.to_melt, contents.to_freeze = to_melt, to_freeze
