"""Darcy's friction factor of developed flow, from the Reynolds number and the roughness over the diameter."""

import math

from marcher.kernels.compiling.elementary import blend, clip, log, rough_log
from marcher.kernels.compiling.jit import formula
from marcher.kernels.laws.constants import FRICTION_TRANSITION_END, LAMINAR_END
from marcher.kernels.laws.law import ROUND, Shape, law

_LOWEST_TURBULENT = 1000.0  # Petukhov's law has a pole further down


@formula
def laminar_friction(reynolds: float, shape: Shape = ROUND) -> float:
    return 64.0 * (1.0 + shape.extra_friction) / reynolds


@formula
def colebrook(reynolds: float, relative_roughness: float) -> float:
    """Colebrook's equation for Darcy's factor, solved to rounding by one of Clamond's steps from a close guess.

    The unknown is ln 10/(2 √f), which equals −ln(rough + viscous · itself).
    """
    rough, viscous = relative_roughness * (1 / 3.7), (5.02 / math.log(10.0)) / reynolds
    root = -rough_log(rough - viscous * rough_log(rough + viscous * 7.0))
    root = blend(root, -rough_log(rough + viscous * root), 0.87)  # since each guess overshoots
    miss, total = log(rough + viscous * root) + root, rough * reynolds * (math.log(10.0) / 5.02) + root
    slope = 1.0 + total
    step, divisor = (slope * slope + 0.5 * miss) * miss * total, slope**3 + miss * (slope + miss * (1 / 3))
    return (0.5 * math.log(10.0) * divisor / (root * divisor - step)) ** 2


@law("friction", "auto", source="64/Re and Colebrook (1939)", scatter=0.15, roughness=0.05)
def any_friction(reynolds: float, relative_roughness: float, shape: Shape = ROUND) -> float:
    """f = 64/Re up to Re 2300, Colebrook's equation from 4000, and a line between."""
    return blend(
        laminar_friction(min(reynolds, LAMINAR_END), shape),
        colebrook(max(reynolds, FRICTION_TRANSITION_END), relative_roughness),
        clip((reynolds - LAMINAR_END) * (1.0 / (FRICTION_TRANSITION_END - LAMINAR_END)), 0.0, 1.0),
    )


@formula
def petukhov_inverse_root(reynolds: float) -> float:
    return 0.79 * log(max(reynolds, _LOWEST_TURBULENT)) - 1.64


@law("friction", "petukhov", source="Petukhov (1970)", scatter=0.05, reynolds=(3000.0, 5e6), roughness=0.0)
def petukhov(reynolds: float, relative_roughness: float, shape: Shape = ROUND) -> float:
    """f = (0.79 ln Re − 1.64)^−2, never below 64/Re."""
    return max(1.0 / petukhov_inverse_root(reynolds) ** 2, laminar_friction(reynolds, shape))


@law("friction", "blasius", source="Blasius (1913)", scatter=0.05, reynolds=(3000.0, 2e5), roughness=0.0)
def blasius(reynolds: float, relative_roughness: float, shape: Shape = ROUND) -> float:
    """f = 0.3164 Re^−0.25, never below 64/Re."""
    return max(0.3164 / math.sqrt(math.sqrt(reynolds)), laminar_friction(reynolds, shape))
