"""The state at one place in the tube, for each lane."""

from marcher.kernels.compiling.records import Codes, Reals, Record
from marcher.kernels.compiling.roots import Root
from marcher.kernels.point.fluid_table import Rows

REGISTERS = 24


class Place(Record):
    x: Reals
    window_start: Reals  # the stretch over which a developing Nusselt number is averaged
    window_end: Reals
    segment: Codes  # of a varying outside


class Bulk(Record):
    enthalpy: Reals
    temperature: Reals
    density: Reals
    specific_heat: Reals
    viscosity: Reals
    conductivity: Reals
    expansion: Reals
    compliance: Reals  # d ln ρ/d ln p: 0 in a liquid, and 1 in an ideal gas
    reynolds: Reals
    prandtl: Reals
    rows: Rows  # scratch: of the fluid's table, with the temperature and the enthalpy above each, and the slope of cp
    rise: Reals
    gain: Reals
    slope: Reals


class Registers(Record):
    """The partial results of a user's formula, which are reached by their number."""

    __annotations__ = {f"number_{index}": Reals for index in range(REGISTERS)}


class Film(Record):
    """Between the bulk and the wall."""

    root_start: Reals  # (x/D)^(1/6) at the ends of the window
    root_end: Reals
    plain_nusselt: Reals  # before the wall correction
    rows: Rows  # scratch
    wall_viscosity: Reals
    wall_prandtl: Reals
    wall_density: Reals  # these three, only where a law needs them
    wall_expansion: Reals
    mean_specific_heat: Reals
    beyond_correction: Codes  # whether that is out of its range
    nusselt: Reals
    h: Reals
    friction_factor: Reals
    weakened: bool  # whether h is to be too low by its law's scatter, to learn how much that matters
    spared: Reals  # one in the lanes that are not, even so
    undefined: Codes  # whether a user's formula has no positive, finite value
    registers: Registers


class Wall(Record):
    inner_temperature: Reals
    outer_temperature: Reals
    heat_flux: Reals
    conductance: Reals  # from the bulk to the equilibrium, per inner area


class OuterFilm(Record):
    rayleigh: Reals
    reynolds: Reals
    prandtl: Reals
    conductivity: Reals
    h: Reals
    resistance: Reals  # from the outer surface to the equilibrium, per inner area
    shortfall: Reals  # the share by which h is to be too low, to the same end as `Film.weakened`


class Ambient(Record):
    """The outside at this place."""

    temperature: Reals
    flux: Reals
    equilibrium: Reals  # the temperature at which the outside neither gives nor takes heat
    equilibrium_enthalpy: Reals  # the fluid's
    equilibrium_h: Reals  # the outer film's


class Status(Record):
    """What the kernels have met: the bits of `Flag` in this cell, and the first `Failure`."""

    flags: Codes
    failure: Codes
    failure_position: Reals
    rows: Rows  # these three: scratch, for the properties at the wall
    viscosity: Reals
    expansion: Reals


class Point(Record):
    """All of the above, and the scratch of its two searches."""

    place: Place
    bulk: Bulk
    film: Film
    wall: Wall
    outer: OuterFilm
    ambient: Ambient
    status: Status
    film_share: Root
    balance: Root
