"""Keys and values as messages quote them, and Pydantic's findings reworded to give the remedy."""

import re
import reprlib
from pathlib import Path

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from marcher.case.keys import quantity_of, unknown_key, value_at
from marcher.case.tables import UNIFORM, VARYING, Table, Tables
from marcher.case.units.quantities import NotPositiveError
from marcher.formatting import show

_MOST_LINES = 6
_WANTED = {
    "string_type": "must be text in quotes",
    "bool_type": "must be true or false",
    "tuple_type": "must be a list in square brackets",
    "model_type": "must be a table of keys",
    "too_long": "has too many entries; the limit is {max_length:,}",
}
# What to write instead, for the keys at which someone may well mean a zero.
_FOR_ZERO = {
    r"inlet\.(mass_flow|volume_flow|mass_flow_per_tube|velocity)": (
        "for a fluid that stands still or flows backward over time, give the flow in a schedule instead, as in "
        'inlet.schedule = { time = ["0 h", "24 h"], mass_flow = [0, 0] }'
    ),
    r"tube\.wall\.\d+\.thickness": "for a tube without this layer, remove it from tube.wall",
    r"tube\.fins\.(height|thickness|count)": "for a bare tube, remove tube.fins",
    r"tube\.coil_diameter": "for a straight tube, remove the key",
    r"jacket\.(mass_flow|volume_flow)": "a second stream must flow, so describe one at rest by [outside] or [store]",
    r"outside\.burial_depth": "for a pipe above the ground, remove it and outside.soil_conductivity",
    r"store\.material\.latent_heat": "for a plain tank, remove it and the melting point",
}
_SHORT = reprlib.Repr()
_SHORT.maxstring = 120


def literal(value: object) -> str:
    """A value much as it was written, and never long."""
    value = str(value) if isinstance(value, Path) else value
    return str(value).lower() if isinstance(value, bool) else _SHORT.repr(value)


def describe(case: Tables, key: str) -> str:
    """A key with its value, for a message."""
    value = None if case.solve and key == case.solve.vary else value_at(case, key)  # which may be a stand-in
    if isinstance(value, float) and not key.startswith("control."):
        return f"{key} = {show(value, quantity_of(Tables, key).unit, case.temperature_scale, 4)}"
    return f"{key} = {literal(value)}" if isinstance(value, str | int) else key


def explain(root: type[Table], error: ValidationError) -> str:
    # A misspelt key also makes the right one go missing; the misspelling says it all.
    findings = error.errors()
    misspelt = {finding["loc"][:-1] for finding in findings if finding["type"] == "extra_forbidden"}
    findings = [found for found in findings if found["type"] != "missing" or found["loc"][:-1] not in misspelt]
    lines = [_line(root, finding) for finding in findings[:_MOST_LINES]]
    return "\n".join(lines + [f"and {len(findings) - _MOST_LINES} more"] * (len(findings) > _MOST_LINES))


def _line(root: type[Table], finding: ErrorDetails) -> str:
    place, kind, value = finding["loc"], finding["type"], finding["input"]
    parts = [str(part) for part in place[:-1] if part not in (UNIFORM, VARYING)]
    parts += [str(place[-1])] if kind == "extra_forbidden" or place[-1] not in (UNIFORM, VARYING) else []
    key = ".".join(parts)
    if kind == "missing":
        return f"{key} is missing; add it" if len(parts) > 1 else f"the table [{key}] is missing; add it"
    if kind == "extra_forbidden":
        return f"{key} is not a key of a case; {unknown_key(root, parts)}"
    context = finding.get("ctx", {})
    cause = context["error"] if kind == "value_error" else _WANTED.get(kind, finding["msg"]).format(**context)
    if isinstance(cause, NotPositiveError):
        cause = "; ".join([str(cause), *(remedy for keys, remedy in _FOR_ZERO.items() if re.fullmatch(keys, key))])
    return f"{key}: {cause}" if hasattr(value, "items") else f"{key} = {literal(value)}: {cause}"
