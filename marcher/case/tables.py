"""The tables of a case and their keys, each with its unit and range. Values are held in SI."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Generic, Self, TypeVar, cast

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    PrivateAttr,
    StrictBool,
    Tag,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from marcher import limits
from marcher.case.data import (
    EnthalpyCurve,
    FluxPoints,
    Measured,
    PartialEnthalpy,
    Points,
    PropertyTable,
    Schedule,
    TemperaturePoints,
    has_file_keys,
)
from marcher.case.reading.source import Source
from marcher.case.tubes.formula import checked_formula
from marcher.case.tubes.trade import checked_pipe, pipe_named
from marcher.case.units.quantities import ABSOLUTE_PRESSURE, PRESSURE_DIFFERENCE, TEMPERATURE, Choice, Quantity, signed
from marcher.formatting import SCALE_SYMBOLS, Scale, Units
from marcher.glossary import SUMMARY
from marcher.kernels.laws.catalogue import BANK, FRICTION, INSIDE, OUTSIDE
from marcher.properties.catalogue import FLUIDS
from marcher.properties.fluids import ATMOSPHERE
from marcher.properties.names import fluid_name
from marcher.properties.pcm import MATERIALS
from marcher.properties.solids import BY_ANY_NAME, LISTED_AS

_PROPERTY = PropertyTable.quantities
FRACTIONS = ("mass_fraction", "volume_fraction")
_FLUID_NAMES = [*FLUIDS, "coolprop:CO2"]
Temperature = Annotated[float, TEMPERATURE]
Length = Annotated[float, Quantity("m", 1.0)]
Diameter = Annotated[float, Quantity("m", 0.02)]
Pitch = Annotated[float, Quantity("m", 0.1)]
Density = Annotated[float, _PROPERTY["density"]]
SpecificHeat = Annotated[float, _PROPERTY["specific_heat"]]
Viscosity = Annotated[float, _PROPERTY["viscosity"]]
Conductivity = Annotated[float, _PROPERTY["conductivity"]]
Prandtl = Annotated[float, Quantity("", 1.0)]
MassFlow = Annotated[float, Quantity("kg/s", 0.1)]
Fraction = Annotated[float, Quantity("", 0.5, 0.0, 1.0)]
Strength = Annotated[float, Quantity("", 0.3, 0.0, 1.0)]  # each solution narrows it
Flux = Annotated[float, signed("W/m^2", 1e3)]
Energy = Annotated[float, signed("J", 1e6)]
Duration = Annotated[float, Quantity("s", 3600.0, 1e-9, limits.STORE_SECONDS)]
Value = TypeVar("Value")


class Table(BaseModel):
    """A table of a case file."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    # Groups of keys that say the same thing in different ways, so that at most one may be given.
    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()

    def _with_key(self, name: str, value: Any) -> Self:
        """`model_copy` for one key, in a quarter of its time. A [solve] makes a copy for each trial."""
        twin, private = object.__new__(type(self)), self.__pydantic_private__
        put, fields = object.__setattr__, self.__dict__.copy()
        fields[name] = value
        put(twin, "__dict__", fields)
        put(twin, "__pydantic_fields_set__", self.__pydantic_fields_set__ | {name})
        put(twin, "__pydantic_private__", private and private.copy())
        put(twin, "__pydantic_extra__", None)
        return twin


class Fluid(Table):
    """The fluid: by `name`, from a `table`, or with constant properties."""

    alternatives = (("name", "table"), FRACTIONS)
    name: str | None = Field(None, examples=_FLUID_NAMES)
    mass_fraction: Strength | None = None
    volume_fraction: Strength | None = None
    pressure: Annotated[float, ABSOLUTE_PRESSURE] = ATMOSPHERE
    properties: Annotated[str, Choice(("local", "mean"))] = "local"
    density: Density | None = None
    specific_heat: SpecificHeat | None = None
    viscosity: Viscosity | None = None
    conductivity: Conductivity | None = None
    prandtl: Prandtl | None = None
    table: PropertyTable | None = None  # after the constants, which say what columns it can do without

    _name = field_validator("name")(fluid_name)

    @property
    def is_constant(self) -> bool:
        return self.name is None and self.table is None


class Inlet(Table):
    """What enters: a temperature and one measure of flow, each a constant or a column of the `schedule`."""

    alternatives = (("mass_flow", "volume_flow", "mass_flow_per_tube", "velocity"),)
    temperature: Temperature | None = None
    pressure: Annotated[float, ABSOLUTE_PRESSURE] | None = None
    mass_flow: MassFlow | None = None
    volume_flow: Annotated[float, Quantity("m^3/s", 1e-4)] | None = None
    mass_flow_per_tube: MassFlow | None = None
    velocity: Annotated[float, Quantity("m/s", 1.0)] | None = None
    bypass: Annotated[float, Quantity("", 0.2, 0.0, 0.999999)] = 0.0
    schedule: Schedule | None = None
    interpolation: Annotated[str, Choice(("linear", "hold"))] = "linear"


class Inside(Table):
    """Heat transfer and friction within the tube."""

    alternatives = (("correlation", "h", "nusselt"),)
    correlation: Annotated[str, Choice(INSIDE)] | None = None
    h: Annotated[float, Quantity("W/(m^2*K)", 1e3)] | None = None
    nusselt: str | None = Field(None, examples=["0.021 * Re^0.8 * Pr^0.43 * (Pr/Pr_wall)^0.25"])
    factor: Annotated[float, Quantity("", 1.0, 1e-6, 1e6)] = 1.0
    friction: Annotated[str, Choice(FRICTION)] = "auto"
    buoyancy: StrictBool = False

    _nusselt = field_validator("nusselt", mode="before", json_schema_input_type=str | float)(checked_formula)

    @field_validator("buoyancy", mode="before")
    @classmethod
    def _in_words(cls, raw: Any) -> Any:
        return {"auto": True, "on": True, "off": False}.get(raw.lower(), raw) if isinstance(raw, str) else raw


class Along(Table, Generic[Value]):
    """A value that varies along the tube, linearly between points. A repeated x makes a step."""

    x: tuple[Annotated[float, Quantity("m", 1.0, 0.0)], ...] = Field(max_length=limits.KNOTS)
    value: tuple[Value, ...]
    points: ClassVar[type[Points]]  # the same, as a file has it
    _source: Source | None = PrivateAttr(None)

    @property
    def source(self) -> Source | None:
        return self._source

    def with_source(self, source: Source | None) -> Self:
        twin = self.model_copy()
        twin._source = source
        return twin

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Along) and (self.x, self.value) == (other.x, other.value)

    def __hash__(self) -> int:
        return hash((self.x, self.value))

    @model_validator(mode="wrap")
    @classmethod
    def _from_file(cls, raw: Any, validate: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Self:
        if isinstance(raw, Along | Mapping) and not has_file_keys(raw):
            return validate(raw)  # type: ignore[no-any-return]
        table = cls.points.parse(raw, info)
        x, value = (tuple(column.tolist()) for column in table.columns.values())
        return cls.model_construct(x=x, value=value).with_source(table.source)

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, generate: Any) -> dict[str, Any]:
        return {"anyOf": [generate(schema), cls.points.file_schema()]}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.x) != len(self.value) or len(self.x) < 2:
            raise ValueError("needs as many values as places x, and at least two")
        if self.x[0] != 0 or (np.diff(self.x) < 0).any() or self.x[-1] == 0:
            raise ValueError("x must start at 0 and rise; list the points from the inlet on")
        return self


def curve_of(given: Any) -> Along[float] | None:
    """A value if it varies along the tube. The usual ones are spared pydantic's slow isinstance."""
    return given if given is not None and type(given) is not float and isinstance(given, Along) else None


class TemperatureAlong(Along[Temperature]):
    """A temperature that varies along the tube, linearly between points."""

    points = TemperaturePoints


class FluxAlong(Along[Flux]):
    """A heat flux that varies along the tube, linearly between points."""

    points = FluxPoints


UNIFORM, VARYING = "uniform", "varying"
# A name with a suffix. One that starts like a number needs a table's suffix, since a unit may have a point too.
_FILE_NAME = re.compile(r"[^\W\d].*\.[a-z]\w*|.*\.(?:[ct]sv|txt|dat|tab|pr[nt]|out|mos|xls[xm]?|ods)", re.IGNORECASE)


def _shape(raw: object) -> str:
    is_file = isinstance(raw, Path) or (isinstance(raw, str) and _FILE_NAME.fullmatch(raw.lstrip("./\\")))
    return VARYING if is_file or isinstance(raw, Along) or hasattr(raw, "items") else UNIFORM


_SHAPE = Discriminator(_shape)
AnyTemperature = Annotated[Annotated[Temperature, Tag(UNIFORM)] | Annotated[TemperatureAlong, Tag(VARYING)], _SHAPE]


class Layer(Table):
    """One layer of the wall: of a built-in `material`, of its own keys, or of a built-in with some overridden."""

    thickness: Annotated[float, Quantity("m", 0.002)]
    material: Annotated[str, Choice(BY_ANY_NAME, LISTED_AS)] | None = None
    conductivity: Conductivity | None = None
    density: Density | None = None
    specific_heat: SpecificHeat | None = None


class Fins(Layer):
    """Fins on the outermost layer: `annular` ones at a `pitch`, or a `count` of `longitudinal` ones."""

    kind: Annotated[str, Choice(("annular", "longitudinal"))]
    height: Annotated[float, Quantity("m", 0.01)]
    thickness: Annotated[float, Quantity("m", 5e-4)]
    pitch: Annotated[float, Quantity("m", 0.01)] | None = None
    count: Annotated[int, Quantity("", 6, 1, 1e4, whole=True)] | None = None


class Tube(Table):
    """The tube, or several alike in parallel. `wall` lists its layers from the inside out."""

    alternatives = (("diameter", "pipe", "width"), ("diameter", "pipe", "height"))
    diameter: Diameter | None = None
    pipe: str | None = Field(None, examples=["NPS 2 sch 40", "DN 50 sch 40", "NPS 3/4 type L"])
    width: Diameter | None = None
    height: Diameter | None = None
    length: Length
    coil_diameter: Length | None = None
    count: Annotated[int, Quantity("", 1, 1, 1e9, whole=True)] = 1
    roughness: Annotated[float, Quantity("m", 1e-5, 0.0)] = 0.0
    fouling: Annotated[float, Quantity("m^2*K/W", 1e-4, 0.0)] = 0.0
    minor_loss: Annotated[float, Quantity("", 1.0, 0.0)] = 0.0
    rise: Annotated[float, signed("m", 1.0)] = 0.0
    wall: tuple[Layer, ...] = Field((), max_length=limits.WALL_LAYERS)
    fins: Fins | None = None
    holds_heat: StrictBool | None = None
    temperature: AnyTemperature | None = None

    _pipe = field_validator("pipe")(checked_pipe)

    @property
    def bore(self) -> float:
        """The diameter on which the wall is laid. A channel's is that of a round tube with the same perimeter."""
        if self.width is not None and self.height is not None:
            return 2 * (self.width + self.height) / math.pi
        return pipe_named(self.pipe).diameter if self.pipe else cast(float, self.diameter)

    @property
    def flow_area(self) -> float:
        return math.pi / 4 * self.bore**2 if self.width is None or self.height is None else self.width * self.height

    @property
    def hydraulic_diameter(self) -> float:
        return self.bore if self.width is None else 4 * self.flow_area / (math.pi * self.bore)

    @property
    def layers(self) -> tuple[Layer, ...]:
        """The whole wall: a trade size's own, and then `wall`."""
        if self.pipe is None:
            return self.wall
        _, thickness, material = pipe_named(self.pipe)
        return (Layer.model_construct(thickness=thickness, material=material), *self.wall)


class Outside(Table):
    """What lies outside the wall. `temperature` alone holds the outer surface at it."""

    alternatives = (("h", "convection"), FRACTIONS)
    temperature: AnyTemperature | None = None
    heat_flux: Annotated[Annotated[Flux, Tag(UNIFORM)] | Annotated[FluxAlong, Tag(VARYING)], _SHAPE] | None = None
    h: Annotated[float, Quantity("W/(m^2*K)", 10.0, 0.0)] | None = None
    convection: Annotated[str, Choice(OUTSIDE)] | None = None
    velocity: Annotated[float, Quantity("m/s", 1.0, 0.0)] | None = None
    fluid: str = Field("air", examples=_FLUID_NAMES)
    mass_fraction: Strength | None = None
    volume_fraction: Strength | None = None
    emissivity: Fraction | None = None
    surroundings_temperature: Temperature | None = None
    burial_depth: Length | None = None
    soil_conductivity: Conductivity | None = None

    _fluid = field_validator("fluid")(fluid_name)

    @property
    def only_flux(self) -> bool:
        """Whether a heat flux is all that is given."""
        return self.heat_flux is not None and self.temperature is None and self.emissivity is None


class Jacket(Table):
    """A second stream, in the annulus round each tube. `diameter` is the outer pipe's bore; flows are for all tubes."""

    alternatives = (("mass_flow", "volume_flow"),)
    fluid: Fluid
    diameter: Annotated[float, Quantity("m", 0.04)]
    temperature: Temperature
    mass_flow: MassFlow | None = None
    volume_flow: Annotated[float, Quantity("m^3/s", 1e-4)] | None = None
    direction: Annotated[str, Choice(("counter", "parallel"))] = "counter"
    h: Annotated[float, Quantity("W/(m^2*K)", 1e3)] | None = None

    @field_validator("fluid", mode="before", json_schema_input_type=Fluid | str)
    @classmethod
    def _by_name(cls, raw: Any) -> Any:
        return {"name": raw} if isinstance(raw, str) else raw


class Material(Table):
    """The storage material: a built-in `name`, keys of its own, or a built-in with some keys overridden."""

    alternatives = tuple(
        (*keys, "partial_enthalpy", "enthalpy")
        for keys in (("melting_temperature", "melting_range"), ("freezing_range",), ("latent_heat",))
    )
    name: Annotated[str, Choice(MATERIALS)] | None = None
    melting_temperature: Temperature | None = None
    melting_range: tuple[Temperature, Temperature] | None = None
    freezing_range: tuple[Temperature, Temperature] | None = None
    nucleation_temperature: Temperature | None = None
    latent_heat: Annotated[float, Quantity("J/kg", 2e5)] | None = None
    partial_enthalpy: PartialEnthalpy | None = None
    enthalpy: EnthalpyCurve | None = None
    density: Density | None = None
    density_solid: Density | None = None
    density_liquid: Density | None = None
    specific_heat: SpecificHeat | None = None
    specific_heat_solid: SpecificHeat | None = None
    specific_heat_liquid: SpecificHeat | None = None
    conductivity: Conductivity | None = None
    conductivity_solid: Conductivity | None = None
    conductivity_liquid: Conductivity | None = None
    viscosity: Viscosity | None = None
    expansion: Annotated[float, signed("1/K", 1e-3)] | None = None


class Store(Table):
    """A store of ice, paraffin or the like round the tubes."""

    alternatives = (
        ("volume", "mass", "width", "shell_diameter", "pitch"),
        ("volume", "mass", "height", "shell_diameter", "pitch"),
        ("liquid_fraction", "solid_volume_fraction"),
    )
    model: Annotated[str, Choice(("stirred", "radial"))] = "stirred"
    material: Material
    volume: Annotated[float, Quantity("m^3", 0.1)] | None = None
    mass: Annotated[float, Quantity("kg", 100.0)] | None = None
    width: Length | None = None
    height: Length | None = None
    shell_diameter: Annotated[float, Quantity("m", 0.1)] | None = None
    pitch: tuple[Pitch, Pitch] | None = None
    temperature: Temperature | None = None
    liquid_fraction: Fraction | None = None
    solid_volume_fraction: Fraction | None = None
    inner_phase: Annotated[str, Choice(("solid", "liquid"))] = "solid"
    loss_conductance: Annotated[float, Quantity("W/K", 1.0, 0.0)] | None = None
    ambient_temperature: Temperature | None = None
    melt_convection: StrictBool | None = None
    purpose: Annotated[str, Choice(("heating", "cooling"))] | None = None
    charged_temperature: Temperature | None = None
    discharged_temperature: Temperature | None = None
    cutoff_temperature: Temperature | None = None

    @field_validator("material", mode="before", json_schema_input_type=Material | Annotated[str, Choice(MATERIALS)])
    @classmethod
    def _by_name(cls, raw: Any) -> Any:
        return {"name": Choice(MATERIALS).parse(raw)} if isinstance(raw, str) else raw


class Until(Table):
    """A column of the history, and the value at which the run ends."""

    inlet_temperature: Temperature | None = None
    outlet_temperature: Temperature | None = None
    delivered_temperature: Temperature | None = None
    store_temperature: Temperature | None = None
    mass_flow: Annotated[float, signed("kg/s", 0.1)] | None = None
    bypass: Fraction | None = None
    heat_rate: Annotated[float, signed("W", 1e3)] | None = None
    pressure_drop: Annotated[float, PRESSURE_DIFFERENCE] | None = None
    liquid_fraction: Fraction | None = None
    state_of_charge: Annotated[float, signed("", 0.5)] | None = None
    stored_energy: Energy | None = None
    fluid_energy: Energy | None = None
    held_energy: Energy | None = None

    @property
    def given(self) -> dict[str, float]:
        return {name: value for name, value in self if value is not None}


_Event = Annotated[str, Choice(("melted", "frozen", "target-lost"))]
_EVENT_OR_TABLE = Discriminator(lambda raw: VARYING if isinstance(raw, Until | Mapping) else UNIFORM)


class Time(Table):
    """How long a store or a pipe runs, and how finely."""

    duration: Duration | None = None
    until: Annotated[Annotated[_Event, Tag(UNIFORM)] | Annotated[Until, Tag(VARYING)], _EVENT_OR_TABLE] | None = None
    output_interval: Duration | None = None
    profile_at: Annotated[float, Quantity("s", 3600.0, 0.0, limits.STORE_SECONDS)] | None = None
    tolerance: Annotated[float, Quantity("", 1e-4, 1e-10, 0.1)] | None = None


class Bank(Table):
    """A bank of tubes that the fluid crosses."""

    arrangement: Annotated[str, Choice(BANK)]
    diameter: Diameter
    tube_length: Length
    rows: Annotated[int, Quantity("", 10, 1, limits.BANK_ROWS, whole=True)]
    tubes_per_row: Annotated[int, Quantity("", 10, 1, 1e9, whole=True)]
    transverse_pitch: Annotated[float, Quantity("m", 0.05)]
    longitudinal_pitch: Annotated[float, Quantity("m", 0.05)]
    surface_temperature: Temperature
    surface_prandtl: Prandtl | None = None


_AnyQuantity = Annotated[float, WithJsonSchema({"type": ["number", "string"]})]  # read once its unit is known


class Solve(Table):
    """Find the value of the key `vary` at which the summary's figure `target` has `value`."""

    vary: str
    target: Annotated[str, Choice([name for name in SUMMARY if name not in ("solved", "measured_rmse")])]
    value: _AnyQuantity
    between: tuple[_AnyQuantity, _AnyQuantity] | None = None


class Control(Table):
    """Hold the history's column `target` at `value`, or at the schedule's setpoint, by means of the key `vary`."""

    vary: Annotated[str, Choice(("inlet.bypass", "inlet.mass_flow"))]
    target: Annotated[str, Choice(("delivered_temperature", "outlet_temperature", "heat_rate"))]
    value: _AnyQuantity | None = None
    between: tuple[_AnyQuantity, _AnyQuantity] | None = None


class Mesh(Table):
    """Axial `cells`, and the `rings` of a radial store. A wall's layer that holds heat has a third as many nodes."""

    cells: Annotated[int, Quantity("", 24, 1, limits.CELLS, whole=True)] | None = None
    rings: Annotated[int, Quantity("", 24, 2, limits.RINGS, whole=True)] | None = None


class Tables(Table):
    """A marcher case. A quantity is an SI number, or a string with a unit such as "50 mm"."""

    alternatives = (("tube", "bank"),)
    title: str = ""
    units: Annotated[Units, Choice(("SI", "US"))] = "SI"
    temperature_scale: Annotated[Scale, Choice(SCALE_SYMBOLS)] = "K"
    fluid: Fluid
    tube: Tube | None = None
    bank: Bank | None = None
    inlet: Inlet
    inside: Inside = Inside.model_construct()
    outside: Outside = Outside.model_construct()
    jacket: Jacket | None = None
    store: Store | None = None
    time: Time = Time.model_construct()
    control: Control | None = None
    solve: Solve | None = None
    measured: Measured | None = None
    mesh: Mesh = Mesh.model_construct()
