"""One cell of the axial march.

The enthalpy obeys dH/dx = a (E − H), where E is the enthalpy at the outside's equilibrium and a is
positive. The classical Runge-Kutta stages sample a and E, and the cell is then crossed along the
exact exponential for their weighted means. That is exact where a is constant and E is linear, of
fourth order where a depends on the temperature alone, and can never pass the equilibrium.

Where a depends on the temperature alone, each cell after the first takes two evaluations in place of four. Its first
a and the slope of a over H are known from the cell before, and its samples are corrected once their misses are known.

Where E moves, it counts as a parabola over ∫a dx, through both its ends and with its weighted mean.
However long the cell, the fluid then leaves it trailing E by about (dE/dx)/a, as it should.
"""

import math

import numpy as np

from marcher.kernels.codes import Failure
from marcher.kernels.compiling.elementary import blend, clip, mean_decay, mean_lag, rough_mean_decay
from marcher.kernels.compiling.jit import formula, kernel
from marcher.kernels.compiling.records import Out
from marcher.kernels.point.film import pressure_gradient
from marcher.kernels.point.flags import LIMIT_MARGIN, loss_flag
from marcher.kernels.point.given import Given
from marcher.kernels.point.setup import Setup
from marcher.kernels.point.state import Ambient, Bulk, Place, Point, Status
from marcher.kernels.tube.lanes import Cell, Inlet, Totals

# For each stage: how far into the cell it lies, its weight, its window, and its weight in the bend of the rate.
# The windows tile the cell in step with the weights, so a developing Nusselt number adds up to its exact mean on
# any mesh. The rows are those of three schemes, the last of which is for very short cells.
REACH, WEIGHT, WINDOW_START, WINDOW_END, BEND = range(5)
STAGES = np.array(
    [
        [0.0, 1 / 6, 0.0, 1 / 6, 1 / 6],
        [0.5, 1 / 3, 1 / 6, 5 / 6, -1 / 6],
        [0.5, 1 / 3, 1 / 6, 5 / 6, -1 / 6],
        [1.0, 1 / 6, 5 / 6, 1.0, 1 / 6],
        [0.0, 1 / 6, 0.0, 1 / 6, 1 / 6],
        [0.5, 2 / 3, 1 / 6, 5 / 6, -1 / 3],
        [1.0, 1 / 6, 5 / 6, 1.0, 1 / 6],
        [0.5, 1.0, 0.0, 1.0, 0.0],
    ]
)
RUNGE_KUTTA, SIMPSON, MIDPOINT = (0, 4), (4, 7), (7, 8)  # their rows
_MOST_MISS = 0.1  # of a cell's gain; beyond it the rate is too far from a line, and the mesh too coarse
FIRST_MIDDLE, SECOND_MIDDLE = 1, 2  # which have the same place and window


@formula
def _fading(extent: float, decay: float) -> float:
    """How much of a bulge in the target the fluid has forgotten by the end of the cell, as a share of its mean."""
    return extent**3 * (1 / 60) if extent < 1e-2 else extent * decay - 12.0 * mean_lag(extent, decay) / extent


@formula
def place_stage(count: int, stage: int, cell: Cell, place: Out[Place]) -> None:
    reach, first, last = STAGES[stage, REACH], STAGES[stage, WINDOW_START], STAGES[stage, WINDOW_END]
    for i in range(count):
        start, end = cell.start[i], cell.end[i]
        place.x[i] = blend(start, end, reach)
        place.window_start[i], place.window_end[i] = blend(start, end, first), blend(start, end, last)


@kernel
def reach_stage(count: int, stage: int, setup: Setup, cell: Cell, ambient: Ambient, bulk: Out[Bulk]) -> None:
    """Carry the enthalpy to the stage's place, at the rate of the stage before."""
    reach = STAGES[stage, REACH]
    if reach == 0.0:  # the enthalpy is that with which the last cell was left
        return
    rates = cell.foreseen_rate if stage == SIMPSON[0] + 1 else cell.rate
    for i in range(count):
        extent = rates[i] * reach * (cell.end[i] - cell.start[i])
        target, decay = ambient.equilibrium_enthalpy[i], rough_mean_decay(extent)
        gain = (target - cell.enthalpy[i]) * extent * decay
        if setup.varying:  # the fluid trails a target that moves, and its rate may depend on how far
            gain += (target - cell.first_target[i]) * (mean_lag(extent, decay) - 0.5 * extent * decay)
        bulk.enthalpy[i] = cell.enthalpy[i] + gain


@kernel
def take_rate(count: int, inlet: Inlet, point: Point, cell: Out[Cell]) -> None:
    """That of the state just evaluated. The one before is kept."""
    bulk, ambient = point.bulk, point.ambient
    for i in range(count):
        gap = ambient.equilibrium[i] - bulk.temperature[i]
        per_flow, local = point.wall.conductance[i] * inlet.perimeter_per_flow[i], 1.0 / bulk.specific_heat[i]
        cell.earlier_rate[i], cell.earlier_sample[i], cell.sample[i] = cell.rate[i], cell.sample[i], bulk.enthalpy[i]
        cell.rate[i] = per_flow * (
            gap / (ambient.equilibrium_enthalpy[i] - bulk.enthalpy[i]) if abs(gap) > 1e-6 else local
        )
        cell.ntu_rate[i] = per_flow * local


@kernel
def carry_rate(count: int, ambient: Ambient, cell: Out[Cell]) -> None:
    """The rate at a cell's start, and its mean up to the middle, on the line through the last two samples."""
    for i in range(count):
        rate, beyond, step = cell.rate[i], cell.enthalpy[i] - cell.sample[i], cell.sample[i] - cell.earlier_sample[i]
        extent = 0.5 * rate * (cell.end[i] - cell.start[i])
        slope = (rate - cell.earlier_rate[i]) / step if abs(beyond) < abs(step) else 0.0
        ahead = (ambient.equilibrium_enthalpy[i] - cell.enthalpy[i]) * extent / (2.0 + extent)
        cell.rate[i] = cell.opening_rate[i] = rate = max(rate + slope * beyond, 0.5 * rate)
        cell.foreseen_rate[i] = clip(rate + slope * ahead, 0.5 * rate, 2.0 * rate)


@kernel
def correct_rate(count: int, ambient: Ambient, cell: Out[Cell]) -> None:
    """The samples were taken at enthalpies that missed by the third order. Making up for that leaves the fourth."""
    for i in range(count):
        target, first, middle, last = (
            ambient.equilibrium_enthalpy[i],
            cell.opening_rate[i],
            cell.earlier_rate[i],
            cell.rate[i],
        )
        half_way = (5.0 * first + 8.0 * middle - last) * (1 / 12)  # the mean of their parabola up to the middle
        miss = (target - cell.earlier_sample[i]) * (half_way - cell.foreseen_rate[i]) * (1 / 3)
        miss += (target - cell.sample[i]) * (cell.mean_rate[i] - middle) * (1 / 6)
        miss, gain = miss * (cell.end[i] - cell.start[i]), cell.sample[i] - cell.enthalpy[i]
        change = (last - first) * miss / gain if abs(miss) < _MOST_MISS * abs(gain) else 0.0
        cell.mean_rate[i] += change
        cell.drive[i] += change * (target - cell.enthalpy[i])


@kernel
def weigh_stage(count: int, stage: int, varying: bool, ambient: Ambient, cell: Out[Cell]) -> None:
    """Add the stage's rate and target to the cell's means."""
    weight, opens_cell = STAGES[stage, WEIGHT], STAGES[stage, WINDOW_START] == 0.0
    for i in range(count if opens_cell else 0):
        cell.first_target[i] = target = ambient.equilibrium_enthalpy[i]
        cell.lowest_target[i], cell.highest_target[i] = min(cell.enthalpy[i], target), max(cell.enthalpy[i], target)
    for i in range(count if varying else 0):
        cell.lowest_target[i] = min(cell.lowest_target[i], ambient.equilibrium_enthalpy[i])
        cell.highest_target[i] = max(cell.highest_target[i], ambient.equilibrium_enthalpy[i])
    for i in range(count):
        rate, mean, bend, drive = cell.rate[i], cell.mean_rate[i], cell.bend[i], cell.drive[i]
        if opens_cell:
            mean = bend = drive = 0.0
        cell.mean_rate[i], cell.bend[i] = mean + weight * rate, bend + STAGES[stage, BEND] * rate
        cell.drive[i] = drive + weight * rate * (ambient.equilibrium_enthalpy[i] - cell.enthalpy[i])


@kernel
def integrate_stage(count: int, stage: int, point: Point, cell: Cell, totals: Out[Totals]) -> None:
    """Add the stage's state to the integrals along the tube."""
    for i in range(count):
        stretch = STAGES[stage, WEIGHT] * (cell.end[i] - cell.start[i])
        totals.ntu[i] += stretch * cell.ntu_rate[i]
        totals.h[i] += stretch * point.film.h[i]
        totals.nusselt[i] += stretch * point.film.nusselt[i]
        totals.supplied_flux[i] += stretch * point.ambient.flux[i]
        totals.coldest_wall[i] = min(totals.coldest_wall[i], point.wall.outer_temperature[i])


@kernel
def weigh_friction(
    count: int,
    stage: int,
    is_new: bool,
    setup: Setup,
    given: Given,
    point: Out[Point],
    cell: Out[Cell],
    totals: Out[Totals],
) -> None:
    """The two middle stages share one friction factor, at the mean of their states. Unless it `is_new`, it is known."""
    bulk, weight = point.bulk, STAGES[stage, WEIGHT]
    if stage == FIRST_MIDDLE:
        for i in range(count):
            cell.middle_reynolds[i], cell.middle_density[i] = bulk.reynolds[i], bulk.density[i]
        return
    if stage == SECOND_MIDDLE:
        weight *= 2.0
        for i in range(count):
            bulk.reynolds[i] = 0.5 * (bulk.reynolds[i] + cell.middle_reynolds[i])
            bulk.density[i] = 0.5 * (bulk.density[i] + cell.middle_density[i])
    if is_new:
        setup.find_friction(count, given, bulk, point.film)
    for i in range(count):
        totals.friction_drop[i] += (
            weight * (cell.end[i] - cell.start[i]) * pressure_gradient(i, given, bulk, point.film)
        )


@kernel
def _follow_target(count: int, ambient: Ambient, cell: Out[Cell]) -> None:
    for i in range(count):
        extent = cell.mean_rate[i] * (cell.end[i] - cell.start[i])
        decay, rise = mean_decay(extent), ambient.equilibrium_enthalpy[i] - cell.first_target[i]
        bulge = cell.drive[i] / cell.mean_rate[i] - (cell.first_target[i] - cell.enthalpy[i]) - 0.5 * rise
        cell.following[i] = rise * mean_lag(extent, decay) - bulge * _fading(extent, decay)


@kernel
def leave_cell(
    count: int,
    setup: Setup,
    given: Given,
    inlet: Inlet,
    ambient: Ambient,
    bulk: Out[Bulk],
    cell: Out[Cell],
    totals: Out[Totals],
    status: Out[Status],
) -> None:
    """Cross the cell with its mean coefficients, and note a bulk or a wall that has passed a limit."""
    if setup.varying:
        _follow_target(count, ambient, cell)
    suspects = 0
    for i in range(count):
        width, start = cell.end[i] - cell.start[i], cell.enthalpy[i]
        gain = cell.drive[i] * width * mean_decay(cell.mean_rate[i] * width)
        gain += cell.following[i] if setup.varying else 0.0
        gain = clip(gain, cell.lowest_target[i] - start, cell.highest_target[i] - start)
        totals.wall_heat[i] += gain * given.tube_flow[i]
        totals.gross_heat[i] += abs(gain) * given.tube_flow[i]
        totals.gain[i] += gain
        totals.unevenness[i] += abs(gain * cell.bend[i] / cell.mean_rate[i])
        bulk.enthalpy[i] = end = inlet.enthalpy[i] + totals.gain[i]
        status.flags[i] |= loss_flag(i, given, bulk, totals.friction_drop[i])
        totals.flags[i] |= status.flags[i] * (width > 0.0)  # a lane that has finished only idles
        suspects += (
            (end < inlet.lowest_enthalpy[i]) | (end > inlet.highest_enthalpy[i]) | (totals.coldest_wall[i] < 0.0)
        )
    if suspects:
        _note_failures(count, inlet, bulk, cell, totals, status)
    for i in range(count):
        cell.enthalpy[i] = bulk.enthalpy[i]


@kernel
def _note_failures(count: int, inlet: Inlet, bulk: Bulk, cell: Cell, totals: Totals, status: Out[Status]) -> None:
    for i in range(count):
        if status.failure[i] != Failure.NONE.value:
            continue
        limit = clip(bulk.enthalpy[i], inlet.lowest_enthalpy[i], inlet.highest_enthalpy[i])
        excess = (bulk.enthalpy[i] - limit) / bulk.specific_heat[i]
        if abs(excess) > LIMIT_MARGIN:
            status.failure[i] = Failure.TOO_HOT.value if excess > 0.0 else Failure.TOO_COLD.value
            extent = cell.mean_rate[i] * (cell.end[i] - cell.start[i])
            share = clip((limit - cell.enthalpy[i]) / (bulk.enthalpy[i] - cell.enthalpy[i]), 0.0, 1.0)
            reach = min(-np.log1p(share * math.expm1(-extent)) / extent, 1.0)
            status.failure_position[i] = blend(cell.start[i], cell.end[i], reach)
        elif totals.coldest_wall[i] < 0.0:
            status.failure[i], status.failure_position[i] = Failure.WALL_BELOW_ZERO.value, cell.start[i]
