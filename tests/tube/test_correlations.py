"""Each correlation, through a run, against ht, fluids or its published form."""

import math

import fluids
import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from support import example, plain, summary, warnings, water

import marcher
from marcher.kernels.compiling import elementary
from marcher.kernels.laws import melt


def flow_at(reynolds, prandtl=5.0, **changes):
    return plain(inlet__mass_flow=reynolds * math.pi * 0.01 * 1e-3 / 4, fluid__prandtl=prandtl, **changes)


def petukhov(reynolds):
    return (0.79 * math.log(reynolds) - 1.64) ** -2


def vdi_turbulent(reynolds, prandtl, diameters):
    friction = (1.8 * math.log10(reynolds) - 1.5) ** -2
    developed = ht.turbulent_Gnielinski(reynolds, prandtl, friction) * reynolds / (reynolds - 1000)
    return developed * (1 + diameters ** (-2 / 3) / 3)


def vdi_laminar(reynolds, prandtl, diameters, only_flux=False):
    graetz = reynolds * prandtl / diameters
    if only_flux:
        parts = (4.364, 1, 1.302 * graetz ** (1 / 3) - 1, 0.462 * prandtl ** (1 / 3) * (reynolds / diameters) ** 0.5)
    else:
        parts = (3.66, 0.7, 1.077 * graetz ** (1 / 3) - 0.7, 0.5 * (2 / (1 + 22 * prandtl)) ** (1 / 6) * graetz**0.5)
    return sum(part**3 for part in parts) ** (1 / 3)


def test_exponential_and_logarithm_against_the_c_library():
    for x in np.concatenate([np.linspace(-690, 690, 301), np.linspace(-1, 1, 300)]):
        assert elementary.exp(x) == approx(math.exp(x), rel=1e-15, abs=0)
        assert elementary.log(math.exp(x)) == approx(math.log(math.exp(x)), rel=1e-15, abs=1e-17)
    for x in np.geomspace(1e-30, 1e30, 301):
        assert elementary.mean_decay(x) == approx(-math.expm1(-x) / x, rel=2e-15, abs=0)


def test_cube_roots_against_the_c_library():
    for x in np.concatenate([np.geomspace(1e-300, 1e300, 301), np.linspace(1, 8, 701)]):
        assert elementary.cube_root(x) == approx(math.cbrt(x), rel=1e-15, abs=0)
        assert elementary.two_thirds_power(x) == approx(math.cbrt(x) ** 2, rel=2e-15, abs=0)
    assert elementary.cube_root(0.0) == 0


def test_the_rough_forms_are_as_close_as_they_say():
    for x in np.geomspace(1e-9, 1e3, 2001):
        assert elementary.rough_log(x) == approx(math.log(x), rel=0, abs=7e-4)
        assert elementary.rough_mean_decay(x) == approx(-math.expm1(-x) / x, rel=1e-15 + min(x**4 / 120, 0.02), abs=0)
        assert x * elementary.rough_mean_decay(x) < 1


@pytest.mark.parametrize("prandtl", [0.7, 5, 120])
@pytest.mark.parametrize("reynolds", [1.2e4, 9e5])
def test_turbulent_correlations(reynolds, prandtl):
    for name, wall, expected in [
        ("dittus-boelter", 350, ht.turbulent_Dittus_Boelter(reynolds, prandtl, heating=True)),
        ("dittus-boelter", 280, ht.turbulent_Dittus_Boelter(reynolds, prandtl, heating=False)),
        ("gnielinski", 350, ht.turbulent_Gnielinski(reynolds, prandtl, petukhov(reynolds))),
        ("sieder-tate", 350, ht.turbulent_Sieder_Tate(reynolds, prandtl)),
    ]:
        case = flow_at(reynolds, prandtl, inside__correlation=name, outside__temperature=wall)
        assert summary(case).mean_nusselt == approx(expected, rel=1e-12)


@pytest.mark.parametrize("prandtl", [0.7, 300])
def test_laminar_correlations(prandtl):
    hausen = summary(flow_at(800, prandtl, inside__correlation="hausen")).mean_nusselt
    assert hausen == approx(ht.laminar_entry_thermal_Hausen(800, prandtl, 1, 0.01), rel=1e-12)
    assert summary(flow_at(800, prandtl, inside__correlation="laminar")).mean_nusselt == approx(ht.laminar_T_const())
    flux = flow_at(800, prandtl, inside__correlation="laminar", outside={"heat_flux": 100})
    assert summary(flux).mean_nusselt == approx(ht.laminar_Q_const())


@pytest.mark.parametrize("only_flux", [False, True])
@pytest.mark.parametrize("prandtl", [0.7, 50])
@pytest.mark.parametrize("reynolds", [500, 2300, 5000, 1e4, 3e5])
def test_auto_is_the_local_form_of_the_heat_atlas(reynolds, prandtl, only_flux):
    outside = {"heat_flux": 100} if only_flux else {"temperature": 350}
    profile = marcher.run(flow_at(reynolds, prandtl, outside=outside)).profile
    diameters, weight = profile.x[1:] / 0.01, np.clip((reynolds - 2300) / 7700, 0, 1)
    laminar = vdi_laminar(min(reynolds, 2300), prandtl, diameters, only_flux)
    turbulent = vdi_turbulent(max(reynolds, 1e4), prandtl, diameters)
    assert profile.nusselt[1:] == approx((1 - weight) * laminar + weight * turbulent, rel=1e-12)


def test_auto_adds_up_to_the_mean_form_on_a_coarse_mesh():
    developed = vdi_turbulent(3e4, 5, math.inf)
    assert summary(flow_at(3e4, mesh__cells=1)).mean_nusselt == approx(developed * (1 + 100 ** (-2 / 3)), rel=1e-12)
    mean_form = ht.laminar_entry_Baehr_Stephan(1000, 5, 1, 0.01)
    assert summary(flow_at(1000, mesh__cells=2)).mean_nusselt == approx(mean_form, rel=0.05)


@pytest.mark.parametrize(("fluid", "flow", "wall"), [("water", 0.3, 290), ("air", 0.02, 500), ("air", 0.02, 250)])
def test_autos_wall_correction(fluid, flow, wall):
    profile = marcher.run(water(fluid__name=fluid, inlet__mass_flow=flow, outside__temperature=wall)).profile
    correction = min(profile.bulk_temperature[-1] / wall, 1) ** 0.45
    if fluid == "water":
        correction = (profile.prandtl[-1] / PropsSI("Prandtl", "T", wall, "P", 101325, "Water")) ** 0.11
    assert profile.nusselt[-1] == approx(
        vdi_turbulent(profile.reynolds[-1], profile.prandtl[-1], 150) * correction, rel=1e-5
    )


@pytest.mark.parametrize(
    ("name", "reynolds", "roughness", "expected"),
    [
        ("auto", 900, 1e-3, fluids.friction_laminar(900)),
        *(("auto", r, e, fluids.Colebrook(r, e)) for r in (4000, 1e5, 1e8) for e in (0, 1e-4, 0.05)),
        ("blasius", 2e4, 0, fluids.Blasius(2e4)),
        ("petukhov", 2e4, 0, petukhov(2e4)),
    ],
)
def test_friction(name, reynolds, roughness, expected):
    found = summary(flow_at(reynolds, inside__friction=name, tube__roughness=roughness * 0.01))
    assert found.pressure_drop / (100 * 1000 * (reynolds * 1e-4) ** 2 / 2) == approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("arrangement", "reynolds"),
    # ht has a wrong exponent for aligned banks from 100 to 1000, which test_pitfalls covers.
    [*(("aligned", each) for each in (50, 5e3, 5e5)), *(("staggered", each) for each in (50, 700, 5e3, 5e5))],
)
def test_zukauskas(arrangement, reynolds):
    pitch = 0.02 if arrangement == "aligned" else 0.03
    changes = {"bank__arrangement": arrangement, "bank__rows": 20, "bank__longitudinal_pitch": pitch}
    found = summary(example("tube-bank", inlet__mass_flow=reynolds * 339.138e-7 * 50, **changes))
    assert found.mean_nusselt == approx(ht.Nu_Zukauskas_Bejan(reynolds, 0.695, 20, pitch, 0.02, 0.707), rel=1e-12)


def test_a_banks_ranges_are_joined():
    table = marcher.sweep(example("tube-bank"), {"inlet.mass_flow": np.geomspace(0.01, 1e3, 20_000)})
    assert np.abs(np.diff(np.log(table["mean_nusselt"]))).max() < 0.005


def test_raithby_hollands_against_its_form_with_the_gap():
    gap, buoyancy = 0.02, 3e10
    rayleigh = math.log(3) ** 4 / (gap**3 * (0.02**-0.6 + 0.06**-0.6) ** 5) * buoyancy * gap**3
    found = melt.raithby_hollands(melt.annulus_rayleigh(0.01, 0.03, buoyancy), 50)
    assert found == approx(0.386 * (50 / 50.861) ** 0.25 * rayleigh**0.25)
    assert melt.raithby_hollands(1.0, 50) == 1


def outer_film(profile, ambient, fluid, wind):
    surface = profile.outer_wall_temperature[-1]
    names = ["D", "V", "L", "Prandtl", "isobaric_expansion_coefficient"]
    density, viscosity, conductivity, prandtl, expansion = PropsSI(
        names, "T", (surface + ambient) / 2, "P", 101325, fluid
    )
    grashof = 9.80665 * abs(expansion * (surface - ambient)) * 0.02**3 * (density / viscosity) ** 2
    natural = ht.Nu_horizontal_cylinder_Churchill_Chu(prandtl, grashof)
    forced = ht.Nu_cylinder_Churchill_Bernstein(wind * 0.02 * density / viscosity, prandtl)
    return natural * conductivity / 0.02, forced * conductivity / 0.02


@pytest.mark.parametrize("fluid", ["air", "water"])
def test_outer_convection(fluid):
    outside = {"temperature": 290, "convection": "natural", "fluid": fluid, "emissivity": 0.9}
    profile = marcher.run(water(outside=outside)).profile
    assert profile.outer_h[-1] == approx(outer_film(profile, 290, fluid, 0)[0], rel=1e-4)
    surface = profile.outer_wall_temperature[-1]
    assert profile.radiation_h[-1] * (290 - surface) == approx(0.9 * 5.670374419e-8 * (290**4 - surface**4))
    assert profile.heat_flux[-1] == approx((profile.outer_h[-1] + profile.radiation_h[-1]) * (290 - surface))
    profile = marcher.run(water(outside=outside | {"convection": "crossflow", "velocity": 10})).profile
    assert profile.outer_h[-1] == approx(outer_film(profile, 290, fluid, 10)[1], rel=1e-3)


def test_cross_flow_turns_into_natural_convection():
    still = summary(water(outside__convection="natural")).heat_rate
    table = marcher.sweep(
        water(outside__convection="crossflow", outside__velocity=1), {"outside.velocity": [0, 1e-6, 1e-3]}
    )
    assert table["heat_rate"][0] == approx(still, rel=1e-12)
    assert table["heat_rate"] == approx(still, rel=1e-3)


def test_cold_water_round_its_density_maximum():
    case = water(outside={"temperature": "2 degC", "convection": "natural", "fluid": "water"}, tube__length=0.5)
    table = marcher.sweep(case, {"inlet.temperature": np.linspace(276.15, 285.15, 901)})
    assert set(table["status"]) == {"ok"}
    per_kelvin = table["heat_rate"] / (275.15 - table["inlet.temperature"])
    assert per_kelvin.min() > 0.5 * per_kelvin[0]  # with the film's expansion alone it would fall tenfold
    assert np.abs(np.diff(np.log(per_kelvin))).max() < 0.01
    assert not warnings(case)
