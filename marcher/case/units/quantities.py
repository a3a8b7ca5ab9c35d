"""The kinds of value that a key can hold: quantities with a unit and a range, and choices among names."""

import math
import numbers
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import core_schema

from marcher.arrays import Floats
from marcher.case.units.conversion import to_si

_TINY, _HUGE = 1e-15, 1e15  # beyond these, products of inputs could leave the range of a float


class NotPositiveError(ValueError):
    """A value of zero or less where only one above it will do."""


@dataclass(frozen=True)
class Quantity:
    """A number in an SI unit, from `low` to `high`. A search for it starts at `typical`."""

    unit: str
    typical: float
    low: float = _TINY
    high: float = _HUGE
    whole: bool = False
    read_as: str = ""  # the kind to ask `to_si` for, where the unit leaves it open

    def accepts(self, values: float | Floats) -> NDArray[np.bool_]:
        """Written so that NaN fails."""
        within = np.greater_equal(values, self.low) & np.less_equal(values, self.high)
        return np.asarray(within & (np.floor(values) == values) if self.whole else within)

    @property
    def rule(self) -> str:
        unit = f" {self.unit.removeprefix('delta_')}".rstrip()
        if self.whole:
            return f"must be a whole number from {self.low:,.0f} to {self.high:,.0f}"
        if self.low == _TINY and self.high == _HUGE:
            return f"must be above zero (from {_TINY:g} to {_HUGE:g}{unit})"
        return f"must be from {self.low:g} to {self.high:g}{unit}"

    @property
    def stand_in(self) -> float | str:
        """The typical value as a file would hold it, for a key whose real value comes later."""
        return f"{self.typical} K" if self.unit == "K" else self.typical

    def read(self, raw: object, typed: bool = False) -> float:
        """A number or a string with a unit, in SI. Where it was `typed`, a temperature needs its unit."""
        if isinstance(raw, str):
            return to_si(raw, self.read_as or self.unit)
        if isinstance(raw, bool) or not isinstance(raw, numbers.Real):
            raise ValueError("must be a number, or a string with a number and a unit")
        if typed and self.unit == "K":
            raise ValueError(f'a temperature needs its unit; write "{raw} degC", "{raw} degF" or "{raw} K"')
        try:
            return float(raw)
        except OverflowError:
            return math.inf

    def parse(self, raw: object, typed: bool = False) -> float:
        """`read`, and check the range."""
        value = self.read(raw, typed)
        if not self.low <= value <= self.high or (self.whole and value % 1):
            raise (NotPositiveError if value <= 0 < self.low else ValueError)(self.rule)
        return int(value) if self.whole else value

    def __get_pydantic_core_schema__(self, *_: Any) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(lambda raw, info: self.parse(raw, is_typed(info)))

    def __get_pydantic_json_schema__(self, *_: Any) -> dict[str, Any]:
        if self.whole:
            return {"type": "integer", "minimum": int(self.low), "maximum": int(self.high)}
        if self.unit == "K":
            return {"type": "string", "examples": ["24 degC", "75 degF", "297 K"]}
        return {
            "type": ["number", "string"],
            "minimum": self.low,
            "examples": [f"{self.typical:g} {self.unit}".strip()],
        }


def is_typed(info: core_schema.ValidationInfo) -> bool:
    """Whether the input comes from a file or a command line rather than from Python."""
    return bool(info.context and info.context.get("typed"))


def signed(unit: str, typical: float) -> Quantity:
    return Quantity(unit, typical, -_HUGE)


def plain_name(text: str) -> str:
    """A name in any letter case, with spaces, underscores or dashes between its words."""
    return "-".join(text.lower().replace("_", " ").replace("–", " ").replace("-", " ").split())


@dataclass(frozen=True, eq=False)
class Choice:
    """One of some names. Those in `listed_as` are accepted, but a message gives the listed name for each."""

    names: Collection[str]
    listed_as: Mapping[str, str] = field(default_factory=dict)

    def parse(self, raw: object) -> str:
        for name in self.names:
            if isinstance(raw, str) and plain_name(raw) == plain_name(name):
                return name
        raise ValueError(f"is not known; {self._remedy(plain_name(str(raw)))}")

    def _remedy(self, written: str) -> str:
        """The names that have `written` as a word of theirs, or else the nearest, or else all."""
        plain = {plain_name(name): self.listed_as.get(name, name) for name in self.names}
        near = [name for name in plain if f"-{written}-" in f"-{name}-"] or get_close_matches(written, plain, 1)
        listed = dict.fromkeys(plain[name] for name in near or plain)
        return f"did you mean {' or '.join(listed)}?" if near else f"choose from {', '.join(listed)}"

    def __get_pydantic_core_schema__(self, *_: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.parse)

    def __get_pydantic_json_schema__(self, *_: Any) -> dict[str, Any]:
        return {"enum": list(self.names)}


TEMPERATURE = Quantity("K", 300.0, 1e-3, 1e5)
ABSOLUTE_PRESSURE = Quantity("Pa", 101325.0, 1.0, 1e9, read_as="absolute_Pa")
PRESSURE_DIFFERENCE = Quantity("Pa", 1.0, -_HUGE, read_as="delta_Pa")
