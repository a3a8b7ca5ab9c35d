"""The rows of a sweep of stirred stores with a steady inlet, one after the other in the records of one run."""

import math
from collections.abc import Callable

from marcher.kernels.compiling.jit import kernel, part
from marcher.kernels.compiling.records import Matrix, Out, Record, Ref, Vector
from marcher.kernels.transient.lumped.exchange import Stirred, forget_marches
from marcher.kernels.transient.outcome import Outcome, begin_run, outcome_of
from marcher.kernels.transient.stepper import BYPASS, MASS_FLOW, TEMPERATURE, Run
from marcher.kernels.transient.stepping import Stop
from marcher.kernels.transient.track import State, Track, copy_state

MASS, TUBE_COUNT, INLET_TEMPERATURE, WHOLE_FLOW, BYPASS_SHARE, END = range(6)  # what a row gives beside its tube
FLAGS = len(Outcome._fields)  # what it comes to: its `Outcome`, and then its flags, or NaN if it has not finished
_MOST_STEPS = 2000


class Rows(Record):
    run: Ref[Run]
    stepper: Callable[[int, Run], int]
    first: Ref[State]
    store: Ref[Stirred]  # the models of the run's track and of its twin
    twin_store: Ref[Stirred]
    varied: Vector  # these two: as for `axial_march`
    columns: Matrix
    givens: Matrix
    outcomes: Matrix


@kernel
def _load(row: int, rows: Rows, track: Out[Track], store: Out[Stirred]) -> None:
    copy_state(rows.first, track.state)
    track.settled, track.system.mass, track.system.tube_count = (
        False,
        rows.givens[MASS, row],
        rows.givens[TUBE_COUNT, row],
    )
    for index in range(len(rows.varied)):
        store.inputs[int(rows.varied[index])] = rows.columns[index, row]
    forget_marches(store)


@part
def run_rows(first: int, last: int, rows: Out[Rows]) -> None:
    run, givens = rows.run, rows.givens
    for row in range(first, last):
        _load(row, rows, run.track, rows.store)
        _load(row, rows, run.twin, rows.twin_store)
        for moment in range(len(run.timeline)):
            inflow = run.timeline[moment]
            inflow[TEMPERATURE], inflow[MASS_FLOW] = givens[INLET_TEMPERATURE, row], givens[WHOLE_FLOW, row]
            inflow[BYPASS] = givens[BYPASS_SHARE, row]
        begin_run(run)
        run.end, run.steps_left, run.comparison.going = givens[END, row], run.most_steps, True
        run.is_read = run.has_ended = False
        finished = rows.stepper(_MOST_STEPS, run) == Stop.FINISHED.value
        outcome, flags = outcome_of(run), 0
        for index in range(FLAGS):
            rows.outcomes[index, row] = outcome[index]
        for bit in range(len(run.tally.first_raised)):
            flags |= (run.tally.first_raised[bit] < math.inf) << bit
        rows.outcomes[FLAGS, row] = flags if finished else math.nan
