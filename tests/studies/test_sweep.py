"""Sweeps on lanes and threads."""

import io
import json
import platform
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import ROOT, example, shell, summary, water

import marcher
from marcher import CaseError, MarcherError
from marcher.kernels.laws.catalogue import INSIDE
from marcher.kernels.point.law_loops import nusselt_loop
from marcher.models.studies import sweep as sweeping

FLOWS = np.geomspace(0.003, 2, 61)


def assert_rows_agree_with_run(case, table, rows):
    keys = [name for name in table if "." in name]
    for row in rows:
        try:
            result = marcher.run(case.replace({key: table[key][row] for key in keys}))
        except MarcherError as error:
            assert table["status"][row] == ("invalid" if isinstance(error, CaseError) else "no-answer")  # noqa: PT017
            assert np.isnan(table["heat_rate"][row])
            continue
        assert table["warnings"][row].split() == [warning.code for warning in result.warnings]
        for name in set(table) & set(result.summary.__slots__):
            value = getattr(result.summary, name)
            assert table[name][row] == approx(np.nan if value is None else value, rel=1e-9, abs=1e-9, nan_ok=True), name


@pytest.mark.parametrize(
    ("name", "changes", "vary"),
    [
        ("water-heated", {}, {"inlet.mass_flow": FLOWS}),
        ("water-heated", {"fluid__properties": "mean", "inside": {}}, {"inlet.velocity": FLOWS}),
        ("water-heated", {"inside__correlation": "graetz"}, {"outside.temperature": np.linspace(200, 600, 50)}),
        (
            "water-heated",
            {},
            {"fluid.pressure": [[1e5], [2e5]], "mesh.cells": [1, 5, 2.5], "inlet.temperature": [280, 380, 300]},
        ),
        ("oil-transition", {}, {"inlet.mass_flow": FLOWS, "tube.wall[0].conductivity": FLOWS[::-1] * 20}),
        ("insulated-line", {}, {"outside.velocity": np.linspace(0, 9, 50), "inlet.bypass": np.linspace(0, 0.9, 50)}),
        ("flux-profile", {}, {"tube.length": np.linspace(0.1, 3.2, 50)}),
        (
            "supercritical-co2",
            {"fluid__pressure": 60e5, "tube__length": 0.2},
            {"inlet.temperature": np.linspace(250, 350, 30)},
        ),
        ("lake-pipe", {}, {"fluid.viscosity": np.linspace(1e-5, 3e-5, 4), "solve.value": [[294], [280]]}),
        ("tube-bank", {}, {"bank.rows": [[1], [7], [30]], "bank.transverse_pitch": [0.009, 0.02, 0.04]}),
        ("paraffin", {}, {"inlet.temperature": [290, 320, 340]}),
        (
            "paraffin",
            {"solve": {"vary": "inlet.mass_flow", "target": "melt_time", "value": 3e3}},
            {"store.width": [0.2, 0.3]},
        ),
        ("ice-on-coil", {}, {"store.shell_diameter": [0.01, 0.04, 0.06]}),
    ],
)
def test_rows_agree_with_run(name, changes, vary):
    case = example(name, **changes)
    table = marcher.sweep(case, vary)
    assert "ok" in set(table["status"])
    assert_rows_agree_with_run(case, table, range(len(table["status"])))


def test_rows_do_not_depend_on_threads_or_neighbours():
    case, flows = example("oil-transition", mesh__cells=6), np.random.default_rng(0).uniform(0.01, 1, 30_000)
    one, three = (marcher.sweep(case, {"inlet.mass_flow": flows}, threads=threads) for threads in (1, 3))
    pd.testing.assert_frame_equal(pd.DataFrame(one), pd.DataFrame(three), check_exact=True)
    ordered = marcher.sweep(case, {"inlet.mass_flow": np.sort(flows)}, figures=["outlet_temperature"])
    assert ordered["outlet_temperature"] == approx(one["outlet_temperature"][np.argsort(flows)], rel=1e-12)
    assert list(ordered) == ["inlet.mass_flow", "outlet_temperature", "status", "reason", "warnings"]


def test_a_bad_row_has_its_reason_and_the_rest_go_on():
    vary = {
        "inlet.mass_flow": [0.2, -1, np.nan, 0.2, 1e-3],
        "inlet.temperature": ["60 degC"] * 3 + ["120 degC", "60 degC"],
    }
    table = marcher.sweep(water(outside={"heat_flux": 1e4}), vary)
    assert table["status"].tolist() == ["ok", "invalid", "invalid", "invalid", "no-answer"]
    for reason, words in zip(
        table["reason"],
        ["^$", "mass_flow.*above zero", "mass_flow", "inlet.temperature.*boil", "would boil"],
        strict=True,
    ):
        assert re.search(words, reason)
    assert np.isnan(table["outlet_temperature"]).tolist() == [False, True, True, True, True]


def test_arrays_broadcast():
    table = marcher.sweep(water(), {"tube.length": np.array([[1], [2], [3]]), "inlet.mass_flow": [0.1, 0.2]})
    assert table["heat_rate"].reshape(table.shape)[2, 1] == approx(summary(water()).heat_rate)


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({"tube.lenght": [1]}, {}, "did you mean length"),
        ({"fluid.name": ["air"]}, {}, "does not hold a number"),
        ({"tube.length": ["1 kg"]}, {}, "tube.length.*mass"),
        ({"tube.length": [1, 2], "tube.diameter": [1, 2, 3]}, {}, "do not broadcast"),
        ({"tube.length": np.ones((10**5, 1)), "tube.diameter": np.ones(10**5)}, {}, "10,000,000,000 rows"),
        ({"tube.length": []}, {}, "0 rows"),
        ({"inlet.velocity": [1], "inlet.mass_flow": [1]}, {}, "exclude each other"),
        ({}, {}, "must map keys"),
        ({"tube.length": [1]}, {"threads": 0}, "threads = 0"),
        ({"tube.length": [1]}, {"figures": ["heatrate"]}, "did you mean heat_rate"),
        ({"tube.length": [1]}, {"scheduler": 5}, "Dask client"),
    ],
)
def test_what_is_wrong_with_the_whole_sweep_is_an_error(vary, options, message):
    with pytest.raises(CaseError, match=message):
        marcher.sweep(water(), vary, **options)


def test_an_interrupted_sweep_resumes(tmp_path, monkeypatch):
    case, vary = shell(time__duration=100), {"tube.length": np.linspace(1, 5, 10)}

    def interrupt(share):
        if share >= 0.6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        marcher.sweep(case, vary, out=tmp_path, threads=1, progress=interrupt)
    chunks = sorted(tmp_path.glob("chunks/*/*/*.npz"))
    chunks[1].write_bytes(chunks[1].read_bytes()[:-40])
    whole, ran, run_chunk = marcher.sweep(case, vary), [], sweeping.run_chunk
    monkeypatch.setattr(sweeping, "run_chunk", lambda *given: ran.extend(given[-1]["tube.length"]) or run_chunk(*given))
    resumed = marcher.sweep(case, vary, out=tmp_path, threads=1)
    assert ran == vary["tube.length"][[2, 3, 6, 7, 8, 9]].tolist()
    pd.testing.assert_frame_equal(pd.DataFrame(resumed), pd.DataFrame(whole), check_exact=True)
    other = marcher.sweep(case.replace({"time.duration": 200}), vary, out=tmp_path)
    assert (other["stored_energy"] > whole["stored_energy"]).all()


@pytest.mark.parametrize(
    ("shown", "boils"),
    [({"units": "US"}, "211.9"), ({"temperature_scale": "K"}, "373.1"), ({"title": "Renamed"}, None)],
)
def test_a_sweep_resumes_however_it_is_shown(tmp_path, monkeypatch, caplog, shown, boils):
    """Only one row is run again, to word the reason why two have failed in the new units."""
    vary = {"inlet.temperature": [300, 310, 500, 510]}
    first, ran, run_chunk = marcher.sweep(water(), vary, out=tmp_path), [], sweeping.run_chunk
    monkeypatch.setattr(
        sweeping, "run_chunk", lambda *given: ran.extend(given[-1]["inlet.temperature"]) or run_chunk(*given)
    )
    again = marcher.sweep(water().replace(shown), vary, out=tmp_path)
    assert ran == [500] * bool(boils)
    assert "anew" not in caplog.text
    assert np.array_equal(again["heat_rate"], first["heat_rate"], equal_nan=True)
    assert all((boils or "99.97 °C") in reason for reason in again["reason"][2:])


def test_the_command_runs_a_grid(command, tmp_path):
    grid = [
        "sweep",
        ROOT / "cases/water-heated.toml",
        "--vary",
        "tube.length=2m:6m:3",
        "--vary",
        "inlet.temperature=288K,500K",
    ]
    status, out, _ = command(*grid, "--json", "--out", tmp_path)
    table = json.loads(out)
    assert (status, table["tube.length"], table["status"]) == (0, [2, 2, 4, 4, 6, 6], ["ok", "invalid"] * 3)
    assert table["outlet_temperature"][4:] == [approx(348.6572, abs=2e-4), None]
    for source in (tmp_path / "sweep.csv", io.StringIO(command(*grid, "--csv")[1])):
        assert pd.read_csv(source)["outlet_temperature [K]"][4] == approx(table["outlet_temperature"][4], rel=1e-14)
    assert (tmp_path / "sweep.png").stat().st_size > 10_000
    assert "3 failed: inlet.temperature: the fluid would boil" in command(*grid)[1]


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("inlet.temperature=20:60:3", "needs its unit"),
        ("tube.diameter=10,20,30mm", "only some of the values have a unit"),
        ("tube.length=1:2", "START:STOP:N"),
        ("tube.length=1:2:99999999999", "rows"),
        ("tube.length", "KEY=START:STOP:N"),
    ],
)
def test_a_wrong_grid(command, option, words):
    status, _, error = command("sweep", ROOT / "cases/water-heated.toml", "--vary", option)
    assert (status, words in error) == (2, True)


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly")
def test_the_correlations_vectorise():
    numba = pytest.importorskip("numba")
    if numba.config.BOUNDSCHECK:
        pytest.skip("bounds checks keep loops scalar")

    compiled = nusselt_loop(INSIDE["auto"].formula).compile()
    assembly = compiled.inspect_asm(compiled.signatures[0])
    assert len(re.findall(r"(?:mul|fmadd\d*)pd\s", assembly)) > 100
