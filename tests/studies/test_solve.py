"""[solve]."""

import math

import pytest
from pytest import approx
from support import example, plain, shell, summary, water

import marcher
from marcher import CaseError, SolveError


def solving(case, vary, target, value, **more):
    return case.replace({"solve": {"vary": vary, "target": target, "value": value, **more}})


@pytest.mark.parametrize("between", [None, [0.1, 3]])
def test_flow_for_an_outlet_temperature(between):
    """Value: adaptive integration with CoolProp."""
    tube, inlet = {"diameter": 0.015, "length": 2.5}, {"temperature": "20 degC", "mass_flow": 0.1}
    case = water(tube=tube, inlet=inlet, inside__correlation="dittus-boelter", outside__temperature="80 degC")
    found = summary(solving(case, "inlet.mass_flow", "outlet_temperature", "50 degC", between=between))
    assert found.solved == approx(0.4133868, rel=1e-5)


@pytest.mark.parametrize(
    ("key", "value", "target"),
    [
        ("tube.diameter", 0.004, "pressure_drop"),
        ("tube.fouling", 3e-4, "heat_rate"),
        ("tube.wall[0].thickness", 0.03, "heat_rate"),
        ("inlet.temperature", 371.0, "outlet_temperature"),  # close to where the inlet would boil
        ("inlet.bypass", 0.37, "delivered_temperature"),
        ("outside.heat_flux", -4e4, "outlet_temperature"),
        ("outside.emissivity", 0.95, "heat_rate"),
        ("outside.temperature", 1400.0, "heat_rate"),
        ("fluid.pressure", 40e5, "inlet_reynolds"),
    ],
)
def test_any_key_is_found_again_from_any_figure(key, value, target):
    case = water(
        tube__wall=[{"thickness": 1e-3, "conductivity": 1}], outside__h=10, outside__emissivity=0.2, tube__length=1
    )
    wanted = getattr(summary(case.replace({key: value})), target)
    result = marcher.run(solving(case, key, target, wanted))
    assert result.summary.solved == approx(value, rel=1e-4)
    assert getattr(summary(result.case.replace({"solve": None})), target) == approx(wanted, rel=1e-8)


def test_a_target_just_short_of_boiling():
    case = solving(water(outside={"heat_flux": 1e4}), "tube.length", "outlet_temperature", "99.9 degC")
    assert summary(case).outlet_temperature == approx(373.05, abs=1e-8)


def test_a_count_is_the_first_whole_number_past_the_target():
    case = solving(plain(inside__h=500, inlet__mass_flow=0.1), "tube.count", "outlet_temperature", 340)
    assert summary(case).solved == math.ceil(math.log(5) * 400 / (500 * math.pi * 0.01))


def test_a_start_that_breaks_a_rule_is_no_obstacle():
    case = solving(
        example("paraffin", store={"material": "paraffin", "mass": 1}), "store.shell_diameter", "melt_time", 3600
    )
    wide = case.replace({"store.shell_diameter": None, "tube.diameter": 0.2})
    assert summary(wide).melt_time == approx(3600, rel=1e-6)


def test_flow_for_a_melt_time():
    found = summary(solving(example("paraffin"), "inlet.mass_flow", "melt_time", 1166.52))
    assert found.solved == approx(0.5, rel=1e-4)


def test_the_length_of_a_radial_store_that_melts_in_four_hours():
    found = summary(solving(shell(store__mass=30), "tube.length", "melt_time", "4 h"))
    assert found.melt_time == approx(14400, rel=1e-4)
    assert summary(shell(store__mass=30, tube__length=1.1 * found.solved)).melt_time < 14400


@pytest.mark.parametrize("value", ["15 degC", "20 degC", "70 degC"])
def test_a_target_out_of_reach_says_what_can_be_reached(value):
    with pytest.raises(SolveError, match=r"outlet_temperature goes from 20\.00 °C to 60\.00 °C"):
        marcher.run(solving(water(), "tube.length", "outlet_temperature", value))


def test_what_stands_in_the_way_is_named():
    with pytest.raises(SolveError, match=r"within solve\.between"):
        marcher.run(solving(water(), "tube.length", "outlet_temperature", "21 degC", between=[1, 2]))
    with pytest.raises(SolveError, match="has no value in this case"):
        marcher.run(solving(example("furnace"), "tube.length", "pressure_drop", 100))
    with pytest.raises(CaseError, match=r"inlet\.temperature.*boil"):
        marcher.run(solving(water(inlet__temperature=400), "tube.length", "heat_rate", -100))


@pytest.mark.parametrize("between", [None, [60, 36000]])
def test_fully_melted_means_just_melted(between):
    found = summary(solving(example("paraffin"), "time.duration", "liquid_fraction", 1, between=between))
    assert found.solved == approx(4659.48, rel=1e-5)


def test_an_asymptote_and_a_wrong_sign_are_named():
    with pytest.raises(SolveError, match="approached, but never reached"):
        marcher.run(solving(water(), "tube.length", "outlet_temperature", "20 degC", between=[1, 1e6]))
    with pytest.raises(SolveError, match="change its sign"):
        marcher.run(solving(water(), "tube.length", "heat_rate", 500))


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_absurd_trials_raise_no_warning_of_numpy():
    fins = {"kind": "annular", "height": 0.01, "thickness": 5e-4, "pitch": 5e-3, "conductivity": 200}
    case = solving(water(tube__fins=fins, outside__h=20), "tube.diameter", "outlet_temperature", "10 degC")
    with pytest.raises(SolveError, match="out of reach"):
        marcher.run(case)
