"""A concentric annulus that exchanges heat at its inner wall.

`ratio` is its inner diameter over its outer one. Re, Nu and x/D are on the hydraulic diameter, their difference.
"""

import math

from marcher.kernels.compiling.elementary import blend, clip, cube_root, log, power, two_thirds_power
from marcher.kernels.compiling.jit import formula
from marcher.kernels.laws.constants import FRICTION_TRANSITION_END, HEAT_TRANSITION_END, LAMINAR_END
from marcher.kernels.laws.corrections import by_phase, intermittency
from marcher.kernels.laws.friction import colebrook, laminar_friction
from marcher.kernels.laws.inside import window_means
from marcher.kernels.laws.law import law

LEAST_RATIO = 0.05
_NARROWEST = 0.999  # beyond this ratio the gap is a slot, and its form would cancel to noise
_LEAST_WINDOW = 1e-5  # relative; the laminar mean is a difference quotient


@formula
def _round_share(ratio: float) -> float:
    """Re*/Re, where Re* is that of a round tube with the same laminar friction factor."""
    ratio = min(ratio, _NARROWEST)
    return (1.0 + ratio * ratio + (1.0 - ratio * ratio) / log(ratio)) / (1.0 - ratio) ** 2


@formula
def _laminar_sum(root: float, developed: float, thermal: float, boundary_layer: float) -> float:
    """x/D times the mean Nu from the inlet on, given (x/D)^(1/6) and the cubes of the three asymptotes at x = D."""
    half = root**3
    return half * cube_root(boundary_layer + half * (thermal + half * half * developed))


@formula
def _laminar(reynolds: float, prandtl: float, start: float, end: float, ratio: float) -> float:
    peclet, start = reynolds * prandtl, min(start, end * (1.0 - _LEAST_WINDOW))
    developed = (3.66 + 1.2 * power(ratio, -0.8)) ** 3
    thermal = (1.615 * (1.0 + 0.14 / math.sqrt(ratio))) ** 3 * peclet
    layer = peclet * math.sqrt(2.0 * peclet / (1.0 + 22.0 * prandtl))
    gain = _laminar_sum(end, developed, thermal, layer) - _laminar_sum(start, developed, thermal, layer)
    return gain / (end**6 - start**6)


@formula
def _turbulent(reynolds: float, prandtl: float, ratio: float) -> float:
    scale = math.sqrt(8.0) * (1.8 / math.log(10.0) * log(reynolds * _round_share(ratio)) - 1.5)
    first = 1.07 + 900.0 / reynolds - 0.63 / (1.0 + 10.0 * prandtl)
    analogy = max(first * scale + 12.7 * (two_thirds_power(prandtl) - 1.0), 0.05 * scale)  # positive for liquid metals
    return 0.75 * power(ratio, -0.17) * reynolds * prandtl / (scale * analogy)


@law(
    "jacket",
    "annulus",
    source="Gnielinski (2009), VDI Heat Atlas (2010), G2",
    scatter=0.1,
    highest_scatter=0.3,
    reynolds=(0.0, 1e6),
    prandtl=(0.6, 1000.0),
    proviso=f", diameter ratio from {LEAST_RATIO}",
    flow="developing",
    transition_end=HEAT_TRANSITION_END,
    correction=by_phase,
)
def annulus(reynolds: float, prandtl: float, start: float, end: float, ratio: float) -> float:
    """The local forms of the VDI Heat Atlas for an annulus, by its diameter ratio, with a line through the transition.

    Like a tube's law, it returns its mean over a window, whose ends are given as (x/D)^(1/6).
    """
    turbulent = _turbulent(max(reynolds, HEAT_TRANSITION_END), prandtl, ratio)
    turbulent *= 1.0 + window_means(start, end)[2] * (1 / 3)
    return blend(_laminar(min(reynolds, LAMINAR_END), prandtl, start, end, ratio), turbulent, intermittency(reynolds))


@law("jacket", "annulus friction", source="exact if laminar; Jones and Leung (1981)", scatter=0.15, roughness=0.0)
def annulus_friction(reynolds: float, ratio: float) -> float:
    """As `auto`, but at Re* = Re (1 + a² + (1 − a²)/ln a)/(1 − a)², where a is the diameter ratio."""
    share = _round_share(ratio)
    return blend(
        laminar_friction(share * min(reynolds, LAMINAR_END)),
        colebrook(share * max(reynolds, FRICTION_TRANSITION_END), 0.0),
        clip((reynolds - LAMINAR_END) * (1.0 / (FRICTION_TRANSITION_END - LAMINAR_END)), 0.0, 1.0),
    )
