import errno
import json

import pytest

from femflow.files.atomic import recover, write_file, write_set

OLD = {"a": "old", "b": "old", "stale": "old", "notes.txt": "mine"}
NEW = {"a": "new", "b": "new", "b.h5": "new", "notes.txt": "mine"}

# Ends a child process just before its first, second, ... operation on the file system.
CUT_SHORT = """
import itertools, json, os, pathlib, sys
from femflow.files.atomic import write_set

def both(path):
    path.write_text("new")
    path.with_suffix(".h5").write_text("new")

for cut in itertools.count():
    folder = pathlib.Path(sys.argv[1], str(cut))
    folder.mkdir()
    for name, text in json.loads(sys.argv[2]).items():
        (folder / name).write_text(text)
    if not os.fork():
        count = itertools.count()
        def stop(event, arguments):
            if event.startswith(("open", "os.")) and next(count) == cut:
                if sys.argv[3] == "kill":
                    os._exit(9)
                raise KeyboardInterrupt
        sys.addaudithook(stop)
        try:
            write_set(folder, {"a": lambda path: path.write_text("new"), "b": both}, lambda draft: ["stale"])
            os._exit(0)
        finally:
            os._exit(9)
    if os.wait()[1] == 0:
        break
"""


def content(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize("how", ["kill", "interrupt"])
def test_a_set_cut_short_at_any_step_is_the_old_one_or_the_new(python, tmp_path, how):
    assert python("-c", CUT_SHORT, tmp_path, json.dumps(OLD), how).returncode == 0
    outcomes = []
    for folder in tmp_path.iterdir():
        recover(folder)
        outcomes.append(content(folder))
        write_set(folder, {"a": lambda path: path.write_text("next")})
        assert not list(folder.glob(".*"))
    assert outcomes.count(OLD) > 3 and outcomes.count(NEW) > 3
    assert outcomes.count(OLD) + outcomes.count(NEW) == len(outcomes)


def test_a_full_disk_leaves_the_old_set_and_no_litter(tmp_path):
    def full(path):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a").write_text("old")
    with pytest.raises(OSError, match="No space"):
        write_set(tmp_path, {"a": lambda path: path.write_text("new"), "b": full})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


def test_a_file_is_replaced_through_a_link(tmp_path):
    write_file(tmp_path / "deep" / "a", b"old")
    (tmp_path / "link").symlink_to(tmp_path / "deep" / "a")
    write_file(tmp_path / "link", "né")
    assert [path.read_bytes() for path in (tmp_path / "deep").iterdir()] == ["né".encode()]
