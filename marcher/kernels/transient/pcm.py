"""A phase-change material (PCM): its temperature and liquid fraction as functions of its enthalpy.

Both are straight within each segment of a curve. The first segment is the solid and the last the liquid.
The enthalpy is per mass and zero at the solidus; `excess` is a temperature above the solidus.

With hysteresis there is a second curve for freezing, whose segments pair off with those for melting. A PCM then
remembers its *stage*: the number of its segment, plus the share of that which is molten. When it turns round, it
keeps its stage and crosses to the other curve by sensible heat alone. The enthalpy is what the models conserve,
and only the temperature depends on the path, so no cycle can create energy.
"""

import math
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from marcher.arrays import Floats
from marcher.kernels.compiling.elementary import blend, clip
from marcher.kernels.compiling.jit import formula, kernel
from marcher.kernels.compiling.records import Linked, Record, table_of

SOLID, SUPERCOOLED = 1.0, math.inf  # stages; the second is that of a liquid without a crystal in it
STRAIGHT = (0.0, 1.0)
_SLACK = 1e-7  # K by which a node may lie outside the piece assumed for it


class Material(NamedTuple):
    """NaN marks what is not known. The melt is lighter than at its densest by expansion · |ΔT|^exponent."""

    solidus: float = math.nan
    liquidus: float = math.nan
    latent_heat: float = math.nan
    density_solid: float = math.nan
    density_liquid: float = math.nan
    specific_heat_solid: float = math.nan
    specific_heat_liquid: float = math.nan
    conductivity_solid: float = math.nan
    conductivity_liquid: float = math.nan
    viscosity: float = math.nan
    expansion: float = math.nan
    densest_temperature: float = 0.0
    expansion_exponent: float = 1.0


class Piece(NamedTuple):
    """A straight piece of the way from solid to liquid."""

    lowest: float  # enthalpies
    highest: float
    enthalpy: float  # these three, at one end of it
    excess: float
    fraction: float
    excess_slope: float
    fraction_slope: float


_SEGMENT = table_of(Piece)
Curve: TypeAlias = Annotated[NDArray[Any], Linked(_SEGMENT, 1)]


class PhaseChange(NamedTuple):
    """Points of the melting curve, from the solidus to the liquidus."""

    temperature: Floats
    enthalpy: Floats
    fraction: Floats
    lag: Floats  # by which the PCM is colder when it freezes through the same fraction


class Plain(NamedTuple):
    """The three segments of a PCM that melts along one straight line and remembers nothing."""

    melted: float
    liquidus: float  # as an excess
    solid_slope: float
    melting_slope: float
    liquid_slope: float
    fraction_slope: float


class Pcm(Record):
    is_plain: bool
    plain: Plain
    melting: Curve
    freezing: Curve
    has_hysteresis: bool
    is_sharp: bool  # whether it melts and freezes at one temperature
    frozen: float  # the enthalpies at which freezing and melting end
    melted: float
    nucleation: float  # the enthalpy at which a supercooled melt begins to freeze; NaN if it does not supercool
    slack: float


def build_pcm(material: Material, change: PhaseChange, nucleation_temperature: float = math.nan) -> Pcm:
    excess, heats = change.temperature - material.solidus, (material.specific_heat_solid, material.specific_heat_liquid)
    melting = freezing = _curve(excess, change.enthalpy, change.fraction, heats)
    if has_hysteresis := bool(change.lag.any()):
        sensible = blend(heats[0], heats[1], change.fraction) * change.lag  # type: ignore[arg-type]
        freezing = _curve(excess - change.lag, change.enthalpy - sensible, change.fraction, heats)
    slopes = melting["excess_slope"]
    return Pcm(
        is_plain=len(melting) == 3 and not has_hysteresis and math.isnan(nucleation_temperature),
        plain=Plain(change.enthalpy[-1], excess[-1], slopes[0], slopes[1], slopes[-1], melting[1].fraction_slope),
        melting=melting,
        freezing=freezing,
        has_hysteresis=has_hysteresis,
        is_sharp=excess[-1] == 0 and not has_hysteresis,
        frozen=freezing["highest"][0],
        melted=change.enthalpy[-1],
        nucleation=change.enthalpy[-1] + heats[1] * (nucleation_temperature - material.liquidus),
        slack=_SLACK * min(*heats, 1e4),
    )


def _curve(excess: Floats, enthalpy: Floats, fraction: Floats, specific_heats: tuple[float, float]) -> Curve:
    curve, steps = np.zeros(len(fraction) + 1, _SEGMENT), np.diff(enthalpy)
    curve["lowest"], curve["highest"] = np.append(-math.inf, enthalpy), np.append(enthalpy, math.inf)
    for name, points in (("enthalpy", enthalpy), ("excess", excess), ("fraction", fraction)):
        curve[name] = np.append(points[0], points)
    curve["excess_slope"] = [1 / specific_heats[0], *np.diff(excess) / steps, 1 / specific_heats[1]]
    curve["fraction_slope"][1:-1] = np.diff(fraction) / steps
    return curve


@formula
def _segment_of(curve: Curve, enthalpy: float) -> int:
    low, high = 1, len(curve) - 1
    if enthalpy <= curve[0].highest or enthalpy >= curve[high].lowest:
        return 0 if enthalpy <= curve[0].highest else high
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if curve[middle].lowest <= enthalpy else (low, middle)
    return low


@formula
def _cut(segment: Any, lowest: float, highest: float) -> Piece:
    return Piece(
        lowest,
        highest,
        segment.enthalpy,
        segment.excess,
        segment.fraction,
        segment.excess_slope,
        segment.fraction_slope,
    )


@formula
def excess_on(piece: Piece, enthalpy: float) -> float:
    """The excess temperature on the straight line of one piece, also beyond its ends."""
    return piece.excess + piece.excess_slope * (enthalpy - piece.enthalpy)


@formula
def fraction_on(piece: Piece, enthalpy: float) -> float:
    return piece.fraction + piece.fraction_slope * (enthalpy - piece.enthalpy)


@formula
def piece_at(pcm: Pcm, stage: float, enthalpy: float) -> Piece:
    """Where a PCM is once its enthalpy has gone straight from that at `stage` to this one."""
    return plain_piece(pcm.plain, enthalpy) if pcm.is_plain else _searched_piece(pcm, stage, enthalpy)


@formula
def plain_piece(plain: Plain, enthalpy: float) -> Piece:
    """Without a search, which would keep a loop over the nodes from vectorising."""
    if enthalpy <= 0.0:
        return Piece(-math.inf, 0.0, 0.0, 0.0, 0.0, plain.solid_slope, 0.0)
    if enthalpy >= plain.melted:
        return Piece(plain.melted, math.inf, plain.melted, plain.liquidus, 1.0, plain.liquid_slope, 0.0)
    return Piece(0.0, plain.melted, 0.0, 0.0, 0.0, plain.melting_slope, plain.fraction_slope)


@kernel
def _searched_piece(pcm: Pcm, stage: float, enthalpy: float) -> Piece:
    curve, last, lowest, highest = pcm.melting, len(pcm.melting) - 1, -math.inf, math.inf
    if stage == SUPERCOOLED:
        return _cut(curve[last], lowest, highest)
    if pcm.has_hysteresis:
        index = min(int(stage), last - 1)
        upper, lower = curve[index], pcm.freezing[index]
        top, bottom = (
            blend(upper.lowest, upper.highest, stage - index),
            blend(lower.lowest, lower.highest, stage - index),
        )
        if enthalpy >= top - pcm.slack:
            enthalpy, lowest = max(enthalpy, top), top
        elif enthalpy <= bottom + pcm.slack:
            curve, enthalpy, highest = pcm.freezing, min(enthalpy, bottom), bottom
        else:
            warm, cold = excess_on(upper, top), excess_on(lower, bottom)
            return Piece(bottom, top, top, warm, fraction_on(upper, top), (warm - cold) / (top - bottom), 0.0)
    segment = curve[_segment_of(curve, enthalpy)]
    return _cut(segment, max(segment.lowest, lowest), min(segment.highest, highest))


@formula
def just_beyond(pcm: Pcm, lowest: float, highest: float, enthalpy: float) -> float:
    """An enthalpy within the next piece toward this one; NaN if it lies between these bounds."""
    above, below = enthalpy > highest + pcm.slack, enthalpy < lowest - pcm.slack
    return highest + 2.0 * pcm.slack if above else lowest - 2.0 * pcm.slack if below else math.nan


@formula
def excess_at(pcm: Pcm, stage: float, enthalpy: float) -> float:
    return excess_on(piece_at(pcm, stage, enthalpy), enthalpy)


@formula
def liquid_fraction_at(pcm: Pcm, stage: float, enthalpy: float) -> float:
    return fraction_on(piece_at(pcm, stage, enthalpy), enthalpy)


@kernel
def _stage_on(curve: Curve, enthalpy: float) -> float:
    index = min(max(_segment_of(curve, enthalpy), 1), len(curve) - 2)
    return index + clip((enthalpy - curve[index].lowest) / (curve[index].highest - curve[index].lowest), 0.0, 1.0)


@formula
def stage_at(pcm: Pcm, stage: float, enthalpy: float) -> float:
    if stage == SUPERCOOLED or not pcm.has_hysteresis:
        return stage
    return clip(stage, _stage_on(pcm.melting, enthalpy), _stage_on(pcm.freezing, enthalpy))


@formula
def liquid_stage(pcm: Pcm) -> float:
    return len(pcm.melting) - 1.0


@formula
def phases_left(pcm: Pcm, stage: float, enthalpy: float) -> tuple[float, float]:
    """The enthalpy to gain until the last solid melts, and to lose until the last liquid freezes."""
    to_melt, to_freeze, whole = pcm.melted - enthalpy, enthalpy - pcm.frozen, pcm.melted - pcm.frozen
    if stage == SUPERCOOLED:
        return min(to_melt, 0.0), whole
    gone = pcm.has_hysteresis  # a phase that has gone stays away while the PCM crosses to the other curve
    return (
        -whole if gone and stage >= liquid_stage(pcm) and to_melt > 0.0 else to_melt,
        -whole if gone and stage <= SOLID and to_freeze > 0.0 else to_freeze,
    )


def enthalpy_at(curve: Curve, excess: float, liquid_fraction: float) -> float:
    """On one curve. At a sharp melting point, or for an excess of NaN, the fraction settles it."""
    knots, (solid, *_, liquid) = curve[1:], curve
    if excess < solid.excess or excess > liquid.excess:
        side = solid if excess < solid.excess else liquid
        with np.errstate(divide="ignore"):
            return float(side.enthalpy + (excess - side.excess) / side.excess_slope)
    if liquid.excess > solid.excess and not math.isnan(excess):
        return float(np.interp(excess, knots["excess"], knots["enthalpy"]))
    return float(np.interp(liquid_fraction, knots["fraction"], knots["enthalpy"]))


@formula
def specific_volume(material: Material, liquid_fraction: float) -> float:
    return blend(1.0 / material.density_solid, 1.0 / material.density_liquid, liquid_fraction)
