"""Programs written against the last release keep working: the interface may grow, and nothing in it may go."""

import json

import pytest
from interface import interface

import femflow as ff


@pytest.fixture(scope="module")
def released(data):
    return json.loads((data / "format-1" / "interface.json").read_text())


def breaks(released, today):
    gone = sorted(set(released["promised"]) - set(today["promised"]))
    return gone + [
        f"{name} now needs {argument}"
        for name, before in released["required"].items()
        for argument in today["required"].get(name, ())
        if argument not in before
    ]


def test_every_name_argument_flag_and_key_is_still_there(released):
    assert breaks(released, interface()) == []


def test_a_renamed_argument_would_be_noticed(released, monkeypatch):
    monkeypatch.setitem(vars(ff), "load_result", lambda path: None)
    found = breaks(released, interface())
    assert "load_result(argument 1 is folder)" in found and "load_result now needs path" in found
