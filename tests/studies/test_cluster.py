"""A sweep on a local cluster of real worker processes."""

import json
import os
import signal

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from pytest import approx
from support import ROOT, example

import marcher
from marcher.models.studies.sweeping import physics


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(processes=True, **options) as cluster, Client(cluster) as connected:
        yield connected


def test_the_command_takes_an_address(client, command):
    arguments = ROOT / "cases/water-heated.toml", "--vary", "tube.length=3,6", "--json"
    status, out, _ = command("sweep", *arguments, "--scheduler", client.scheduler.address)
    assert (status, json.loads(out)["outlet_temperature"][1]) == (0, approx(348.6572, abs=2e-4))


def test_workers_with_other_physics_give_no_rows(client, tmp_path, monkeypatch):
    monkeypatch.setattr(physics, "VERSION", "another")
    with pytest.raises(marcher.CaseError, match=r"a worker of the cluster .* another version"):
        marcher.sweep(example("furnace"), {"tube.length": [1, 2]}, scheduler=client, out=tmp_path)
    assert not list(tmp_path.rglob("*.npz"))


def test_a_worker_that_joins_later_is_checked_too(client, monkeypatch):
    monkeypatch.setattr(physics, "VERSION", "another")
    monkeypatch.setattr(client, "run", lambda *_, **__: {})
    with pytest.raises(marcher.CaseError, match="another version"):
        marcher.sweep(example("furnace"), {"tube.length": [1, 2]}, scheduler=client)


def test_a_worker_is_killed_in_mid_sweep(client):
    case, vary = example("water-heated", mesh__cells=2000), {"inlet.mass_flow": np.linspace(0.1, 1, 4000)}
    victim, killed_at = min(client.run(os.getpid).values()), []

    def kill(share):
        if share > 0.2 and not killed_at:
            os.kill(victim, signal.SIGKILL)
            killed_at.append(share)

    table = marcher.sweep(case, vary, scheduler=client, progress=kill)
    assert killed_at[0] < 0.5
    assert victim not in client.run(os.getpid).values()
    pd.testing.assert_frame_equal(pd.DataFrame(table), pd.DataFrame(marcher.sweep(case, vary)), check_exact=True)


@pytest.mark.parametrize("name", ["paraffin", "paraffin-radial", "hot-water-tap"])
def test_a_sweep_over_time_gives_the_rows_of_threads(client, name):
    case, vary = example(name), {"tube.length": [2, 3, -1, 4, 5]}
    there, here = (pd.DataFrame(marcher.sweep(case, vary, scheduler=where)) for where in (client, None))
    assert there["status"].tolist() == ["ok", "ok", "invalid", "ok", "ok"]
    pd.testing.assert_frame_equal(there, here, check_exact=True)
