"""The plots of a run over time."""

from datetime import UTC
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from marcher.arrays import Floats
from marcher.case.case import Case
from marcher.case.keys import required
from marcher.case.materials import material_of
from marcher.case.reading.times.zones import zone_named
from marcher.case.sources import calendar_of
from marcher.formatting import in_case_units
from marcher.glossary import Front, History, terms
from marcher.models.studies.single import Answer
from marcher.output.figures.drawing import Measure, legend_above, line, panels, thinned
from marcher.output.listing import has_bypass

_DATES: Any = dates  # which has no types
_MAP_TIMES, _MAP_CELLS = 600, 300
_DAY, _LEAST_DAYS, _MOST_BANDS = 86400.0, 30, 800
_MOST_SWINGS = 60  # from the lowest to the highest or back; beyond these a line becomes a blot
_ICE_BELOW = 274.0  # K; a store that melts below it is drawn as ice and water
# The solid is pale and the melt has the colour, as they look.
_ICE, _WAX = ("#f7fbff", "#8cc0e4", "#08468c"), ("#fffdf2", "#f5b95a", "#b3470b")


class _Clock:
    """The axis of time: the calendar where the schedule had dates, and otherwise the time since the start."""

    def __init__(self, case: Case, history: History) -> None:
        self._calendar, self._measure = calendar_of(case), Measure(history.time, "s", "K")
        self.places: Floats = self._measure(history.time)
        if self._calendar:  # instants, since the local clock jumps at a change of summer time
            self.places = _DATES.date2num(np.datetime64("1970-01-01")) + (self._calendar.start + history.time) / _DAY

    def mark(self, axes: Axes) -> None:
        axes.set_xlim(self.places[0], self.places[-1])
        if self._calendar is None:
            axes.set_xlabel(self._measure.label("Time"))
            return
        zone = zone_named(self._calendar.time_zone) if self._calendar.time_zone else UTC
        locator = _DATES.AutoDateLocator(zone, minticks=3, maxticks=7)
        formatter = _DATES.ConciseDateFormatter(locator, zone)
        if not self._calendar.has_year:
            formatter.formats[0] = formatter.zero_formats[1] = "%b"
            formatter.offset_formats = ["", "", "%b", "%b %d", "%b %d", "%b %d %H:%M"]
        elif self.places[-1] - self.places[0] > 100:  # the ticks name each new year, and the last is not that of all
            formatter.offset_formats[1] = ""
        axes.xaxis.set(major_locator=locator, major_formatter=formatter)
        axes.set_xlabel(f"Date, {self._calendar.time_zone}" if self._calendar.time_zone else "Date")


@in_case_units
def draw_history(figure: Figure, answer: Answer, history: History) -> Figure:
    case, groups = answer.case, _groups(answer.case, history)
    every = panels(figure, case.title, len(groups) + 2 * bool(answer.front), 2, wide_first=True)
    clock, starts = _Clock(case, history), _band_starts(history.time)
    for axes, names in zip(every, groups, strict=False):
        unit, label = terms(History)[names[0]]
        measure = Measure(_column(history, names[0]), unit, case.temperature_scale)
        series = {name: measure(_column(history, name)) for name in names}
        is_banded = starts is not None and any(map(_is_blot, series.values()))
        for name, values in series.items():
            own = terms(History)[name].label
            if is_banded:
                _draw_band(axes, history.time, clock.places, values, required(starts), own)
            else:
                line(axes, clock.places, values, label=own, drawstyle=_drawstyle(case, name))
        period = "day" if history.time[-1] <= _MOST_BANDS * _DAY else "week"
        caption = f"mean and range of each {period}" if is_banded else None
        if len(names) > 1:
            legend_above(axes, title=caption)
        elif caption:
            axes.set_title(caption, loc="left", fontsize="small")
        axes.set_ylabel(measure.label("Temperature" if unit == "K" else "Share" if len(names) > 1 else label))
        if names[0] in ("liquid_fraction", "state_of_charge"):
            low, high = axes.get_ylim()
            axes.set_ylim(min(low, -0.02), max(high, 1.02))
    every[1].axhline(0, color="black", linewidth=0.5)
    if answer.front:
        _draw_maps(every[-2:], answer, answer.front, clock.places)
    for axes in every:
        clock.mark(axes)
    return figure


def _groups(case: Case, history: History) -> list[list[str]]:
    """The columns of each panel. A result of an early release lacks some."""
    groups = [
        ["inlet_temperature", "outlet_temperature", "store_temperature"] + ["delivered_temperature"] * has_bypass(case),
        ["heat_rate" if history.mean_heat_rate is None else "mean_heat_rate"],
    ]
    if case.store:
        groups += [["state_of_charge" if history.state_of_charge is not None else "liquid_fraction"], ["stored_energy"]]
        if case.store.charged_temperature is not None:  # otherwise the one tells the other
            groups[2].append("liquid_fraction")
    else:
        groups += [["held_energy"], ["fluid_energy"]]
    groups += [["mass_flow"]] * bool(np.ptp(history.mass_flow))
    groups += [["bypass"]] * bool(case.control and case.control.vary == "inlet.bypass")
    return [known for names in groups if (known := [name for name in names if getattr(history, name) is not None])]


def _column(history: History, name: str) -> Floats:
    """The first row of a mean has no interval to be drawn over, and would only stretch the axis."""
    values: Floats = getattr(history, name)
    return np.append(values[1], values[1:]) if name.startswith("mean_") and len(values) > 1 else values


def _drawstyle(case: Case, name: str) -> str:
    """A mean belongs to the interval before its row, and an inlet that is held to the one after."""
    is_held = case.inlet.interpolation == "hold" and name in ("inlet_temperature", "mass_flow")
    return "steps-pre" if name.startswith("mean_") else "steps-post" if is_held else "default"


def _is_blot(values: Floats) -> bool:
    return bool(np.abs(np.diff(values)).sum() > _MOST_SWINGS * np.ptp(values))


def _band_starts(time: Floats) -> Any:
    """The first row of each day, or of each week of many years. None for a short run, or one with few rows."""
    period = _DAY if time[-1] <= _MOST_BANDS * _DAY else 7 * _DAY
    if time[-1] < _LEAST_DAYS * _DAY or len(time) < 2 * time[-1] / period:
        return None
    return np.unique(np.searchsorted(time, np.arange(0, time[-1] - period / 2, period)))


def _draw_band(axes: Axes, time: Floats, places: Floats, values: Floats, starts: Any, label: str) -> None:
    weights = np.gradient(time)
    x, mean = (np.add.reduceat(each * weights, starts) / np.add.reduceat(weights, starts) for each in (places, values))
    [drawn] = axes.plot(x, mean, label=label, linewidth=1.2)
    low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    axes.fill_between(x, low, high, color=drawn.get_color(), alpha=0.12, linewidth=0)
    axes.plot(x, low, x, high, color=drawn.get_color(), linewidth=0.5)  # or bands that overlap could not be told apart


def _draw_maps(pair: list[Axes], answer: Answer, front: Front, time: Floats) -> None:
    length, cells = answer.summary.length, thinned(len(front.x), _MAP_CELLS)
    along, rows = Measure(length, "m", "K"), thinned(len(time), _MAP_TIMES)
    edges = [
        np.concatenate([[start], (middles[1:] + middles[:-1]) / 2, [end]])
        for start, middles, end in ((time[0], time[rows], time[-1]), (0, along(front.x[cells]), along(length)))
    ]
    is_ice = material_of(required(answer.case.store).material).liquidus < _ICE_BELOW
    phases = LinearSegmentedColormap.from_list("phases", _ICE if is_ice else _WAX)
    styles: dict[str, Any] = {"liquid_fraction": {"cmap": phases, "vmin": 0, "vmax": 1}, "radius": {"cmap": "Purples"}}
    for axes, (name, style) in zip(pair, styles.items(), strict=True):
        unit, label = terms(Front)[name]
        # The mean up to the next row that is drawn: single rows would beat against a daily cycle.
        values = np.add.reduceat(getattr(front, name)[:, cells], rows) / np.diff([*rows, len(time)])[:, None]
        measure = Measure(values, unit, "K")
        mesh = axes.pcolormesh(*edges, measure(values).T, rasterized=True, **style)
        axes.grid(visible=False)
        axes.set_ylabel(along.label("Distance along the tube"))
        bar = axes.figure.colorbar(mesh, ax=axes, label=measure.label(label), location="top")
        if name == "liquid_fraction":
            bar.set_ticks([0, 0.5, 1], labels=["0, solid", "0.5", "1, liquid"])
