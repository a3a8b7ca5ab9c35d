"""The functions of the public API."""

import logging
import operator
import os
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

from marcher.case.case import Case, require_case
from marcher.case.messages import literal
from marcher.case.showing.sizes import UNUSUAL_SIZE, unusual_sizes
from marcher.case.sources import data_notices
from marcher.case.units.quantities import Quantity
from marcher.case.variation import typed_units, vary_case
from marcher.errors import CaseError, SolveError
from marcher.formatting import in_case_units, printable
from marcher.models.studies import sweep as sweeping
from marcher.models.studies.compare import study
from marcher.models.studies.converge import climb
from marcher.models.studies.measured import measured_answer
from marcher.models.studies.rows import OK
from marcher.models.studies.sweeping.cluster import cluster_executor
from marcher.output.document import read_answer
from marcher.results import Comparison, Convergence, Fit, Folder, Result, Sweep, as_path

_THREADS = Quantity("", 1, 1, 1024, whole=True)
_log = logging.getLogger("marcher")


@in_case_units
def run(case: Case, *, strict: bool = False, progress: Callable[[float], None] | None = None) -> Result:
    """Solve a case. With `strict`, a warning is a SolveError.

    A store calls `progress` with the share of its run that is done.
    """
    result = Result(**vars(measured_answer(case, progress)))
    if strict and result.warnings:
        lines = (f"{warning.code}: {warning.message}" for warning in result.warnings)
        raise SolveError(
            "\n".join(["strict is set, and the answer has warnings; mend them, or run without it", *lines])
        )
    return result


def sweep(
    case: Case,
    vary: Mapping[str, Any],
    *,
    figures: Sequence[str] | None = None,
    threads: int | None = None,
    scheduler: Any = None,
    out: Folder | None = None,
    progress: Callable[[float], None] | None = None,
) -> Sweep:
    """Run a case for each row of the arrays in `vary`, which broadcast against each other.

    A row that fails has NaN figures, a status and a reason, and the others go on.

    figures: the names of the summary to return; all by default.
    threads: all cores by default.
    scheduler: a Dask client, or the address of a scheduler, to run on instead.
    out: a folder for the finished chunks, from which the same sweep resumes, and then for the table.
        If that can no longer be written by the end, the table is still returned, with a warning on the log.
    progress: is told the share that is done.
    """
    table = unsaved_sweep(case, vary, figures, threads, scheduler, out, progress)
    if out is not None:
        try:
            table.save(out)
        except CaseError as error:
            _log.warning("%s. The sweep's table is returned unsaved: call its save(folder).", printable(str(error)))
    return table


@in_case_units
def unsaved_sweep(
    case: Case,
    vary: Mapping[str, Any],
    figures: Sequence[str] | None,
    threads: int | None,
    scheduler: Any,
    out: Folder | None,
    progress: Callable[[float], None] | None,
) -> Sweep:
    """`sweep` up to the saving of its table, which the command does only once it has printed it."""
    try:
        threads = None if threads is None else int(_THREADS.parse(threads))
    except ValueError as error:
        raise CaseError(f"threads = {literal(threads)}: {error}") from None
    variation, folder = vary_case(case, vary), None if out is None else as_path("out", out)
    with cluster_executor(scheduler) as cluster:
        columns = sweeping.sweep(variation, figures, threads, cluster, folder, progress)
    # The warnings that need no run, and which a stored chunk does not know of.
    large = [rows for _, _, rows in unusual_sizes(variation.case, variation.columns)]
    raised = {UNUSUAL_SIZE: reduce(operator.or_, large)} if large else {}
    for code, rows in (raised | {notice.code: True for notice in data_notices(case)}).items():
        warned = rows & (columns["status"] == OK)
        columns["warnings"][warned] = [f"{codes} {code}".lstrip() for codes in columns["warnings"][warned]]
    return Sweep(variation.case, variation.shape, columns, typed_units(case, vary))


@in_case_units
def compare(case: Case, correlations: Sequence[str] | None = None) -> Comparison:
    """Run a case with local and with mean properties, under each of `correlations`.

    By default those are the case's own, and every other that is meant for its Reynolds and Prandtl numbers.
    """
    require_case(case)
    return Comparison(case, study(case, [correlations] if isinstance(correlations, str) else correlations))


@in_case_units
def fit(
    case: Case, keys: str | Sequence[str] | Mapping[str, Any], *, progress: Callable[[float], None] | None = None
) -> Fit:
    """Find the values of `keys` at which a case comes closest to its [measured] table.

    `keys` may map each key to its bounds, (low, high). At Ctrl-C the best values so far are returned.
    """
    from marcher.models.studies.fit import fit_keys  # SciPy's optimisers take long to load

    return Fit(*fit_keys(case, keys, progress))


@in_case_units
def converge(case: Case, *, levels: int | None = None, progress: Callable[[float], None] | None = None) -> Convergence:
    """Run a case on a ladder of meshes, each twice as fine as the last, from a quarter of its own on.

    At Ctrl-C the meshes that are finished are returned.
    """
    return Convergence(case, climb(case, levels, progress))


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a result.json, or the folder that holds one."""
    path = as_path("path", path)
    return Result(**vars(read_answer(path / "result.json" if path.is_dir() else path)))
