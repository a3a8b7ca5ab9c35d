"""Corners of the steady kernels that the figures of an ordinary tube do not reach."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from support import plain, summary

import marcher
from marcher.kernels.laws.friction import colebrook
from marcher.kernels.tube import cell, mesh


@pytest.mark.parametrize("roughness", [0.0, 1e-4, 0.05])
def test_colebrooks_equation_is_solved_to_rounding(roughness):
    for reynolds in np.geomspace(4000, 1e8, 30):
        root = colebrook(reynolds, roughness) ** -0.5
        assert root == approx(-2 * math.log10(roughness / 3.7 + 2.51 * root / reynolds), rel=2e-15, abs=0)


def test_the_very_start_of_the_thermal_entry_is_leveques():
    distance = 1e-10  # x/(D Re Pr)
    found = summary(plain(inside__correlation="graetz", tube__length=distance * 0.01 * 1000 * 5))
    leveque = 1.5 * (8 / 9) ** (1 / 3) / math.gamma(4 / 3) * distance ** (-1 / 3)
    assert found.mean_nusselt == approx(leveque, rel=2e-3)


def test_the_stages_are_simpsons_rule_with_windows_that_match_their_weights():
    stages = cell.STAGES[slice(*cell.RUNGE_KUTTA)]
    reach, weight = stages[:, cell.REACH], stages[:, cell.WEIGHT]
    assert [weight @ reach**power for power in range(4)] == approx([1, 1 / 2, 1 / 3, 1 / 4])
    assert stages[:, cell.WINDOW_START] == approx([weight[reach < own].sum() for own in reach])
    assert stages[:, cell.WINDOW_END] == approx([weight[reach <= own].sum() for own in reach])
    assert [stages[:, cell.BEND] @ reach**power for power in range(2)] == approx([0, 0])  # a line has no bend


def longest_cell(before, now, rates=(1.0, 1.0)):
    """In a tube of ten cells of a metre, after one in which the Reynolds number has gone from `before` to `now`."""
    last = SimpleNamespace(start=[0.0], end=[1.0], reynolds=[before], longest=[math.inf], planned=[10])
    last.first_rate, last.rate = ([rate] for rate in rates)
    setup, given = SimpleNamespace(transition_end=1e4), SimpleNamespace(length=[10.0], delay=[0.0])
    mesh.foresee_kinks(1, setup, given, SimpleNamespace(reynolds=[now]), last)
    return last.longest[0]


@pytest.mark.parametrize(("before", "now", "way"), [(2000, 2100, 2), (2600, 2500, 2), (3800, 3950, 1 / 3)])
def test_a_cell_stops_short_of_the_next_kink_of_the_laws(before, now, way):
    assert way / 10 < longest_cell(before, now) < way


def test_a_cell_ends_on_a_kink_that_is_near_and_the_next_goes_on_from_there():
    assert longest_cell(2405, 2305) == approx(0.05)
    assert longest_cell(2400.01, 2300.01) == math.inf


def test_a_cell_is_shortened_where_the_transition_changes_h_quickly():
    assert longest_cell(7001, 7000, rates=(1.8, 1.0)) < 0.5 < longest_cell(7001, 7000, rates=(1.1, 1.0))
    assert longest_cell(20_001, 20_000, rates=(1.8, 1.0)) > 1000


def test_each_row_of_a_sweep_with_mean_properties_has_the_range_of_its_own():
    table = {"temperature": [280, 400], "specific_heat": [1000, 4000]}
    table |= {"density": [900, 900], "viscosity": [0.01, 0.01], "conductivity": [0.1, 0.1]}
    case = plain(fluid={"table": table, "properties": "mean"}, outside={"heat_flux": 1000}, inside={"h": 1000})
    inlets, fluxes = np.array([398.0, 340.0, 285.0]), np.array([1000, 5000, 5000])
    rise = (
        marcher.sweep(case, {"inlet.temperature": inlets, "outside.heat_flux": fluxes})["outlet_temperature"] - inlets
    )
    specific_heat = np.interp(inlets + rise / 2, table["temperature"], table["specific_heat"])
    assert case.inlet.mass_flow * specific_heat * rise == approx(fluxes * math.pi * 0.01, rel=1e-3)
