"""One march, as the figures that a user sees."""

import math
from typing import Any

from marcher.case.case import Case
from marcher.errors import SolveError
from marcher.formatting import show
from marcher.glossary import SUMMARY, Profile, terms
from marcher.kernels.codes import Failure
from marcher.kernels.tube.lanes import FIGURES
from marcher.kernels.tube.profile import PROFILE
from marcher.models.tube.notices import failure_text
from marcher.models.tube.packing import Packed
from marcher.models.tube.steady import Marched

STEADY_FIGURES = tuple(name for name in FIGURES if name in SUMMARY)
_PROFILE_ROWS = [(name, PROFILE.index(name)) for name in terms(Profile) if name in PROFILE]


def require_marched(case: Case, packed: Packed, marched: Marched) -> None:
    figures = marched.figures
    if figures["failure"]:
        where = f"at x = {show(figures['failure_position'], 'm')} of {show(packed.values['length'], 'm')}"
        raise SolveError(failure_text(int(figures["failure"]), case, packed, where))
    if not math.isfinite(figures["outlet_temperature"] + figures["heat_rate"]):
        raise SolveError(failure_text(Failure.NOT_CONVERGED, case, packed))


def steady_figures(packed: Packed, marched: Marched) -> dict[str, Any]:
    """The figures of the summary that a march gives; None where one does not apply."""
    found, unknown = marched.figures, packed.unknown
    figures = {
        name: found[name] if math.isfinite(found[name]) and name not in unknown else None for name in STEADY_FIGURES
    }
    figures["length"] = float(packed.values["length"])
    return figures


def profile_of(packed: Packed, marched: Marched, **more: Any) -> Profile:
    rows, first, unknown = marched.rows, marched.rows[:, 0].tolist(), packed.unknown
    columns: Any = [None if name in unknown or math.isnan(first[row]) else rows[row] for name, row in _PROFILE_ROWS]
    return Profile._of(*columns, **more)
