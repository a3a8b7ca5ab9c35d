"""The march of total enthalpy and impulse, on the meshes and with the error estimates of the axial march.

A step is Krogstad's exponential Runge-Kutta scheme, of fourth order and stable at any NTU. A cell is crossed
in several steps where the state changes fast. The change allowed falls with the number of cells, so a finer
mesh refines those steps too. A step that fails is halved, which finds the place where the flow cannot go on.
"""

import math

import numpy as np

from marcher.kernels.codes import Failure
from marcher.kernels.compiling.elementary import blend, clip, mean_decay
from marcher.kernels.compiling.jit import entry, formula, kernel
from marcher.kernels.compiling.records import Matrix, Out, field_at
from marcher.kernels.laws.constants import GRAVITY
from marcher.kernels.point.evaluation import evaluate_outside
from marcher.kernels.point.film import pressure_gradient
from marcher.kernels.point.flags import entry_flag
from marcher.kernels.pressure.chart import SIDE, Side, State, Stop
from marcher.kernels.pressure.state import (
    LEAST_MARGIN,
    Line,
    beyond_range,
    copy_state,
    evaluate,
    find_state,
    flag,
    kinetic,
    mach_squared,
    take,
    warming,
)
from marcher.kernels.tube.cell import REACH, STAGES, WEIGHT, WINDOW_END, WINDOW_START
from marcher.kernels.tube.lanes import ONE_LANE
from marcher.kernels.tube.mesh import foresee_kinks, next_cell
from marcher.kernels.tube.profile import Row, store_faces
from marcher.kernels.tube.summary import describe_inlet, describe_outlet
from marcher.kernels.tube.trials import (
    OWN_MESH,
    WEAK_INSIDE,
    begin_trial,
    estimate_errors,
    note_trial,
    recall_trials,
)

_CHANGE, _LEAST_CHANGE = 1.2, 5e-4  # relative, in a step: the first is over the number of cells
_SHORT, _SHORTEST = 1e-6, 1e-9  # steps, over the way so far: that may change anything, and that ends the march
_MOST_STEPS = 100_000  # in a cell
_TOO_FAST = -1


@formula
def _phis(extent: float) -> tuple[float, float, float]:
    """The first three φ functions of exponential integrators, at −`extent`."""
    if extent < 0.05:
        third = 1 / 6 - extent * (1 / 24 - extent * (1 / 120 - extent * (1 / 720 - extent * (1 / 5040))))
        second = 0.5 - extent * third
        return 1.0 - extent * second, second, third
    first = mean_decay(extent)
    second = (1.0 - first) / extent
    return first, second, (0.5 - second) / extent


@formula
def _apart(first: float, second: float) -> float:
    return abs(first - second) / min(first, second)


@kernel
def _change(line: Line) -> float:
    start, end, flux = line.start, line.bulk, line.mass_flux
    change = max(_apart(start.density, end.density), _apart(start.specific_heat, end.specific_heat))
    change = max(change, _apart(start.viscosity, end.viscosity), _apart(start.temperature, end.temperature))
    return max(change, _apart(1.0 - mach_squared(start, flux), 1.0 - mach_squared(end, flux)))


@formula
def _drop(line: Line, state: State) -> float:
    return line.loss + line.mass_flux**2 * (1.0 / state.density - 1.0 / line.inlet.density)


@formula
def _total_enthalpy(line: Line, x: float) -> float:
    """The inlet's H + u²/2, less the climb up to `x`."""
    return float(line.inlet.enthalpy + kinetic(line.inlet, line.mass_flux) - GRAVITY * line.lanes.given.slope[0] * x)


@kernel
def _step(x: float, width: float, allowed: float, own: bool, begun: bool, line: Out[Line]) -> int:
    """Go on from `x`, whose point is `begun` if it has been evaluated. Returns why it cannot, or zero."""
    given, point, totals, flux = line.lanes.given, line.lanes.point, line.lanes.totals, line.mass_flux
    per_flow, impulse = given.perimeter[0] / given.tube_flow[0], line.inlet.pressure + flux * flux / line.inlet.density
    gain = loss = rate = first = middle = lost = h = nusselt = ntu = supplied = 0.0
    whole = half = (0.0, 0.0, 0.0)
    for stage in range(5):  # the fifth is the step's end
        place = x + width * STAGES[min(stage, 3), REACH]
        if stage:
            stop = find_state(_total_enthalpy(line, place) + line.gain + gain, impulse - line.loss - loss, flux, line)
            if stop:
                return stop
            if stage >= 3 and _change(line) > allowed:
                return _TOO_FAST
            if stage == 4:
                break
        if stage or not begun:
            point.place.x[0] = place
            point.place.window_start[0] = x + width * STAGES[stage, WINDOW_START]
            point.place.window_end[0] = x + width * STAGES[stage, WINDOW_END]
            stop = evaluate(line)
            if stop:
                return stop
        if own and (stage == 3 or (stage == 0 and (x == 0.0 or line.setup.varying))) and flag(line):
            return Stop.UNCHARTED.value
        if stage == 0:
            rate = per_flow * point.wall.conductance[0] * warming(line.bulk, flux)
            whole, half = _phis(rate * width), _phis(0.5 * rate * width)
        drive = width * (per_flow * point.wall.heat_flux[0] + rate * gain)
        gradient, stretch = pressure_gradient(0, given, point.bulk, point.film), width * STAGES[stage, WEIGHT]
        lost, supplied = lost + stretch * gradient, supplied + stretch * point.ambient.flux[0]
        h, nusselt = h + stretch * point.film.h[0], nusselt + stretch * point.film.nusselt[0]
        ntu += stretch * per_flow * point.wall.conductance[0] / line.bulk.specific_heat
        if stage == 0:
            first, gain, loss = drive, 0.5 * half[0] * drive, 0.5 * width * gradient
        elif stage == 1:
            middle, gain, loss = drive, 0.5 * half[0] * first + half[1] * (drive - first), 0.5 * width * gradient
        elif stage == 2:
            middle, gain, loss = middle + drive, whole[0] * first + 2.0 * whole[1] * (drive - first), width * gradient
        else:
            gain = (whole[0] - 3.0 * whole[1] + 4.0 * whole[2]) * first + (2.0 * whole[1] - 4.0 * whole[2]) * middle
            gain, loss = gain + (4.0 * whole[2] - whole[1]) * drive, lost
    line.gain, line.loss = line.gain + gain, line.loss + loss
    totals.h[0], totals.nusselt[0], totals.ntu[0] = totals.h[0] + h, totals.nusselt[0] + nusselt, totals.ntu[0] + ntu
    totals.supplied_flux[0] += supplied
    totals.gross_heat[0] += abs(gain) * given.tube_flow[0]
    return 0


@kernel
def _cross_cell(allowed: float, own: bool, begun: bool, line: Out[Line]) -> int:
    """Returns why the flow cannot, or zero. It then leaves the place, and the last state that it reached."""
    cell, status, chart = line.lanes.cell, line.lanes.point.status, line.chart
    x, end, longest, stop = cell.start[0], cell.end[0], math.inf, 0
    for _ in range(_MOST_STEPS):
        steps = max(np.ceil((end - x) / longest), 1.0)
        width, way = (end - x) / steps, max(x, line.lanes.given.diameter[0])
        flags, limits = status.flags[0], (line.cold_limit, line.hot_limit)
        copy_state(line.bulk, line.start)
        stop = _step(x, width, allowed if width > _SHORT * way else math.inf, own, begun, line)
        begun = False
        if stop == 0:
            if line.charted and chart.strips[line.bulk.strip, SIDE] == Side.BOTH.value:
                # Above the critical pressure, the temperature says on which side the fluid would come down.
                chart.side = Side.LIQUID.value if line.bulk.temperature < chart.critical_temperature else Side.GAS.value
            if steps == 1.0:
                return 0
            x, longest = x + width, width * clip(0.7 * allowed / (_change(line) + 1e-300), 0.5, 2.0)
            continue
        copy_state(line.start, line.bulk)
        status.flags[0], line.cold_limit, line.hot_limit, longest = flags, limits[0], limits[1], 0.5 * width
        if stop == Stop.UNCHARTED.value or width < _SHORTEST * way:
            break
    status.failure_position[0] = x
    if stop != Stop.UNCHARTED.value and mach_squared(line.bulk, line.mass_flux) > 0.9:
        return Stop.CHOKES.value
    if stop < Stop.CHOKES.value and line.bulk.pressure < 1e-3 * line.inlet.pressure:
        return Stop.NO_PRESSURE.value
    return stop if stop > 0 else Failure.NOT_CONVERGED.value


@kernel
def _enter(line: Out[Line]) -> int:
    """Take the inlet's state. Returns why the fluid cannot enter, or zero."""
    given, bulk, chart = line.lanes.given, line.bulk, line.chart
    stop = 0
    for attempt in range(2):
        chart.side, bulk.patch = Side.LIQUID.value if attempt else line.entering_side, -1
        stop = take(given.inlet_temperature[0], given.pressure[0], attempt < 0, line) or beyond_range(bulk)
        if not (line.either_side and stop == Stop.CONDENSES.value):
            break
    if stop:
        return stop
    if line.by_volume:
        given.tube_flow[0] *= bulk.density
    if line.charted and chart.strips[bulk.strip, SIDE] == Side.BOTH.value:
        chart.side = Side.LIQUID.value if bulk.temperature < chart.critical_temperature else Side.GAS.value
    line.mass_flux = given.tube_flow[0] / given.flow_area[0]
    line.lanes.inlet.density[0] = line.lanes.inlet.entering_density[0] = bulk.density
    copy_state(bulk, line.inlet)
    return Stop.CHOKES.value if mach_squared(bulk, line.mass_flux) > 1.0 - LEAST_MARGIN else 0


@kernel
def _record(face: int, line: Out[Line], profile: Out[Matrix]) -> None:
    lanes, point = line.lanes, line.lanes.point
    profile[Row.X.value, face], profile[Row.PRESSURE_DROP.value, face] = lanes.cell.start[0], 0.0
    store_faces(ONE_LANE, face, line.setup, lanes.given, lanes.inlet, point, profile)
    profile[Row.ENTHALPY.value, face], profile[Row.FLAGS.value, face] = line.bulk.enthalpy, point.status.flags[0]
    profile[Row.PRESSURE_DROP.value, face] = _drop(line, line.bulk)
    line.mach[face] = math.sqrt(mach_squared(line.bulk, line.mass_flux))


@kernel
def _march(cells: int, own: bool, line: Out[Line], profile: Out[Matrix]) -> tuple[int, int]:
    """Returns why the flow does not reach the outlet, or zero; and the number of faces in `profile`."""
    setup, lanes = line.setup, line.lanes
    given, point, cell, totals, place = lanes.given, lanes.point, lanes.cell, lanes.totals, lanes.point.place
    copy_state(line.inlet, line.bulk)
    line.gain = line.loss = line.excess = line.cold_limit = line.hot_limit = point.film_share.value[0] = 0.0
    cell.start[0] = cell.end[0] = cell.done[0] = place.x[0] = 0.0
    totals.h[0] = totals.nusselt[0] = totals.ntu[0] = totals.supplied_flux[0] = totals.gross_heat[0] = 0.0
    line.wall.patch, cell.midway[0], place.segment[0], point.status.flags[0], totals.flags[0] = -1, False, 0, 0, 0
    evaluate_outside(ONE_LANE, setup, given, line.knots, point)
    allowed, faces = max(_CHANGE / cells, _LEAST_CHANGE) * (0.5 if cell.halved else 1.0), 0
    while True:
        if setup.follows_transition:
            foresee_kinks(ONE_LANE, setup, given, point.bulk, cell)
        more = next_cell(ONE_LANE, setup, given, line.knots, place, cell)
        x, recorded = cell.start[0], own and faces < profile.shape[1]
        evaluated = recorded or x == 0.0 or (own and not more)
        if evaluated:  # a developing h is unbounded at the inlet, which takes the first cell's mean
            place.x[0], place.window_start[0], place.window_end[0] = x, x, x or cell.end[0]
            stop = evaluate(line)
            if stop:
                point.status.failure_position[0] = x
                return stop, faces
        if x == 0.0:
            cell.reynolds[0] = point.bulk.reynolds[0]
        if own and x == 0.0:
            describe_inlet(ONE_LANE, given, point.bulk, lanes.figures)
            totals.flags[0] = entry_flag(0, setup, given, point.bulk)
        if recorded:
            _record(faces, line, profile)
            faces += 1
        totals.flags[0], point.status.flags[0] = totals.flags[0] | point.status.flags[0], 0
        stop = _cross_cell(allowed, own, evaluated and not setup.developing, line) if more else 0
        if stop or not more:
            point.bulk.temperature[0], totals.friction_drop[0] = line.bulk.temperature, _drop(line, line.bulk)
            return stop, faces


@kernel
def _leave(line: Out[Line]) -> int:
    """The figures. Returns why the outlet has none, or zero."""
    lanes, bulk, flux = line.lanes, line.bulk, line.mass_flux
    given, totals, figures = lanes.given, lanes.totals, lanes.figures
    totals.wall_heat[0], totals.unevenness[0] = line.gain * given.tube_flow[0], math.inf
    describe_outlet(ONE_LANE, line.setup, given, lanes.inlet, lanes.point, totals, figures)
    # What follows takes the place of the figures of a fluid at one pressure.
    figures.outlet_temperature[0] = figures.delivered_temperature[0] = bulk.temperature
    figures.pressure_drop[0], figures.all_flags[0] = totals.friction_drop[0], totals.flags[0]
    figures.pumping_power[0] = totals.friction_drop[0] * given.tube_flow[0] * given.tube_count[0] / line.inlet.density
    figures.effectiveness[0] = figures.log_mean_difference[0] = math.nan
    # The heat summed step by step, against the energy looked up afresh from the reported outlet.
    stop = take(bulk.temperature, bulk.pressure, flux < 0.0, line)
    entered = _total_enthalpy(line, given.length[0])
    moved = abs(totals.friction_drop[0]) / bulk.density + 0.01 * bulk.specific_heat
    miss = bulk.enthalpy + kinetic(bulk, flux) - entered - line.gain
    figures.energy_residual[0] = abs(miss) / max(totals.gross_heat[0] / given.tube_flow[0], moved)
    if given.bypass[0] > 0.0 and not stop:  # it is throttled to the outlet's pressure, and moves on at its speed
        mixed, reached, stop = entered + blend(line.gain, 0.0, given.bypass[0]) - kinetic(bulk, flux), bulk.enthalpy, 0
        for part in range(1, 17):
            stop = stop or find_state(blend(reached, mixed, part / 16), bulk.pressure, 0.0 * flux, line)
        figures.delivered_temperature[0] = bulk.temperature
    lanes.point.status.failure_position[0] = given.length[0]
    return stop


@entry
def pressure_march(
    cells: int, other_cells: int, row: int, inputs: Matrix, line: Out[Line], figures: Out[Matrix], profile: Out[Matrix]
) -> int:
    """March one column of `inputs`, as `axial_march` does. Returns −1 if the chart must first be extended."""
    setup, lanes = line.setup, line.lanes
    given, point, found = lanes.given, lanes.point, lanes.figures
    for field in range(len(inputs)):
        field_at(given, field)[0] = inputs[field, row]
    for field in range(len(figures)):
        field_at(found, field)[0] = figures[field, row] if setup.refining else 0.0
    recall_trials(ONE_LANE, setup, given, found, lanes.trials)
    point.status.failure_position[0] = 0.0
    stop, faces = _enter(line), 0
    side = line.chart.side
    for trial in range(0 if stop else OWN_MESH + 1):
        mesh, line.chart.side = begin_trial(0, ONE_LANE, trial, cells, other_cells, setup, point, lanes.cell), side
        if mesh:
            stop, faces = _march(mesh, trial == OWN_MESH, line, profile)
            if stop == Stop.UNCHARTED.value:
                break
            if stop and trial <= WEAK_INSIDE:  # a weaker film would not get the flow through
                point.bulk.temperature[0] = math.nan
            if trial < OWN_MESH:
                note_trial(0, ONE_LANE, trial, point.bulk, lanes.totals, lanes.trials)
    stop = stop or _leave(line)
    if stop == Stop.UNCHARTED.value:
        return -1
    found.failure[0], found.failure_position[0] = stop, point.status.failure_position[0]
    if stop:
        found.error_estimate[0] = found.mean_error[0] = 0.0
    else:
        estimate_errors(ONE_LANE, cells, other_cells, setup, given, lanes.inlet, lanes.totals, lanes.trials, found)
    for field in range(len(figures)):
        figures[field, row] = field_at(found, field)[0]
    return faces
