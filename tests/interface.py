"""What users' programs rely on: names, signatures, attributes, commands, flags and case keys. Run it to print them."""

import dataclasses
import inspect
import json
from importlib import import_module
from typing import Literal, get_args, get_origin

from cyclopts import App
from pydantic import BaseModel

import femflow as ff
from femflow.case.geometry import KINDS, Shape
from femflow.case.rig import load_rig
from femflow.cli import main
from femflow.cli.program import COMMANDS


def interface():
    """Lines that must stay, and for each function and command the arguments that a caller must give."""
    found = {"promised": set(), "required": {}}
    for name in ff.__all__:
        _add(found, name, getattr(ff, name))
    _add(found, "cli.main", main)
    for function in (ff.sweep, ff.compare, ff.fit, ff.reduce, ff.latent_heat):
        _add(found, f"{function.__name__}()", _returned(function))
    for label, table in (("case", ff.Case), ("rig", _returned(load_rig))):
        found["promised"] |= {f"{label} key {key}" for key in _keys(table)}
    for name in COMMANDS:
        _add_command(found, name)
    return {"promised": sorted(found["promised"]), "required": found["required"]}


def _returned(function):
    kind = function.__annotations__["return"]
    return function.__globals__.get(kind) if isinstance(kind, str) else kind


def _add(found, name, thing):
    found["promised"].add(name)
    if inspect.isclass(thing):
        _add_class(found, name, thing)
    elif inspect.isfunction(thing) or inspect.ismethod(thing):
        _add_signature(found, name, thing)


def _add_class(found, name, kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("femflow")]
    caught_as = [base for base in kind.__mro__ if base.__module__ == "builtins" and issubclass(base, Exception)]
    found["promised"] |= {f"{name} is caught as {base.__name__}" for base in caught_as}
    if issubclass(kind, BaseModel):
        members = set(kind.model_fields)
        found["required"][name] = [key for key, field in kind.model_fields.items() if field.is_required()]
    else:
        fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
        members = {field.name for field in fields if not field.name.startswith("_")}
        if members and name in ff.__all__:
            _add_signature(found, name, kind)
    members |= {member for base in own for member in vars(base) if not member.startswith(("_", "model_"))}
    members |= {"__len__", "__iter__", "__getitem__", "__float__"} & {member for base in own for member in vars(base)}
    for member in sorted(members):
        value = getattr(kind, member, None)
        _add(found, f"{name}.{member}", None if inspect.isclass(value) or member.startswith("_") else value)


def _add_signature(found, name, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, p in enumerate(parameters):
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            found["promised"].add(f"{name}({'*' if p.kind == p.VAR_POSITIONAL else '**'})")
        if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD):
            found["promised"].add(f"{name}(argument {place + 1} is {p.name})")
        if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY):
            plain = isinstance(p.default, str | int | float | tuple | None)
            found["promised"].add(f"{name}({p.name}={repr(p.default) if plain else ''})")
    variable = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    found["required"][name] = [p.name for p in parameters if p.default is p.empty and p.kind not in variable]


def _keys(annotation, above=""):
    """Each dotted key below this type, and each word that a key may be set to."""
    if annotation is Shape:
        for kind in KINDS.values():
            yield from _keys(kind, above)
    elif inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        for key, field in annotation.model_fields.items():
            yield above + key
            yield from _keys(field.annotation, f"{above}{key}.")
    elif get_origin(annotation) is Literal:
        yield from (f"{above[:-1]} = {choice!r}" for choice in get_args(annotation))
    else:
        for part in [annotation.__value__] if hasattr(annotation, "__value__") else get_args(annotation):
            yield from _keys(part, above)


def _add_command(found, name):
    app = App(default_command=import_module(f"femflow.cli.{name}").command)
    arguments, label = app.assemble_argument_collection(), f"femflow {name}"
    found["promised"].add(label)
    for place, argument in enumerate(arguments):
        flags = [flag for flag in argument.parameter.name if flag.startswith("-")]
        found["promised"] |= {f"{label} {flag}" for flag in flags} or {f"{label} (argument {place + 1})"}
    found["required"][label] = [argument.name for argument in arguments if argument.required]


if __name__ == "__main__":
    print(json.dumps(interface(), indent=1))
