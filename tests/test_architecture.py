"""The worked examples of docs/architecture.md, applied to a copy of the package."""

import os
import re
import shutil
import textwrap
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_the_worked_examples_pass_their_tests(python, tmp_path):
    shutil.copytree(ROOT / "femflow", tmp_path / "femflow")
    (tmp_path / "tests").mkdir()
    page = (ROOT / "docs" / "architecture.md").read_text()
    for name, place, code in re.findall(r"^```python\n# (\S+\.py)(.*?)\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        path = tmp_path / name
        text = path.read_text() if place else ""
        if owner := re.search(r"in (class \w+)", place):
            head = re.search(rf'^{owner[1]}\(.*\n    """.*"""\n', text, re.MULTILINE)[0]
            path.write_text(text.replace(head, head + textwrap.indent(code, "    ")))
        else:
            path.write_text(text + code)
    run = python("-m", "pytest", "-q", "tests", cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert run.returncode == 0 and "3 passed" in run.stdout, run.stdout + run.stderr
