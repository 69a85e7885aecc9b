"""The fixtures that feed docs/verification.md. With `--update-docs`, each rewrites the last cell of its own row."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

PAGE = Path(__file__).parent.parent / "docs" / "verification.md"
_deviations, _cells = {}, {}


def _row(label):
    return re.compile(rf"^(\| {re.escape(label)} \|(?:.*\|)?)[^|\n]*\|$", re.MULTILINE)


def _record(label, text):
    assert len(_row(label).findall(PAGE.read_text("utf-8"))) == 1, f"{PAGE.name} needs one row for: {label}"
    _cells[label] = text


@pytest.fixture
def record():
    """Give a row its text."""
    return _record


@pytest.fixture
def agrees():
    """Assert relative deviations. The row gets their range, over every test that names it."""

    def check(label, found, reference, within):
        deviations = np.ravel(np.divide(found, reference) - 1)
        percent = _deviations.setdefault(label, [])
        percent.extend(100 * deviations)
        digits = max(1, 2 - math.ceil(math.log10(100 * within)))
        ends = dict.fromkeys(f"{end:+z.{digits}f}".replace("-", "−") for end in (min(percent), max(percent)))
        _record(label, f"{' to '.join(ends)} %")
        assert np.abs(deviations).max() <= within, (label, found, reference)

    return check


def pytest_addoption(parser):
    parser.addoption("--update-docs", action="store_true", help="write the measured figures into docs/verification.md")


def pytest_configure(config):
    if config.getoption("--update-docs") and config.getoption("numprocesses", None):
        raise pytest.UsageError("--update-docs gathers its figures in one process; add -n 0")


def pytest_itemcollected(item):
    if {"agrees", "record"} & set(item.fixturenames):
        item.add_marker("documented")


def pytest_sessionfinish(session):
    if session.config.getoption("--update-docs"):
        page = PAGE.read_text("utf-8")
        for label, text in _cells.items():
            page = _row(label).sub(lambda row, text=text: f"{row[1]} {text} |", page)
        PAGE.write_text(page, "utf-8")
