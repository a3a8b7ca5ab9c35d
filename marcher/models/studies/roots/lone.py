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
_NEAR, _THERE = 3e-6, 1e-11  # from so near, one more step all but ends in rounding: with a parabola, and without
_MOST_STEPS = 8


def lone_roots(axis: Axis, miss: Callable[[Any], Any], estimate: Callable[[Floats], Floats], doubts: Floats) -> Any:
    """The root of each row, or NaN. That of a single row is a number, as is each value that its `miss` is given.

    `estimate` takes a row of values for each row, and may be wrong by that one's doubt.
    """
    found, span = np.empty((2, len(doubts))), axis.ends[1] - axis.ends[0]

    def scan(places: Floats) -> None:
        lone_crossings(places, estimate(axis.within(places)), doubts, found)

    if axis.bounded and span > _STEP * (len(_SHARES) - 1):
        return np.full(len(doubts), np.nan)[0 if len(doubts) == 1 else slice(None)]
    scan((axis.start + (span * _SHARES if axis.bounded else _OFFSETS))[None].repeat(len(doubts), axis=0))
    if not axis.bounded and (far := np.abs(found[0] - axis.start) > _LEEWAY).any():
        scan(np.where(far, found[0], axis.start)[:, None] + _OFFSETS)
    first, slope = found[:, 0] if len(doubts) == 1 else found
    return _follow_secants(axis, miss, first, slope)


def _follow_secants(axis: Axis, miss: Callable[[Any], Any], first: Any, slope: Any) -> Any:
    """From the third trial on, the slope is that of the parabola through the last three."""
    place, tangent, near = first, slope, np.False_
    last_place = older_place = last_miss = last_secant = np.nan
    for trial in range(_MOST_STEPS if np.isfinite(first).any() else 0):
        found = miss(np.fmax(axis.within(place), axis.low))  # a lost row idles there
        fresh = secant = (found - last_miss) / (place - last_place)
        if trial > 1:
            fresh = secant + (secant - last_secant) * (place - last_place) / (place - older_place)
        tangent = _where(fresh * slope > 0, fresh, tangent)
        older_place, last_place, last_miss, last_secant = last_place, place, found, secant
        place = _where(near, place, place - found / tangent)
        near = near | (abs(found) <= (_NEAR if trial > 1 else _THERE) * abs(slope))
        if (near | (place != place)).all():
            break
    inside = (abs(place - first) < _STEP) & (axis.ends[0] < place) & (place < axis.ends[1])
    return _where(near & inside, axis.within(place), np.nan)


def _where(holds: Any, first: Any, second: Any) -> Any:
    """NumPy's would make an array of a number, and take as long as some cells of a march."""
    return np.where(holds, first, second) if holds.ndim else first if holds else second
