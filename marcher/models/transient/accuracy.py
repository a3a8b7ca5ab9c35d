"""The error of a whole run, from a twin on another mesh."""

import math
from contextlib import suppress
from typing import NamedTuple

from marcher.case.case import Case
from marcher.case.derived import is_lumped
from marcher.errors import MarcherError
from marcher.formatting import show
from marcher.kernels.transient.outcome import Outcome
from marcher.kernels.transient.track import Track
from marcher.models.transient.building import track_of
from marcher.models.transient.driver import Driver
from marcher.models.transient.ending import Ending
from marcher.models.transient.mesh import Mesh, has_grid
from marcher.models.transient.start import Start

# What a default mesh is held to: the RMS error of the outlet, and the relative ones of energy and melt time.
_OUTLET, _OUTLET_OF_SWING, _RELATIVE = 0.1, 0.002, 0.01
_ALL_BUT_SAME = 1e-3  # of the stored energy; a time of melting would have to be seventy times as far off to matter
_FEWEST_CELLS, _FEWEST_RINGS = 4, 8  # that can still be halved
_MOST_TO_MULTIPLY = 8
_LOOSE = 64.0  # the twin's steps are set by the run's; its own tolerance only catches what goes wrong


class Errors(NamedTuple):
    outlet: float | None  # RMS while the fluid flows, K
    energy: float
    event: float  # of the melt time or the freeze time
    allowed_outlet: float

    @property
    def excess(self) -> float:
        """The largest of the errors over what is allowed."""
        return max((self.outlet or 0.0) / self.allowed_outlet, self.energy / _RELATIVE, self.event / _RELATIVE)

    def words(self) -> str:
        parts = [f"{show(self.outlet, 'delta_K', count=2)} RMS in the outlet"] if self.outlet else []
        named = (self.energy, "the stored energy"), (self.event, "the time of melting or freezing")
        parts += [f"{show(100 * share, '', count=2)} % in {name}" for share, name in named if share > _RELATIVE / 2]
        return " and ".join(parts)


def _is_coarse(mesh: Mesh) -> bool:
    return mesh.cells < _FEWEST_CELLS or mesh.rings < _FEWEST_RINGS


def twin_of(start: Start, mesh: Mesh, track: Track) -> Track:
    """The same case on half the cells and rings. A mesh too coarse for that is set against a much finer one."""
    finer = _is_coarse(mesh)
    cells, rings = (4 * count if finer and count <= _MOST_TO_MULTIPLY else count // 2 for count in mesh[:2])
    twin = track_of(start, Mesh(cells, rings, 4 * mesh.tolerance), like=track)
    twin.tolerance, twin.temperature_tolerance = _LOOSE * mesh.tolerance, _LOOSE * twin.temperature_tolerance / 4
    return twin


def _factor(case: Case, mesh: Mesh) -> float:
    """Half the mesh has from two to four times the error, by its order; four times the mesh, a quarter or less."""
    return 1 / 7 if is_lumped(case) else 1.2 if _is_coarse(mesh) else 0.45 if has_grid(case) else 0.6


def outlet_error(case: Case, mesh: Mesh, outcome: Outcome) -> float:
    return _factor(case, mesh) * outcome.outlet_difference


def is_surely_resolved(case: Case, mesh: Mesh, outcome: Outcome) -> bool:
    """Whether the twin is so near that the times of its events need not be waited for. Also of columns."""
    return (outlet_error(case, mesh, outcome) < _OUTLET) & (outcome.energy_difference < _ALL_BUT_SAME)


def errors_of(driver: Driver, outcome: Outcome, mesh: Mesh, *, look_ahead: bool) -> Errors:
    """With `look_ahead`, a twin that has not yet melted or frozen as the run has goes on until it does."""
    case, track = driver.start.case, driver.track
    factor, outlet, energy = _factor(case, mesh), float(outlet_error(case, mesh, outcome)), outcome.energy_difference
    look_ahead = look_ahead and not (is_lumped(case) and is_surely_resolved(case, mesh, outcome))
    event = max(_event_difference(driver, until, look_ahead) for until in ("melted", "frozen"))
    allowed = max(_OUTLET, _OUTLET_OF_SWING * track.state.contents.temperature_swing)
    return Errors(None if math.isnan(outlet) else outlet, float(factor * energy), float(factor * event), float(allowed))


def _event_difference(driver: Driver, until: str, look_ahead: bool) -> float:
    name, twin, timeline = "melt_time" if until == "melted" else "freeze_time", driver.twin, driver.start.timeline
    own = getattr(driver.track.state.ledger, name)
    if twin is None or math.isnan(own) or not driver.run.comparison.going:
        return 0.0
    ledger, end = twin.state.ledger, min(2 * own, timeline.end)
    if look_ahead and math.isnan(getattr(ledger, name)) and ledger.time < end:
        twin.tolerance, ledger.next_step = 4 * driver.track.tolerance, driver.track.state.ledger.next_step
        with suppress(MarcherError):
            Driver(driver.start, twin).go(timeline.rows, Ending(end, until), is_held=timeline.is_held)
    other = getattr(ledger, name)
    return float(abs((min(ledger.time, end) if math.isnan(other) else other) / own - 1))
