"""A tube in a jacket. The jacket is packed as a case of its own, so its fluid is treated like any other."""

import math
import re
import threading
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from marcher.arrays import Floats
from marcher.case import derived
from marcher.case.case import Case
from marcher.case.keys import required
from marcher.case.rules import Rule
from marcher.case.tables import Inlet, Inside, Tube
from marcher.errors import CaseError, MarcherError, SolveError
from marcher.formatting import show
from marcher.glossary import Notice
from marcher.kernels.codes import Failure, Flag
from marcher.kernels.jacket.balance import Work
from marcher.kernels.jacket.exchanger import FIRST_CELLS, MOST_CELLS, Both, jacketed_tube
from marcher.kernels.jacket.streams import Pair, annulus_friction_factor, annulus_nusselt
from marcher.kernels.laws.catalogue import JACKET
from marcher.kernels.point.setup import Setup
from marcher.kernels.tube.lanes import FIGURES
from marcher.kernels.tube.profile import PROFILE, Row
from marcher.models.streams.found import Many, One
from marcher.models.tube import notices, phases
from marcher.models.tube.outcome import STEADY_FIGURES, profile_of
from marcher.models.tube.packing import Packed, pack
from marcher.models.tube.steady import FIGURE, NO_PROFILE, Marched, Progress, unresolved

# To the messages, the annulus is the inside of its own case.
_HEAT, _FRICTION = replace(JACKET["annulus"], use="inside"), JACKET["annulus friction"]
_GIVE_H = "give jacket.h if you know it"
_LEFT_OUT = "each stream keeps its fluid.pressure, so allow for that, or widen the passage"
# What follows from a flag, where the words for a plain tube would name a key that does not serve.
_OF_EITHER = dict.fromkeys((Flag.COMPRESSIBLE, Flag.EXPANSION, Flag.FRICTION_HEAT), _LEFT_OUT)
_OF_EITHER[Flag.PRESSURE_LOST] = "it would flash unless it enters at a higher pressure"
_OF_THE_JACKET = _OF_EITHER | {
    Flag.LAMINAR_BUOYANCY: f"that is a round tube's figure, and is left out, so {_GIVE_H}",
    Flag.DEVELOPING: "that costs up to a velocity head more than jacket_pressure_drop",
}
_kept = threading.local()


class _Streams(NamedTuple):
    """Each holds the tube's, and then the jacket's."""

    cases: tuple[Case, Case]
    packed: tuple[Packed, Packed]


def _as_a_tube(case: Case) -> Case:
    jacket, tube = required(case.jacket), required(case.tube)
    rise = -tube.rise if jacket.direction == "counter" else tube.rise
    gap = jacket.diameter - derived.outer_diameter(tube)
    flows = {"mass_flow": jacket.mass_flow, "volume_flow": jacket.volume_flow}
    tables = {
        "fluid": jacket.fluid,
        "tube": Tube.model_construct(diameter=gap, length=tube.length, count=tube.count, rise=rise),
        "inlet": Inlet.model_construct(None, temperature=jacket.temperature, **flows),
        "inside": Inside.model_construct(h=jacket.h),
    }
    return case.model_copy(update=tables | {"jacket": None, "solve": None})


def _rekeyed(text: str) -> str:
    return re.sub(r"(?<![\w.])fluid\.(?=\w)", "jacket.fluid.", text)


def phase_numbers(case: Case) -> Any:
    try:
        return phases.phase_numbers(case) + 4 * phases.phase_numbers(_as_a_tube(case))
    except CaseError as error:
        phases.inner_phases(case)  # which raises it again, if it is the tube's
        raise CaseError(_rekeyed(str(error))) from None


def fluid_rules(case: Case) -> Iterator[Rule]:
    yield from phases.fluid_rules(case)
    try:
        rules = list(phases.fluid_rules(_as_a_tube(case)))
    except CaseError as error:
        raise CaseError(_rekeyed(str(error))) from None
    yield from (Rule(("jacket.temperature",), rule.holds, _rekeyed(rule.remedy)) for rule in rules)


@lru_cache(maxsize=64)
def _in_an_annulus(setup: Setup) -> Setup:
    """A straight smooth tube's `auto`, with the two laws and the ranges of an annulus."""
    changes: dict[str, Any] = {"find_friction": annulus_friction_factor} if setup.with_friction else {}
    if setup.correlated:
        changes |= {"find_nusselt": annulus_nusselt, "metallic": False, "lowest_prandtl": _HEAT.lowest_prandtl}
    return setup.replace(**changes)


def _pack(case: Case) -> _Streams:
    other = _as_a_tube(case)
    tube, jacket = pack(case), pack(other)
    inner, bore = tube.values["outer_diameter"], required(case.jacket).diameter
    annulus = {"outer_diameter": bore, "perimeter": math.pi * inner, "flow_area": math.pi / 4 * (bore**2 - inner**2)}
    law = _HEAT if jacket.setup.correlated else jacket.law
    jacket = jacket._replace(
        setup=_in_an_annulus(jacket.setup), values=jacket.values | annulus, law=law, friction=_FRICTION
    )
    known = {"outer_h", "correlation_error"} if jacket.setup.correlated else {"outer_h"}
    return _Streams((case, other), (tube._replace(unknown=tube.unknown - known), jacket))


def _workspace(streams: _Streams, profiles: Floats | None) -> tuple[Pair, Floats]:
    """The calling thread's, made ready for these streams."""
    faces = max(streams.packed[0].cells or MOST_CELLS, 2 * FIRST_CELLS) + 1
    if not hasattr(_kept, "pair") or _kept.work.shape[1] < faces:
        _kept.pair, _kept.work = Pair(), np.zeros((len(Work), faces))
    pair: Pair = _kept.pair
    pair.counter = required(streams.cases[0].jacket).direction == "counter"
    for place, stream in enumerate((pair.tube, pair.jacket)):
        stream.setup = streams.packed[place].setup
        stream.profile = NO_PROFILE if profiles is None else profiles[place]
    return pair, _kept.work


def _summary(streams: _Streams, tube: Any, jacket: Any, both: Any) -> dict[str, Any]:
    """From the kernel's figures, which may be numbers or columns. NaN: does not apply."""
    packed = streams.packed[0]
    figures = {name: tube[FIGURE[name]] for name in STEADY_FIGURES if name not in packed.unknown}
    heat, ends = figures["heat_rate"] / packed.values["tube_count"], [each.values for each in streams.packed]
    outlets = figures["outlet_temperature"], jacket[FIGURE["outlet_temperature"]]
    change = np.maximum(*(abs(outlet - end["inlet_temperature"]) for outlet, end in zip(outlets, ends, strict=True)))
    with np.errstate(all="ignore"):  # streams that enter alike pass no heat to go by
        mean_difference = heat / both[Both.CONDUCTANCE]
        ntu, effectiveness = change / abs(mean_difference), heat / both[Both.MOST_HEAT]
    return figures | {
        "length": packed.values["length"],
        "ntu": np.where(heat == 0, np.nan, ntu),
        "effectiveness": effectiveness,
        "log_mean_difference": mean_difference,
        "energy_residual": np.maximum(figures["energy_residual"], jacket[FIGURE["energy_residual"]]),
        "jacket_outlet_temperature": outlets[1],
        "jacket_pressure_drop": jacket[FIGURE["pressure_drop"]],
        "pinch": both[Both.PINCH],
    }


def _refusal(streams: _Streams, place: int, failure: int, where: str = "on the way") -> SolveError:
    case, packed = streams.cases[place], streams.packed[place]
    if failure == Failure.NOT_CONVERGED:
        return SolveError(
            "no heat balance was found between the tube and the jacket; check the sizes and units of the case's "
            "values, or give inside.h and jacket.h"
        )
    text = notices.failure_text(failure, case, packed, where)
    return SolveError(_rekeyed(text.replace("the fluid", "the jacket's fluid", 1)) if place else text)


def run_one(case: Case) -> One:
    streams = _pack(case)
    tube, jacket = streams.packed
    profiles = np.empty((2, len(PROFILE), (tube.cells or MOST_CELLS) + 1))
    found, both = np.empty((2, len(FIGURES))), np.empty(len(Both))
    jacketed_tube(
        tube.cells or 0,
        0,
        tube.inputs().in_full(),
        jacket.inputs().in_full(),
        *_workspace(streams, profiles),
        found,
        both,
    )
    for place, figures in enumerate(found):
        if failure := int(figures[FIGURE["failure"]]):
            where = f"at x = {show(figures[FIGURE['failure_position']], 'm')} of {show(tube.values['length'], 'm')}"
            raise _refusal(streams, place, failure, where)
    found[0, FIGURE["all_flags"]] += unresolved(tube, found[0])
    profiles = profiles[:, :, : int(both[Both.FACES])].copy()
    marched = [
        Marched(dict(zip(FIGURES, own.tolist(), strict=True)), rows) for own, rows in zip(found, profiles, strict=True)
    ]
    summary = {name: float(value) for name, value in _summary(streams, found[0], found[1], both).items()}
    columns = {"temperature": Row.BULK_TEMPERATURE, "reynolds": Row.REYNOLDS, "pressure_drop": Row.PRESSURE_DROP}
    more = {f"jacket_{name}": profiles[1, row] for name, row in columns.items() if not np.isnan(profiles[1, row, 0])}
    return One(
        dict.fromkeys(STEADY_FIGURES) | {name: value for name, value in summary.items() if math.isfinite(value)},
        profile_of(tube, marched[0], **more),
        _warnings(streams, marched),
    )


def _warnings(streams: _Streams, marched: list[Marched]) -> tuple[Notice, ...]:
    flags = [notices.steady_flags(*each) for each in zip(*streams, marched, strict=True)]
    if not any(flags):
        return ()
    for each in marched:  # a sentence takes a face's flags for those of the cell before it
        raised = each.rows[Row.FLAGS]
        raised[:2] = 0, int(raised[0]) | int(raised[1])

    def sentences(flag: Flag) -> Iterator[str]:
        for place, (name, remedies) in enumerate((("tube", _OF_EITHER), ("jacket", _OF_THE_JACKET))):
            if not flags[place] & flag:
                continue
            case, packed = streams.cases[place], streams.packed[place]
            text = notices.steady_sentence(flag, case, packed, marched[place])
            if flag in remedies:
                text = f"{text.removesuffix(notices.cause(flag, case, packed)[1] + '.')}{remedies[flag]}."
            text = _rekeyed(text) if place and flag not in remedies else text
            yield text if flag == Flag.UNRESOLVED else f"In the {name}, {text[0].lower()}{text[1:]}"

    return notices.grouped(flags[0] | flags[1], lambda flag: " ".join(sentences(flag)))


def run_rows(case: Case, rows: int, names: Collection[str], progress: Progress | None) -> Many:
    streams = _pack(case)
    tube, jacket = streams.packed
    if "correlation_error" not in names:
        streams = streams._replace(packed=(tube.without_correlation_error(), jacket))
    found, both = np.zeros((rows, 2, len(FIGURES))), np.zeros((rows, len(Both)))
    inputs, (pair, work) = (
        (tube.column_inputs(rows).in_full(), jacket.column_inputs(rows).in_full()),
        _workspace(streams, None),
    )
    for row in range(rows):
        if progress and row % 16 == 15:
            progress(0.0)
        jacketed_tube(tube.cells or 0, row, *inputs, pair, work, found[row], both[row])
    figures = found.transpose(1, 2, 0)
    flags = unresolved(tube, figures[0])
    refusals: list[tuple[Any, MarcherError]] = []
    for place, packed in enumerate(streams.packed):
        flags |= notices.name_limits(figures[place, FIGURE["all_flags"]].astype(np.int32), packed)
        failures = figures[place, FIGURE["failure"]]
        refusals += [(failures == each, _refusal(streams, place, int(each))) for each in np.unique(failures) if each]
    return Many(_summary(streams, figures[0], figures[1], both.T), flags, refusals)
