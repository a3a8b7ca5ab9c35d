"""What the stepper records, as the sections of a result: the history, the fronts and the cycles."""

import math
from operator import sub
from typing import Any

import numpy as np

from marcher import limits
from marcher.arrays import Floats
from marcher.case import derived
from marcher.case.derived import is_radial
from marcher.errors import CaseError
from marcher.formatting import show
from marcher.glossary import Cycles, Front, History
from marcher.kernels.transient.recording import Column
from marcher.kernels.transient.solid.rings import map_fronts
from marcher.models.transient.building import beside, blank_state
from marcher.models.transient.driver import Driver

_DEFAULT_POINTS, _MOST_DEFAULT_POINTS = 200, 20_000
_ROUND_INTERVALS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)
_COLUMNS = [column.name.lower() for column in Column]
_LEAST_TURN = 0.1  # of the largest heat between two turns; a smaller reversal begins no cycle


def default_interval(duration: float, schedule_times: Floats | None, most_points: int) -> float:
    """A round interval that draws the run smoothly, and misses no row of a schedule of moderate size."""
    wanted = duration / _DEFAULT_POINTS
    if schedule_times is not None:
        spacing = float(np.median(np.diff(np.unique(schedule_times))))
        wanted = max(min(wanted, spacing), duration / min(_MOST_DEFAULT_POINTS, most_points // 4))
    if not _ROUND_INTERVALS[0] <= wanted <= _ROUND_INTERVALS[-1]:
        unit = _ROUND_INTERVALS[0] if wanted < 1 else _ROUND_INTERVALS[-1]
        return float(unit * 2.0 ** math.floor(math.log2(wanted / unit)))
    return float(max(interval for interval in _ROUND_INTERVALS if interval <= wanted * (1 + 1e-9)))


def most_points(mapped_cells: int) -> int:
    return min(limits.OUTPUT_POINTS, limits.MAP_POINTS // max(mapped_cells, 1))


def require_room(duration: float, interval: float, mapped_cells: int) -> None:
    if duration / interval > most_points(mapped_cells):
        raise CaseError(
            f"time.output_interval = {show(interval, 's')}: in {show(duration, 's')} that gives more than the limit of "
            f"{most_points(mapped_cells):,} points in time for this mesh; lengthen it"
        )


class Recording:
    """The room into which a driver's stepper writes its history."""

    def __init__(self, driver: Driver, interval: float, expected_duration: float) -> None:
        self._driver, self._recorder = driver, driver.run.recorder
        recorder, track, case = self._recorder, driver.track, driver.start.case
        self._chain: Any = track.model if is_radial(case) and driver.start.inventory.melts else None
        self._cells = len(self._chain.nodes.widths) if self._chain else 0
        recorder.interval, recorder.side = interval, beside(track)
        if case.time.profile_at:
            recorder.keep_at, recorder.kept = case.time.profile_at, blank_state(track)
        if self._chain:
            recorder.rings, recorder.nodes, recorder.map_fronts = self._chain.rings, self._chain.nodes, map_fronts
        self._resize(math.ceil(expected_duration / interval) + 2)

    def _resize(self, rows: int) -> None:
        recorder = self._recorder
        for name, width in (("rows", len(Column)), ("fractions", self._cells), ("radii", self._cells)):
            if not width:
                continue
            grown = np.empty((rows, width))
            if recorder.count:
                grown[: recorder.count] = getattr(recorder, name)[: recorder.count]
            setattr(recorder, name, grown)

    def keep_room(self) -> None:
        recorder = self._recorder
        if recorder.count == len(recorder.rows):
            require_room(self._driver.time, recorder.interval, self._cells)
            self._resize(recorder.count * 5 // 4 + 2)

    def history(self, first_row: dict[str, Any]) -> History:
        """`first_row` holds the summary's figures of time zero, which a finer march has found."""
        case, setup, count = self._driver.start.case, self._driver.start.packed.setup, self._recorder.count
        columns: dict[str, Any] = dict(zip(_COLUMNS, self._recorder.rows[:count].T, strict=True))
        for name in ("outlet_temperature", "delivered_temperature", "heat_rate", "pressure_drop"):
            columns[name][0] = math.nan if first_row[name] is None else first_row[name]
        columns["mean_outlet_temperature"][0] = columns["outlet_temperature"][0]
        columns["held_energy"] -= columns["held_energy"][0]
        energy, time = columns["fluid_energy"], columns["time"]
        columns["mean_heat_rate"] = means = columns["heat_rate"].copy()
        means[1:] = (energy[1:] - energy[:-1]) / (time[1:] - time[:-1])
        if charge := self._driver.start.charge:
            columns["state_of_charge"] = charge.state(columns["stored_energy"], columns["liquid_fraction"]).copy()
        absent = [] if case.store else ["store_temperature", "stored_energy"]
        absent += [] if self._driver.start.inventory.melts else ["liquid_fraction"]
        absent += [] if derived.holds_heat(case) else ["held_energy"]
        absent += [] if setup.with_friction else ["pressure_drop"]
        columns.update(dict.fromkeys(absent))
        return History._of(**columns)

    def front(self) -> Front | None:
        if not self._chain:
            return None
        faces, recorder = self._chain.stream.faces, self._recorder
        return Front(
            (faces[1:] + faces[:-1]) / 2, recorder.fractions[: recorder.count], recorder.radii[: recorder.count]
        )


def cycles_of(driver: Driver) -> Cycles:
    """The totals of each cycle. One begins whenever the heat turns back to the direction in which the run began."""
    ledger = driver.track.state.ledger
    turns = np.concatenate([np.zeros((1, 4)), *driver.turns, [(ledger.time, ledger.heat, ledger.taken, ledger.lost)]])
    heat = turns[:, 1].tolist()
    least, extremes, extreme, direction = _LEAST_TURN * max(map(abs, map(sub, heat[1:], heat))), [], 0, 0.0
    for index, value in enumerate(heat):
        change = value - heat[extreme]
        if change * direction > 0:
            extreme = index
        elif abs(change) > least:
            extremes.append(extreme)
            extreme, direction = index, change
    ends = turns[[0, *extremes[2::2], -1]]
    _, net, taken, lost = (ends[1:] - ends[:-1]).T
    return Cycles(ends[:-1, 0], ends[1:, 0], np.maximum(taken - net, 0.0), taken, lost)
