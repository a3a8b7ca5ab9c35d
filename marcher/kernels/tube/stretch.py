"""A very fine mesh, whose lanes are a stretch of consecutive cells of one case.

Over so short a stretch the state can be foreseen well enough to evaluate all its cells side by side.
The enthalpy then passes from cell to cell, with each cell's own coefficients.
"""

from marcher.kernels.codes import Failure
from marcher.kernels.compiling.elementary import mean_decay
from marcher.kernels.compiling.jit import kernel
from marcher.kernels.compiling.records import LANES, Matrix, Out
from marcher.kernels.point.given import Given
from marcher.kernels.point.setup import Setup
from marcher.kernels.point.state import Ambient, Bulk, Place, Status
from marcher.kernels.tube.lanes import Cell, Inlet, Stretch, Totals
from marcher.kernels.tube.mesh import lay_cell

FINE_MESH = 100_000  # cells
_LAST = LANES - 1


@kernel
def next_stretch(setup: Setup, given: Given, knots: Matrix, place: Out[Place], cell: Out[Cell]) -> bool:
    """Lay out the next stretch. Returns whether there is one."""
    if cell.done[_LAST] >= cell.planned[_LAST]:
        return False
    opening = cell.end[_LAST] == 0.0
    for i in range(LANES):
        lay_cell(i, i - 1 if i else _LAST, setup.varying, setup, given, knots, place, cell)
        if opening and i > 0:  # there is no trend to go by yet, so the first stretch is one cell
            cell.end[i], cell.done[i] = cell.start[i], cell.done[0]
    return True


@kernel
def foresee(
    place: Place, bulk: Bulk, ambient: Out[Ambient], cell: Out[Cell], totals: Out[Totals], stretch: Out[Stretch]
) -> None:
    """Foresee the enthalpies of a new stretch from the trend of the last."""
    origin, enthalpy, sampled = cell.start[0], bulk.enthalpy[_LAST], place.x[_LAST]
    rate, target = cell.rate[_LAST], ambient.equilibrium_enthalpy[_LAST]
    per_length = 1.0 / (sampled - place.x[0] + 1e-200)
    rate_trend = (rate - cell.rate[0]) * per_length
    target_trend = (target - ambient.equilibrium_enthalpy[0]) * per_length
    stretch.gain, stretch.friction_drop = totals.gain[_LAST], totals.friction_drop[_LAST]
    for i in range(LANES):
        distance = cell.start[i] - origin
        ahead = origin + 0.5 * distance - sampled
        cell.rate[i] = max(rate + rate_trend * ahead, 0.0)
        cell.first_target[i] = ambient.equilibrium_enthalpy[i] = target + target_trend * ahead
        extent = cell.rate[i] * distance
        cell.enthalpy[i] = enthalpy + (ambient.equilibrium_enthalpy[i] - enthalpy) * extent * mean_decay(extent)
        totals.friction_drop[i] = 0.0


@kernel
def chain_cells(inlet: Inlet, ambient: Ambient, cell: Out[Cell], totals: Out[Totals], stretch: Out[Stretch]) -> None:
    """Start each cell from where the one before it really ends, in place of what was foreseen."""
    for i in range(LANES):
        extent = cell.mean_rate[i] * (cell.end[i] - cell.start[i])
        stretch.closed[i] = extent * mean_decay(extent)
    gain, drop, entering = stretch.gain, stretch.friction_drop, inlet.enthalpy[0]
    for i in range(LANES):
        totals.gain[i] = gain
        gain += stretch.closed[i] * ((ambient.equilibrium_enthalpy[i] - entering) - gain)
        totals.friction_drop[i] = drop = drop + totals.friction_drop[i]
    for i in range(LANES):
        start, target = entering + totals.gain[i], ambient.equilibrium_enthalpy[i]
        cell.enthalpy[i], cell.drive[i] = start, cell.mean_rate[i] * (target - start)
        cell.lowest_target[i], cell.highest_target[i] = min(start, target), max(start, target)


@kernel
def gather_stretches(bulk: Out[Bulk], totals: Out[Totals], status: Out[Status]) -> None:
    """Bring what the lanes have summed and met back into lane 0."""
    bulk.enthalpy[0], totals.friction_drop[0] = bulk.enthalpy[_LAST], totals.friction_drop[_LAST]
    for i in range(1, LANES):
        for total in (totals.wall_heat, totals.gross_heat, totals.supplied_flux, totals.ntu, totals.h, totals.nusselt):
            total[0] += total[i]
        totals.flags[0] |= totals.flags[i]
        first = status.failure[0] == Failure.NONE.value or status.failure_position[i] < status.failure_position[0]
        if first and status.failure[i] != Failure.NONE.value:
            status.failure[0], status.failure_position[0] = status.failure[i], status.failure_position[i]
