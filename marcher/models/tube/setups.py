"""What all lanes of a march have in common: the laws that a case asks for, and the `Setup` that holds them."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from marcher.case import derived
from marcher.case.case import Case
from marcher.case.tubes.formula import read_formula
from marcher.kernels.codes import Properties
from marcher.kernels.laws import catalogue
from marcher.kernels.laws.auto import auto_with_metals
from marcher.kernels.laws.law import Law
from marcher.kernels.laws.regimes import METAL_PRANDTL
from marcher.kernels.laws.shapes.coil import coil_with_metals
from marcher.kernels.point.law_loops import (
    add_buoyancy,
    blend_near_critical,
    correction_loop,
    find_finned_h,
    friction_loop,
    nusselt_loop,
    roughness_gain,
)
from marcher.kernels.point.program import run_program
from marcher.kernels.point.setup import Setup
from marcher.properties.fluids import CONSTANT, FluidTable

_WITH_METALS = {catalogue.AUTO: auto_with_metals, catalogue.COIL["heat"]: coil_with_metals}
_NO_TABLE = np.zeros((0, 3))


def laws_of(case: Case, fluid: FluidTable, values: dict[str, Any]) -> tuple[Law, Law]:
    """Those of heat transfer and of friction, as far as the fluid's properties are known."""
    if case.bank:
        dense, arrangement = fluid is not CONSTANT or derived.is_known(values["density"]), case.bank.arrangement
        return catalogue.BANK[arrangement], catalogue.BANK_FRICTION[arrangement] if dense else catalogue.NO_FRICTION
    law = catalogue.GIVEN_H if case.inside.h is not None else catalogue.INSIDE[case.inside.correlation or "auto"]
    law = law if case.inside.nusselt is None else _own_law(case.inside.nusselt)
    friction = catalogue.FRICTION[case.inside.friction]
    if "curvature" in values:
        law, friction = catalogue.COIL["heat"] if law is catalogue.AUTO else law, catalogue.COIL["friction"]
    if fluid is CONSTANT:
        viscous, conducting, dense = (
            derived.is_known(values[name]) for name in ("viscosity", "conductivity", "density")
        )
        law = law if viscous and conducting else catalogue.GIVEN_H
        friction = friction if viscous and dense else catalogue.NO_FRICTION
    return law, friction


@lru_cache(maxsize=64)
def _own_law(text: str) -> Law:
    names, program = read_formula(text)
    flow: Any = "developing" if "x" in names else ""
    return Law("inside", "inside.nusselt", flow=flow, transition_end=0, table=lambda _: program, names=names)


@lru_cache(maxsize=64)
def setup_of(
    fluid: FluidTable,
    outer_fluid: FluidTable,
    law: Law,
    friction: Law,
    *,
    mean: bool,
    wall_known: bool,
    gaseous: bool,
    metallic: bool,
    buoyant: bool,
    rough: bool,
    only_flux: bool,
    radiating: bool,
    finned: bool,
    varying: bool,
) -> Setup:
    correction, by_regime = law.correction if wall_known else None, law.by_regime
    correlated = law is not catalogue.GIVEN_H
    formula = _WITH_METALS[law] if by_regime and metallic else law.formula
    buoyant, rough = buoyant and by_regime, rough and correlated and not law.uses("f")
    steep = buoyant or fluid.critical.weight > 0
    return Setup(
        properties=Properties.CONSTANT if fluid is CONSTANT else Properties.MEAN if mean else Properties.LOCAL,
        linear=fluid is CONSTANT and not law.uses("T", "T_wall"),
        lowest_temperature=fluid.lowest,
        highest_temperature=fluid.highest,
        fluid=fluid.table,
        vapour_slope=fluid.vapour_slope,
        gaseous=gaseous,
        metallic=metallic and bool(law.formula) and law.prandtl[0] < METAL_PRANDTL[1],
        critical=fluid.critical,
        coarse=np.array([(doubt.lowest, doubt.highest) for doubt in fluid.doubts]).reshape(-1, 2),
        correlated=correlated,
        in_tube=law.use != "bank",
        find_nusselt=formula and nusselt_loop(formula),
        law_table=law.table(only_flux) if law.table else _NO_TABLE,
        developing=law.flow == "developing",
        fully_developed=law.flow == "developed",
        wall_corrected=correction is not None or law.uses("Pr_wall", "mu_wall", "rho_wall", "T_wall"),
        gently_corrected=correction is not None and not steep and not radiating and outer_fluid is CONSTANT,
        correct_nusselt=correction and correction_loop(correction),
        only_flux=only_flux,
        lowest_reynolds=law.reynolds[0] if law.for_flux or not only_flux else math.inf,
        highest_reynolds=law.reynolds[1],
        lowest_prandtl=law.lowest_prandtl,
        highest_prandtl=law.prandtl[1],
        transition_end=max(law.transition_end, friction.transition_end),
        scatter=law.scatter,
        with_correlation_error=True,
        own_law=law.is_own,
        law_needs_friction=law.uses("f"),
        run_program=run_program if law.is_own else None,
        by_regime=by_regime,
        blend_near_critical=blend_near_critical if by_regime and fluid.critical.weight else None,
        buoyant=buoyant,
        add_buoyancy=add_buoyancy if buoyant else None,
        rough=rough,
        find_roughness_gain=roughness_gain if rough else None,
        with_friction=friction.formula is not None,
        find_friction=friction.formula and friction_loop(friction.formula),
        lowest_friction_reynolds=friction.reynolds[0],
        highest_friction_reynolds=friction.reynolds[1],
        highest_roughness=friction.roughness,
        convecting=outer_fluid is not CONSTANT,
        finned=finned,
        find_finned_h=find_finned_h if finned else None,
        outer_fluid=outer_fluid.table,
        radiating=radiating,
        varying=varying,
        densest_outer_temperature=outer_fluid.densest,
    )


@lru_cache(maxsize=64)
def changed_setup(setup: Setup, **changes: bool) -> Setup:
    return setup.replace(**changes)
