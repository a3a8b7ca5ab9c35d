"""The tables that a case has read: what they say of themselves, and what they warn of."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from marcher.case.data import Data
from marcher.case.keys import AnyTable, places_of, value_at, with_values
from marcher.case.materials import sheet_remarks
from marcher.case.reading.source import Source
from marcher.case.reading.times.calendar import Calendar
from marcher.case.showing.sizes import size_notices
from marcher.case.tables import Along, Table, Tables
from marcher.glossary import History, Notice


def tables_in(table: Table) -> Iterator[tuple[str, Data | Along[float]]]:
    """Each table of data in a case, with its key. Every run asks, so only the keys that can hold one are tried."""
    for place in places_of(type(table), (Data, Along)):
        held: Any = table
        for name in place:
            if (held := getattr(held, name)) is None:
                break
        if held is not None and type(held) is not float and isinstance(held, Data | Along):
            yield ".".join(place), held


def sources_of(case: Table) -> dict[str, Source]:
    """By key, for the tables that came from a file or a data frame."""
    return {key: held.source for key, held in tables_in(case) if held.source}


def with_sources(case: AnyTable, sources: Mapping[str, Source]) -> AnyTable:
    return with_values(case, {key: value_at(case, key).with_source(source) for key, source in sources.items()})


def calendar_of(case: Tables) -> Calendar | None:
    schedule = case.inlet.schedule
    return schedule.source.calendar if schedule and schedule.source else None


def dated(history: History | None, case: Tables) -> History | None:
    """With the dates, if the schedule had them."""
    calendar = calendar_of(case)
    return replace(history, date=calendar.dates(history.time)) if history and calendar else history


def data_notices(case: Tables) -> tuple[Notice, ...]:
    """What was mended in the tables of a case."""
    if not any(tables_in(case)):
        return ()
    said = {
        "data-gap": [sentence for source in sources_of(case).values() for sentence in source.gaps],
        "data-sheet": sheet_remarks(case.store.material) if case.store else [],
    }
    return tuple(Notice(code, " ".join(sentences)) for code, sentences in said.items() if sentences)


def input_notices(case: Tables, columns: Mapping[str, Any] | None = None) -> tuple[Notice, ...]:
    """The warnings that need no run. `columns` are those of a sweep."""
    return size_notices(case, columns) + data_notices(case)
