"""How much h would gain by what its law leaves out, over some faces of a profile. Each face is a row here."""

from marcher.kernels.compiling.elementary import cube_root
from marcher.kernels.compiling.jit import part, singly
from marcher.kernels.compiling.records import Matrix
from marcher.kernels.laws.corrections import intermittency
from marcher.kernels.laws.regimes import film_rayleigh, ghajar_tam, swelling
from marcher.kernels.point.fluid_table import Table, at_temperature
from marcher.kernels.tube.profile import Row


@part
def highest_buoyant_gain(faces: Matrix, table: Table, diameter: float, delay: float, factor: float) -> float:
    """`factor` is that by which the case has raised h already."""
    highest = 0.0
    for index in singly(len(faces)):
        face = faces[index]
        bulk, wall = face[Row.BULK_TEMPERATURE.value], face[Row.INNER_WALL_TEMPERATURE.value]
        swell = swelling(at_temperature(table, bulk)[4], at_temperature(table, wall)[4], wall - bulk)
        density, viscosity, prandtl = face[Row.DENSITY.value], face[Row.VISCOSITY.value], face[Row.PRANDTL.value]
        gain = ghajar_tam(film_rayleigh(swell, diameter, density, viscosity, prandtl))
        laminar = 1.0 - intermittency(face[Row.REYNOLDS.value], delay)
        highest = max(highest, laminar * gain * (factor / face[Row.NUSSELT.value]) ** 3)
    return cube_root(1.0 + highest) - 1.0
