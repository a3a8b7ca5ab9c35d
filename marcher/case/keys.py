"""Dotted keys such as `tube.wall.0.thickness`: what they hold, and how to read and set them."""

import re
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import Any, TypeVar, get_args

from marcher.case.data import Data
from marcher.case.reading.request import FILE_KEYS
from marcher.case.tables import Along, Table
from marcher.case.units.quantities import Quantity
from marcher.errors import CaseError
from marcher.formatting import suggest

AnyTable = TypeVar("AnyTable", bound=Table)
Held = TypeVar("Held")


def split(key: str) -> list[str]:
    """The parts of a key. A place in a list is written `wall.0` or `wall[0]`."""
    return (re.sub(r"\[(\d+)\]", r".\1", key) if "[" in key else key).strip().split(".")


def _leaves(hint: Any) -> Iterator[Any]:
    yield hint
    for part in get_args(hint):
        yield from _leaves(part)


@cache
def _contents(table: type[Table], name: str) -> tuple[Quantity | None, type[Table] | None, bool]:
    """The quantity or the table that a key holds, and whether it holds a list of them."""
    field = table.model_fields[name]
    leaves = [*field.metadata, *_leaves(field.annotation)]
    tables = (leaf for leaf in leaves if isinstance(leaf, type) and issubclass(leaf, Table))
    quantity = next((leaf for leaf in leaves if isinstance(leaf, Quantity)), None)
    return quantity, next(tables, None), any(getattr(leaf, "__origin__", None) is tuple for leaf in leaves)


def all_keys(table: type[Table], prefix: str = "") -> Iterator[str]:
    for name in table.model_fields:
        yield prefix + name
        inner = _contents(table, name)[1]
        if inner and not issubclass(inner, Along):
            yield from all_keys(inner, f"{prefix}{name}.")


@cache
def places_of(table: type[Table], kinds: tuple[type, ...]) -> tuple[tuple[str, ...], ...]:
    """The parts of each key that can hold one of these kinds."""
    places: list[tuple[str, ...]] = []
    for name, field in table.model_fields.items():
        _, inner, listed = _contents(table, name)
        if any(isinstance(leaf, type) and issubclass(leaf, kinds) for leaf in _leaves(field.annotation)):
            places.append((name,))
        elif inner and not listed:
            places += [(name, *place) for place in places_of(inner, kinds)]
    return tuple(places)


def unknown_key(root: type[Table], parts: list[str]) -> str:
    """The remedy for a key whose last part is unknown."""
    table: type[Table] | None = root
    for part in parts[:-1]:
        table = table if table is None or part.isdigit() else _contents(table, part)[1]
    if table is None:
        return f"{'.'.join(parts[:-1])} holds a single value"
    if parts[-1] in ("outer_diameter", "outside_diameter") and parts[0] == "tube":
        return "tube.diameter is the inner one, and tube.wall adds the thickness"
    elsewhere = [key for key in all_keys(root) if key.endswith(f".{parts[-1]}")]
    remedy = suggest(parts[-1], table.model_fields)
    return f"did you mean {' or '.join(elsewhere)}?" if elsewhere and not remedy.endswith("?") else remedy


@lru_cache(maxsize=256)
def quantity_of(root: type[Table], key: str) -> Quantity:
    """The kind of number that `key` holds."""
    parts = split(key)
    quantity, listed = None, False
    table: type[Table] | None = root
    for depth, part in enumerate(parts):
        if listed:
            if not part.isdecimal():
                break
            listed = False
        elif table and part in table.model_fields and not issubclass(table, Along):
            quantity, table, listed = _contents(table, part)
        else:
            raise CaseError(f"{key} is not a key of a case; {unknown_key(root, parts[: depth + 1])}")
    if listed:
        raise CaseError(f"{key} is in a list; say which entry, counting from 0, as in tube.wall.0.thickness")
    if quantity is None:
        raise CaseError(f"{key} does not hold a number; name a numeric key, such as tube.length")
    return quantity


def value_at(node: Any, key: str) -> Any:
    """What a case or its raw tables hold at `key`, or None."""
    for part in split(key):
        if isinstance(node, list | tuple):
            node = node[int(part)] if part.isdecimal() and int(part) < len(node) else None
        else:
            node = node.get(part) if isinstance(node, Mapping) else getattr(node, part, None)
    return node


def set_raw(root: type[Table], raw: Mapping[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A copy of the raw tables with `key` set, and its alternatives removed. None removes the key."""

    def changed(node: Any, table: type[Table] | None, parts: list[str]) -> Any:
        if not parts:
            return value
        part, *rest = parts
        if isinstance(node, list | tuple):
            if not part.isdecimal() or int(part) > len(node):
                raise CaseError(f"{key}: the list has {len(node)} entries; name one by its number, from 0")
            new = changed(node[int(part)] if int(part) < len(node) else None, table, rest)
            return [*node[: int(part)], *([] if new is None else [new]), *node[int(part) + 1 :]]
        if table is None or part not in table.model_fields:
            known = split(key)[: len(split(key)) - len(rest)]
            raise CaseError(f"{key} is not a key of a case; {unknown_key(root, known)}")
        if node is None and value is None:
            return None
        # A material given by name alone is short for a table with that name.
        node = (
            dict(node) if isinstance(node, Mapping | Along) else {"name": node} if "name" in table.model_fields else {}
        )
        _, inner, listed = _contents(table, part)
        if rest and rest[0] in FILE_KEYS and _holds_data(table, part):
            node[part] = _with_file_key(node.get(part), rest, key, value)
        else:
            node[part] = changed(node.get(part, [] if listed else None), inner, rest)
        rivals = {name for group in table.alternatives if part in group for name in group if name != part}
        return {name: held for name, held in node.items() if held is not None and (value is None or name not in rivals)}

    return dict(changed(raw, root, split(key)))


def _holds_data(table: type[Table], name: str) -> bool:
    leaves = _leaves(table.model_fields[name].annotation)
    return any(isinstance(leaf, type) and issubclass(leaf, Data | Along) for leaf in leaves)


def _with_file_key(table: Any, parts: list[str], key: str, value: Any) -> dict[str, Any]:
    """A table's keys with one of them set. A path alone is short for its `file`."""

    def changed(node: Any, parts: list[str]) -> dict[str, Any]:
        node = dict(node) if isinstance(node, Mapping) else {}
        node[parts[0]] = changed(node.get(parts[0]), parts[1:]) if parts[1:] else value
        return {name: held for name, held in node.items() if held is not None}

    if isinstance(table, Data | Along):
        whole = ".".join(split(key)[: -len(parts)])
        raise CaseError(f"{key}: the table has been read already; set {whole} as a whole, with file and its other keys")
    if isinstance(table, Mapping):
        return changed(table if "file" in table or table.keys() <= {*FILE_KEYS} else None, parts)
    return changed({"file": table}, parts)


def with_values(case: AnyTable, values: Mapping[str, Any]) -> AnyTable:
    """A copy of `case` with keys that it already holds set unchecked, each to a number or a column."""
    for key, value in values.items():
        case = _with_value(case, split(key), value)
    return case


def _with_value(node: Any, parts: list[str], value: Any) -> Any:
    part, rest = parts[0], parts[1:]
    if type(node) is tuple:
        new = _with_value(node[int(part)], rest, value) if rest else value
        return (*node[: int(part)], new, *node[int(part) + 1 :])
    return node._with_key(part, _with_value(getattr(node, part), rest, value) if rest else value)


def required(value: Held | None) -> Held:
    """A key that is optional in general, and that the rules have made sure of here."""
    return value  # type: ignore[return-value]
