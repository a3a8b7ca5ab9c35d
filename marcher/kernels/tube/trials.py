"""The marches that come before a case's own, from which its errors are estimated.

Two meshes can agree by chance, so the mesh error rests on three. The error of a correlation is
the change of the outlet on the coarsest of them, when its h is lowered by its scatter.
A mesh that is refined by doubling has been through its coarser ones already, and recalls them.
"""

import math

from marcher.kernels.codes import Properties
from marcher.kernels.compiling.jit import formula, kernel
from marcher.kernels.compiling.records import Out, field_at
from marcher.kernels.laws.outside import OUTER_SCATTER
from marcher.kernels.point.film import static_head
from marcher.kernels.point.given import Given
from marcher.kernels.point.setup import Setup
from marcher.kernels.point.state import Bulk, Point
from marcher.kernels.tube.lanes import Cell, Figures, Inlet, Totals, Trials
from marcher.kernels.tube.stretch import FINE_MESH

WEAK_OUTSIDE, WEAK_INSIDE, THIRD_MESH, OTHER_MESH, OWN_MESH = range(5)  # in the order of the fields of `Trials`
_OWN_SLACK, _TRIAL_SLACK = 1e-9, 1e-6  # of the wall's balance; its last step takes it a digit or two further
_SLACK_OF_CELLS, _MOST_SLACK = 7e-4, 1e-4  # of one that remembers its slope, and so goes three digits further


@formula
def _halves(cells: int, setup: Setup) -> bool:
    """Whether the third mesh is the case's own with each cell halved, and not a yet coarser one.

    Knots cut all coarser meshes alike, so those would share their cells, and their error, with the case's own.
    """
    return cells < FINE_MESH and (setup.varying or cells < 4)


@formula
def fit_side_by_side(cells: int, other_cells: int, setup: Setup) -> bool:
    """Whether the trials of a single case can take the lanes beside it, where they cost next to nothing."""
    plain = cells < FINE_MESH and setup.properties != Properties.MEAN and not _halves(cells, setup)
    return plain and other_cells > 0 and not setup.refining


@kernel
def begin_trial(
    first: int, last: int, trial: int, cells: int, other_cells: int, setup: Setup, point: Out[Point], cell: Out[Cell]
) -> int:
    """Make some lanes ready for a march. Returns its number of cells, which is zero if the case does not need it."""
    mesh, film, share = _mesh_of(trial, cells, other_cells, setup), point.film, point.film_share
    if mesh:
        cell.halved = _halves(cells, setup) and trial == THIRD_MESH
        film.weakened = trial == WEAK_INSIDE or (first > 0 and film.weakened)
        slack = _OWN_SLACK if trial == OWN_MESH else _TRIAL_SLACK
        for i in range(first, last):
            cell.planned[i], share.slack[i] = (
                mesh,
                min(_SLACK_OF_CELLS / mesh, _MOST_SLACK) if share.remembers else slack,
            )
            film.spared[i], point.outer.shortfall[i] = trial != WEAK_INSIDE, OUTER_SCATTER * (trial == WEAK_OUTSIDE)
    return mesh


@kernel
def _mesh_of(trial: int, cells: int, other_cells: int, setup: Setup) -> int:
    halves = _halves(cells, setup)
    if trial == OWN_MESH:
        return cells
    if not other_cells or (setup.refining and not (halves and trial == THIRD_MESH)):
        return 0
    if trial == OTHER_MESH:
        return other_cells
    if trial == THIRD_MESH:  # a flux alone gives the same outlet on every mesh
        return 0 if setup.only_flux else cells if halves else other_cells // 2
    counts = setup.convecting if trial == WEAK_OUTSIDE else setup.correlated and not setup.only_flux
    return (other_cells if halves else other_cells // 2) if counts and setup.with_correlation_error else 0


@kernel
def recall_trials(count: int, setup: Setup, given: Given, last: Figures, trials: Out[Trials]) -> None:
    """Begin with no trials, or with those that the `last` mesh stands for."""
    for i in range(count):
        trials.weak_outside[i] = trials.weak_inside[i] = math.inf
        trials.third_mesh[i] = last.coarser_outlet[i] if setup.refining else math.inf
        trials.other_mesh[i] = last.outlet_temperature[i] if setup.refining else math.inf
        trials.other_h[i], trials.other_friction_drop[i] = last.mean_h[i] * given.length[i], last.friction_drop[i]


@kernel
def note_trial(first: int, count: int, trial: int, bulk: Bulk, totals: Totals, trials: Out[Trials]) -> None:
    """Of the lanes from `first` on."""
    outlets = field_at(trials, trial)
    for i in range(count):
        outlets[i] = bulk.temperature[first + i]
    for i in range(count if trial == OTHER_MESH else 0):
        trials.other_h[i], trials.other_friction_drop[i] = totals.h[first + i], totals.friction_drop[first + i]


@formula
def _moved(outlet: float, unmoved: float) -> float:
    return 0.0 if outlet == math.inf else outlet - unmoved


@kernel
def estimate_errors(
    count: int,
    cells: int,
    other_cells: int,
    setup: Setup,
    given: Given,
    inlet: Inlet,
    totals: Totals,
    trials: Trials,
    figures: Out[Figures],
) -> None:
    """Richardson's estimate, which assumes only first order, to be safe; and that of the correlations."""
    ratio = cells / other_cells if other_cells else math.nan
    scale, halves = 1.0 / abs(ratio - 1.0), _halves(cells, setup)
    for i in range(count):
        own, other, third = figures.outlet_temperature[i], trials.other_mesh[i], trials.third_mesh[i]
        # What the two coarser meshes differ by would shrink no faster than with the fourth power of the cells.
        least = 2.0 * abs(_moved(third, own)) if halves else abs(_moved(third, other)) / ratio**4
        figures.error_estimate[i] = max(scale * abs(own - other), least)
        change = abs(trials.other_h[i] / totals.h[i] - 1.0)
        drop = abs(totals.friction_drop[i]) + static_head(i, given, inlet.density[i])
        drop_change = abs(trials.other_friction_drop[i] - totals.friction_drop[i]) / (drop + 1e-300)
        figures.mean_error[i] = scale * (drop_change if drop_change > change else change)
        figures.coarser_outlet[i], figures.friction_drop[i] = other, totals.friction_drop[i]
    for i in range(0 if setup.refining else count):
        unmoved = trials.other_mesh[i] if halves else trials.third_mesh[i]
        inner, outer = _moved(trials.weak_inside[i], unmoved), _moved(trials.weak_outside[i], unmoved)
        figures.correlation_error[i] = math.sqrt(inner * inner + outer * outer)  # the two laws err independently
