"""The outcome of a sweep as columns: its figures, and each row's status, reason and warnings."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from marcher.models.studies.rows import Batch
from marcher.models.studies.solved import SEVERAL_ROOTS, SEVERAL_ROOTS_FLAG
from marcher.models.tube.notices import code_list

TEXT_COLUMNS = ("status", "reason", "warnings")
Table = dict[str, NDArray[Any]]


def empty_table(names: Sequence[str], size: int) -> Table:
    return {name: np.empty(size) for name in names} | {name: np.empty(size, object) for name in TEXT_COLUMNS}


def fill(table: Table, rows: slice, batch: Batch) -> None:
    for name, values in batch.figures.items():
        table[name][rows] = values
    # Rows share their few distinct strings.
    for name, texts in zip(TEXT_COLUMNS, zip(*batch.reasons, strict=True), strict=False):
        table[name][rows] = np.array(texts, object)[batch.verdicts] if len(texts) > 1 else texts[0]
    if batch.flags.min() == batch.flags.max():
        table["warnings"][rows] = _codes(int(batch.flags[0]))
    else:
        distinct, places = np.unique(batch.flags, return_inverse=True)
        table["warnings"][rows] = np.array([_codes(flags) for flags in distinct.tolist()], object)[places]


def _codes(flags: int) -> str:
    return f"{code_list(flags)} {SEVERAL_ROOTS if flags & SEVERAL_ROOTS_FLAG else ''}".strip()
