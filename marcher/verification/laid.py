"""Tubes as they are laid: coiled, rectangular, buried or finned, and with a law of the user's own."""

import math
from typing import Any

import numpy as np

from marcher import analytic
from marcher.verification.ladder import Problem, solved

_INLET, _WALL, _DIAMETER, _LENGTH, _FLOW = 300.0, 360.0, 0.01, 2.0, math.pi / 400  # Re 1000 and Pr 5
_TUBE = {
    "fluid": {"specific_heat": 4000.0, "viscosity": 1e-3, "conductivity": 0.8, "density": 1000.0},
    "tube": {"diameter": _DIAMETER, "length": _LENGTH},
    "inlet": {"temperature": _INLET, "mass_flow": _FLOW},
    "outside": {"temperature": _WALL},
}
_EXACT = (1, 4, 16, 64)


def _coil(cells: int) -> Any:
    """The mean Nusselt number at De 200, by quadrature of the local one."""
    from scipy.integrate import quad

    developed = (3.657 + 4.343 / (1 + 957 / (200**2 * 5)) ** 2) ** 3 + 1.158 * (200 / (1 + 0.477 / 5)) ** 1.5

    def local(x: float) -> float:
        graetz = 5000 * _DIAMETER / x
        entry = 0.7**3 + (1.077 * graetz ** (1 / 3) - 0.7) ** 3 + (0.5 * (2 / 111) ** (1 / 6) * graetz**0.5) ** 3
        return float((developed + 3.66**3 - 3.657**3 + entry) ** (1 / 3))

    summary = solved(_TUBE, {"tube.coil_diameter": 25 * _DIAMETER, "mesh.cells": cells}).summary
    return summary.mean_nusselt, quad(lambda root: 2 * root * local(root**2), 0, _LENGTH**0.5)[0] / _LENGTH


def _channel(cells: int) -> Any:
    """Nu at a wall temperature and under a flux, and f Re, of sides 1 to 3, from double sine series."""
    from scipy.linalg import eigh

    orders, places = np.arange(1, 30, 2), (np.arange(60) + 0.5) / 60
    sines = np.sqrt(2) * np.sin(np.pi * np.outer(orders, places))
    modes = np.kron(sines, sines) / 60  # orthonormal over the points of the section
    stiffness = np.pi**2 * np.add.outer(orders**2, (orders / 3) ** 2).ravel() * 1.5**2  # in hydraulic diameters
    speed = (np.outer(8**0.5 / (np.pi * orders), 8**0.5 / (np.pi * orders)).ravel() / stiffness) @ modes * 60
    shape = speed / speed.mean()
    at_wall = eigh(np.diag(stiffness), (modes * shape) @ modes.T, eigvals_only=True)[0] / 4
    under_flux = 0.25 / np.sum((modes @ shape / 60) ** 2 / stiffness)

    tube = {"width": 0.03, "height": 0.01, "length": _LENGTH}
    changes = {"tube": tube, "inside.correlation": "laminar", "mesh.cells": cells}
    wall, flux = (solved(_TUBE, changes | each).summary for each in ({}, {"outside": {"heat_flux": 1e3}}))
    drop = 2 / speed.mean() * 1e-3 * (_FLOW / 0.3) * _LENGTH / (2 * 0.015**2)
    return np.array([wall.mean_nusselt, flux.mean_nusselt, wall.pressure_drop]) / [at_wall, under_flux, drop], 1.0


def _buried(cells: int) -> Any:
    """The soil's conductance from a ring of line sources and their images, fitted to an isothermal surface."""
    ring = np.exp(2j * np.pi * np.arange(48) / 48) * _DIAMETER / 2
    surface, sources = ring[:, None] - 0.02j, 0.5 * ring - 0.02j
    rises = np.log(np.abs(surface - sources.conj()) / np.abs(surface - sources)) / (2 * np.pi * 1.5)
    conductance = np.linalg.solve(rises, np.ones(48)).sum()
    changes = {"outside.burial_depth": 0.02, "outside.soil_conductivity": 1.5, "inside.h": 1e15, "mesh.cells": cells}
    return solved(_TUBE, changes).summary.ntu, conductance * _LENGTH / (_FLOW * 4000)


def _fin_efficiency(cells: int) -> Any:
    """The NTU of a tube with annular fins and of one with longitudinal fins, whose tips count as more height."""
    fin, found = {"conductivity": 50.0, "thickness": 5e-4}, []
    for spacing in ({"kind": "annular", "pitch": 0.004}, {"kind": "longitudinal", "count": 8}):
        changes = {"tube.fins": fin | spacing | {"height": 0.01975}, "inside.h": 1e15, "outside.h": 40.0}
        found.append(solved(_TUBE, changes | {"mesh.cells": cells}).summary.ntu)
    annular, straight = (analytic.fin_efficiency(h=40.0, height=0.02, diameter=each, **fin) for each in (0.01, None))
    ringed = math.pi * (_DIAMETER * 0.875 + annular * 2 * (0.025**2 - 0.005**2) / 0.004)
    ribbed = math.pi * _DIAMETER - 8 * 5e-4 + straight * 16 * 0.02
    return np.array(found), 40 * np.array([ringed, ribbed]) * _LENGTH / (_FLOW * 4000)


def _bank(rows: int) -> Any:
    """A staggered bank at Re 10,000, whose pitches are both two diameters."""
    bank = {"arrangement": "staggered", "diameter": 0.01, "tube_length": 1.0, "rows": rows, "tubes_per_row": 1}
    bank |= {"transverse_pitch": 0.02, "longitudinal_pitch": 0.02, "surface_temperature": _WALL}
    laminar = 280 * math.pi * ((2**0.5 - 0.6) ** 2 + 0.75) / ((16 - math.pi) * 2**1.6 * 1e4)
    heads = laminar + (2.5 + 1.2 / 1.15**1.08) / 10 * (1 - math.exp(-10.2))
    summary = solved(_TUBE, {"bank": bank, "outside": None, "inlet.velocity": 0.5}).summary
    return summary.pressure_drop, rows * heads * 500


def _own_entry_law(cells: int) -> Any:
    """Lévêque's local Nusselt number, whose mean is one and a half times that at the outlet."""
    summary = solved(_TUBE, {"inside.nusselt": "1.077 * (Re * Pr * D/x)^(1/3)", "mesh.cells": cells}).summary
    return summary.mean_nusselt, 1.5 * 1.077 * (5000 * _DIAMETER / _LENGTH) ** (1 / 3)


def _own_wall_law(cells: int) -> Any:
    """With h = c θ^(1/4), the excess θ of the wall falls as (θ₀^(−1/4) + c P x/(4 ṁ cp))^−4."""
    changes = {"inside.nusselt": "(T_wall - T)^0.25", "inside.factor": 3.0, "mesh.cells": cells}
    extent = 3 * 0.8 * math.pi * _LENGTH / (4 * _FLOW * 4000)
    return _WALL - solved(_TUBE, changes).summary.outlet_temperature, ((_WALL - _INLET) ** -0.25 + extent) ** -4


LAID = (
    Problem("laminar coil", _coil, (4, 8, 16, 32, 64), 1e-5, order=2),
    Problem("rectangular channel", _channel, _EXACT, 3e-3),
    Problem("buried pipe", _buried, _EXACT, 1e-10),
    Problem("fin efficiency", _fin_efficiency, _EXACT, 1e-10),
    Problem("bank, pressure drop", _bank, (10, 20, 80), 1e-12, counts="rows"),
    Problem("own formula in x", _own_entry_law, _EXACT, 1e-12),
    Problem("own formula in the wall's temperature", _own_wall_law, (4, 8, 16, 32), 1e-7, order=4),
)
