"""Numbers as an engineer would write them: 28.3 days, 7.50 kW, 14.00 °C."""

import difflib
import math
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from functools import wraps
from typing import Literal, NamedTuple, ParamSpec, TypeAlias, TypeVar

from marcher.arrays import Floats

Scale: TypeAlias = Literal["K", "degC", "degF"]
Units: TypeAlias = Literal["SI", "US"]
Number = TypeVar("Number", float, Floats)
Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

ROUNDING = 1e-10  # a difference below this is not worth showing
SCALE_SYMBOLS = {"K": "K", "degC": "°C", "degF": "°F"}
# For an SI unit, its everyday multiples: the size from which each is used, its value, and its symbol.
_MULTIPLES = {
    "m": ((0, 1e-3, "mm"), (0.1, 1, "m"), (1e4, 1e3, "km")),
    "s": ((0, 1, "s"), (120, 60, "min"), (7200, 3600, "h"), (172800, 86400, "days"), (7e7, 31557600, "years")),
    "W": ((0, 1, "W"), (1e3, 1e3, "kW"), (1e6, 1e6, "MW")),
    "J": ((0, 1, "J"), (1e3, 1e3, "kJ"), (1e6, 1e6, "MJ"), (1e9, 1e9, "GJ")),
    "Pa": ((0, 1, "Pa"), (1e3, 1e3, "kPa"), (1e5, 1e5, "bar")),
    "W/m^2": ((0, 1, "W/m²"), (1e3, 1e3, "kW/m²")),
    "J/kg": ((0, 1, "J/kg"), (1e3, 1e3, "kJ/kg")),
    "m^3": ((0, 1e-3, "L"), (1, 1, "m³")),
    "m^3/s": ((0, 1e-3 / 60, "L/min"), (0.01, 1 / 3600, "m³/h"), (10, 1, "m³/s")),
    "Pa*s": ((0, 1e-6, "µPa·s"), (1e-4, 1e-3, "mPa·s"), (1, 1, "Pa·s")),
}
_INCH, _FOOT, _POUND, _BTU, _DEGREE, _HOUR = 0.0254, 0.3048, 0.45359237, 1055.05585262, 5 / 9, 3600
_BTU_H, _PSI, _GALLON = _BTU / _HOUR, 6894.757293168, 231 * _INCH**3
_US_MULTIPLES = {
    "m": ((0, _INCH, "in"), (3 * _FOOT, _FOOT, "ft"), (1e4, 5280 * _FOOT, "mi")),
    "s": _MULTIPLES["s"],
    "W": ((0, _BTU_H, "Btu/h"), (1e4 * _BTU_H, 1e3 * _BTU_H, "kBtu/h"), (1e6 * _BTU_H, 1e6 * _BTU_H, "MMBtu/h")),
    "J": ((0, _BTU, "Btu"), (1e4 * _BTU, 1e3 * _BTU, "kBtu"), (1e6 * _BTU, 1e6 * _BTU, "MMBtu")),
    "shaft_W": ((0, 1, "W"), (74.57, 745.69987158, "hp")),
    "shaft_J": ((0, 3600, "Wh"), (3.6e6, 3.6e6, "kWh"), (3.6e9, 3.6e9, "MWh")),
    "Pa": ((0, 249.08891, "inH2O"), (0.1 * _PSI, _PSI, "psi")),
    "absolute_Pa": ((0, _PSI, "psia"),),
    "delta_K": ((0, _DEGREE, "°F"),),
    "1/K": ((0, 1 / _DEGREE, "1/°F"),),
    "kg": ((0, _POUND, "lb"),),
    "kg/s": ((0, _POUND / _HOUR, "lb/h"),),
    "kg/m^3": ((0, _POUND / _FOOT**3, "lb/ft³"),),
    "m^3": ((0, _GALLON, "gal"),),
    "m^3/s": ((0, _GALLON / 60, "gpm"),),
    "m/s": ((0, _FOOT, "ft/s"),),
    "m^2/s": ((0, 1e-6, "cSt"),),
    "Pa*s": ((0, 1e-3, "cP"),),
    "J/kg": ((0, _BTU / _POUND, "Btu/lb"),),
    "J/(kg*K)": ((0, _BTU / _POUND / _DEGREE, "Btu/(lb·°F)"),),
    "W/K": ((0, _BTU_H / _DEGREE, "Btu/(h·°F)"),),
    "W/m^2": ((0, _BTU_H / _FOOT**2, "Btu/(h·ft²)"),),
    "W/(m*K)": ((0, _BTU_H / _FOOT / _DEGREE, "Btu/(h·ft·°F)"),),
    "W/(m^2*K)": ((0, _BTU_H / _FOOT**2 / _DEGREE, "Btu/(h·ft²·°F)"),),
    "m^2*K/W": ((0, _FOOT**2 * _DEGREE / _BTU_H, "h·ft²·°F/Btu"),),
}
# Each thread and each task has its own, so cases in different units do not disturb each other.
_UNITS = ContextVar("units", default="SI")


class Typed(NamedTuple):
    """A unit as the user wrote it. A value in it is `factor * value + offset` in SI."""

    symbol: str
    factor: float
    offset: float

    def of(self, si: Number) -> Number:
        return (si - self.offset) / self.factor


def in_case_units(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """While `function` runs, show values in the units of the first argument that is a case, or holds one."""

    @wraps(function)
    def wrapped(*arguments: Arguments.args, **options: Arguments.kwargs) -> Returned:
        units = _units_among(arguments or options.values())
        if units == _UNITS.get():
            return function(*arguments, **options)
        token = _UNITS.set(units)
        try:
            return function(*arguments, **options)
        finally:
            _UNITS.reset(token)

    return wrapped


def _units_among(arguments: Iterable[object]) -> str:
    for each in arguments:
        units = getattr(each, "units", None)
        if units is None:
            units = getattr(getattr(each, "case", None) or getattr(each, "_case", None), "units", None)
        if isinstance(units, str):
            return units
    return _UNITS.get()


def in_scale(kelvin: Number, scale: Scale) -> Number:
    if scale == "K":
        return kelvin
    return kelvin - 273.15 if scale == "degC" else (kelvin - 273.15) * 1.8 + 32


def multiple_for(size: float, unit: str) -> tuple[float, str]:
    """The everyday multiple of an SI unit for a value of this size: its value and its symbol.

    A prefix tells apart what US units do: `absolute_Pa` from a drop, and a pump's `shaft_W` from heat.
    """
    plain = unit.removeprefix("absolute_").removeprefix("shaft_")
    multiples = _US_MULTIPLES.get(unit) if _UNITS.get() == "US" else _MULTIPLES.get(plain) if size else None
    if multiples:
        for least, value, symbol in reversed(multiples):
            if not abs(size) < least:
                return value, symbol
    return 1.0, symbol_of(plain)


def symbol_of(unit: str) -> str:
    return unit.replace("delta_", "").replace("^2", "²").replace("^3", "³").replace("*", "·")


def digits(value: float, count: int = 3) -> str:
    """`count` significant digits, or all of the whole part, with an exponent only at the extremes."""
    if value == 0 or not 1e-4 <= abs(value) < 1e7:
        return f"{value + 0.0:.{count}g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    text = f"{value:#.{count}g}"
    return f"{value:.0f}" if "e" in text else text.removesuffix(".")


def show(value: float, unit: str, scale: Scale = "K", count: int = 3) -> str:
    """A value in SI, for reading. "K" is a temperature, shown in `scale`; "delta_K" is a difference."""
    if not math.isfinite(value):
        return str(value)
    if unit == "K":
        return f"{round(in_scale(value, scale), 2) + 0.0:.2f} {SCALE_SYMBOLS[scale]}"
    size, symbol = multiple_for(value, unit)
    return f"{digits(value / size, count)} {symbol}".rstrip()


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest choice if one is near, else all of them."""
    choices = list(choices)
    nearest = difflib.get_close_matches(word.lower(), choices, 1)
    return f"did you mean {nearest[0]}?" if nearest else f"choose from {', '.join(choices)}"


def printable(text: str) -> str:
    """A user's text without the control characters that would steer a terminal."""
    return "".join(each if each.isprintable() or each == "\n" else " " for each in text)
