"""One case under several assumptions: local and mean properties, with each of some correlations."""

from collections.abc import Sequence
from typing import NamedTuple

from marcher.case.case import Case
from marcher.case.derived import holds_heat, is_over_time
from marcher.errors import SolveError
from marcher.kernels.laws.catalogue import INSIDE, ROUND_ONLY
from marcher.models.streams.choice import model_of
from marcher.models.studies.measured import measured_answer
from marcher.models.studies.single import Answer, answer


class Variant(NamedTuple):
    correlation: str
    properties: str
    answer: Answer | None
    reason: str  # why there is none

    @property
    def label(self) -> str:
        return f"{self.correlation}, {self.properties}"


def _suited(case: Case) -> list[str]:
    if case.tube and case.tube.coil_diameter is not None:  # the named laws are for straight tubes
        return ["auto"]
    profile = answer(case).profile
    if profile.reynolds is None or profile.prandtl is None or not profile.reynolds[0]:
        return []
    others = (
        law.name
        for law in INSIDE.values()
        if law.reynolds[0] <= profile.reynolds[0] <= law.reynolds[1]
        and law.lowest_prandtl <= profile.prandtl[0] <= law.prandtl[1]
        and not (law.name in ROUND_ONLY and case.tube and case.tube.width)
    )
    return list(dict.fromkeys([case.inside.correlation or "auto", *others]))


def study(case: Case, correlations: Sequence[str] | None) -> list[Variant]:
    """Without `correlations`: the case's own, and every other that is meant for the flow at its inlet."""
    if correlations is None:
        correlations = [] if case.bank or case.inside.h else _suited(case)
    cases = [case.replace({"inside.correlation": name}) for name in correlations]
    cases = [case, *cases] if case.inside.nusselt or not cases else cases  # no name could ask for a formula
    variants = []
    for each in cases:
        name = "zukauskas" if each.bank else "given h" if each.inside.h else each.inside.correlation or "auto"
        name = "own formula" if each.inside.nusselt else name
        for properties in (
            ("constant",)
            if case.fluid.is_constant
            else ("local",)
            if model_of(case) or (is_over_time(case) and holds_heat(case))
            else ("local", "mean")
        ):
            try:
                chosen = each if properties == "constant" else each.replace({"fluid.properties": properties})
                variants.append(Variant(name, properties, measured_answer(chosen), ""))
            except SolveError as error:
                variants.append(Variant(name, properties, None, str(error)))
    if not any(variant.answer for variant in variants):
        raise SolveError(variants[0].reason)
    return variants
