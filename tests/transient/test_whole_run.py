"""What is said of a run as a whole: its error, its means, its totals and its warnings."""

import math
import re

import numpy as np
import pytest
from pytest import approx
from support import WAX, example, schedule, shell, summary, warnings

import marcher
from marcher import CaseError, analytic

BOTH = pytest.mark.parametrize("model", ["stirred", "radial"])
CONDUCTANCE = -418.5 * math.expm1(-1000 * math.pi * 0.075 / 418.5)  # of `swinging`, W/K


def swinging(**changes):
    """A store that stays at its melting point, while the inlet goes 20 K above it and 10 K below, thrice."""
    inlet = schedule(np.arange(7) * 600, 300.55 + np.array([20, -10] * 3 + [0]), [0.1] * 7)
    fluid = {"specific_heat": 4185, "density": 1000, "viscosity": 1e-3}
    return example("paraffin", fluid=fluid, inlet=inlet, inside={"h": 1000}, **changes)


def cycled(days, **changes):
    hours = np.arange(24 * days + 1)
    charging, discharging = (hours % 24 >= 8) & (hours % 24 < 16), hours % 24 >= 16
    inlet = schedule(3600 * hours, np.where(charging, 318.0, 285.0), 0.1 * charging - 0.08 * discharging)
    return example("paraffin-radial", inlet=inlet, time__output_interval=900, **changes)


def test_totals_and_extremes():
    result = marcher.run(swinging())
    found, share = result.summary, 1 - CONDUCTANCE / 418.5
    assert (found.heat_given, found.heat_taken) == approx((1800 * 20 * CONDUCTANCE, 1800 * 10 * CONDUCTANCE))
    delivered = found.lowest_delivered_temperature, found.highest_delivered_temperature
    assert delivered == approx((300.55 - 10 * share, 300.55 + 20 * share))
    assert found.highest_pressure_drop == approx(found.pressure_drop)
    assert found.pumping_energy == approx(3600 * found.pressure_drop * 1e-4)
    assert result.cycles.start == approx([0, 1200, 2400])
    assert result.cycles.heat_given == approx(600 * 20 * CONDUCTANCE)
    assert result.cycles.heat_taken == approx(600 * 10 * CONDUCTANCE)


def test_pumping_energy_under_a_ramp_of_laminar_flow():
    found = summary(swinging().replace({"inlet": schedule([0, 1000], [310] * 2, [0, 0.02], "linear")}))
    drop = analytic.poiseuille_pressure_drop(3, mass_flow=0.02, diameter=0.025, viscosity=1e-3, density=1000)
    assert (found.highest_pressure_drop, found.pumping_energy) == approx((drop, 1000 * drop * 2e-5 / 3), rel=1e-3)


def test_the_means_of_each_interval_add_up():
    history = marcher.run(swinging(time__output_interval=1200)).history
    assert history.heat_rate[:-1] == approx(-20 * CONDUCTANCE)
    assert history.mean_heat_rate[1:] == approx(-5 * CONDUCTANCE)
    assert history.mean_outlet_temperature[1:] == approx(300.55 + 5 * (1 - CONDUCTANCE / 418.5))
    assert history.fluid_energy == approx(-5 * CONDUCTANCE * history.time)


@BOTH
def test_the_first_row_is_the_summarys(model):
    result = marcher.run(shell(store__model=model, time__duration=600))
    for name in ("outlet_temperature", "heat_rate"):
        assert getattr(result.history, name)[0] == getattr(result.summary, name)


def test_the_default_mesh_holds_a_cycled_store_and_the_estimate_covers_it():
    found = marcher.run(cycled(2))
    fine = marcher.run(cycled(2, mesh={"cells": 48, "rings": 96}, time__tolerance=2e-5)).history
    error = np.sqrt(np.mean((found.history.outlet_temperature - fine.outlet_temperature)[fine.mass_flow != 0] ** 2))
    assert error / 3 < found.summary.history_error_estimate < 10 * error < 1
    assert found.history.stored_energy == approx(fine.stored_energy, abs=0.01 * np.ptp(fine.stored_energy))


def test_a_mesh_that_is_too_coarse_says_so():
    assert re.search(
        "mesh.cells = 8, mesh.rings = 4",
        warnings(example("paraffin-radial", mesh={"cells": 4, "rings": 2}))["unresolved"],
    )
    assert "unresolved" not in warnings(example("paraffin-radial"))


def test_a_front_that_runs_along_a_store_of_high_ntu():
    """Without sensible heat, the closed form of the quasi-steady front holds at any NTU."""
    wax = WAX | {"specific_heat": 1e-3}
    changes = {"store__material": wax, "store__temperature": None, "store__shell_diameter": 0.03, "inside__h": 1000}
    found = summary(shell(tube__length=160, time__output_interval=1e4, inlet__mass_flow=0.01, **changes))
    front = {"melting_temperature": 300.55, "latent_heat": 244e3, "density": 770, "conductivity": 0.15, "h": 1000}
    stream = {"inlet_temperature": 333.15, "mass_flow": 0.01, "specific_heat": 4185}
    assert found.ntu == approx(300, rel=0.01)
    assert found.melt_time == approx(
        analytic.coupled_melt_time(shell_diameter=0.03, **front, **stream, diameter=0.025, length=160), rel=0.01
    )


def test_a_warning_says_when_it_holds():
    inlet = schedule([0, 600, 1200, 1800], [330] * 4, [0.2, 0.02, 0.2, 0.2])
    found = warnings(example("paraffin", inlet=inlet, inside={"correlation": "gnielinski"}))
    assert "between t = 10.0 min and 20.0 min" in found["correlation-range"]


@BOTH
def test_the_profile_of_a_later_time_ends_at_that_times_outlet(model):
    result = marcher.run(shell(store__model=model, time={"duration": 900, "output_interval": 300, "profile_at": 600}))
    assert result.profile.bulk_temperature[-1] == approx(result.history.outlet_temperature[2], abs=1e-3)


@pytest.mark.parametrize("time", [{"duration": "1 year"}, {"until": "melted"}])
def test_a_history_past_its_limit_is_refused_before_the_work(time):
    told = []
    with pytest.raises(CaseError, match=r"time.output_interval = .*lengthen it"):
        marcher.run(shell(time=time | {"output_interval": 1e-3}), progress=told.append)
    assert not any(told)


def test_a_warning_gives_the_dates_of_a_log(tmp_path):
    rows = ["Date,Temperature (°C),Flow (kg/s)", "2026-03-01 08:00,60,0.3", "2026-03-01 08:10,60,0.02"]
    rows += ["2026-03-01 08:20,60,0.3", "2026-03-01 08:30,60,0.3"]
    (tmp_path / "log.csv").write_text("\n".join(rows), encoding="utf-8")
    case = example("paraffin", inlet={"schedule": str(tmp_path / "log.csv"), "interpolation": "hold"})
    wanted = "between t = 10.0 min (2026-03-01 08:10:00) and 20.0 min (2026-03-01 08:20:00)"
    assert wanted in warnings(case)["correlation-range"]
