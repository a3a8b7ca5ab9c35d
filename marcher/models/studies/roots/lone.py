"""The usual case, in few trials: a figure that only rises or only falls, and so has one root.

A row that shows anything else is left to the search, which takes ten times as long.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from marcher.arrays import Floats
from marcher.kernels.compiling.roots import lone_crossings
from marcher.models.studies.roots.axis import Axis

# In strides. Round a root within the leeway, the trials lie as closely as those of the search.
_LEEWAY, _STEP = 2.0, 0.5
_OFFSETS = np.array([-12, -10, -8, *np.arange(-6, 6.1, _STEP), 8, 10, 12])
_SHARES = np.linspace(0, 1, 33)  # of `between`
_CLOSE = np.array([-0.01, 0.0, 0.01])
_NEAR, _NEAR_TARGET = 2e-5, 1e-6  # the second is relative; from so near, one more step gains three digits or four
_MOST_STEPS = 6


def lone_roots(
    axis: Axis, miss: Callable[[Any], Any], estimate: Callable[[Floats, bool], Floats], sizes: Floats, doubts: Floats
) -> Any:
    """The root of each row, or NaN. That of a single row is a number, as is each value that its `miss` is given.

    `sizes` are those of the targets. `estimate` takes a row of values for each row. It may be wrong by that one's
    doubt, unless told to look closely.
    """
    found, span = np.empty((2, len(doubts))), axis.ends[1] - axis.ends[0]

    def scan(places: Floats, *, closely: bool = False) -> None:
        values = np.fmax(axis.within(places), axis.low)  # a lost row idles there
        lone_crossings(places, estimate(values, closely), doubts, found)

    if axis.bounded and span > _STEP * (len(_SHARES) - 1):
        return np.nan
    scan((axis.start + (span * _SHARES if axis.bounded else _OFFSETS))[None].repeat(len(doubts), axis=0))
    if not axis.bounded and (far := np.abs(found[0] - axis.start) > _LEEWAY).any():
        scan(np.where(far, found[0], axis.start)[:, None] + _OFFSETS)
    if np.isnan(first := found[0].copy()).all():
        return np.nan
    scan(first[:, None] + _CLOSE, closely=True)
    enough = np.minimum(_NEAR * np.abs(found[1]), _NEAR_TARGET * sizes + 1e-11 * np.abs(found[1]))
    first, place, slope, enough = (first[0], *found[:, 0], enough[0]) if len(doubts) == 1 else (first, *found, enough)
    place = _follow_secants(axis, miss, place, slope, enough)
    inside = (abs(place - first) < _STEP) & (axis.ends[0] < place) & (place < axis.ends[1])
    return _where(inside, axis.within(place), np.nan)


def _follow_secants(axis: Axis, miss: Callable[[Any], Any], place: Any, slope: Any, enough: Any) -> Any:
    tangent, near, last_place, last_miss = slope, np.False_, np.nan, np.nan
    for _ in range(_MOST_STEPS):
        found = miss(np.fmax(axis.within(place), axis.low))
        secant = (found - last_miss) / (place - last_place)
        tangent, last_place, last_miss = _where(secant * slope > 0, secant, tangent), place, found
        place, near = _where(near, place, place - found / tangent), near | (abs(found) <= enough)
        if (near | (place != place)).all():
            break
    return _where(near, place, np.nan)


def _where(holds: Any, first: Any, second: Any) -> Any:
    """NumPy's would make an array of a number, and take as long as some cells of a march."""
    return np.where(holds, first, second) if holds.ndim else first if holds else second
