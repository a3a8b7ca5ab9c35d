"""The stirred store whose tubes hold no heat: one temperature, at which it holds the outside of every tube.

Its enthalpy relaxes toward the inlet's and the ambient's temperatures. Cox and Matthews's third-order
exponential method takes that relaxation exactly, so no step is too long to be stable.
"""

import math

from marcher.kernels.compiling.elementary import blend, clip
from marcher.kernels.compiling.jit import kernel, part
from marcher.kernels.compiling.records import Out
from marcher.kernels.transient.lumped.exchange import Stirred, exchange
from marcher.kernels.transient.pcm import Piece, excess_on, fraction_on, piece_at
from marcher.kernels.transient.state import (
    Contents,
    Findings,
    Inflow,
    Reading,
    Trial,
    inflow_between,
    stir,
    through_tubes,
)


@part
def read_stirred(
    before: Inflow, inflow: Inflow, settled: bool, contents: Contents, store: Out[Stirred], reading: Out[Reading]
) -> None:
    system = store.system
    piece = piece_at(system.pcm, contents.stage, contents.mean)
    reading.store_temperature = temperature = system.datum + excess_on(piece, contents.mean)
    reading.liquid_fraction = fraction_on(piece, contents.mean)
    found = exchange(temperature, piece.excess_slope == 0.0, inflow, store, reading.findings)
    conductance, effectiveness, reading.pressure_drop, reading.pumping_power = found
    reading.outlet_temperature = blend(inflow.temperature, temperature, effectiveness)
    reading.heat_rate = conductance * (temperature - inflow.temperature) + 0.0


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
    piece: Piece,
    enthalpy: float,
    inflow: Inflow,
    coldest: float,
    hottest: float,
    store: Out[Stirred],
    findings: Out[Findings],
) -> tuple[float, float, float]:
    """From the fluid and to the ambient, and the first one's conductance."""
    system, excess = store.system, excess_on(piece, enthalpy)
    temperature = clip(system.datum + excess, coldest, hottest)
    conductance = exchange(temperature, piece.excess_slope == 0.0, inflow, store, findings)[0]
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
    given, lost, conductance = _heat_rates(piece, enthalpy, start, coldest, hottest, store, findings)
    given_slope, lost_slope = conductance * piece.excess_slope, system.loss_conductance * piece.excess_slope
    per_mass = step / system.mass
    extent = (given_slope + lost_slope) * per_mass
    phi = _phi(extent)
    first = middle = last = (given - lost) * per_mass
    for share, weight in ((0.5, 4.0), (1.0, 1.0)):
        gain = first * _phi(0.5 * extent)[0] / 2 if share < 1.0 else (2.0 * middle - first) * phi[0]
        reached = piece_at(system.pcm, contents.stage, enthalpy + gain)
        rates = _heat_rates(
            reached, enthalpy + gain, inflow_between(start, end, share), coldest, hottest, store, findings
        )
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
