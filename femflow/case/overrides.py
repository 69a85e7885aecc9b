"""Dotted keys: reading one from a case, and setting some."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any, get_args

from femflow.case.conditions import FLOW_KEYS, THERMAL_KEYS
from femflow.case.table import Fault, Table, suggestion
from femflow.case.units import Unit
from femflow.errors import InputError
from femflow.files.toml import MAX_DEPTH, parse_toml

_STEP = re.compile(r'"([^"]+)"|([^."\[\]]+)')
# Keys that say one thing in different ways: setting one drops the others.
_GROUPS = (FLOW_KEYS, THERMAL_KEYS, ("volume_fraction", "mass_fraction"))
_DISPLACED = {key: set(group) - {key} for group in _GROUPS for key in group}
for _key in ("heat_flux", "temperature", "power"):
    _DISPLACED[_key].add("ambient_temperature")


def steps(key: str) -> tuple[str, ...]:
    """The parts of a dotted key. A part with a dot in it stands in quotes, and `[0]` is the same as `.0`."""
    parts = tuple(quoted or bare.strip() for quoted, bare in _STEP.findall(str(key)))
    if not 0 < len(parts) <= MAX_DEPTH:
        raise InputError(f'"{str(key)[:60]}" is not a dotted key; write one such as inlet.reynolds')
    return parts


def assignments(texts: Iterable[str]) -> dict[str, Any]:
    """The changes that `KEY=VALUE` texts ask for. A value is TOML or plain text; an empty one unsets."""
    changes: dict[str, Any] = {}
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not equals or not key:
            raise InputError(f"--set {text}: write KEY=VALUE, such as inlet.reynolds=500")
        changes[key] = _value(key, value) if value else None
    return changes


def _value(key: str, text: str) -> Any:
    try:
        value = parse_toml(f"value = {text}")["value"]
    except InputError:
        if text.startswith(("[", "{")) and key != "title":
            raise Fault(key, 'this is not a TOML list or table; write it like [0.1, "200 mm"]', text) from None
        return text
    return text if key == "title" and not isinstance(value, str) else value


def with_changes[T: Table](kind: type[T], content: Table | Mapping[str, Any], changes: Mapping[str, Any]) -> T:
    """The checked table of this kind that `content` and the changes make."""
    table = kind.from_dict(changed(content, changes))
    for key in (key for key, value in changes.items() if value is None):
        *parents, last = steps(key)  # unsetting a misspelt key leaves no trace for the checks to find
        parent = look_up(table, ".".join(f'"{step}"' for step in parents))[0] if parents else table
        if isinstance(parent, Table) and not last.isdigit():
            look_up(table, key)
    return table


def changed(content: Table | Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of `content` with the changes made, unchecked. A value of None removes its key."""
    return _changed(_stated(content, ()), [(steps(key), value) for key, value in changes.items()], ())


def _changed(node: Any, changes: list[tuple[tuple[str, ...], Any]], above: tuple[str, ...]) -> Any:
    below = defaultdict(list)
    for path, value in changes:
        if path:
            below[path[0]].append((path[1:], value))
        else:
            node = value
    if not below:
        return node
    if isinstance(node, list | tuple):
        items, by_index = list(node), defaultdict(list)
        for path, value in changes:
            if path:
                index, rest = _item(node, path, above)
                by_index[index].append((rest, value))
        for index, own in by_index.items():
            items[index] = _changed(items[index], own, above if len(items) == 1 else (*above, str(index)))
        return [item for item in items if item is not None]
    if "0" in below and above[-1:] == ("particles",):  # a lone table is its own first entry
        return _changed(node, [(path[path[0] == "0" :], value) for path, value in changes if path], above)
    if node is None and all(value is None for _, value in changes):
        return None
    keys = _stated(node, above)
    if above == ("sweep", "factors"):  # its keys are dotted themselves
        below = defaultdict(list, {".".join(path): [((), value)] for path, value in changes if path})
    for step, own in below.items():
        name = _spelling(step, keys, above)
        keys[name] = _changed(keys.get(name), own, (*above, name))
        if keys[name] is None:
            del keys[name]
        elif above not in (("physics", "parameters"), ("geometry", "parameters")):  # their names are the user's own
            for other in _DISPLACED.get(name, set()) - set(below):
                keys.pop(other, None)
    return keys


def _stated(node: Any, above: tuple[str, ...]) -> dict[str, Any]:
    if isinstance(node, Table):
        stated = node.model_fields_set | {"kind"}
        return {key: value for key, value in node if key in stated}
    if isinstance(node, Mapping):
        return dict(node)
    if isinstance(node, str) and above[-1].endswith("_model"):  # a model's name, about to get a parameter
        return {"name": node}
    return {}


def _spelling(step: str, keys: Collection[str], above: tuple[str, ...]) -> str:
    """Boundaries and solids are named in any letter case, and an exact match wins."""
    if above not in (("boundary",), ("solid",)) or step in keys:
        return step
    return next((key for key in keys if str(key).casefold() == step.casefold()), step)


def _item(items: Any, path: tuple[str, ...], above: tuple[str, ...]) -> tuple[int, tuple[str, ...]]:
    """The entry of a list that `path` leads into, and the rest of the path. A lone table needs no index."""
    if path[0] in map(str, range(len(items))):
        return int(path[0]), path[1:]
    if len(items) == 1 and not path[0].isdigit() and isinstance(items[0], Table | Mapping):
        return 0, path
    key = ".".join(above)
    example = f"; say which, counting from 0, as in {key}.0" if items else "; set it as a whole"
    raise Fault(".".join((*above, *path)), f"{key} is a list of {len(items)}{example}")


def look_up(table: Table, key: str) -> tuple[Any, str]:
    """The value at a dotted key and its SI unit."""
    node: Any = table
    path, above, unit = steps(key), (), ""
    while path:
        if isinstance(node, list | tuple):
            index, path = _item(node, path, above)
            node = node[index]
            continue
        if path[0] == "0" and above[-1:] == ("particles",):
            path = path[1:]
            continue
        keys = dict(node) if isinstance(node, Table | Mapping) else {}
        if above == ("physics", "parameters"):  # with the defaults of the functions that take them
            keys = getattr(table, "parameters", keys)
        name = _spelling(path[0], keys, above)
        if name not in keys:
            remedy = suggestion(path[0], keys) if keys else f"the case has no table {'.'.join(above)}"
            raise Fault(key, f"unknown key; {remedy}")
        if isinstance(node, Table) and name in type(node).model_fields:
            field = type(node).model_fields[name]
            unit = unit_in([*field.metadata, field.annotation]) or (unit if name == "value" else "")
        node, path, above = keys[name], path[1:], (*above, name)  # type: ignore[assignment]
    return node, unit


def unit_of(table: Table, key: str) -> str:
    """The SI unit of a dotted key; empty for a pure number or a name."""
    return look_up(table, key)[1]


def unit_in(annotations: Iterable[Any]) -> str:
    """The first unit found in these types and their arguments."""
    for annotation in annotations:
        if unit := (annotation.symbol if isinstance(annotation, Unit) else unit_in(get_args(annotation))):
            return unit
    return ""
