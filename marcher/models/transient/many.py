"""Many runs of a stirred store with a steady inlet. One row is set up in Python, and lends the others its records."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from marcher.arrays import Floats
from marcher.case.case import Case
from marcher.case.derived import is_lumped
from marcher.case.keys import required
from marcher.case.materials import is_plain
from marcher.case.tables import Until
from marcher.kernels.codes import Flag
from marcher.kernels.compiling.records import LANES
from marcher.kernels.transient.lumped.rows import FLAGS, INLET_TEMPERATURE, Rows, run_rows
from marcher.kernels.transient.outcome import Outcome
from marcher.kernels.transient.stepper import time_stepper
from marcher.models.transient.accuracy import is_surely_resolved, outlet_error, twin_of
from marcher.models.transient.building import kept_state, track_of
from marcher.models.transient.driver import Driver, figures_of
from marcher.models.transient.ending import ending_of
from marcher.models.transient.mesh import mesh_of
from marcher.models.transient.start import start_of
from marcher.models.transient.store.inventory import mass_of
from marcher.models.transient.timeline import whole_flow
from marcher.models.transient.warnings import held_heat_matters
from marcher.models.tube.notices import name_limits
from marcher.models.tube.packing import Packed
from marcher.models.tube.steady import Progress

_OWN_TABLES = ("tube.", "inlet.", "inside.", "outside.", "fluid.", "solve.")
_OWN_KEYS = ("time.duration", "store.mass", "store.volume", "store.width", "store.height", "store.shell_diameter")


class Runs(NamedTuple):
    """Only the rows that are `done` count. Any other needs a run of its own, to refine its mesh or word its error."""

    figures: dict[str, Any]
    flags: Any
    done: Any


def can_share_records(case: Case, keys: Collection[str]) -> bool:
    """Whether rows that differ in these keys begin in the same state, and end by the same rule."""
    if not is_lumped(case) or case.inlet.schedule or case.control or isinstance(case.time.until, Until):
        return False
    if "inlet.temperature" in keys and is_plain(required(case.store).material):  # whose purpose follows from it
        return False
    return all(key in _OWN_KEYS or key.startswith(_OWN_TABLES) for key in keys)


def run_many(one: Case, case: Case, packed: Packed, size: int, progress: Progress | None) -> Runs:
    """`case` and `packed` hold columns. `one` is a row of them; all inlets must lie on its side of the store."""
    start, mesh, values, inputs = start_of(one), mesh_of(one), packed.values, packed.column_inputs(size)
    ending, track = ending_of(start), track_of(start, mesh)
    driver = Driver(start, track, twin_of(start, mesh, track))
    driver.aim(start.timeline.rows, ending, is_held=False)
    mass, flow, duration = mass_of(case, start.inventory), whole_flow(packed), case.time.duration
    givens: Floats = np.empty((6, size))
    end = ending.time if duration is None else duration
    for row, given in enumerate((mass, values["tube_count"], case.inlet.temperature, flow, case.inlet.bypass, end)):
        givens[row] = given
    rows = Rows(
        run=driver.run,
        stepper=time_stepper,
        first=kept_state(driver.track),
        store=driver.track.model,
        twin_store=required(driver.twin).model,
        varied=inputs.fields,
        columns=inputs.columns,
        givens=givens,
        outcomes=np.empty((FLAGS + 1, size)),
    )
    for first in range(0, size, LANES):
        if progress:
            progress(0.0)
        run_rows(first, min(first + LANES, size), rows)

    outcome, finished = Outcome(*rows.outcomes[:FLAGS]), ~np.isnan(rows.outcomes[FLAGS])
    if ending.is_open:
        finished &= ~np.isnan(outcome.melt_time if ending.until == "melted" else outcome.freeze_time)
    temperature = start.inventory.temperature
    matters = held_heat_matters(case, packed, temperature, outcome, abs(givens[INLET_TEMPERATURE] - temperature), flow)
    flags = name_limits(np.where(finished, rows.outcomes[FLAGS], 0).astype(np.int32), packed)
    figures = figures_of(start, outcome, mass / start.inventory.mass)
    figures["history_error_estimate"] = outlet_error(one, mesh, outcome)
    return Runs(figures, flags | matters * Flag.HELD_HEAT.value, finished & is_surely_resolved(one, mesh, outcome))
