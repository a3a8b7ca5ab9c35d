"""Convection and radiation at the outer surface of a horizontal tube."""

import math

from marcher.kernels.compiling.elementary import cube_root, exp, log, power, two_thirds_power
from marcher.kernels.compiling.jit import formula
from marcher.kernels.laws.constants import STEFAN_BOLTZMANN
from marcher.kernels.laws.law import law

HIGHEST_OUTER_RAYLEIGH = 1e12
OUTER_SCATTER = 0.25


@law(
    "outside",
    "natural",
    source="Churchill and Chu (1975)",
    scatter=OUTER_SCATTER,
    rayleigh=(0.0, HIGHEST_OUTER_RAYLEIGH),
)
def churchill_chu(rayleigh: float, prandtl: float) -> float:
    """Nu = (0.6 + 0.387 Ra^(1/6)/(1 + (0.559/Pr)^(9/16))^(8/27))²."""
    buoyancy = log(max(rayleigh, 1e-300)) / 6 - (8 / 27) * log(1.0 + power(0.559 / prandtl, 9 / 16))
    return (0.6 + 0.387 * exp(buoyancy)) ** 2


@formula
def churchill_bernstein(reynolds: float, prandtl: float) -> float:
    """Forced convection across a cylinder."""
    fluid = cube_root(prandtl) / math.sqrt(math.sqrt(1.0 + two_thirds_power(0.4 / prandtl)))
    wake = power(1.0 + power(max(reynolds, 1e-300) / 282000.0, 5 / 8), 4 / 5)
    return 0.3 + 0.62 * math.sqrt(reynolds) * fluid * wake


@law(
    "outside",
    "crossflow",
    source="Churchill and Bernstein (1977), joined to natural convection",
    scatter=OUTER_SCATTER,
    rayleigh=(0.0, HIGHEST_OUTER_RAYLEIGH),
)
def outer_cylinder(rayleigh: float, reynolds: float, prandtl: float) -> float:
    """Nu⁴ = Nu_natural⁴ + Nu_forced⁴ − 0.3⁴, where
    Nu_forced = 0.3 + 0.62 Re^(1/2) Pr^(1/3) (1 + (0.4/Pr)^(2/3))^(−1/4) (1 + (Re/282,000)^(5/8))^(4/5).

    Each part holds the conduction limit, so one 0.3 is taken off again. Without wind this is natural convection.
    """
    total = churchill_chu(rayleigh, prandtl) ** 4 + churchill_bernstein(reynolds, prandtl) ** 4 - 0.3**4
    return math.sqrt(math.sqrt(total))


@formula
def radiation_h(emissivity: float, first: float, second: float) -> float:
    """εσ(T₁⁴ − T₂⁴)/(T₁ − T₂). Trial values below 0 K count as T|T|³, which keeps the law monotonic."""
    if first * second < 0.0:
        return emissivity * STEFAN_BOLTZMANN * (first**4 + second**4) / abs(first - second)
    return emissivity * STEFAN_BOLTZMANN * (first * first + second * second) * abs(first + second)
