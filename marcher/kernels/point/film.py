"""The inner film's heat-transfer coefficient and its friction, from each lane's local state."""

import math

from marcher.kernels.codes import Properties
from marcher.kernels.compiling.elementary import cube_root
from marcher.kernels.compiling.jit import formula, kernel, singly
from marcher.kernels.compiling.records import Out, Reals
from marcher.kernels.laws.auto import auto_scatter
from marcher.kernels.laws.constants import GRAVITY
from marcher.kernels.laws.regimes import nearness
from marcher.kernels.point.fluid_table import at_row, find_temperatures
from marcher.kernels.point.given import Given
from marcher.kernels.point.setup import Setup
from marcher.kernels.point.state import Ambient, Bulk, Film, Place


@formula
def _sixth_root(x: float) -> float:
    return cube_root(math.sqrt(x))


@kernel
def take_window(count: int, given: Given, place: Place, follows: bool, film: Out[Film]) -> None:
    """The roots of each lane's window. One that `follows` the last starts where that ended."""
    if follows:
        for i in range(count):
            film.root_start[i] = film.root_end[i]
    else:
        for i in range(count):
            film.root_start[i] = _sixth_root(max(place.window_start[i] / given.diameter[i], 1e-300))
    for i in range(count):
        film.root_end[i] = _sixth_root(max(place.window_end[i] / given.diameter[i], 1e-100))


@formula
def apply_law(count: int, setup: Setup, given: Given, bulk: Bulk, ambient: Ambient, film: Out[Film]) -> None:
    if setup.own_law:
        if setup.law_needs_friction:
            setup.find_friction(count, given, bulk, film)
        setup.run_program(
            count, False, setup.properties, setup.law_table, setup.fluid, given, bulk, bulk.temperature, film
        )
    elif setup.correlated:
        setup.find_nusselt(count, setup.only_flux, setup.law_table, given, bulk, ambient, film)


@kernel
def find_plain_nusselt(
    count: int, setup: Setup, given: Given, place: Place, bulk: Bulk, ambient: Ambient, film: Out[Film]
) -> None:
    """The Nusselt number over each lane's window, as far as it does not depend on the wall."""
    if setup.developing:
        take_window(count, given, place, False, film)
    apply_law(count, setup, given, bulk, ambient, film)


@kernel
def _weaken(count: int, setup: Setup, given: Given, bulk: Bulk, wall_temperature: Reals, film: Out[Film]) -> None:
    zone = setup.critical
    for i in range(count):
        scatter = setup.scatter
        if setup.by_regime:
            near = nearness(zone, bulk.temperature[i], wall_temperature[i]) if zone.weight else 0.0
            scatter = auto_scatter(bulk.reynolds[i], bulk.prandtl[i], near, setup.buoyant, scatter, given.delay[i])
        film.nusselt[i] *= 1.0 - scatter * (1.0 - film.spared[i])


@kernel
def find_h(count: int, setup: Setup, given: Given, bulk: Bulk, wall_temperature: Reals, film: Out[Film]) -> None:
    """The film coefficient, corrected for the properties at each lane's wall temperature."""
    if not setup.correlated:
        for i in range(count):
            film.h[i], film.nusselt[i] = given.h[i], given.h[i] * given.diameter[i] / bulk.conductivity[i]
        return
    if not setup.wall_corrected:
        for i in range(count):
            film.nusselt[i] = film.plain_nusselt[i]
    elif setup.own_law:
        setup.run_program(
            count, True, setup.properties, setup.law_table, setup.fluid, given, bulk, wall_temperature, film
        )
    else:
        if setup.properties == Properties.CONSTANT:
            for i in range(count):
                film.wall_viscosity[i], film.wall_prandtl[i] = bulk.viscosity[i], given.wall_prandtl[i]
        else:
            table = setup.fluid
            find_temperatures(count, table, wall_temperature, film.rows)
            for i in singly(count):
                _, specific_heat, viscosity, conductivity, _ = at_row(i, table, film.rows)
                film.wall_viscosity[i], film.wall_prandtl[i] = viscosity, viscosity * specific_heat / conductivity
        setup.correct_nusselt(count, given, bulk, wall_temperature, film)
        if setup.buoyant:
            setup.add_buoyancy(count, setup.fluid, given, bulk, wall_temperature, film)
        if setup.by_regime and setup.critical.weight:
            setup.blend_near_critical(count, setup.fluid, setup.critical, given, bulk, wall_temperature, film)
    if film.weakened:
        _weaken(count, setup, given, bulk, wall_temperature, film)
    for i in range(count):
        film.nusselt[i] *= 1.0 + given.extra_h[i]
        film.h[i] = film.nusselt[i] * (bulk.conductivity[i] / given.diameter[i])


@formula
def pressure_gradient(lane: int, given: Given, bulk: Bulk, film: Film) -> float:
    """What friction and gravity take per length. Minor losses have no known place, so they are spread evenly."""
    losses = film.friction_factor[lane] * given.length[lane] + given.minor_loss[lane] * given.diameter[lane]
    scale = 2.0 * bulk.density[lane] * given.flow_area[lane] ** 2 * given.diameter[lane] * given.length[lane]
    return float(losses * given.tube_flow[lane] ** 2 / scale + GRAVITY * given.slope[lane] * bulk.density[lane])


@formula
def static_head(lane: int, given: Given, density: float) -> float:
    """The size of gravity's part of the pressure drop, which may cancel friction's."""
    return float(GRAVITY * abs(given.slope[lane]) * given.length[lane] * density)


@formula
def acceleration_drop(lane: int, given: Given, inlet_density: float, density: float) -> float:
    """The pressure that it takes to speed the fluid up as it swells; across a bank, from ahead of it to behind it."""
    mass_flux = given.tube_flow[lane] * (1.0 - given.blockage[lane]) / given.flow_area[lane]
    return float(mass_flux**2 * (1.0 / density - 1.0 / inlet_density))
