"""A tube with `inlet.pressure`. It is packed as any other, and its fluid is then given a second variable."""

import math
import threading
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from marcher.arrays import Floats
from marcher.case.case import Case
from marcher.case.keys import required, with_values
from marcher.case.messages import describe
from marcher.case.rules import Rule
from marcher.errors import CaseError, MarcherError, SolveError
from marcher.formatting import digits, show
from marcher.kernels.codes import Failure, Flag, Properties
from marcher.kernels.point.flags import HIGHEST_MACH
from marcher.kernels.point.fluid_table import build_table
from marcher.kernels.point.law_loops import blend_near_critical
from marcher.kernels.point.setup import Setup
from marcher.kernels.pressure.chart import ZONES, Side, Stop
from marcher.kernels.pressure.march import pressure_march
from marcher.kernels.pressure.state import Line
from marcher.kernels.tube.profile import Row
from marcher.models.streams.found import Many, One
from marcher.models.tube import notices, phases
from marcher.models.tube.outcome import STEADY_FIGURES, profile_of, steady_figures
from marcher.models.tube.packing import Inputs, Packed, density_at, pack
from marcher.models.tube.steady import FIGURE, Marched, Progress, march_one, march_rows
from marcher.properties.catalogue import EITHER, LIQUID
from marcher.properties.charts.chart import GrowingChart, Sheets, chart_of
from marcher.properties.names import source
from marcher.properties.phase import PROPERTIES, Limit

_LESS_DROP = "lower {flow}, shorten tube.length, widen the tube or raise inlet.pressure"
# What would happen, what helps on the way, and what helps at the inlet.
_STOPS: dict[int, tuple[str, str, str]] = {
    Stop.CHOKES: ("the flow would choke (reach the speed of sound)", _LESS_DROP, ""),
    Stop.NO_PRESSURE: ("the fluid would have lost all its pressure", _LESS_DROP, ""),
    Stop.BOILS: (
        "the fluid would boil",
        "raise inlet.pressure, heat it less, or lose less pressure to friction and tube.rise",
        "lower the temperature, or raise the pressure",
    ),
    Stop.CONDENSES: (
        "the fluid would condense",
        "raise inlet.temperature, cool it less, shorten tube.length or change inlet.pressure",
        "raise the temperature, or lower the pressure",
    ),
    Stop.FREEZES: (
        "the fluid would freeze",
        "shorten tube.length, raise {flow} or cool it less",
        "raise the temperature, or use a fluid that freezes lower",
    ),
    Stop.OFF_CHART: (
        "the fluid would leave the range of CoolProp's properties",
        "heat or cool it less, change inlet.pressure, or give a fluid.table",
        "change them, or give a fluid.table",
    ),
}
_FLOWS = ("mass_flow", "volume_flow", "mass_flow_per_tube", "velocity")
_WALL_LIMITS = {
    Flag.WALL_TOO_COLD: Limit.FREEZING,
    Flag.WALL_CONDENSING: Limit.CONDENSATION,
    Flag.WALL_BELOW_TABLE: Limit.TABLE,
    Flag.WALL_TOO_HOT: Limit.BOILING,
    Flag.WALL_ABOVE_TABLE: Limit.TABLE,
}
_kept = threading.local()


def fluid_rules(case: Case) -> Iterator[Rule]:
    """The range of a fluid by name depends on the pressure, and is checked by the march."""
    if case.outside.convection or not case.fluid.name:
        yield from (rule for rule in phases.fluid_rules(case) if not (case.fluid.name and "inlet" in rule.keys[0]))
    if case.fluid.is_constant:
        values = _pack(case).values
        gas_constant = values["compliance"] * values["pressure"] / (values["density"] * values["inlet_temperature"])
        remedy = "no gas with this specific heat is so light; give its density at the inlet's pressure and temperature"
        yield Rule(("fluid.density", "inlet.pressure"), gas_constant < values["specific_heat"], remedy)


def _by_volume(case: Case) -> bool:
    return case.inlet.mass_flow is None and case.inlet.mass_flow_per_tube is None


def _pack(case: Case) -> Packed:
    """The table of a fluid by name is that of 1 atm, and only stands in: one for each pressure would be slow."""
    packed = pack(with_values(case, {"fluid.pressure": case.inlet.pressure}) if case.fluid.is_constant else case)
    packed.values["pressure"] = case.inlet.pressure
    if _by_volume(case):
        packed.values["tube_flow"] = packed.values["tube_flow"] / density_at(case, packed.fluid, case.inlet.temperature)
    return packed


def _own_setup(setup: Setup) -> Setup:
    """The calling thread's copy, whose fluid the kernel writes."""
    copies: dict[Setup, Setup] = vars(_kept).setdefault("setups", {})
    if setup not in copies:
        if len(copies) > 64:
            copies.clear()
        table = build_table(np.array([0.0, 1.0, 2.0, 1e100]), **dict.fromkeys(PROPERTIES, np.ones(4)))
        table["temperature_scale"] = table["enthalpy_scale"] = 0.0  # so that one bucket holds all rows
        table["temperature_bucket"] = table["enthalpy_bucket"] = 0, 2, 2, 2
        copies[setup] = setup.replace(
            properties=Properties.LOCAL,
            fluid=table,
            lowest_temperature=-math.inf,
            highest_temperature=math.inf,
            gaseous=True,
            with_friction=True,
        )
    return copies[setup]


class _March:
    """Stands for the axial march, and extends the fluid's chart where the kernel asks for that."""

    def __init__(self, case: Case, progress: Progress | None = None) -> None:
        if not hasattr(_kept, "line"):
            _kept.line = Line(mach=np.zeros(0))
        self.line: Line = _kept.line
        self._chart: GrowingChart | None = None
        self._progress = progress
        fluid, line = case.fluid, self.line
        line.charted, line.by_volume = fluid.name is not None, _by_volume(case)
        if fluid.name:
            name, meant = source(fluid.name, fluid.mass_fraction, fluid.volume_fraction)
            self._chart = chart_of(name)
            line.either_side, line.entering_side = meant == EITHER, Side.LIQUID if meant == LIQUID else Side.GAS

    def __call__(self, packed: Packed, given: Inputs, figures: Floats, profile: Floats, cells: int, other: int) -> int:
        line, chart, faces, inputs = self.line, self._chart, 0, given.in_full()
        # Linking takes as long as marching some cells, so what a thread's last case linked stays.
        if line.setup is not (setup := _own_setup(packed.setup)):
            line.setup = setup
        if line.knots is not packed.knots:
            line.knots = packed.knots
        if len(line.mach) < profile.shape[1]:
            line.mach = np.empty(profile.shape[1])
        sheets = self._show(chart.sheets) if chart else None
        if not chart:
            line.table = packed.fluid.table
        for row in range(inputs.shape[1]):
            if self._progress and row % 64 == 63:
                self._progress(0.0)
            while (faces := pressure_march(cells, other, row, inputs, line, figures, profile)) < 0:
                wanted = line.chart.side, float(line.chart.wanted_temperature), float(line.chart.wanted_pressure)
                if not (math.isfinite(sum(wanted)) and required(chart).cover(required(sheets), *wanted)):
                    figures[:, row], faces = 0.0, 0
                    figures[[FIGURE["failure"], FIGURE["failure_position"]], row] = Failure.NOT_CONVERGED, math.nan
                    break
                sheets = self._show(required(chart).sheets)
        if chart:
            chart.keep()
        return faces

    def _show(self, sheets: Sheets) -> Sheets:
        chart, setup = self.line.chart, self.line.setup
        if chart.patches is not sheets.patches:
            chart.strips, chart.patches, chart.critical_temperature = sheets
        if (
            setup.by_regime
            and setup.blend_near_critical is not blend_near_critical
            and sheets.strips[:, ZONES + 5 :: 6].any()
        ):
            setup.blend_near_critical = blend_near_critical
        return sheets


def _refusal(case: Case, packed: Packed, failure: int, entering: bool, where: str = "on the way") -> MarcherError:
    if failure not in _STOPS:
        return SolveError(notices.failure_text(failure, case, packed, where))
    event, remedy, at_inlet = _STOPS[failure]
    if entering and at_inlet:
        return CaseError(f"{where}: {event}; {at_inlet}")
    flow = next(f"inlet.{name}" for name in _FLOWS if getattr(case.inlet, name) is not None)
    return SolveError(f"{event} {where}; {remedy.format(flow=flow)}")


def _require_marched(case: Case, packed: Packed, figures: dict[str, float], line: Line) -> None:
    if not (failure := int(figures["failure"])):
        return
    state, x, scale = line.bulk, figures["failure_position"], case.temperature_scale
    if entering := x == 0 and failure in _STOPS and bool(_STOPS[failure][2]):
        where = " with ".join(describe(case, f"inlet.{name}") for name in ("temperature", "pressure"))
        limit = state.lowest if state.temperature < state.lowest else state.highest
        where += f", where its limit is {show(limit, 'K', scale)}" * (failure != Stop.OFF_CHART)
    else:
        where = f"at x = {show(x, 'm')} of {show(packed.values['length'], 'm')}"
        if failure != Stop.NO_PRESSURE:
            where += f", at {show(state.pressure, 'Pa')} and {show(state.temperature, 'K', scale)}"
    raise _refusal(case, packed, failure, entering, where if math.isfinite(x) else "on the way")


def run_one(case: Case) -> One:
    packed, march = _pack(case), _March(case)
    marched, line, entering = march_one(packed, march), march.line, required(case.inlet.pressure)
    _require_marched(case, packed, marched.figures, line)
    rows, figures = marched.rows, steady_figures(packed, marched)
    mach = line.mach[: rows.shape[1]]
    more = {"pressure": entering - rows[Row.PRESSURE_DROP], "velocity": line.mass_flux / rows[Row.DENSITY]}
    profile = profile_of(packed, marched, **more, mach=mach.copy() if mach[0] else None)
    flags = int(marched.figures["all_flags"])
    warnings = notices.grouped(flags, lambda flag: _sentence(flag, case, packed, marched, line)) if flags else ()
    return One(figures | {"outlet_pressure": entering - figures["pressure_drop"]}, profile, warnings)


def _sentence(flag: Flag, case: Case, packed: Packed, marched: Marched, line: Line) -> str:
    if flag == Flag.COMPRESSIBLE:
        x, mach = marched.rows[Row.X], line.mach[: marched.rows.shape[1]]
        start = x[max(int(np.argmax(mach >= min(HIGHEST_MACH, mach.max()))) - 1, 0)]
        return (
            f"The gas passes Mach {HIGHEST_MACH} from x = {show(start, 'm')} on, reaching {digits(mach.max(), 2)}; "
            "heat is taken to flow from its static temperature, though friction warms the gas at the wall, so allow "
            "for that, or widen the tube."
        )
    fluid = packed.fluid
    if case.fluid.name and flag in (Flag.WALL_VISCOSITY, Flag.LAMINAR_BUOYANCY):  # whose sizes come from a table
        fluid = phases.inner_fluid(with_values(case, {"fluid.pressure": case.inlet.pressure}))
    # The kernel has named the limits, which are those at the local pressure.
    below, above = (_WALL_LIMITS.get(flag, usual) for usual in (Limit.FREEZING, Limit.BOILING))
    fluid = replace(fluid, lowest=line.cold_limit, highest=line.hot_limit, below=below, above=above)
    return notices.steady_sentence(flag, case, packed._replace(fluid=fluid), marched)


def run_rows(case: Case, rows: int, names: Collection[str], progress: Progress | None) -> Many:
    packed = _pack(case)
    found = march_rows(packed, rows, names, progress, _March(case, progress))
    figures = {name: found[FIGURE[name]] for name in STEADY_FIGURES if name not in packed.unknown}
    figures |= {"length": packed.values["length"], "outlet_pressure": case.inlet.pressure - figures["pressure_drop"]}
    failures, entering = found[FIGURE["failure"]], found[FIGURE["failure_position"]] == 0
    refusals = []
    for failure in np.unique(failures[failures > 0]).astype(int).tolist():
        if failure in _STOPS and _STOPS[failure][2] and (first := (failures == failure) & entering).any():
            refusals.append((first, _refusal(case, packed, failure, True, "inlet.temperature with inlet.pressure")))
        refusals.append((failures == failure, _refusal(case, packed, failure, False)))
    return Many(figures, found[FIGURE["all_flags"]].astype(np.int32), refusals)
