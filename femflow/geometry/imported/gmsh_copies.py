"""Checked copies of a user's files, which are all that Gmsh is given.

A Gmsh script can run programs and write files. Gmsh also takes any file that it does not recognise for a script,
and runs NAME.opt if that lies beside a file. So it reads copies, in a folder of their own.
"""

from __future__ import annotations

import re
from pathlib import Path

from femflow.errors import InputError
from femflow.files.text import read_bytes, read_text
from femflow.geometry.imported.gmsh_tags import by_physical_tags
from femflow.geometry.imported.source import LIMIT_MB

_TOKEN = re.compile(
    r"""(?P<comment>//[^\n]*|/\*.*?(?:\*/|\Z))|(?P<text>"[^"]*"|'[^']*')"""
    r"|(?P<word>[A-Za-z_]\w*)|(?P<space>\s+)|\d+\.?\d*(?:[eE][-+]?\d+)?|.",
    re.DOTALL | re.ASCII,
)
_REFUSED = {
    **dict.fromkeys(
        ["System", "SystemCall", "NonBlockingSystemCall", "OnelabRun", "ExternalProcess", "CommandLine"],
        "runs another program",
    ),
    **dict.fromkeys(["CreateDir", "DeleteFile", "RenameFile", "Plugin"], "can change files"),
    **dict.fromkeys(["StringToName", "S2N"], "can spell any command"),
}
#: Statements that only save, print, wait, partition or set up the window. They are left out.
_SKIPPED = {"Save", "Print", "Printf", "Sleep", "Draw", "General", "Solver", "SetName", "PartitionMesh"}
_READERS = {"Include", "Merge", "MergeWithBoundingBox", "ShapeFromFile"}
#: Gmsh looks for these without regard to quotes when it passes over a block.
_BLOCK_ENDS = re.compile(r"EndIf|EndFor|Else|Return")
_SHAPE_FILES = (".step", ".stp", ".iges", ".igs", ".brep", ".stl")
_MOST_FILES = 200


class Copies:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._made: dict[Path, Path] = {}
        self._open: list[Path] = []

    def of(self, path: Path, script: bool = False) -> Path:
        """The copy of a file, and with it those of the files that it names."""
        path, suffix = path.resolve(), ".geo" if script else path.suffix.lower()
        if path in self._open or len(self._made) > _MOST_FILES:
            raise InputError(f"{path.name} includes itself, or more than {_MOST_FILES} files; remove that Include")
        if path not in self._made:
            suffix = ".geo" if suffix == ".geo_unrolled" else suffix
            copy = self._made[path] = self._folder / f"{len(self._made)}{suffix}"
            self._open.append(path)
            copy.write_bytes(self._content(path, suffix))
            self._open.pop()
        return self._made[path]

    def of_given(self, path: Path) -> Path:
        """The copy of the file that the user names. A mesh that a script merges keeps its elementary tags instead."""
        copy = self.of(path)
        if copy.suffix.startswith(".msh"):
            copy.write_bytes(by_physical_tags(copy.read_bytes()))
        return copy

    def in_users_terms(self, message: str) -> str:
        for path, copy in self._made.items():
            message = message.replace(str(copy), path.name)
        return message

    def _content(self, path: Path, suffix: str) -> bytes:
        if suffix == ".geo":
            return self._script(path).encode()
        if suffix in _SHAPE_FILES:
            return read_bytes(path, LIMIT_MB)
        if suffix in (".msh", ".msh2", ".msh4"):
            return _mesh(path)
        raise InputError(f"{path.name} cannot be merged; a script may read .geo, .msh, {', '.join(_SHAPE_FILES)}")

    def _script(self, path: Path) -> str:
        """A Gmsh script without comments and skipped statements, with every line in its place."""
        text = read_text(path).replace("\xa0", " ")
        parts, skipping, reader, named = [], False, "", False
        for token in _TOKEN.finditer(text):
            word, kind = token[0], token.lastgroup
            if kind in ("comment", "space"):
                parts.append("\n" * word.count("\n") or " ")
                continue
            problem = _problem(word, kind, reader, named)
            if problem:
                raise InputError(f"line {text.count('\n', 0, token.start()) + 1} of {path.name}: {problem}")
            if named:
                reader, named = "", False
            elif reader and kind == "text":
                target = path.parent / word[1:-1].replace("\\", "/")
                word, named = f'"{self.of(target, script=reader == "Include")}"', True
            elif word in _READERS and not skipping:
                reader = word
            elif word == "Exit" and len(self._open) == 1:
                word = "Abort"  # it ends the script, and not Gmsh; in an included file it would crash Gmsh
            skipping |= word in _SKIPPED or word == "Exit"
            parts.append("\n" * word.count("\n") if skipping else word)
            skipping &= word != ";"
        return "".join(parts) + "\n"


def _problem(word: str, kind: str | None, reader: str, named: bool) -> str | None:
    if word in _REFUSED:
        return f"{word} {_REFUSED[word]}, which a mesh may not; remove it, or run Gmsh yourself and give the .msh file"
    if word in ('"', "'"):
        return "a quotation mark is not closed"
    if kind == "text" and (end := _BLOCK_ENDS.search(word)) and (end[0] != "Return" or re.search(r"[;'(]", word)):
        return f"Gmsh takes {end[0]} for a command even in quotes; write the text in another way"
    if reader and not (word in (";", ")") if named else kind == "text" or word == "("):
        return f"{reader} needs a file name in plain quotes, so that the file can be checked"
    return None


def _mesh(path: Path) -> bytes:
    content = read_bytes(path, LIMIT_MB)
    if re.match(rb"\$MeshFormat\s+[\d.]+ 1 ", content):  # binary
        return content
    if b"\r" in content or not content.isascii():
        content = read_text(path, LIMIT_MB).encode()
    start = content.find(b"$MeshFormat", 0, 10_000)
    if start < 0 and re.match(rb"\s*\(\d+ ", content):
        raise InputError(f"{path.name} is a Fluent mesh, which a script cannot merge; give it as geometry.file")
    if start < 0:
        raise InputError(
            f"{path.name} is not a Gmsh mesh, which starts with $MeshFormat; save it from Gmsh in format 2.2 or 4.1"
        )
    if b"$EndElements" not in content:
        raise InputError(f"{path.name} has no elements, or is cut short; mesh it in Gmsh and save it again")
    return content[start:] + b"\n"
