"""The finished chunks of a sweep on disk, from which an interrupted one resumes.

They lie in chunks/INPUTS/PHYSICS/, each name a digest, so no sweep reads or overwrites the rows of another.
Those of the first release, which did not note its physics, lie in chunks/INPUTS/ itself.
The keys that only choose how an answer is shown are no part of INPUTS, though they were in earlier releases.
"""

import hashlib
import json
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from marcher.case.variation import Variation
from marcher.disk import make_folder, require_writable, whole_file
from marcher.errors import CaseError
from marcher.formatting import printable
from marcher.models.studies.rows import Batch, Columns, select
from marcher.models.studies.sweeping import physics

FORMAT = 1
Chunk = tuple[slice, Batch]

_PATTERN = "[0-9]*.npz"
_SHOWING = ("title", "units", "temperature_scale")
# What "all figures" means in the digest. It stays as it is when the summary gains one, or stored sweeps would be lost.
_ALL_FIGURES = """
    outlet_temperature delivered_temperature heat_rate length mass_flow pressure_drop pumping_power inlet_reynolds
    outlet_reynolds mean_h mean_nusselt ntu effectiveness log_mean_difference hydrodynamic_entry_length
    thermal_entry_length supplied_heat ambient_loss error_estimate energy_residual solved duration melt_time
    freeze_time liquid_fraction stored_energy lost_energy store_energy_residual
"""
_log = logging.getLogger("marcher")


class ChunkFolder:
    """The chunks of one sweep, of the figures `names`. Those were `chosen`, or are all that its case has."""

    def __init__(self, parent: Path, variation: Variation, names: Sequence[str], *, chosen: bool) -> None:
        self._named = list(names) if chosen else [name for name in _ALL_FIGURES.split() if name in names]
        self._variation, self._given = variation, variation.case.to_dict()  # a case holds its tables' rows
        digest = self._digest({key: held for key, held in self._given.items() if key not in _SHOWING})
        require_writable(parent)
        self._sweep, self._names = make_folder(parent / "chunks" / digest), names
        self._own, self._failed = self._sweep / physics.VERSION, False
        self._wording = f"{variation.case.units} {variation.case.temperature_scale}"

    def _digest(self, tables: Mapping[str, Any]) -> str:
        columns = self._variation.columns
        digest = hashlib.sha256(json.dumps([tables, list(columns), self._named], sort_keys=True).encode())
        for values in columns.values():
            digest.update(values.data)
        return digest.hexdigest()[:16]

    def read(self, compute: Callable[[Columns], Batch]) -> Iterator[Chunk]:
        """The chunks of today's physics. A reason worded in other units is worded anew, by running one of its rows."""
        reworded: dict[tuple[str, str], tuple[str, str]] = {}
        for rows, batch, wording in _read(self._own, self._names):
            if len(batch.figures) != len(self._names):
                continue
            if wording != self._wording:
                for verdict, row in zip(*np.unique(batch.verdicts, return_index=True), strict=True):
                    if verdict and (old := batch.reasons[verdict]) not in reworded:
                        again = compute(select(self._variation.columns, np.array([rows.start + row])))
                        reworded[old] = again.reasons[again.verdicts[0]] if again.verdicts[0] else old
                batch.reasons = [reworded.get(reason, reason) for reason in batch.reasons]
            yield rows, batch

    def is_begun(self) -> bool:
        return any(self._own.glob(_PATTERN))

    def of_other_physics(self) -> list[Path]:
        """The folders in which other physics has left chunks of this sweep, the latest first."""
        sweeps = {self._sweep}
        if self.has_other_sweeps():
            sweeps.add(self._sweep.with_name(self._digest(self._given)))
        paths = [path for sweep in sweeps for pattern in (_PATTERN, f"*/{_PATTERN}") for path in sweep.glob(pattern)]
        paths.sort(key=lambda path: path.lstat().st_mtime, reverse=True)
        return [folder for folder in dict.fromkeys(path.parent for path in paths) if folder != self._own]

    def has_other_sweeps(self) -> bool:
        return any(self._sweep not in path.parents for path in self._sweep.parent.rglob(_PATTERN))

    def write(self, rows: slice, batch: Batch) -> None:
        parts = {"format": FORMAT, "rows": (rows.start, rows.stop), "reasons": batch.reasons, "wording": self._wording}
        try:
            with whole_file(make_folder(self._own) / f"{rows.start:010d}.npz") as draft:
                np.savez(draft, **parts, flags=batch.flags, verdicts=batch.verdicts, **batch.figures)  # type: ignore[arg-type]
        except CaseError as error:  # the rows are in the table, which is worth more than resuming
            if not self._failed:
                _log.warning("%s. The sweep goes on, but may not resume from here.", printable(str(error)))
            self._failed = True


def read_chunks(folder: Path, names: Sequence[str]) -> Iterator[Chunk]:
    """In the order of their rows, with those of the figures that they hold. One that is damaged is passed over."""
    return ((rows, batch) for rows, batch, _ in _read(folder, names))


def _read(folder: Path, names: Sequence[str]) -> Iterator[tuple[slice, Batch, str]]:
    """Each with the units in which its reasons are worded."""
    reached = 0
    for path in sorted(folder.glob(_PATTERN)):
        try:
            with path.open("rb") as file, np.load(file) as chunk:
                known, (start, stop) = chunk["format"] == FORMAT, chunk["rows"].tolist()
                reasons = [(status, reason) for status, reason in chunk["reasons"].tolist()]
                figures = {name: chunk[name] for name in names if name in chunk}
                batch = Batch(figures, chunk["flags"], chunk["verdicts"], reasons)
                wording = str(chunk.get("wording", ""))
        except Exception:  # a broken archive fails in many ways
            continue
        if known and start >= reached:
            reached = stop
            yield slice(start, stop), batch, wording
