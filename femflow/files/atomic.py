"""Writing files so that a kill, Ctrl-C or a full disk at any moment damages nothing.

A set of files is written into a hidden folder beside its place. Renaming that folder commits the set; its
files are then moved in one by one. Up to the rename the earlier set is untouched, and after it `recover`
finishes the moves. Nothing here asks whose a file is: write into a user's folder through `ownership`.
"""

import fcntl
import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

_DRAFT, _COMMITTED, _OBSOLETE = ".femflow-draft", ".femflow-committed", ".obsolete"


def write_file(path: Path | str, content: bytes | str) -> None:
    """Replace one file whole, or not at all. Text is written as UTF-8."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    path = Path(path)
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        path.write_bytes(data)
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{_DRAFT}-{secrets.token_hex(6)}")
    try:
        draft.write_bytes(data)
        _flush(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_set(
    folder: Path | str,
    writers: Mapping[str, Callable[[Path], object]],
    review: Callable[[Path], Iterable[str]] = lambda draft: (),
) -> None:
    """Replace several files as one. Each writer gets the path to write, and may put more files beside it.

    `review` gets the folder of drafts just before the commit, and may refuse them. It returns the names of the
    files that belong to the earlier set only, and go with it. Other files stay.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / _DRAFT
    with _locked(folder):
        _finish(folder)
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir()
        try:
            for name, writer in writers.items():
                writer(draft / name)
            (draft / _OBSOLETE).write_text("\n".join(review(draft)), encoding="utf-8")
            for path in draft.iterdir():
                if (folder / path.name).is_dir():
                    raise IsADirectoryError(21, "a folder is in the way", str(folder / path.name))
                _flush(path)
            draft.rename(folder / _COMMITTED)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
            _finish(folder)


def recover(folder: Path | str) -> None:
    """Finish a `write_set` that was cut short after its commit. Call it before reading the folder."""
    folder = Path(folder)
    if (folder / _COMMITTED).is_dir():
        with _locked(folder):
            _finish(folder)


def _finish(folder: Path) -> None:
    committed = folder / _COMMITTED
    if not committed.is_dir():
        return
    if (committed / _OBSOLETE).exists():
        for name in (committed / _OBSOLETE).read_text(encoding="utf-8").splitlines():
            (folder / Path(name).name).unlink(missing_ok=True)
        (committed / _OBSOLETE).unlink()
    for path in sorted(committed.iterdir()):
        path.replace(folder / path.name)
    committed.rmdir()


def _flush(path: Path) -> None:
    with path.open("rb") as file:
        os.fsync(file.fileno())


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Let two runs that share a folder take turns. The lock dies with its process."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some cluster file systems have no locks
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
