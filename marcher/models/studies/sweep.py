"""A sweep: columns of inputs, cut into chunks for threads or a cluster, and joined again as figures."""

import itertools
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from marcher.case.case import Case
from marcher.case.derived import is_over_time
from marcher.case.variation import Variation, figure_names
from marcher.errors import MarcherError
from marcher.formatting import in_case_units
from marcher.kernels.compiling.records import LANES
from marcher.models.precompile import usable_cores, warm_up
from marcher.models.studies.measured import measured_answer
from marcher.models.studies.rows import Batch, Columns, evaluate, select, status_of
from marcher.models.studies.solve import solve_rows
from marcher.models.studies.sweeping import physics
from marcher.models.studies.sweeping.chunks import ChunkFolder
from marcher.models.studies.sweeping.inheriting import inherit
from marcher.models.studies.sweeping.table import Table, empty_table, fill
from marcher.models.transient.many import can_share_records
from marcher.models.tube.steady import CELLS_AT_ONCE, DEFAULT_CELLS, Progress

_MOST_CHUNK_ROWS, _STORE_CHUNK_ROWS, _SOLVE_COST = 300 * LANES, 2, 4
_STIRRED_CHUNK_ROWS = 10 * LANES
_CLUSTER_BACKLOG = 256


@in_case_units
def run_chunk(case: Case, names: Sequence[str], progress: Progress | None, columns: Columns) -> Batch:
    batch = (solve_rows if case.solve else evaluate)(case, columns, names, progress)
    if "measured_rmse" in names:
        _add_misfits(case, columns, batch, progress)
    return batch


def sweep(
    variation: Variation,
    figures: Sequence[str] | None,
    threads: int | None,
    cluster: Executor | None,
    folder: Path | None,
    progress: Progress | None,
) -> Table:
    size, names = variation.size, figure_names(variation.case, figures)
    stored = ChunkFolder(folder, variation, names, chosen=bool(figures)) if folder else None

    def some_rows(rows: NDArray[np.intp]) -> Table:
        part = Variation(variation.case, select(variation.columns, rows), rows.shape)
        return sweep(part, names, threads, cluster, None, progress and (lambda _: progress(0.0)))

    if stored and not stored.is_begun() and (inherited := inherit(stored, variation, names, some_rows)):
        if progress:
            progress(1.0)
        return variation.columns | inherited
    table, finished, done = empty_table(names, size), [], 0

    def take(rows: slice, batch: Batch) -> None:
        nonlocal done
        fill(table, rows, batch)
        done += rows.stop - rows.start
        if progress:
            progress(done / size)

    for rows, batch in stored.read(partial(run_chunk, variation.case, names, None)) if stored else ():
        take(rows, batch)
        finished.append(rows)
    if not cluster and done < size:
        warm_up(variation.case)
    chunks = _chunks(finished, size, _chunk_rows(variation))
    for rows, batch in _run_all(variation, names, chunks, threads or usable_cores(), cluster):
        if stored:
            stored.write(rows, batch)
        take(rows, batch)
    return variation.columns | table


def _add_misfits(case: Case, columns: Columns, batch: Batch, progress: Progress | None) -> None:
    """Each takes a run of its own, since a row keeps no history."""
    for row in np.flatnonzero(batch.verdicts == 0):
        try:
            found = measured_answer(
                case.replace({key: float(values[row]) for key, values in columns.items()}), progress
            )
            batch.figures["measured_rmse"][row] = found.summary.measured_rmse
        except MarcherError as error:
            batch.refuse([row], status_of(error), str(error))


def _chunk_rows(variation: Variation) -> int:
    case = variation.case
    if is_over_time(case):
        return (
            _STIRRED_CHUNK_ROWS if can_share_records(case, variation.columns) and not case.solve else _STORE_CHUNK_ROWS
        )
    cells = case.bank.rows if case.bank else case.mesh.cells or DEFAULT_CELLS
    rows = min(CELLS_AT_ONCE // (cells * (_SOLVE_COST if case.solve else 1)), _MOST_CHUNK_ROWS)
    return rows // LANES * LANES or max(rows, 1)


def _chunks(finished: list[slice], size: int, rows: int) -> Iterator[slice]:
    """The chunks that fill the gaps between those that are finished."""
    starts, stops = [0, *(chunk.stop for chunk in finished)], [*(chunk.start for chunk in finished), size]
    for start, stop in zip(starts, stops, strict=True):
        yield from (slice(first, min(first + rows, stop)) for first in range(start, stop, rows))


def _run_all(
    variation: Variation, names: Sequence[str], chunks: Iterator[slice], threads: int, cluster: Executor | None
) -> Iterator[tuple[slice, Batch]]:
    """Yield each chunk as it finishes. Only a few are under way at a time, which bounds the memory."""
    abandoned = threading.Event()

    def check(_: float) -> None:
        if abandoned.is_set():
            raise CancelledError

    work = partial(run_chunk, variation.case, names, None if cluster else check)
    if cluster:
        work = partial(physics.only_under, physics.VERSION, work)
    if threads == 1 and not cluster:
        yield from ((rows, work(select(variation.columns, rows))) for rows in chunks)
        return
    executor, backlog = (cluster, _CLUSTER_BACKLOG) if cluster else (ThreadPoolExecutor(threads), 2 * threads)
    running: dict[Future[Batch], slice] = {}
    try:
        while True:
            for rows in itertools.islice(chunks, backlog - len(running)):
                running[executor.submit(work, select(variation.columns, rows))] = rows
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        abandoned.set()
        for future in running:
            future.cancel()
        if not cluster:  # which is the caller's
            executor.shutdown(wait=False)
