"""What `--out` writes. Each file appears whole or not at all."""

import io
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from marcher.disk import make_folder, whole_file
from marcher.glossary import terms
from marcher.models.studies.single import Answer
from marcher.output.document import ARRAY_SECTIONS, document_of, section_of
from marcher.output.figures.drawing import stack
from marcher.output.figures.histories import draw_history
from marcher.output.figures.plots import draw_measured, draw_profile
from marcher.output.listing import Listing
from marcher.output.report.page import report_html
from marcher.output.tables import csv_parts, headed, json_parts
from marcher.tabular.frames import flat_columns

_DPI = 110


def write_text(path: Path, parts: Iterable[str]) -> None:
    make_folder(path.parent)
    with whole_file(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.writelines(parts)


def write_picture(path: Path, figure: Figure) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=_DPI)
    with whole_file(path) as draft:
        draft.write_bytes(picture.getvalue())
    return picture.getvalue()


def _narrow_picture(name: str, figure: Figure) -> bytes:
    """The panels in one column, with few enough colours to add little to the report."""
    canvas, picture = FigureCanvasAgg(stack(figure, by_columns=name == "measured")), io.BytesIO()
    figure.set_dpi(_DPI)
    pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
    Image.frombytes("RGBA", size, pixels).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(picture, "png")
    return picture.getvalue()


def write_answer(answer: Answer, folder: Path, fit: Listing | None = None) -> None:
    case = answer.case
    write_text(folder / "result.json", json_parts(document_of(answer)))
    summary = {name: np.array([value], float) for name, value in answer.summary.to_dict().items() if value is not None}
    write_text(folder / "summary.csv", csv_parts({"title": np.array([case.title], object)} | headed(case, summary)))
    for name, kind in ARRAY_SECTIONS.items():
        if section := section_of(answer, name):
            units = {"time": "s"} | {key: term.unit for key, term in terms(kind).items()}
            if name == "front" and answer.history:  # one row for each time and place
                section = {"time": answer.history.time[:, None]} | section
            write_text(folder / f"{name}.csv", csv_parts(flat_columns(section, units)))
    figures = {"profile": draw_profile(Figure(), answer)}
    if answer.history:
        figures["history"] = draw_history(Figure(), answer, answer.history)
    if answer.measured:
        figures["measured"] = draw_measured(Figure(), answer)
    pictures = {name: write_picture(folder / f"{name}.png", figure) for name, figure in figures.items()}
    narrow = {name: _narrow_picture(name, figure) for name, figure in figures.items()}
    write_text(folder / "report.html", [report_html(answer, pictures, fit, narrow)])
