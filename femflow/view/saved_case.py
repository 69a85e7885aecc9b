"""A case read back from a result, on a machine that may not know its author's own models and functions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from femflow.case import Case
from femflow.case.own_physics import Integral, Source
from femflow.errors import InputError
from femflow.materials.catalogue import find_model
from femflow.materials.coolant import Coolant

_MODEL_KEYS = {"conductivity_model": "conductivity", "viscosity_model": "viscosity"}
#: Any particle may have these, so they can stand in for a model that only its author's script knows.
_STAND_INS = {"conductivity": "maxwell", "viscosity": "brinkman"}


class SavedCase:
    """What can be known of a stored case: its `content` as result.json holds it, and its `fluid` likewise."""

    def __init__(self, content: Mapping[str, Any], fluid: Mapping[str, Any] | None = None) -> None:
        self.content = content
        #: The titles of the models that are not in the catalogue, and of those that stand in for them.
        self.own_models: list[str] = []
        self.stand_ins: list[str] = []
        #: The key and the name of each Python function, of which the result holds no code.
        self.functions: list[tuple[str, str]] = []
        try:
            #: Good for units and sources, but not for a solve. None if the case no longer reads.
            self.outline: Case | None = Case.from_dict(self._known(content))
        except InputError:
            self.outline = None
        if self.outline and fluid:  # the mean of a formula was taken on the mesh
            self.outline = self.outline.referred_to(fluid["temperature"])
        #: The case that was solved, where it can be had again.
        self.case = None if self.own_models or self.functions else self.outline

    @property
    def coolant(self) -> Coolant | None:
        """The coolant that filled the whole geometry, if there was one and its models are known here."""
        if self.outline is None or self.own_models or any(c.fluid for c in self.outline.conditions().values()):
            return None
        return self.outline.coolant

    @property
    def scalars(self) -> list[str]:
        """The names of the user's scalars."""
        return [scalar["name"] for scalar in self.content.get("physics", {}).get("scalars", ())]

    @property
    def integrals(self) -> dict[str, str]:
        """The unit of each of the user's integrals, by its name."""
        return {_name(own): own.get("unit", "") for own in self.content.get("report", {}).get("integrals", ())}

    @property
    def own_quantities(self) -> list[str]:
        """The overall quantities that the user's scalars and integrals may have given."""
        return [*self.integrals, *(name for scalar in self.scalars for name in (f"outlet_{scalar}", f"{scalar}_flow"))]

    def _known(self, node: Any, path: tuple[str, ...] = ()) -> Any:
        """The stored keys, with a stand-in for each model and function that only its author's script has."""
        if path == ("physics", "parameters"):  # no stand-in takes them
            return {}
        if path and (kind := _MODEL_KEYS.get(path[-1])):
            return self._model(node, kind)
        if isinstance(node, Mapping) and isinstance(node.get("function"), str):
            self.functions.append((".".join(path), _name(node)))
            return self._function(node, path)
        if isinstance(node, Mapping):
            return {name: self._known(value, (*path, name)) for name, value in node.items()}
        return [self._known(item, path) for item in node] if isinstance(node, list) else node

    def _model(self, node: Any, kind: str) -> Any:
        name = str(node.get("name") if isinstance(node, Mapping) else node)
        try:
            find_model(kind, name)
        except InputError:
            self.own_models.append(f"{name} {kind} model")
            self.stand_ins.append(find_model(kind, _STAND_INS[kind]).title)
            return _STAND_INS[kind]
        return node

    @staticmethod
    def _function(node: Mapping[str, Any], path: tuple[str, ...]) -> Any:
        """A function of the right name, which refuses to be evaluated."""
        name = _name(node)

        def absent(*arguments: Any) -> Any:
            raise InputError(f"{name} is a Python function, which no result holds; run its script")

        absent.__name__ = name
        if path == ("physics", "sources"):
            return Source(absent, node["equation"])
        return Integral(absent, node.get("unit", ""), node.get("over")) if path == ("report", "integrals") else absent


def _name(stored: Mapping[str, Any]) -> str:
    """A stored function's name, without its digest."""
    return str(stored["function"]).rpartition(" ")[0]
