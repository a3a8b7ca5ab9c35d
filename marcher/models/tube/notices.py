"""The kernels' flags and failures, put into words."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from marcher.case.case import Case
from marcher.case.messages import describe
from marcher.formatting import digits, show
from marcher.glossary import Notice
from marcher.kernels.codes import Failure, Flag
from marcher.kernels.laws.catalogue import FINS, IN_AUTO, MELT, OUTSIDE
from marcher.kernels.laws.regimes import LOWEST_METAL_PECLET
from marcher.kernels.point.flags import HIGHEST_HELD_SHARE, HIGHEST_MACH, HIGHEST_PRESSURE_SHARE
from marcher.kernels.tube.profile import Row
from marcher.models.tube import mean_properties, phases
from marcher.models.tube.findings import FINDINGS, Stretch
from marcher.models.tube.packing import Packed, regime_limits
from marcher.models.tube.shapes import bounded_sizes
from marcher.models.tube.steady import Marched, Named
from marcher.properties.phase import Limit

_RANGE, _EXTRAPOLATED = "correlation-range", "the figures there are extrapolated"
_PAST_LIMIT = "The fluid would {limit}, and the wall is past that"
_ONE_PHASE, _LAST_VALUES = "the model knows only one phase", "the table's last values stand in there"
_MARCH_IT = "give inlet.pressure instead of fluid.pressure, which counts that in a steady tube"
# For each flag: its code, what is amiss, and what follows. The place or the time goes between those two.
_MEANINGS = {
    Flag.CORRELATION_RANGE: (_RANGE, "The {law.title} correlation is used outside its range ({range})", "{remedy}"),
    Flag.WALL_CORRECTION_RANGE: (
        _RANGE,
        "The properties at the wall differ from the bulk's by more than the correlation covers",
        "{wall_remedy}",
    ),
    Flag.WALL_VISCOSITY: (
        _RANGE,
        "The viscosity at the wall is far from the bulk's",
        "the laminar friction law leaves that out, so allow for a factor on the friction of up to the root of this",
    ),
    Flag.FRICTION_RANGE: (
        _RANGE,
        "The {friction.title} friction law is used outside its range ({friction.range})",
        "the pressure drop is uncertain",
    ),
    Flag.OUTER_RANGE: (_RANGE, "{outer_law} is outside its range ({outer_range})", _EXTRAPOLATED),
    Flag.MELT_RANGE: (_RANGE, f"Melt convection is outside its range ({MELT['melt_convection'].range})", _EXTRAPOLATED),
    Flag.TRANSITION: (
        "transition",
        "The flow is between laminar and turbulent (Re {transition[0]:,.0f} to {transition[1]:,.0f}{coiled})",
        "h and friction are uncertain there",
    ),
    Flag.DEVELOPING: (
        "developing-flow",
        "The {developed} is for developed flow, but the flow is still developing",
        "{entry_remedy}",
    ),
    Flag.WALL_TOO_COLD: ("wall-freezing", _PAST_LIMIT, _ONE_PHASE),
    Flag.WALL_TOO_HOT: ("wall-boiling", _PAST_LIMIT, _ONE_PHASE),
    Flag.WALL_CONDENSING: ("wall-condensation", _PAST_LIMIT, _ONE_PHASE),
    Flag.WALL_BELOW_TABLE: ("property-range", _PAST_LIMIT, _LAST_VALUES),
    Flag.WALL_ABOVE_TABLE: ("property-range", _PAST_LIMIT, _LAST_VALUES),
    Flag.OUTER_FLUID_RANGE: (
        "property-range",
        "The outer surface is beyond the range of {outer_fluid} as one phase",
        "no boiling, ice or dew is modelled there",
    ),
    Flag.STORE_BOILING: (
        "property-range",
        "The store is above its boiling point at 1 atm, or below a freezing point that its material lacks",
        "it is taken to stay liquid",
    ),
    Flag.PRESSURE_LOST: (
        "pressure-drop",
        "The liquid has lost more of fluid.pressure than keeps it from boiling",
        "it would flash unless it enters at a higher pressure; in a steady tube, inlet.pressure finds where",
    ),
    Flag.FRICTION_HEAT: (
        "pressure-drop",
        "The heat of friction and the work of the lost pressure are left out",
        f"{_MARCH_IT}, or widen the tube",
    ),
    Flag.COMPRESSIBLE: (
        "compressible",
        f"The gas passes Mach {HIGHEST_MACH} or has lost {HIGHEST_PRESSURE_SHARE:.0%} of its pressure",
        f"its properties are taken at fluid.pressure throughout, so {_MARCH_IT}, or widen the passage",
    ),
    Flag.EXPANSION: (
        "compressible",
        "The gas changes its temperature as it expands, which is left out",
        f"{_MARCH_IT}, or widen the passage",
    ),
    Flag.LAMINAR_BUOYANCY: ("mixed-convection", "Buoyancy would raise the laminar h", "{buoyancy_remedy}"),
    Flag.MIXED_CONVECTION: (
        "mixed-convection",
        "Buoyancy rivals the forced flow (Gr/Re² above 1)",
        "the real h may differ much from this one",
    ),
    Flag.NEAR_CRITICAL: (
        "near-critical",
        "The fluid is near its critical point",
        "{critical_h}. Under strong heating or in slow flow, heat transfer can deteriorate and the wall get far "
        "hotter than any correlation says, so leave a margin or check against measurements",
    ),
    Flag.ROUGHNESS: (
        "roughness",
        "The correlation is for a smooth tube, and tube.roughness would raise h",
        "the heat transfer is understated, so give inside.h if you know it",
    ),
    Flag.COARSE_TABLE: (
        "coarse-table",
        "The rows of fluid.table lie too far apart",
        "add rows there, and an enthalpy column if the specific heat has a peak",
    ),
    Flag.UNRESOLVED: ("unresolved", "The mesh is too coarse", "{finer}"),
    Flag.HELD_HEAT: (
        "held-heat",
        f"The heat held by fluid and wall, or the fluid's transit time, is over {HIGHEST_HELD_SHARE:.0%} of the whole",
        "this run counts neither, so set tube.holds_heat = true, or trust the outlet only well after each change",
    ),
    Flag.SWELLING: (
        "held-heat",
        "The tube is taken to hold its fluid at the density of the first inlet, but the density strays far from that",
        "the fluid's delay and its held heat are off by as much",
    ),
    Flag.STEADY_SOIL: (
        "held-heat",
        "The soil holds no heat in this model, and is only the steady resistance of outside.burial_depth",
        "real soil takes weeks to settle, so the pipe exchanges more heat than this after a start or a change",
    ),
    Flag.RUN_UNRESOLVED: ("unresolved", "The mesh or the steps are too coarse for this run", ""),
    Flag.UNUSED_INPUT: ("unused-input", "", ""),
}
CODES = {code: [flag for flag in _MEANINGS if _MEANINGS[flag][0] == code] for code, _, _ in _MEANINGS.values()}
_X, _FLAGS = Row.X.value, Row.FLAGS.value
_BUOYANT = {"inside": "for a horizontal tube", "coil": "by the law of a straight horizontal tube"}
_HOT_WALL = (Flag.WALL_TOO_HOT, Flag.WALL_ABOVE_TABLE)
_COLD_WALL = {Limit.FREEZING: Flag.WALL_TOO_COLD, Limit.CONDENSATION: Flag.WALL_CONDENSING}
_BEYOND_LIMITS = {*_COLD_WALL.values(), *_HOT_WALL, Flag.WALL_BELOW_TABLE}


def name_limits(flags: Any, packed: Packed) -> Any:
    """The kernels know only that a wall is beyond the table. Flag what lies there."""
    cold = _COLD_WALL.get(packed.fluid.below, Flag.WALL_BELOW_TABLE)
    hot = Flag.WALL_TOO_HOT if packed.fluid.above == Limit.BOILING else Flag.WALL_ABOVE_TABLE
    for general, particular in ((Flag.WALL_TOO_COLD, cold), (Flag.WALL_TOO_HOT, hot)):
        if particular is not general:
            flags = flags & ~int(general) | (flags & int(general) > 0) * int(particular)
    return flags


@cache
def code_list(flags: int) -> str:
    return " ".join(code for code, members in CODES.items() if flags & sum(members))


def grouped(flags: int, sentence: Callable[[Flag], str]) -> tuple[Notice, ...]:
    """One warning for each code, with a sentence for each of its flags."""
    return tuple(Notice(code, " ".join(map(sentence, members))) for code, members in _by_code(flags))


@cache
def _by_code(flags: int) -> list[tuple[str, list[Flag]]]:
    raised = {code: [flag for flag in members if flags & flag] for code, members in CODES.items()}
    return [(code, members) for code, members in raised.items() if members]


def cause(flag: Flag, case: Case, packed: Packed) -> tuple[str, str]:
    """What is amiss, and what follows from it."""
    _, amiss, follows = _MEANINGS[flag]
    if "{" in amiss or "{" in follows:
        words = _words(flag, case, packed)
        amiss, follows = amiss.format_map(words), follows.format_map(words)
    strays = (size for size in bounded_sizes(case, packed.law.by_regime, True) if size.flags & flag and size.strays)
    return amiss, "".join(f"{size.words} is {digits(size.value)}, and " for size in strays) + follows


def _words(flag: Flag, case: Case, packed: Packed) -> dict[str, Any]:
    """Those that its meaning leaves open."""
    if flag in _BEYOND_LIMITS:
        return {"limit": phases.limit_text(case, packed.fluid, flag in _HOT_WALL)}
    if flag is Flag.TRANSITION:
        coiled = " in this coil" * ("curvature" in packed.values)
        return {"transition": regime_limits(case, packed.setup.transition_end), "coiled": coiled}
    if flag is Flag.OUTER_RANGE:
        return _outer_words(case)
    finer = "split the bank into shorter ones" if case.bank else "give more mesh.cells"
    return _law_words(case, packed) | {"friction": packed.friction, "outer_fluid": case.outside.fluid, "finer": finer}


def _outer_words(case: Case) -> dict[str, str]:
    if case.outside.burial_depth is not None:
        return {"outer_law": "The soil's shape factor", "outer_range": "a depth of at least the outer diameter"}
    if case.tube and case.tube.fins:
        law = FINS["crossflow" if case.outside.velocity else "natural"]
        return {"outer_law": "Convection on the fins", "outer_range": law.range}
    return {"outer_law": "Outer convection", "outer_range": OUTSIDE["natural"].range}


def _law_words(case: Case, packed: Packed) -> dict[str, Any]:
    """The words that depend on the law of the inside, and on whether `auto` would do better."""
    law, setup, use_auto = packed.law, packed.setup, 'inside.correlation = "auto"'
    ranges = [law.range]
    if setup.metallic:
        ranges.append(f"in a liquid metal, Re Pr from {LOWEST_METAL_PECLET:.0f}")
    if setup.buoyant:
        ranges.append(f"with buoyancy, {IN_AUTO['buoyancy'].range}")
    words = {"law": law, "range": "; ".join(ranges), "remedy": _EXTRAPOLATED, "wall_remedy": _EXTRAPOLATED}
    if law.by_regime:
        source, accuracy = IN_AUTO["near-critical"].source, IN_AUTO["near-critical"].accuracy
        return words | {
            "developed": "friction law",
            "entry_remedy": "that costs up to 1.25 velocity heads more, which you can give as tube.minor_loss",
            "buoyancy_remedy": "inside.buoyancy = true counts that, " + _BUOYANT[law.use],
            "critical_h": f"in turbulent flow h follows {source} there, and is good to {accuracy} at best",
        }
    words |= {
        "developed": f"{law.name} correlation",
        "entry_remedy": f"{use_auto} counts the higher h there",
        "buoyancy_remedy": f"{use_auto} with inside.buoyancy = true counts that, for a horizontal tube",
        "critical_h": f"the {law.name} correlation does not hold there, and its h may be several times off",
    }
    if case.bank:
        return words
    if law.is_own:
        return words | {
            "wall_remedy": "inside.nusselt has no term for that, so add one such as (mu/mu_wall)^0.14",
            "buoyancy_remedy": "make sure that inside.nusselt counts that",
            "critical_h": "make sure that inside.nusselt was made for that",
        }
    return words | {
        "remedy": f"{use_auto} covers more",
        "wall_remedy": _EXTRAPOLATED if law.correction else f"{use_auto} corrects for that",
        "critical_h": f"{words['critical_h']}; {use_auto} has a law for it",
    }


def steady_flags(case: Case, packed: Packed, marched: Marched) -> int:
    flags = int(marched.figures["all_flags"])
    own = mean_properties.flags(case, packed, marched.figures["outlet_temperature"])
    return int(flags and name_limits(flags, packed)) | int(own)


def steady_sentence(flag: Flag, case: Case, packed: Packed, marched: Marched) -> str:
    """The cause with its stretch of tube, and the values met there."""
    if mean_properties.borrows(case, flag):
        return mean_properties.sentence(case, packed, marched)
    met = marched.rows[_FLAGS].astype(np.int64)
    [cells] = ((name_limits(met, packed) if flag in _BEYOND_LIMITS else met) & int(flag)).nonzero()
    # A cell is judged by its end, so the stretch may reach into the next. Some flags are the whole tube's.
    faces = slice(cells.item(0) - 1, cells.item(-1) + 2) if len(cells) else slice(None)
    rows = marched.rows[:, faces]
    start, end = rows.item(_X, 0), rows.item(_X, -1)
    if flag is Flag.DEVELOPING and not packed.law.by_regime:
        end = min(marched.figures["thermal_entry_length"], end)
    found = FINDINGS[flag](Stretch(case, packed, marched.figures, Named(rows))) if flag in FINDINGS else ""
    amiss, follows = cause(flag, case, packed)
    return f"{amiss} from x = {show(start, 'm')} to {show(end, 'm')}{found and ', '}{found}; {follows}."


def failure_text(failure: int, case: Case, packed: Packed, where: str = "on the way", *, flows: bool = True) -> str:
    """Why the march has no answer."""
    if failure == Failure.NOT_CONVERGED:
        return f"no heat balance was found {where}; check the sizes and units of the case's values"
    if failure == Failure.BAD_FORMULA:
        remedy = "check it for the flow there, or bound it from below, as in max(3.66, ...)"
        return f"{describe(case, 'inside.nusselt')} is not positive and finite {where}; {remedy}"
    if failure == Failure.WALL_BELOW_ZERO:
        return f"the wall would have to be below absolute zero {where}; make outside.heat_flux weaker"
    too_hot = failure == Failure.TOO_HOT
    means = "shorten the tube, raise the flow" if flows else "shorten the rest, keep some flow"
    remedy = f"{means} or {'heat' if too_hot else 'cool'} it less"
    if packed.fluid.table.size:
        remedy += f", or {phases.limit_remedy(packed.fluid, too_hot)}"
    return f"the fluid would {phases.limit_text(case, packed.fluid, too_hot)} {where}; {remedy}"
