"""Mark each lane where the state lies outside what the model is known to describe."""

import math

from marcher.kernels.codes import Failure, Flag, Properties
from marcher.kernels.compiling.elementary import exp, mean_decay
from marcher.kernels.compiling.jit import abreast, formula, kernel, singly
from marcher.kernels.compiling.records import Out
from marcher.kernels.compiling.roots import Root
from marcher.kernels.laws.constants import FRICTION_TRANSITION_END, GRAVITY, LAMINAR_END
from marcher.kernels.laws.corrections import LOWEST_GAS_RATIO, intermittency, laminar_end, turbulent_start
from marcher.kernels.laws.fins import FINNED_REYNOLDS
from marcher.kernels.laws.inside import entry_length
from marcher.kernels.laws.outside import HIGHEST_OUTER_RAYLEIGH
from marcher.kernels.laws.regimes import (
    BUOYANT_PRANDTL,
    HIGHEST_BUOYANT_RAYLEIGH,
    LOWEST_METAL_PECLET,
    METAL_PRANDTL,
    film_rayleigh,
    ghajar_tam,
    nearness,
    swelling,
)
from marcher.kernels.point.fluid_table import at_row, find_temperatures
from marcher.kernels.point.given import Given
from marcher.kernels.point.setup import Setup
from marcher.kernels.point.state import Bulk, Film, OuterFilm, Place, Status, Wall

HIGHEST_MACH = 0.3
HIGHEST_PRESSURE_SHARE = 0.1
HIGHEST_EXPANSION_SHIFT, HIGHEST_FRICTION_HEAT = 0.5, 1.0  # K at the outlet: of a gas, and of a liquid
HIGHEST_ENTRY_SHARE = 1 / 3
HIGHEST_HELD_SHARE = 0.05
HIGHEST_BUOYANT_GAIN, HIGHEST_ROUGH_GAIN = 0.2, 0.15  # of h
HIGHEST_LAMINAR_CONTRAST = 3.0  # of the viscosities at the wall and in the bulk, for the friction
LIMIT_MARGIN = 1e-6  # K; a wall or a bulk that sits on a limit has not passed it
_HIGHEST_PLAIN_CONTRAST = 5.0  # the same, for a law of heat transfer that has no wall correction
_HIGHEST_NEARNESS = 0.2
_LEAST_FILM_SHARE = 0.25  # of the whole resistance, for h to matter
_GAS = 0.5  # the compliance from which a fluid is called one
_HEAT_CAPACITY_RATIO = 1.4  # of a constant gas


@formula
def _outside(value: float, low: float, high: float) -> bool:
    return (value < low) | (value > high)


@formula
def _unlike(first: float, second: float, ratio: float) -> bool:
    return (first > ratio * second) | (second > ratio * first)


@formula
def _has_friction(setup: Setup) -> bool:
    """Whether there is a friction law, even if its figures are not asked for."""
    return setup.highest_roughness < math.inf


@formula
def entry_flag(lane: int, setup: Setup, given: Given, inlet: Bulk) -> int:
    """The flags of the geometry, and that of a law for developed flow in a tube that is too short for it.

    With `auto`, that law is the friction's.
    """
    reynolds, diameters = inlet.reynolds[lane], given.length[lane] / given.diameter[lane]
    short = setup.fully_developed & (entry_length(reynolds, inlet.prandtl[lane]) > HIGHEST_ENTRY_SHARE * diameters)
    uncounted = setup.by_regime & _has_friction(setup) & (given.minor_loss[lane] == 0.0)
    uncounted &= given.curvature[lane] * diameters < math.pi  # a coil's flow has developed within a turn
    short |= uncounted & (reynolds <= LAMINAR_END) & (entry_length(reynolds, 1.0) > diameters)
    return int(short) * Flag.DEVELOPING.value | int(given.size_flags[lane])


@kernel
def flag_inside(
    count: int, setup: Setup, given: Given, bulk: Bulk, film: Film, wall: Wall, status: Out[Status]
) -> None:
    """Add the flags that follow from the bulk and the inner wall."""
    _flag_ranges(count, setup, given, bulk, film, wall, status)
    if setup.properties != Properties.CONSTANT:
        _flag_contrasts(count, setup, given, bulk, film, wall, status)
    for i in range(count if setup.gaseous else 0):
        status.flags[i] |= _too_fast(i, setup, given, bulk) * Flag.COMPRESSIBLE.value
    for i in range(count if setup.correlated and setup.critical.weight else 0):
        near = nearness(setup.critical, bulk.temperature[i], wall.inner_temperature[i])
        status.flags[i] |= (near > _HIGHEST_NEARNESS) * Flag.NEAR_CRITICAL.value
    for i in range(count if setup.rough else 0):
        status.flags[i] |= _too_rough(i, setup, given, bulk, film, wall) * Flag.ROUGHNESS.value
    for stretch in range(len(setup.coarse)):  # what the fluid has passed through counts too
        for i in range(count):
            ends = given.inlet_temperature[i], bulk.temperature[i]
            met = (max(ends) > setup.coarse[stretch, 0]) & (min(ends) < setup.coarse[stretch, 1])
            status.flags[i] |= met * Flag.COARSE_TABLE.value


@formula
def _flag_ranges(
    count: int, setup: Setup, given: Given, bulk: Bulk, film: Film, wall: Wall, status: Out[Status]
) -> None:
    lowest, highest = setup.lowest_temperature - LIMIT_MARGIN, setup.highest_temperature + LIMIT_MARGIN
    for i in range(count):
        reynolds, prandtl, surface = bulk.reynolds[i], bulk.prandtl[i], wall.inner_temperature[i]
        unsteady = reynolds > laminar_end(given.delay[i])
        unproven = _outside(reynolds, setup.lowest_reynolds, setup.highest_reynolds)
        unproven |= _outside(prandtl, setup.lowest_prandtl, setup.highest_prandtl)
        unproven |= setup.metallic & (prandtl < METAL_PRANDTL[1]) & (reynolds * prandtl < LOWEST_METAL_PECLET)
        flags = unproven * Flag.CORRELATION_RANGE.value
        flags |= (
            (setup.wall_corrected & (not setup.own_law)) * film.beyond_correction[i]
        ) * Flag.WALL_CORRECTION_RANGE.value
        flags |= (unsteady & (reynolds < turbulent_start(given.delay[i], setup.transition_end))) * Flag.TRANSITION.value
        flags |= (surface < lowest) * Flag.WALL_TOO_COLD.value | (surface > highest) * Flag.WALL_TOO_HOT.value
        unproven = _outside(reynolds, setup.lowest_friction_reynolds, setup.highest_friction_reynolds)
        unproven |= (given.roughness[i] > setup.highest_roughness * given.diameter[i]) & unsteady
        status.flags[i] |= flags | unproven * Flag.FRICTION_RANGE.value


@kernel
def _flag_contrasts(
    count: int, setup: Setup, given: Given, bulk: Bulk, film: Film, wall: Wall, status: Out[Status]
) -> None:
    """The flags of properties that differ between the bulk and the wall."""
    table, uncorrected = setup.fluid, setup.correlated and not setup.wall_corrected
    find_temperatures(count, table, wall.inner_temperature, status.rows)
    for i in singly(count):
        _, _, status.viscosity[i], _, status.expansion[i] = at_row(i, table, status.rows)
    any_slow = False
    for i in abreast(count):
        reynolds, core, surface = bulk.reynolds[i], bulk.temperature[i], wall.inner_temperature[i]
        viscosity, laminar = status.viscosity[i], reynolds <= laminar_end(given.delay[i])
        thickened = laminar & _has_friction(setup) & _unlike(viscosity, bulk.viscosity[i], HIGHEST_LAMINAR_CONTRAST)
        hot_gas = (bulk.compliance[i] > _GAS) & (reynolds > LAMINAR_END) & (core < LOWEST_GAS_RATIO * surface)
        beyond = uncorrected & (hot_gas | _unlike(viscosity, bulk.viscosity[i], _HIGHEST_PLAIN_CONTRAST))
        lift = GRAVITY * _swell(i, bulk, wall, status) * given.diameter[i] * (bulk.density[i] * given.flow_area[i]) ** 2
        mixed = setup.correlated & (not (laminar & setup.in_tube)) & (lift > given.tube_flow[i] ** 2)
        status.flags[i] |= thickened * Flag.WALL_VISCOSITY.value | beyond * Flag.WALL_CORRECTION_RANGE.value
        status.flags[i] |= mixed * Flag.MIXED_CONVECTION.value
        any_slow |= reynolds < turbulent_start(given.delay[i])
    if not (any_slow and setup.correlated and setup.in_tube):
        return
    for i in abreast(count):
        flag = _buoyancy_flag(i, setup, given, bulk, film, _swell(i, bulk, wall, status))
        status.flags[i] |= flag * (bulk.reynolds[i] < turbulent_start(given.delay[i]))


@formula
def _swell(lane: int, bulk: Bulk, wall: Wall, status: Status) -> float:
    return swelling(bulk.expansion[lane], status.expansion[lane], wall.inner_temperature[lane] - bulk.temperature[lane])


@formula
def _buoyancy_flag(lane: int, setup: Setup, given: Given, bulk: Bulk, film: Film, swell: float) -> int:
    """Where buoyancy matters to laminar flow: that it is not counted, or that its law is out of range."""
    prandtl, cube = bulk.prandtl[lane], (film.nusselt[lane] / (1.0 + given.extra_h[lane])) ** 3
    rayleigh = film_rayleigh(swell, given.diameter[lane], bulk.density[lane], bulk.viscosity[lane], prandtl)
    gain = (1.0 - intermittency(bulk.reynolds[lane], given.delay[lane])) * ghajar_tam(rayleigh)
    forced = cube - gain if setup.buoyant else cube
    matters = forced + gain > (1.0 + HIGHEST_BUOYANT_GAIN) ** 3 * forced
    unproven = _outside(prandtl, BUOYANT_PRANDTL[0], BUOYANT_PRANDTL[1]) | (rayleigh > HIGHEST_BUOYANT_RAYLEIGH)
    return int(matters) * (
        int(unproven) * Flag.CORRELATION_RANGE.value if setup.buoyant else Flag.LAMINAR_BUOYANCY.value
    )


@formula
def _too_fast(lane: int, setup: Setup, given: Given, bulk: Bulk) -> bool:
    """Whether the fluid passes the highest Mach number. 1/c² is ρ times the adiabatic compressibility."""
    slowness = bulk.density[lane] * bulk.compliance[lane] / given.pressure[lane]
    if setup.properties == Properties.CONSTANT:
        slowness /= _HEAT_CAPACITY_RATIO
    slowness -= bulk.temperature[lane] * bulk.expansion[lane] ** 2 / bulk.specific_heat[lane]
    section = bulk.density[lane] * given.flow_area[lane]
    return bool(given.tube_flow[lane] ** 2 * slowness > (HIGHEST_MACH * section) ** 2)


@formula
def _too_rough(lane: int, setup: Setup, given: Given, bulk: Bulk, film: Film, wall: Wall) -> bool:
    """Whether roughness would raise an h that matters: to the heat that passes, or to the wall under a flux."""
    matters = wall.conductance[lane] > _LEAST_FILM_SHARE * film.h[lane] or given.outside_flux[lane] != 0.0
    turbulent = bulk.reynolds[lane] >= turbulent_start(given.delay[lane], FRICTION_TRANSITION_END)
    if not (turbulent and (matters or setup.only_flux)):
        return False
    relative = given.roughness[lane] / given.diameter[lane]
    return setup.find_roughness_gain(bulk.reynolds[lane], bulk.prandtl[lane], relative) > HIGHEST_ROUGH_GAIN


@formula
def loss_flag(lane: int, given: Given, bulk: Bulk, drop: float) -> int:
    """The flag of a fluid that has lost too much of its pressure to keep its density."""
    if drop > given.pressure[lane] and bulk.compliance[lane] < _GAS:
        return Flag.PRESSURE_LOST.value
    change = bulk.compliance[lane] * abs(drop)
    return int(change > HIGHEST_PRESSURE_SHARE * given.pressure[lane]) * Flag.COMPRESSIBLE.value


@formula
def throttling_shift(lane: int, given: Given, bulk: Bulk, drop: float, ntu: float) -> float:
    """What the lost pressure and the climb would add to the outlet, as far as the wall does not undo it (K)."""
    stretch = bulk.expansion[lane] * bulk.temperature[lane]
    if stretch < 0.3 * bulk.compliance[lane]:  # a gas that was given one density for all temperatures is ideal
        stretch = bulk.compliance[lane]
    gain = (1.0 - stretch) * drop / bulk.density[lane] - GRAVITY * given.slope[lane] * given.length[lane]
    return float(gain * mean_decay(ntu) / bulk.specific_heat[lane])


@formula
def pressure_flags(lane: int, setup: Setup, given: Given, outlet: Bulk, drop: float, ntu: float) -> int:
    """All the flags that follow from a tube's whole pressure drop. A drop of NaN raises none."""
    flags, shift = loss_flag(lane, given, outlet, drop), abs(throttling_shift(lane, given, outlet, drop, ntu))
    if outlet.compliance[lane] > HIGHEST_PRESSURE_SHARE:
        flags |= (shift > HIGHEST_EXPANSION_SHIFT) * Flag.EXPANSION.value
    else:
        flags |= (shift > HIGHEST_FRICTION_HEAT) * Flag.FRICTION_HEAT.value
    if setup.vapour_slope:  # Clausius and Clapeyron, down from the boiling point
        vapour = exp(setup.vapour_slope * (1.0 - setup.highest_temperature / outlet.temperature[lane]))
        flags |= (drop > (1.0 - vapour) * given.pressure[lane]) * Flag.PRESSURE_LOST.value
    return flags


@kernel
def flag_outside(count: int, setup: Setup, outer: OuterFilm, wall: Wall, status: Out[Status]) -> None:
    """Add the flags that follow from convection in the outer fluid."""
    table = setup.outer_fluid
    lowest, highest = table[0].temperature - LIMIT_MARGIN, table[-1].temperature + LIMIT_MARGIN
    for i in range(count):
        reynolds = outer.reynolds[i]
        unproven = setup.finned & (reynolds > 0.0) & _outside(reynolds, FINNED_REYNOLDS[0], FINNED_REYNOLDS[1])
        status.flags[i] |= (unproven | (outer.rayleigh[i] > HIGHEST_OUTER_RAYLEIGH)) * Flag.OUTER_RANGE.value
        status.flags[i] |= _outside(wall.outer_temperature[i], lowest, highest) * Flag.OUTER_FLUID_RANGE.value


@kernel
def note_unconverged(count: int, place: Place, root: Root, status: Out[Status]) -> None:
    """Fail the lanes whose search was still moving when it was given up."""
    for i in range(count):
        if root.value[i] != root.last_value[i] and status.failure[i] == Failure.NONE.value:
            status.failure[i], status.failure_position[i] = Failure.NOT_CONVERGED.value, place.x[i]


@formula
def note_undefined(count: int, place: Place, film: Film, status: Out[Status]) -> None:
    """Fail the lanes in which a user's formula has no value."""
    for i in range(count):
        if film.undefined[i] and status.failure[i] == Failure.NONE.value:
            status.failure[i], status.failure_position[i] = Failure.BAD_FORMULA.value, place.x[i]
