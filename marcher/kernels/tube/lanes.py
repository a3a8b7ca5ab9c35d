"""What a march keeps beside the state of its point: the cell it is in, its totals, and its results."""

from marcher.kernels.compiling.records import Codes, Reals, Record
from marcher.kernels.compiling.roots import Root
from marcher.kernels.point.given import Given
from marcher.kernels.point.state import Point

ONE_LANE = 1


class Inlet(Record):
    """What a march knows from its start."""

    enthalpy: Reals
    density: Reals
    entering_density: Reals  # the real one, also where the properties are frozen at their mean
    perimeter_per_flow: Reals
    lowest_enthalpy: Reals  # of the fluid's range
    highest_enthalpy: Reals


class Cell(Record):
    """The cell that is being crossed. A target is the enthalpy at the outside's equilibrium."""

    start: Reals
    end: Reals
    planned: Reals  # the number of cells of the mesh, and that so far, with this one
    done: Reals
    longest: Reals  # that the next may be
    reynolds: Reals  # these two, at its start
    first_rate: Reals
    halved: bool  # whether each is crossed in two halves
    midway: Codes  # whether this is the first of those
    middle_reynolds: Reals  # these two, of the first stage in its middle
    middle_density: Reals
    enthalpy: Reals  # at its start
    rate: Reals  # at which the enthalpy decays toward the target, per length, in the last stage
    ntu_rate: Reals  # the same, by the local specific heat
    sample: Reals  # the enthalpy of that stage; and both of the stage before
    earlier_sample: Reals
    earlier_rate: Reals
    opening_rate: Reals  # these two: see `carry_rate`
    foreseen_rate: Reals
    mean_rate: Reals
    bend: Reals  # its excess over the rate in the middle
    drive: Reals  # the mean of the rate times the distance to the target
    following: Reals  # the gain that a moving target adds to that of its mean
    first_target: Reals
    lowest_target: Reals
    highest_target: Reals


class Totals(Record):
    """Sums and integrals from the inlet on."""

    gain: Reals  # of enthalpy; apart from the inlet's, whose rounding would swamp a short cell's
    wall_heat: Reals
    gross_heat: Reals
    supplied_flux: Reals
    friction_drop: Reals
    ntu: Reals
    h: Reals
    nusselt: Reals
    coldest_wall: Reals
    unevenness: Reals  # the gain of enthalpy by which each cell's middle alone would be off
    flags: Codes


class Stretch(Record):
    """On a very fine mesh: the totals before the lanes' cells, and the share of its gap that each closes."""

    closed: Reals
    gain: float
    friction_drop: float


class Trials(Record):
    """The outlet temperature of each march before the case's own; infinite where there was none."""

    weak_outside: Reals
    weak_inside: Reals
    third_mesh: Reals
    other_mesh: Reals
    other_h: Reals  # and two totals of the last
    other_friction_drop: Reals
    in_lane: Codes  # which of them, where they are marched beside a single case


class Figures(Record):
    """What a march finds for one case. Here, flows and heats are those of all tubes."""

    outlet_temperature: Reals
    delivered_temperature: Reals
    heat_rate: Reals
    mass_flow: Reals
    pressure_drop: Reals
    pumping_power: Reals
    inlet_reynolds: Reals
    outlet_reynolds: Reals
    mean_h: Reals
    mean_nusselt: Reals
    ntu: Reals
    effectiveness: Reals
    log_mean_difference: Reals
    hydrodynamic_entry_length: Reals
    thermal_entry_length: Reals
    supplied_heat: Reals
    ambient_loss: Reals
    error_estimate: Reals
    energy_residual: Reals
    correlation_error: Reals
    mean_error: Reals  # relative mesh error of the pressure drop or the mean h, whichever is larger
    unevenness: Reals  # a hint of the mesh error that takes no second march, in K
    throttling_shift: Reals  # what the lost pressure would add to the outlet temperature
    coarser_outlet: Reals  # these two, for the estimates of a finer mesh
    friction_drop: Reals
    all_flags: Reals
    failure: Reals
    failure_position: Reals


FIGURES = tuple(Figures.fields)


class Lanes(Record):
    """The whole workspace of a march. Only its outer loops see all of it; each kernel is handed its parts."""

    given: Given
    point: Point
    inlet: Inlet
    cell: Cell
    totals: Totals
    stretch: Stretch
    mean_temperature: Root  # at which properties are frozen
    trials: Trials
    figures: Figures
