"""The plots of one run: along the tube, and over time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from marcher.case.keys import required
from marcher.formatting import in_case_units, show
from marcher.glossary import History, Profile, terms
from marcher.models.studies.measured import compared_columns
from marcher.models.studies.single import Answer
from marcher.models.tube.packing import regime_limits
from marcher.output.closed_form import closed_form_bulk
from marcher.output.figures.drawing import Measure, legend_above, line, panels, spare_the_inlet, thinned
from marcher.properties.phase import PROPERTIES

_REGIMES = {"laminar": "#4c78a8", "transitional": "#f2b134", "turbulent": "#59a14f"}
_MOST_MEASURED, _MOST_POINTS = 4, 3000
_TIME = terms(History)["time"].unit


@in_case_units
def draw_profile(figure: Figure, answer: Answer) -> Figure:
    profile, scale = answer.profile, answer.case.temperature_scale
    flow = ("pressure_drop",) if profile.pressure is None else ("pressure", "velocity", "mach")
    values = {name: getattr(profile, name) for name in ("h", "reynolds", "heat_flux", *flow)}
    names = [name for name in values if values[name] is not None]
    varying = [name for name in PROPERTIES if getattr(profile, name) is not None and np.ptp(getattr(profile, name))]
    title = answer.case.title
    if answer.history:
        moment = min(answer.case.time.profile_at or 0.0, answer.history.time[-1])
        title += f"{': at' if title else 'At'} {f't = {show(moment, _TIME)}' if moment else 'time zero'}"
    count = 1 + len(names) + bool(varying)
    every = panels(figure, title, count, 2 if count == 4 else 3)
    along = Measure(profile.x, "m", scale)
    x = along(profile.x)
    _draw_temperatures(every[0], answer, along)
    for axes, name in zip(every[1:], names, strict=False):
        unit, label = terms(Profile)[name]
        measure = Measure(values[name][len(x) // 10 :], "absolute_Pa" if name == "pressure" else unit, scale)
        line(axes, x, measure(values[name]), label=label)
        axes.set_ylabel(measure.label(label))
        if (second := getattr(profile, f"jacket_{name}", None)) is not None:
            line(axes, x, measure(second), "C3--", label="Jacket")
            axes.lines[0].set_label("Tube")
            legend_above(axes)
            values[name] = np.append(values[name], second)
        if name == "h":
            _add_nusselt(axes, x, profile, measure)
        elif name == "heat_flux" and (most := 1.5 * np.abs(values[name][_clear_of_inlets(answer, x)]).max()):
            axes.set_ylim(
                *measure(np.clip([1.1 * values[name].min(initial=0), 1.1 * values[name].max(initial=0)], -most, most))
            )
        elif name == "reynolds" and not answer.case.bank:
            _shade_regimes(axes, values[name], regime_limits(answer.case))
    for name in varying:
        line(every[-1], x, getattr(profile, name) / getattr(profile, name)[0], label=terms(Profile)[name].label)
    if varying:
        every[-1].set_ylabel("Property over its inlet value")
        legend_above(every[-1])
    for axes in every:
        axes.set(xlabel=along.label("Distance from the inlet"), xlim=(0, x[-1]))
        axes.locator_params(axis="x", nbins=5)  # more would run into each other where they have three decimals
    return figure


def _clear_of_inlets(answer: Answer, x: Any) -> Any:
    """The faces at which no film is only just starting. A jacket's may start at the far end."""
    clear = (x >= 0.01 * x[-1]) & ((x <= 0.99 * x[-1]) | (answer.case.jacket is None))
    return clear if clear.any() else slice(None)


def _draw_temperatures(axes: Axes, answer: Answer, along: Measure) -> None:
    profile = answer.profile
    degrees = Measure(0.0, "K", answer.case.temperature_scale)
    inner, outer = profile.inner_wall_temperature, profile.outer_wall_temperature
    series = {"Bulk": profile.bulk_temperature}
    if inner is not None and outer is not None:
        series |= {"Wall": inner} if np.array_equal(inner, outer) else {"Inner wall": inner, "Outer wall": outer}
    if answer.case.jacket and profile.jacket_temperature is not None:
        series[f"Jacket, flowing {'←' if answer.case.jacket.direction == 'counter' else '→'}"] = (
            profile.jacket_temperature
        )
    for label, values in series.items():
        style = "--" if label == "Outer wall" else "-"  # or it would hide the inner one of a metal tube
        line(axes, along(profile.x), degrees(values), style, label=label)
    x = np.linspace(0, profile.x[-1], 13)[1:]
    if (exact := closed_form_bulk(answer, x)) is not None:
        axes.plot(along(x), degrees(exact), "ko", fillstyle="none", markersize=5, label="Closed form", clip_on=False)
    axes.set_ylabel(degrees.label("Temperature"))
    legend_above(axes)


def _add_nusselt(axes: Axes, x: Any, profile: Any, measure: Measure) -> None:
    spare_the_inlet(axes, x, measure(profile.h))
    if profile.nusselt is not None:
        twin = axes.twinx()
        line(twin, x, profile.nusselt, "C1--", label="Nu")
        spare_the_inlet(twin, x, profile.nusselt)
        twin.set_ylabel("Nusselt number")
        twin.spines["top"].set_visible(False)
        legend_above(twin, [*axes.lines, *twin.lines])


def _shade_regimes(axes: Axes, reynolds: Any, limits: tuple[float, float]) -> None:
    top = max(1.25 * reynolds.max(), 1.3 * limits[0])
    bands = [
        axes.axhspan(low, min(high, top), color=colour, alpha=0.18, linewidth=0, label=name)
        for (name, colour), low, high in zip(_REGIMES.items(), (0.0, *limits), (*limits, np.inf), strict=True)
        if low < top
    ]
    axes.set_ylim(0, top)
    legend_above(axes, [*(axes.lines if len(axes.lines) > 1 else ()), *bands[::-1]])


@in_case_units
def draw_measured(figure: Figure, answer: Answer) -> Figure:
    """A column of two panels for each quantity measured: the points over the curve, and the residuals below."""
    case, columns = answer.case, compared_columns(answer)
    columns = ([each for each in columns if not each.is_input] or columns)[:_MOST_MEASURED]
    axis = required(case.measured).axis
    section = answer.profile if axis == "x" else answer.history
    labels, places = terms(Profile) if axis == "x" else terms(History), getattr(section, axis)
    across, every = Measure(places, labels[axis].unit, "K"), panels(figure, case.title, 2 * len(columns), len(columns))
    for each, upper, lower in zip(columns, every, every[len(columns) :], strict=False):
        kept = thinned(len(each.at), _MOST_POINTS)
        points: dict[str, Any] = {"marker": ".", "linestyle": "", "markersize": 4, "color": "0.35"}
        measure = Measure(each.measured, each.unit, case.temperature_scale)
        misses = Measure(each.residuals, "delta_K" if each.unit == "K" else each.unit, "K")
        upper.plot(across(each.at[kept]), measure(each.measured[kept]), label="Measured", **points)
        line(upper, across(places), measure(getattr(section, each.column)), "C1", label="Computed")
        upper.set_ylabel(measure.label(labels[each.column].label))
        lower.plot(across(each.at[kept]), misses(each.residuals[kept]), **points)
        lower.axhline(0, color="C1", linewidth=1)
        lower.set(xlabel=across.label(labels[axis].label), ylabel=misses.label("Computed less measured"))
        lower.sharex(upper)
    legend_above(every[0])
    return figure
