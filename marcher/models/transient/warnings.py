"""The warnings of a run over time. They hold for every instant, and say when."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from marcher.case import derived
from marcher.case.case import Case
from marcher.case.derived import is_lumped
from marcher.case.keys import required
from marcher.case.sources import calendar_of
from marcher.formatting import show
from marcher.glossary import Notice
from marcher.kernels.codes import Flag
from marcher.kernels.point.flags import HIGHEST_HELD_SHARE
from marcher.kernels.transient.outcome import Outcome
from marcher.models.transient.accuracy import Errors
from marcher.models.transient.building import held_density
from marcher.models.transient.driver import Driver, Raised
from marcher.models.transient.mesh import Mesh
from marcher.models.transient.start import Start
from marcher.models.tube import notices
from marcher.models.tube.packing import Packed, density_at

WALL_CAPACITY = 3e6  # J/(m³ K), between plastics and steel, for a layer that does not give its own
HIGHEST_SWELLING = 0.1
_UNRESOLVED = 2.0  # times the errors to which a default mesh is held


def raised_by(driver: Driver, outcome: Outcome, errors: Errors, travel: float, largest_flow: float) -> list[Raised]:
    """The stepper's flags, and those of the run as a whole.

    `travel` is how far the inlet's temperature has gone up and down in all.
    """
    start, holds_heat = driver.start, derived.holds_heat(driver.start.case)
    temperature = start.inventory.temperature if start.case.store else start.inflow.temperature
    whole = {
        Flag.HELD_HEAT: not holds_heat
        and largest_flow
        and held_heat_matters(start.case, start.packed, temperature, outcome, travel, largest_flow),
        Flag.SWELLING: holds_heat and _swelling_matters(driver),
        Flag.STEADY_SOIL: driver.start.case.outside.burial_depth is not None,
        Flag.RUN_UNRESOLVED: errors.excess > _UNRESOLVED,
        Flag.UNUSED_INPUT: derived.has_unused_ambient(driver.start.given),
    }
    return driver.raised() + [Raised(flag.value, 0.0, driver.time) for flag, holds in whole.items() if holds]


def _capacities(case: Case, packed: Packed, temperature: float) -> tuple[Any, Any, Any]:
    """The mass of the fluid in the tubes, its heat capacity, and the wall's. The case may hold columns."""
    tube, fluid, unknown = required(case.tube), packed.fluid, 0.0 if derived.holds_heat(case) else WALL_CAPACITY

    def capacity(part: Any) -> Any:
        solid = derived.solid_of(part)
        return solid.density * solid.specific_heat if derived.is_known(solid.density) else unknown

    wall, diameter = derived.fin_section(tube) * capacity(tube.fins) if tube.fins else 0.0, tube.bore
    for layer in tube.layers:
        inner, diameter = diameter, diameter + 2 * layer.thickness
        wall = wall + math.pi / 4 * (diameter**2 - inner**2) * capacity(layer)
    density, length = density_at(case, fluid, temperature), tube.count * tube.length
    mass = (0.0 if density is None else density) * tube.flow_area * length
    heat = fluid.at("specific_heat", temperature) if case.fluid.specific_heat is None else case.fluid.specific_heat
    return mass, mass * heat, wall * length


def held_heat_matters(case: Case, packed: Packed, temperature: float, outcome: Outcome, travel: Any, flow: Any) -> Any:
    """Whether the fluid's and the wall's own heat, or the time of transit, is a fair share of the run's."""
    mass, fluid, wall = _capacities(case, packed, temperature)
    slow = mass / (flow * (1 - case.inlet.bypass)) > HIGHEST_HELD_SHARE * outcome.duration
    return slow | ((fluid + wall) * travel > HIGHEST_HELD_SHARE * outcome.turnover)


def _swelling_matters(driver: Driver) -> bool:
    """Whether the density strays far from the one at which the fluid is held, and the fluid's heat counts."""
    start, tally = driver.start, driver.run.tally
    met = np.array([tally.lowest_fluid, tally.highest_fluid])
    strays = np.abs(density_at(start.case, start.packed.fluid, met) / held_density(start) - 1).max()
    _, fluid, wall = _capacities(start.case, start.packed, start.inflow.temperature)
    return bool(strays * fluid > HIGHEST_SWELLING * (fluid + wall))


def warnings_of(
    start: Start,
    raised: Sequence[Raised],
    errors: Errors,
    mesh: Mesh,
    *,
    from_time_zero: bool,
    shortfall: str | None = None,
) -> tuple[Notice, ...]:
    """With `from_time_zero`, one that the march of time zero raises also says where."""
    case, packed, marched = start.case, start.packed, start.marched
    times = {flag: (first, last) for flag, first, last in raised}
    at_start = opening_flags(start) if from_time_zero else 0

    def moment(time: float) -> str:
        calendar = calendar_of(case)
        return show(time, "s") + (f" ({calendar.texts(np.round([time]))[0]})" if calendar else "")

    def sentence(flag: Flag) -> str:
        if at_start & flag:
            lasts = f" It is last met at t = {moment(times[flag][1])}." if flag in times else ""
            return f"At time zero: {notices.steady_sentence(flag, case, packed, marched)}{lasts}"
        amiss, follows = notices.cause(flag, case, packed)
        if flag == Flag.RUN_UNRESOLVED:
            return f"{amiss}: its error is about {errors.words()}; {_finer(case, mesh)}."
        if flag == Flag.UNUSED_INPUT:
            unused = [_unused_ambient(case)] * derived.has_unused_ambient(start.given)
            return " ".join(unused + ([f"{shortfall}."] if shortfall else []))
        if flag in (Flag.HELD_HEAT, Flag.SWELLING, Flag.STEADY_SOIL):
            return f"{amiss}; {follows}."
        first, last = map(moment, times[flag])
        return f"{amiss} {f'at t = {first}' if first == last else f'between t = {first} and {last}'}; {follows}."

    return notices.grouped(at_start | sum(times), sentence)


def opening_flags(start: Start) -> int:
    """Those of the march of time zero, if the case does start like that."""
    return notices.steady_flags(start.case, start.packed, start.marched) if start.is_marched else 0


def _finer(case: Case, mesh: Mesh) -> str:
    finer = mesh.refined()
    rings = "" if is_lumped(case) else f", mesh.rings = {finer.rings}"
    return f"try mesh.cells = {finer.cells}{rings} and time.tolerance = {finer.tolerance:.1g}, or finer still"


def _unused_ambient(case: Case) -> str:
    column = "the column outside_temperature of inlet.schedule"
    if not case.store:
        return f"outside.temperature is not used, since {column} takes its place; remove one."
    return f"This store does not use {column}; for that, give store.loss_conductance and no store.ambient_temperature."
