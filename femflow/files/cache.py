"""Where things are kept that can be made again, such as compiled forms."""

import os
import time
from collections.abc import Callable
from functools import lru_cache, wraps
from pathlib import Path

from femflow.errors import InputError

#: Seconds. The coarsest file systems stamp a change no more finely.
_CLOCK_STEP = 2.0


def cache_dir() -> Path:
    """The cache folder, made if need be: FEMFLOW_CACHE_DIR, or else `femflow` in the user's XDG cache."""
    chosen = os.environ.get("FEMFLOW_CACHE_DIR")
    folder = Path(chosen or Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache") / "femflow")
    try:
        folder = folder.expanduser().absolute()
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError) as error:
        raise InputError(
            f"the cache folder {folder} cannot be made ({error}); set FEMFLOW_CACHE_DIR to a writable folder"
        ) from None
    return folder


def until_changed[T](read: Callable[[Path], T]) -> Callable[[Path], T]:
    """Keep in memory what `read` finds in a file, for as long as the file stays the same."""

    @lru_cache(maxsize=1024)
    def remembered(path: Path, state: tuple[int, ...]) -> T:
        return read(path)

    @wraps(read)
    def current(path: Path) -> T:
        status = path.stat()
        if time.time() - status.st_ctime < _CLOCK_STEP:  # a second change could bear the same time
            return read(path)
        return remembered(path, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))

    return current
