"""The heat that has passed up to each face, by Newton's method on all cells at once.

A cell passes its conductance times the logarithmic mean of the differences at its faces. That is exact for
constant properties at any NTU, of second order otherwise, and cannot let the streams cross. Both enthalpies
follow from the one heat, so energy is conserved in every iteration. The linear system is swept from the
tube's inlet and back, which unlike shooting amplifies no error.
"""

import math
from enum import IntEnum
from typing import Any

from marcher.kernels.compiling.elementary import blend, clip, exp, smooth_step
from marcher.kernels.compiling.jit import formula, kernel
from marcher.kernels.compiling.records import LANES, Matrix, Out
from marcher.kernels.jacket.streams import Pair, couple
from marcher.kernels.point.bulk import take_state

FACES, MIDDLES = 0, 1
_ITERATIONS, _STAGES = 60, 60
_SETTLED, _ROUGHLY = 1e-7, 1e-3  # K
_EVEN_SHARE = 1e-6  # of a mesh, which keeps its last cells longer than the rounding of x
_STALLED = 1e-4  # K; a correction that stays below this is the noise of the tables, and counts as an error


class Work(IntEnum):
    """The rows of the workspace. It has a column for each face, which also serves the cell that starts there."""

    X = 0
    HEAT = 1  # that the tube's fluid has gained
    STEP = 2
    LAST_STEP = 3
    KEPT = 4  # the heat of the last balance that was found
    TUBE = 5  # the temperatures
    JACKET = 6
    TUBE_SLOPE = 7  # one over the capacity rates
    JACKET_SLOPE = 8
    CONDUCTANCE = 9
    TUBE_SHARE = 10  # of the films, from which their next balance starts
    JACKET_SHARE = 11
    OFFSET = 12  # a correction of the heat is this, plus the gain times that of the jacket's
    GAIN = 13
    RESPONSE = 14  # of the heat of a cell, to the correction of the jacket that enters it
    TUBE_DROP = 15
    JACKET_DROP = 16


@formula
def _along(share: float, pair: Pair) -> float:
    """Where a face lies. At a high NTU all happens near the ends, and a developing h is unbounded there."""
    if pair.tube.setup.developing or pair.jacket.setup.developing:
        # As the fourth power, to find where such an h stops mattering beside the other resistances.
        share = blend(smooth_step(smooth_step(share, 0.0, 1.0), 0.0, 1.0), share, _EVEN_SHARE)
    grading = pair.grading  # what follows is a tanh, written so that it does not cancel at the inlet
    return math.sinh(2.0 * grading * share) / (2.0 * math.sinh(grading) * math.cosh(grading * (2.0 * share - 1.0)))


@kernel
def lay_faces(cells: int, before: int, pair: Pair, work: Out[Matrix]) -> None:
    """Lay a mesh, and carry over the kept heat of one with `before` cells. With none, no heat has passed."""
    heat, kept = work[Work.HEAT.value], work[Work.KEPT.value]
    for face in range(cells + 1):
        work[Work.X.value, face] = pair.tube.lanes.given.length[0] * (
            _along(face / cells, pair) if face < cells else 1.0
        )
        work[Work.TUBE_SHARE.value, face] = work[Work.JACKET_SHARE.value, face] = 0.3
        place = face * before / cells
        below = max(min(int(place), before - 1), 0)
        heat[face] = blend(kept[below], kept[below + 1], place - below) if before else 0.0


@kernel
def load(count: int, first: int, cells: int, reach: Any, work: Matrix, pair: Out[Pair]) -> None:
    """Put the faces from `first` on into the lanes or, with a `reach` of one, the middles of their cells."""
    tube, jacket, x, heat = pair.tube.lanes, pair.jacket.lanes, work[Work.X.value], work[Work.HEAT.value]
    inner, outer = tube.point.place, jacket.point.place
    for i in range(count):
        face = first + i
        gained = 0.5 * (heat[face] + heat[face + reach])
        given = heat[cells] - gained if pair.counter else gained
        tube.point.bulk.enthalpy[i] = tube.inlet.enthalpy[0] + gained / tube.given.tube_flow[0]
        jacket.point.bulk.enthalpy[i] = jacket.inlet.enthalpy[0] - given / jacket.given.tube_flow[0]
        # A developing h is unbounded at an inlet, which takes the first cell's mean.
        inner.window_start[i], inner.window_end[i] = x[face], x[max(face + reach, 1)]
        inner.x[i] = outer.x[i] = 0.5 * (x[face] + x[face + reach])
        own = cells - face - reach if pair.counter else face  # the mesh is the same from either end
        outer.window_start[i], outer.window_end[i] = x[own], x[max(own + reach, 1)]
        tube.point.film_share.value[i] = work[Work.TUBE_SHARE.value, min(face, cells - 1)]
        pair.film_share.value[i] = work[Work.JACKET_SHARE.value, min(face, cells - 1)]


@kernel
def survey(cells: int, pair: Out[Pair], work: Out[Matrix]) -> None:
    """The temperatures at the faces, and the conductances of the cells."""
    tube, x = pair.tube.lanes, work[Work.X.value]
    for first in range(0, cells + 1, LANES):
        count = min(LANES, cells + 1 - first)
        load(count, first, cells, FACES, work, pair)
        for stream, temperature, slope in (
            (pair.tube, Work.TUBE.value, Work.TUBE_SLOPE.value),
            (pair.jacket, Work.JACKET.value, Work.JACKET_SLOPE.value),
        ):
            given, bulk = stream.lanes.given, stream.lanes.point.bulk
            take_state(count, stream.setup, given, bulk)
            for i in range(count):
                work[temperature, first + i] = bulk.temperature[i]
                work[slope, first + i] = 1.0 / (given.tube_flow[0] * bulk.specific_heat[i])
        count = min(LANES, cells - first)
        load(count, first, cells, MIDDLES, work, pair)
        couple(count, pair)
        for i in range(count):
            area = tube.given.perimeter[0] * (x[first + i + 1] - x[first + i])
            work[Work.CONDUCTANCE.value, first + i] = area * tube.point.wall.conductance[i]
            work[Work.TUBE_SHARE.value, first + i] = tube.point.film_share.value[i]
            work[Work.JACKET_SHARE.value, first + i] = pair.film_share.value[i]


@formula
def _weight(decay: float) -> float:
    """The share of its first value in the mean of an exponential that falls by e^−decay."""
    if abs(decay) < 1e-2:
        return 0.5 - decay * (1 / 12 - decay * decay * (1 / 720))
    return 1.0 / decay - 1.0 / (exp(clip(decay, -100.0, 100.0)) - 1.0)


@kernel
def _correct(cells: int, scale: float, counter: bool, work: Out[Matrix]) -> float:
    """Newton's step for the heat, with the conductances times `scale`. Returns its size, in kelvin."""
    heat, step = work[Work.HEAT.value], work[Work.STEP.value]
    inner, outer = work[Work.TUBE.value], work[Work.JACKET.value]
    a, b = work[Work.TUBE_SLOPE.value], work[Work.JACKET_SLOPE.value]
    offset, gain = work[Work.OFFSET.value], work[Work.GAIN.value]
    turn = -1.0 if counter else 1.0
    offset[0] = gain[0] = 0.0
    for j in range(cells):
        passed, conductance = heat[j + 1] - heat[j], scale * work[Work.CONDUCTANCE.value, j]
        before, after = outer[j] - inner[j], outer[j + 1] - inner[j + 1]
        closing = 0.5 * (a[j] + a[j + 1] + turn * (b[j] + b[j + 1]))
        if abs(passed) * (a[j] + b[j]) > 1e-4:  # else the secant would be noise
            closing = (before - after) / passed
        near = conductance * _weight(conductance * closing)
        far = conductance - near
        miss = near * before + far * after - passed
        if counter:
            upstream = near * (a[j] * gain[j] + b[j])
            stiffness = 1.0 + upstream + far * a[j + 1] * (1.0 + gain[j])
            own = (miss - offset[j] * (near * a[j] + far * a[j + 1])) / stiffness
            response = -(upstream + far * (a[j + 1] * gain[j] + b[j + 1])) / stiffness
            offset[j + 1], gain[j + 1] = offset[j] + (1.0 + gain[j]) * own, gain[j] + (1.0 + gain[j]) * response
            step[j], work[Work.RESPONSE.value, j] = own, response
        else:
            stiffness = 1.0 + far * (a[j + 1] + b[j + 1])
            offset[j + 1], gain[j + 1] = (miss + offset[j] * (1.0 - near * (a[j] + b[j]))) / stiffness, 0.0
    given, size = 0.0, 0.0
    for j in range(cells, -1, -1):
        if counter and j < cells:
            given += step[j] + work[Work.RESPONSE.value, j] * given
        step[j] = offset[j] + gain[j] * given
        size = max(size, abs(step[j]) * a[j], abs(given if counter else step[j]) * b[j])
    return size if math.isfinite(step[0] + step[cells]) else math.inf


@kernel
def _settle(cells: int, scale: float, tolerance: float, pair: Out[Pair], work: Out[Matrix]) -> bool:
    """Iterate from the present heat. The conductances lag by an iteration, which Aitken's factor makes up for."""
    heat, step, last = work[Work.HEAT.value], work[Work.STEP.value], work[Work.LAST_STEP.value]
    factor, least, most = 1.0, min(pair.most_heat, 0.0), max(pair.most_heat, 0.0)
    for iteration in range(_ITERATIONS):
        survey(cells, pair, work)
        pair.unsettled = size = _correct(cells, scale, pair.counter, work)
        if size == math.inf:
            return False
        along, square = 0.0, 1e-300
        for j in range(cells + 1 if iteration else 0):
            along, square = along + last[j] * (last[j] - step[j]), square + (last[j] - step[j]) ** 2
        factor = clip(factor * along / square, 0.1, 1.0) if iteration and along > 0.0 else min(2.0 * factor, 1.0)
        for j in range(cells + 1):
            heat[j], last[j] = clip(heat[j] + factor * step[j], least, most), step[j]
        if size < tolerance or (size < _STALLED and iteration > _ITERATIONS // 3):
            return True
    return False


@kernel
def balance(cells: int, before: int, ntu: float, pair: Out[Pair], work: Out[Matrix]) -> bool:
    """Find the heat on this mesh, from that kept of one with `before` cells, and keep it. Returns whether it did.

    Where that start is too far off, the exchanger is grown from one that is weak enough to be nearly linear.
    """
    scale, reached, growth = 1.0, 0.0, 4.0
    for _ in range(_STAGES):
        lay_faces(cells, before, pair, work)
        if _settle(cells, scale, _SETTLED if scale == 1.0 else _ROUGHLY, pair, work):
            for j in range(cells + 1):
                work[Work.KEPT.value, j] = work[Work.HEAT.value, j]
            if scale == 1.0:
                return True
            before, reached, growth = cells, scale, min(growth * growth, 4.0)
        elif reached:
            growth = math.sqrt(scale / reached)
        else:
            before = 0
        if growth < 1.01:
            break
        scale = min(reached * growth, 1.0) if reached else min(0.25 * scale, 0.5 / ntu)
    return False
