"""Where the cells lie."""

import math

from marcher.kernels.compiling.jit import abreast, formula, kernel
from marcher.kernels.compiling.records import Matrix, Out
from marcher.kernels.laws.constants import FRICTION_TRANSITION_END
from marcher.kernels.laws.corrections import laminar_end, turbulent_start
from marcher.kernels.point.given import Given
from marcher.kernels.point.outside import KNOT_X
from marcher.kernels.point.setup import Setup
from marcher.kernels.point.state import Bulk, Place
from marcher.kernels.tube.lanes import Cell

_SAME_PLACE = 1e-13
MOST_PARTS = 8  # into which the transition may cut a cell
_RATE_CHANGE = 3.0  # over the number of cells: the share by which the rate may change within one
_REACHED = 0.02  # of the last cell; a kink so near counts as met
_APPROACH = 0.8  # the share of the foreseen way to a kink that one cell takes


@kernel
def segment_after(knots: Matrix, row: int, x: float) -> int:
    """The segment in which the tube goes on from `x`, searched from `row`."""
    while row + 2 < len(knots) and knots[row + 1, KNOT_X] <= x * (1.0 + _SAME_PLACE):
        row += 1
    return row


@formula
def lay_cell(
    lane: int,
    before: int,
    varying: bool,
    setup: Setup,
    given: Given,
    knots: Matrix,
    place: Out[Place],
    cell: Out[Cell],
) -> None:
    """Give a lane the cell that follows the one in lane `before`. Past the outlet, cells have no length."""
    cells = cell.planned[lane]
    start, done = cell.end[before], min(cell.done[before] + 1.0, cells)
    share = done / cells
    if setup.developing:  # very fine where h is unbounded, and nearly even toward the outlet
        share *= 1.25 * share**3 / (share**3 + 0.25)
    end = given.length[lane] * share
    if varying:  # a knot splits its cell, so that the outside is linear within each
        place.segment[lane] = row = segment_after(knots, place.segment[before], start)
        if start < knots[row + 1, KNOT_X] < end * (1.0 - _SAME_PLACE):
            end, done = knots[row + 1, KNOT_X], done - 1.0
    if setup.follows_transition and start + cell.longest[lane] < end:
        end, done = start + cell.longest[lane], cell.done[lane]
    if cell.halved:
        cell.midway[lane] = midway = end > start and not cell.midway[lane]
        if midway:
            end, done = 0.5 * (start + end), cell.done[lane]
    cell.start[lane], cell.end[lane], cell.done[lane] = start, end, done


@kernel
def foresee_kinks(count: int, setup: Setup, given: Given, bulk: Bulk, cell: Out[Cell]) -> None:
    """Put a face on each end of the transition, where the laws have a kink that would cost two orders.

    Between those, h may fall many times over, so each cell is kept to a share of that.
    """
    last_kink, any_ahead = max(setup.transition_end, FRICTION_TRANSITION_END), False
    for i in abreast(count):
        any_ahead |= bulk.reynolds[i] < max(cell.reynolds[i], turbulent_start(given.delay[i], last_kink))
    for i in abreast(0 if any_ahead else count):
        cell.longest[i], cell.reynolds[i], cell.first_rate[i] = math.inf, bulk.reynolds[i], cell.rate[i]
    for i in abreast(count if any_ahead else 0):
        reynolds, way, width, delay = bulk.reynolds[i], math.inf, cell.end[i] - cell.start[i], given.delay[i]
        per_reynolds, shortest = width / (reynolds - cell.reynolds[i]), given.length[i] / (MOST_PARTS * cell.planned[i])
        ends = turbulent_start(delay, FRICTION_TRANSITION_END), turbulent_start(delay, setup.transition_end)
        for kink in (laminar_end(delay), ends[0], ends[1]):
            ahead = (kink - reynolds) * per_reynolds
            way = ahead if (ahead > _REACHED * min(width, shortest)) & (ahead < way) else way
        longest = way if way < shortest else max(_APPROACH * way, shortest)
        change = cell.planned[i] * abs(cell.rate[i] - cell.first_rate[i])
        between = (reynolds > laminar_end(delay)) & (reynolds < ends[1]) & (cell.rate[i] > 0.0) & (change > 0.0)
        even = max(_RATE_CHANGE * width * cell.rate[i] / change, shortest) if between else math.inf
        cell.longest[i], cell.reynolds[i], cell.first_rate[i] = min(even, longest), reynolds, cell.rate[i]


@kernel
def next_cell(count: int, setup: Setup, given: Given, knots: Matrix, place: Out[Place], cell: Out[Cell]) -> bool:
    """Step each lane to its next cell. Returns whether any has one."""
    unfinished = 0
    for i in range(count):
        unfinished += cell.done[i] < cell.planned[i]
    for i in range(count if setup.varying else 0):
        lay_cell(i, i, True, setup, given, knots, place, cell)
    for i in abreast(0 if setup.varying else count):
        lay_cell(i, i, False, setup, given, knots, place, cell)
    return unfinished > 0
