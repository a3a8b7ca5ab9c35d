"""Where the cells, the wall's nodes and the rings of a case over time lie."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from marcher import limits
from marcher.arrays import Floats
from marcher.case import derived
from marcher.case.case import Case
from marcher.case.derived import is_lumped, is_radial
from marcher.case.keys import required
from marcher.case.tables import Along, Tube

RINGS_TO_A_WALL_NODE = 3
_RING_GRADING, _WALL_GRADING = 1.25, 1.5
_TOUCHING = 1e-6  # K m/W; two nodes must keep some resistance between them
_GRADED_END = 0.125  # the share of a store's cells, at each end, that shrink toward it


class Mesh(NamedTuple):
    cells: int
    rings: int
    tolerance: float

    def refined(self) -> "Mesh":
        return Mesh(2 * self.cells, 2 * self.rings, self.tolerance / 4)


_USUAL, _FINNED, _LUMPED = Mesh(48, 24, 3e-4), Mesh(limits.FINNED_CELLS, 32, 3e-4), Mesh(24, 24, 1e-6)


def has_grid(case: Case) -> bool:
    """Whether the case resolves the PCM between fins."""
    return is_radial(case) and required(case.tube).fins is not None


def mesh_of(case: Case) -> Mesh:
    cells, rings, tolerance = _LUMPED if is_lumped(case) else _FINNED if has_grid(case) else _USUAL
    return Mesh(case.mesh.cells or cells, case.mesh.rings or rings, case.time.tolerance or tolerance)


@lru_cache(maxsize=16)
def _graded_faces(cells: int) -> Floats:
    middles = (np.arange(cells) + 0.5) / cells
    faces = np.append(0.0, np.minimum(np.minimum(middles, 1 - middles), _GRADED_END).cumsum())
    return np.asarray(faces / faces[-1])


def faces_of(case: Case, cells: int) -> Floats:
    tube = required(case.tube)
    if is_radial(case):  # fine at both ends: the flow develops at one, and the material runs out last at the other
        return tube.length * _graded_faces(cells)
    faces = np.linspace(0, tube.length, cells + 1)
    curves = (tube.temperature, case.outside.temperature, case.outside.heat_flux)
    knots = np.unique([x for curve in curves if isinstance(curve, Along) for x in curve.x if 0 < x < tube.length])
    if len(knots) <= cells:  # the nearest face moves to each point, so that a step lies between two cells
        nearest = np.rint(knots * (cells / tube.length)).astype(int)
        inner = (nearest > 0) & (nearest < cells)
        faces[nearest[inner]] = knots[inner]
    return faces


def over_cells(given: Any, faces: Floats) -> tuple[Floats, Floats]:
    """The exact mean of a value over each cell, and its rise across the cell."""
    if not isinstance(given, Along):
        return np.full(len(faces) - 1, float(given)), np.zeros(len(faces) - 1)
    x, value = np.array(given.x), np.array(given.value)
    edges = np.union1d(faces, x[x < faces[-1]])
    widths, middles = np.diff(edges), (edges[1:] + edges[:-1]) / 2
    cell, first = faces.searchsorted(middles) - 1, x.searchsorted(middles).clip(1, len(x) - 1) - 1
    slopes = (value[first + 1] - value[first]) / np.maximum(x[first + 1] - x[first], 1e-300)
    means = value[first] + slopes * (middles - x[first])
    return np.bincount(cell, means * widths) / np.diff(faces), np.bincount(cell, slopes * widths).astype(float)


class WallNodes(NamedTuple):
    """Per length of one tube."""

    capacities: Floats
    resistances: Floats  # on the inner side of each node
    tail: float  # from the last node, or without one from the inner wall, to the outer surface


def wall_nodes(tube: Tube, rings: int, holds_heat: bool, *, with_fins: bool) -> WallNodes:
    """Each layer that holds heat has some nodes, finer toward the fluid. Any other is only a resistance.

    `with_fins`, those are one more node, at the temperature of their roots.
    """
    capacities, resistances, diameter = [], [], tube.bore
    pending, count = tube.fouling / (math.pi * tube.bore), max(rings // RINGS_TO_A_WALL_NODE, 1)
    for layer in tube.layers:
        solid, growth = derived.solid_of(layer), math.log1p(2 * layer.thickness / diameter)
        if holds_heat and derived.is_known(solid.density):
            edges = growth * np.linspace(0, 1, count + 1) ** _WALL_GRADING
            areas = math.pi / 4 * diameter**2 * np.diff(np.expm1(2 * edges))
            for area, half in zip(areas, np.diff(edges) / (4 * math.pi * solid.conductivity), strict=True):
                capacities.append(area * solid.density * solid.specific_heat)
                resistances.append(pending + half)
                pending = half
        else:
            pending += growth / (2 * math.pi * solid.conductivity)
        diameter += 2 * layer.thickness
    if with_fins and holds_heat and tube.fins and derived.is_known((solid := derived.solid_of(tube.fins)).density):
        capacities.append(derived.fin_section(tube) * solid.density * solid.specific_heat)
        resistances, pending = [*resistances, pending + _TOUCHING], _TOUCHING
    return WallNodes(np.array(capacities), np.array(resistances), float(pending))


def ring_shares(tube_radius: float, section: float, rings: int) -> Floats:
    """Of the mass. Even in ln r, as the resistance is, and finer still at the tube, where every front begins."""
    squares = np.expm1(
        math.log1p(section / (math.pi * tube_radius**2)) * (np.arange(rings + 1) / rings) ** _RING_GRADING
    )
    return np.asarray((squares[1:] - squares[:-1]) / squares[-1])
