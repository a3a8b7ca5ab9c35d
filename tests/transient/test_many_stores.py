"""Rows of stirred stores share one run's records. Each must still be what a run of its own gives."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from support import WAX, example, schedule, summary, warnings

import marcher
from marcher.models.studies import rows

WATER = {"fluid": {"name": "water"}, "inside": {}}
WIDE = {key: value for key, value in WAX.items() if key != "melting_temperature"} | {"melting_range": [298, 304]}
TANK = {"store": {"material": "water", "volume": 0.2, "temperature": 290}, "time__duration": 3600}


def test_melt_times_by_the_closed_form(monkeypatch):
    monkeypatch.delattr(rows, "figures_over_time")  # so no row has had a run of its own
    case = example("paraffin", store={"material": WAX, "mass": 50}, inside={"h": 1000})
    flows, masses = np.geomspace(0.02, 2, 61)[:, None], np.array([20, 50])
    table = marcher.sweep(case, {"inlet.mass_flow": flows, "store.mass": masses})
    heat_rates = flows * 4185 * (60 - 27.4) * -np.expm1(-1000 * math.pi * 0.025 * 3 / (flows * 4185))
    assert table["melt_time"] == approx((masses * 244e3 / heat_rates).ravel(), rel=1e-9)


@pytest.mark.parametrize(
    ("changes", "vary"),
    [
        ({}, {"inlet.mass_flow": [1e-4, 0.01, -1, 0.1, 3]}),
        ({}, {"tube.count": [1, 2, 7], "inlet.bypass": [0, 0.3, 0.9], "tube.length": [1, 30, 3]}),
        ({}, {"store.width": [0.01, 0.1, 0.3, 1], "fluid.specific_heat": [4000, 2000, 3000, 1000]}),
        ({"store__material": WAX}, {"time.duration": [10, 3000, 9000], "tube.wall.0.thickness": [1e-3, 3e-3, 0.01]}),
        (
            WATER | {"store__material": WAX, "store__liquid_fraction": 0.4},
            {"inlet.temperature": [260, 280, 290, 300.55, 310, 340, 380]},
        ),
        (
            WATER | {"store__material": WIDE, "store__temperature": 285},
            {"inlet.temperature": [300, 303, 305, 330], "inlet.mass_flow": [0.1, 0.1, 0.02, 0.3]},
        ),
        (
            {"store__material": WAX, "store__loss_conductance": 30, "store__ambient_temperature": 280},
            {"inlet.mass_flow": [1e-3, 3e-3, 0.1, 0.2]},
        ),
        (WATER | TANK | {"store__cutoff_temperature": 320}, {"store.volume": [0.01, 0.1, 1]}),
        (
            {"store__material": WAX, "store__charged_temperature": 320, "store__discharged_temperature": 290},
            {"store.height": [0.1, 0.2, 0.4]},
        ),
    ],
)
def test_each_row_is_a_run_of_its_own(changes, vary):
    wall = {"tube__wall": [{"thickness": 1e-3, "conductivity": 1}]} if "tube.wall.0.thickness" in vary else {}
    case = example("paraffin", **changes, **wall)
    table = marcher.sweep(case, vary)
    assert "ok" in table["status"]
    for row in range(len(table["status"])):
        alone = marcher.sweep(case, {key: values[row : row + 1] for key, values in vary.items()})
        for name, [wanted] in alone.items():
            noise = 1e-9 * name.endswith(("residual", "estimate"))
            wanted = wanted if isinstance(wanted, str) else approx(wanted, rel=1e-9, abs=noise, nan_ok=True)
            assert table[name][row] == wanted, (name, row)


@pytest.mark.parametrize(
    ("flow", "first", "inlet"), [(0.3, 290, 350), (0.1, 290, 335), (0.3, 350, 290), (0.01, 300, 330)]
)
def test_a_tank_follows_the_steady_marches_at_its_temperatures(flow, first, inlet):
    """Value: SciPy's integration of steady runs, where the tank reads its heat rate off panels."""
    steady = example("paraffin", **WATER, store=None, outside__temperature=first, mesh__cells=24)
    steady = steady.replace({"inlet.mass_flow": flow, "inlet.temperature": inlet})

    def warming(_, temperature):
        return -summary(steady.replace({"outside.temperature": float(temperature[0])})).heat_rate / (50 * 2000)

    store = {"mass": 50, "temperature": first, "material": {"specific_heat": 2000}}
    history = marcher.run(steady.replace({"outside": None, "store": store, "time.duration": 900})).history
    times = history.time[::40]
    exact = solve_ivp(warming, (0, 900), [first], t_eval=times, rtol=1e-9, atol=0).y[0]
    assert history.store_temperature[::40] == approx(exact, abs=3e-4)


def test_a_panel_raises_a_flag_only_once_the_store_has_come_to_it():
    """The wall passes water's freezing point within the panel from 3 degC to −5 degC."""
    store = {"mass": 50, "temperature": 275.5, "material": {"specific_heat": 2000}}
    store |= {"loss_conductance": 2000, "ambient_temperature": 230}
    inlet = schedule([0, 600], [284.15, 284.15], [0.3, 0.3])
    case = example("paraffin", **WATER, inlet=inlet, store=store)
    early, late = (case.replace({"time.duration": duration}) for duration in (2, 10))
    assert summary(early).store_temperature > 273.15 > summary(late).store_temperature
    assert warnings(late).keys() - warnings(early).keys() == {"wall-freezing"}
