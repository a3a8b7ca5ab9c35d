"""The state of a stream whose pressure is marched, and the point of the tube that follows from it.

What is marched is the total enthalpy H + u²/2 + g z and the impulse p + G u. Neither equation has a derivative
of a property in it, and neither is singular at the speed of sound.
"""

import math

from marcher.kernels.codes import Failure, Flag
from marcher.kernels.compiling.elementary import blend, log, mean_decay, power
from marcher.kernels.compiling.jit import formula, kernel
from marcher.kernels.compiling.records import Matrix, Out, Record, Ref, Vector
from marcher.kernels.compiling.roots import ITERATIONS, Root, converged, open_bracket
from marcher.kernels.laws.regimes import CriticalZone
from marcher.kernels.point.evaluation import evaluate_inside, evaluate_outside
from marcher.kernels.point.film import take_window
from marcher.kernels.point.flags import HIGHEST_MACH, flag_inside, flag_outside
from marcher.kernels.point.fluid_table import Row, Table, at_temperature, enthalpy_at, find_row
from marcher.kernels.point.setup import Setup
from marcher.kernels.pressure.chart import PRESSURE, ZONES, Chart, State, Stop, look_up, within
from marcher.kernels.tube.lanes import ONE_LANE, Lanes

LEAST_MARGIN = 2e-3  # of 1 − M², at which the flow counts as choked
_LIMIT_MARGIN = 1e-4  # K
_BESIDE = 1e-7  # K
_CLOSE = 1e-4, 1e-6  # a correction of the temperature, and a relative one of the pressure, that ends a search
_NEWTON_STEPS = 12


class Line(Record):
    """A tube with its fluid, and the workspace of its march.

    The point kernels know a fluid as a table over temperature. `setup.fluid` is one of four rows, written anew for
    each point: it has the bulk's properties at the bulk's temperature, and the wall's on either side.
    """

    setup: Ref[Setup]
    knots: Matrix
    charted: bool
    chart: Chart
    table: Table  # else the user's, at the inlet's pressure; or none, for a constant fluid
    either_side: bool  # whether the fluid may enter as a liquid or as a gas
    entering_side: int
    by_volume: bool  # whether the flow is still to be multiplied by the inlet's density
    mach: Vector  # beside the profile

    lanes: Lanes
    mass_flux: float
    inlet: State
    start: State  # of the step
    bulk: State
    wall: State
    wall_temperature: Root
    excess: float  # of the wall over the bulk, at the last point
    gain: float  # of total enthalpy, and the loss of impulse, from the inlet to the start of the step
    loss: float
    cold_limit: float  # the temperatures that a wall was first found beyond
    hot_limit: float


@kernel
def copy_state(source: State, target: Out[State]) -> None:
    target.temperature, target.pressure, target.enthalpy = source.temperature, source.pressure, source.enthalpy
    target.density, target.specific_heat = source.density, source.specific_heat
    target.viscosity, target.conductivity = source.viscosity, source.conductivity
    target.stretch, target.compliance, target.throttle = source.stretch, source.compliance, source.throttle
    target.lowest, target.highest, target.below, target.above = (
        source.lowest,
        source.highest,
        source.below,
        source.above,
    )
    target.strip, target.patch = source.strip, source.patch


@formula
def _uncharted(temperature: float, pressure: float, line: Line, state: Out[State]) -> None:
    """A table, or constants, at the inlet's pressure. The density follows the pressure by the compliance."""
    given, table = line.lanes.given, line.table
    state.temperature, state.pressure = temperature, pressure
    state.below, state.above = Failure.TOO_COLD.value, Failure.TOO_HOT.value
    if len(table):
        density, state.specific_heat, state.viscosity, state.conductivity, expansion = at_temperature(
            table, temperature
        )
        index, held = find_row(table, temperature, False)
        row: Row = table[index]
        compliance, stretch = row.compliance + (held - row.temperature) * row.compliance_slope, expansion * temperature
        enthalpy, state.lowest, state.highest = (
            enthalpy_at(table, temperature),
            table[0].temperature,
            table[-1].temperature,
        )
    else:  # an ideal gas, or a liquid that does not swell
        compliance = stretch = given.compliance[0]
        density = given.density[0] * blend(1.0, given.inlet_temperature[0] / temperature, compliance)
        state.specific_heat, state.viscosity = given.specific_heat[0], given.viscosity[0]
        state.conductivity, enthalpy = given.conductivity[0], given.specific_heat[0] * temperature
        state.lowest, state.highest = 1e-3 * given.inlet_temperature[0], 1e100
    # A gas that was given one density for all temperatures is ideal.
    state.throttle = 1.0 - (compliance if stretch < 0.3 * compliance else stretch)
    ratio = pressure / given.pressure[0]
    work = given.pressure[0] / density * log(ratio) * mean_decay((compliance - 1.0) * log(ratio))  # ∫ dp/ρ
    state.enthalpy, state.density = enthalpy + state.throttle * work, density * power(ratio, compliance)
    state.stretch, state.compliance = stretch, compliance


@kernel
def take(temperature: float, pressure: float, at_wall: bool, line: Out[Line]) -> int:
    """The properties of the bulk or of the wall. Returns why there are none, or zero."""
    state = line.wall if at_wall else line.bulk
    if not line.charted:
        _uncharted(temperature, pressure, line, state)
    elif not look_up(temperature, pressure, line.chart, state):
        return Stop.UNCHARTED.value
    return 0 if state.density > 0.0 and state.specific_heat > 0.0 else Stop.OFF_CHART.value


@formula
def beyond_range(state: State) -> int:
    cold, hot = state.temperature < state.lowest - _LIMIT_MARGIN, state.temperature > state.highest + _LIMIT_MARGIN
    return state.below if cold else state.above if hot else 0


@formula
def mach_squared(state: State, mass_flux: float) -> float:
    """1/c² is ρ times the adiabatic compressibility. A liquid without a compliance has no speed of sound."""
    slowness = state.density * state.compliance / state.pressure
    slowness -= state.stretch * (1.0 - state.throttle) / (state.temperature * state.specific_heat)
    return max(slowness * (mass_flux / state.density) ** 2, 0.0)


@formula
def _slopes(state: State, mass_flux: float) -> tuple[float, float, float, float]:
    """Of the total enthalpy by temperature and by pressure, and then of the impulse."""
    volume = 1.0 / state.density
    momentum = mass_flux * mass_flux * volume
    by_heat, by_pressure = momentum * state.stretch / state.temperature, momentum * state.compliance / state.pressure
    return state.specific_heat + volume * by_heat, volume * (state.throttle - by_pressure), by_heat, 1.0 - by_pressure


@formula
def warming(state: State, mass_flux: float) -> float:
    """The rise of temperature per heat. In a fast gas it is below 1/cp."""
    a, b, c, d = _slopes(state, mass_flux)
    return max(d / (a * d - b * c), 0.0)


@formula
def kinetic(state: State, mass_flux: float) -> float:
    return 0.5 * (mass_flux / state.density) ** 2


@kernel
def find_state(enthalpy: float, impulse: float, mass_flux: float, line: Out[Line]) -> int:
    """Move the bulk to this H + u²/2 and p + G u, by Newton's method. Returns why it cannot go there, or zero."""
    state = line.bulk
    for iteration in range(_NEWTON_STEPS):
        a, b, c, d = _slopes(state, mass_flux)
        heat = enthalpy - state.enthalpy - kinetic(state, mass_flux)
        push = impulse - state.pressure - mass_flux * mass_flux / state.density
        scale = 1.0 / (a * d - b * c)
        warmer, denser = (d * heat - b * push) * scale, (a * push - c * heat) * scale
        if not (abs(warmer) < 0.5 * state.temperature and abs(denser) < 0.5 * state.pressure):
            return Stop.NO_PRESSURE.value if denser < -0.5 * state.pressure else Failure.NOT_CONVERGED.value
        if iteration and abs(warmer) < _CLOSE[0] and abs(denser) < _CLOSE[1] * state.pressure:
            state.enthalpy += state.specific_heat * warmer + state.throttle * denser / state.density
            state.density *= (
                1.0 + state.compliance * denser / state.pressure - state.stretch * warmer / state.temperature
            )
            state.temperature, state.pressure = state.temperature + warmer, state.pressure + denser
            return beyond_range(state)
        stop = take(state.temperature + warmer, state.pressure + denser, iteration < 0, line)
        if stop:
            return stop
        if mach_squared(state, mass_flux) > 1.0 - LEAST_MARGIN:
            return Stop.CHOKES.value
    return Failure.NOT_CONVERGED.value


@formula
def _write_row(
    row: Out[Row], start: float, state: State, specific_heat: float, conductivity: float, bulk: State
) -> None:
    row.temperature, row.enthalpy = start, specific_heat * (start - bulk.temperature)
    row.density, row.specific_heat, row.viscosity = state.density, specific_heat, state.viscosity
    row.conductivity, row.expansion, row.compliance = conductivity, state.stretch / state.temperature, state.compliance


@kernel
def _write_table(walled: bool, line: Out[Line]) -> None:
    """Enthalpies count from the bulk's. The wall's rows have the mean cp, and a conductivity that keeps their Pr."""
    table, bulk = line.setup.fluid, line.bulk
    wall = line.wall if walled else bulk
    excess, prandtl = wall.temperature - bulk.temperature, line.lanes.given.prandtl[0]
    mean = (
        max((wall.enthalpy - bulk.enthalpy) / excess, 1.0)
        if abs(excess) > 0.05
        else 0.5 * (wall.specific_heat + bulk.specific_heat)
    )
    conductivity = mean * (wall.viscosity / prandtl if prandtl > 0.0 else wall.conductivity / wall.specific_heat)
    _write_row(table[0], 0.0, wall, mean, conductivity, bulk)
    _write_row(table[1], bulk.temperature - _BESIDE, bulk, bulk.specific_heat, bulk.conductivity, bulk)
    _write_row(table[2], bulk.temperature + _BESIDE, wall, mean, conductivity, bulk)


@formula
def _take_zone(line: Out[Line]) -> None:
    strips, strip = line.chart.strips, line.bulk.strip
    share = 0.5 + 0.5 * max(min(within(strips, strip, PRESSURE, line.bulk.pressure), 1.0), -1.0)
    ends = strips[strip, ZONES:]
    line.setup.critical = CriticalZone(
        blend(ends[0], ends[6], share),
        blend(ends[1], ends[7], share),
        blend(ends[2], ends[8], share),
        blend(ends[3], ends[9], share),
        blend(ends[4], ends[10], share),
        blend(ends[5], ends[11], share),
    )


@formula
def _insulated(line: Line) -> bool:
    return bool(line.setup.only_flux and line.lanes.point.ambient.flux[0] == 0.0)


@kernel
def evaluate(line: Out[Line]) -> int:
    """The point at its place and window, with the bulk's state. Returns why it has no balance, or zero."""
    setup, given, point, root = line.setup, line.lanes.given, line.lanes.point, line.wall_temperature
    point.status.failure[0], point.bulk.enthalpy[0] = Failure.NONE.value, 0.0
    if line.charted and setup.correlated:
        _take_zone(line)
    if setup.developing:
        take_window(ONE_LANE, given, point.place, False, point.film)
    if setup.varying:
        evaluate_outside(ONE_LANE, setup, given, line.knots, point)
    root.value[0], root.slack[0] = line.bulk.temperature + line.excess, 1e-8
    open_bracket(ONE_LANE, -math.inf, math.inf, root)
    for iteration in range(ITERATIONS):
        if setup.wall_corrected:
            stop = take(max(root.value[0], 1e-3), line.bulk.pressure, setup.wall_corrected, line)
            if stop:
                return stop
        _write_table(setup.wall_corrected, line)
        evaluate_inside(ONE_LANE, setup, given, point)
        root.proposal[0] = point.wall.inner_temperature[0]
        if not setup.wall_corrected or converged(ONE_LANE, iteration, root):
            break
    if _insulated(line):  # or the weak film that stands for a flux would show as heat
        point.wall.heat_flux[0] = point.wall.conductance[0] = 0.0
    line.excess = root.proposal[0] - line.bulk.temperature
    setup.find_friction(ONE_LANE, given, point.bulk, point.film)
    if not math.isfinite(point.wall.heat_flux[0]) and not point.status.failure[0]:
        return Failure.NOT_CONVERGED.value
    if point.wall.outer_temperature[0] < 0.0 and not point.status.failure[0]:
        return Failure.WALL_BELOW_ZERO.value
    return int(point.status.failure[0])


@kernel
def flag(line: Out[Line]) -> int:
    """Add the flags of the point that was evaluated last. Returns `UNCHARTED` if its wall is, or zero."""
    setup, given, point, bulk = line.setup, line.lanes.given, line.lanes.point, line.bulk
    status, surface = point.status, point.wall.inner_temperature[0]
    if not setup.wall_corrected and (setup.correlated or point.bulk.reynolds[0] < 1e4):  # else it has no say
        stop = take(surface, bulk.pressure, surface > -math.inf, line)
        if stop == Stop.UNCHARTED.value:
            return stop
        _write_table(stop == 0, line)
    earlier, status.flags[0] = status.flags[0], 0
    flag_inside(ONE_LANE, setup, given, point.bulk, point.film, point.wall, status)
    if setup.convecting:
        flag_outside(ONE_LANE, setup, point.outer, point.wall, status)
    flags = status.flags[0] & ~Flag.COMPRESSIBLE.value
    if not (line.charted or len(line.table)):  # a constant fluid has no buoyancy, here as elsewhere
        flags &= ~(Flag.LAMINAR_BUOYANCY.value | Flag.MIXED_CONVECTION.value)
    if _insulated(line):
        flags &= ~Flag.ROUGHNESS.value
    if mach_squared(bulk, line.mass_flux) > HIGHEST_MACH**2 and not setup.only_flux:
        flags |= Flag.COMPRESSIBLE.value
    if surface < bulk.lowest - _LIMIT_MARGIN:
        cold = Flag.WALL_TOO_COLD.value if bulk.below == Stop.FREEZES.value else Flag.WALL_BELOW_TABLE.value
        flags |= Flag.WALL_CONDENSING.value if bulk.below == Stop.CONDENSES.value else cold
        line.cold_limit = line.cold_limit or bulk.lowest
    if surface > bulk.highest + _LIMIT_MARGIN:
        flags |= Flag.WALL_TOO_HOT.value if bulk.above == Stop.BOILS.value else Flag.WALL_ABOVE_TABLE.value
        line.hot_limit = line.hot_limit or bulk.highest
    status.flags[0] = earlier | flags
    return 0
