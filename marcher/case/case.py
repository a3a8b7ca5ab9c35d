"""The case: everything that describes one problem."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self, TypeVar

from pydantic import PrivateAttr, ValidationError

from marcher.case import derived, keys
from marcher.case.messages import explain, literal
from marcher.case.rules import check_values
from marcher.case.showing.inputs import input_rows
from marcher.case.sources import tables_in
from marcher.case.structure import check_structure, doubled_keys
from marcher.case.tables import Along, Control, Inlet, Solve, Tables
from marcher.case.units.conversion import temperature_scale
from marcher.case.units.quantities import ABSOLUTE_PRESSURE, PRESSURE_DIFFERENCE, TEMPERATURE, Quantity, signed
from marcher.errors import CaseError
from marcher.formatting import Scale
from marcher.glossary import SUMMARY, Profile, terms
from marcher.tabular.markup import table_html

AnyCase = TypeVar("AnyCase", bound="Case")


class Case(Tables):
    """A checked, immutable case. Its tables and keys are attributes, in SI and kelvin."""

    _guessed: str | None = PrivateAttr(None)  # the key of [solve], if it was left out and filled in here

    @classmethod
    def from_dict(cls, tables: Mapping[str, Any]) -> Self:
        """Build a case from the tables of a case file. A temperature that is a plain number is in kelvin."""
        return build_case(cls, tables)

    def to_dict(self) -> dict[str, Any]:
        """The keys that were given, as plain data in SI, which `from_dict` takes back."""
        return _given(self, "json")

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A new case with dotted keys set, as in {"tube.length": 4.0}.

        None removes a key. Setting one of several alternatives, such as `inlet.velocity` where the
        case has `inlet.mass_flow`, removes the other.
        """
        return rebuild(self, changes)

    def _inputs(self) -> list[tuple[str, str]]:
        return input_rows(self, self.to_dict(), lambda key: quantity_in(self, key))

    def _repr_html_(self) -> str:
        return table_html(("Key", "Value"), self._inputs(), self.title)

    def _with_key(self, name: str, value: Any) -> Self:
        return self.model_copy(update={name: value}) if self.inlet.schedule else super()._with_key(name, value)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A sweep and [solve] set keys by copying, and a schedule's constant columns must follow them."""
        case = super().model_copy(update=update, deep=deep)
        if (schedule := case.inlet.schedule) is None:
            return case
        completed = schedule.completed(derived.inlet_constants(case), case.inlet.interpolation == "hold")
        return Tables.model_copy(case, update={"inlet": case.inlet.model_copy(update={"schedule": completed})})


def require_case(case: object) -> None:
    if not isinstance(case, Case):
        raise CaseError(f"case = {literal(case)}: is not a Case; make one with marcher.load or Case.from_dict")


def _given(case: Case, mode: str) -> dict[str, Any]:
    raw = case.model_dump(mode=mode, exclude_unset=True, exclude_none=True)
    return keys.set_raw(Case, raw, case._guessed, None) if case._guessed else raw


def rebuild(case: AnyCase, changes: Mapping[str, Any], *, values_checked: bool = True) -> AnyCase:
    if not isinstance(changes, Mapping):
        raise CaseError(f"changes = {literal(changes)}: must map keys to values, as in {{'tube.length': 4.0}}")
    raw = _given(case, "python")
    profiles = {key: held for key, held in tables_in(case) if isinstance(held, Along)}  # whole, to keep their sources
    for key, value in (*profiles.items(), *changes.items()):
        raw = keys.set_raw(Case, raw, str(key), value)
    return build_case(type(case), raw, values_checked=values_checked, changed=list(map(str, changes)))


def with_solution(case: AnyCase, value: float) -> AnyCase:
    """The case with a value for the key of its [solve], unchecked."""
    case = keys.with_values(case, {keys.required(case.solve).vary: value})
    case._guessed = None
    return case


def build_case(
    kind: type[AnyCase],
    raw: Mapping[str, Any],
    *,
    folder: Path | None = None,
    values_checked: bool = True,
    changed: Sequence[str] = (),
) -> AnyCase:
    """Check raw tables. With `folder` they were typed into a file there, and paths start from it.

    `changed` are the keys that were set on top of the others, in their order.
    """
    if not isinstance(raw, Mapping):
        raise CaseError(f"a case is a mapping of tables, not {literal(raw)}; read a file with marcher.load")
    given, (raw, guessed) = raw, _read_solve(dict(raw), typed=folder is not None)
    raw, target = _read_control(raw, typed=folder is not None)
    over_time = bool(raw.keys() & {"store", "time", "control"} or keys.value_at(raw, "inlet.schedule") is not None)
    try:
        case = kind.model_validate(
            raw, context={"typed": folder is not None, "folder": folder or "", "target": target, "over_time": over_time}
        )
    except ValidationError as error:
        raise CaseError(explain(kind, error)) from None
    if displaced := _displaced(case, changed):
        for key, value in {"inlet.schedule": case.inlet.schedule, **dict.fromkeys(displaced)}.items():
            given = keys.set_raw(Case, given, key, value)
        return build_case(kind, given, folder=folder, values_checked=values_checked)
    if (scale := _scale_for(raw, case, changed)) != case.temperature_scale:
        case = case.model_copy(update={"temperature_scale": scale})
    case._guessed = guessed
    check_structure(case)
    if values_checked:
        check_values(case)
    return case.model_copy() if case.inlet.schedule else case


def _displaced(case: Case, changed: Sequence[str]) -> list[str]:
    """Of a schedule and a constant that give the same quantity, the one that was set later stays."""
    order = {".".join(keys.split(key)[:2]): place for place, key in enumerate(changed)}
    doubled, scheduled = doubled_keys(case), order.get("inlet.schedule", -1)
    if any(order.get(key, -1) > scheduled for key in doubled):
        return ["inlet.schedule"]
    return list(doubled) if any(key in ("inlet.schedule", "inlet.schedule.file") for key in changed) else []


def _target_quantity(target: str) -> Quantity:
    if target.endswith("pressure_drop"):
        return PRESSURE_DIFFERENCE
    if target == "outlet_pressure":
        return ABSOLUTE_PRESSURE
    unit = SUMMARY[target].unit
    return TEMPERATURE if unit == "K" else signed(unit, 1.0)


def quantity_in(case: Case, key: str) -> Quantity:
    """The kind of number at `key`. That of the value in [solve] depends on its target."""
    if key == "solve.value" and case.solve:
        return _target_quantity(case.solve.target)
    return (
        _quantity_beside(case.control and case.control.model_dump(), key)
        if key.startswith("control.")
        else keys.quantity_of(Case, key)
    )


def _quantity_beside(control: Any, key: str) -> Quantity:
    """The kind of number at `key`, in a case with this raw [control]."""
    if isinstance(control, Mapping) and key == "control.value":
        return _target_quantity(Control.model_fields["target"].metadata[0].parse(control.get("target")))
    if isinstance(control, Mapping) and key.startswith("control.between"):
        vary = Control.model_fields["vary"].metadata[0].parse(control.get("vary"))
        return Quantity("", 0.5, 0.0, 1.0) if vary == "inlet.bypass" else Quantity("kg/s", 0.1, 0.0)
    return keys.quantity_of(Case, key)


def read_range(raw: Any, quantity: Quantity, typed: bool) -> list[float]:
    ends = [quantity.parse(end, typed) for end in raw] if isinstance(raw, list | tuple) else []
    if len(ends) != 2 or not ends[0] < ends[1]:
        raise ValueError("must be [low, high], with the lower value first")
    return ends


def _read_control(raw: dict[str, Any], typed: bool) -> tuple[dict[str, Any], str | None]:
    """Read the values of [control], whose units depend on its keys, and give a flow that it varies a start."""
    control = raw.get("control")
    if not isinstance(control, Mapping) or not control.keys() >= {"vary", "target"}:
        return raw, None
    control, name = dict(control), "target"
    try:
        for name in ("target", "vary"):
            control[name] = Control.model_fields[name].metadata[0].parse(control[name])
        if control.get(name := "value") is not None:
            control[name] = _quantity_beside(control, "control.value").parse(control[name], typed)
        if control.get(name := "between") is not None:
            control[name] = read_range(control[name], _quantity_beside(control, "control.between"), typed)
    except ValueError as error:
        raise CaseError(f"control.{name} = {literal(control[name])}: {error}") from None
    raw["control"], inlet = control, raw.get("inlet")
    if (
        control["vary"] == "inlet.mass_flow"
        and isinstance(inlet, Mapping)
        and inlet.keys().isdisjoint(Inlet.alternatives[0])
    ):
        raw["inlet"] = {**inlet, "mass_flow": control["between"][1] if control.get("between") else 1.0}
    return raw, control["target"]


def _read_solve(raw: dict[str, Any], typed: bool) -> tuple[dict[str, Any], str | None]:
    """Read the values of [solve], whose units depend on its keys, and fill in the key that it varies."""
    solve = raw.get("solve")
    if not isinstance(solve, Mapping) or not all(isinstance(solve.get(name), str) for name in ("vary", "target")):
        return raw, None
    solve = dict(solve)
    name = "target"
    try:
        if solve["target"] in terms(Profile).keys() - SUMMARY.keys():
            raise ValueError("is a column of the profile; the target must be a figure of the summary")
        target = Solve.model_fields["target"].metadata[0].parse(solve["target"])
        name = "vary"
        solve["vary"] = key = ".".join(keys.split(solve["vary"]))
        if key.startswith(("mesh.", "time.tolerance", "time.output_interval")):
            raise ValueError("sets the accuracy, not the design; vary a physical input")
        varied = _quantity_beside(raw.get("control"), key)
        if (name := "value") in solve:
            solve["value"] = _target_quantity(target).parse(solve["value"], typed)
        if solve.get(name := "between") is not None:
            ends = read_range(solve[name], varied, typed)
            solve[name], varied = ends, dataclasses.replace(varied, typical=ends[0])
    except ValueError as error:
        raise CaseError(f"solve.{name} = {literal(solve[name])}: {error}") from None
    raw["solve"] = solve
    if keys.value_at(raw, key) is not None:
        return raw, None
    return keys.set_raw(Case, raw, key, varied.stand_in), key


def _scale_for(raw: Mapping[str, Any], case: Case, changed: Sequence[str]) -> Scale:
    """The scale that is given, unless `units` was set on top of it; else that of `units`, or of the inlet."""
    if "temperature_scale" in raw and ("units" not in changed or "temperature_scale" in changed):
        return case.temperature_scale
    if case.units == "US":
        return "degF"
    scale = case.temperature_scale if "temperature_scale" in raw else _scale_used(raw, case)
    return "degC" if scale == "degF" and "units" in raw else scale


def _scale_used(raw: Mapping[str, Any], case: Case) -> Scale:
    if case.inlet.schedule and case.inlet.temperature is None:
        return case.inlet.schedule.scale or "K"
    candidates = ("inlet.temperature", "outside.temperature", "bank.surface_temperature", "store.temperature")
    texts = (keys.value_at(raw, key) for key in candidates if not case.solve or key != case.solve.vary)
    return next((temperature_scale(text) or "K" for text in texts if isinstance(text, str)), "K")
