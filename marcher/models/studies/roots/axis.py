"""The values of a key as places on a scale where one stride is a moderate change, whatever the key's kind."""

from functools import cached_property
from typing import Any

import numpy as np

from marcher.arrays import Floats
from marcher.case.units.quantities import Quantity

_STRIDES = np.array([0.25, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25, 32, 45])
_BETWEEN_PARTS = 16


class Axis:
    """A stride is a factor of e, or 5 % of a temperature. A key that may be zero turns linear near there.

    `walk` holds the values to try first, in their order: outward from the start, or upward through `between`.
    `landmarks` are those near which the figure is likely to turn.
    """

    def __init__(
        self, quantity: Quantity, start: float, between: tuple[float, float] | None, landmarks: Floats
    ) -> None:
        self.low, self.high = between or (quantity.low, quantity.high)
        self.bounded, self.whole = between is not None, quantity.whole
        self._logarithmic = quantity.low > 0
        self._stride = 0.05 if quantity.unit == "K" else 1.0
        self._knee = quantity.typical * (1e-3 if quantity.low == 0 else 1.0)
        self.resolution = 0.0 if self._logarithmic else 1e-18 * self._knee
        places = self.places(np.array([self.low, self.high, self.low if between else start])).tolist()
        self.ends, self.start = (places[0], places[1]), places[2]
        self.marks = landmarks

    @cached_property
    def walk(self) -> Floats:
        if self.bounded:
            places = np.linspace(*self.ends, _BETWEEN_PARTS + 1)
        else:
            places = self.start + np.append(0, np.column_stack([-_STRIDES, _STRIDES]))
        return np.array(list(dict.fromkeys(self.values(places).tolist())))

    @cached_property
    def landmarks(self) -> Floats:
        marks = np.append(self.marks, 0.0)  # a flux may have an answer only in a sliver round zero
        return marks[(self.low <= marks) & (marks <= self.high)]

    def places(self, values: Any) -> Floats:
        return np.asarray((np.log(values) if self._logarithmic else np.arcsinh(values / self._knee)) / self._stride)

    def within(self, places: Any) -> Any:
        """The values at these places, as far as the key's range reaches. A place that is NaN idles at its start."""
        values = np.exp(places * self._stride) if self._logarithmic else self._knee * np.sinh(places)
        if values.ndim:
            return np.minimum(np.fmax(values, self.low), self.high)
        return min(values, self.high) if values > self.low else self.low

    def values(self, places: Floats) -> Floats:
        """The same, but whole if need be, and exact at the ends."""
        values = self.within(places)
        values = np.where(np.isnan(places), np.nan, values)
        values = np.where(places <= self.ends[0], self.low, np.where(places >= self.ends[1], self.high, values))
        return np.asarray(np.clip(np.round(values), self.low, self.high) if self.whole else values)
