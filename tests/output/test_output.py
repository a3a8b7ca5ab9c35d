"""Plots, files and the report."""

import csv
import json

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from pytest import approx
from support import PLAIN, example, plain, shell, water

import marcher
from marcher import CaseError
from marcher.output import folders
from marcher.output.closed_form import closed_form_bulk

HOSTILE = '=1+1 <script>alert("x")</script> $\\frac{ a_b $ [bold]x[/bold] \x1b[31m 冰'


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_a_result_is_saved_whole_and_read_back(tmp_path):
    result = marcher.run(example("ice-on-coil"))
    result.save(tmp_path)
    names = {
        "result.json",
        "summary.csv",
        "profile.csv",
        "history.csv",
        "front.csv",
        "cycles.csv",
        "profile.png",
        "history.png",
        "report.html",
    }
    assert {path.name for path in tmp_path.iterdir()} == names
    back = marcher.load_result(tmp_path)
    assert (back.case, back.summary, back.warnings) == (result.case, result.summary, result.warnings)
    assert np.array_equal(back.front.radius, result.front.radius)
    assert marcher.run(back.case).summary == result.summary
    assert pd.read_csv(tmp_path / "history.csv")["heat_rate [W]"].to_numpy() == approx(result.history.heat_rate)
    front = pd.read_csv(tmp_path / "front.csv").pivot(index="time [s]", columns="x [m]", values="radius [m]")
    assert front.to_numpy() == approx(result.front.radius)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert report.count('src="data:image/png;base64,') == report.count("src=") == 2


@pytest.mark.parametrize("text", ["{}", "[1]", "{", '{"format": 99, "version": "9"}'])
def test_what_is_not_a_result_is_refused(tmp_path, text):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(CaseError, match="is not a result"):
        marcher.load_result(tmp_path)


def test_a_write_that_fails_leaves_the_old_file(tmp_path):
    def parts():
        yield "half"
        raise OSError(28, "No space left on device")

    (tmp_path / "result.json").write_text("old")
    with pytest.raises(CaseError, match="No space left"):
        folders.write_text(tmp_path / "result.json", parts())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_title_stays_text(tmp_path):
    result = marcher.run(plain(title=HOSTILE))
    result.save(tmp_path)
    for page in ((tmp_path / "report.html").read_text(encoding="utf-8"), result._repr_html_()):
        assert "<script" not in page
        assert "&lt;script&gt;" in page
    assert "[bold]x[/bold]" in repr(result)
    assert "\x1b" not in repr(result)
    with (tmp_path / "summary.csv").open(encoding="utf-8") as file:
        assert next(csv.DictReader(file))["title"] == "'" + HOSTILE
    assert json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))["case"]["title"] == HOSTILE


def labels(figure):
    return [axes.get_ylabel() for axes in figure.axes]


def test_the_plots_of_a_tube():
    result = marcher.run(water(mesh__cells=10**6))
    figure = result.plot()
    assert {"Temperature, °C", "h, W/(m²·K)", "Nusselt number", "Reynolds number", "Pressure drop, Pa"} <= set(
        labels(figure)
    )
    bulk = figure.axes[0].lines[0].get_ydata()
    assert len(bulk) < 5000
    assert bulk[[0, -1]] == approx([60, result.summary.outlet_temperature - 273.15])


def test_the_plots_of_a_store():
    result = marcher.run(shell(time__duration=600))
    figure = result.plot()
    assert {"State of charge", "Stored energy, kJ"} <= set(labels(figure))
    assert [axes.get_xlabel() for axes in figure.axes[-2:]] == ["Liquid fraction", "Front radius, mm"]
    assert "Reynolds number" in labels(result.plot_profile())


@pytest.mark.parametrize(
    "case",
    [
        example("lake-pipe"),
        example("glycol-cooler"),
        example("tube-bank"),
        example("ice-tank"),
        example("water-heated", fluid__properties="mean"),
        plain(inside__correlation="graetz", tube__count=2, inlet__bypass=0.3),
        plain(outside={"heat_flux": 1e3}, tube__wall=[{"thickness": 1e-3, "conductivity": 1}]),
    ],
)
def test_the_closed_form_is_overlaid_where_one_applies(case):
    result = marcher.run(case)
    assert closed_form_bulk(result, result.profile.x[5:]) == approx(result.profile.bulk_temperature[5:], abs=1e-6)
    assert "Closed form" in [line.get_label() for line in result.plot_profile().axes[0].lines]


@pytest.mark.parametrize("case", [example("water-heated"), example("furnace"), plain(fluid=PLAIN)])
def test_and_nowhere_else(case):
    assert "Closed form" not in [line.get_label() for line in marcher.run(case).plot().axes[0].lines]


def test_a_sweep_plots_lines_for_one_key_and_a_map_for_two():
    lengths, flows = np.array([1.0, 3, 2]), np.array([0.1, 0.2, -1, 0.4])
    lines = marcher.sweep(water(), {"tube.length": lengths})
    assert lines.plot().axes[0].lines[0].get_xdata().tolist() == [1, 2, 3]
    assert "3 of 3 rows" in lines._repr_html_()
    grid = marcher.sweep(water(), {"tube.length": lengths, "inlet.mass_flow": flows[:, None]})
    [mesh] = grid.plot().axes[0].collections
    assert mesh.get_array()[2, 2] == approx(marcher.run(water()).summary.outlet_temperature - 273.15)
    assert marcher.sweep(water(), {"tube.length": lengths, "inlet.mass_flow": flows[:3]}).plot().axes[0].collections
    assert marcher.sweep(water(), {"tube.length": [-1, np.nan]}).plot().axes[0].texts


def test_a_comparison_keeps_a_variant_without_an_answer():
    table = marcher.compare(water(outside__temperature=420, tube__length=2), ["laminar", "gnielinski"])
    assert table["status"].tolist() == ["ok", "ok", "no-answer", "no-answer"]
    assert table.results[0].summary.heat_rate == table["heat_rate"][0]
    assert "would boil" in repr(table)
    assert len(table.plot().axes[0].lines) == 2
    assert len(marcher.compare(example("paraffin")).plot().axes[0].lines) == 4


def test_a_small_sweep_shows_all_its_rows_and_marks_only_values_that_were_run():
    table = marcher.sweep(water(), {"inlet.mass_flow": np.linspace(0.1, 0.7, 7)[:, None], "tube.length": [6, 8, 10]})
    assert [label.get_text() for label in table.plot().axes[0].get_yticklabels()] == ["6", "8", "10"]
    assert repr(table).count(" kg/s") == 21
