"""Every key of a case, on every method and geometry: it changes the solve, or it is refused by name.

A key that is added to the case fails `test_every_key_has_a_trial` until `key_trials.trials` has an entry for it.
"""

import functools
import json

from mpi4py import MPI

import pytest
from key_trials import all_keys, setup, trials

import femflow as ff

QUICK = ["tube full", "tube rans"]
SLOW = [
    *(f"{shape} {method}" for shape in ("tube", "plates", "coil", "channel") for method in ("developed", "march")),
    *(f"{shape} {method}" for shape in ("plates", "coil", "channel", "jacket") for method in ("full", "rans")),
    *("annulus full", "cavity full", "mesh full", "heater rans", "mesh rans", "tube boiling", "tube sst"),
]


#: These say which cases to solve, and not how. `test_a_key_of_a_sweep_changes_its_points` covers them.
SWEEP_TRIALS = {
    "sweep.factors": ({}, {"sweep.factors": {"fluid.density": [900.0, 950.0], "fluid.viscosity": [1e-3, 2e-3]}}),
    "sweep.design": ({}, {"sweep.design": "list"}),
    "sweep.centre_points": ({"sweep.design": "central-composite"}, {"sweep.centre_points": 2}),
    "sweep.points": ({"sweep.design": "latin-hypercube", "sweep.points": 2}, {"sweep.points": 3}),
    "sweep.seed": ({"sweep.design": "latin-hypercube", "sweep.points": 2}, {"sweep.seed": 1}),
    "sweep.max_points": ({}, {"sweep.max_points": 2}),
}
#: Where a key can have no effect, and why. The test makes sure that it has none.
WITHOUT_EFFECT = {
    "inlet.profile": ("developed", "developed flow has forgotten its inlet"),
    "boundary.temperature": (("full", "sst"), "no fluid returns here; test_conditions.py has a flow in which it does"),
}


def outcome(case, folder):
    """All that a solve shows: its numbers, and what else it reports or writes."""
    result = ff.solve(case, MPI.COMM_SELF)
    content = result.to_dict()
    places = {"": content["quantities"], **content["boundaries"], **content["sensitivities"]}
    places |= {station["position"]: station["quantities"] for station in content["stations"]}
    numbers = {(place, name): entry["value"] for place, values in places.items() for name, entry in values.items()}
    unmet = [warning for warning in result.warnings if warning.startswith("solver.tolerance")]
    saved = len(result.series.times) if result.series else 0
    return numbers, (
        content["case"]["title"],
        saved,
        bool(result.stability),
        len(result.refinement),
        bool(unmet),
        (folder / "state.npz").exists(),
    )


def differ(first, second):
    (before, told), (after, now_told) = first, second
    sizes = {name: max(abs(v) for (_, other), v in before.items() if other == name) for _, name in before}
    sizes |= {
        name: max(v for other, v in sizes.items() if other.startswith("force")) for name in sizes if "force" in name
    }
    same = before.keys() == after.keys() and all(abs(after[k] - v) <= 1e-7 * sizes[k[1]] for k, v in before.items())
    return not same or told != now_told


def names_one_of(error, changes):
    return any(word in str(error) for key in changes for word in key.split(".")[-1:] + key.split(".")[1:2]) or (
        str(error).startswith("time:") and "time.end" in changes
    )


def test_every_key_has_a_trial(tmp_path):
    assert {*trials(setup("tube full", tmp_path), tmp_path), *SWEEP_TRIALS} == all_keys()


@pytest.mark.parametrize("name", [*QUICK, *(pytest.param(n, marks=pytest.mark.slow) for n in SLOW if n not in QUICK)])
def test_every_key_changes_the_solve_or_is_refused_by_name(name, tmp_path):
    own, faults, beside = setup(name, tmp_path), {}, {}
    solved = functools.cache(lambda text: outcome(own.case.updated(beside[text]), tmp_path))
    for key, (needs, change) in sorted(trials(own, tmp_path).items()):
        text = json.dumps(needs, default=str)
        beside[text], asked = needs, needs
        try:
            before, asked = solved(text), change
            acts = differ(before, outcome(own.case.updated(needs).updated(change), tmp_path))
        except ff.InputError as error:
            if not names_one_of(error, asked):
                faults[key] = f"refused without its name: {error}"
        except ff.ConvergenceError as error:
            faults[key] = f"not solved: {error}"
        else:
            if acts == name.endswith(WITHOUT_EFFECT.get(key, ("no method",))[0]):
                faults[key] = "it acts where it should not" if acts else "ignored"
        (tmp_path / "state.npz").unlink(missing_ok=True)
    assert not faults, "\n".join(f"{key}: {fault}" for key, fault in faults.items())


@pytest.mark.parametrize("key", SWEEP_TRIALS)
def test_a_key_of_a_sweep_changes_its_points(key, tmp_path):
    factors = {"fluid.density": [900.0, 1000.0], "fluid.viscosity": [1e-3, 2e-3]}
    needs, change = SWEEP_TRIALS[key]
    case = setup("tube full", tmp_path).case.updated({"sweep": {"factors": factors}}).updated(needs)
    before = list(ff.sweep(case)["fluid.density"])
    try:
        assert list(ff.sweep(case.updated(change))["fluid.density"]) != before
    except ff.InputError as error:
        assert key in str(error)
