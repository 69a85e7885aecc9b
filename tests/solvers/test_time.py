"""Runs in time."""

import gc
import json
import math
import tracemalloc

import drawings
import numpy as np
import passages
import pytest
import ufl
from cavities import cavity
from scipy.special import jv

import femflow as ff
from femflow.solvers.finite_element.time_steps import TimeStepper

UNIT = {"density": 2.0, "viscosity": 0.3, "conductivity": 0.6, "heat_capacity": 1.5}
SLAB = ff.Case(
    geometry=ff.Cavity(width=1, height=1),
    fluid=UNIT,
    boundary={"left": {"type": "wall", "temperature": 301}, "right": {"type": "wall", "temperature": 300}},
    time=ff.Time(end=0.5),
    initial=ff.Initial(temperature=300),
)


def slab_heat_flow(time, sign):
    """Into a slab through its suddenly heated side, or with the sign −1 out through the other."""
    n = np.arange(1, 400)[:, None]
    return 0.6 * (1 + 2 * (sign**n * np.exp(-((n * np.pi) ** 2) * 0.2 * np.atleast_1d(time))).sum(axis=0))


@pytest.fixture(scope="module")
def slab():
    return ff.solve(SLAB)


def test_transient_conduction_meets_its_series(slab):
    for side, sign in (("left", 1), ("right", -1)):
        found = slab.boundaries[side]["heat_flow"]
        assert abs(sign * found.value - slab_heat_flow(0.5, sign)[0]) <= found.error < 2e-3
    history, late = slab.history, slab.history["time"] > 0.01
    misses = np.abs(history["boundaries.left.heat_flow"] - slab_heat_flow(history["time"], 1))
    assert np.mean((misses <= history["boundaries.left.heat_flow_error"])[late]) > 0.9
    assert slab.balance["energy"] < 1e-6 and slab.warnings == []


def test_a_mean_is_over_its_stretch_of_time():
    found = ff.solve(SLAB.updated({"time.average_from": 0.2, "solver.resolution": 1})).boundaries["left"]["heat_flow"]
    times = np.linspace(0.2, 0.5, 2001)
    assert found.value == pytest.approx(np.trapezoid(slab_heat_flow(times, 1), times) / 0.3, rel=5e-4)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("fields.pvd", "<DataSet", "<Gone", "one or more times"),
        ("fields.pvd", 'timestep="0.5"', 'timestep="0.1"', "rising order"),
        ("history.csv", "\n0.5,", "\n,", "each row must have a time"),
        ("history.csv", "time,", "moment,", "no column time"),
    ],
)
def test_a_damaged_history_or_series_is_refused(slab, tmp_path, name, old, new, message):
    slab.save(tmp_path)
    (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
    with pytest.raises(ff.InputError, match=message):
        ff.load_result(tmp_path)


def test_a_series_with_a_time_taken_out_keeps_the_others_files(slab, tmp_path):
    slab.save(tmp_path)
    lines = (tmp_path / "fields.pvd").read_text().splitlines()
    (tmp_path / "fields.pvd").write_text("\n".join(line for line in lines if "0003" not in line))
    assert ff.load_result(tmp_path).series.paths[3].name == "fields_0004.vtu"


def test_the_history_and_the_series_are_saved_and_read_again(slab, tmp_path):
    import pyvista

    slab.save(tmp_path)
    again, reader = ff.load_result(tmp_path), pyvista.get_reader(tmp_path / "fields.pvd")
    assert again.history.keys() == slab.history.keys()
    assert again.history["heat_flow"] == pytest.approx(slab.history["heat_flow"], rel=1e-9)
    assert (
        reader.time_values == pytest.approx(np.linspace(0, 0.5, 21)) and list(again.series.times) == reader.time_values
    )
    reader.set_active_time_value(reader.time_values[10])
    grid, n = reader.read()[0], np.arange(1, 50)[:, None]
    x = grid.points[:, 0]
    exact = 301 - x - (2 / (n * np.pi) * np.sin(n * np.pi * x) * np.exp(-((n * np.pi) ** 2) * 0.05)).sum(axis=0)
    assert grid["temperature"] == pytest.approx(exact, abs=1e-3)
    ff.solve(SLAB.updated({"time": None, "initial": None})).save(tmp_path)
    assert {path.name for path in tmp_path.glob("[!.]*")} == {"result.json", "fields.vtu"}


def test_a_manufactured_solution_converges_at_the_third_order(record):
    """The fields are polynomials that the elements hold exactly, so all the error is the time step's."""

    def exact(position, time):
        x, y = position
        stream = 30 * ufl.sin(3 * time) ** 3 * (x * (1 - x) * y * (1 - y)) ** 2
        return ufl.as_vector([stream.dx(1), -stream.dx(0)]), x * (1 - x) * ufl.sin(2 * time) ** 3

    def sources(s):
        time = ufl.variable(s.time)
        u, rise = exact(s.position, time)
        force = 2.0 * (ufl.diff(u, time) + ufl.grad(u) * u) - 0.3 * ufl.div(ufl.grad(u))
        return force, 3.0 * (ufl.diff(rise, time) + ufl.dot(u, ufl.grad(rise))) - 0.6 * ufl.div(ufl.grad(rise))

    @ff.integral
    def stirred(s):
        return s.velocity[0] * s.position[1]

    @ff.integral
    def warmth(s):
        return s.temperature - 300

    own = [ff.source("momentum")(lambda s: sources(s)[0]), ff.source("energy")(lambda s: sources(s)[1])]
    changes = {"boundary.left.temperature": 300, "physics.sources": own, "report.integrals": [stirred, warmth]}
    case = SLAB.updated(changes | {"solver.resolution": 1, "time.end": 0.8})
    runs = [ff.solve(case.updated({"time.step": 0.04 / parts})).history for parts in (1, 2, 4)]
    found = np.array(
        [[run[name][n - 1 :: n] for name in ("stirred", "warmth")] for run, n in zip(runs, (1, 2, 4), strict=True)]
    )
    orders = np.log2(np.abs(found[0] - found[1]).max(axis=1) / np.abs(found[1] - found[2]).max(axis=1))
    record("Order in time", ", ".join(f"{order:.2f}" for order in orders))
    assert orders == pytest.approx([3, 3], abs=0.2)
    assert found[2, :, -1] == pytest.approx([-(math.sin(2.4) ** 3) / 30, math.sin(1.6) ** 3 / 6], rel=1e-3)


@pytest.mark.slow
def test_a_pulsating_tube_flow_meets_womersley():
    """The flow turns right round in each period. Between the stations it has forgotten the inlet."""
    radius, omega, mean, swing = 0.005, 1.0, 1e-4, 2e-4
    case = ff.Case(
        geometry=ff.Tube(diameter=2 * radius, length=0.12),
        fluid={"density": 1000, "viscosity": 4e-3, "conductivity": 0.6, "heat_capacity": 4000},
        inlet={"velocity": {"formula": f"{mean} + {swing}*sin(t)"}, "profile": "developed", "temperature": 300},
        report={"stations": [0.04, 0.08]},
        time={"end": 6.25 * np.pi, "average_from": 2 * np.pi},
        solver={"tolerance": 0.003},
    )
    result = ff.solve(case)
    history, z = result.history, 1j**1.5 * radius * np.sqrt(omega / 4e-6)
    impedance = 1j * omega * 1000 / (1 - 2 * jv(1, z) / (z * jv(0, z)))
    exact = 0.04 * (8 * 4e-3 * mean / radius**2 + (swing * impedance * np.exp(1j * omega * history["time"])).imag)
    found, late = history["stations.0.pressure"] - history["stations.1.pressure"], history["time"] > 2 * np.pi
    errors = history["stations.0.pressure_error"] + history["stations.1.pressure_error"]
    assert np.abs(found - exact)[late].max() < 2e-3 * np.abs(exact).max()
    assert np.mean((np.abs(found - exact) <= errors)[late]) > 0.9
    assert abs(result.frequency.value - 1 / (2 * np.pi)) <= result.frequency.error < 1e-3
    first, second = (station.pressure for station in result.stations)
    assert abs(first.value - second.value - 0.04 * 8 * 4e-3 * mean / radius**2) <= first.error + second.error


def test_water_and_a_solid_wall_store_what_the_outlet_does_not_carry_away():
    wall = {"wall_thickness": 0.001, "wall_conductivity": 16, "wall_density": 8000, "wall_heat_capacity": 500}
    case = ff.Case(
        geometry=ff.Tube(diameter=0.004, length=0.05, **wall),
        fluid={"base": "water"},
        inlet={"velocity": 0.01, "temperature": 300, "profile": "developed"},
        wall={"heat_flux": {"formula": "5000*(1 - exp(-t))"}},
        time={"end": 150},
        solver={"resolution": 1},
    )
    result, steady = ff.solve(case), ff.solve(case.updated({"time": None, "wall.heat_flux": 5000}))
    assert max(result.balance.values()) < 1e-6
    assert result.outlet_temperature.value == pytest.approx(steady.outlet_temperature.value, abs=1e-3)
    kept = sum(result.history[f"boundaries.{name}.heat_flow"] for name in ("inlet", "outlet", "wall"))
    rise = result.boundaries["wall"]["mean_temperature"].value - 300
    in_wall = 4e6 * np.pi * (0.003**2 - 0.002**2) * 0.05 * rise
    assert 1 < np.trapezoid(kept, result.history["time"]) / in_wall < 1.8  # the rest is in the water
    with pytest.raises(ff.InputError, match=r"geometry\.wall_density"):
        case.updated({"geometry.wall_density": None, "geometry.wall_heat_capacity": None})


def test_a_closed_box_of_water_warms_by_the_heat_put_in():
    @ff.integral
    def heat(s):
        return s.density * 4180 * (s.temperature - 300)

    walls = {"left": {"type": "wall", "heat_flux": 2000}}
    changes = {"geometry.width": 0.002, "geometry.height": 0.002, "fluid": {"base": "water"}, "boundary": walls}
    result = ff.solve(SLAB.updated(changes | {"time.end": 10, "report.integrals": [heat], "solver.resolution": 1}))
    assert result.heat.value == pytest.approx(2000 * 0.002 * 10, rel=2e-3)
    assert result.balance["energy"] < 1e-6


def test_a_jump_in_a_condition_is_followed():
    case = SLAB.updated({"boundary.left.temperature": lambda x, y, z, t: 300.0 + (t > 0.2), "time.end": 0.7})
    found = ff.solve(case.updated({"solver.resolution": 1})).boundaries["left"]["heat_flow"]
    assert found.value == pytest.approx(slab_heat_flow(0.5, 1)[0], rel=1e-3)


def test_a_fluid_that_is_heated_from_below_starts_to_turn():
    result = ff.solve(cavity(1e4, tilt=0, time__end=3.0, solver__resolution=1))
    assert result.nusselt_overall.value == pytest.approx(2.158, rel=1e-3)
    assert result.stability["stable"]


KILLED = """
import json, os, sys, femflow as ff
from femflow.solvers.finite_element.time_steps import TimeStepper
advance = TimeStepper.advance
TimeStepper.advance = lambda self, until: os._exit(9) if self.time > 0.08 else advance(self, until)
ff.solve(ff.Case.from_dict(json.loads(sys.argv[1])))
"""


def test_a_run_that_is_killed_resumes_with_the_same_history(python, tmp_path, monkeypatch):
    case = cavity(1e4, time__end=0.2, solver__resolution=1)
    whole, kept = ff.solve(case), case.updated({"solver.checkpoint": tmp_path / "state.npz"})
    assert python("-c", KILLED, json.dumps(kept.to_dict())).returncode == 9
    starts, advance = [], TimeStepper.advance
    monkeypatch.setattr(TimeStepper, "advance", lambda self, until: starts.append(self.time) or advance(self, until))
    resumed = ff.solve(kept)
    assert 0 < starts[0] <= 0.08
    for name, column in whole.history.items():
        assert resumed.history[name] == pytest.approx(column, rel=1e-10, abs=1e-8, nan_ok=True), name
    assert resumed.series.grid(2).values["temperature"] == pytest.approx(whole.series.grid(2).values["temperature"])
    starts.clear()
    ff.solve(kept.updated({"fluid.conductivity": 1.1}))
    assert starts[0] == 0  # another case's checkpoint is no part of this one's history


def test_two_ranks_give_the_same_history(python):
    case = cavity(1e4, time__end=0.05, solver__resolution=1)
    script = "import json, sys, femflow as ff; r = ff.solve(ff.Case.from_dict(json.loads(sys.argv[1])))\n"
    run = python("-c", script + "r._comm.rank or print(*r.history['heat_flow'])", json.dumps(case.to_dict()), ranks=2)
    assert run.returncode == 0, run.stderr
    assert list(map(float, run.stdout.split())) == pytest.approx(ff.solve(case).history["heat_flow"], rel=1e-6)


def test_memory_does_not_grow_with_the_steps(monkeypatch):
    sizes, advance = [], TimeStepper.advance

    def watched(stepper, until):
        if len(sizes) in (40, 160):
            gc.collect()
        sizes.append(tracemalloc.get_traced_memory()[0])
        advance(stepper, until)

    monkeypatch.setattr(TimeStepper, "advance", watched)
    ff.solve(SLAB.updated({"solver.resolution": 1, "time.step": 0.5}))
    sizes.clear()
    tracemalloc.start()
    try:
        ff.solve(SLAB.updated({"solver.resolution": 1, "time.step": 0.5 / 150, "time.save_every": 0.5}))
    finally:
        tracemalloc.stop()
    assert sizes[160] - sizes[40] < 1000 * 120  # Python's caches fill up; a step's numbers would take 4 kB


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"solver.method": "march"}, "time"),
        ({"physics.turbulence": "rng-k-epsilon"}, "time"),
        ({"inlet.pressure": 1, "inlet.profile": None}, "inlet.pressure"),
        ({"time.average_from": 2}, "time.average_from"),
        ({"time.step": 1e-9}, "time.step"),
        ({"time": None, "initial.flow": "steady"}, "initial"),
    ],
)
def test_what_a_run_in_time_cannot_do_is_refused_by_its_key(changes, key):
    with pytest.raises(ff.InputError, match=f"^{key}"):
        ff.solve(passages.case(time__end=1.0).updated(changes))


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["coil", "mesh"])
def test_a_geometry_in_3d_settles_to_its_steady_flow(shape, tmp_path):
    case = passages.case("full", 20, geometry__turns=0.1, time__end=2e3)
    if shape == "mesh":
        walls = drawings.DUCT | {"wall": {"type": "wall", "temperature": 310.0}}
        krylov = {"petsc": {"pc_type": "fieldsplit"}}
        case = drawings.case_on(drawings.written(tmp_path, drawings.pipe()), walls, time={"end": 5.0}, solver=krylov)
    case = case.updated({"solver.resolution": 1, "solver.tolerance": 0.02, "solver.refine": False})
    late, steady = ff.solve(case), ff.solve(case.updated({"time": None}))
    assert passages.values(late, "heat_flow", "pressure_drop") == pytest.approx(
        passages.values(steady, "heat_flow", "pressure_drop"), rel=1e-3
    )
    assert late.balance["energy"] < 1e-6
