"""Rings of PCM round the tube: where their nodes lie, and the resistances between them.

Each ring has two parts, one on each side of its node. At a sharp melting point a ring that holds a front is
all at that temperature, so each of its parts reaches from a face to the nearest front.
"""

import math

from marcher.kernels.compiling.elementary import blend, log, log_series
from marcher.kernels.compiling.jit import abreast, entry, formula, kernel, part
from marcher.kernels.compiling.records import Matrix, Out, Record, Vector
from marcher.kernels.transient.pcm import SUPERCOOLED, Material, specific_volume
from marcher.kernels.transient.solid.conduction import Nodes
from marcher.kernels.transient.solid.fronts import (
    OFF_FACE,
    OFF_SOLID,
    TRACE,
    front_parts,
    is_mixed,
    melt_convection,
    mush_parts,
    node_place,
    phase_driven,
)
from marcher.kernels.transient.state import System

THIN = 1.5


class Rings(Record):
    """The PCM round one tube, and scratch with a row for each part of each ring."""

    masses: Vector
    detours: Vector  # each ring's resistance over that of a round one, where the tube's share of the PCM is not round
    inner_radius: float
    are_thin: bool  # whether no ring's outer circle has more than `THIN` times the area of its inner one
    has_fins: bool  # then the rings are the nodes of their grid, and only tell how much has melted
    convecting: bool
    growing: float  # the liquid fraction of the phase that grows from the tube
    fraction: Matrix  # of liquid in each ring, with a row before for the tube's and one after for the shell's
    reach: Matrix  # of the phase at its face into its ring, as a share of the mass
    share: Matrix  # of its ring's mass
    liquid: Matrix  # its fraction
    start: Matrix  # the squares of its radii
    end: Matrix
    stirring: Matrix  # the melt's effective conductivity over its own
    layer: Matrix  # the number of its layer of melt, from 1; or 0
    square: Vector  # handed from ring to ring
    layers: Vector  # the number of layers
    melt: Vector  # these four, of one layer: its mass, the square of its inner radius, and its extremes
    inner: Vector
    coldest: Vector
    hottest: Vector


@kernel
def _part_at_fronts(rings: Out[Rings]) -> None:
    """Part the rings of a PCM with a sharp melting point."""
    count, cells = len(rings.masses), len(rings.square)
    fraction, reach, share, liquid = rings.fraction, rings.reach, rings.share, rings.liquid
    for ring in range(count):
        for cell in abreast(cells):
            own = fraction[ring + 1, cell]
            inward, first, outward, second = front_parts(fraction[ring, cell], own, fraction[ring + 2, cell])
            reach[2 * ring, cell], reach[2 * ring + 1, cell] = inward, outward
            liquid[2 * ring, cell] = first if is_mixed(own) else own
            liquid[2 * ring + 1, cell] = second if is_mixed(own) else own
    for ring in range(count):
        before, after = max(2 * ring - 1, 0), min(2 * ring + 2, 2 * count - 1)
        for cell in abreast(cells):
            inner, own, outer = fraction[ring, cell], fraction[ring + 1, cell], fraction[ring + 2, cell]
            place = node_place(
                reach[before, cell] if is_mixed(inner) & (ring > 0) else 1.0 - abs(inner - own),
                reach[after, cell] if is_mixed(outer) & (ring < count - 1) else 1.0 - abs(own - outer),
            )
            share[2 * ring, cell] = max(reach[2 * ring, cell], OFF_FACE) if is_mixed(own) else place
            share[2 * ring + 1, cell] = max(reach[2 * ring + 1, cell], OFF_FACE) if is_mixed(own) else 1.0 - place


@kernel
def _part_in_mush(rings: Out[Rings]) -> None:
    """Part the rings of a PCM with a melting range."""
    fraction, share, liquid = rings.fraction, rings.share, rings.liquid
    for ring in range(len(rings.masses)):
        inner, outer = 2 * ring, 2 * ring + 1
        for cell in abreast(len(rings.square)):
            parts = mush_parts(fraction[ring, cell], fraction[ring + 1, cell], fraction[ring + 2, cell])
            share[inner, cell], liquid[inner, cell], share[outer, cell], liquid[outer, cell] = parts


@formula
def _resistance(index: int, cell: int, thin: bool, material: Material, rings: Rings) -> float:
    """ln(end/start)/(4π k). That of a `thin` part takes one division, where any other takes three."""
    start, end, detour = rings.start[index, cell], rings.end[index, cell], float(rings.detours[index >> 1])
    melt = rings.stirring[index, cell] * material.conductivity_liquid
    conductivity = blend(material.conductivity_solid, melt, rings.liquid[index, cell])
    if not thin:
        return detour * log(end / start) / (4.0 * math.pi * conductivity)
    per_conductivity: float = (end - start) / ((end + start) * conductivity)
    return detour * (0.25 / math.pi) * per_conductivity * log_series(per_conductivity * conductivity)


@formula
def _between(ring: int, cell: int, thin: bool, material: Material, rings: Rings) -> float:
    """From the node of the ring before to this one's."""
    return _resistance(2 * ring - 1, cell, thin, material, rings) + _resistance(2 * ring, cell, thin, material, rings)


@entry
def ring_resistances(
    system: System, wall_tail: float, driving: Vector, surface: Vector, nodes: Out[Nodes], rings: Out[Rings]
) -> bool:
    """Place the rings' nodes and find their resistances. Returns whether melt convection is out of its range.

    `driving` is the excess temperature that works on the first ring, or NaN if none does.
    """
    count, cells, walls, material = len(rings.masses), len(rings.square), nodes.walls, system.material
    fraction, square = rings.fraction, rings.square
    for ring in range(count):
        for cell in abreast(cells):
            fraction[ring + 1, cell] = nodes.fraction[walls + ring, cell]
    for cell in abreast(cells):
        driven = phase_driven(system.pcm, nodes, driving[cell])
        # A wall that holds heat would chatter about the melting point, were the first node to slide toward it.
        is_idle = math.isnan(driving[cell]) or (walls > 0 and not is_mixed(fraction[1, cell]))
        fraction[0, cell] = fraction[1, cell] if is_idle else driven
        fraction[count + 1, cell] = 1.0 - fraction[count - 1, cell]  # a front carries on to the shell
        square[cell] = rings.inner_radius**2
    if system.pcm.is_sharp:
        _part_at_fronts(rings)
    else:
        _part_in_mush(rings)
    for cell in abreast(cells if walls else 0):
        rings.share[0, cell] = max(rings.share[0, cell], OFF_SOLID)
    for ring in range(count):
        inner, outer, area = 2 * ring, 2 * ring + 1, rings.masses[ring] * (1 / math.pi)
        for cell in abreast(cells):
            rings.start[inner, cell], rings.stirring[inner, cell] = square[cell], 1.0
            within = area * rings.share[inner, cell] * specific_volume(material, rings.liquid[inner, cell])
            rings.end[inner, cell] = square[cell] + within
            square[cell] += area * specific_volume(material, fraction[ring + 1, cell])
            rings.end[outer, cell], rings.stirring[outer, cell] = square[cell], 1.0
            beyond = area * rings.share[outer, cell] * specific_volume(material, rings.liquid[outer, cell])
            rings.start[outer, cell] = square[cell] - beyond
    unproven = rings.convecting and _stir(material, system.pcm.is_sharp, nodes, surface, rings)
    for cell in abreast(cells):
        nodes.resistance[walls, cell] = wall_tail + _resistance(0, cell, False, material, rings)
    for ring in range(1, count):
        for cell in abreast(cells if rings.are_thin else 0):
            nodes.resistance[walls + ring, cell] = _between(ring, cell, True, material, rings)
        for cell in abreast(0 if rings.are_thin else cells):
            nodes.resistance[walls + ring, cell] = _between(ring, cell, False, material, rings)
    return unproven


@kernel
def _number_layers(sharp: bool, rings: Out[Rings]) -> tuple[int, int]:
    """Number each unbroken layer of melt. Returns the most that a cell has, and the parts up to the last with melt.

    A layer reaches from the tube or a front to the next front. Solid parts two layers for as long as any
    of it is left, however much thinner than a ring it is.
    """
    liquid, layers, cells, wet = rings.liquid, rings.layers, len(rings.square), 2 * len(rings.masses)
    while wet > 1 and not _any_melt(liquid[wet - 1]):
        wet -= 1
    for cell in abreast(cells):
        rings.layer[0, cell] = layers[cell] = 1.0 if liquid[0, cell] > TRACE else 0.0
    for index in range(1, wet):
        may_part = sharp and index % 2 == 1
        for cell in abreast(cells):
            is_wet, has_front = liquid[index, cell] > TRACE, is_mixed(rings.fraction[index // 2 + 1, cell])
            is_parted = (liquid[index - 1, cell] <= TRACE) | (may_part & has_front)
            layers[cell] = number = layers[cell] + (1.0 if is_wet & is_parted else 0.0)
            rings.layer[index, cell] = number if is_wet else 0.0
    most = 0.0
    for cell in range(cells):
        most = max(most, layers[cell])
    return int(most), wet


@formula
def _any_melt(liquid: Vector) -> bool:
    found = False
    for cell in abreast(len(liquid)):
        found |= liquid[cell] > TRACE
    return found


@kernel
def _stir(material: Material, sharp: bool, nodes: Nodes, surface: Vector, rings: Out[Rings]) -> bool:
    """Treat each layer of melt as an annulus in natural convection."""
    (layers, parts), cells, unproven = _number_layers(sharp, rings), len(surface), False
    to_shell = parts == 2 * len(rings.masses)
    least = -math.inf if nodes.stage == SUPERCOOLED else 0.0  # the coldest that the melt can be
    melt, inner, coldest, hottest = rings.melt, rings.inner, rings.coldest, rings.hottest
    for count in range(layers):
        number = count + 1.0
        for cell in abreast(cells):
            at_tube = max(surface[cell], least)
            coldest[cell] = hottest[cell] = at_tube if rings.layer[0, cell] == number else 0.0
            melt[cell], inner[cell] = 0.0, rings.start[parts - 1, cell]
        for index in range(parts):
            mass, row = rings.masses[index // 2], nodes.walls + index // 2
            for cell in abreast(cells):
                within = rings.layer[index, cell] == number
                own, excess = mass * rings.share[index, cell] * rings.liquid[index, cell], nodes.excess[row, cell]
                start, so_far = rings.start[index, cell], melt[cell]
                innermost, cold, hot = inner[cell], coldest[cell], hottest[cell]
                melt[cell], inner[cell] = so_far + own * within, start if within & (so_far == 0.0) else innermost
                coldest[cell] = min(cold, excess if within else cold)
                hottest[cell] = max(hot, excess if within else hot)
        for cell in abreast(cells):
            outer, cold = inner[cell] + melt[cell] / (math.pi * material.density_liquid), coldest[cell]
            cold = cold if to_shell & (rings.layer[parts - 1, cell] == number) else 0.0
            melt[cell], beyond = melt_convection(material, inner[cell], outer, cold, hottest[cell])
            unproven |= beyond
        for index in range(parts):
            for cell in abreast(cells):
                stirred, other = melt[cell], rings.stirring[index, cell]
                rings.stirring[index, cell] = stirred if rings.layer[index, cell] == number else other
    return unproven


@part
def map_fronts(system: System, rings: Rings, nodes: Nodes, fractions: Out[Vector], radii: Out[Vector]) -> None:
    """Each cell's liquid fraction, and the radius of its innermost front.

    Without a front, that is the shell's if all is in the growing phase.
    """
    count, liquid = len(rings.masses), nodes.fraction[nodes.walls :]
    for cell in range(len(radii)):
        first = liquid[0, cell]
        inside, mass, melt = math.nan, 0.0, 0.0  # the liquid fraction of the phase next to the tube
        for ring in range(count):
            fraction = liquid[ring, cell]
            mass, melt = mass + rings.masses[ring], melt + rings.masses[ring] * fraction
            if math.isnan(inside) and abs(fraction - first) > TRACE:
                inside = 1.0 if first > fraction else 0.0
        inside = rings.growing if math.isnan(inside) else inside
        square, last_share = rings.inner_radius**2, 1.0
        for ring in range(count):
            share = 1.0 - abs(liquid[ring, cell] - inside)
            if share > last_share + TRACE and not rings.has_fins:
                break
            square += rings.masses[ring] * share * specific_volume(system.material, inside) / math.pi
            last_share = share
        fractions[cell], radii[cell] = melt / mass, math.sqrt(square)
