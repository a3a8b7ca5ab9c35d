"""Conduction round a finned tube, on a grid across half a fin and half a gap.

Each ring is cut into slices. The first is the fin, or beyond its tip the PCM in line with it. The grid's nodes are
counted ring by ring, after a root on the tube's surface, so each is linked only to the few just before it.
"""

import math
from typing import Annotated, Any, TypeAlias

from numpy.typing import NDArray

from marcher.kernels.compiling.elementary import blend
from marcher.kernels.compiling.jit import abreast, kernel, part
from marcher.kernels.compiling.records import Linked, Matrix, Out, Record, Vector, table_of
from marcher.kernels.transient.solid.conduction import Nodes, Solver
from marcher.kernels.transient.solid.fronts import OFF_SOLID, TRACE, is_mixed, melt_convection, parts_of, phase_driven
from marcher.kernels.transient.state import System

NO_ROW = -1


class GridNode:
    """Resistances are per length of tube. Those across a node are for a conductivity of one."""

    row: int  # in `Nodes`; and the rows of its neighbours
    inner: int
    outer: int
    nearer: int  # to the fin
    further: int
    radial: float
    lateral: float
    inner_contact: float  # any film between it and those two neighbours
    nearer_contact: float
    loss: float  # its conductance to the ambient
    free_section: float  # what its melt adds to the annulus that would convect as all the melt does


GRID_NODE = table_of(GridNode)
Grid: TypeAlias = Annotated[NDArray[Any], Linked(GRID_NODE, 1)]


class Fins(Record):
    """The grid, and scratch with a column for each cell."""

    grid: Grid
    slices: int
    conductivity: float
    tube_radius: float
    convecting: bool
    melt: Vector  # its effective conductivity
    inward: Matrix  # these two: each node's links, as resistances while they are summed and then as conductances
    sideways: Matrix
    band: Matrix  # for each node, its links to the `slices` before it
    own_band: Matrix
    ground: Matrix  # each node, with all after it, draws current − ground · excess
    current: Matrix
    inverse: Matrix  # of the sum of its conductances
    excess: Matrix
    gain: Matrix
    weight: Vector


@kernel
def _stir_melt(system: System, nodes: Nodes, surface: Vector, fins: Out[Fins]) -> bool:
    """Take the melt for an annulus that is as thick as its layer on the fins, so that a narrow gap hardly convects."""
    material, unproven = system.material, False
    for cell in range(len(surface)):
        section, coldest, hottest = 0.0, surface[cell], surface[cell]
        has_solid = False
        for index in range(1, len(fins.grid) if fins.convecting else 0):
            node = fins.grid[index]
            if node.row >= nodes.walls:
                fraction, excess = nodes.fraction[node.row, cell], nodes.excess[node.row, cell]
                section, has_solid = section + fraction * node.free_section, has_solid | (fraction < 1.0 - TRACE)
                coldest, hottest = min(coldest, excess), max(hottest, excess)
        inner, stirring, beyond = fins.tube_radius**2, 1.0, False
        if section > TRACE * inner:
            outer = inner + section / math.pi
            stirring, beyond = melt_convection(material, inner, outer, 0.0 if has_solid else coldest, hottest)
        fins.melt[cell], unproven = stirring * material.conductivity_liquid, unproven | beyond
    return unproven


@kernel
def _add_parts(index: int, radially: bool, system: System, nodes: Nodes, fins: Fins, resistances: Out[Matrix]) -> None:
    """Add a node's two parts, along one direction, to its own link and to the next node's."""
    node, solid = fins.grid[index], system.material.conductivity_solid
    before, after, whole = (
        (node.inner, node.outer, node.radial) if radially else (node.nearer, node.further, node.lateral)
    )
    following = index + (fins.slices if radially else 1) if after != NO_ROW else 0  # the root's row is spare
    for cell in abreast(len(fins.melt)):
        first = second = 0.5 / fins.conductivity
        if node.row >= nodes.walls:
            own = nodes.fraction[node.row, cell]
            near = nodes.fraction[node.row if before == NO_ROW else before, cell]
            far = nodes.fraction[node.row if after == NO_ROW else after, cell]
            if is_mixed(own):  # a front carries on to a plane of symmetry
                near, far = 1.0 - far if before == NO_ROW else near, 1.0 - near if after == NO_ROW else far
            elif before < nodes.walls:  # as in the rings, no node slides toward metal
                near = own
            inner, inner_liquid, outer, outer_liquid = parts_of(system.pcm.is_sharp, OFF_SOLID, near, own, far)
            first, second = (
                inner / blend(solid, fins.melt[cell], inner_liquid),
                outer / blend(solid, fins.melt[cell], outer_liquid),
            )
        resistances[index, cell] += whole * first
        resistances[following, cell] += whole * second


@part
def fin_resistances(
    system: System, wall_tail: float, driving: Vector, surface: Vector, nodes: Out[Nodes], fins: Out[Fins]
) -> bool:
    """Find the grid's links. Returns whether melt convection is out of its range."""
    count, cells = len(fins.grid), len(surface)
    for row in range(nodes.walls):
        for cell in abreast(cells):
            nodes.fraction[row, cell] = phase_driven(system.pcm, nodes, nodes.excess[row, cell])
    unproven = _stir_melt(system, nodes, surface, fins)
    for index in range(count):
        node = fins.grid[index]
        for cell in abreast(cells):
            fins.inward[index, cell], fins.sideways[index, cell] = node.inner_contact, node.nearer_contact
    for index in range(1, count):
        _add_parts(index, True, system, nodes, fins, fins.inward)
        _add_parts(index, False, system, nodes, fins, fins.sideways)
    for index in range(1, count):
        for cell in abreast(cells):
            fins.inward[index, cell] = 1.0 / fins.inward[index, cell]
            fins.sideways[index, cell] = 1.0 / fins.sideways[index, cell]
    return unproven


@kernel
def _assemble(step: float, nodes: Nodes, solver: Solver, fins: Out[Fins]) -> None:
    slices, cells, ambient = fins.slices, len(fins.melt), nodes.excess[len(nodes.masses)]
    for cell in abreast(cells):
        fins.ground[0, cell] = fins.current[0, cell] = 0.0
    for index in range(1, len(fins.grid)):
        node, first = fins.grid[index], index * slices
        row, loss, per_step = node.row, node.loss, nodes.masses[node.row] / step
        for cell in abreast(cells):
            holding = per_step / (solver.slope[row, cell] + 1e-100)
            fins.ground[index, cell] = holding + loss
            fins.current[index, cell] = holding * solver.level[row, cell] + loss * ambient[cell]
        for link in range(first, first + slices):
            for cell in abreast(cells):
                fins.band[link, cell] = 0.0
        for cell in abreast(cells):
            fins.band[first, cell] = fins.sideways[index, cell]
        for cell in abreast(cells):
            fins.band[first + min(index, slices) - 1, cell] += fins.inward[index, cell]


@part
def reduce_fins(step: float, nodes: Nodes, solver: Out[Solver], fins: Out[Fins]) -> None:
    """Reduce the grid to one link from its root to one temperature.

    From the last node on, each is replaced by links between its neighbours. No step of that takes a difference.
    """
    _assemble(step, nodes, solver, fins)
    slices, cells, band, own, weight = fins.slices, len(fins.melt), fins.band, fins.own_band, fins.weight
    ground, current = solver.link[nodes.in_series], solver.source[nodes.in_series]
    for index in range(len(fins.grid) - 1, -1, -1):
        reach, inverse = min(index, slices), fins.inverse[index]
        for cell in abreast(cells):
            inverse[cell] = ground[cell] = fins.ground[index, cell]
            current[cell] = fins.current[index, cell]
        for back in range(reach):
            for cell in abreast(cells):
                own[back, cell] = band[index * slices + back, cell]
                inverse[cell] += own[back, cell]
        for cell in abreast(cells):
            inverse[cell] = 1.0 / inverse[cell]
        for back in range(reach):
            neighbour = index - 1 - back
            for cell in abreast(cells):
                weight[cell] = own[back, cell] * inverse[cell]
                fins.ground[neighbour, cell] += weight[cell] * ground[cell]
                fins.current[neighbour, cell] += weight[cell] * current[cell]
            for further in range(back + 1, reach):
                link = band[neighbour * slices + further - back - 1]
                for cell in abreast(cells):
                    link[cell] += weight[cell] * own[further, cell]
    for cell in abreast(cells):
        current[cell] /= ground[cell]


@part
def spread_fins(
    step: float,
    nodes: Nodes,
    start: Matrix,
    solver: Out[Solver],
    fins: Out[Fins],
    end: Out[Matrix],
    excess: Out[Matrix],
) -> None:
    """Find the grid's temperatures from its root's, and the PCM's enthalpies from the heat that its links carry."""
    slices, cells, found, gain, total = fins.slices, len(fins.melt), fins.excess, fins.gain, fins.weight
    ambient, lost = nodes.excess[len(nodes.masses)], solver.passed
    for cell in abreast(cells):
        found[0, cell], lost[cell] = excess[fins.grid[0].row, cell], 0.0
    for index in range(1, len(fins.grid)):
        inner, loss = max(index - slices, 0), fins.grid[index].loss
        for cell in abreast(cells):
            total[cell] = fins.current[index, cell]
        for back in range(min(index, slices)):
            for cell in abreast(cells):
                total[cell] += fins.band[index * slices + back, cell] * found[index - 1 - back, cell]
        for cell in abreast(cells):
            found[index, cell] = own = total[cell] * fins.inverse[index, cell]
            radial = fins.inward[index, cell] * (found[inner, cell] - own)
            lateral, leaving = fins.sideways[index, cell] * (found[index - 1, cell] - own), loss * (own - ambient[cell])
            gain[index, cell], lost[cell] = radial + lateral - leaving, lost[cell] + leaving
            gain[inner, cell] -= radial
            gain[index - 1, cell] -= lateral
    for index in range(1, len(fins.grid)):
        row = fins.grid[index].row
        per_mass, is_metal = step / nodes.masses[row], row < nodes.walls
        for cell in abreast(cells):
            excess[row, cell] = found[index, cell]
            end[row, cell] = found[index, cell] if is_metal else start[row, cell] + per_mass * gain[index, cell]
