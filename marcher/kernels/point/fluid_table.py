"""Fluid properties from a table, by temperature or by enthalpy.

Properties are linear in temperature between rows and the enthalpy is the exact integral of the
specific heat, so the two look-ups invert each other. Beyond the table the end values hold: trial
states go there, and a real state that does is reported by the caller.
"""

import math
from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from marcher.arrays import Floats
from marcher.kernels.compiling.jit import abreast, formula, kernel, singly
from marcher.kernels.compiling.records import Codes, Linked, Out, Reals, Record, table_of

State: TypeAlias = tuple[float, float, float, float, float]


class Row:
    """The properties at one temperature, and their slopes up to the next."""

    temperature: float
    enthalpy: float
    density: float
    density_slope: float
    specific_heat: float
    specific_heat_slope: float
    viscosity: float
    viscosity_slope: float
    conductivity: float
    conductivity_slope: float
    expansion: float
    expansion_slope: float
    compliance: float
    compliance_slope: float
    # Each key's range is cut into even buckets, one to a row. This is the row in which that bucket
    # starts, which leaves next to nothing to search; and the number of buckets per unit of the key.
    temperature_bucket: np.int32
    enthalpy_bucket: np.int32
    temperature_scale: float
    enthalpy_scale: float


_ROW = table_of(Row)
Table: TypeAlias = Annotated[NDArray[Any], Linked(_ROW, 1)]
NO_TABLE: Table = np.zeros(0, _ROW)


class Rows(Record):
    """The scratch of a look-up in all lanes."""

    bucket: Codes
    row: Codes
    key: Reals


def build_table(temperature: Floats, **properties: Floats) -> Table:
    """Lay out rising temperatures, with density, specific heat, viscosity, conductivity and compliance at each."""
    table = np.zeros(len(temperature), _ROW)
    steps, density, specific_heat = np.diff(temperature), properties["density"], properties["specific_heat"]
    properties["expansion"] = -np.gradient(density, temperature, edge_order=2 if len(steps) > 1 else 1) / density
    for name, values in properties.items():
        table[name] = values
        table[f"{name}_slope"][:-1] = np.diff(values) / steps
    enthalpy = np.append(0.0, np.cumsum(steps * (specific_heat[1:] + specific_heat[:-1]) / 2))
    for name, keys in (("temperature", temperature), ("enthalpy", enthalpy)):
        table[name] = keys
        table[f"{name}_bucket"] = np.searchsorted(keys[1:-1], np.linspace(keys[0], keys[-1], len(keys)), "right")
        table[f"{name}_scale"] = len(steps) / (keys[-1] - keys[0])
    return table


@formula
def _key(row: Row, by_enthalpy: bool) -> float:
    return row.enthalpy if by_enthalpy else row.temperature


@formula
def _bucket_of(table: Table, key: float, by_enthalpy: bool) -> tuple[int, float]:
    """Its number, and `key` brought within the table (to its start, if it is NaN)."""
    last = len(table) - 1
    first: Row = table[0]
    lowest, highest = _key(first, by_enthalpy), _key(table[last], by_enthalpy)
    key = min(key if key > lowest else lowest, highest)
    scale = first.enthalpy_scale if by_enthalpy else first.temperature_scale
    return min(int((key - lowest) * scale), last - 1), key


@formula
def _row_in(table: Table, bucket: int, key: float, by_enthalpy: bool) -> int:
    this, following = table[bucket], table[bucket + 1]
    low = int(this.enthalpy_bucket if by_enthalpy else this.temperature_bucket)
    high = int(following.enthalpy_bucket if by_enthalpy else following.temperature_bucket)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if _key(table[middle], by_enthalpy) <= key else (low, middle)
    return high if _key(table[high], by_enthalpy) <= key else low


@formula
def find_row(table: Table, key: float, by_enthalpy: bool) -> tuple[int, float]:
    """The row at or below `key`, and `key` brought within the table."""
    bucket, key = _bucket_of(table, key, by_enthalpy)
    return _row_in(table, bucket, key, by_enthalpy), key


@formula
def find_buckets(count: int, table: Table, keys: Reals, by_enthalpy: bool, found: Out[Rows]) -> None:
    """The first half of that for each lane. In short loops, the processor has many lanes under way at once."""
    for i in abreast(count):
        found.bucket[i], found.key[i] = _bucket_of(table, keys[i], by_enthalpy)


@formula
def row_of(lane: int, table: Table, by_enthalpy: bool, found: Rows) -> int:
    """The second half."""
    return _row_in(table, found.bucket[lane], found.key[lane], by_enthalpy)


@kernel
def find_temperatures(count: int, table: Table, temperatures: Reals, found: Out[Rows]) -> None:
    find_buckets(count, table, temperatures, False, found)
    for i in singly(count):
        found.row[i] = row_of(i, table, False, found)


@formula
def at_row(lane: int, table: Table, found: Rows) -> State:
    """The properties at a temperature whose row has been found."""
    row: Row = table[found.row[lane]]
    return read_row(row, found.key[lane] - row.temperature)


@formula
def read_row(row: Row, rise: float) -> State:
    """Density, specific heat, viscosity, conductivity and expansion coefficient, `rise` above the row."""
    return (
        row.density + rise * row.density_slope,
        row.specific_heat + rise * row.specific_heat_slope,
        row.viscosity + rise * row.viscosity_slope,
        row.conductivity + rise * row.conductivity_slope,
        row.expansion + rise * row.expansion_slope,
    )


@formula
def rise_for(gain: float, specific_heat: float, slope: float) -> tuple[float, float]:
    """The rise above a row that takes this much enthalpy, and the specific heat there."""
    reached = math.sqrt(specific_heat * specific_heat + 2.0 * slope * gain)
    return 2.0 * gain / (specific_heat + reached), reached


@formula
def at_temperature(table: Table, temperature: float) -> State:
    index, within = find_row(table, temperature, False)
    return read_row(table[index], within - table[index].temperature)


@formula
def at_enthalpy(table: Table, enthalpy: float) -> tuple[float, State]:
    """The temperature, and the properties there."""
    index, within = find_row(table, enthalpy, True)
    row: Row = table[index]
    rise, specific_heat = rise_for(within - row.enthalpy, row.specific_heat, row.specific_heat_slope)
    temperature = row.temperature + rise
    if enthalpy != within:
        temperature += (enthalpy - within) / specific_heat
    return temperature, read_row(row, rise)


@formula
def enthalpy_at(table: Table, temperature: float) -> float:
    index, within = find_row(table, temperature, False)
    row: Row = table[index]
    rise, beyond = within - row.temperature, temperature - within
    specific_heat = read_row(row, rise)[1]
    return row.enthalpy + 0.5 * (row.specific_heat + specific_heat) * rise + specific_heat * beyond
