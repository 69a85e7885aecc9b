"""Read an Abaqus input file. meshio lacks common element types, *SURFACE and the positions of instances."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from femflow.errors import InputError
from femflow.geometry.imported.abaqus_cards import Card, read_cards
from femflow.geometry.imported.abaqus_parts import FREE_FACES, Part
from femflow.geometry.imported.abaqus_placement import instance_position
from femflow.geometry.imported.source import Rows, Source

_WRITE_OUT = "write the deck again from the mesher, with every node and element listed"
#: The keywords that change the mesh and are not followed. Materials, steps and loads do not change it.
_REFUSED = {
    **dict.fromkeys(["NGEN", "NFILL", "NCOPY", "ELGEN", "ELCOPY"], f"generates part of the mesh; {_WRITE_OUT}"),
    **dict.fromkeys(["NMAP", "IMPERFECTION", "ADJUST"], f"moves nodes; {_WRITE_OUT}"),
    **dict.fromkeys(["IMPORT", "SYMMETRICMODELGENERATION"], f"takes a mesh from another job; {_WRITE_OUT}"),
    "PARAMETERSHAPEVARIATION": f"moves nodes; {_WRITE_OUT}",
    "TIE": "joins faces that share no nodes; merge the parts, so that they do",
}


def read_abaqus(path: Path) -> Source:
    model = _Model()
    for card in read_cards(path):
        if card.keyword in _REFUSED:
            raise InputError(f"{card.place}: *{card.keyword} is not supported. It {_REFUSED[card.keyword]}")
        try:
            model.add(card)
        except (ValueError, OverflowError) as error:
            raise InputError(f"{card.place}: this *{card.keyword} cannot be read: {error}") from None
    return model.source()


class _Model:
    """Abaqus ignores the letter case of names, so they are kept in lower case, each with its first spelling."""

    def __init__(self) -> None:
        #: What stands outside all parts and instances.
        self._outside = Part()
        self._current = self._outside
        self._parts: dict[str, Part] = {}
        self._instances: dict[str, Part] = {}
        self._spellings: dict[str, str] = {}
        #: The sets and surfaces that are defined outside, where a name covers all instances.
        self._shared: set[tuple[str, str]] = set()

    def add(self, card: Card) -> None:
        part = self._current
        match card.keyword:
            case "PART":
                self._current = self._parts[self._name(card, "NAME")] = Part()
            case "INSTANCE":
                self._current = copy.deepcopy(_named(self._parts, self._name(card, "PART"), "part"))
                self._current.position = instance_position(card.numbers)
                self._instances[self._name(card, "NAME")] = self._current
            case "ENDPART" | "ENDINSTANCE":
                self._current = self._outside
            case "SYSTEM":
                part.set_system(card)
            case "NODE" | "ELEMENT":
                kind = "NSET" if card.keyword == "NODE" else "ELSET"
                numbers = part.add_nodes(card) if kind == "NSET" else part.add_elements(card)
                if kind in card.options:
                    self._extend(kind, self._name(card, kind), [(part, numbers)])
            case "NSET" | "ELSET":
                self._extend(card.keyword, self._name(card, card.keyword), list(self._listed(card)))
            case "SURFACE":
                self._add_surface(card)

    def _name(self, card: Card, option: str) -> str:
        if not (name := card.options.get(option)):
            raise ValueError(f"it has no {option}")
        self._spellings.setdefault(name.casefold(), name)
        return name.casefold()

    @property
    def _placed(self) -> dict[str, Part]:
        """What the model consists of. A file without an assembly has its parts as they are."""
        return (self._instances or self._parts) | {"": self._outside}

    def _extend(self, kind: str, name: str, members: list[tuple[Part, list[int]]]) -> None:
        self._claim(kind, name)
        for part, numbers in members or [(self._current, [])]:
            part.sets.setdefault((kind, name), []).extend(numbers)

    def _claim(self, kind: str, name: str) -> None:
        """A part's own set or surface gives way to the assembly's of that name, and stays known as INSTANCE.NAME."""
        if self._current is not self._outside or (kind, name) in self._shared:
            return
        self._shared.add((kind, name))
        for label, part in self._instances.items():
            if (kind, name) in part.sets:
                part.sets[kind, self._qualified(label, name)] = part.sets.pop((kind, name))
            if kind == "SURFACE":
                own = self._qualified(label, name)
                part.surfaces = [(own if old == name else old, members, face) for old, members, face in part.surfaces]

    def _qualified(self, instance: str, name: str) -> str:
        self._spellings[f"{instance}.{name}"] = f"{self._spellings[instance]}.{self._spellings[name]}"
        return f"{instance}.{name}"

    def _listed(self, card: Card) -> Iterator[tuple[Part, list[int]]]:
        """The members that a *NSET or an *ELSET lists."""
        kind, owner = card.keyword, card.options.get("INSTANCE", "").casefold()
        if kind == "NSET" and "ELSET" in card.options:
            for part, elements in self._members("ELSET", card.options["ELSET"], owner):
                yield part, part.nodes_of(elements)
        elif "GENERATE" in card.options:
            part = self._owner(owner)
            known = part.numbers(kind)
            for first, last, step, *_ in ([*row, 1] for row in card.numbers):
                yield part, known[(first <= known) & (known <= last) & ((known - first) % (step or 1) == 0)].tolist()
        else:
            words = card.words
            yield self._owner(owner), [int(word) for word in words if word.isdecimal()]
            for word in (word for word in words if not word.isdecimal()):
                yield from self._members(kind, word, owner)

    def _owner(self, instance: str) -> Part:
        return _named(self._instances, instance, "instance") if instance else self._current

    def _members(self, kind: str, word: str, instance: str = "") -> list[tuple[Part, list[int]]]:
        """The members of a number or a set's name, which may have an instance's name and a point in front."""
        name = word.casefold()
        if not instance and name.partition(".")[0] in self._instances and "." in name:
            instance, _, name = name.partition(".")
        part = self._owner(instance)
        if name.isdecimal():
            return [(part, [int(name)])]
        parts = self._placed.values() if part is self._outside else [part]
        name = f"{instance}.{name}" if (kind, f"{instance}.{name}") in part.sets else name
        if not (found := [(part, list(part.sets[kind, name])) for part in parts if (kind, name) in part.sets]):
            raise ValueError(f'no *{kind} above it defines "{word}"')
        return found

    def _add_surface(self, card: Card) -> None:
        name, kind = self._name(card, "NAME"), card.options.get("TYPE", "ELEMENT").upper()
        if unknown := next((option for option in ("COMBINE", "CROP") if option in card.options), None):
            raise ValueError(f"{unknown} is not supported; list the faces of its elements")
        if kind not in ("ELEMENT", "NODE"):  # an analytical surface is no part of the mesh
            return
        self._claim("SURFACE", name)
        for words in filter(None, (replace(card, rows=[row]).words for row in card.rows)):
            if kind == "NODE":
                self._extend("NSET", name, self._members("NSET", words[0]))
                continue
            for part, elements in self._members("ELSET", words[0]):
                part.surfaces.append((name, elements, words[1].upper() if words[1:] else FREE_FACES))

    def source(self) -> Source:
        placed = {label: part for label, part in self._placed.items() if part.elements}
        if not placed:
            raise InputError("it has no *ELEMENT block; export it again, with its mesh")
        source = Source(np.empty((0, 3)), [])
        for label, part in placed.items():
            self._append(source, part, self._spellings[label] if label and len(placed) > 1 else None)
        # A set of all nodes names no boundary.
        everywhere = [name for name, rows in source.node_groups.items() if len(rows) == len(source.points)]
        source.node_groups = {name: rows for name, rows in source.node_groups.items() if name not in everywhere}
        if kind := next((part.axisymmetric for part in placed.values() if part.axisymmetric), None):
            source.points, source.remarks.axisymmetric_type = source.points[:, [1, 0, 2]], kind
            source.remarks.warnings.append(
                f"its elements of type {kind} are axisymmetric about the file's y axis, and femflow's axis is x; "
                "so x and y are exchanged, also in physics.gravity and in the results"
            )
        return source

    def _append(self, source: Source, part: Part, label: str | None) -> None:
        """Among several parts, each is a region, and each of its groups is also known as LABEL.NAME."""

        def spelt(groups: dict[str, Rows]) -> dict[str, Rows]:
            found = {self._spellings[name]: rows for name, rows in groups.items()}
            own = [name for name in found if label and not name.startswith(f"{label}.")]
            return found | {f"{label}.{name}": found[name] for name in own if name.casefold() not in shared}

        start, shared = len(source.points), {name for _, name in self._shared}
        blocks = part.blocks()
        for block in blocks:
            whole = {label: np.arange(len(block.nodes))} if label and block.dim == max(b.dim for b in blocks) else {}
            source.blocks.append(replace(block, nodes=block.nodes + start, groups=whole | spelt(block.groups)))
        known = part.numbers("NSET")
        sets = {name: np.intersect1d(nodes, known) for (kind, name), nodes in part.sets.items() if kind == "NSET"}
        for name, nodes in spelt(sets).items():
            source.node_groups[name] = np.append(part.rows(nodes) + start, source.node_groups.get(name, nodes[:0]))
        source.outer_only |= set(spelt({name: known for name, _, face in part.surfaces if face == FREE_FACES}))
        source.points = np.vstack([source.points, part.points])


def _named(parts: dict[str, Part], name: str, kind: str) -> Part:
    if name not in parts:
        raise ValueError(f'no {kind} above it is called "{name}"')
    return parts[name]
