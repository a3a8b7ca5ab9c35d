"""Which values fit each other. The same rules check one case, and the columns of a sweep."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from marcher import limits
from marcher.case import derived, materials
from marcher.case.keys import value_at
from marcher.case.messages import describe
from marcher.case.tables import FRACTIONS, Bank, Fins, Material, Store, Tables, Tube, curve_of
from marcher.errors import CaseError
from marcher.formatting import in_case_units, show
from marcher.kernels.transient import pcm
from marcher.properties.names import fraction_holds

SAME_TEMPERATURE = 1e-9  # K; the same melting point, written on two scales, differs by rounding
_MOST_OVERLAP = 0.5  # K by which a sheet may freeze above its melting curve, in the mean; more is no scatter
_BORE = ("tube.diameter", "tube.pipe", "tube.width", "tube.height")


class Rule(NamedTuple):
    """A condition on the values of some keys. With columns in the case, `holds` is a column."""

    keys: tuple[str, ...]
    holds: Any
    remedy: str


@in_case_units
def check_values(case: Tables) -> None:
    """Refuse values that do not fit each other, unless [solve] is still to find one of them."""
    enforce(case, (rule for rule in value_rules(case) if not (case.solve and case.solve.vary.startswith(rule.keys))))


def enforce(case: Tables, rules: Iterable[Rule]) -> None:
    for rule in rules:
        if not rule.holds:
            given = [describe(case, key) for key in rule.keys if value_at(case, key) not in (None, ())]
            raise CaseError(f"{' with '.join(given)}: {rule.remedy}")


def value_rules(case: Tables) -> Iterator[Rule]:
    outside = case.outside
    fluids = [("fluid", case.fluid, case.fluid.name), ("outside", outside, outside.fluid)]
    fluids += [("jacket.fluid", case.jacket.fluid, case.jacket.fluid.name)] if case.jacket else []
    for table, held, fluid in fluids:
        for key in FRACTIONS:
            if fluid and (fraction := getattr(held, key)) is not None:
                yield Rule((f"{table}.{key}",), *fraction_holds(fluid, key, fraction))
    if case.bank:
        yield from _bank_rules(case.bank)
    if not (tube := case.tube):
        return
    narrow = tube.roughness < tube.hydraulic_diameter / 2
    yield Rule(("tube.roughness", *_BORE), narrow, "the roughness must be less than the radius")
    if tube.coil_diameter is not None:
        remedy = "the coil is tighter than its tube; give the diameter of the helix, from axis to axis of the tube"
        yield Rule(
            ("tube.coil_diameter", *_BORE, "tube.wall"),
            tube.coil_diameter > derived.outer_diameter(tube),
            remedy,
        )
    steep = abs(tube.rise) <= tube.length * (1 + 1e-9)
    yield Rule(("tube.rise", "tube.length"), steep, "a tube cannot rise or fall by more than its length; change one")
    if (depth := case.outside.burial_depth) is not None:
        remedy = "the tube would stick out of the ground; give the depth of its axis, which is over its outer radius"
        yield Rule(("outside.burial_depth", *_BORE, "tube.wall"), 2 * depth > derived.outer_diameter(tube), remedy)
    given = outside.temperature, outside.heat_flux, tube.temperature
    for key, value in zip(("outside.temperature", "outside.heat_flux", "tube.temperature"), given, strict=True):
        if along := curve_of(value):
            remedy = f"the points end at x = {show(along.x[-1], 'm', count=4)}; give them up to the tube's end"
            yield Rule((key, "tube.length"), tube.length <= along.x[-1] * (1 + 1e-9), remedy)
    if tube.fins:
        yield from _fin_rules(case, tube, tube.fins)
    if case.jacket:
        clear = case.jacket.diameter > derived.outer_diameter(tube) * (1 + 1e-9)
        remedy = "the jacket's bore must be wider than the tube with its wall; widen it"
        yield Rule(("jacket.diameter", *_BORE, "tube.wall"), clear, remedy)
    if case.mesh.cells is not None and (case.jacket or case.inlet.pressure is not None):
        remedy = f"a tube with a jacket or inlet.pressure takes at most {limits.STREAM_CELLS:,} cells"
        yield Rule(("mesh.cells",), case.mesh.cells <= limits.STREAM_CELLS, remedy)
    if derived.is_over_time(case):
        yield from _time_rules(case)
    if case.store:
        yield from _store_rules(case, case.store, tube)


def _time_rules(case: Tables) -> Iterator[Rule]:
    if case.control and (ends := case.control.between):
        yield Rule(("control.between",), ends[0] < ends[1], "give the lower value first")
    if case.mesh.cells is not None and not derived.is_lumped(case):
        remedy = f"a pipe over time or a radial store takes at most {limits.STORE_CELLS:,} cells"
        yield Rule(("mesh.cells",), case.mesh.cells <= limits.STORE_CELLS, remedy)
    for name in ("duration", "profile_at"):
        if (time := getattr(case.time, name)) is not None and case.inlet.schedule:
            span = np.ptp(case.inlet.schedule.columns["time"])
            remedy = f"the schedule ends after {show(span, 's')}; extend it, or give an earlier time"
            yield Rule((f"time.{name}",), time <= span * (1 + 1e-12), remedy)
    if case.time.profile_at is not None and case.time.duration is not None:
        within = case.time.profile_at <= case.time.duration * (1 + 1e-12)
        yield Rule(("time.profile_at", "time.duration"), within, "the run has ended by then; give an earlier time")


def _bank_rules(bank: Bank) -> Iterator[Rule]:
    remedy = "the tubes would touch; widen the pitch"
    yield Rule(("bank.transverse_pitch", "bank.diameter"), bank.transverse_pitch > bank.diameter, remedy)
    clear = bank.longitudinal_pitch >= bank.diameter
    if bank.arrangement == "staggered":
        clear = (derived.diagonal_pitch(bank) > bank.diameter) & (2 * bank.longitudinal_pitch >= bank.diameter)
    yield Rule(("bank.longitudinal_pitch", "bank.diameter", "bank.transverse_pitch"), clear, remedy)


def _fin_rules(case: Tables, tube: Tube, fins: Fins) -> Iterator[Rule]:
    keys: tuple[str, ...] = ("tube.fins.pitch", "tube.fins.count", "tube.fins.thickness")
    yield Rule(keys, derived.finned_surfaces(tube)[0] > 0, "the fins would touch; space them wider, or thin them")
    if (store := case.store) is None:
        return
    bare = derived.outer_diameter(tube)
    across, keys = (bare + 2 * fins.height) * (1 - 1e-9), ("tube.fins.height", *_BORE)
    room = {"shell_diameter": store.shell_diameter, "width": store.width, "height": store.height}
    room["pitch"] = store.pitch and np.minimum(*store.pitch)
    for name, size in room.items():
        if size is not None:
            remedy = "the fins do not fit; lower them, or make the store larger"
            yield Rule((*keys, f"store.{name}"), across <= size, remedy)
    if store.model != "radial":
        return
    section = derived.store_section(store, tube)
    if section is None:
        material = materials.material_of(store.material)
        densest = np.maximum(material.density_solid, material.density_liquid)
        section = (store.mass / densest if store.volume is None else store.volume) / tube.length
    between = math.pi / 4 * (across**2 - bare**2) - derived.fin_section(tube)
    remedy = "the material does not fill the space between the fins; lower them, or make the store larger"
    yield Rule(
        (*keys, "store.mass", "store.volume", "store.width", "store.height"), between * tube.count <= section, remedy
    )
    cells = limits.FINNED_CELLS if case.mesh.cells is None else case.mesh.cells
    work = cells * (1.0 if case.mesh.rings is None else case.mesh.rings) ** 3
    remedy = f"with fins, the cells times the cube of the rings may be at most {limits.FINNED_MESH:,}; lower either"
    yield Rule(("mesh.rings", "mesh.cells"), work <= limits.FINNED_MESH, remedy)


def _store_rules(case: Tables, store: Store, tube: Tube) -> Iterator[Rule]:
    if store.pitch is not None:
        apart = np.minimum(*store.pitch) >= derived.outer_diameter(tube)
        yield Rule(("store.pitch", *_BORE, "tube.wall"), apart, "the tubes would overlap; widen the pitch")
    if (section := derived.store_section(store, tube)) is not None:
        sizes = ("store.shell_diameter", "store.width", "store.height", *_BORE, "tube.count", "tube.wall")
        yield Rule(sizes, section > 0, "the tubes leave no room for the material; make the store larger")
    if store.charged_temperature is not None and store.discharged_temperature is not None:
        ends, rise = (
            ("store.charged_temperature", "store.discharged_temperature"),
            store.charged_temperature - store.discharged_temperature,
        )
        yield Rule(ends, rise != 0, "the store would hold nothing between them; make them differ")
        if store.purpose:
            remedy = "a store for heating is charged when it is warmer, one for cooling when it is colder; change one"
            yield Rule((*ends, "store.purpose"), (rise > 0) == (store.purpose == "heating"), remedy)
    if not materials.is_plain(store.material):
        material = materials.material_of(store.material)
        yield from _material_rules(store.material, material)
        if store.temperature is not None:
            yield from _start_rules(store, store.temperature, material)


def _material_rules(given: Material, material: pcm.Material) -> Iterator[Rule]:
    melting = ("store.material.melting_temperature", "store.material.melting_range", "store.material.name")
    if sheet := materials.sheet_key(given):
        keys: tuple[str, ...] = (f"store.material.{sheet}", "store.material.specific_heat")
        remedy = "a series holds no more than the sensible heat; check its unit, and that of the specific heat"
        yield Rule(keys, material.latent_heat > 0, remedy)
        remedy = "the freezing curve lies above the melting curve; check that the two columns are not swapped"
        yield Rule(keys[:1], materials.sheet_figures(given, material)[3] <= _MOST_OVERLAP, remedy)
    yield Rule(melting[1:2], material.solidus <= material.liquidus, "give the solidus first")
    if ends := given.freezing_range:
        key = "store.material.freezing_range"
        yield Rule((key,), ends[0] <= ends[1], "give the solidus first")
        below = (ends[0] <= material.solidus + SAME_TEMPERATURE) & (ends[1] <= material.liquidus + SAME_TEMPERATURE)
        yield Rule((key, *melting), below, "a material cannot freeze above its melting range; lower it")
    if given.nucleation_temperature is not None:
        ends = materials.freezing_of(given)[0] or (material.solidus, material.liquidus)
        below = given.nucleation_temperature < ends[1] - SAME_TEMPERATURE
        keys = ("store.material.nucleation_temperature", "store.material.freezing_range", *melting)
        yield Rule(keys, below, "a melt supercools to below where it would begin to freeze; lower it, or remove it")


def _start_rules(store: Store, temperature: float, material: pcm.Material) -> Iterator[Rule]:
    solid, liquid = (
        temperature < material.solidus - SAME_TEMPERATURE,
        temperature > material.liquidus + SAME_TEMPERATURE,
    )
    start = ("store.temperature", "store.material.melting_temperature")
    for phase, is_in_phase in (("solid", solid), ("liquid", liquid)):
        known = derived.is_known(getattr(material, f"specific_heat_{phase}"))
        remedy = f"the store starts {phase}, off its melting point; add store.material.specific_heat_{phase}"
        yield Rule(start, known | np.logical_not(is_in_phase), remedy)
    freezing = materials.freezing_of(store.material)[0] or (material.solidus, material.liquidus)
    coldest_liquid = freezing[1] if (nucleation := store.material.nucleation_temperature) is None else nucleation
    for name in ("liquid_fraction", "solid_volume_fraction"):
        if (share := getattr(store, name)) is None:
            continue
        melted = share if name == "liquid_fraction" else 1 - share
        fits = np.where(melted == 0, temperature <= material.solidus + SAME_TEMPERATURE, False)
        fits |= np.where(melted == 1, temperature >= coldest_liquid - SAME_TEMPERATURE, False)
        fits |= (material.solidus == material.liquidus) & np.logical_not(solid | liquid)
        yield Rule((*start, f"store.{name}"), fits, "the temperature already settles the fraction; remove one")
