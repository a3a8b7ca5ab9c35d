"""What a chain holds, and what both its reading and its steps do to it.

What only some cases need is reached through the record's routines, and compiled only for them.
"""

from collections.abc import Callable
from typing import Any

from marcher.kernels.compiling.jit import formula, kernel
from marcher.kernels.compiling.records import Matrix, Out, Record, Ref, Vector
from marcher.kernels.point.given import Given
from marcher.kernels.point.state import Point
from marcher.kernels.transient.parcels import Leg, Strip
from marcher.kernels.transient.solid.conduction import (
    Limiter,
    Nodes,
    Outcome,
    Solver,
    extremes,
)
from marcher.kernels.transient.solid.rings import Rings
from marcher.kernels.transient.state import (
    Contents,
    Findings,
    Inflow,
    System,
    Trial,
)
from marcher.kernels.transient.stream import (
    Stream,
)
from marcher.kernels.transient.surroundings import Surroundings

AT_START, AFTER_A_STEP, HALFWAY, AFTER_A_JUMP, FORESEEN = range(5)  # the moments at which a chain is settled


class Chain(Record):
    """All that the model works with. A case has rings, surroundings or, if it is a stirred store, neither."""

    system: Ref[System]
    given: Given
    point: Point
    nodes: Nodes
    stream: Stream
    solver: Solver
    whole: Outcome
    halves: Outcome
    limiter: Limiter
    findings: Findings  # of the last settling
    half_way: Matrix  # the nodes' enthalpies after the first half of a step
    surface: Vector
    wall_tail: float  # the resistance from the wall's last node, or from its inside, to its outer surface
    to_surface: Vector  # the same for each cell
    no_impedance: Vector
    driving: Vector
    shift: Vector
    settle: Callable[[int, Inflow, Matrix, float, Any], None]

    has_rings: bool
    rings: Ref[Rings]
    shape: Ref[Any]  # the rings, or the fins' grid
    find_resistances: Callable[[System, float, Vector, Vector, Nodes, Any], bool]

    has_fins: bool
    reduce_fins: Callable[[float, Nodes, Solver, Any], None]
    spread_fins: Callable[[float, Nodes, Matrix, Solver, Any, Matrix, Matrix], None]

    is_exposed: bool
    surroundings: Ref[Surroundings]
    surround: Callable[[float, float, System, Given, Vector, Point, Surroundings, Nodes, Findings], None]

    holds_heat: bool
    foresees: bool  # whether readings need their `settled_outlet`
    strip: Ref[Strip]
    survey_parcels: Callable[[Contents, Stream, Strip], None]
    cut_strip: Callable[[float, Inflow, Inflow, bool, System, Contents, Stream, Strip], None]
    face_walls: Callable[[System, Vector, Stream, Strip], float]
    carry_strip: Callable[[Leg, Vector, Vector, Vector, Stream, Strip, Vector], None]
    finish_strip: Callable[[Inflow, Inflow, float, System, Stream, Strip, Trial], None]


@kernel
def take_surface(wall_tail: float, nodes: Nodes, excess: Matrix, heat: Vector, surface: Out[Vector]) -> float:
    """The temperature of the tube's outer surface. Returns its largest change."""
    walls, change = nodes.within_surface, 0.0
    for cell in range(len(surface)):
        resistance = nodes.resistance[walls, cell]
        passing = (excess[walls - 1, cell] - excess[walls, cell]) / resistance if walls else heat[cell]
        found = excess[walls, cell] + passing * (resistance - wall_tail)
        change, surface[cell] = max(change, abs(found - surface[cell])), found
    return change


@kernel
def take_surroundings(ambient: float, chain: Out[Chain]) -> None:
    """Put the outside of this moment into the last nodes. Those of a stirred store are the store."""
    nodes = chain.nodes
    if chain.is_exposed:
        chain.surround(
            ambient,
            chain.wall_tail,
            chain.system,
            chain.given,
            chain.surface,
            chain.point,
            chain.surroundings,
            nodes,
            chain.findings,
        )
    elif chain.has_rings:
        for cell in range(len(nodes.widths)):
            nodes.excess[len(nodes.masses), cell] = ambient - chain.system.datum


@kernel
def hold_store_at(excess: float, nodes: Out[Nodes]) -> None:
    for cell in range(len(nodes.widths)):
        nodes.excess[len(nodes.masses), cell] = excess


@kernel
def widen(first: int, last: int, nodes: Out[Nodes]) -> None:
    """Widen the bounds to the temperatures of some rows of nodes."""
    coldest, hottest = extremes(first, last, nodes.excess, nodes)
    nodes.coldest, nodes.hottest = min(nodes.coldest, coldest), max(nodes.hottest, hottest)


@formula
def allow(excess: float, nodes: Out[Nodes]) -> None:
    nodes.coldest, nodes.hottest = min(nodes.coldest, excess), max(nodes.hottest, excess)
