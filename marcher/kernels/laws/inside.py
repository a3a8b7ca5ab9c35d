"""The local Nusselt number inside a tube. Gz = Re Pr D/x."""

import math

from marcher.kernels.compiling.elementary import exp, log, two_thirds_power
from marcher.kernels.compiling.jit import formula
from marcher.kernels.laws.constants import LAMINAR_END
from marcher.kernels.laws.corrections import by_viscosity
from marcher.kernels.laws.friction import petukhov_inverse_root
from marcher.kernels.laws.law import Flow, law

LAMINAR = (0.0, LAMINAR_END)
DEVELOPED_NUSSELT = 3.66  # of laminar flow at a uniform wall temperature


@formula
def window_means(start: float, end: float) -> tuple[float, float, float]:
    """The means of (D/x)^(1/3), (D/x)^(1/2) and (D/x)^(2/3), with the window's width cancelled out."""
    squares = start * start + end * end
    cube_quotient = squares + start * end
    scale = 1.0 / (cube_quotient * (start**3 + end**3))
    return 1.5 * (start + end) * squares * scale, 2.0 * cube_quotient * scale, 3.0 * (start + end) * scale


@formula
def turbulent_analogy(inverse_root: float, reynolds: float, prandtl: float) -> float:
    """(f/8) Re Pr/(1 + 12.7 √(f/8) (Pr^(2/3) − 1)), given 1/√f. Kept positive for liquid metals."""
    scale = math.sqrt(8.0) * inverse_root
    return reynolds * prandtl / (scale * max(scale + 12.7 * (two_thirds_power(prandtl) - 1.0), 0.05 * scale))


@law("inside", "laminar", source="exact, fully developed", scatter=0.0, reynolds=LAMINAR, flow="developed")
def laminar(flow: Flow) -> float:
    """Nu = 3.66; under a flux, 48/11."""
    return (48 / 11 if flow.only_flux else DEVELOPED_NUSSELT) * (1.0 + flow.shape.extra_nusselt)


@law("inside", "hausen", source="Hausen (1943)", scatter=0.1, reynolds=LAMINAR, flow="developing", for_flux=False)
def hausen(flow: Flow) -> float:
    """Nu = d(x Nu_m)/dx, where Nu_m = 3.66 + 0.0668 Gz/(1 + 0.04 Gz^(2/3))."""
    peclet = flow.reynolds * flow.prandtl
    knee = 0.04 * two_thirds_power(peclet)
    slope = (2 / 3) * window_means(flow.start, flow.end)[0]
    return 3.66 + 0.0668 * peclet * knee * slope / ((flow.start**4 + knee) * (flow.end**4 + knee))


@law(
    "inside",
    "dittus-boelter",
    source="Dittus and Boelter (1930)",
    scatter=0.25,
    reynolds=(1e4, math.inf),
    prandtl=(0.6, 160.0),
    flow="developed",
)
def dittus_boelter(flow: Flow) -> float:
    """Nu = 0.023 Re^0.8 Pr^n, with n = 0.4 for a heated fluid and 0.3 for a cooled one; never below `laminar`."""
    nusselt = 0.023 * exp(0.8 * log(flow.reynolds) + (0.4 if flow.heated else 0.3) * log(flow.prandtl))
    return max(nusselt, laminar(flow))


@law(
    "inside",
    "gnielinski",
    source="Gnielinski (1976)",
    scatter=0.1,
    reynolds=(3000.0, 5e6),
    prandtl=(0.5, 2000.0),
    flow="developed",
)
def gnielinski(flow: Flow) -> float:
    """Nu = (f/8)(Re − 1000) Pr/(1 + 12.7 √(f/8) (Pr^(2/3) − 1)), with Petukhov's f; never below `laminar`."""
    nusselt = turbulent_analogy(petukhov_inverse_root(flow.reynolds), flow.reynolds - 1000.0, flow.prandtl)
    return max(nusselt, laminar(flow))


@law(
    "inside",
    "sieder-tate",
    source="Sieder and Tate (1936)",
    scatter=0.25,
    reynolds=(1e4, math.inf),
    prandtl=(0.7, 16700.0),
    flow="developed",
    correction=by_viscosity,
)
def sieder_tate(flow: Flow) -> float:
    """Nu = 0.027 Re^0.8 Pr^(1/3); never below `laminar`."""
    return max(0.027 * exp(0.8 * log(flow.reynolds) + (1 / 3) * log(flow.prandtl)), laminar(flow))


@formula
def entry_length(reynolds: float, prandtl: float) -> float:
    """The thermal entry length in diameters; with Pr = 1, the hydrodynamic one."""
    return 10.0 if reynolds > LAMINAR_END else 0.05 * reynolds * prandtl
