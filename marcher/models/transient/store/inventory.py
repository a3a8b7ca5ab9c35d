"""What a store holds at the start."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

from marcher.case import derived, materials
from marcher.case.case import Case
from marcher.case.keys import required
from marcher.case.rules import SAME_TEMPERATURE
from marcher.case.tables import Store
from marcher.kernels.transient import pcm
from marcher.kernels.transient.pcm import STRAIGHT, SUPERCOOLED, Material, Pcm
from marcher.properties.enthalpy import from_fractions

_PLAIN_SWING = 100.0  # K; a plain tank takes this much sensible heat for the scale that a latent heat gives


class Inventory(NamedTuple):
    """A plain tank is a melt that stays supercooled for ever, with its first temperature for a melting point."""

    material: Material  # an unknown specific heat is infinite, which holds the temperature
    pcm: Pcm
    melts: bool
    mass: float
    enthalpy: float  # per mass
    stage: float
    temperature: float
    liquid_fraction: float
    loss_conductance: float
    liquid_range: tuple[float, float] = (-math.inf, math.inf)  # the enthalpies beyond which the model does not hold

    @property
    def remembers(self) -> bool:
        """Whether the enthalpy alone does not settle the state."""
        return self.pcm.has_hysteresis or (self.melts and not math.isnan(self.pcm.nucleation))

    def way_to(self, until: object) -> float:
        """The gain of enthalpy by which it is "melted" or "frozen"; zero for any other end."""
        ends = {"melted": self.pcm.melted, "frozen": self.pcm.frozen}
        return float(ends[until] - self.enthalpy) if until in ends else 0.0

    def enthalpy_at(self, temperature: float, *, warming: bool) -> float:
        """That which it has once it has been warmed, or cooled, to `temperature` and has settled there."""
        if not self.melts:
            return _liquid_enthalpy(self.material, self.pcm, temperature)
        curve = self.pcm.melting if warming else self.pcm.freezing
        return pcm.enthalpy_at(curve, _excess(self.material, temperature), float(warming))


def inventory_of(case: Case) -> Inventory:
    inventory = _per_mass(required(case.store))
    return inventory._replace(mass=float(mass_of(case, inventory)))


def mass_of(case: Case, inventory: Inventory) -> Any:
    """The case may hold columns."""
    store, tube = required(case.store), required(case.tube)
    if store.mass is not None:
        return store.mass
    volume = required(derived.store_section(store, tube)) * tube.length if store.volume is None else store.volume
    return volume / pcm.specific_volume(inventory.material, inventory.liquid_fraction)


def first_temperature(store: Store) -> float:
    return _per_mass(store).temperature


@lru_cache(maxsize=16)  # the rows of a sweep mostly share their store
def _per_mass(store: Store) -> Inventory:
    material, melts = materials.material_of(store.material), not materials.is_plain(store.material)
    unknown = (name for name in ("specific_heat_solid", "specific_heat_liquid") if math.isnan(getattr(material, name)))
    material = Material(*map(float, material._replace(**dict.fromkeys(unknown, math.inf))))
    if melts:
        change = materials.phase_change(store.material, material)
        built = pcm.build_pcm(material, change, store.material.nucleation_temperature or math.nan)
        enthalpy, stage = _first_state(store, material, built)
    else:
        first = required(store.temperature)
        material = material._replace(
            solidus=first, liquidus=first, latent_heat=_PLAIN_SWING * material.specific_heat_liquid
        )
        built = pcm.build_pcm(material, from_fractions(material, STRAIGHT), 0.0)
        enthalpy, stage = built.melted, SUPERCOOLED

    piece = pcm.piece_at(built, stage, enthalpy)
    excess, fraction = pcm.excess_on(piece, enthalpy), pcm.fraction_on(piece, enthalpy)
    state = float(enthalpy), float(stage), float(material.solidus + excess), float(fraction)
    inventory = Inventory(material, built, melts, 0.0, *state, float(store.loss_conductance or 0.0))
    named = materials.built_in(store.material)
    coldest = -math.inf if melts else inventory.enthalpy_at(named.freezing_point, warming=False)
    return inventory._replace(liquid_range=(coldest, inventory.enthalpy_at(named.boiling_point, warming=True)))


def _first_state(store: Store, material: Material, built: Pcm) -> tuple[float, float]:
    """The enthalpy and the stage. A store is on its melting curve, unless it is said to be all liquid."""
    fraction, supercools = store.liquid_fraction or 0.0, not math.isnan(built.nucleation)
    if store.solid_volume_fraction is not None:
        liquid = (1 - store.solid_volume_fraction) * material.density_liquid
        fraction = liquid / (liquid + store.solid_volume_fraction * material.density_solid)
    excess = math.nan if store.temperature is None else _excess(material, store.temperature)
    enthalpy = pcm.enthalpy_at(built.melting, excess, fraction)
    if fraction == 1 and store.temperature is not None and (supercools or built.has_hysteresis):
        enthalpy = _liquid_enthalpy(material, built, store.temperature)
    if fraction == 1 or enthalpy >= built.melted:
        return enthalpy, SUPERCOOLED if supercools and enthalpy > built.nucleation else pcm.liquid_stage(built)
    return enthalpy, pcm.stage_at(built, pcm.SOLID, enthalpy)


def _excess(material: Material, temperature: float) -> float:
    return temperature - material.solidus if abs(temperature - material.solidus) > SAME_TEMPERATURE else 0.0


def _liquid_enthalpy(material: Material, built: Pcm, temperature: float) -> float:
    return float(built.melted + material.specific_heat_liquid * (temperature - material.liquidus))


_NEUTRAL = Material(273.15, 273.15, *[1.0] * 7)
NO_STORE = Inventory(
    _NEUTRAL,
    pcm.build_pcm(_NEUTRAL, from_fractions(_NEUTRAL, STRAIGHT)),
    False,
    0.0,
    0.0,
    pcm.SOLID,
    math.nan,
    0.0,
    0.0,
)
