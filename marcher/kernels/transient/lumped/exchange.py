"""What the tubes of a stirred store exchange with it: their steady march, at the store's temperature.

Under a steady inflow that is a function of the one temperature. It is then marched for a panel of temperatures at
once, which costs little more than one, and read off Chebyshev's series if that shows it to be smooth. A panel depends
only on its place and the inflow, so no answer depends on what was asked before.
"""

import math
from collections.abc import Callable

import numpy as np

from marcher.kernels.codes import Failure
from marcher.kernels.compiling.jit import kernel
from marcher.kernels.compiling.records import Matrix, Out, Record, Ref, Vector
from marcher.kernels.point.given import INPUTS
from marcher.kernels.point.setup import Setup
from marcher.kernels.transient.state import Findings, Inflow, System, through_tubes
from marcher.kernels.tube.lanes import FIGURES, Lanes

_INLET, _FLOW, OUTSIDE = map(INPUTS.index, ("inlet_temperature", "tube_flow", "outside_temperature"))
_OUTLET, _HEAT, _DROP, _POWER, _FLAGS, _FAILURE, _POSITION = map(
    FIGURES.index,
    ("outlet_temperature", "heat_rate", "pressure_drop", "pumping_power", "all_flags", "failure", "failure_position"),
)
_LEAST_DIFFERENCE = 1e-4  # K; the conductance is found across at least this, where rounding cannot blur it

NODES, PANELS, _WIDTH = 8, 4, 8.0  # the last in K
_PLACES = -np.cos(np.arange(NODES) * math.pi / (NODES - 1))
_TO_SERIES = np.linalg.inv(np.polynomial.chebyshev.chebvander(_PLACES, NODES - 1))
# A panel's row holds what it is for, its flags (NaN if it is not smooth), and a series for each part of an exchange.
_FOR_INLET, _FOR_FLOW, _NUMBER, _RAISED, _SERIES = range(5)
PANEL_SIZE = _SERIES + 4 * NODES

Exchange = tuple[float, float, float, float]


class Stirred(Record):
    """The steady march of its tubes, whose last inputs and figures are kept."""

    system: Ref[System]
    march: Callable[[int, int, Setup, Matrix, Vector, Vector, Matrix, Lanes, Matrix, Matrix], int]
    cells: int
    lanes: Ref[Lanes]
    inputs: Vector
    outside: Vector  # the number of that field
    temperature: Matrix  # the outside's, and the figures that go with it
    figures: Matrix
    nothing: Matrix
    panels: Matrix  # none, unless the inflow stays the same for a while
    roughness: float  # the most that the last two terms of a series may weigh, against its first
    temperatures: Matrix  # these two: as above, of a panel
    panel_figures: Matrix


@kernel
def forget_marches(store: Out[Stirred]) -> None:
    """Once its inputs have been set from outside, nothing is to be taken for marched already."""
    store.temperature[0, 0] = math.nan
    for panel in range(len(store.panels)):
        store.panels[panel, _FOR_FLOW] = 0.0


@kernel
def exchange(temperature: float, stays: bool, inflow: Inflow, store: Out[Stirred], findings: Out[Findings]) -> Exchange:
    """The heat rate, and the fluid's change of temperature, per kelvin between store and inlet; the pressure drop
    and the pumping power. A store that `stays` at its temperature needs no panel.
    """
    if through_tubes(inflow) == 0.0:
        return 0.0, 1.0, 0.0, 0.0
    setup, inputs, figures = store.system.setup, store.inputs, store.figures
    inlet, flow = inflow.temperature, abs(through_tubes(inflow)) / store.system.tube_count
    difference = temperature - inlet
    if setup.linear:  # then only the sign of the difference counts
        inlet, difference = 300.0, math.copysign(100.0, difference)
    elif abs(difference) < _LEAST_DIFFERENCE:
        difference = math.copysign(_LEAST_DIFFERENCE, setup.highest_temperature - 1.0 - inlet)
    if (inputs[_INLET], inputs[_FLOW]) != (inlet, flow):
        inputs[_INLET], inputs[_FLOW], store.temperature[0, 0] = inlet, flow, math.nan
    if len(store.panels) and not stays and math.isfinite(difference):
        number = math.floor(difference / _WIDTH)
        panel = store.panels[number % PANELS]
        if (panel[_FOR_INLET], panel[_FOR_FLOW], panel[_NUMBER]) != (inlet, flow, float(number)):
            _march_panel(number, store)
        if not math.isnan(panel[_RAISED]):
            findings.flags |= int(panel[_RAISED])
            place = (difference - _middle(number)) / _half_width(number)
            return _sum(0, place, panel), _sum(1, place, panel), _sum(2, place, panel), _sum(3, place, panel)
    if store.temperature[0, 0] != inlet + difference:
        store.temperature[0, 0] = inlet + difference
        store.march(
            store.cells,
            0,
            setup,
            store.nothing,
            inputs,
            store.outside,
            store.temperature,
            store.lanes,
            figures,
            store.nothing,
        )
    findings.flags |= int(figures[_FLAGS, 0])
    if figures[_FAILURE, 0] != Failure.NONE.value:
        length, position = store.lanes.given.length[0], figures[_POSITION, 0]
        findings.failure = int(figures[_FAILURE, 0])
        findings.position = position if through_tubes(inflow) > 0.0 else length - position
    return _parts(0, inlet, difference, figures)


@kernel
def _parts(column: int, inlet: float, difference: float, figures: Matrix) -> Exchange:
    heat, change = figures[_HEAT, column], figures[_OUTLET, column] - inlet
    return heat / difference, change / difference, figures[_DROP, column], figures[_POWER, column]


@kernel
def _half_width(number: int) -> float:
    """The two panels beside the inlet's temperature stop just short of it."""
    return 0.5 * (_WIDTH - _LEAST_DIFFERENCE * (number in (-1, 0)))


@kernel
def _middle(number: int) -> float:
    return number * _WIDTH + _half_width(number) if number < 0 else (number + 1) * _WIDTH - _half_width(number)


@kernel
def _march_panel(number: int, store: Out[Stirred]) -> None:
    panel, inputs, figures, nothing = store.panels[number % PANELS], store.inputs, store.panel_figures, store.nothing
    inlet, setup = inputs[_INLET], store.system.setup
    for node in range(NODES):
        store.temperatures[0, node] = inlet + _middle(number) + _half_width(number) * _PLACES[node]
    store.march(
        store.cells, 0, setup, nothing, inputs, store.outside, store.temperatures, store.lanes, figures, nothing
    )
    for term in range(_SERIES, PANEL_SIZE):
        panel[term] = 0.0
    is_smooth = True
    for node in range(NODES):
        is_smooth &= figures[_FLAGS, node] == figures[_FLAGS, 0] and figures[_FAILURE, node] == Failure.NONE.value
        parts = _parts(node, inlet, store.temperatures[0, node] - inlet, figures)
        for part in range(len(parts)):
            for term in range(NODES):
                panel[_SERIES + part * NODES + term] += _TO_SERIES[term, node] * parts[part]
    for first in range(_SERIES, PANEL_SIZE, NODES):  # a pressure drop that is not known is no obstacle
        is_smooth &= not abs(panel[first + NODES - 2]) + abs(panel[first + NODES - 1]) > store.roughness * abs(
            panel[first]
        )
    panel[_FOR_INLET], panel[_FOR_FLOW], panel[_NUMBER] = inlet, inputs[_FLOW], number
    panel[_RAISED] = figures[_FLAGS, 0] if is_smooth else math.nan


@kernel
def _sum(part: int, place: float, panel: Vector) -> float:
    """By Clenshaw's recurrence."""
    first, later, last = _SERIES + part * NODES, 0.0, 0.0
    for term in range(first + NODES - 1, first, -1):
        later, last = panel[term] + 2.0 * place * later - last, later
    return float(panel[first] + place * later - last)
