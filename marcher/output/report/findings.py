"""What the report says beyond the terminal: the answer in words, and the totals of the cycles."""

from collections.abc import Iterator, Sequence

import numpy as np

from marcher.case.keys import value_at
from marcher.case.sources import calendar_of
from marcher.formatting import digits, multiple_for, show
from marcher.glossary import WHOLE_RUN, Cycles, terms
from marcher.models.studies.single import Answer
from marcher.output.listing import Listing, difference_in, figure_label, has_bypass, peak_charge, shown

_MOST_ROWS, _MOST_MONTHS = 14, 25


def verdict(answer: Answer, fitted: Sequence[Sequence[str]] = ()) -> str:
    """The answer to what the case asks: the rows `fitted`, its [solve] or [control], and what comes of it."""
    case, summary = answer.case, answer.summary
    sentences = list(_over_time(answer) if answer.history else _steady(answer))
    if summary.measured_rmse is not None:
        miss = difference_in("K", summary.measured_rmse)
        sentences.insert(0, f"The run is within {miss} RMS of the measured temperatures.")
    if values := [f"{key} = {value}" for key, value in fitted if "." in key]:
        sentences.insert(0, f"The fit gives {' and '.join(values)}.")
    if solve := case.solve:
        label = figure_label(case, solve.target)
        label = label if label.isupper() else label[0].lower() + label[1:]
        when = " at time zero" * bool(answer.history and solve.target not in WHOLE_RUN)
        found, goal = shown(case, "solved", summary.solved, 4), shown(case, solve.target, solve.value)
        sentences.insert(0, f"With {solve.vary} = {found}, the {label} is {goal}{when}.")
    return " ".join(sentences)


def _steady(answer: Answer) -> Iterator[str]:
    case, summary = answer.case, answer.summary
    name = "delivered_temperature" if has_bypass(case) else "outlet_temperature"
    inlet, outlet = (shown(case, name, end) for end in (value_at(case, "inlet.temperature"), getattr(summary, name)))
    heat = f"{'takes up' if summary.heat_rate > 0 else 'gives off'} {show(abs(summary.heat_rate), 'W')}"
    heat = heat if summary.heat_rate else "exchanges no heat"
    leaves = "is delivered" if has_bypass(case) else "leaves"
    pressure = f" and {shown(case, 'outlet_pressure', summary.outlet_pressure)}" if summary.outlet_pressure else ""
    yield f"The fluid enters at {inlet}, {heat}, and {leaves} at {outlet}{pressure}."
    if case.jacket:
        first, last = (shown(case, name, end) for end in (case.jacket.temperature, summary.jacket_outlet_temperature))
        yield f"The jacket's stream goes from {first} to {last}."


def _over_time(answer: Answer) -> Iterator[str]:
    case, summary = answer.case, answer.summary
    if case.control and not (case.solve and case.solve.target == "hold_time"):
        time = "the whole run" if summary.hold_time is None else show(summary.hold_time, "s")
        yield f"The {case.control.target.replace('_', ' ')} is held for {time}."
    if not answer.cycles or len(answer.cycles.start) < 2:
        for state, time_taken in (("molten", summary.melt_time), ("frozen", summary.freeze_time)):
            if time_taken:
                yield f"The store is wholly {state} after {show(time_taken, 's')}."
    heats = {"gives off": summary.heat_given or 0.0, "takes up": summary.heat_taken or 0.0}
    parts = [f"{verb} {show(heat, 'J')}" for verb, heat in heats.items() if heat > 1e-6 * sum(heats.values())]
    if parts:
        yield f"Over {shown(case, 'duration', summary.duration)} the fluid {' and '.join(parts)}."
    if summary.state_of_charge is not None:
        peak = "" if (most := peak_charge(answer)) is None else f" reaches {most:.0%} of its charge, and"
        yield f"The store{peak} ends {summary.state_of_charge + 1e-12:.0%} charged."
    elif answer.history:
        yield f"The outlet ends at {shown(case, 'outlet_temperature', answer.history.outlet_temperature[-1])}."


def cycles_listing(answer: Answer) -> Listing | None:
    """Each cycle; or, of many, the sums by month or in even groups."""
    if (cycles := answer.cycles) is None or (count := len(cycles.start)) < 2:
        return None
    calendar, notes = calendar_of(answer.case), []
    firsts, heading = np.arange(0, count, -(-count // _MOST_ROWS)), "Start"
    starts = calendar.texts(cycles.start[firsts].round()) if calendar else [show(t, "s") for t in cycles.start[firsts]]
    if calendar and count > _MOST_ROWS:
        months, openings = np.unique(calendar.dates(cycles.start).astype("datetime64[M]"), return_index=True)
        if 2 < len(months) <= _MOST_MONTHS:
            starts = [month.item().strftime("%b %Y" if calendar.has_year else "%b") for month in months]
            firsts, heading, notes = openings, "Month", ["A cycle counts in the month in which it starts."]
    names = ["heat_given", "heat_taken", *["lost_energy"] * bool(cycles.lost_energy.any())]
    sums = np.array([np.add.reduceat(getattr(cycles, name), firsts) for name in names])
    size, symbol = multiple_for(np.abs(sums).max(), "J")
    rows = [
        [start, f"{number:,}", *(digits(round(heat / size, 4)) for heat in heats)]
        for start, number, heats in zip(starts, np.diff([*firsts, count]), sums.T, strict=True)
    ]
    return Listing("", [heading, "Cycles", *(f"{terms(Cycles)[name].label}, {symbol}" for name in names)], rows, notes)
