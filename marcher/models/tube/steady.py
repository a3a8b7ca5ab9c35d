"""The steady march of a packed case, on its own mesh or on one refined until it is fine enough."""

import threading
from collections.abc import Callable, Collection
from concurrent.futures import Future
from typing import Any, NamedTuple

import numpy as np

from marcher.arrays import Floats
from marcher.kernels.codes import Flag
from marcher.kernels.compiling.records import LANES
from marcher.kernels.point.setup import Setup
from marcher.kernels.tube.lanes import FIGURES, Lanes
from marcher.kernels.tube.march import axial_march
from marcher.kernels.tube.mesh import MOST_PARTS
from marcher.kernels.tube.profile import PROFILE
from marcher.kernels.tube.stretch import FINE_MESH
from marcher.models.tube.packing import Inputs, Packed

Progress = Callable[[float], None]  # is told the share of the work that is done
March = Callable[[Packed, Inputs, Floats, Floats, int, int], int]  # as `_axial`

DEFAULT_CELLS, _MOST_DEFAULT_CELLS = 24, 1536
CELLS_AT_ONCE = 100_000  # some hundredths of a second: long beside Python's share, short for Ctrl-C
# Mesh errors: of the outlet in K, and relative, of the pressure drop and the mean h.
TOLERANCES = 3e-4, 3e-4  # to which the default mesh is refined
_UNFINISHED = 3e-3, 3e-3  # at which it is warned of, when it can be refined no more
_TOO_COARSE = 0.25, 0.05  # at which a mesh that the case gives is warned of
_SUSPECT = 0.15  # K of unevenness; a smoother row is spared the estimate, unless that is asked for
_OF_FRICTION = {"pressure_drop", "pumping_power"}
FIGURE = {name: index for index, name in enumerate(FIGURES)}
_ROW = {name: index for index, name in enumerate(PROFILE)}
NO_PROFILE = np.zeros((len(PROFILE), 0))
_KEPT_WORKSPACES = 8  # a case has a few setups, for what it can leave out
_kept = threading.local()


class Named:
    """The rows of a profile by their names."""

    def __init__(self, rows: Floats) -> None:
        self.rows = rows

    def __getitem__(self, name: str) -> Floats:
        row: Floats = self.rows[_ROW[name]]
        return row


class Marched(NamedTuple):
    """One case, by the names of the kernel's `Figures` and `PROFILE`."""

    figures: dict[str, float]
    rows: Floats  # of the profile

    @property
    def profile(self) -> Named:
        return Named(self.rows)


def _other_mesh(packed: Packed, cells: int) -> int:
    """The mesh against which the error is estimated.

    The first default mesh takes a coarse one. That overstates the error, which at worst costs a refinement.
    """
    if cells == DEFAULT_CELLS and not packed.cells:
        return cells // 3
    return cells // 16 if cells >= FINE_MESH else cells // 2 if cells >= 4 else 4 * cells


def _exceeds(figures: Any, limits: tuple[float, float]) -> Any:
    return (figures[FIGURE["error_estimate"]] > limits[0]) | (figures[FIGURE["mean_error"]] > limits[1])


def unresolved(packed: Packed, figures: Any) -> Any:
    return _exceeds(figures, _TOO_COARSE if packed.cells else _UNFINISHED) * Flag.UNRESOLVED.value


def march_one(packed: Packed, march: March | None = None, *, with_profile: bool = True) -> Marched:
    packed, inputs, cells = packed.on_its_own_mesh(), packed.inputs(), packed.cells or DEFAULT_CELLS
    figures = np.empty((len(FIGURES), 1))
    while True:
        room = (packed.cells or (MOST_PARTS + 1) * cells) + 1 + len(packed.knots)
        profile = np.empty((len(PROFILE), room)) if with_profile else NO_PROFILE
        faces = (march or _axial)(packed, inputs, figures, profile, cells, _other_mesh(packed, cells))
        found = figures.ravel().tolist()
        if not _exceeds(found, TOLERANCES):
            break
        if packed.cells or cells >= _MOST_DEFAULT_CELLS:
            found[FIGURE["all_flags"]] += unresolved(packed, found)
            break
        packed, cells = packed.refining(), 2 * cells
    return Marched(
        dict(zip(FIGURES, found, strict=True)), profile[:, :faces].copy() if 2 * faces < room else profile[:, :faces]
    )


def march_roughly(packed: Packed, rows: int, name: str, cells: int) -> Floats:
    """One figure of each row on a given mesh, without its errors; NaN where the march fails."""
    figures, packed = np.empty((len(FIGURES), rows)), packed if name in _OF_FRICTION else packed.without_pressure_drop()
    _axial(packed, packed.column_inputs(rows), figures, NO_PROFILE, cells, 0)
    found: Floats = figures[FIGURE[name]]
    found[figures[FIGURE["failure"]] != 0] = np.nan
    return found


def march_rows(
    packed: Packed, rows: int, names: Collection[str], progress: Progress | None, march: March | None = None
) -> Floats:
    """The figures of each row, as `march_one` would find them. Those not in `names` may be left out.

    `progress` is called between calls of the kernel, and may raise to stop the work.
    """
    packed, inputs, cells = packed.on_its_own_mesh(), packed.column_inputs(rows), packed.cells or DEFAULT_CELLS
    liquid = not packed.setup.gaseous  # a gas's warnings need its pressure drop
    if packed.cells and liquid and _OF_FRICTION.isdisjoint(names):
        packed = packed.without_pressure_drop()
    if "correlation_error" not in names:
        packed = packed.without_correlation_error()

    def march_again(chosen: Any) -> bool:
        """March the chosen rows on `cells`, with their errors. Returns whether there were any."""
        places = np.flatnonzero(chosen & (figures[FIGURE["failure"]] == 0))
        at_once = max(CELLS_AT_ONCE // cells // LANES, 1) * LANES
        for first in range(0, len(places), at_once):
            if progress:
                progress(0.0)
            part = places[first : first + at_once]
            found = figures.take(part, axis=1)
            (march or _axial)(packed, inputs.of(part), found, NO_PROFILE, cells, _other_mesh(packed, cells))
            figures[:, part] = found
        return len(places) > 0

    estimated = not packed.cells or len(packed.knots) or not {"error_estimate", "correlation_error"}.isdisjoint(names)
    figures = np.empty((len(FIGURES), rows))
    (march or _axial)(packed, inputs, figures, NO_PROFILE, cells, _other_mesh(packed, cells) if estimated else 0)
    if not estimated and cells < FINE_MESH:
        march_again(figures[FIGURE["unevenness"]] > _SUSPECT)
    while not packed.cells and cells < _MOST_DEFAULT_CELLS:
        packed, cells = packed.refining(), 2 * cells
        if not march_again(_exceeds(figures, TOLERANCES)):
            break
    figures[FIGURE["all_flags"]] += unresolved(packed, figures)
    return figures


def _axial(packed: Packed, inputs: Inputs, figures: Floats, profile: Floats, cells: int, other: int) -> int:
    """Fill `figures` and `profile`. Returns the number of its faces."""

    given = cells, other, packed.setup, packed.knots, *inputs
    if cells * figures.shape[1] > CELLS_AT_ONCE and threading.current_thread() is threading.main_thread():
        return _interruptible(lambda: axial_march(*given, _thread_lanes(packed.setup), figures, profile))
    return axial_march(*given, _thread_lanes(packed.setup), figures, profile)


def _thread_lanes(setup: Setup) -> Lanes:
    """The calling thread's workspace. A short run would spend a tenth of its time on making a new one."""
    kept: dict[Setup, Lanes] = vars(_kept).setdefault("lanes", {})
    if setup not in kept:
        if len(kept) >= _KEPT_WORKSPACES:
            kept.clear()
        kept[setup] = Lanes()
    return kept[setup]


def _interruptible(call: Callable[[], int]) -> int:
    """Compiled code ignores Ctrl-C, but a thread that waits for it does not."""
    outcome: Future[int] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return outcome.result()
