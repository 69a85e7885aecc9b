"""A study's files, replaced as one set."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from femflow.files.ownership import write_outputs

#: A file's text, whole or in pieces, or a function that draws its matplotlib figure.
type Content = Iterable[str] | Callable[[], Any]


def save_files(
    folder: str | Path, files: Mapping[str, Content], obsolete: Iterable[str] = (), source: Path | None = None
) -> None:
    """Write these files into the folder, and remove those that only an earlier study of this kind had.

    `source` is the table that the study read.
    """
    writers = {name: partial(_write, content) for name, content in files.items()}
    write_outputs(folder, writers, obsolete, [source] if source else [])


def _write(content: Content, path: Path) -> None:
    if callable(content):
        from femflow.view.export import CHART_DPI, encoded

        path.write_bytes(encoded(content(), "png", CHART_DPI))
    else:
        with path.open("w", encoding="utf-8", errors="replace") as file:
            file.writelines([content] if isinstance(content, str) else content)
