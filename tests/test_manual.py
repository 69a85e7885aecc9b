"""The manual's examples run, and its links lead somewhere."""

import os
import re
import runpy
import subprocess
import sys
import tomllib
from pathlib import Path

import mesh_writers
import pytest

import femflow as ff

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("cases/*/README.md"))]


def blocks(page, language):
    return "\n".join(
        re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), flags=re.DOTALL | re.MULTILINE)
    )


def run_commands(page, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    run = subprocess.run(
        ["sh", "-ec", blocks(page, "sh")], cwd=folder, env={**os.environ, "PATH": path}, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr


def test_first_steps(tmp_path):
    run_commands("docs/first-steps.md", tmp_path)
    assert all((tmp_path / name).exists() for name in ["tube.png", "case.out/report.html", "study/runs.csv"])


def test_the_move_from_fluent(python, tmp_path):
    duct = mesh_writers.duct((16, 6))
    duct.points *= 10
    faces = duct.boundaries
    zones = {
        "interior": ("interior", duct.inner),
        "inlet": ("velocity-inlet", faces["cold_in"]),
        "outlet": ("pressure-outlet", faces["warm_out"]),
        "wall": ("wall", faces["casing"]),
    }
    mesh_writers.fluent(tmp_path / "duct.msh", duct, zones=zones)
    (tmp_path / "case.toml").write_text(blocks("docs/fluent.md", "toml"))
    run_commands("docs/fluent.md", tmp_path)
    assert all((tmp_path / name).exists() for name in ["case.out/profile.csv", "study/runs.csv"])
    assert ff.load_result(tmp_path / "case.out").stations[0].nusselt.error > 0
    run = python("-c", blocks("docs/fluent.md", "python"), cwd=tmp_path)
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/own-physics.md", "docs/conditions.md", "docs/stability.md"]
)
def test_python_examples(python, tmp_path, page):
    run = python("-c", blocks(page, "python"), cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    assert "±" in run.stdout


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (ROOT / "docs/python.md").read_text()
    assert [name for name in ff.__all__ if f"`{name}`" not in manual or getattr(ff, name) is None] == []


def test_the_gallery_shows_each_picture_that_the_script_draws():
    drawn = runpy.run_path(str(ROOT / "scripts/pictures.py"))["PICTURES"]
    assert set(re.findall(r"\(images/(.+)\.png\)", (ROOT / "docs/gallery.md").read_text())) == drawn.keys()
    assert all(picture.case.is_file() for picture in drawn.values())


def test_the_citation_is_of_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings], (
                anchor
            )
