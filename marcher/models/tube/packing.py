"""A case as the plain numbers that the kernels take. Its keys may hold numbers or columns."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from marcher.arrays import Floats, Integers, any_of
from marcher.case import derived
from marcher.case.case import Case
from marcher.case.keys import required
from marcher.case.tables import Bank, Fins, Outside, Tube, curve_of
from marcher.kernels.laws import catalogue
from marcher.kernels.laws.constants import HEAT_TRANSITION_END
from marcher.kernels.laws.corrections import laminar_end, turbulent_start
from marcher.kernels.laws.law import Law
from marcher.kernels.laws.regimes import METAL_PRANDTL
from marcher.kernels.laws.shapes.bank import BANK_ROWS, ROW_FACTORS, SLOW_ROW_FACTORS
from marcher.kernels.laws.shapes.channel import channel_friction, channel_nusselt
from marcher.kernels.laws.shapes.coil import transition_delay
from marcher.kernels.point.given import INPUTS
from marcher.kernels.point.outside import STRONG_FILM, WEAK_FILM
from marcher.kernels.point.setup import Setup
from marcher.models.tube import phases
from marcher.models.tube.setups import changed_setup, laws_of, setup_of
from marcher.models.tube.shapes import size_flags
from marcher.properties.fluids import CONSTANT, FluidTable
from marcher.properties.phase import LEAST_GAS_CONSTANT, LIGHTEST_LIQUID

_BLANK, _FIELD = dict.fromkeys(INPUTS, 0.0), {name: index for index, name in enumerate(INPUTS)}
_NOTHING, _NO_FIELDS, _NO_COLUMNS = np.zeros((0, 3)), np.zeros(0), np.zeros((0, 1))
# A constant fluid of up to this density is a gas, if its pressure could make one so dense at room temperature.
_DENSEST_GAS, _LEAST_PRESSURE_PER_DENSITY = 350.0, 300.0 * LEAST_GAS_CONSTANT
_STEP_WIDTH = 1e-10  # of a step in the outside, over the length of its points


class Inputs(NamedTuple):
    """The values of `Given`: those that all rows have in common, and a row of `columns` for each other field."""

    common: Floats
    fields: Floats
    columns: Floats

    def of(self, rows: Integers) -> "Inputs":
        return self._replace(columns=self.columns.take(rows, axis=1))

    def in_full(self) -> Floats:
        """With a row for every field."""
        inputs = self.common[:, None].repeat(self.columns.shape[1], axis=1)
        if len(self.fields):
            inputs[self.fields.astype(int)] = self.columns
        return inputs


class Packed(NamedTuple):
    setup: Setup
    values: dict[str, Any]  # by the names of `Given`; zero where left out
    knots: Floats
    fluid: FluidTable
    law: Law
    friction: Law
    cells: int | None
    unknown: frozenset[str]  # figures that do not apply, though the kernel gives them a value

    def inputs(self) -> Inputs:
        """Of a case of numbers."""
        return Inputs(_in_order(_BLANK | self.values), _NO_FIELDS, _NO_COLUMNS)

    def column_inputs(self, rows: int) -> Inputs:
        varied = [name for name, value in self.values.items() if type(value) is not float and _is_column(value)]
        common, fields, columns = _BLANK | self.values, np.empty(len(varied)), np.empty((len(varied), rows))
        for index, name in enumerate(varied):
            fields[index], columns[index], common[name] = _FIELD[name], common[name], 0.0
        return Inputs(_in_order(common), fields, columns)

    def without_pressure_drop(self) -> "Packed":
        """The same for a caller that does not need it, which saves a quarter of the work."""
        return Packed(changed_setup(self.setup, with_friction=False), *self[1:])

    def without_correlation_error(self) -> "Packed":
        return Packed(changed_setup(self.setup, with_correlation_error=False), *self[1:])

    def refining(self) -> "Packed":
        return Packed(changed_setup(self.setup, refining=True), *self[1:])

    def on_its_own_mesh(self) -> "Packed":
        """The same, with more cells toward the ends of the transition unless the case says how many it wants."""
        return self if self.cells else Packed(changed_setup(self.setup, follows_transition=True), *self[1:])


def _in_order(values: dict[str, Any]) -> Floats:
    return np.fromiter(values.values(), float, len(INPUTS))


def _is_column(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.ndim > 0


def pack(case: Case) -> Packed:
    """With a store, the caller sets the inlet and the outside temperature for each moment."""
    tube, inlet, inside, outside = case.tube, case.inlet, case.inside, case.outside
    fluid, outer_fluid, flux = phases.inner_fluid(case), phases.outer_fluid(case), outside.only_flux
    values = _tube(tube, flux) | _outside(outside, case.store is not None) if tube else _bank(required(case.bank))
    if (outer_h := derived.outer_h(case)) is not None:
        values["outer_h"] = outer_h + WEAK_FILM
    if tube and tube.fins and outside.convection:
        values |= _fins(tube, tube.fins)
    own, gaseous, metallic = _fluid(case, fluid)
    values |= own
    if inlet.temperature is not None:
        values["inlet_temperature"], values["tube_flow"] = inlet.temperature, _tube_flow(case, fluid, values)
    values["bypass"], values["h"] = inlet.bypass, _or(inside.h, STRONG_FILM) * inside.factor
    values["extra_h"] = inside.factor - 1.0

    law, friction = laws_of(case, fluid, values)
    values["size_flags"] = size_flags(case, law.by_regime, friction is not catalogue.NO_FRICTION)
    knots = _knots(outside)
    setup = setup_of(
        fluid,
        outer_fluid,
        law,
        friction,
        mean=case.fluid.properties == "mean",
        wall_known=fluid is not CONSTANT or "wall_prandtl" in values,
        gaseous=gaseous,
        metallic=metallic,
        buoyant=inside.buoyancy,
        rough=any_of(values.get("roughness", 0.0) > 0.0),
        only_flux=flux,
        radiating=outside.emissivity is not None,
        finned="fin_gap" in values,
        varying=len(knots) > 0,
    )
    cells = case.bank.rows if case.bank else case.mesh.cells
    return Packed(setup, values, knots, fluid, law, friction, cells, frozenset(_unknown(case, law)))


def _unknown(case: Case, law: Law) -> Iterator[str]:
    outside = case.outside
    if law is catalogue.GIVEN_H and case.inside.h is None:  # a flux alone needs no h to settle the bulk
        yield from ("h", "nusselt", "mean_h", "mean_nusselt", "inner_wall_temperature", "outer_wall_temperature")
    if (law is catalogue.GIVEN_H or law.is_own) and outside.convection is None:
        yield "correlation_error"
    if case.bank or required(case.tube).coil_diameter is not None:
        yield from ("hydrodynamic_entry_length", "thermal_entry_length")
    if outside.heat_flux is None:
        yield from ("supplied_heat", "ambient_loss")
    if outside.h is None and outside.convection is None and outside.burial_depth is None:
        yield "outer_h"
    if outside.emissivity is None:
        yield "radiation_h"


def density_at(case: Case, fluid: FluidTable, temperature: Any) -> Any:
    return case.fluid.density if fluid is CONSTANT else fluid.at("density", temperature)


def _tube_flow(case: Case, fluid: FluidTable, values: dict[str, Any]) -> Any:
    inlet = case.inlet
    if inlet.mass_flow_per_tube is not None:
        return inlet.mass_flow_per_tube
    if inlet.mass_flow is not None:
        return inlet.mass_flow * ((1 - inlet.bypass) / values["tube_count"])
    density = density_at(case, fluid, inlet.temperature)
    if inlet.volume_flow is not None:
        return density * inlet.volume_flow * (1 - inlet.bypass) / values["tube_count"]
    bank = case.bank
    area = bank.tubes_per_row * bank.transverse_pitch * bank.tube_length if bank else values["flow_area"]
    return density * inlet.velocity * area


def _fluid(case: Case, fluid: FluidTable) -> tuple[dict[str, Any], bool, bool]:
    """Its values; whether it may be a gas, and whether a liquid metal."""
    pressure, stated = case.fluid.pressure, "pressure" in case.fluid.model_fields_set
    if fluid is not CONSTANT:
        if not stated:  # the default only serves CoolProp. A table of a dense gas was not made for it.
            pressure = max(pressure, fluid.least_pressure * bool(case.fluid.table)) if fluid.gaseous else math.inf
        return {"pressure": pressure}, fluid.gaseous, fluid.lowest_prandtl < METAL_PRANDTL[1]
    values = derived.constant_properties(case.fluid)
    density, prandtl = values["density"], values["viscosity"] * values["specific_heat"] / values["conductivity"]
    gas = (density < LIGHTEST_LIQUID) | ((density < _DENSEST_GAS) & (density * _LEAST_PRESSURE_PER_DENSITY < pressure))
    values |= {"prandtl": _or(case.fluid.prandtl, 0.0), "compliance": 1.0 * gas}
    if isinstance(gas, np.ndarray):
        values["pressure"] = np.where(gas | stated, pressure, math.inf)
    else:
        values["pressure"] = pressure if gas or stated else math.inf
    return values, any_of(gas), any_of(_or(case.fluid.prandtl, prandtl) < METAL_PRANDTL[1])


def _shape(tube: Tube, only_flux: bool = False) -> dict[str, Any]:
    if tube.width is not None and tube.height is not None:
        aspect = np.minimum(tube.width, tube.height) / np.maximum(tube.width, tube.height)
        return {"extra_nusselt": channel_nusselt(aspect, only_flux), "extra_friction": channel_friction(aspect)}
    if tube.coil_diameter is None:
        return {}
    curvature = tube.bore / tube.coil_diameter
    return {"curvature": curvature, "delay": transition_delay(curvature)}


def regime_limits(case: Case, straight: float = HEAT_TRANSITION_END) -> tuple[float, float]:
    """The Reynolds numbers between which the flow is in transition, which a `straight` tube ends there."""
    delay = _shape(case.tube).get("delay", 0.0) if case.tube else 0.0
    return laminar_end(delay), turbulent_start(delay, straight)


def _tube(tube: Tube, only_flux: bool) -> dict[str, Any]:
    return _shape(tube, only_flux) | {
        "diameter": tube.hydraulic_diameter,
        "outer_diameter": derived.outer_diameter(tube),
        "length": tube.length,
        "perimeter": math.pi * tube.bore,
        "flow_area": tube.flow_area,
        "tube_count": tube.count,
        "roughness": tube.roughness,
        "minor_loss": tube.minor_loss,
        "slope": tube.rise / tube.length,
        "wall_resistance": derived.wall_resistance(tube),
    }


def _fins(tube: Tube, fins: Fins) -> dict[str, Any]:
    radius, (roots, own) = derived.outer_diameter(tube) / 2, derived.finned_surfaces(tube)
    height = fins.height + fins.thickness / 2
    return {
        "fin_gap": (required(fins.pitch) - fins.thickness) / (2 * radius),
        "root_surface": roots,
        "fin_surface": own,
        "fin_height": height / radius,
        "fin_reach": height * np.sqrt(2 / (derived.solid_of(fins).conductivity * fins.thickness)),
    }


def _bank(bank: Bank) -> dict[str, Any]:
    """A bank is one duct, as wide as its narrowest gaps, whose cells are the rows."""
    gap = bank.transverse_pitch - bank.diameter
    if bank.arrangement == "staggered":
        gap = np.minimum(gap, 2 * (derived.diagonal_pitch(bank) - bank.diameter))
    row_length = bank.tubes_per_row * bank.tube_length
    values = {
        "diameter": bank.diameter,
        "outer_diameter": bank.diameter,
        "length": bank.rows * bank.longitudinal_pitch,
        "perimeter": math.pi * bank.diameter * row_length / bank.longitudinal_pitch,
        "flow_area": gap * row_length,
        "tube_count": 1,
        "blockage": 1 - gap / bank.transverse_pitch,
        "transverse": bank.transverse_pitch / bank.diameter,
        "longitudinal": bank.longitudinal_pitch / bank.diameter,
        "rows": bank.rows,
        "row_factor": np.interp(bank.rows, BANK_ROWS, ROW_FACTORS[bank.arrangement]),
        "slow_row_factor": np.interp(bank.rows, BANK_ROWS, SLOW_ROW_FACTORS[bank.arrangement]),
        "outside_temperature": bank.surface_temperature,
        "outer_h": STRONG_FILM,
    }
    return values if bank.surface_prandtl is None else values | {"wall_prandtl": bank.surface_prandtl}


def _outside(outside: Outside, store: bool) -> dict[str, Any]:
    held = (store or outside.temperature is not None) and outside.emissivity is None
    temperature, flux = phases.at_inlet(outside.temperature), phases.at_inlet(outside.heat_flux)
    surroundings = _or(outside.surroundings_temperature, 0.0)
    return {
        "outside_temperature": _or(temperature, surroundings),
        "surroundings_temperature": surroundings,
        "outside_flux": _or(flux, 0.0),
        "outer_h": _or(outside.h, STRONG_FILM if held else 0.0) + WEAK_FILM,
        "emissivity": _or(outside.emissivity, 0.0),
        "wind": _or(outside.velocity, 0.0),
    }


def _knots(outside: Outside) -> Floats:
    """Rows of x, temperature and flux at the points of both; NaN for one that does not vary."""
    curves = curve_of(outside.temperature), curve_of(outside.heat_flux)
    if not any(curves):
        return _NOTHING
    places = [_opened(np.array(curve.x)) if curve else np.zeros(0) for curve in curves]
    x = np.union1d(*places)
    columns = [
        np.interp(x, own, curve.value) if curve else x * np.nan for own, curve in zip(places, curves, strict=True)
    ]
    return np.column_stack([x, *columns])


def _opened(x: Floats) -> Floats:
    """Give each step, written as a repeated x, the least width."""
    repeats = np.arange(len(x)) - np.searchsorted(x, x)
    return np.asarray(x + repeats * _STEP_WIDTH * x[-1])


def _or(value: Any, default: Any) -> Any:
    return default if value is None else value
