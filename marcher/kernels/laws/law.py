"""What a law is: a formula, with its name, equation, range, scatter and source.

The rest follows from that one place: the name in a case and in the schema, the loop over the lanes, the
check of the range, `marcher list` and `marcher compare`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

from marcher.arrays import Floats
from marcher.kernels.compiling.jit import Function, formula
from marcher.kernels.laws.constants import FRICTION_TRANSITION_END

Range = tuple[float, float]
Use = Literal[
    "inside", "in auto", "warning", "bank", "friction", "outside", "melt", "coil", "jacket", "bank friction", "fins"
]
ANY: Range = (0.0, math.inf)


class Shape(NamedTuple):
    """How a passage differs from a straight round tube, which has zero for each."""

    curvature: float  # of a coil: the tube's diameter over the coil's
    delay: float  # the share by which that raises the Reynolds numbers of the transition
    extra_nusselt: float  # of a channel: the shares by which Nu and f Re of developed laminar flow are higher
    extra_friction: float
    transverse: float  # of a bank: its pitches over the diameter, and its rows
    longitudinal: float
    rows: float


ROUND = Shape(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class Flow(NamedTuple):
    """All that a law of the inside or of a bank is told, at one place.

    A law for developing flow is unbounded at the inlet, so it returns its mean over a window of the tube,
    which becomes the local value as the window closes.
    """

    reynolds: float
    prandtl: float
    start: float  # (x/D)^(1/6) at the ends of the window
    end: float
    all_turbulent: bool  # in this lane and its neighbours, which lets the whole loop pass over the laminar part
    heated: bool
    only_flux: bool  # whether a heat flux is all that is given of the outside
    row_factor: float  # of a bank, from Re 1000 on and below it
    slow_row_factor: float
    table: Floats  # the law's own, if it has one
    shape: Shape


class Contrast(NamedTuple):
    """All that a wall correction is told. The ratios are the bulk's value over the wall's."""

    prandtl_ratio: float
    viscosity_ratio: float
    bulk_temperature: float
    wall_temperature: float
    reynolds: float
    compliance: float  # the bulk's
    delay: float  # of the transition, as in `Shape`


Correction = Callable[[Contrast], tuple[float, bool]]  # the factor on Nu, and whether it is out of its range


@dataclass(frozen=True, eq=False)
class Law:
    use: Use
    name: str
    formula: Callable[..., float] | None = None
    source: str = ""
    scatter: float = 0.0  # of measurements round the law, relative
    highest_scatter: float = 0.0  # where that varies with the regime
    reynolds: Range = ANY
    prandtl: Range = ANY
    rayleigh: Range = ANY
    roughness: float = math.inf  # the highest, over the diameter
    radius_ratio: float = math.inf  # the highest, of an annulus
    for_flux: bool = True  # whether it also holds where a heat flux is all that is given
    proviso: str = ""
    flow: Literal["developing", "developed", ""] = ""
    transition_end: float = FRICTION_TRANSITION_END
    correction: Correction | None = None
    table: Callable[[bool], Floats] | None = None  # makes `Flow.table`, given `only_flux`
    names: frozenset[str] | None = None  # that a user's formula has; its table is then its program

    @cached_property
    def is_own(self) -> bool:
        return self.names is not None

    @property
    def lowest_prandtl(self) -> float:
        """Lower limits are published to one digit, and 0.7 means to include air."""
        return 0.95 * self.prandtl[0]

    def uses(self, *names: str) -> bool:
        return not (self.names or frozenset()).isdisjoint(names)

    @property
    def title(self) -> str:
        """What a message calls it."""
        return "coil's" if self.use == "coil" else self.name

    @cached_property
    def by_regime(self) -> bool:
        """Whether it follows the regime of the flow, as `auto` does."""
        return self.highest_scatter > 0.0

    @property
    def equation(self) -> str:
        """The first paragraph of the formula's docstring, and of its wall correction's."""
        parts = ((each.__doc__ or "").partition("\n\n")[0] for each in (self.formula, self.correction) if each)
        return " ".join(" ".join(parts).split())

    @property
    def accuracy(self) -> str:
        """The scatter, in words."""
        highest = f" to {100 * self.highest_scatter:.0f}" if self.highest_scatter else ""
        return f"±{100 * self.scatter:.0f}{highest} %" if self.scatter else "exact"

    @cached_property
    def range(self) -> str:
        """The range of validity, in words."""
        spans = {"Re": self.reynolds, "Pr": self.prandtl, "Ra": self.rayleigh}
        spans |= {"roughness/D": (0.0, self.roughness), "radius ratio": (0.0, self.radius_ratio)}
        text = ", ".join(_span(name, *span) for name, span in spans.items() if span != ANY)
        return text + ("" if self.for_flux else ", not under a heat flux alone") + self.proviso


def _span(name: str, low: float, high: float) -> str:
    first, last = (
        f"{end:.0e}".replace("+0", "").replace("+", "") if end >= 1e7 else f"{end:,.10g}" for end in (low, high)
    )
    if not high:
        return f"{name} 0"
    if low and high < math.inf:
        return f"{name} {first} to {last}"
    return f"{name} from {first}" if low else f"{name} up to {last}"


DECLARED: list[Law] = []


def law(use: Use, name: str, *, source: str, scatter: float, **facts: Any) -> Callable[[Function], Function]:
    """Mark a formula as a law that a case can ask for. `facts` are the other fields of `Law`."""

    def declare(function: Function) -> Function:
        compiled = formula(function)
        DECLARED.append(Law(use, name, compiled, source, scatter, **facts))
        return compiled

    return declare
