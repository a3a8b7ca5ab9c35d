"""The heat balance across the wall: inner film, fouling, layers and the outer surface in series."""

from marcher.kernels.compiling.elementary import clip
from marcher.kernels.compiling.jit import kernel
from marcher.kernels.compiling.records import Out
from marcher.kernels.compiling.roots import ITERATIONS, Root, converged, open_bracket
from marcher.kernels.point.film import find_h
from marcher.kernels.point.given import Given
from marcher.kernels.point.outside import find_outer_h, outer_conductance, outer_resistance
from marcher.kernels.point.setup import Setup
from marcher.kernels.point.state import Ambient, Bulk, Film, OuterFilm, Wall


@kernel
def balance_wall(
    count: int,
    setup: Setup,
    given: Given,
    bulk: Bulk,
    ambient: Ambient,
    film: Out[Film],
    outer: Out[OuterFilm],
    wall: Out[Wall],
    share: Out[Root],
) -> bool:
    """Find each lane's conductance, heat flux and wall temperatures. Returns whether all lanes have them.

    The unknown is the inner film's share of the whole temperature difference. It lies between 0 and 1
    whatever the boundary condition, and changes little from the answer of the cell before.
    """
    outer_varies = setup.convecting or setup.radiating
    implicit, found = outer_varies or setup.wall_corrected, False
    if implicit:
        open_bracket(count, 0.0, 1.0, share)
    for iteration in range(ITERATIONS):
        if setup.wall_corrected:
            for i in range(count):
                difference = ambient.equilibrium[i] - bulk.temperature[i]
                wall.inner_temperature[i] = bulk.temperature[i] + share.value[i] * difference
        find_h(count, setup, given, bulk, wall.inner_temperature, film)
        if outer_varies:
            for i in range(count):
                difference = ambient.equilibrium[i] - bulk.temperature[i]
                within = min(share.value[i] * (1.0 + film.h[i] * given.wall_resistance[i]), 1.0)
                wall.outer_temperature[i] = bulk.temperature[i] + within * difference
            if setup.convecting:
                find_outer_h(count, setup, given, ambient, wall.outer_temperature, outer)
            for i in range(count):
                conductance = outer_conductance(i, given, ambient, wall.outer_temperature[i], outer.h[i])
                outer.resistance[i] = outer_resistance(i, given, conductance)
        for i in range(count):
            share.proposal[i] = 1.0 / (1.0 + film.h[i] * (given.wall_resistance[i] + outer.resistance[i]))
        found = not implicit or converged(count, iteration, share)
        if found:
            break
    for i in range(count if share.remembers else 0):  # the secant's next step, without another look at the wall
        rough, reach = share.proposal[i], share.reach[i]
        shift = (reach - 1.0) * share.last_residual[i] if (reach > 0.5) & (reach < 2.0) else 0.0
        gain = 1.0 - clip(shift / (rough * (1.0 - rough) + 1e-300), -1e-3, 1e-3)
        share.proposal[i], film.h[i], film.nusselt[i] = rough + shift, film.h[i] * gain, film.nusselt[i] * gain
    for i in range(count):
        across_film = share.proposal[i] * (ambient.equilibrium[i] - bulk.temperature[i])
        wall.conductance[i] = film.h[i] * share.proposal[i]
        wall.heat_flux[i] = flux = film.h[i] * across_film
        wall.inner_temperature[i] = inner = bulk.temperature[i] + across_film
        wall.outer_temperature[i] = inner + flux * given.wall_resistance[i]
    return found
