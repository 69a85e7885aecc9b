"""A user's Python function as text: its name, and a digest that changes when the function does."""

from __future__ import annotations

import functools
import hashlib
from collections.abc import Callable, Iterator, Mapping
from types import CodeType, FunctionType, MethodType
from typing import Any

import numpy as np

_DEEPEST = 8


def name_of(function: Callable[..., Any]) -> str:
    inner = function.func if isinstance(function, functools.partial) else function
    return getattr(inner, "__name__", type(inner).__name__)


def label(function: Callable[..., Any], values: bytes = b"") -> str:
    """The name, and a digest of the code, of the variables that it reads, and of any sample `values` of it."""
    digest = hashlib.sha256(values)
    for part in _parts(function, 0):
        digest.update(part)
    return f"{name_of(function)} {digest.hexdigest()[:12]}"


def _parts(item: Any, depth: int) -> Iterator[bytes]:
    """The bytes that make up an object. What holds an address, or belongs to a library, is left out."""
    if item is None or isinstance(item, bool | int | float | complex | str | bytes | np.generic):
        yield repr(item).encode()
    elif isinstance(item, np.ndarray) and item.dtype != object:
        yield item.tobytes()
    elif depth < _DEEPEST:
        if isinstance(item, CodeType):
            yield item.co_code
        for inner in _contents(item):
            yield from _parts(inner, depth + 1)


def _contents(item: Any) -> list[Any]:
    if isinstance(item, list | tuple):
        return list(item)
    if isinstance(item, Mapping):
        return [part for pair in item.items() for part in pair]
    if isinstance(item, CodeType):
        return [item.co_names, *item.co_consts]
    if isinstance(item, functools.partial):
        return [item.func, item.args, item.keywords]
    if isinstance(item, MethodType):
        return [item.__func__, item.__self__]
    if isinstance(item, FunctionType):
        read = [item.__globals__.get(name) for name in _names(item.__code__)]
        own = [value for value in read if not isinstance(value, FunctionType) or value.__module__ == item.__module__]
        enclosed = [_held(cell) for cell in item.__closure__ or ()]
        return [item.__code__, item.__defaults__, item.__kwdefaults__, *enclosed, *own]
    if isinstance(item, type) or type(item).__name__ == "module":
        return []
    call = vars(type(item)).get("__call__")
    return [call, {key: value for key, value in getattr(item, "__dict__", {}).items() if not key.startswith("_")}]


def _names(code: CodeType) -> list[str]:
    nested = [name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant)]
    return [*code.co_names, *nested]


def _held(cell: Any) -> Any:
    try:
        return cell.cell_contents
    except ValueError:  # a variable that has no value yet
        return None
