"""The state of the bulk: from a table, frozen at a mean temperature, or constant."""

from marcher.kernels.codes import Properties
from marcher.kernels.compiling.jit import formula, kernel, singly
from marcher.kernels.compiling.records import Out, Reals
from marcher.kernels.point.fluid_table import (
    at_enthalpy,
    enthalpy_at,
    find_buckets,
    find_temperatures,
    read_row,
    rise_for,
    row_of,
)
from marcher.kernels.point.given import Given
from marcher.kernels.point.setup import Setup
from marcher.kernels.point.state import Bulk


@formula
def enthalpy_of(lane: int, setup: Setup, given: Given, bulk: Bulk, temperature: float) -> float:
    """The enthalpy at `temperature`. With frozen properties it counts from the inlet."""
    if setup.properties != Properties.LOCAL:
        return float(bulk.specific_heat[lane] * (temperature - given.inlet_temperature[lane]))
    return enthalpy_at(setup.fluid, temperature)


@formula
def temperature_of(lane: int, setup: Setup, given: Given, bulk: Bulk, enthalpy: float) -> float:
    """The inverse of `enthalpy_of`."""
    if setup.properties != Properties.LOCAL:
        return float(given.inlet_temperature[lane] + enthalpy / bulk.specific_heat[lane])
    return at_enthalpy(setup.fluid, enthalpy)[0]


@kernel
def take_properties(count: int, setup: Setup, given: Given, temperatures: Reals, bulk: Out[Bulk]) -> None:
    """Give each lane the properties at its temperature, or those of a constant fluid."""
    if setup.properties == Properties.CONSTANT:
        for i in range(count):
            bulk.density[i], bulk.specific_heat[i] = given.density[i], given.specific_heat[i]
            bulk.viscosity[i], bulk.conductivity[i] = given.viscosity[i], given.conductivity[i]
            bulk.compliance[i] = given.compliance[i]
    else:
        table = setup.fluid
        find_temperatures(count, table, temperatures, bulk.rows)
        for i in singly(count):
            bulk.rise[i] = bulk.rows.key[i] - table[bulk.rows.row[i]].temperature
        _read_rows(count, setup, False, bulk)
    _take_groups(count, given, bulk)


@kernel
def take_state(count: int, setup: Setup, given: Given, bulk: Out[Bulk]) -> None:
    """From each lane's enthalpy, its temperature and, unless they are frozen, its properties.

    This is `at_enthalpy` in several loops, so that its root and its divisions can vectorise.
    """
    if setup.properties != Properties.LOCAL:
        for i in range(count):
            bulk.temperature[i] = temperature_of(i, setup, given, bulk, bulk.enthalpy[i])
        return
    table, beyond = setup.fluid, False
    find_buckets(count, table, bulk.enthalpy, True, bulk.rows)
    for i in singly(count):
        bulk.rows.row[i] = index = row_of(i, table, True, bulk.rows)
        row = table[index]
        bulk.gain[i], bulk.specific_heat[i], bulk.slope[i] = row.enthalpy, row.specific_heat, row.specific_heat_slope
    for i in range(count):
        bulk.rise[i] = rise_for(bulk.rows.key[i] - bulk.gain[i], bulk.specific_heat[i], bulk.slope[i])[0]
        beyond |= bulk.rows.key[i] != bulk.enthalpy[i]
    _read_rows(count, setup, True, bulk)
    for i in range(count if beyond else 0):
        bulk.temperature[i] = at_enthalpy(table, bulk.enthalpy[i])[0]
    _take_groups(count, given, bulk)


@formula
def _read_rows(count: int, setup: Setup, with_temperature: bool, bulk: Out[Bulk]) -> None:
    table = setup.fluid
    for i in singly(count):
        row, rise = table[bulk.rows.row[i]], bulk.rise[i]
        found = read_row(row, rise)
        bulk.density[i], bulk.specific_heat[i], bulk.viscosity[i], bulk.conductivity[i], bulk.expansion[i] = found
        if with_temperature:
            bulk.temperature[i] = row.temperature + rise
        if setup.gaseous:
            bulk.compliance[i] = row.compliance + rise * row.compliance_slope


@formula
def _take_groups(count: int, given: Given, bulk: Out[Bulk]) -> None:
    for i in range(count):
        bulk.reynolds[i] = given.tube_flow[i] * given.diameter[i] / (given.flow_area[i] * bulk.viscosity[i])
        prandtl = bulk.viscosity[i] * bulk.specific_heat[i] / bulk.conductivity[i]
        bulk.prandtl[i] = given.prandtl[i] if given.prandtl[i] > 0.0 else prandtl
