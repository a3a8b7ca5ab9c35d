"""Everything about a point of the tube, from its enthalpy and its place."""

from marcher.kernels.compiling.jit import formula
from marcher.kernels.compiling.records import Matrix, Out
from marcher.kernels.point.bulk import take_state
from marcher.kernels.point.film import apply_law
from marcher.kernels.point.flags import note_unconverged, note_undefined
from marcher.kernels.point.given import Given
from marcher.kernels.point.outside import find_equilibrium, take_outside
from marcher.kernels.point.setup import Setup
from marcher.kernels.point.state import Point
from marcher.kernels.point.wall import balance_wall


@formula
def evaluate_outside(count: int, setup: Setup, given: Given, knots: Matrix, point: Out[Point]) -> None:
    """A uniform outside needs this only once."""
    take_outside(count, given, knots, point.place, point.ambient)
    if not find_equilibrium(count, setup, given, point.bulk, point.ambient, point.outer, point.balance):
        note_unconverged(count, point.place, point.balance, point.status)


@formula
def evaluate_inside(count: int, setup: Setup, given: Given, point: Out[Point]) -> None:
    """The outside and the window must have been taken."""
    bulk, ambient, film = point.bulk, point.ambient, point.film
    take_state(count, setup, given, bulk)
    apply_law(count, setup, given, bulk, ambient, film)
    balanced = balance_wall(count, setup, given, bulk, ambient, film, point.outer, point.wall, point.film_share)
    if setup.own_law:
        note_undefined(count, point.place, film, point.status)
    if not balanced:
        note_unconverged(count, point.place, point.film_share, point.status)
