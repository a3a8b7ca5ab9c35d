"""Natural convection in the melt round a tube, as an effective conductivity."""

import math

from marcher.kernels.compiling.elementary import exp, log
from marcher.kernels.compiling.jit import formula
from marcher.kernels.laws.law import law

MELT_RAYLEIGH, MELT_PRANDTL, MELT_RADIUS_RATIO = 1e7, (0.7, 6000.0), 8.0
WARMEST_COLD_WATER = 303.15  # K; up to here the density law of cold water is good to 3 % of Δρ


@formula
def annulus_rayleigh(inner_radius: float, outer_radius: float, buoyancy: float) -> float:
    """Raithby and Hollands's Ra_c between concentric cylinders: ln⁴(D_o/D_i)/(D_i^−0.6 + D_o^−0.6)⁵ times the
    `buoyancy`, which is g Δρ/(ρ ν α)."""
    growth = log(outer_radius / inner_radius)
    return buoyancy * (2.0 * inner_radius) ** 3 * growth**4 / (1.0 + exp(-0.6 * growth)) ** 5


@law(
    "melt",
    "melt_convection",
    source="Raithby and Hollands (1975)",
    scatter=0.2,
    prandtl=MELT_PRANDTL,
    rayleigh=(0.0, MELT_RAYLEIGH),
    radius_ratio=MELT_RADIUS_RATIO,
    proviso=f", water up to {WARMEST_COLD_WATER - 273.15:.0f} °C",
)
def raithby_hollands(rayleigh: float, prandtl: float) -> float:
    """k_eff/k = 0.386 (Ra Pr/(0.861 + Pr))^(1/4) in a horizontal annulus, and never below 1."""
    return max(1.0, 0.386 * math.sqrt(math.sqrt(rayleigh * prandtl / (0.861 + prandtl))))
