"""Fixed points, by the secant method inside a bracket, for all lanes at once; and the crossings of a scan."""

import math

from marcher.kernels.compiling.elementary import blend, clip
from marcher.kernels.compiling.jit import abreast, kernel, part
from marcher.kernels.compiling.records import Matrix, Out, Reals, Record, Vector

ITERATIONS = 200
_PATIENCE = 12  # after this many, every other step halves the bracket
_TOLERANCE = 1e-11
_RIPPLE = 1e-3  # by which a miss may shrink, away from its root, and still count as level
_DEGREE, _NEWTON_STEPS = 7, 3


class Root(Record):
    """A bracketed search for the value that equals the proposal made from it."""

    value: Reals
    proposal: Reals
    low: Reals
    high: Reals
    last_value: Reals  # equal to the value once that has arrived
    last_residual: Reals
    reach: Reals  # the way to the fixed point over the residual, as the last secant has it
    remembers: bool  # whether that serves the next search too
    slack: Reals  # a relative residual that is good enough, where all digits are not needed


@kernel
def open_bracket(count: int, low: float, high: float, root: Out[Root]) -> None:
    """Begin a search from the value that each lane holds."""
    for i in range(count):
        root.low[i], root.high[i], root.last_value[i] = low, high, root.value[i]
        root.reach[i] = clip(root.reach[i], 0.5, 2.0) if root.remembers else 1.0


@kernel
def converged(count: int, iteration: int, root: Out[Root]) -> bool:
    """Move each value toward its fixed point. One that has arrived stays, whatever its neighbours do."""
    halve = iteration > _PATIENCE and iteration % 2 == 0
    moving = False
    for i in abreast(count):
        value, proposal, low, high, reach = root.value[i], root.proposal[i], root.low[i], root.high[i], root.reach[i]
        residual, step = proposal - value, value - root.last_value[i]
        low, high = value if residual > 0.0 else low, value if residual < 0.0 else high
        fresh = step / (root.last_residual[i] - residual)
        root.reach[i] = reach = fresh if step != 0.0 else reach
        secant = value + reach * residual
        following = secant if (low < secant) & (secant < high) else proposal
        outside = (following < low) | (following > high) | (halve & (high - low < math.inf))
        following = 0.5 * (low + high) if outside else following
        moves = min(abs(residual), high - low) > (_TOLERANCE + root.slack[i]) * abs(value)
        root.low[i], root.high[i], root.last_value[i], root.last_residual[i] = low, high, value, residual
        root.value[i] = following if moves else value
        moving |= moves
    return not moving


@kernel
def _lone_crossing(misses: Vector, doubt: float) -> int:
    """The trial after which the sign changes; −1 unless the miss grows steadily from there, and soon beyond `doubt`.

    It may lose its value toward either end.
    """
    last, below = len(misses) - 1, 0
    while below < last and not misses[below] * misses[below + 1] < 0.0:
        below += 1
    if not (0 < below < last - 1 and math.isfinite(misses[below - 1] + misses[below + 2])):
        return -1
    for start, way in ((below, -1), (below + 1, 1)):
        sign, least = math.copysign(1.0, misses[start]), max(abs(misses[start]), doubt)
        for trial in range(start + way, last + 1 if way > 0 else -1, way):
            miss = sign * misses[trial]
            if miss < (1.0 - _RIPPLE) * least:
                return -1
            least = math.inf if math.isnan(miss) else max(least, miss)
    return below


@kernel
def _root_after(below: int, places: Vector, misses: Out[Vector]) -> tuple[float, float]:
    """The root of the polynomial through the nearest trials, and its slope there. Their misses are used up."""
    first, last, low, high = below - 1, below + 2, places[below], places[below + 1]
    place, slope = blend(low, high, misses[below] / (misses[below] - misses[below + 1])), math.nan
    while last - first < _DEGREE and first > 0 and last + 1 < len(misses):
        if not math.isfinite(misses[first - 1] + misses[last + 1]):
            break
        first, last = first - 1, last + 1
    for order in range(1, last - first + 1):  # Newton's divided differences
        for trial in range(last, first + order - 1, -1):
            misses[trial] = (misses[trial] - misses[trial - 1]) / (places[trial] - places[trial - order])
    for _ in range(_NEWTON_STEPS):
        miss, slope = misses[last], 0.0
        for trial in range(last - 1, first - 1, -1):
            miss, slope = miss * (place - places[trial]) + misses[trial], slope * (place - places[trial]) + miss
        place = clip(place - miss / slope, low, high)
    return place, slope


@part
def lone_crossings(places: Matrix, misses: Out[Matrix], doubts: Vector, found: Out[Matrix]) -> None:
    """For each row of trials that has one: the place of its root, and the slope there. Else NaN."""
    for row in range(len(misses)):
        below = _lone_crossing(misses[row], doubts[row])
        root = _root_after(below, places[row], misses[row]) if below >= 0 else (math.nan, math.nan)
        found[0, row], found[1, row] = root
