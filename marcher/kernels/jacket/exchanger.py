"""A jacketed tube from its inputs to its figures: balanced on finer and finer meshes, and then described."""

import math
from enum import IntEnum

from marcher.kernels.codes import Failure, Flag
from marcher.kernels.compiling.elementary import blend, clip
from marcher.kernels.compiling.jit import entry, formula, kernel
from marcher.kernels.compiling.records import LANES, Matrix, Out, Vector, field_at
from marcher.kernels.jacket.balance import FACES, MIDDLES, Work, balance, lay_faces, load, survey
from marcher.kernels.jacket.streams import Pair, Stream, couple
from marcher.kernels.laws.shapes.annulus import LEAST_RATIO
from marcher.kernels.point.bulk import enthalpy_of, take_properties, take_state
from marcher.kernels.point.film import pressure_gradient, static_head
from marcher.kernels.point.flags import LIMIT_MARGIN, entry_flag, flag_inside
from marcher.kernels.point.given import spread_case
from marcher.kernels.tube.lanes import ONE_LANE
from marcher.kernels.tube.profile import Row, store_faces
from marcher.kernels.tube.summary import describe_inlet, describe_outlet

FIRST_CELLS, MOST_CELLS = 24, 6144  # of the default mesh
_TOLERANCE = 1e-3  # to which that is refined: of the temperatures in K, and relative, of the means
_PINCH_WEIGHT = 0.25
_SLACK = 1e-9  # of the wall's balance


class Both(IntEnum):
    """The figures that belong to neither stream alone."""

    PINCH = 0
    CONDUCTANCE = 1
    MOST_HEAT = 2
    FACES = 3


@kernel
def _enter(column: int, inputs: Matrix, stream: Out[Stream]) -> None:
    setup, lanes = stream.setup, stream.lanes
    given, inlet, bulk = lanes.given, lanes.inlet, lanes.point.bulk
    for field in range(len(inputs)):
        field_at(given, field)[0] = inputs[field, column]
    spread_case(given)
    count = LANES
    take_properties(count, setup, given, given.inlet_temperature, bulk)
    describe_inlet(count, given, bulk, lanes.figures)
    inlet.enthalpy[0] = enthalpy_of(0, setup, given, bulk, given.inlet_temperature[0])
    inlet.lowest_enthalpy[0] = enthalpy_of(0, setup, given, bulk, setup.lowest_temperature - LIMIT_MARGIN)
    inlet.highest_enthalpy[0] = enthalpy_of(0, setup, given, bulk, setup.highest_temperature + LIMIT_MARGIN)
    for i in range(count):
        inlet.density[i] = inlet.entering_density[i] = bulk.density[0]
        lanes.point.status.failure[i], lanes.point.film_share.slack[i] = Failure.NONE.value, _SLACK
    lanes.totals.flags[0] = entry_flag(0, setup, given, bulk)
    lanes.point.film.weakened = False


@formula
def _heat_up_to(stream: Stream, temperature: float) -> float:
    lanes = stream.lanes
    enthalpy = enthalpy_of(0, stream.setup, lanes.given, lanes.point.bulk, temperature)
    return float(lanes.given.tube_flow[0] * (enthalpy - lanes.inlet.enthalpy[0]))


@kernel
def _size_up(cells: int, pair: Out[Pair], work: Out[Matrix]) -> float:
    """Bound the heat and grade the mesh. Returns the NTU with the properties of the inlets."""
    taken = _heat_up_to(pair.tube, pair.jacket.lanes.given.inlet_temperature[0])
    given = -_heat_up_to(pair.jacket, pair.tube.lanes.given.inlet_temperature[0])
    pair.most_heat, pair.grading = taken if abs(taken) < abs(given) else given, 0.1
    for i in range(LANES):
        pair.film_share.slack[i] = _SLACK
    lay_faces(cells, 0, pair, work)
    survey(cells, pair, work)
    ntu = 0.0
    for j in range(cells):
        ntu += work[Work.CONDUCTANCE.value, j] * max(work[Work.TUBE_SLOPE.value, j], work[Work.JACKET_SLOPE.value, j])
    pair.grading = clip(0.5 * math.log(1.0 + 0.25 * ntu), 0.1, 9.0)
    return ntu


@kernel
def _add_up(cells: int, pair: Out[Pair], work: Out[Matrix]) -> None:
    """The integrals along the tube, and the friction up to each face."""
    x = work[Work.X.value]
    for stream, drop in ((pair.tube, Work.TUBE_DROP.value), (pair.jacket, Work.JACKET_DROP.value)):
        totals = stream.lanes.totals
        totals.h[0] = totals.nusselt[0] = totals.ntu[0] = work[drop, 0] = 0.0
        for i in range(LANES):  # what went wrong on the way to the balance does not count
            stream.lanes.point.status.failure[i] = Failure.NONE.value
    for first in range(0, cells, LANES):
        count = min(LANES, cells - first)
        load(count, first, cells, MIDDLES, work, pair)
        couple(count, pair)
        for stream, drop in ((pair.tube, Work.TUBE_DROP.value), (pair.jacket, Work.JACKET_DROP.value)):
            setup, given, point, totals = stream.setup, stream.lanes.given, stream.lanes.point, stream.lanes.totals
            if setup.with_friction:
                setup.find_friction(count, given, point.bulk, point.film)
            for i in range(count):
                j = first + i
                width = x[j + 1] - x[j]
                totals.h[0] += width * point.film.h[i]
                totals.nusselt[0] += width * point.film.nusselt[i]
                totals.ntu[0] += work[Work.CONDUCTANCE.value, j] / (given.tube_flow[0] * point.bulk.specific_heat[i])
                gradient = pressure_gradient(i, given, point.bulk, point.film) if setup.with_friction else 0.0
                totals.friction_drop[0] = work[drop, j + 1] = work[drop, j] + width * gradient


@kernel
def _pinch(cells: int, work: Matrix) -> float:
    """The least difference between the streams; between the faces, by a parabola."""
    inner, outer, at = work[Work.TUBE.value], work[Work.JACKET.value], 0
    for j in range(cells + 1):
        at = j if abs(outer[j] - inner[j]) < abs(outer[at] - inner[at]) else at
    least = abs(outer[at] - inner[at])
    if 0 < at < cells:
        before, after = abs(outer[at - 1] - inner[at - 1]) - least, abs(outer[at + 1] - inner[at + 1]) - least
        least -= (after - before) ** 2 / (8.0 * (before + after) + 1e-300)
    return float(max(least, 0.0))


@kernel
def _describe_faces(cells: int, pair: Out[Pair], work: Matrix) -> None:
    """The flags of both streams, and their profiles if those have room."""
    tube, developing = pair.tube.lanes.given, pair.tube.setup.developing or pair.jacket.setup.developing
    spared = min(tube.diameter[0], 0.01 * tube.length[0]) if developing and cells >= FIRST_CELLS else -1.0
    for first in range(0, cells + 1, LANES):
        count = min(LANES, cells + 1 - first)
        load(count, first, cells, FACES, work, pair)
        couple(count, pair)
        for stream, drop, backward in (
            (pair.tube, Work.TUBE_DROP.value, False),
            (pair.jacket, Work.JACKET_DROP.value, pair.counter),
        ):
            setup, lanes, profile = stream.setup, stream.lanes, stream.profile
            given, point = lanes.given, lanes.point
            slender = drop == Work.JACKET_DROP.value and given.diameter[0] > (1 - LEAST_RATIO) * given.outer_diameter[0]
            for i in range(count):
                point.status.flags[i] = (slender and setup.correlated) * Flag.CORRELATION_RANGE.value
            flag_inside(count, setup, given, point.bulk, point.film, point.wall, point.status)
            for i in range(count):
                # At an inlet an unbounded h puts the wall at that stream's temperature, over next to no length.
                x = work[Work.X.value, first + i]
                point.status.flags[i] *= min(x, given.length[0] - x) >= spared
                lanes.totals.flags[0] |= point.status.flags[i]
            if profile.size:
                for i in range(count):
                    j = first + i
                    profile[Row.X.value, j], profile[Row.FLAGS.value, j] = work[Work.X.value, j], point.status.flags[i]
                    lost = work[drop, cells] - work[drop, j] if backward else work[drop, j]
                    profile[Row.PRESSURE_DROP.value, j] = lost
                store_faces(count, first, setup, given, lanes.inlet, point, profile)


@kernel
def _leave(cells: int, sign: float, backward: bool, work: Matrix, stream: Out[Stream]) -> None:
    """A stream's figures, and the first place on its way at which it has passed a limit."""
    lanes, x, heat = stream.lanes, work[Work.X.value], work[Work.HEAT.value]
    inlet, totals, bulk, status = lanes.inlet, lanes.totals, lanes.point.bulk, lanes.point.status
    for i in range(LANES):
        earlier = status.failure[0] == Failure.NONE.value or status.failure_position[i] < status.failure_position[0]
        if status.failure[i] != Failure.NONE.value and earlier:
            status.failure[0], status.failure_position[0] = status.failure[i], status.failure_position[i]
    enthalpy = inlet.enthalpy[0]
    for passed in range(1, cells + 1):
        j, last = (cells - passed, cells - passed + 1) if backward else (passed, passed - 1)
        gained = sign * (heat[cells] - heat[j] if backward else heat[j])
        before, enthalpy = enthalpy, inlet.enthalpy[0] + gained / lanes.given.tube_flow[0]
        limit = clip(enthalpy, inlet.lowest_enthalpy[0], inlet.highest_enthalpy[0])
        if limit != enthalpy and status.failure[0] == Failure.NONE.value:
            status.failure[0] = Failure.TOO_HOT.value if enthalpy > limit else Failure.TOO_COLD.value
            status.failure_position[0] = blend(x[last], x[j], (limit - before) / (enthalpy - before))
    bulk.enthalpy[0], totals.wall_heat[0], totals.gross_heat[0] = enthalpy, sign * heat[cells], abs(heat[cells])
    take_state(ONE_LANE, stream.setup, lanes.given, bulk)
    describe_outlet(ONE_LANE, stream.setup, lanes.given, inlet, lanes.point, totals, lanes.figures)


@formula
def _changed(new: float, old: float, floor: float) -> float:
    return abs(new - old) / (abs(new) + floor)


@kernel
def _refine(cells: int, ntu: float, pair: Out[Pair], work: Out[Matrix]) -> int:
    """Balance on `cells`, or on as many as it takes if that is zero. Returns their number, or zero if it fails.

    The error is the change from half as many cells, which assumes only first order, to be safe. Two meshes can
    agree by chance, so the change before that counts too. Fewer than four cells are set against finer meshes.
    """
    tube, jacket = pair.tube.lanes, pair.jacket.lanes
    before, mesh, rung, change = 0, FIRST_CELLS // 4, 0, math.inf
    inner = outer = pinch = h = drop = other_drop = math.inf
    while True:
        if cells:
            mesh = cells >> (2 - rung) if cells >= 4 else cells << 2 * (2 - rung)
        found = balance(mesh, before, ntu, pair, work)
        before, earlier, change, means, moved = mesh if found else 0, change, math.inf, math.inf, math.inf
        if found:
            _add_up(mesh, pair, work)
            outlet, other = work[Work.TUBE.value, mesh], work[Work.JACKET.value, 0 if pair.counter else mesh]
            least = _pinch(mesh, work)
            change, moved = max(abs(outlet - inner), abs(other - outer)), abs(least - pinch)
            means = max(
                _changed(tube.totals.h[0], h, 0.0),
                _changed(tube.totals.friction_drop[0], drop, _head(pair.tube)),
                _changed(jacket.totals.friction_drop[0], other_drop, _head(pair.jacket)),
            )
            inner, outer, pinch = outlet, other, least
            h, drop, other_drop = tube.totals.h[0], tube.totals.friction_drop[0], jacket.totals.friction_drop[0]
        error = max(change, earlier / 4.0 if earlier < math.inf else 0.0) + pair.unsettled
        error *= 2.0 if 0 < cells < 4 else 1.0
        fine = max(error, means, _PINCH_WEIGHT * moved) <= _TOLERANCE
        if rung >= 2 and (cells or fine or mesh >= MOST_CELLS):
            tube.figures.error_estimate[0], tube.figures.mean_error[0] = error, means
            return before
        mesh, rung = 2 * mesh, rung + 1


@formula
def _head(stream: Stream) -> float:
    return (
        static_head(0, stream.lanes.given, stream.lanes.inlet.density[0]) + 1e-300
        if stream.setup.with_friction
        else 1.0
    )


@kernel
def _correlation_error(cells: int, ntu: float, pair: Out[Pair], work: Out[Matrix]) -> float:
    """How far the outlet moves on a coarse mesh as each film is weakened. The two laws err independently."""
    inner, outer = pair.tube.lanes.point.film, pair.jacket.lanes.point.film
    mesh, unmoved, squares = min(cells, 2 * FIRST_CELLS), 0.0, 0.0
    for trial in range(3):
        inner.weakened, outer.weakened = trial == 1, trial == 2
        if (inner.weakened and not pair.tube.setup.correlated) or (outer.weakened and not pair.jacket.setup.correlated):
            continue
        if not balance(mesh, mesh if trial else cells, ntu, pair, work):
            return math.nan
        unmoved = unmoved if trial else work[Work.TUBE.value, mesh]
        squares += (work[Work.TUBE.value, mesh] - unmoved) ** 2
    return math.sqrt(squares)


@entry
def jacketed_tube(
    cells: int,
    column: int,
    inputs: Matrix,
    jacket_inputs: Matrix,
    pair: Out[Pair],
    work: Out[Matrix],
    figures: Out[Matrix],
    both: Out[Vector],
) -> None:
    """Solve one column of the inputs. `figures` gets a row for the tube and one for the jacket."""
    _enter(column, inputs, pair.tube)
    _enter(column, jacket_inputs, pair.jacket)
    ntu = _size_up(min(len(work[0]) - 1, FIRST_CELLS), pair, work)
    cells = _refine(cells, ntu, pair, work)
    own = pair.tube.lanes.figures
    if cells:
        both[Both.PINCH.value], both[Both.MOST_HEAT.value] = _pinch(cells, work), pair.most_heat
        both[Both.CONDUCTANCE.value], both[Both.FACES.value] = 0.0, cells + 1
        for j in range(cells):
            both[Both.CONDUCTANCE.value] += work[Work.CONDUCTANCE.value, j]
        _describe_faces(cells, pair, work)
        for stream, sign in ((pair.tube, 1.0), (pair.jacket, -1.0)):
            _leave(cells, sign, pair.counter and sign < 0.0, work, stream)
        wanted = pair.tube.setup.with_correlation_error and (pair.tube.setup.correlated or pair.jacket.setup.correlated)
        own.correlation_error[0] = _correlation_error(cells, ntu, pair, work) if wanted else math.nan
    else:
        status = pair.tube.lanes.point.status
        own.failure[0], own.failure_position[0] = Failure.NOT_CONVERGED.value, math.nan
        for i in range(LANES - 1, -1, -1):  # a formula without a value is the likelier cause
            if status.failure[i] == Failure.BAD_FORMULA.value:
                own.failure[0], own.failure_position[0] = status.failure[i], status.failure_position[i]
    for field in range(figures.shape[1]):
        figures[0, field], figures[1, field] = field_at(own, field)[0], field_at(pair.jacket.lanes.figures, field)[0]
