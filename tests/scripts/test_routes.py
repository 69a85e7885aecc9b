"""`make setup` in a copy of the checkout, with stand-ins for conda and Python that only record their calls."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PYTHON = """#!/bin/sh
case "$*" in
"-m venv"*) echo venv >>"$LOG"; mkdir -p "$3/bin"; cp "$0" "$3/bin/python" ;;
*--editable*) echo install >>"$LOG"; [ "$FAIL" != install ] ;;
esac
"""
CONDA = """#!/bin/sh
echo create >>"$LOG"
echo "$*" >"$LOG.arguments"
mkdir -p "$5/bin" && cp "$(dirname "$0")/python3.12" "$5/bin/python"
[ "$FAIL" != create ]
"""
TOOLS = [
    "make",
    "sh",
    "cat",
    "cksum",
    "cp",
    "cut",
    "dirname",
    "grep",
    "ln",
    "mkdir",
    "paste",
    "readlink",
    "rm",
    "sed",
    "tr",
]


class Checkout:
    def __init__(self, folder):
        self.folder, self.root, self.bin = folder, folder / "clone", folder / "bin"
        shutil.copytree(ROOT / "scripts", self.root / "scripts")
        (self.root / "scripts" / "system-packages.sh").write_text("")
        for name in ("Makefile", "environment.yml", "pyproject.toml"):
            shutil.copy(ROOT / name, self.root)
        self.bin.mkdir()
        for tool in TOOLS:
            (self.bin / tool).symlink_to(shutil.which(tool))
        self.add("python3.12", PYTHON)

    def add(self, program, script=CONDA):
        (self.bin / program).write_text(script)
        (self.bin / program).chmod(0o755)

    def make(self, *arguments, fail=""):
        """The steps that `make setup` took, and "failed" if it did."""
        log = self.folder / "log"
        log.write_text("")
        env = {"PATH": str(self.bin), "HOME": str(self.folder), "LOG": str(log), "FAIL": fail}
        done = subprocess.run(["make", "setup", *arguments], cwd=self.root, env=env, capture_output=True, text=True)
        self.said = done.stderr
        return log.read_text().split() + ["failed"] * bool(done.returncode)

    @property
    def route(self):
        return (self.root / ".venv").readlink().name.removeprefix(".venv-")


@pytest.fixture
def checkout(tmp_path):
    if not shutil.which("make"):
        pytest.skip("make is not installed")
    return Checkout(tmp_path)


@pytest.mark.parametrize("program", ["micromamba", "mamba", "conda"])
def test_conda_comes_first_and_the_routes_switch_without_installing_again(checkout, program):
    assert (checkout.make(), checkout.route) == (["venv", "install"], "wheel")
    checkout.add(program)
    assert (checkout.make(), checkout.route) == (["create", "install"], "conda")
    arguments = (checkout.folder / "log.arguments").read_text()
    assert "--override-channels --channel conda-forge python=3.12 " in arguments and " petsc=*=real_* " in arguments
    assert (checkout.make("FEMFLOW_ROUTE=wheel"), checkout.route) == ([], "wheel")
    assert (checkout.make(), checkout.route) == ([], "conda")


@pytest.mark.parametrize(("route", "first"), [("conda", "create"), ("wheel", "venv")])
def test_a_change_a_move_and_an_interruption_each_install_again(checkout, route, first):
    checkout.add("micromamba")
    forced = f"FEMFLOW_ROUTE={route}"
    assert checkout.make(forced, fail="install") == [first, "install", "failed"]
    assert checkout.make(forced)[-1] == "install"
    (checkout.root / "pyproject.toml").write_text("changed")
    assert checkout.make(forced) == ["install"]
    checkout.root = checkout.root.rename(checkout.folder / "moved, with spaces")
    assert checkout.make(forced) == [first, "install"]
    assert checkout.make(forced) == []
    assert (checkout.root / ".venv" / "bin" / "python").exists()


def test_conda_builds_again_after_a_failure_or_a_new_list(checkout):
    checkout.add("conda")
    assert checkout.make(fail="create") == ["create", "failed"]
    assert "FEMFLOW_ROUTE=wheel" in checkout.said
    assert checkout.make() == ["create", "install"]
    with (checkout.root / "environment.yml").open("a") as file:
        file.write("  - jupyterlab\n")
    assert checkout.make() == ["create", "install"]


def test_activation_needs_no_conda_and_can_be_undone(checkout):
    checkout.add("conda")
    checkout.make()
    script = '. .venv/bin/activate; . .venv/bin/activate; command -v python; deactivate; echo "$PATH"'
    said = subprocess.check_output(["sh", "-c", script], cwd=checkout.root, env=os.environ, text=True).splitlines()
    assert said == [str(checkout.root.resolve() / ".venv-conda/bin/python"), os.environ["PATH"]]


@pytest.mark.parametrize(("route", "words"), [("conda", "needs micromamba"), ("pip", "is no route")])
def test_a_route_that_is_not_there_is_refused(checkout, route, words):
    assert checkout.make(f"FEMFLOW_ROUTE={route}") == ["failed"]
    assert words in checkout.said


def test_a_folder_named_venv_is_the_users(checkout):
    (checkout.root / ".venv").mkdir()
    assert checkout.make() == ["venv", "install"]
    assert not any((checkout.root / ".venv").iterdir())
    assert ". .venv-wheel/bin/activate" in checkout.said
