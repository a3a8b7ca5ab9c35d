"""Cases: what is read, what is refused, and what the refusal says."""

import json
import pickle
import tomllib

import jsonschema
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import PLAIN, ROOT, WAX, example, plain, schedule, shell, summary, water

import marcher
from marcher import Case, CaseError
from marcher.case.keys import all_keys
from marcher.case.schema import case_schema

SHIPPED = sorted((ROOT / "cases").glob("*.toml"))
TEXT = """title = "Kühler"
[fluid]
name = "Ethylene Glycol"
mass_fraction = "30 %"
[tube]
diameter = "25mm"
length = 3
[inlet]
temperature = "-5 °C"
volume_flow = "6 l/min"
[inside]
correlation = "Dittus_Boelter"
[outside]
temperature = "68 degF"
h = "25 W/m²·K"
heat_flux = -100
"""


def load_text(folder, text, encoding="utf-8"):
    (folder / "case.toml").write_bytes(text.encode(encoding))
    return marcher.load(folder / "case.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_as_people_save_it(tmp_path, encoding):
    case = load_text(tmp_path, TEXT.replace("\n", "\r\n"), encoding)
    assert (case.title, case.fluid.name, case.inside.correlation) == ("Kühler", "ethylene-glycol", "dittus-boelter")
    values = case.inlet.temperature, case.outside.temperature, case.inlet.volume_flow, case.outside.h
    assert values == pytest.approx((268.15, 293.15, 1e-4, 25))
    assert case.temperature_scale == "degC"


def test_a_typographic_minus_with_or_without_quotes(tmp_path):
    assert load_text(tmp_path, TEXT.replace("-", "−")) == load_text(tmp_path, TEXT)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"-5 °C"', "300", 'inlet.temperature = 300: .*unit.*"300 degC"'),
        ("length = 3", 'length = "3 kg"', "tube.length = '3 kg'.*a length"),
        ("length = 3", "length = 3\nroughnes = 1e-5", "tube.roughnes .*did you mean roughness"),
        ("length = 3", "lenght = 3", "^tube.lenght .*did you mean length.$"),
        ("length = 3", "length = 3\nmass_flow = 1", "did you mean inlet.mass_flow"),
        ("length = 3", "length = nan", "tube.length = nan"),
        ("length = 3", "length = true", "tube.length = true"),
        ("length = 3", "length = 3 m", 'line 7.*\n.*"3 m"'),
        ("length = 3", "length = “3 m”", "plain quotes"),
        ("length = 3", 'length = "3 m**9**9**9"', "tube.length"),
        ("length = 3", "", "tube.length is missing"),
        ("-100", '"1,500 W/m2"', "outside.heat_flux.*ambiguous"),
        ("-100", "-100\n[mesh]\ncells = 100000000000", "mesh.cells.*10,000,000"),
        ("-100", "[" * 5000, "nested too deeply"),
        ("[inside]", "[insde]", "did you mean inside"),
    ],
)
def test_a_wrong_file(tmp_path, old, new, message):
    with pytest.raises(CaseError, match=message):
        load_text(tmp_path, TEXT.replace(old, new))


@pytest.mark.parametrize(
    ("base", "changes", "message"),
    [
        (water, {"fluid__name": "watr"}, "did you mean water"),
        (water, {"fluid__name": "ethylene-glycol"}, "mass_fraction is missing"),
        (water, {"fluid__density": 1000}, "fluid.density.*constant fluid"),
        (water, {"inlet": {"temperature": 300, "mass_flow": 1, "velocity": 1}}, "exclude each other"),
        (water, {"inlet__mass_flow": None}, "inlet.mass_flow is missing"),
        (water, {"outside": None}, "outside.heat_flux is missing"),
        (water, {"outside__heat_flux": 100}, "changes nothing on a surface held"),
        (water, {"outside__velocity": 2}, "crossflow"),
        (water, {"outside__surroundings_temperature": 250}, "emissivity"),
        (water, {"outside__temperature": {"x": [0, 2], "value": [300, 310]}}, "points end at x = 2"),
        (water, {"outside__temperature": {"x": [0, 3, 2], "value": [300] * 3}}, "outside.temperature: x must"),
        (water, {"outside__temperature": {"x": [0, 3], "value": [300, "hot"]}}, "outside.temperature.value.1"),
        (water, {"tube__roughness": 0.02}, "less than the radius"),
        (water, {"tube__count": 1.5}, "whole number"),
        (water, {"time__until": "melted"}, "is for a store"),
        (water, {"solve": {"vary": "fluid.name", "target": "heat_rate", "value": 1}}, "solve.vary"),
        (water, {"solve": {"vary": "tube.length", "target": "outlet", "value": 1}}, "solve.target"),
        (water, {"solve": {"vary": "tube.length", "target": "melt_time", "value": 1}}, "figure of a store"),
        (water, {"solve": {"vary": "tube.length", "target": "heat_rate", "value": "1 m"}}, "solve.value"),
        (water, {"solve": {"vary": "tube.length", "target": "ntu", "value": 1, "between": [2, 1]}}, "solve.between"),
        (plain, {"fluid__viscosity": None}, "fluid.viscosity is missing"),
        (plain, {"fluid__density": None, "inlet__velocity": 1}, "fluid.density is missing"),
        (shell, {"store__shell_diameter": 0.02}, "no room"),
        (shell, {"store__shell_diameter": None}, "size is missing"),
        (shell, {"store__liquid_fraction": 0.5}, "already settles"),
        (shell, {"store__loss_conductance": 5}, "ambient_temperature is missing"),
        (shell, {"store__melt_convection": True}, "viscosity is missing"),
        (shell, {"store__material": "parafin"}, "did you mean paraffin"),
        (shell, {"store__material": WAX | {"conductivity_solid": None}}, "conductivity_solid is missing"),
        (shell, {"store__material__melting_range": [310, 300]}, "solidus first"),
        (shell, {"outside__temperature": 300}, "takes the outside's place"),
        (shell, {"mesh__cells": 10**5}, "at most 10,000 cells"),
        (shell, {"inlet": schedule([0, 10], [300, 300], [1, 1]), "time__duration": 20}, "schedule ends after 10"),
        (shell, {"inlet": schedule([0, 10, 5], [300] * 3, [1] * 3)}, "row 3: time runs backward"),
    ],
)
def test_keys_that_do_not_go_together(base, changes, message):
    with pytest.raises(CaseError, match=message):
        base(**changes)


def test_too_many_output_points_are_refused_before_the_run():
    with pytest.raises(CaseError, match=r"time\.output_interval.*limit"):
        marcher.run(shell(time={"duration": "1 year", "output_interval": 1}))


def test_tables_are_found_beside_the_case_and_errors_name_their_line(tmp_path):
    text = (ROOT / "cases/paraffin.toml").read_text(encoding="utf-8")
    text = text.replace('temperature = "60 degC"\nmass_flow = "0.1 kg/s"', 'schedule = "day.csv"')
    rows = "Pump log\nMass flow (kg/h);Temperature (°C);Time\n"
    rows += "360,0;60;2026-01-05 08:00\n\n360,0;{};2026-01-05 08:30\n"
    (tmp_path / "day.csv").write_text(rows.format(60), encoding="utf-16")
    assert summary(load_text(tmp_path, text)).stored_energy == pytest.approx(7501.01 * 1800, rel=1e-6)
    (tmp_path / "day.csv").write_text(rows.format(160), encoding="utf-8")
    with pytest.raises(CaseError, match=r"day\.csv, line 5 has 160\.00 °C.*boil"):
        marcher.run(load_text(tmp_path, text).replace({"fluid": {"name": "water"}}))


def test_a_property_table_in_either_order():
    table = {"temperature": [280, 400], **{name: [value, value] for name, value in PLAIN.items()}}
    for temperatures in ([280, 400], [400, 280]):
        found = summary(plain(fluid={"table": table | {"temperature": temperatures}}))
        assert found.outlet_temperature == pytest.approx(summary(plain()).outlet_temperature, abs=1e-9)
    with pytest.raises(CaseError, match="row 2: the temperature repeats"):
        plain(fluid={"table": table | {"temperature": [300, 300]}})


def test_a_case_is_immutable_and_replace_makes_another():
    case = water(tube__wall=[{"thickness": 1e-3, "conductivity": 16}])
    with pytest.raises(ValueError, match="frozen"):
        case.tube.length = 4
    other = case.replace({"tube.length": np.float32(4), "inlet.velocity": "1 m/s", "tube.wall[0].thickness": "2 mm"})
    assert (other.tube.length, other.tube.wall[0].thickness, other.inlet.mass_flow) == (4, 0.002, None)
    assert (case.tube.length, case.inlet.mass_flow, other.temperature_scale) == (3, 0.2, "degC")
    with pytest.raises(CaseError, match=r"tube\.length is missing"):
        example("ice-tank", solve=None)


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_a_shipped_case_runs_fits_the_schema_and_survives_a_round_trip(path):
    case = marcher.load(path)
    assert summary(case).energy_residual < 1e-9
    jsonschema.validate(tomllib.loads(path.read_text(encoding="utf-8")), case_schema())
    assert Case.from_dict(json.loads(json.dumps(case.to_dict()))) == case == pickle.loads(pickle.dumps(case))


@pytest.mark.parametrize(
    "wrong", [{"tube": {"lenght": 1}}, {"inlet": {"temperature": 24}}, {"inside": {"correlation": "x"}}]
)
def test_the_schema_catches_mistakes(wrong):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"fluid": {}, "inlet": {}} | wrong, case_schema())


LEAVES = (
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=6)
    | st.sampled_from(["5 K", "air", "tube.length"])
)
KEYS = sorted(all_keys(Case))
NAMES = st.sampled_from(sorted({key.rpartition(".")[2] for key in KEYS} | {"x"}))


@settings(max_examples=1500)
@given(
    st.sampled_from([marcher.load(path) for path in SHIPPED]),
    st.sampled_from(
        [*KEYS, "tube.wall.0", "tube.wall.3.thickness", "tube.length.x", "", "store.material.melting_range.0"]
    ),
    st.recursive(
        LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(NAMES, inner, max_size=3), max_leaves=5
    ),
)
def test_any_value_at_any_key_is_a_case_or_a_case_error(case, key, value):
    try:
        changed = case.replace({key: value})
    except CaseError as error:
        assert ";" in str(error) or "must" in str(error) or "needs" in str(error)  # noqa: PT017
    else:
        assert Case.from_dict(changed.to_dict()) == changed


def test_a_fluid_table_keeps_an_enthalpy_of_either_sign(tmp_path):
    (tmp_path / "oil.csv").write_text(
        "temperature [K],density,specific_heat,viscosity,conductivity,Enthalpy (kJ/kg)\n"
        "280,900,2000,0.01,0.1,-40\n400,900,2000,0.01,0.1,200\n"
    )
    table = plain(fluid={"table": tmp_path / "oil.csv"}).fluid.table
    assert table.columns["enthalpy"].tolist() == [-40e3, 200e3]


@pytest.mark.parametrize(
    ("name", "key", "zero", "remedy"),
    [
        ("hot-water-tap", "inlet.volume_flow", "0 l/min", "in a schedule"),
        ("paraffin", "inlet.mass_flow", -0.1, "flows backward"),
        ("paraffin", "inlet.velocity", 0, "stands still"),
        ("insulated-line", "tube.wall.1.thickness", 0, "remove it from tube.wall"),
        ("paraffin-finned", "tube.fins.height", "0 mm", "remove tube.fins"),
        ("coil-in-a-tank", "tube.coil_diameter", 0, "straight tube"),
        ("gas-cooler", "jacket.mass_flow", 0, "at rest"),
        ("buried-pipe", "outside.burial_depth", 0, "above the ground"),
        ("paraffin", "store.material.latent_heat", 0, "plain tank"),
    ],
)
def test_a_zero_that_is_refused_has_a_remedy(name, key, zero, remedy):
    with pytest.raises(CaseError, match=f"^{key} = .*must be above zero.*{remedy}"):
        example(name).replace({key: zero})


def test_the_remedy_for_no_flow_works():
    with pytest.raises(CaseError) as refusal:
        water(inlet__mass_flow=0)
    inlet = tomllib.loads(str(refusal.value).rpartition("as in ")[2])["inlet"]
    assert summary(water(inlet__schedule=inlet["schedule"])).final_outlet_temperature == pytest.approx(293.15, abs=0.01)
