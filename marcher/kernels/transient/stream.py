"""The fluid beside the first nodes, with the axial cells side by side in the lanes.

The film is that of the steady march. Where the fluid holds no heat, one pass downstream settles it.
"""

from marcher.kernels.codes import Failure, Flag, Properties
from marcher.kernels.compiling.elementary import blend, clip, mean_decay, mean_lag
from marcher.kernels.compiling.jit import abreast, formula, kernel
from marcher.kernels.compiling.records import LANES, Matrix, Out, Reals, Record, Vector
from marcher.kernels.point.bulk import take_properties
from marcher.kernels.point.film import find_h, find_plain_nusselt, pressure_gradient
from marcher.kernels.point.flags import LIMIT_MARGIN, entry_flag, flag_inside, pressure_flags
from marcher.kernels.point.fluid_table import at_enthalpy, enthalpy_at
from marcher.kernels.point.given import Given
from marcher.kernels.point.setup import Setup
from marcher.kernels.point.state import Point
from marcher.kernels.transient.solid.conduction import Nodes
from marcher.kernels.transient.state import Findings
from marcher.kernels.tube.profile import Row

# At rest these are all that can be amiss: the others speak of a flow.
_AT_REST = Flag.WALL_TOO_COLD.value | Flag.WALL_TOO_HOT.value


class Stream(Record):
    """One tube's fluid. The arrays follow the tube, whichever way the fluid goes."""

    property_temperature: Reals
    inlet_temperature: float
    flow: float  # never zero or negative
    flows: bool
    forward: bool
    datum: float
    friction_drop: float
    undefined_at: float  # the middle of the first cell in which a user's formula has no value; else zero
    faces: Vector
    found: Matrix  # its rows are the next six
    leaving: Vector  # the temperature with which the fluid leaves each cell
    bulk: Vector  # its mean over the cell
    specific_heat: Vector  # its enthalpy's rise over its temperature's, or zero if that is too small to tell
    film: Vector  # resistances: of the film, and from the bulk to the first node
    series: Vector
    heat: Vector  # from the fluid to the first node, per length
    mean_enthalpy: Vector  # where the fluid holds heat
    local_heat: Vector  # the specific heat at the bulk's temperature
    cooling: Vector  # of the fluid, per heat
    decay: Vector
    lean: Vector  # the share of `rise` by which the first node seems warmer to the fluid that crosses the cell
    rise: Vector  # of the first node's temperature across the cell, in the direction of the flow
    details: Matrix  # by `Row`, if it has room


@formula
def cell_at(place: int, stream: Stream) -> int:
    """The cell that the fluid passes in `place`."""
    return place if stream.forward else len(stream.heat) - 1 - place


@formula
def face_at(place: int, stream: Stream) -> float:
    """The distance of a face from the end at which the fluid enters."""
    last = len(stream.heat)
    return float(stream.faces[place] if stream.forward else stream.faces[last] - stream.faces[last - place])


@formula
def _whole_resistance(cell: int, nodes: Nodes, stream: Stream) -> float:
    """From the bulk through the wall, whose nodes only pass the heat on, to the store or the outside."""
    resistance = stream.film[cell]
    for row in range(nodes.walls + 1):
        resistance += nodes.resistance[row, cell]
    return float(resistance)


@kernel
def take_films(
    setup: Setup,
    nodes: Nodes,
    to_node: Vector,
    is_last: bool,
    with_friction: bool,
    given: Out[Given],
    point: Out[Point],
    stream: Out[Stream],
) -> int:
    """The film of every cell at the temperatures of the last pass. If this one `is_last`, returns their flags."""
    bulk, film, wall, place, status = point.bulk, point.film, point.wall, point.place, point.status
    faces, cells, inlet, flags = stream.faces, len(stream.heat), stream.inlet_temperature, 0
    mean, frozen = 0.5 * (inlet + stream.leaving[cell_at(cells - 1, stream)]), setup.properties != Properties.LOCAL
    stream.friction_drop = stream.undefined_at = 0.0
    for first in range(0, cells, LANES):
        count = min(LANES, cells - first)
        for i in abreast(count):
            cell = first + i
            temperature, heat = stream.bulk[cell], stream.heat[cell]
            given.inlet_temperature[i], given.tube_flow[i], status.flags[i] = inlet, stream.flow, 0
            bulk.temperature[i], stream.property_temperature[i] = temperature, mean if frozen else temperature
            wall.inner_temperature[i] = temperature - heat * stream.film[cell]
            point.ambient.equilibrium[i] = temperature - heat * stream.series[cell]
            place.window_start[i] = faces[cell] if stream.forward else faces[cells] - faces[cell + 1]
            place.window_end[i] = faces[cell + 1] if stream.forward else faces[cells] - faces[cell]
        take_properties(count, setup, given, stream.property_temperature, bulk)
        find_plain_nusselt(count, setup, given, place, bulk, point.ambient, film)
        find_h(count, setup, given, bulk, wall.inner_temperature, film)
        for i in abreast(count):
            cell = first + i
            stream.film[cell], stream.local_heat[cell] = 1.0 / (film.h[i] * given.perimeter[i]), bulk.specific_heat[i]
            stream.series[cell] = series = stream.film[cell] + to_node[cell]
            specific_heat = stream.specific_heat[cell] if stream.specific_heat[cell] > 0.0 else bulk.specific_heat[i]
            stream.cooling[cell] = cooling = nodes.widths[cell] / (stream.flow * specific_heat)
            extent = cooling / series
            stream.decay[cell] = decay = mean_decay(extent)
            stream.lean[cell] = mean_lag(extent, decay) / (extent * decay + 1e-300)
        for i in range(count if setup.own_law else 0):
            if film.undefined[i] and not (stream.forward and stream.undefined_at):
                stream.undefined_at = 0.5 * (faces[first + i] + faces[first + i + 1])
        if not is_last:
            continue
        if with_friction:
            setup.find_friction(count, given, bulk, film)
            for i in range(count):
                stream.friction_drop += (faces[first + i + 1] - faces[first + i]) * pressure_gradient(
                    i, given, bulk, film
                )
        for i in range(count if setup.rough else 0):
            wall.conductance[i] = 1.0 / (_whole_resistance(first + i, nodes, stream) * given.perimeter[i])
        flag_inside(count, setup, given, bulk, film, wall, status)
        for i in range(count):
            flags |= status.flags[i]
        if first <= cell_at(0, stream) < first + count:
            flags |= entry_flag(cell_at(0, stream) - first, setup, given, bulk)
        for i in range(count if stream.details.size else 0):
            found = stream.details[:, first + i]
            found[Row.H.value], found[Row.NUSSELT.value] = film.h[i], film.nusselt[i]
            found[Row.REYNOLDS.value], found[Row.PRANDTL.value] = bulk.reynolds[i], bulk.prandtl[i]
            found[Row.DENSITY.value], found[Row.SPECIFIC_HEAT.value] = bulk.density[i], bulk.specific_heat[i]
            found[Row.VISCOSITY.value], found[Row.CONDUCTIVITY.value] = bulk.viscosity[i], bulk.conductivity[i]
            found[Row.PRESSURE_DROP.value] = pressure_gradient(i, given, bulk, film)
    if is_last and with_friction:
        outlet, ntu = stream.bulk[cell_at(cells - 1, stream)], 0.0
        for cell in range(cells):
            ntu += nodes.widths[cell] / (stream.flow * stream.local_heat[cell] * _whole_resistance(cell, nodes, stream))
        bulk.temperature[0], stream.property_temperature[0] = outlet, mean if frozen else outlet
        take_properties(1, setup, given, stream.property_temperature, bulk)
        flags |= pressure_flags(0, setup, given, bulk, stream.friction_drop, ntu)
    return flags if stream.flows else flags & _AT_REST


@kernel
def take_rises(first: Vector, coldest: float, hottest: float, stream: Out[Stream]) -> None:
    """How the first node's temperature slopes within each cell, from its neighbours', and without new extremes.

    Were it flat, a cell of a high NTU would mix the fluid as a tank does, and be only of first order.
    """
    faces, cells = stream.faces, len(stream.heat)
    if cells < 3:
        return
    slopes, sign = stream.rise, 1.0 if stream.forward else -1.0  # each slope is then turned into its rise
    for cell in abreast(1, cells - 1):
        before = (first[cell] - first[cell - 1]) * (faces[cell + 2] - faces[cell])
        after = (first[cell + 1] - first[cell]) * (faces[cell + 1] - faces[cell - 1])
        spans = (faces[cell + 2] - faces[cell]) * (faces[cell + 1] - faces[cell - 1])
        slopes[cell] = 4.0 * before * after / ((before + after) * spans) if before * after > 0.0 else 0.0  # van Leer's
    slopes[0], slopes[cells - 1] = slopes[1], slopes[cells - 2]
    for cell in abreast(cells):
        room = 2.0 * max(min(first[cell] - coldest, hottest - first[cell]), 0.0)
        stream.rise[cell] = sign * clip(slopes[cell] * (faces[cell + 1] - faces[cell]), -room, room)


@kernel
def pass_along(
    exactly: bool, setup: Setup, nodes: Nodes, source: Vector, impedance: Vector, stream: Out[Stream]
) -> float:
    """Give each cell's heat to a first node whose excess temperature is source + impedance · heat.

    Unless it is to cool `exactly` as its table says, the fluid keeps the specific heats for which its films were
    taken. Returns the largest change of a bulk temperature since the last pass.
    """
    datum, entering, change = stream.datum, stream.inlet_temperature, 0.0
    by_table = exactly and setup.properties == Properties.LOCAL
    enthalpy = enthalpy_at(setup.fluid, entering) if by_table else 0.0
    for place in range(len(stream.heat)):
        cell = cell_at(place, stream)
        decay, series, per_flow = stream.decay[cell], stream.series[cell], nodes.widths[cell] / stream.flow
        conductance = decay / (series + decay * impedance[cell])
        flat = (entering - datum - source[cell]) * conductance
        # The slope lags behind the step, so it must carry neither the fluid nor the node out of bounds.
        capacity, node = 1.0 / stream.cooling[cell], 1.0 / (impedance[cell] + 1e-200)
        least = max((entering - datum - nodes.hottest) * capacity, (nodes.coldest - source[cell]) * node)
        most = min((entering - datum - nodes.coldest) * capacity, (nodes.hottest - source[cell]) * node)
        heat = flat - stream.lean[cell] * stream.rise[cell] * conductance
        heat = clip(heat, min(least, flat), max(most, flat)) if len(nodes.masses) else heat
        enthalpy -= heat * per_flow
        leaving = at_enthalpy(setup.fluid, enthalpy)[0] if by_table else entering - heat * stream.cooling[cell]
        mean = (
            datum + source[cell] + heat * (impedance[cell] + series) if decay < 0.999999 else 0.5 * (entering + leaving)
        )
        change = max(change, abs(mean - stream.bulk[cell]))
        stream.heat[cell], stream.bulk[cell], stream.leaving[cell] = heat, mean, leaving
        entering = leaving
    return change


@kernel
def take_specific_heats(setup: Setup, stream: Out[Stream]) -> None:
    """Those of the last pass, if they vary."""
    if setup.properties != Properties.LOCAL:
        return
    entering = stream.inlet_temperature
    before = enthalpy_at(setup.fluid, entering)
    for place in range(len(stream.heat)):
        cell = cell_at(place, stream)
        leaving = stream.leaving[cell]
        after = enthalpy_at(setup.fluid, leaving)
        stream.specific_heat[cell] = (before - after) / (entering - leaving) if abs(entering - leaving) > 1e-4 else 0.0
        entering, before = leaving, after


@kernel
def note_limit_passed(setup: Setup, stream: Stream, first: Vector, findings: Out[Findings]) -> None:
    """Note where a flowing fluid that holds no heat passes a limit of its range, if it does."""
    entering = stream.inlet_temperature
    for place in range(len(stream.heat) if stream.flows and findings.failure == Failure.NONE.value else 0):
        cell = cell_at(place, stream)
        leaving, node = stream.leaving[cell], stream.datum + first[cell]
        limit = clip(leaving, setup.lowest_temperature, setup.highest_temperature)
        # A lagged specific heat can carry the fluid a little too far, but only a node beyond it counts.
        if min(leaving, node) > limit + LIMIT_MARGIN or max(leaving, node) < limit - LIMIT_MARGIN:
            share = clip((limit - entering) / (leaving - entering), 0.0, 1.0)
            findings.failure = Failure.TOO_HOT.value if leaving > limit else Failure.TOO_COLD.value
            findings.position = blend(
                stream.faces[cell], stream.faces[cell + 1], share if stream.forward else 1 - share
            )
            return
        entering = leaving
