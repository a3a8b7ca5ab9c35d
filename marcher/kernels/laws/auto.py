"""The default law of the inside, which follows the regime of the flow. Gz = Re Pr D/x."""

import math

from marcher.kernels.compiling.elementary import blend, cube_root, log, smooth_step
from marcher.kernels.compiling.jit import formula
from marcher.kernels.laws.constants import HEAT_TRANSITION_END, LAMINAR_END
from marcher.kernels.laws.corrections import by_phase, intermittency
from marcher.kernels.laws.inside import turbulent_analogy, window_means
from marcher.kernels.laws.law import ROUND, Flow, Shape, law
from marcher.kernels.laws.regimes import (
    BUOYANT_SCATTER,
    CRITICAL_SCATTER,
    METAL_PRANDTL,
    METAL_SCATTER,
    seban_shimazaki,
    skupinski,
)

_SCATTER, TRANSITION_SCATTER = 0.1, 0.3
_WHOLLY_METAL = 0.05  # the Prandtl number up to which the laws of metals hold alone


@formula
def vdi_laminar(
    reynolds: float, prandtl: float, start: float, end: float, only_flux: bool, shape: Shape = ROUND
) -> float:
    """Laminar flow that develops in velocity and temperature: three asymptotes, added as cubes.

    Lévêque's depends on the shear at the wall, and so on a channel's f Re.
    """
    third, half, _ = window_means(start, end)
    peclet = reynolds * prandtl
    developed, leveque, overlap = (4.364, 1.302, 1.0) if only_flux else (3.66, 1.077, 0.7)
    factor, base = (0.462, 1.0 / prandtl) if only_flux else (0.5, 2.0 / (1.0 + 22.0 * prandtl))
    developed *= 1.0 + shape.extra_nusselt
    thermal = leveque * cube_root(peclet * (1.0 + shape.extra_friction)) * third - overlap
    boundary_layer = (factor * half) ** 3 * peclet * math.sqrt(base * peclet)  # cubed
    return cube_root(developed**3 + overlap**3 + thermal**3 + boundary_layer)


@formula
def smooth_inverse_root(reynolds: float) -> float:
    """Konakov's 1/√f."""
    return 1.8 / math.log(10.0) * log(reynolds) - 1.5


@formula
def vdi_turbulent(reynolds: float, prandtl: float) -> float:
    """Gnielinski's form for developed flow, with f = (1.8 log10 Re − 1.5)^−2."""
    return turbulent_analogy(smooth_inverse_root(reynolds), reynolds, prandtl)


@formula
def turbulent_entry(flow: Flow) -> float:
    return 1.0 + window_means(flow.start, flow.end)[2] * (1 / 3)


@formula
def _laminar_end(flow: Flow) -> float:
    return vdi_laminar(min(flow.reynolds, LAMINAR_END), flow.prandtl, flow.start, flow.end, flow.only_flux, flow.shape)


@law(
    "inside",
    "auto",
    source="Gnielinski, VDI Heat Atlas (2010), G1",
    scatter=_SCATTER,
    highest_scatter=TRANSITION_SCATTER,
    reynolds=(0.0, 1e6),
    prandtl=(METAL_PRANDTL[0], 1000.0),
    flow="developing",
    transition_end=HEAT_TRANSITION_END,
    correction=by_phase,
)
def auto(flow: Flow) -> float:
    """The local forms of the VDI Heat Atlas, with a line from laminar flow at Re 2300 to turbulent flow at 10,000."""
    turbulent = vdi_turbulent(max(flow.reynolds, HEAT_TRANSITION_END), flow.prandtl) * turbulent_entry(flow)
    if flow.all_turbulent:
        return turbulent
    weight = intermittency(flow.reynolds)
    return weight * turbulent + (1.0 - weight) * _laminar_end(flow)


@formula
def _metal_share(prandtl: float) -> float:
    return smooth_step(prandtl, METAL_PRANDTL[1], _WHOLLY_METAL)


@formula
def with_metals(flow: Flow, ordinary: float) -> float:
    """An `ordinary` fluid's Nusselt number, blended into a liquid metal's as the Prandtl number falls."""
    laminar, peclet = _laminar_end(flow), max(flow.reynolds, HEAT_TRANSITION_END) * flow.prandtl
    turbulent = (skupinski(peclet) if flow.only_flux else seban_shimazaki(peclet)) * turbulent_entry(flow)
    metal = blend(laminar, max(turbulent, laminar), intermittency(flow.reynolds))
    return blend(ordinary, metal, _metal_share(flow.prandtl))


@formula
def auto_with_metals(flow: Flow) -> float:
    """What stands for `auto` where the Prandtl number may be that of a liquid metal."""
    return with_metals(flow, auto(flow))


@formula
def auto_scatter(
    reynolds: float, prandtl: float, nearness: float, buoyant: bool, plain: float = _SCATTER, delay: float = 0.0
) -> float:
    """That of the laws in use, and more toward the middle of the transition."""
    weight = intermittency(reynolds, delay)
    turbulent = blend(plain, METAL_SCATTER, _metal_share(prandtl))
    scatter = blend(blend(BUOYANT_SCATTER if buoyant else plain, turbulent, weight), CRITICAL_SCATTER, nearness)
    return blend(scatter, TRANSITION_SCATTER, 4.0 * weight * (1.0 - weight))
