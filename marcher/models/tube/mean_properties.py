"""Whether the specific heat at the mean temperature can stand for the whole tube. Keys may hold numbers or columns."""

from typing import Any

import numpy as np

from marcher.arrays import Floats
from marcher.case.case import Case
from marcher.formatting import show
from marcher.kernels.codes import Flag
from marcher.models.tube.packing import Packed
from marcher.models.tube.steady import Marched
from marcher.properties.fluids import CONSTANT

_HIGHEST_MISS = 0.03  # of the heat that the change of temperature stands for
_PARTS = 32


def _flag(case: Case) -> Flag:
    """A sweep's flags have no bit to spare, so take one of `property-range` that such a case cannot raise."""
    return Flag.OUTER_FLUID_RANGE if case.store else Flag.STORE_BOILING


def borrows(case: Case, flag: Flag) -> bool:
    return case.fluid.properties == "mean" and flag == _flag(case)


def _specific_heats(packed: Packed, outlet: float | Floats) -> Floats:
    """In even steps from the inlet's temperature to the outlet's, along the first axis."""
    return packed.fluid.at("specific_heat", np.linspace(packed.values["inlet_temperature"], outlet, _PARTS + 1))


def flags(case: Case, packed: Packed, outlet: float | Floats) -> Any:
    """Raised where the specific heat at the mean is not the mean of the specific heat, as it is of a straight line.

    Across a peak the two can agree by chance, so the middle half of the way is tried as well as the whole.
    """
    if case.fluid.properties != "mean" or packed.fluid is CONSTANT:
        return 0
    heats = _specific_heats(packed, outlet)
    steps, used = (heats[1:] + heats[:-1]) / 2, heats[_PARTS // 2]
    whole, middle = (abs(used / part.mean(axis=0) - 1) for part in (steps, steps[_PARTS // 4 : -_PARTS // 4]))
    return (np.maximum(whole, middle) > _HIGHEST_MISS) * _flag(case).value


def sentence(case: Case, packed: Packed, marched: Marched) -> str:
    heats = _specific_heats(packed, marched.figures["outlet_temperature"])
    least, most, used = (show(heat, "J/(kg*K)") for heat in (heats.min(), heats.max(), heats[_PARTS // 2]))
    return (
        f'With fluid.properties = "mean" the specific heat is {used} throughout, but between the inlet and the outlet '
        f"it really varies from {least} to {most}; the answer may be far off, and can jump with a small change of an "
        'input, so set fluid.properties = "local".'
    )
