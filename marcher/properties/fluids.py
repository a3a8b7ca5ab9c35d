"""Fluids as the kernels read them. Those from CoolProp are kept on disk, so it is imported only once."""

import hashlib
import logging
import math
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from importlib import metadata
from pathlib import Path

import numpy as np

from marcher.arrays import Floats
from marcher.disk import cache_folder, whole_file
from marcher.errors import CaseError
from marcher.formatting import printable, show
from marcher.kernels.laws.regimes import CriticalZone
from marcher.kernels.point.flags import HIGHEST_PRESSURE_SHARE
from marcher.kernels.point.fluid_table import NO_TABLE, Table, build_table
from marcher.properties.catalogue import LIQUID
from marcher.properties.critical import NO_ZONE, critical_zone
from marcher.properties.interpolation import Doubt, interpolated
from marcher.properties.names import source
from marcher.properties.phase import LEAST_GAS_CONSTANT, PROPERTIES, Limit, Phase

ATMOSPHERE = 101325.0
# A change in these renews the kept tables.
_METHOD = ("catalogue.py", "mixtures.py", "phase.py", "sampling.py", "spelling.py")
_log = logging.getLogger("marcher")


@dataclass(frozen=True, eq=False)
class FluidTable:
    """One phase of a fluid, and what lies beyond each end of it."""

    table: Table
    lowest: float
    highest: float
    below: Limit
    above: Limit
    if_too_cold: str = ""
    vapour_slope: float = 0.0
    densest: float = math.nan  # the temperature of a density maximum within the range, as cold water has
    critical: CriticalZone = NO_ZONE
    doubts: tuple[Doubt, ...] = ()  # of a user's table

    @classmethod
    def of(cls, phase: Phase, doubts: tuple[Doubt, ...] = ()) -> "FluidTable":
        temperature, *columns = phase.rows.T
        peak = int(np.argmax(columns[0]))
        densest = temperature[peak] if 0 < peak < len(temperature) - 1 else math.nan
        table = build_table(temperature, **dict(zip((*PROPERTIES, "compliance"), columns, strict=True)))
        ends = float(temperature[0]), float(temperature[-1]), phase.below, phase.above
        return cls(table, *ends, phase.if_too_cold, phase.vapour_slope, densest, critical_zone(table), doubts)

    def at(self, name: str, temperature: float | Floats) -> Floats:
        return np.asarray(np.interp(temperature, self._columns["temperature"], self._columns[name]))

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        """NumPy would copy a column of the table for each look-up."""
        return {
            name: self.table[name].copy()
            for name in ("temperature", "enthalpy", "expansion", "compliance", *PROPERTIES)
        }

    @cached_property
    def gaseous(self) -> bool:
        """Whether it is anywhere compressible enough for a lost pressure to tell."""
        return bool((self.table["compliance"] > HIGHEST_PRESSURE_SHARE).any())

    @cached_property
    def lowest_prandtl(self) -> float:
        return float(np.min(self.table["viscosity"] * self.table["specific_heat"] / self.table["conductivity"]))

    @cached_property
    def least_pressure(self) -> float:
        """Below this pressure, no gas is as dense as this fluid is where it is one."""
        gas = self.table[self.table["compliance"] > 0.9]
        return float(np.max(LEAST_GAS_CONSTANT * gas["density"] * gas["temperature"], initial=0.0))


CONSTANT = FluidTable(NO_TABLE, 0.0, 1e100, Limit.ABSOLUTE_ZERO, Limit.TABLE)


def tabulated(columns: Mapping[str, Floats]) -> FluidTable:
    """A user's table."""
    rows, doubts = interpolated(columns)
    return FluidTable.of(Phase(rows, Limit.TABLE, Limit.TABLE), doubts)


@lru_cache(maxsize=64)
def named(
    name: str, pressure: float, mass_fraction: float | None = None, volume_fraction: float | None = None
) -> tuple[FluidTable, ...]:
    """The phases that the name stands for, from cold to hot."""
    model, meant = source(name, mass_fraction, volume_fraction)
    phases = kept_phases(model, pressure)[meant]
    if meant == LIQUID and phases[0].rows[0, -1] > 0.5:
        raise CaseError(f"there is no liquid at {show(pressure, 'Pa')}; raise fluid.pressure, or give its unit")
    return tuple(map(FluidTable.of, phases))


def kept_phases(name: str, pressure: float) -> list[Phase]:
    method = [Path(__file__).with_name(file).read_bytes() for file in _METHOD]
    key = hashlib.sha256(repr((name.lower(), pressure, metadata.version("CoolProp"), method)).encode())
    folder = cache_folder("fluids")
    path = folder and folder / f"{key.hexdigest()[:24]}.npz"
    if path:
        with suppress(Exception):  # missing or damaged, which the archive's checksums show: build it anew
            return _read(path)
    if "CoolProp" not in sys.modules:  # whose import is what takes the time
        _log.warning("Loading CoolProp to tabulate %s. The table is kept for later runs.", printable(name))
    from marcher.properties.sampling import sample_phases

    phases = sample_phases(name, pressure)
    if path:
        with suppress(CaseError), whole_file(path) as draft:
            limits = [
                (phase.below.name, phase.above.name, phase.if_too_cold, repr(phase.vapour_slope)) for phase in phases
            ]
            np.savez(draft, *(phase.rows for phase in phases), limits=limits)
    return phases


def _read(path: Path) -> list[Phase]:
    with path.open("rb") as file, np.load(file) as archive:
        return [
            Phase(archive[f"arr_{index}"], Limit[below], Limit[above], str(if_too_cold), float(vapour_slope))
            for index, (below, above, if_too_cold, vapour_slope) in enumerate(archive["limits"])
        ]
