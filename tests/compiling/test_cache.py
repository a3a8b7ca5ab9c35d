"""The caches of kernels and fluids, each in fresh processes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from support import ROOT

import marcher
from marcher.properties import fluids, sampling

# A small entry point stands in for the real ones, which take long to compile.
PROBE = """
from marcher.kernels.compiling.jit import entry
from marcher.kernels.laws.friction import laminar_friction

@entry
def probe(reynolds: float) -> float:
    return laminar_friction(reynolds)
"""
PROGRAM = "from marcher.kernels.probe import probe; print(probe(16.0))"


@pytest.fixture
def start(tmp_path):
    shutil.copytree(Path(marcher.__file__).parent, tmp_path / "marcher", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "marcher/kernels/probe.py").write_text(PROBE)

    def started(cache=tmp_path / "cache"):
        environment = os.environ | {"MARCHER_CACHE": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen([sys.executable, "-c", PROGRAM], cwd=tmp_path, env=environment, text=True, **pipes)

    return started


def outcome(process):
    """The value, and whether it had to be compiled."""
    out, error = process.communicate()
    assert process.returncode == 0, error
    return float(out), "Compiling" in error


def test_kernels_are_kept_rebuilt_when_damaged_and_never_stale(start, tmp_path):
    assert [outcome(each)[0] for each in (start(), start())] == [4.0, 4.0]  # two fill it at once
    outcome(start())
    assert outcome(start()) == (4.0, False)

    [code] = tmp_path.glob("cache/**/*.nbc")
    damaged = bytearray(code.read_bytes())
    damaged[200:400] = bytes(200)
    code.write_bytes(damaged)
    assert [outcome(start()), outcome(start())] == [(4.0, True), (4.0, False)]

    callee = tmp_path / "marcher/kernels/laws/friction.py"
    callee.write_text(callee.read_text(encoding="utf-8").replace("return 64.0", "return 112.0"), encoding="utf-8")
    assert outcome(start()) == (7.0, True)


def test_kernels_run_without_a_folder_to_write_to(start, tmp_path):
    assert outcome(start(cache=tmp_path / "marcher/cli.py/below-a-file")) == (4.0, True)
    assert not list(tmp_path.glob("**/*.nbc"))


def test_a_fluid_is_kept_and_rebuilt_when_damaged(tmp_path, monkeypatch):
    def table():
        with mock.patch.object(sampling, "sample_phases", wraps=sampling.sample_phases) as sampled:
            [liquid] = fluids.named.__wrapped__("water", 3e5)
        return liquid.table, sampled.called

    monkeypatch.setenv("MARCHER_CACHE", str(tmp_path))
    first, built = table()
    [path] = tmp_path.glob("fluids/*")
    whole = path.read_bytes()
    for content, rebuilds in [(whole, False), (whole[:999] + b"garbage" + whole[1006:], True), (b"", True)]:
        path.write_bytes(content)
        again, rebuilt = table()
        assert (np.array_equal(first, again), built, rebuilt) == (True, True, rebuilds)
    monkeypatch.setenv("MARCHER_CACHE", str(path / "below-a-file"))
    assert np.array_equal(first, table()[0])


@pytest.mark.parametrize("how", ["command", "python"])
def test_a_first_run_compiles_each_kernel_once_and_says_so(tmp_path, how):
    case = str(ROOT / "cases/ice-on-coil.toml")
    program = f"import marcher; print(marcher.run(marcher.load({case!r})))"
    command = [sys.executable, *(["-m", "marcher", "run", case] if how == "command" else ["-c", program])]
    environment = os.environ | {"MARCHER_CACHE": str(tmp_path)}
    first, second = (
        subprocess.run(command, env=environment, capture_output=True, text=True, check=True) for _ in range(2)
    )
    assert [first.stderr.count(words) for words in ("axial march", "radial step", "CoolProp")] == [1, 1, 1]
    assert (second.stderr, second.stdout) == ("", first.stdout)
