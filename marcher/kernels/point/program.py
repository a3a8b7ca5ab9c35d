"""A law of the user's own, as a short program over the lanes: one operation a loop, and nothing to compile for it.

A program has a row for each step: its operation, the register that it writes, and two operands. The steps that
do not depend on the wall come first and run once, while the others run for each trial of the wall's temperature.
"""

import math
from enum import IntEnum

import numpy as np

from marcher.kernels.codes import Properties
from marcher.kernels.compiling.elementary import exp, log, power
from marcher.kernels.compiling.jit import formula, part
from marcher.kernels.compiling.records import Matrix, Out, Reals, field_at
from marcher.kernels.laws.inside import DEVELOPED_NUSSELT, window_means
from marcher.kernels.point.fluid_table import Table, at_temperature
from marcher.kernels.point.given import Given
from marcher.kernels.point.state import Bulk, Film

OPERATION, TARGET, FIRST, SECOND, AT_WALL = range(5)
_STANDING = 1e-30  # a Reynolds number that only standby has


class Step(IntEnum):
    NUMBER = 0  # which stands in the place of the first operand
    ADD = 1
    SUBTRACT = 2
    MULTIPLY = 3
    DIVIDE = 4
    POWER = 5
    MIN = 6
    MAX = 7
    EXP = 8
    LN = 9
    SQRT = 10
    REYNOLDS = 11  # from here on, the names
    PRANDTL = 12
    VISCOSITY = 13
    DENSITY = 14
    TEMPERATURE = 15
    X = 16
    DIAMETER = 17
    FRICTION = 18
    WALL_PRANDTL = 19  # and from here on, those of the wall
    WALL_VISCOSITY = 20
    WALL_DENSITY = 21
    WALL_TEMPERATURE = 22


@formula
def _any_power(base: float, exponent: float) -> float:
    """`power` expects a positive, finite base. What is undefined must come out as NaN, to be reported."""
    size = power(abs(base), exponent) if base != 0.0 else 0.0 if exponent > 0.0 else math.nan if exponent else 1.0
    odd = abs(exponent - 2.0 * np.floor(0.5 * exponent))
    sign = 1.0 if (base >= 0.0) | (odd == 0.0) else -1.0 if odd == 1.0 else math.nan
    return sign * size + 0.0 * (base + exponent)


@formula
def _calculate(count: int, step: int, first: Reals, second: Reals, target: Out[Reals]) -> None:
    if step == Step.MULTIPLY.value:
        for i in range(count):
            target[i] = first[i] * second[i]
    elif step == Step.POWER.value:
        for i in range(count):
            target[i] = _any_power(first[i], second[i])
    elif step == Step.DIVIDE.value:
        for i in range(count):
            target[i] = first[i] / second[i]
    elif step <= Step.SUBTRACT.value:
        for i in range(count):
            target[i] = first[i] + (second[i] if step == Step.ADD.value else -second[i])
    elif step <= Step.MAX.value:
        for i in range(count):
            chosen = min(first[i], second[i]) if step == Step.MIN.value else max(first[i], second[i])
            target[i] = math.nan if math.isnan(first[i]) | math.isnan(second[i]) else chosen
    elif step == Step.EXP.value:
        for i in range(count):
            target[i] = exp(first[i]) if first[i] < 700.0 else first[i] * math.inf
    elif step == Step.LN.value:
        for i in range(count):
            target[i] = log(first[i]) + 0.0 * first[i] if first[i] > 0.0 else math.nan
    else:
        for i in range(count):
            target[i] = math.sqrt(first[i]) if first[i] >= 0.0 else math.nan


@formula
def _fetch(
    count: int, step: int, given: Given, bulk: Bulk, wall_temperature: Reals, film: Film, target: Out[Reals]
) -> None:
    values = wall_temperature
    for name, held in (
        (Step.REYNOLDS.value, bulk.reynolds),
        (Step.PRANDTL.value, bulk.prandtl),
        (Step.VISCOSITY.value, bulk.viscosity),
        (Step.DENSITY.value, bulk.density),
        (Step.TEMPERATURE.value, bulk.temperature),
        (Step.DIAMETER.value, given.diameter),
        (Step.FRICTION.value, film.friction_factor),
        (Step.WALL_PRANDTL.value, film.wall_prandtl),
        (Step.WALL_VISCOSITY.value, film.wall_viscosity),
        (Step.WALL_DENSITY.value, film.wall_density),
    ):
        values = held if step == name else values
    for i in range(count):
        target[i] = values[i]


@part
def run_program(
    count: int,
    at_wall: bool,
    properties: int,
    program: Matrix,
    table: Table,
    given: Given,
    bulk: Bulk,
    wall_temperature: Reals,
    film: Out[Film],
) -> None:
    """Run the steps of the bulk, or those `at_wall`. The last step of all gives the Nusselt number."""
    for i in range(count if at_wall else 0):
        if properties == Properties.CONSTANT:
            density, viscosity, prandtl = bulk.density[i], bulk.viscosity[i], bulk.prandtl[i]
        else:
            density, specific_heat, viscosity, conductivity, _ = at_temperature(table, wall_temperature[i])
            prandtl = viscosity * specific_heat / conductivity
        film.wall_density[i], film.wall_viscosity[i], film.wall_prandtl[i] = density, viscosity, prandtl
    for row in range(len(program)):
        if (program[row, AT_WALL] > 0.0) != at_wall:
            continue
        step, target = int(program[row, OPERATION]), field_at(film.registers, int(program[row, TARGET]))
        if step == Step.NUMBER.value:
            number = program[row, FIRST]
            for i in range(count):
                target[i] = number
        elif step == Step.X.value:  # the place in the window at which x^(−1/3) has its mean, which is never the inlet
            for i in range(count):
                target[i] = given.diameter[i] / window_means(film.root_start[i], film.root_end[i])[0] ** 3
        elif step >= Step.REYNOLDS.value:
            _fetch(count, step, given, bulk, wall_temperature, film, target)
        else:
            first = field_at(film.registers, int(program[row, FIRST]))
            _calculate(count, step, first, field_at(film.registers, int(program[row, SECOND])), target)
    if (program[-1, AT_WALL] > 0.0) == at_wall:
        found = field_at(film.registers, int(program[-1, TARGET]))
        for i in range(count):
            # A stand-in lets the search go on: a trial wall may lie where the formula fails, and the real one not.
            sound, flows = (found[i] > 0.0) & (found[i] < math.inf), bulk.reynolds[i] > _STANDING
            film.undefined[i] = flows & (not sound)
            film.nusselt[i] = film.plain_nusselt[i] = found[i] if sound & flows else DEVELOPED_NUSSELT
