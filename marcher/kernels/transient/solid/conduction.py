"""Conduction outward from the fluid: one implicit Euler step, and the extrapolation that makes two second order.

Each axial cell has a chain of nodes: those of the wall, then the rings of PCM, and last one whose temperature is
given. Arrays have a row for each node and a column for each cell. Masses, resistances and heats are per length of
one tube. A wall's node has its excess temperature for an enthalpy, and so its heat capacity for a mass.
"""

import math

from marcher.kernels.compiling.elementary import clip
from marcher.kernels.compiling.jit import abreast, formula, kernel
from marcher.kernels.compiling.records import Matrix, Out, Record, Vector
from marcher.kernels.transient.pcm import (
    SUPERCOOLED,
    Pcm,
    Piece,
    excess_on,
    fraction_on,
    just_beyond,
    piece_at,
    plain_piece,
)

_BOLD_PASSES = 6


class Nodes(Record):
    """The chains as they stand."""

    walls: int  # the number of nodes that are not PCM: the wall's, and then any fins'
    within_surface: int  # the number of those in the tube's wall
    in_series: int  # all, or up to the root of a grid
    masses: Vector
    widths: Vector  # of the cells
    excess: Matrix
    fraction: Matrix  # of liquid
    stages: Matrix  # at the start of a step
    stage: float  # as in `Contents`
    resistance: Matrix  # on the inner side of each node, without the fluid's film
    coldest: float  # no excess temperature may leave these bounds during the step
    hottest: float
    least: Vector  # scratch
    most: Vector


class Solver(Record):
    """The scratch of one step."""

    lowest: Matrix  # the bounds of the piece of the PCM's curve in which the step is assumed to end
    highest: Matrix
    level: Matrix  # the excess on that piece's line at the step's start, and its slope
    slope: Matrix
    link: Matrix  # these three: see `eliminate`
    source: Matrix
    impedance: Matrix
    passed: Vector  # the heat that is handed to the next node
    beyond: Vector  # these two, of the node within: the heat that its front takes on, and how far it has strayed
    stray: Vector


class Outcome(Record):
    """What one whole step, or two halves, came to."""

    enthalpy: Matrix
    excess: Matrix
    fed: Vector  # by the fluid
    lost: Vector  # from the last node


class Limiter(Record):
    """The scratch of the extrapolation."""

    lowest: Matrix
    highest: Matrix
    carried: Vector


@kernel
def read_nodes(pcm: Pcm, enthalpy: Matrix, nodes: Out[Nodes]) -> None:
    """Each node's temperature and liquid fraction."""
    rows, cells = enthalpy.shape
    for row in range(nodes.walls):
        for cell in abreast(cells):
            nodes.excess[row, cell] = enthalpy[row, cell]
    plain, (plain_cells, other_cells) = pcm.plain, _parted(pcm, cells)
    for row in range(nodes.walls, rows):
        for cell in abreast(plain_cells):
            _read(row, cell, plain_piece(plain, enthalpy[row, cell]), enthalpy, nodes)
        for cell in range(other_cells):
            _read(row, cell, piece_at(pcm, nodes.stages[row, cell], enthalpy[row, cell]), enthalpy, nodes)


@formula
def _parted(pcm: Pcm, cells: int) -> tuple[int, int]:
    """The cells for a loop over a plain PCM, which vectorises, and those for one over any other."""
    return (cells, 0) if pcm.is_plain else (0, cells)


@formula
def _read(row: int, cell: int, piece: Piece, enthalpy: Matrix, nodes: Out[Nodes]) -> None:
    own = enthalpy[row, cell]
    nodes.excess[row, cell], nodes.fraction[row, cell] = excess_on(piece, own), fraction_on(piece, own)


@formula
def _assume(row: int, cell: int, piece: Piece, start: Matrix, solver: Out[Solver]) -> None:
    solver.lowest[row, cell], solver.highest[row, cell] = piece.lowest, piece.highest
    solver.level[row, cell], solver.slope[row, cell] = excess_on(piece, start[row, cell]), piece.excess_slope


@kernel
def assume_pieces(pcm: Pcm, nodes: Nodes, start: Matrix, guess: Matrix, solver: Out[Solver]) -> None:
    """Assume that each node of PCM ends the step in the piece of its `guess`."""
    rows, cells = start.shape
    for row in range(nodes.walls):
        for cell in abreast(cells):
            solver.level[row, cell], solver.slope[row, cell] = start[row, cell], 1.0
    plain, (plain_cells, other_cells) = pcm.plain, _parted(pcm, cells)
    for row in range(nodes.walls, rows):
        for cell in abreast(plain_cells):
            _assume(row, cell, plain_piece(plain, guess[row, cell]), start, solver)
        for cell in range(other_cells):
            _assume(row, cell, piece_at(pcm, nodes.stages[row, cell], guess[row, cell]), start, solver)


@formula
def _pass_fronts_on(row: int, pcm: Pcm, mass: float, start: Matrix, end: Matrix, solver: Out[Solver]) -> bool:
    """Give a ring of plain PCM its new pieces. Returns whether the next has heat to take.

    A node that was assumed to be changing its phase has taken any heat at all. What exceeds its latent heat goes to
    the nodes further out, so that a front finds its place at once, however many rings it crosses. A node that
    begins to change its phase shields those behind it, which have strayed less.
    """
    plain, slack, per_mass, more = pcm.plain, pcm.slack, 1.0 / mass, False
    for cell in abreast(len(solver.beyond)):
        lowest, highest, within = solver.lowest[row, cell], solver.highest[row, cell], solver.stray[cell]
        guess = end[row, cell] + solver.beyond[cell] * per_mass
        solid, liquid, stray = highest <= 0.0, lowest >= plain.melted, guess - clip(guess, lowest, highest)
        left = guess - clip(guess, -math.inf if solid else 0.0, math.inf if liquid else plain.melted)
        moves = (abs(stray) > slack) & (not ((solid | liquid) & (stray * within > stray * stray)))
        solver.beyond[cell] = left = left * mass if moves else 0.0
        solver.stray[cell] = stray if (solid | liquid) & (left == 0.0) else 0.0
        more |= left != 0.0
        if moves:
            _assume(row, cell, plain_piece(plain, guess), start, solver)
    return more


@formula
def _correct_any(row: int, pcm: Pcm, bold: bool, nodes: Nodes, start: Matrix, end: Matrix, solver: Out[Solver]) -> None:
    """Move each node on by one piece, or if `bold` by a phase."""
    frozen, melted = pcm.frozen + pcm.slack, pcm.melted - pcm.slack
    for cell in range(len(solver.beyond)):
        found = end[row, cell]
        guess = just_beyond(pcm, solver.lowest[row, cell], solver.highest[row, cell], found)
        if not math.isnan(guess):
            leaps = bold and frozen < guess < melted and abs(found - guess) > pcm.slack
            guess = clip(found, frozen, melted) if leaps else guess
            _assume(row, cell, piece_at(pcm, nodes.stages[row, cell], guess), start, solver)


@kernel
def correct_pieces(pcm: Pcm, nodes: Nodes, attempt: int, start: Matrix, end: Matrix, solver: Out[Solver]) -> int:
    """Give the nodes that have not ended in the piece assumed another. Returns the rows up to the last of those."""
    (rows, cells), slack, bold, unsettled, more = start.shape, pcm.slack, attempt < _BOLD_PASSES, 0, False
    in_rings = pcm.is_plain and nodes.in_series == rows  # on a grid, the next row need not lie beyond
    for cell in abreast(cells):
        solver.beyond[cell] = solver.stray[cell] = 0.0
    for row in range(nodes.walls, rows):
        strays = more
        for cell in abreast(cells):
            found = end[row, cell]
            strays |= (found > solver.highest[row, cell] + slack) | (found < solver.lowest[row, cell] - slack)
        # Moves that are all made at once can go round in circles, so in later tries the rings take turns.
        if strays and bold and in_rings:
            more = _pass_fronts_on(row, pcm, nodes.masses[row], start, end, solver)
        elif strays and (not in_rings or (row + attempt) % 2 == 0 or not unsettled):
            _correct_any(row, pcm, bold, nodes, start, end, solver)
        unsettled = row + 1 if strays else unsettled
    return unsettled


@kernel
def link_to_outside(nodes: Nodes, solver: Out[Solver]) -> None:
    """Begin the elimination at the node whose temperature is given."""
    last = len(nodes.masses)
    for cell in abreast(len(nodes.widths)):
        solver.link[last, cell], solver.source[last, cell] = (
            1.0 / nodes.resistance[last, cell],
            nodes.excess[last, cell],
        )


@kernel
def eliminate(step: float, rows: int, nodes: Nodes, solver: Out[Solver]) -> None:
    """From a row inward, reduce each node with all beyond it to: excess = source + impedance · heat in.

    This is the tridiagonal solve, in a form without differences of large numbers, and with one division.
    """
    for row in range(rows - 1, -1, -1):
        per_mass = step / nodes.masses[row]
        for cell in abreast(len(nodes.widths)):
            warming = solver.slope[row, cell] * per_mass
            coupling = warming * solver.link[row + 1, cell]
            whole = 1.0 + coupling
            series = nodes.resistance[row, cell] * whole + warming
            inverse = 1.0 / (whole * series)
            share = series * inverse
            solver.source[row, cell] = (solver.level[row, cell] + coupling * solver.source[row + 1, cell]) * share
            solver.impedance[row, cell], solver.link[row, cell] = warming * share, whole * whole * inverse


@kernel
def substitute(
    step: float, nodes: Nodes, heat: Vector, start: Matrix, solver: Out[Solver], end: Out[Matrix], excess: Out[Matrix]
) -> None:
    """Hand the fluid's heat outward from node to node, which conserves energy exactly."""
    rows, cells, passed = nodes.in_series, len(heat), solver.passed
    for cell in abreast(cells):
        passed[cell] = heat[cell]
    for row in range(rows):
        per_mass = step / nodes.masses[row]
        for cell in abreast(cells):
            excess[row, cell] = own = solver.source[row, cell] + solver.impedance[row, cell] * passed[cell]
            onward = solver.link[row + 1, cell] * (own - solver.source[row + 1, cell])
            end[row, cell] = start[row, cell] + per_mass * (passed[cell] - onward)
            passed[cell] = onward


@kernel
def extremes(first: int, last: int, values: Matrix, nodes: Out[Nodes]) -> tuple[float, float]:
    """The lowest and the highest value in some rows of nodes."""
    least, most, cells = nodes.least, nodes.most, len(nodes.widths)
    for cell in abreast(cells):
        least[cell], most[cell] = math.inf, -math.inf
    for row in range(first, last):
        for cell in abreast(cells):
            least[cell], most[cell] = min(least[cell], values[row, cell]), max(most[cell], values[row, cell])
    lowest, highest = math.inf, -math.inf
    for cell in range(cells):
        lowest, highest = min(lowest, least[cell]), max(highest, most[cell])
    return lowest, highest


@kernel
def weighed(first: int, last: int, values: Matrix, nodes: Out[Nodes]) -> tuple[float, float]:
    """The sum of mass times value over some rows of nodes, and their mass.

    Both are summed alike, so that values of one have a mean of exactly one.
    """
    sums, cells, per_length = nodes.least, len(nodes.widths), 0.0
    for cell in abreast(cells):
        sums[cell] = 0.0
    for row in range(first, last):
        own = nodes.masses[row]
        per_length += own
        for cell in abreast(cells):
            sums[cell] += own * values[row, cell]
    total = mass = 0.0
    for cell in range(cells):
        total, mass = total + nodes.widths[cell] * sums[cell], mass + nodes.widths[cell] * per_length
    return total, mass


@kernel
def step_error(first: int, last: int, nodes: Nodes, whole: Outcome, halves: Outcome, shift: Out[Vector]) -> float:
    """How far two half steps differ from one whole in some rows of nodes: in heat, its place and the loss.

    Node by node the difference jumps whenever a front passes, though the answer does not suffer.
    """
    cells = len(nodes.widths)
    for cell in abreast(cells):
        shift[cell] = 0.0
    for row in range(first, last):
        weight = nodes.masses[row] * (last - row) / (last - first)
        for cell in abreast(cells):
            shift[cell] += weight * (halves.enthalpy[row, cell] - whole.enthalpy[row, cell])
    squares = length = 0.0
    for cell in range(cells):
        fed, lost = halves.fed[cell] - whole.fed[cell], halves.lost[cell] - whole.lost[cell]
        heats = fed * fed + lost * lost if first >= nodes.walls else 0.0
        squares, length = squares + nodes.widths[cell] * (heats + shift[cell] ** 2), length + nodes.widths[cell]
    return math.sqrt(squares / length)


@kernel
def extrapolate(
    pcm: Pcm, nodes: Nodes, whole: Outcome, halves: Outcome, limiter: Out[Limiter], found: Out[Matrix]
) -> None:
    """Find 2 · halves − whole, as far as temperatures stay in bounds.

    Where a ring has just melted, that formula would turn latent heat into a spike of temperature.
    Such heat is carried on to the front instead. What a cell has no room for stays in `carried`.
    """
    rows, cells = halves.enthalpy.shape
    low, high, carried = limiter.lowest, limiter.highest, limiter.carried
    solid_heat, liquid_heat = 1.0 / pcm.melting[0].excess_slope, 1.0 / pcm.melting[len(pcm.melting) - 1].excess_slope
    frozen, melted = (-math.inf, -math.inf) if nodes.stage == SUPERCOOLED else (pcm.frozen, pcm.melted)
    sharp = pcm.is_sharp
    for cell in abreast(cells):
        carried[cell] = 0.0
    for row in range(rows):
        mass, wall = nodes.masses[row], row < nodes.walls
        for cell in abreast(cells):
            fine, coarse, near = halves.enthalpy[row, cell], whole.enthalpy[row, cell], halves.excess[row, cell]
            rise = near - whole.excess[row, cell]
            further = clip(near + rise, min(nodes.coldest, near), max(nodes.hottest, near)) - near
            solid, liquid = fine <= frozen, fine >= melted
            secant = (fine - coarse) / rise if further != 0.0 else 0.0
            reach = fine + further * (1.0 if wall else solid_heat if solid else liquid_heat if liquid else secant)
            # Nor may it leave its phase.
            least = -math.inf if wall | solid else melted if liquid else frozen
            most = math.inf if wall | liquid else frozen if solid else melted
            free = (sharp | (rise == 0.0)) & (not (wall | solid | liquid))
            low[row, cell] = least = least if free else max(min(reach, fine), least)
            high[row, cell] = most = most if free else min(max(reach, fine), most)
            found[row, cell], carried[cell] = _absorb(2.0 * fine - coarse, carried[cell], mass, least, most)
    for row in range(rows - 1, -1, -1):
        mass = nodes.masses[row]
        for cell in abreast(cells):
            found[row, cell], carried[cell] = _absorb(
                found[row, cell], carried[cell], mass, low[row, cell], high[row, cell]
            )


@formula
def _absorb(enthalpy: float, offered: float, mass: float, low: float, high: float) -> tuple[float, float]:
    """A node's enthalpy once it has taken what it can of the heat offered, and the heat left over."""
    wanted = enthalpy + offered * (1.0 / mass)
    taken = clip(wanted, low, high)
    return taken, (wanted - taken) * mass
