import os
import platform
import re
import subprocess
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
on_linux = pytest.mark.skipif(
    (platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="make is for Linux x86-64"
)


def on_a_bare_system(folder, user, group):
    """Run the script where ldconfig knows no library, sudo refuses, and apt-get only records its arguments."""
    programs = {"ldconfig": "true", "id": f"echo {user}", "sudo": "false", "apt-get": f'echo "$*" >>"{folder}/apt.log"'}
    for name, body in programs.items():
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)
    environment = {**os.environ, "PATH": f"{folder}:{os.environ['PATH']}"}
    script = ROOT / "scripts" / "system-packages.sh"
    return subprocess.run(["sh", script, group], env=environment, capture_output=True, text=True)


@on_linux
def test_root_gets_the_missing_libraries_installed(tmp_path):
    assert on_a_bare_system(tmp_path, 0, "run").returncode == 0
    assert re.search(r"install .*libglu1-mesa.*install .*libegl1", (tmp_path / "apt.log").read_text(), re.DOTALL)


@on_linux
def test_anybody_else_is_told_what_to_install(tmp_path):
    done = on_a_bare_system(tmp_path, 1000, "run")
    assert done.returncode == 1
    assert re.search(r"sudo apt-get install .*libglu1-mesa.*libegl1", done.stderr)
    assert not (tmp_path / "apt.log").exists()


def declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    return {line.lower() for line in project["dependencies"] if not line.startswith("dolfinx-solver")}


def test_both_routes_have_the_same_libraries_and_lower_bounds():
    conda = (ROOT / "environment.yml").read_text().replace("python-gmsh", "gmsh").replace("-base", "")
    assert set(re.findall(r"^  - (\S+>=\S+)$", conda, re.MULTILINE)) == declared()


def test_no_lower_bound_is_one_that_fails_on_import():
    bounds = {name: tuple(map(int, bound.split("."))) for name, bound in (line.split(">=") for line in declared())}
    working = {"meshio": (5, 3, 5), "pint": (0, 24, 4), "h5py": (3, 11), "ht": (1, 2)}
    assert [name for name, lowest in working.items() if bounds[name] < lowest] == []


def test_every_dependency_is_imported():
    source = "\n".join(path.read_text("utf-8") for path in (ROOT / "femflow").rglob("*.py"))
    imported = {name.lower() for name in re.findall(r"^ *(?:import|from) (\w+)", source, re.MULTILINE)}
    needed = {line.split(">=")[0].replace("-", "_") for line in declared()}
    assert needed - imported == {"setuptools"}  # cffi compiles through it
