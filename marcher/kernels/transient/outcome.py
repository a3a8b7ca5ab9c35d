"""What a run has come to so far, and how one begins."""

import math
from typing import NamedTuple

from marcher.kernels.compiling.jit import kernel
from marcher.kernels.compiling.records import Out
from marcher.kernels.transient.stepper import Run
from marcher.kernels.transient.stepping import LEAST_SWING


class Outcome(NamedTuple):
    """Down to `pumping_energy`, these are figures of the summary, whether or not the case has them."""

    duration: float
    lost_energy: float
    store_energy_residual: float
    final_outlet_temperature: float
    lowest_delivered_temperature: float
    highest_delivered_temperature: float
    heat_given: float
    heat_taken: float
    hold_time: float
    stored_energy: float
    store_temperature: float
    usable_energy: float
    melt_time: float
    freeze_time: float
    liquid_fraction: float
    held_energy: float
    highest_pressure_drop: float
    pumping_energy: float
    turnover: float
    outlet_difference: float  # from the twin: RMS while the fluid flows, or NaN if it never has
    energy_difference: float  # the largest, relative


@kernel
def begin_run(run: Out[Run]) -> None:
    """With nothing tallied, and nothing compared."""
    tally, comparison = run.tally, run.comparison
    tally.lowest_delivered = tally.lowest_fluid = tally.least_gap = math.inf
    tally.highest_delivered = tally.highest_fluid = tally.highest_pressure_drop = -math.inf
    tally.hold_time = tally.first_gap = math.nan
    tally.pumping_energy = tally.usable_energy = tally.direction = tally.milestone_time = 0.0
    tally.steps = tally.turn_count = comparison.owed = 0
    comparison.time = comparison.flowing_time = comparison.outlet_squares = comparison.energy_difference = 0.0
    tally.milestone_mean, first_raised = run.track.initial_mean, tally.first_raised
    for bit in range(len(first_raised)):
        first_raised[bit] = math.inf


@kernel
def outcome_of(run: Run) -> Outcome:
    track, tally, comparison = run.track, run.tally, run.comparison
    system, ledger, reading = track.system, track.state.ledger, track.reading
    stored, held = (
        system.mass * (track.state.contents.mean - track.initial_mean),
        reading.held_energy - tally.first_held_energy,
    )
    # Against less heat than this, the residual would show only the rounding of what is held.
    least = LEAST_SWING * (system.material.latent_heat * system.mass + abs(tally.first_held_energy)) + 1e-300
    return Outcome(
        ledger.time,
        ledger.lost,
        abs(ledger.heat + ledger.lost + stored + held) / max(ledger.turnover, least),
        reading.outlet_temperature,
        tally.lowest_delivered,
        tally.highest_delivered,
        max(ledger.taken - ledger.heat, 0.0),
        ledger.taken,
        tally.hold_time,
        stored,
        reading.store_temperature,
        tally.usable_energy,
        ledger.melt_time,
        ledger.freeze_time,
        reading.liquid_fraction,
        held,
        tally.highest_pressure_drop,
        tally.pumping_energy,
        ledger.turnover,
        math.sqrt(comparison.outlet_squares / comparison.flowing_time) if comparison.flowing_time else math.nan,
        comparison.energy_difference / ledger.swing if ledger.swing else 0.0,
    )
