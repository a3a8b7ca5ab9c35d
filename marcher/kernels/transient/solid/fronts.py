"""Where a front lies within a node of PCM, and how the melt behind it convects."""

import math

from marcher.kernels.compiling.elementary import clip, power
from marcher.kernels.compiling.jit import formula
from marcher.kernels.laws.constants import GRAVITY
from marcher.kernels.laws.melt import (
    MELT_PRANDTL,
    MELT_RADIUS_RATIO,
    MELT_RAYLEIGH,
    WARMEST_COLD_WATER,
    annulus_rayleigh,
    raithby_hollands,
)
from marcher.kernels.transient.pcm import SUPERCOOLED, Material, Pcm
from marcher.kernels.transient.solid.conduction import Nodes

OFF_FACE = 1e-5  # two nodes that meet at a face must keep some resistance between them
OFF_SOLID = 0.1  # of a node's width; any nearer to a wall or a fin, a new front would need very short steps
TRACE = 1e-6  # less of a phase than this is rounding


@formula
def is_mixed(fraction: float) -> bool:
    return (fraction > TRACE) & (fraction < 1.0 - TRACE)


@formula
def phase_driven(pcm: Pcm, nodes: Nodes, excess: float) -> float:
    """The liquid fraction that a surface at this temperature gives the PCM beside it."""
    coldest, warmest = pcm.freezing[0].excess, pcm.melting[len(pcm.melting) - 1].excess
    driven = clip(0.5 + (excess - 0.5 * (coldest + warmest)) / (warmest - coldest + 1e-9), 0.0, 1.0)
    return 1.0 if nodes.stage == SUPERCOOLED else driven


@formula
def node_place(inner_likeness: float, outer_likeness: float) -> float:
    """The share of a ring's mass inside its node, from how far its own phase reaches into its neighbours.

    The nodes next to a front slide from the shared face back to their middles as the front moves away.
    So no node jumps, and the heat rate has no staircase.
    """
    return clip(0.5 + 0.5 * (inner_likeness**2 - outer_likeness**2), OFF_FACE, 1.0 - OFF_FACE)


@formula
def _face_phases(inner: float, outer: float) -> tuple[float, float]:
    """The phases at the faces of a ring that holds a front, from its neighbours' liquid fractions."""
    first, second = 1.0 if inner > 0.5 else 0.0, 1.0 if outer > 0.5 else 0.0
    first = 1.0 - second if is_mixed(inner) else first
    return first, 1.0 - first if is_mixed(outer) else second


@formula
def front_parts(inner: float, own: float, outer: float) -> tuple[float, float, float, float]:
    """How far the phase at each face reaches into a node that holds a sharp front, and its liquid fraction."""
    first, second = _face_phases(inner, outer)
    # Where in the node a sheet of the other phase lies is not known. The middle is right on average.
    split = 0.5 if first == second else 1.0
    return split * (1.0 - abs(own - first)), first, split * (1.0 - abs(own - second)), second


@formula
def mush_parts(inner: float, own: float, outer: float) -> tuple[float, float, float, float]:
    """The share and the liquid fraction of each side of a node. A narrow mushy zone parts it into its two phases."""
    place = node_place(1.0 - abs(inner - own), 1.0 - abs(own - outer))
    parting = (inner - outer) * abs(inner - outer) if (own > 0.0) & (own < 1.0) else 0.0
    return place, clip(own + (1.0 - place) * parting, 0.0, 1.0), 1.0 - place, clip(own - place * parting, 0.0, 1.0)


@formula
def parts_of(sharp: bool, least: float, inner: float, own: float, outer: float) -> tuple[float, float, float, float]:
    """Those of either kind, with the node kept at `least` this share from each face."""
    if sharp and is_mixed(own):
        inward, first, outward, second = front_parts(inner, own, outer)
        return max(inward, least), first, max(outward, least), second
    inward, first, outward, second = mush_parts(inner, own, outer)
    return clip(inward, least, 1.0 - least), first, clip(outward, least, 1.0 - least), second


@formula
def melt_convection(
    material: Material, inner: float, outer: float, coldest: float, hottest: float
) -> tuple[float, bool]:
    """k_eff/k of a layer between the squares of two radii, and whether that is out of its law's range."""
    if hottest <= coldest:
        return 1.0, False
    prandtl = material.viscosity * material.specific_heat_liquid / material.conductivity_liquid
    mobility = GRAVITY * prandtl * (material.density_liquid / material.viscosity) ** 2
    rayleigh = annulus_rayleigh(
        math.sqrt(inner), math.sqrt(outer), mobility * _density_spread(material, coldest, hottest)
    )
    stirring = raithby_hollands(rayleigh, prandtl)
    beyond = (rayleigh > MELT_RAYLEIGH) | (outer > MELT_RADIUS_RATIO**2 * inner)
    beyond |= (prandtl < MELT_PRANDTL[0]) | (prandtl > MELT_PRANDTL[1])
    beyond |= (material.expansion_exponent != 1.0) & (material.solidus + hottest > WARMEST_COLD_WATER)
    return stirring, (stirring > 1.0) & beyond


@formula
def _density_spread(material: Material, coldest: float, hottest: float) -> float:
    """Δρ/ρ within a melt between two excess temperatures. Cold water has its densest layer in between."""
    cold = material.solidus + coldest - material.densest_temperature
    warm = material.solidus + hottest - material.densest_temperature
    near, far = 0.0 if cold * warm < 0.0 else min(abs(cold), abs(warm)), max(abs(cold), abs(warm))
    exponent = material.expansion_exponent
    if exponent != 1.0:
        near, far = power(near + 1e-30, exponent), power(far + 1e-30, exponent)
    return abs(material.expansion * (far - near))
