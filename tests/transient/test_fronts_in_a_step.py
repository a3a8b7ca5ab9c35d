"""How one implicit step finds the nodes that change their phase within it."""

import numpy as np
import pytest
from pytest import approx
from support import example

import marcher
from marcher.kernels.transient.pcm import STRAIGHT, Material, build_pcm
from marcher.kernels.transient.solid.conduction import (
    Nodes,
    Solver,
    assume_pieces,
    correct_pieces,
    eliminate,
    link_to_outside,
    substitute,
)
from marcher.properties.enthalpy import from_fractions

LATENT, SPECIFIC = 100.0, 1.0
MATERIAL = Material(273.0, 273.0, LATENT, 1.0, 1.0, SPECIFIC, SPECIFIC, 1.0, 1.0)
PCM = build_pcm(MATERIAL, from_fractions(MATERIAL, STRAIGHT))


def step(start, resistances, heat):
    """One second of an insulated chain of unit masses. Returns its enthalpies, and the number of tries."""
    start, rings = np.array(start, float)[:, None], len(start)
    nodes, solver = Nodes(masses=np.ones(rings), widths=np.ones(1), in_series=rings), Solver()
    for record in (nodes, solver):
        record.fill(rings + 1, 1)
    nodes.resistance[:, 0] = [*resistances, np.inf]
    end, excess = np.zeros((2, rings, 1))
    assume_pieces(PCM, nodes, start, start, solver)
    link_to_outside(nodes, solver)
    for attempt in range(40):
        eliminate(1.0, rings, nodes, solver)
        substitute(1.0, nodes, np.array([heat]), start, solver, end, excess)
        if not correct_pieces(PCM, nodes, attempt, start, end, solver):
            return end[:, 0], attempt + 1
    pytest.fail("the pieces went round in circles")


def imbalance(start, end, resistances, heat):
    """Of the implicit equations, with the temperatures that go with the enthalpies found."""
    excess = (np.minimum(end, 0) + np.maximum(end - LATENT, 0)) / SPECIFIC
    passing = np.concatenate([[heat], -np.diff(excess) / resistances[1:], [0]])
    return end - start + np.diff(passing)


@pytest.mark.parametrize("freezing", [False, True])
def test_a_front_crosses_many_rings_in_one_more_try(freezing):
    start, resistances = np.array([50.0] + [0.0] * 11), np.full(12, 1e-4)
    start, heat = (LATENT - start, -680.0) if freezing else (start, 680.0)
    end, tries = step(start, resistances, heat)
    melted = np.clip(end / LATENT, 0, 1)
    assert (1 - melted if freezing else melted) == approx([1] * 7 + [0.3] + [0] * 4, abs=0.02)
    assert imbalance(start, end, resistances, heat) == approx(0, abs=1e-6)
    assert tries == 2


def test_any_layers_of_solid_and_melt_meet_the_equations_of_the_step():
    random = np.random.default_rng(0)
    for _ in range(300):
        start = np.repeat(random.uniform(-0.3, 1.3, 4) * LATENT, 3) + random.uniform(-3, 3, 12)
        resistances, heat = 10 ** random.uniform(-2, 0, 12), random.uniform(-300, 300)
        assert imbalance(start, step(start, resistances, heat)[0], resistances, heat) == approx(0, abs=1e-4)


def test_a_run_that_waits_for_its_melt_has_the_history_of_one_with_a_duration():
    """Only the first knows how much will change, and so takes longer steps at the start."""
    case = example("paraffin-radial", time__output_interval=60)
    waiting, timed = marcher.run(case), marcher.run(case.replace({"time.duration": 36000}))
    rows = len(waiting.history.time) - 1
    assert waiting.history.outlet_temperature[:rows] == approx(timed.history.outlet_temperature[:rows], abs=0.05)
    assert waiting.summary.melt_time == approx(timed.summary.melt_time, rel=2e-3)
