"""The usual case, in few trials: a figure that only rises or only falls, and so has one root.

A row that shows anything else is left to the search, which takes ten times as long.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from marcher.arrays import Floats, any_of
from marcher.kernels.compiling.roots import lone_crossings
from marcher.models.studies.roots.axis import Axis

# In strides. Round a root within the leeway, the trials lie as closely as those of the search.
_LEEWAY, _STEP = 2.0, 0.5
_OFFSETS = np.array([-12, -10, -8, *np.arange(-6, 6.1, _STEP), 8, 10, 12])
# A single row has lanes to spare, and with these its scan alone comes near the root.
_DENSE_OFFSETS = np.union1d(_OFFSETS, np.arange(-2.25, 2.3, _STEP))
_SHARES = np.linspace(0, 1, 33)  # of `between`
_NEAR, _NEAR_TARGET = 2e-5, 1e-6  # the second is relative; from so near, one more step gains three digits or four
_ROUGHLY = 100.0  # times as far, for an estimate
_MOST_STEPS = 6


def lone_roots(
    axis: Axis, miss: Callable[[Any], Any], estimate: Callable[[Floats, bool], Floats], sizes: Floats, doubts: Floats
) -> Any:
    """The root of each row, or NaN. That of a single row is a number, as is each value that its `miss` is given.

    `sizes` are those of the targets. `estimate` takes a row of values for each row. It may be wrong by that one's
    doubt, unless told to look closely.
    """
    found, span, single = np.empty((2, len(doubts))), axis.ends[1] - axis.ends[0], len(doubts) == 1

    def scan(places: Floats) -> tuple[Any, Any]:
        lone_crossings(places, estimate(axis.within(places), single), doubts, found)
        return (found[0, 0], found[1, 0]) if single else (found[0], found[1])

    def closer_estimate(values: Floats) -> Floats:
        return estimate(values[:, None], True)[:, 0]

    if axis.bounded and span > _STEP * (len(_SHARES) - 1):
        return np.nan
    offsets = span * _SHARES if axis.bounded else _DENSE_OFFSETS if single else _OFFSETS
    first, slope = scan((axis.start + offsets)[None].repeat(len(doubts), axis=0))
    if not axis.bounded and any_of(far := abs(first - axis.start) > _LEEWAY):
        first, slope = scan(np.reshape(_where(far, first, axis.start), (-1, 1)) + offsets)
    if not any_of(np.isfinite(first)):
        return np.nan
    size = sizes[0] if single else sizes
    place, enough = first, np.minimum(_NEAR * abs(slope), _NEAR_TARGET * size + 1e-11 * abs(slope))
    if not single:
        place, slope = _follow_secants(axis, closer_estimate, place, slope, _ROUGHLY * enough)
    place, _ = _follow_secants(axis, miss, place, slope, enough)
    inside = (abs(place - first) < _STEP) & (axis.ends[0] < place) & (place < axis.ends[1])
    return _where(inside, axis.within(place), np.nan)


def _follow_secants(axis: Axis, miss: Callable[[Any], Any], place: Any, slope: Any, enough: Any) -> tuple[Any, Any]:
    """The place one step beyond the first that is near `enough`, or NaN, and the slope of that step."""
    tangent, near, last_place, last_miss = slope, np.False_, np.nan, np.nan
    for _ in range(_MOST_STEPS):
        found = miss(axis.within(place))
        secant = (found - last_miss) / (place - last_place)
        tangent, last_place, last_miss = _where(~near & (secant * slope > 0), secant, tangent), place, found
        place, near = _where(near, place, place - found / tangent), near | (abs(found) <= enough)
        if not any_of(~near & np.isfinite(place)):
            break
    return _where(near, place, np.nan), tangent


def _where(holds: Any, first: Any, second: Any) -> Any:
    """NumPy's would make an array of a number, and take as long as some cells of a march."""
    return np.where(holds, first, second) if holds.ndim else first if holds else second
