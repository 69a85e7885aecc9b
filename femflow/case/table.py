"""The base of every table of a case: frozen, strict about its keys, and clear about what is wrong.

A validator raises `InputError("fault; remedy")`, or `Fault(key, ...)` to blame one key of its table. The
dotted key and the value are put in front. A validator must accept what it returns, since `updated` runs it
again.
"""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from femflow.errors import InputError
from femflow.files.ownership import note_case_file

_UNSTATED: Any = object()
_folder: ContextVar[Path] = ContextVar("folder", default=Path())


class Fault(InputError):
    """Bad input at a dotted key. Each table around it puts its own key in front."""

    def __init__(self, key: str, problem: str, value: Any = _UNSTATED, *, place: str = "") -> None:
        self.key, self.problem, self.value = key, problem, value
        full = ".".join(filter(None, (place, key)))
        stated = full if value is _UNSTATED else f"{full} = {shown(value)}"
        named = not full or problem.startswith((f"{full}.", f"{full} ", f"{full}:"))
        super().__init__(problem if named else f"{stated}: {problem}")

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (str(self),)


def shown(value: object) -> str:
    """A value as a case file spells it, kept short."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Mapping | BaseModel):
        return "{...}"
    if isinstance(value, int) and abs(value) > 10**60:
        return "(a huge number)"
    if isinstance(value, list | tuple):
        text = f"[{', '.join('[...]' if isinstance(v, list | tuple) else shown(v) for v in value[:30])}]"
    else:
        text = f'"{value}"' if isinstance(value, str | Path) else str(value)
    return text if len(text) <= 120 else f"{text[:117]}..."


def suggestion(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, or else all of them."""
    names = {name.lower(): name for name in known}
    word = word.lower()[:100]
    nearest = difflib.get_close_matches(word, names, n=1) or [
        name for name in names if len(word) > 1 and name.startswith(word)
    ]
    return f"did you mean {names[nearest[0]]}?" if nearest else f"choose from {', '.join(names.values())}"


def choice(*names: str) -> BeforeValidator:
    """For `Annotated[Literal[...], choice(...)]`: accept one of the names in any letter case."""

    def match(value: object) -> str:
        spelling = str(value).strip().lower().replace("_", "-").replace(" ", "-")
        for name in names:
            if isinstance(value, str) and spelling == name.lower().replace("_", "-"):
                return name
        listed = ", ".join(f'"{name}"' for name in names)
        raise InputError(f"this is not one of the choices; write one of {listed}")

    return BeforeValidator(match)


@contextmanager
def relative_to(folder: Path) -> Iterator[None]:
    """Within this block, relative paths in a table start from `folder`."""
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def resolve(path: object) -> Path:
    """A path from a case as an absolute one. Backslashes, as Windows writes them, separate folders."""
    if not isinstance(path, str | Path) or not str(path).strip() or not str(path).isprintable():
        raise InputError('this is not a path; write one in quotes, with forward slashes: "data/file.csv"')
    try:
        return note_case_file((_folder.get() / Path(str(path).replace("\\", "/")).expanduser()).resolve())
    except (OSError, RuntimeError) as error:
        raise InputError(f"this path cannot be followed ({error}); write it in full") from None


#: A path, relative to the case file's folder. The file need not exist.
CasePath = Annotated[Path, BeforeValidator(resolve)]


if TYPE_CHECKING:
    from pydantic.fields import FieldInfo

    class _Model:
        """BaseModel without its generated constructors, which would reject "0.5 mm" for a float."""

        model_fields: ClassVar[dict[str, FieldInfo]]
        model_fields_set: set[str]

        def __init__(self, /, **keys: Any) -> None: ...
        def __copy__(self) -> Self: ...
        def __getstate__(self) -> dict[str, Any]: ...
        def model_dump(self, **options: Any) -> dict[str, Any]: ...
        def model_copy(self, *, update: Mapping[str, Any]) -> Self: ...
        @classmethod
        def model_construct(cls, **keys: Any) -> Self: ...

else:
    _Model = BaseModel


class Table(_Model):
    """A table of a case file."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        defer_build=True,
    )
    #: The table's dotted key, for messages when it is built on its own.
    place: ClassVar[str] = ""

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise _fault(type(self), keys, error) from None

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Self:
        """The table with these keys."""
        if not isinstance(content, Mapping):
            raise Fault("", "this must be a table of keys and values", content, place=cls.place or "case")
        return cls(**{str(key): value for key, value in content.items()})

    def __setattr__(self, key: str, value: Any) -> None:
        remedy = "make a changed copy with case.updated({dotted key: value})"
        raise Fault(key, f"this cannot be changed in place; {remedy}", place=self.place)

    def __iter__(self) -> Any:
        """The keys and their values, without what a `cached_property` keeps beside them."""
        return ((key, getattr(self, key)) for key in type(self).model_fields)

    def __copy__(self) -> Self:
        copy = super().__copy__()
        object.__setattr__(copy, "__dict__", dict(self))
        return copy

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "__dict__": dict(self)}

    def to_dict(self) -> dict[str, Any]:
        """The table in SI units with its defaults filled in, ready for JSON."""
        return self.model_dump(mode="json", exclude_none=True)


_PROBLEMS = {
    "missing": "this key is missing; add it",
    "model_type": "this must be a table of keys and values",
    "dict_type": "this must be a table of keys and values",
    "tuple_type": "this must be a list; put it in square brackets",
    "list_type": "this must be a list; put it in square brackets",
    "string_type": "this must be text; put it in quotes",
    "bool_type": "write true or false, without quotes",
    "bool_parsing": "write true or false, without quotes",
}


def _fault(table: type[Table], keys: dict[str, Any], failure: ValidationError) -> Fault:
    # A misspelt key is also a missing one, and the misspelling is the cause.
    error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    path = _path(keys, error["loc"])
    value = error["input"] if path and not isinstance(error["input"], Mapping) else _UNSTATED
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, Fault):
        path, problem, value = [*path, cause.key], cause.problem, cause.value
    elif error["type"] == "extra_forbidden":
        problem, value = f"unknown key; {suggestion(path[-1], table.model_fields)}", _UNSTATED
    elif cause is not None:
        problem = str(cause)
    else:
        problem = _PROBLEMS.get(error["type"]) or error["msg"].replace("Input should", "this must")
    return Fault(".".join(filter(None, path)), problem, value, place=table.place)


def _path(content: Any, location: tuple[int | str, ...]) -> list[str]:
    """The steps of pydantic's location that are the user's keys, without its labels for union members."""
    path: list[str] = []
    for step in location:
        listed = isinstance(content, list | tuple) and isinstance(step, int) and step < len(content)
        if listed or (isinstance(content, Mapping) and step in content):
            content = content[step]
        elif path:
            continue
        path.append(str(step))
    return path
