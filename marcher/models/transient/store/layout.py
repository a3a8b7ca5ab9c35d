"""The PCM of a radial store on its mesh: in rings, or on a grid between fins."""

import math

import numpy as np

from marcher.arrays import Floats
from marcher.case import materials
from marcher.case.keys import required
from marcher.kernels.compiling.records import aligned_zeros
from marcher.kernels.transient.chain.model import Chain
from marcher.kernels.transient.pcm import specific_volume
from marcher.kernels.transient.solid.fins import fin_resistances, reduce_fins, spread_fins
from marcher.kernels.transient.solid.rings import THIN, Rings, ring_resistances
from marcher.models.transient.mesh import Mesh, has_grid, ring_shares
from marcher.models.transient.start import Start
from marcher.models.transient.store.fins import finned_cell
from marcher.models.transient.store.lattice import detours


def lay_out_store(start: Start, mesh: Mesh, chain: Chain) -> tuple[Floats, Floats]:
    """Give `chain` its rings. Returns the heat capacities of any fins' nodes, and the PCM's first enthalpies."""
    case, inventory, values = start.case, start.inventory, start.packed.values
    store, radius, fraction = required(case.store), values["outer_diameter"] / 2, inventory.liquid_fraction
    mass = inventory.mass / (values["length"] * values["tube_count"])
    section = mass * specific_volume(inventory.material, fraction)
    chain.has_rings, chain.rings = True, Rings(inner_radius=radius, convecting=materials.melt_convects(store))
    rings, nodes = chain.rings, chain.nodes
    if has_grid(case):
        inner_h = case.inside.h or start.marched.figures["mean_h"]
        fins, metal, shares, distances = finned_cell(case, section, mesh.rings, nodes.within_surface, inner_h)
        fins.band, fins.own_band = (aligned_zeros(count * fins.slices, mesh.cells) for count in (len(fins.grid), 1))
        fins.fill(len(fins.grid), mesh.cells)
        chain.shape, chain.find_resistances = fins, fin_resistances
        chain.has_fins, chain.reduce_fins, chain.spread_fins = True, reduce_fins, spread_fins
        rings.has_fins, chain.wall_tail, nodes.within_surface = True, 0.0, nodes.within_surface + 1
    else:
        metal, shares, distances = np.zeros(0), ring_shares(radius, section, mesh.rings), np.arange(float(mesh.rings))
        own = section * shares
        inner = math.pi * radius**2 + (own.cumsum() - own)  # the area within each ring
        rings.detours = (
            detours(store.pitch, np.append(inner, inner[-1] + own[-1])) if store.pitch else np.ones(len(own))
        )
        densities = inventory.material.density_solid, inventory.material.density_liquid
        rings.are_thin = (own / inner).max() < (THIN - 1) * min(densities) / max(densities)
        chain.shape, chain.find_resistances = rings, ring_resistances
    rings.masses, rings.uneven = shares * mass, np.zeros(len(shares) + 2)
    rings.fill(2 * mesh.rings, mesh.cells)

    enthalpies, rings.growing = np.full(len(shares), inventory.enthalpy), float(fraction < 0.5)
    if 0 < fraction < 1 and inventory.pcm.is_sharp:  # two layers, not a slush
        rings.growing, order = float(store.inner_phase == "liquid"), distances.argsort()
        within = np.clip((abs(1 - rings.growing - fraction) - shares[order].cumsum()) / shares[order] + 1, 0, 1)
        enthalpies[order] = inventory.pcm.melted * np.abs(1 - rings.growing - within)
    return metal, enthalpies
