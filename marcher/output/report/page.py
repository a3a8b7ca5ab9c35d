"""The page: the answer, the warnings and the inputs, and then the detail. It needs no other file, and no script."""

import itertools
from base64 import b64encode
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape

from marcher.formatting import in_case_units, printable, show
from marcher.glossary import SUMMARY, WHOLE_RUN
from marcher.models.studies.single import Answer
from marcher.output.listing import TIME_ZERO, Listing, answer_listing, figure_label, misfit_rows, shown
from marcher.output.report.findings import cycles_listing, verdict
from marcher.output.report.markup import listing_html, notes_html, warnings_html
from marcher.output.report.sketch import sketch_html
from marcher.tabular.markup import table_html
from marcher.version import __version__

Rows = Sequence[Sequence[str]]
_PHONE = "screen and (max-width: 44rem)"
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; overflow-wrap: anywhere }
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem; print-color-adjust: exact }
h1 { font-size: 1.6rem; line-height: 1.25 }
h2 { font-size: 1.15rem; margin: 2rem 0 .6rem; border-bottom: 1px solid #ccc; break-after: avoid }
table { border-collapse: collapse; width: 100% }
td, th { padding: .2rem .7rem .2rem 0; vertical-align: top; border-bottom: 1px solid #eee }
th { overflow-wrap: normal }
tr, li, img, figure { break-inside: avoid }
img { display: block; max-width: 100%; margin: 1rem auto }
.verdict { font-size: 1.2rem; margin: 0 0 1rem; padding: .7rem 1rem; background: #eef4fa }
.columns { columns: 21rem 2; column-gap: 2.5rem }
.columns > div { break-inside: avoid; padding-bottom: .8rem }
.columns td:first-child { width: 52% }
.warnings { list-style: none; padding: 0 }
.warnings li { margin: .5rem 0; padding: .5rem 1rem; background: #fdf5e6 }
.warnings b { color: #8a5000 }
figure { display: flex; flex-wrap: wrap; gap: .5rem 2.5rem; align-items: center; margin: 1rem 0 }
figure > svg { width: 19rem; max-width: 100% }
figcaption { flex: 1 1 15rem }
figcaption ul { list-style: none; padding: 0 }
figcaption i { display: inline-block; width: .8em; height: .8em; margin-right: .5em; border: 1px solid #555 }
.notes, footer { color: #555; font-size: .9em }
footer { margin-top: 2rem }
@media (min-width: 23rem) { .columns td:first-child { overflow-wrap: normal } }
@media (max-width: 30rem) { body { font-size: 14px; margin: 1rem auto } h1 { font-size: 1.3rem } }
@page { margin: 16mm }
@media print {
  body { font-size: 9.5pt; margin: 0; padding: 0 }
  .columns { columns: 2 }
  img { max-height: 215mm }
  figure > svg { width: 60mm }
}
"""


@in_case_units
def report_html(
    answer: Answer, pictures: Mapping[str, bytes], fit: Listing | None = None, narrow: Mapping[str, bytes] | None = None
) -> str:
    """`pictures` are PNG images: the `profile`, and the `history` and the `measured` of a run that has them.

    The listing of a `fit` goes first, since the fitted values are then what was asked for.
    On a phone, a picture gives way to that of the same name in `narrow`.
    """
    title = escape(printable(answer.case.title) or "marcher report")
    sections = (f"<h2>{heading}</h2>{body}" for heading, body in _sections(answer, pictures, fit, narrow or {}))
    return "\n".join(
        [
            '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<title>{title}</title><style>{_STYLE}</style></head><body><h1 dir="auto">{title}</h1>',
            *sections,
            f"<footer>Computed with marcher {__version__}. Heat is positive into the fluid.</footer></body></html>",
        ]
    )


def _sections(
    answer: Answer, pictures: Mapping[str, bytes], fit: Listing | None, narrow: Mapping[str, bytes]
) -> Iterator[tuple[str, str]]:
    def image(name: str, shows: str) -> str:
        other = f'<source media="{_PHONE}" srcset="{_address(narrow[name])}">' if name in narrow else ""
        return f'<picture>{other}<img alt="{shows}" src="{_address(pictures[name])}"></picture>'

    case, listing, misfits = answer.case, answer_listing(answer), list(misfit_rows(answer))
    groups = _groups(listing.rows[: len(listing.rows) - len(misfits)])
    at_zero = [group for group in groups if group[0][0] == TIME_ZERO]
    whole = [group for group in groups if group not in at_zero]
    fitted = fit.rows[: len(fit.rows) - len(misfits)] if fit else ()
    lead = f'<p class="verdict">{escape(verdict(answer, fitted))}</p>'
    lead += table_html((), fitted) + notes_html(fit.notes[:1]) if fit else ""
    yield "Answer", lead + _columns(whole if answer.history else _halves(whole[0]))
    yield "Warnings", warnings_html((fit or answer).warnings) or "<p>The run raised no warnings.</p>"
    tables = [list(rows) for _, rows in itertools.groupby(case._inputs(), lambda row: row[0].partition(".")[0])]
    yield "Inputs as read", _columns(tables) + notes_html(listing.notes) + sketch_html(case)
    if answer.history:
        yield "Over time", image("history", "Temperatures, heat rate and energy against time")
    if cycles := cycles_listing(answer):
        yield "Cycles", listing_html(cycles)
    if misfits:
        yield "Against the measurement", table_html((), misfits) + image("measured", "Measured and computed values")
    profile = image("profile", "Temperatures and heat transfer against the distance from the inlet")
    moment = answer.history and min(case.time.profile_at or 0.0, answer.history.time[-1])
    when = f", after {show(moment, 's')}" if moment else ", at time zero" * bool(answer.history)
    if answer.history and case.time.profile_at is None:
        profile += notes_html(["This is the first instant of the run. The key time.profile_at chooses another."])
    yield f"Along the flow{when}", profile + "".join(table_html((), group) for group in at_zero)
    yield "All figures", _columns(_all_figures(answer))


def _address(picture: bytes) -> str:
    return f"data:image/png;base64,{b64encode(picture).decode()}"


def _all_figures(answer: Answer) -> list[Rows]:
    def rows(names: Iterable[str]) -> Rows:
        values = ((name, getattr(answer.summary, name)) for name in names)
        return [
            (figure_label(answer.case, name), shown(answer.case, name, value, 5))
            for name, value in values
            if value is not None
        ]

    if not answer.history:
        return _halves(rows(SUMMARY))
    whole = ("solved", "measured_rmse", *WHOLE_RUN)
    at_zero = (name for name in SUMMARY if name not in whole)
    return [[("The whole run", ""), *rows(whole)], [(TIME_ZERO, ""), *rows(at_zero)]]


def _groups(rows: Rows) -> list[Rows]:
    """Parted before each row that is a heading."""
    starts = [place for place, row in enumerate(rows) if not place or not row[1]]
    return [rows[start:end] for start, end in itertools.pairwise([*starts, len(rows)])]


def _halves(rows: Rows) -> list[Rows]:
    middle = (len(rows) + 1) // 2
    return [rows[:middle], rows[middle:]]


def _columns(tables: Iterable[Rows]) -> str:
    return f'<div class="columns">{"".join(table_html((), rows) for rows in tables)}</div>'
