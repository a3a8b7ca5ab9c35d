"""Rings of PCM round the tube: where their nodes lie, and the resistances between them.

Each ring has two parts, one on each side of its node. At a sharp melting point a ring that holds a front is
all at that temperature, so each of its parts reaches from a face to the nearest front.
"""

import math
from typing import TypeAlias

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
Parts: TypeAlias = tuple[float, float, float, float]  # the share and the liquid fraction of the inner, then the outer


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
    uneven: Vector  # for each of those: whether in any cell it holds both phases, or differs from the row before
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


@formula
def _sharp_parts(ring: int, cell: int, rings: Rings) -> Parts:
    """Those of a PCM with a sharp melting point."""
    fraction, last = rings.fraction, len(rings.masses) - 1
    inner, own, outer = fraction[ring, cell], fraction[ring + 1, cell], fraction[ring + 2, cell]
    from_within = front_parts(fraction[max(ring - 1, 0), cell], inner, own)[2]
    from_beyond = front_parts(own, outer, fraction[min(ring + 3, last + 2), cell])[0]
    place = node_place(
        from_within if is_mixed(inner) & (ring > 0) else 1.0 - abs(inner - own),
        from_beyond if is_mixed(outer) & (ring < last) else 1.0 - abs(own - outer),
    )
    inward, first, outward, second = front_parts(inner, own, outer)
    if is_mixed(own):
        return max(inward, OFF_FACE), first, max(outward, OFF_FACE), second
    return place, own, 1.0 - place, own


@formula
def _lay_ring(ring: int, cell: int, parts: Parts, least: float, material: Material, rings: Out[Rings]) -> None:
    """Its node lies at `least` this share from its inner face."""
    inner, outer, area, face = 2 * ring, 2 * ring + 1, rings.masses[ring] * (1 / math.pi), rings.square[cell]
    inward, first, outward, second = max(parts[0], least), parts[1], parts[2], parts[3]
    rings.square[cell] = following = face + area * specific_volume(material, rings.fraction[ring + 1, cell])
    rings.share[inner, cell], rings.liquid[inner, cell], rings.stirring[inner, cell] = inward, first, 1.0
    rings.share[outer, cell], rings.liquid[outer, cell], rings.stirring[outer, cell] = outward, second, 1.0
    rings.start[inner, cell], rings.end[inner, cell] = face, face + area * inward * specific_volume(material, first)
    rings.start[outer, cell] = following - area * outward * specific_volume(material, second)
    rings.end[outer, cell] = following


@formula
def _is_even(ring: int, rings: Rings) -> bool:
    """Whether no cell has a front in it or beside it. Most rings are, and they take a third of the work."""
    return 0 < ring < len(rings.masses) - 1 and not (rings.uneven[ring + 1] or rings.uneven[ring + 2])


@kernel
def _lay_rings(material: Material, sharp: bool, has_wall: bool, rings: Out[Rings]) -> None:
    fraction, cells = rings.fraction, len(rings.square)
    for ring in range(len(rings.masses)):
        even, least = _is_even(ring, rings), OFF_SOLID if has_wall and ring == 0 else 0.0
        for cell in abreast(cells if even else 0):
            own = fraction[ring + 1, cell]
            _lay_ring(ring, cell, (0.5, own, 0.5, own), 0.0, material, rings)
        for cell in abreast(cells if sharp and not even else 0):
            _lay_ring(ring, cell, _sharp_parts(ring, cell, rings), least, material, rings)
        for cell in abreast(0 if sharp or even else cells):
            parts = mush_parts(fraction[ring, cell], fraction[ring + 1, cell], fraction[ring + 2, cell])
            _lay_ring(ring, cell, parts, least, material, rings)


@formula
def _resistance(first: int, last: int, cell: int, thin: bool, material: Material, rings: Rings) -> float:
    """ln(end/start)/(4π k) of parts that are alike. If they are `thin`, that takes one division in place of three."""
    start, end, detour = rings.start[first, cell], rings.end[last, cell], float(rings.detours[last >> 1])
    melt = rings.stirring[last, cell] * material.conductivity_liquid
    conductivity = blend(material.conductivity_solid, melt, rings.liquid[last, cell])
    if not thin:
        return detour * log(end / start) / (4.0 * math.pi * conductivity)
    per_conductivity: float = (end - start) / ((end + start) * conductivity)
    return detour * (0.25 / math.pi) * per_conductivity * log_series(per_conductivity * conductivity)


@formula
def _link_ring(ring: int, thin: bool, material: Material, rings: Rings, resistance: Out[Vector]) -> None:
    """From the node of the ring before to this one's."""
    before, own = 2 * ring - 1, 2 * ring
    alike = _is_even(ring, rings) and rings.detours[ring - 1] == rings.detours[ring]
    for cell in abreast(len(resistance)):
        resistance[cell] = _resistance(before if alike else own, own, cell, thin, material, rings)
    for cell in abreast(0 if alike else len(resistance)):
        resistance[cell] += _resistance(before, before, cell, thin, material, rings)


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
        uneven = False
        for cell in abreast(cells):
            fraction[ring + 1, cell] = own = nodes.fraction[walls + ring, cell]
            uneven |= is_mixed(own) | (own != fraction[ring, cell])
        rings.uneven[ring + 1] = uneven
    for cell in abreast(cells):
        driven = phase_driven(system.pcm, nodes, driving[cell])
        # A wall that holds heat would chatter about the melting point, were the first node to slide toward it.
        is_idle = math.isnan(driving[cell]) or (walls > 0 and not is_mixed(fraction[1, cell]))
        fraction[0, cell] = fraction[1, cell] if is_idle else driven
        fraction[count + 1, cell] = 1.0 - fraction[count - 1, cell]  # a front carries on to the shell
        square[cell] = rings.inner_radius**2
    _lay_rings(material, system.pcm.is_sharp, walls > 0, rings)
    unproven = rings.convecting and _stir(material, system.pcm.is_sharp, nodes, surface, rings)
    for cell in abreast(cells):
        nodes.resistance[walls, cell] = wall_tail + _resistance(0, 0, cell, False, material, rings)
    for ring in range(1, count):
        if rings.are_thin:
            _link_ring(ring, True, material, rings, nodes.resistance[walls + ring])
        else:
            _link_ring(ring, False, material, rings, nodes.resistance[walls + ring])
    return unproven


@kernel
def _number_layers(sharp: bool, rings: Out[Rings]) -> tuple[int, int]:
    """Number each unbroken layer of melt. Returns the most that a cell has, and the rings up to the last with melt.

    A layer reaches from the tube or a front to the next front. Solid parts two layers for as long as any
    of it is left, however much thinner than a ring it is.
    """
    liquid, layers, cells, wet = rings.liquid, rings.layers, len(rings.square), len(rings.masses)
    while wet > 1 and not _holds_melt(wet - 1, rings):
        wet -= 1
    for cell in abreast(cells):
        layers[cell] = 0.0
    for ring in range(wet):
        inner, outer, before = 2 * ring, 2 * ring + 1, max(2 * ring - 1, 0)
        for cell in abreast(cells):
            first, second = liquid[inner, cell] > TRACE, liquid[outer, cell] > TRACE
            is_parted = (not first) | (sharp & is_mixed(rings.fraction[ring + 1, cell]))
            number = layers[cell] + (1.0 if first & ((ring == 0) | (liquid[before, cell] <= TRACE)) else 0.0)
            layers[cell] = following = number + (1.0 if second & is_parted else 0.0)
            rings.layer[inner, cell], rings.layer[outer, cell] = number if first else 0.0, following if second else 0.0
    most = 0.0
    for cell in range(cells):
        most = max(most, layers[cell])
    return int(most), wet


@formula
def _holds_melt(ring: int, rings: Rings) -> bool:
    found = False
    for cell in abreast(len(rings.square)):
        found |= max(rings.liquid[2 * ring, cell], rings.liquid[2 * ring + 1, cell]) > TRACE
    return found


@kernel
def _stir(material: Material, sharp: bool, nodes: Nodes, surface: Vector, rings: Out[Rings]) -> bool:
    """Treat each layer of melt as an annulus in natural convection."""
    (layers, wet), cells, unproven = _number_layers(sharp, rings), len(surface), False
    to_shell, layer, share, liquid = wet == len(rings.masses), rings.layer, rings.share, rings.liquid
    least = -math.inf if nodes.stage == SUPERCOOLED else 0.0  # the coldest that the melt can be
    melt, inner, coldest, hottest = rings.melt, rings.inner, rings.coldest, rings.hottest
    for count in range(layers):
        number, stirred = count + 1.0, False
        for cell in abreast(cells):
            at_tube = max(surface[cell], least)
            coldest[cell] = hottest[cell] = at_tube if layer[0, cell] == number else 0.0
            melt[cell], inner[cell] = 0.0, rings.start[2 * wet - 1, cell]
        for ring in range(wet):
            mass, first, second = rings.masses[ring], 2 * ring, 2 * ring + 1
            for cell in abreast(cells):
                has_first, has_second = layer[first, cell] == number, layer[second, cell] == number
                own = share[first, cell] * liquid[first, cell] * has_first
                melt[cell] += mass * (own + share[second, cell] * liquid[second, cell] * has_second)
                start, later, innermost = rings.start[first, cell], rings.start[second, cell], inner[cell]
                inner[cell] = min(innermost, start if has_first else later if has_second else innermost)
                excess, cold, hot = nodes.excess[nodes.walls + ring, cell], coldest[cell], hottest[cell]
                coldest[cell] = min(cold, excess if has_first | has_second else cold)
                hottest[cell] = max(hot, excess if has_first | has_second else hot)
        for cell in abreast(cells):
            outer, cold = inner[cell] + melt[cell] / (math.pi * material.density_liquid), coldest[cell]
            cold = cold if to_shell & (layer[2 * wet - 1, cell] == number) else 0.0
            melt[cell], beyond = melt_convection(material, inner[cell], outer, cold, hottest[cell])
            unproven, stirred = unproven | beyond, stirred | (melt[cell] > 1.0)
        for index in range(2 * wet if stirred else 0):
            for cell in abreast(cells):
                own, other = melt[cell], rings.stirring[index, cell]
                rings.stirring[index, cell] = own if layer[index, cell] == number else other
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
