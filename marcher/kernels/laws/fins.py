"""Convection on annular fins, and the efficiency of a fin: its heat over that of one at its root's temperature.

Each exact efficiency takes numbers or arrays. `decay` is √(2 h/(k t)),
and the tip counts as half a thickness more of height.
"""

import math
from typing import Any

import numpy as np

from marcher.kernels.compiling.elementary import cube_root, power
from marcher.kernels.compiling.jit import formula
from marcher.kernels.laws.law import law
from marcher.kernels.laws.outside import HIGHEST_OUTER_RAYLEIGH, OUTER_SCATTER, churchill_chu

FINNED_REYNOLDS, SURFACE_RATIO = (1e3, 1e5), (5.0, 30.0)
LEAST_STILL_GAP = 4e-3  # m; between closer fins the rising air is throttled, which the law does not know
_STEPS = 24


def straight_fin_efficiency(decay: Any, height: Any) -> Any:
    return np.tanh(decay * height) / (decay * height)


def annular_fin_efficiency(decay: Any, root_radius: Any, tip_radius: Any) -> Any:
    """Gardner's (1945) solution, in Bessel functions that are scaled so as not to overflow."""
    from scipy.special import i0e, i1e, k0e, k1e  # which a case without fins need not load

    root, tip = decay * root_radius, decay * tip_radius
    fading = np.exp(2 * (root - tip))
    slope = (k1e(root) * i1e(tip) - fading * i1e(root) * k1e(tip)) / (
        k0e(root) * i1e(tip) + fading * i0e(root) * k1e(tip)
    )
    return 2 * root / (tip**2 - root**2) * slope


@formula
def stepped_fin_efficiency(extent: float, height_ratio: float) -> float:
    """An annular fin as a chain of straight ones, for the kernels, which have no Bessel functions.

    `extent` is its decay times its height, and `height_ratio` its height over the radius of its root.
    """
    step, passed = math.tanh(extent / _STEPS), 0.0
    for index in range(_STEPS):  # from the tip in
        width = 1.0 + height_ratio * (1.0 - (index + 0.5) / _STEPS)
        passed = width * (passed + width * step) / (width + passed * step)
    return passed / (extent * (1.0 + 0.5 * height_ratio))


@law(
    "fins",
    "natural",
    source="VDI Heat Atlas (2010), F2",
    scatter=OUTER_SCATTER,
    rayleigh=(0.0, HIGHEST_OUTER_RAYLEIGH),
    proviso=f", in air, gaps from {1000 * LEAST_STILL_GAP:g} mm",
)
def fins_in_still_air(rayleigh: float, prandtl: float, gap_ratio: float, surface_ratio: float) -> float:
    """Nu = 0.24 (Ra s/D)^(1/3), with s the gap. It is at most the bare tube's Nu, and passes no less heat than that.

    The Atlas takes D plus the fins' height as the length in Nu and Ra, which cancels under this power.
    """
    bare = churchill_chu(rayleigh, prandtl)
    return max(min(0.24 * cube_root(max(rayleigh * gap_ratio, 1e-300)), bare), bare / surface_ratio)


@law(
    "fins",
    "crossflow",
    source="Schmidt, VDI Heat Atlas (2010), M1, for one row",
    scatter=OUTER_SCATTER,
    reynolds=FINNED_REYNOLDS,
    proviso=f", A/A_bare {SURFACE_RATIO[0]:g} to {SURFACE_RATIO[1]:g}",
)
def fins_in_wind(rayleigh: float, reynolds: float, prandtl: float, gap_ratio: float, surface_ratio: float) -> float:
    """Nu⁴ = Nu_natural⁴ + Nu_forced⁴, where Nu_forced = 0.2 Re^0.6 Pr^(1/3) (A/A_bare)^−0.15."""
    forced = 0.2 * power(max(reynolds, 1e-300), 0.6) * cube_root(prandtl) * power(surface_ratio, -0.15)
    return math.sqrt(math.sqrt(fins_in_still_air(rayleigh, prandtl, gap_ratio, surface_ratio) ** 4 + forced**4))
