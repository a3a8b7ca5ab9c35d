"""Shorten a first run: have another process compile half of the kernels that a case needs."""

import os
from functools import cache
from typing import Any

from marcher.case.case import Case
from marcher.case.derived import is_lumped, is_over_time, is_radial
from marcher.kernels.compiling.jit import Entry, compile_aside
from marcher.kernels.transient.chain.reading import read_chain, settle_chain
from marcher.kernels.transient.chain.step import radial_step
from marcher.kernels.transient.lumped.stirred import read_stirred, step_stirred
from marcher.kernels.transient.solid.rings import map_fronts, ring_resistances
from marcher.kernels.transient.stepper import time_stepper
from marcher.kernels.tube.march import axial_march
from marcher.models.streams.choice import model_of
from marcher.models.transient.mesh import has_grid


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def warm_up(case: Case) -> None:
    """This process tabulates the fluid and takes the kernels that step. The other takes about as long for the rest."""
    if not is_over_time(case):
        _share((model.kernel if (model := model_of(case)) else axial_march,), ())
    elif is_lumped(case):
        _share((axial_march,), (time_stepper, read_stirred, step_stirred))
    else:
        rings, fronts = ((ring_resistances,), (map_fronts,)) if is_radial(case) and not has_grid(case) else ((), ())
        _share((axial_march, settle_chain, *rings), (time_stepper, radial_step, read_chain, *fronts))


@cache
def _share(other: tuple[Entry[..., Any], ...], own: tuple[Entry[..., Any], ...]) -> None:
    if usable_cores() > 1:
        compile_aside([entry for entry in other if not entry.is_ready], own)
