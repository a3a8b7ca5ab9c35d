"""What each command does. Each returns its exit status."""

import dataclasses
import errno
import json
import os
import stat
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

from marcher import api
from marcher.case.case import quantity_in
from marcher.case.loading import load_changed, read_setting
from marcher.case.schema import case_schema
from marcher.case.variation import first_values, load_grid, typed_units
from marcher.disk import require_writable
from marcher.errors import INTERRUPTED, CaseError
from marcher.formatting import printable
from marcher.glossary import Notice
from marcher.output import catalogue
from marcher.output.document import document_of
from marcher.output.listing import Listing, verification_listing
from marcher.output.tables import csv_parts, headed, json_parts
from marcher.output.terminal import listing_text, progress_bar


def _settings(options: Namespace) -> dict[str, Any]:
    return dict(map(read_setting, options.set)) | ({"units": options.units} if options.units else {})


def _names(text: str | None) -> list[str] | None:
    return None if text is None else [name.strip() for name in text.split(",")]


def _write(parts: Iterable[str]) -> int:
    """All that goes to stdout goes through here, so that its errors are told from those of anything else."""
    try:
        sys.stdout.writelines(parts)
        sys.stdout.flush()
    except OSError as error:
        to_file = False
        with suppress(OSError):
            to_file = stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python fails on it again at exit
        # On Windows, a pipe whose reader has gone gives EINVAL.
        if isinstance(error, BrokenPipeError) or (error.errno == errno.EINVAL and not to_file):
            raise BrokenPipeError from None
        raise CaseError(f"the output cannot be written ({error.strerror}); send it elsewhere") from None
    return 0


def _print(listing: Listing) -> int:
    return _write([listing_text(listing, styled=sys.stdout.isatty()), "\n"])


def _check_out(options: Namespace) -> None:
    """Before the work, which a folder that cannot be written would waste."""
    if options.out:
        require_writable(options.out)


def _deliver(
    options: Namespace,
    listing: Callable[[], Listing],
    data: Callable[[], Any],
    save: Callable[[Path], None],
    csv: Iterable[str] | None = None,
) -> int:
    """Print the answer, then save it. If either fails, the other is still done."""
    parts = chain(json_parts(data()), "\n") if options.json else csv
    try:
        if parts is None:
            _print(listing())
        else:
            _write(parts)
    finally:
        if options.out:
            save(options.out)
    return _write([f"\nWritten to {printable(str(options.out))}\n"] if options.out and parts is None else [])


def run(options: Namespace) -> int:
    case = load_changed(options.case, _settings(options))
    _check_out(options)
    with progress_bar("Running") as progress:
        result = api.run(case, strict=options.strict, progress=progress)
    return _deliver(options, result._listing, lambda: document_of(result), result.save)


def sweep(options: Namespace) -> int:
    if options.csv and options.json:
        raise CaseError("--csv and --json both print the table; keep one")
    case, grid = load_grid(options.case, _settings(options), options.vary)
    with progress_bar("Sweeping") as progress:
        table = api.unsaved_sweep(
            case, grid, _names(options.figures), options.threads, options.scheduler, options.out, progress
        )
    table._typed = typed_units(case, first_values(options.vary))
    csv = csv_parts(headed(case, table)) if options.csv else None
    return _deliver(options, table._listing, lambda: table, table.save, csv)


def compare(options: Namespace) -> int:
    case = load_changed(options.case, _settings(options))
    _check_out(options)
    table = api.compare(case, _names(options.correlations))
    return _deliver(options, table._listing, lambda: table, table.save)


def fit(options: Namespace) -> int:
    case, keys = load_changed(options.case, _settings(options)), {}
    for key, _, bounds in (option.partition("=") for option in options.vary):
        try:
            keys[key] = (
                [quantity_in(case, key).parse(_typed(end), typed=True) for end in bounds.split(":")] if bounds else None
            )
        except CaseError:
            raise
        except ValueError as error:
            raise CaseError(f"--vary {key}={bounds}: {error}") from None
    _check_out(options)
    with progress_bar("Fitting") as progress:
        found = api.fit(case, keys, progress=progress)
    return _deliver(options, found._listing, found.to_dict, found.save) or _status(found.warnings)


def _typed(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


def _status(warnings: Iterable[Notice]) -> int:
    return INTERRUPTED if any(warning.code == "interrupted" for warning in warnings) else 0


def converge(options: Namespace) -> int:
    case = load_changed(options.case, _settings(options))
    _check_out(options)
    with progress_bar("Refining") as progress:
        table = api.converge(case, levels=options.levels, progress=progress)
    return _deliver(options, table._listing, table.to_dict, table.save) or _status(table.warnings)


def verify(options: Namespace) -> int:
    from marcher.verification import ladder, pipes, steady, stores, streams

    _check_out(options)
    checks = [ladder.climb(problem) for problem in (*steady.STEADY, *streams.STREAMS, *stores.STORES, *pipes.PIPES)]
    data = {"passed": all(check.passed for check in checks), "problems": list(map(dataclasses.asdict, checks))}

    def save(folder: Path) -> None:
        from matplotlib.figure import Figure

        from marcher.output.figures.overviews import draw_convergence
        from marcher.output.folders import write_picture, write_text

        write_text(folder / "verification.json", json_parts(data))
        write_picture(folder / "convergence.png", draw_convergence(Figure(), checks))

    _deliver(options, lambda: verification_listing(checks), lambda: data, save)
    return 0 if data["passed"] else 1


def examples(options: Namespace) -> int:
    if options.name is None:
        return _print(catalogue.examples_listing())
    return _write([catalogue.example_text(options.name)])


def schema(_: Namespace) -> int:
    return _write([json.dumps(case_schema(), indent=2), "\n"])


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    **{command.__name__: command for command in (run, sweep, compare, fit, converge, verify, examples, schema)},
    "list": lambda options: _print(catalogue.LISTS[options.kind]()),
}
