"""Sizes so large that a unit was probably left out, since a bare 16 is sixteen metres."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from marcher.case.keys import with_values
from marcher.case.tables import Tables
from marcher.formatting import show
from marcher.glossary import Notice

UNUSUAL_SIZE = "unusual-size"
# In metres, the sizes from which a number is likelier to be one of millimetres.
_BORE, _STUBBY_BORE, _LAYER = 4.0, 1.0, 0.5
_OF_FINS = {"thickness": 0.1, "height": 1.0, "pitch": 1.0}
_OF_TABLES = {
    "tube": {"coil_diameter": 20.0},
    "jacket": {"diameter": _BORE},
    "bank": dict.fromkeys(("diameter", "transverse_pitch", "longitudinal_pitch"), _BORE),
    "store": {"shell_diameter": 10.0, "width": 50.0, "height": 50.0},
}
_LATTICE = 20.0  # boreholes lie up to half as far apart


def _sizes(case: Tables) -> Iterator[tuple[str, Any, Any]]:
    """Each key, its value or None, and the size from which it is unusual."""
    if tube := case.tube:
        length = math.inf if case.solve and case.solve.vary == "tube.length" else tube.length
        for name in ("diameter", "width", "height"):
            if (size := getattr(tube, name)) is not None:  # one that exceeds the length is suspect sooner
                yield f"tube.{name}", size, _STUBBY_BORE + (size <= length) * (_BORE - _STUBBY_BORE)
        for place, layer in enumerate(tube.wall):
            yield f"tube.wall.{place}.thickness", layer.thickness, _LAYER
        for name, limit in _OF_FINS.items() if tube.fins else ():
            yield f"tube.fins.{name}", getattr(tube.fins, name), limit
    for table, limits in _OF_TABLES.items():
        for name, limit in limits.items() if (held := getattr(case, table)) else ():
            yield f"{table}.{name}", getattr(held, name), limit
    for place, pitch in enumerate((case.store and case.store.pitch) or ()):
        yield f"store.pitch.{place}", pitch, _LATTICE


def unusual_sizes(case: Tables, columns: Mapping[str, Any] | None = None) -> Iterator[tuple[str, Any, Any]]:
    """Each key that is too large, its value, and in which rows of a sweep's `columns`. [solve]'s key was not typed."""
    if columns:
        case = with_values(case, {key: values for key, values in columns.items() if not key.startswith("inlet.")})
    for key, size, limit in _sizes(case):
        if size is None or (case.solve and key == case.solve.vary) or (large := size >= limit) is False:
            continue
        if np.any(large):
            yield key, size, large


def size_notices(case: Tables, columns: Mapping[str, Any] | None = None) -> tuple[Notice, ...]:
    if not (largest := {key: float(np.nanmax(size)) for key, size, _ in unusual_sizes(case, columns)}):
        return ()
    sizes = " and ".join(f"{key} = {show(size, 'm')}" for key, size in largest.items())
    first = next(iter(largest.values()))
    remedy = f'a number without a unit is in metres, so write "{first:g} mm" or "{first:g} in" if you meant that'
    return (Notice(UNUSUAL_SIZE, f"{sizes} {'is' if len(largest) == 1 else 'are'} unusually large; {remedy}."),)
