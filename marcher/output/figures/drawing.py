"""What all plots share: the page, axes in everyday units, and lines thinned to what can be seen."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from marcher.arrays import Floats
from marcher.formatting import ROUNDING, SCALE_SYMBOLS, Scale, Typed, in_scale, multiple_for
from marcher.output.figures.lettering import set_title

_MOST_POINTS = 4000
_PANEL_INCHES = (4.4, 3.1)
_LEGEND_LETTERS, _HANDLE_LETTERS = 48, 6  # across a panel; and for the sample of each line, with its gaps
_ABOVE: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "alignment": "left", "frameon": False}
_ABOVE |= {"fontsize": "small", "title_fontsize": "small", "borderaxespad": 0, "labelspacing": 0.2}
_ABOVE |= {"handlelength": 1.6, "handletextpad": 0.5, "columnspacing": 1.2}


class Measure:
    """The unit in which an axis shows SI values, chosen to suit their size unless one was `typed`."""

    def __init__(self, values: Any, unit: str, scale: Scale, typed: Typed | None = None) -> None:
        size = float(np.fmax.reduce(np.abs(values), axis=None, initial=0.0))
        self._scale = scale if unit == "K" else None
        self._multiple, self._symbol = (1.0, SCALE_SYMBOLS[scale]) if unit == "K" else multiple_for(size, unit)
        self._typed, self._symbol = typed, typed.symbol if typed else self._symbol

    def __call__(self, values: Any) -> Any:
        if self._typed:
            return self._typed.of(values)
        return in_scale(values, self._scale) if self._scale else values / self._multiple

    def label(self, name: str) -> str:
        return f"{name}, {self._symbol}" if self._symbol else name


def panels(figure: Figure, title: str, count: int, columns: int, *, wide_first: bool = False) -> list[Axes]:
    """With `wide_first`, the first panel takes the room that the last row would leave empty."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure.set_size_inches(max(_PANEL_INCHES[0] * columns, 6), _PANEL_INCHES[1] * rows + 0.4)
    figure.set_layout_engine("constrained")
    set_title(figure, title)
    spare = rows * columns - count if wide_first else 0
    places = [(1, 1 + spare), *range(2 + spare, count + spare + 1)]
    axes = [figure.add_subplot(rows, columns, place) for place in places]
    for each in axes:
        each.grid(alpha=0.3)
        each.ticklabel_format(useOffset=False)
        each.spines[["top", "right"]].set_visible(False)
    return axes


def legend_above(axes: Axes, handles: Sequence[Artist] | None = None, title: str | None = None) -> None:
    """Within the panel, it would often cover a curve."""
    handles = axes.get_legend_handles_labels()[0] if handles is None else handles
    for each in axes.get_shared_x_axes().get_siblings(axes):  # a power of ten would stand where the legend does
        each.ticklabel_format(axis="y", style="plain")
    fits = sum(len(str(each.get_label())) + _HANDLE_LETTERS for each in handles) <= _LEGEND_LETTERS
    axes.legend(
        handles=handles,
        title=title,
        ncols=len(handles) if fits else math.ceil(len(handles) / 2),
        **_ABOVE,
    )


def stack(figure: Figure, *, by_columns: bool = False) -> Figure:
    """Lay the panels of a drawn figure one below the other, without its title, for a narrow screen."""
    places = {axes: (spec.rowspan[0], spec.colspan[0]) for axes in figure.axes if (spec := axes.get_subplotspec())}
    order = sorted(set(places.values()), key=lambda place: place[::-1] if by_columns else place)
    grid = figure.add_gridspec(len(order), 1)
    for axes, place in places.items():  # twin axes share a place, and a colour bar follows its panel
        axes.set_subplotspec(grid[order.index(place)])
    for title in figure.texts:
        title.set(visible=False, in_layout=False)
    figure.set_size_inches(_PANEL_INCHES[0], _PANEL_INCHES[1] * len(order))
    return figure


def line(axes: Axes, x: Floats, y: Floats, *style: str, **options: Any) -> None:
    """Of a long series, only the lowest and the highest point of each stretch can be seen."""
    if len(x) > _MOST_POINTS:
        width = math.ceil(2 * len(x) / _MOST_POINTS)
        stretches = y[: len(y) // width * width].reshape(-1, width)
        starts = np.arange(len(stretches)) * width
        kept = np.unique([0, len(x) - 1, *(starts + stretches.argmin(1)), *(starts + stretches.argmax(1))])
        x, y = x[kept], y[kept]
    if np.ptp(y) < ROUNDING * abs(y[0]):  # or the axis would zoom in on the noise
        y = np.full_like(y, y[0])
    axes.plot(x, y, *style, **options)


def thinned(count: int, most: int) -> Any:
    """At most `most` indexes, evenly from the first to the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def spare_the_inlet(axes: Axes, x: Floats, *series: Floats) -> None:
    """A developing h is unbounded at the inlet; do not let it flatten the rest."""
    highest = 1.5 * max(values[x >= 0.01 * x[-1]].max() for values in series)
    axes.set_ylim(0, min(highest, 1.1 * max(values.max() for values in series)))
