"""What all lanes have in common: the fluids, the laws with their ranges, and which terms count."""

from collections.abc import Callable

from marcher.kernels.compiling.records import Matrix, Reals, Record
from marcher.kernels.laws.regimes import CriticalZone
from marcher.kernels.point.fluid_table import Table
from marcher.kernels.point.given import Given
from marcher.kernels.point.state import Ambient, Bulk, Film, OuterFilm


class Setup(Record):
    properties: int  # one of `Properties`
    linear: bool  # whether h is the same at all temperatures
    fluid: Table
    lowest_temperature: float
    highest_temperature: float
    vapour_slope: float  # d ln p/d ln T of a liquid's boiling point; else zero
    gaseous: bool  # whether the fluid is compressible, in some lane or at some temperature
    metallic: bool  # likewise
    critical: CriticalZone  # of no weight, if the fluid has none
    coarse: Matrix  # rows of the lowest and the highest temperature that a user's table leaves in doubt

    correlated: bool  # else h is given
    in_tube: bool  # else across a bank
    find_nusselt: Callable[[int, bool, Matrix, Given, Bulk, Ambient, Film], None]
    law_table: Matrix
    developing: bool
    fully_developed: bool
    wall_corrected: bool
    gently_corrected: bool  # whether that is a small power, and all that depends on the wall's temperatures
    correct_nusselt: Callable[[int, Given, Bulk, Reals, Film], None]
    lowest_reynolds: float
    highest_reynolds: float
    lowest_prandtl: float
    highest_prandtl: float
    transition_end: float
    follows_transition: bool  # whether the mesh does
    refining: bool  # whether a march is handed the figures of one on half its cells
    scatter: float
    with_correlation_error: bool

    own_law: bool  # whether `law_table` is the program of a user's formula
    law_needs_friction: bool
    run_program: Callable[[int, bool, int, Matrix, Table, Given, Bulk, Reals, Film], None]

    by_regime: bool  # whether the law is `auto` or a coil's, which have these two parts
    blend_near_critical: Callable[[int, Table, CriticalZone, Given, Bulk, Reals, Film], None]
    buoyant: bool
    add_buoyancy: Callable[[int, Table, Given, Bulk, Reals, Film], None]

    rough: bool
    find_roughness_gain: Callable[[float, float, float], float]

    with_friction: bool
    find_friction: Callable[[int, Given, Bulk, Film], None]
    lowest_friction_reynolds: float
    highest_friction_reynolds: float
    highest_roughness: float

    only_flux: bool
    varying: bool
    radiating: bool
    convecting: bool
    finned: bool  # whether that is on fins
    find_finned_h: Callable[[int, Given, OuterFilm], None]
    outer_fluid: Table
    densest_outer_temperature: float
