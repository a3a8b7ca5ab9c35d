"""What a [solve] has to tell: its value and any other roots, or why there is none."""

from typing import NamedTuple

import numpy as np

from marcher.arrays import Floats
from marcher.case.case import Case, quantity_in
from marcher.case.keys import required, value_at
from marcher.case.messages import describe
from marcher.errors import CaseError, MarcherError, SolveError
from marcher.formatting import show
from marcher.glossary import SUMMARY, History, Notice
from marcher.models.studies.roots.search import Roots
from marcher.models.studies.rows import (
    INVALID,
    evaluate,
)

SEVERAL_ROOTS, SEVERAL_ROOTS_FLAG = "several-roots", 1 << 30  # the warning's code, and its bit in a sweep's flags

_MOST_NAMED = 6
_CLEAR_MISS = 1e-3  # of a history's range; more than the noise of its steps


class Solved(NamedTuple):
    value: float | None = None
    others: tuple[float, ...] = ()

    def warnings(self, case: Case, history: History | None = None) -> tuple[Notice, ...]:
        if self.value is None:
            return ()
        earlier = _earlier_times(case, history) if history else []
        others = [*earlier, *(other for other in self.others if not earlier or other > self.value)]
        return (_several_roots(case, self.value, np.array(others)),) if others else ()


def _earlier_times(case: Case, history: History) -> list[float]:
    """The history of a run whose duration was solved for shows every shorter one that meets the target too."""
    solve = required(case.solve)
    if solve.vary != "time.duration" or (figures := getattr(history, solve.target, None)) is None:
        return []
    misses = figures - solve.value
    clear = np.abs(misses) > _CLEAR_MISS * np.ptp(figures)
    times, misses = history.time[clear], misses[clear]
    before = np.flatnonzero(misses[:-1] * misses[1:] < 0)
    found = times[before] - misses[before] * np.diff(times)[before] / np.diff(misses)[before]
    return list(found[found >= (solve.between[0] if solve.between else 0)])


def _several_roots(case: Case, taken: float, others: Floats) -> Notice:
    solve, scale = required(case.solve), case.temperature_scale
    quantity = quantity_in(case, solve.vary)

    def named(value: float) -> str:
        return f"{value:.0f}" if quantity.whole else show(value, quantity.unit, scale, 4)

    nearest = others[np.argsort(np.abs(others - taken))][: _MOST_NAMED - 1]
    *values, last = *map(named, sorted([taken, *nearest])), *["more"] * (len(others) > len(nearest))
    return Notice(
        SEVERAL_ROOTS,
        f"More than one {solve.vary} brings {solve.target} to {show(solve.value, SUMMARY[solve.target].unit, scale, 4)}"
        f": {', '.join(values)} and {last}. This answer is for {named(taken)}; "
        "to take another, set solve.between round it.",
    )


def refusal(case: Case, roots: Roots) -> MarcherError:
    """Why a case has no root."""
    solve, scale = required(case.solve), case.temperature_scale
    unit = SUMMARY[solve.target].unit
    value = show(solve.value, unit, scale, 4)
    wanted = f"solve.value = {value}"
    if roots.passed[0]:
        return SolveError(
            f"{wanted}: {solve.target} jumps past it as {solve.vary} changes; change the value, or vary another key"
        )
    if np.isnan(roots.reach[0, 0]):
        batch = evaluate(case, {solve.vary: np.array([value_at(case, solve.vary)], float)}, [solve.target])
        status, reason = batch.reasons[batch.verdicts[0]]
        if reason:
            return (CaseError if status == INVALID else SolveError)(
                f"no {solve.vary} that was tried gives an answer: {reason}"
            )
        return SolveError(
            f"{describe(case, 'solve.target')}: has no value in this case, whatever {solve.vary} is; "
            "choose another figure"
        )
    lowest, highest = (show(end, unit, scale, 4) for end in roots.reach[:, 0])
    reach = f"stays at {lowest}" if lowest == highest else f"goes from {lowest} to {highest}"
    within, remedy = (" within solve.between", "widen that") if solve.between else ("", "vary another key")
    verdict = (
        "is approached, but never reached" if value in (lowest, highest) and lowest != highest else "is out of reach"
    )
    if unit in ("W", "J") and roots.reach[0, 0] < -solve.value < roots.reach[1, 0]:
        remedy = "change its sign (heat counts positive into the fluid, and energy into the store)"
    return SolveError(
        f"{wanted}: {verdict}. As {solve.vary} changes{within}, {solve.target} {reach}; "
        f"choose a value between those, or {remedy}"
    )
