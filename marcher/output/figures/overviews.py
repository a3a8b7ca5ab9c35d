"""The plots of many runs: a sweep, a comparison, and the verification's convergence."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from marcher.arrays import Floats
from marcher.case.case import Case
from marcher.case.derived import is_over_time
from marcher.case.keys import required
from marcher.formatting import Typed, in_case_units
from marcher.models.studies.compare import Variant
from marcher.models.studies.converge import Ladder
from marcher.output.figures.drawing import Measure, line, panels, spare_the_inlet, thinned
from marcher.output.inquiries import errors_of
from marcher.output.listing import figures_to_show, kind_in, label_in, unit_in
from marcher.verification.ladder import Check

_MOST_MARKED, _MOST_MAP_SIDE, _MOST_SCATTERED, _MOST_TICKS = 40, 400, 20_000, 7
_LEAST_ERROR = 1e-16  # where an error of zero stands on a logarithmic axis
_ASIDE: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 8, "color": "0.4"}


@in_case_units
def draw_sweep(
    figure: Figure,
    case: Case,
    keys: Sequence[str],
    shape: tuple[int, ...],
    table: Mapping[str, Any],
    typed: Mapping[str, Typed],
) -> Figure:
    """Lines for one key and a map for two on a grid; otherwise points over the first key."""
    keys = [key for key in keys if (table[key] != table[key][0]).any()] or keys[:1]
    if keys == ["control.value"] and unit_in(case, keys[0]) == "W" and "usable_energy" in table:
        return _draw_ragone(figure, case, table, typed.get(keys[0]))
    names = figures_to_show(case, table)
    every = panels(figure, case.title, max(len(names), 1), 2 if len(names) == 4 else 3)
    if not names:
        every[0].text(0.5, 0.5, "No row has an answer", ha="center")
    measures = {
        name: Measure(
            table[name][np.isfinite(table[name])], kind_in(case, name), case.temperature_scale, typed.get(name)
        )
        for name in (*keys, *names)
    }
    labels = {name: measure.label(label_in(case, name)) for name, measure in measures.items()}
    grid = _grid(table, keys, shape)
    for axes, name in zip(every, names, strict=False):
        if grid is not None:
            x, y, z = (measures[each](table[each][grid]) for each in (*keys, name))
            mesh = axes.pcolormesh(_places(axes.xaxis, x[:, 0]), _places(axes.yaxis, y[0]), z.T, shading="nearest")
            figure.colorbar(mesh, ax=axes, label=labels[name])
            axes.grid(visible=False)
            if np.isnan(z).any():
                axes.set_facecolor("0.85")
                axes.set_title("grey: no answer", loc="right", fontsize="small")
            axes.set(xlabel=labels[keys[0]], ylabel=labels[keys[1]])
            continue
        rows = np.argsort(table[keys[0]]) if len(keys) == 1 else thinned(len(table[name]), _MOST_SCATTERED)
        x, y = (measures[each](table[each][rows]) for each in (keys[0], name))
        if len(keys) == 1:
            line(axes, x, y, "o-" if len(x) <= _MOST_MARKED else "-", markersize=4)
        else:
            points = axes.scatter(x, y, 10, measures[keys[1]](table[keys[1]][rows]))
            figure.colorbar(points, ax=axes, label=labels[keys[1]])
        axes.set(xlabel=labels[keys[0]], ylabel=labels[name])
    return figure


def _draw_ragone(figure: Figure, case: Case, table: Mapping[str, Any], typed: Typed | None) -> Figure:
    """The energy that a store delivers at each constant power, and for how long."""
    rows = np.argsort(np.abs(table["control.value"]))
    power, names = (
        np.abs(table["control.value"][rows]),
        [name for name in ("usable_energy", "hold_time") if name in table],
    )
    across = Measure(power, "W", "K", typed)
    for axes, name in zip(panels(figure, case.title, len(names), 2), names, strict=True):
        measure = Measure(table[name], unit_in(case, name), "K")
        line(axes, across(power), measure(table[name][rows]), "o-" if len(rows) <= _MOST_MARKED else "-", markersize=4)
        axes.set(xlabel=across.label("Constant power"), ylabel=measure.label(label_in(case, name)))
        axes.set(xlim=(0, None), ylim=(0, None))
    figure.axes[0].set_title("Ragone plot")
    return figure


def _places(axis: Axis, values: Floats) -> Floats:
    """Where a map's cells go. Few or uneven values get even cells, with the values as ticks."""
    if len(values) > _MOST_TICKS and np.allclose(np.diff(values), np.ptp(values) / (len(values) - 1), rtol=0.5, atol=0):
        return values
    ticks = thinned(len(values), _MOST_TICKS)
    axis.set_ticks(ticks, [f"{value:.4g}" for value in values[ticks]])
    return np.arange(len(values), dtype=float)


def _grid(table: Mapping[str, Any], keys: Sequence[str], shape: tuple[int, ...]) -> Any:
    """The rows of a map, the first key rising down it and the second across; None without a grid."""
    shape = tuple(side for side in shape if side > 1)
    if len(keys) != 2 or len(shape) != 2:
        return None
    rows = np.add.outer(thinned(shape[0], _MOST_MAP_SIDE) * shape[1], thinned(shape[1], _MOST_MAP_SIDE))
    for turned in (rows, rows.T):
        first, second = (table[key][turned] for key in keys)
        if (first == first[:, :1]).all() and (second == second[:1]).all() and np.isfinite(first + second).all():
            return turned[np.ix_(np.argsort(first[:, 0]), np.argsort(second[0]))]
    return None


@in_case_units
def draw_study(figure: Figure, case: Case, variants: Sequence[Variant]) -> Figure:
    answered = [(variant, variant.answer) for variant in variants if variant.answer]
    colours = {name: f"C{place}" for place, name in enumerate(dict.fromkeys(each.correlation for each in variants))}
    over_time = is_over_time(case)
    section, across, unit = ("history", "time", "s") if over_time else ("profile", "x", "m")
    drawn = {"outlet_temperature": ("K", "Outlet temperature")}
    drawn |= {"liquid_fraction": ("", "Liquid fraction")} if answered[0][1].summary.liquid_fraction is not None else {}
    if not over_time:
        drawn = {"bulk_temperature": ("K", "Bulk temperature")}
        drawn |= {"h": ("W/(m^2*K)", "h")} if answered[0][1].profile.h is not None else {}
    sections = [getattr(answer, section) for _, answer in answered]
    along = Measure([getattr(each, across)[-1] for each in sections], unit, case.temperature_scale)
    every = panels(figure, case.title, len(drawn), 2)
    for axes, (name, (unit, label)) in zip(every, drawn.items(), strict=True):
        measure, tops = Measure(1.0, unit, case.temperature_scale), []
        for (variant, _), each in zip(answered, sections, strict=True):
            style = colours[variant.correlation] + ("--" if variant.properties == "mean" else "-")
            line(axes, along(getattr(each, across)), measure(getattr(each, name)), style, label=variant.label)
            if name == "h":
                spare_the_inlet(axes, each.x, measure(each.h))
                tops.append(axes.get_ylim()[1])
        axes.set(xlabel=along.label("Time" if over_time else "Distance from the inlet"), ylabel=measure.label(label))
        if tops:
            axes.set_ylim(0, max(tops))
    figure.set_figwidth(figure.get_figwidth() + 2)
    figure.legend(handles=list(every[0].lines), loc="outside right center")
    return figure


@in_case_units
def draw_ladder(figure: Figure, case: Case, ladder: Ladder) -> Figure:
    cells, errors = np.array([mesh["mesh.cells"] for mesh in ladder.meshes]), errors_of(ladder)
    every = panels(figure, case.title, max(len(errors), 1), 2)
    for axes, (name, misses) in zip(every, errors.items(), strict=False):
        unit, limit, seen = unit_in(case, name), ladder.limits[name], misses != 0
        measure = Measure(misses, "delta_K" if unit == "K" else unit, "K")
        if limit.is_exact or not seen.any():
            axes.text(0.5, 0.5, "the same on every mesh", ha="center", transform=axes.transAxes)
        else:
            words = "no steady order" if np.isnan(limit.order) else f"observed order {limit.order:.2f}"
            axes.loglog(cells[seen], measure(np.abs(misses[seen])), "o-", label=words)
            axes.legend()
        axes.set(title=label_in(case, name), xlabel="Cells", ylabel=measure.label("Error"), xscale="log")
        axes.set_xticks(cells, map(str, cells))
        axes.xaxis.set_minor_formatter(NullFormatter())
    return figure


def draw_convergence(figure: Figure, checks: Sequence[Check]) -> Figure:
    """A row for each problem: its errors beside what is allowed, and its order beside what is due."""
    checks = sorted(checks, key=lambda check: not check.expected_order)
    figure.set_size_inches(10, 1.5 + 0.22 * len(checks))
    figure.set_layout_engine("constrained")
    errors, orders = figure.subplots(1, 2, sharey=True, width_ratios=(3, 1))
    for row, check in enumerate(checks):
        colour, seen = "C0" if check.passed else "C3", np.maximum(check.errors, _LEAST_ERROR)
        errors.plot(seen, [row] * len(seen), ".-", color=colour, alpha=0.45, linewidth=1, label="the other meshes")
        judged = seen[-1] if check.expected_order else seen.max()
        errors.plot(judged, row, "o", color=colour, label="finest mesh, or the worst if exact")
        errors.plot(check.tolerance, row, "k|", markersize=10, label="allowed, or due")
        if check.expected_order:
            orders.plot(required(check.observed_order), row, "o", color=colour)
            orders.plot(check.expected_order, row, "k|", markersize=10)
        else:
            orders.text(0.5, row, "exact on any mesh", transform=orders.get_yaxis_transform(), **_ASIDE)
    errors.set_yticks(range(len(checks)), [check.name for check in checks], fontsize=9)
    errors.set(xscale="log", xlabel="Relative error against the closed form", ylim=(len(checks) - 0.4, -0.6))
    orders.set(xlabel="Observed order", xlim=(0, orders.get_xlim()[1] + 0.3))
    orders.locator_params(axis="x", integer=True)
    for axes in (errors, orders):
        axes.grid(alpha=0.3)
        axes.tick_params(top=True, labeltop=True, left=False)
    figure.suptitle(f"{sum(check.passed for check in checks)} of {len(checks)} problems hold")
    figure.legend(handles=list(errors.lines[:3]), loc="outside lower center", ncols=3, frameon=False)
    return figure
