"""Each code is raised where it is due, once, with its stretch of tube."""

import re
from functools import partial

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from support import example, plain, schedule, shell, warnings, water

import marcher
from marcher.models.tube.notices import CODES

AIR = {"fluid__name": "air", "inlet__mass_flow": 0.01}
STEAM = {"fluid__name": "coolprop:Water", "inlet__temperature": 600, "inlet__mass_flow": 0.01, "tube__length": 0.5}
PEAKED = {"temperature": [300, 320, 340, 360], "specific_heat": [2e3, 6e3, 2e3, 2e3], "density": [900] * 4}
PEAKED |= {"viscosity": [1e-3] * 4, "conductivity": [0.1] * 4}
RAISED = [
    ("correlation-range", plain, {"inside__correlation": "laminar", "inlet__mass_flow": 0.2}, "Re up to 2,300"),
    ("correlation-range", water, {"inside__friction": "blasius", "tube__roughness": 1e-4}, "blasius"),
    ("correlation-range", water, AIR | {"outside__temperature": 1200}, "at the wall"),
    ("correlation-range", water, {"tube__diameter": 20, "outside__convection": "natural"}, "Outer convection"),
    ("transition", plain, {"inlet__mass_flow": 0.04}, "Re is 5093"),
    ("developing-flow", plain, {"inside__correlation": "laminar", "tube__length": 5}, "to 2.50 m"),
    ("wall-freezing", water, {"outside__temperature": "-5 degC"}, "-5.00 °C"),
    ("wall-boiling", water, {"outside__temperature": "105 degC", "tube__length": 0.5}, "105.00 °C"),
    ("wall-condensation", water, STEAM, "condense"),
    ("property-range", water, AIR | {"outside__temperature": 2100, "tube__length": 0.2}, "property table"),
    (
        "property-range",
        water,
        {
            "inlet__temperature": 390,
            "fluid__pressure": 5e5,
            "outside__convection": "natural",
            "outside__fluid": "water",
        },
        "outer surface",
    ),
    ("compressible", water, AIR | {"inlet__mass_flow": 0.05, "tube__length": 0.1}, "Mach"),
    ("compressible", water, AIR | {"tube__length": 500}, "exceeds the absolute pressure"),
    ("compressible", partial(example, "lake-pipe"), {"solve": None, "tube__length": 1e6}, "exceeds"),
    ("pressure-drop", water, {"fluid__pressure": 3e5, "tube__diameter": 3e-3}, "flash"),
    ("mixed-convection", water, {"inlet__mass_flow": 0.003}, "Buoyancy"),
    ("near-critical", water, {"fluid": {"name": "coolprop:CO2", "pressure": 80e5}}, "±25 %"),
    ("roughness", water, {"tube__roughness": 2.6e-4}, "tube.roughness"),
    ("coarse-table", plain, {"fluid": {"table": PEAKED}}, "specific heat between 300.00 K and 320.00 K"),
    ("unresolved", partial(example, "supercritical-co2"), {"outside": {"temperature": 360}, "mesh__cells": 1}, "cells"),
]


@pytest.mark.parametrize(("code", "base", "changes", "words"), RAISED)
def test_a_warning_says_what_and_where(code, base, changes, words):
    case = base(**changes)
    message = warnings(case)[code]
    assert words in message
    assert "from x = " in message
    assert marcher.sweep(case, {"tube.length": [case.tube.length]})["warnings"][0].split() == list(warnings(case))


def test_every_code_is_tested():
    assert {code for code, *_ in RAISED} | {"held-heat", "unresolved", "unused-input"} == set(CODES)


@pytest.mark.parametrize("name", ["water-heated", "ice-tank", "tube-bank", "insulated-line"])
def test_a_sound_case_has_none(name):
    assert marcher.run(example(name), strict=True).warnings == ()


def test_the_stretch_is_where_the_profile_is_out_of_range():
    case = example("oil-transition", mesh__cells=2000)
    profile = marcher.run(case).profile
    within = profile.x[(profile.reynolds > 2300) & (profile.reynolds < 1e4)]
    stretch = re.search(r"from x = (\S+) m to (\S+) m", warnings(case)["transition"]).groups()
    assert np.array(stretch, float) == approx(within[[0, -1]], abs=0.1)


@pytest.mark.parametrize("model", ["stirred", "radial"])
def test_a_store_says_when(model):
    inlet = schedule([0, 600, 1200, 1800], [333] * 4, [0.1, 0.005, 0.1, 0.1])
    assert "between t = 10.0 min and 20.0 min" in warnings(shell(inlet=inlet, store__model=model))["correlation-range"]


def test_heat_held_in_the_fluid_matters_in_a_short_run():
    assert "held-heat" in warnings(shell(fluid__density=983, time__duration=60))
    assert "held-heat" not in warnings(example("paraffin", fluid__density=983))


def test_strict_makes_a_warning_an_error():
    with pytest.raises(marcher.SolveError, match="developing-flow"):
        marcher.run(plain(inside__correlation="laminar"), strict=True)


def test_a_store_of_ice_that_gets_hot():
    case = shell(store__material="ice", store__temperature=None, inlet__temperature=420, time__duration="5 h")
    assert "water up to 30 °C" in warnings(case)["correlation-range"]
    assert "boiling point" in warnings(case.replace({"store.model": "stirred"}))["property-range"]


@pytest.mark.parametrize("flux", [25e3, 26e3, 27e3])
def test_mean_properties_are_warned_of_across_a_peak_of_specific_heat(flux):
    case = example("supercritical-co2", fluid__properties="mean", outside__heat_flux=flux)
    found = marcher.run(case).summary
    entering, leaving = PropsSI("H", "T", [293.15, found.outlet_temperature], "P", 90e5, "CO2")
    assert abs(found.heat_rate / (0.02 * (leaving - entering)) - 1) > 0.05
    assert 'set fluid.properties = "local"' in warnings(case)["property-range"]
    assert "property-range" not in warnings(case.replace({"fluid.properties": "local"}))


def test_a_sweep_warns_of_mean_properties_in_the_rows_that_reach_the_peak():
    case = example("supercritical-co2", fluid__properties="mean")
    table = marcher.sweep(case, {"outside.heat_flux": [1e3, 26e3, 27e3]})
    assert ["property-range" in codes for codes in table["warnings"]] == [False, True, True]


@pytest.mark.parametrize(("middle", "is_warned"), [(3000, False), (3100, False), (3400, True), (2700, True)])
def test_mean_properties_serve_where_the_specific_heat_is_nearly_straight(middle, is_warned):
    """The fluid goes from 300 K to 350 K, over which the true mean lies halfway from `middle` to 3000 J/(kg K)."""
    temperatures = np.linspace(300, 350, 51)
    table = {name: values[:1] * 51 for name, values in PEAKED.items()} | {"temperature": temperatures}
    table["specific_heat"] = np.interp(temperatures, [300, 325, 350], [2000, middle, 4000])
    case = plain(fluid={"table": table, "properties": "mean"}, inside__h=1e4)
    assert ("property-range" in warnings(case)) == is_warned


def test_mean_properties_are_warned_of_in_a_store():
    gas = {"name": "CO2", "pressure": 90e5, "properties": "mean"}
    case = example("paraffin", fluid=gas, inlet__mass_flow=0.01, time__duration=60)
    assert re.match("At time zero: With fluid.properties", warnings(case)["property-range"])
    assert "property-range" in marcher.sweep(case, {"time.duration": [30]})["warnings"][0]


@pytest.mark.parametrize(
    ("base", "key", "millimetres"),
    [
        (partial(water, tube__length=4), "tube.diameter", 16),
        (partial(water, tube__length=500), "tube.diameter", 16),
        (partial(water, tube__length=1), "tube.diameter", 2),
        (partial(water, tube__width=0.02, tube__height=0.01), "tube.height", 10),
        (partial(example, "insulated-line"), "tube.wall.1.thickness", 30),
        (water, "tube.coil_diameter", 300),
        (partial(example, "gas-cooler"), "jacket.diameter", 16),
        (partial(shell, store__model="stirred", time__duration=60), "store.shell_diameter", 70),
    ],
)
def test_a_size_that_has_lost_its_unit(base, key, millimetres):
    message = warnings(base().replace({key: millimetres}))["unusual-size"]
    assert message.startswith(f"{key} = {millimetres}")
    assert f'write "{millimetres} mm"' in message
    table = marcher.sweep(base(), {key: [millimetres / 1000, millimetres]})
    assert ["unusual-size" in codes for codes in table["warnings"]] == [False, True]
    assert message in repr(table)


def test_a_large_size_that_is_meant_or_found_is_not_warned_of():
    assert "unusual-size" not in warnings(water(tube__diameter=2, tube__length=100))
    wide = plain(inside__h=1, solve={"vary": "tube.diameter", "target": "ntu", "value": 1})
    assert marcher.run(wide).summary.solved == approx(10)  # h π D L = m cp, which is 10 π W/K
    assert "unusual-size" not in warnings(wide)
