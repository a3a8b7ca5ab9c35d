"""The fluids of a case: which table serves it, and whether its temperatures lie within that table."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from marcher.case.case import Case
from marcher.case.messages import describe
from marcher.case.rules import Rule
from marcher.case.tables import Along, curve_of
from marcher.errors import CaseError
from marcher.formatting import show
from marcher.kernels.point.flags import LIMIT_MARGIN
from marcher.properties import fluids
from marcher.properties.fluids import FluidTable
from marcher.properties.phase import PROPERTIES, Limit


def inner_phases(case: Case) -> tuple[FluidTable, ...]:
    """The phases in which the fluid could enter."""
    fluid = case.fluid
    if fluid.table:
        constants = {name: value for name in PROPERTIES if (value := getattr(fluid, name)) is not None}
        return (fluid.table.completed(constants),)
    if fluid.name is None:
        return (fluids.CONSTANT,)
    try:
        return fluids.named(fluid.name, fluid.pressure, fluid.mass_fraction, fluid.volume_fraction)
    except CaseError as error:
        raise CaseError(f"{describe(case, 'fluid.name')}: {error}") from None


def outer_phases(case: Case) -> tuple[FluidTable, ...]:
    outside = case.outside
    if outside.convection is None:
        return (fluids.CONSTANT,)
    try:
        return fluids.named(outside.fluid, fluids.ATMOSPHERE, outside.mass_fraction, outside.volume_fraction)
    except CaseError as error:
        raise CaseError(f"{describe(case, 'outside.fluid')}: {error}") from None


def _phase_at(choices: tuple[FluidTable, ...], temperature: Any) -> FluidTable:
    """Of a column, the first row decides; `phase_numbers` parts the rows beforehand."""
    return choices[0] if len(choices) == 1 or np.ravel(temperature)[0] <= choices[0].highest else choices[1]


def inlet_temperature(case: Case) -> Any:
    return case.inlet.schedule.columns["temperature"][0] if case.inlet.schedule else case.inlet.temperature


def at_inlet(given: Any) -> Any:
    curve = curve_of(given)
    return given if curve is None else curve.value[0]


def inner_fluid(case: Case) -> FluidTable:
    return _phase_at(inner_phases(case), inlet_temperature(case))


def outer_fluid(case: Case) -> FluidTable:
    return _phase_at(outer_phases(case), at_inlet(case.outside.temperature))


def phase_numbers(case: Case) -> Any:
    """A number that is the same for rows whose fluids are in the same phases."""
    pairs = ((inner_phases(case), inlet_temperature(case)), (outer_phases(case), at_inlet(case.outside.temperature)))
    return sum((temperature > both[0].highest) << bit for bit, (both, temperature) in enumerate(pairs) if len(both) > 1)


def limit_text(case: Case, fluid: FluidTable, too_hot: bool) -> str:
    """What the fluid would do beyond one end of its range, as in "boil above 100 °C"."""
    limit, temperature = (fluid.above, fluid.highest) if too_hot else (fluid.below, fluid.lowest)
    if limit == Limit.ABSOLUTE_ZERO:
        return limit
    return f"{limit} {'above' if too_hot else 'below'} {show(temperature, 'K', case.temperature_scale)}"


def limit_remedy(fluid: FluidTable, too_hot: bool) -> str:
    """What would move that end."""
    if fluid.if_too_cold and not too_hot:
        return fluid.if_too_cold
    return {
        Limit.FREEZING: "use a fluid that freezes lower, such as a stronger brine",
        Limit.BOILING: "raise fluid.pressure",
        Limit.CONDENSATION: "lower fluid.pressure",
    }.get(fluid.above if too_hot else fluid.below, "give a fluid.table that reaches further")


def range_rules(case: Case, fluid: FluidTable, key: str, lowest: Any, highest: Any) -> Iterator[Rule]:
    """That the temperatures given at `key` lie within the fluid's range. Of numbers, only the broken rules."""
    for too_hot, holds in (
        (False, lowest >= fluid.lowest - LIMIT_MARGIN),
        (True, highest <= fluid.highest + LIMIT_MARGIN),
    ):
        if holds is not True:
            outer = key.startswith("outside") and (too_hot or not fluid.if_too_cold)
            other = "change outside.fluid" if outer else limit_remedy(fluid, too_hot)
            remedy = f"{'lower' if too_hot else 'raise'} the temperature, or {other}"
            yield Rule((key,), holds, f"the fluid would {limit_text(case, fluid, too_hot)}; {remedy}")


def fluid_rules(case: Case) -> Iterator[Rule]:
    if case.inlet.temperature is not None:
        yield from range_rules(
            case, inner_fluid(case), "inlet.temperature", case.inlet.temperature, case.inlet.temperature
        )
    if case.outside.convection and case.outside.temperature is not None:  # a schedule checks its own
        given = case.outside.temperature
        ends = (min(given.value), max(given.value)) if isinstance(given, Along) else (given, given)
        yield from range_rules(case, outer_fluid(case), "outside.temperature", *ends)
