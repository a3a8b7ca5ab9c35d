"""The report, its sketch, and the plots of a long run."""

import dataclasses
import io
import re
import warnings
from base64 import b64decode
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib import dates, font_manager
from matplotlib.figure import Figure
from PIL import Image
from pytest import approx
from support import example, plain, schedule, shell, water

import marcher
from marcher.output.figures import lettering
from marcher.output.figures.drawing import stack
from marcher.output.figures.histories import draw_history
from marcher.output.figures.plots import draw_profile
from marcher.output.report.findings import cycles_listing, verdict
from marcher.output.report.page import report_html
from marcher.output.report.sketch import sketch_html


def page_of(result):
    return report_html(result, dict.fromkeys(("profile", "history"), b""))


@pytest.fixture(scope="module")
def quarter():
    """Ice is built each night and melted each day, from January to March."""
    hours = pd.date_range("2025-01-01 06:00", "2025-03-31 06:00", freq="6h")
    log = pd.DataFrame({"time": hours, "temperature [degC]": np.where(hours.hour < 12, -5.0, 6.0)})
    tables = {
        "fluid": {"specific_heat": 3700},
        "tube": {"diameter": 0.02, "length": 20},
        "inside": {"h": 500},
        "inlet": {"schedule": log, "mass_flow": 0.3, "interpolation": "hold"},
        "store": {"material": "ice", "mass": 1500, "liquid_fraction": 0.5},
    }
    return marcher.run(marcher.Case.from_dict(tables))


def test_the_answer_comes_first_then_the_warnings_then_the_inputs():
    page = page_of(marcher.run(water(inside__correlation="laminar")))
    assert re.findall("<h2>(.*?)</h2>", page)[:3] == ["Answer", "Warnings", "Inputs as read"]
    assert page.index("enters at 60.00 °C") < page.index("Warning correlation-range") < page.index("tube.diameter")


def test_the_answer_is_to_the_question_asked():
    assert verdict(marcher.run(example("ice-tank"))).startswith(
        "With tube.length = 1.553 m, the outlet temperature is 14.00 °C at time zero. "
        "The store is wholly molten after 28.3 days."
    )


def test_the_report_of_a_fit_opens_with_its_values(tmp_path):
    case = water(inside__h=3000)
    profile = marcher.run(case).profile
    measured = {"x": profile.x[4::4], "bulk_temperature": profile.bulk_temperature[4::4]}
    found = marcher.fit(case.replace({"inside.h": 2000, "measured": measured}), "inside.h")
    assert found.to_frame().iloc[0].tolist() == ["inside.h", approx(3000), approx(0, abs=1), "W/(m^2*K)"]
    found.save(tmp_path)
    assert 'verdict">The fit gives inside.h = 3000 W/(m²·K) ±' in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_report_in_us_units():
    page = page_of(marcher.run(water(units="US", tube__diameter="1 in", tube__length="10 ft")))
    assert all(text in page for text in ("enters at 140.00 °F", ">1 in<", ">10 ft<", "bore of 1.00 in"))
    assert not re.search(r"\d (mm|m|kW|°C|K|kg/s|Pa)\b", page.partition("</style>")[2].partition("<svg")[0])


def test_a_dated_run_leads_with_its_totals_and_sums_its_months(quarter):
    lead = page_of(quarter).partition("<h2>Warnings")[0]
    assert all(text in lead for text in ("2025-01-01 06:00", "2025-03-31 06:00", "State of charge", "Stored energy"))
    assert "time zero" not in lead
    table = cycles_listing(quarter)
    assert [row[0] for row in table.rows] == ["Jan 2025", "Feb 2025", "Mar 2025"]
    assert (table.rows[1][1], table.header[2]) == ("28", "Heat given by the fluid, GJ")
    assert sum(float(row[2]) for row in table.rows) * 1e9 == approx(quarter.summary.heat_given, rel=5e-3)


def test_a_long_run_is_drawn_by_the_day_on_the_calendar(quarter):
    axes = draw_history(Figure(), quarter, quarter.history).axes[0]
    mean, low, high = (line.get_ydata() for line in axes.lines[:3])
    assert (len(mean), low, high) == (89, approx(-5), approx(6))
    assert mean[1:-1] == approx(0.5, abs=0.3)
    assert str(dates.num2date(axes.get_xlim()[0])).startswith("2025-01-01 06:00")


def shapes(case, tag, *names):
    """Sizes in metres, by the sketch's own scale bar."""
    svg = ElementTree.fromstring(re.search("<svg.*</svg>", sketch_html(case))[0])
    number, unit = svg.find("text").text.split()
    scale = float(number) * {"mm": 1e-3, "m": 1}[unit] / float(svg.find("path").get("d").partition("h")[2])
    return [float(each.get(name)) * scale for each in svg.iter(tag) for name in names]


@pytest.mark.parametrize(
    ("case", "tag", "names", "millimetres"),
    [
        (example("paraffin-finned"), "circle", ["r"], [40, 39, 11, 10]),
        (example("ice-tank"), "circle", ["r"], [1e3 * np.hypot(np.sqrt(1 / np.pi), 0.025), 25]),
        (example("ice-on-coil", store__pitch=[0.05, 0.04]), "rect", ["width", "height"], [116, 96, 50, 40]),
        (
            water(tube__width=0.04, tube__height=0.01, tube__wall=[{"thickness": 0.002, "material": "steel"}]),
            "rect",
            ["width", "height"],
            [44, 14, 40, 10],
        ),
        (
            example("paraffin-finned").replace(
                {"tube.fins.kind": "longitudinal", "tube.fins.pitch": None, "tube.fins.count": 3}
            ),
            "rect",
            ["width", "height"],
            [39, 0.4] * 3,
        ),
    ],
)
def test_the_sketch_is_to_scale(case, tag, names, millimetres):
    assert 1e3 * np.array(shapes(case, tag, *names)) == approx(millimetres, rel=1e-3)


def test_the_sketch_of_a_jacket_and_of_a_bank():
    jacketed, crossed = example("gas-cooler"), example("tube-bank")
    assert shapes(jacketed, "circle", "r")[0] == approx(jacketed.jacket.diameter / 2, rel=1e-3)
    assert np.diff(shapes(crossed, "circle", "cy")[:4]) == approx(crossed.bank.transverse_pitch, rel=1e-3)


def test_the_labels_of_a_bank_keep_apart():
    figure = draw_profile(Figure(), marcher.run(example("tube-bank")))
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in figure.axes[0].get_xticklabels()]
    assert min(np.subtract([box.x0 for box in boxes[1:]], [box.x1 for box in boxes[:-1]])) > 10


def test_ice_is_white_and_water_blue():
    result = marcher.run(shell(time__duration=600))
    icy = dataclasses.replace(result, case=example("ice-on-coil"))
    [mesh] = draw_history(Figure(), icy, icy.history).axes[-4].collections
    ice, (red, _, blue, _) = mesh.to_rgba(0.0), mesh.to_rgba(1.0)
    assert min(ice) > 0.95
    assert blue > 0.5 > 0.1 > red


@pytest.mark.parametrize("has_fonts", [True, False])
def test_a_chinese_title_is_never_drawn_as_boxes(monkeypatch, has_fonts):
    lettering._fallbacks.cache_clear()
    if not has_fonts:
        monkeypatch.setattr(font_manager, "findSystemFonts", list)
    figure = draw_profile(Figure(), marcher.run(plain(title="冰蓄冷 tank")))
    with warnings.catch_warnings(action="error"):  # Matplotlib warns of each glyph that it lacks
        figure.draw_without_rendering()
    assert figure.get_suptitle() in ("", "冰蓄冷 tank" * has_fonts)
    lettering._fallbacks.cache_clear()


@pytest.mark.parametrize(
    ("typed", "read"), [("12 l/min", "12 L/min"), ("1.8 m3/h", "30 L/min"), ("0.1 m3/s", "360 m³/h")]
)
def test_a_volume_flow_is_listed_in_an_everyday_unit(typed, read):
    assert f">{read}<" in page_of(marcher.run(water(inlet__volume_flow=typed)))


def test_a_store_that_cycles_says_which_melt_it_means_and_how_full_it_was():
    """With h and cp constant, 0.1 kg/s at 10 K from the melting point carry 4 kW times 1 - exp(-NTU)."""
    inlet = schedule(np.arange(5) * 1000.0, [310, 290, 310, 290, 290], [0.1] * 5)
    store = {"material": {"melting_temperature": 300, "latent_heat": 1e5, "specific_heat": 1}, "mass": 80}
    case = plain(inlet=inlet, outside=None, store=store, inside__h=1e7, time__output_interval=500)
    assert "The store reaches 50% of its charge, and ends 0% charged." in verdict(marcher.run(case))
    small = marcher.run(case.replace({"store.mass": 20}))
    assert re.search(r"First melt time +8.33 min", repr(small))
    assert "Melt time" not in page_of(small) + repr(marcher.sweep(case, {"store.mass": [10, 20]}))


def test_the_answer_of_a_double_pipe_has_both_streams():
    result = marcher.run(example("gas-cooler", temperature_scale="K"))
    ends = result.case.jacket.temperature, result.summary.jacket_outlet_temperature
    assert verdict(result).endswith("The jacket's stream goes from {:.2f} K to {:.2f} K.".format(*ends))


@pytest.mark.parametrize("name", ["gas-cooler", "gas-pipeline", "water-heated"])
def test_a_legend_covers_no_panel(name):
    figure = draw_profile(Figure(), marcher.run(example(name)))
    for _ in ("as drawn", "as stacked"):
        figure.draw_without_rendering()
        for legend in filter(None, (axes.get_legend() for axes in figure.axes)):
            box = legend.get_window_extent().padded(-1)
            assert not any(box.overlaps(axes.bbox) for axes in figure.axes)
            assert not legend.axes.yaxis.get_offset_text().get_text()
            assert box.x1 < figure.bbox.x1
        stack(figure)


def test_a_phone_gets_the_panels_in_one_column(tmp_path):
    marcher.run(shell(time__duration=600)).save(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    pairs = re.findall(r'max-width: 44rem\)" srcset="[^,]*,([^"]*)"><img[^>]*base64,([^"]*)', page)
    assert len(pairs) == 2
    for pair in pairs:
        narrow, wide = (Image.open(io.BytesIO(b64decode(picture))) for picture in pair)
        assert narrow.width < 500 < wide.width
        assert narrow.height > 1.5 * wide.height
