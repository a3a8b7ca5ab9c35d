"""What is shown, apart from how: small tables of text for the terminal, a notebook and the report."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from marcher.case import derived
from marcher.case.case import Case, quantity_in
from marcher.case.keys import required, value_at
from marcher.case.materials import melt_convects
from marcher.case.sources import calendar_of, input_notices, sources_of
from marcher.formatting import ROUNDING, Typed, digits, in_case_units, multiple_for, show
from marcher.glossary import SUMMARY, WHOLE_RUN, History, Notice
from marcher.models.studies.compare import Variant
from marcher.models.studies.rows import OK
from marcher.models.studies.single import Answer
from marcher.models.transient.mesh import mesh_of
from marcher.models.transient.store.charge import is_for_cooling
from marcher.models.tube.packing import regime_limits
from marcher.verification.ladder import Check

_SHOWN_ROWS, _MOST_WHOLE_ROWS = 20, 30
TIME_ZERO = "At time zero"


class Listing(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    warnings: Sequence[Notice] = ()


def unit_in(case: Case, name: str) -> str:
    """The SI unit of a key or a figure."""
    if name == "solved" and case.solve:
        name = case.solve.vary
    return SUMMARY[name].unit if name in SUMMARY else quantity_in(case, name).unit if "." in name else ""


def kind_in(case: Case, name: str) -> str:
    """The same, with the prefix by which `show` tells an absolute pressure and a pump's work."""
    unit, key = unit_in(case, name), case.solve.vary if name == "solved" and case.solve else name
    if key in ("pumping_power", "pumping_energy"):
        return f"shaft_{unit}"
    is_absolute = key == "outlet_pressure" or ("." in key and quantity_in(case, key).read_as == "absolute_Pa")
    return "absolute_Pa" if is_absolute else unit


def figure_label(case: Case, name: str) -> str:
    """Under a schedule, a store may melt and freeze many times."""
    label = SUMMARY[name].label
    return f"First {label.lower()}" if case.inlet.schedule and name in ("melt_time", "freeze_time") else label


def label_in(case: Case, name: str) -> str:
    if name == "solved" and case.solve:
        return case.solve.vary
    if name not in SUMMARY:
        return name
    return figure_label(case, name) + (
        " at time zero" if derived.is_over_time(case) and name not in (*WHOLE_RUN, "measured_rmse") else ""
    )


def shown(case: Case, name: str, value: float | None, count: int = 3) -> str:
    if value is None or np.isnan(value):
        return "–"
    key = label_in(case, name)
    if "." in key and quantity_in(case, key).whole and value % 1 == 0:
        return f"{value:.0f}"
    return show(value, kind_in(case, name), case.temperature_scale, count)


def headline_figures(case: Case) -> list[str]:
    """The figures that a table or a plot of many runs shows first."""
    names = ["solved"] * bool(case.solve) + ["measured_rmse"] * bool(case.measured)
    if case.control:
        return [*names, "hold_time", *(["usable_energy", "state_of_charge"] if case.store else []), "pumping_energy"]
    if case.store:
        return [*names, "melt_time", "freeze_time", "liquid_fraction", "stored_energy", "heat_rate"]
    if derived.is_over_time(case):
        return [*names, "final_outlet_temperature", "lowest_delivered_temperature", "lost_energy", "pumping_energy"]
    if case.jacket:
        return [*names, "outlet_temperature", "jacket_outlet_temperature", "heat_rate", "pinch"]
    if case.inlet.pressure is not None:
        return [*names, "outlet_temperature", "outlet_pressure", "heat_rate", "mean_h"]
    return [*names, "outlet_temperature", "heat_rate", "mean_h", "pressure_drop"]


def has_bypass(case: Case) -> bool:
    return bool(case.inlet.bypass or (case.control and case.control.vary == "inlet.bypass"))


@in_case_units
def answer_listing(answer: Answer) -> Listing:
    return Listing(
        answer.case.title,
        (),
        [*_answer_rows(answer), *misfit_rows(answer)],
        reading_notes(answer.case),
        answer.warnings,
    )


def difference_in(unit: str, value: float) -> str:
    """A difference between two values of this unit, to two digits."""
    return show(value, "delta_K" if unit == "K" else unit, count=2)


def misfit_rows(answer: Answer) -> Iterator[tuple[str, str]]:
    if not (answer.measured and answer.case.measured):
        return
    yield "Computed less measured", ""
    for each in answer.measured:
        unit = answer.case.measured.quantities[each.column].unit
        rmse, bias = (difference_in(unit, value) for value in (each.rmse, each.bias))
        yield each.column, f"RMSE {rmse}, bias {'+' * (each.bias > 0)}{bias}, over {each.points:,} points"


def reading_notes(case: Case) -> list[str]:
    """What was read from each file, so that a misreading shows."""
    notes = []
    for key, source in sources_of(case).items():
        notes.append(f"Read {key} from {source.file}: {source.rows:,} rows, {source.first} to {source.last}")
        notes += [f"  {use.quantity} from {use.heading} ({use.unit})" for use in source.columns]
        notes += [f"  {note}" for note in source.notes]
    return notes


def _answer_rows(answer: Answer) -> Iterator[tuple[str, str]]:
    case, summary, history = answer.case, answer.summary, answer.history
    if case.solve:
        target, when = case.solve.target, " at time zero" * bool(history and case.solve.target not in WHOLE_RUN)
        goal = f"{target.replace('_', ' ')} {shown(case, target, case.solve.value)}{when}"
        yield f"Solved {case.solve.vary}", f"{shown(case, 'solved', summary.solved, 4)}, for {goal}"
    if history:
        yield from _run_rows(answer, history)
        yield TIME_ZERO, ""
    yield from _steady_rows(answer)
    if not history:
        cells = len(answer.profile.x) - 1
        yield (
            "Mesh error",
            f"{_error(summary.error_estimate)}, on {cells:,} {'row' if case.bank else 'cell'}{'s' * (cells > 1)}",
        )
    if summary.correlation_error is not None and summary.correlation_error > ROUNDING:
        yield "Correlation error", f"{difference_in('K', summary.correlation_error)}, if h is off by its law's scatter"
    if not history:
        yield "Energy residual", _residual(summary.energy_residual)


def _figure_rows(answer: Answer, *names: str) -> Iterator[tuple[str, str]]:
    for name in names:
        if (value := getattr(answer.summary, name)) is not None:
            yield figure_label(answer.case, name), shown(answer.case, name, value)


def _error(kelvin: float) -> str:
    degree, symbol = multiple_for(kelvin, "delta_K")
    return f"{kelvin / degree:.1g} {symbol}" if kelvin > ROUNDING else "none beyond rounding"


def _residual(share: float) -> str:
    return f"{share:.0e}".replace("0e+00", "0")


def peak_charge(answer: Answer) -> float | None:
    """The highest state of charge in the history, if the store was fuller on the way than at either end."""
    if answer.history is None or (charge := answer.history.state_of_charge) is None:
        return None
    return float(charge.max()) if charge.max() > charge[[0, -1]].max() + 0.01 else None


def _run_rows(answer: Answer, history: History) -> Iterator[tuple[str, str]]:
    """The run as a whole. A result of an early release lacks some of its figures."""
    case, summary, scale = answer.case, answer.summary, answer.case.temperature_scale
    if case.control:
        held = f"{case.control.target.replace('_', ' ')} by {case.control.vary}"
        time = "the whole run" if summary.hold_time is None else shown(case, "hold_time", summary.hold_time)
        yield "Hold time", f"{time} ({held})"
    yield from _figure_rows(answer, "melt_time", "freeze_time")
    yield f"Over {shown(case, 'duration', summary.duration)}", ""
    if calendar := calendar_of(case):
        yield from zip(("From", "To"), calendar.texts(history.time[[0, -1]].round()), strict=True)
    turnover = (summary.heat_given or 0.0) + (summary.heat_taken or 0.0)
    heats = ("heat_given", "heat_taken", "lost_energy")
    yield from _figure_rows(answer, *(name for name in heats if abs(getattr(summary, name) or 0.0) > 1e-6 * turnover))
    if summary.lowest_delivered_temperature is not None:
        ends = summary.lowest_delivered_temperature, required(summary.highest_delivered_temperature)
        yield "Delivered temperature", " to ".join(dict.fromkeys(show(end, "K", scale) for end in ends))
    if (peak := peak_charge(answer)) is not None:
        yield "Highest state of charge", f"{peak:.1%}"
    if case.store and summary.usable_energy:
        yield from _figure_rows(answer, "usable_energy")
    yield from _figure_rows(answer, "highest_pressure_drop", "pumping_energy")
    if answer.cycles and len(answer.cycles.start) > 1:
        given, taken = (show(np.median(heats), "J") for heats in (answer.cycles.heat_given, answer.cycles.heat_taken))
        yield "Cycles", f"{len(answer.cycles.start):,}; in the median, {given} given and {taken} taken"
    if answer.front:
        melt = "convection in the melt" if melt_convects(required(case.store)) else "conduction only"
        mesh, cells = mesh_of(case), len(answer.front.x)
        yield "Radial model", f"{melt}, on {cells:,} cells of {mesh.rings * cells // mesh.cells} rings"
    if summary.history_error_estimate is not None:
        rms = " RMS in the outlet" * (summary.history_error_estimate > ROUNDING)
        yield "Error of mesh and steps", _error(summary.history_error_estimate) + rms
    yield "Energy residual", _residual(max(summary.energy_residual, summary.store_energy_residual or 0.0))
    yield "At the end", ""
    if summary.state_of_charge is not None and summary.storage_capacity is not None:
        kind = "cold" if is_for_cooling(case) else "heat"
        yield (
            "State of charge",
            f"{summary.state_of_charge + 1e-12:.1%} of {show(summary.storage_capacity, 'J')} of {kind}",
        )
    yield from _figure_rows(answer, "liquid_fraction", "stored_energy", "held_energy")
    if history.store_temperature is not None:
        yield "Store temperature", show(history.store_temperature[-1], "K", scale)
    yield "Outlet temperature", show(history.outlet_temperature[-1], "K", scale)


def _steady_rows(answer: Answer) -> Iterator[tuple[str, str]]:
    case, summary, history = answer.case, answer.summary, answer.history
    entering = history.inlet_temperature[0] if history else value_at(case, "inlet.temperature")
    yield "Inlet temperature", show(entering, "K", case.temperature_scale)
    yield from _figure_rows(answer, "outlet_temperature", *(["delivered_temperature"] if has_bypass(case) else []))
    yield from _figure_rows(answer, "heat_rate", *(["supplied_heat", "ambient_loss"] if summary.ambient_loss else []))
    yield from _figure_rows(answer, "mass_flow", "outlet_pressure", "pressure_drop", "pumping_power")
    if (velocity := answer.profile.velocity) is not None:
        mach = "" if answer.profile.mach is None else f", up to Mach {digits(answer.profile.mach.max(), 2)}"
        yield "Velocity", " to ".join(dict.fromkeys(show(end, "m/s") for end in velocity[[0, -1]])) + mach
    if summary.inlet_reynolds is not None and summary.outlet_reynolds is not None:
        yield "Flow", _regime((summary.inlet_reynolds, summary.outlet_reynolds), case)
    if summary.mean_h is not None:
        nusselt = f", Nu {digits(summary.mean_nusselt)}" if summary.mean_nusselt else ""
        yield "Mean h", shown(case, "mean_h", summary.mean_h) + nusselt
    if case.jacket:
        ends = (
            show(required(end), "K", case.temperature_scale)
            for end in (case.jacket.temperature, summary.jacket_outlet_temperature)
        )
        yield f"Jacket, in {case.jacket.direction} flow", " to ".join(ends)
        yield from _figure_rows(answer, "jacket_pressure_drop", "pinch")
    if summary.ntu is not None and summary.effectiveness is not None:
        yield "NTU", f"{digits(summary.ntu)}, effectiveness {digits(summary.effectiveness)}"


def _regime(reynolds: Any, case: Case) -> str:
    if not reynolds[0]:
        return "none (standby)"
    ends = reynolds[0], reynolds[-1]
    numbers = " to ".join(dict.fromkeys(f"{end:,.0f}" if end >= 100 else digits(end) for end in ends))
    laminar, turbulent = regime_limits(case)
    names = ("laminar" if end <= laminar else "transitional" if end < turbulent else "turbulent" for end in ends)
    return f"Re {numbers} in the gaps" if case.bank else f"{' to '.join(dict.fromkeys(names))}, Re {numbers}"


@in_case_units
def sweep_listing(case: Case, keys: Sequence[str], table: Mapping[str, Any], typed: Mapping[str, Typed]) -> Listing:
    """The first and the last rows, and how many of all have each warning and each reason to fail."""
    size, failed = len(table["status"]), table["status"] != OK
    names, half = [*keys, *figures_to_show(case, table)], _SHOWN_ROWS // 2

    def cell(name: str, value: float) -> str:
        if name in typed:
            return f"{round(typed[name].of(value), 10) + 0.0:.5g} {typed[name].symbol}"
        return shown(case, name, value)

    def row(index: int) -> list[str]:
        status = "warning" if table["warnings"][index] else table["status"][index]
        return [*(cell(name, table[name][index]) for name in names), status]

    if size <= _MOST_WHOLE_ROWS:
        rows = list(map(row, range(size)))
    else:
        rows = [*map(row, range(half)), ["…"] * (len(names) + 1), *map(row, range(size - half, size))]
    warned = Counter[str]()
    for codes, count in Counter(table["warnings"]).items():
        warned.update(dict.fromkeys(codes.split(), count))
    notes = [f"{size - failed.sum():,} of {size:,} rows have an answer."]
    notes += [f"{count:,} with the warning {code}" for code, count in warned.most_common()]
    notes += ["Run a row by itself to read its warnings in full."] * bool(warned)
    notes += [f"{count:,} failed: {reason}" for reason, count in Counter(table["reason"][failed]).most_common(5)]
    return Listing(
        case.title,
        [*(label_in(case, name) for name in names), "Status"],
        rows,
        notes + reading_notes(case),
        input_notices(case, {key: table[key] for key in keys}),
    )


def figures_to_show(case: Case, table: Mapping[str, Any]) -> list[str]:
    """Up to four figures of a sweep: the headline ones that vary, or failing those, any with a value."""
    chosen, headline = ([name for name in names if name in table] for names in (SUMMARY, headline_figures(case)))
    ranges = {
        name: (np.fmin.reduce(table[name]), np.fmax.reduce(table[name]))
        for name in (chosen if len(chosen) <= 4 else headline or chosen)
    }
    varying = [name for name, (low, high) in ranges.items() if name == "solved" or high - low > ROUNDING * abs(high)]
    return [name for name in varying or ranges if not np.isnan(ranges[name][0])][:4]


@in_case_units
def study_listing(case: Case, variants: Sequence[Variant]) -> Listing:
    summaries = [variant.answer.summary for variant in variants if variant.answer]
    names = [name for name in headline_figures(case) if any(getattr(each, name) is not None for each in summaries)]
    rows = [
        [
            variant.correlation,
            variant.properties,
            *(
                shown(case, name, getattr(variant.answer.summary, name) if variant.answer else None, 4)
                for name in names
            ),
            " ".join(warning.code for warning in variant.answer.warnings) if variant.answer else "no answer",
        ]
        for variant in variants
    ]
    header = ["Correlation", "Properties", *(label_in(case, name) for name in names), "Warnings"]
    notes = [f"{each.label}: {each.reason}" for each in variants if each.reason]
    return Listing(case.title, header, rows, notes + reading_notes(case), input_notices(case))


def verification_listing(checks: Sequence[Check]) -> Listing:
    rows = [
        [
            check.name,
            f"{check.meshes[0]}–{check.meshes[-1]} {check.counts}",
            f"{check.errors[-1] if check.expected_order else max(check.errors):.1e}",
            f"{check.tolerance:.0e}",
            f"{check.observed_order:.2f} ({check.expected_order})" if check.expected_order else "exact",
            "ok" if check.passed else "MISS",
        ]
        for check in checks
    ]
    note = f"{sum(check.passed for check in checks)} of {len(checks)} problems hold."
    return Listing("", ["Problem", "Meshes", "Error", "Allowed", "Order (due)", ""], rows, [note])
