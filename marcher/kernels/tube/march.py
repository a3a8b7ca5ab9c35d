"""The axial march: from inlet to outlet, for a row of lanes at a time."""

import math

from marcher.arrays import Floats
from marcher.kernels.codes import Failure, Properties
from marcher.kernels.compiling.jit import entry, formula, kernel
from marcher.kernels.compiling.records import LANES, Matrix, Out, Vector, field_at
from marcher.kernels.compiling.roots import ITERATIONS, converged, open_bracket
from marcher.kernels.point.bulk import enthalpy_of, take_properties, take_state
from marcher.kernels.point.evaluation import evaluate_inside, evaluate_outside
from marcher.kernels.point.film import take_window
from marcher.kernels.point.flags import entry_flag, flag_inside, flag_outside, note_unconverged
from marcher.kernels.point.given import Given, spread_case
from marcher.kernels.point.setup import Setup
from marcher.kernels.point.state import Point
from marcher.kernels.tube.cell import (
    MIDPOINT,
    RUNGE_KUTTA,
    SECOND_MIDDLE,
    SIMPSON,
    carry_rate,
    correct_rate,
    integrate_stage,
    leave_cell,
    place_stage,
    reach_stage,
    take_rate,
    weigh_friction,
    weigh_stage,
)
from marcher.kernels.tube.lanes import Cell, Inlet, Lanes, Totals
from marcher.kernels.tube.mesh import foresee_kinks, next_cell
from marcher.kernels.tube.profile import load_faces, record_faces, store_faces
from marcher.kernels.tube.stretch import FINE_MESH, chain_cells, foresee, gather_stretches, next_stretch
from marcher.kernels.tube.summary import describe_inlet, describe_outlet
from marcher.kernels.tube.trials import (
    OTHER_MESH,
    OWN_MESH,
    begin_trial,
    estimate_errors,
    fit_side_by_side,
    note_trial,
    recall_trials,
)


@formula
def _copy(count: int, source: Floats, target: Out[Floats]) -> None:
    for i in range(count):
        target[i] = source[i]


@kernel
def _enter_tube(
    count: int, setup: Setup, given: Given, point: Out[Point], inlet: Out[Inlet], cell: Out[Cell], totals: Out[Totals]
) -> None:
    bulk, place, status = point.bulk, point.place, point.status
    for i in range(count):
        inlet.enthalpy[i] = enthalpy_of(i, setup, given, bulk, given.inlet_temperature[i])
        if i > 0 and setup.properties == Properties.LOCAL:
            inlet.lowest_enthalpy[i], inlet.highest_enthalpy[i] = inlet.lowest_enthalpy[0], inlet.highest_enthalpy[0]
        else:
            inlet.lowest_enthalpy[i] = enthalpy_of(i, setup, given, bulk, setup.lowest_temperature)
            inlet.highest_enthalpy[i] = enthalpy_of(i, setup, given, bulk, setup.highest_temperature)
    for i in range(count):
        inlet.density[i], inlet.perimeter_per_flow[i] = bulk.density[i], given.perimeter[i] / given.tube_flow[i]
        bulk.enthalpy[i] = cell.enthalpy[i] = inlet.enthalpy[i]
        place.x[i] = cell.start[i] = cell.end[i] = cell.done[i] = cell.rate[i] = point.film_share.value[i] = 0.0
        totals.wall_heat[i] = totals.gross_heat[i] = totals.friction_drop[i] = totals.supplied_flux[i] = 0.0
        totals.gain[i] = totals.ntu[i] = totals.h[i] = totals.nusselt[i] = totals.coldest_wall[i] = 0.0
        totals.unevenness[i], cell.midway[i], point.film_share.reach[i] = 0.0, False, 1.0
        totals.flags[i] = entry_flag(i, setup, given, bulk)
        status.failure[i], status.flags[i], place.segment[i] = Failure.NONE.value, 0, 0


@formula
def _spread(lanes: Out[Lanes]) -> None:
    """Let all lanes stand for places along the tube of lane 0."""
    spread_case(lanes.given)
    share = lanes.point.film_share
    for i in range(LANES):
        lanes.mean_temperature.value[i], lanes.inlet.density[i] = (
            lanes.mean_temperature.value[0],
            lanes.inlet.density[0],
        )
        share.value[i], share.reach[i], share.slack[i], lanes.point.place.segment[i] = 0.0, 1.0, share.slack[0], 0
        lanes.point.outer.shortfall[i], lanes.cell.planned[i] = lanes.point.outer.shortfall[0], lanes.cell.planned[0]
        lanes.point.film.spared[i] = lanes.point.film.spared[0]


@formula
def _march(
    rows: int, fine: bool, trial: int, setup: Setup, knots: Matrix, lanes: Out[Lanes], profile: Out[Matrix]
) -> int:
    """March all lanes to their outlets. Returns the number of faces recorded in `profile`."""
    given, point, inlet, cell, totals = lanes.given, lanes.point, lanes.inlet, lanes.cell, lanes.totals
    place, bulk, ambient, status = point.place, point.bulk, point.ambient, point.status
    count = LANES if fine else rows
    if fine:
        _spread(lanes)
    take_properties(count, setup, given, lanes.mean_temperature.value, bulk)
    own, with_friction = trial == OWN_MESH, setup.with_friction and trial >= OTHER_MESH
    if own:
        describe_inlet(count, given, bulk, lanes.figures)
    _enter_tube(count, setup, given, point, inlet, cell, totals)
    evaluate_outside(count, setup, given, knots, point)
    first_stage, end_stage = MIDPOINT if fine else RUNGE_KUTTA
    faces, opening, autonomous = 0, True, not (fine or setup.developing or setup.varying)
    while True:
        if own and profile.size:
            faces = record_faces(count if fine else 1, faces, point, cell, totals, profile)
        while count > 1 and not fine and cell.done[count - 1] >= cell.planned[count - 1]:
            count -= 1
        if setup.follows_transition:
            foresee_kinks(count, setup, given, bulk, cell)
        if fine and next_stretch(setup, given, knots, place, cell):
            foresee(place, bulk, ambient, cell, totals, lanes.stretch)
        elif fine or not next_cell(count, setup, given, knots, place, cell):
            break
        for i in range(count):
            status.flags[i] = 0
        # A cell starts all but in the state of the last one's last stage, and so shares its friction factor and,
        # unless the outside may have a step there, its flags.
        for stage in range(first_stage, end_stage):
            if stage == SIMPSON[0]:
                carry_rate(count, ambient, cell)
            else:
                place_stage(count, stage, cell, place)
                if setup.developing and stage != SECOND_MIDDLE:
                    take_window(count, given, place, not (fine or (opening and stage == first_stage)), point.film)
                if setup.varying:
                    evaluate_outside(count, setup, given, knots, point)
                reach_stage(count, stage, setup, cell, ambient, bulk)
                evaluate_inside(count, setup, given, point)
                take_rate(count, inlet, point, cell)
            weigh_stage(count, stage, setup.varying, ambient, cell)
            if trial >= OTHER_MESH:
                integrate_stage(count, stage, point, cell, totals)
            if with_friction:
                is_new = opening or (setup.properties == Properties.LOCAL and (fine or stage != first_stage))
                weigh_friction(count, stage, is_new, setup, given, point, cell, totals)
            if own and (stage == end_stage - 1 or (stage == first_stage and (opening or setup.varying))):
                flag_inside(count, setup, given, bulk, point.film, point.wall, status)
                if setup.convecting:
                    flag_outside(count, setup, point.outer, point.wall, status)
        if first_stage == SIMPSON[0]:
            correct_rate(count, ambient, cell)
        if autonomous:
            first_stage, end_stage = SIMPSON
        opening = False
        if fine:
            chain_cells(inlet, ambient, cell, totals, lanes.stretch)
        leave_cell(count, setup, given, inlet, ambient, bulk, cell, totals, status)
    if fine:
        gather_stretches(bulk, totals, status)
    take_state(rows, setup, given, bulk)
    return faces


@formula
def _fill_profile(faces: int, setup: Setup, knots: Matrix, lanes: Out[Lanes], profile: Out[Matrix]) -> None:
    """Evaluate the recorded faces, side by side in the lanes."""
    given, point = lanes.given, lanes.point
    _spread(lanes)
    for first in range(0, faces, LANES):
        count = min(LANES, faces - first)
        if first == 0:
            take_properties(count, setup, given, lanes.mean_temperature.value, point.bulk)
        load_faces(count, first, profile, knots, point.place, point.bulk)
        if setup.developing:
            take_window(count, given, point.place, False, point.film)
        if first == 0 or setup.varying:
            evaluate_outside(count, setup, given, knots, point)
        evaluate_inside(count, setup, given, point)
        store_faces(count, first, setup, given, lanes.inlet, point, profile)


@entry
def axial_march(
    cells: int,
    other_cells: int,
    setup: Setup,
    knots: Matrix,
    common: Vector,
    fields: Vector,
    columns: Matrix,
    lanes: Out[Lanes],
    figures: Out[Matrix],
    profile: Out[Matrix],
) -> int:
    """March a case into each column of `figures`. Its `common` inputs hold but for some `fields`, which have `columns`.

    With `other_cells`, also estimate the errors; in refining, from the `figures` handed in.
    Where `profile` has room, fill it for the one case given, and return the number of its faces.
    """
    given, point, mean = lanes.given, lanes.point, lanes.mean_temperature
    fine, faces = cells >= FINE_MESH, 0
    rows, at_once = figures.shape[1], 1 if fine else LANES
    for field in range(len(common)):
        values = field_at(given, field)
        for i in range(OWN_MESH + 1 if rows == 1 else min(rows, at_once)):
            values[i] = common[field]
    together = len(fields) == 0 and rows == 1 and fit_side_by_side(cells, other_cells, setup)
    point.film_share.remembers = setup.gently_corrected
    for first in range(0, rows, at_once):
        count = min(at_once, rows - first)
        for index in range(len(fields)):
            _copy(count, columns[index, first:], field_at(given, int(fields[index])))
        for field in range(len(figures) if setup.refining else 0):
            _copy(count, figures[field, first:], field_at(lanes.figures, field))
        recall_trials(count, setup, given, lanes.figures, lanes.trials)
        take_properties(count, setup, given, given.inlet_temperature, point.bulk)
        for i in range(count):
            mean.value[i], lanes.inlet.entering_density[i] = given.inlet_temperature[i], point.bulk.density[i]
        for trial in range(OWN_MESH if together else 0, OWN_MESH + 1):
            mesh, width = begin_trial(0, count, trial, cells, other_cells, setup, point, lanes.cell), count
            for beside in range(OTHER_MESH if together else -1, -1, -1):
                if begin_trial(width, width + 1, beside, cells, other_cells, setup, point, lanes.cell):
                    lanes.trials.in_lane[width], mean.value[width] = beside, mean.value[0]
                    width += 1
            if setup.properties == Properties.MEAN:
                open_bracket(count, -math.inf, math.inf, mean)
            for iteration in range(ITERATIONS if mesh else 0):
                faces = _march(width, fine, trial, setup, knots, lanes, profile)
                if setup.properties != Properties.MEAN:
                    break
                for i in range(count):
                    mean.proposal[i] = 0.5 * (given.inlet_temperature[i] + point.bulk.temperature[i])
                if converged(count, iteration, mean):
                    break
            if mesh and trial < OWN_MESH:
                note_trial(0, count, trial, point.bulk, lanes.totals, lanes.trials)
            for lane in range(count, width):
                note_trial(lane, 1, lanes.trials.in_lane[lane], point.bulk, lanes.totals, lanes.trials)
        if setup.properties == Properties.MEAN:
            note_unconverged(count, point.place, mean, point.status)
        describe_outlet(count, setup, given, lanes.inlet, point, lanes.totals, lanes.figures)
        estimate_errors(count, cells, other_cells, setup, given, lanes.inlet, lanes.totals, lanes.trials, lanes.figures)
        for field in range(len(figures)):
            _copy(count, field_at(lanes.figures, field), figures[field, first:])
    if faces:
        _fill_profile(faces, setup, knots, lanes, profile)
    return faces
