"""The outer surface: convection, radiation and a supplied flux.

Together they pull the surface toward one equilibrium temperature, at which they cancel. A held
surface is the limit of a strong film, and a flux alone the limit of a weak one.

Where the outside varies, `knots` has rows of x, temperature and flux, with NaN in a column that does not.
"""

import math

from marcher.kernels.compiling.elementary import blend, clip
from marcher.kernels.compiling.jit import formula, kernel
from marcher.kernels.compiling.records import Matrix, Out, Reals
from marcher.kernels.compiling.roots import ITERATIONS, Root, converged, open_bracket
from marcher.kernels.laws.constants import GRAVITY
from marcher.kernels.laws.outside import outer_cylinder, radiation_h
from marcher.kernels.point.bulk import enthalpy_of
from marcher.kernels.point.fluid_table import Table, at_temperature
from marcher.kernels.point.given import Given
from marcher.kernels.point.setup import Setup
from marcher.kernels.point.state import Ambient, Bulk, OuterFilm, Place

STRONG_FILM, WEAK_FILM = 1e30, 1e-20  # W/(m² K)
KNOT_X, _TEMPERATURE, _FLUX = range(3)


@kernel
def take_outside(count: int, given: Given, knots: Matrix, place: Place, ambient: Out[Ambient]) -> None:
    """The outside's temperature and flux at each lane's place."""
    for i in range(count):
        ambient.temperature[i], ambient.flux[i] = given.outside_temperature[i], given.outside_flux[i]
    for i in range(count if len(knots) else 0):
        row = place.segment[i]
        share = clip((place.x[i] - knots[row, KNOT_X]) / (knots[row + 1, KNOT_X] - knots[row, KNOT_X]), 0.0, 1.0)
        if not math.isnan(knots[row, _TEMPERATURE]):
            ambient.temperature[i] = blend(knots[row, _TEMPERATURE], knots[row + 1, _TEMPERATURE], share)
        if not math.isnan(knots[row, _FLUX]):
            ambient.flux[i] = blend(knots[row, _FLUX], knots[row + 1, _FLUX], share)


@formula
def surroundings(lane: int, given: Given, ambient: Ambient) -> float:
    own = given.surroundings_temperature[lane]
    return float(own if own > 0.0 else ambient.temperature[lane])


@formula
def outer_conductance(lane: int, given: Given, ambient: Ambient, surface: float, h: float) -> float:
    """The net flux into the surface, over its distance from the equilibrium."""
    equilibrium = ambient.equilibrium[lane]
    # A film that changes with the surface temperature upsets the balance found at the equilibrium.
    upset = (h - ambient.equilibrium_h[lane]) * (ambient.temperature[lane] - equilibrium)
    film = h + upset / (equilibrium - surface) if abs(equilibrium - surface) > 1e-6 else h
    return float(max(film + radiation_h(given.emissivity[lane], surface, equilibrium), 1e-3 * h))


@formula
def outer_resistance(lane: int, given: Given, conductance: float) -> float:
    """Per inner area."""
    return float(given.perimeter[lane] / (math.pi * given.outer_diameter[lane] * conductance))


@kernel
def _density(table: Table, temperature: float) -> float:
    return at_temperature(table, temperature)[0]


@kernel
def find_outer_h(
    count: int, setup: Setup, given: Given, ambient: Ambient, surfaces: Reals, outer: Out[OuterFilm]
) -> None:
    """Convection at each lane's surface temperature, with the properties of the film."""
    table, densest = setup.outer_fluid, setup.densest_outer_temperature
    for i in range(count):
        surface, far = surfaces[i], ambient.temperature[i]
        density, specific_heat, viscosity, conductivity, expansion = at_temperature(table, 0.5 * (surface + far))
        prandtl = viscosity * specific_heat / conductivity
        buoyancy = abs(expansion * (surface - far))
        if (surface - densest) * (far - densest) < 0.0:
            # The film's expansion may vanish, but the densest water within it still sinks.
            ends = max(_density(table, surface), _density(table, far))
            buoyancy += max(_density(table, densest) - ends, 0.0) / density
        reach = given.outer_diameter[i] * density / viscosity
        outer.rayleigh[i] = GRAVITY * buoyancy * given.outer_diameter[i] * reach * reach * prandtl
        outer.reynolds[i], outer.prandtl[i], outer.conductivity[i] = given.wind[i] * reach, prandtl, conductivity
    if setup.finned:
        setup.find_finned_h(count, given, outer)
        return
    for i in range(count):
        nusselt = outer_cylinder(outer.rayleigh[i], outer.reynolds[i], outer.prandtl[i])
        outer.h[i] = (1.0 - outer.shortfall[i]) * nusselt * outer.conductivity[i] / given.outer_diameter[i]


@kernel
def find_equilibrium(
    count: int, setup: Setup, given: Given, bulk: Bulk, ambient: Out[Ambient], outer: Out[OuterFilm], root: Out[Root]
) -> bool:
    """The surface temperature at which film, radiation and flux cancel. Returns whether all lanes have one."""
    for i in range(count):
        root.value[i], outer.h[i] = ambient.temperature[i], given.outer_h[i]
    open_bracket(count, -math.inf, math.inf, root)
    found = False
    for iteration in range(ITERATIONS):
        if setup.convecting:
            find_outer_h(count, setup, given, ambient, root.value, outer)
        for i in range(count):
            surface, sky, emissivity = root.value[i], surroundings(i, given, ambient), given.emissivity[i]
            gain = ambient.flux[i] + outer.h[i] * (ambient.temperature[i] - surface)
            gain += radiation_h(emissivity, surface, sky) * (sky - surface)
            slope = outer.h[i] + radiation_h(emissivity, surface, surface)
            root.proposal[i] = surface + gain / slope
        found = not (setup.convecting or setup.radiating) or converged(count, iteration, root)
        if found:
            break
    for i in range(count):
        ambient.equilibrium[i], ambient.equilibrium_h[i] = root.proposal[i], outer.h[i]
        ambient.equilibrium_enthalpy[i] = enthalpy_of(i, setup, given, bulk, ambient.equilibrium[i])
        outer.resistance[i] = outer_resistance(i, given, outer.h[i])
    return found
