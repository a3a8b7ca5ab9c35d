"""How large the cause of a warning is: what a profile shows over the stretch that was flagged."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from marcher.arrays import Floats
from marcher.case.case import Case
from marcher.formatting import digits, show
from marcher.kernels.codes import Flag
from marcher.kernels.point.law_loops import roughness_gain
from marcher.kernels.tube.gains import highest_buoyant_gain
from marcher.models.tube.packing import Packed
from marcher.models.tube.steady import Named

_SAMPLES = 12  # of the faces; enough for a figure of two digits


class Stretch(NamedTuple):
    case: Case
    packed: Packed
    figures: dict[str, float]  # of the whole tube
    profile: Named  # of the stretch alone

    def temperature(self, kelvin: float) -> str:
        return show(kelvin, "K", self.case.temperature_scale)

    def span(self, name: str) -> str:
        values = self.profile[name]
        return " to ".join(dict.fromkeys((digits(values.item(values.argmin())), digits(values.item(values.argmax())))))

    def sampled(self) -> Floats:
        """Some faces from end to end, each as a row."""
        faces = self.profile.rows.T
        if len(faces) > _SAMPLES:
            faces = faces[[(len(faces) - 1) * sample // (_SAMPLES - 1) for sample in range(_SAMPLES)]]
        return np.ascontiguousarray(faces)

    def at_wall(self, name: str) -> Floats:
        return self.packed.fluid.at(name, self.profile["inner_wall_temperature"])


def _reynolds(met: Stretch) -> str:
    return f"where Re is {met.span('reynolds')}"


def _hottest_wall(met: Stretch) -> str:
    return f"reaching {met.temperature(met.profile['inner_wall_temperature'].max())}"


def _coldest_wall(met: Stretch) -> str:
    return f"reaching {met.temperature(met.profile['inner_wall_temperature'].min())}"


def _across_the_film(met: Stretch) -> str:
    difference = np.abs(met.profile["inner_wall_temperature"] - met.profile["bulk_temperature"]).max()
    return f"with up to {show(difference, 'delta_K')} between wall and bulk"


def _viscosity_ratio(met: Stretch) -> str:
    ratio = met.at_wall("viscosity") / met.profile["viscosity"]
    extreme = ratio[np.abs(np.log(ratio)).argmax()]
    return f"reaching a ratio of {digits(extreme, 2)}"


def _buoyant_gain(met: Stretch) -> str:
    values, table, factor = met.packed.values, met.packed.fluid.table, met.case.inside.factor
    gain = highest_buoyant_gain(met.sampled(), table, values["diameter"], values.get("delay", 0.0), factor)
    return f"by up to {gain:.0%}"


def _rough_gain(met: Stretch) -> str:
    relative, faces = met.packed.values["roughness"] / met.packed.values["diameter"], Named(met.sampled().T)
    flows = zip(faces["reynolds"].tolist(), faces["prandtl"].tolist(), strict=True)
    return f"by up to {max(roughness_gain(reynolds, prandtl, relative) for reynolds, prandtl in flows):.0%}"


def _heat_per_flow(met: Stretch) -> str:
    values = met.packed.values
    ratio = np.abs(met.profile["heat_flux"]).max() * values["flow_area"] / values["tube_flow"]
    return f"where the heat flux over the mass flux reaches {show(ratio, 'J/kg')}"


def _drop(met: Stretch) -> str:
    drop, pressure = met.figures["pressure_drop"], float(met.packed.values["pressure"])
    if drop >= pressure and met.packed.setup.gaseous:
        drop_text, pressure_text = show(drop, "Pa"), show(pressure, "Pa")
        return f"and the drop of {drop_text} exceeds the absolute pressure of {pressure_text}, which cannot happen"
    return f"with a drop of {show(drop, 'Pa')} from {show(pressure, 'Pa')}" if drop > 0 else ""


def _throttling(met: Stretch) -> str:
    shift, drop = met.figures["throttling_shift"], show(met.figures["pressure_drop"], "Pa")
    size = show(abs(shift), "delta_K", count=2)
    return f"so that after a drop of {drop} the real outlet is about {size} {'warmer' if shift > 0 else 'colder'}"


def _doubtful_rows(met: Stretch) -> str:
    bulk = np.append(met.profile["bulk_temperature"], met.packed.values["inlet_temperature"])
    doubts = met.packed.fluid.doubts
    used = [doubt for doubt in doubts if doubt.lowest < bulk.max() and doubt.highest > bulk.min()] or list(doubts)
    worst = max(used, key=lambda doubt: doubt.share)
    rows = f"{met.temperature(used[0].rows[0])} and {met.temperature(used[-1].rows[1])}"
    return f"where the {worst.name.replace('_', ' ')} between {rows} may be off by {worst.share:.0%}"


def _mesh_error(met: Stretch) -> str:
    outlet, mean = show(met.figures["error_estimate"], "delta_K", count=2), 100 * met.figures["mean_error"]
    return f"so that the outlet may be off by {outlet}, and the mean h or the pressure drop by {mean:.2g}%"


FINDINGS: dict[Flag, Callable[[Stretch], str]] = {
    Flag.CORRELATION_RANGE: lambda met: f"{_reynolds(met)} and Pr {met.span('prandtl')}",
    Flag.FRICTION_RANGE: _reynolds,
    Flag.TRANSITION: _reynolds,
    Flag.WALL_CORRECTION_RANGE: _across_the_film,
    Flag.WALL_VISCOSITY: _viscosity_ratio,
    Flag.WALL_TOO_COLD: _coldest_wall,
    Flag.WALL_CONDENSING: _coldest_wall,
    Flag.WALL_BELOW_TABLE: _coldest_wall,
    Flag.WALL_TOO_HOT: _hottest_wall,
    Flag.WALL_ABOVE_TABLE: _hottest_wall,
    Flag.COMPRESSIBLE: _drop,
    Flag.PRESSURE_LOST: _drop,
    Flag.EXPANSION: _throttling,
    Flag.FRICTION_HEAT: _throttling,
    Flag.LAMINAR_BUOYANCY: _buoyant_gain,
    Flag.ROUGHNESS: _rough_gain,
    Flag.NEAR_CRITICAL: _heat_per_flow,
    Flag.COARSE_TABLE: _doubtful_rows,
    Flag.UNRESOLVED: _mesh_error,
}
