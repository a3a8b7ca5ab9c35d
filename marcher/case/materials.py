"""A store's material, from its keys and the built-in that they name."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from marcher.case import tables
from marcher.case.data import EnthalpyCurve
from marcher.case.derived import is_known
from marcher.formatting import show
from marcher.kernels.transient.pcm import STRAIGHT, Material, PhaseChange
from marcher.properties import enthalpy
from marcher.properties.pcm import MATERIALS, BuiltInMaterial

SHEETS = ("partial_enthalpy", "enthalpy")
_NO_BUILT_IN = BuiltInMaterial(Material(), "")
_WORTH_SAYING = 0.005  # of the latent heat
_OVERLAP_WORTH_SAYING = 0.05  # K


def built_in(given: tables.Material) -> BuiltInMaterial:
    return MATERIALS[given.name] if given.name else _NO_BUILT_IN


def sheet_key(given: tables.Material) -> str | None:
    return next((name for name in SHEETS if getattr(given, name) is not None), None)


_KEYS = [
    (name, key) for name in Material._fields for key in (name.removesuffix("_solid").removesuffix("_liquid"), name)
]


def material_of(given: tables.Material) -> Material:
    """The built-in, if one is named, under the keys for both phases, under those for one. Keys may be columns."""
    changes: dict[str, Any] = {}
    if given.melting_temperature is not None:
        changes["solidus"] = changes["liquidus"] = given.melting_temperature
    if given.melting_range is not None:
        changes["solidus"], changes["liquidus"] = given.melting_range
    if given.expansion is not None:
        changes |= {"densest_temperature": 0.0, "expansion_exponent": 1.0}
    own = vars(given)  # since pydantic is slow to say that it has no such key
    changes |= {name: own[key] for name, key in _KEYS if own.get(key) is not None}
    material = built_in(given).properties._replace(**changes)
    if sheet_key(given):
        solidus, liquidus, latent_heat, _ = sheet_figures(given, material)
        return material._replace(solidus=solidus, liquidus=liquidus, latent_heat=latent_heat)
    return material


def is_plain(given: tables.Material) -> bool:
    """Whether it has no melting point, and so makes a plain tank."""
    keys = ("melting_temperature", "melting_range", "freezing_range", "nucleation_temperature", "latent_heat", *SHEETS)
    return all(getattr(given, key) is None for key in keys) and math.isnan(built_in(given).properties.solidus)


@lru_cache(maxsize=16)
def _sheet(curve: EnthalpyCurve, _: str, *heats: float) -> enthalpy.Sheet | None:
    """None if a series holds no more than sensible heat."""
    temperature, *series = curve.enthalpies()
    pair = heats[0], heats[1]
    if not all(each is None or enthalpy.least_latent_heat(temperature, each, pair) > 0 for each in series):
        return None
    return enthalpy.from_sheet(*curve.enthalpies(), pair)


def _sheet_of(given: tables.Material, solid_heat: float, liquid_heat: float) -> enthalpy.Sheet | None:
    curve = given.partial_enthalpy or given.enthalpy
    return None if curve is None else _sheet(curve, type(curve).__name__, solid_heat, liquid_heat)


def sheet_figures(given: tables.Material, material: Material) -> tuple[Any, ...]:
    """The solidus, the liquidus, the latent heat and the overlap of a data sheet; NaN if it has no latent heat."""

    def figures(solid_heat: float, liquid_heat: float) -> tuple[float, ...]:
        if sheet := _sheet_of(given, solid_heat, liquid_heat):
            return sheet.change.temperature.item(0), sheet.change.temperature.item(-1), sheet.latent_heat, sheet.overlap
        return (math.nan,) * 4

    heats = material.specific_heat_solid, material.specific_heat_liquid
    return tuple(np.vectorize(figures)(*heats) if np.ndim(heats[0] + heats[1]) else figures(*heats))


def freezing_of(given: tables.Material) -> tuple[tuple[float, float] | None, tuple[float, ...]]:
    """The range, if there is one, and the liquid fractions at even steps through it."""
    if given.freezing_range is not None or _has_own_range(given):
        return given.freezing_range, STRAIGHT
    return built_in(given).freezing_range, built_in(given).freezing_curve


def _has_own_range(given: tables.Material) -> bool:
    return given.melting_temperature is not None or given.melting_range is not None or sheet_key(given) is not None


def phase_change(given: tables.Material, material: Material) -> PhaseChange:
    """A built-in's curves hold unless the case has a range of its own."""
    if sheet := _sheet_of(given, material.specific_heat_solid, material.specific_heat_liquid):
        return sheet.change
    change = enthalpy.from_fractions(material, STRAIGHT if _has_own_range(given) else built_in(given).curve)
    ends, fractions = freezing_of(given)
    if ends is None:
        return change
    return enthalpy.with_freezing(change, np.linspace(*ends, len(fractions)), np.array(fractions, float))[0]


def sheet_remarks(given: tables.Material) -> list[str]:
    """What had to be done to make one material of a data sheet's series."""
    if (key := sheet_key(given)) is None:
        return []
    material, remarks = material_of(given), []
    if (sheet := _sheet_of(given, material.specific_heat_solid, material.specific_heat_liquid)) is None:
        return []
    if abs(sheet.excess_of_freezing) > _WORTH_SAYING:
        melting, freezing = (show(sheet.latent_heat * share, "J/kg") for share in (1, 1 + sheet.excess_of_freezing))
        remarks.append(
            f"The series of store.material.{key} do not add up alike: {melting} of latent heat on melting and "
            f"{freezing} on freezing. The freezing series is scaled to the melting one, so that cycles add up."
        )
    if sheet.overlap > _OVERLAP_WORTH_SAYING:
        remarks.append(
            f"In places store.material.{key} freezes above its melting curve, which no material can. "
            "There the melting curve serves for both."
        )
    if sheet.mended > _WORTH_SAYING:
        remarks.append(
            f"In places store.material.{key} holds less than the sensible heat of the specific heat given. "
            f"That is levelled, which moves the enthalpy by up to {sheet.mended:.1%} of the latent heat."
        )
    return remarks


def melt_convects(store: tables.Store) -> bool:
    material = material_of(store.material)
    return is_known(material.viscosity * material.expansion) if store.melt_convection is None else store.melt_convection
