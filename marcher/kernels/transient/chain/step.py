"""One step of a chain in time: a whole implicit step, two halves, and the extrapolation from both."""

import math

from marcher.kernels.compiling.jit import abreast, entry, formula, kernel
from marcher.kernels.compiling.records import Matrix, Out, Vector
from marcher.kernels.transient.chain.model import (
    HALFWAY,
    Chain,
    allow,
    hold_store_at,
    take_surface,
    take_surroundings,
    widen,
)
from marcher.kernels.transient.pcm import (
    Pcm,
    excess_on,
    just_beyond,
    phases_left,
    piece_at,
    stage_at,
)
from marcher.kernels.transient.solid.conduction import (
    Nodes,
    assume_pieces,
    correct_pieces,
    eliminate,
    extrapolate,
    extremes,
    link_to_outside,
    step_error,
    substitute,
    weighed,
)
from marcher.kernels.transient.state import (
    Contents,
    Inflow,
    System,
    Trial,
    copy_rows,
    fluid_temperature,
    inflow_between,
    stir,
    through_tubes,
)
from marcher.kernels.transient.stream import (
    cell_at,
    note_limit_passed,
    pass_along,
)

_WHOLE, _FIRST_HALF, _SECOND_HALF = range(3)
_PASSES = 40
LEAST_TEMPERATURE_SWING = 1.0  # K; the tolerance needs something to be relative to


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
    if leg != _FIRST_HALF:  # which begins with the pieces that the whole step has found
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
            hold_store_at(following if attempt else excess + 1.0, nodes)
        else:
            unsettled = correct_pieces(system.pcm, nodes, attempt, before, after, solver)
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
        allow(start.temperature - system.datum, nodes)
        allow(end.temperature - system.datum, nodes)
    if system.loss_conductance > 0.0:
        allow(start.ambient - system.datum, nodes)
        allow(end.ambient - system.datum, nodes)
    if chain.holds_heat:
        chain.cut_strip(step, start, end, rows > 0, system, contents, stream, chain.strip)

    store_enthalpy, whole_loss, halves_loss = contents.mean, 0.0, 0.0
    for leg in (_WHOLE, _FIRST_HALF, _SECOND_HALF):
        if leg == _SECOND_HALF:
            nodes.stage = stage_at(system.pcm, nodes.stage, store_enthalpy)
            _move_stages(system.pcm, chain.half_way, nodes.stages)
            chain.settle(HALFWAY, middle, chain.half_way, store_enthalpy, chain)
        closing, span = middle if leg == _FIRST_HALF else end, step if leg == _WHOLE else 0.5 * step
        stream.inlet_temperature = closing.temperature
        if start.ambient != end.ambient:
            take_surroundings(closing.ambient, chain)
            widen(rows, rows + chain.is_exposed, nodes)
        found &= _take_leg(leg, span, closing.ambient, store_enthalpy, contents, chain)
        loss = span * system.loss_conductance * (system.datum + nodes.excess[rows, 0] - closing.ambient)
        if leg == _WHOLE:
            whole_loss = loss
        else:
            take_surface(chain.wall_tail, nodes, chain.halves.excess, stream.heat, chain.surface)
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
