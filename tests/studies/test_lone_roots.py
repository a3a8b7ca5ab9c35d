"""The short way of [solve]: it must give the search's answer, or leave the case to the search."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx
from random_targets import targets
from support import example, plain, summary, water

import marcher
from marcher.case.units.quantities import Quantity
from marcher.models.studies import solve
from marcher.models.studies.roots.axis import Axis
from marcher.models.studies.roots.lone import lone_roots


def lone_root(figure, bias=0.0, between=None):
    """With a bias, that of the last of two rows, since a single one is only looked at closely."""
    axis, ones = Axis(Quantity("", 1.0), 1.0, between, np.zeros(0)), np.ones(2 if bias else 1)
    with np.errstate(all="ignore"):
        roots = lone_roots(axis, figure, lambda x, closely: figure(x) + bias * (not closely), ones, 0.02 * ones)
    return np.ravel(roots)[-1]


@pytest.mark.parametrize(
    ("figure", "root"),
    [
        (lambda x: x**2 - 2, math.sqrt(2)),
        (lambda x: 0.3 - np.exp(-x), -math.log(0.3)),
        (lambda x: np.log(700 / x), 700),
        (lambda x: np.where(x > 40, np.nan, x - 3), 3),
    ],
    ids=["rising", "levelling off", "far from the start", "with a gap beyond"],
)
@pytest.mark.parametrize("bias", [0, 0.015])
def test_a_figure_that_only_rises_or_falls(figure, root, bias):
    assert lone_root(figure, bias) == approx(root, rel=1e-8)
    assert lone_root(figure, bias, between=(root / 3, root * 5)) == approx(root, rel=1e-8)


@pytest.mark.parametrize(
    "figure",
    [
        lambda x: (x - 1.4) * (x - 30),
        lambda x: np.log(x / 2) * ((np.log(x / 30)) ** 2 + 0.01),
        lambda x: np.where((x > 10) & (x < 30), np.nan, x - 2),
        lambda x: 0.01 * np.tanh(np.log(x / 2)),
        lambda x: np.log(x / 2.5) + np.sign(x - 2.5),
        lambda x: x + 1,
    ],
    ids=["two roots", "a dip", "values beyond a gap", "within the doubt", "a jump", "no root"],
)
def test_any_other_is_left_to_the_search(figure):
    assert math.isnan(lone_root(figure))


def test_a_length_for_each_row_by_the_closed_form():
    case = plain(inside__h=500, solve={"vary": "tube.length", "target": "outlet_temperature", "value": 340})
    flows, outlets = np.array([1e-4, 0.01, 3, -1, 0.01, 0.01]), np.array([340, 320, 340, 340, 349.9, 360])
    table = marcher.sweep(case, {"inlet.mass_flow": flows, "solve.value": outlets})
    assert table["status"].tolist() == ["ok", "ok", "ok", "invalid", "ok", "no-answer"]
    good = [0, 1, 2, 4]
    lengths = np.log(50 / (350 - outlets[good])) * flows[good] * 4000 / (500 * math.pi * 0.01)
    assert table["solved"][good] == approx(lengths, rel=1e-8)


def test_a_root_that_breaks_a_rule_is_none():
    """The tube that meets the target would be shorter than it rises."""
    case = plain(inside__h=500, tube={"diameter": 0.01, "length": 9, "rise": 5})
    case = case.replace({"solve": {"vary": "tube.length", "target": "outlet_temperature", "value": 340}})
    with pytest.raises(marcher.SolveError, match="out of reach"):
        marcher.run(case)
    assert marcher.sweep(case, {"solve.value": [340, 349]})["status"].tolist() == ["no-answer", "ok"]


def test_the_solved_case_holds_the_key_that_was_left_out():
    result = marcher.run(example("ice-tank"))
    assert result.case.to_dict()["tube"]["length"] == result.summary.solved


def test_the_usual_cases_take_the_short_way(monkeypatch):
    monkeypatch.delattr(solve, "find_roots")
    sized = water(solve={"vary": "tube.length", "target": "outlet_temperature", "value": 310})
    assert summary(sized).outlet_temperature == approx(310, abs=1e-6)
    assert marcher.sweep(sized, {"inlet.mass_flow": [0.1, 1, 9]})["outlet_temperature"] == approx(310, abs=1e-6)
    assert summary(example("ice-tank")).solved == approx(1.56, rel=0.01)  # the textbook's


def test_seeded_targets_get_the_answers_and_the_warnings_of_the_search(monkeypatch):
    cases = [case for case, _ in itertools.islice(targets(seed=2), 200)]
    short = [case for case in cases if math.isfinite(solve._lone_roots(case, {}, 1))]
    assert len(short) > 40
    results = [marcher.run(case) for case in short]
    monkeypatch.setattr(solve, "_lone_roots", lambda *_: math.nan)
    for case, result in zip(short, results, strict=True):
        searched = marcher.run(case)
        assert result.summary.solved == approx(searched.summary.solved, rel=1e-5)
        assert [each.code for each in result.warnings] == [each.code for each in searched.warnings]
