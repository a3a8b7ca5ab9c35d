"""A law's loop over the lanes. Each is compiled by itself, when a case first asks for that law."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

from marcher.kernels.compiling.elementary import blend, cube_root, power
from marcher.kernels.compiling.jit import Entry, Parameters, Returned, formula, staggered
from marcher.kernels.compiling.records import Matrix, Out, Reals
from marcher.kernels.laws.auto import vdi_turbulent
from marcher.kernels.laws.constants import HEAT_TRANSITION_END
from marcher.kernels.laws.corrections import intermittency, turbulent_start
from marcher.kernels.laws.fins import fins_in_wind, stepped_fin_efficiency
from marcher.kernels.laws.law import Contrast, Correction, Flow, Shape
from marcher.kernels.laws.regimes import CriticalZone, film_rayleigh, ghajar_tam, jackson, nearness, norris, swelling
from marcher.kernels.point.fluid_table import Table, at_temperature, enthalpy_at
from marcher.kernels.point.given import Given
from marcher.kernels.point.state import Ambient, Bulk, Film, OuterFilm


def _entry(loop: Callable[..., None], law: Callable[..., Any]) -> Entry[..., None]:
    return Entry(loop, f"{loop.__name__}_{law.__name__}", announced=False)


def _on_demand(function: Callable[Parameters, Returned]) -> Entry[Parameters, Returned]:
    return Entry(function, function.__name__, announced=False)


@formula
def _shape(lane: int, given: Given) -> Shape:
    return Shape(
        given.curvature[lane],
        given.delay[lane],
        given.extra_nusselt[lane],
        given.extra_friction[lane],
        given.transverse[lane],
        given.longitudinal[lane],
        given.rows[lane],
    )


@cache
def nusselt_loop(law: Callable[[Flow], float]) -> Entry[..., None]:
    def nusselt(
        count: int, only_flux: bool, table: Matrix, given: Given, bulk: Bulk, ambient: Ambient, film: Out[Film]
    ) -> None:
        slow = 0
        for i in range(count):
            slow += bulk.reynolds[i] < HEAT_TRANSITION_END
        for i in staggered(count):
            flow = Flow(
                reynolds=bulk.reynolds[i],
                prandtl=bulk.prandtl[i],
                start=film.root_start[i],
                end=film.root_end[i],
                all_turbulent=slow == 0,
                heated=ambient.equilibrium[i] > bulk.temperature[i],
                only_flux=only_flux,
                row_factor=given.row_factor[i],
                slow_row_factor=given.slow_row_factor[i],
                table=table,
                shape=_shape(i, given),
            )
            film.plain_nusselt[i] = law(flow)

    return _entry(nusselt, law)


@cache
def correction_loop(law: Correction) -> Entry[..., None]:
    def correction(count: int, given: Given, bulk: Bulk, wall_temperature: Reals, film: Out[Film]) -> None:
        for i in staggered(count):
            contrast = Contrast(
                prandtl_ratio=bulk.prandtl[i] / film.wall_prandtl[i],
                viscosity_ratio=bulk.viscosity[i] / film.wall_viscosity[i],
                bulk_temperature=bulk.temperature[i],
                wall_temperature=wall_temperature[i],
                reynolds=bulk.reynolds[i],
                compliance=bulk.compliance[i],
                delay=given.delay[i],
            )
            factor, film.beyond_correction[i] = law(contrast)
            film.nusselt[i] = film.plain_nusselt[i] * factor

    return _entry(correction, law)


@cache
def friction_loop(law: Callable[[float, float, Shape], float]) -> Entry[..., None]:
    def friction(count: int, given: Given, bulk: Bulk, film: Out[Film]) -> None:
        for i in staggered(count):
            film.friction_factor[i] = law(bulk.reynolds[i], given.roughness[i] / given.diameter[i], _shape(i, given))

    return _entry(friction, law)


@_on_demand
def add_buoyancy(count: int, table: Table, given: Given, bulk: Bulk, wall_temperature: Reals, film: Out[Film]) -> None:
    """The gain of laminar flow, which fades out through the transition."""
    for i in range(count):
        film.wall_expansion[i] = at_temperature(table, wall_temperature[i])[4]
    for i in range(count):
        swell = swelling(bulk.expansion[i], film.wall_expansion[i], wall_temperature[i] - bulk.temperature[i])
        rayleigh = film_rayleigh(swell, given.diameter[i], bulk.density[i], bulk.viscosity[i], bulk.prandtl[i])
        gain = ghajar_tam(rayleigh) * power(bulk.viscosity[i] / film.wall_viscosity[i], 3 * 0.14)
        gain *= 1.0 - intermittency(bulk.reynolds[i], given.delay[i])
        film.nusselt[i] = cube_root(film.nusselt[i] ** 3 + gain)


@_on_demand
def blend_near_critical(
    count: int, table: Table, zone: CriticalZone, given: Given, bulk: Bulk, wall_temperature: Reals, film: Out[Film]
) -> None:
    """Let Jackson's law stand for developed turbulent flow, as far as the film lies in the critical zone."""
    near = False
    for i in range(count):
        near |= nearness(zone, bulk.temperature[i], wall_temperature[i]) > 0.0
    if not near:
        return
    for i in range(count):
        core, wall = bulk.temperature[i], wall_temperature[i]
        film.wall_density[i], film.mean_specific_heat[i], _, _, _ = at_temperature(table, wall)
        if abs(wall - core) > 1e-6:
            film.mean_specific_heat[i] = (enthalpy_at(table, wall) - enthalpy_at(table, core)) / (wall - core)
    for i in range(count):
        core, wall, prandtl = bulk.temperature[i], wall_temperature[i], bulk.prandtl[i]
        reynolds, per_kelvin = max(bulk.reynolds[i], turbulent_start(given.delay[i])), 1.0 / zone.pseudocritical
        denser, heat_ratio = film.wall_density[i] / bulk.density[i], film.mean_specific_heat[i] / bulk.specific_heat[i]
        developed = jackson(reynolds, prandtl, denser, heat_ratio, core * per_kelvin, wall * per_kelvin)
        weight = nearness(zone, core, wall) * intermittency(bulk.reynolds[i], given.delay[i])
        local = film.plain_nusselt[i] * developed / vdi_turbulent(reynolds, prandtl)
        film.nusselt[i] = blend(film.nusselt[i], local, weight)
        film.beyond_correction[i] *= weight < 0.5


@_on_demand
def find_finned_h(count: int, given: Given, outer: Out[OuterFilm]) -> None:
    """Convection on annular fins, as the coefficient on the bare tube that passes the same heat."""
    for i in range(count):
        roots, fins = given.root_surface[i], given.fin_surface[i]
        nusselt = fins_in_wind(outer.rayleigh[i], outer.reynolds[i], outer.prandtl[i], given.fin_gap[i], roots + fins)
        h = (1.0 - outer.shortfall[i]) * nusselt * outer.conductivity[i] / given.outer_diameter[i]
        outer.h[i] = h * (roots + fins * stepped_fin_efficiency(math.sqrt(h) * given.fin_reach[i], given.fin_height[i]))


@_on_demand
def roughness_gain(reynolds: float, prandtl: float, relative_roughness: float) -> float:
    return norris(reynolds, prandtl, relative_roughness) - 1.0
