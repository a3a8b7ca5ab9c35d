"""The inputs of a sweep: a case, and a column of values for each key that varies."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from marcher import limits
from marcher.arrays import Floats
from marcher.case import keys
from marcher.case.case import Case, quantity_in, rebuild, require_case
from marcher.case.derived import is_over_time
from marcher.case.loading import load_changed
from marcher.case.messages import literal
from marcher.case.units.conversion import conversion, temperature_scale, unit_of
from marcher.case.units.quantities import Quantity
from marcher.errors import CaseError
from marcher.formatting import SCALE_SYMBOLS, Typed, suggest, symbol_of
from marcher.glossary import OF_A_JACKET, OF_A_STORE, SUMMARY, WHOLE_RUN


@dataclass(frozen=True, eq=False)
class Variation:
    case: Case  # holds every key that varies, whatever its value
    columns: dict[str, Floats]
    shape: tuple[int, ...]  # to which the given arrays broadcast

    @property
    def size(self) -> int:
        return math.prod(self.shape)


def vary_case(case: Case, vary: Mapping[str, Any]) -> Variation:
    """Check what can be wrong with the sweep as a whole. A value out of range fails only its own row."""
    require_case(case)
    if not isinstance(vary, Mapping) or not vary:
        raise CaseError(f"vary = {literal(vary)}: must map keys to values, as in {{'tube.length': [1, 2, 3]}}")
    arrays, held = {}, {}
    for written, values in vary.items():
        key = ".".join(keys.split(str(written)))
        quantity = quantity_in(case, key)
        if case.solve and key == case.solve.vary:
            raise CaseError(f"{key} is what [solve] looks for; vary solve.value instead, or remove [solve]")
        arrays[key] = _read_array(key, values, quantity)
        held[key] = quantity.typical  # so that the key's own value in the case is no part of the sweep
    try:
        shape = np.broadcast_shapes(*(values.shape for values in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{key} {values.shape}" for key, values in arrays.items())
        raise CaseError(
            f"the shapes do not broadcast: {shapes}; for all combinations, pass one as a[:, None]"
        ) from None
    require_rows(math.prod(shape))
    case = rebuild(case, held, values_checked=False)
    for key in arrays:
        if keys.value_at(case, key) is None:
            raise CaseError(f"{key} and another key that varies exclude each other; keep one")
    return Variation(case, {key: np.broadcast_to(values, shape).flatten() for key, values in arrays.items()}, shape)


def require_rows(rows: int) -> None:
    if not 0 < rows <= limits.SWEEP_ROWS:
        raise CaseError(f"the sweep has {rows:,} rows; give it from 1 to {limits.SWEEP_ROWS:,}, in parts if need be")


def _read_array(key: str, values: Any, quantity: Quantity) -> Floats:
    try:
        if hasattr(values, "units"):
            raise ValueError("would lose its unit; pass its magnitude in SI")
        if isinstance(values, range):
            require_rows(len(values))
        array = np.atleast_1d(values)
        if array.dtype.kind in "iuf":
            return array.astype(float, copy=False)
        return np.reshape([quantity.read(value) for value in np.array(values, object).flat], array.shape)
    except ValueError as error:
        raise CaseError(f"{key} = {literal(values)}: {error}") from None


def figure_names(case: Case, wanted: Sequence[str] | None) -> tuple[str, ...]:
    """The figures that were asked for, or all that such a case has."""
    absent = (() if case.store else OF_A_STORE if is_over_time(case) else WHOLE_RUN) + ("solved",) * (not case.solve)
    absent += ("outlet_pressure",) if case.inlet.pressure is None else ()
    absent += () if case.jacket else OF_A_JACKET
    absent += ("measured_rmse",) * (not case.measured)
    names = [name for name in SUMMARY if name not in absent]
    for name in (wanted := [wanted] if isinstance(wanted, str) else wanted or names):
        if name not in names:
            raise CaseError(f"{literal(name)} is not a figure of this case; {suggest(str(name), names)}")
    return tuple(dict.fromkeys(wanted))


def load_grid(path: Path, changes: Mapping[str, Any], options: Sequence[str]) -> tuple[Case, dict[str, Floats]]:
    """A case file, and all combinations of options typed as KEY=START:STOP:N or KEY=A,B,C.

    The file may leave out the keys that vary.
    """
    written = [(".".join(keys.split(key)), text.strip()) for key, _, text in (each.partition("=") for each in options)]
    stand_ins = {
        key: keys.quantity_of(Case, key).stand_in for key, _ in written if not key.startswith(("solve.", "control."))
    }
    case = load_changed(path, {**changes, **stand_ins}, values_checked=False)
    axes: dict[str, Floats] = {}
    for option, (key, text) in zip(options, written, strict=True):
        try:
            if key in axes:
                raise ValueError("the key varies twice; list all its values in one --vary")
            axes[key] = _read_axis(text, quantity_in(case, key))
        except ValueError as error:
            raise CaseError(f"--vary {option}: {error}") from None
        require_rows(math.prod(map(len, axes.values())))
    if "temperature_scale" not in changes and "units" not in case.model_fields_set:
        scales = (
            temperature_scale(re.split("[:,;]", text)[0]) for key, text in written if quantity_in(case, key).unit == "K"
        )
        case = case.model_copy(update={"temperature_scale": next(scales, case.temperature_scale)})
    return case, dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij", sparse=True), strict=True))


def first_values(options: Sequence[str]) -> dict[str, str]:
    """By key, the first value of each option of `load_grid`, as it was typed."""
    parts = (option.partition("=") for option in options)
    return {key: re.split("[:;]" if re.search("[:;]", text) else ",", text)[0] for key, _, text in parts}


def typed_units(case: Case, vary: Mapping[str, Any]) -> dict[str, Typed]:
    """For each key whose values were written with a unit, that of the first."""
    found = {}
    for written, values in vary.items():
        key = ".".join(keys.split(str(written)))
        while not isinstance(values, str) and np.iterable(values):
            values = next(iter(values), None)
        if isinstance(values, str) and (unit := unit_of(values).strip()):
            quantity = quantity_in(case, key)
            symbol = SCALE_SYMBOLS.get(unit) or symbol_of(unit)
            found[key] = Typed(symbol, *conversion(unit, quantity.read_as or quantity.unit))
    return found


def _read_axis(text: str, quantity: Quantity) -> Floats:
    if ":" not in text:
        if not text:
            raise ValueError("write KEY=START:STOP:N or KEY=A,B,C")
        return _read_typed(text.split(";" if ";" in text else ","), quantity)
    *ends, count = text.split(":")
    if len(ends) != 2 or not re.fullmatch(r"\s*\d{1,12}\s*|\s*\de\d\s*", count):
        raise ValueError("write START:STOP:N, where N is the whole number of values")
    require_rows(int(float(count)))
    start, stop = _read_typed(ends, quantity)
    return np.linspace(start, stop, int(float(count)))


def _read_typed(texts: list[str], quantity: Quantity) -> Floats:
    # In "10,20,30 mm" the bare numbers would be metres, which is hardly what was meant.
    if len({bool(unit_of(text)) for text in texts}) > 1:
        raise ValueError("only some of the values have a unit; give each its own, as in 10mm:30mm:5 or 10mm,20mm")
    return np.array([quantity.read(text) for text in texts])
