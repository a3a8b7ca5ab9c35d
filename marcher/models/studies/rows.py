"""Many variations of one case at once. A row that fails keeps its reason, and the others go on."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from marcher.arrays import Floats
from marcher.case.case import Case, quantity_in
from marcher.case.derived import holds_heat, is_over_time
from marcher.case.keys import required, with_values
from marcher.case.rules import Rule, enforce, value_rules
from marcher.errors import CaseError, MarcherError, SolveError
from marcher.glossary import WHOLE_RUN
from marcher.kernels.codes import Failure
from marcher.models.streams.choice import model_of
from marcher.models.streams.found import Many
from marcher.models.transient.many import can_share_records, run_many
from marcher.models.transient.store.inventory import first_temperature
from marcher.models.transient.whole_run import figures_over_time
from marcher.models.tube import mean_properties, notices, phases
from marcher.models.tube.packing import Packed, pack
from marcher.models.tube.steady import FIGURE, Progress, march_rows

OK, INVALID, NO_ANSWER = "ok", "invalid", "no-answer"
_FEWEST_TOGETHER = 3
Columns = Mapping[str, Floats]
Rows = slice | NDArray[np.intp]
# Keys that choose a table or a mesh, which all the lanes of a march have in common.
SHARED = (
    "fluid.pressure",
    "fluid.mass_fraction",
    "fluid.volume_fraction",
    "outside.mass_fraction",
    "outside.volume_fraction",
    "jacket.fluid.pressure",
    "jacket.fluid.mass_fraction",
    "jacket.fluid.volume_fraction",
    "mesh.cells",
    "bank.rows",
)


@dataclass
class Batch:
    """The outcome of some rows. `verdicts` indexes `reasons`, so no row needs an object of its own."""

    figures: dict[str, Floats]
    flags: NDArray[np.int32]
    verdicts: NDArray[np.int32]
    reasons: list[tuple[str, str]] = field(default_factory=lambda: [(OK, "")])

    @classmethod
    def blank(cls, names: Collection[str], size: int) -> Self:
        return cls({name: np.full(size, np.nan) for name in names}, np.zeros(size, np.int32), np.zeros(size, np.int32))

    def refuse(self, rows: Any, status: str, reason: str) -> None:
        """Give a reason to those of `rows` that have none yet."""
        if (status, reason) not in self.reasons:
            self.reasons.append((status, reason))
        self.verdicts[rows] = np.where(self.verdicts[rows], self.verdicts[rows], self.reasons.index((status, reason)))
        self.flags[rows] = 0
        for values in self.figures.values():
            values[rows] = np.nan


def status_of(error: MarcherError) -> str:
    return NO_ANSWER if isinstance(error, SolveError) else INVALID


def select(columns: Columns, rows: Rows) -> dict[str, Floats]:
    return {key: values[rows] for key, values in columns.items()}


def evaluate(case: Case, columns: Columns, names: Collection[str], progress: Progress | None = None) -> Batch:
    """The figures `names` of `case` with each row of `columns` put in. [solve] is left aside."""
    batch = Batch.blank(names, len(next(iter(columns.values()))))
    for key, values in columns.items():
        quantity = quantity_in(case, key)
        _apply(batch, slice(None), Rule((key,), quantity.accepts(values), quantity.rule))
    with np.errstate(all="ignore"):  # rows that are already refused may hold anything
        for rule in value_rules(with_values(case, columns)):
            _apply(batch, slice(None), rule)
    if not is_over_time(case) or is_one_march(case, columns, names):
        _march_groups(batch, case, columns, progress)
        return batch
    valid = np.flatnonzero(batch.verdicts == 0)
    if len(valid) >= _FEWEST_TOGETHER and can_share_records(case, columns) and not shared_keys(case, columns):
        valid = valid[~_run_together(batch, valid, case, select(columns, valid), progress)]
    for row in valid:
        _run_over_time(batch, row, with_values(case, _row(case, columns, row)), progress)
    return batch


def _march_groups(batch: Batch, case: Case, columns: Columns, progress: Progress | None) -> None:
    shared = shared_keys(case, columns)
    for group in _groups(batch, slice(None), [columns[key] for key in shared]):
        alike = with_values(case, _row(case, {key: columns[key][group] for key in shared}, 0))
        own = {key: values for key, values in columns.items() if key not in shared}
        try:
            numbers = (model_of(case) or phases).phase_numbers(with_values(alike, select(own, group)))
            for rows in _groups(batch, group, [numbers] if np.ndim(numbers) else []):
                _march(batch, rows, alike, own, progress)
        except CaseError as error:
            batch.refuse(group, INVALID, str(error))


def shared_keys(case: Case, keys: Collection[str]) -> list[str]:
    """Those of `keys` that the lanes of a march have in common. Beside a table, a property is a column of it."""
    tabled = ("fluid.",) * bool(case.fluid.table) + ("jacket.fluid.",) * bool(case.jacket and case.jacket.fluid.table)
    return [key for key in keys if key in SHARED or key.startswith(tabled)]


def pack_at_time_zero(case: Case) -> Packed:
    packed = pack(case)
    if case.store:
        packed.values["outside_temperature"] = first_temperature(case.store)
    return packed


def is_one_march(case: Case, columns: Collection[str], names: Collection[str]) -> bool:
    """Whether only time zero of a store is asked for, and that is a steady march at the store's one temperature."""
    is_plain = case.store is not None and not (case.inlet.schedule or case.control or holds_heat(case))
    return is_plain and set(names).isdisjoint(WHOLE_RUN) and not any(key.startswith("store.") for key in columns)


def _row(case: Case, columns: Columns, row: Any) -> dict[str, float]:
    return {key: (int if quantity_in(case, key).whole else float)(values[row]) for key, values in columns.items()}


def _within(batch: Batch, rows: Rows, chosen: Any) -> NDArray[np.intp]:
    return np.asarray(np.arange(len(batch.verdicts))[rows][chosen])


def _apply(batch: Batch, rows: Rows, rule: Rule) -> None:
    if not np.all(rule.holds):
        broken = ~np.broadcast_to(rule.holds, batch.verdicts[rows].shape)
        batch.refuse(_within(batch, rows, broken), INVALID, f"{rule.keys[0]}: {rule.remedy}")


def _groups(batch: Batch, rows: Rows, keys: list[Any]) -> Iterator[Rows]:
    """Those of `rows` that are not refused, parted by equal `keys`. A slice stays one, to save copies."""
    valid = batch.verdicts[rows] == 0
    if not keys and valid.all():
        yield rows
    elif valid.any():
        members = _within(batch, rows, valid)
        table = np.array([key[valid] for key in keys] or [valid[valid]], float)
        order = np.lexsort(table)
        yield from np.split(members[order], np.flatnonzero(np.diff(table[:, order]).any(axis=0)) + 1)


def _march(batch: Batch, rows: Rows, case: Case, columns: Columns, progress: Progress | None) -> None:
    model = model_of(case)
    for rule in (model or phases).fluid_rules(with_values(case, select(columns, rows))):
        _apply(batch, rows, rule)
    for valid in _groups(batch, rows, []):
        varied = with_values(case, select(columns, valid))
        if model:
            _take(batch, valid, model.run_rows(varied, len(batch.verdicts[valid]), batch.figures, progress))
            continue
        packed = pack_at_time_zero(varied)
        found = march_rows(packed, len(batch.verdicts[valid]), batch.figures, progress)
        for name, values in batch.figures.items():
            if name == "length":
                values[valid] = packed.values["length"]
            elif name in FIGURE and name not in packed.unknown:
                values[valid] = found[FIGURE[name]]
        batch.flags[valid] = notices.name_limits(found[FIGURE["all_flags"]].astype(np.int32), packed)
        batch.flags[valid] |= mean_properties.flags(varied, packed, found[FIGURE["outlet_temperature"]])
        failures = found[FIGURE["failure"]]
        failures[~np.isfinite(found[FIGURE["outlet_temperature"]])] = Failure.NOT_CONVERGED
        for failure in np.unique(failures) if failures.any() else ():
            if failure:
                reason = notices.failure_text(int(failure), varied, packed)
                batch.refuse(_within(batch, valid, failures == failure), NO_ANSWER, reason)


def _take(batch: Batch, rows: Rows, found: Many) -> None:
    for name in batch.figures.keys() & found.figures.keys():
        batch.figures[name][rows] = found.figures[name]
    batch.flags[rows] = found.flags
    for refused, error in found.refusals:
        batch.refuse(_within(batch, rows, refused), status_of(error), str(error))


def _run_together(batch: Batch, rows: NDArray[np.intp], case: Case, columns: Columns, progress: Progress | None) -> Any:
    """Run the `rows` of stirred stores, which have these columns. Returns which of them are done."""
    found, done = Batch.blank(batch.figures, len(rows)), np.zeros(len(rows), bool)
    _march_groups(found, case, {key: own for key, own in columns.items() if not key.startswith("store.")}, progress)
    varied = with_values(case, columns)
    drive = np.full(len(rows), required(varied.inlet.temperature) - first_temperature(required(case.store)))
    with suppress(MarcherError):  # which a run of its own will word
        numbers = np.full(len(rows), phases.phase_numbers(varied))
        for group in _groups(found, slice(None), [np.sign(drive), numbers]):
            own = select(columns, group)
            one, varied = with_values(case, _row(case, own, np.abs(drive[group]).argmax())), with_values(case, own)
            runs = run_many(one, varied, pack(varied), len(drive[group]), progress)
            done[group], found.flags[group] = runs.done, found.flags[group] | runs.flags
            for name in found.figures.keys() & runs.figures.keys():
                found.figures[name][group] = np.where(np.isinf(runs.figures[name]), np.nan, runs.figures[name])
    batch.flags[rows[done]] = found.flags[done]
    for name, values in batch.figures.items():
        values[rows[done]] = found.figures[name][done]
    return done


def _run_over_time(batch: Batch, row: Any, case: Case, progress: Progress | None) -> None:
    try:
        enforce(case, phases.fluid_rules(case))
        whole_run = not batch.figures.keys().isdisjoint(WHOLE_RUN)
        figures, flags = figures_over_time(case, whole_run=whole_run, progress=progress)
    except MarcherError as error:
        batch.refuse([row], status_of(error), str(error))
        return
    batch.flags[row] = flags
    for name, values in batch.figures.items():
        if (value := figures.get(name)) is not None:
            values[row] = value
