"""The stirred store whose tubes hold no heat: one temperature, at which it holds the outside of every tube.

Its enthalpy relaxes toward the inlet's and the ambient's temperatures. Cox and Matthews's third-order
exponential method takes that relaxation exactly, so no step is too long to be stable.
"""

import math
from collections.abc import Callable

from marcher.kernels.codes import Failure
from marcher.kernels.compiling.elementary import blend, clip
from marcher.kernels.compiling.jit import kernel, part
from marcher.kernels.compiling.records import Matrix, Out, Record, Ref, Vector
from marcher.kernels.point.given import INPUTS
from marcher.kernels.point.setup import Setup
from marcher.kernels.transient.pcm import excess_at, excess_on, liquid_fraction_at, piece_at
from marcher.kernels.transient.state import (
    Contents,
    Findings,
    Inflow,
    Reading,
    System,
    Trial,
    inflow_between,
    stir,
    through_tubes,
)
from marcher.kernels.tube.lanes import FIGURES, Lanes

_INLET, _FLOW, _OUTSIDE = map(INPUTS.index, ("inlet_temperature", "tube_flow", "outside_temperature"))
_OUTLET, _HEAT, _DROP, _POWER, _FLAGS, _FAILURE, _POSITION = map(
    FIGURES.index,
    ("outlet_temperature", "heat_rate", "pressure_drop", "pumping_power", "all_flags", "failure", "failure_position"),
)
_LEAST_DIFFERENCE = 1e-4  # K; the conductance is found across at least this, where rounding cannot blur it


class Stirred(Record):
    """The steady march of its tubes, whose last inputs and figures are kept."""

    system: Ref[System]
    march: Callable[[int, int, Setup, Matrix, Vector, Vector, Matrix, Lanes, Matrix, Matrix], int]
    cells: int
    lanes: Ref[Lanes]
    inputs: Vector
    figures: Matrix
    nothing: Matrix
    no_fields: Vector


@kernel
def forget_march(store: Out[Stirred]) -> None:
    """Once its inputs have been set from outside, nothing is to be taken for marched already."""
    store.inputs[_FLOW] = 0.0


@kernel
def _exchange(temperature: float, inflow: Inflow, store: Out[Stirred], findings: Out[Findings]) -> tuple[float, float]:
    """The heat rate, and the fluid's change of temperature, per kelvin between store and inlet."""
    if through_tubes(inflow) == 0.0:
        return 0.0, 1.0
    setup, inputs, figures = store.system.setup, store.inputs, store.figures
    inlet, flow, difference = (
        inflow.temperature,
        abs(through_tubes(inflow)) / store.system.tube_count,
        temperature - inflow.temperature,
    )
    if setup.linear:  # then only the sign of the difference counts
        inlet, difference = 300.0, math.copysign(100.0, difference)
    elif abs(difference) < _LEAST_DIFFERENCE:
        difference = math.copysign(_LEAST_DIFFERENCE, setup.highest_temperature - 1.0 - inlet)
    if (inputs[_INLET], inputs[_FLOW], inputs[_OUTSIDE]) != (inlet, flow, inlet + difference):
        inputs[_INLET], inputs[_FLOW], inputs[_OUTSIDE] = inlet, flow, inlet + difference
        nothing = store.nothing
        store.march(store.cells, 0, setup, nothing, inputs, store.no_fields, nothing, store.lanes, figures, nothing)
    findings.flags |= int(figures[_FLAGS, 0])
    if figures[_FAILURE, 0] != Failure.NONE.value:
        length, position = store.lanes.given.length[0], figures[_POSITION, 0]
        findings.failure, findings.position = (
            int(figures[_FAILURE, 0]),
            position if through_tubes(inflow) > 0.0 else length - position,
        )
    return figures[_HEAT, 0] / difference, (figures[_OUTLET, 0] - inlet) / difference


@part
def read_stirred(
    before: Inflow, inflow: Inflow, settled: bool, contents: Contents, store: Out[Stirred], reading: Out[Reading]
) -> None:
    system = store.system
    reading.store_temperature = temperature = system.datum + excess_at(system.pcm, contents.stage, contents.mean)
    reading.liquid_fraction = liquid_fraction_at(system.pcm, contents.stage, contents.mean)
    conductance, effectiveness = _exchange(temperature, inflow, store, reading.findings)
    reading.outlet_temperature = blend(inflow.temperature, temperature, effectiveness)
    reading.heat_rate = conductance * (temperature - inflow.temperature) + 0.0
    flows = through_tubes(inflow) != 0.0
    reading.pressure_drop = store.figures[_DROP, 0] if flows else 0.0
    reading.pumping_power = store.figures[_POWER, 0] if flows else 0.0


@kernel
def _phi(extent: float) -> tuple[float, float, float, float]:
    """φ₁ to φ₄ at −extent, where φ₀ is the exponential and φₖ(z) = z φₖ₊₁(z) + 1/k!."""
    if extent > 1.0:
        first = -math.expm1(-extent) / extent
        second = (1.0 - first) / extent
        third = (1 / 2 - second) / extent
        return first, second, third, (1 / 6 - third) / extent
    series = 1.0
    for term in range(20 if extent else 4, 4, -1):
        series = 1.0 - series * (extent * (1.0 / term))
    third = 1 / 6 - extent * series / 24
    second = 1 / 2 - extent * third
    return 1.0 - extent * second, second, third, series / 24


@kernel
def _heat_rates(
    excess: float, inflow: Inflow, coldest: float, hottest: float, store: Out[Stirred], findings: Out[Findings]
) -> tuple[float, float, float]:
    """From the fluid and to the ambient, and the first one's conductance."""
    system = store.system
    conductance = _exchange(clip(system.datum + excess, coldest, hottest), inflow, store, findings)[0]
    lost = system.loss_conductance * (system.datum - inflow.ambient + excess)
    return conductance * (inflow.temperature - system.datum - excess), lost, conductance


@part
def step_stirred(
    step: float, start: Inflow, end: Inflow, contents: Contents, store: Out[Stirred], trial: Out[Trial]
) -> None:
    system, enthalpy, findings = store.system, contents.mean, trial.findings
    piece = piece_at(system.pcm, contents.stage, enthalpy)
    excess = excess_on(piece, enthalpy)
    coldest = hottest = system.datum + excess
    if through_tubes(start) != 0.0 or through_tubes(end) != 0.0:
        coldest, hottest = (
            min(coldest, start.temperature, end.temperature),
            max(hottest, start.temperature, end.temperature),
        )
    if system.loss_conductance > 0.0:
        coldest, hottest = min(coldest, start.ambient, end.ambient), max(hottest, start.ambient, end.ambient)

    # Both heat rates are split into a part linear in the gain of enthalpy, and a remainder at three stages.
    given, lost, conductance = _heat_rates(excess, start, coldest, hottest, store, findings)
    given_slope, lost_slope = conductance * piece.excess_slope, system.loss_conductance * piece.excess_slope
    per_mass = step / system.mass
    extent = (given_slope + lost_slope) * per_mass
    phi = _phi(extent)
    first = middle = last = (given - lost) * per_mass
    for share, weight in ((0.5, 4.0), (1.0, 1.0)):
        gain = first * _phi(0.5 * extent)[0] / 2 if share < 1.0 else (2.0 * middle - first) * phi[0]
        excess = excess_at(system.pcm, contents.stage, enthalpy + gain)
        rates = _heat_rates(excess, inflow_between(start, end, share), coldest, hottest, store, findings)
        rest_given, rest_lost = rates[0] + given_slope * gain, rates[1] - lost_slope * gain
        given, lost = given + weight * rest_given, lost + weight * rest_lost
        middle, last = last, (rest_given - rest_lost) * per_mass
        middle = last if share < 1.0 else middle

    linear, square = 4.0 * middle - 3.0 * first - last, 2.0 * (first - 2.0 * middle + last)
    gain = phi[0] * first + phi[1] * linear + 2.0 * phi[2] * square
    mean_gain = phi[1] * first + phi[2] * linear + 2.0 * phi[3] * square
    stir(system.pcm, contents.stage, enthalpy + gain, trial.contents)
    trial.enthalpy_error = abs(square) * phi[0] / 6  # what the parabola adds to a line, also where the step is stiff
    closing = last - extent * gain
    if system.pcm.has_hysteresis and first * closing < 0.0:  # the stage would miss how far it went before it turned
        trial.enthalpy_error += 0.5 * min(abs(first), abs(closing)) ** 2 / abs(first - closing)
    trial.fed, trial.lost = step * (given / 6 - given_slope * mean_gain), step * (lost / 6 + lost_slope * mean_gain)
    trial.heat = -trial.fed
