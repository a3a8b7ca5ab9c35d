"""Liquid metals, the critical point, buoyancy, roughness and dense gases, against ht, CoolProp and published values."""

import math
import re

import fluids
import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.optimize import brentq, minimize_scalar
from support import LAMINAR_FLOW, plain, summary, warnings, water

import marcher
from marcher.kernels.laws import regimes
from marcher.kernels.laws.catalogue import FRICTION, IN_AUTO, INSIDE, OUTSIDE

FLUX, WALL = {"heat_flux": 100}, {"temperature": 350}


def flow_at(reynolds, prandtl, **changes):
    return plain(inlet__mass_flow=LAMINAR_FLOW * reynolds / 1000, fluid__prandtl=prandtl, **changes)


def last_developed(case):
    """The Nusselt number at the outlet, without the factor of the turbulent entry."""
    profile = marcher.run(case).profile
    return profile, profile.nusselt[-1] / (1 + (case.tube.diameter / case.tube.length) ** (2 / 3) / 3)


def largest_step(case, key, values):
    table = marcher.sweep(case, {key: values}, figures=["mean_nusselt"])
    return np.abs(np.diff(np.log(table["mean_nusselt"]))).max()


@pytest.mark.parametrize(("outside", "published"), [(FLUX, 10.420), (WALL, 11.280)])
def test_a_liquid_metal_at_a_peclet_number_of_1000(outside, published):
    case = flow_at(1e5, 0.01, outside=outside)
    assert last_developed(case)[1] == approx(published, abs=1e-3)
    assert not warnings(case)


def test_the_laws_of_metals_blend_into_the_others():
    assert largest_step(flow_at(1e5, 0.01), "fluid.prandtl", np.geomspace(0.01, 1, 2000)) < 0.01


def test_a_metal_is_warned_of_below_a_peclet_number_of_100():
    assert "Re Pr from 100" in warnings(flow_at(1.99e4, 0.005))["correlation-range"]
    assert not warnings(flow_at(2.01e4, 0.005))


@pytest.mark.parametrize(("outside", "laminar"), [(FLUX, 4.36), (WALL, 3.65)])
@pytest.mark.parametrize("name", INSIDE.keys() - {"hausen"})
def test_no_law_falls_below_the_laminar_one(name, outside, laminar):
    grid = {"inlet.mass_flow": np.geomspace(1e-3, 10, 40)[:, None], "fluid.prandtl": np.geomspace(1e-3, 1, 20)}
    table = marcher.sweep(flow_at(1e4, 1, outside=outside, inside__correlation=name), grid)
    assert table["mean_nusselt"].min() >= laminar


def supercritical(name, pressure, bulk, wall, **changes):
    fluid, tube = {"name": f"coolprop:{name}", "pressure": pressure}, {"diameter": 0.008, "length": 0.02}
    inlet = {"temperature": bulk, "mass_flow": 0.05}
    return water(fluid=fluid, tube=tube, inlet=inlet, outside__temperature=wall, **changes)


@pytest.mark.parametrize(
    ("name", "pressure", "bulk", "wall"),
    [
        ("CO2", 80e5, 300, 306),
        ("CO2", 80e5, 305, 330),
        ("CO2", 80e5, 310, 350),
        ("CO2", 80e5, 306, 295),
        ("CO2", 100e5, 330, 300),
        ("Water", 250e5, 650, 700),
    ],
)
def test_near_the_critical_point_auto_is_jacksons_law(name, pressure, bulk, wall):
    def at(quantity, temperature):
        return PropsSI(quantity, "T", temperature, "P", pressure, name)

    case, critical = supercritical(name, pressure, bulk, wall), PropsSI("Tcrit", name)
    profile, found = last_developed(case)
    bulk = profile.bulk_temperature[-1]
    peak = minimize_scalar(lambda each: -at("C", each), bounds=(critical, critical + 20)).x
    state = at("D", wall), at("D", bulk), (at("H", wall) - at("H", bulk)) / (wall - bulk), at("C", bulk)
    jackson = ht.Nu_Jackson(profile.reynolds[-1], profile.prandtl[-1], *state, bulk, wall, peak)
    assert found == approx(jackson, rel=1e-3 if wall > bulk else 1e-2)  # in cooling, ht lets n fall below 0.4
    assert "deteriorate" in warnings(case)["near-critical"]


@pytest.mark.parametrize(
    ("name", "pressure", "bulk", "wall"),
    [("CO2", 80e5, 400, 420), ("CO2", 80e5, 260, 270), ("Water", 100e5, 590, 650), ("Nitrogen", 200e5, 290, 350)],
)
def test_an_ordinary_gas_or_liquid_at_a_high_pressure_is_not_near_critical(name, pressure, bulk, wall):
    assert "near-critical" not in warnings(supercritical(name, pressure, bulk, wall))


def test_another_correlation_near_the_critical_point_is_told_of_auto():
    case = supercritical("CO2", 80e5, 305, 330, inside__correlation="gnielinski")
    assert '"auto" has a law for it' in warnings(case)["near-critical"]


@pytest.mark.parametrize("flux", [1e5, -1e5])
def test_h_has_no_jump_from_liquid_to_gas(flux):
    """Each step is a tenth of a kelvin, over which h changes by a few per cent at the peak of cp."""
    case = supercritical("CO2", 90e5, 300, 320).replace({"outside": {"heat_flux": flux}})
    assert largest_step(case, "inlet.temperature", np.arange(260, 305, 0.1)) < 0.01
    assert largest_step(case, "inlet.temperature", np.arange(305, 330, 0.01)) < 0.01
    assert largest_step(case, "inlet.temperature", np.arange(330, 600, 0.1)) < 0.005


def test_ghajar_and_tams_gain_in_a_worked_example():
    """Çengel and Ghajar, Heat and Mass Transfer, example 8-9."""
    forced = 1.24**3 * 6714 * 29.2 / 90
    assert (forced + regimes.ghajar_tam(51_770 * 29.2)) ** (1 / 3) * 1.77**0.14 == approx(19.9, abs=0.05)


def glycol(flux=3e3, **changes):
    tables = {"fluid": {"name": "ethylene-glycol", "mass_fraction": 0.6}, "outside": {"heat_flux": flux}}
    return water(**tables, tube__diameter=0.016, inlet={"temperature": 290, "mass_flow": 0.05}, **changes)


def test_buoyancy_counted_follows_ghajar_and_tams_whole_law():
    case = glycol(inside__buoyancy=True)
    profile = marcher.run(case).profile
    bulk, wall = profile.bulk_temperature[-1], profile.inner_wall_temperature[-1]
    (density, viscosity), (_, at_wall), (warmer, _) = (
        PropsSI(["D", "V"], "T", each, "P", 101325, "INCOMP::MEG[0.6]") for each in (bulk, wall, bulk + 0.01)
    )
    grashof = 9.80665 * (1 - warmer / density) / 0.01 * (wall - bulk) * 0.016**3 * (density / viscosity) ** 2
    reynolds, prandtl = profile.reynolds[-1], profile.prandtl[-1]
    cube = reynolds * prandtl * 0.016 / 3 + 0.025 * (grashof * prandtl) ** 0.75
    assert profile.nusselt[-1] == approx(1.24 * cube ** (1 / 3) * (viscosity / at_wall) ** 0.14, rel=0.02)
    assert not warnings(case)


def test_buoyancy_is_warned_of_by_the_size_of_its_effect():
    assert "inside.buoyancy = true" in warnings(glycol())["mixed-convection"]
    assert not warnings(glycol(300))
    case = water(inlet={"temperature": 280, "mass_flow": 0.02}, outside__temperature=330, inside__buoyancy=True)
    assert "with buoyancy, Pr 5 to 77" in warnings(case.replace({"tube.length": 20}))["correlation-range"]


@pytest.mark.parametrize("factor", [1, 1.5])
def test_the_warning_of_buoyancy_gives_its_largest_gain(factor):
    result = marcher.run(glycol(inside__factor=factor))
    profile, diameter = result.profile, result.case.tube.diameter
    bulk, wall = profile.bulk_temperature, profile.inner_wall_temperature
    swell = np.abs(np.gradient(np.log(profile.density), bulk) * (wall - bulk))
    rayleigh = 9.80665 * swell * diameter**3 * (profile.density / profile.viscosity) ** 2 * profile.prandtl
    gain = np.cbrt(1 + 1.24**3 * 0.025 * rayleigh**0.75 / (profile.nusselt / factor) ** 3) - 1
    [said] = re.findall(r"by up to (\d+)%", " ".join(each.message for each in result.warnings))
    assert int(said) == approx(100 * gain[-1], abs=1)


def test_buoyancy_leaves_turbulent_flow_alone():
    assert summary(water(inside__buoyancy=True)).heat_rate == approx(summary(water()).heat_rate, rel=1e-9)


def norris(reynolds, prandtl, roughness):
    return (fluids.Colebrook(reynolds, roughness) / fluids.Colebrook(reynolds, 0)) ** (0.68 * prandtl**0.215)


def test_roughness_is_warned_of_where_it_would_raise_h_by_15_per_cent():
    edge = 0.01 * brentq(lambda each: norris(5e4, 3, each) - 1.15, 1e-5, 0.05)
    assert not warnings(flow_at(5e4, 3, tube__roughness=0.99 * edge))
    assert "by up to 15%" in warnings(flow_at(5e4, 3, tube__roughness=1.01 * edge))["roughness"]


@pytest.mark.parametrize("changes", [{"outside__h": 10}, {"inside__h": 5e3}, {"inlet__mass_flow": LAMINAR_FLOW}])
def test_roughness_is_not_warned_of_where_it_does_not_matter(changes):
    assert not warnings(plain(**{"inlet__mass_flow": 0.4, "tube__roughness": 2e-4} | changes))


def line(name, pressure, temperature, **changes):
    tables = {"fluid": {"name": f"coolprop:{name}", "pressure": pressure}, "tube": {"diameter": 0.03, "length": 1}}
    inlet, outside = {"temperature": temperature, "mass_flow": 1}, {"temperature": temperature, "h": 1e-3}
    return water(**tables, inlet=inlet, outside=outside, **changes)


def losing(case, drop):
    return case.replace({"tube.length": drop / summary(case).pressure_drop})


@pytest.mark.parametrize(("name", "pressure"), [("Methane", 70e5), ("CO2", 100e5), ("Nitrogen", 300e5)])
def test_a_dense_gas_is_warned_of_when_it_would_swell_by_a_tenth(name, pressure):
    case, edge = line(name, pressure, 320), 0.1 / PropsSI("isothermal_compressibility", "T", 320, "P", pressure, name)
    assert "has lost" not in warnings(losing(case, 0.99 * edge)).get("compressible", "")
    assert "has lost" in warnings(losing(case, 1.01 * edge))["compressible"]


def test_a_dense_gas_is_warned_of_at_mach_0_3():
    sound = PropsSI("A", "T", 290, "P", 70e5, "Methane")
    for mach, warned in ((0.297, False), (0.303, True)):
        case = line("Methane", 70e5, 290, inlet__velocity=mach * sound, tube__length=0.01)
        assert ("Mach" in warnings(case).get("compressible", "")) == warned


@pytest.mark.parametrize(
    ("name", "pressure", "temperature", "drop", "code"),
    [("Water", 20e5, 560, 1.5e5, "compressible"), ("Water", 200e5, 300, 60e5, "pressure-drop")],
)
def test_the_shift_at_the_lost_pressure_is_that_of_a_throttle(name, pressure, temperature, drop, code):
    throttled = PropsSI("T", "H", PropsSI("H", "T", temperature, "P", pressure, name), "P", pressure - drop, name)
    case = line(name, pressure, temperature, inlet__mass_flow=0.3)
    size, way = re.search(r"about (\S+) K (\w+)", warnings(losing(case, drop))[code]).groups()
    assert float(size) * (1 if way == "warmer" else -1) == approx(throttled - temperature, rel=0.06)
    assert code not in warnings(losing(case, drop / 5))


def test_hot_water_flashes_where_it_falls_to_its_vapour_pressure():
    case, edge = line("Water", 5e5, 400), 5e5 - PropsSI("P", "T", 400, "Q", 0, "Water")
    assert "pressure-drop" not in warnings(losing(case, 0.97 * edge))
    assert "flash" in warnings(losing(case, 1.03 * edge))["pressure-drop"]


def test_laminar_friction_is_warned_of_where_the_wall_is_three_times_as_viscous():
    def viscosity(temperature):
        return PropsSI("V", "T", temperature, "P", 101325, "INCOMP::T66")

    for ratio, warned in ((2.97, False), (3.03, True)):
        wall = brentq(lambda each, ratio=ratio: viscosity(each) / viscosity(330) - ratio, 280, 330)
        case = water(fluid__name="coolprop:INCOMP::T66", inlet__temperature=330, outside__temperature=wall)
        assert ("laminar friction" in warnings(case).get("correlation-range", "")) == warned


def test_autos_laminar_friction_is_warned_of_in_a_tube_shorter_than_its_entry():
    assert "tube.minor_loss" in warnings(plain(tube__length=0.49))["developing-flow"]
    assert not warnings(plain(tube__length=0.51))
    assert not warnings(plain(tube__length=0.49, tube__minor_loss=1.25))


def test_a_scatter_covers_the_laws_rivals():
    """Where no figure from measurements is at hand, an independent law must lie within the stated one."""

    def assert_covers(law, own, rival):
        assert rival == approx(own, rel=law.scatter)

    for peclet in (200, 1000, 3000):  # Sleicher and Rouse, at Pr 0.007
        flow = (peclet / 0.007) ** 0.85 * 0.007**0.93
        assert_covers(IN_AUTO["metal, flux"], regimes.skupinski(peclet), 6.3 + 0.0167 * flow)
        assert_covers(IN_AUTO["metal, wall"], regimes.seban_shimazaki(peclet), 4.8 + 0.0156 * flow)
    for length in np.geomspace(0.05, 50, 7):
        hausen, exact = (summary(plain(tube__length=length, inside__correlation=law)) for law in ("hausen", "graetz"))
        assert_covers(INSIDE["hausen"], hausen.mean_nusselt, exact.mean_nusselt)
    for grashof in np.geomspace(1e3, 1e11, 9):
        morgan = ht.Nu_horizontal_cylinder_Morgan(0.7, grashof)
        assert_covers(OUTSIDE["natural"], OUTSIDE["natural"].formula(0.7 * grashof, 0.7), morgan)
    for law in (FRICTION["blasius"], FRICTION["petukhov"]):
        for reynolds in np.geomspace(*law.reynolds, 9):
            assert_covers(law, law.formula(reynolds, 0), fluids.Colebrook(reynolds, 0))
    for roughness in (0.01, 0.02):  # fully rough, as the rival requires
        rough = ht.turbulent_Dipprey_Sabersky(1e5, 3, fluids.Colebrook(1e5, roughness), roughness)
        gain = rough / ht.turbulent_Gnielinski(1e5, 3, fluids.Colebrook(1e5, 0))
        assert regimes.norris(1e5, 3, roughness) == approx(gain, rel=0.3)
        assert regimes.norris(1e5, 3, roughness) == approx(norris(1e5, 3, roughness))
    assert math.isclose(regimes.norris(1e7, 20, 0.05), 3 ** (0.68 * 6**0.215))
