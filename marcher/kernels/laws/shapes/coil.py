"""Flow in a helical coil, whose secondary flow raises Nu and friction, and delays the transition.

δ is the tube's diameter over the coil's, and De = Re √δ. Each law becomes the straight tube's as δ vanishes.
"""

import math
from typing import Any

from marcher.kernels.compiling.elementary import blend, clip, cube_root, power
from marcher.kernels.compiling.jit import formula
from marcher.kernels.laws.auto import TRANSITION_SCATTER, smooth_inverse_root, turbulent_entry, vdi_laminar, with_metals
from marcher.kernels.laws.constants import FRICTION_TRANSITION_END, HEAT_TRANSITION_END
from marcher.kernels.laws.corrections import by_phase, intermittency, laminar_end, turbulent_start
from marcher.kernels.laws.friction import colebrook, laminar_friction
from marcher.kernels.laws.inside import turbulent_analogy
from marcher.kernels.laws.law import Flow, Shape, law

HIGHEST_CURVATURE = 0.14
_RANGES = {"reynolds": (0.0, 1.5e5), "proviso": f", δ up to {HIGHEST_CURVATURE}"}


def transition_delay(curvature: Any) -> Any:
    """Schmidt's share by which a coil raises the Reynolds number at which laminar flow ends."""
    return 8.6 * curvature**0.45


@formula
def _secondary_cube(dean: float, prandtl: float, only_flux: bool) -> float:
    """What Manlapaz and Churchill's Nu³ has over that of a straight tube."""
    straight, rise, onset = (4.364, 4.636, 1342.0) if only_flux else (3.657, 4.343, 957.0)
    factor, lag = (1.816, 1.15) if only_flux else (1.158, 0.477)
    stirring, layer = dean * dean * prandtl, dean * prandtl / (prandtl + lag)
    slow = straight + rise * (stirring / (stirring + onset)) ** 2
    return slow**3 - straight**3 + factor * layer * math.sqrt(layer)


@law(
    "coil",
    "heat",
    source="Manlapaz and Churchill (1981); Gnielinski, VDI Heat Atlas (2010), G3",
    scatter=0.15,
    highest_scatter=TRANSITION_SCATTER,
    prandtl=(0.7, 1000.0),
    flow="developing",
    transition_end=HEAT_TRANSITION_END,
    correction=by_phase,
    **_RANGES,
)
def coil(flow: Flow) -> float:
    """Laminar: Nu³ = (3.657 + 4.343/(1 + 957/(De² Pr))²)³ + 1.158 (De/(1 + 0.477/Pr))^(3/2); under a flux, the
    constants are 4.364, 4.636, 1342, 1.816 and 1.15. Turbulent: `auto`, with 0.03 √δ added to f.

    The laminar terms of a straight tube's entry add as cubes, so they count only where they are the larger.
    """
    root, delay = math.sqrt(flow.shape.curvature), flow.shape.delay
    slow, fast = min(flow.reynolds, laminar_end(delay)), max(flow.reynolds, turbulent_start(delay))
    straight = vdi_laminar(slow, flow.prandtl, flow.start, flow.end, flow.only_flux)
    laminar = cube_root(straight**3 + _secondary_cube(slow * root, flow.prandtl, flow.only_flux))
    friction = 1.0 / smooth_inverse_root(fast) ** 2 + 0.03 * root
    turbulent = turbulent_analogy(1.0 / math.sqrt(friction), fast, flow.prandtl) * turbulent_entry(flow)
    weight = intermittency(flow.reynolds, delay)
    return weight * turbulent + (1.0 - weight) * laminar


@formula
def coil_with_metals(flow: Flow) -> float:
    """A liquid metal conducts too well for the secondary flow to add much, and keeps the straight tube's laws."""
    return with_metals(flow, coil(flow))


@law("coil", "friction", source="Schmidt (1967)", scatter=0.15, roughness=0.05, **_RANGES)
def coil_friction(reynolds: float, relative_roughness: float, shape: Shape) -> float:
    """Laminar: f = (64/Re) (1 + 0.14 δ^0.97 Re^(1 − 0.644 δ^0.312)). Turbulent: Colebrook's f times 1 plus the larger
    of 28,800 δ^0.62/Re and 0.0823 (1 + δ) δ^0.53 Re^0.25.

    Schmidt changes from one turbulent form to the other at Re 22,000, near which they cross.
    """
    curvature, start, end = shape.curvature, laminar_end(shape.delay), FRICTION_TRANSITION_END * (1.0 + shape.delay)
    slow, fast = min(reynolds, start), max(reynolds, end)
    laminar = 0.14 * power(curvature, 0.97) * power(slow, 1.0 - 0.644 * power(curvature, 0.312))
    turbulent = max(
        2.88e4 * power(curvature, 0.62) / fast,
        0.0823 * (1.0 + curvature) * power(curvature, 0.53) * math.sqrt(math.sqrt(fast)),
    )
    return blend(
        laminar_friction(slow) * (1.0 + laminar),
        colebrook(fast, relative_roughness) * (1.0 + turbulent),
        clip((reynolds - start) / (end - start), 0.0, 1.0),
    )
